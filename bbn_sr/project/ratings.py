"""Which states of a rating or quality are the better ones, and whether a better rating gives a better result."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.core.limits import MONTE_CARLO
from bbn_sr.core.values import fold
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.inference import carry_exactly, infer
from bbn_sr.engine.model.network import DiscreteNode
from bbn_sr.engine.partition import Likelihood, Partition
from bbn_sr.engine.posterior import RELIABLE_DRAWS, Posterior, Settings
from bbn_sr.engine.sampling.estimates import NoDrawFits
from bbn_sr.numerics.arrays import Array
from bbn_sr.project.project import Project

_DRAWS = 20_000
_NOTABLE = 0.005  # a rise of the mean residual defects, as a share of it


@lru_cache(maxsize=64)
def named_best_first(states: tuple[str, ...]) -> bool | None:
    """Whether the states run from High to Low. None where their names do not say."""
    names = [fold(state) for state in states]
    return names.index("high") < names.index("low") if "high" in names and "low" in names else None


def best_first(project: Project, node: DiscreteNode) -> Sequence[str]:
    """A rating's or quality's states from the best down. Where their names do not say which end that is, the tables do.

    The better end of a quality has the fewer residual defects, and that of a rating points to the better quality.
    """
    forwards, network = named_best_first(node.states), project.network
    parents = [network.nodes[name] for name in node.parents]
    if forwards is None and node.role == "rating" and len(parents) == 1 and isinstance(parents[0], DiscreteNode):
        order = best_first(project, parents[0])
        best, worst = parents[0].states.index(order[0]), parents[0].states.index(order[-1])
        forwards = bool((node.table[best] - node.table[worst]) @ np.arange(len(node.states)) <= 0)
    elif forwards is None:
        found = [name for name in project.evidence.values if network.states(name) or name in project.counts]
        plain = replace(project, evidence=project.evidence.without(found))
        effects = _effects(plain, [node.id], Settings(), project.output("residual_defects"), None)
        means = effects[node.id].means[effects[node.id].chances > 0] if effects else np.zeros(1)
        forwards = bool(means[0] <= means[-1])
    return node.states if forwards else node.states[::-1]


@dataclass(frozen=True)
class _Effect:
    """The `chances` of a node's states, and the mean residual defects in each, over their mean in all."""

    chances: Array
    means: Array
    notable: float


def _effects(
    project: Project,
    names: Sequence[str],
    settings: Settings,
    residual: str,
    tests: Likelihood | None,
    known: Posterior | None = None,
) -> dict[str, _Effect]:
    """Weighting by the residual defects multiplies each state's probability by their mean in that state."""

    def plain(defects: Array) -> Array:
        return tests.log(defects) if tests else np.zeros(defects.shape)

    def biased(defects: Array) -> Array:
        with np.errstate(divide="ignore"):
            return plain(defects) + np.log(np.maximum(defects, 0))

    def chances(posterior: Posterior, name: str) -> Array:
        return np.array(list(posterior.probabilities(name).values()))

    network, evidence = project.network, project.evidence
    both: list[Posterior] = []
    if settings.method != MONTE_CARLO and not (known and known.method == MONTE_CARLO):
        with suppress(NotExact):
            own = Settings(engine="numpy", method=settings.method)
            known = known or carry_exactly(Partition(network, evidence, names, [residual], tests), own)
            if known.weighted_by_count:
                after = known.weighted_by_count()
                return {name: _effect(chances(known, name), after[name], _NOTABLE) for name in names if name in after}
    if not both:
        with suppress(NoDrawFits):  # the two runs make the same draws, so that their ratio has little noise
            own, logs = Settings(_DRAWS, settings.seed, "numpy", MONTE_CARLO), (plain, biased)
            both = [infer(network, evidence, own, wanted=names, likelihood=Likelihood(residual, log)) for log in logs]
    if not both or min(item.effective_draws for item in both) < 10 * RELIABLE_DRAWS:
        return {}
    pairs = {name: [chances(item, name) for item in both] for name in names}
    notable = max(_NOTABLE, 4 / math.sqrt(min(item.effective_draws for item in both)))  # above the noise of draws
    return {name: _effect(now, then, notable) for name, (now, then) in pairs.items()}


def _effect(chances: Array, weighted: Array, notable: float) -> _Effect:
    return _Effect(chances, weighted / np.maximum(chances, 1e-300), notable)


def reversal_warnings(
    project: Project, settings: Settings, residual: str, tests: Likelihood | None, posterior: Posterior | None = None
) -> list[str]:
    """Where a better rating than this project's would give more residual defects, and why.

    The project's `posterior` saves some work.
    """
    network = project.network
    rated = _ratings_by_quality(project)
    effects = _effects(project, list(rated), settings, residual, tests, posterior) if rated else {}
    rises: dict[bool, dict[str, float]] = {True: {}, False: {}}  # by whether the rating points to a better quality
    for name, effect in effects.items():
        quality = network.nodes[name]
        assert isinstance(quality, DiscreteNode)
        ranks = np.argsort([quality.states.index(state) for state in best_first(project, quality)])
        for node in rated[name]:
            for is_better, rise in _rises(node, str(project.evidence.values[node.id]), effect, ranks):
                rises[is_better][node.id] = max(rises[is_better].get(node.id, 0), rise)
    by_quality = (
        "With the defects found and the tests held as they are, better work in one place puts more of them down to "
        "other causes, which can leave more behind."
        if project.counts or project.tests
        else "By the tables in use, a better quality of that activity leaves more defects."
    )
    by_tables = "By the tables in use, that rating is a sign of a worse quality than the present one."
    return [_reversal(rises[better], why) for better, why in ((True, by_quality), (False, by_tables)) if rises[better]]


def _ratings_by_quality(project: Project) -> dict[str, list[DiscreteNode]]:
    """The ratings that have one state, and bear on nothing but one quality."""
    network = project.network
    rated: dict[str, list[DiscreteNode]] = {}
    for node in network.with_role("rating"):
        alone = len(node.parents) == 1 and not network.children[node.id]
        if alone and isinstance(node, DiscreteNode) and isinstance(project.evidence.values.get(node.id), str):
            rated.setdefault(node.parents[0], []).append(node)
    return {name: nodes for name, nodes in rated.items() if isinstance(network.nodes[name], DiscreteNode)}


def _rises(node: DiscreteNode, rating: str, effect: _Effect, ranks: Array) -> Iterator[tuple[bool, float]]:
    """Each better rating that notably raises the defects: whether it points to a better quality, and the rise.

    `ranks` has the place of each of the quality's states, from the best down.
    """
    forwards = named_best_first(node.states)
    if forwards is None:
        forwards = (node.table[ranks.argmin()] - node.table[ranks.argmax()]) @ np.arange(len(node.states)) <= 0
    now = node.states.index(rating)
    without_it = effect.chances / np.maximum(node.table[:, now], 1e-300)
    for state in range(now) if forwards else range(now + 1, len(node.states)):
        after = without_it * node.table[:, state]
        total = after.sum()
        rise = after @ effect.means / total - 1 if total else 0.0
        if rise > effect.notable:
            yield bool(after @ ranks / total < effect.chances @ ranks), float(rise)


def _reversal(rises: Mapping[str, float], why: str) -> str:
    names = sorted(rises, key=lambda name: -rises[name])
    return (
        f"A better rating of {listing(names, 'or', most=4)} would give a worse result, by up to "
        f"{rises[names[0]]:.1%} of the residual defects. {why} That is no reason to do the work less well, or to rate "
        "it lower."
    )
