import csv
import math
from itertools import pairwise

import pytest
from pytest import approx
from scipy import stats

from bbn_sr import InputError, figures, fit, score
from tests.support import shared

# Invented. The expected scores are those of the program ANDURYL.
EXAMPLE = """expert,question,p05,p50,p95,true_value,scale
A,i1,2,5,9,6,
B,i1,5,6,7,6,
A,i2,1,10,100,15,log
B,i2,20,30,50,,
A,i3,10,20,30,18,
B,i3,22,24,26,18,
A,i4,0.1,0.3,0.6,0.7,
B,i4,,,,0.7,
"""
STUDIES = ["Arkansas", "Biol agents", "CREATE", "Gerstenberger", "IceSheet2012", "liander", "San Diego", "TdC"]


@pytest.fixture
def example(write):
    return write("example.csv", EXAMPLE)


def test_the_worked_example_has_the_scores_of_anduryl(cli, example):
    result = cli("score", example, "--json").json
    found = result["experts"] | result["decision_makers"]
    expected = {
        "A": ([0, 1, 2, 1], 0.604426, 0.053857),
        "B": ([2, 1, 0, 0], 0.020712, 1.213330),
        "equal": ([0, 2, 1, 1], 0.604426, 0.117238),
        "global": ([0, 2, 1, 1], 0.604426, 0.106188),
    }
    for name, (bins, *scores) in expected.items():
        assert found[name]["bins"] == bins
        assert [found[name]["calibration"], found[name]["information"]] == approx(scores, abs=1e-6)
    assert [found[name]["weight"] for name in "AB"] == approx([0.564330, 0.435670], abs=1e-6)
    assert list(result["decision_makers"]) == ["equal", "global", "item", "optimised"]
    assert result["questions"]["i2"]["decision_makers"]["equal"] == approx([1.22933, 25.44977, 88.17782], abs=1e-5)


@pytest.mark.parametrize("study", STUDIES)
def test_a_real_study_has_the_scores_of_anduryl(study):
    table = shared("public", "expert_studies", "cooke_expected.csv")
    rows = [row for row in csv.DictReader(table.read_text("utf-8").splitlines()) if row["study"] == study]
    result = score(table.parent / rows[0]["dtt_file"])
    found = dict(result.experts) | {f"DM_{name}": result.decision_makers[name] for name in ("equal", "global")}
    assert set(found) == {row["expert"] for row in rows}
    for row in rows:
        ours = found[row["expert"]]
        assert ours.calibration == approx(float(row["calibration"]), rel=1e-3, abs=1e-12)
        assert ours.information == approx(float(row["information_seed"]), abs=1e-4)
        assert ours.answered == int(row["n_seed_answered"])
    assert all(math.isfinite(question.sd) for question in fit(table.parent / rows[0]["dtt_file"]).questions.values())


def test_item_weights_follow_each_questions_information(example):
    # For i1 the range is 1.3 to 9.7.
    points = {"A": [1.3, 2, 5, 9, 9.7], "B": [1.3, 5, 6, 7, 9.7]}
    masses, calibration = [0.05, 0.45, 0.45, 0.05], {"A": 0.604426, "B": 0.020712}
    weights = {
        name: calibration[name] * stats.entropy(masses, [b - a for a, b in pairwise(x)]) for name, x in points.items()
    }
    median = score(example).questions["i1"].decision_makers["item"][1]
    cdfs = {"A": 0.5 + 0.45 * (median - 5) / 4, "B": 0.05 + 0.45 * (median - 5)}
    assert sum(weights[name] * cdfs[name] for name in weights) / sum(weights.values()) == approx(0.5, abs=1e-5)


def test_the_optimised_cutoff_is_the_best_of_the_experts_calibrations(example):
    result = score(example)
    trials = [score(example, cutoff=expert.calibration).decision_makers["global"] for expert in result.experts.values()]
    best = result.decision_makers["optimised"]
    assert best.calibration * best.information == approx(max(t.calibration * t.information for t in trials))


def test_a_cutoff_removes_weight_and_one_that_nobody_passes_is_refused(example):
    assert score(example, cutoff=0.05).experts["A"].weight == 1
    with pytest.raises(InputError, match=r"best calibration is 0\.604"):
        score(example, cutoff=0.9)


def test_power_scales_the_chi_square_statistic(example):
    statistic = stats.chi2.isf(0.020712, 3)
    assert score(example, power=0.5).experts["B"].calibration == approx(stats.chi2.sf(statistic / 2, 3), rel=1e-4)


def test_an_expert_without_calibration_answers_is_left_out_with_a_warning(write, example):
    result = score(write("more.csv", EXAMPLE + "C,design.defect_density/High,1,2,3,,\n"))
    assert result.experts == score(example).experts
    assert any('"C" answered no calibration question' in warning for warning in result.warnings)


def test_equal_percentiles_are_refused_only_where_there_is_a_true_value(write):
    with pytest.raises(InputError, match=r"row 3.*equal percentiles"):
        score(write("tied.csv", EXAMPLE.replace("B,i1,5,6,7", "B,i1,6,6,7")))
    tied = score(write("target.csv", EXAMPLE + "A,design.defect_density/High,2,2,2,,\n"))
    assert tied.questions["design.defect_density/High"].decision_makers["equal"] == approx((2, 2, 2))


def test_answers_without_true_values_cannot_be_scored(cli, write):
    run = cli("score", write("none.csv", "expert,question,p05,p50,p95\nA,design.defect_density/High,1,2,3\n"))
    assert (run.status, "true_value" in run.err) == (2, True)


def test_cookes_weights_decide_the_pool(write):
    targets = "A,design.defect_density/High,9,10,11,,\nB,design.defect_density/High,19,20,21,,\n"
    result = fit(write("both.csv", EXAMPLE + targets), weights="cooke")
    assert result.questions["design.defect_density/High"].pool_mean == approx(10 * 0.564330 + 20 * 0.435670, abs=1e-4)


def test_the_terminal_names_the_best_expert_and_the_charts_draw(cli, example):
    assert "A has the greatest weight, 56.4%" in cli("score", example).out
    assert list(figures(score(example))) == ["scores", "bins"]
    assert list(score(example).to_frame().index[:3]) == ["A", "B", "equal"]
