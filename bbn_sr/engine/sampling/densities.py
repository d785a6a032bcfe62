"""How probable the same draws are under each variant of a network, with the discrete states summed out.

For the quantities x of one section, that is the sum over its states of P(states) times the product of each x's density
given them. Sections are independent, so their logs add. Those that all variants share are left out.
"""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from bbn_sr.engine.model.network import QuantityNode
from bbn_sr.engine.sampling.sections import Section, States, StateTable, sum_out
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution

# A draw this close to a bound may have been rounded onto it, where a density can be infinite.
_NEAR_ZERO, _NEAR_ONE = 1e-200, 1 - 1e-13
_VALUES_AT_ONCE = 4_000_000


class Densities:
    """`needs` names the nodes whose draws `log` reads."""

    def __init__(self, variants: Sequence[States]) -> None:
        numbers: dict[Hashable, int] = {}
        self._sections: dict[int, Section] = {}
        by_variant = [
            {numbers.setdefault(item.key, len(numbers)): item for item in states.sections} for states in variants
        ]
        common = set.intersection(*map(set, by_variant))  # these cancel in every ratio
        for sections in by_variant:
            self._sections |= {number: item for number, item in sections.items() if number not in common}
        self._differing = [[number for number in sections if number not in common] for sections in by_variant]
        self._nodes: dict[str, QuantityNode] = {}
        self._rows: dict[str, dict[Distribution, int]] = {}
        for choice in (choice for section in self._sections.values() for choice in section.choices):
            self._nodes[choice.node.id] = choice.node
            rows = self._rows.setdefault(choice.node.id, {})
            for distribution in choice.distributions:
                rows.setdefault(distribution, len(rows))
        self._bands = {name: len(variants[0].network.states(name)) for item in variants for name in item.drawn_bands}
        self.needs = [*self._nodes, *self._bands]

    def log(self, draws: Mapping[str, Array], size: int) -> Array:
        """Variants by draws. Each column is known only up to a constant."""
        step = max(_VALUES_AT_ONCE // (1 + len(self._sections) + sum(map(len, self._rows.values()))), 100)
        logs = np.zeros((len(self._differing), size))
        for start in range(0, size, step):
            some = {name: draws[name][start : start + step] for name in self.needs}
            scaled = {
                name: _scaled_densities(node, [*self._rows[name]], some[name]) for name, node in self._nodes.items()
            }
            parts = {number: self._section(section, some, scaled) for number, section in self._sections.items()}
            for row, numbers in zip(logs, self._differing, strict=True):
                for number in numbers:
                    row[start : start + step] += parts[number]
        return logs

    def _section(self, section: Section, draws: Mapping[str, Array], scaled: Mapping[str, Array]) -> Array:
        tables = list(section.tables)
        for choice in section.choices:
            name = choice.node.id
            tables.append(choice.table(scaled[name][self._rows[name][item]] for item in choice.distributions))
        for name in sorted({name for choice in section.choices for name in choice.scope} & self._bands.keys()):
            tables.append(StateTable((name,), (np.arange(self._bands[name])[:, None] == draws[name]) * 1.0))
        with np.errstate(divide="ignore"):
            return np.log(sum_out(tables))


def _scaled_densities(node: QuantityNode, distributions: Sequence[Distribution], x: Array) -> Array:
    """Distributions by draws, the greatest in each column being 1. At a single value, a probability takes over."""
    log = np.array([item.logpdf(x) for item in distributions])
    continuous = np.array([not isinstance(item, Constant) for item in distributions])
    if not all(continuous):
        at_a_constant = np.isin(x, [item.value for item in distributions if isinstance(item, Constant)])
        log[np.ix_(continuous, at_a_constant)] = -np.inf
    with np.errstate(divide="ignore"):
        if node.bounds[0] == 0 and (ends := x <= _NEAR_ZERO).any():
            log[:, ends] = np.log([item.cdf([_NEAR_ZERO]) for item in distributions])
        if node.support == "probability" and (ends := x > _NEAR_ONE).any():
            log[:, ends] = np.log([1 - item.cdf([_NEAR_ONE]) for item in distributions])
    log -= np.maximum(log.max(axis=0), -1e300)
    return np.exp(log, out=log)
