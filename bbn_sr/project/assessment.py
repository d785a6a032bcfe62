"""From a project's evidence to its residual defects and probability of failure on demand."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bbn_sr.core.errors import Problem
from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.core.results import HIDDEN, OPTIONAL, Probabilities, Quantity, Record, Result
from bbn_sr.engine.posterior import RELIABLE_DRAWS, Posterior, Settings
from bbn_sr.engine.spread.intervals import Spread, table_spread
from bbn_sr.project.assumed_network import RECORDED
from bbn_sr.project.assumptions import Assumed
from bbn_sr.project.borders import border_warnings
from bbn_sr.project.calibrated import factor_after_counts
from bbn_sr.project.cautions import ClaimLimit, cautions_of
from bbn_sr.project.count_checks import CountCheck, check_counts, refuse_absurd
from bbn_sr.project.linked import with_links
from bbn_sr.project.outcome import PlannedOutcome, Solved, SolvedWhole, solve_project
from bbn_sr.project.parts.results import PartOutcome, part_outcomes, solving_warnings
from bbn_sr.project.pfd.failure_models import residual_node, tests_likelihood
from bbn_sr.project.pfd.shared_size import PfdDistribution
from bbn_sr.project.plan import IndependentPlan, Plan
from bbn_sr.project.project import Project, Tests
from bbn_sr.project.ratings import reversal_warnings
from bbn_sr.project.records.assessors import RIGHT_ASSESSOR, disputed_items
from bbn_sr.project.records.disagreements import Disagreement, compare_assessors, verdict_cautions
from bbn_sr.project.records.facts import Anomalies, Service, Size
from bbn_sr.project.records.known_defects import KNOWN_NODES
from bbn_sr.project.remarks import project_warnings

# An estimate is weak when four standard errors are more than this share of it: from ratings alone, and when weighted.
_MEAN_TOLERANCE = {False: 0.02, True: 0.04}
_PLAN_TOLERANCE = {False: 0.04, True: 0.06}
_CONFIDENCE_TOLERANCE = 0.02  # likewise, but as a probability and not as a share
_SPREAD_DRAWS = 1_000  # enough for a 90% interval, and soon done; `query` takes more


@dataclass(frozen=True, kw_only=True)
class ResidualDefects(Quantity):
    """`p_zero` is the probability that no defect is left."""

    p_zero: float


@dataclass(frozen=True)
class Attributes(Record):
    rated: int
    total: int


@dataclass(frozen=True, kw_only=True)
class Assessment(Result):
    """A project's residual defects and PFD, with the posterior of every node.

    `method` says how the counts were solved, and `assumed` what differs from the published model. The `cautions` belong
    with every use of the result. `counts` says how expected each observed count was, and where their total is in the
    model's top twentieth, `with_links` is the outcome with linked phases, unless that is slow. `effective_draws` is a
    cautious figure for what the weighted draws are worth, and 10,000,000 for an exact result. `spread` says how far the
    qualities' probabilities move over draws of the tables.

    With several `assessors`, the result is the mixture of their own, by their `assessor_weights` after the counts and
    tests. The largest `disagreements` come first. `uncalibrated` is the outcome without a calibration.

    For software that builds on earlier software, the PFD, the defects and the plan are of the whole, and `parts` has
    each part's own. `nodes` and `counts` are of the new work. `without_credit` is the outcome if no earlier part's
    demands count. `software` and `tests_record` say which version this is, and what was tested and how.

    Reports also read the `subject` that was assessed, its `outcome` in brief, the whole `pfd_distribution`, the same
    with own fault sizes if there is a plan, the number of `draws_made`, and the `cautions_of_choices`, which go
    with its defects into another method.
    """

    view = "assessment.assess.view"

    project: str
    file: str
    model: str
    method: str
    assumed: Assumed
    pfd: Quantity
    residual_defects: ResidualDefects
    plan: Plan | None = field(default=None, metadata=OPTIONAL)
    claim_limit: ClaimLimit | None = field(default=None, metadata=OPTIONAL)
    uncalibrated: PlannedOutcome | None = field(default=None, metadata=OPTIONAL)
    with_links: PlannedOutcome | None = field(default=None, metadata=OPTIONAL)
    without_credit: PlannedOutcome | None = field(default=None, metadata=OPTIONAL)
    parts: tuple[PartOutcome, ...] | None = field(default=None, metadata=OPTIONAL)
    software: Mapping[str, str] | None = field(default=None, metadata=OPTIONAL)
    tests_record: Mapping[str, str] | None = field(default=None, metadata=OPTIONAL)
    cautions: tuple[str, ...]
    tests: Tests | None = field(default=None, metadata=OPTIONAL)
    size: Size | None = field(default=None, metadata=OPTIONAL)
    anomalies: Anomalies | None = field(default=None, metadata=OPTIONAL, repr=False)
    unfixed_defects: int | None = field(default=None, metadata=OPTIONAL)
    service: Service | None = field(default=None, metadata=OPTIONAL)
    assessors: Mapping[str, PlannedOutcome] | None = field(default=None, metadata=OPTIONAL, repr=False)
    assessor_weights: Mapping[str, float] | None = field(default=None, metadata=OPTIONAL, repr=False)
    disagreements: tuple[Disagreement, ...] | None = field(default=None, metadata=OPTIONAL, repr=False)
    attributes: Attributes
    counts: Mapping[str, CountCheck]
    effective_draws: int
    nodes: Mapping[str, Quantity | Probabilities] = field(repr=False)
    spread: Spread | None = field(default=None, repr=False)
    subject: Project = field(metadata=HIDDEN, repr=False, compare=False)
    outcome: PlannedOutcome = field(metadata=HIDDEN, repr=False, compare=False)
    own_sizes_distribution: PfdDistribution | None = field(metadata=HIDDEN, repr=False, compare=False)
    pfd_distribution: PfdDistribution = field(metadata=HIDDEN, repr=False, compare=False)
    draws_made: int = field(metadata=HIDDEN, repr=False)
    cautions_of_choices: tuple[str, ...] = field(metadata=HIDDEN, repr=False)

    @property
    def is_reliable(self) -> bool:
        return self.effective_draws >= RELIABLE_DRAWS

    def _rows(self) -> list[dict[str, Any]]:
        headline = {"pfd": self.pfd, "residual_defects": self.residual_defects}
        return node_rows({**headline, **self.nodes})


def node_rows(nodes: Mapping[str, Quantity | Probabilities]) -> list[dict[str, Any]]:
    """One row for each node, with a column for each summary and for each state."""
    rows: list[dict[str, Any]] = [{"node": name} | node.to_dict() for name, node in nodes.items()]
    return [row | {f"P({state})": p for state, p in row.pop("probabilities", {}).items()} for row in rows]


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """Several projects. `problems` says why any file gave no assessment."""

    view = "assessment.assess.comparison_view"

    assessments: tuple[Assessment, ...]
    problems: tuple[Problem, ...]

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"file": item.file, "project": item.project, "rated": item.attributes.rated}
            | {f"pfd_{key}": value for key, value in item.pfd.to_dict().items()}
            | {f"residual_defects_{key}": value for key, value in item.residual_defects.to_dict().items()}
            | (
                {"confidence_now": item.plan.confidence_now, "tests_needed": item.plan.tests_needed}
                | {"independent_sizes_tests_needed": (own := item.plan.independent_sizes) and own.tests_needed}
                if item.plan
                else {}
            )
            for item in self.assessments
        ]


def assess_project(project: Project, settings: Settings) -> Assessment:
    """Under the project's assumptions, and with a test plan if it has a goal."""
    solved = solve_project(project, settings, [*project.network.nodes, *[RIGHT_ASSESSOR] * bool(project.disputed)])
    assumed, posterior, outcome = solved.project, solved.posterior, solved.outcome
    residual = residual_node(assumed)
    assert outcome.pfd is not None
    pfd = solved.pfd.summary(outcome.pfd.mc_error)
    residual_defects = ResidualDefects(**vars(solved.residual_defects), p_zero=solved.pfd.p_zero)
    own_sizes = solved.with_own_sizes(settings) if outcome.plan else None
    plan = _both_plans(outcome.plan, own_sizes)
    # Counts that had to be drawn after the evidence are not worth carrying exactly before it.
    checked_by = settings if posterior.method == EXACT else replace(settings, method=MONTE_CARLO)
    counts, count_warnings, total_found = check_counts(assumed, checked_by)
    if posterior.effective_draws < RELIABLE_DRAWS:
        refuse_absurd(project, counts)
    linked, linked_sentences = with_links(project, settings, total_found, outcome)
    ratings = [node.id for node in project.network.with_role("rating")]
    # The spread is that of one set of ratings: under other tables, the assessors would no longer weigh the same.
    spread, spread_warnings = (None, []) if project.disputed else _quality_spread(assumed, settings.seed)
    assessors = compare_assessors(project, solved, settings)
    rated = {*project.evidence.values, *disputed_items(project)}
    cautions = cautions_of(project, settings, pfd.mean, outcome)
    moved = factor_after_counts(project, posterior)
    warnings = [
        *project_warnings(project, [*posterior.warnings, *spread_warnings, *count_warnings]),
        *solving_warnings(solved, settings),
        *border_warnings(project, settings),
        *reversal_warnings(assumed, settings, residual, tests_likelihood(assumed), posterior),
        *_plan_warnings(plan, solved.pfd.model.coverage),
        *_precision_warnings(residual_defects, pfd, plan, posterior),
    ]
    return Assessment(
        project=project.name,
        file=project.file,
        model=project.network.name,
        method=posterior.method,
        assumed=cautions.assumed,
        pfd=pfd,
        residual_defects=residual_defects,
        plan=plan,
        claim_limit=cautions.claim_limit,
        uncalibrated=cautions.uncalibrated,
        with_links=linked,
        without_credit=cautions.without_credit,
        parts=part_outcomes(project, solved),
        software=dict(project.software) or None,
        tests_record=dict(project.tests_record) or None,
        cautions=(*cautions.sentences, *moved, *verdict_cautions(assessors), *linked_sentences),
        cautions_of_choices=cautions.of_choices,
        exclusion=cautions.exclusion,
        tests=project.tests,
        size=project.size,
        anomalies=project.anomalies,
        unfixed_defects=project.unfixed_defects or None,
        service=project.service,
        assessors=assessors.outcomes,
        assessor_weights=assessors.weights,
        disagreements=assessors.disagreements,
        attributes=Attributes(sum(name in rated for name in ratings), len(ratings)),
        counts={name if name in project.counts else name.removesuffix(RECORDED): own for name, own in counts.items()},
        effective_draws=round(posterior.effective_draws),
        nodes=_nodes_after_tests(solved),
        spread=spread,
        warnings=tuple(warnings),
        subject=project,
        outcome=replace(outcome, plan=plan, pfd=replace(outcome.pfd, mean=pfd.mean)),
        pfd_distribution=solved.pfd,
        own_sizes_distribution=own_sizes.pfd if own_sizes else None,
        draws_made=posterior.draws,
    )


def _of_the_network(posterior: Posterior) -> dict[str, Quantity | Probabilities]:
    """Without the nodes that only serve to mix assessors and to add known defects."""
    return {name: node for name, node in posterior.nodes.items() if name not in (RIGHT_ASSESSOR, *KNOWN_NODES)}


def _both_plans(plan: Plan | None, own_sizes: Solved | None) -> Plan | None:
    other = own_sizes.outcome.plan if own_sizes else None
    if plan is None or other is None:
        return plan
    independent = IndependentPlan(other.confidence_now, other.tests_needed, other.mc_error, other.confidence_mc_error)
    return replace(plan, independent_sizes=independent)


def _nodes_after_tests(solved: Solved) -> dict[str, Quantity | Probabilities]:
    """Where a failure may lie in any of several parts, the fault size of the new work is not worked out."""
    name, nodes = solved.project.output("fault_size"), _of_the_network(solved.posterior)
    if isinstance(solved, SolvedWhole):
        if solved.program.whole.is_linked(0):
            return {key: node for key, node in nodes.items() if key != name}
        solved = Solved(solved.project, solved.posterior, solved.settings)
    return {**nodes, name: _fault_size_after(solved)}


def _fault_size_after(solved: Solved) -> Quantity:
    """After the tests. What they say of it depends on the number of defects, and so has that number's error."""
    model, sample = solved.pfd.model, solved.posterior.sample
    if not (solved.project.demands and model.fault_size.sd):
        return model.fault_size.summary()
    if sample.is_exact:
        return solved.pfd.fault_size()
    (defects,) = sample.values.values()
    return replace(solved.pfd.fault_size(), mc_error=sample.mean(model.mean_fault_size(defects))[1])


def _quality_spread(project: Project, seed: int) -> tuple[Spread | None, list[str]]:
    qualities = [node.id for node in project.network.with_role("quality")]
    spread, warnings = table_spread(project.network, project.evidence, qualities, draws=_SPREAD_DRAWS, seed=seed)
    if spread and tests_likelihood(project):
        spread = replace(spread, not_counted=(*spread.not_counted, "tests"))
    return spread, warnings


def _plan_warnings(plan: Plan | None, coverage: float) -> list[str]:
    warnings = []
    if plan and plan.tests_needed is None:
        hidden = "the defects that tests cannot reveal keep the confidence too low"
        why = "the evidence allows no PFD as low as the goal" if coverage == 1 else hidden
        warnings.append(f"No number of tests can be given: {why}.")
    if plan and not plan.independent_sizes:
        warnings.append(
            "The plan with independent fault sizes cannot be worked out for these tests. It usually needs many more "
            "of them, so the plan given may be too small."
        )
    return warnings


def _precision_warnings(defects: Quantity, pfd: Quantity, plan: Plan | None, posterior: Posterior) -> list[str]:
    if posterior.method == EXACT:
        return []
    if defects.mean == 0:
        return [
            f"None of {posterior.draws:,} draws had a residual defect. The PFD is shown as 0, but is only too small "
            "to estimate from so few draws."
        ]
    tolerance = _MEAN_TOLERANCE[posterior.weighted]
    estimates = [("the mean of the residual defects", defects.mean, defects.mc_error, tolerance)]
    estimates.append(("the mean PFD", pfd.mean, pfd.mc_error, tolerance))
    plans = _named_plans(plan)
    for words, item in plans.items():
        if item.tests_needed:
            allowed = _PLAN_TOLERANCE[posterior.weighted]
            estimates.append((f"the number of tests needed{words}", item.tests_needed, item.mc_error, allowed))
    weak = {what: f"{error / value:.1%}" for what, value, error, allowed in estimates if 4 * error > allowed * value}
    for words, item in plans.items():
        if plan and _is_weak_confidence(item, plan.confidence):
            weak[f"the confidence in the goal{words}"] = (
                f"{100 * (item.confidence_mc_error or 0):.2g} percentage points"
            )
    return [
        f"A weak estimate: {what} has a Monte Carlo error of {error} after {posterior.draws:,} draws. "
        "More draws would narrow it."
        for what, error in weak.items()
    ]


def _named_plans(plan: Plan | None) -> dict[str, Plan | IndependentPlan]:
    """The plans of a headline, by the words that tell them apart."""
    if plan is None:
        return {}
    other = plan.independent_sizes
    if other is None or (other.confidence_now, other.tests_needed) == (plan.confidence_now, plan.tests_needed):
        return {"": plan}
    return {"": plan, " with independent fault sizes": other}


def _is_weak_confidence(plan: Plan | IndependentPlan, wanted: float) -> bool:
    """Its error is large, or could change whether the goal is met."""
    return 4 * (plan.confidence_mc_error or 0) > min(_CONFIDENCE_TOLERANCE, abs(plan.confidence_now - wanted))
