"""The PFD when each defect has a fault size of its own.

A defect of size s has the hazard h = -ln(1 - s), and passes a demand with the probability exp(-h). The PFD is
1 - exp(-H), where H is the sum of h over the N defects. They are independent, so whatever is asked of N of them is the
N-th power of what is asked of one.

The tests. Of d tests, f failed: at least one defect must fail each of those, and none may fail another. Take the
defects one by one, and let i count the failed tests that those so far account for. One more defect takes i to j with

    M[i, j] = E[ C(f - i, j - i) s^(j - i) exp(-(d - j) h) ],    for 0 <= i <= j <= f.

It fails j - i of the f - i that are still open, may do anything on the i, and passes the other d - j. If tests can
reveal a defect only with the probability c, the matrix is c M + (1 - c) I. The likelihood of the tests is M^N[0, f],
which we call the corner of the power. Every term is positive, so no digits are lost. Without failures, M is one number.

The PFD. With exp(-k h) inside the expectation, the corner is the likelihood times E[(1 - PFD)^k | N, the tests]. That
gives the mean and the variance. With exp(-i w h) inside, it is the likelihood times the Fourier transform of H at the
frequency w. That gives the confidence and the percentiles, once h has been put on a lattice.

What the cut-offs cost:

- The expectation is a sum over the cells of `shared_size`. Means are off by 3 parts in 100,000.
- The lattice, whose costs are in `lattice`. For the confidence, it reaches to the goal's hazard.
- Above 1,024 defects, the distribution of H is worked out for counts that are under 0.8% apart, and interpolated
  between them. That widens H by far less than the lattice does.
- More than 30 failures are refused, since the work grows with their cube.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
from scipy import special

from bbn_sr.core.errors import InputError
from bbn_sr.core.results import Quantity
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.project.pfd.lattice import WITHIN_REACH, cells_from_lattices, cut_at_points, shared_out, transform_of
from bbn_sr.project.pfd.matrix_powers import corners, power, weighted_corners
from bbn_sr.project.pfd.shared_size import FailureModel, PfdByCount, PfdDistribution, weighed
from bbn_sr.project.project import Tests

MOST_FAILURES = 30
_TIER_COUNTS, _TIER_RATIO = 1024, 8


class OwnSizesModel(FailureModel):
    """What the tests say, for any number of defects. They can reveal each with the probability `coverage`."""

    def __init__(self, fault_size: Distribution, tests: Tests | None, coverage: float) -> None:
        if tests and tests.failures > MOST_FAILURES:
            raise InputError(f"Independent fault sizes are worked out for at most {MOST_FAILURES} failed tests.")
        super().__init__(fault_size, tests)
        self.coverage = coverage
        # In M, s is multiplied by this, which keeps s^f within a float. Every corner gains the same factor, lift^f.
        self._lift = min(self.demands / max(self.failures, 1), 1 / fault_size.mean)
        self.log_constant = self.failures * math.log(self._lift) if self.failures else 0.0
        self._hazards, self._chances = self._cells_between(self.edges)
        self._matrix = self._terms(self._hazards, 0) @ self._chances
        self._last_cut: tuple[float, Array, Array] = (math.nan, self._hazards, self._chances)

    def _cells_between(self, edges: Array) -> tuple[Array, Array]:
        """The hazard and the probability of each cell of one defect's size, for `edges` in ln h."""
        chances = self.prior_cells(np.ones(1), edges)[0]
        used = chances > 0
        return np.exp((edges[:-1] + edges[1:]) / 2)[used], chances[used]

    def _cells_for_lattice(self, reach: float) -> tuple[Array, Array]:
        """The cells, cut so that none lies across a point of the lattice. A plan asks for the same ones many times."""
        last_reach, hazards, chances = self._last_cut
        if reach != last_reach:
            hazards, chances = self._cells_between(cut_at_points(self.edges, reach))
            self._last_cut = reach, hazards, chances
        return hazards, chances

    def _terms(self, hazards: Array, further: float) -> Array:
        """M before the expectation is taken, with `further` clean tests added to d. Axes: i, j, hazard.

        It includes the coverage, as c M + (1 - c) I, and has s times `_lift` in place of s.
        """
        failures = self.failures
        if not failures:  # the usual case, in which M is one number
            return (self.coverage * np.exp(-(self.demands + further) * hazards) + (1 - self.coverage))[None, None]
        i, j = np.triu_indices(failures + 1)
        sizes = -np.expm1(-hazards)
        log = special.xlogy((j - i)[:, None], sizes * self._lift) - (self.demands + further - j)[:, None] * hazards
        revealed = np.zeros((failures + 1, failures + 1, len(hazards)))
        revealed[i, j] = special.comb(failures - i, j - i)[:, None] * np.exp(log)
        return self.coverage * revealed + (1 - self.coverage) * np.eye(failures + 1)[..., None]

    def _log_corners(self, matrix: Array, defects: Array) -> Array:
        """ln matrix^N[0, f], for each N in `defects`."""
        scale = _scale_of(matrix)
        if not self.failures:
            return defects * math.log(scale)
        with np.errstate(divide="ignore"):
            return np.log(_plain_corners(matrix / scale, defects)) + defects * math.log(scale)

    def log_likelihood(self, defects: Array) -> Array:
        """Of the test results for each N, up to a constant."""
        return self._log_corners(self._matrix, defects)

    def log_given_tests(self, matrix: Array, defects: Array) -> Array:
        """ln(matrix^N[0, f] / M^N[0, f]). It is -inf for an N that the tests rule out."""
        log_likelihood = self.log_likelihood(defects)
        return self._log_corners(matrix, defects) - np.where(log_likelihood > -np.inf, log_likelihood, 0)

    def surviving(self, defects: Array, demands: int) -> Array:
        """ln E[(1 - PFD)^demands] for each N: the chance that so many demands in service all succeed.

        Service meets every defect, so exp(-demands h) also multiplies the part that tests cannot reveal.
        """
        matrix = self._terms(self._hazards, 0) @ (self._chances * np.exp(-demands * self._hazards))
        return self.log_given_tests(matrix, defects)

    def mean_pfd(self, defects: Array) -> Array:
        return -np.expm1(self.surviving(defects, 1))

    def lattice(self, reach: float, further: float) -> tuple[Array, Array]:
        """M with `further` clean tests (axes: i, j), and its damped transform over h (axes: frequency, i, j).

        The transform has only the hazards on the lattice from 0 to `reach`. One beyond it takes H beyond it too.
        """
        hazards, chances = self._cells_for_lattice(reach)
        terms = self._terms(hazards, further) * chances
        transform = np.zeros((len(WITHIN_REACH), *terms.shape[:2]), complex)
        for i, j in combinations_with_replacement(range(self.failures + 1), 2):
            transform[:, i, j] = transform_of(hazards, terms[i, j], reach)
        return terms.sum(axis=-1), transform

    def passing(self, defects: Array, goal: float, tests: float) -> tuple[Array, Array]:
        """For each N, the chance of passing so many further tests, and that of also meeting the goal.

        All are divided by the largest chance of passing, which keeps them within a float. Only their ratios are used.
        """
        matrix, transform = self.lattice(-math.log1p(-goal), tests)
        scale = _scale_of(matrix)
        share_meeting = np.zeros(len(defects))
        for stride, chosen, counts in _tiers(defects):
            within_goal = corners(power(transform / scale, stride), WITHIN_REACH, len(counts) - 1)
            with_any_hazard = _plain_corners(matrix / scale, counts)
            shares = np.clip(within_goal / np.maximum(with_any_hazard, 1e-300), 0, 1)
            share_meeting[chosen] = np.interp(defects[chosen], counts, shares)
        log_passing = self.log_given_tests(matrix, defects)
        passing = np.exp(log_passing - max(log_passing.max(), -1e300))
        return passing, passing * share_meeting

    def mean_fault_size(self, defects: Array) -> Array:
        """The prior mean for every N, not updated by the tests: see `_OwnSizesPfd.fault_size`."""
        return np.full(len(defects), self.fault_size.mean)

    def given(self, defects: Array, probabilities: Array) -> PfdDistribution:
        return _OwnSizesPfd(self, defects, probabilities)


def _tiers(defects: Array) -> Iterator[tuple[int, Array, Array]]:
    """The `defects` by size. For each tier: its stride, which of them it holds, and the stride's multiples up to those.

    The stride is 1 up to 1,024 defects, 8 up to 8 times as many, and so on.
    """
    stride, below = 1, -1
    while below < defects.max():
        chosen = (defects > below) & (defects <= stride * _TIER_COUNTS)
        if chosen.any():
            yield stride, chosen, stride * np.arange(math.ceil(defects[chosen].max() / stride) + 1)
        stride, below = stride * _TIER_RATIO, stride * _TIER_COUNTS


def _scale_of(matrix: Array) -> float:
    """M[f, f], the largest number on the diagonal. Divided by it, a triangular matrix has powers that do not vanish."""
    return max(float(matrix[-1, -1]), 1e-300)


def _plain_corners(matrix: Array, defects: Array) -> Array:
    """matrix^N[0, f] for each N in `defects`."""
    if len(matrix) == 1:
        return np.power(matrix[0, 0], defects)
    return corners(matrix[None], np.ones(1), int(defects.max()))[defects.astype(np.intp)]


@dataclass(frozen=True, eq=False)
class _OwnSizesPfd(PfdByCount):
    model: OwnSizesModel

    @cached_property
    def cells(self) -> Array:
        """The probability that H lies in each of the model's cells."""
        return cells_from_lattices(self.model.edges, self.p_zero, lambda reach: self.after_passing(reach, 0)[1])

    def after_passing(self, reach: float, further: float) -> tuple[float, Array]:
        """ln P(passing `further` tests), and the damped transform of H given that they pass.

        That is the sum over N of P(N | passing) transform^N[0, f] / M^N[0, f].
        """
        matrix, transform = self.model.lattice(reach, further)
        log_chance, given = 0.0, self.probabilities
        if further:
            log_chance, given = weighed(given, self.model.log_given_tests(matrix, self.defects))
        scale = _scale_of(matrix)
        spectrum = np.zeros(len(transform), complex)
        for stride, chosen, counts in _tiers(self.defects):
            probabilities = shared_out(self.defects[chosen] / stride, given[chosen], len(counts))
            weights = probabilities / np.maximum(_plain_corners(matrix / scale, counts), 1e-300)
            spectrum += weighted_corners(power(transform / scale, stride), weights)
        return log_chance, spectrum

    def mean_and_sd(self) -> tuple[float, float]:
        """The mean and the sd need no lattice. With S = 1 - PFD, the variance is E[S^2] - E[S]^2."""
        one_fails = -float(self.probabilities @ np.expm1(self.model.surviving(self.defects, 1)))  # 1 - E[S]
        either_fails = -float(self.probabilities @ np.expm1(self.model.surviving(self.defects, 2)))  # 1 - E[S^2]
        variance = 2 * one_fails - either_fails - one_fails**2
        return one_fails, math.sqrt(max(variance, 0))

    def fault_size(self) -> Quantity:
        """The prior distribution from which each defect's size is drawn. It is not updated by the tests.

        Tests bear on the sizes of the defects that are there, and the PFD allows for that. This is not their posterior.
        """
        return self.model.fault_size.summary()
