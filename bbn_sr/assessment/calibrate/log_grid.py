"""Positive numbers on one grid of logarithms, where a product is a convolution, and Poisson counts with such a mean."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bbn_sr.engine.sampling.blocks import log_poisson
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Histogram
from bbn_sr.numerics.roots import first_whole

STEP = 0.02
_LEAST = 1e-9  # a mean that is smaller gives a count of 0 just as surely
_RESOLVED = 2_000  # the likelihood of a larger count is narrower than a cell
TINY = 1e-300


@dataclass(frozen=True)
class LogGrid:
    """`masses[i]` lies at exp((`start` + i) * STEP)."""

    start: int
    masses: Array

    @classmethod
    def of(cls, values: Array, weights: Array) -> "LogGrid":
        cells = cell_of(values[weights > 0])
        return cls(int(cells.min()), np.bincount(cells - cells.min(), weights[weights > 0]))

    @cached_property
    def values(self) -> Array:
        return np.exp((self.start + np.arange(len(self.masses))) * STEP)

    @cached_property
    def edges(self) -> Array:
        return np.exp((self.start - 0.5 + np.arange(len(self.masses) + 1)) * STEP)

    @cached_property
    def below(self) -> Array:
        """The mass below each edge."""
        return np.concatenate([[0], np.cumsum(self.masses)])

    @cached_property
    def moments(self) -> tuple[float, float]:
        mean = float(self.masses @ self.values)
        return mean, float(self.masses @ np.square(self.values - mean))

    def quantiles(self, levels: Array) -> Array:
        return np.interp(levels, self.below, self.edges)

    def histogram(self) -> Histogram:
        return Histogram(tuple(self.edges.tolist()), tuple(self.masses.tolist()))

    def times(self, other: "LogGrid") -> "LogGrid":
        """The product of two independent numbers. An FFT would lose the tails."""
        return LogGrid(self.start + other.start, np.convolve(self.masses, other.masses))

    def log_count_probability(self, count: int) -> float:
        """Of a Poisson count whose mean is this number."""
        if count <= _RESOLVED:
            return float(special.logsumexp(log_poisson(count, self.values) + np.log(np.maximum(self.masses, TINY))))
        return math.log(max(np.interp(count, self.values, self.masses, 0, 0), TINY) / (STEP * count))

    def count_cdf(self, count: int) -> float:
        """The probability that such a count is at most `count`."""
        if count < 0:
            return 0.0
        reach = 7 * math.sqrt(count + 1)
        low, high = np.searchsorted(self.values, [max(count - reach, _LEAST), count + reach + 12])
        return min(float(self.below[low] + self.masses[low:high] @ special.pdtr(count, self.values[low:high])), 1.0)

    def count_quantile(self, level: float) -> int:
        """The least count whose `count_cdf` reaches the level."""
        near = float(self.quantiles(np.array(level)))
        reach = 8 * math.sqrt(near + 1) + 2 * STEP * near + 10
        low, high = max(int(near - reach), 0) - 1, int(near + reach)
        return first_whole(lambda count: self.count_cdf(count) >= level, low, high)


def cell_of(values: Array) -> Array:
    return np.rint(np.log(np.maximum(values, _LEAST)) / STEP).astype(np.intp)
