"""The probability of failure on demand (PFD), from residual defects that share one fault size, by integration.

With N defects of the fault size s, PFD = 1 - (1 - s)^N = 1 - exp(-H), where the hazard H = N h and h = -ln(1 - s).
If f of d tests failed, their likelihood is PFD^f exp(-(d - f) H). Both depend on H alone. So one grid of cells in ln H
serves every N, and the fault size's own distribution function F gives the prior probability of each cell:

    P(cell | N) = F(s at its upper edge) - F(s at its lower edge), where s = 1 - exp(-H / N).

Everything else is a sum over cells, each taken at its middle. A table of cells has two axes: the position on the grid
of counts, and the cell.

| Cut-off | What it costs |
|---|---|
| A cell is at most 0.025 wide in ln H | Means are off by 0.025^2 / 24, or 3 parts in 100,000 |
| Above 64 defects, the grid has counts that are 2% apart, and others are interpolated | Up to 5 parts in 100,000 more |
| ln H lies between -80 and 4, and the outer cells take in the tails | PFDs under 2e-35 are not told apart |
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bbn_sr.core.results import Quantity
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.project.pfd.lattice import cut_at_points, transform_of
from bbn_sr.project.project import Tests

_CELL = 0.025  # in ln(hazard); means are then right to about 3 parts in 100,000
_LOG_HAZARDS = (-80.0, 4.0)
_EXACT_COUNTS = 64  # larger N are interpolated between counts that are 2% apart
_COUNT_STEP = 1.02
_LEVELS = np.array([0.05, 0.5, 0.95])


def grid_position(defects: Array) -> Array:
    """Where counts of 1 or more lie on the grid of counts."""
    beyond = np.log(np.maximum(defects, _EXACT_COUNTS) / _EXACT_COUNTS) / math.log(_COUNT_STEP)
    return np.clip(defects, 1, _EXACT_COUNTS) - 1 + beyond


def count_at(position: Array) -> Array:
    """The inverse of `grid_position`: 1, 2, ... 64, and then each count 2% above the last."""
    return np.minimum(position + 1, _EXACT_COUNTS) * _COUNT_STEP ** np.maximum(position + 1 - _EXACT_COUNTS, 0)


def on_grid(defects: Array, probabilities: Array, length: int) -> Array:
    """The probabilities of counts of 1 or more, each shared between its two neighbours on the grid of counts."""
    below, share = np.divmod(grid_position(defects), 1)
    weights = np.bincount(below.astype(int), probabilities * (1 - share), length)
    return weights + np.bincount(below.astype(int) + 1, probabilities * share, length)


def _probability(log_hazards: Array) -> Array:
    """1 - exp(-H), from ln H."""
    return -np.expm1(-np.exp(log_hazards))


def log_hazard(probability: ArrayLike) -> Array:
    """ln H, from 1 - exp(-H)."""
    with np.errstate(divide="ignore"):
        return np.log(-np.log1p(-np.asarray(probability, float)))


def weighed(probabilities: Array, log_likelihood: Array) -> tuple[float, Array]:
    """By Bayes' rule, the log of the chance of what was seen, and the probabilities given it: 0 if it is impossible."""
    with np.errstate(divide="ignore"):
        log = np.log(probabilities) + log_likelihood
    peak = float(log.max())
    if peak == -math.inf:
        return peak, np.zeros(len(log))
    weights = np.exp(log - peak)
    return peak + math.log(weights.sum()), weights / weights.sum()


class FailureModel:
    """What a fault size distribution and some test results say, for any number of defects that share that size.

    The cells have `edges` and `middles` in ln H, and the PFD `pfd` at their middles.
    """

    coverage = 1.0  # the probability that testing can reveal a defect
    log_constant = 0.0  # by how much `log_likelihood` exceeds ln E[PFD^f (1 - PFD)^(d - f)]

    def __init__(self, fault_size: Distribution, tests: Tests | None) -> None:
        self.fault_size = fault_size
        self.demands, self.failures = (tests.demands, tests.failures) if tests else (0, 0)
        self.needs_far_tail = bool(self.failures)
        self.edges = self._edges()
        self.middles = (self.edges[:-1] + self.edges[1:]) / 2
        self.pfd = _probability(self.middles)
        self._chunks: dict[int, tuple[Array, Array]] = {}

    def _edges(self) -> Array:
        """Even in ln H, with at least 16 cells across the middle two thirds of the fault size's distribution."""
        least, low, high = np.clip(log_hazard(self.fault_size.ppf([1e-100, 0.16, 0.84])), *_LOG_HAZARDS)
        step = min(max((high - low) / 16, 0.001), _CELL)
        edges = np.arange(min(least, 0) - step / 2, _LOG_HAZARDS[1] + step, step)
        if 10 <= self.failures < self.demands:  # the likelihood is then a narrow peak
            width = 1 / math.sqrt(self.failures)
            edges = np.union1d(edges, log_hazard(self.failures / self.demands) + np.linspace(-10, 10, 401) * width)
        # A cell across a limit of the fault size would spread its probability beyond that limit.
        limits = log_hazard([limit for limit in self.fault_size.bounds if 0 < limit < 1 and self.fault_size.sd])
        at_limits = (limits[:, None] + np.log(np.arange(1, _EXACT_COUNTS + 1))).ravel()
        return np.union1d(edges, at_limits[(edges[0] < at_limits) & (at_limits < edges[-1])])

    def log_tests(self, counts: Array) -> Array:
        """The log-likelihood of the tests in each cell. It is the same for all counts, as long as tests reveal all."""
        return special.xlogy(self.failures, self.pfd) - (self.demands - self.failures) * np.exp(self.middles)

    def prior_cells(self, defects: Array, edges: Array | None = None) -> Array:
        """For each count, the probability of each cell before the tests. The outer cells take in the tails."""
        log_hazards = (self.edges if edges is None else edges) - np.log(defects)[:, None]
        sizes = _probability(log_hazards)
        levels = self.fault_size.cdf(sizes)
        if self.fault_size.sd:  # many tests would lift even what rounding leaves under the lower limit
            levels[sizes <= self.fault_size.bounds[0] * (1 + 1e-12)] = 0
        levels[:, 0], levels[:, -1] = 0, 1
        cells = np.maximum(np.diff(levels), 0)
        if self.needs_far_tail and self.fault_size.sd > 0:
            # Failures can lift the far upper tail, where differences of the distribution function have no digits.
            far = (levels[:, :-1] > 1 - 1e-9) & (sizes[:, 1:] < 1 - 1e-9)
            low, high = sizes[:, :-1][far], sizes[:, 1:][far]
            cells[far] = np.exp(self.fault_size.logpdf((low + high) / 2)) * (high - low)
        return cells

    def _chunk(self, index: int) -> tuple[Array, Array]:
        """For 64 counts of the grid, the cells after the tests by Bayes' rule, and the log of what they summed to."""
        if index not in self._chunks:
            counts = count_at(np.arange(_EXACT_COUNTS) + index * _EXACT_COUNTS)
            cells = self.prior_cells(counts)
            log_likelihood = np.zeros(len(cells))
            if self.demands:
                with np.errstate(divide="ignore"):
                    log = np.log(cells) + self.log_tests(counts)
                    peak = np.maximum(log.max(axis=1), -1e300)
                    cells = np.exp(log - peak[:, None])
                    log_likelihood = np.log(cells.sum(axis=1)) + peak
                cells /= np.maximum(cells.sum(axis=1, keepdims=True), 1)
            self._chunks[index] = cells, log_likelihood
        return self._chunks[index]

    def chunks_up_to(self, most: float) -> list[tuple[Array, Array]]:
        """`cells` and the tests' log-likelihood on the grid of counts, in the pieces in which they are kept."""
        return [self._chunk(index) for index in range(int(grid_position(np.array(most)) + 1) // _EXACT_COUNTS + 1)]

    def cells(self, most: float) -> Array:
        """For the grid of counts up to `most`, the probability of each cell after the tests."""
        return np.concatenate([cells for cells, _ in self.chunks_up_to(most)])

    def log_likelihood(self, defects: Array) -> Array:
        """Of the test results, up to a constant, with the fault size integrated out."""
        logs = np.maximum(np.concatenate([log for _, log in self.chunks_up_to(defects.max())]), -1e300)
        found = at_counts(defects, logs, -math.inf if self.failures else 0.0)
        return np.where(found > -1e290, found, -np.inf)

    def mean_pfd(self, defects: Array) -> Array:
        """The expected PFD for each number of defects, after the tests."""
        means = [cells @ self.pfd for cells, _ in self.chunks_up_to(defects.max())]
        return at_counts(defects, np.concatenate(means), 0.0)

    def mean_fault_size(self, defects: Array) -> Array:
        """The expected fault size for each number of defects, after the tests."""
        cells = self.cells(defects.max())
        sizes = _probability(self.middles - np.log(count_at(np.arange(len(cells))))[:, None])
        return at_counts(defects, (cells * sizes).sum(axis=1), self.fault_size.mean)

    def share_within(self, goal: float) -> Array:
        """How much of each cell meets the goal."""
        return np.clip((log_hazard(goal) - self.edges[:-1]) / np.diff(self.edges), 0, 1)

    def known_hazards(self, defects: Array, goal: float) -> tuple[Array, Array]:
        """For a constant fault size, each count's hazard and whether it meets the goal.

        The grid would not do: round numbers put a whole count's probability right on the goal.
        """
        hazards = defects * math.exp(min(float(log_hazard(self.fault_size.mean)), _LOG_HAZARDS[1]))
        return hazards, -np.expm1(-hazards) <= goal * (1 + 1e-12)

    def passing(self, defects: Array, goal: float, tests: float) -> tuple[Array, Array]:
        """For each count, the chance of passing so many further tests, and that of also meeting the goal."""
        if not self.fault_size.sd:
            hazards, within = self.known_hazards(defects, goal)
            return np.exp(-tests * hazards), np.exp(-tests * hazards) * within
        cells = self.cells(defects.max()) * np.exp(-tests * np.exp(self.middles))
        return at_counts(defects, cells.sum(axis=1), 1.0), at_counts(defects, cells @ self.share_within(goal), 1.0)

    def given(self, defects: Array, probabilities: Array) -> "PfdDistribution":
        return PfdDistribution(self, defects, probabilities)


def at_counts(defects: Array, values: Array, at_zero: float) -> Array:
    """A function that is known on the grid of counts, at any counts."""
    most = int(defects.max())
    if most < len(defects) // 4:  # many draws of few values
        return at_counts(np.arange(most + 1.0), values, at_zero)[defects.astype(np.intp)]
    return np.where(defects > 0, np.interp(grid_position(defects), np.arange(len(values)), values), at_zero)


@dataclass(frozen=True, eq=False)
class PfdDistribution:
    """The PFD, given the `probabilities` of each number of `defects` after all the evidence, tests included.

    It is 0 with probability `p_zero`; otherwise it lies in the cells of `model`, with probabilities `cells`.
    """

    model: FailureModel
    defects: Array
    probabilities: Array

    @cached_property
    def p_zero(self) -> float:
        return float(self.probabilities[self.defects == 0].sum())

    @cached_property
    def _on_grid(self) -> Array:
        """The probabilities of the numbers of defects, shared out over the grid of counts."""
        some, length = self.defects > 0, _EXACT_COUNTS * len(self.model.chunks_up_to(self.defects.max()))
        return on_grid(self.defects[some], self.probabilities[some], length)

    @cached_property
    def cells(self) -> Array:
        chunks = zip(self._on_grid.reshape(-1, _EXACT_COUNTS), self.model.chunks_up_to(self.defects.max()), strict=True)
        return np.sum([weights @ cells for weights, (cells, _) in chunks], axis=0)

    @cached_property
    def _levels(self) -> Array:
        """The cumulative probability at each edge."""
        return self.p_zero + np.cumsum(np.append(0, self.cells))

    def cdf(self, pfd: Array | float) -> Array:
        """The probability that the PFD is at most this."""
        return np.minimum(np.interp(log_hazard(pfd), self.model.edges, self._levels), 1)

    def ppf(self, levels: Array) -> Array:
        levels = np.asarray(levels, float)
        return np.where(levels <= self.p_zero, 0, _probability(np.interp(levels, self._levels, self.model.edges)))

    def mean_and_sd(self) -> tuple[float, float]:
        mean = float((self.cells * self.model.pfd).sum())
        return mean, math.sqrt((self.cells * (self.model.pfd - mean) ** 2).sum() + self.p_zero * mean**2)

    def summary(self, mc_error: float = 0.0) -> Quantity:
        p05, p50, p95 = self.ppf(_LEVELS).tolist()
        return Quantity(*self.mean_and_sd(), p05, p50, p95, mc_error)

    def fault_size(self) -> Quantity:
        """The fault size after the tests. Where there is no defect, they say nothing of it."""
        model = self.model
        counts = count_at(np.arange(len(self._on_grid)))
        log_hazards = np.append(model.middles - np.log(counts)[:, None], model.middles)
        by_count = model.cells(self.defects.max()) * self._on_grid[:, None]
        weights = np.append(by_count, self.p_zero * model.prior_cells(np.ones(1)))
        sizes, weights = _probability(log_hazards[weights > 1e-18]), weights[weights > 1e-18]
        mean = float((weights * sizes).sum())
        p05, p50, p95 = np.quantile(sizes, _LEVELS, weights=weights, method="inverted_cdf").tolist()
        return Quantity(mean, math.sqrt((weights * (sizes - mean) ** 2).sum()), p05, p50, p95)

    def confidence(self, goal: float, clean_tests: float = 0) -> float:
        """The probability that the PFD meets the goal, after t further tests without a failure.

        It is the sum of P(cell) exp(-t H) over the cells within the goal, divided by that sum over all cells.
        """
        if self.model.fault_size.sd:
            chances = np.append(self.cells, self.p_zero)
            hazards, within = np.append(np.exp(self.model.middles), 0), np.append(self.model.share_within(goal), 1)
        else:
            chances, (hazards, within) = self.probabilities, self.model.known_hazards(self.defects, goal)
        with np.errstate(divide="ignore"):
            log = np.log(chances) - clean_tests * hazards
        weights = np.exp(log - log.max())
        return float((weights * within).sum() / weights.sum())

    def after_passing(self, reach: float, further: float) -> tuple[float, Array]:
        """The log of the chance of passing `further` tests, and then the transform of H on a lattice to `reach`."""
        if not self.model.fault_size.sd:
            hazards, _ = self.model.known_hazards(self.defects, 1.0)
            log_chance, masses = weighed(self.probabilities, self._log_passing_by_count(hazards, further))
            return log_chance, transform_of(hazards, masses, reach)
        cells, log_passing = self._passing_by_cell(further)
        log_chance, masses = weighed(np.append(self.p_zero, cells), np.append(0, log_passing))
        edges = cut_at_points(self.model.edges, reach)
        levels = np.interp(edges, self.model.edges, np.cumsum(masses))
        hazards = np.append(0, np.exp((edges[:-1] + edges[1:]) / 2))
        return log_chance, transform_of(hazards, np.diff(levels, prepend=0), reach)

    def _log_passing_by_count(self, hazards: Array, further: float) -> Array:
        return -further * hazards

    def _passing_by_cell(self, further: float) -> tuple[Array, Array]:
        """The chance of being in each cell and passing, as a factor and the log of another."""
        return self.cells, -further * np.exp(self.model.middles)


class PfdByCount(PfdDistribution):
    """The PFD under a model in which further tests say different things of different numbers of defects."""

    def confidence(self, goal: float, clean_tests: float = 0) -> float:
        passing, meeting = self.model.passing(self.defects, goal, clean_tests)
        return float(self.probabilities @ meeting / max(self.probabilities @ passing, 1e-300))
