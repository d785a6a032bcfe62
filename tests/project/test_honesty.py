"""Short runs of what `python -m benchmarks honesty` does at length."""

import numpy as np
from scipy import stats

import bbn_sr
from tests.life_cycle import found, idips_observations
from tests.simulation import truth_levels
from tests.support import sweep


def test_true_residual_counts_are_uniform_in_the_stated_distributions():
    levels = truth_levels(np.random.default_rng(0), 50, draws=3000, largest=400)  # the long run goes up to 1,500
    assert stats.kstest(levels, "uniform").pvalue > 0.001


def test_the_stated_monte_carlo_error_is_the_scatter_about_the_exact_mean():
    evidence = {"observations": idips_observations() | found(20, 35, 45, 30, 12)}
    drawn = {"draws": 5000, "engine": "numpy", "method": "monte-carlo"}
    results = [bbn_sr.assess(evidence, seed=seed, **drawn).residual_defects for seed in range(sweep(40))]
    squares = sum(((result.mean - 7.2347) / result.mc_error) ** 2 for result in results)
    low, high = stats.chi2.interval(0.999, len(results))
    assert low < squares < high
