"""`calibrate` against closed forms, the exact chain, simulated portfolios and real projects."""

import csv
import math

import numpy as np
import pytest
from scipy import stats

import bbn_sr
from bbn_sr.assessment.calibrate.prediction import Prediction
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import InputFile, shipped
from bbn_sr.files.writing.spreadsheets import csv_bytes
from bbn_sr.networks.loading import load_model
from scripts.make_synthetic_portfolio import LATE, portfolio_csv, simulate
from tests.support import shared

# Given the factor, early and late are Poisson with means 0.6 and 0.2 times the size.
CERTAIN = InputFile(
    "certain.yaml",
    b"""nodes:
  size: {role: size, support: positive}
  made: {poisson: {mean: size}}
  early: {binomial: {n: made, p: 0.6}}
  late: {binomial: {n: made - early, p: 0.5}}
""",
)
ROWS = [(40, 11, 3), (300, 40, 22), (25, 30, 4), (90, 0, 0), (700, 260, 71), (55, 9, 5), (10, 2, 0)]


def table(columns, rows):
    return InputFile("portfolio.csv", csv_bytes([["project", *columns], *([f"P{i}", *r] for i, r in enumerate(rows))]))


def test_a_misfit_whose_intervals_hold_every_count_says_what_shows_it(cli, write):
    rows = "".join(f"P{at},100,{16 + at % 2}\n" for at in range(12))  # a Poisson mean of 20: low, but never far
    portfolio = write("past.csv", "project,size,late\n" + rows)
    out = " ".join(
        cli("calibrate", portfolio, "--model", write("certain.yaml", CERTAIN.data), "--draws", 500).out.split()
    )
    assert "hold 100% of the counts" in out and "keep to the lower part of those intervals" in out


def simulated(number, seed, columns=("function_points", LATE)):
    return table(columns, ([row[name] for name in columns] for row in simulate(number, 0.5, 2, seed)))


def by_quadrature(rows):
    """The means, the shapes and their posterior, from the sums of counts, which are negative binomial."""
    mean, shape = np.meshgrid(np.geomspace(0.01, 100, 700), np.geomspace(0.2, 50, 401)[1::2])
    log = sum(stats.nbinom.logpmf(a + b, shape, shape / (shape + 0.8 * size * mean)) for size, a, b in rows)
    return mean, shape, np.exp(log - log.max()) / np.exp(log - log.max()).sum()


@pytest.mark.slow
def test_the_factor_and_a_held_out_prediction_match_quadrature():
    result = bbn_sr.calibrate(table(["size", "early", "late"], ROWS), model=CERTAIN)
    mean, shape, weights = by_quadrature(ROWS)
    expected = (weights * mean).sum()
    assert result.factor.mean == pytest.approx(expected, rel=0.01)
    assert result.factor.sd**2 == pytest.approx((weights * mean**2 * (1 + 1 / shape)).sum() - expected**2, rel=0.03)
    for index, (size, early, late) in enumerate(ROWS):
        mean, shape, weights = by_quadrature([row for other, row in enumerate(ROWS) if other % 5 != index % 5])
        weights = weights * stats.nbinom.pmf(early, shape, shape / (shape + 0.6 * size * mean))
        given = stats.nbinom(shape + early, (shape / mean + 0.6 * size) / (shape / mean + 0.8 * size))
        row = result.rows[index]
        assert row.after.log_score == pytest.approx(math.log(np.average(given.pmf(late), weights=weights)), abs=0.08)
        assert row.after.p_at_most == pytest.approx(np.average(given.cdf(late), weights=weights), abs=0.02)
        assert row.before.log_score == pytest.approx(stats.poisson.logpmf(late, 0.2 * size))


def test_a_part_that_is_known_shifts_the_predicted_sum():
    (row,) = bbn_sr.calibrate(table(["size", "early", "early + late"], [(50, 100, 108)]), model=CERTAIN).rows
    assert (row.before.mean, row.before.p50) == (pytest.approx(110, abs=0.1), 110)
    assert row.before.log_score == pytest.approx(stats.poisson.logpmf(8, 10))


def test_a_count_that_ties_with_an_end_counts_in_proportion():
    tie = Prediction(0, 0, 0, 0, 0, p_below=0, p_at_most=0.2, log_score=0)
    assert (tie.inside(0.9), tie.inside(0.5)) == (pytest.approx(0.75), 0)


@pytest.mark.parametrize(("design", "test"), [(30, 25), (30, 0), (4, 160)])
def test_the_score_given_ratings_and_other_counts_is_that_of_the_exact_chain(design, test):
    seen = {"function_points": 50.0, "design.vv.hazard_analysis": "Low", "design.defects_found": float(design)}
    every = seen | {"test.defects_found": float(test)}
    logs = [
        infer(load_model().network, Evidence(values), Settings(engine="numpy", method="exact"), wanted=()).log_evidence
        for values in (every, seen)
    ]
    result = bbn_sr.calibrate(table(every, [every.values()]))
    assert result.before.log_score == pytest.approx(logs[0] - logs[1], abs=0.15)


@pytest.mark.parametrize(("number", "portfolios"), [(8, 4), (30, 1), (200, 1)])
@pytest.mark.slow
def test_held_out_intervals_cover_and_the_factor_is_recovered(number, portfolios):
    results = [bbn_sr.calibrate(simulated(number, seed), draws=1000) for seed in range(portfolios)]
    held = np.mean([result.after.coverage_90 for result in results])
    assert held == pytest.approx(0.9, abs=3 * math.sqrt(0.09 / (number * portfolios)))
    for result in results:
        assert result.factor_mean.mean == pytest.approx(0.5, abs=3 * result.factor_mean.sd)
        assert result.factor_mean.sd < 2 / math.sqrt(number)


@pytest.mark.parametrize("columns", [["size", "late"], ["size", "early", "late"]])
def test_a_count_does_not_change_its_own_held_out_prediction(columns):
    def after(rows):
        chosen = (
            [value for name, value in zip(("size", "early", "late"), row, strict=True) if name in columns]
            for row in rows
        )
        found = bbn_sr.calibrate(table(columns, chosen), model=CERTAIN, draws=2000).rows
        return [(row.after.mean, row.after.sd, row.after.p05, row.after.p95) for row in found]

    first, second = after(ROWS), after([(40, 11, 300), *ROWS[1:]])
    assert first[0] == second[0] and first[1] != second[1]


def test_counts_beyond_all_reach_get_a_poor_score_and_warnings():
    columns = ["function_points", "design.defects_found", "test.defects_found"]
    result = bbn_sr.calibrate(table(columns, [(1, 10**7, 10**7)] * 5), draws=200)
    assert result.after.log_score < math.log(1 / math.sqrt(2 * math.pi * 1e7))  # the best that any Poisson can do
    assert [text[:13] for text in result.warnings] == ["Few draws fit", "The mean fact"]


def test_the_verdict_names_the_side():
    def verdict(factor):
        rows = [(size, round(0.2 * size * factor)) for size in range(100, 900, 100)]
        scores = bbn_sr.calibrate(table(["size", "late"], rows), model=CERTAIN, draws=200).before
        return scores.fits, scores.errs

    assert [verdict(factor) for factor in (0.3, 1, 3)] == [(False, "high"), (True, None), (False, "low")]


def test_the_shipped_portfolio_is_the_one_that_its_script_makes():
    assert shipped()["synthetic-portfolio"].read_bytes() == portfolio_csv()


@pytest.mark.slow
def test_real_projects_are_covered_after_calibration_and_not_before():
    path = shared("public", "projects", "ebspm-2017.csv")
    with path.open(encoding="utf-8-sig") as stream:
        rows = [(row["Functional_size_FP"], row["Defects_process"]) for row in csv.DictReader(stream)]
    result = bbn_sr.calibrate(table(["function_points", LATE], rows), draws=1000)
    assert result.projects == 270
    assert 0.35 < result.before.coverage_90 < 0.40 and result.before.errs == "high"
    assert 0.86 < result.after.coverage_90 < 0.95
    assert result.after.log_score > -4.64 - 0.1  # a negative binomial regression on log size, with the same folds
    assert (result.factor.mean, result.factor_shape.mean) == (
        pytest.approx(0.38, abs=0.02),
        pytest.approx(1.4, abs=0.1),
    )


def test_nasas_projects_have_more_defects_than_the_model_expects():
    result = bbn_sr.calibrate(shared("public", "projects", "nasa-sel.csv"))
    assert (result.projects, result.before.errs) == (27, "low")
    assert (result.before.coverage_90, result.factor.mean) == (
        pytest.approx(0.78, abs=0.02),
        pytest.approx(1.44, abs=0.05),
    )
