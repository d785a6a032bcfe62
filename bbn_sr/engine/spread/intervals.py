"""How far the posteriors move over draws of the tables, and which entries move them.

Each draw of the entries is one network, solved exactly. The spread over them is no posterior: their average is not what
Bayes' rule gives, so it is not reported.
"""

import math
import zlib
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.core.results import Record
from bbn_sr.engine.discrete.elimination import Elimination, order_for
from bbn_sr.engine.discrete.factors import Component, DiscretePart
from bbn_sr.engine.discrete.ordering import Order, TooDense
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.network import DiscreteNode, GateNode, Network, QuantityNode, RankedNode
from bbn_sr.engine.spread.attribution import Attribution
from bbn_sr.engine.spread.table_draws import UncertainLink, UncertainTable, drawn_entries
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.threads import one_thread

SPREAD_DRAWS = 10_000
_FEWEST_DRAWS = 100
_MOST_CAUSES = 5
_CHUNK_CELLS = 1_000_000
# Where a network is large, fewer draws are made, to keep within about these many cells worked on and numbers kept.
_WORK_CELLS = 10**9
_KEPT_NUMBERS = 2 * 10**7
_MOST_PAIRS = 2 * 10**6  # of an entry and a state
_ROUNDING = 1e-13
_FEWER = "Ask for fewer nodes."


@dataclass(frozen=True)
class Interval(Record):
    """A probability over draws of the tables. `mc_error` is the larger standard error of `p05` and `p95`."""

    sd: float
    p05: float
    p50: float
    p95: float
    mc_error: float


@dataclass(frozen=True)
class Cause(Record):
    """`share` is the part of the variance, summed over the node's states, that this entry explains alone."""

    question: str
    share: float
    mc_error: float


@dataclass(frozen=True)
class NodeSpread(Record):
    """The probability of each of a node's `states` over so many `draws`, and up to five `causes`, greatest first."""

    states: Mapping[str, Interval]
    causes: tuple[Cause, ...]
    draws: int


@dataclass(frozen=True)
class Spread(Record):
    """`nodes` has those whose posterior moves. `not_counted` names the evidence that the spread leaves out."""

    nodes: Mapping[str, NodeSpread]
    not_counted: tuple[str, ...] = ()


def table_spread(
    network: Network, evidence: Evidence, wanted: Collection[str], *, draws: int = SPREAD_DRAWS, seed: int
) -> tuple[Spread | None, list[str]]:
    """The spread of the `wanted` discrete nodes, or None if no uncertain entry bears on them; and any warnings."""
    if not any(map(_is_uncertain, network.nodes.values())):
        return None, []
    part, asked = DiscretePart(network, evidence), set(wanted)
    found: dict[str, NodeSpread] = {}
    warnings: list[str] = []
    for component in part.components:
        if names := [name for name in component.tables if name in asked]:
            try:
                own, own_warnings = _swept(_Job(part, component.needed_for(names), tuple(names), draws, seed))
                found |= own
                warnings += own_warnings
            except TooDense:
                warnings.append(f"The network is too large for a spread of {listing(names, 'and', 3)}. {_FEWER}")
    if not found:
        return None, warnings
    nodes = {name: found[name] for name in network.nodes if name in found}
    return Spread(nodes, tuple(name for name in evidence.values if not _is_exact(part, name))), warnings


@dataclass(frozen=True, eq=False)
class _Job:
    """The spread of some nodes of one component. Two jobs are equal if they must give the same result."""

    part: DiscretePart
    component: Component
    names: tuple[str, ...]
    draws: int
    seed: int

    @cached_property
    def _key(self) -> Hashable:
        network, factors = self.part.network, (*self.component.tables.items(), *self.component.likelihoods)
        nodes = [network.nodes[self.part.node_of(name)] for name, _ in factors]
        known = [self.part.known.get(name) for node in dict.fromkeys(nodes) for name in (node.id, *node.parents)]
        return (*nodes, *known, *(factor.log.tobytes() for _, factor in factors), self.names, self.draws, self.seed)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Job) and self._key == other._key


@lru_cache(maxsize=32)
def _swept(job: _Job) -> tuple[dict[str, NodeSpread], list[str]]:
    """Each component has random numbers of its own, so that a change of evidence elsewhere leaves its result alone."""
    seeds = (job.seed, 6, zlib.crc32(job.names[0].encode()))
    warnings: list[str] = []
    with one_thread():
        return _Sweep(job.part, job.component, job.names).run(job.draws, seeds, warnings), warnings


def _is_uncertain(node: object) -> bool:
    if isinstance(node, GateNode):
        return bool(node.drawn)
    if isinstance(node, RankedNode):
        return any(item.sd > 0 for item in (*node.weights, node.variance))
    return isinstance(node, DiscreteNode) and bool(node.uncertain)


def _is_exact(part: DiscretePart, name: str) -> bool:
    node = part.network.nodes[name]
    return isinstance(node, DiscreteNode) or name in part.bands or (isinstance(node, QuantityNode) and not node.parents)


class _Sweep:
    """One component, solved for many draws of its tables."""

    def __init__(self, part: DiscretePart, component: Component, names: Sequence[str]) -> None:
        self.network, self.names = part.network, names
        self.tables: list[UncertainTable | UncertainLink] = []
        self.certain = [factor for name, factor in component.likelihoods if name not in part.certain]
        seen = [(name, factor) for name, factor in component.likelihoods if name in part.certain]
        for name, factor in (*component.tables.items(), *seen):
            table: UncertainTable | UncertainLink | None = None
            if name in part.links:
                table = UncertainLink(part.links[name], part.certain)
            elif isinstance(node := self.network.nodes[name], DiscreteNode):
                table = UncertainTable(node, part.known)
            if table and table.distributions:
                self.tables.append(table)
            else:
                self.certain.append(factor)
        self.factors = component.factors
        self.entries = [item for table in self.tables for item in table.distributions]
        self.starts = np.cumsum([0, *(len(table.distributions) for table in self.tables)])
        self.states = np.cumsum([0, *(len(self.network.states(name)) for name in names)])

    def run(self, draws: int, seeds: tuple[int, ...], warnings: list[str]) -> dict[str, NodeSpread]:
        if not self.entries:
            return {}
        order = order_for(self.factors, batch=draws)
        cells = order.cells + sum(table.cells for table in self.tables) + 4 * len(self.entries)
        most = int(min(_WORK_CELLS // cells, _KEPT_NUMBERS // self.states[-1]))
        if most < _FEWEST_DRAWS:
            raise TooDense("")
        draws = min(max(draws, _FEWEST_DRAWS), most)
        some = listing(self.names, "and", 3)
        attribution = None
        if len(self.entries) * self.states[-1] <= _MOST_PAIRS:
            means, variances = np.array([item.moments for item in self.entries]).T
            attribution = Attribution(means, np.where(np.isfinite(variances), variances**0.5, means), self.states[-1])
        else:
            warnings.append(f"There are too many entries to say which cause the spread of {some}. {_FEWER}")
        posteriors = self._posteriors(order, draws, max(_CHUNK_CELLS // cells, 8), seeds, attribution)
        if (kept := posteriors.shape[1]) < draws:
            warnings.append(
                f"{draws - kept:,} of {draws:,} draws of the tables rule the evidence out, or have a row that is all "
                f"0. The spread of {some} leaves them out."
            )
        return self._summaries(posteriors, attribution) if kept >= _FEWEST_DRAWS / 2 else {}

    def _posteriors(
        self, order: Order, draws: int, chunk: int, seeds: tuple[int, ...], attribution: Attribution | None
    ) -> Array:
        """The states of all the nodes by draws."""
        chunks = []
        for entries in drawn_entries(tuple(self.entries), seeds, draws, chunk):
            size = entries.shape[1]
            with np.errstate(divide="ignore", invalid="ignore"):
                parts = zip(self.tables, self.starts, self.starts[1:], strict=False)
                drawn = [table.factor(entries[start:end]) for table, start, end in parts]
                solved = Elimination([*self.certain, *drawn], order=order)
                marginals = solved.marginals()
            shapes = ((marginals[name], (size, len(self.network.states(name)))) for name in self.names)
            posteriors = np.vstack([np.broadcast_to(*pair).T for pair in shapes])
            if not (possible := np.isfinite(solved.log_total)).all():
                entries, posteriors = entries[:, possible], posteriors[:, possible]
            chunks.append(posteriors)
            if attribution:
                attribution.add(entries, posteriors)
        return np.hstack(chunks)

    def _summaries(self, posteriors: Array, attribution: Attribution | None) -> dict[str, NodeSpread]:
        draws, variances = posteriors.shape[1], posteriors.var(axis=1, ddof=1)
        posteriors.sort(axis=1)
        step = math.sqrt(0.05 * 0.95 / draws)  # the standard error of the level that a percentile stands at
        levels = np.array([0.05, 0.5, 0.95, 0.05 - step, 0.05 + step, 0.95 - step, 0.95 + step])
        at = posteriors[:, np.rint(levels * (draws - 1)).astype(int)].T
        errors = np.maximum(at[4] - at[3], at[6] - at[5]) / 2
        intervals = [Interval(*row) for row in np.stack([np.sqrt(variances), *at[:3], errors], axis=1).tolist()]
        moves = np.sqrt(variances) > _ROUNDING * posteriors[:, -1]
        found = {}
        for name, start, end in zip(self.names, self.states, self.states[1:], strict=False):
            if (moving := start + np.flatnonzero(moves[start:end])).size:
                leading = attribution.leading(moving, variances[moving].sum(), _MOST_CAUSES) if attribution else []
                noise = max(0.01, 20 / draws)
                causes = [
                    Cause(self._question(entry), share, error)
                    for entry, share, error in leading
                    if share > max(noise, 2 * error)
                ]
                states = dict(zip(self.network.states(name), intervals[start:end], strict=True))
                found[name] = NodeSpread(states, tuple(causes), draws)
        return found

    def _question(self, entry: int) -> str:
        index = int(np.searchsorted(self.starts, entry, side="right")) - 1
        return self.tables[index].question(self.network, entry - self.starts[index])
