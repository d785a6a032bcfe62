"""The root finder: where a rising function passes 0.

Every search keeps a bracket, with f(low) < 0 <= f(high), and replaces one end by a point x between them:

    bisection        x = (low + high) / 2
    false position   x = low + (high - low) f(low) / (f(low) - f(high))
    Newton           x = x0 - f(x0) / f'(x0), where x0 is the point before

A bracket cannot lose its root, so each search also serves a function with steps, such as the cdf of a count.

    `bisect`         one real root           stops at the caller's tolerance
    `narrow`         an array of roots       stops at the caller's tolerance, or number of steps
    `rising_root`    the same, with slopes   stops when a step is under LAST_STEP
    `first_whole`    one whole number        is exact
    `first_from_0`   the same, no bracket    is exact up to 2**40, and within 1 part in 2**40 above

scipy.optimize has the like, but takes longer to import than most commands take to run.
"""

import math
from collections.abc import Callable

import numpy as np

from bbn_sr.numerics.arrays import Array

MOST_STEPS = 200
# Newton's error is about the square of its last step.
LAST_STEP = 1e-7
_LONGEST_STEP = 2
_MOST_FALSE_POSITIONS = 19  # after which bisection bounds the work
_EXACT_BITS = 40


def bisect(is_past: Callable[[float], bool], low: float, high: float, tolerance: float = 0.0) -> float:
    """The least x at which `is_past` holds, to within `tolerance` above it; by default, to the last digit.

    The ends are not tried: `is_past` is taken to fail at `low`, and to hold at `high`.
    """
    while high - low > tolerance:
        middle = (low + high) / 2
        if middle in (low, high):  # they are neighbours among the floats
            break
        if is_past(middle):
            high = middle
        else:
            low = middle
    return high


def narrow(
    is_short: Callable[[Array], Array], low: Array, high: Array, *, steps: int, parts: int = 2, tolerance: float = 0.0
) -> tuple[Array, Array]:
    """The brackets [row] in which `is_short` first fails, on the way from `low` to `high`. Either may be the greater.

    A step cuts each bracket into `parts`, and asks `is_short` about the cuts [row, cut] in one call. More parts need
    fewer calls, which pays where a call costs more than its points do. Each bracket ends parts ** steps times narrower,
    unless all are within `tolerance` sooner.
    """
    rows, shares = np.arange(len(low)), np.linspace(0, 1, parts + 1)
    for _ in range(steps):
        if tolerance and np.all(np.abs(high - low) < tolerance):
            break
        if parts == 2:  # the same, in half the time
            middle = (low + high) / 2
            short = is_short(middle[:, None])[:, 0]
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        else:
            points = low[:, None] + (high - low)[:, None] * shares
            points[:, -1] = high
            last_short = np.cumprod(is_short(points[:, 1:-1]), axis=1).sum(axis=1)
            low, high = points[rows, last_short], points[rows, last_short + 1]
    return low, high


def rising_root(
    function: Callable[[Array, Array], tuple[Array, Array]], start: Array, low: Array | float, high: Array | float
) -> Array:
    """Where each of several functions [row] rises through 0, between `low` and `high`, by Newton's method.

    `function(x, rows)` gives the values and slopes of those rows. A step that leaves the bracket halves it instead.
    No step is longer than 2, so x should be a logarithm, or of that size. Each row stops when it has converged, so that
    its result does not depend on the other rows.
    """
    rows = np.arange(len(start))
    low, high = np.broadcast_to(low, start.shape), np.broadcast_to(high, start.shape)
    x = np.clip(start, low, high)
    found = x.copy()
    for _ in range(MOST_STEPS):
        if not len(rows):
            break
        value, slope = function(x, rows)
        low, high = np.where(value < 0, x, low), np.where(value < 0, high, x)
        target = x - np.clip(value / slope, -_LONGEST_STEP, _LONGEST_STEP)
        target = np.where((slope > 0) & (low <= target) & (target <= high), target, (low + high) / 2)
        found[rows] = target
        going = np.abs(target - x) > LAST_STEP
        rows, x, low, high = rows[going], target[going], low[going], high[going]
    return found


def first_whole(is_past: Callable[[int], bool], low: int, high: int) -> int:
    """The least whole number above `low` at which `is_past` holds. As in `bisect`, the ends are not tried."""
    while high - low > 1:
        middle = (low + high) // 2
        if is_past(middle):
            high = middle
        else:
            low = middle
    return high


def first_from_0(
    excess: Callable[[int], float],
    at_zero: float,
    start: int = 1,
    growth: Callable[[int], float] = lambda _: 2,
    most: float = math.inf,
) -> int | None:
    """The first whole number whose `excess` is not below 0, or None if none is found up to `most`.

    `at_zero` is the excess of 0. A bracket is sought from `start` upwards, by the factor `growth(n)` at a time. Short
    strides find a function that rises through 0 and falls again.
    """
    if at_zero >= 0:
        return 0
    low, below, high = 0, at_zero, start
    above = excess(high)
    while above < 0:
        if high >= most:
            return None
        low, below = high, above
        high = math.ceil(high * growth(high))
        if high > most:
            high = int(most) + 1
        above = excess(high)
    return _false_position(excess, low, below, high, above)


def _false_position(excess: Callable[[int], float], low: int, below: float, high: int, above: float) -> int:
    """In the Illinois form (Dowell and Jarratt 1971): an end that stays twice in a row has its value halved."""
    last_moved, steps = "", 0
    while high - low > max(1, high >> _EXACT_BITS):
        steps += 1
        share = below / (below - above) if steps <= _MOST_FALSE_POSITIONS else 0.5
        middle = min(max(low + math.ceil((high - low) * share), low + 1), high - 1)
        value = excess(middle)
        if value < 0:
            if last_moved == "low":
                above /= 2
            low, below, last_moved = middle, value, "low"
        else:
            if last_moved == "high":
                below /= 2
            high, above, last_moved = middle, value, "high"
    return high
