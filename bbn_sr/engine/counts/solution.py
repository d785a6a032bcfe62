"""The exact posterior of a network whose counts make a chain."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.core.results import Probabilities, Quantity
from bbn_sr.engine.counts import NotExact, quantities
from bbn_sr.engine.counts.propagation import Propagated, TooImprobable, estimate_work, propagate
from bbn_sr.engine.counts.steps import Steps
from bbn_sr.engine.counts.structure import Chain, find_chain
from bbn_sr.engine.discrete.marginals import ExactPosterior
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.engine.model.network import QuantityNode
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import Posterior, marginals_after, probabilities_of
from bbn_sr.engine.sampling.summaries import Draws
from bbn_sr.numerics.arrays import Array


def carry(partition: Partition, discrete: ExactPosterior, most_work: float) -> Posterior:
    """The discrete nodes, and those random ones that the chain gives. Raises `NotExact` if it does not give enough.

    It must hold the evidence and the node to keep. With no node to keep, it must hold every count that was asked for.
    """
    asked = partition.asked & partition.random
    chain = find_chain(partition.network, partition.random, partition.observed, _needed(partition), asked)
    steps = Steps(chain, partition, discrete.joints)
    if partition.likelihood and not any(step.log_likelihood for step in steps.end.walk()):
        raise NotExact(f"{partition.likelihood.title} bear on a count that leaves the chain")
    if estimate_work(steps.end) > most_work:
        raise NotExact("the counts are so large that it would take too long")
    try:
        found = propagate(steps.end, asked)
    except TooImprobable:
        raise _too_improbable(partition) from None

    counts = _counts(partition, chain, found)
    nodes: dict[str, Quantity | Probabilities] = {name: quantities.count_summary(p) for name, p in counts.items()}
    nodes |= {name: quantities.summary(parts) for name, parts in found.parts.items()}
    for name in asked - nodes.keys():
        if isinstance(partition.network.nodes[name], QuantityNode):
            parts = _beside(steps, name, discrete, found.cells)
            if parts:
                nodes[name] = quantities.summary(parts)
    for name, weights in _marginals(partition, discrete, steps, found).items():
        nodes[name] = probabilities_of(partition.network, name, weights)
    posterior = Posterior(nodes, discrete.log_evidence + found.log_evidence, counts=counts)
    if not partition.keep:
        return posterior
    return replace(posterior, sample=Draws.exact(partition.keep[0], counts[partition.keep[0]]))


def _needed(partition: Partition) -> list[str]:
    """The counts that the chain must hold, beside the observed ones."""
    if len(partition.keep) > 1:
        raise NotExact(f"{listing(partition.keep, 'and', 3)} are needed together")
    needed = list(partition.keep)
    if partition.likelihood:
        needed.append(partition.likelihood.node)
    counts = partition.asked & partition.random & partition.network.whole_numbers
    return needed or [name for name in reversed(partition.order) if name in counts]


def _too_improbable(partition: Partition) -> NotExact:
    given = [f"{name} = {show_value(partition.evidence.values[name])}" for name in partition.observed]
    if partition.likelihood:
        given.append(partition.likelihood.title)
    return NotExact(f"the evidence is impossible, or too improbable to compute with: {listing(given, 'and')}")


def _counts(partition: Partition, chain: Chain, found: Propagated) -> dict[str, Array]:
    """The distribution of each count that was asked for, and that the chain gives."""
    asked = partition.asked & partition.random
    counts = {name: np.ones(1) for name in chain.names.get(frozenset(), ()) if name in asked}  # sums of nothing
    counts |= {name: weights / weights.sum() for name, weights in found.counts.items() if name not in found.lost}
    for name in asked.intersection(partition.observed):
        seen = int(partition.evidence.values[name])  # type: ignore[arg-type]
        counts[name] = np.eye(1, seen + 1, seen)[0]
    # A few counts beside the chain may be left to be drawn, but not all that the question is about.
    main = [name for name in partition.keep or _needed(partition) if name in asked]
    if main and counts.keys().isdisjoint(main):
        raise NotExact(f"{listing(main, 'and', 3)} would have to be drawn")
    return counts


def _marginals(partition: Partition, discrete: ExactPosterior, steps: Steps, found: Propagated) -> dict[str, Array]:
    """The posteriors of the discrete nodes."""
    if not partition.weighted:
        return discrete.marginals
    after = {
        variable: np.bincount(steps.cells[variable], masses, discrete.joints[variable].probabilities.size)
        for variable, masses in found.cells.items()
    }
    return marginals_after(partition, discrete, after)


def _beside(steps: Steps, name: str, discrete: ExactPosterior, after: Mapping[int, Array]) -> list[quantities.Part]:
    """A quantity outside the chain, as a mixture. Nothing, where the chain may have linked its parents."""
    try:
        quantity = steps.quantity(name)
    except NotExact:
        return []
    if len(after.keys() & quantity.variables) > 1:
        return []
    chances = [after.get(v, discrete.joints[v].probabilities.ravel()[steps.cells[v]]) for v in quantity.variables]
    masses = reduce(np.multiply.outer, chances, np.ones(1)).ravel().tolist()
    return list(map(quantities.unchanged, quantity.distributions, masses))
