"""One expert's percentiles as a distribution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from bbn_sr.elicitation.answers.panel import Answer, Topic, middle_of
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Beta, Constant, Distribution, Gamma, Lognormal, Normal
from bbn_sr.numerics.roots import rising_root

EXPERT_SHAPES = ("normal", "conjugate")
_LOG_SHAPES = (np.log(0.02), np.log(1e9))  # beyond these, the quantile functions lose their digits


@dataclass(frozen=True)
class Curves:
    """The two parameters of each answer's curve: a Gamma's or Beta's where `conjugate`, and else a normal's."""

    first: Array
    second: Array
    conjugate: Array


@lru_cache(maxsize=64)
def _used(levels: tuple[float, ...]) -> tuple[int, tuple[float, float, float]]:
    middle = middle_of(levels)
    return middle, (levels[0], levels[middle], levels[-1])


def curves(answers: Sequence[Answer], topic: Topic, shape: str) -> Curves:
    """The curves of answers that have a width.

    The normal is that of Lee et al. (2018, II.B): its mean is the average of the three percentiles. The conjugate curve
    keeps the expert's median and the distance between the outer percentiles. Where none can, as when the median is on a
    bound, the normal stays.
    """
    used = [_used(answer.levels) for answer in answers]
    levels = np.array([three for _, three in used])
    values = np.array(
        [(a.values[0], a.values[middle], a.values[-1]) for a, (middle, _) in zip(answers, used, strict=True)]
    )
    z, scaled = special.ndtri(levels), np.log(values) if topic.log else values
    second = (scaled[:, 2] - scaled[:, 0]) / (z[:, 2] - z[:, 0])
    first = scaled.mean(1) - second * z.mean(1).round(12)  # the last term is 0 for symmetric levels
    conjugate = np.zeros(len(answers), bool)
    if shape == "conjugate" and topic.support != "real":
        is_beta = topic.support == "probability"
        inside = np.flatnonzero((values[:, 1] > 0) & ((values[:, 1] < 1) | (not is_beta)))
        with np.errstate(all="ignore"):
            a, b, matched = (_beta if is_beta else _gamma)(values[inside], levels[inside])
        rows = inside[matched]
        first[rows], second[rows], conjugate[rows] = a[matched], b[matched], True
    return Curves(first, second, conjugate)


def _shape_for_width(width_at: Callable[[Array, Array], Array], values: Array) -> tuple[Array, Array]:
    """The shapes that give the answers' widths, and whether they do."""
    width = values[:, 2] - values[:, 0]

    def excess(log_shape: Array, rows: Array) -> tuple[Array, Array]:
        here, beside = (np.log(width[rows] / width_at(np.exp(log_shape + step), rows)) for step in (0, 1e-4))
        return here, (beside - here) / 1e-4

    shape = np.exp(rising_root(excess, np.log(0.4 + (3.3 * values[:, 1] / width) ** 2), *_LOG_SHAPES))
    return shape, np.abs(width_at(shape, np.arange(len(shape))) / width - 1) < 1e-4


def _gamma(values: Array, levels: Array) -> tuple[Array, Array, Array]:
    def width_at(shape: Array, rows: Array) -> Array:
        low, middle, high = special.gammaincinv(shape, levels[rows].T)
        return (high - low) / middle * values[rows, 1]

    shape, matched = _shape_for_width(width_at, values)
    return shape, special.gammaincinv(shape, levels[:, 1]) / values[:, 1], matched


def _beta(values: Array, levels: Array) -> tuple[Array, Array, Array]:
    # Work from the nearer bound, where small distances keep their digits.
    flipped = values[:, 1] > 0.5
    values, levels = (np.where(flipped[:, None], 1 - array[:, ::-1], array) for array in (values, levels))

    def width_at(a: Array, rows: Array) -> Array:
        b = special.btdtrib(a, levels[rows, 1], values[rows, 1])
        return special.betaincinv(a, b, levels[rows, 2]) - special.betaincinv(a, b, levels[rows, 0])

    a, matched = _shape_for_width(width_at, values)
    b = special.btdtrib(a, levels[:, 1], values[:, 1])
    matched &= values[:, 2] - values[:, 0] < 1  # only two spikes put 5% on each bound
    # SciPy's quantile function goes wrong for a Beta that differs from the uniform in its last digit alone.
    a, b = (np.where(np.abs(shape - 1) < 1e-12, 1.0, shape) for shape in (a, b))
    return np.where(flipped, b, a), np.where(flipped, a, b), matched


def curve_of(answer: Answer, topic: Topic, shape: str) -> Distribution:
    """One answer as it enters the pool, before what lies outside the support is cut off."""
    if not answer.width:
        return Constant(answer.centre)
    curve = curves([answer], topic, shape)
    first, second = float(curve.first[0]), float(curve.second[0])
    if curve.conjugate[0]:
        return Beta(first, second) if topic.support == "probability" else Gamma(first, second)
    return Lognormal(first, second) if topic.log else Normal(first, second)
