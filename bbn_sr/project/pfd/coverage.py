"""The PFD when testing can reveal only some of the defects, which share one fault size.

Each of N defects can be revealed with the probability c, the `coverage`. The tests see the M that can, and service sees
all. So d clean tests have the likelihood (1 - c + c exp(-d h))^N, for the hazard h of one defect. With failures, the
likelihood of `shared_size` is summed over the binomial M. The cells and the grid of counts are those of `shared_size`.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from bbn_sr.engine.counts.kernels import log_binomial
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.project.pfd.shared_size import (
    FailureModel,
    PfdByCount,
    PfdDistribution,
    at_counts,
    count_at,
    grid_position,
    log_hazard,
    on_grid,
)
from bbn_sr.project.project import Tests


class CoveredModel(FailureModel):
    """Each defect can be revealed by testing with the probability `coverage`, which is under 1."""

    def __init__(self, fault_size: Distribution, tests: Tests | None, coverage: float) -> None:
        super().__init__(fault_size, tests)
        self.coverage = coverage
        self._before_further: dict[int, Array] = {}  # by the length of the grid of counts

    def log_tests(self, counts: Array) -> Array:
        return self._log_tests_at(counts, self.middles - np.log(counts)[:, None], 0)

    def _log_tests_at(self, counts: Array, log_hazards: Array, further: float) -> Array:
        """For each count and each hazard of one defect, the log-likelihood of the tests and of `further` clean ones."""
        clean = self.demands - self.failures + further
        if not self.failures:
            return counts[:, None] * np.log1p(self.coverage * np.expm1(-clean * np.exp(log_hazards)))
        grid = self.middles if self.fault_size.sd else log_hazards[0, :1] + np.array([-1e-3, 0, 1e-3])
        revealed = _revealed(tuple(counts.tolist()), self.coverage)
        hazards = np.outer(count_at(np.arange(revealed.shape[1])), np.exp(grid))
        log = special.xlogy(self.failures, -np.expm1(-hazards)) - clean * hazards
        peaks = log.max(axis=0)
        rows = np.log(np.maximum(revealed @ np.exp(log - peaks), 1e-300)) + peaks
        return np.array([np.interp(wanted, grid, row) for wanted, row in zip(log_hazards, rows, strict=True)])

    def passing(self, defects: Array, goal: float, tests: float) -> tuple[Array, Array]:
        if not self.fault_size.sd:
            counts = count_at(np.arange(int(grid_position(defects.max())) + 2))
            one = np.full((len(counts), 1), min(float(log_hazard(self.fault_size.mean)), 4.0))
            log = (self._log_tests_at(counts, one, tests) - self._log_tests_at(counts, one, 0))[:, 0]
            passing = np.exp(at_counts(defects, log, 0.0))
            return passing, passing * self.known_hazards(defects, goal)[1]
        cells, used = self.passing_cells(defects.max(), tests)
        meeting = cells @ self.share_within(goal)[used]
        return at_counts(defects, cells.sum(axis=1), 1.0), at_counts(defects, meeting, 1.0)

    def passing_cells(self, most: float, tests: float) -> tuple[Array, Array]:
        """On the grid of counts, the chance of being in each cell and passing further tests; and which cells it has."""
        cells = self.cells(most)
        counts, used = count_at(np.arange(len(cells))), cells.max(axis=0) > 1e-16
        log_hazards = self.middles[used] - np.log(counts)[:, None]
        log = self._log_tests_at(counts, log_hazards, tests)
        if self.demands:
            if len(counts) not in self._before_further:
                self._before_further[len(counts)] = self._log_tests_at(counts, log_hazards, 0)
            log -= self._before_further[len(counts)]
        return cells[:, used] * np.exp(np.minimum(log, 0)), used

    def given(self, defects: Array, probabilities: Array) -> PfdDistribution:
        return _CoveredPfd(self, defects, probabilities)


@dataclass(frozen=True, eq=False)
class _CoveredPfd(PfdByCount):
    model: CoveredModel

    def _log_passing_by_count(self, hazards: Array, further: float) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self.model.passing(self.defects, 1.0, further)[0])

    def _passing_by_cell(self, further: float) -> tuple[Array, Array]:
        cells = self.cells
        if further:
            by_count, used = self.model.passing_cells(self.defects.max(), further)
            cells = np.zeros(len(used))
            cells[used] = self._on_grid @ by_count
        return cells, np.zeros(len(cells))


@lru_cache(maxsize=32)
def _revealed(counts: tuple[float, ...], coverage: float) -> Array:
    """For each count, the probability that testing can reveal each number from 1 on the grid of counts."""
    length, rows = int(grid_position(np.array(max(counts) + 1))) + 2, []
    for count in counts:
        row = np.zeros(length)
        # A count of the grid that is not whole lies between its two neighbours.
        for whole, share in ((math.floor(count), 1 - count % 1), (math.floor(count) + 1, count % 1)):
            some = np.arange(1.0, whole + 1)
            row += share * on_grid(some, np.exp(log_binomial(some, whole, coverage)), length)
        rows.append(row)
    return np.array(rows)
