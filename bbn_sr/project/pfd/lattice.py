"""Sums of independent hazards, on an even lattice from 0 to some reach. The transform of a sum is a product.

What the cut-offs cost:

- The lattice has 512 steps. Each term of a sum keeps its mean, but the sum H of N terms gains a variance of at most H
  times one step, and at most N / 4 squared steps.
- The FFT is twice as long as the lattice, and damped. Sums that wrap round count 2e-8 of their probability.
"""

import math
from collections.abc import Callable

import numpy as np

from bbn_sr.numerics.arrays import Array

STEPS = 512
_FFT_SIZE = 2 * STEPS
_DAMPING = 18.0
_SHRINK = 4  # for the percentiles, each lattice reaches this many times less far than the last
_LEFT_BELOW = 1e-6  # and they end when no more than this probability lies between 0 and the last one

# An FFT adds up points modulo its size. So point k is multiplied by exp(-18 k / size) before it, and divided by that
# after it. A sum that has wrapped round is then too small by exp(-18), and all others are as they were.
_DAMPED = np.exp(-_DAMPING * np.arange(STEPS + 1) / _FFT_SIZE)


def _weights_of_frequencies() -> Array:
    """Weights W such that P(H <= reach) is the real part of the sum of W times the damped transform of H.

    That probability is the sum over the lattice, where the last point counts half. Parseval's theorem turns it into
    a sum over frequencies. A real FFT keeps only half of them, so all but the first and last count twice.
    """
    counted = np.append(np.ones(STEPS), 0.5)
    weights = 2 * np.fft.rfft(counted / _DAMPED, _FFT_SIZE).conj() / _FFT_SIZE
    weights[[0, -1]] /= 2
    return weights


WITHIN_REACH = _weights_of_frequencies()


def shared_out(positions: Array, masses: Array, points: int) -> Array:
    """The masses on the first whole `points`. Each is shared between its two neighbours, so as to keep its mean."""
    below = positions.astype(np.intp)
    upper = masses * (positions - below)
    return np.bincount(below, masses - upper, points)[:points] + np.bincount(below + 1, upper, points)[:points]


def cut_at_points(edges: Array, reach: float) -> Array:
    """These edges in ln H, and more, so that no cell lies across a point of the lattice."""
    points = np.log(reach * np.arange(1, STEPS + 2) / STEPS)
    return np.union1d(edges, points[(points > edges[0]) & (points < edges[-1])])


def transform_of(hazards: Array, masses: Array, reach: float) -> Array:
    """The damped transform of these masses. A hazard beyond the reach is left out: it takes any sum beyond it too."""
    positions = np.minimum(hazards / reach * STEPS, STEPS + 1)
    return np.fft.rfft(shared_out(positions, masses, STEPS + 1) * _DAMPED, _FFT_SIZE)


def cells_from_lattices(edges: Array, p_zero: float, transform_at: Callable[[float], Array]) -> Array:
    """The probability that H lies between each two `edges` in ln H, from its transform for any reach.

    H spans many powers of ten, and a lattice is coarse near 0. So each lattice gives the distribution function on its
    upper three quarters alone, and the next one reaches a quarter as far.
    """
    upper = np.arange(STEPS // _SHRINK, STEPS)
    hazards: list[Array] = []  # from the lowest lattice up, as are the levels
    levels: list[Array] = []
    reach = math.exp(edges[-1])
    while reach > math.exp(edges[0]):
        masses = np.fft.irfft(transform_at(reach))[: STEPS + 1] / _DAMPED
        at_points = np.cumsum(masses) - masses / 2  # half of a point's mass stands for hazards below it
        hazards.insert(0, reach * upper / STEPS)
        levels.insert(0, at_points[upper])
        if at_points[upper[0]] <= p_zero + _LEFT_BELOW:
            break
        reach /= _SHRINK
    at_edges = np.interp(edges, np.log(np.concatenate(hazards)), np.concatenate(levels))
    at_edges = np.clip(np.maximum.accumulate(at_edges), p_zero, 1)  # lattices differ a little where they meet
    at_edges[0], at_edges[-1] = p_zero, 1
    return np.diff(at_edges)
