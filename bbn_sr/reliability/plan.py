"""How many further tests a goal needs."""

import math
from dataclasses import dataclass

from bbn_sr.engine.model.distributions import Array
from bbn_sr.engine.sampling.summaries import Draws
from bbn_sr.reliability.demands import WHICH_TESTS_COUNT
from bbn_sr.reliability.pfd import PfdDistribution
from bbn_sr.results import Record


@dataclass(frozen=True)
class Plan(Record):
    """`tests_needed` further tests without a failure bring the confidence in the goal up to `confidence`.

    It is None where no draw allows so low a PFD. `mc_error` is its standard error.
    """

    goal: float
    confidence: float
    confidence_now: float
    tests_needed: int | None
    mc_error: float
    which_tests_count: str = WHICH_TESTS_COUNT


def make_plan(pfd: PfdDistribution, goal: float, confidence: float, sample: Draws, defects: Array) -> Plan:
    now = pfd.confidence(goal)
    if now >= confidence:
        return Plan(goal, confidence, now, 0, 0.0)
    low, high = 0, 1
    while pfd.confidence(goal, float(high)) < confidence:
        low, high = high, high * 16
        if high > 1e60:  # enough to rule out all but the lowest cell of the grid
            return Plan(goal, confidence, now, None, 0.0)
    while high - low > max(1, high >> 40):
        middle = (low + high) // 2
        low, high = (middle, high) if pfd.confidence(goal, float(middle)) < confidence else (low, middle)
    return Plan(goal, confidence, now, high, _error(pfd, goal, float(high), sample, defects))


def _error(pfd: PfdDistribution, goal: float, tests: float, sample: Draws, defects: Array) -> float:
    """The error of the confidence after these tests, over the confidence that one more test adds."""
    if sample.is_exact:
        return 0.0
    passing, meeting = pfd.model.passing(defects, goal, tests)
    reached, step = pfd.confidence(goal, tests), max(0.001 * tests, 1)
    _, error = sample.mean(meeting - reached * passing)
    passes, _ = sample.mean(passing)
    slope = (reached - pfd.confidence(goal, tests - step)) / step
    return error / passes / slope if passes > 0 and slope > 0 else math.inf
