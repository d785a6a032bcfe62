"""The exact posterior of a network whose counts make a chain."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.core.results import Probabilities, Quantity
from bbn_sr.engine.counts import NotExact, quantities
from bbn_sr.engine.counts.propagation import TooImprobable, estimate_work, propagate
from bbn_sr.engine.counts.steps import Steps
from bbn_sr.engine.counts.structure import find_chain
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
    network, asked = partition.network, partition.asked & partition.random
    if len(partition.keep) > 1:
        raise NotExact(f"{listing(partition.keep, 'and', 3)} are needed together")
    needed = [*partition.keep, *([partition.likelihood.node] if partition.likelihood else [])]
    if not needed:
        needed = [name for name in reversed(partition.order) if name in asked and name in network.whole_numbers]
    chain = find_chain(network, partition.random, partition.observed, needed, asked)
    steps = Steps(chain, partition, discrete.joints)
    if partition.likelihood and not any(step.log_likelihood for step in steps.end.walk()):
        raise NotExact(f"{partition.likelihood.title} bear on a count that leaves the chain")
    if estimate_work(steps.end) > most_work:
        raise NotExact("the counts are so large that it would take too long")
    try:
        found = propagate(steps.end, asked)
    except TooImprobable:
        given = [f"{name} = {show_value(partition.evidence.values[name])}" for name in partition.observed]
        given += [partition.likelihood.title] if partition.likelihood else []
        reason = f"the evidence is impossible, or too improbable to compute with: {listing(given, 'and')}"
        raise NotExact(reason) from None

    counts = {name: np.ones(1) for name in chain.names.get(frozenset(), ()) if name in asked}
    counts |= {name: own / own.sum() for name, own in found.counts.items() if name not in found.lost}
    for name in asked.intersection(partition.observed):
        seen = int(partition.evidence.values[name])  # type: ignore[arg-type]
        counts[name] = np.eye(1, seen + 1, seen)[0]
    # A few counts beside the chain may be left to be drawn, but not all that the question is about.
    if (main := [name for name in partition.keep or needed if name in asked]) and counts.keys().isdisjoint(main):
        raise NotExact(f"{listing(main, 'and', 3)} would have to be drawn")
    nodes: dict[str, Quantity | Probabilities] = {name: quantities.count_summary(own) for name, own in counts.items()}
    nodes |= {name: quantities.summary(parts) for name, parts in found.parts.items()}
    for name in asked - nodes.keys():
        if isinstance(network.nodes[name], QuantityNode) and (parts := _beside(steps, name, discrete, found.cells)):
            nodes[name] = quantities.summary(parts)

    marginals = discrete.marginals
    if partition.weighted:
        sizes = [joint.probabilities.size for joint in discrete.joints]
        after = {index: np.bincount(steps.cells[index], own, sizes[index]) for index, own in found.cells.items()}
        marginals = marginals_after(partition, discrete, after)
    nodes |= {name: probabilities_of(network, name, weights) for name, weights in marginals.items()}
    posterior = Posterior(nodes, discrete.log_evidence + found.log_evidence, counts=counts)
    if not partition.keep:
        return posterior
    return replace(posterior, sample=Draws.exact(partition.keep[0], counts[partition.keep[0]]))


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
