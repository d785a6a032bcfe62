"""One chain of counts in a network: from the question to its steps, and from their posterior to that of the nodes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.core.results import Probabilities, Quantity
from bbn_sr.engine.counts import NotExact, quantities
from bbn_sr.engine.counts.backwards import Propagated
from bbn_sr.engine.counts.kernels import added
from bbn_sr.engine.counts.propagation import cells_weighted_by_count, propagate
from bbn_sr.engine.counts.steps import Removal, Step, Steps
from bbn_sr.engine.counts.structure import find_chain
from bbn_sr.engine.counts.work import Budget
from bbn_sr.engine.discrete.marginals import ExactPosterior
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.engine.model.network import QuantityNode
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import Posterior, marginals_after, probabilities_of
from bbn_sr.engine.sampling.summaries import Draws
from bbn_sr.numerics.arrays import Array

# A node's posteriors at two neighbouring values of a shared number must overlap, or their mixture has a gap in which a
# percentile may fall. So their means may be only so many sds apart, if each has this share of the probability.
_WIDEST_GAP, _NOTABLE_SHARE = 4.0, 0.02
_LEAST_MEAN = 1e-9  # the pass back drops cases that weigh under 1e-12


@dataclass(frozen=True)
class Carried:
    """Posteriors by node: the distributions of `counts`, the `parts` of quantities, and discrete `marginals`."""

    counts: Mapping[str, Array]
    parts: Mapping[str, Sequence[quantities.Part]]
    marginals: Mapping[str, Array]

    @classmethod
    def mixed(cls, items: Sequence["Carried"], shares: Sequence[float]) -> "Carried":
        """Their mixture, for the nodes that all of them have."""
        if len(items) == 1:
            return items[0]
        parts = {
            name: [
                replace(part, mass=part.mass * share)
                for item, share in zip(items, shares, strict=True)
                for part in item.parts[name]
            ]
            for name in items[0].parts
            if all(name in item.parts for item in items)
        }
        counts = _mixed_arrays([item.counts for item in items], shares)
        return cls(counts, parts, _mixed_arrays([item.marginals for item in items], shares))


def _mixed_arrays(items: Sequence[Mapping[str, Array]], shares: Sequence[float]) -> dict[str, Array]:
    return {
        name: reduce(added, (share * item[name] for item, share in zip(items, shares, strict=True)))
        for name in items[0]
        if all(name in item for item in items)
    }


class ChainProblem:
    """A question whose counts make a chain, with the posterior of its `discrete` nodes. Else it raises `NotExact`.

    The chain must hold the evidence and the node to keep. With no node to keep, it must hold every count asked for.
    """

    def __init__(self, partition: Partition, discrete: ExactPosterior) -> None:
        self._partition, self.discrete = partition, discrete
        self._asked = partition.asked & partition.random
        needed = _needed(partition)
        self._chain = find_chain(partition.network, partition.random, partition.observed, needed, self._asked)
        self._steps = Steps(self._chain, partition, discrete.joints, partition.fixed)
        if partition.likelihood and not any(step.log_likelihood for step in self._steps.end.walk()):
            raise NotExact(f"{partition.likelihood.title} bear on a count that leaves the chain")
        self._ends: dict[tuple[float, ...], Step] = {(): self._steps.end}

    def end_at(self, values: Mapping[str, float]) -> Step:
        """The last step of the chain, with these `values` in place of those of some fixed numbers."""
        key = tuple(values.values())
        if key not in self._ends:
            fixed = {**self._partition.fixed, **values}
            self._ends[key] = Steps(self._chain, self._partition, self.discrete.joints, fixed).end
        return self._ends[key]

    def propagate(self, end: Step, budget: Budget, share: float | None) -> Propagated:
        return propagate(end, self._asked, budget, share)

    def carried(self, found: Sequence[Propagated], shares: Array) -> Carried:
        """The nodes' posteriors, from the chain's at rising values of a shared number, which have these `shares`."""
        found, weights = [item for item, share in zip(found, shares, strict=True) if share], shares[shares > 0].tolist()
        at_values = [self._in_chain(item) for item in found]
        whole = Carried.mixed(at_values, weights)
        notable = [item for item, share in zip(at_values, weights, strict=True) if share > _NOTABLE_SHARE]
        gapped = _with_gaps(notable).difference(self._steps.end.names)  # refinement has seen to the last count
        cells = {variable: np.dot(weights, [item.cells[variable] for item in found]) for variable in found[0].cells}
        parts = {name: of_node for name, of_node in whole.parts.items() if name not in gapped}
        in_chain = {parameter.name for step in self._steps.end.walk() for parameter in step.parameters}
        for name in self._asked - in_chain:
            if isinstance(self._partition.network.nodes[name], QuantityNode):
                beside = self._beside(name, cells)
                if beside:
                    parts[name] = beside
        counts = {name: distribution for name, distribution in whole.counts.items() if name not in gapped}
        return Carried(counts, parts, self._marginals(cells, self._partition.weighted))

    def weighted_marginals(self, at_values: Iterable[tuple[Step, int, float]]) -> tuple[float, dict[str, Array]]:
        """The last count's mean, and the posteriors of the discrete nodes once they are weighted by that count.

        It is given the last step at each value of a shared number, with its attempt and its share. Nothing is left to
        weight if the mean is 0.
        """
        cells: dict[int, Array] = {}
        mean = 0.0
        for end, attempt, share in at_values:
            at_value, weighted = cells_weighted_by_count(end, attempt)
            mean += share * at_value
            cells = {variable: cells.get(variable, 0) + share * masses for variable, masses in weighted.items()}
        return mean, self._marginals(cells, moved=True) if mean > _LEAST_MEAN else {}

    @property
    def has_counts(self) -> bool:
        """Whether the number that a step removes was observed."""
        return any(isinstance(step, Removal) and step.is_counted for step in self._steps.end.walk())

    def ends_in(self, name: str) -> bool:
        return name in self._steps.end.names

    def _in_chain(self, found: Propagated) -> Carried:
        counts = {name: np.ones(1) for name in self._chain.names.get(frozenset(), ()) if name in self._asked}  # are 0
        counts |= {name: weights / weights.sum() for name, weights in found.counts.items() if name not in found.lost}
        for name in self._asked.intersection(self._partition.observed):
            seen = int(self._partition.evidence.values[name])  # type: ignore[arg-type]
            counts[name] = np.eye(1, seen + 1, seen)[0]
        return Carried(counts, {name: parts for name, parts in found.parts.items() if name not in found.lost}, {})

    def _marginals(self, cells: Mapping[int, Array], moved: bool) -> dict[str, Array]:
        """The discrete nodes' posteriors, from those of the `cells` of the chain's variables, if these have `moved`."""
        marginals = self.discrete.marginals
        if moved:
            sizes = [joint.probabilities.size for joint in self.discrete.joints]
            after = {v: np.bincount(self._steps.cells[v], masses, sizes[v]) for v, masses in cells.items()}
            marginals = marginals_after(self._partition, self.discrete, after)
        return {name: weights for name, weights in marginals.items() if name in self._partition.asked}

    def _beside(self, name: str, after: Mapping[int, Array]) -> list[quantities.Part]:
        """A quantity outside the chain, as a mixture. Nothing, where the chain may have linked its parents."""
        try:
            quantity = self._steps.quantity(name)
        except NotExact:
            return []
        if len(after.keys() & quantity.variables) > 1:
            return []
        joints, cells = self.discrete.joints, self._steps.cells
        chances = [after.get(v, joints[v].probabilities.ravel()[cells[v]]) for v in quantity.variables]
        masses = reduce(np.multiply.outer, chances, np.ones(1)).ravel().tolist()
        return list(map(quantities.unchanged, quantity.distributions, masses))


def _with_gaps(items: Sequence[Carried]) -> set[str]:
    """The nodes whose posteriors lie too far apart in any two neighbours among these. They are left to be drawn."""
    if len(items) < 2:
        return set()
    moments = []
    for item in items:
        summaries = {name: quantities.count_summary(distribution) for name, distribution in item.counts.items()}
        of_counts = {name: (summary.mean, summary.sd + 0.5) for name, summary in summaries.items()}
        moments.append(of_counts | {name: quantities.mean_and_sd(parts) for name, parts in item.parts.items()})
    gapped = set()
    for lower, upper in pairwise(moments):
        for name in lower.keys() & upper.keys():
            (first_mean, first_sd), (second_mean, second_sd) = lower[name], upper[name]
            if abs(second_mean - first_mean) > _WIDEST_GAP * (first_sd + second_sd) / 2 + 1e-9 * abs(first_mean):
                gapped.add(name)
    return gapped


def as_posterior(partition: Partition, carried: Carried, log_evidence: float) -> Posterior:
    # A few counts beside the chain may be left to be drawn, but not all that the question is about.
    main = [name for name in partition.keep or _needed(partition) if name in partition.asked & partition.random]
    if main and carried.counts.keys().isdisjoint(main):
        raise NotExact(f"{listing(main, 'and', 3)} would have to be drawn")
    nodes: dict[str, Quantity | Probabilities] = {}
    nodes |= {name: quantities.count_summary(distribution) for name, distribution in carried.counts.items()}
    nodes |= {name: quantities.summary(parts) for name, parts in carried.parts.items()}
    nodes |= {name: probabilities_of(partition.network, name, p) for name, p in carried.marginals.items()}
    posterior = Posterior(nodes, log_evidence, counts=carried.counts)
    if not partition.keep:
        return posterior
    return replace(posterior, sample=Draws.exact(partition.keep[0], carried.counts[partition.keep[0]]))


def _needed(partition: Partition) -> list[str]:
    """The counts that the chain must hold, beside the observed ones."""
    if len(partition.keep) > 1:
        raise NotExact(f"{listing(partition.keep, 'and', 3)} are needed together")
    needed = list(partition.keep)
    if partition.likelihood:
        needed.append(partition.likelihood.node)
    counts = partition.asked & partition.random & partition.network.whole_numbers
    return needed or [name for name in reversed(partition.order) if name in counts]


def too_improbable(partition: Partition) -> NotExact:
    given = [f"{name} = {show_value(partition.evidence.values[name])}" for name in partition.observed]
    if partition.likelihood:
        given.append(partition.likelihood.title)
    return NotExact(f"the evidence is impossible, or too improbable to compute with: {listing(given, 'and')}")
