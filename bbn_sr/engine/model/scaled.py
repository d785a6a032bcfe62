"""A multiple of an uncertain number."""

import math
from dataclasses import dataclass

import numpy as np

from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution, Lognormal


def scaled(base: Distribution, factor: float) -> Distribution:
    """The distribution of a number times a `factor` above 0."""
    if isinstance(base, Constant):
        return Constant(base.value * factor)
    return Lognormal(base.mu + math.log(factor), base.sigma) if isinstance(base, Lognormal) else _Scaled(base, factor)


@dataclass(frozen=True)
class _Scaled(Distribution):
    family = "scaled"
    base: Distribution
    factor: float

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.base.bounds
        return low * self.factor, high * self.factor

    def _moments(self) -> tuple[float, float]:
        mean, variance = self.base.moments
        return mean * self.factor, variance * self.factor**2

    def _cdf(self, x: Array) -> Array:
        return self.base.cdf(x / self.factor)

    def _ppf(self, q: Array) -> Array:
        return self.base.ppf(q) * self.factor

    def _logpdf(self, x: Array) -> Array:
        return self.base.logpdf(x / self.factor) - math.log(self.factor)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return self.base.sample(rng, size) * self.factor

    def __str__(self) -> str:
        return f"{self.factor:g} times {self.base}"
