"""From a project's evidence to its residual defects and probability of failure on demand."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.distributions import Distribution
from bbn_sr.engine.model.evidence import root_distribution
from bbn_sr.engine.model.network import QuantityNode
from bbn_sr.engine.partition import Likelihood
from bbn_sr.engine.posterior import RELIABLE_DRAWS, Posterior, Settings
from bbn_sr.engine.spread.intervals import Spread, table_spread
from bbn_sr.errors import InputError, Problem, located
from bbn_sr.limits import DEFAULT_CONFIDENCE, EXACT
from bbn_sr.reliability.caveats import project_warnings
from bbn_sr.reliability.counts import CountCheck, check_counts
from bbn_sr.reliability.pfd import PfdDistribution, failure_model
from bbn_sr.reliability.plan import Plan, make_plan
from bbn_sr.reliability.project import Project, Tests
from bbn_sr.reliability.ratings import reversal_warnings
from bbn_sr.results import HIDDEN, OPTIONAL, Probabilities, Quantity, Record, Result

# An estimate is weak when four standard errors are more than this share of it: from ratings alone, and when weighted.
_MEAN_TOLERANCE = {False: 0.02, True: 0.04}
_PLAN_TOLERANCE = {False: 0.04, True: 0.06}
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

    `method` says how the counts were solved, and `counts` how expected each observed one was. `effective_draws` is
    what the weighted draws are worth; for an exact result, the most that can be asked for. `spread` says how far the
    qualities' probabilities move over draws of the tables. Reports also read the `subject` that was assessed, the whole
    `pfd_distribution`, and the number of `draws_made`.
    """

    view = "assess"

    project: str
    file: str
    model: str
    method: str
    pfd: Quantity
    residual_defects: ResidualDefects
    plan: Plan | None = field(default=None, metadata=OPTIONAL)
    tests: Tests | None = field(default=None, metadata=OPTIONAL)
    attributes: Attributes
    counts: Mapping[str, CountCheck]
    effective_draws: int
    nodes: Mapping[str, Quantity | Probabilities] = field(repr=False)
    spread: Spread | None = field(default=None, repr=False)
    subject: Project = field(metadata=HIDDEN, repr=False, compare=False)
    pfd_distribution: PfdDistribution = field(metadata=HIDDEN, repr=False, compare=False)
    draws_made: int = field(metadata=HIDDEN, repr=False)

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

    view = "comparison"

    assessments: tuple[Assessment, ...]
    problems: tuple[Problem, ...]

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"file": item.file, "project": item.project, "rated": item.attributes.rated}
            | {f"pfd_{key}": value for key, value in item.pfd.to_dict().items()}
            | {f"residual_defects_{key}": value for key, value in item.residual_defects.to_dict().items()}
            | (
                {"confidence_now": item.plan.confidence_now, "tests_needed": item.plan.tests_needed}
                if item.plan
                else {}
            )
            for item in self.assessments
        ]


def residual_node(project: Project) -> str:
    name = project.output("residual_defects")
    if name not in project.network.whole_numbers:
        place = project.network.nodes[name].place
        raise InputError(f"The residual defects, {name}, must be a count, or a sum of counts.", place)
    return name


def fault_size_of(project: Project) -> Distribution:
    if "fault_size" not in project.network.outputs and "failure_rate" in project.network.outputs:
        message = f"The network {project.network.name} gives a failure rate, not a PFD. Use bbn-sr vvqm on this file."
        raise InputError(message, project.file)
    node = project.network.nodes[project.output("fault_size")]
    if not isinstance(node, QuantityNode) or node.support != "probability" or project.network.graph.degree(node.id):
        message = f"The fault size, {node.id}, must be a quantity with support probability, and have no links."
        raise InputError(message, node.place)
    if not (size := root_distribution(node, project.evidence)).mean > 0:
        place = project.evidence.places.get(node.id) or node.place
        raise InputError(f"The fault size, {node.id}, is 0, so no defect could ever fail. Give one above 0.", place)
    return size


def check_reliable(effective_draws: float, file: str) -> None:
    """Refuse to build on a result whose errors mean nothing: what is built would not show that."""
    if effective_draws < RELIABLE_DRAWS:
        raise InputError(
            f"The result rests on {effective_draws:.0f} effective draws, which is too few to use. Use more draws, or "
            "see what bbn-sr assess says of the evidence.",
            file,
        )


def tests_likelihood(project: Project) -> Likelihood | None:
    """What the tests say of the residual defects, if there are any."""
    model = failure_model(fault_size_of(project), project.tests)
    return Likelihood(residual_node(project), model.log_likelihood, "the test results") if project.tests else None


def infer_project(project: Project, settings: Settings, wanted: list[str] | None = None) -> Posterior:
    """The posterior given all the evidence, tests included, with the draws of the residual defects kept."""
    residual, likelihood = residual_node(project), tests_likelihood(project)
    with located(project.file):
        return infer(project.network, project.evidence, settings, wanted=wanted, keep=[residual], likelihood=likelihood)


def assess_project(
    project: Project, settings: Settings, goal: float | None = None, confidence: float = DEFAULT_CONFIDENCE
) -> Assessment:
    posterior = infer_project(project, settings)
    residual, sample = residual_node(project), posterior.sample
    defects = sample.values[residual]
    frequencies = sample.frequencies(residual)
    if frequencies[0][0] < 0:
        place = project.network.nodes[residual].place
        raise InputError(f"The residual defects, {residual}, came to {frequencies[0][0]:g} in some draws.", place)
    distribution = PfdDistribution(failure_model(fault_size_of(project), project.tests), *frequencies)
    pfd = distribution.summary(sample.mean(distribution.model.mean_pfd(defects))[1])
    residual_defects = ResidualDefects(**vars(posterior.quantity(residual)), p_zero=distribution.p_zero)
    plan = None if goal is None else make_plan(distribution, goal, confidence, sample, defects)
    nodes = dict(posterior.nodes)
    if project.tests and distribution.model.fault_size.sd:
        nodes[project.output("fault_size")] = distribution.fault_size()
    counts, count_warnings = check_counts(project, settings)
    ratings = [node.id for node in project.network.with_role("rating")]
    spread, spread_warnings = _quality_spread(project, settings.seed)
    warnings = [
        *project_warnings(project, [*posterior.warnings, *spread_warnings, *count_warnings]),
        *reversal_warnings(project, settings, residual, tests_likelihood(project)),
        *_plan_warnings(plan),
        *_precision_warnings(residual_defects, pfd, plan, posterior),
    ]
    return Assessment(
        project=project.name,
        file=project.file,
        model=project.network.name,
        method=posterior.method,
        pfd=pfd,
        residual_defects=residual_defects,
        plan=plan,
        tests=project.tests,
        attributes=Attributes(sum(name in project.evidence.values for name in ratings), len(ratings)),
        counts=counts,
        effective_draws=round(posterior.effective_draws),
        nodes=nodes,
        spread=spread,
        warnings=tuple(warnings),
        subject=project,
        pfd_distribution=distribution,
        draws_made=posterior.draws,
    )


def _quality_spread(project: Project, seed: int) -> tuple[Spread | None, list[str]]:
    qualities = [node.id for node in project.network.with_role("quality")]
    spread, warnings = table_spread(project.network, project.evidence, qualities, draws=_SPREAD_DRAWS, seed=seed)
    if spread and project.tests:
        spread = replace(spread, not_counted=(*spread.not_counted, "tests"))
    return spread, warnings


def _plan_warnings(plan: Plan | None) -> list[str]:
    if plan and plan.tests_needed is None:
        return ["No number of tests can be given: the evidence allows no PFD as low as the goal."]
    return []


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
    if plan and plan.tests_needed:
        estimates.append(
            ("the number of tests needed", plan.tests_needed, plan.mc_error, _PLAN_TOLERANCE[posterior.weighted])
        )
    return [
        f"A weak estimate: {what} has a Monte Carlo error of {error / value:.1%} after {posterior.draws:,} draws. "
        "More draws would narrow it."
        for what, value, error, allowed in estimates
        if 4 * error > allowed * value
    ]
