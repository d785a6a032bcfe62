"""What a project comes to: its mean residual defects, its mean PFD, and its test plan."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

from bbn_sr.core.errors import InputError, located
from bbn_sr.core.limits import DEFAULT_CONFIDENCE
from bbn_sr.core.results import HIDDEN, OPTIONAL, Record
from bbn_sr.engine.inference import infer
from bbn_sr.engine.posterior import RELIABLE_DRAWS, Posterior, Settings
from bbn_sr.project.assumed_network import as_assumed
from bbn_sr.project.assumptions import INDEPENDENT
from bbn_sr.project.pfd.failure_models import failure_model_of, residual_node, tests_likelihood
from bbn_sr.project.pfd.own_sizes import MOST_FAILURES
from bbn_sr.project.pfd.shared_size import PfdDistribution
from bbn_sr.project.plan import Plan, make_plan
from bbn_sr.project.project import Project

OUTPUTS = ("residual_defects", "pfd", "failure_rate")


@dataclass(frozen=True, kw_only=True)
class Estimate(Record):
    """A mean, and its `change` from the project as it is. Each has a Monte Carlo standard error, 0 if it is exact."""

    mean: float
    mc_error: float
    change: float | None = field(default=None, metadata=OPTIONAL)
    change_mc_error: float | None = field(default=None, metadata=OPTIONAL)
    sd: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Outcome(Record):
    """What a project comes to. A network without a fault size gives no `pfd`, and few give a `failure_rate`."""

    residual_defects: Estimate
    pfd: Estimate | None = field(default=None, metadata=OPTIONAL)
    failure_rate: Estimate | None = field(default=None, metadata=OPTIONAL)

    @property
    def outputs(self) -> dict[str, Estimate]:
        return {name: value for name in OUTPUTS if (value := getattr(self, name))}

    def flat(self) -> dict[str, float]:
        """As the columns of a table."""
        return {f"{name}_{key}": x for name, value in self.outputs.items() for key, x in value.to_dict().items()}


@dataclass(frozen=True, kw_only=True)
class PlannedOutcome(Outcome):
    """An outcome with a PFD and, if the project has a goal, a `plan`. `method` says how its counts were solved."""

    plan: Plan | None = field(default=None, metadata=OPTIONAL)
    method: str
    draws_made: int = field(default=0, metadata=HIDDEN, repr=False)

    @property
    def mean_pfd(self) -> float:
        assert self.pfd is not None
        return self.pfd.mean

    def flat(self) -> dict[str, float]:
        plan = {key: getattr(self.plan, key) for key in ("confidence_now", "tests_needed")} if self.plan else {}
        return super().flat() | plan


def infer_project(project: Project, settings: Settings, wanted: Collection[str] | None = None) -> Posterior:
    """The posterior given all the evidence, tests included, with the values of the residual defects kept."""
    residual, likelihood = residual_node(project), tests_likelihood(project)
    with located(project.file):
        return infer(project.network, project.evidence, settings, wanted=wanted, keep=[residual], likelihood=likelihood)


@dataclass(frozen=True)
class Solved:
    """A project as `as_assumed` gives it, with its posterior."""

    project: Project
    posterior: Posterior

    @cached_property
    def pfd(self) -> PfdDistribution:
        residual = residual_node(self.project)
        defects, probabilities = self.posterior.sample.frequencies(residual)
        if defects[0] < 0:
            place = self.project.network.nodes[residual].place
            raise InputError(f"The residual defects, {residual}, came to {defects[0]:g} in some draws.", place)
        return failure_model_of(self.project).given(defects, probabilities)

    @cached_property
    def outcome(self) -> PlannedOutcome:
        project, posterior, residual = self.project, self.posterior, residual_node(self.project)
        defects = posterior.quantity(residual)
        mean, error = posterior.sample.mean(self.pfd.model.mean_pfd(posterior.sample.values[residual]))
        confidence = project.confidence or DEFAULT_CONFIDENCE
        return PlannedOutcome(
            residual_defects=Estimate(mean=defects.mean, mc_error=defects.mc_error, sd=defects.sd),
            pfd=Estimate(mean=mean, mc_error=error),
            plan=None if project.goal is None else make_plan(self.pfd, project.goal, confidence, posterior.sample),
            method=posterior.method,
            draws_made=posterior.draws,
        )

    def with_own_sizes(self, settings: Settings) -> "Solved | None":
        """The same if each defect has a fault size of its own. None if that cannot be worked out."""
        own = replace(self.project, assumed={**self.project.assumed, "fault_sizes": INDEPENDENT})
        if own.tests and own.tests.failures > MOST_FAILURES and self.pfd.model.fault_size.sd:
            return None
        if failure_model_of(own) is failure_model_of(self.project):
            return self
        if not own.tests:
            return Solved(own, self.posterior)
        try:
            posterior = infer_project(own, replace(settings, engine="numpy"), wanted=())
        except InputError:  # the tests can be too improbable under this model alone
            return None
        return Solved(own, posterior) if posterior.effective_draws >= RELIABLE_DRAWS else None


def solve_project(project: Project, settings: Settings, wanted: Collection[str] = ()) -> Solved:
    assumed = as_assumed(project)
    return Solved(assumed, infer_project(assumed, settings, wanted))


def outcome_of(project: Project, settings: Settings) -> PlannedOutcome:
    """What `assess` gives for the project, under its assumptions and for its goal, and nothing else."""
    solved = solve_project(project, settings)
    check_reliable(solved.posterior.effective_draws, project.file)
    return solved.outcome


def check_reliable(effective_draws: float, file: str) -> None:
    """Refuse to build on a result whose errors mean nothing: what is built would not show that."""
    if effective_draws < RELIABLE_DRAWS:
        raise InputError(
            f"The result rests on {effective_draws:.0f} effective draws, which is too few to use. Use more draws, or "
            "see what bbn-sr assess says of the evidence.",
            file,
        )
