"""The posterior of the factor's mean and shape on a grid, and the factor of a new case."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from bbn_sr.assessment.calibrate.log_grid import STEP, TINY, LogGrid
from bbn_sr.core.results import Quantity
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution, Gamma, Histogram

MEAN_RANGE, SHAPE_RANGE = (0.01, 100.0), (0.2, 50.0)  # both priors are log-uniform
_FIRST_MEAN = round(math.log(MEAN_RANGE[0]) / STEP)
_MEANS = np.exp(np.arange(_FIRST_MEAN, round(math.log(MEAN_RANGE[1]) / STEP) + 1) * STEP)
_SHAPES = np.geomspace(*SHAPE_RANGE, 2 * 96 + 1)[1::2]  # the middles of 96 cells
_SPREAD = np.arange(-800, 301)  # the cells of a factor over its mean
_AS_GAMMA = 0.005  # the greatest difference between distribution functions at which a Gamma will do
_BINS = 48


@dataclass(frozen=True)
class Exposure:
    """All that the counts of one case say about its factor.

    Given the factor, their sum `count` is Poisson, with the factor times `mean` as its mean. How they are split does
    not depend on the factor, and has the probability exp(`log_split`).
    """

    count: int
    mean: LogGrid
    log_split: float = 0.0

    def log_probability(self, factor: LogGrid) -> float:
        return self.log_split + self.mean.times(factor).log_count_probability(self.count)

    def log_likelihood(self) -> Array:
        """For each shape, and each mean of the factor."""
        masses, size = self.mean.masses, len(self.mean.masses) + len(_MEANS) - 1
        means = np.exp((self.mean.start + _FIRST_MEAN + np.arange(size)) * STEP)
        log = log_negative_binomial(self.count, _SHAPES[:, None], means)
        peak = log.max(axis=1, keepdims=True)
        shifted = sliding_window_view(np.pad(masses, len(_MEANS) - 1), size)[::-1].copy()
        # Numbers so small that they lose digits would also make the product many times slower.
        return self.log_split + peak + np.log(np.exp(np.maximum(log - peak, -500)) @ shifted.T)


def log_negative_binomial(count: int, shape: Array | float, mean: Array) -> Array:
    ways = special.gammaln(count + shape) - special.gammaln(shape) - special.gammaln(count + 1)
    return ways + shape * np.log(shape) + special.xlogy(count, mean) - (shape + count) * np.log(shape + mean)


def no_cases() -> Array:
    """The log-likelihood to which each case's is added."""
    return np.zeros((len(_SHAPES), len(_MEANS)))


class FactorPosterior:
    """What some cases say of the Gamma from which their factors come."""

    def __init__(self, log_likelihood: Array) -> None:
        weights = np.exp(log_likelihood - log_likelihood.max())
        weights[weights < 1e-30] = 0
        self._weights = weights / weights.sum()

    @property
    def mean(self) -> Quantity:
        return _summary(_MEANS, self._weights.sum(axis=0))

    @property
    def shape(self) -> Quantity:
        return _summary(_SHAPES, self._weights.sum(axis=1))

    @cached_property
    def new_case(self) -> LogGrid:
        """The factor of a case that was not seen: the Gammas, mixed over the posterior of their parameters."""
        masses = np.zeros(len(_MEANS) + len(_SPREAD) - 1)
        for shape, weights in zip(_SHAPES, self._weights, strict=True):
            if weights.any():
                masses += np.convolve(weights, gamma_grid(shape).masses)
        return LogGrid(_FIRST_MEAN + int(_SPREAD[0]), masses / masses.sum())

    @property
    def factor(self) -> Quantity:
        mean, variance = self.new_case.moments
        return Quantity(mean, math.sqrt(variance), *self.new_case.quantiles(np.array([0.05, 0.5, 0.95])).tolist())

    def distribution(self) -> Distribution:
        """`new_case` in a few numbers.

        Few cases leave it a long tail. A Gamma with those moments would put far too much near 0, so it is a histogram.
        """
        grid = self.new_case
        gamma = Gamma.from_moments(*grid.moments)
        if np.abs(gamma.cdf(grid.edges[1:]) - grid.below[1:]).max() < _AS_GAMMA:
            return Gamma(_short(gamma.shape), _short(gamma.rate))
        low, high = grid.quantiles(np.array([0.002, 1 - 1e-7]))
        by_level = grid.quantiles(special.expit(np.linspace(-6, 6, _BINS // 2)))
        # No bin is wide, either in probability or in the upper tail, which decides the mean.
        tail = np.geomspace(max(by_level[-7], low), high, _BINS // 2)
        edges = np.unique([0, *by_level[:-7], *tail])
        weights = np.diff(np.interp(edges, grid.edges, grid.below))
        edges *= grid.moments[0] / (weights @ (edges[1:] + edges[:-1]) / 2)
        return Histogram(tuple(map(_short, edges)), tuple(map(_short, weights)))


def gamma_grid(shape: float) -> LogGrid:
    """A Gamma whose mean is 1. The lowest cell holds all that lies below it."""
    logs = _SPREAD * STEP
    masses = STEP * np.exp(shape * (logs - np.exp(logs) + math.log(shape)) - math.lgamma(shape))
    masses[0] = special.gammainc(shape, shape * math.exp(logs[0] + STEP / 2))
    masses[masses < math.sqrt(TINY)] = 0
    return LogGrid(int(_SPREAD[0]), masses)


def _summary(values: Array, masses: Array) -> Quantity:
    mean = float(masses @ values)
    quantiles = np.interp([0.05, 0.5, 0.95], np.cumsum(masses) - masses / 2, values)
    return Quantity(mean, math.sqrt(masses @ np.square(values - mean)), *quantiles.tolist())


def _short(number: float) -> float:
    return float(f"{number:.4g}")
