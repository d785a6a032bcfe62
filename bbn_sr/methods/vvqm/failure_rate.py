"""The distribution of the delayed S-shaped failure rate.

The mean comes from the rare cases of a low b: on the example, a million draws of b leave an error of 2%. So b is
integrated over, and only the count a is drawn.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bbn_sr.core.results import Quantity
from bbn_sr.methods.vvqm import goal_curve as curve
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution, tanh_sinh
from bbn_sr.numerics.roots import bisect

_LEVELS = (0.05, 0.5, 0.95)
_LOG_RANGE = (-690.0, 300.0)


@dataclass(frozen=True)
class RateDistribution:
    """`cells[i, j]` is the probability that b comes from `b[i]` and that a is `a[j]`."""

    a: Array
    b: Sequence[Distribution]
    cells: Array
    time: float

    @cached_property
    def _points(self) -> tuple[Array, Array]:
        """Quadrature points of each distribution of b, far into the lower tail, and their weights."""
        levels, weights = tanh_sinh(1201, reach=5.0)
        return np.array([item.ppf(np.minimum(levels, 1 - 2**-53)) for item in self.b]), weights

    @cached_property
    def per_fault(self) -> Array:
        """The mean rate of one fault under each distribution of b."""
        points, weights = self._points
        return np.asarray(curve.failure_rate(1.0, points, self.time) @ weights)

    def mean_at(self, time: float) -> float:
        """The mean rate if testing ended at another time."""
        points, weights = self._points
        return float(self.cells @ self.a @ curve.failure_rate(1.0, points, time) @ weights)

    @property
    def p_zero(self) -> float:
        return min(float(self.cells[:, self.a == 0].sum()), 1.0)

    @property
    def p_rising(self) -> float:
        """The probability that there are faults, and that the rate has not yet reached its peak at b t = 1."""
        return float(self._b_below(np.array(1 / self.time)) @ self.cells[:, self.a > 0].sum(axis=1))

    @property
    def share_found(self) -> float:
        points, weights = self._points
        return min(float(self.cells.sum(axis=1) @ curve.share_found(points, self.time) @ weights), 1.0)

    def _b_below(self, b: Array) -> Array:
        return np.array([item.cdf(b) for item in self.b])

    def above(self, rate: float, *, rising_only: bool = False) -> float:
        """The probability of a higher failure rate."""
        ends = np.nan_to_num(curve.roots(self.a, rate, self.time))
        low, high = np.minimum(ends, 1 / self.time) if rising_only else ends
        return float((self.cells * (self._b_below(high) - self._b_below(low))).sum())

    def regions(self, goal: float, border: float) -> dict[str, float]:
        above, far = self.above(goal), self.above(goal * border)
        rising_above, rising_far = (self.above(rate, rising_only=True) for rate in (goal, goal * border))
        adjacent, false = above - far - (rising_above - rising_far), self.p_rising - rising_far
        shares = (1 - adjacent - far - false, adjacent, far, false)
        return {name: min(max(share, 0.0), 1.0) for name, share in zip(curve.REGIONS, shares, strict=True)}

    def summary(self, mc_error: float) -> Quantity:
        points, weights = self._points
        variances = np.square(curve.failure_rate(1.0, points, self.time) - self.per_fault[:, None]) @ weights
        means = np.outer(self.per_fault, self.a)
        mean = float((self.cells * means).sum())
        variance = (self.cells * (np.square(means - mean) + np.outer(variances, np.square(self.a)))).sum()
        return _quantity(mean, variance, lambda rate: 1 - self.above(rate), mc_error)

    def summary_of_b(self, mc_error: float) -> Quantity:
        shares, (means, variances) = self.cells.sum(axis=1), np.transpose([item.moments for item in self.b])
        mean = float(shares @ means)
        variance = shares @ (variances + np.square(means - mean))
        return _quantity(mean, variance, lambda b: float(shares @ self._b_below(np.array(b))), mc_error)

    def sample(self, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        """Draws of a and b, for a chart."""
        rows, columns = np.divmod(rng.choice(self.cells.size, size, p=self.cells.ravel()), len(self.a))
        b = np.empty(size)
        for row in np.unique(rows):
            b[rows == row] = self.b[row].sample(rng, int((rows == row).sum()))
        return self.a[columns], b


def _quantity(mean: float, variance: float, cdf: Callable[[float], float], mc_error: float) -> Quantity:
    def quantile(level: float) -> float:
        low, high = _LOG_RANGE
        if cdf(math.exp(low)) >= level:
            return 0.0
        found = bisect(lambda log: cdf(math.exp(log)) >= level, low, high, 3e-11)
        return float(f"{math.exp(found):.9g}")

    sd = math.sqrt(variance)
    if sd <= 1e-12 * mean:  # rounding alone
        return Quantity(mean, 0.0, mean, mean, mean, mc_error)
    p05, p50, p95 = map(quantile, _LEVELS)
    return Quantity(mean, sd, p05, p50, p95, mc_error)
