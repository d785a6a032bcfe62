"""The posterior of a network's random nodes by Monte Carlo, and the warnings that its draws call for."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.limits import DEFAULT_DRAWS, MONTE_CARLO
from bbn_sr.core.results import Probabilities, Quantity
from bbn_sr.engine.discrete.factors import DiscretePart
from bbn_sr.engine.discrete.marginals import ExactPosterior
from bbn_sr.engine.discrete.parents import parent_posteriors
from bbn_sr.engine.model.network import BandNode, FormulaNode, Network, QuantityNode
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import RELIABLE_DRAWS, Posterior, Settings, marginals_after, probabilities_of
from bbn_sr.engine.sampling.blocks import BlockPlan
from bbn_sr.engine.sampling.runs import Run, Totals
from bbn_sr.engine.sampling.streams import streams_or_stages
from bbn_sr.numerics.arrays import Array

# Left to itself, the engine draws until each kept node's mean has this relative standard error, and weighted draws are
# worth this many independent ones; but no more than the most.
_RELATIVE_ERROR = {False: 0.004, True: 0.008}
_EFFECTIVE_DRAWS = 4_000
_MOST_DRAWS = 2_000_000
_HOPELESS = 2  # effective draws, from which even the most draws would not reach a reliable result
_FEW_EFFECTIVE_DRAWS = 1_000
# A state is seldom drawn if it comes up fewer than so many times. It matters if it carries this share of a mean.
_SELDOM, _NOTABLE_SHARE = 10, 0.02


class NoDrawFits(InputError):
    """The evidence ruled out every draw."""


def draw(partition: Partition, discrete: ExactPosterior, settings: Settings) -> Posterior:
    """The random and the discrete nodes that were asked for, and the draws of those to keep."""
    network, evidence, likelihood = partition.network, partition.evidence, partition.likelihood
    part, order, observed, weighted = partition.discrete, partition.order, partition.observed, partition.weighted
    drawn = [name for name in order if name in partition.random]
    plan = BlockPlan(part, discrete.joints, order, partition.fixed, observed, weighted)
    streams = streams_or_stages(network, evidence, partition.random)
    run = Run(plan, streams, settings.seed, [n for n in drawn if n in partition.asked], partition.keep, likelihood)
    totals = _run_until_precise(run, settings, partition.keep, weighted)
    if totals is None:
        names = list(observed or evidence.values)
        what = "{}"  # where the names are listed
        if likelihood:
            what = f"{{}} with {likelihood.title}" if names else likelihood.title
        message = f"The evidence is impossible, or too improbable to use: none of {run.draws:,} draws allows {what}."
        raise NoDrawFits(evidence.error(names, message).problems)
    effective = totals.effective_draws
    nodes: dict[str, Quantity | Probabilities] = {**_state_posteriors(partition, discrete, totals)}
    nodes |= {name: tally.quantity(totals.group_weights) for name, tally in totals.numbers.items()}
    warnings: tuple[str, ...] = ()
    for name in (name for name in order if name in totals.states and name not in observed):
        if _is_random(network, name, partition.fixed):
            nodes[name], seldom = _drawn_band(network, name, totals.states[name], effective)
            warnings += seldom
    if effective < _FEW_EFFECTIVE_DRAWS:
        warnings += (_few_draws(run.draws, effective),)
    elif not weighted:  # a weighted run draws every state often
        warnings += _rare_state_warnings(part, drawn, partition.exact, run.draws)
    log_evidence = discrete.log_evidence + totals.log_scale + math.log(totals.weight / run.draws)
    return Posterior(nodes, log_evidence, warnings, MONTE_CARLO, run.draws, effective, weighted, run.sample())


def _run_until_precise(run: Run, settings: Settings, keep: Collection[str], weighted: bool) -> Totals | None:
    run.extend(settings.draws or DEFAULT_DRAWS)
    while settings.draws is None and run.draws < _MOST_DRAWS:
        shortfall = 5.0  # how many times more draws are needed. An error falls with their square root
        if totals := run.totals:
            if totals.effective_draws < _HOPELESS:
                break
            means = [totals.numbers[name].quantity(totals.group_weights) for name in keep if name in totals.numbers]
            errors = [(item.mc_error / item.mean / _RELATIVE_ERROR[weighted]) ** 2 for item in means if item.mean]
            shortfall = max([_EFFECTIVE_DRAWS / max(totals.effective_draws, 1), *errors])
        if shortfall <= 1:
            break
        blocks = math.ceil(run.draws * (min(1.1 * shortfall, 5) - 1) / (2 * run.block_draws)) * 2
        run.extend(min(blocks * run.block_draws, _MOST_DRAWS - run.draws))
    return run.totals


def _state_posteriors(partition: Partition, discrete: ExactPosterior, totals: Totals) -> dict[str, Probabilities]:
    marginals, sampled = discrete.marginals, {name for name in totals.states if isinstance(name, str)}
    if partition.weighted:
        marginals = marginals_after(partition, discrete, {i: totals.states[i] for i in range(len(discrete.joints))})
        drawn = {name for joint in discrete.joints for name in joint.names}
        components = partition.discrete.components
        sampled |= {name for item in components if not drawn.isdisjoint(item.tables) for name in item.tables}
    marginals = marginals | {name: weights for name, weights in totals.states.items() if isinstance(name, str)}
    return {
        name: probabilities_of(partition.network, name, p, totals.effective_draws if name in sampled else math.inf)
        for name, p in marginals.items()
    }


def _is_random(network: Network, name: str, fixed: Collection[str]) -> bool:
    sources = network.with_ancestors([name]).difference(fixed)
    return not all(isinstance(network.nodes[source], FormulaNode | BandNode) for source in sources)


def _drawn_band(network: Network, name: str, weights: Array, draws: float) -> tuple[Probabilities, tuple[str, ...]]:
    """A state that was never drawn is not known to be impossible."""
    found = probabilities_of(network, name, weights, draws)
    seldom = [state for state, chance in found.probabilities.items() if chance * draws < _SELDOM]
    warning = (
        f"{name} was {listing(seldom)} in fewer than {_SELDOM} draws. Such a probability is only known to be under "
        f"about {min(2 * _SELDOM / max(draws, 1), 1):.1g}, even where it is shown as 0. More draws would tell."
    )
    return replace(found, mc_error=max(found.mc_error, 1 / max(draws, 2))), (warning,) if seldom else ()


def _rare_state_warnings(
    part: DiscretePart, names: Sequence[str], exact: Collection[str], draws: int
) -> tuple[str, ...]:
    """The scatter of the draws cannot show what a state that was never drawn would have added."""
    warnings = []
    for node in map(part.network.nodes.__getitem__, names):
        if isinstance(node, QuantityNode) and all(parent in exact for parent in node.parents) and node.parents:
            sizes = np.array([abs(item.mean) for item in node.distributions])
            if _SELDOM * sizes.sum() < _NOTABLE_SHARE * draws * sizes.min():  # whatever their probabilities
                continue
            (chances,) = parent_posteriors(part, node.id)
            shares = chances * sizes
            missed = shares[chances * draws < _SELDOM].sum()
            if missed > _NOTABLE_SHARE * shares.sum():
                warnings.append(
                    f"{missed / shares.sum():.0%} of the mean of {node.id} comes from states that {draws:,} draws "
                    "seldom reach. Do not rely on it, on what follows from it, or on their Monte Carlo errors. Use "
                    "more draws, or observe each state in turn."
                )
    return tuple(warnings)


def _few_draws(draws: int, effective: float) -> str:
    reliable = effective >= RELIABLE_DRAWS
    verdict = "The estimates are weak." if reliable else "Do not rely on the result or on its Monte Carlo errors."
    if effective > 0.5 * draws:
        return f"Only {draws:,} draws were made. {verdict} Use more draws."
    return (
        f"The evidence is so unlike what the network expects that there are only {effective:,.0f} effective draws "
        f"of {draws:,}. {verdict} Check the evidence, or use more draws."
    )
