"""What to improve, and what to rate next."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx
import numpy as np

from bbn_sr.assessment.advise.fewest_changes import fewest_changes, floored
from bbn_sr.assessment.advise.improvements import Activity, Response, find_activities
from bbn_sr.assessment.advise.mixed import mixed_responses
from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.results import HIDDEN, OPTIONAL, Record, Result
from bbn_sr.engine.model.evidence import Evidence, Value, show_value
from bbn_sr.engine.model.network import DiscreteNode
from bbn_sr.engine.posterior import Settings
from bbn_sr.numerics.arrays import Array
from bbn_sr.project.assumed_network import as_assumed
from bbn_sr.project.assumptions import Assumed
from bbn_sr.project.borders import border_warnings
from bbn_sr.project.cautions import cautions_of
from bbn_sr.project.outcome import Estimate, Outcome, PlannedOutcome, solve_project
from bbn_sr.project.parts.results import PartOutcome, part_outcomes
from bbn_sr.project.project import Project
from bbn_sr.project.records.assessors import accounts_of, disputed_items, pooled_ratings
from bbn_sr.project.variants import Variants, compare, estimate

INDICATOR = (
    "A rating is an indicator of how well the work was done. The gain comes from doing the work better, not from "
    "changing the rating."
)
_ALL_ADOPT = (
    "The assessors differ. Each change is one that they all adopt, and a disputed item shows their ratings as weights. "
    "No whole activity is lifted while its ratings are disputed."
)
_ROUNDING = 1e-12  # a change below this share of the mean is none
_NOTABLE = 0.001


@dataclass(frozen=True, kw_only=True)
class Change(Outcome):
    """The project with one rating or quality raised `to` a state. `now` is None where nothing is known of it."""

    node: str
    now: Value | None
    to: str

    def to_dict(self) -> dict[str, Any]:
        return dict.fromkeys(("node", "now", "to")) | super().to_dict()


@dataclass(frozen=True, kw_only=True)
class Lift(Outcome):
    """The fewest `ratings` to raise so that the quality `node` is `to` or better, with this `probability`.

    `now` is its median state, and `probability_now` that of `to` or better as things are.
    """

    node: str
    now: str
    to: str
    ratings: Mapping[str, str]
    probability_now: float
    probability: float

    def to_dict(self) -> dict[str, Any]:
        return dict.fromkeys(("node", "now", "to", "ratings")) | super().to_dict()


@dataclass(frozen=True, kw_only=True)
class Prospect(Outcome):
    """The project if a rating should come out in one way, and the probability that it does."""

    probability: float


@dataclass(frozen=True, kw_only=True)
class Unrated(Record):
    """`spread` has, for each output, the standard deviation of its mean over the `outcomes` of rating the node."""

    node: str
    spread: Mapping[str, float]
    outcomes: Mapping[str, Prospect]


@dataclass(frozen=True, kw_only=True)
class Advice(Result):
    """Single `changes`, the `lifts` of whole activities, and the attributes to `rate_next`: each the best first.

    `method` says how the counts were solved. `exact` says whether the means of the residual defects are free of Monte
    Carlo error, as they can be by either method. `assumed` and `cautions` are those of `Assessment`. Reports also read
    the `subject` that was advised on, and the number of `draws_made`.

    With earlier `parts`, the changes are to the new work, and their figures are of the whole.

    `note` says that a gain comes from better work, not from a changed rating.
    """

    view = "assessment.advise.view"

    project: str
    file: str
    model: str
    residual_defects: Estimate
    pfd: Estimate | None = field(default=None, metadata=OPTIONAL)
    failure_rate: Estimate | None = field(default=None, metadata=OPTIONAL)
    method: str
    exact: bool
    assumed: Assumed
    uncalibrated: PlannedOutcome | None = field(default=None, metadata=OPTIONAL)
    without_credit: PlannedOutcome | None = field(default=None, metadata=OPTIONAL)
    parts: tuple[PartOutcome, ...] | None = field(default=None, metadata=OPTIONAL)
    cautions: tuple[str, ...]
    changes: tuple[Change, ...]
    lifts: tuple[Lift, ...]
    rate_next: tuple[Unrated, ...]
    note: str = INDICATOR
    subject: Project = field(metadata=HIDDEN, repr=False, compare=False)
    draws_made: int = field(metadata=HIDDEN, repr=False)

    @property
    def as_outcome(self) -> Outcome:
        return Outcome(residual_defects=self.residual_defects, pfd=self.pfd, failure_rate=self.failure_rate)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"node": item.node, "now": item.now and show_value(item.now), "to": item.to} | item.flat()
            for item in self.changes
        ]


def advise_project(project: Project, settings: Settings) -> Advice:
    """Each figure is what an assessment gives with that evidence changed, and all other evidence as it is."""
    accounts = [as_assumed(account) for account in accounts_of(project).values() or [project]]
    given, project = project, accounts[0]
    if not (activities := find_activities(project)):
        raise InputError(
            f"The network {project.network.name} has nothing to advise on. Give the discrete nodes that can be "
            "improved the role quality or rating, as sdlc does.",
            project.file,
        )
    written = _as_written(given, project)
    steps = int(given.assumed.get("ratings_lower", 0))
    if given.disputed:
        variants, responses = mixed_responses(accounts, activities, written, steps, settings)
    else:
        variants, responses = _responses(project, activities, written, steps, settings)
    disputed = set(disputed_items(given))
    settled = [item for item in responses if disputed.isdisjoint(node.id for node in (item.node, *item.ratings))]
    advisor = _Advisor(replace(project, evidence=written), variants)
    changes = [change for response in responses for change in advisor.changes(response)]
    lifts = [lift for response in settled if (lift := advisor.lift(response))]
    unrated = [item for response in responses for item in advisor.unrated(response)]
    base: dict[str, Any] = {name: estimate(means[0]) for name, means in variants.outputs.items()}
    cautions = cautions_of(given, settings, base["pfd"].mean if "pfd" in base else None)
    return Advice(
        project=project.name,
        file=project.file,
        model=project.network.name,
        **base,
        method=variants.method,
        exact=variants.exact,
        assumed=cautions.assumed,
        uncalibrated=cautions.uncalibrated,
        without_credit=cautions.without_credit,
        parts=part_outcomes(given, solve_project(given, settings)) if given.builds_on else None,
        cautions=cautions.sentences,
        exclusion=cautions.exclusion,
        changes=tuple(sorted(filter(_is_gain, changes), key=_rank)),
        lifts=tuple(sorted(filter(_is_gain, lifts), key=_rank)),
        rate_next=tuple(sorted(unrated, key=lambda item: [-spread for spread in item.spread.values()])),
        warnings=(
            *variants.warnings,
            *(border_warnings(given, settings) if "pfd" in base else ()),
            *_held_warning(project),
            *[_ALL_ADOPT] * bool(disputed),
            *_shifted_warning(cautions.assumed),
            *_loss_warning([*changes, *lifts]),
        ),
        subject=given,
        draws_made=variants.draws,
    )


def _as_written(given: Project, assumed: Project) -> Evidence:
    """The changes are to the ratings as they are written, or else as an assumption has filled them in."""
    rated = {name: value for name, value in given.evidence.values.items() if given.network.states(name)}
    kept = {name: rated[name] for name in rated.keys() & assumed.evidence.values.keys()}
    return assumed.evidence.with_values(kept | pooled_ratings(given))


def _responses(
    project: Project, activities: Sequence[Activity], written: Evidence, steps: int, settings: Settings
) -> tuple[Variants, list[Response]]:
    variants = compare([project, *(item for activity in activities for item in activity.variants(project))], settings)
    ends = np.cumsum([1, *(len(activity.node.states) for activity in activities)])
    return variants, [
        Response(activity, written, project, steps, variants, slice(*ends[index : index + 2]))
        for index, activity in enumerate(activities)
    ]


def _effect(outcome: Outcome) -> Estimate | None:
    """The first output that moves at all."""
    return next((value for value in outcome.outputs.values() if value.change), None)


def _is_gain(outcome: Outcome) -> bool:
    effect = _effect(outcome)
    return effect is not None and (effect.change or 0) < -2 * (effect.change_mc_error or 0)


def _rank(outcome: Outcome) -> list[float]:
    return [value.change or 0 for value in outcome.outputs.values()]


class _Advisor:
    def __init__(self, project: Project, variants: Variants) -> None:
        self.network, self.seen = project.network, project.evidence.values
        self.base = {name: means[0] for name, means in variants.outputs.items()}
        residual = project.output("residual_defects")
        relevant = self.network.graph.subgraph(self.network.with_ancestors([residual, *self.seen]))
        self.linked = nx.node_connected_component(relevant.to_undirected(), residual)

    def outcome(self, response: Response, changes: Mapping[str, str]) -> dict[str, Any]:
        means = response.means(changes)
        moved = {name: abs(means[name][0] - base[0]) > _ROUNDING * abs(base[0]) for name, base in self.base.items()}
        # These could then differ by Monte Carlo error alone.
        if not moved["residual_defects"] or self.linked.isdisjoint(self.network.with_ancestors([response.node.id])):
            moved["residual_defects"] = moved["pfd"] = False
        return {name: estimate(means[name] if moved[name] else base, base) for name, base in self.base.items()}

    def changes(self, response: Response) -> Iterator[Change]:
        activity = response.node
        nodes = [rating for rating in response.ratings if rating.id in self.seen]
        above = self.network.with_ancestors([activity.id])
        unknown = activity.role == "quality" and not nodes and not any(map(self.is_rated, above))
        if (
            activity.role in ("quality", "rating")
            and not activity.refuse_evidence
            and (activity.id in self.seen or unknown)
        ):
            nodes.append(activity)
        for node in nodes:
            for state in response.better_states(node):
                if response.posterior({node.id: state}).any():
                    outcome = self.outcome(response, {node.id: state})
                    yield Change(node=node.id, now=self.seen.get(node.id), to=state, **outcome)

    def is_rated(self, name: str) -> bool:
        return name in self.seen and self.network.nodes[name].role == "rating"

    def lift(self, response: Response) -> Lift | None:
        states, order = response.node.states, response.best_first(response.node)
        rated = [rating for rating in response.ratings if rating.id in self.seen]
        now = response.posterior({})
        median = int(np.searchsorted(np.cumsum(now[[states.index(state) for state in order]]), 0.5, side="right"))
        if not rated or not 0 < median < len(order) or isinstance(self.seen.get(response.node.id), str):
            return None
        better = np.isin(states, order[:median])
        # What was rated is raised before anything else is asked for, and by one step if no more changes are needed.
        for nodes in (rated, response.ratings):
            sets = [found for most in (1, None) if (found := _lifting(response, nodes, better, most))]
            if sets and (probability := float(response.posterior(ratings := min(sets, key=len))[better].sum())) > 0.5:
                return Lift(
                    node=response.node.id,
                    now=order[median],
                    to=order[median - 1],
                    ratings=ratings,
                    probability_now=float(now[better].sum()),
                    probability=probability,
                    **self.outcome(response, ratings),
                )
        return None

    def unrated(self, response: Response) -> Iterator[Unrated]:
        now = response.posterior({})
        for node in (response.node, *response.ratings):
            if node.role != "rating" or node.id in self.seen or node.refuse_evidence:
                continue
            chances = now if node is response.node else now @ node.table
            outcomes = {
                state: Prospect(probability=chance, **self.outcome(response, {node.id: state}))
                for state, chance in zip(node.states, chances.tolist(), strict=True)
                if chance > 0
            }
            spread = {
                name: math.sqrt(sum(p.probability * (p.outputs[name].change or 0) ** 2 for p in outcomes.values()))
                for name in next(iter(outcomes.values())).outputs
            }
            if any(spread.values()):
                yield Unrated(node=node.id, spread=spread, outcomes=outcomes)


def _lifting(
    response: Response, nodes: Sequence[DiscreteNode], better: Array, most: int | None
) -> dict[str, str] | None:
    """The fewest changes of these ratings, each by at `most` so many steps."""
    steps, log = {}, floored(response.log_posterior(dict.fromkeys(node.id for node in nodes))[:, 0])
    for node in nodes:
        now = floored(response.logs_now[node.id])
        log = log + now
        states = response.better_states(node)[:most]
        steps[node.id] = {state: floored(response.log_likelihood(node.id, state)) - now for state in states}
    return fewest_changes(log, better, steps)


def _held_warning(project: Project) -> list[str]:
    held = []
    if project.counts:
        held.append("the counts of defects")
    if project.tests:
        held.append("the test results")
    if project.unfixed_defects or project.service:
        held.append("what is known of unfixed defects and of service")
    if not held:
        return []
    return [
        f"Each change is assessed with {listing(held, 'and')} held as they are. Work that is done again would find "
        "further defects and change the software: assess the project again then."
    ]


def _shifted_warning(assumed: Assumed) -> list[str]:
    warnings = []
    if "ratings_lower" in assumed:
        warnings.append("Each change is to a rating as the evidence has it. The assumption then lowers that one too.")
    if "unrated" in assumed:
        warnings.append("An attribute that the evidence leaves blank is changed from the rating assumed for it.")
    return warnings


def _loss_warning(outcomes: Sequence[Change | Lift]) -> list[str]:
    def is_loss(effect: Estimate | None) -> bool:
        return effect is not None and (effect.change or 0) > max(
            3 * (effect.change_mc_error or 0), _NOTABLE * effect.mean
        )

    raised = [item for item in outcomes if isinstance(item.now, str)]  # what is in doubt may be better already
    if not (nodes := list(dict.fromkeys(item.node for item in raised if is_loss(_effect(item))))):
        return []
    return [
        f"By the tables in use, some better states of {listing(nodes, 'and', most=4)} give a worse result, and those "
        "changes are not listed. That is no reason to do the work less well."
    ]
