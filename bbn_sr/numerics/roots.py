"""Newton's method on many equations at once."""

from collections.abc import Callable

import numpy as np

from bbn_sr.numerics.arrays import Array

MOST_STEPS = 200
# Newton's error is about the square of its last step.
LAST_STEP = 1e-7


def rising_root(
    function: Callable[[Array, Array], tuple[Array, Array]], start: Array, low: Array | float, high: Array | float
) -> Array:
    """Where each of several functions rises through 0, between `low` and `high`.

    `function(x, rows)` gives the values and slopes of those rows. A step that leaves the bracket halves it instead.
    Each row stops when it has converged, so that its result does not depend on the other rows.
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
        target = x - np.clip(value / slope, -2, 2)
        target = np.where((slope > 0) & (low <= target) & (target <= high), target, (low + high) / 2)
        found[rows] = target
        going = np.abs(target - x) > LAST_STEP
        rows, x, low, high = rows[going], target[going], low[going], high[going]
    return found
