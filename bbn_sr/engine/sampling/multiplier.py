"""An output that is another node times something independent of it, so that its mean is a product of two."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bbn_sr.engine.model.network import FormulaNode
from bbn_sr.engine.sampling.sections import States, sum_out
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import tanh_sinh


@dataclass(frozen=True)
class Multiplier:
    """What `node` multiplies `of` by. `first_alike` has, for each variant, the first in which that is the same."""

    node: FormulaNode
    of: str
    first_alike: list[int]

    def at(self, draws: Mapping[str, Array]) -> Array:
        return np.broadcast_to(self.node.formula.evaluate({**draws, self.of: 1.0}), draws[self.of].shape)

    def integrated(self, variants: Sequence[States], power: int = 1) -> Array | None:
        """The mean of a power of it in each variant, if it has one uncertain parent. Draws seldom reach that tail."""
        means = {index: self._mean(variants[index], power) for index in set(self.first_alike)}
        return None if None in means.values() else np.array([means[index] for index in self.first_alike])

    def _mean(self, states: States, power: int) -> float | None:
        fixed = {name: choice.fixed for name, choice in states.choices.items() if choice.fixed is not None}
        free = [name for name in self.node.parents if name != self.of and name not in fixed]
        values = {**fixed, self.of: 1.0}
        if not free:
            return float(self.node.formula.evaluate(values)) ** power
        if len(free) > 1 or (choice := states.choices.get(free[0])) is None:
            return None
        levels, weights = tanh_sinh(1201, reach=5.0)
        points = np.array([item.ppf(np.minimum(levels, 1 - 2**-53)) for item in choice.distributions])
        means = self.node.formula.evaluate({**values, free[0]: points}) ** power @ weights
        section = next(item for item in states.sections if choice in item.choices)
        return float(sum_out([*section.tables, choice.table(means)])[0]) if np.isfinite(means).all() else None


def find_multiplier(
    variants: Sequence[States], name: str | None, of: str, observed: Collection[str]
) -> Multiplier | None:
    """None unless the multiplier is independent of `of` and of the `observed` numbers, in every variant."""
    network = variants[0].network
    node = network.nodes.get(name or "")
    if not isinstance(node, FormulaNode) or not node.formula.is_proportional_to(of):
        return None
    sources = network.with_ancestors([parent for parent in node.parents if parent != of])
    others = network.with_ancestors([of, *observed])
    firsts: dict[Hashable, int] = {}
    first_alike = []
    for index, states in enumerate(variants):
        fixed = {name for name, choice in states.choices.items() if choice.fixed is not None}
        sections = [item for item in states.sections if any(choice.node.id in sources for choice in item.choices)]
        linked = sources | {choice.node.id for section in sections for choice in section.choices}
        if states.drawn_bands or any(not network.states(shared) for shared in (linked & others) - fixed):
            return None
        first_alike.append(firsts.setdefault(tuple(section.key for section in sections), index))
    return Multiplier(node, of, first_alike)
