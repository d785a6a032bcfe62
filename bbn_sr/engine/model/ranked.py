"""The tables of ranked nodes (Fenton, Neil and Caballero 2007)."""

import math

import numpy as np
from scipy import special

from bbn_sr.core.errors import InputError
from bbn_sr.numerics.arrays import Array

_BLOCK_CELLS = 1 << 16  # small enough for the cache, so that a huge table needs little memory beside itself
# Beyond these, a table differs from its limit (one state, or all equal) by less than rounding would move it.
_VARIANCES = (1e-18, 1e10)


def ranked_table(shape: tuple[int, ...], function: str, weights: Array, variance: Array) -> Array:
    """One table of `shape` for each row of `weights` and each `variance`, along a leading batch axis.

    States are listed from the highest down, and cut [0, 1] into equal bins. A parent stands at the middle of its bin.
    The node is a normal, truncated to [0, 1], around the parents' weighted mean, minimum or maximum.
    """
    *parents, states = shape
    if not np.all(weights.max(axis=1) > 0):
        raise InputError("A ranked node's weights must not all be 0.")
    centres = _centres(parents, function, weights).ravel()
    sd, rows = np.sqrt(np.clip(variance, *_VARIANCES)), len(centres) // len(weights)
    table = np.empty((len(centres), states))
    step = max(_BLOCK_CELLS // states, 1)
    for start in range(0, len(centres), step):
        stop = min(start + step, len(centres))
        table[start:stop] = _bins(centres[start:stop], sd[np.arange(start, stop) // rows], states).T
    return table.reshape(len(weights), *shape)


def _centres(parents: list[int], function: str, weights: Array) -> Array:
    """The normal's mean, by batch and by row of the table. An axis for each parent would make NumPy slow."""
    count, levels = len(parents), [1 - (np.arange(size) + 0.5) / size for size in parents]
    if function == "mean" or count == 1:
        shares = weights / weights.max(axis=1, keepdims=True)
        return _sums(levels, shares / shares.sum(axis=1, keepdims=True))
    total, pick = _sums(levels, np.ones((1, count))), np.minimum if function == "min" else np.maximum
    centres = np.full((len(weights), total.size), np.inf if function == "min" else -np.inf)
    for index, level in enumerate(levels):
        shape = (-1, math.prod(parents[:index]), len(level), math.prod(parents[index + 1 :]))
        # (w x + the sum of the others) / (w + n - 1), in a form that no weight overflows.
        share = (1 / (weights[:, index] + (count - 1))).reshape(-1, 1, 1)
        for state, x in enumerate(level):
            own = total.reshape(shape)[:, :, state] * share
            own += x * (1 - count * share)
            chosen = centres.reshape(shape)[:, :, state]
            pick(chosen, own, out=chosen)
    return centres


def _sums(levels: list[Array], weights: Array) -> Array:
    sums = np.zeros((len(weights), 1))
    for index in reversed(range(len(levels))):
        sums = (np.outer(weights[:, index], levels[index])[:, :, None] + sums[:, None, :]).reshape(len(weights), -1)
    return sums


def _bins(centres: Array, sd: Array, states: int) -> Array:
    z = (np.linspace(1, 0, states + 1)[:, None] - centres) / sd
    # Each edge is measured by its own tail, where small masses keep their digits.
    tail, above = special.ndtr(-np.abs(z)), z > 0
    mass = np.where(above[:-1] == above[1:], np.abs(tail[:-1] - tail[1:]), 1 - tail[:-1] - tail[1:])
    return np.asarray(mass / mass.sum(axis=0))
