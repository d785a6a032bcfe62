"""The prior of the shared numbers on a fine lattice, and Gauss rules made from it.

The numbers enter the counts as their product t. On a lattice that is even in u = ln t, the distribution of a product is
a convolution. A lattice has thousands of points, and the chain can be solved for only a few. So a *guide*, which is a
spline of the log-likelihood through the values solved so far, turns the prior into an estimate of the posterior, and
the next values are the nodes of that estimate's Gauss rule.

| Cut-off | What it costs |
|---|---|
| A lattice has 3,000 steps, and each value is shared between two points | About 1e-5 of a mean |
| Values under 1e-9 of a number's mean are raised to that | Nothing, unless the counts put it there |
| The upper tail beyond a given share of the second moment is dropped | That share. `mixture` checks it |
"""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from bbn_sr.core.results import Quantity
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.numerics.quadrature import rule

_STEPS = 3_000
_MARKS = 600  # cells of the quadrature that fills a lattice
_LEAST_VALUE = 1e-9
_LEAST_MASS = 1e-12  # a band that is less probable is left out
_EDGE = 20  # the edge of a prior is where its upper tail holds up to this many times what was dropped
_WIDTH, _SLACK = 0.3, 1e-8  # of the terms of a spline, and how far it may miss its values
_TAIL_FROM, _WIDE = 4.0, 0.2  # a prior is wide if so many times its mean leave this share of its second moment above
_LEVELS = np.array([0.05, 0.5, 0.95])

Guide = Callable[[Array], Array]  # the log-likelihood as a function of u, roughly


@dataclass(frozen=True)
class Piece:
    """One number within one of its bands: rising `values` and their prior `masses`.

    Values from `edge` up lie next to the tail that was dropped. It is infinite if none was.
    """

    values: Array
    masses: Array
    edge: float

    @property
    def middle(self) -> float:
        """The mean, which lies within the band."""
        return float(self.values @ self.masses / self.masses.sum())


def pieces_of(prior: Distribution, cuts: Sequence[float], tail: float) -> list[Piece]:
    """A number's prior, cut at the borders of its bands, without the upper `tail` of its second moment."""
    least, most = prior.ppf([_LEAST_MASS, 1 - _LEAST_MASS]).tolist()
    floor = _LEAST_VALUE * float(min(prior.mean, most))
    points = rule(prior, np.append(np.geomspace(max(least, floor), most, _MARKS), cuts))
    used = points.weights > 0
    values, masses = points.x[used], points.weights[used]
    moments = masses * np.square(values / values[-1])
    beyond = np.cumsum(moments[::-1])[::-1] / moments.sum()  # the share at each value and above it
    edge = math.inf
    if values[beyond > tail][-1] < 0.99 * prior.bounds[1]:  # a prior that ends so soon is kept whole
        edge = float(values[beyond > _EDGE * tail][-1])
        values, masses = values[beyond > tail], masses[beyond > tail]
    bands = np.searchsorted(cuts, values)
    return [
        Piece(np.maximum(values[bands == band], floor), masses[bands == band], edge)
        for band in np.unique(bands)
        if masses[bands == band].sum() > _LEAST_MASS
    ]


class Lattice:
    """The product of one piece of each number. `masses` has its prior probability at each of the points `logs`."""

    def __init__(self, pieces: Mapping[str, Piece]) -> None:
        self.pieces = pieces
        lows = [math.log(piece.values[0]) for piece in pieces.values()]
        highs = [math.log(piece.values[-1]) for piece in pieces.values()]
        self._step = max(sum(highs) - sum(lows), 1e-12) / _STEPS
        self._each = {name: self._on_lattice(piece) for name, piece in pieces.items()}
        self.masses = reduce(np.convolve, self._each.values())
        self.logs = sum(lows) + self._step * np.arange(len(self.masses))

    def _position(self, piece: Piece) -> Array:
        return np.log(piece.values / piece.values[0]) / self._step

    def _on_lattice(self, piece: Piece) -> Array:
        position, share = np.divmod(self._position(piece), 1)
        below = position.astype(np.intp)
        length = below.max() + 2
        return np.bincount(below, piece.masses * (1 - share), length) + np.bincount(below + 1, piece.masses * share)

    @cached_property
    def middles(self) -> dict[str, float]:
        return {name: piece.middle for name, piece in self.pieces.items()}

    def values_at(self, log: float) -> dict[str, float]:
        """Values of the numbers whose product is exp(`log`). Which of them carries it makes no difference."""
        *others, last = self.middles
        values = {name: self.middles[name] for name in others}
        return values | {last: math.exp(log) / math.prod(values.values())}

    def body_and_tail(self) -> list["Lattice"]:
        """The lattice as two, if its prior is wide, and else whole.

        The distribution of a count takes many points of a wide prior, and one rule would spread them far up its tail,
        where chains are long. The tail by itself is content with a few.
        """
        shares, values = self.masses / self.masses.sum(), np.exp(self.logs - self.logs[-1])
        in_tail = values > _TAIL_FROM * (shares @ values)
        moments = shares * np.square(values)
        if moments[in_tail].sum() < _WIDE * moments.sum():
            return [self]
        body, tail = copy(self), copy(self)
        body.masses, tail.masses = self.masses * ~in_tail, self.masses * in_tail
        return [body, tail]

    def gauss(self, points: int, guide: Guide) -> tuple[Array, Array]:
        """Nodes u and log-weights w, such that the sum of exp(w) f(u) is the prior mean of f.

        The rule is exact where f is exp(`guide`) times a polynomial in the cube root of t, of a degree under twice the
        number of points. That takes in the mean and the variance of t. A Gamma is nearly normal in its cube root, so
        the nodes neither crowd towards 0, as in ln t, nor reach far out to long chains, as in t.
        """
        with np.errstate(divide="ignore"):
            log = np.log(self.masses) + guide(self.logs)
        weights = np.exp(log - log.max())
        roots, shares = _gauss_rule(np.exp(self.logs / 3), weights / weights.sum(), points)
        nodes = 3 * np.log(roots)
        return nodes, np.log(np.maximum(shares, 1e-300) * weights.sum()) + log.max() - guide(nodes)

    def mean(self, guide: Guide) -> float:
        """The posterior mean of t."""
        log = np.where(self.masses > 0, guide(self.logs), -np.inf)
        return float(np.average(np.exp(self.logs), weights=self.masses * np.exp(log - log.max())))

    def posterior(self, name: str, guide: Guide) -> Array:
        """The probability of each value of one number's piece: its prior, times the mean likelihood over the others."""
        log = np.where(self.masses > 0, guide(self.logs), -np.inf)
        others = reduce(np.convolve, (masses for other, masses in self._each.items() if other != name), np.ones(1))
        likelihood = np.correlate(np.exp(log - log.max()), others, "valid")
        piece = self.pieces[name]
        masses = piece.masses * np.interp(self._position(piece), np.arange(len(likelihood)), likelihood)
        return masses / masses.sum()


def _gauss_rule(x: Array, weights: Array, points: int) -> tuple[Array, Array]:
    """The Gauss rule of a discrete distribution (Golub and Welsch 1969). It has fewer points if the distribution has.

    Lanczos's iteration gives the polynomials that are orthogonal under the weights, as the rows of `basis`. The nodes
    are the eigenvalues of multiplication by x in that basis.
    """
    mean = weights @ x
    sd = math.sqrt(weights @ np.square(x - mean))
    if sd <= 1e-9 * mean:
        return np.array([mean]), np.ones(1)
    z = (x - mean) / sd
    basis = np.sqrt(weights)[None]
    while len(basis) < points:
        row = z * basis[-1]
        for _ in range(2):  # the second time takes out the rounding errors of the first
            row -= (basis @ row) @ basis
        if np.linalg.norm(row) < 1e-8:
            break
        basis = np.vstack([basis, row / np.linalg.norm(row)])
    values, vectors = np.linalg.eigh((basis * z) @ basis.T)
    return mean + sd * values, np.square(vectors[0])


def spline(known: Mapping[float, float], most_rise: float = math.inf) -> Guide:
    """A smooth curve through these log-likelihoods by u. It is cut off at `most_rise` above the highest.

    Between them it is a + b x + the sum of c_i sqrt((x - x_i)^2 + w^2), where x is u scaled from 0 to 1 (Hardy's
    multiquadric). A cubic spline would not do: its kinks hold a Gauss rule to three digits. Beyond them it follows its
    tangent, as log-likelihoods nearly do.

    The curve may miss a value slightly, so that the errors of two close ones do not bend it. It may miss a low one by
    more: that has little weight, and may have lost digits to the trimming of tails.
    """
    knots, values = np.array(list(known)), np.array(list(known.values()))
    if len(knots) < 2 or np.ptp(knots) < 1e-9:
        return lambda u: np.full(len(u), max(known.values(), default=0.0))
    low, high = knots.min(), knots.max()

    def terms(u: Array) -> Array:
        """Axes: u, and the terms of the sum."""
        distances = (u[:, None] - knots) / (high - low)
        return np.column_stack([np.sqrt(distances * distances + _WIDTH**2), np.ones(len(u)), distances[:, 0]])

    at_knots = terms(knots)
    at_knots[:, :-2] -= np.diag(_SLACK * (1 + np.minimum(values.max() - values, 30) ** 2))
    no_line_in_sum = np.pad(at_knots[:, -2:].T, ((0, 0), (0, 2)))
    coefficients = np.linalg.solve(np.vstack([at_knots, no_line_in_sum]), [*values, 0, 0])
    step = 0.02 * (high - low)
    at_ends = terms(np.array([low, low + step, high - step, high])) @ coefficients
    slope_below, _, slope_above = np.diff(at_ends) / step

    def guide(u: Array) -> Array:
        inside = np.clip(u, low, high)
        beyond = (u - inside) * np.where(u < low, slope_below, slope_above)
        return np.asarray(np.minimum(terms(inside) @ coefficients + beyond, values.max() + most_rise))

    return guide


def summary(values: Array, masses: Array) -> Quantity:
    """Of a number, from the probabilities of its values, in any order."""
    values, index = np.unique(values, return_inverse=True)
    shares = np.bincount(index, masses) / masses.sum()
    mean = float(shares @ values)
    levels = np.cumsum(shares) - shares / 2
    return Quantity(mean, math.sqrt(shares @ np.square(values - mean)), *np.interp(_LEVELS, levels, values).tolist())
