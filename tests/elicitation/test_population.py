import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from bbn_sr.elicitation.fault_size.estimate import DefectCounts, Experience, FaultSizes, System, estimate_fault_size
from bbn_sr.elicitation.fault_size.population import Hyperpriors, Population, _log_marginal, fit_population

ONE_DEFECT = DefectCounts(np.array([1]), np.array([1.0]))


def lognormal(mu, sigma):
    return Population(np.array([mu]), np.array([sigma]), np.ones(1))


@pytest.mark.parametrize(("demands", "failures"), [(1, 0), (1, 1), (10, 9), (10**9, 0), (10**5, 1), (10**9, 10**6)])
@pytest.mark.parametrize(("mu", "sigma"), [(-18.0, 0.1), (-10.0, 3.0), (-4.6, 0.1), (-0.1, 1.0), (-30.0, 6.0)])
def test_a_systems_likelihood_agrees_with_a_dense_grid(demands, failures, mu, sigma):
    low, high = -120.0, -1e-15
    for _ in range(4):
        y = np.linspace(low, high, 20_001)
        log = failures * y + (demands - failures) * np.log1p(-np.exp(y)) + stats.norm.logpdf(y, mu, sigma)
        inside = np.flatnonzero(log > log.max() - 40)
        low, high = y[max(inside[0] - 1, 0)], y[min(inside[-1] + 1, len(y) - 1)]
    expected = log.max() + math.log(np.trapezoid(np.exp(log - log.max()), y)) - stats.norm.logcdf(0, mu, sigma)
    assert _log_marginal(demands, failures, np.array([mu]), np.array([sigma]))[0] == pytest.approx(expected, abs=1e-5)


def test_without_a_demand_the_population_is_the_prior_predictive():
    def mean(sigma, mu):
        return math.exp(mu + sigma**2 / 2) * special.ndtr(-mu / sigma - sigma) / special.ndtr(-mu / sigma)

    total, _ = integrate.dblquad(mean, math.log(1e-8), math.log(1e-2), 0.1, 3)
    assert fit_population([(0, 0)], Hyperpriors()).moment(1) == pytest.approx(total / math.log(1e6) / 2.9, rel=1e-6)


def test_with_countless_failures_the_posterior_is_that_of_a_normal_sample():
    logs = stats.norm.ppf((np.arange(60) + 0.5) / 60, -9, 0.7)
    population = fit_population([(10**13, round(10**13 * math.exp(y))) for y in logs], Hyperpriors())
    # With flat priors on mu and sigma, a new value is Student's t with n - 2 degrees of freedom.
    expected = stats.t(58, -9, math.sqrt(((logs + 9) ** 2).sum() / 58 * (1 + 1 / 60)))
    summary = FaultSizes(population, ONE_DEFECT).summary()
    assert [summary.p05, summary.p50, summary.p95] == pytest.approx(np.exp(expected.ppf([0.05, 0.5, 0.95])), rel=2e-4)


def test_a_peak_far_narrower_than_the_prior_is_found():
    population = fit_population([(10**9, 10**5)] * 900, Hyperpriors())
    mean = population.weights @ population.mu
    assert mean == pytest.approx(math.log(1e-4), abs=1e-4)
    assert math.sqrt(population.weights @ (population.mu - mean) ** 2) == pytest.approx(0.1 / 30, rel=0.01)


def test_dividing_by_a_known_count_shifts_the_lognormal_and_no_defect_is_left_out():
    summary = FaultSizes(lognormal(-10, 1.5), DefectCounts(np.array([0, 4]), np.array([0.7, 0.3]))).summary()
    expected = stats.lognorm(1.5, scale=math.exp(-10) / 4)
    assert [summary.mean, summary.sd] == pytest.approx([expected.mean(), expected.std()], rel=1e-4)
    assert [summary.p05, summary.p50, summary.p95] == pytest.approx(expected.ppf([0.05, 0.5, 0.95]), rel=2e-4)


@pytest.mark.parametrize("records", [[(10**4, 0)], [(5, 5), (3, 2)], [(10**9, 10**5)] * 50, [(10**5, 3), (10**6, 400)]])
def test_the_histogram_keeps_the_mean_and_percentiles(records):
    sizes = FaultSizes(fit_population(records, Hyperpriors()), DefectCounts(np.arange(30), np.full(30, 1 / 30)))
    exact, written = sizes.summary(), sizes.histogram().summary()
    for name in ("mean", "sd", "p05", "p50", "p95"):
        assert getattr(written, name) == pytest.approx(getattr(exact, name), rel=0.005)
    assert sizes.histogram().bounds[1] <= 1


def test_data_beyond_the_hyperprior_are_called_a_conflict():
    systems = [System(str(index), 1_000, 200 + index) for index in range(8)]
    warnings = estimate_fault_size(Experience(systems), Hyperpriors(), ONE_DEFECT).warnings
    assert any("upper limit of the median" in warning for warning in warnings)


def test_each_row_of_the_sensitivity_is_the_result_under_its_hyperpriors():
    records = [(10**6, 3**index) for index in range(7)]
    systems = [System(str(index), *record) for index, record in enumerate(records)]
    for variant in estimate_fault_size(Experience(systems), Hyperpriors(), ONE_DEFECT).sensitivity:
        assert variant.fault_size.mean == pytest.approx(
            fit_population(records, variant.hyperpriors).moment(1), rel=1e-5
        )


def test_ample_experience_needs_no_warning():
    systems = [System(str(index), 10**7, 100 + 40 * (index % 6)) for index in range(30)]
    assert estimate_fault_size(Experience(systems), Hyperpriors(), ONE_DEFECT).warnings == ()
