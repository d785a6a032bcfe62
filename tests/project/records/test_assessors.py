"""Several assessors: how they are read, and what their mixture and their disagreements come to."""

import pytest

import bbn_sr
from bbn_sr.core.errors import InputError
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.outcome import outcome_of
from tests.project.records.example import CHECKOUT, HAZARD

RISK, QUALITY = "installation.vv.risk_analysis", "test.vv.quality"
THREE = {
    "A": {HAZARD: "High", CHECKOUT: "High", QUALITY: "High"},
    "B": {HAZARD: "Low", CHECKOUT: {"Low": 3, "Medium": 1}, RISK: "Low", QUALITY: "Low"},
    "C": {CHECKOUT: "Medium", QUALITY: "Low"},
}
SEEN = {"function_points": 8, "design.defects_found": 9, "test.defects_found": 7}
REST = {"tests": {"demands": 500, "failures": 0}, "unfixed_defects": 1}


def assess(assessors=None, seen=None, **options):
    evidence = {"observations": SEEN | (seen or {}), "assessors": assessors} | REST
    return bbn_sr.assess(evidence, engine="numpy", **options)


def test_without_counts_or_tests_the_result_is_the_average_of_each_ones_own():
    own = {"A": {CHECKOUT: "High"}, "B": {CHECKOUT: "Low"}}
    mixed = bbn_sr.assess({"observations": {"function_points": 8}, "assessors": own}, engine="numpy")
    alone = [bbn_sr.assess({"observations": {"function_points": 8} | x}, engine="numpy").pfd.mean for x in own.values()]
    assert [outcome.mean_pfd for outcome in mixed.assessors.values()] == pytest.approx(alone, rel=1e-4)
    assert mixed.pfd.mean == pytest.approx(sum(alone) / 2, rel=1e-4)


PLATFORM = {"builds_on": [{"evidence": {"project": "Platform", "observations": {"function_points": 3}}}]}
WITH_QUALITY = THREE | {"C": THREE["C"] | {"installation.vv.quality": "Low", "design.vv.quality": "High"}}


@pytest.mark.parametrize(
    "more",
    [{}, {"assume": {"ratings_lower": 1}}, {"assessors": WITH_QUALITY}, PLATFORM],
    ids=["plain", "lowered", "with a quality", "with an earlier part"],
)
def test_an_effect_is_what_agreeing_on_that_rating_gives(more):
    evidence = {"observations": SEEN, "assessors": THREE} | REST | more
    result = bbn_sr.assess(evidence, engine="numpy")
    assert {found.item for found in result.disagreements} == {HAZARD, CHECKOUT, QUALITY}
    for found in result.disagreements:
        agreed = load_project(evidence | {"observations": SEEN | {found.item: found.ratings["B"]}}, assume=()).project
        mean = outcome_of(agreed, Settings(engine="numpy")).mean_pfd
        assert found.effects["B"] == pytest.approx(mean / result.pfd.mean - 1, abs=1e-4)
        assert found.effect == max(map(abs, found.effects.values()))
    effects = [found.effect for found in result.disagreements]
    assert effects == sorted(effects, reverse=True)


@pytest.mark.slow
def test_advice_is_what_assess_gives_when_all_adopt_the_change():
    advice = bbn_sr.advise({"observations": SEEN, "assessors": THREE} | REST)
    assert advice.pfd.mean == pytest.approx(assess(THREE).pfd.mean, rel=1e-4)
    for node in (CHECKOUT, RISK, QUALITY, "installation.development.quality"):
        change = next(item for item in advice.changes if item.node == node)
        assert change.pfd.mean == pytest.approx(assess(THREE, {node: change.to}).pfd.mean, rel=1e-4)


def test_the_conclusion_says_when_they_differ_on_the_verdict():
    own = {name: {"installation.vv.quality": x, QUALITY: x} for name, x in (("Kind", "High"), ("Stern", "Low"))}
    evidence = {"observations": {"function_points": 8}, "assessors": own}
    kind, stern = (x.plan.confidence_now for x in bbn_sr.assess(evidence, goal=1e-4, engine="numpy").assessors.values())
    result = bbn_sr.assess(evidence, goal=1e-4, confidence=(kind + stern) / 2, engine="numpy")
    assert any("differ on the verdict" in text and "ratings of Kind" in text for text in result.cautions)


TABLES = {
    "columns": f"item,value,assessor A,Assessor: B,assessor comment\nfunction_points,8,,,\n{HAZARD},,H,low,Low\n",
    "rows": f"item,value,assessor\nfunction_points,8,A\n{HAZARD},High,A\n{HAZARD},Low,B\n{RISK},,B\n",
    "forms": "item,value\nfunction_points,8\nassessors.A,a.csv\nassessors.B,b.yaml\n",
}


@pytest.mark.parametrize("layout", TABLES)
def test_each_layout_of_a_table_gives_the_same_assessors(write, layout):
    write("a.csv", f"item,value\nproject,Ours\nprepared_by,A\nfunction_points,9\n{HAZARD},High\n")
    write("b.yaml", f"observations:\n  {HAZARD}: Low\n")
    project = load_project(write("plant.csv", TABLES[layout])).project
    assert project.assessors == {"A": {HAZARD: "High"}, "B": {HAZARD: "Low"}}
    assert project.evidence.values == {"function_points": 8}


def test_an_agreed_rating_stands_for_all_and_shared_work_is_one_assessment(write):
    text = f"item,value,assessor A,assessor B\nfunction_points,8,,\n{HAZARD},Medium,High,Low\n{RISK},,Low,\n"
    project = load_project(write("plant.csv", text)).project
    assert project.evidence.values == {"function_points": 8, HAZARD: "Medium", RISK: "Low"}
    assert not project.disputed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"item,value,assessor A\n{HAZARD},,High\n{RISK},,Hgih\n", 'row 3, column "assessor A": A: "Hgih" is not'),
        (f"item,value,assessor A\n{HAZARD},,High\ndesign.defects_found,,3\n", "only ratings and qualities"),
        (f"item,value,assessor\n{HAZARD},High,A\n{HAZARD},Low,a\n", "given twice"),
        (f"item,value\n{HAZARD},High\n{HAZARD},Low\n", 'their names in a column "assessor"'),
        (f'item,value,assessor\n{HAZARD},High,A\n{HAZARD},Low,B\n{RISK},Low,""""\n', "ditto mark"),
        ("item,value,assessor\n" + "".join(f"{HAZARD},Low,A{n}\n" for n in range(21)), "over the limit of 20"),
    ],
)
def test_a_faulty_table_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        load_project(write("plant.csv", text), complete=False)


@pytest.mark.parametrize("rated", ["installation.vv.quality", CHECKOUT])
def test_an_agreed_rating_that_overrules_the_assessors_has_their_own_result_beside_it(rated):
    evidence = {"observations": {"function_points": 8}, "assessors": {"Kim": {rated: "Low"}, "Lee": {rated: "Low"}}}
    theirs = bbn_sr.assess({"observations": {"function_points": 8, rated: "Low"}}, engine="numpy")
    evidence["observations"]["installation.vv.quality"] = "High"
    (caution,) = (text for text in bbn_sr.assess(evidence, engine="numpy").cautions if "overrule" in text)
    assert f"{theirs.residual_defects.mean:#.3g} residual defects" in caution


def test_a_dossier_names_the_agreed_ratings_among_its_conditions():
    agreed = {"function_points": 3, "installation.vv.quality": "High"}
    claim = bbn_sr.case({"observations": agreed, "assessors": {"Kim": {CHECKOUT: "Low"}}, "goal": 1e-3}).claim
    assert any("overrule the assessors on installation.vv.quality" in text for text in claim.conditions)


@pytest.mark.parametrize("line", ["tests.failures,2", "unfixed_defects,4", "service.defects_found,3"])
def test_bad_news_on_an_assessors_form_is_refused_and_not_lost(write, line):
    write("kim.csv", f"item,value\n{HAZARD},Low\n{line}\n")
    with pytest.raises(InputError, match=r"kim.csv, row 3.*would be lost"):
        bbn_sr.check(write("p.yaml", "observations: {function_points: 8}\nassessors: {Kim: kim.csv}"))


def test_a_forms_notes_are_kept_and_its_other_items_named(write):
    write("kim.csv", f"item,value,note\n{HAZARD},Low,Finding 7\ntests.demands,500,\ntests.failures,0,\ngoal,1e-3,\n")
    path = write("p.yaml", "observations: {function_points: 8}\nassessors: {Kim: kim.csv}")
    assert load_project(path).project.notes == {HAZARD: "Kim: Finding 7"}
    assert "and not tests.demands, tests.failures and goal" in " ".join(bbn_sr.check(path).warnings)
