"""What a project's result rests on: the result under each challenge, and without each piece of evidence."""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import AUTO, EXACT, MONTE_CARLO
from bbn_sr.core.progress import report_progress
from bbn_sr.core.results import HIDDEN, OPTIONAL, Result
from bbn_sr.engine.inference import CannotBeExact
from bbn_sr.engine.posterior import Settings
from bbn_sr.methods.demands.testing import further_tests
from bbn_sr.project.assessment import Assessment, assess_project
from bbn_sr.project.assumed_network import not_applicable
from bbn_sr.project.assumptions import ASSUMPTIONS, Assumed, Challenge, show_assumed
from bbn_sr.project.cautions import ClaimLimit
from bbn_sr.project.linked import LINKS as USUAL_LINKS
from bbn_sr.project.outcome import PlannedOutcome, check_reliable, outcome_of
from bbn_sr.project.parts.credit import without_credit
from bbn_sr.project.parts.tree import all_parts, each_part, handed_down
from bbn_sr.project.project import Project
from bbn_sr.project.records.known_defects import with_all_rows

TOGETHER, RATINGS, COUNTS, TESTS = "together", "ratings", "counts", "tests"
LEAVE_OUT, SERVICE = "leave_out", "service"
LINKS, CREDIT = "links", "credit"
_NOTABLE, _DECISIVE = 1.05, 2  # factors by which a case is worse than the base


@dataclass(frozen=True, kw_only=True)
class Stress(Result):
    """The `base` result, the same under each of the `assumptions` challenged, and `without` each piece of evidence.

    `challenges` has the values that were tried, and `together` the names of those that were also tried all at once.
    `not_applicable` and `not_done` give the reason for each that has no outcome. `decides` names the case that weighs
    most, or is None. The `yardsticks` are `tests_alone` and `any_fault_sizes`.

    `without` may have `ratings` (with the qualities), `counts`, `tests`, each count by its node, `service`, `leave_out`
    (every row of the log counts) and `credit`.

    Reports also read the base's `assessment`.
    """

    view = "assessment.stress.view"

    project: str
    file: str
    model: str
    method: str
    assumed: Assumed
    base: PlannedOutcome
    assumptions: Mapping[str, PlannedOutcome]
    without: Mapping[str, PlannedOutcome]
    decides: str | None
    yardsticks: Mapping[str, int] | None = field(default=None, metadata=OPTIONAL)
    challenges: Mapping[str, Challenge] = field(repr=False)
    together: tuple[str, ...]
    not_applicable: Mapping[str, str]
    not_done: Mapping[str, str]
    claim_limit: ClaimLimit | None = field(default=None, metadata=OPTIONAL)
    uncalibrated: PlannedOutcome | None = field(default=None, metadata=OPTIONAL)
    cautions: tuple[str, ...]
    assessment: Assessment = field(metadata=HIDDEN, repr=False, compare=False)

    def _rows(self) -> list[dict[str, Any]]:
        cases = {"base": self.base, **self.assumptions, **{f"without {n}": own for n, own in self.without.items()}}
        return [{"case": name} | outcome.flat() for name, outcome in cases.items()]


def stress_project(project: Project, challenges: Mapping[str, Challenge], settings: Settings) -> Stress:
    assessment = assess_project(project, settings)
    check_reliable(assessment.effective_draws, project.file)
    base, not_done = assessment.outcome, {}
    is_usual = LINKS in challenges and challenges[LINKS].value == USUAL_LINKS
    known = {LINKS: assessment.with_links} if is_usual else {}  # the slowest case, which the assessment may have had

    def outcomes(cases: Mapping[str, Project]) -> dict[str, PlannedOutcome]:
        found = {}
        for index, (name, case) in enumerate(cases.items()):
            report_progress("Cases", index, len(cases))
            try:
                found[name] = known.get(name) or _like_base(name, case, settings, base)
            except InputError as error:
                if isinstance(error, CannotBeExact) and name != LINKS:
                    raise
                not_done[name] = error.problems[0].message
        return found

    reasons = _not_applicable(project, challenges)
    tried = {name: {name: own.value} for name, own in challenges.items() if name not in reasons}
    together = {name: challenges[name].value for name in tried if challenges[name].together}
    tried |= {TOGETHER: together} if len(together) > 1 else {}
    assumptions = outcomes({name: _challenged(project, own) for name, own in tried.items()})
    without = outcomes(dict(_left_out(project)))
    methods = {item.method for item in (base, *assumptions.values(), *without.values())}
    return Stress(
        project=project.name,
        file=project.file,
        model=project.network.name,
        method=EXACT if methods == {EXACT} else MONTE_CARLO,
        assumed=assessment.assumed,
        base=base,
        assumptions=assumptions,
        without=without,
        decides=TESTS
        if _failures_decide(project, base, without)
        else _decides(base, {**assumptions, **without}, project.counts),
        yardsticks=_yardsticks(project, base, _before_demands(project, base, without, settings)),
        challenges=dict(challenges),
        together=tuple(together) if TOGETHER in tried else (),
        not_applicable=reasons,
        not_done=not_done,
        claim_limit=assessment.claim_limit,
        uncalibrated=assessment.uncalibrated,
        cautions=assessment.cautions,
        exclusion=assessment.exclusion,
        warnings=assessment.warnings,
        assessment=assessment,
    )


def _challenged(project: Project, values: Assumed) -> Project:
    """A challenge reaches every part, and replaces no value that is as harsh already."""
    of_new_work = {name: value for name, value in values.items() if not _is_assumed(project, name, value)}
    return replace(project, assumed={**project.assumed, **of_new_work}, imposed={**project.imposed, **values})


def _is_assumed(project: Project, name: str, value: str | float) -> bool:
    return name in project.assumed and ASSUMPTIONS[name].is_as_harsh(project.assumed[name], value)


def _like_base(name: str, case: Project, settings: Settings, base: PlannedOutcome) -> PlannedOutcome:
    """Where the base is exact, so is a case that is a little larger. One with links is many times the work."""
    if settings.method == AUTO and base.method == EXACT and name != LINKS:
        with suppress(CannotBeExact):
            return outcome_of(case, replace(settings, method=EXACT))
    return outcome_of(case, settings)


def _not_applicable(project: Project, challenges: Mapping[str, Challenge]) -> dict[str, str]:
    values = {name: own.value for name, own in challenges.items()}
    found = not_applicable(replace(project, assumed=values), project.goal is not None)
    for name, assumption in ASSUMPTIONS.items():
        now, value = project.assumed.get(name, assumption.published), values.get(name)
        if value is None or value == assumption.published:
            found[name] = "the model has no challenge to it"
        elif name not in found and all(_is_assumed(part, name, value) for part in all_parts(handed_down(project))):
            found[name] = f"{show_assumed(now)} is assumed already"
    return {name: found[name] for name in ASSUMPTIONS if name in found}


def _left_out(project: Project) -> Iterator[tuple[str, Project]]:
    """A kind of evidence is left out of every part. Single counts, and the tests, are the new work's."""

    def without(part: Project, names: Collection[str]) -> Project:
        return replace(part, evidence=part.evidence.without(names))

    def rated(part: Project) -> list[str]:
        return [name for name in part.evidence.values if part.network.nodes[name].role in ("rating", "quality")]

    parts = all_parts(project)
    if any(rated(part) or part.disputed for part in parts):
        yield RATINGS, each_part(project, lambda part: replace(without(part, rated(part)), disputed={}))
    if any(part.counts for part in parts):
        yield COUNTS, each_part(project, lambda part: without(part, part.counts))
    yield from ((name, without(project, [name])) for name in project.counts if name not in (RATINGS, COUNTS, TESTS))
    if project.tests:
        yield TESTS, replace(project, tests=None)
    if whole := with_all_rows(project):
        yield LEAVE_OUT, whole
    if any(part.service for part in parts):
        yield SERVICE, each_part(project, lambda part: replace(part, service=None))
    if plain := without_credit(project):
        yield CREDIT, plain


def severity(outcome: PlannedOutcome) -> tuple[float, ...]:
    """The greater, the worse: by the tests needed, then by the confidence now, then by the mean PFD."""
    if not (plan := outcome.plan):
        return (outcome.mean_pfd,)
    return math.inf if plan.tests_needed is None else plan.tests_needed, 1 - plan.confidence_now, outcome.mean_pfd


def _failures_decide(project: Project, base: PlannedOutcome, without: Mapping[str, PlannedOutcome]) -> bool:
    """Failed tests can make the result so much worse that no doubt about the model matters beside them."""
    if not (project.tests and project.tests.failures and (untested := without.get(TESTS))):
        return False
    if base.plan and untested.plan:
        costlier = severity(base)[0] > _DECISIVE * severity(untested)[0]
        return costlier or base.plan.confidence_now * _DECISIVE < untested.plan.confidence_now
    return base.mean_pfd > _DECISIVE * untested.mean_pfd


def _decides(base: PlannedOutcome, outcomes: Mapping[str, PlannedOutcome], counts: Collection[str]) -> str | None:
    """A count is one line of the records. If it alone halves the result, that matters more than any general doubt."""
    single = {name: outcome for name, outcome in outcomes.items() if name not in (TOGETHER, COUNTS)}
    if base.plan and not any(severity(outcome)[0] for outcome in (base, *single.values())):
        return None  # the goal holds whatever is doubted
    for names, factor in (([name for name in counts if name in single], _DECISIVE), (list(single), _NOTABLE)):
        by_factor = base.plan is not None and base.plan.tests_needed is None
        order = {name: (_times_worse(single[name], base),) if by_factor else severity(single[name]) for name in names}
        worst = max(names, key=order.__getitem__, default=None)
        if worst and _times_worse(single[worst], base) > factor:
            return worst
    return None


def _times_worse(case: PlannedOutcome, base: PlannedOutcome) -> float:
    """By the first figure of `severity` that differs. Where neither has a plan, by the confidence or the mean PFD."""

    def ratio(value: float, to: float) -> float:
        return value / to if to else math.inf if value else 1.0

    if base.plan and case.plan and base.plan.tests_needed is None and case.plan.tests_needed is None:
        return max(ratio(base.plan.confidence_now, case.plan.confidence_now), ratio(case.mean_pfd, base.mean_pfd))
    differing = [(then, now) for then, now in zip(severity(case), severity(base), strict=True) if then != now]
    return ratio(*differing[0]) if differing else 1.0


def _before_demands(
    project: Project, base: PlannedOutcome, without: Mapping[str, PlannedOutcome], settings: Settings
) -> PlannedOutcome | None:
    """The outcome without tests or demands in service, which are what needs a fault size."""
    if not (project.service and project.service.demands and base.plan):
        return without.get(TESTS) if project.tests else base
    with suppress(InputError):
        service = replace(project.service, demands=0, failures=0)
        return outcome_of(replace(project, tests=None, service=service, goal=None), settings)
    return None


def _yardsticks(project: Project, base: PlannedOutcome, before_tests: PlannedOutcome | None) -> dict[str, int] | None:
    if not (plan := base.plan):
        return None
    found = {"tests_alone": further_tests(plan.goal, plan.confidence, 1, 0)}
    if before_tests:  # Bishop and Bloomfield (1996)
        found["any_fault_sizes"] = math.ceil(before_tests.residual_defects.mean / (math.e * plan.goal))
    return found
