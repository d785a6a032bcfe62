"""Averages over the programs' PFDs, whose means lie far out in their tails.

Each distribution is cut into cells, narrow where they carry the mean. With one uncertain program the sum over its cells
is the answer. With several, a lattice takes every cell of every program once (Sloan and Joe 1994), and its random
shifts show the error.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bbn_sr.assessment.system.model import Program
from bbn_sr.core.results import Quantity
from bbn_sr.numerics.arrays import Array

CELLS = 4181  # a Fibonacci number, which with 2,584 gives the best lattice in two dimensions
_LATTICE = np.outer([1, 2584, 882, 1163, 207, 1674], np.arange(CELLS)) % CELLS  # the rest found one at a time
_TAILS = np.geomspace(1, 1e-15, 151)
# The shares of the cells that are spread by probability, by share of the mean, and evenly over the tail's decades.
_SPREAD = (0.55, 0.3, 0.15)
_LEAST_SHIFTS, _MOST_SHIFTS = 4, 128
_WANTED_ERROR = 5e-4
_MOST_WORK = 4e8  # nodes times cases, after which no further shifts are made


def cells(programs: Sequence[Program]) -> tuple[Array, Array]:
    """Cells of levels that suit all these programs: each one's PFD in each cell, and each cell's probability."""
    masses = -np.diff(_TAILS)
    shares = _SPREAD[0] * masses + _SPREAD[2] / len(masses)
    for program in programs:
        moments = masses * program.ppf(1 - _TAILS[1:])
        shares += _SPREAD[1] / len(programs) * moments / max(moments.sum(), 1e-300)
    reached = np.append(0, np.cumsum(shares))
    tails = np.interp(np.linspace(0, reached[-1], CELLS + 1), reached, _TAILS)
    levels = 1 - (tails[:-1] + tails[1:]) / 2
    return np.array([program.ppf(levels) for program in programs]), -np.diff(tails)


@dataclass(frozen=True)
class Outcomes:
    """The function's PFD in many cases, with `weights` that sum to 1. `error` is the standard error of the mean."""

    values: Array
    weights: Array
    error: float = 0.0

    @property
    def mean(self) -> float:
        return float(self.values @ self.weights)

    def summary(self) -> Quantity:
        order = np.argsort(self.values, kind="stable")  # the default orders equal values by the processor
        values, weights = self.values[order], self.weights[order]
        p05, p50, p95 = np.interp([0.05, 0.5, 0.95], np.cumsum(weights) - weights / 2, values).tolist()
        return Quantity(self.mean, math.sqrt((values - self.mean) ** 2 @ weights), p05, p50, p95, self.error)

    def confidence(self, goal: float) -> float:
        """The probability that the PFD is at most the goal."""
        within = self.values <= goal * (1 + 1e-12)
        return 1.0 if within.all() else min(float(self.weights[within].sum()), 1.0)


class Cases:
    """Weighted combinations of the programs' PFDs. Every average takes the same ones, so that they can be compared."""

    def __init__(self, programs: Sequence[Program], seed: int) -> None:
        self._programs = programs
        self.means = np.array([[program.pfd.mean] for program in programs])
        self._cells = {row: cells([program]) for row, program in enumerate(programs) if not program.is_fixed}
        self._shifts = np.random.default_rng(seed).integers(CELLS, size=(_MOST_SHIFTS, len(self._cells)))
        self.are_drawn = len(self._cells) > 1

    def misses_mean(self, row: int) -> bool:
        """Whether the cells of this program lose more than 1% of its mean."""
        (values,), masses = self._cells.get(row, (self.means[row, None], np.ones(1)))
        return not math.isclose(values @ masses, self.means[row, 0], rel_tol=0.01)

    def first(self, count: int) -> tuple[Array, Array]:
        """The PFDs and weights of the first `count` cases, which are those of an average of that length."""
        pfds, weights = self._shifted(0, -(-count // CELLS))
        return pfds, weights / weights.sum()

    def _shifted(self, start: int, stop: int) -> tuple[Array, Array]:
        if not self._cells:
            return self.means, np.ones(1)
        pfds, weights = np.repeat(self.means, (stop - start) * CELLS, axis=1), np.ones((stop - start) * CELLS)
        for axis, (row, (values, masses)) in enumerate(self._cells.items()):
            taken = (_LATTICE[axis] + self._shifts[start:stop, axis, None]).ravel()
            pfds[row] = values[0].take(taken, mode="wrap")
            weights *= masses.take(taken, mode="wrap")
        return pfds, weights

    def average(self, function: Callable[[Array], Array], work: float, wanted: float = _WANTED_ERROR) -> Outcomes:
        """`function` over the cases, until the mean's relative error is the one `wanted`. `work` is that of a case."""
        values, weights = np.zeros(0), np.zeros(0)
        shifts = _LEAST_SHIFTS if self.are_drawn else 1
        while True:
            pfds, more = self._shifted(len(values) // CELLS, shifts)
            values, weights = np.append(values, function(pfds)), np.append(weights, more)
            if not self.are_drawn:
                return Outcomes(values, weights / weights.sum())
            means = np.average(values.reshape(shifts, -1), axis=1, weights=weights.reshape(shifts, -1))
            error = float(means.std(ddof=1)) / math.sqrt(shifts)
            if error <= wanted * means.mean() or shifts == _MOST_SHIFTS or 2 * len(values) * work > _MOST_WORK:
                return Outcomes(values, weights / weights.sum(), error)
            shifts *= 2

    def in_step(self, function: Callable[[Array], Array]) -> Outcomes:
        """`function` where all programs are at the same percentile of their distributions."""
        pfds, weights = cells(self._programs) if self._cells else (self.means, np.ones(1))
        return Outcomes(function(pfds), weights / weights.sum())
