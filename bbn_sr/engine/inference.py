"""The posterior of a network. Every command gets its own from `infer`.

The discrete nodes are solved exactly. The counts are then carried exactly where they make a chain, if need be
for each value of a few unknowns that they share. Otherwise they are drawn.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache, partial

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.limits import AUTO, EXACT, MONTE_CARLO
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.counts.work import Budget
from bbn_sr.engine.discrete.marginals import ExactPosterior, solve
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.network import Network, QuantityNode
from bbn_sr.engine.model.tables import check_complete
from bbn_sr.engine.partition import Likelihood, Partition
from bbn_sr.engine.posterior import Posterior, Settings, probabilities_of
from bbn_sr.engine.sampling.estimates import NoDrawFits, draw
from bbn_sr.engine.sampling.streams import find_streams
from bbn_sr.engine.shared.mixture import carry
from bbn_sr.numerics.distributions import Distribution

# The most multiplications for which each method carries the counts exactly. `auto` then takes some seconds at worst.
_MOST_WORK = {AUTO: 7e10, EXACT: 5e11}


class CannotBeExact(InputError):
    """The exact method was asked for, and cannot be had."""

    @classmethod
    def because(cls, reason: object) -> "CannotBeExact":
        return cls(
            f"The exact method cannot be used, because {reason}. Use the method auto or monte-carlo.", item="method"
        )


def infer(
    network: Network,
    evidence: Evidence,
    settings: Settings,
    *,
    wanted: Collection[str] | None = None,
    keep: Collection[str] = (),
    likelihood: Likelihood | None = None,
    like: Posterior | None = None,
) -> Posterior:
    """Summaries of the `wanted` nodes (by default all), and the joint values of those in `keep`.

    Only those nodes, the observed ones and their ancestors are worked on. The posterior of a question that is `like`
    this one can save work.
    """
    check_complete(network)
    partition = Partition(network, evidence, wanted, keep, likelihood)
    if partition.random or keep:
        found = _by_method(partition, settings, like)
    else:
        discrete = _solve_discrete(partition, settings)
        states = {name: probabilities_of(network, name, p) for name, p in discrete.marginals.items()}
        found = Posterior(states, discrete.log_evidence, discrete.warnings)
    nodes = {**found.nodes, **{name: partition.roots[name].summary() for name in partition.plain & partition.asked}}
    return replace(
        found,
        nodes={name: nodes[name] for name in network.nodes if name in partition.asked and name in nodes},
        warnings=(*network.notices, *range_warnings(network, partition.roots), *found.warnings),
    )


def carry_exactly(partition: Partition, settings: Settings, like: Posterior | None = None) -> Posterior:
    """What the exact method gives, with nothing drawn. Raises `NotExact` where the settings would not use it."""
    return carry(partition, partial(_solve_discrete, settings=settings), Budget(_MOST_WORK[settings.method]), like)


def _solve_discrete(partition: Partition, settings: Settings) -> ExactPosterior:
    # Evidence on the random nodes moves the marginals, so they are then worked out afterwards.
    wanted = () if partition.weighted else partition.asked
    return solve(partition.discrete, settings.engine, wanted=wanted, joint=partition.joint)


def _by_method(partition: Partition, settings: Settings, like: Posterior | None) -> Posterior:
    solve_discrete = cache(partial(_solve_discrete, settings=settings))  # both methods start from the same solution
    if settings.method != MONTE_CARLO:
        try:
            exact = carry(partition, solve_discrete, Budget(_MOST_WORK[settings.method]), like)
        except NotExact as reason:
            if settings.method == EXACT:
                solve_discrete(partition)  # names discrete evidence that is impossible
                find_streams(partition.network, partition.evidence, partition.random)  # names counts that do not add up
                raise CannotBeExact.because(reason) from None
        else:
            return _with_the_rest_drawn(exact, partition, settings)
    discrete = solve_discrete(partition)
    drawn = draw(partition, discrete, settings)
    return replace(drawn, warnings=discrete.warnings + drawn.warnings)


def _with_the_rest_drawn(exact: Posterior, partition: Partition, settings: Settings) -> Posterior:
    """Nodes beside the chain, such as a product of a count and a quantity, change nothing in it. They are drawn."""
    rest = [name for name in partition.order if name in partition.asked - partition.plain and name not in exact.nodes]
    if not rest:
        return exact
    of_rest = Partition(partition.network, partition.evidence, rest, (), partition.likelihood)
    names = listing(rest, "and", 3)
    try:
        drawn = draw(of_rest, _solve_discrete(of_rest, settings), settings)
    except NoDrawFits:
        return replace(
            exact,
            warnings=(
                *exact.warnings,
                f"There is no result for {names}: no draw fits the evidence.",
            ),
        )
    warnings = tuple(f"For {names} alone, which had to be drawn: {warning}" for warning in drawn.warnings)
    nodes = {**exact.nodes, **{name: drawn.nodes[name] for name in rest}}
    return replace(exact, nodes=nodes, warnings=exact.warnings + warnings, draws=drawn.draws)


def range_warnings(network: Network, roots: Mapping[str, Distribution]) -> list[str]:
    warnings = []
    for name, distribution in roots.items():
        node = network.nodes[name]
        if isinstance(node, QuantityNode) and (limit := node.warn_above) is not None:
            beyond = 1 - float(distribution.cdf(limit))
            if beyond > 0.01:
                amount = f"is {distribution.mean:,g}," if beyond == 1 else f"has a {beyond:.0%} chance of being"
                warnings.append(
                    f"{name} {amount} above {limit:,g}, the most for which the tables were made. "
                    "The result is an extrapolation."
                )
    return warnings
