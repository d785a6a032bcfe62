"""The delayed S-shaped model against a reliability goal (Kang et al. 2009, section 3.3)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bbn_sr.numerics.arrays import Array

REGIONS = BELOW, ADJACENT, FAR_ABOVE, FALSE_PASS = ("Below", "Adjacent", "Far Above", "False Pass")


def goal_rate(unavailability: float, period: float) -> float:
    """A failure stays hidden for half a period on average, so the unavailability is rate x period / 2."""
    return 2 * unavailability / period


def failure_rate(a: ArrayLike, b: ArrayLike, time: float) -> Array:
    """The slope of m(t) = a (1 - (1 + b t) exp(-b t))."""
    return np.asarray(np.multiply(a, np.square(b)) * time * np.exp(np.multiply(b, -time)))


def share_found(b: ArrayLike, time: float) -> Array:
    """m(t) / a."""
    return np.asarray(special.gammainc(2, np.multiply(b, time)))


def goal_curve(b: ArrayLike, goal: float, time: float) -> Array:
    """The a at which the failure rate equals the `goal` rate."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(goal / failure_rate(1.0, b, time))


def roots(a: ArrayLike, rate: float, time: float) -> tuple[Array, Array]:
    """The low and the high b between which the failure rate exceeds `rate`. Both are NaN if it never does.

    With x = b t, x^2 exp(-x) = rate t / a, which the two real branches of Lambert's W solve.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        argument = -math.sqrt(rate) * np.sqrt(time / np.asarray(a, float)) / 2
    argument = np.where(argument > -1 / math.e, argument, np.nan)
    low, high = (-2 * special.lambertw(argument, branch, tol=1e-13).real / time for branch in (0, -1))
    return low, high


def region_of(ratio: float, rising: bool, border: float) -> str:
    """From the rate over the goal. A rate that is still `rising` cannot pass."""
    if ratio > border:
        return FAR_ABOVE
    return FALSE_PASS if rising else ADJACENT if ratio > 1 else BELOW
