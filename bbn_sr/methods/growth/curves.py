"""The six classical growth curves, for many parameter values at once.

Time is u = t / T, the share of the test time so far, so that its unit cannot matter. Each likelihood splits into a
Poisson term n ln(level) - level, whose peak is at level = n, and a term in the curve's shape alone. The shape has the
coordinates x and, with three parameters, y. As x falls, `a` grows without bound and the curve tends to a limit.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bbn_sr.numerics.arrays import Array

FLAT = 20.0  # this far out, a curve is within e^-20 of its limit
STEEP = 600.0  # exp() overflows soon after


@dataclass(frozen=True)
class Curves:
    """The fields broadcast against each other and against `u`. `failures` and `time_sum` describe the data."""

    level: Array
    x: Array
    y: Array
    failures: int = 0
    time_sum: float = 0.0

    title: ClassVar[str]
    names: ClassVar[tuple[str, ...]] = ("a", "b")
    limit: ClassVar[str] = "a constant failure rate"

    @classmethod
    def x_scan(cls, y: Array) -> Array:
        """For each y, a row of values of x that spans its whole range."""
        row = np.sinh(np.linspace(np.arcsinh(-FLAT), np.arcsinh(STEEP), 25 if len(y) > 1 else 201))
        row[[0, -1]] = -FLAT, STEEP
        return np.tile(row, (len(y), 1))

    @classmethod
    def y_scan(cls, spread: float) -> Array:
        """Values that span the range of y. `spread` is the failures' mean deviation in u."""
        return np.zeros(1)

    @property
    def unbounded(self) -> Array:
        """Which curves stand for the limit in which `a` is infinite."""
        return self.x <= -FLAT

    def parameters(self, end: float) -> dict[str, Array]:
        """The usual parameters, in the data's unit of time."""
        return {"a": self._total(), "b": self._b(self.x - np.log(end))}

    def _total(self) -> Array:
        return np.where(self.unbounded, np.inf, self.level / self.shape(np.ones(1)))

    def _b(self, log_b: Array) -> Array:
        return np.where(self.unbounded, 0.0, np.where(self.x >= STEEP, np.inf, np.exp(log_b)))

    def mean(self, u: Array) -> Array:
        """The failures expected by u."""
        return self.level * self.shape(u) / self.shape(np.ones(1))

    def rate(self, u: Array) -> Array:
        """Failures per whole test time."""
        return self.level * np.exp(self.log_slope(u)) / self.shape(np.ones(1))

    def remaining(self) -> Array | None:
        return np.where(self.unbounded, np.inf, self.level / np.expm1(self.hazard(np.ones(1))))

    def peak(self) -> Array:
        """The u after which the rate only falls."""
        return np.zeros_like(self.x)

    def shape(self, u: Array) -> Array:
        """The mean value function over `a`."""
        return -np.expm1(-self.hazard(u))

    def log_slope(self, u: Array) -> Array:
        return self.log_hazard_rate(u) - self.hazard(u)

    def log_rise(self, start: Array, stop: Array) -> Array:
        before = self.hazard(start)
        return np.log(-np.expm1(-np.maximum(self.hazard(stop) - before, 1e-300))) - before

    def hazard(self, u: Array) -> Array:
        """Minus the logarithm of the share of faults not yet found."""
        raise NotImplementedError

    def log_hazard_rate(self, u: Array) -> Array:
        raise NotImplementedError

    def log_density(self, u: Array, weights: Array) -> Array:
        """The shape's log-likelihood for failures at `u`."""
        return (self.log_slope(u) - np.log(self.shape(np.ones(1)))) @ weights


class GoelOkumoto(Curves):
    """a (1 - e^(-b t)), with x = ln(b T) (Goel and Okumoto 1979)."""

    title = "Goel-Okumoto"

    def hazard(self, u: Array) -> Array:
        return np.exp(self.x) * u

    def log_hazard_rate(self, u: Array) -> Array:
        return self.x


class DelayedS(Curves):
    """a (1 - (1 + b t) e^(-b t)), with x = ln(b T) (Yamada, Ohba and Osaki 1983)."""

    title = "Delayed S-shaped"
    limit = "a failure rate that rises in proportion to time"

    def hazard(self, u: Array) -> Array:
        z = np.exp(self.x) * u
        small = np.minimum(z, 1e-3)  # where the difference below would lose its digits
        return np.where(z < 1e-3, small**2 * (1 / 2 - small * (1 / 3 - small * (1 / 4 - small / 5))), z - np.log1p(z))

    def log_hazard_rate(self, u: Array) -> Array:
        return 2 * self.x + np.log(u) - np.log1p(np.exp(self.x) * u)

    def peak(self) -> Array:
        return np.exp(-self.x)


class Weibull(Curves):
    """a (1 - e^(-b t^c)), with x = ln(b T^c) and y = ln c (Goel 1985)."""

    title = "Weibull"
    names = ("a", "b", "c")
    limit = "a power law of time, which never levels off"

    @classmethod
    def y_scan(cls, spread: float) -> Array:
        return np.sinh(np.linspace(-3, 3, 31))

    def parameters(self, end: float) -> dict[str, Array]:
        c = np.exp(self.y)
        return {"a": self._total(), "b": self._b(self.x - c * np.log(end)), "c": c}

    def hazard(self, u: Array) -> Array:
        return np.exp(np.minimum(self.x + np.exp(self.y) * np.log(u), STEEP))

    def log_hazard_rate(self, u: Array) -> Array:
        return self.x + self.y + np.expm1(self.y) * np.log(u)

    def peak(self) -> Array:
        return np.exp((np.log(np.maximum(-np.expm1(-self.y), 0)) - self.x) / np.exp(self.y))


class InflectionS(Curves):
    """a (1 - e^(-b t)) / (1 + psi e^(-b t)), with x = -ln psi and y = ln(b T) (Ohba 1984)."""

    title = "Inflection S-shaped"
    names = ("a", "b", "psi")
    limit = "a failure rate that is constant or rises exponentially"

    @classmethod
    def x_scan(cls, y: Array) -> Array:
        return np.linspace(-np.exp(y) - FLAT, FLAT, 25, axis=1)

    @classmethod
    def y_scan(cls, spread: float) -> Array:
        top = np.log(1000 / max(spread, 1e-12))
        return np.concatenate([[-FLAT, -12, -8, -5, -3.5], np.linspace(-2.5, top, 30)])

    @property
    def unbounded(self) -> Array:
        return (self.x <= -np.exp(self.y) - FLAT + 1e-6) | (self.y <= -FLAT)

    def parameters(self, end: float) -> dict[str, Array]:
        psi = np.where(self.x >= FLAT, 0.0, np.where(self.unbounded, np.inf, np.exp(-self.x)))
        return {"a": self._total(), "b": np.where(self.y <= -FLAT, 0.0, np.exp(self.y) / end), "psi": psi}

    def hazard(self, u: Array) -> Array:
        z = np.exp(self.y) * u
        return softplus(z + np.log(-np.expm1(-z)) - softplus(-self.x))

    def log_hazard_rate(self, u: Array) -> Array:
        return self.y - softplus(-self.x - np.exp(self.y) * u)

    def peak(self) -> Array:
        return -self.x / np.exp(self.y)


class MusaOkumoto(Curves):
    """a ln(1 + b t), with x = ln(b T) (Musa and Okumoto 1984). Failures never end, so `a` is no total."""

    title = "Musa-Okumoto"

    def remaining(self) -> None:
        return None

    def shape(self, u: Array) -> Array:
        return softplus(self.x + np.log(u))

    def log_slope(self, u: Array) -> Array:
        return self.x - self.shape(u)

    def log_rise(self, start: Array, stop: Array) -> Array:
        return np.log(np.log1p((stop - start) / (np.exp(-self.x) + start)))


class JelinskiMoranda(Curves):
    """Each of `a` faults fails at the rate b until it is removed (Jelinski and Moranda 1972).

    x = ln(n / (a - n)). The level is b times the time for which faults were present, summed over the faults.
    """

    title = "Jelinski-Moranda"

    @classmethod
    def x_scan(cls, y: Array) -> Array:
        return np.tile(np.linspace(-FLAT, 2 * FLAT, 61), (len(y), 1))

    def _left(self) -> Array:
        return np.where(self.x >= 2 * FLAT, 0.0, self.failures * np.exp(-self.x))

    def _each(self) -> Array:
        return self.level / (self.time_sum + self._left())

    def parameters(self, end: float) -> dict[str, Array]:
        return {"a": self.failures + self.remaining(), "b": np.where(self.unbounded, 0.0, self._each() / end)}

    def remaining(self) -> Array:
        return np.where(self.unbounded, np.inf, self._left())

    def mean(self, u: Array) -> Array:
        return -(self.failures + self._left()) * np.expm1(-self._each() * u)

    def rate(self, u: Array) -> Array:
        """From the end of testing onwards, given the failures seen."""
        return self._each() * self._left() * np.exp(-self._each() * (u - 1))

    def log_density(self, u: Array, weights: Array) -> Array:
        present = np.arange(1, self.failures + 1)
        return np.array(
            [np.log1p((present - self.time_sum) / (left + self.time_sum)).sum() for left in self._left().ravel()]
        )


def softplus(z: Array) -> Array:
    """ln(1 + e^z) without overflow. It is several times faster than `np.logaddexp`."""
    return np.maximum(z, 0) + np.log1p(np.exp(-np.minimum(np.abs(z), 700)))


MODELS: dict[str, type[Curves]] = {
    "goel_okumoto": GoelOkumoto,
    "delayed_s": DelayedS,
    "weibull": Weibull,
    "inflection_s": InflectionS,
    "musa_okumoto": MusaOkumoto,
    "jelinski_moranda": JelinskiMoranda,
}
