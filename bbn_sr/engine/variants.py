"""Many variants of one network, by the method that `infer` would use for the first of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.core.progress import report_progress
from bbn_sr.engine.comparison import Compare, Compared, Variant
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.discrete.factors import Impossible
from bbn_sr.engine.inference import CannotBeExact, carry_exactly
from bbn_sr.engine.model.tables import check_complete
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import Posterior, Settings
from bbn_sr.engine.sampling.multiplier import find_multiplier
from bbn_sr.engine.sampling.sections import States
from bbn_sr.engine.sampling.shared_draws import share_draws
from bbn_sr.numerics.arrays import Array


def compare_variants(variants: Sequence[Variant], compare: Compare, settings: Settings) -> Compared:
    """The first variant is the base. The others may differ from it in their tables and in evidence on states."""
    check_complete(variants[0].network)
    if settings.method != MONTE_CARLO:
        try:
            return _each_exactly(variants, compare, settings)
        except NotExact as reason:
            if settings.method == EXACT:
                raise CannotBeExact.because(reason) from None
    return share_draws(variants, compare, settings)


def _each_exactly(variants: Sequence[Variant], compare: Compare, settings: Settings) -> Compared:
    """One after another. The steps of the chain that they share are worked out once."""
    nodes = [name for name in compare.all_nodes if name != compare.multiple or name == compare.count]
    solved = _solve_each(variants, nodes, compare.count, settings)
    posteriors = [posterior for _, posterior in solved.values()]
    means = {name: np.array([item.quantity(name).mean for item in posteriors]) for name in nodes}
    sds = {name: np.array([item.quantity(name).sd for item in posteriors]) for name in nodes}
    if compare.multiple and compare.multiple not in nodes:
        first, second = _moments_of_multiplier([partition for partition, _ in solved.values()], compare)
        mean, square = means[compare.count], sds[compare.count] ** 2 + means[compare.count] ** 2
        means[compare.multiple] = mean * first
        sds[compare.multiple] = np.sqrt(np.maximum(square * second - (mean * first) ** 2, 0))
    measured = [
        posterior.sample.mean(measure(posterior.sample.values[compare.count]))[0]
        for index, (_, posterior) in solved.items()
        if (measure := variants[index].measure)
    ]
    log_evidence = _twice([item.log_evidence for item in posteriors])
    rows = {name: _twice(values) for name, values in means.items()}
    found = Compared(rows, sds, _twice(measured) if measured else None, log_evidence, EXACT, frozenset(means))
    return found.among(list(solved), len(variants))


def _solve_each(
    variants: Sequence[Variant], nodes: Sequence[str], count: str, settings: Settings
) -> dict[int, tuple[Partition, Posterior]]:
    """By their index, the variants that are possible. Once the base is exact, so is one that is a little larger."""
    solved: dict[int, tuple[Partition, Posterior]] = {}
    firsts: dict[tuple[int, ...], int] = {}
    for index, item in enumerate(variants):
        report_progress("Variants", index, len(variants))
        first = firsts.setdefault((id(item.network), id(item.evidence), id(item.likelihood)), index)
        if first in solved:  # the very same variant again
            solved[index] = solved[first]
            continue
        partition = Partition(item.network, item.evidence, nodes, [count], item.likelihood)
        try:
            if index == 0:
                posterior = carry_exactly(partition, settings)
            else:
                posterior = carry_exactly(partition, replace(settings, method=EXACT), like=solved[0][1])
        except Impossible:
            if index == 0:
                raise
            continue
        if lacking := [name for name in nodes if name not in posterior.nodes]:
            raise NotExact(f"the chain of counts does not hold {listing(lacking, 'and', 3)}")
        solved[index] = partition, posterior
    return solved


def _moments_of_multiplier(partitions: Sequence[Partition], compare: Compare) -> tuple[Array, Array]:
    base = partitions[0]
    among = base.network.with_ancestors([*compare.all_nodes, *base.observed])
    states = [States(item.network, item.evidence, among) for item in partitions]
    if multiplier := find_multiplier(states, compare.multiple, compare.count, base.observed):
        first, second = (multiplier.integrated(states, power) for power in (1, 2))
        if first is not None and second is not None:
            return first, second
    raise NotExact(f"{compare.multiple} is not {compare.count} times a function of one independent quantity")


def _twice(values: Sequence[float] | Array) -> Array:
    return np.repeat(np.array(values)[:, None], 2, axis=1)
