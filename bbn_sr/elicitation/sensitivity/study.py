"""How far a project's result, and its verdict on the goal, rest on outlying answers and on each expert."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.limits import DEFAULT_CONFIDENCE
from bbn_sr.core.progress import report_progress
from bbn_sr.core.results import HIDDEN, OPTIONAL, Exclusion, Record, Result
from bbn_sr.elicitation.fit.exclusion import with_withdrawals
from bbn_sr.elicitation.fit.fitting import Method
from bbn_sr.elicitation.sensitivity.cases import (
    EXCLUDED,
    EXPERT,
    STUDY,
    TIPPING,
    Case,
    Cases,
    Dropped,
    DroppedAnswer,
    case_title,
)
from bbn_sr.elicitation.sensitivity.outliers import ATTRIBUTES, group_of
from bbn_sr.elicitation.sensitivity.tipping import EXHAUSTIVE, Group, Tipping, find_tipping
from bbn_sr.engine.model.excluded import LeftOut, left_out_in, whole_network
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.assumed_network import as_assumed
from bbn_sr.project.assumptions import Assumed
from bbn_sr.project.cautions import cautions_of
from bbn_sr.project.exclusion import beside, figures_of, unknown
from bbn_sr.project.outcome import OUTPUTS, Estimate, Outcome, check_reliable, outcome_of, solve_project
from bbn_sr.project.plan import IndependentPlan, Plan
from bbn_sr.project.project import Project
from bbn_sr.project.variants import Variants, compare, estimate

_PHASE_ROLES = ("introduced", "remaining")
WHOLE_PANEL = "with the whole panel"


@dataclass(frozen=True, kw_only=True)
class Refit(Outcome):
    """The project with so many answers `left_out`. `nodes` has its quantities and its defects, phase by phase."""

    left_out: int
    plan: Plan | None = field(default=None, metadata=OPTIONAL)
    nodes: Mapping[str, Estimate] = field(repr=False)

    @property
    def met(self) -> bool | None:
        """Whether the goal is met. None without one."""
        return None if self.plan is None else self.plan.tests_needed == 0

    def flat(self) -> dict[str, float]:
        plan = {key: getattr(self.plan, key) for key in ("confidence_now", "tests_needed")} if self.plan else {}
        return super().flat() | plan


@dataclass(frozen=True)
class Stability(Record):
    """Whether the goal is `met` with every answer, and whether that `holds` in every case.

    `changes_in` and `no_result_in` name cases. Where only the latter keep it from holding, `holds` is None.
    """

    met: bool
    holds: bool | None
    changes_in: tuple[str, ...]
    no_result_in: tuple[str, ...]


@dataclass(frozen=True)
class StudiedExclusion(Record):
    experts_excluded: tuple[str, ...]
    exclusion_reason: str | None


@dataclass(frozen=True)
class TippingSearch(Record):
    """How `tipping` was looked for: among groups of up to `most` experts, and `exhaustive` if among all of those."""

    exhaustive: bool
    most: int
    groups_tried: int


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Result):
    """The `base` has every answer. Each of the `studies` drops a group's outliers, and each of `experts` one expert.

    `excluded` is the case without the experts that are `under_study`. With a goal, `stability` says whether the verdict
    holds, `tipping` is the smallest group without whom it changes, and `tipping_case` the case without them.

    `most_influential` is the expert without whom the result changes most, or None. `outliers` counts each expert's
    answers that the study "all" drops. `dropped` gives the fewest and the most answers that a question really lost.
    `not_done` gives the reason for each study that dropped nothing or has no result: its figures, if it has any, are
    the base's and show nothing. `method`, `exact`, `assumed` and `cautions` are those of `Advice`.
    """

    view = "elicitation.sensitivity.view"

    project: str
    file: str
    model: str
    drop: int
    dropped: Dropped
    not_done: Mapping[str, str]
    method: str
    exact: bool
    assumed: Assumed
    cautions: tuple[str, ...]
    stability: Stability | None
    base: Refit
    studies: Mapping[str, Refit]
    experts: Mapping[str, Refit]
    under_study: StudiedExclusion | None
    excluded: Refit | None
    tipping: tuple[str, ...] | None
    tipping_case: Refit | None
    tipping_search: TippingSearch | None
    most_influential: str | None
    outliers: Mapping[str, int]
    dropped_answers: tuple[DroppedAnswer, ...] = field(repr=False)
    subject: Project = field(metadata=HIDDEN, repr=False, compare=False)
    standing: Mapping[str, Any] = field(metadata=HIDDEN, repr=False, compare=False)  # the answers, by question
    fit_method: Method = field(metadata=HIDDEN, repr=False)
    ranked_by: str = field(metadata=HIDDEN, repr=False)
    was_updated: bool = field(metadata=HIDDEN, repr=False)
    draws_made: int = field(metadata=HIDDEN, repr=False)

    @property
    def studied_experts(self) -> tuple[str, ...]:
        return self.under_study.experts_excluded if self.under_study else ()

    @property
    def groups(self) -> dict[tuple[str, ...], Refit]:
        """The cases without the group that was named and without the tipping one, by their experts."""
        pairs = ((self.studied_experts, self.excluded), (self.tipping, self.tipping_case))
        return {names: case for names, case in pairs if names and case}

    def _rows(self) -> list[dict[str, Any]]:
        cases = {"base": self.base, **self.studies, **{f"without {name}": case for name, case in self.experts.items()}}
        cases |= {f"without {listing(names, 'and', most=len(names))}": case for names, case in self.groups.items()}
        return [{"case": name, "left_out": case.left_out} | case.flat() for name, case in cases.items()]


def study_sensitivity(cases: Cases, drop: int, exclude: LeftOut, settings: Settings) -> Sensitivity:
    """Refit, update and assess again for each case. Questions that nobody answered keep the project's tables."""
    base, panel = cases.base, cases.panel
    outliers = _add_cases(cases, drop, exclude)
    plan = _both_plans(base, settings)
    tipping = _tipping(cases, plan, settings) if plan else None
    shown = _shown_nodes(base)
    projects = [base, *(case.project for case in cases.others)]
    assumed = {id(project): as_assumed(project) for project in projects}  # cases that share a project are solved once
    variants = compare([assumed[id(project)] for project in projects], settings, shown)
    found = _refits(cases, variants, shown, plan, settings)
    first = replace(_refit(variants, 0, 0, shown), plan=plan)
    ranked_by, most_influential = _most_influential(found[EXPERT])
    cautions = cautions_of(base, settings, first.pfd.mean if first.pfd else None)
    stated = cautions.exclusion.sentence if cautions.exclusion else None
    exclusion = _exclusion(cases, exclude.reason, settings)
    return Sensitivity(
        project=base.name,
        file=base.file,
        model=base.network.name,
        drop=drop,
        dropped=cases.dropped,
        not_done=cases.not_done,
        method=variants.method,
        exact=variants.exact,
        assumed=cautions.assumed,
        cautions=tuple(text for text in cautions.sentences if text != stated),
        exclusion=exclusion,
        stability=_stability(first, found, cases.failed, exclusion),
        base=first,
        studies=found[STUDY],
        experts=found[EXPERT],
        under_study=StudiedExclusion(exclude.experts, exclude.reason or None) if exclude.experts else None,
        excluded=next(iter(found[EXCLUDED].values()), None),
        tipping=tipping.group if tipping else None,
        tipping_case=next(iter(found[TIPPING].values()), None),
        tipping_search=TippingSearch(tipping.how == EXHAUSTIVE, tipping.most, tipping.tried) if tipping else None,
        most_influential=most_influential,
        outliers={expert: outliers[expert] for expert in panel.answering},
        dropped_answers=tuple(cases.dropped_answers),
        warnings=tuple(dict.fromkeys((*panel.warnings, *variants.warnings, *cases.warnings))),
        subject=base,
        standing=cases.answers,
        fit_method=cases.method,
        ranked_by=ranked_by,
        was_updated=cases.reference is not None,
        draws_made=variants.draws,
    )


def _add_cases(cases: Cases, drop: int, exclude: LeftOut) -> Mapping[str, int]:
    """Returns how many of each expert's answers are outliers."""
    outliers, experts = cases.add_studies(drop), cases.panel.answering
    for done, expert in enumerate(experts if len(experts) > 1 else ()):
        report_progress("refits", done, len(experts))
        cases.add_without(EXPERT, [expert])
    if exclude.experts:
        cases.add_without(EXCLUDED, exclude.experts)
    return outliers


def _shown_nodes(project: Project) -> list[str]:
    network = project.network
    return [
        name
        for name, node in network.nodes.items()
        if node.role in _PHASE_ROLES or (node.parents and group_of(network, name) not in (None, ATTRIBUTES))
    ]


def _both_plans(project: Project, settings: Settings) -> Plan | None:
    """With the plan for independent fault sizes beside it, as in an assessment."""
    if project.goal is None:
        return None
    solved = solve_project(project, settings)
    check_reliable(solved.posterior.effective_draws, project.file)
    plan, own_sizes = solved.outcome.plan, solved.with_own_sizes(settings)
    other = own_sizes.outcome.plan if own_sizes else None
    if plan and other:
        independent = IndependentPlan(
            other.confidence_now, other.tests_needed, other.mc_error, other.confidence_mc_error
        )
        return replace(plan, independent_sizes=independent)
    return plan


def _tipping(cases: Cases, plan: Plan, settings: Settings) -> Tipping:
    """The case without the group that is found is added to the others."""
    singles: dict[Group, Project] = {(case.name,): case.project for case in cases.others if case.kind == EXPERT}

    def confidence_without(group: Group) -> float | None:
        try:
            solved = solve_project(singles.get(group) or cases.without(group)[0], settings)
            check_reliable(solved.posterior.effective_draws, solved.project.file)
        except InputError:
            return None
        return solved.pfd.confidence(plan.goal)

    wanted = cases.base.confidence or DEFAULT_CONFIDENCE
    tipping = find_tipping(cases.panel.answering, confidence_without, plan.confidence_now, wanted)
    if tipping.group:
        cases.add_without(TIPPING, tipping.group)
    failed = [listing(group, "and") for group in tipping.failed if len(group) > 1]
    if failed:
        cases.failed += [case_title(TIPPING, names) for names in failed]
        groups = "; ".join(failed[:3])
        cases.warnings.append(f"{len(failed):,} groups of experts could not be tried, for lack of a result: {groups}.")
    return tipping


def _refits(
    cases: Cases, variants: Variants, shown: Sequence[str], of_base: Plan | None, settings: Settings
) -> dict[str, dict[str, Refit]]:
    """The cases that have a result, by kind and name."""
    found: dict[str, dict[str, Refit]] = {kind: {} for kind in (STUDY, EXPERT, EXCLUDED, TIPPING)}
    for index, case in enumerate(cases.others, start=1):
        report_progress("cases", index - 1, len(cases.others))
        try:
            if not variants.log_evidence[index, 0] > -float("inf"):
                raise InputError("its tables make the project's evidence impossible.")
            plan = _plan(case, of_base, settings)
        except InputError as error:
            cases.give_up(case.kind, case.name, error.problems[0].message)
        else:
            found[case.kind][case.name] = replace(_refit(variants, index, case.left_out, shown), plan=plan)
    return found


def _plan(case: Case, of_base: Plan | None, settings: Settings) -> Plan | None:
    """A case on which a claim might come to rest has the plan for independent fault sizes too."""
    if of_base is None:
        return None
    if case.kind in (EXCLUDED, TIPPING):
        return _both_plans(case.project, settings)
    plan = outcome_of(case.project, settings).plan
    turns_to_met = plan is not None and plan.tests_needed == 0 and of_base.tests_needed != 0
    return _both_plans(case.project, settings) if turns_to_met else plan


def _refit(variants: Variants, index: int, left_out: int, shown: Sequence[str]) -> Refit:
    def of(means: Any, sds: Any = None) -> Estimate:
        return estimate(means[index], means[0] if index else None, None if sds is None else float(sds[index]))

    nodes = {name: of(variants.nodes[name], variants.sds[name]) for name in shown}
    outputs: dict[str, Any] = {
        name: of(means, variants.output_sds.get(name)) for name, means in variants.outputs.items()
    }
    return Refit(left_out=left_out, nodes=nodes, **outputs)


def _stability(
    base: Refit, found: Mapping[str, Mapping[str, Refit]], failed: Sequence[str], exclusion: Exclusion | None
) -> Stability | None:
    """Where the base itself leaves experts out, the whole panel is one more case."""
    if base.met is None:
        return None
    met = {case_title(kind, name): case.met for kind, cases in found.items() for name, case in cases.items()}
    if exclusion and exclusion.whole_panel:
        met[WHOLE_PANEL] = exclusion.whole_panel.plan.tests_needed == 0
    elif exclusion:
        failed = [*failed, WHOLE_PANEL]
    changes = tuple(title for title, is_met in met.items() if is_met != base.met)
    holds = None if failed and not changes else not changes
    return Stability(base.met, holds, changes, tuple(dict.fromkeys(failed)))


def _most_influential(experts: Mapping[str, Refit]) -> tuple[str, str | None]:
    """The first output that any expert moves beyond its error, and the expert who moves it most."""
    for output in OUTPUTS:
        values = {name: value for name, case in experts.items() if (value := case.outputs.get(output))}
        if any(abs(v.change or 0) > max(3 * (v.change_mc_error or 0), 1e-12 * abs(v.mean)) for v in values.values()):
            return output, max(values, key=lambda name: abs(values[name].change or 0))
    return OUTPUTS[0], None


def _exclusion(cases: Cases, reason: str, settings: Settings) -> Exclusion | None:
    """The base itself leaves experts out if they withdrew, its weights silence them, or the other tables do."""
    silenced = tuple(cases.weighting.silenced(cases.panel.answering))
    own = with_withdrawals(LeftOut(silenced, reason) if silenced else None, cases.panel)
    groups = [own] if own else []
    groups += left_out_in(cases.base.network)
    if not groups:
        return None
    network = whole_network(cases.refitted(cases.fits))
    if network is None:
        return unknown(groups)
    return beside(groups, lambda: figures_of(cases.with_everyone(network), settings))
