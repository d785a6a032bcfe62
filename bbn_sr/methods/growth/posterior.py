"""Summaries of a Bayesian growth model's posterior. Nothing is random, so nothing has a Monte Carlo error."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bbn_sr.core.results import Quantity, Record
from bbn_sr.methods.growth.hazards import HazardModel, Intervals
from bbn_sr.methods.growth.priors import SCORE_WEIGHTS, SCORES, InitialFaults
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.roots import first_whole

_LEVELS = (0.05, 0.5, 0.95)
_POINTS, _STRIDE = 46368, 28657  # Fibonacci numbers, which give the most even lattice
_BAND_POINTS = 2000
_BAND_TIMES = 200
_DENSITY_BINS = 40
_DENSITY_SPAN = (0.005, 0.995)


@dataclass(frozen=True)
class Density(Record):
    """A posterior density over its middle 99%: its mean height between each two `edges`."""

    edges: tuple[float, ...]
    heights: tuple[float, ...]


class Posterior:
    """Moments are sums over the nodes. Percentiles come from an even lattice over the nodes and r0."""

    def __init__(self, model: HazardModel, g: Array, s: Array, log_masses: Array, initial: InitialFaults) -> None:
        self.model = model
        self.log_evidence = float(special.logsumexp(log_masses))
        weights = np.exp(log_masses - self.log_evidence)
        kept = weights > 1e-14
        self.g, self.s, self.weights = g[kept], s[kept], weights[kept] / weights[kept].sum()
        self._fit, total = model.fit(self.g, self.s)
        self.found, self.left = -np.expm1(-total), np.exp(-total)
        self._initial, self._moments = initial, initial.moments(self.found)

        order = np.argsort(total, kind="stable")  # so that the lattice is even in what matters most
        steps = np.arange(_POINTS)
        self._nodes = order[np.searchsorted(np.cumsum(self.weights[order]), (steps + 0.5) / _POINTS)]
        scores = special.ndtri((steps * _STRIDE % _POINTS + 0.5) / _POINTS)
        self._points = initial.quantiles(self.found[self._nodes], scores)

    def faults(self, share: Array | float) -> Quantity:
        """r0 times a share of it, which has a value at each node."""
        share = np.broadcast_to(share, self.g.shape)
        mean, square = float(self.weights @ (share * self._moments[0])), self.weights @ (share**2 * self._moments[1])
        return _quantity(mean, square - mean**2, self._points * share[self._nodes])

    def count(self, share: Array) -> Quantity:
        """The whole number that is Poisson around `faults(share)`."""
        around = self.faults(share)
        means = np.sort(self._points * share[self._nodes])[8::16]
        p05, p50, p95 = (_least(lambda k: special.pdtr(k, means).mean(), level, means[-1]) for level in _LEVELS)
        return Quantity(around.mean, math.sqrt(around.sd**2 + around.mean), p05, p50, p95)

    def chance_of_none(self, share: Array) -> Quantity:
        """The probability that `count(share)` is 0."""
        r0 = self._initial.quantiles(self.found[:, None], SCORES)
        some = -np.expm1(-r0 * share[:, None])  # the complement keeps its digits near certainty
        mean, square = (float(self.weights @ (values @ SCORE_WEIGHTS)) for values in (some, some**2))
        return _quantity(max(1 - mean, 0.0), square - mean**2, np.exp(-self._points * share[self._nodes]))

    def coefficient(self, values: Array) -> Quantity:
        mean = float(self.weights @ values)
        distinct, below = _distribution(values, self.weights)
        p05, p50, p95 = np.interp(_LEVELS, below, distinct).tolist()
        return Quantity(mean, math.sqrt(self.weights @ (values - mean) ** 2), p05, p50, p95)

    def further(self, intervals: int, effort: float) -> tuple[Array, Array]:
        """The shares of r0 that further tests find, and that they leave."""
        hazard = self.model.total_hazard(self.g, self.s, self.model.future(intervals, effort))
        return -self.left * np.expm1(-hazard), self.left * np.exp(-hazard)

    def dic(self) -> tuple[float, float]:
        """DIC and its effective number of parameters, with the deviance at the means of r0, g and s, as in WinBUGS."""
        n = self.model.counts.sum()
        mean = self.weights @ (self._fit + n * self._moments[2] - self._moments[0] * self.found)
        r0, g, s = (np.array([self.weights @ values]) for values in (self._moments[0], self.g, self.s))
        fit, total = self.model.fit(g, s)
        at_means = (fit + n * np.log(r0) + r0 * np.expm1(-total))[0]
        return float(2 * (at_means - 2 * mean + self.model.log_factorials)), float(2 * (at_means - mean))

    def mean_curve(self) -> Array:
        """The failures expected by the end of each interval."""
        curve = np.zeros(len(self.model.counts))
        for part in np.array_split(np.arange(len(self.g)), len(self.g) * len(curve) // 10**5 + 1):
            total = np.cumsum(self.model.hazards(self.g[part], self.s[part], self.model.past), axis=1)
            curve -= (self.weights * self._moments[0])[part] @ np.expm1(-total)
        return curve

    def densities(self) -> dict[str, Density]:
        """Of the parameters, the faults remaining and the reliability, as in Figure 6 of Park and Jang (2013)."""
        even = np.full(_POINTS, 1 / _POINTS)
        samples = {"initial": (self._points, even), "g": (self.g, self.weights), "s": (self.s, self.weights)}
        samples["remaining"] = self._points * self.left[self._nodes], even
        samples["reliability"] = np.exp(-self._points * self.further(1, 1.0)[0][self._nodes]), even
        return {name: density for name, sample in samples.items() if (density := _density(*sample))}

    @cached_property
    def _paths(self) -> tuple[Array, Array, Array, Array]:
        """Some intervals' indices; a thinned lattice's nodes and r0; and its total hazard by each of them."""
        chosen = slice(11, None, _POINTS // _BAND_POINTS)
        nodes, intervals = self._nodes[chosen], len(self.model.counts)
        shown = np.unique(np.linspace(0, intervals - 1, _BAND_TIMES).round().astype(int))
        totals = [
            np.cumsum(self.model.hazards(self.g[part], self.s[part], self.model.past), axis=1)[:, shown]
            for part in np.array_split(nodes, 10)
        ]
        return shown, nodes, self._points[chosen, None], np.vstack(totals)

    def band(self) -> tuple[Array, Array]:
        """Some intervals' indices, and the 5th and 95th percentiles (rows) of the failures expected by their ends."""
        shown, _, r0, totals = self._paths
        return shown, np.quantile(-r0 * np.expm1(-totals), [0.05, 0.95], axis=0)

    def reliabilities(self) -> list[Quantity]:
        """After each interval of `band`, the chance of no failure in a further one with one unit of effort."""
        shown, nodes, r0, totals = self._paths
        further = Intervals(np.zeros(len(shown)), np.ones(len(shown)), self.model.past.total_effort[shown] + 1)
        chances = np.exp(r0 * np.exp(-totals) * np.expm1(-self.model.hazards(self.g[nodes], self.s[nodes], further)))
        figures = np.vstack([chances.mean(axis=0), chances.std(axis=0), np.quantile(chances, _LEVELS, axis=0)])
        return [Quantity(*column) for column in figures.T.tolist()]


def _distribution(values: Array, weights: Array) -> tuple[Array, Array]:
    """The distinct values in order, and the distribution function at them. Each holds half its own mass."""
    distinct, places = np.unique(values, return_inverse=True)
    masses = np.bincount(places, weights)
    return distinct, np.cumsum(masses) - masses / 2


def _density(values: Array, weights: Array) -> Density | None:
    """None for a value that is as good as certain."""
    distinct, below = _distribution(values, weights)
    low, high = np.interp(_DENSITY_SPAN, below, distinct)
    if high - low <= 1e-12 * max(abs(high), 1e-80):
        return None
    edges = np.linspace(low, high, _DENSITY_BINS + 1)
    heights = np.diff(np.interp(edges, distinct, below)) / np.diff(edges)
    return Density(tuple(edges.tolist()), tuple(heights.tolist()))


def _quantity(mean: float, variance: float, points: Array) -> Quantity:
    p05, p50, p95 = np.quantile(points, _LEVELS).tolist()
    return Quantity(mean, math.sqrt(max(variance, 0.0)), p05, p50, p95)


def _least(cdf: Callable[[int], float], level: float, largest_mean: float) -> float:
    """The least whole number at which `cdf` reaches `level`."""
    return float(first_whole(lambda count: cdf(count) >= level, -1, int(2 * largest_mean + 10)))
