"""Short runs of what `python -m benchmarks honesty` does at length."""

import numpy as np
import pytest
from scipy import stats

import bbn_sr
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.outcome import solve_project
from tests.life_cycle import found, idips_observations
from tests.simulation import truth_levels


@pytest.mark.slow
def test_true_residual_counts_are_uniform_in_the_stated_distributions():
    levels = truth_levels(np.random.default_rng(0), 50, draws=3000, largest=400)  # the long run goes up to 1,500
    assert stats.kstest(levels, "uniform").pvalue > 0.001


@pytest.mark.slow
def test_the_stated_monte_carlo_error_is_the_scatter_about_the_exact_mean():
    evidence = {"observations": idips_observations() | found(20, 35, 45, 30, 12)}
    drawn = {"draws": 5000, "engine": "numpy", "method": "monte-carlo"}
    project = load_project(evidence).project  # the checks behind the warnings of `assess` take most of its time
    results = [solve_project(project, Settings(seed=seed, **drawn)).residual_defects for seed in range(40)]
    stated = bbn_sr.assess(evidence, seed=0, **drawn).residual_defects
    assert (stated.mean, stated.mc_error) == pytest.approx((results[0].mean, results[0].mc_error))
    squares = sum(((result.mean - 7.2347) / result.mc_error) ** 2 for result in results)
    low, high = stats.chi2.interval(0.999, len(results))
    assert low < squares < high
