"""A withdrawal is seen in every result, and a round is judged among the same experts."""

from statistics import mean, pstdev

import pytest

import bbn_sr
from bbn_sr.report.describe import describe

DENSITY, OTHER = "installation.defect_density/Medium", "test.defect_density/Medium"
HEAD = "expert,question,estimate,round\n"
FIRST = HEAD + "".join(f"{name},{DENSITY},{x},1\n" for name, x in {"A": 0.2, "B": 0.3, "C": 0.4, "D": 1.3}.items())
GONE = f"D,{DENSITY},withdrawn,2\n"
PROJECT = {"observations": {"function_points": 50, "installation.development.quality": "Medium"}}


@pytest.mark.parametrize("stays", [False, True])
def test_tables_keep_a_withdrawal_with_the_result_before_it(write, tmp_path, stays):
    first = FIRST + f"D,{OTHER},1,1\nA,{OTHER},2,1\n" * stays
    after, before = tmp_path / "after.yaml", tmp_path / "before.yaml"
    fitted = bbn_sr.fit(write("two.csv", first + GONE), output=after)
    bbn_sr.fit(write("one.csv", first), output=before)
    assert {name: expert.weight for name, expert in fitted.experts.items()} == pytest.approx(
        dict.fromkeys("ABCD", 1 / 4) if stays else dict.fromkeys("ABC", 1 / 3)
    )
    expected = bbn_sr.assess(PROJECT, tables=before).residual_defects.mean
    for result in (bbn_sr.assess(PROJECT, tables=after), bbn_sr.sensitivity(tmp_path / "two.csv", PROJECT)):
        assert result.to_dict()["answers_withdrawn"] == {"D": 1}
        assert result.experts_excluded == (() if stays else ("D",))
        assert result.whole_panel.residual_defects.mean == pytest.approx(expected, rel=1e-3)
        assert "D withdrew 1 answer" in " ".join(describe(result).conclusion)


def test_a_withdrawal_lasts_through_an_update_and_reaches_the_exports(write, tmp_path):
    fitted, updated, event = tmp_path / "fitted.yaml", tmp_path / "updated.yaml", tmp_path / "event.xml"
    bbn_sr.fit(write("a.csv", f"{FIRST}D,{OTHER},1,1\n{GONE}"), output=fitted)
    bbn_sr.update("illustrative-reference", tables=fitted, output=updated)
    assert bbn_sr.export(PROJECT, tables=updated, output=event).whole_panel
    assert "D withdrew 1 answer" in event.read_text("utf-8")


def test_an_answer_given_again_is_not_withdrawn(write):
    assert bbn_sr.fit(write("a.csv", f"{FIRST}{GONE}D,{DENSITY},1,3\n")).exclusion is None


def test_a_round_compares_the_same_experts_and_gives_the_fall_with_those_excluded(write):
    def fall(before, after):
        return 1 - (pstdev(after) / mean(after)) / (pstdev(before) / mean(before))

    rows = f"E,{DENSITY},1,1\nA,{DENSITY},0.25,2\nE,{DENSITY},2,2\nNew,{DENSITY},0.3,2\n"
    result = bbn_sr.fit(write("a.csv", FIRST + GONE + rows), exclude="E")
    assert result.rounds[1].fall == pytest.approx(fall([0.2, 0.3, 0.4], [0.25, 0.3, 0.4]))
    assert result.rounds[1].whole_panel_fall == pytest.approx(fall([0.2, 0.3, 0.4, 1], [0.25, 0.3, 0.4, 2]))
    assert "With E too, it rose by" in " ".join(describe(result).conclusion)
