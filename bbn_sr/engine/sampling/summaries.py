"""Summaries of weighted draws that take little memory however many blocks are added.

With weights w that sum to 1, a mean is m = the sum of w x. Its Monte Carlo error is the root of the sum, over
independent groups of draws, of (the group's sum of w (x - m))^2. Means and variances are kept exactly. Percentiles come
from 1,000 quantiles of each block, so their levels are right to 0.001; those of a count with few values are exact.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bbn_sr.core.results import Quantity
from bbn_sr.numerics.arrays import Array

# The draws of a block fall into this many groups by their origin. Groups are independent even after resampling, so
# their spread gives the Monte Carlo error (Chan and Lai 2013).
GROUPS = 128
_POINTS = 1_000
_LEVELS = np.array([0.05, 0.5, 0.95])


@dataclass(frozen=True)
class Draws:
    """The values of chosen nodes in each draw. `weights` sum to 1; they and `groups` are None for independent draws.

    An exact distribution takes the same form, with weights and no groups.
    """

    values: Mapping[str, Array]
    weights: Array | None = None
    groups: Array | None = None

    @classmethod
    def exact(cls, name: str, probabilities: Array) -> "Draws":
        """Each value of a count once, with its probability as its weight."""
        values = np.flatnonzero(probabilities)
        return cls({name: values.astype(float)}, probabilities[values])

    @property
    def is_exact(self) -> bool:
        return self.weights is not None and self.groups is None

    def mean(self, x: Array) -> tuple[float, float]:
        """The mean of a function of the draws, and its Monte Carlo standard error."""
        if self.weights is None:
            return float(x.mean()), float(x.std() / math.sqrt(max(len(x) - 1, 1)))
        mean = float((self.weights * x).sum())
        if self.groups is None:
            return mean, 0.0
        return mean, math.sqrt(np.square(np.bincount(self.groups, self.weights * (x - mean))).sum())

    def frequencies(self, name: str) -> tuple[Array, Array]:
        """The values that a count took, rising, and their probabilities."""
        values, weights = _by_value(self.values[name], self.weights)
        return values, weights / weights.sum()


def resample(weights: Array, size: int, offset: float) -> Array:
    """Indexes chosen in proportion to the weights, at even steps from an offset in [0, 1) (systematic resampling)."""
    levels = np.cumsum(weights)
    chosen = np.searchsorted(levels, (np.arange(size) + offset) * (levels[-1] / size), side="right")
    return np.minimum(chosen, np.flatnonzero(weights)[-1])


class Weighting:
    """The weights and groups of a block's draws. The draws at the indexes `even` stand for them without weights."""

    def __init__(self, weights: Array, groups: Array) -> None:
        self.weights, self.groups, self.total = weights, groups, float(weights.sum())
        worth = self.total**2 / np.square(weights).sum()
        self.even = resample(weights, min(len(weights), math.ceil(2 * worth)), 0.5)


def _by_value(x: Array, weights: Array | None) -> tuple[Array, Array]:
    low = x.min()
    if x.max() - low < 1e6:
        totals = np.bincount((x - low).astype(np.intp), weights)
        present = np.flatnonzero(totals)
        return present + low, totals[present]
    values, index = np.unique(x, return_inverse=True)
    return values, np.bincount(index, weights)


def _sketch(x: Array, weights: Array | None, whole: bool, points: int) -> tuple[Array, Array]:
    """Few values, rising, with weights, that have nearly the same quantiles. Those of a small count are exact."""
    if whole:
        x, weights = _by_value(x, weights)
        if len(x) <= 2 * points:
            return x, weights
    if weights is None:
        points = min(points, len(x))
        return np.sort(x)[((np.arange(points) + 0.5) * len(x) / points).astype(int)], np.full(points, len(x) / points)
    order = np.argsort(x)
    levels = np.cumsum(weights[order])
    step = levels[-1] / points
    return x[order[np.searchsorted(levels, (np.arange(points) + 0.5) * step)]], np.full(points, step)


@dataclass(frozen=True)
class Tally:
    """One node's draws. `group_sums` has the weighted sum in each group, or is None where the draws are independent."""

    whole: bool
    weight: float
    mean: float
    squares: float
    values: Array
    weights: Array
    group_sums: Array | None

    @classmethod
    def of(cls, x: Array, whole: bool, weighting: Weighting | None) -> "Tally":
        if weighting is None:
            mean = x.mean()
            return cls(whole, len(x), mean, np.square(x - mean).sum(), *_sketch(x, None, whole, _POINTS), None)
        weights, weight = weighting.weights, weighting.total
        if whole:
            values, masses = _sketch(x, weights, whole, _POINTS)
        else:  # sorting without weights is several times quicker
            values, masses = _sketch(x[weighting.even], None, whole, _POINTS)
            masses *= weight / len(weighting.even)
        sums = np.bincount(weighting.groups, weights * x, GROUPS)
        mean = sums.sum() / weight
        return cls(whole, weight, mean, (weights * np.square(x - mean)).sum(), values, masses, sums)

    @classmethod
    def merged(cls, parts: Sequence["Tally"], scales: Array) -> "Tally":
        """The parts together, each with its weights multiplied by its scale."""
        pairs = list(zip(parts, scales.tolist(), strict=True))
        weight = sum(part.weight * scale for part, scale in pairs)
        mean = sum(part.weight * scale * part.mean for part, scale in pairs) / weight
        squares = sum(scale * (part.squares + part.weight * (part.mean - mean) ** 2) for part, scale in pairs)
        values = np.concatenate([part.values for part in parts])
        weights = np.concatenate([part.weights * scale for part, scale in pairs])
        sums = [part.group_sums * scale for part, scale in pairs if part.group_sums is not None]
        sketch = _sketch(values, weights, parts[0].whole, 10 * _POINTS)
        return cls(parts[0].whole, weight, mean, squares, *sketch, np.concatenate(sums) if sums else None)

    def quantity(self, group_weights: Array) -> Quantity:
        if self.values[0] == self.values[-1] and self.squares <= 1e-24 * self.weight * self.mean**2:
            return certain(float(self.values[0]))
        sd = math.sqrt(self.squares / self.weight)
        if self.group_sums is None:
            error = sd / math.sqrt(max(self.weight - 1, 1))
        else:
            error = math.sqrt(np.square(self.group_sums - self.mean * group_weights).sum()) / self.weight
        levels = np.cumsum(self.weights)
        p05, p50, p95 = self.values[np.searchsorted(levels, _LEVELS * levels[-1])].tolist()
        return Quantity(float(self.mean), sd, p05, p50, p95, float(error))


def certain(value: float) -> Quantity:
    return Quantity(value, 0.0, value, value, value)
