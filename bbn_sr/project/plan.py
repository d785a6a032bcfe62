"""How many further tests a goal needs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from bbn_sr.core.results import OPTIONAL, Record
from bbn_sr.engine.comparison import error_of
from bbn_sr.engine.sampling.summaries import Draws
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.roots import first_from_0
from bbn_sr.project.pfd.shared_size import PfdDistribution

MOST_PER_GOAL = 1000  # where tests cannot reveal every defect, no more are tried than this over the goal
_ENOUGH_DRAWS = 300  # that count after the further tests. With fewer, their scatter understates the error
_SHARE_OF_SLOPE = 0.7  # draws that lean less than the tests do have bounded weights
_MOST = 1e60  # enough to rule out all but the lowest cell of the grid


@dataclass(frozen=True)
class IndependentPlan(Record):
    """The same plan if each defect has a fault size of its own."""

    confidence_now: float
    tests_needed: int | None
    mc_error: float
    confidence_mc_error: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Plan(Record):
    """`tests_needed` further tests without a failure bring the confidence in the goal up to `confidence`.

    It is None where no number of tests does. `mc_error` is its standard error, and `confidence_mc_error` that of
    `confidence_now`, if the defects were drawn.
    """

    goal: float
    confidence: float
    confidence_now: float
    tests_needed: int | None
    mc_error: float
    independent_sizes: IndependentPlan | None = field(default=None, metadata=OPTIONAL)
    which_tests_count: str = WHICH_TESTS_COUNT
    confidence_mc_error: float | None = field(default=None, metadata=OPTIONAL)


# Draws of the residual defects N from their posterior times exp(-slope N), for a slope. None if there are none.
Redraw = Callable[[float], Draws | None]


def make_plan(pfd: PfdDistribution, goal: float, confidence: float, sample: Draws, redraw: Redraw) -> Plan:
    """`sample` holds the residual defects from which the `pfd` was made.

    Many clean tests can leave only the fewest defects probable, which draws seldom reach. The number of tests is then
    found again from draws that lean towards few defects.
    """
    now = pfd.confidence(goal)
    needed = 0 if now >= confidence else _tests_needed(pfd, goal, confidence, now)
    if sample.is_exact:
        return Plan(goal, confidence, now, needed, 0.0)
    error_now = _error_of_confidence(pfd, goal, 0, sample)
    if not needed:
        return Plan(goal, confidence, now, needed, 0.0, confidence_mc_error=error_now)
    worth = _draws_that_count(pfd, goal, needed, sample)
    if worth < _ENOUGH_DRAWS and (leaning := _leaning_draws(pfd, goal, needed, sample, redraw)):
        other = _pfd_of(pfd, leaning)
        again = _tests_needed(other, goal, confidence, now)
        other_worth = _draws_that_count(other, goal, again, leaning) if again else 0
        if again and other_worth > worth:
            pfd, sample, needed, worth = other, leaning, again, other_worth
    error = _error(pfd, goal, float(needed), sample)
    if worth < _ENOUGH_DRAWS:
        error = max(error, _pull_of_one_draw(pfd, goal, confidence, needed, sample))
    return Plan(goal, confidence, now, needed, error, confidence_mc_error=error_now)


def plan_of_replicates(pfds: Sequence[PfdDistribution], goal: float, confidence: float) -> Plan:
    """The plan for the first PFD. The others lack a group of its draws each, or else are that same exact one."""
    pfd = pfds[0]
    now = pfd.confidence(goal)
    needed = 0 if now >= confidence else _tests_needed(pfd, goal, confidence, now)
    if len(pfds) == 2:
        return Plan(goal, confidence, now, needed, 0.0)

    def error_after(tests: float) -> float:
        return float(error_of(np.array([item.confidence(goal, tests) for item in pfds])))

    error = _in_tests(error_after(needed), pfd, goal, needed) if needed else 0.0
    return Plan(goal, confidence, now, needed, error, confidence_mc_error=error_after(0))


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
    return _in_tests(_error_of_confidence(pfd, goal, tests, sample), pfd, goal, tests)


def _in_tests(error: float, pfd: PfdDistribution, goal: float, tests: float) -> float:
    """The error of the confidence after these tests, over the confidence that one more test adds."""
    step = max(0.001 * tests, 1)
    slope = (pfd.confidence(goal, tests) - pfd.confidence(goal, tests - step)) / step
    return error / slope if slope > 0 else math.inf


def _error_of_confidence(pfd: PfdDistribution, goal: float, tests: float, sample: Draws) -> float:
    """The confidence is a ratio of two means over the draws: of passing and meeting the goal, and of passing."""
    passing, meeting = _by_draw(pfd, goal, tests, sample)
    passes, _ = sample.mean(passing)
    if not passes > 0:
        return 1.0
    return sample.mean(meeting - sample.mean(meeting)[0] / passes * passing)[1] / passes


def _by_draw(pfd: PfdDistribution, goal: float, tests: float, sample: Draws) -> tuple[Array, Array]:
    """`FailureModel.passing` for each draw."""
    (defects,) = sample.values.values()
    index = np.minimum(np.searchsorted(pfd.defects, defects), len(pfd.defects) - 1)  # a draw of no weight may be beyond
    passing, meeting = pfd.model.passing(pfd.defects, goal, tests)
    return passing[index], meeting[index]


def _draws_that_count(pfd: PfdDistribution, goal: float, tests: float, sample: Draws) -> float:
    """How many independent draws the sample is worth, once each is weighted by its chance of passing the tests."""
    weights, _ = _by_draw(pfd, goal, tests, sample)
    if sample.weights is not None:
        weights = weights * sample.weights
    if sample.groups is not None:
        weights = np.bincount(sample.groups, weights)
    if not weights.any():
        return 0.0
    return float(1 / np.square(weights / weights.sum()).sum())


def _leaning_draws(pfd: PfdDistribution, goal: float, tests: float, sample: Draws, redraw: Redraw) -> Draws | None:
    """Draws of the same posterior, most of them where the tests would leave it, with weights that undo the leaning."""
    fewest = max(pfd.defects[0], 1.0)
    passing, _ = pfd.model.passing(np.array([fewest, fewest + 1]), goal, tests)
    if not 0 < passing[1] < passing[0]:
        return None
    slope = _SHARE_OF_SLOPE * math.log(passing[0] / passing[1])
    drawn = redraw(slope)
    if drawn is None or drawn.weights is None:
        return None
    (defects,) = drawn.values.values()
    with np.errstate(divide="ignore"):
        return replace(drawn, weights=special.softmax(np.log(drawn.weights) + slope * defects))


def _pull_of_one_draw(pfd: PfdDistribution, goal: float, confidence: float, needed: int, sample: Draws) -> float:
    """By how many tests the plan would fall if one more draw had had half as many defects as the fewest so far.

    Where few draws count, such a draw is the likeliest surprise, and their scatter cannot show it.
    """
    (defects,) = sample.values.values()
    weights = np.full(len(defects), 1 / len(defects)) if sample.weights is None else sample.weights
    fewest = pfd.defects[0]
    if fewest < 2:
        return 0.0
    probabilities = np.append(weights[defects == fewest].max(), pfd.probabilities)
    other = pfd.model.given(np.append(fewest // 2, pfd.defects), probabilities / probabilities.sum())
    return float(abs(needed - (_tests_needed(other, goal, confidence, other.confidence(goal)) or 0)))


def _pfd_of(pfd: PfdDistribution, sample: Draws) -> PfdDistribution:
    (name,) = sample.values
    return pfd.model.given(*sample.frequencies(name))
