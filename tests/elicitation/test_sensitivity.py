import csv
import random

import pytest

import bbn_sr
from bbn_sr.core.errors import InputError
from bbn_sr.elicitation.answers.panel import Answer
from bbn_sr.elicitation.sensitivity.outliers import outliers
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.report.describe import describe
from tests import one_phase
from tests.phase_means import mean_residual

DENSITY = "installation.defect_density/Medium"
DETECTION = "installation.detection_previous/Medium/Low"
MEDIANS = {DENSITY: (0.10, 0.12, 0.14, 0.16, 0.60), DETECTION: (0.50, 0.72, 0.60, 0.64, 0.62)}
ROWS = [
    (expert, question, 0.8 * median, median, 1.2 * median)
    for question, medians in MEDIANS.items()
    for expert, median in zip("ABCDE", medians, strict=True)
]


@pytest.fixture
def answers(tmp_path):
    def call(rows, name="answers.csv"):
        with (tmp_path / name).open("w", newline="") as file:
            csv.writer(file).writerows([("expert", "question", "p05", "p50", "p95"), *rows])
        return tmp_path / name

    return call


def mean_with(tables, evidence):
    project = load_project(evidence, None, tables).project
    return mean_residual(project.network, project.evidence.values)


@pytest.mark.slow
def test_fit_update_assess_and_sensitivity_run_in_a_row_and_find_the_planted_outlier(cli, tmp_path):
    fitted, updated, report = tmp_path / "fitted.yaml", tmp_path / "updated.yaml", tmp_path / "report.html"
    assert cli("fit", "synthetic-round", "-o", fitted).status == 0
    assert cli("update", "illustrative-reference", "--tables", fitted, "-o", updated).status == 0
    tables = ("--tables", fitted, "--tables", updated)
    assessed = cli("assess", "idips-rps", *tables, "--engine", "numpy", "--json").json
    options = ("--reference", "illustrative-reference", "--draws", 20_000, "--report", report, "--json")
    result = cli("sensitivity", "synthetic-round", "idips-rps", *options).json

    assert result["base"]["residual_defects"]["mean"] == pytest.approx(mean_with([fitted, updated], "idips-rps"), 1e-5)
    for name in ("residual_defects", "pfd"):
        assert result["base"][name]["mean"] == pytest.approx(assessed[name]["mean"], 1e-9)
    assert result["base"]["residual_defects"]["sd"] == pytest.approx(assessed["residual_defects"]["sd"], 1e-9)
    assert list(result["studies"]) == ["attributes", "defect_density", "detection_current", "detection_previous", "all"]
    influence = {name: abs(case["residual_defects"]["change"]) for name, case in result["experts"].items()}
    assert result["most_influential"] == max(result["outliers"], key=result["outliers"].get) == "E5"
    assert influence.pop("E5") > 2 * max(influence.values())
    assert all(
        case["pfd"]["change_mc_error"] < 0.02 * abs(case["pfd"]["change"]) for case in result["experts"].values()
    )
    assert any("synthetic" in warning for warning in result["warnings"])
    assert any("illustrative" in warning for warning in result["warnings"])
    assert report.read_text(encoding="utf-8").count("<svg") == 2


@pytest.mark.parametrize(
    "options",
    [{}, {"family": "conjugate", "expert_shape": "conjugate", "weights": {"A": 1, "B": 2, "C": 1, "D": 3, "E": 1}}],
)
def test_each_case_is_what_fit_and_update_give_from_the_answers_that_are_left(answers, tmp_path, options):
    result = bbn_sr.sensitivity(answers(ROWS), "typical", reference="illustrative-reference", draws=2_000, **options)
    density, detection = {("E", DENSITY), ("A", DENSITY)}, {("A", DETECTION), ("B", DETECTION)}
    cases = [
        (result.base, set()),
        (result.studies["defect_density"], density),
        (result.studies["detection_previous"], detection),
        (result.studies["all"], density | detection),
        (result.experts["D"], {("D", DENSITY), ("D", DETECTION)}),
    ]
    for index, (case, dropped) in enumerate(cases):
        rows = [row for row in ROWS if row[:2] not in dropped]
        own = options | ({"weights": {row[0]: options["weights"][row[0]] for row in rows}} if options else {})
        fitted, updated = tmp_path / f"fitted{index}.yaml", tmp_path / f"updated{index}.yaml"
        bbn_sr.fit(answers(rows, f"rest{index}.csv"), output=fitted, **own)
        bbn_sr.update("illustrative-reference", tables=fitted, output=updated)
        assert case.residual_defects.mean == pytest.approx(mean_with([fitted, updated], "typical"), 1e-5)
        assert case.left_out == len(dropped)
    assert result.outliers == {"A": 2, "B": 1, "C": 0, "D": 0, "E": 1}


def test_the_order_of_the_rows_does_not_matter(answers):
    results = [
        bbn_sr.sensitivity(answers(rows), "typical", draws=2_000) for rows in (ROWS, random.Random(0).sample(ROWS, 10))
    ]
    assert results[0].to_frame().equals(results[1].to_frame())
    assert any("--reference" in warning for warning in results[0].warnings)


def test_of_two_answers_equally_far_from_the_average_the_narrower_is_dropped():
    given = [(0.0, 0.1, 0.5), (0.1, 0.3, 0.4), (0.2, 0.3, 0.4), (0.4, 0.5, 0.6)]
    answers = [Answer(str(index), "q", values) for index, values in enumerate(given)]
    assert outliers(answers, 1) == [answers[3]]


@pytest.mark.parametrize(("experts", "dropped"), [(1, 0), (3, 0), (4, 1), (5, 2), (9, 2)])
def test_at_least_three_answers_are_kept(experts, dropped):
    assert len(outliers([Answer(str(i), "q", (i * i / 100,), ()) for i in range(experts)], 2)) == dropped


def test_a_single_expert_gives_studies_that_change_nothing_and_says_why(answers, cli):
    run = cli("sensitivity", answers(ROWS[:1]), "typical", "--draws", 1_000, "--json")
    assert run.json["experts"] == {}
    assert run.json["most_influential"] is None
    assert run.json["studies"]["all"]["pfd"]["change"] == pytest.approx(0, abs=1e-15)
    assert any("keep at least 3" in warning for warning in run.json["warnings"])
    assert cli("sensitivity", answers(ROWS[:1]), "typical", "--draws", 1_000).status == 0


def test_a_question_that_one_expert_alone_answered_falls_back_to_the_models_tables(answers):
    result = bbn_sr.sensitivity(answers([ROWS[0], ROWS[6]]), "typical", draws=1_000)
    assert result.experts["A"].nodes["installation.defect_density"].mean == pytest.approx(
        load_project("typical").project.network.entries[DENSITY].distribution.mean
    )
    assert any('Without "A" no answer is left' in warning for warning in result.warnings)


def test_the_answers_may_fill_gaps_in_the_tables_and_a_case_that_leaves_one_is_named(answers, write):
    model = write("one-phase.yaml", one_phase.NETWORK)
    tables = write("rest.yaml", "".join(line for line in one_phase.tables().splitlines(True) if "density" not in line))
    rows = [
        ("A", "density/Poor", 0.8, 1, 1.2),
        ("B", "density/Poor", 1.6, 2, 2.4),
        ("A", "density/Good", 0.4, 0.5, 0.6),
    ]
    evidence = {"observations": {"size": 20, "build": "Poor", "check": "Poor"}}
    result = bbn_sr.sensitivity(answers(rows), evidence, model=model, tables=tables, family="conjugate", draws=2_000)
    assert result.base.residual_defects.mean == pytest.approx(20 * 1.5 * 0.5, 1e-4)
    assert result.experts["B"].residual_defects.mean == pytest.approx(20 * 1 * 0.5, 1e-4)
    assert "A" not in result.experts
    assert any('no result without "A"' in warning for warning in result.warnings)


@pytest.mark.parametrize("options", [{"drop": 0}, {"drop": 1.5}, {"drop": "2"}, {"family": "x"}, {"expert_shape": "x"}])
def test_a_bad_option_is_refused(answers, options):
    with pytest.raises(InputError):
        bbn_sr.sensitivity(answers(ROWS), "typical", **options)


def test_on_vvqm_an_expert_who_moves_only_the_failure_rate_is_found(answers):
    rates = zip("ABCDE", (1.5e-3, 1.6e-3, 1.7e-3, 1.8e-3, 0.6e-3), strict=True)
    rows = [(expert, "testing.detection_rate/High/Medium", 0.9 * b, b, 1.1 * b) for expert, b in rates]
    result = bbn_sr.sensitivity(answers(rows), "vvqm-example", draws=10_000)
    assert result.most_influential == "E"
    assert result.experts["E"].failure_rate.change < 0 == result.experts["E"].residual_defects.change


def test_with_three_experts_the_studies_are_not_done_and_are_neither_printed_nor_charted_as_0(answers):
    result = bbn_sr.sensitivity(answers([row for row in ROWS if row[0] in "ABC"]), "typical", draws=2_000)
    assert list(result.not_done) == ["defect_density", "detection_previous", "all"]
    document = describe(result)
    assert [row[2] for row in document.tables[0].rows[1:]] == ["Not done"] * 3
    assert "no question has more than 3 answers" in document.tables[0].note
    assert [chart.name for chart in document.charts] == ["experts"]
    assert not any(table.title.startswith("By phase") for table in document.tables)


def test_with_four_experts_the_headline_has_the_number_really_dropped(answers):
    four = [row for row in ROWS if row[0] != "A"]
    result = bbn_sr.sensitivity(answers(four), "typical", draws=2_000)
    assert (result.drop, result.dropped.most, result.not_done) == (2, 1, {})
    assert "Without the most outlying answer to each question" in " ".join(describe(result).conclusion)
    uneven = bbn_sr.sensitivity(answers(four[:-1]), "typical", draws=2_000)
    assert list(uneven.not_done) == ["detection_previous"]
    assert "Without 1 outlying answer, from 0 to 1 for each question" in " ".join(describe(uneven).conclusion)


def test_the_report_has_each_outlier_study_by_phase(answers):
    result = bbn_sr.sensitivity(answers(ROWS), "typical", draws=2_000)
    tables = [table for table in describe(result).tables if table.title.startswith("By phase")]
    assert len(tables) == len(result.studies) == 3
    for table, study in zip(tables, result.studies.values(), strict=True):
        (row,) = (row for row in table.rows if row[0] == "Installation and checkout / Defects left")
        assert row[3] == pytest.approx(study.residual_defects.mean) and row[3] != row[1]
