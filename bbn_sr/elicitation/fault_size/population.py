"""The hierarchical lognormal model of operating experience (Kang et al., 3.2), by quadrature.

Each system's PFD is lognormal(mu, sigma), truncated at 1, and its failures are binomial. mu and sigma are uniform.
Every integral is a Gauss-Legendre rule over the range in which its integrand matters. That range is searched for,
because a thousand failures leave a peak that any fixed grid would miss.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from bbn_sr.core.results import Record
from bbn_sr.numerics.arrays import Array

_NEGLIGIBLE = 22.0  # below its peak, in the logarithm of an integrand
_SEARCH_POINTS = 13
_MU_POINTS, _SIGMA_POINTS, _SIDE_POINTS = 56, 28, 20
_CURVE_POINTS = 2000


@dataclass(frozen=True)
class Hyperpriors(Record):
    """The ranges of exp(mu), over which mu is uniform, and of sigma. The papers give none; these are ours."""

    median: tuple[float, float] = (1e-8, 1e-2)
    sigma: tuple[float, float] = (0.1, 3.0)


@dataclass(frozen=True, eq=False)
class Population:
    """The PFD of a system not yet seen: a mixture of lognormals, each truncated at 1."""

    mu: Array
    sigma: Array
    weights: Array

    def moment(self, order: int) -> float:
        mu, sigma = self.mu, self.sigma
        kept = special.log_ndtr(-mu / sigma - order * sigma) - special.log_ndtr(-mu / sigma)
        return float(self.weights @ np.exp(order * mu + (order * sigma) ** 2 / 2 + kept))

    @cached_property
    def curve(self) -> tuple[Array, Array]:
        """Logarithms of the PFD, and the distribution function at them."""
        low, high = np.min(self.mu - 6 * self.sigma), min(np.max(self.mu + (6 + self.sigma) * self.sigma), 0.0)
        logs = np.linspace(low, high, _CURVE_POINTS)
        shares = self.weights / special.ndtr(-self.mu / self.sigma)
        below = np.concatenate(
            [special.ndtr((part[:, None] - self.mu) / self.sigma) @ shares for part in np.array_split(logs, 20)]
        )
        return logs, np.maximum.accumulate(below / below[-1])

    def system_mean(self, demands: int, failures: int) -> float:
        """The posterior mean PFD of one of the systems that this population was fitted to."""
        with_one_more = _log_marginal(demands + 1, failures + 1, self.mu, self.sigma)
        return float(self.weights @ np.exp(with_one_more - _log_marginal(demands, failures, self.mu, self.sigma)))


def fit_population(records: Sequence[tuple[int, int]], hyperpriors: Hyperpriors) -> Population:
    """The posterior predictive distribution, from each system's (demands, failures)."""
    repeats = Counter(records)
    mu_low, mu_high = map(math.log, hyperpriors.median)

    def log_likelihood(mu: Array, sigma: Array) -> Array:
        return sum((times * _log_marginal(*record, mu, sigma) for record, times in repeats.items()), np.zeros(mu.shape))

    def over_mu(sigmas: Array, points: int) -> tuple[Array, Array]:
        """For each sigma, nodes of mu and the logarithms of their masses. The smaller sigma, the narrower the peak."""
        ends = np.full(len(sigmas), mu_low), np.full(len(sigmas), mu_high)
        mu, weights = _rule(*_narrow(lambda mu: log_likelihood(mu, sigmas[:, None]), *ends), points)
        return mu, log_likelihood(mu, sigmas[:, None]) + np.log(weights)

    def log_marginal_of_sigma(sigmas: Array) -> Array:
        return special.logsumexp(over_mu(sigmas[0], _SEARCH_POINTS)[1], axis=1)[None]

    sigma_range = _narrow(log_marginal_of_sigma, *(np.array([end]) for end in hyperpriors.sigma))
    (sigmas,), (sigma_weights,) = _rule(*sigma_range, _SIGMA_POINTS)
    mu, log_masses = over_mu(sigmas, _MU_POINTS)
    masses = np.exp(log_masses - log_masses.max()) * sigma_weights[:, None]
    kept = masses > 1e-14 * masses.sum()
    return Population(mu[kept], np.broadcast_to(sigmas[:, None], mu.shape)[kept], masses[kept] / masses[kept].sum())


@cache
def _legendre(points: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def _rule(low: Array, high: Array, points: int) -> tuple[Array, Array]:
    """Nodes and weights between each low and high, along a new last axis."""
    nodes, weights = _legendre(points)
    width = (high - low)[..., None]
    return low[..., None] + width * nodes, np.abs(width) * weights


def _narrow(log_density: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """Shrink each range to where its density, which has one peak, is not negligible."""
    last, rows = _SEARCH_POINTS - 1, np.arange(len(low))
    for _ in range(12):
        grid = np.linspace(low, high, _SEARCH_POINTS, axis=1)
        values = log_density(grid)
        matters = values >= values.max(axis=1, keepdims=True) - _NEGLIGIBLE
        first = np.maximum(matters.argmax(axis=1) - 1, 0)
        final = np.minimum(last - matters[:, ::-1].argmax(axis=1) + 1, last)
        low, high = grid[rows, first], grid[rows, final]
        if np.all(final - first >= last / 2):
            break
    return low, high


def _log_marginal(demands: int, failures: int, mu: Array, sigma: Array) -> Array:
    """ln of the integral of p^failures (1 - p)^successes over the truncated lognormal, taken in y = ln p.

    The integrand is log-concave in y, so each side of its peak gets a rule of its own.
    """
    mu, sigma = np.broadcast_arrays(mu, sigma)
    successes, precision = float(demands - failures), sigma**-2.0
    top = -1e-18  # ln p at p = 1, as near as keeps ln(1 - p) finite

    def log_integrand(y: Array, mu: Array = mu, precision: Array = precision) -> Array:
        # ln(1 - p) loses every digit of a small p unless it comes from log1p.
        log_success = np.log1p(-np.minimum(np.exp(y), 1 - 2**-53))
        return failures * y + successes * log_success - precision * (y - mu) ** 2 / 2

    def slope(y: Array) -> tuple[Array, Array]:
        """The first derivative, and the second with its sign changed."""
        odds = np.exp(y) / -np.expm1(y)
        return failures - successes * odds - precision * (y - mu), precision + successes * odds * (1 + odds)

    # The slope is concave, so Newton's steps from the right of its root never overshoot. Start where the odds alone
    # outweigh the pull of the failures and the prior.
    peak = np.minimum(mu + failures / precision, top)
    if successes:
        leftmost = np.minimum(mu - 1, np.log(precision / (successes + precision)))
        pull = failures + precision * (mu - leftmost)
        peak = np.minimum(peak, -np.log1p(successes / pull))
    for _ in range(100):
        first, second = slope(peak)
        moved = np.minimum(peak + first / second, top)
        settled = np.max(np.abs(moved - peak) * np.sqrt(second)) < 1e-2
        peak = moved
        if settled:
            break

    height, total = log_integrand(peak), np.zeros(mu.shape)
    first, second = slope(peak)
    reach = np.sqrt(2 * _NEGLIGIBLE / second)
    # The curvature rises with y: to the right, `reach` is far enough.
    right = np.minimum(peak + reach, top)
    if successes:  # and there the likelihood may fall off a cliff much sooner
        right = np.minimum(right, np.logaddexp(peak + 1.5, math.log(2 * _NEGLIGIBLE / successes)))
    # To the left a tangent lies above the integrand, and so does the normal of the prior's width.
    left = peak - reach
    left -= (log_integrand(left) - height + _NEGLIGIBLE) / slope(left)[0]
    left = np.maximum(left, peak - sigma * math.sqrt(2 * _NEGLIGIBLE))
    for end in (left, right):
        y, weights = _rule(peak, end, _SIDE_POINTS)
        values = log_integrand(y, mu[..., None], precision[..., None]) - height[..., None]
        total += (np.exp(np.minimum(values, 1.0)) * weights).sum(axis=-1)
    return height + np.log(total / (sigma * math.sqrt(2 * math.pi))) - special.log_ndtr(-mu / sigma)
