"""One count of a case, predicted from the rest of its evidence, with and without a learned factor."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bbn_sr.assessment.calibrate.learning import Exposure, log_negative_binomial
from bbn_sr.assessment.calibrate.log_grid import TINY, LogGrid, cell_of
from bbn_sr.core.results import Quantity
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.posterior import RELIABLE_DRAWS, Settings
from bbn_sr.engine.sampling.blocks import log_poisson
from bbn_sr.engine.sampling.intensities import Intensities, ObservedCounts
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution, Gamma

DRAWS = 10_000
_ENOUGH, _MORE = 200, 10  # with fewer effective draws than the first, so many times the draws are made
_PILOT_DRAWS = 500


@dataclass(frozen=True, kw_only=True)
class Prediction(Quantity):
    """A count's predicted distribution, and how it did against the count that was seen.

    `p_below` and `p_at_most` are the probabilities of a smaller count, and of one that is no larger. `log_score` is
    the natural logarithm of the probability of the count itself.
    """

    p_below: float
    p_at_most: float
    log_score: float

    def inside(self, level: float) -> float:
        """How far the count is in the central interval of this level. A tie with an end counts in proportion."""
        low, high, width = (1 - level) / 2, (1 + level) / 2, self.p_at_most - self.p_below
        if width <= 0:
            return float(low <= self.p_below <= high)
        return max(min(self.p_at_most, high) - max(self.p_below, low), 0) / width


class Predictor:
    """Predicts the `target` count of one case. Its value in the evidence enters only the score and the `exposure`.

    `effective_draws` is the least that any result so far has rested on.
    """

    def __init__(self, network: Network, evidence: Evidence, target: str, factor: str, settings: Settings) -> None:
        self._arguments = network, evidence, target, factor, settings
        self._impossible = evidence.error([target], "The model allows no such counts: no draw fits {}.")
        self._draws = settings.draws
        self._error_alone: float | None = None  # of the exposure's mean, where the case has no other count
        self.effective_draws = math.inf
        self.draws_made = 0

    def counts(self) -> ObservedCounts:
        """Made anew for each pass, because thousands of them would take much memory."""
        return ObservedCounts(*self._arguments)

    def first_pass(self, factor: float | Distribution, learn: bool) -> tuple[Prediction, Exposure | None]:
        """The prediction under this factor; and, to `learn` from, what all the case's counts say of its own."""
        counts = self.counts()
        rest = self._enough(lambda draws: counts.draw(factor, counts.others, draws))
        seen = rest.weighted(log_poisson(counts.target.count, rest.target))
        if seen.effective_draws < _ENOUGH:  # the count is in a tail, and needs draws that are made to suit it
            seen = self._enough(lambda draws: counts.draw(factor, (*counts.others, counts.target), draws))
        mean = LogGrid.of(rest.target, rest.weights)
        prediction = _prediction(
            counts.known, counts.target.count, mean, seen.log_evidence - rest.log_evidence, _relative_error(rest)
        )
        if not learn:
            return prediction, None
        if counts.others:
            return prediction, self._exposure(counts)
        plain = rest if factor == 1 else self._enough(lambda draws: counts.draw(1.0, (), draws))
        self._error_alone = _relative_error(plain)
        return prediction, Exposure(counts.target.count, LogGrid.of(plain.target, plain.weights))

    def _exposure(self, counts: ObservedCounts) -> Exposure:
        every = (*counts.others, counts.target)
        count = sum(total.count for total in every)
        pilot = counts.draw(1.0, (), _PILOT_DRAWS)
        wide = _wide_prior(count, float(pilot.weights @ (pilot.target + pilot.others)))

        def sizes(drawn: Intensities) -> Array:
            return np.maximum((drawn.target + drawn.others) / drawn.factor, TINY)

        def draw(draws: int) -> Intensities:
            # Dividing by the probability of the sum leaves that of the split, and no trace of the wide prior.
            drawn = counts.draw(wide, every, draws)
            return drawn.weighted(-log_negative_binomial(count, wide.shape, wide.mean * sizes(drawn)))

        drawn = self._enough(draw)
        return Exposure(count, LogGrid.of(sizes(drawn), drawn.weights), drawn.log_evidence)

    def second_pass(self, factor: LogGrid, exposure: Exposure) -> Prediction:
        """The prediction under a factor that other cases gave. `exposure` is the one from the first pass."""
        log_all = exposure.log_probability(factor)
        if self._error_alone is not None:
            return _prediction(0, exposure.count, exposure.mean.times(factor), log_all, self._error_alone)
        counts = self.counts()
        pilot = counts.draw(1.0, (), _PILOT_DRAWS)
        wide = _wide_prior(sum(total.count for total in counts.others), float(pilot.weights @ pilot.others))
        # Half of the factors are drawn to suit the other counts, which may be far from what the factor expects.
        mixed = LogGrid(factor.start, (factor.masses + np.diff(wide.cdf(factor.edges))) / 2)
        log_ratio = np.log(np.maximum(factor.masses, TINY) / np.maximum(mixed.masses, TINY) * mixed.masses.sum())
        proposal = mixed.histogram()

        def draw(draws: int) -> Intensities:
            drawn = counts.draw(proposal, counts.others, draws)
            return drawn.weighted(log_ratio[np.clip(cell_of(drawn.factor) - factor.start, 0, len(log_ratio) - 1)])

        rest = self._enough(draw)
        mean = LogGrid.of(rest.target, rest.weights)
        log_score = log_all - rest.log_evidence
        if rest.effective_draws < RELIABLE_DRAWS:  # a ratio of two rough estimates could be anything, even over 1
            log_score = mean.log_count_probability(counts.target.count)
        return _prediction(counts.known, counts.target.count, mean, log_score, _relative_error(rest))

    def _enough(self, draw: Callable[[int], Intensities]) -> Intensities:
        drawn = draw(self._draws or DRAWS)
        if self._draws is None and drawn.effective_draws < _ENOUGH:
            drawn = draw(_MORE * DRAWS)
        if not drawn.effective_draws:
            raise self._impossible
        self.effective_draws = min(self.effective_draws, drawn.effective_draws)
        self.draws_made = max(self.draws_made, len(drawn.origin))
        return drawn

    @property
    def is_reliable(self) -> bool:
        return self.effective_draws >= RELIABLE_DRAWS


def _wide_prior(count: int, expected: float) -> Gamma:
    """A prior that holds every factor which could have given this count, where a factor of 1 would give `expected`."""
    return Gamma(1.0, max(expected, 1e-9) / (2 * (count + 1)))


def _relative_error(drawn: Intensities) -> float:
    """The Monte Carlo error of the target's mean, as a share of it."""
    weights = drawn.weights
    mean = float(weights @ drawn.target)
    return math.sqrt(np.square(np.bincount(drawn.origin, weights * (drawn.target - mean))).sum()) / max(mean, TINY)


def _prediction(known: int, count: int, mean: LogGrid, log_score: float, error: float) -> Prediction:
    """Of `known` plus a Poisson count with this `mean`, which came to `count`."""
    expected, variance = mean.moments
    p05, p50, p95 = (float(known + mean.count_quantile(level)) for level in (0.05, 0.5, 0.95))
    return Prediction(
        known + expected,
        math.sqrt(expected + variance),
        p05,
        p50,
        p95,
        error * expected,
        p_below=mean.count_cdf(count - 1),
        p_at_most=mean.count_cdf(count),
        log_score=min(log_score, 0.0),
    )
