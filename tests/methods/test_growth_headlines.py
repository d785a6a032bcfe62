"""No headline of `growth` claims more than its data show."""

import math

import numpy as np
import pytest
from scipy import stats

from bbn_sr import growth
from bbn_sr.files.reading.files import InputFile
from bbn_sr.report.describe import describe
from tests.support import FAULTS

FLAT = (20, 19, 22, 18, 21, 20, 19, 22, 20, 21)


def file_of(header, rows):
    return InputFile("data.csv", "\n".join([header, *map(str, rows)]).encode())


def counts(values):
    return file_of("time,failures", (f"{time},{count}" for time, count in enumerate(values, start=1)))


@pytest.mark.parametrize("bayes", [False, True])
@pytest.mark.parametrize("file", [counts(FLAT), file_of("failure_time", np.arange(1, 203) / 20.2)], ids=["FC", "FT"])
def test_a_steady_rate_has_no_best_model(file, bayes):
    result = growth(file, bayes=bayes)
    assert (result.best, result.constant_rate.failure_rate) == (None, pytest.approx(20.2))
    document = describe(result)
    assert document.conclusion[0].startswith("No growth is shown")
    assert [headline.value for headline in document.headlines] == pytest.approx([202, 20.2])


def test_the_constant_rate_has_the_poisson_likelihood_and_interval():
    constant = growth(counts(FLAT)).constant_rate
    assert constant.aic == pytest.approx(2 - 2 * stats.poisson.logpmf(FLAT, 20.2).sum())
    assert constant.interval == pytest.approx(stats.chi2.ppf([0.05, 0.95], [404, 406]) / 20)


@pytest.mark.parametrize("seed", range(8))
def test_no_best_model_is_beaten_by_a_constant_rate_or_clearly_by_a_limit(seed):
    rng = np.random.default_rng(seed)
    values = rng.poisson(20 * np.arange(1, 13) ** rng.uniform(-0.6, 0.5))
    result = growth(counts(values))
    rivals = [2 - 2 * stats.poisson.logpmf(values, values.mean()).sum()]
    rivals += [fit.aic + 2 for fit in result.models.values() if not fit.converged]
    first = min((fit.aic for fit in result.models.values() if fit.converged), default=math.inf)
    assert (result.best is None) == (first > min(rivals))


def test_a_rate_from_a_fraction_of_a_fault_stands_beside_the_bound_of_the_clean_tests():
    times = (40, 90, 160, 250, 330, 450, 600, 750, 950, 1200, 1600, 2100)
    conclusion = " ".join(describe(growth(file_of("FT", times), end_time=10_000)).conclusion)
    assert "under 3.79e-4 at 95%" in conclusion  # -ln(0.05) / 7,900


def test_the_bayesian_model_on_failure_times_agrees_with_their_own_likelihood():
    times = stats.truncexpon.ppf((np.arange(30) + 0.5) / 30, 2.5, scale=40)
    fit = growth(file_of("FT", times), end_time=100, bayes=True).models["no_covariate"]
    r0, g = np.meshgrid(np.linspace(0.5, 300, 600), np.linspace(-9, -1, 800))
    left = np.exp(-100 * np.exp(g))
    log = 30 * (np.log(r0) + g) - np.exp(g) * times.sum() - r0 * (1 - left) - (r0 / 50) ** 2 / 2 - g**2 / 200
    assert fit.remaining.mean == pytest.approx(np.average(r0 * left, weights=np.exp(log - log.max())), rel=0.02)


@pytest.fixture(scope="module")
def park():
    return growth("park-2013", bayes=True)


def test_the_densities_and_reliabilities_agree_with_a_plain_grid(park):
    fit, failures = park.models["no_covariate"], np.array(park.data_used.counts)
    r0, g = np.meshgrid(np.linspace(0.02, 60, 1500), np.linspace(-9, 1, 400))
    found = -np.expm1(-np.exp(g))
    log = 6 * np.log(r0 * found) - np.exp(g) * (failures @ np.arange(20)) + r0 * np.expm1(-20 * np.exp(g))
    weights = np.exp(log - (r0**2 + g**2) / 200)
    weights /= weights.sum()
    chances = [(weights * np.exp(-r0 * np.exp(-k * np.exp(g)) * found)).sum() for k in range(1, 21)]
    assert [at.reliability.mean for at in fit.reliability_by_interval] == pytest.approx(chances, abs=1e-3)
    density = fit.densities["remaining"]
    masses = np.histogram(r0 * np.exp(-20 * np.exp(g)), density.edges, weights=weights)[0]
    assert np.multiply(density.heights, np.diff(density.edges)) == pytest.approx(masses, abs=1e-3)


def test_each_density_holds_99_percent_and_the_last_reliability_is_the_papers(park):
    for fit in park.models.values():
        assert fit.reliability_by_interval[-1].reliability == fit.reliability
        assert [np.diff(each.edges) @ each.heights for each in fit.densities.values()] == pytest.approx(
            [0.99] * (5 if fit.s else 4), abs=1e-3
        )


@pytest.mark.parametrize(
    ("name", "options", "failures", "model", "figures"),
    [
        ("tracker", ["--dates", "Created", "--start", "2026-03-02"], 56, "goel_okumoto", {"a": 61.09, "b": 0.02480}),
        ("from-first-failure", [], 121, "weibull", {"remaining": 9.48}),
        ("serial-dates", ["--start", "45000"], 73, "jelinski_moranda", {"remaining": 6.24}),
    ],
)
def test_ordinary_files_give_the_reference_figures(cli, name, options, failures, model, figures):
    result = cli("growth", FAULTS / f"growth-{name}.csv", *options, "--json").json
    assert result["failures"] == failures
    assert {key: result["models"][model][key] for key in figures} == pytest.approx(figures, rel=1e-3)
