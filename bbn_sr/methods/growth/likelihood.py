"""The peak of a growth model's likelihood, and the region around it that gives profile-likelihood intervals.

The search scans each coordinate's whole range, limits included, and then closes in. It needs no starting value, and can
tell a peak from a slope that rises for ever, on which a local optimiser stops anywhere and reports success.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from bbn_sr.methods.growth.curves import Curves
from bbn_sr.methods.growth.data import FailureCounts, FailureData
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.roots import narrow

DROP = 1.6448536269514722**2 / 2  # the fall in log-likelihood at the ends of a 90% interval
_CELLS = 50_000  # of one working array, so that it stays in the cache
_BINS = 300
_LEVEL = 1e-4  # a log-likelihood within this of its peak is on a plateau, if that reaches a limit
Function = Callable[[Array], Array]


class Likelihood:
    """One model on one set of data. Call it under `np.errstate(all="ignore")`: far-off curves underflow."""

    def __init__(self, model: type[Curves], data: FailureData) -> None:
        self.model, self.data = model, data
        self.starts: Array | None = None
        n = data.failures
        if isinstance(data, FailureCounts):
            counts = np.array(data.counts, float)
            self.starts, self.u = data.edges[:-1][counts > 0], data.edges[1:][counts > 0]
            self.weights = counts[counts > 0]
            self.constant = n * math.log(n) - n - float(special.gammaln(counts + 1).sum())
        else:
            self.u, self.weights = _condensed(np.array(data.times) / data.end)
            self.constant = n * math.log(n) - n - n * math.log(data.end)
        self.time_sum = math.fsum(data.times) / data.end
        self.y_scan = model.y_scan(float(np.abs(self.u - self.u @ self.weights / n) @ self.weights / n))

    def curves(self, level: Array, x: Array, y: Array) -> Curves:
        """One curve a row."""
        level, x, y = (np.reshape(values, (-1, 1)) for values in np.broadcast_arrays(level, x, y))
        return self.model(level, x, y, self.data.failures, self.time_sum)

    def at(self, x: Array, y: Array) -> Array:
        """The log-likelihood less `constant`, with the level at its best. Each row of `x` has one `y`."""
        xs, ys = x.ravel(), np.repeat(y, x.size // len(y))
        step = max(_CELLS // len(self.u), 1)
        parts = [self._at(xs[i : i + step], ys[i : i + step]) for i in range(0, len(xs), step)]
        return np.fmax(np.concatenate(parts), -1e300).reshape(x.shape)

    def _at(self, x: Array, y: Array) -> Array:
        curves = self.curves(np.ones(1), x, y)
        if self.starts is None:
            return curves.log_density(self.u, self.weights)
        return (curves.log_rise(self.starts, self.u) - np.log(curves.shape(np.ones(1)))) @ self.weights

    def best_x(self, y: Array) -> tuple[Array, Array]:
        """For each y, the best x and the value there."""
        return _maximise(lambda x: self.at(x, y), self.model.x_scan(y))

    def _profile(self, y: Array) -> Array:
        return self.best_x(y.ravel())[1].reshape(y.shape)

    def _best_y(self, function: Function) -> Array:
        return self.y_scan if len(self.y_scan) == 1 else _maximise(function, self.y_scan[None])[0]

    @cached_property
    def peak(self) -> tuple[Array, Array, float]:
        """x, y and the value."""
        y = self._best_y(self._profile)
        x, value = self.best_x(y)
        return x, y, float(value[0])

    def along_edge(self, side: int) -> tuple[Array, Array, float]:
        """As `peak`, with x held at its lowest (side 0) or highest (side -1)."""

        def on_edge(y: Array) -> Array:
            return self.at(self.model.x_scan(y.ravel())[:, side], y.ravel()).reshape(y.shape)

        y = self._best_y(on_edge)
        return self.model.x_scan(y)[:, side], y, float(on_edge(y)[0])

    def _steady_x(self) -> Array:
        """The best x, or the start of a plateau that holds it. On a plateau, rounding errors alone choose the best."""
        x, y, top = self.peak
        scan = self.model.x_scan(y)
        level = np.flatnonzero(self.at(scan, y)[0] > top - _LEVEL)
        if len(level) and level[-1] == scan.shape[1] - 1:
            return scan[:, level[0]]
        return scan[:, level[-1]] if len(level) and level[0] == 0 else x

    def region(self) -> Curves:
        """Curves that outline the likelihood region. The range of any figure over them is its 90% interval."""
        _, y, top = self.peak
        floor = top - DROP
        if len(self.y_scan) > 1:
            y = _spread(self._profile, self.y_scan[None], y, floor, 20)[0]
        centre = self.best_x(y)[0] if len(y) > 1 else self._steady_x()
        x = _spread(lambda x: self.at(x, y), self.model.x_scan(y), centre, floor, 24 if len(y) > 1 else 100)
        spare = self.at(x, y) - floor
        inside = spare > -1e-3
        x, y, spare = x[inside], np.broadcast_to(y[:, None], inside.shape)[inside], np.maximum(spare[inside], 0)
        # What the shape has not used of the drop is left for the level: n (w - 1 - ln w) = spare, with w = level / n.
        n = self.data.failures
        root = np.sqrt(2 * spare / n)
        log_w = np.array([-root - root**2 / 2, root])
        for _ in range(20):
            log_w -= np.nan_to_num((np.expm1(log_w) - log_w - spare / n) / np.expm1(log_w), posinf=0, neginf=0)
        return self.curves(n * np.exp(log_w), x, y)


def _condensed(u: Array) -> tuple[Array, Array]:
    """Failure times with weights. Among thousands, each narrow bin becomes two points with its mean and variance."""
    if len(u) <= 8 * _BINS or u[0] == 0 == u[-1]:
        return u, np.ones(len(u))
    zeros, logs = np.count_nonzero(u == 0), np.log(u[u > 0])
    even = np.concatenate([np.linspace(logs[0], logs[-1], _BINS), np.log(np.linspace(u[zeros], u[-1], _BINS))])
    cuts = np.concatenate([np.searchsorted(logs, even), np.linspace(0, len(logs) - 1, _BINS).astype(int)])
    starts = np.unique(np.minimum(cuts, len(logs) - 1))
    sizes = np.diff([*starts, len(logs)])
    means = np.add.reduceat(logs, starts) / sizes
    sds = np.sqrt(np.add.reduceat((logs - np.repeat(means, sizes)) ** 2, starts) / sizes)
    points, weights = np.exp([*(means - sds), *(means + sds), -np.inf]), np.array([*sizes / 2, *sizes / 2, zeros])
    return points[weights > 0], weights[weights > 0]


def _maximise(function: Function, scan: Array) -> tuple[Array, Array]:
    """The highest point along each row of `scan`, and the value there."""
    rows, points = np.arange(len(scan)), scan
    for zoom in range(40):
        values = function(points)
        best = values.argmax(axis=1)
        left, right = np.maximum(best - 1, 0), np.minimum(best + 1, points.shape[1] - 1)
        low, high = points[rows, left], points[rows, right]
        if zoom and np.all(high - low < 2e-3):
            break
        points = np.linspace(low, high, 9, axis=1)
    x, top, before, after = points[rows, best], values[rows, best], values[rows, left], values[rows, right]
    shift = np.nan_to_num((high - low) / 4 * (after - before) / (2 * top - before - after), posinf=0, neginf=0)
    vertex = np.clip(x + shift, low, high)
    there = function(vertex[:, None])[:, 0]
    return np.where(there > top, vertex, x), np.maximum(there, top)


def _spread(function: Function, scan: Array, centre: Array, floor: float, steps: int) -> Array:
    """For each row, points from the lowest to the highest place at which the function reaches `floor`."""
    above = function(scan) >= floor
    shares = (1 - np.cos(np.linspace(0, np.pi, steps + 1)))[1:] / 2
    sides = []
    for sign, edge in ((-1, scan[:, 0]), (1, scan[:, -1])):
        outward = sign * scan
        inner = np.maximum(np.where(above, outward, -np.inf).max(axis=1), sign * centre)
        outer = np.minimum(np.where(outward > inner[:, None], outward, np.inf).min(axis=1), sign * edge)
        end, _ = narrow(lambda x: function(x) >= floor, sign * inner, sign * outer, steps=60, parts=4, tolerance=2e-5)
        # Towards a limit nothing changes any more, so the points crowd at the centre.
        points = centre[:, None] + (end - centre)[:, None] * np.where((end == edge)[:, None], shares**2, shares)
        points[:, -1] = end
        sides.append(points)
    return np.hstack([sides[0], centre[:, None], sides[1]])
