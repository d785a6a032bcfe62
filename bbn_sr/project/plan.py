"""How many further tests a goal needs."""

import math
from dataclasses import dataclass, field

from bbn_sr.core.results import OPTIONAL, Record
from bbn_sr.engine.sampling.summaries import Draws
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
from bbn_sr.numerics.roots import first_from_0
from bbn_sr.project.pfd.shared_size import PfdDistribution

MOST_PER_GOAL = 1000  # where tests cannot reveal every defect, no more are tried than this over the goal
_MOST = 1e60  # enough to rule out all but the lowest cell of the grid


@dataclass(frozen=True)
class IndependentPlan(Record):
    """The same plan if each defect has a fault size of its own."""

    confidence_now: float
    tests_needed: int | None
    mc_error: float


@dataclass(frozen=True)
class Plan(Record):
    """`tests_needed` further tests without a failure bring the confidence in the goal up to `confidence`.

    It is None where no number of tests does. `mc_error` is its standard error.
    """

    goal: float
    confidence: float
    confidence_now: float
    tests_needed: int | None
    mc_error: float
    independent_sizes: IndependentPlan | None = field(default=None, metadata=OPTIONAL)
    which_tests_count: str = WHICH_TESTS_COUNT


def make_plan(pfd: PfdDistribution, goal: float, confidence: float, sample: Draws) -> Plan:
    """`sample` holds the residual defects from which the `pfd` was made."""
    now = pfd.confidence(goal)
    if now >= confidence:
        return Plan(goal, confidence, now, 0, 0.0)
    needed = _tests_needed(pfd, goal, confidence, now)
    return Plan(goal, confidence, now, needed, _error(pfd, goal, float(needed), sample) if needed else 0.0)


def _tests_needed(pfd: PfdDistribution, goal: float, confidence: float, now: float) -> int | None:
    usual, reveals_all = 1 / goal, pfd.model.coverage == 1

    def excess(tests: int) -> float:
        return pfd.confidence(goal, float(tests)) - confidence

    def growth(tests: int) -> float:
        """Confidence can rise and fall again, so the strides stay short for as long as that is looked for."""
        if tests > MOST_PER_GOAL * usual:
            return 16
        return 2 if reveals_all else 1.5

    most = _MOST if reveals_all else MOST_PER_GOAL / goal
    return first_from_0(excess, now - confidence, max(math.ceil(usual / 8), 1), growth, most)


def _error(pfd: PfdDistribution, goal: float, tests: float, sample: Draws) -> float:
    """The error of the confidence after these tests, over the confidence that one more test adds."""
    if sample.is_exact:
        return 0.0
    (defects,) = sample.values.values()
    passing, meeting = pfd.model.passing(defects, goal, tests)
    reached, step = pfd.confidence(goal, tests), max(0.001 * tests, 1)
    _, error = sample.mean(meeting - reached * passing)
    passes, _ = sample.mean(passing)
    slope = (reached - pfd.confidence(goal, tests - step)) / step
    return error / passes / slope if passes > 0 and slope > 0 else math.inf
