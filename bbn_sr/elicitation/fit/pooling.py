"""The weighted mixture of the experts' curves, as quadrature points.

Lee et al. (2018) sample the mixture. With 10,000 draws the winning family can depend on the seed; with quadrature it
cannot.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from bbn_sr.elicitation.answers.curves import curves
from bbn_sr.elicitation.answers.panel import Answer, Topic
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import SUPPORTS, tanh_sinh

POINTS = 81
_NODES, _WEIGHTS = tanh_sinh(POINTS)
_LOWER, _UPPER = _NODES[: POINTS // 2 + 1], _NODES[: POINTS // 2][::-1]  # distances from 0, then from 1
_TINY = 1e-300


@dataclass(frozen=True)
class Pools:
    """A row for each question: points `x` with weights `w` that sum to 1. `rest` is 1 - x, with all its digits.

    `medians` holds those of the experts' curves after the cut, for the answers that have a width.
    """

    x: Array
    w: Array
    rest: Array
    mean: Array
    variance: Array
    medians: Array


@dataclass(frozen=True)
class _Points:
    """A row for each answer. `kept` is the share of its curve that lies in the support."""

    x: Array
    w: Array
    rest: Array
    kept: Array
    median: Array
    mean: Array
    variance: Array


def pool(answers: Sequence[Sequence[Answer]], weights: Array, topic: Topic, shape: str) -> Pools:
    """Pool by weight, then cut off what lies outside the support.

    Every question has the same number of answers with a width, which come first, and the same number without.
    """
    count, wide = len(answers), sum(1 for answer in answers[0] if answer.width)
    x = np.array([[answer.values[0] for answer in row[wide:]] for row in answers])
    rest, means, variances, medians = 1 - x, x, np.zeros(x.shape), np.empty((count, 0))
    shares = w = weights
    if wide:
        points = _points([answer for row in answers for answer in row[:wide]], topic, shape)

        def before(ours: Array, others: Array) -> Array:
            return np.hstack([ours.reshape(count, -1), others])

        shares = weights * before(points.kept, np.ones(x.shape))
        w = before(points.w * shares[:, :wide].reshape(-1, 1), shares[:, wide:])
        means, variances = before(points.mean, means), before(points.variance, variances)
        x, rest, medians = before(points.x, x), before(points.rest, rest), points.median.reshape(count, wide)
    total = shares.sum(1, keepdims=True)
    shares = shares / total
    mean = (shares * means).sum(1)
    return Pools(x, w / total, rest, mean, (shares * (variances + (means - mean[:, None]) ** 2)).sum(1), medians)


def _points(answers: Sequence[Answer], topic: Topic, shape: str) -> _Points:
    curve = curves(answers, topic, shape)
    size = (len(answers), POINTS)
    x, rest, w, kept = np.empty(size), np.empty(size), np.broadcast_to(_WEIGHTS, size), np.ones(len(answers))
    for rows, conjugate in ((curve.conjugate, True), (~curve.conjugate, False)):
        first, second = curve.first[rows, None], curve.second[rows, None]
        if conjugate and topic.support == "probability":
            x[rows], rest[rows] = _beta_points(first, second)
            continue
        if conjugate:
            tails = special.gammaincinv(first, _LOWER), special.gammainccinv(first, _UPPER)
            x[rows] = np.maximum(np.hstack(tails) / second, _TINY)
        elif topic.log:
            w = w.copy()
            x[rows], w[rows] = _lognormal_points(first, second)
        else:
            x[rows], kept[rows] = _normal_points(first, second, topic.support)
        rest[rows] = 1 - x[rows]
    mean, median = (w * x).sum(1), x[:, POINTS // 2].copy()
    variance = (w * (x - mean[:, None]) * (x - mean[:, None])).sum(1)
    if topic.log:  # a wide lognormal's variance lies beyond the last point
        rows = ~curve.conjugate
        median[rows] = np.exp(curve.first[rows])
        variance[rows] = mean[rows] ** 2 * np.expm1(curve.second[rows] ** 2)
    return _Points(x, w, rest, kept, median, mean, variance)


def _normal_points(mu: Array, sigma: Array, support: str) -> tuple[Array, Array]:
    low, high = SUPPORTS[support]
    below, above = special.ndtr((low - mu) / sigma), special.ndtr((mu - high) / sigma)
    kept = 1 - below - above
    x = mu + sigma * np.hstack([special.ndtri(below + _LOWER * kept), -special.ndtri(above + _UPPER * kept)])
    if support != "real":  # rounding must not put a point on a bound, where a likelihood is 0 or infinite
        x = np.clip(x, sigma * 1e-17, np.nextafter(high, 0))
    return x, kept[:, 0]


def _lognormal_points(mu: Array, sigma: Array) -> tuple[Array, Array]:
    """Even steps in z, far enough to hold the mean, which a wide lognormal gets from its far tail."""
    z = -8 + (16 + sigma) * np.linspace(0, 1, POINTS)
    w = np.exp(-z * z / 2)
    return np.exp(mu + sigma * z), w / w.sum(1, keepdims=True)


def _beta_points(a: Array, b: Array) -> tuple[Array, Array]:
    """The points and their distances from 1. Each is found from its nearer bound."""
    low = special.betainc(a, b, 0.5) > _NODES
    near = special.betaincinv(np.where(low, a, b), np.where(low, b, a), np.where(low, _NODES, _NODES[::-1]))
    near = np.fmax(near, _TINY)
    return np.where(low, near, 1 - near), np.where(low, 1 - near, near)
