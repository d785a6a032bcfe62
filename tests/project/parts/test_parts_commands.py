"""Every command that takes evidence honours the parts, or refuses them with the reason."""

import zipfile

import pytest

import bbn_sr
from bbn_sr.core.errors import InputError
from bbn_sr.report.describe import describe
from tests.project.records.example import LOG, anomalies
from tests.support import ROOT

OLD = {"project": "Old", "observations": {"size": 7, "found": 2}, "tests": {"demands": 500, "failures": 0}}


def built_on(old=OLD, credit=0.5, **more):
    earlier = {"evidence": old, "credit": credit, "reason": "Half are alike"}
    return {"project": "New", "observations": {"size": 2, "review": "Low"}, "builds_on": [earlier]} | more


def pfd(evidence, small, **options):
    return bbn_sr.assess(evidence, **small, **options).pfd.mean


def test_claimed_credit_has_its_reason_and_the_result_without_it_in_every_output(small, tmp_path):
    result = bbn_sr.assess(built_on(), goal=0.01, **small)
    assert result.without_credit.mean_pfd == pytest.approx(pfd(built_on(credit=0), small), rel=1e-9)
    assert [part["project"] for part in result.to_dict()["parts"]] == ["New", "Old"]
    assert sum(part.residual_defects.mean for part in result.parts) == pytest.approx(result.residual_defects.mean)
    bbn_sr.export(built_on(), output=tmp_path / "event.xml", **small)
    texts = [" ".join(item.cautions) for item in (result, bbn_sr.advise(built_on(), **small))]
    for text in (*texts, (tmp_path / "event.xml").read_text("utf-8")):
        assert "Half are alike" in text and "count as 250 tests" in text and "Without any such credit" in text
    assert bbn_sr.assess(built_on(credit=0), **small).without_credit is None


def test_one_failure_in_many_uncredited_demands_is_no_good_news(small):
    def after(demands):
        return bbn_sr.assess(built_on(OLD | {"tests": {"demands": demands, "failures": 1}}, credit=0), **small)

    untested = pfd(built_on(credit=0), small)
    assert after(200_000).pfd.mean == pytest.approx(untested)
    assert "They are left out" in " ".join(after(200_000).cautions)
    assert after(10).pfd.mean > untested
    assert "counted in full" in " ".join(after(10).cautions)


def test_failed_tests_of_another_build_are_read_in_the_same_two_ways(small):
    def tested(demands, build):
        tests = {"demands": demands, "failures": 1, "build": build}
        return {"observations": {"size": 7}, "software": {"version": "2"}, "tests": tests}

    assert pfd(tested(10, "1"), small) == pytest.approx(pfd(tested(10, "2"), small), rel=1e-6)
    assert pfd(tested(200_000, "1"), small) == pytest.approx(pfd({"observations": {"size": 7}}, small), rel=1e-6)


def test_a_part_keeps_its_own_assumptions_and_a_flag_never_makes_them_kinder(small):
    def defects(of_part, of_whole=None, flag=None):
        evidence = built_on(OLD | {"assume": of_part}, credit=0, assume=of_whole)
        return bbn_sr.assess(evidence, assume=flag, **small).parts[1].residual_defects.mean

    plain = defects({})
    for chance, given in [
        (0.2, ({}, {"repairs": 0.2})),
        (0.1, ({"repairs": 0.1}, {"repairs": 0.2})),
        (0.2, ({"repairs": 0.1}, {}, {"repairs": 0.2})),
        (0.3, ({"repairs": 0.3}, {}, {"repairs": 0.2})),
    ]:
        assert defects(*given) == pytest.approx(plain + 2 * chance)  # it repaired 2 defects
    kinder = bbn_sr.assess(built_on(OLD | {"assume": {"fault_size_factor": 0.1}}), **small)
    assert any("assumed for fault_size_factor in Old gives a kinder result" in text for text in kinder.cautions)


def test_a_border_of_complexity_is_judged_by_the_size_of_the_whole(small):
    (warning,) = [text for text in bbn_sr.assess(built_on(), **small).warnings if "border" in text]
    across = bbn_sr.assess(built_on() | {"observations": {"size": 3, "review": "Low"}}, **small)
    assert "size is 9 with the earlier software" in warning
    assert f"{across.residual_defects.mean:.3g} residual defects" in warning
    assert across.nodes["complexity"].probabilities["High"] == 1


def test_a_challenge_reaches_a_part_that_assumes_less_and_stress_drops_the_credit(small):
    evidence = built_on(OLD | {"assume": {"repairs": 0.1}}, assume={"repairs": 0.5})
    result = bbn_sr.stress(evidence, **small)
    challenged = built_on(OLD | {"assume": {"repairs": 0.2}}, assume={"repairs": 0.5})
    assert result.assumptions["repairs"].mean_pfd == pytest.approx(pfd(challenged, small))
    assert result.without["credit"].mean_pfd == pytest.approx(result.assessment.without_credit.mean_pfd)


@pytest.mark.parametrize("failures", [0, 2])
def test_advice_gives_what_assess_gives_for_the_whole(small, failures):
    evidence = built_on(tests={"demands": 100, "failures": failures})
    advice = bbn_sr.advise(evidence, **small)
    (change,) = [item for item in advice.changes if item.node == "review"]
    after = bbn_sr.assess(evidence | {"observations": {"size": 2, "review": "High"}}, **small)
    assert (change.pfd.mean, change.residual_defects.mean) == pytest.approx(
        (after.pfd.mean, after.residual_defects.mean)
    )
    says_elsewhere = "Most of the risk lies in the earlier software" in " ".join(describe(advice).conclusion)
    assert says_elsewhere == (failures == 0)  # failures point to the part that has run fewer clean tests


def test_diff_lists_the_changes_within_a_part_and_to_its_credit(small):
    new = built_on(OLD | {"observations": {"size": 7, "found": 5}}, credit=1, software={"version": "3"})
    changes = {item.item: item for item in bbn_sr.diff(built_on(), new, **small).changes}
    assert set(changes) == {"builds_on.Old.found", "builds_on.Old.credit", "software.version"}
    assert changes["builds_on.Old.credit"].outcome.mean_pfd == pytest.approx(pfd(built_on(credit=1), small))
    assert "builds_on.Old" in [item.item for item in bbn_sr.diff(OLD, built_on(), **small).changes]


@pytest.fixture
def files(write):
    write("old.yaml", "project: Old\nobservations: {function_points: 9}\ntests: {demands: 900, failures: 0}")
    new = "observations: {function_points: %d}\nbuilds_on: [{evidence: old.yaml, credit: 0.5}]"
    write("other.yaml", new % 3)
    return write("new.yaml", new % 2)


def test_programs_of_a_system_that_share_a_part_are_named_as_not_diverse(files, write):
    text = "programs: {one: {evidence: new.yaml}, two: {evidence: other.yaml}}\nchannels: {A: one, B: two}\n"
    result = bbn_sr.system(
        write("system.yaml", text + "overlap: 0.1\nfails: {at_least: 2, of: [A, B]}"), engine="numpy"
    )
    assert "one and two are not diverse: they share Old" in result.cautions[0]
    assert any(text.startswith("With no credit for any earlier demands") for text in result.cautions)
    assert result.programs["one"].pfd.mean == bbn_sr.assess(files, engine="numpy").pfd.mean


def test_a_dossier_stores_the_parts_and_reproduces_without_them(write, small):
    old = write("old.yaml", "observations: {size: 4}\ntests: {demands: 90, failures: 0}")
    new = write("new.yaml", "observations: {size: 2}\nbuilds_on: [{evidence: old.yaml, credit: 0.5}]")
    dossier = new.with_name("case.zip")
    bbn_sr.case(new, output=dossier, **small)
    old.unlink()
    with zipfile.ZipFile(dossier) as archive:
        assert "inputs/old.yaml" in archive.namelist()
        assert "A credit of 0.5" in archive.read("report.html").decode()
    assert bbn_sr.reproduce(dossier).reproduced


def test_tables_and_the_whole_panel_reach_every_part(files, tmp_path):
    answers, options = ROOT / "tests/faults/answers-two-camps.csv", {"family": "conjugate", "expert_shape": "conjugate"}
    everyone, some = tmp_path / "everyone.yaml", tmp_path / "some.yaml"
    bbn_sr.fit(answers, output=everyone, **options)
    bbn_sr.fit(answers, output=some, exclude=["F", "G"], reason="Another kind of software", **options)
    whole, without = (bbn_sr.assess(files, tables=tables, engine="numpy") for tables in (everyone, some))
    assert without.parts[1].mean_pfd != pytest.approx(whole.parts[1].mean_pfd, rel=0.01)
    assert without.whole_panel.pfd.mean == pytest.approx(whole.pfd.mean, rel=1e-6)
    study = bbn_sr.sensitivity(answers, files, exclude=["F", "G"], **options)
    assert (study.base.pfd.mean, study.excluded.pfd.mean) == pytest.approx((whole.pfd.mean, without.pfd.mean), rel=1e-4)


def test_a_part_may_have_a_log_assessors_and_a_converted_size(write):
    old = {"project": "Old", "anomalies": anomalies(write("tracker.csv", LOG))}
    old |= {"size": {"count": 500, "unit": "lines", "per_function_point": [80, 120]}}
    old |= {"assessors": {name: {"design.vv.quality": name} for name in ("High", "Low")}}
    alone = bbn_sr.assess(old, engine="numpy")
    whole = bbn_sr.assess({"observations": {"function_points": 2}, "builds_on": [{"evidence": old}]}, engine="numpy")
    assert whole.parts[1].mean_pfd == pytest.approx(alone.pfd.mean, rel=1e-6)
    assert any(text.startswith("Old: The size was converted") for text in whole.warnings)
    assert any("With every row that has a phase" in text for text in whole.cautions)


def test_check_names_the_parts(files):
    assert bbn_sr.check(files).summary.endswith("It builds on Old.")


_REFERENCE = "sources: [{id: one, kind: project, evidence: new.yaml, reports: {design: 3}}]"
REFUSING = {
    "query": lambda new: bbn_sr.query("sdlc", evidence=new),
    "convert": lambda new: bbn_sr.convert("sdlc", new.with_name("model.bug"), evidence=new),
    "fault-size": lambda new: bbn_sr.fault_size("synthetic-experience", typical=new),
    "growth": lambda new: bbn_sr.growth("park-2013", bayes=True, prior_evidence=new, engine="numpy"),
    "vvqm": lambda new: bbn_sr.vvqm("vvqm-example", a_from=new),
    "template": lambda new: bbn_sr.template("answers", new.with_name("form.csv"), top=3, for_=new),
    "calibrate": lambda new: bbn_sr.calibrate(_beside(new, "project,evidence\nOne,new.yaml\n")),
    "update": lambda new: bbn_sr.update(_beside(new, _REFERENCE, "reference.yaml")),
}


def _beside(file, text, name="portfolio.csv"):
    file.with_name(name).write_text(text, "utf-8")
    return file.with_name(name)


@pytest.mark.parametrize("command", REFUSING)
def test_a_command_for_one_network_refuses_the_parts(files, command):
    with pytest.raises(InputError, match=r"builds? on earlier software"):
        REFUSING[command](files)
