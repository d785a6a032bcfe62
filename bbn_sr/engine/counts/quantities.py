"""The posterior of a quantity x, from that of the counts that depend on it.

Given its counts c, the quantity is independent of all other evidence. So its posterior is the sum over c of

    posterior(c) x prior(x) P(c | x) / P(c).

Neighbouring counts say almost the same of x, so they are put into bins, each of which stands at its mean, and x is put
on a quadrature. Means are then right to about 0.2%, or 0.5% under shared numbers. No other figure is computed from
these posteriors.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from bbn_sr.core.results import Quantity
from bbn_sr.engine.counts.kernels import Thinning
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.numerics.quadrature import FAR, Rule, chance_marks, legendre, mean_marks, rule
from bbn_sr.numerics.roots import narrow

_LEVELS = np.array([0.05, 0.5, 0.95])
_BINS = 48  # neighbouring counts say almost the same of a quantity, and are taken together
_POINTS = 3


@dataclass(frozen=True)
class Part:
    """One prior of a quantity, after the counts. `levels` pairs places with the cumulative probability there.

    A value's place is the prior's cumulative probability. Beyond `far` that lacks digits, so the distance is added.
    """

    mass: float
    prior: Distribution
    moments: tuple[float, float]
    levels: tuple[Array, Array] | None = None
    far: float = math.inf

    def cdf(self, x: Array) -> Array:
        return self.prior.cdf(x) if self.levels is None else np.interp(_place(self.prior, self.far, x), *self.levels)

    def ppf(self, q: Array) -> Array:
        if self.levels is None:
            return self.prior.ppf(q)
        places, last = np.interp(q, *self.levels[::-1]), self.prior.cdf(self.far)
        return np.where(places < last, self.prior.ppf(np.minimum(places, last)), self.far + (places - last))


def _place(prior: Distribution, far: float, x: Array) -> Array:
    return prior.cdf(np.minimum(x, far)) + np.maximum(x - far, 0)


def unchanged(prior: Distribution, mass: float) -> Part:
    return Part(mass, prior, prior.moments)


def given_count(prior: Distribution, scale: float, counts: Array) -> Part:
    """After a Poisson count with `scale` times the quantity as its mean, whose posterior is `counts`."""
    if not (scale * prior.sd):
        return unchanged(prior, counts.sum())
    starts = _starts(np.arange(len(counts)), 4 * _BINS)
    masses, sums = (np.add.reduceat(values, starts) for values in (counts, counts * np.arange(len(counts))))
    used = masses > 1e-10 * masses.sum()
    points = rule(prior, mean_marks(len(counts), 0.35) / scale, _POINTS)
    means = np.maximum(scale * points.x.ravel(), 1e-300)
    return _weighed(prior, points, masses[used], np.outer(sums[used] / masses[used], np.log(means)) - means)


def bins_for(share: float | None) -> int:
    """Bins along each axis of a table that is this `share` of a large mixture. Its error falls with their square."""
    return _BINS if share is None else round(min(max(_BINS * (10 * share) ** 0.25, 12), _BINS))


def given_table(thinning: Thinning, removed: Array, kept: Array, table: Array, bins: int) -> Part:
    """After a thinning, of which `table` is the posterior by the numbers `removed` (axis 0) and `kept` (axis 1).

    The likelihood of a bin is p^removed (1 - p)^kept.
    """
    prior = thinning.distribution
    if not (thinning.scale * prior.sd):
        return unchanged(prior, table.sum())
    rows, columns = _starts(removed, bins, table.sum(axis=1)), _starts(kept, bins, table.sum(axis=0))
    by_column, by_row = np.add.reduceat(table, columns, axis=1), np.add.reduceat(table, rows)
    masses = np.add.reduceat(by_column, rows)
    used = masses > 1e-7 * masses.sum()
    sums = np.add.reduceat(by_column * removed[:, None], rows), np.add.reduceat(by_row * kept, columns, axis=1)
    counts = np.stack([item[used] / masses[used] for item in sums], axis=1)
    points = rule(prior, (chance_marks(1000) - thinning.offset) / thinning.scale, 2)
    chances = np.clip(thinning.offset + thinning.scale * points.x.ravel(), 1e-300, 1 - 2**-53)
    return _weighed(prior, points, masses[used], counts @ np.array([np.log(chances), np.log1p(-chances)]))


def _starts(counts: Array, bins: int, masses: Array | None = None) -> Array:
    """The first index of each bin. Bins are even in the square root of the count, and finer where the mass lies."""
    even = bins if masses is None else bins // 2
    starts = np.searchsorted(counts, np.square(np.linspace(0, math.sqrt(counts[-1]), even)))
    if masses is not None:
        levels = np.cumsum(masses)
        starts = np.append(starts, np.searchsorted(levels, np.linspace(0.02, 0.98, bins // 2) * levels[-1]))
    return np.unique(np.minimum(starts, len(counts) - 1))


def _weighed(prior: Distribution, points: Rule, masses: Array, log: Array) -> Part:
    """Bayes' rule, bin by bin. `log` is the log-likelihood, with an axis for the bins and one for the points."""
    log += np.log(np.maximum(points.weights.ravel(), 1e-300))
    log -= log.max(axis=1, keepdims=True)
    joint = np.exp(np.maximum(log, -60, out=log), out=log)
    weights = ((masses / joint.sum(axis=1)) @ joint).reshape(points.x.shape) / masses.sum()
    mean = float((weights * points.x).sum())
    moments = mean, float((weights * np.square(points.x - mean)).sum())
    # Each point's probability is spread over its own share of its cell.
    far = float(points.edges[min(int(np.searchsorted(prior.cdf(points.edges), 1 - FAR)), len(weights))])
    ends, totals = _place(prior, far, points.edges), points.weights.sum(axis=1, keepdims=True)
    near = (points.edges[:-1, None] < far) & (totals > 1e-300)
    shares = np.where(near, points.weights / np.maximum(totals, 1e-300), legendre(weights.shape[1])[1])
    places = ends[:-1, None] + np.diff(ends)[:, None] * np.cumsum(shares, axis=1)
    return Part(masses.sum(), prior, moments, (np.append(ends[0], places), np.append(0, np.cumsum(weights))), far)


def mean_and_sd(parts: Sequence[Part]) -> tuple[float, float]:
    """Of a mixture of parts."""
    total = sum(part.mass for part in parts)
    parts = [part for part in parts if part.mass > 1e-15 * total]
    mean = sum(part.mass * part.moments[0] for part in parts) / total
    variance = sum(part.mass * (part.moments[1] + (part.moments[0] - mean) ** 2) for part in parts) / total
    return float(mean), math.sqrt(variance)


def _merged(parts: Sequence[Part]) -> list[Part]:
    """Parts that have the same prior and places as one, so that the prior's distribution function is asked once."""
    alike: dict[tuple[Distribution, float, bool], list[Part]] = {}
    for part in parts:
        alike.setdefault((part.prior, part.far, part.levels is None), []).append(part)
    merged = []
    for group in alike.values():
        mass, levels = sum(part.mass for part in group), group[0].levels
        if levels and len(group) > 1:
            curves = [(part.mass, part.levels) for part in group if part.levels]
            places = np.unique(np.concatenate([curve[0] for _, curve in curves]))
            levels = places, np.sum([share / mass * np.interp(places, *curve) for share, curve in curves], axis=0)
        merged.append(replace(group[0], mass=mass, levels=levels))  # its moments are not used again
    return merged


def summary(parts: Sequence[Part]) -> Quantity:
    """Of a mixture of parts."""
    if any(part.levels for part in parts):
        return _summary(parts)
    total = sum(part.mass for part in parts)
    return _summary_of_priors(tuple((part.prior, float(f"{part.mass / total:.10g}")) for part in parts))


@lru_cache(maxsize=256)
def _summary_of_priors(shares: tuple[tuple[Distribution, float], ...]) -> Quantity:
    """A change to one rating leaves most of these as they were, but for the last digits of the shares."""
    return _summary([unchanged(prior, share) for prior, share in shares])


def _summary(parts: Sequence[Part]) -> Quantity:
    """Four rounds each narrow a percentile 16-fold, from the range of those of the parts."""
    total = sum(part.mass for part in parts)
    mean, sd = mean_and_sd(parts)
    parts = _merged([part for part in parts if part.mass > 1e-7 * total])
    # The mixture's quantile lies between those of its parts.
    percentiles = [part.ppf(_LEVELS) for part in parts]
    low, high = np.min(percentiles, axis=0), np.max(percentiles, axis=0)

    def is_short(x: Array) -> Array:
        return np.asarray(sum(part.mass * part.cdf(x) for part in parts) < total * _LEVELS[:, None])

    low, high = narrow(is_short, low, high, steps=4 if len(parts) > 1 else 0, parts=16)
    for value in (part.moments[0] for part in parts if not part.prior.sd):
        high = np.where((low <= value) & (value <= high), value, high)
    return Quantity(mean, sd, *high.tolist())


def count_summary(probabilities: Array) -> Quantity:
    counts, shares = np.arange(len(probabilities)), probabilities / probabilities.sum()
    mean = float(shares @ counts)
    levels = np.searchsorted(np.cumsum(shares), _LEVELS).astype(float).tolist()
    return Quantity(mean, math.sqrt(shares @ np.square(counts - mean)), *levels)
