"""Priors on r0, the faults present when testing began, and r0's posterior once the share found is given."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution, Gamma, Normal

# Normal scores at which r0's posterior is tabulated, and weights that integrate over them.
SCORES = np.linspace(-5.5, 5.5, 45)
SCORE_WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
_SHAPES = 65


@dataclass(frozen=True)
class Prior:
    """With a `mean`, a gamma. Without, the positive half of a normal around 0, as in Park and Jang (2013)."""

    sd: float
    mean: float | None = None

    @classmethod
    def default(cls, failures: int) -> "Prior":
        """The paper's sd of 10 on its own six failures. On more, so narrow a prior would hide the faults left."""
        return cls(max(5 * failures / 3, 10.0))

    def scaled(self, factor: float) -> "Prior":
        return replace(self, sd=self.sd * factor, mean=self.mean and self.mean * factor)

    @property
    def distribution(self) -> Distribution:
        if self.mean is None:
            return Normal(0.0, self.sd).truncated(0.0, math.inf)
        return Gamma.from_moments(self.mean, self.sd**2)

    def chance_of_at_least(self, faults: int) -> float:
        """The prior probability that there were so many faults, their number being Poisson around r0."""
        r0 = self.distribution.ppf((np.arange(2000) + 0.5) / 2000)
        return float(special.gammainc(faults, r0).mean()) if faults else 1.0


def gaffney_estimates(lines: float) -> tuple[float, float, float]:
    """Faults from lines of code, by Gaffney's three formulas as Park and Jang (2013, Table 1) give them."""
    return 0.021 * lines, 4 + 0.0014 * lines ** (4 / 3), 4.2 + 0.0015 * lines ** (4 / 3)


class InitialFaults:
    """r0's posterior, r0^n e^(-r0 F) times the prior, which depends on the other parameters only through F.

    F is the share of the faults that testing has found. With either prior, the density of v = ln(r0 / mode) is
    exp(m (v - (1 - rho)(e^v - 1) - rho (e^2v - 1) / 2)) for some rho in [0, 1], so one table over rho serves every F.
    """

    def __init__(self, prior: Prior, failures: int) -> None:
        if prior.mean is None:
            shape, self._rate, self._precision = 1.0, 0.0, prior.sd**-2
            self._log_constant = 0.5 * math.log(2 / math.pi) - math.log(prior.sd)
        else:
            shape, self._rate, self._precision = (prior.mean / prior.sd) ** 2, prior.mean / prior.sd**2, 0.0
            self._log_constant = shape * math.log(self._rate) - math.lgamma(shape)
        self._power = shape + failures
        self._rhos = np.linspace(0, 1, _SHAPES if self._precision else 2)
        self._log_areas, self._quantiles = _table(self._power, self._rhos[:, None])

    def _mode(self, found: Array) -> tuple[Array, Array]:
        rate = self._rate + found
        mode = 2 * self._power / (rate + np.sqrt(rate**2 + 4 * self._power * self._precision))
        return mode, mode**2 * self._precision / self._power

    def log_integral(self, found: Array) -> tuple[Array, Array]:
        """The logarithms of the integral over r0, and of a typical r0."""
        mode, rho = self._mode(found)
        log_mode = np.log(mode)
        area = np.interp(rho, self._rhos, self._log_areas)
        return self._log_constant + self._power * (log_mode - 1 + rho / 2) + area, log_mode

    def moments(self, found: Array) -> tuple[Array, Array, Array]:
        """The means of r0, of its square and of its logarithm."""
        mode, rho = self._mode(found)
        first, second, log = (
            np.interp(rho, self._rhos, values @ SCORE_WEIGHTS)
            for values in (np.exp(self._quantiles), np.exp(2 * self._quantiles), self._quantiles)
        )
        return mode * first, mode**2 * second, np.log(mode) + log

    def quantiles(self, found: Array, scores: Array) -> Array:
        """r0 at normal scores within the range of SCORES. The arguments broadcast."""
        mode, rho = self._mode(found)
        row, down = _cell(rho, self._rhos)
        column, across = _cell(scores, SCORES)
        table, corner = self._quantiles.ravel(), row * len(SCORES) + column
        left, right = (table[at] * (1 - down) + table[at + len(SCORES)] * down for at in (corner, corner + 1))
        return mode * np.exp(left + across * (right - left))


def _cell(values: Array, grid: Array) -> tuple[Array, Array]:
    """The step of an even grid in which each value lies, and how far along it."""
    place = (values - grid[0]) / (grid[1] - grid[0])
    step = np.minimum(place.astype(int), len(grid) - 2)
    return step, place - step


def _table(power: float, rho: Array) -> tuple[Array, Array]:
    """For each rho, the logarithm of the area under the density of v, and v's quantiles."""
    width = min(1.0, power**-0.5)
    low, high = -25 / power - 8 * width, math.log1p(25 / power + 8 * power**-0.5)
    t = np.linspace(math.asinh(low / width), math.asinh(high / width), 801)
    v = width * np.sinh(t)
    density = np.exp(power * (v - (1 - rho) * np.expm1(v) - rho * np.expm1(2 * v) / 2)) * width * np.cosh(t)
    below = np.cumsum(density, axis=1)
    scores = special.ndtri(np.clip((below - density / 2) / below[:, -1:], 1e-15, 1 - 1e-15))
    return np.log(below[:, -1] * (t[1] - t[0])), np.array([np.interp(SCORES, row, v) for row in scores])
