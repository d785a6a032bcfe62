import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from bbn_sr import InputError, growth
from bbn_sr.files.reading.files import read_input
from bbn_sr.files.reading.xlsx import workbook_lines
from bbn_sr.methods.growth.classical import fit_growth, fit_model, misfits, models_for
from bbn_sr.methods.growth.data import FailureCounts, FailureTimes
from bbn_sr.methods.growth.diagnostics import laplace_trend
from bbn_sr.methods.growth.reader import read_failure_data
from bbn_sr.methods.orcas.class_rates import Defect, class_rate
from tests.support import shared

MEANS = {
    "goel_okumoto": lambda t, b, _: -np.expm1(-b * t),
    "delayed_s": lambda t, b, _: stats.gamma.cdf(b * t, 2),
    "weibull": lambda t, b, c: -np.expm1(-b * t**c),
    "inflection_s": lambda t, b, psi: -np.expm1(-b * t) / (1 + psi * np.exp(-b * t)),
    "musa_okumoto": lambda t, b, _: np.log1p(b * t),
}
RATES = {
    "goel_okumoto": lambda t, b, _: b * np.exp(-b * t),
    "delayed_s": lambda t, b, _: b**2 * t * np.exp(-b * t),
    "weibull": lambda t, b, c: b * c * t ** (c - 1) * np.exp(-b * t**c),
    "inflection_s": lambda t, b, psi: b * (1 + psi) * np.exp(-b * t) / (1 + psi * np.exp(-b * t)) ** 2,
    "musa_okumoto": lambda t, b, _: b / (1 + b * t),
}


def counts(*values):
    return FailureCounts(tuple(np.arange(1.0, len(values) + 1).tolist()), values)


def times(*values, end=None):
    return FailureTimes(tuple(map(float, values)), float(end or values[-1]))


HUMP = counts(3, 9, 14, 16, 13, 11, 8, 5, 4, 2, 2, 1)
THINNING = times(*np.round(-100 * np.log1p(-np.arange(1, 41) / 46), 1), end=230)


def loglik(name, data, a, b, third=None):
    """The textbook log-likelihood, written apart from the product's."""
    t = np.array(data.times)
    if name == "jelinski_moranda":
        left = a - np.arange(len(t))
        return np.log(b * left).sum() - b * (left @ np.diff(t, prepend=0) + (a - len(t)) * (data.end - t[-1]))
    if isinstance(data, FailureCounts):
        return stats.poisson.logpmf(data.counts, a * np.diff(MEANS[name](t, b, third), prepend=0)).sum()
    return np.log(a * RATES[name](t, b, third)).sum() - a * MEANS[name](data.end, b, third)


def third(fit):
    return fit.c if fit.c is not None else fit.psi


@pytest.mark.parametrize(
    ("case", "options"),
    [
        ("musa_sys1.csv", {}),
        ("musa_sys1_daily.csv", {}),
        ("csfrat_ds1.csv", {}),
        ("ntds.csv", {}),
        ("musa_sys1.csv, observed until 91208", {"end_time": 91208}),
        ("sfrat_model_data.xlsx, sheet J1", {"sheet": "J1"}),
    ],
)
def test_fits_match_the_reference(case, options):
    expected = json.loads(shared("public", "failure_data", "expected.json").read_text())[case]
    models = growth(shared("public", "failure_data", case.split(",")[0]), **options).to_dict()["models"]
    assert models.keys() == expected.keys()
    for name, wanted in expected.items():
        assert models[name]["converged"] == ("a" in wanted)
        for key in ("a", "b", "c", "psi"):
            assert models[name].get(key) == (pytest.approx(wanted[key], rel=1e-3, abs=0) if key in wanted else None)
        assert models[name]["loglik"] == pytest.approx(wanted["loglik"], abs=1e-3)
        assert models[name]["aic"] == pytest.approx(wanted["aic"], abs=2e-3)


@pytest.mark.slow
def test_every_sheet_of_sfrat_gives_fits_or_a_true_explanation():
    file = read_input(shared("public", "failure_data", "sfrat_model_data.xlsx"))
    sheets = workbook_lines(file)
    theirs = {cells[0]: cells[1] for _, cells in sheets["JM_BM_Results"]}
    refused = {}
    for sheet in sheets:
        try:
            data = read_failure_data(file, sheet=sheet).data
        except InputError as error:
            refused[sheet] = str(error)
            continue
        fits = {name: fit_model(name, data, intervals=False) for name in models_for(data)}
        for name, fit in fits.items():
            if fit.converged:
                assert loglik(name, data, fit.a, fit.b, third(fit)) == pytest.approx(fit.loglik, abs=1e-4)
            else:
                assert "a grows without bound" in fit.reason
        # Goel-Okumoto has a finite estimate just when the failures' mean time is in the first half.
        middle = np.mean(data.times) if isinstance(data, FailureTimes) else None
        assert fits["goel_okumoto"].converged == (middle < data.end / 2 if middle else laplace_trend(data).laplace < 0)
        if sheet in ("SYS1", "SYS2", "SYS3"):
            assert fits["jelinski_moranda"].a == pytest.approx(theirs[sheet], rel=1e-3)
    assert "row 59: T falls from 29.75 to 29.02" in refused.pop("DATA13")
    assert refused.keys() == {"JM_BM_Results", "GM_BM_Results", "GO_BM_FT", "GO_EM_FT"}
    assert all("No header row" in message for message in refused.values())


@pytest.mark.parametrize("data", [HUMP, THINNING])
def test_another_optimiser_finds_nothing_higher(data):
    for name in models_for(data):
        fit = fit_model(name, data, intervals=False)
        start = np.log([fit.a * 1.2, fit.b * 0.8, *([] if third(fit) is None else [third(fit) + 0.3])])
        with np.errstate(all="ignore"):
            best = optimize.fmin(lambda x, n=name: -loglik(n, data, *np.exp(x)), start, full_output=True, disp=False)
        assert -1e-6 < fit.loglik + best[1] < 0.01


@pytest.mark.parametrize("name", ["goel_okumoto", "delayed_s", "weibull", "inflection_s"])
def test_at_each_end_of_an_interval_the_profile_likelihood_has_fallen_by_the_chi_square_bound(name):
    fit = fit_model(name, HUMP)
    start = np.log([fit.b, third(fit) or 1])
    for remaining in fit.intervals["remaining"]:

        def loss(x, remaining=remaining):
            return -loglik(name, HUMP, remaining / (1 - MEANS[name](HUMP.end, *np.exp(x))), *np.exp(x))

        lowest = optimize.fmin(loss, start, full_output=True, disp=False)[1]
        assert 2 * (fit.loglik + lowest) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=0.02)


@pytest.mark.parametrize("data", [HUMP, THINNING, counts(1, 2, 4, 3, 6, 9)])
@pytest.mark.parametrize("factor", [1e6, 1e-6])
def test_the_unit_of_time_changes_no_conclusion(data, factor):
    scaled = replace(data, times=tuple(time * factor for time in data.times))
    scaled = replace(scaled, end=data.end * factor) if isinstance(data, FailureTimes) else scaled
    one, other = fit_growth(data, 0.01), fit_growth(scaled, 0.01 / factor)
    assert (list(one.models), one.warnings, one.trend.verdict) == (
        list(other.models),
        other.warnings,
        other.trend.verdict,
    )
    for first, second in zip(one.models.values(), other.models.values(), strict=True):
        assert (first.converged, first.reason) == (second.converged, second.reason)
        if first.converged:
            assert second.intervals["a"] == pytest.approx(first.intervals["a"], rel=1e-3)
            assert second.a == pytest.approx(first.a, rel=1e-5)
            assert second.time_to_target == pytest.approx(first.time_to_target * factor, rel=1e-5)


def test_halving_counts_have_a_closed_form():
    fit = fit_model("goel_okumoto", counts(64, 32, 16, 8), target_rate=math.log(2))
    figures = fit.a, fit.b, fit.remaining, fit.failure_rate, fit.time_to_target
    assert figures == pytest.approx((128, math.log(2), 8, 8 * math.log(2), 3), rel=1e-6)


def test_a_rate_below_the_target_that_is_still_rising_has_not_met_it():
    data = counts(*np.diff(np.round(1e5 * stats.gamma.cdf(0.05 * np.arange(11), 2))).astype(int).tolist())
    fit = fit_model("delayed_s", data, target_rate=1700)
    assert fit.failure_rate < 1700
    assert 10 + fit.time_to_target > 1 / fit.b
    assert fit.a * RATES["delayed_s"](10 + fit.time_to_target, fit.b, None) == pytest.approx(1700)


def test_a_constant_rate_has_no_finite_estimate_and_reports_the_supremum():
    result = fit_growth(counts(5, 5, 5, 5, 5, 5))
    for name in ("goel_okumoto", "musa_okumoto", "weibull", "inflection_s"):
        fit = result.models[name]
        assert (fit.converged, fit.a, fit.remaining) == (False, None, None)
        assert fit.loglik == pytest.approx(6 * stats.poisson.logpmf(5, 5), abs=1e-6)
    assert (result.best, result.constant_rate.failure_rate) == (None, 5)


def test_weak_growth_has_no_upper_bound():
    fit = fit_model("goel_okumoto", counts(6, 5, 6, 4, 5), target_rate=1)
    assert [fit.intervals[key][1] for key in ("a", "remaining", "time_to_target")] == [math.inf] * 3
    assert fit.intervals["b"][0] == 0


@pytest.mark.parametrize(
    ("name", "data", "reason"),
    [
        ("goel_okumoto", counts(0, 0, 0), "no failure was seen"),
        ("goel_okumoto", counts(7), "at least 2 intervals"),
        ("weibull", counts(7, 2), "at least 3 intervals"),
        ("musa_okumoto", counts(7, 0, 0), "first interval"),
        ("inflection_s", counts(0, 4, 3, 0), "two neighbouring"),
        ("weibull", times(3, 3, end=9), "all at one time"),
        ("weibull", times(0, 1, 9), "time 0"),
        ("delayed_s", times(0, 1, 9), "time 0"),
        ("jelinski_moranda", times(4), "equally well"),
        ("jelinski_moranda", times(5, 8, 9, 10), "without bound"),
    ],
)
def test_degenerate_data_get_a_reason_and_no_number(name, data, reason):
    fit = fit_model(name, data)
    assert (fit.converged, fit.a, fit.b) == (False, None, None)
    assert reason in fit.reason


def test_jelinski_moranda_never_has_fewer_faults_than_were_seen():
    fit = fit_model("jelinski_moranda", times(1, 2, 4, 90))
    assert (fit.a, fit.remaining, fit.b) == (4, 0, pytest.approx(4 / 97))


def test_an_estimate_of_no_fault_left_is_never_the_best():
    # The first 57 of 60 faults, each at its expected time.
    seen = np.cumsum(1 / np.arange(60, 3, -1))
    result = fit_growth(times(*seen, end=seen[-1] + 1.5))
    assert next(iter(result.models)) == "jelinski_moranda"
    assert result.models["jelinski_moranda"].remaining == 0 < result.models[result.best].remaining
    early = fit_growth(times(*seen))
    assert early.best == "jelinski_moranda"
    assert any("takes their total as fixed" in warning for warning in early.warnings)


def test_late_failures_refute_a_curve_that_has_gone_flat():
    early = [*-100 * np.log1p(-(np.arange(40) + 0.5) / 40)]
    for late, refuted in (([], False), ([3900, 3950, 3990], True)):
        data = times(*early, *late, end=4000)
        assert misfits(data, fit_model("goel_okumoto", data, intervals=False).fitted_curve)[1] == refuted
        rate = class_rate([Defect("checking", time=time) for time in data.times], 4000, "goel_okumoto")
        assert rate.rate == data.failures / 4000  # without the late ones, the curve leaves no defect
    assert any("last fifth" in warning for warning in fit_growth(counts(600, 220, 80, 30, 10, 4, 1, 0, 0, 6)).warnings)


def test_thousands_of_failure_times_keep_their_exact_likelihood():
    drawn = np.sort(np.random.default_rng(0).weibull(1.4, 20_000))
    data = times(*drawn[drawn < 1.5], end=1.5)
    fit = fit_model("weibull", data, intervals=False)
    assert fit.loglik == pytest.approx(loglik("weibull", data, fit.a, fit.b, fit.c), abs=1e-3)
    assert (fit.a, fit.c) == pytest.approx((20_000, 1.4), rel=0.04)


def test_the_laplace_statistic_follows_the_textbook_formulas():
    grouped = (0 * 9 + 1 * 5 + 2 * 2 + 3 * 0 - 1.5 * 16) / math.sqrt(15 / 12 * 16)
    assert laplace_trend(counts(9, 5, 2, 0)).laplace == pytest.approx(grouped)
    assert laplace_trend(counts(9, 5, 2, 0)).verdict == "growth"
    assert laplace_trend(times(1, 2, 6, 20)).laplace == pytest.approx((3 - 10) / (20 / math.sqrt(36)))
    assert laplace_trend(times(1, 2, 6, end=20)).laplace == pytest.approx((3 - 10) / (20 / math.sqrt(36)))
    assert laplace_trend(FailureCounts((1.0, 3.0, 10.0), (2, 4, 14))).laplace == pytest.approx(0, abs=1e-12)


def test_counts_that_scatter_too_much_are_called_a_poor_fit():
    assert any("poorly" in warning for warning in fit_growth(counts(40, 2, 35, 1, 20, 0, 12, 0, 5)).warnings)
    assert not any("poorly" in warning for warning in fit_growth(HUMP).warnings)


@pytest.mark.parametrize("unit", [1, 7, 0.3])
def test_an_interval_does_not_follow_where_on_a_plateau_the_peak_was_found(write, unit):
    """Jelinski-Moranda's best a is the failures seen. The end is sought here by brute force, over a and b."""
    times = np.array([6.0, 16, 30, 48, 96])
    left, b = np.geomspace(1e-3, 1e3, 1500)[:, None], np.geomspace(1e-6, 0.1, 4000)
    present = times.sum() + left * times[-1]
    log = 5 * np.log(b) + np.log(left + np.arange(1, 6)).sum(axis=1, keepdims=True) - b * present
    top = 5 * np.log(5 / times.sum()) + np.log(120) - 5
    expected = (left * b)[log > top - 1.6448536**2 / 2].max()
    result = growth(write("times.csv", "failure_time\n" + "\n".join(map(str, times * unit))))
    assert result.models["jelinski_moranda"].intervals["failure_rate"][1] * unit == pytest.approx(expected, rel=1e-3)
