"""What a project comes to: its mean residual defects, its mean PFD, and its test plan."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bbn_sr.core.errors import InputError, located
from bbn_sr.core.limits import DEFAULT_CONFIDENCE, DEFAULT_DRAWS, MONTE_CARLO
from bbn_sr.core.results import HIDDEN, OPTIONAL, Quantity, Record
from bbn_sr.engine.comparison import error_of
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.inference import CannotBeExact, carry_exactly, infer
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import RELIABLE_DRAWS, Posterior, Settings
from bbn_sr.engine.sampling.summaries import Draws
from bbn_sr.project.assumed_network import as_assumed, share_of
from bbn_sr.project.assumptions import INDEPENDENT
from bbn_sr.project.parts.credit import Experience
from bbn_sr.project.parts.solving import Program, Solver, moments_of
from bbn_sr.project.parts.tree import all_parts, each_part, is_composite
from bbn_sr.project.pfd.failure_models import failure_model_of, residual_node, tests_likelihood
from bbn_sr.project.pfd.own_sizes import MOST_FAILURES
from bbn_sr.project.pfd.shared_size import PfdDistribution
from bbn_sr.project.plan import Plan, make_plan, plan_of_replicates
from bbn_sr.project.project import Project

OUTPUTS = ("residual_defects", "pfd", "failure_rate")


@dataclass(frozen=True, kw_only=True)
class Estimate(Record):
    """A mean, and its `change` from the project as it is. Each has a Monte Carlo standard error, 0 if it is exact.

    A `change` is negative for a gain.
    """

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
    read_in_full: frozenset[Experience] = field(default=frozenset(), metadata=HIDDEN, repr=False)

    @property
    def mean_pfd(self) -> float:
        assert self.pfd is not None
        return self.pfd.mean

    def in_words(self) -> str:
        """A clause, for an outcome that stands beside a result."""
        pfd = np.format_float_scientific(self.mean_pfd, 2, trim="-", exp_digits=1)
        text = f"it gives {self.residual_defects.mean:,.2f} residual defects and a mean PFD of {pfd}"
        if self.plan:
            needed = self.plan.tests_needed
            tests = "no number of tests would do" if needed is None else f"{needed:,} further tests are needed"
            text += f"; the confidence in the goal is then {min(self.plan.confidence_now, 0.999):.1%}, and {tests}"
        return text

    def flat(self) -> dict[str, float]:
        plan = {key: getattr(self.plan, key) for key in ("confidence_now", "tests_needed")} if self.plan else {}
        return super().flat() | plan


def infer_project(
    project: Project, settings: Settings, wanted: Collection[str] | None = None, like: Posterior | None = None
) -> Posterior:
    """The posterior given all the evidence, tests included, with the values of the residual defects kept."""
    residual, likelihood = residual_node(project), tests_likelihood(project)
    with located(project.file):
        return infer(
            project.network,
            project.evidence,
            settings,
            wanted=wanted,
            keep=[residual],
            likelihood=likelihood,
            like=like,
        )


@dataclass(frozen=True)
class Solved:
    """A project as `as_assumed` gives it, with its posterior, and the settings that gave it."""

    project: Project
    posterior: Posterior
    settings: Settings

    @cached_property
    def pfd(self) -> PfdDistribution:
        residual = residual_node(self.project)
        defects, probabilities = self.posterior.sample.frequencies(residual)
        if defects[0] < 0:
            place = self.project.network.nodes[residual].place
            raise InputError(f"The residual defects, {residual}, came to {defects[0]:g} in some draws.", place)
        return failure_model_of(self.project).given(defects, probabilities)

    @property
    def residual_defects(self) -> Quantity:
        return self.posterior.quantity(residual_node(self.project))

    @cached_property
    def outcome(self) -> PlannedOutcome:
        project, posterior, residual = self.project, self.posterior, residual_node(self.project)
        defects = posterior.quantity(residual)
        mean, error = posterior.sample.mean(self.pfd.model.mean_pfd(posterior.sample.values[residual]))
        plan = None
        if project.goal is not None:
            confidence = project.confidence or DEFAULT_CONFIDENCE
            plan = make_plan(self.pfd, project.goal, confidence, posterior.sample, self._redraw)
        return PlannedOutcome(
            residual_defects=Estimate(mean=defects.mean, mc_error=defects.mc_error, sd=defects.sd),
            pfd=Estimate(mean=mean, mc_error=error),
            plan=plan,
            method=posterior.method,
            draws_made=posterior.draws,
        )

    def _redraw(self, slope: float) -> Draws | None:
        """exp(-slope N) is the chance that a binomial of the N defects is 0, and the engine fits draws to counts."""
        project, residual = self.project, residual_node(self.project)
        caught = share_of(project.network.nodes[residual], ".caught", -math.expm1(-slope))
        network = replace(project.network, nodes={**project.network.nodes, caught.id: caught})
        leaning = replace(project, network=network, evidence=project.evidence.with_values({caught.id: 0.0}))
        draws = self.settings.draws or DEFAULT_DRAWS
        try:
            return infer_project(leaning, Settings(draws, self.settings.seed, "numpy", MONTE_CARLO), wanted=()).sample
        except InputError:  # no draw fits
            return None

    def with_own_sizes(self, settings: Settings) -> "Solved | None":
        """The same if each defect has a fault size of its own. None if that cannot be worked out."""
        own = replace(self.project, assumed={**self.project.assumed, "fault_sizes": INDEPENDENT})
        if own.demands and own.demands.failures > MOST_FAILURES and self.pfd.model.fault_size.sd:
            return None
        if failure_model_of(own) is failure_model_of(self.project):
            return self
        if not own.demands:
            return Solved(own, self.posterior, settings)
        try:
            posterior = infer_project(own, replace(settings, engine="numpy"), wanted=(), like=self.posterior)
        except InputError:  # the tests can be too improbable under this model alone
            return None
        return Solved(own, posterior, settings) if posterior.effective_draws >= RELIABLE_DRAWS else None


@dataclass(frozen=True)
class SolvedWhole(Solved):
    """A program of several parts. `project` and `posterior` are those of the new work, and all else is of the whole.

    `assumed` is the whole as `as_assumed` gives it.
    """

    assumed: Project
    program: Program

    @classmethod
    def of(cls, assumed: Project, solver: Solver) -> "SolvedWhole":
        program = solver.solve(assumed)
        return cls(program.parts[0].project, solver.new_work(program), solver.settings, assumed, program)

    @cached_property
    def pfd(self) -> PfdDistribution:
        return self.program.whole.pfd

    @property
    def residual_defects(self) -> Quantity:
        defects, probabilities = self.pfd.defects, self.pfd.probabilities
        p05, p50, p95 = np.quantile(defects, [0.05, 0.5, 0.95], weights=probabilities, method="inverted_cdf").tolist()
        return Quantity(*moments_of(defects, probabilities), p05, p50, p95, self.outcome.residual_defects.mc_error)

    @cached_property
    def outcome(self) -> PlannedOutcome:
        replicates = [whole.pfd for whole in self.program.replicates]
        outcome = outcome_of_replicates(replicates, self.assumed, self.posterior)
        return replace(outcome, read_in_full=self.program.in_full)

    def with_own_sizes(self, settings: Settings) -> "Solved | None":
        def own_sizes(part: Project) -> Project:
            return replace(part, assumed={**part.assumed, "fault_sizes": INDEPENDENT})

        if all(part.assumed.get("fault_sizes") == INDEPENDENT for part in all_parts(self.assumed)):
            return self
        try:
            solved = SolvedWhole.of(each_part(self.assumed, own_sizes), Solver(replace(settings, engine="numpy")))
        except InputError:  # such as too many failures for this model
            return None
        return solved if solved.posterior.effective_draws >= RELIABLE_DRAWS else None


def outcome_of_replicates(pfds: Sequence[PfdDistribution], project: Project, posterior: Posterior) -> PlannedOutcome:
    """From a PFD by all draws and then without each group of them, for the project's goal."""
    defects = np.array([moments_of(pfd.defects, pfd.probabilities) for pfd in pfds]).T  # the means, and the sds
    means = np.array([pfd.mean_and_sd()[0] for pfd in pfds])
    confidence = project.confidence or DEFAULT_CONFIDENCE
    return PlannedOutcome(
        residual_defects=Estimate(
            mean=float(defects[0, 0]), mc_error=float(error_of(defects[0])), sd=float(defects[1, 0])
        ),
        pfd=Estimate(mean=float(means[0]), mc_error=float(error_of(means))),
        plan=None if project.goal is None else plan_of_replicates(pfds, project.goal, confidence),
        method=posterior.method,
        draws_made=posterior.draws,
    )


def solve_project(project: Project, settings: Settings, wanted: Collection[str] = ()) -> Solved:
    assumed = as_assumed(project)
    if is_composite(assumed):
        return SolvedWhole.of(assumed, Solver(settings, wanted))
    return Solved(assumed, infer_project(assumed, settings, wanted), settings)


def outcome_of(project: Project, settings: Settings, *, only_exact: bool = False) -> PlannedOutcome:
    """What `assess` gives for the project, under its assumptions and for its goal, and nothing else.

    With `only_exact`, it raises `CannotBeExact` where the settings would have the counts drawn.
    """
    if only_exact and is_composite(project):
        return SolvedWhole.of(as_assumed(project), Solver(settings, only_exact=True)).outcome
    if only_exact:
        assumed = as_assumed(project)
        keep, tests = [residual_node(assumed)], tests_likelihood(assumed)
        try:
            posterior = carry_exactly(Partition(assumed.network, assumed.evidence, (), keep, tests), settings)
        except NotExact as reason:
            raise CannotBeExact.because(reason) from None
        return Solved(assumed, posterior, settings).outcome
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
