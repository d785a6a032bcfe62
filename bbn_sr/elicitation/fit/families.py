"""Maximum likelihood for the seven families of Lee et al. (2018), on many pools at once.

Location is fixed at 0 for the families that start there. Each function takes PoolPoints and gives a row for each pool.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy import special

from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.roots import LAST_STEP, MOST_STEPS, rising_root

_LOG_2PI_E = math.log(2 * math.pi) + 1


@dataclass(frozen=True)
class PoolPoints:
    """Pools of experts' curves as points `x` with weights `w`, a row for each pool."""

    x: Array
    w: Array
    rest: Array
    mean: Array
    variance: Array

    def take(self, rows: Array) -> "PoolPoints":
        return self if rows.all() else PoolPoints(*(getattr(self, item.name)[rows] for item in fields(self)))

    @cached_property
    def ratio(self) -> Array:
        """The points over their mean, which frees the iterations from the unit."""
        return self.x / self.mean[:, None]

    @cached_property
    def logs(self) -> tuple[Array, Array, Array]:
        """The logarithms of the ratios about their own mean; that mean; and their variance."""
        logs = np.log(np.maximum(self.ratio, 1e-320))
        mean = _dot(self.w, logs)
        logs -= mean[:, None]
        return logs, mean, _dot(self.w * logs, logs)


@dataclass(frozen=True)
class Fitted:
    """The parameters, in the order of the distribution's class, and the mean log-likelihood of a point.

    `below` and `above` are the masses under 0 and over 1.
    """

    first: Array
    second: Array
    loglik: Array
    mean: Array
    below: Array | float
    above: Array | float


def _dot(a: Array, b: Array) -> Array:
    return (a * b).sum(1)


def _trigamma(x: Array) -> Array:
    return special.zeta(2, x)


def normal(sample: PoolPoints) -> Fitted:
    mu, sigma = sample.mean, np.sqrt(sample.variance)
    loglik = -np.log(sigma) - _LOG_2PI_E / 2
    return Fitted(mu, sigma, loglik, mu, special.ndtr(-mu / sigma), special.ndtr((mu - 1) / sigma))


def lognormal(sample: PoolPoints) -> Fitted:
    _, mean_log, variance = sample.logs
    mu, sigma = mean_log + np.log(sample.mean), np.sqrt(variance)
    loglik = -mu - np.log(sigma) - _LOG_2PI_E / 2
    return Fitted(mu, sigma, loglik, np.exp(mu + variance / 2), 0.0, special.ndtr(mu / sigma))


def gamma(sample: PoolPoints) -> Fitted:
    """Solves log(shape) - digamma(shape) = log(mean) - mean(log), from the approximation of Minka (2002)."""
    gap = -sample.logs[1]
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(4):  # the start is within 1.5%, and for a large shape better than digamma's rounding allows
        step = (np.log(shape) - special.digamma(shape) - gap) / (shape - shape**2 * _trigamma(shape))
        shape = np.where(shape < 1e4, 1 / (1 / shape + step), shape)
    rate = shape / sample.mean
    loglik = shape * (np.log(shape) - 1) - special.gammaln(shape) - (shape - 1) * gap - np.log(sample.mean)
    return Fitted(shape, rate, loglik, sample.mean, 0.0, special.gammaincc(shape, rate))


def weibull(sample: PoolPoints) -> Fitted:
    """Given the shape, the scale has a closed form, which leaves one equation."""
    logs, mean_log, variance = sample.logs
    top = logs.max(1)
    under = logs - top[:, None]  # so that no power overflows

    def score(log_shape: Array, rows: Array) -> tuple[Array, Array]:
        shape, u = np.exp(log_shape), under[rows]
        tilted = sample.w[rows] * np.exp(shape[:, None] * u)
        total, moment = tilted.sum(1), tilted * u
        mean = moment.sum(1) / total
        centre = mean + top[rows]
        return np.log(shape * centre), 1 + shape * (_dot(moment, u) / total - mean**2) / centre

    start = np.log(math.pi / np.sqrt(6 * variance))
    shape = np.exp(rising_root(score, start, start - 30, start + 30))
    offset = top + np.log(_dot(sample.w, np.exp(shape[:, None] * under))) / shape
    centre = mean_log + np.log(sample.mean)
    scale = np.exp(centre + offset)
    loglik = np.log(shape) - centre - shape * offset - 1
    return Fitted(shape, scale, loglik, scale * special.gamma(1 + 1 / shape), 0.0, np.exp(-(scale**-shape)))


def logistic(sample: PoolPoints) -> Fitted:
    """Newton's method on z = a y - b, in which the likelihood is concave."""
    y = sample.x - sample.mean[:, None]
    unit = _dot(sample.w, np.abs(y))
    y /= unit[:, None]
    a, b, rows = np.full(len(y), math.log(4)), np.zeros(len(y)), np.arange(len(y))
    for _ in range(MOST_STEPS):
        if not len(rows):
            break
        u, w, slope = y[rows], sample.w[rows], a[rows]
        t = np.tanh((slope[:, None] * u - b[rows, None]) / 2)
        pull = w * t
        bend = (w - pull * t) / 2
        lever = bend * u
        by_a, by_b = 1 / slope - _dot(pull, u), pull.sum(1)
        aa, ab, bb = 1 / slope**2 + _dot(lever, u), lever.sum(1), bend.sum(1)
        determinant = aa * bb - ab**2
        step_a, step_b = (bb * by_a + ab * by_b) / determinant, (ab * by_a + aa * by_b) / determinant
        size = np.maximum(np.abs(step_a / slope), np.abs(step_b) / 2)
        damping = np.maximum(1, 2 * size)
        a[rows] += step_a / damping
        b[rows] += step_b / damping
        rows = rows[size > LAST_STEP]
    z = np.abs(a[:, None] * y - b[:, None])
    location, scale = sample.mean + unit * b / a, unit / a
    loglik = -_dot(sample.w, z + 2 * np.log1p(np.exp(-z))) - np.log(scale)
    below, above = special.expit(-location / scale), special.expit((location - 1) / scale)
    return Fitted(location, scale, loglik, location, below, above)


def pareto(sample: PoolPoints) -> Fitted:
    """The generalised Pareto from 0, with shape 0 or more. Shape 0, the exponential, is best for a narrow pool."""
    shape, scale, loglik = np.zeros(len(sample.x)), np.ones(len(sample.x)), np.full(len(sample.x), -1.0)
    wide = (sample.variance > 0.5 * sample.mean**2) | (sample.logs[1] < -0.3)
    if wide.any():
        theta, found = _pareto_profile(sample.take(wide))
        likelihood = np.log(theta / found) - found - 1
        better = likelihood > -1
        rows = np.flatnonzero(wide)[better]
        shape[rows], scale[rows], loglik[rows] = found[better], (found / theta)[better], likelihood[better]
    scale *= sample.mean
    above = np.exp(np.where(shape > 0, -np.log1p(shape / scale) / shape, -1 / scale))
    return Fitted(
        shape, scale, loglik - np.log(sample.mean), np.where(shape < 1, scale / (1 - shape), np.inf), 0.0, above
    )


def _pareto_profile(sample: PoolPoints) -> tuple[Array, Array]:
    """Given theta = shape / scale, the best shape is the mean of log(1 + theta x) (Grimshaw 1993).

    Experts who differ by orders of magnitude give that profile several peaks, so a grid picks the one to climb.
    """
    x, w = sample.ratio, sample.w
    _, mean_log, variance = sample.logs
    end = np.minimum(3 - mean_log + 3 * np.sqrt(variance), 300)
    grid = -3 + (end[:, None] + 3) * np.linspace(0, 1, 16)

    def shape_at(log_theta: Array) -> Array:
        return _dot(w, np.log1p(np.exp(log_theta)[:, None] * x))

    def descent(log_theta: Array, rows: Array) -> tuple[Array, Array]:
        scaled, weights = np.exp(log_theta)[:, None] * x[rows], w[rows]
        share = scaled / (1 + scaled)
        shape, first, second = _dot(weights, np.log1p(scaled)), _dot(weights, share), _dot(weights * share, 1 - share)
        return first * (1 + 1 / shape) - 1, second * (1 + 1 / shape) - (first / shape) ** 2

    shapes = np.column_stack([shape_at(column) for column in grid.T])
    best = np.argmax(grid - np.log(shapes) - shapes, axis=1)
    start, step = grid[np.arange(len(x)), best], grid[:, 1] - grid[:, 0]
    # At the grid's foot, a pool with less spread than the exponential has no peak to find.
    foot = np.where(sample.variance > sample.mean**2, -14.0, start)
    log_theta = rising_root(descent, start, np.where(best > 0, start - step, foot), start + step)
    return np.exp(log_theta), shape_at(log_theta)


def _digamma_gap(a: Array, b: Array) -> tuple[Array, Array]:
    """digamma(a + b) - digamma(a), and trigamma(a) - trigamma(a + b), without cancellation for a large `a`."""
    large = a > 1e5
    return (
        np.where(large, np.log1p(b / (a - 0.5)), special.digamma(a + b) - special.digamma(a)),
        np.where(large, b / (a - 0.5) / (a + b - 0.5), _trigamma(a) - _trigamma(a + b)),
    )


def beta(sample: PoolPoints) -> Fitted:
    """Newton's method from the moments. The likelihood is concave in (a, b)."""
    mean_log = sample.logs[1] + np.log(sample.mean)
    mean_log_rest = _dot(sample.w, np.where(sample.x < 0.5, np.log1p(-sample.x), np.log(sample.rest)))
    total = np.maximum(sample.mean * (1 - sample.mean) / sample.variance - 1, 0.01)
    a, b, rows = sample.mean * total, (1 - sample.mean) * total, np.arange(len(total))
    for _ in range(MOST_STEPS):
        if not len(rows):
            break
        now_a, now_b = a[rows], b[rows]
        (gap_a, aa), (gap_b, bb), ab = _digamma_gap(now_a, now_b), _digamma_gap(now_b, now_a), _trigamma(now_a + now_b)
        by_a, by_b, determinant = gap_a + mean_log[rows], gap_b + mean_log_rest[rows], aa * bb - ab**2
        step_a, step_b = (bb * by_a + ab * by_b) / determinant, (ab * by_a + aa * by_b) / determinant
        damping = np.maximum(1, -1.25 * np.minimum(step_a / now_a, step_b / now_b))  # keeps both above 0
        a[rows] += step_a / damping
        b[rows] += step_b / damping
        rows = rows[np.maximum(np.abs(step_a / now_a), np.abs(step_b / now_b)) > LAST_STEP]
    loglik = (a - 1) * mean_log + (b - 1) * mean_log_rest - special.betaln(a, b)
    return Fitted(a, b, loglik, a / (a + b), 0.0, 0.0)


ESTIMATORS: dict[str, Callable[[PoolPoints], Fitted]] = {
    estimator.__name__: estimator for estimator in (beta, gamma, normal, lognormal, logistic, weibull, pareto)
}
