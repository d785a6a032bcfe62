import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from bbn_sr import growth
from bbn_sr.methods.growth.bayesian import fit_bayesian, plan_tests
from bbn_sr.methods.growth.data import FailureCounts
from bbn_sr.methods.growth.hazards import HazardModel
from bbn_sr.methods.growth.posterior import Posterior
from bbn_sr.methods.growth.priors import InitialFaults, Prior, gaffney_estimates
from bbn_sr.tools.verify.papers.park import checks
from benchmarks.growth_coverage import coverage
from benchmarks.growth_jags import run_jags, standard_error
from tests.support import program, shared

# Initial faults, remaining, reliability, DIC, and remaining with sd 100: by a separate quadrature, checked with JAGS.
EXACT = {
    "no_covariate": (10.43, 4.760, 0.8663, 31.219, 65.8),
    "ray": (12.04, 6.774, 0.9447, 25.410, 75.3),
    "model1": (7.682, 1.409, 0.9343, 30.506, 47.8),
    "model2": (8.211, 2.023, 0.9943, 22.734, 28.1),
}


@pytest.fixture(scope="module")
def park():
    return growth("park-2013", bayes=True)


def counts(*values, effort=None):
    return FailureCounts(tuple(np.arange(1.0, len(values) + 1).tolist()), values, effort, effort and "effort")


@pytest.mark.parametrize("name", EXACT)
def test_the_papers_data_give_the_exact_posterior(park, name):
    initial, remaining, reliability, dic, wide = EXACT[name]
    fit = park.models[name]
    means = fit.initial.mean, fit.remaining.mean, park.sensitivity["tenfold"].remaining[name].mean
    assert means == pytest.approx((initial, remaining, wide), rel=0.002)
    assert 1 - fit.reliability.mean == pytest.approx(1 - reliability, rel=0.01)
    assert fit.dic == pytest.approx(dic, abs=0.005)


def test_the_mean_squared_errors_are_the_true_ones_and_not_the_papers(park):
    assert (park.models["model1"].mse, park.models["model2"].mse) == pytest.approx((0.373, 0.293), abs=5e-4)


def test_the_papers_printed_figures_are_reproduced():
    found = list(checks())
    assert len(found) == 13
    assert [check.figure for check in found if not check.passed] == []


def test_gaffneys_formulas_give_their_worked_values():
    assert gaffney_estimates(13_047) == pytest.approx((274, 434, 465), abs=0.5)


def test_model2_has_a_seventh_of_its_mass_on_the_far_ridge(park):
    g, _, log_masses = HazardModel("model2", park.data_used).posterior([InitialFaults(Prior(10), 6)])
    assert special.softmax(log_masses[:, 0]) @ (g < -15) == pytest.approx(0.14, abs=0.01)


def test_the_papers_data_warn_that_the_prior_decides(park):
    assert (park.prior.scale, park.best) == (10, "model2")
    assert any("prior decides" in warning for warning in park.warnings)
    assert not any("conflict" in warning for warning in park.warnings)


@pytest.mark.parametrize("prior", [Prior(25), Prior(8, 30), Prior(40, 20)])
def test_every_summary_matches_a_plain_grid_with_unequal_intervals(prior):
    data = FailureCounts((1.0, 3.0, 4.0, 8.0), (6, 7, 2, 3))
    fit = fit_bayesian(data, prior, further=plan_tests(data, intervals=3)).models["no_covariate"]
    g, r0 = np.linspace(-7, 2, 701)[:, None], np.geomspace(3, 2000, 600)
    edges = np.array([0, *data.times]) / 2
    shares = -np.diff(np.exp(-np.exp(g) * edges))
    law = stats.gamma((prior.mean / prior.sd) ** 2, scale=prior.sd**2 / prior.mean) if prior.mean else None
    logs = (np.log(shares) @ data.counts)[:, None] + 19 * np.log(r0) - shares.sum(axis=1)[:, None] * r0 - g**2 / 200
    weights = special.softmax(logs + (law or stats.halfnorm(scale=prior.sd)).logpdf(r0)).ravel()
    left = r0 * np.exp(-4 * np.exp(g))
    for ours, values in ((fit.remaining, left), (fit.reliability, np.exp(left * np.expm1(-np.exp(g))))):
        mean = weights @ values.ravel()
        percentiles = np.quantile(values.ravel(), [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
        assert (ours.mean, ours.sd) == pytest.approx(
            (mean, math.sqrt(weights @ values.ravel() ** 2 - mean**2)), rel=2e-3
        )
        assert (ours.p05, ours.p50, ours.p95) == pytest.approx(percentiles, rel=0.01)
    found = (-left * np.expm1(-3 * np.exp(g))).ravel()
    assert fit.prediction.failures.mean == pytest.approx(weights @ found, rel=1e-3)
    assert fit.prediction.p_no_failure == pytest.approx(weights @ np.exp(-found), rel=1e-3)
    most = fit.remaining_count.p95
    assert weights @ special.pdtr(most - 1, left.ravel()) < 0.95 <= weights @ special.pdtr(most, left.ravel())


def test_without_failures_the_remainder_is_a_single_integral():
    def total(power):
        def integrand(g):
            left = math.exp(-3 * math.exp(g))
            return stats.norm.pdf(g, 0, 10) * (2 * left) ** power / (1 + 2 * (1 - left)) ** (1 + power)

        return integrate.quad(integrand, -80, 80, points=[-10, -3, 0, 3])[0]

    result = fit_bayesian(counts(0, 0, 0), Prior(2, 2))
    assert result.models["no_covariate"].remaining.mean == pytest.approx(total(1) / total(0), rel=1e-3)
    assert any("No failure was seen" in warning for warning in result.warnings)


def test_a_thin_ridge_is_followed_to_its_end():
    data = counts(1795, 1845, effort=(4.0, 5.0))
    model, initial = HazardModel("model1", data), InitialFaults(Prior.default(3640), 3640)
    posterior = Posterior(model, *model.posterior([initial])[:2], model.posterior([initial])[2][:, 0], initial)
    # In the logarithms of the two hazards, the ridge is straight.
    first, second = np.meshgrid(np.linspace(-4.5, -0.1, 900), np.linspace(-5, 60, 2600))
    s = (second - first) / 5
    g, s = (first - 4 * s).ravel(), s.ravel()
    fit, total = model.fit(g, s)
    weights = special.softmax(fit + initial.log_integral(-np.expm1(-total))[0] - (g**2 + s**2) / 200)
    assert posterior.coefficient(posterior.s).mean == pytest.approx(weights @ s, rel=0.02)


def test_the_unit_of_time_changes_nothing():
    one = fit_bayesian(FailureCounts((1.0, 3.0, 4.0), (6, 7, 2))).models["no_covariate"]
    other = fit_bayesian(FailureCounts((1e6, 3e6, 4e6), (6, 7, 2))).models["no_covariate"]
    assert (other.remaining.mean, other.dic) == pytest.approx((one.remaining.mean, one.dic))


@pytest.mark.parametrize("prior", [Prior(10), Prior(20, 1000)])
def test_a_prior_at_odds_with_the_data_is_called_a_conflict(prior):
    data = counts(90, 70, 60, 45, 30, 25)
    assert any("conflict" in warning for warning in fit_bayesian(data, prior).warnings)
    assert not any("conflict" in warning for warning in fit_bayesian(data).warnings)


def test_further_tests_go_at_the_pace_so_far_unless_told_otherwise():
    data = counts(3, 1, effort=(10.0, 30.0))
    plans = [plan_tests(data), plan_tests(data, tests=100), plan_tests(data, 3), plan_tests(data, 2, 100)]
    assert [(plan.intervals, plan.tests) for plan in plans] == [(1, 20), (5, 100), (3, 60), (2, 100)]


@pytest.mark.slow
def test_it_agrees_with_jags_on_the_data_of_c_sfrat(tmp_path):
    program("jags")
    result = growth(shared("public", "failure_data", "csfrat_ds1.csv"), bayes=True, covariate="F")
    for name, fit in result.models.items():
        chains, _ = run_jags(name, result.data_used.counts, result.data_used.effort, 90, 20_000, tmp_path, thin=2)
        ours = {"remaining": fit.remaining.mean, "reliability": fit.reliability.mean}
        for node, value in (ours | {"deviance": fit.dic - fit.effective_parameters}).items():
            assert value == pytest.approx(chains[node].mean(), abs=4 * standard_error(chains[node], 20))


@pytest.mark.parametrize(("name", "runs"), [("no_covariate", 100), ("ray", 12), ("model1", 12), ("model2", 12)])
@pytest.mark.slow
def test_with_hundreds_of_failures_the_interval_covers_nine_times_in_ten(name, runs):
    assert stats.binomtest(coverage(name, runs), runs, 0.9).pvalue > 0.001
