"""Many one-dimensional integrals at once, each on nodes that adapt to its own integrand.

The posteriors here have peaks a millionth as wide as their priors, and long curved ridges, so no fixed grid will do.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bbn_sr.numerics.arrays import Array

_PLACES = np.linspace(0, 1, 5)
_BOOLE = np.array([7, 32, 12, 32, 7]) / 90
_SIMPSON = np.array([1, 4, 2, 4, 1]) / 12
_DEPTH = 40
_MOST_PEAKS = 6
_NEGLIGIBLE = 16.0  # in logarithms, below the greatest integral


@dataclass(frozen=True)
class Nodes:
    """The integral of row r in a channel is the sum of exp(`log_terms`) over the nodes whose `rows` is r."""

    rows: Array
    x: Array
    log_weights: Array
    log_terms: Array
    log_totals: Array


def integrate(
    log_f: Callable[[Array, Array], Array], edges: Array, *, tolerance: float, share: float, reference: Array | float
) -> Nodes:
    """Integrate exp(log_f(rows, x)), which gives a row of channels for each point. All channels share their nodes.

    Each row of `edges` cuts one integral's range into its first panels. A panel is halved while its error is over
    `tolerance` of its integral, it holds over `share` of it, or a peak may hide in it. An integral far below
    `reference` (a logarithm), or far below the others, gets less care.
    """
    used = np.diff(edges, axis=1) > 0
    rows, low, width = np.nonzero(used)[0], edges[:, :-1][used], np.diff(edges, axis=1)[used]
    values = _evaluate(log_f, rows, low, width, _PLACES)
    for depth in range(_DEPTH + 1):
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        highest = values.max(axis=0)
        top = np.maximum.reduceat(highest, starts)
        scaled = np.exp(np.maximum(values - top[rows], -100)) * width[:, None]
        masses, errors = np.tensordot(_BOOLE, scaled, 1), np.abs(np.tensordot(_BOOLE - _SIMPSON, scaled, 1))
        totals = top + np.log(np.add.reduceat(masses, starts))
        scale = np.maximum(totals, np.maximum(totals.max(axis=0), reference) - _NEGLIGIBLE)[rows]
        relative = np.exp(top[rows] - scale)
        split = ((errors * relative > tolerance) | (masses * relative > share)).any(axis=1)
        split[_may_hide_peak(values, rows, scale + np.log(tolerance / width)[:, None])] = True
        split &= width > 1e-13 * np.abs(low)
        if depth == _DEPTH or not split.any():
            break
        fresh = _evaluate(log_f, rows[split], low[split], width[split], (_PLACES[:-1] + _PLACES[1:]) / 2)
        nine = np.empty((9, *fresh.shape[1:]))
        nine[::2], nine[1::2] = values[:, split], fresh
        left = np.flatnonzero(split) + np.arange(split.sum())
        order = np.repeat(np.arange(len(rows)), 1 + split)
        rows, low, width, values = rows[order], low[order], (width / (1 + split))[order], values[:, order]
        low[left + 1] += width[left]
        values[:, left], values[:, left + 1] = nine[:5], nine[4:]
    return _nodes(rows, low, width, values, totals)


def _evaluate(log_f: Callable[[Array, Array], Array], rows: Array, low: Array, width: Array, places: Array) -> Array:
    x = low + width * places[:, None]
    return log_f(np.tile(rows, len(places)), x.ravel()).reshape(*x.shape, -1)


def _may_hide_peak(values: Array, rows: Array, floor: Array) -> Array:
    """The indices of panels at a local maximum so sharp that, between the nodes, it could rise above `floor`."""
    joined = (rows[1:] == rows[:-1])[:, None]
    before, after = values[0].copy(), values[4].copy()
    before[1:], after[:-1] = np.where(joined, values[3, :-1], before[1:]), np.where(joined, values[1, 1:], after[:-1])
    rises = np.diff(np.concatenate([before[None], values, after[None]]), axis=0)
    drop = np.maximum(rises[:-1], -rises[1:])
    # A concave function rises by no more than the drop; the margin is for others, and for uneven steps.
    sharp = (rises[:-1] > 0) & (rises[1:] < 0) & (drop > 2) & (values + 10 * drop > floor)
    heights = np.where(sharp, values - floor, -np.inf).max(axis=(0, 2))
    # Far from the mass, rounding makes peaks without end, so only each row's highest few are followed.
    found = np.flatnonzero(heights > -np.inf)
    found = found[np.lexsort((-heights[found], rows[found]))]
    ranks = np.arange(len(found)) - np.searchsorted(rows[found], rows[found])
    return found[ranks < _MOST_PEAKS]


def _nodes(rows: Array, low: Array, width: Array, values: Array, totals: Array) -> Nodes:
    weights = _BOOLE[:, None] * width
    joined = rows[1:] == rows[:-1]  # neighbouring panels have a node in common
    weights[0, 1:] += weights[4, :-1] * joined
    weights[4, :-1] *= ~joined
    kept = weights.T > 0
    log_weights = np.log(weights.T[kept])
    x = (low[:, None] + width[:, None] * _PLACES)[kept]
    log_terms = values.swapaxes(0, 1)[kept] + log_weights[:, None]
    return Nodes(np.repeat(rows, kept.sum(axis=1)), x, log_weights, log_terms, totals)
