"""The distributions that a table entry can be.

They stand on `scipy.special` because importing `scipy.stats` would double the time of a whole assessment.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bbn_sr.core.errors import InputError
from bbn_sr.core.results import Quantity
from bbn_sr.numerics.arrays import Array

SUPPORTS = {"probability": (0.0, 1.0), "positive": (0.0, math.inf), "real": (-math.inf, math.inf)}
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class Distribution(ABC):
    """The distribution of one number: the base of every family.

    Methods take numbers or arrays. Subclasses compute only inside their bounds.
    """

    family: ClassVar[str]
    positive: ClassVar[tuple[str, ...]] = ()  # the parameters that must be above 0
    support: ClassVar[str] = "positive"

    def __post_init__(self) -> None:
        for name in self.positive:
            if not getattr(self, name) > 0:
                raise InputError(f"{name} of a {self.family} must be above 0, not {getattr(self, name):g}.")

    @property
    def bounds(self) -> tuple[float, float]:
        return SUPPORTS[self.support]

    @abstractmethod
    def _moments(self) -> tuple[float, float]: ...
    @abstractmethod
    def _cdf(self, x: Array) -> Array: ...
    @abstractmethod
    def _ppf(self, q: Array) -> Array: ...
    @abstractmethod
    def _logpdf(self, x: Array) -> Array: ...

    @cached_property
    def moments(self) -> tuple[float, float]:
        """Mean and variance; either may be infinite."""
        try:
            mean, variance = self._moments()
        except (OverflowError, ZeroDivisionError):
            return math.inf, math.inf
        return float(mean), max(float(variance), 0.0)

    @property
    def mean(self) -> float:
        return self.moments[0]

    @property
    def sd(self) -> float:
        return math.sqrt(self.moments[1])

    def cdf(self, x: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            return self._cdf(np.clip(np.asarray(x, float), *self.bounds))

    def ppf(self, q: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            return np.clip(self._ppf(np.asarray(q, float)), *self.bounds)

    def logpdf(self, x: ArrayLike) -> Array:
        x = np.asarray(x, float)
        inside = np.clip(x, *self.bounds)
        with np.errstate(all="ignore"):
            return np.where(x == inside, self._logpdf(inside), -np.inf)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return self.ppf(rng.random(size))

    def summary(self) -> Quantity:
        p05, p50, p95 = self.ppf([0.05, 0.5, 0.95]).tolist()
        return Quantity(self.mean, self.sd, p05, p50, p95)

    def truncated(self, low: float, high: float) -> "Distribution":
        """This distribution given that it lies in [low, high]; itself, if it always does."""
        own_low, own_high = self.bounds
        if low <= own_low and own_high <= high:
            return self
        return Truncated(self.base if isinstance(self, Truncated) else self, max(low, own_low), min(high, own_high))

    def to_dict(self) -> dict[str, Any]:
        """As it is written in a file."""
        return {self.family: {item.name: np.asarray(getattr(self, item.name)).tolist() for item in fields(self)}}

    def __str__(self) -> str:
        return f"{self.family}({', '.join(f'{f.name} {getattr(self, f.name):.5g}' for f in fields(self))})"


@dataclass(frozen=True)
class Constant(Distribution):
    """A number that is known."""

    family = "constant"
    value: float

    @property
    def bounds(self) -> tuple[float, float]:
        return self.value, self.value

    def _moments(self) -> tuple[float, float]:
        return self.value, 0.0

    def cdf(self, x: ArrayLike) -> Array:
        return self._cdf(np.asarray(x, float))

    def _cdf(self, x: Array) -> Array:
        return (x >= self.value) * 1.0

    def _ppf(self, q: Array) -> Array:
        return np.full(q.shape, float(self.value))

    def _logpdf(self, x: Array) -> Array:
        return np.zeros(x.shape)

    def __str__(self) -> str:
        return f"{self.value:g}"


@dataclass(frozen=True)
class Normal(Distribution):
    """A normal distribution with mean `mu` and standard deviation `sigma`."""

    family, positive, support = "normal", ("sigma",), "real"
    mu: float
    sigma: float

    def _moments(self) -> tuple[float, float]:
        return self.mu, self.sigma**2

    def _cdf(self, x: Array) -> Array:
        return special.ndtr((x - self.mu) / self.sigma)

    def _ppf(self, q: Array) -> Array:
        return self.mu + self.sigma * special.ndtri(q)

    def _logpdf(self, x: Array) -> Array:
        return -0.5 * ((x - self.mu) / self.sigma) ** 2 - math.log(self.sigma) - _LOG_ROOT_2PI

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.normal(self.mu, self.sigma, size)


@dataclass(frozen=True)
class Lognormal(Distribution):
    """A number whose natural logarithm is normal, with mean `mu` and standard deviation `sigma`."""

    family, positive = "lognormal", ("sigma",)
    mu: float
    sigma: float

    def _moments(self) -> tuple[float, float]:
        mean = math.exp(self.mu + self.sigma**2 / 2)
        return mean, mean**2 * math.expm1(self.sigma**2)

    def _cdf(self, x: Array) -> Array:
        return special.ndtr((np.log(x) - self.mu) / self.sigma)

    def _ppf(self, q: Array) -> Array:
        return np.exp(self.mu + self.sigma * special.ndtri(q))

    def _logpdf(self, x: Array) -> Array:
        return np.where(x > 0, Normal(self.mu, self.sigma)._logpdf(np.log(x)) - np.log(x), -np.inf)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.lognormal(self.mu, self.sigma, size)


@dataclass(frozen=True)
class Gamma(Distribution):
    """A Gamma distribution, whose mean is `shape` / `rate`."""

    family, positive = "gamma", ("shape", "rate")
    shape: float
    rate: float

    @classmethod
    def from_moments(cls, mean: float, variance: float) -> "Gamma":
        return cls(mean**2 / variance, mean / variance)

    def _moments(self) -> tuple[float, float]:
        return self.shape / self.rate, self.shape / self.rate**2

    def _cdf(self, x: Array) -> Array:
        return special.gammainc(self.shape, self.rate * x)

    def _ppf(self, q: Array) -> Array:
        return special.gammaincinv(self.shape, q) / self.rate

    def _logpdf(self, x: Array) -> Array:
        constant = self.shape * math.log(self.rate) - math.lgamma(self.shape)
        return constant + special.xlogy(self.shape - 1, x) - self.rate * x

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.gamma(self.shape, 1 / self.rate, size)


@dataclass(frozen=True)
class Beta(Distribution):
    """A Beta distribution, whose mean is `a` / (`a` + `b`)."""

    family, positive, support = "beta", ("a", "b"), "probability"
    a: float
    b: float

    @classmethod
    def from_moments(cls, mean: float, variance: float) -> "Beta":
        total = mean * (1 - mean) / variance - 1
        return cls(mean * total, (1 - mean) * total)

    def _moments(self) -> tuple[float, float]:
        total = self.a + self.b
        return self.a / total, self.a / total * self.b / total / (total + 1)

    def _cdf(self, x: Array) -> Array:
        return special.betainc(self.a, self.b, x)

    def _ppf(self, q: Array) -> Array:
        # SciPy's inverse is wrong where both parameters miss 1 by a rounding error.
        return special.betaincinv(*(1.0 if abs(x - 1) < 1e-12 else x for x in (self.a, self.b)), q)

    def _logpdf(self, x: Array) -> Array:
        return special.xlogy(self.a - 1, x) + special.xlog1py(self.b - 1, -x) - special.betaln(self.a, self.b)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.beta(self.a, self.b, size)


@dataclass(frozen=True)
class Logistic(Distribution):
    """A logistic distribution, whose mean is `location`."""

    family, positive, support = "logistic", ("scale",), "real"
    location: float
    scale: float

    def _moments(self) -> tuple[float, float]:
        return self.location, (math.pi * self.scale) ** 2 / 3

    def _cdf(self, x: Array) -> Array:
        return special.expit((x - self.location) / self.scale)

    def _ppf(self, q: Array) -> Array:
        return self.location + self.scale * special.logit(q)

    def _logpdf(self, x: Array) -> Array:
        z = np.abs(x - self.location) / self.scale
        return -z - 2 * np.log1p(np.exp(-z)) - math.log(self.scale)


@dataclass(frozen=True)
class Weibull(Distribution):
    """A Weibull distribution: the chance of exceeding x is exp(-(x / `scale`) ** `shape`)."""

    family, positive = "weibull", ("shape", "scale")
    shape: float
    scale: float

    def _moments(self) -> tuple[float, float]:
        first, second = math.lgamma(1 + 1 / self.shape), math.lgamma(1 + 2 / self.shape)
        mean = self.scale * math.exp(first)
        return mean, mean**2 * math.expm1(second - 2 * first)

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-((x / self.scale) ** self.shape))

    def _ppf(self, q: Array) -> Array:
        return self.scale * (-np.log1p(-q)) ** (1 / self.shape)

    def _logpdf(self, x: Array) -> Array:
        z = x / self.scale
        return math.log(self.shape / self.scale) + special.xlogy(self.shape - 1, z) - z**self.shape


@dataclass(frozen=True)
class Pareto(Distribution):
    """The generalised Pareto from 0. Shape 0 is the exponential."""

    family, positive = "pareto", ("scale",)
    shape: float
    scale: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.shape < 0:
            raise InputError(f"shape of a pareto must be 0 or more, not {self.shape:g}.")

    def _moments(self) -> tuple[float, float]:
        mean = self.scale / (1 - self.shape) if self.shape < 1 else math.inf
        return mean, mean**2 / (1 - 2 * self.shape) if self.shape < 0.5 else math.inf

    def _hazard(self, x: Array) -> Array:
        return np.log1p(self.shape * x / self.scale) / self.shape if self.shape else x / self.scale

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-self._hazard(x))

    def _ppf(self, q: Array) -> Array:
        hazard = -np.log1p(-q)
        return self.scale * (np.expm1(self.shape * hazard) / self.shape if self.shape else hazard)

    def _logpdf(self, x: Array) -> Array:
        return -math.log(self.scale) - (1 + self.shape) * self._hazard(x)


@dataclass(frozen=True)
class Uniform(Distribution):
    """A uniform distribution from `low` to `high`."""

    family = "uniform"
    low: float
    high: float

    def __post_init__(self) -> None:
        if not self.low < self.high:
            raise InputError(f"low of a {self.family} must be below high, not {self.low:g} and {self.high:g}.")

    @property
    def bounds(self) -> tuple[float, float]:
        return self.low, self.high

    def _moments(self) -> tuple[float, float]:
        return (self.low + self.high) / 2, (self.high - self.low) ** 2 / 12

    def _cdf(self, x: Array) -> Array:
        return (x - self.low) / (self.high - self.low)

    def _ppf(self, q: Array) -> Array:
        return self.low + q * (self.high - self.low)

    def _logpdf(self, x: Array) -> Array:
        return np.full(x.shape, -math.log(self.high - self.low))


@dataclass(frozen=True)
class Loguniform(Distribution):
    """A number from `low` to `high` whose logarithm is uniform."""

    family = "loguniform"
    low: float
    high: float

    def __post_init__(self) -> None:
        if not 0 < self.low < self.high:
            raise InputError(f"A {self.family} needs 0 < low < high, not {self.low:g} and {self.high:g}.")

    @property
    def bounds(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def width(self) -> float:
        """Of the logarithm's range."""
        return math.log(self.high / self.low)

    def _moments(self) -> tuple[float, float]:
        mean = (self.high - self.low) / self.width
        return mean, mean * (self.high + self.low) / 2 - mean**2

    def _cdf(self, x: Array) -> Array:
        return np.log(x / self.low) / self.width

    def _ppf(self, q: Array) -> Array:
        return self.low * np.exp(q * self.width)

    def _logpdf(self, x: Array) -> Array:
        return -np.log(x * self.width)


@dataclass(frozen=True)
class Triangular(Distribution):
    """A triangular distribution from `low` to `high`, with its peak at `mode`."""

    family = "triangular"
    low: float
    mode: float
    high: float

    def __post_init__(self) -> None:
        if not self.low <= self.mode <= self.high or self.low == self.high:
            raise InputError(f"A triangular needs low <= mode <= high, with low below high, not {self}.")

    @property
    def bounds(self) -> tuple[float, float]:
        return self.low, self.high

    def _moments(self) -> tuple[float, float]:
        left, right = self.mode - self.low, self.high - self.mode
        return (self.low + self.mode + self.high) / 3, (left**2 + left * right + right**2) / 18

    def _height(self, x: Array) -> Array:
        """The density as a share of its peak."""
        return np.fmin((x - self.low) / (self.mode - self.low), (self.high - x) / (self.high - self.mode))

    def _cdf(self, x: Array) -> Array:
        share = self._height(x) / (self.high - self.low)
        return np.where(x < self.mode, share * (x - self.low), 1 - np.nan_to_num(share * (self.high - x)))

    def _ppf(self, q: Array) -> Array:
        width, left = self.high - self.low, self.mode - self.low
        rising, falling = self.low + np.sqrt(q * width * left), self.high - np.sqrt((1 - q) * width * (width - left))
        return np.where(q < left / width, rising, falling)

    def _logpdf(self, x: Array) -> Array:
        return np.log(2 * self._height(x) / (self.high - self.low))


@dataclass(frozen=True)
class Histogram(Distribution):
    """A distribution that is uniform within each bin. The weights are the bins' probabilities, up to a factor."""

    family = "histogram"
    edges: tuple[float, ...]
    weights: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.edges) != len(self.weights) + 1 or any(a >= b for a, b in pairwise(self.edges)):
            raise InputError("A histogram needs rising edges, and one more of them than it has weights.")
        if not self.weights or min(self.weights) < 0 or not sum(self.weights) > 0:
            raise InputError("A histogram's weights must be 0 or more, and not all 0.")

    @property
    def bounds(self) -> tuple[float, float]:
        return self.edges[0], self.edges[-1]

    @cached_property
    def _cumulative(self) -> Array:
        total = np.cumsum([0.0, *self.weights])
        return total / total[-1]

    def _moments(self) -> tuple[float, float]:
        shares, widths = np.diff(self._cumulative), np.diff(self.edges)
        middles = np.array(self.edges[:-1]) + widths / 2
        mean = shares @ middles
        return mean, shares @ ((middles - mean) ** 2 + widths**2 / 12)

    def _cdf(self, x: Array) -> Array:
        return np.interp(x, self.edges, self._cumulative)

    def _ppf(self, q: Array) -> Array:
        return np.interp(q, self._cumulative, self.edges)

    def _logpdf(self, x: Array) -> Array:
        density = np.diff(self._cumulative) / np.diff(self.edges)
        return np.log(density[np.searchsorted(self.edges[1:-1], x, side="right")])

    def __str__(self) -> str:
        return f"histogram({len(self.weights)} bins from {self.edges[0]:g} to {self.edges[-1]:g})"


def tanh_sinh(points: int, reach: float = 3.1) -> tuple[Array, Array]:
    """Nodes in (0, 1) and weights that sum to 1. They crowd at the ends, where a quantile function is steep."""
    t = np.linspace(-reach, reach, points)
    nodes = special.expit(math.pi * np.sinh(t))
    weights = np.cosh(t) * nodes * nodes[::-1]
    return nodes, weights / weights.sum()


@dataclass(frozen=True)
class Truncated(Distribution):
    """The distribution `base`, given that the number lies between `low` and `high`."""

    base: Distribution
    low: float
    high: float

    def __post_init__(self) -> None:
        if not (self.low < self.high and self.mass > 1e-9):
            raise InputError(f"{self.base} does not reach between {self.low:g} and {self.high:g}.")

    @property
    def family(self) -> str:  # type: ignore[override]
        return self.base.family

    @property
    def bounds(self) -> tuple[float, float]:
        return self.low, self.high

    @cached_property
    def _cuts(self) -> tuple[float, float]:
        if isinstance(base := self.base, Normal):  # a model can have a thousand of these, and NumPy is slow on one
            scale = base.sigma * math.sqrt(2)
            return math.erfc((base.mu - self.low) / scale) / 2, math.erfc((base.mu - self.high) / scale) / 2
        return float(base.cdf(self.low)), float(base.cdf(self.high))

    @property
    def mass(self) -> float:
        """The share of the base distribution that is kept."""
        return self._cuts[1] - self._cuts[0]

    def _moments(self) -> tuple[float, float]:
        base = self.base
        if isinstance(base, Normal) and self.mass > 0.01:
            a, b = (min(max((x - base.mu) / base.sigma, -40), 40) for x in self.bounds)
            at_a, at_b = (math.exp(-z * z / 2 - _LOG_ROOT_2PI) / self.mass for z in (a, b))
            return base.mu + base.sigma * (at_a - at_b), base.sigma**2 * (1 + a * at_a - b * at_b - (at_a - at_b) ** 2)
        if math.isinf(self.high) and math.isinf(base.mean):
            return math.inf, math.inf
        nodes, weights = tanh_sinh(401)
        x = self.ppf(nodes)
        mean = float(weights @ x)
        return mean, math.inf if math.isinf(self.high) and math.isinf(base.sd) else float(weights @ (x - mean) ** 2)

    def _cdf(self, x: Array) -> Array:
        return np.clip((self.base.cdf(x) - self._cuts[0]) / self.mass, 0, 1)

    def _ppf(self, q: Array) -> Array:
        return self.base.ppf(np.minimum(self._cuts[0] + q * self.mass, 1 - 2**-53))

    def _logpdf(self, x: Array) -> Array:
        return self.base.logpdf(x) - math.log(self.mass)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        # Draws that fall inside are already right, and far cheaper than the quantile function.
        x = self.base.sample(rng, size)
        outside = np.flatnonzero((x < self.low) | (x > self.high))
        if len(outside):
            x[outside] = self.ppf(rng.random(len(outside)))
        return x

    def to_dict(self) -> dict[str, Any]:
        cuts = zip(("low", "high"), self.bounds, self.base.bounds, strict=True)
        return self.base.to_dict() | {"truncate": {name: float(cut) for name, cut, own in cuts if cut != own}}

    def __str__(self) -> str:
        return f"{self.base} within [{self.low:g}, {self.high:g}]"


_SMOOTH = (Beta, Gamma, Lognormal, Normal, Logistic, Weibull, Pareto)
FAMILIES: dict[str, type[Distribution]] = {
    kind.family: kind for kind in (*_SMOOTH, Uniform, Loguniform, Triangular, Histogram, Constant)
}
