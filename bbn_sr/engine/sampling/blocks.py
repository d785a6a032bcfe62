"""One block of Monte Carlo draws, filled in node by node.

Each node is drawn given its parents. An observed one is not drawn: its probability given them multiplies the draw's
weight (likelihood weighting). `conditioning` does better for observed counts. Every array has one axis, the draws.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from bbn_sr.core.errors import InputError
from bbn_sr.engine.counts.kernels import log_binomial
from bbn_sr.engine.discrete.factors import DiscretePart, band_levels, likelihood_weights
from bbn_sr.engine.discrete.marginals import Joint
from bbn_sr.engine.model.evidence import root_distribution
from bbn_sr.engine.model.network import BandNode, BinomialNode, FormulaNode, Node, PoissonNode, QuantityNode
from bbn_sr.engine.sampling.summaries import resample
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution

_LARGEST_COUNT = 1e15
# Where draws are weighted, this share of the discrete states is drawn evenly: the weights may favour a rare one.
_EVEN_SHARE = 0.02


@dataclass(frozen=True)
class BlockPlan:
    """What all blocks of a run share. `observed` are the drawn nodes whose evidence weights the draws."""

    part: DiscretePart
    joints: Sequence[Joint]
    order: Sequence[str]
    fixed: Mapping[str, float]
    observed: Collection[str]
    weighted: bool


class Block:
    """One block of Monte Carlo draws: an array of values for each node drawn so far, and their weights.

    A node that is certain has one number in place of an array. A state is its index.
    """

    def __init__(self, plan: BlockPlan, size: int, rng: np.random.Generator) -> None:
        self.plan, self.size, self.rng = plan, size, rng
        self.network, self.evidence = plan.part.network, plan.part.evidence
        self.values: dict[str, Any] = {**plan.part.known, **plan.fixed}
        self.cells: dict[int, Array] = {}  # for each joint table, the cell that was drawn
        self.log_weight = np.zeros(size)
        self.origin = np.arange(size)  # draws that resampling made from the same one are not independent
        self._joint_of = {name: index for index, joint in enumerate(plan.joints) for name in joint.names}
        self._band_of = {self.network.nodes[band].parents[0]: band for band in plan.part.bands}

    def draw(self, names: Collection[str]) -> None:
        """Draw these nodes and their ancestors, where that has not been done."""
        needed = self.network.with_ancestors([name for name in names if name not in self.values])
        for name in self.plan.order:
            if name in needed:
                self.draw_one(name)

    def draw_one(self, name: str) -> None:
        """Draw a node whose parents have been drawn. An observed one weights the draws instead."""
        if name in self.values:
            return
        if name in self._joint_of:
            self._draw_states(self._joint_of[name])
        elif name in self.plan.observed:
            self.values[name] = self._weigh(self.network.nodes[name])
        else:
            self.values[name] = self._sample(self.network.nodes[name])

    def _draw_states(self, index: int) -> None:
        joint = self.plan.joints[index]
        target = proposal = joint.probabilities.ravel()
        if self.plan.weighted:
            proposal = (1 - _EVEN_SHARE) * target + _EVEN_SHARE * (target > 0) / np.count_nonzero(target)
        levels = np.cumsum(proposal)
        cells = self.cells[index] = np.searchsorted(levels / levels[-1], self.rng.random(self.size), side="right")
        if self.plan.weighted:
            self.log_weight += np.log(target[cells] / proposal[cells])
        states = np.unravel_index(cells, joint.probabilities.shape) if len(joint.names) > 1 else [cells]
        self.values.update(zip(joint.names, states, strict=True))

    def distributions(self, node: QuantityNode) -> Sequence[Distribution]:
        return node.distributions if node.parents else [root_distribution(node, self.evidence)]

    def rows(self, node: QuantityNode) -> Any:
        """For each draw, which of the node's distributions its parents choose."""
        row = 0
        for parent in node.parents:
            row = row * len(self.network.states(parent)) + self.values[parent]
        return row

    def by_distribution(self, node: QuantityNode) -> Iterator[tuple[Distribution, Any, int]]:
        """Each distribution in use, with the draws that use it and their number."""
        rows, distributions = self.rows(node), self.distributions(node)
        if np.ndim(rows) == 0:
            yield distributions[rows], slice(None), self.size
            return
        order = np.argsort(rows.astype(np.min_scalar_type(len(distributions))), kind="stable")
        counts = np.bincount(rows)
        ends = np.cumsum(counts)
        for row in np.flatnonzero(counts).tolist():
            yield distributions[row], order[ends[row] - counts[row] : ends[row]], counts[row]

    def has_band(self, name: str) -> bool:
        """Whether a quantity must be drawn within a band that the exact step has chosen."""
        return name in self._band_of

    def _sample(self, node: Node) -> Any:
        if isinstance(node, QuantityNode):
            return self._sample_in_band(node) if self.has_band(node.id) else self._sample_quantity(node)
        if isinstance(node, PoissonNode):
            return self.rng.poisson(self.mean(node), self.size).astype(float)
        if isinstance(node, BinomialNode):
            return self.rng.binomial(self.trials(node).astype(np.int64), self.chance(node), self.size).astype(float)
        if isinstance(node, BandNode):
            return node.state_of(self.values[node.parents[0]])
        assert isinstance(node, FormulaNode)
        return _within(node.formula.evaluate(self.values), -1e150, 1e150, node, "formula", "a finite number")

    def _sample_quantity(self, node: QuantityNode) -> Array:
        values = np.empty(self.size)
        for distribution, where, count in self.by_distribution(node):
            values[where] = distribution.sample(self.rng, count)
        return values

    def _sample_in_band(self, node: QuantityNode) -> Array:
        band = self.network.nodes[self._band_of[node.id]]
        assert isinstance(band, BandNode)
        self.draw_one(band.id)
        distribution, state = self.plan.part.bands[band.id], self.values[band.id]
        levels = band_levels(band, distribution)
        share = levels[state] + self.rng.random(self.size) * np.diff(levels)[state]
        return distribution.ppf(np.clip(share, 1e-300, 1 - 2**-53))

    def mean(self, node: PoissonNode) -> Any:
        return _within(node.mean.evaluate(self.values), 0, _LARGEST_COUNT, node, "mean", "between 0 and 1e15")

    def chance(self, node: BinomialNode) -> Any:
        return _within(node.p.evaluate(self.values), 0, 1, node, "p", "between 0 and 1")

    def trials(self, node: BinomialNode) -> Array:
        # A draw that the evidence has ruled out may hold anything.
        n = np.where(self.log_weight > -np.inf, node.n.evaluate(self.values), 0)
        _within(n, 0, _LARGEST_COUNT, node, "n", "between 0 and 1e15")
        if not node.n.is_whole(self.network.whole_numbers) and (broken := n[n != np.floor(n)]).size:
            raise InputError(f"n of {node.id} came to {broken[0]:g}. It must be a whole number: use round.", node.place)
        return n

    def _weigh(self, node: Node) -> Any:
        seen = self.evidence.values[node.id]
        with np.errstate(divide="ignore"):
            if isinstance(node, BandNode):
                state = self._sample(node)
                self.log_weight += np.log(likelihood_weights(node, self.evidence))[state]
                return state
            assert isinstance(seen, int | float)
            if isinstance(node, PoissonNode):
                self.log_weight += log_poisson(seen, self.mean(node))
            elif isinstance(node, BinomialNode):
                self.log_weight += log_binomial(seen, self.trials(node), self.chance(node))
            elif isinstance(node, QuantityNode):
                self.log_weight += self.log_density(node, np.full(self.size, seen))
            else:
                self.log_weight += np.log(self._sample(node) == seen)
        return seen

    def log_density(self, node: QuantityNode, x: Array) -> Array:
        # If the value is one of the node's constants, the densities of its other entries count for nothing.
        exact = any(isinstance(item, Constant) and item.value == x[0] for item in self.distributions(node))
        log = np.empty(self.size)
        for distribution, where, _ in self.by_distribution(node):
            skipped = exact and not isinstance(distribution, Constant)
            log[where] = -np.inf if skipped else distribution.logpdf(x[where])
        if np.isposinf(log).any() and node.id in self.plan.observed:
            raise self.evidence.error([node.id], "The density is infinite at {}. Give a value inside the range.")
        return log

    def resample_if_uneven(self) -> None:
        """Replace light draws by copies of heavy ones, for later evidence to work on."""
        peak = self.log_weight.max()
        if peak == -np.inf:
            return
        weights = np.exp(self.log_weight - peak)
        total = weights.sum()
        if total**2 > 0.6 * self.size * np.square(weights).sum():
            return
        chosen = resample(weights, self.size, self.rng.random())
        self.values = {name: value[chosen] if np.ndim(value) else value for name, value in self.values.items()}
        self.cells = {index: cells[chosen] for index, cells in self.cells.items()}
        self.origin = self.origin[chosen]
        self.log_weight = np.full(self.size, peak + np.log(total / self.size))


def _within(values: Any, low: float, high: float, node: Node, what: str, wanted: str) -> Any:
    least, greatest = np.min(values), np.max(values)
    if not (least >= low and greatest <= high):
        found = greatest if least >= low else least
        raise InputError(f"The {what} of {node.id} came to {found:g} in some draws. It must be {wanted}.", node.place)
    return values


def log_poisson(count: Any, mean: Any) -> Any:
    return special.xlogy(count, mean) - mean - special.gammaln(count + 1)
