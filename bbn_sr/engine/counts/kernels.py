"""The arithmetic on distributions of counts. A distribution is an array of probabilities, indexed by the count.

Sums have only positive terms, so that even a far tail keeps its digits: surprising evidence can make it the posterior.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from bbn_sr.core.sized_cache import cached_arrays
from bbn_sr.engine.counts.convolution import convolve
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Beta, Distribution, Gamma
from bbn_sr.numerics.quadrature import chance_marks, mean_marks, rule

_CACHE_BYTES = 50_000_000
_CHUNK = 2_000_000  # numbers worked on at once
_LEAST_LOG = -700.0
_BAND = 32  # rows of a band: their common factor, n to this power, must fit a float
_LOG_RANGE = 660  # factors from exp(-330) to exp(330) leave room in a float for probabilities down to 1e-160
_LONGEST_CONSTANT = 1_000  # the factors of a constant keep as much room up to this length
_COUNTS_AT_ONCE = 512
_NEAR = 23  # a Poisson mean whose root is further from a count's gives it a probability under exp(-23^2), or 1e-229


def resized(values: Array, length: int) -> Array:
    """Cut off, or filled up with zeros, along the last axis."""
    if values.shape[-1] >= length:
        return values[..., :length]
    longer = np.zeros((*values.shape[:-1], length))
    longer[..., : values.shape[-1]] = values
    return longer


def added(first: Array, second: Array) -> Array:
    """The sum of two arrays of any lengths."""
    length = max(len(first), len(second))
    return resized(first, length) + resized(second, length)


def length_within(probabilities: Array, tolerance: float) -> int:
    """The length beyond which lies at most this share of the sum of (n + 1)^2 P(n), which we call the second moment.

    Since the tail has the largest n, it holds no greater a share of the mean, or of the probability.
    """
    return length_of_share(probabilities * np.square(np.arange(1.0, len(probabilities) + 1)), tolerance)


def length_of_share(terms: Array, share: float) -> int:
    """The length beyond which lies at most this share of the sum of the terms."""
    tail = np.cumsum(terms[::-1])
    return max(len(tail) - int(np.searchsorted(tail, share * tail[-1], side="right")), 1)


def correlate(values: Array, weights: Array, length: int) -> Array:
    """For each i under `length`, the sum over j of values[i + j] weights[j]."""
    weights = weights[: len(values)]
    return resized(convolve(values, weights[::-1])[len(weights) - 1 :], length)


def log_binomial(count: Array | float, trials: Array | int, chance: Array | float) -> Array:
    """The log of the binomial probability of `count`. It is -inf where that exceeds the `trials`."""
    rest = np.maximum(np.subtract(trials, count), 0)
    ways = special.gammaln(rest + count + 1) - special.gammaln(np.add(count, 1)) - special.gammaln(rest + 1)
    log = ways + special.xlogy(count, chance) + special.xlog1py(rest, np.negative(chance))
    return np.where(np.less_equal(count, trials), log, -np.inf)


def _mixed(counts: Array, constant: Array, slopes: Array, levels: Array) -> Array:
    """For each count, the sum over points of exp(constant + count x slope + level)."""
    step = max(_CHUNK // len(slopes), 1)
    sums = np.empty(len(counts))
    for at in range(0, len(counts), step):
        log = np.outer(counts[at : at + step], slopes)
        log += levels
        log += constant[at : at + step, None]
        np.maximum(log, _LEAST_LOG, out=log)  # exp is many times slower where it underflows
        sums[at : at + step] = np.exp(log, out=log).sum(axis=1)
    return np.where(sums > 1e-290, sums, 0.0)


@cached_arrays(_CACHE_BYTES)
def poisson_mixture(distribution: Distribution, scale: float, length: int) -> Array:
    """P(n) = E[exp(-m) m^n / n!] for n under `length`, where the mean m is `scale` times a quantity.

    A Gamma gives the negative binomial. Other families take a quadrature whose cells follow the count's own spread.
    """
    n = np.arange(length, dtype=float)
    if not scale * distribution.mean:
        return (n == 0) * 1.0
    if isinstance(distribution, Gamma) and distribution.shape < 1e6:  # the negative binomial
        shape, odds = distribution.shape, scale / distribution.rate
        log = special.gammaln(n + shape) - math.lgamma(shape) - special.gammaln(n + 1)
        return np.exp(log + n * math.log(odds) - (n + shape) * math.log1p(odds))
    points = rule(distribution, mean_marks(length) / scale)
    used = points.weights > 0
    means = np.maximum(scale * points.x[used], 1e-300)
    levels, roots = np.log(points.weights[used]) - means, np.sqrt(means)
    probabilities = np.zeros(length)
    for start in range(0, length, _COUNTS_AT_ONCE):
        counts = n[start : start + _COUNTS_AT_ONCE]
        near = (roots > counts[0] ** 0.5 - _NEAR) & (roots < counts[-1] ** 0.5 + _NEAR)
        if near.any():
            found = _mixed(counts, -special.gammaln(counts + 1), np.log(means[near]), levels[near])
            probabilities[start : start + len(counts)] = found
    return probabilities


@dataclass(frozen=True)
class Thinning:
    """Each item is removed with one shared, uncertain probability p: `offset` + `scale` times a quantity.

    So of n items, r are kept with the probability C(n, r) E[p^(n - r) (1 - p)^r]. For a Beta that is a product of
    three factors (`_log_factors`), and each method is one convolution. Otherwise they go through `_bands`.
    """

    distribution: Distribution
    offset: float
    scale: float

    def opposite(self) -> "Thinning":
        """The thinning that keeps what this one removes."""
        return Thinning(self.distribution, 1 - self.offset, -self.scale)

    def is_convolution(self, length: int) -> bool:
        """Whether it is a Beta whose factors fit a float up to this length."""
        beta = _as_beta(self)
        return beta is not None and -special.betaln(sum(beta), length) - math.log(length) < _LOG_RANGE

    @property
    def spread(self) -> float:
        """About the sd of ln(p / (1 - p)): by what share the number kept varies, for a large number removed."""
        chance = self.offset + self.scale * self.distribution.mean
        return abs(self.scale) * self.distribution.sd / max(chance * (1 - chance), 1e-300)

    def kept(self, whole: Array) -> Array:
        """K(r) = the sum over n of whole(n) P(r of n are kept)."""
        if factors := _factors(self, len(whole)):
            u, v, w = factors
            return w * correlate(whole * u, v, len(whole))
        kept = np.zeros(len(whole))
        for start, band in self._bands(len(whole)):
            kept[: band.shape[1]] += whole[start : start + len(band)] @ band
        return kept

    def expected(self, values: Array, length: int) -> Array:
        """For each n under `length`, the sum over r of P(r of n are kept) values(r)."""
        values = resized(values, length)
        if factors := _factors(self, length):
            u, v, w = factors
            return u * convolve(values * w, v)[:length]
        return np.concatenate([band @ values[: band.shape[1]] for _, band in self._bands(length)][::-1])

    def table(self, whole: Array, removed: Array, kept: Array) -> Array:
        """T[i, j] = whole(n) P(kept[j] of n are kept), where n = removed[i] + kept[j]. The numbers `kept` rise."""
        size = int(removed.max() + kept[-1]) + 1
        length = min(len(whole), size)
        if factors := _factors(self, length):
            u, v, w = factors
            windows = sliding_window_view(resized(whole[:length] * u, size), int(kept[-1]) + 1)  # [k, r] is at k + r
            table = windows[removed] if len(kept) == windows.shape[1] else windows[np.ix_(removed, kept)]
            table *= resized(w, size)[kept]
            table *= resized(v, size)[removed, None]
            return table
        table = np.zeros((len(removed), len(kept)))
        row_of = np.full(size + _BAND, -1)  # by the number removed. Negative numbers fall on the spare end
        row_of[removed] = np.arange(len(removed))
        for start, band in self._bands(length):
            columns = np.arange(*np.searchsorted(kept, [start - removed.max(), start + len(band)]))
            rows = row_of[np.arange(start, start + len(band))[:, None] - kept[columns]]
            in_band, used = np.nonzero(rows >= 0)
            column = columns[used]
            table[rows[in_band, used], column] = whole[start + in_band] * band[in_band, kept[column]]
        return table

    def _bands(self, length: int) -> Iterator[tuple[int, Array]]:
        """From the top down: a first count, and for it and the next few the distribution of what is kept.

        A band's axes are n, from that first count up, and r. Leaving out one item at random takes the distribution
        for n items to that for n - 1, so only the top row needs an integral:

            P(r of n - 1) = ((n - r) P(r of n) + (r + 1) P(r + 1 of n)) / n.

        The divisions by n are done together, once for each band.
        """
        row = _top_row(self, length)
        rising = np.arange(length + 1.0)
        falling, spare = rising[::-1].copy(), np.empty(length)
        for top in range(length, 0, -_BAND):
            start = max(top - _BAND, 0)
            band = np.zeros((top - start, top))
            for n in range(top, start, -1):
                lower = np.multiply(row[:n], falling[length - n : length], out=band[n - 1 - start, :n])
                lower += np.multiply(row[1 : n + 1], rising[1 : n + 1], out=spare[:n])
                row = lower
            band /= np.cumprod(rising[top:start:-1])[::-1, None]
            row = band[0]
            yield start, band


def _as_beta(thinning: Thinning) -> tuple[float, float] | None:
    """The parameters of p, if it is a Beta or 1 less a Beta. One that is nearly constant would lose its digits."""
    beta = thinning.distribution
    if not isinstance(beta, Beta) or beta.a + beta.b >= 1e7:
        return None
    if (thinning.offset, thinning.scale) == (0, 1):
        return beta.a, beta.b
    if (thinning.offset, thinning.scale) == (1, -1):
        return beta.b, beta.a
    return None


def _log_factors(a: float, b: float, length: int) -> tuple[Array, Array, Array]:
    """The logs of u, v and w, where u(k + r) v(k) w(r) is the chance that k of k + r items are removed, for a Beta p.

    With R(c, n) = c (c + 1) ... (c + n - 1) / n!, they are u = 1 / R(a + b, .), v = R(a, .) and w = R(b, .).
    """
    n = np.arange(1.0, length)
    u, v, w = (np.concatenate([[0], np.cumsum(np.log((n - 1 + c) / n))]) for c in (a + b, a, b))
    return -u, v, w


def _factors(thinning: Thinning, length: int) -> tuple[Array, Array, Array] | None:
    """The factors of a Beta or a constant, which make a thinning one convolution. None if they would overflow."""
    beta = _as_beta(thinning)
    if beta is None:
        chance = thinning.offset + thinning.scale * thinning.distribution.mean
        is_constant = not thinning.scale * thinning.distribution.sd
        return _factors_of_constant(chance, length) if is_constant and length < _LONGEST_CONSTANT else None
    u, v, w = _factors_that_fit(*beta, max(1 << length.bit_length(), 4096))  # so that similar lengths share them
    return (u[:length], v[:length], w[:length]) if len(u) >= length else None


def _factors_of_constant(chance: float, length: int) -> tuple[Array, Array, Array]:
    """u(n) = n! / c^n, v(k) = (p c)^k / k! and w(r) = ((1 - p) c)^r / r!. This c keeps them within a float."""
    n, c = np.arange(float(length)), length / math.e
    log_factorials = special.gammaln(n + 1)
    log_u = log_factorials - n * math.log(c) + c / 2
    log_v, log_w = (special.xlogy(n, share * c) - log_factorials - share * c / 2 for share in (chance, 1 - chance))
    return np.exp(log_u), np.exp(log_v), np.exp(log_w)


@cached_arrays(_CACHE_BYTES)
def _factors_that_fit(a: float, b: float, length: int) -> tuple[Array, Array, Array]:
    """Up to this `length`, or as far as a float allows. Only their product matters, so each is centred on 1."""
    u, v, w = _log_factors(a, b, length)
    fitting = int(np.count_nonzero(np.abs(u) < _LOG_RANGE))
    shift = abs(u[fitting - 1]) / 2
    shift_v = shift * a / (a + b)
    return np.exp(u[:fitting] + shift), np.exp(v[:fitting] - shift_v), np.exp(w[:fitting] - shift + shift_v)


@cached_arrays(_CACHE_BYTES)
def _top_row(thinning: Thinning, trials: int) -> Array:
    """The distribution of what is kept of so many items."""
    if beta := _as_beta(thinning):
        u, v, w = _log_factors(*beta, trials + 1)
        return np.exp(u[-1] + v[::-1] + w)
    kept = np.arange(trials + 1.0)
    if not thinning.scale * thinning.distribution.sd:
        return np.exp(
            log_binomial(trials - kept, trials, thinning.offset + thinning.scale * thinning.distribution.mean)
        )
    points = rule(thinning.distribution, (chance_marks(trials) - thinning.offset) / thinning.scale)
    used = points.weights > 0
    chance = np.clip(thinning.offset + thinning.scale * points.x[used], 1e-100, 1 - 2**-53)
    ways = log_binomial(kept, trials, 0.5) + trials * math.log(2)
    row = _mixed(kept, ways, -special.logit(chance), np.log(points.weights[used]) + trials * np.log(chance))
    return row / row.sum()
