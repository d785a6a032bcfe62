"""Integration over a quantity of any family, finely enough for the counts that depend on it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution, Histogram, Triangular, Truncated

_LOGITS = np.concatenate([np.arange(-36, -9, 3), np.arange(-9, -3), np.arange(-3, 3, 0.5), np.arange(3, 25, 1.5)])
FAR = 1e-7  # in the upper tail, differences of the distribution function have too few digits beyond this


@dataclass(frozen=True)
class Rule:
    """Gauss-Legendre points `x` and their probabilities `weights`, with a row for each cell between the `edges`."""

    edges: Array
    x: Array
    weights: Array


def rule(distribution: Distribution, marks: Array, points: int = 5) -> Rule:
    """Cells end at quantiles, which follow the distribution, and at `marks`, which follow the integrand."""
    if not distribution.sd:
        value = float(distribution.mean)
        return Rule(np.array([value, value]), np.array([[value]]), np.ones((1, 1)))
    low, high = distribution.bounds
    ends = np.concatenate([_own_edges(distribution), marks[(marks > low) & (marks < high)]])
    edges = np.unique(ends[np.isfinite(ends)])
    nodes, shares = legendre(points)
    widths = np.diff(edges)[:, None]
    x = edges[:-1, None] + widths * nodes
    with np.errstate(over="ignore", invalid="ignore"):
        weights = np.exp(distribution.logpdf(x)) * widths * shares
    infinite = ~np.isfinite(weights)
    weights = np.where(infinite, shares, weights)
    # Each cell gets its exact probability, which mends those in which the density is infinite.
    levels = distribution.cdf(edges)
    levels[0] = 0
    totals = weights.sum(axis=1, keepdims=True)
    within = np.where(totals > 1e-300, weights / np.maximum(totals, 1e-300), shares)
    exact = ((levels[:-1] < 1 - FAR) | infinite.any(axis=1))[:, None]
    return Rule(edges, x, np.where(exact, within * np.maximum(np.diff(levels), 0)[:, None], weights))


@lru_cache(maxsize=512)
def _own_edges(distribution: Distribution) -> Array:
    base = distribution.base if isinstance(distribution, Truncated) else distribution
    kinks = base.edges if isinstance(base, Histogram) else [base.mode] if isinstance(base, Triangular) else []
    ends = [*distribution.ppf(special.expit(_LOGITS)), *distribution.bounds, *kinks]
    return np.clip(ends, *distribution.bounds)


@lru_cache
def legendre(points: int) -> tuple[Array, Array]:
    """Points between 0 and 1, and their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def mean_marks(most: float, step: float = 0.75) -> Array:
    """Means of a Poisson count up to well past `most`, evenly spaced in the count's standard deviation."""
    return np.square(np.arange(0, most**0.5 + 8, step))


def chance_marks(trials: float, step: float = 0.75) -> Array:
    """Probabilities of a binomial count, evenly spaced in the count's standard deviation."""
    return np.square(np.sin(np.linspace(0, np.pi / 2, int(np.pi / 2 * trials**0.5 / step) + 8)))
