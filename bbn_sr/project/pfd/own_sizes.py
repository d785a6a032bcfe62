"""The PFD when each defect has a fault size of its own.

With h = -ln(1 - s) for each defect, the PFD is 1 - exp(-H), where H is the sum of their h. The defects are independent,
so whatever is asked of N of them is the N-th power of what is asked of one.

With f failed tests, that is a matrix. Its row says how many of those tests the defects so far have made fail, and its
column how many they have with one defect more. The tests came out as they did if N defects lead from 0 to f. Every term
is positive, so that no digits are lost.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from bbn_sr.core.errors import InputError
from bbn_sr.core.results import Quantity
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.project.pfd.shared_size import FailureModel, PfdByCount, PfdDistribution
from bbn_sr.project.project import Tests

MOST_FAILURES = 30
_POINTS = 512  # of the lattice on which hazards are added up
_DAMPING = 18.0  # of sums that would wrap round in the FFT, as a logarithm
_BLOCK = 64


class OwnSizesModel(FailureModel):
    """Each defect can be revealed by testing with the probability `coverage`."""

    def __init__(self, fault_size: Distribution, tests: Tests | None, coverage: float) -> None:
        if tests and tests.failures > MOST_FAILURES:
            raise InputError(f"Independent fault sizes are worked out for at most {MOST_FAILURES} failed tests.")
        super().__init__(fault_size, tests)
        self.coverage = coverage
        # Each failure's probability is multiplied by this, which keeps their product within a float.
        self._lift = min(self.demands / max(self.failures, 1), 1 / fault_size.mean)
        self._hazards, self._chances = self._cells(self.edges)
        self._one = self._terms(self._hazards, 0) @ self._chances

    def _cells(self, edges: Array) -> tuple[Array, Array]:
        """The hazard and the probability of each cell of one defect's size."""
        chances = self.prior_cells(np.ones(1), edges)[0]
        used = chances > 0
        return np.exp((edges[:-1] + edges[1:]) / 2)[used], chances[used]

    def _terms(self, hazards: Array, further: float) -> Array:
        """The matrix of one defect, for each hazard on the last axis, with `further` clean tests."""
        failures = self.failures
        before, after = np.triu_indices(failures + 1)
        log = special.xlogy((after - before)[:, None], -np.expm1(-hazards) * self._lift)
        log -= (self.demands + further - after)[:, None] * hazards
        terms = np.zeros((failures + 1, failures + 1, len(hazards)))
        terms[before, after] = self.coverage * special.comb(failures - before, after - before)[:, None] * np.exp(log)
        return terms + (1 - self.coverage) * np.eye(failures + 1)[..., None]

    def _log_powers(self, matrix: Array, defects: Array) -> Array:
        """The log of the corner of each power of a matrix."""
        largest = max(matrix[-1, -1], 1e-300)
        if not self.failures:
            return defects * math.log(largest)
        corners = _corners((matrix / largest)[..., None], np.ones(1), int(defects.max()))
        with np.errstate(divide="ignore"):
            return np.log(corners[defects.astype(np.intp)]) + defects * math.log(largest)

    def log_likelihood(self, defects: Array) -> Array:
        return self._log_powers(self._one, defects)

    def _relative(self, matrix: Array, defects: Array) -> Array:
        """`_log_powers`, less the log-likelihood. It is -inf for a count that the tests rule out."""
        given = self.log_likelihood(defects)
        return self._log_powers(matrix, defects) - np.where(given > -np.inf, given, 0)

    def surviving(self, defects: Array, demands: int) -> Array:
        """For each count, the log of the chance that so many demands in service all succeed."""
        matrix = self._terms(self._hazards, 0) @ (self._chances * np.exp(-demands * self._hazards))
        return self._relative(matrix, defects)

    def mean_pfd(self, defects: Array) -> Array:
        return -np.expm1(self.surviving(defects, 1))

    def lattice(self, most: float, further: float) -> tuple[Array, Array]:
        """One defect's matrix, and the transform of its part whose hazard is on a lattice from 0 to `most`."""
        hazards, chances = _cells_up_to(self, most)
        terms = (self._terms(hazards, further) * chances).reshape(-1, len(hazards))
        # A hazard is shared between its two neighbours on the lattice, which keeps its mean.
        below, share = np.divmod(np.minimum(hazards / most * _POINTS, _POINTS + 1), 1)
        points = np.concatenate([below, below + 1]).astype(np.intp)
        masses = [np.bincount(points, np.append(row * (1 - share), row * share), _POINTS + 3) for row in terms]
        damped = np.array(masses)[:, : _POINTS + 1] * _DAMPED
        shape = (self.failures + 1, self.failures + 1)
        return terms.sum(axis=1).reshape(shape), np.fft.rfft(damped, 4 * _POINTS).reshape(*shape, -1)

    def passing(self, defects: Array, goal: float, tests: float) -> tuple[Array, Array]:
        """The two chances have a common factor, which keeps them within a float."""
        matrix, transform = self.lattice(-math.log1p(-goal), tests)
        largest, most, index = max(matrix[-1, -1], 1e-300), int(defects.max()), defects.astype(np.intp)
        every = _corners((matrix / largest)[..., None], np.ones(1), most)[index]
        within = _corners(transform / largest, _WITHIN, most)[index]
        log = self._relative(matrix, defects)
        passing = np.exp(log - max(log.max(), -1e300))
        return passing, passing * np.clip(within / np.maximum(every, 1e-300), 0, 1)

    def given(self, defects: Array, probabilities: Array) -> PfdDistribution:
        return _OwnSizesPfd(self, defects, probabilities)


_DAMPED = np.exp(-_DAMPING * np.arange(_POINTS + 1) / (4 * _POINTS))
# The sum of a lattice's probabilities, as a weight for each frequency of its transform. The last point counts half.
_WITHIN = np.fft.rfft(np.append(np.ones(_POINTS), 0.5) / _DAMPED, 4 * _POINTS).conj() / (2 * _POINTS)
_WITHIN[[0, -1]] /= 2


@lru_cache(maxsize=8)
def _cells_up_to(model: OwnSizesModel, most: float) -> tuple[Array, Array]:
    """The model's cells, cut so that none reaches across a point of the lattice."""
    points = np.log(most * np.arange(1, _POINTS + 2) / _POINTS)
    return model._cells(np.union1d(model.edges, points[(points > model.edges[0]) & (points < model.edges[-1])]))


def _corners(matrices: Array, weights: Array, most: int) -> Array:
    """For each power up to `most`, the real part of the weighted sum, over the last axis, of the matrices' corners."""
    if len(matrices) == 1:  # numbers, whose powers are those of a block times those within it
        values = matrices[0, 0]
        within = np.cumprod(np.vstack([np.ones_like(values), np.tile(values, (_BLOCK - 1, 1))]), axis=0)
        blocks = np.cumprod(np.vstack([weights, np.tile(within[-1] * values, (most // _BLOCK, 1))]), axis=0)
        return (blocks @ within.T).real.ravel()[: most + 1]
    row, corners = np.zeros(matrices.shape[1:], matrices.dtype), np.zeros(most + 1)
    row[0] = 1
    for power in range(1, most + 1):
        row = np.einsum("iz,ijz->jz", row, matrices)
        corners[power] = (row[-1] @ weights).real
    return corners


@dataclass(frozen=True, eq=False)
class _OwnSizesPfd(PfdByCount):
    model: OwnSizesModel

    @cached_property
    def cells(self) -> Array:
        """From lattices of ever smaller reach, each of which gives the upper three quarters of its own."""
        model, hazards, levels = self.model, list[Array](), list[Array]()
        reach = math.exp(model.edges[-1])
        while reach > math.exp(model.edges[0]) and (not levels or levels[-1][0] > self.p_zero + 1e-6):
            own = np.cumsum(masses := self._on_lattice(reach)) - masses / 2
            hazards.append(reach * np.arange(_POINTS // 4, _POINTS) / _POINTS)
            levels.append(own[_POINTS // 4 : _POINTS])
            reach /= 4
        found = np.interp(model.edges, np.log(np.concatenate(hazards[::-1])), np.concatenate(levels[::-1]))
        found = np.clip(np.maximum.accumulate(found), self.p_zero, 1)
        found[0], found[-1] = self.p_zero, 1
        return np.diff(found)

    def _on_lattice(self, reach: float) -> Array:
        """The probability of each total hazard on a lattice up to `reach`."""
        matrix, transform = self.model.lattice(reach, 0)
        largest, index = matrix[-1, -1], self.defects.astype(np.intp)
        every = _corners((matrix / largest)[..., None], np.ones(1), index.max())
        weights = np.bincount(index, self.probabilities) / np.maximum(every, 1e-300)
        transform, total = transform / largest, np.zeros(transform.shape[1:], complex)
        for weight in weights[::-1]:  # Horner's rule
            total = np.einsum("iz,ijz->jz", total, transform)
            total[0] += weight
        return np.fft.irfft(total[-1])[: _POINTS + 1] / _DAMPED

    def summary(self, mc_error: float = 0.0) -> Quantity:
        once, twice = (self.probabilities @ np.expm1(self.model.surviving(self.defects, n)) for n in (1, 2))
        p05, p50, p95 = self.ppf(np.array([0.05, 0.5, 0.95])).tolist()
        return Quantity(float(-once), math.sqrt(max(twice - 2 * once - once**2, 0)), p05, p50, p95, mc_error)

    def fault_size(self) -> Quantity:
        """Tests say that the defects which are left are small, and nothing of the size of any other."""
        return self.model.fault_size.summary()
