"""The posterior of a network: exact for the discrete nodes, and by Monte Carlo for the rest."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral

import numpy as np

from bbn_sr.engine.discrete.elimination import Factor
from bbn_sr.engine.discrete.factors import DiscretePart
from bbn_sr.engine.discrete.parents import parent_posteriors
from bbn_sr.engine.discrete.posterior import ExactPosterior, solve
from bbn_sr.engine.model.distributions import Array, Constant, Distribution
from bbn_sr.engine.model.evidence import Evidence, root_distribution
from bbn_sr.engine.model.network import BandNode, DiscreteNode, FormulaNode, Network, QuantityNode
from bbn_sr.engine.model.tables import check_complete
from bbn_sr.engine.sampling.blocks import Plan
from bbn_sr.engine.sampling.runs import Likelihood, Run, Totals
from bbn_sr.engine.sampling.streams import find_streams
from bbn_sr.engine.sampling.summaries import Sample
from bbn_sr.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.limits import DEFAULT_DRAWS, DEFAULT_SEED, DRAWS, ENGINES
from bbn_sr.results import Probabilities, Quantity

# Left to itself, the engine draws until each kept node's mean has this relative standard error, and weighted draws are
# worth this many independent ones; but no more than the most.
_RELATIVE_ERROR = {False: 0.004, True: 0.008}
_EFFECTIVE_DRAWS = 4_000
_MOST_DRAWS = 2_000_000
_FEW_EFFECTIVE_DRAWS = 1_000
RELIABLE_DRAWS = 100  # with fewer effective draws than this, even the Monte Carlo errors mean nothing
# A state is seldom drawn if it comes up fewer than so many times. It matters if it carries this share of a mean.
_SELDOM, _NOTABLE_SHARE = 10, 0.02


class NoDrawFits(InputError):
    """The evidence ruled out every draw."""


@dataclass(frozen=True)
class Settings:
    """With `draws` None, the engine takes the default, and more where that is too few."""

    draws: int | None = None
    seed: int = DEFAULT_SEED
    engine: str = ENGINES[0]

    def __post_init__(self) -> None:
        problems = Problems()
        if self.draws is not None and not (_is_integer(self.draws) and 1 <= self.draws <= DRAWS):
            problems.add("draws", f"{quote(self.draws)} must be a whole number from 1 to the limit of {DRAWS:,}.")
        if not (_is_integer(self.seed) and self.seed >= 0):
            problems.add("seed", f"{quote(self.seed)} must be a whole number, 0 or more.")
        if self.engine not in ENGINES:
            hint = suggest(self.engine, ENGINES)
            problems.add("engine", f"{quote(self.engine)} is not an engine. Use {listing(ENGINES)}.{hint}")
        problems.check()


def _is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


@dataclass(frozen=True)
class Posterior:
    """`draws` is 0 where nothing had to be drawn. `log_evidence` is the log of the probability of the evidence."""

    nodes: Mapping[str, Quantity | Probabilities]
    log_evidence: float
    warnings: tuple[str, ...] = ()
    draws: int = 0
    effective_draws: float = 0.0
    weighted: bool = False
    sample: Sample = field(default_factory=lambda: Sample({}))

    def quantity(self, name: str) -> Quantity:
        node = self.nodes[name]
        assert isinstance(node, Quantity)
        return node

    def probabilities(self, name: str) -> Mapping[str, float]:
        node = self.nodes[name]
        assert isinstance(node, Probabilities)
        return node.probabilities


def infer(
    network: Network,
    evidence: Evidence,
    settings: Settings,
    *,
    wanted: Collection[str] | None = None,
    keep: Collection[str] = (),
    likelihood: Likelihood | None = None,
) -> Posterior:
    """Summaries of the `wanted` nodes (by default all), and the draws of those in `keep`.

    Only those nodes, the observed ones and their ancestors are drawn.
    """
    check_complete(network)
    asked = set(network.nodes if wanted is None else wanted) | set(keep)
    relevant = network.with_ancestors([*asked, *evidence.values, *([likelihood.node] if likelihood else [])])
    roots = root_distributions(network, evidence, relevant)
    part = DiscretePart(network, evidence)
    # A number is drawn within its band, so the band is needed even where nobody asked for it.
    relevant |= {band for band in part.bands if network.nodes[band].parents[0] in relevant}
    fixed = {name: prior.value for name, prior in roots.items() if isinstance(prior, Constant)}
    # A root that nothing depends on needs no draws.
    plain = {name for name in roots if name in fixed or not (network.graph.out_degree(name) or name in keep)}
    exact = {name for name in relevant if isinstance(network.nodes[name], DiscreteNode) or name in part.bands}
    drawn = relevant - plain - exact
    used = {*keep, *(parent for name in drawn for parent in network.nodes[name].parents)}
    used |= {band for band in part.bands if network.nodes[band].parents[0] in drawn}
    observed = {name for name in drawn if name in evidence.values and name not in roots}
    streams = find_streams(network, evidence, drawn)
    weighted = bool(observed or likelihood)

    discrete = solve(part, settings.engine, wanted=() if weighted else asked, joint=used & exact)
    nodes: dict[str, Quantity | Probabilities] = {name: roots[name].summary() for name in plain}
    warnings = (*network.notices, *_range_warnings(network, roots), *discrete.warnings)
    if not drawn and not keep:
        nodes |= {name: _probabilities(network, name, p) for name, p in discrete.marginals.items()}
        return Posterior(_in_order(network, nodes, asked), discrete.log_evidence, warnings)

    order = [name for name in network.order if name in drawn or name in used]
    plan = Plan(part, discrete.joints, order, fixed, observed, weighted)
    run = Run(plan, streams, settings.seed, [name for name in order if name in drawn & asked], keep, likelihood)
    totals = _run_until_precise(run, settings, keep, weighted)
    if totals is None:
        names = [name for name in order if name in observed] or list(evidence.values)
        what = " with ".join(["{}"] * bool(names) + [likelihood.title] if likelihood else ["{}"])
        message = f"The evidence is impossible, or too improbable to use: none of {run.draws:,} draws allows {what}."
        raise NoDrawFits(evidence.error(names, message).problems)
    effective = totals.effective_draws
    nodes |= {name: tally.quantity(totals.group_weights) for name, tally in totals.numbers.items()}
    nodes |= _state_posteriors(part, discrete, totals, asked, weighted)
    for name in (name for name in order if name in totals.states and name not in observed):
        if _is_random(network, name, fixed):
            nodes[name], seldom = _drawn_band(network, name, totals.states[name], effective)
            warnings += seldom
    if effective < _FEW_EFFECTIVE_DRAWS:
        warnings += (_few_draws(run.draws, effective),)
    elif not weighted:  # a weighted run draws every state often
        warnings += _rare_state_warnings(part, [name for name in order if name in drawn], exact, run.draws)
    log_evidence = discrete.log_evidence + totals.log_scale + math.log(totals.weight / run.draws)
    in_order = _in_order(network, nodes, asked)
    return Posterior(in_order, log_evidence, warnings, run.draws, effective, weighted, run.sample())


def root_distributions(network: Network, evidence: Evidence, among: Collection[str]) -> dict[str, Distribution]:
    """The distribution of each quantity without parents. Reports all that are missing together."""
    problems, roots = Problems(), {}
    for node in network.nodes.values():
        if isinstance(node, QuantityNode) and not node.parents and node.id in among:
            with problems.at():
                roots[node.id] = root_distribution(node, evidence)
    problems.check()
    return roots


def _run_until_precise(run: Run, settings: Settings, keep: Collection[str], weighted: bool) -> Totals | None:
    run.extend(settings.draws or DEFAULT_DRAWS)
    while settings.draws is None and run.draws < _MOST_DRAWS:
        shortfall = 5.0
        if totals := run.totals:
            means = [totals.numbers[name].quantity(totals.group_weights) for name in keep if name in totals.numbers]
            errors = [(item.mc_error / item.mean / _RELATIVE_ERROR[weighted]) ** 2 for item in means if item.mean]
            shortfall = max([_EFFECTIVE_DRAWS / max(totals.effective_draws, 1), *errors])
        if shortfall <= 1:
            break
        blocks = math.ceil(run.draws * (min(1.1 * shortfall, 5) - 1) / (2 * run.block_draws)) * 2
        run.extend(min(blocks * run.block_draws, _MOST_DRAWS - run.draws))
    return run.totals


def _state_posteriors(
    part: DiscretePart, discrete: ExactPosterior, totals: Totals, asked: Collection[str], weighted: bool
) -> dict[str, Probabilities]:
    marginals, sampled = discrete.marginals, {name for name in totals.states if isinstance(name, str)}
    if weighted:
        # What the weights did to the drawn states is a likelihood on them, which reaches the other nodes exactly.
        extra = []
        for index, joint in enumerate(discrete.joints):
            after = totals.states[index].reshape(joint.probabilities.shape)
            with np.errstate(divide="ignore", invalid="ignore"):
                log = np.where(after > 0, np.log(after) - np.log(joint.probabilities), -np.inf)
            extra.append(Factor(joint.names, log[None]))
        marginals = solve(part, wanted=asked, extra=extra).marginals
        drawn = {name for joint in discrete.joints for name in joint.names}
        sampled |= {name for item in part.components if not drawn.isdisjoint(item.tables) for name in item.tables}
    marginals = marginals | {name: weights for name, weights in totals.states.items() if isinstance(name, str)}
    return {
        name: _probabilities(part.network, name, p, totals.effective_draws if name in sampled else math.inf)
        for name, p in marginals.items()
    }


def _probabilities(network: Network, name: str, weights: Array, draws: float = math.inf) -> Probabilities:
    shares = (weights / weights.sum()).tolist()
    error = math.sqrt(max(p * (1 - p) for p in shares) / max(draws, 1))
    return Probabilities(dict(zip(network.states(name), shares, strict=True)), error)


def _is_random(network: Network, name: str, fixed: Collection[str]) -> bool:
    sources = network.with_ancestors([name]).difference(fixed)
    return not all(isinstance(network.nodes[source], FormulaNode | BandNode) for source in sources)


def _drawn_band(network: Network, name: str, weights: Array, draws: float) -> tuple[Probabilities, tuple[str, ...]]:
    """A state that was never drawn is not known to be impossible."""
    found = _probabilities(network, name, weights, draws)
    seldom = [state for state, chance in found.probabilities.items() if chance * draws < _SELDOM]
    warning = (
        f"{name} was {listing(seldom)} in fewer than {_SELDOM} draws. Such a probability is only known to be under "
        f"about {min(2 * _SELDOM / max(draws, 1), 1):.1g}, even where it is shown as 0. More draws would tell."
    )
    return replace(found, mc_error=max(found.mc_error, 1 / max(draws, 2))), (warning,) * bool(seldom)


def _in_order(
    network: Network, nodes: Mapping[str, Quantity | Probabilities], asked: Collection[str]
) -> dict[str, Quantity | Probabilities]:
    return {name: nodes[name] for name in network.nodes if name in asked}


def _range_warnings(network: Network, roots: Mapping[str, Distribution]) -> list[str]:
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
            if (missed := shares[chances * draws < _SELDOM].sum()) > _NOTABLE_SHARE * shares.sum():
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
        f"The evidence is so unlike what the network expects that the effective sample is only {effective:,.0f} of "
        f"{draws:,} draws. {verdict} Check the evidence, or use more draws."
    )
