"""The verdict of `sensitivity`. Each case is held against a fit and an assessment of its own."""

import pytest
from pytest import approx

import bbn_sr
from bbn_sr import InputError
from bbn_sr.elicitation.sensitivity.tipping import find_tipping
from bbn_sr.report.describe import describe
from tests.support import ROOT

CAMPS, NEAR = (ROOT / "tests" / "faults" / name for name in ("answers-two-camps.csv", "near-the-goal.yaml"))
CONJUGATE = {"family": "conjugate", "expert_shape": "conjugate"}
SMALL = {"observations": {"function_points": 5}, "goal": 1e-4}
DENSITY = "installation.defect_density/Medium"


@pytest.mark.slow
def test_one_command_shows_that_two_experts_decide_the_verdict(cli):
    flags = ("--family", "conjugate", "--expert-shape", "conjugate")
    result = cli("sensitivity", CAMPS, NEAR, *flags, "--json").json
    confidences = [result[case]["plan"]["confidence_now"] for case in ("base", "tipping_case")]
    assert confidences == approx([0.943, 0.957], abs=5e-4)
    assert (result["tipping"], result["stability"]["met"], result["stability"]["holds"]) == (["F", "G"], False, False)
    assert result["tipping_search"] == {"exhaustive": True, "most": 2, "groups_tried": 7 + 21}
    assert cli("sensitivity", CAMPS, NEAR, *flags).out.splitlines()[1].startswith("The verdict does not hold")


@pytest.mark.parametrize(
    ("asked", "reference"),
    [({}, None), ({"assume": ["fault_size_factor=2", "size_factor=0.5"], "confidence": 0.9}, "illustrative-reference")],
)
@pytest.mark.slow
def test_each_case_is_a_fit_and_an_assessment_of_its_own(tmp_path, asked, reference):
    study = bbn_sr.sensitivity(CAMPS, NEAR, exclude=["g", "A"], reference=reference, **asked, **CONJUGATE)
    cases = {(): study.base, ("A", "G"): study.excluded, ("F", "G"): study.studies["all"]}
    for names, case in (cases | {(name,): case for name, case in study.experts.items()}).items():
        tables = bbn_sr.fit(CAMPS, exclude=names, output=tmp_path / "t.yaml", **CONJUGATE).output_file
        if reference:
            tables = bbn_sr.update(reference, tables=tables, output=tmp_path / "u.yaml").output
        alone = bbn_sr.assess(NEAR, tables=tables, engine="numpy", **asked)
        assert (case.pfd.mean, case.plan.confidence_now) == approx((alone.pfd.mean, alone.plan.confidence_now), 1e-4)
        assert case.plan.tests_needed == alone.plan.tests_needed


@pytest.mark.slow
def test_a_verdict_that_holds_says_so_first():
    study = bbn_sr.sensitivity(CAMPS, NEAR, confidence=0.9, **CONJUGATE)
    assert (study.stability.met, study.stability.holds, study.tipping) == (True, True, None)
    assert describe(study).conclusion[0].startswith("The verdict holds in all 8 cases.")  # 7 experts, and the outliers


@pytest.mark.slow
def test_the_report_opens_with_a_deciding_exclusion_and_counts_its_answers_once(tmp_path):
    study = bbn_sr.sensitivity(CAMPS, NEAR, exclude=["F", "G"], **CONJUGATE)
    document, tables = describe(study), tmp_path / "t.yaml"
    text = " ".join(document.conclusion)
    assert text.startswith("The exclusion decides the verdict.")
    assert "it changes in 1 of 8 (without F and G)" in text and "The answers are to 1 question " in text
    assert len({repr(table.rows) for table in document.tables}) == len(document.tables)
    bbn_sr.fit(CAMPS, exclude=["F", "G"], output=tables, **CONJUGATE)
    alone = bbn_sr.assess(NEAR, tables=tables, assume="fault_sizes=independent")
    assert f"Without F and G, they are {alone.plan.confidence_now:.1%}" in text


def test_a_case_without_a_result_is_not_counted_as_holding():
    weights = dict.fromkeys("ABCDEFG", 0) | {"A": 1}
    study = bbn_sr.sensitivity(CAMPS, SMALL, confidence=0.5, weights=weights, **CONJUGATE)
    assert study.stability.holds is None and "without A" in study.stability.no_result_in


def test_the_report_lists_the_answers_dropped_with_their_reasons(write):
    text = CAMPS.read_text("utf-8").replace("p95", "p95,shared_reason,note").replace("2.2", "2.2,Wiring errors count")
    answers = write("answers.csv", text.replace("2.4", "2.4,,From one bad site"))
    study = bbn_sr.sensitivity(answers, SMALL, exclude=["F", "G"], reason="Other software", **CONJUGATE)
    listed = study.to_dict()["dropped_answers"]
    assert {"study": "excluded", "question": DENSITY, "expert": "F"} in listed
    assert {item["expert"] for item in listed if item["study"] == "defect_density"} == {"F", "G"}
    (table,) = (table for table in describe(study).tables if table.title == "The answers of F and G")
    assert [row[1:] for row in table.rows] == [
        ["F", "0.9, 1.4, 2.2", 0.14, "Wiring errors count"],
        ["G", "1, 1.6, 2.4", 0.14, "Private note: From one bad site"],
    ]


@pytest.mark.parametrize(("exclude", "message"), [("H", "gave no answers"), ([*"ABCDEFG"], "leaves no expert")])
def test_a_group_that_cannot_be_left_out_is_refused(exclude, message):
    with pytest.raises(InputError, match=message):
        bbn_sr.sensitivity(CAMPS, NEAR, exclude=exclude)


def additive(effects, now):
    return find_tipping(list(effects), lambda group: now + sum(map(effects.get, group)), now, 0.95)


def test_of_the_smallest_groups_the_one_that_moves_the_confidence_most_tips():
    effects = dict(zip("ABCDEFGHI", (0.006, -0.02, 0.007, 0, 0.008, 0, 0, 0, 0), strict=True))
    assert additive(effects, 0.94).group == ("C", "E")
    assert additive(effects, 0.96).group == ("B",)  # a goal that is met is tipped too
    assert additive(effects, 0.92).group is None  # three of nine are not enough


def test_a_large_panel_is_searched_and_the_result_says_so():
    effects = {f"E{number}": 0.0001 * number for number in range(1, 31)}
    found = additive(effects, 0.9415)
    assert (found.group, found.how) == (("E28", "E29", "E30"), "search")
    assert found.tried < 60
