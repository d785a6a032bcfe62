"""Each assessor's own result, and how far each disagreement moves the mixed one.

The mixed mean PFD is sum(w_a m_a), over the assessors a, with their weights w after the counts and tests and their own
means m. If all adopt one rating of an item, the likelihood of that activity's quality q is multiplied by a ratio
r_a(q): that of the new rating over that of the assessor's own. So nothing need be solved again:

    new mean = sum(w_a m_a (B_a . r_a) / (R_a . r_a)) / sum(w_a (P_a . r_a) / (R_a . r_a))

R_a is the distribution of q given the ratings alone, P_a given all the evidence, and B_a that weighted by the PFD.
With earlier parts these are the new work's means, and the others' factor 1 - PFD stays as it is. Any other item, such
as a quality, is solved afresh. So is every item if a failure links the parts.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.progress import report_progress
from bbn_sr.core.results import Record
from bbn_sr.engine.discrete.factors import likelihood_weights
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.evidence import Evidence, Value
from bbn_sr.engine.model.network import DiscreteNode
from bbn_sr.engine.partition import Likelihood
from bbn_sr.engine.posterior import Posterior, Settings
from bbn_sr.numerics.arrays import Array
from bbn_sr.project.assumed_network import lower_rating
from bbn_sr.project.outcome import PlannedOutcome, Solved, SolvedWhole, outcome_of, solve_project
from bbn_sr.project.pfd.failure_models import failure_model_of, residual_node, tests_likelihood
from bbn_sr.project.project import Project
from bbn_sr.project.records.assessors import RIGHT_ASSESSOR, accounts_of, disputed_items, with_ratings


@dataclass(frozen=True)
class Disagreement(Record):
    """An `item` with the `ratings` that were given, by assessor.

    `effect` is the most that the mean PFD moves, as a share of it, if all adopt one of them. `effects` has that share
    for each assessor's rating, with its sign.
    """

    item: str
    ratings: Mapping[str, Value]
    effect: float
    effects: Mapping[str, float]


@dataclass(frozen=True)
class AssessorResults:
    """Each one's outcome, the `weights` that counts and tests leave them, and their disagreements, largest first."""

    outcomes: Mapping[str, PlannedOutcome] | None = None
    weights: Mapping[str, float] | None = None
    disagreements: tuple[Disagreement, ...] | None = None


def compare_assessors(project: Project, mixed: Solved, settings: Settings) -> AssessorResults:
    """`mixed` is the project as it was solved, with the posterior of RIGHT_ASSESSOR."""
    if not project.assessors:
        return AssessorResults()
    if not project.disputed:
        names = project.assessors
        return AssessorResults(dict.fromkeys(names, mixed.outcome), dict.fromkeys(names, 1 / len(names)), ())
    settings = replace(settings, engine="numpy")
    given = {item: _ratings_of(project, item) for item in disputed_items(project)}
    given = {item: ratings for item, ratings in given.items() if len(_distinct(ratings.values())) > 1}
    is_linked = isinstance(mixed, SolvedWhole) and mixed.program.whole.is_linked(0)
    plain = {item: node for item in given if not is_linked and (node := _plain_rating(project, item))}
    qualities = sorted({node.parents[0] for node in plain.values()})
    accounts = {name: _Account(account, qualities, settings) for name, account in accounts_of(project).items()}
    weights = mixed.posterior.probabilities(RIGHT_ASSESSOR)
    disagreements = []
    for index, (item, ratings) in enumerate(given.items()):
        report_progress("Disagreements", index, len(given))
        options = _distinct(ratings.values())
        if item in plain:
            changes = [_change(plain[item], option, project, accounts, weights) for option in options]
        else:
            changes = [_solved_change(project, item, option, mixed, settings) for option in options]
        by_name = {name: changes[options.index(rating)] for name, rating in ratings.items()}
        disagreements.append(Disagreement(item, ratings, max(map(abs, changes)), by_name))
    outcomes = {name: account.outcome for name, account in accounts.items()}
    return AssessorResults(outcomes, weights, tuple(sorted(disagreements, key=lambda found: -round(found.effect, 9))))


def _ratings_of(project: Project, item: str) -> dict[str, Value]:
    return {name: ratings[item] for name, ratings in project.assessors.items() if item in ratings}


def _distinct(ratings: Iterable[Value]) -> list[Value]:
    found: list[Value] = []
    for rating in ratings:
        if rating not in found:
            found.append(rating)
    return found


def _plain_rating(project: Project, item: str) -> DiscreteNode | None:
    """The node, if it tells of one quality and of nothing else, and rules none of its states out."""
    network, node = project.network, project.network.nodes[item]
    if not isinstance(node, DiscreteNode) or node.role != "rating" or len(node.parents) != 1:
        return None
    quality = node.parents[0]
    # One whose quality was filled in would, by adopting a rating, have rated the activity and lose that quality.
    lacking = [name for name, own in project.assessors.items() if quality not in own]
    is_filled_in = any(quality in project.derived or quality in project.disputed[name] for name in lacking)
    is_plain = isinstance(network.nodes[quality], DiscreteNode) and not network.children[item]
    return node if is_plain and not is_filled_in and node.table.all() else None


class _Account:
    """One assessor's project, solved. `before`, `after` and `by_pfd` hold R, P and B of the `qualities`.

    `own_mean` is the mean PFD without any earlier parts.
    """

    def __init__(self, project: Project, qualities: list[str], settings: Settings) -> None:
        solved = solve_project(project, settings, qualities)
        self.outcome, self.after, assumed = solved.outcome, solved.posterior, solved.project
        network, self.evidence = assumed.network, assumed.evidence
        if not qualities:
            return
        tests, model = tests_likelihood(assumed), failure_model_of(assumed)
        self.own_mean = Solved(replace(assumed, goal=None), self.after, settings).outcome.mean_pfd

        def weighted_by_pfd(defects: Array) -> Array:
            with np.errstate(divide="ignore"):
                return np.log(model.mean_pfd(np.maximum(defects, 0))) + (tests.log(defects) if tests else 0)

        likelihood = Likelihood(residual_node(assumed), weighted_by_pfd)
        self.by_pfd = infer(network, self.evidence, settings, wanted=qualities, likelihood=likelihood, like=self.after)
        self.before = infer(network, self.evidence.without(network.whole_numbers), settings, wanted=qualities)


def _change(
    node: DiscreteNode, rating: Value, project: Project, accounts: Mapping[str, _Account], weights: Mapping[str, float]
) -> float:
    """The share by which the mean PFD moves if all adopt the rating, by the formula above."""
    if steps := int(project.assumed.get("ratings_lower", 0)):
        rating = lower_rating(project, node, rating, steps)
    adopted = node.table @ likelihood_weights(node, Evidence({node.id: rating}))

    def chances(posterior: Posterior) -> Array:
        return np.array(list(posterior.probabilities(node.parents[0]).values()))

    whole = mean = new_total = new_weight = 0.0
    for name, account in accounts.items():
        ratio = adopted / (node.table @ likelihood_weights(node, account.evidence))
        weight = weights[name] / (chances(account.before) @ ratio)
        whole += weights[name] * account.outcome.mean_pfd
        mean += weights[name] * account.own_mean
        new_total += weight * account.own_mean * (chances(account.by_pfd) @ ratio)
        new_weight += weight * (chances(account.after) @ ratio)
    others_pass = (1 - whole) / (1 - mean)  # 1 without earlier parts
    return float((new_total / new_weight - mean) * others_pass / whole) if whole else 0.0


def _solved_change(project: Project, item: str, rating: Value, mixed: Solved, settings: Settings) -> float:
    own = {name: {**ratings, item: rating} for name, ratings in project.assessors.items()}
    agreed = replace(with_ratings(project, own, project.observations), goal=None)
    try:
        mean = outcome_of(agreed, settings).mean_pfd
    except InputError:  # the other evidence rules that rating out
        return 0.0
    return mean / mixed.outcome.mean_pfd - 1 if mixed.outcome.mean_pfd else 0.0


def verdict_cautions(results: AssessorResults) -> list[str]:
    """A sentence if the goal is met by some assessors' ratings and not by the others'."""
    plans = {name: outcome.plan for name, outcome in (results.outcomes or {}).items() if outcome.plan}
    met = [name for name, plan in plans.items() if plan.tests_needed == 0]
    failed = [f"{name} ({min(plan.confidence_now, 0.999):.1%})" for name, plan in plans.items() if name not in met]
    if not (met and failed):
        return []
    return [
        f"The assessors differ on the verdict. The goal is met by the ratings of {listing(met, 'and', 20)}, but the "
        f"confidence is too low by those of {listing(failed, 'and', 20)}."
    ]
