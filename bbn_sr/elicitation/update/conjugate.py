"""The conjugate rules of Lee et al. (2018), section III."""

import math

from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Beta, Distribution, Gamma


def update_density(prior: Gamma, observed: float) -> Gamma:
    """A source's defects per unit of size are one Poisson observation."""
    return Gamma(prior.shape + observed, prior.rate + 1)


def update_detection(prior: Beta, efficiency: float) -> Beta:
    """A source's removal efficiency is one Bernoulli observation."""
    return Beta(prior.a + efficiency, prior.b + (1 - efficiency))


def carry_over(prior: Beta, ratio: float) -> Beta | None:
    """Equations 7 to 9: the mean and the variance change by the `ratio` by which the reference complexity's mean did.

    None where no Beta has that mean and variance.
    """
    mean, variance = (ratio * moment for moment in prior.moments)
    return Beta.from_moments(mean, variance) if 0 < variance < mean * (1 - mean) * (1 - 1e-9) else None


def share_out(density: float, means: Array, posterior: Array) -> Array:
    """Equations 11 to 15: a density for each quality, in the ratio of `means`, that averages to the project's."""
    return density * means / (posterior @ means)


def matched(distribution: Distribution, family: type[Gamma] | type[Beta]) -> Gamma | Beta | None:
    """The member of `family` with the same mean and variance, if there is one."""
    if isinstance(distribution, Gamma | Beta) and isinstance(distribution, family):
        return distribution
    mean, variance = distribution.moments
    greatest = mean * (1 - mean) * (1 - 1e-9) if family is Beta else math.inf
    return family.from_moments(mean, variance) if mean > 0 and 0 < variance < greatest else None
