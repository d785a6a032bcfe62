"""How many further tests a goal needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from bbn_sr.core.results import OPTIONAL, Record
from bbn_sr.engine.sampling.summaries import Draws
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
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
    most = _MOST if pfd.model.coverage == 1 else MOST_PER_GOAL / goal
    needed = _first(lambda tests: pfd.confidence(goal, float(tests)) - confidence, now - confidence, 1 / goal, most)
    return Plan(goal, confidence, now, needed, _error(pfd, goal, float(needed), sample) if needed else 0.0)


def _first(excess: Callable[[int], float], at_zero: float, scale: float, most: float) -> int | None:
    """The first number of tests whose `excess` is not below 0. The `scale` is a number that would be usual."""
    low, below = 0, at_zero
    high = max(math.ceil(scale / 8), 1)
    while (above := excess(high)) < 0:
        if high >= most:
            return None
        # Confidence can rise and fall again, so the steps stay short for as long as that is looked for.
        low, below = high, above
        high = min(
            math.ceil(high * (16 if high > MOST_PER_GOAL * scale else 2 if most == _MOST else 1.5)), int(most) + 1
        )
    moved, steps = 0, 0
    while high - low > max(1, high >> 40):  # false position, in the Illinois form
        share = below / (below - above) if (steps := steps + 1) < 20 else 0.5
        middle = min(max(low + math.ceil((high - low) * share), low + 1), high - 1)
        if (value := excess(middle)) < 0:
            low, below, above, moved = middle, value, above / (1 + (moved < 0)), -1
        else:
            high, above, below, moved = middle, value, below / (1 + (moved > 0)), 1
    return high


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
