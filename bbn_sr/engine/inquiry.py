"""The most probable explanation of the evidence, and what to observe next. Both are exact, or are refused."""

import heapq
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy import special

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.limits import AUTO, EXACT, FACTOR_CELLS
from bbn_sr.core.results import Record
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.discrete.elimination import Factor
from bbn_sr.engine.discrete.explanation import most_probable
from bbn_sr.engine.discrete.factors import DiscretePart
from bbn_sr.engine.discrete.gate_search import TIE
from bbn_sr.engine.discrete.marginals import solve
from bbn_sr.engine.discrete.ordering import TooDense
from bbn_sr.engine.inference import carry_exactly
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.network import DiscreteNode, Network
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import Settings
from bbn_sr.numerics.arrays import Array

_FEW_COMBINATIONS = 243  # of the nodes that the counts link
_MOST_PASSES = 300  # through the counts, in a search
_MOST_SEARCHED = 16


@dataclass(frozen=True)
class Explanation(Record):
    """The most probable combination of `states`, by node, and its `probability` given the evidence.

    `log_probability` is natural, and holds where the probability is too small for a float.
    """

    states: Mapping[str, str]
    probability: float
    log_probability: float


@dataclass(frozen=True)
class Influence(Record):
    """The mutual information between this `node` and the one that was asked about, given the evidence."""

    node: str
    bits: float


class Inquiry:
    """Questions about the nodes `among` some that have states.

    `open` has those that are not certain. `drawn` has the bands that the engine can only draw, which are left out.
    """

    def __init__(self, network: Network, evidence: Evidence, among: Collection[str], method: str = AUTO) -> None:
        self.network, self.evidence = network.above([*among, *evidence.values]), evidence
        self._method = EXACT if method == EXACT else AUTO
        self._partition = Partition(self.network, evidence, ())
        self._part: DiscretePart = self._partition.discrete
        unseen = [name for name in among if not isinstance(evidence.values.get(name), str)]
        exact = {name for name in unseen if isinstance(network.nodes[name], DiscreteNode) or name in self._part.bands}
        self.open = [name for name in network.nodes if name in exact and name not in self._part.known]
        self.drawn = [name for name in unseen if name not in exact]

    @cached_property
    def _linked(self) -> list[str]:
        """The discrete nodes on which the likelihood of the observed counts and quantities depends."""
        joint = self._partition.joint if self._partition.observed else ()
        return [name for name in self.network.nodes if name in joint and name not in self._part.known]

    def _counts_bear_on(self, names: Collection[str]) -> bool:
        touched = (item.tables for item in self._part.components if not item.tables.keys().isdisjoint(self._linked))
        return any(not tables.keys().isdisjoint(names) for tables in touched)

    def _after_counts(self, names: Sequence[str], given: Mapping[str, int]) -> dict[str, Array]:
        """The marginals of some nodes under all the evidence, with others in `given` states."""
        evidence = self.evidence.with_values({name: self.network.states(name)[i] for name, i in given.items()})
        try:
            found = carry_exactly(Partition(self.network, evidence, names), Settings(None, 0, "numpy", self._method))
        except NotExact as reason:
            message = f"This needs the exact likelihood of {{}}, which cannot be had, because {reason}."
            raise self.evidence.error(self._partition.observed, f"{message} Leave that evidence out.") from None
        return {name: np.array(list(found.probabilities(name).values())) for name in names}

    def explanation(self) -> Explanation:
        try:
            if not self._counts_bear_on(self.open):
                states, log = most_probable(self._part, set(self.open))
            elif math.prod(len(self.network.states(name)) for name in self._linked) <= _FEW_COMBINATIONS:
                states, log = most_probable(self._part, set(self.open), self._likelihood())
            else:
                states, log = self._searched()
        except TooDense:
            raise TooDense(
                f"The explanation of these {len(self.open):,} nodes needs a factor beyond the limit of "
                f"{FACTOR_CELLS:,} cells. Choose fewer with --node."
            ) from None
        return Explanation({name: self.network.states(name)[i] for name, i in states.items()}, math.exp(log), log)

    def _likelihood(self) -> Factor:
        """Of the counts, over all the nodes that they link: the joint posterior by the chain rule, over the prior."""
        names = self._linked

        def posterior(given: dict[str, int]) -> Array:
            name, *rest = names[len(given) :]
            chances = self._after_counts([name], given)[name]
            if not rest:
                return chances
            none = np.zeros([len(self.network.states(other)) for other in rest])
            return np.array([p * posterior(given | {name: i}) if p else none for i, p in enumerate(chances)])

        joints = solve(self._part, wanted=(), joint=names).joints
        before = reduce(np.multiply, (Factor(j.names, j.probabilities[None]).spread_over(names) for j in joints))
        after = posterior({})[None]
        with np.errstate(divide="ignore", invalid="ignore"):
            return Factor(tuple(names), np.where(after > 0, np.log(after) - np.log(before), -np.inf))

    def _searched(self) -> tuple[dict[str, int], float]:
        """Best first. No combination is more probable than a part of it, so the first whole one is the best."""
        names = self.open
        queue: list[tuple[int, tuple[int, ...], float]] = [(0, (), 0.0)]
        for _ in range(_MOST_PASSES if len(names) <= _MOST_SEARCHED else 0):
            _, states, log = heapq.heappop(queue)
            given, rest = dict(zip(names, states, strict=False)), names[len(states) :]
            if not rest:
                return given, log
            marginals = self._after_counts(rest, given)
            most = min(float(chances.max()) for chances in marginals.values())
            for state, chance in enumerate(marginals[rest[0]].tolist()):
                if chance > 0:
                    bound = log + math.log(min(chance, most))
                    heapq.heappush(queue, (round(-bound / TIE), (*states, state), log + math.log(chance)))
        raise self.evidence.error(
            self._partition.observed,
            f"The evidence {{}} links {listing(self._linked, 'and', 3)}, whose combinations are too many to explain "
            "exactly. Choose a few nodes with --node, or leave that evidence out.",
        )

    def influence(self, target: str) -> tuple[Influence, ...]:
        """Every other open node, the most telling first."""
        if target not in self.open:
            why = "can only be drawn" if target in self.drawn else "is known already"
            raise InputError(f"{target} {why}, so nothing can be ranked against it.", "influence", "influence")
        others = [name for name in self.open if name != target]
        if self._counts_bear_on([target]):
            chances = self._after_counts([target], {})[target]
            passes = [self._after_counts(others, {target: int(state)}) for state in np.flatnonzero(chances)]
            related = others
        else:
            own = next(item.tables for item in self._part.components if target in item.tables)
            related = [name for name in others if name in own]
            chances, wanted = solve(self._part, wanted=[target]).marginals[target], set(related)
            masks = np.where(np.eye(len(chances)), 0.0, -np.inf)[chances > 0]
            passes = [solve(self._part, wanted=wanted, extra=[Factor((target,), m[None])]).marginals for m in masks]
        bits = dict.fromkeys(others, 0.0) | _information(chances[chances > 0], passes, related)
        ranked = sorted(bits, key=lambda name: -float(f"{bits[name]:.11g}"))  # equals stay in the order written
        return tuple(Influence(name, bits[name]) for name in ranked)


def _information(chances: Array, passes: Sequence[Mapping[str, Array]], names: Sequence[str]) -> dict[str, float]:
    """Mutual information in bits, from the nodes' marginals under each state of the target."""
    if not names:
        return {}
    given = np.array([np.concatenate([marginals[name] for name in names]) for marginals in passes])
    mixed = chances @ given
    starts = np.cumsum([0, *(len(passes[0][name]) for name in names[:-1])])
    bits = np.add.reduceat(chances @ special.kl_div(given, np.maximum(mixed, 1e-320)), starts) / math.log(2)
    moves = np.logical_or.reduceat((np.abs(given - mixed) > 1e-12 * mixed).any(axis=0), starts)  # by more than rounding
    return dict(zip(names, np.where(moves, np.maximum(bits, 0), 0.0).tolist(), strict=True))
