"""A dossier's one verdict, its conditions, and the files that go with it."""

import json
import re
from xml.etree.ElementTree import fromstring

import pytest
from pytest import approx

import bbn_sr
from bbn_sr.core.errors import InputError
from bbn_sr.report.describe import describe
from bbn_sr.report.document import show_against
from bbn_sr.tools.dossier.archive import sha256
from tests.support import FAULTS
from tests.tools.test_dossier import contents

SMALL = {"observations": {"function_points": 5}, "goal": 1e-4}
QUICK = {"draws": 2000}
ONE_PROGRAM = "programs: {p: {evidence: e.yaml}}\nchannels: {A: p, B: p}\nfails: {all: [A, B]}\n"


def names(result):
    return [text.partition(": ")[0] for text in result.claim.conditions]


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    path = tmp_path_factory.mktemp("platform") / "d.zip"
    return bbn_sr.case(FAULTS / "case-platform.yaml", output=path, **QUICK), contents(path)


@pytest.mark.slow
def test_a_function_that_misses_its_goal_fails_the_claim_in_the_first_sentence(platform):
    result, files = platform
    stored = json.loads(files["results.json"])
    assert (stored["claim"]["met"], stored["met"]) == (False, True)
    assert re.match(r"The claim is not met: [^.]* the protection function", describe(result).conclusion[0])
    assert describe(result).cover.figures[0].value == approx(4e-3, rel=1e-3)
    assert fromstring(files["tree.xml"]).find("define-fault-tree") is not None
    (condition,) = (text for text in result.claim.conditions if text.startswith("The function"))
    assert "without hardware" in condition and "independently, its mean PFD is higher: 4.01e-3" in condition


def test_a_second_event_stands_at_the_claim_limit(platform):
    events = fromstring(platform[1]["event.xml"]).findall(".//define-basic-event")
    assert [event.get("name") for event in events] == ["SoftwareFailure", "SoftwareFailure-at-limit"]
    assert float(events[1].find("float").get("value")) == 1e-4


def test_the_report_has_the_limits_and_what_is_not_given_and_cites_no_page_outside_the_zip(platform):
    report, annex = (platform[1][name].decode() for name in ("report.html", "annex.html"))
    first_page = report[: report.index('id="contents"')]
    assert all(words in first_page for words in ("36%", "78%", "19%", "never tested against failures in service"))
    assert "<dt>Checksum</dt><dd>not given</dd>" in first_page
    assert "Signature" in report
    assert not re.search(r"\w\.md\b", report + annex)


def test_what_is_signed_is_on_the_first_page_and_a_function_may_have_its_own_goal(write):
    tests = {"demands": 9000, "failures": 0, "build": "2.1", "oracle": "Report 8"}
    write("e.yaml", json.dumps(SMALL | {"software": {"version": "2.1", "checksum": "9f2c"}, "tests": tests}))
    write("s.yaml", ONE_PROGRAM)
    write("report.pdf", b"%PDF-1.4 \0")
    text = "evidence: e.yaml\ndate: 2026-03-01\nattachments: [report.pdf]\nsystem: {file: s.yaml, goal: 1e-7}"
    result = bbn_sr.case(write("case.yaml", text), **QUICK)
    facts = dict(describe(result).cover.facts)
    shown = [facts[name] for name in ("Version", "Checksum", "Date", "Test oracle", "Test profile")]
    assert shown == ["2.1", "9f2c", "2026-03-01", "Report 8", "not given"]
    assert result.attachments == {"report.pdf": sha256(b"%PDF-1.4 \0")}
    assert [(goal.goal, goal.met) for goal in result.claim.goals.values()] == [(1e-4, True), (1e-7, False)]


@pytest.mark.parametrize("line", ["system: {file: trip-system, goal: 2}", "growth: {file: park-2013, leave_out: x}"])
def test_a_wrong_option_of_a_part_is_named_with_its_line(write, line):
    with pytest.raises(InputError, match="line 2"):
        bbn_sr.case(write("case.yaml", f"evidence: typical\n{line}"))


def test_an_assumption_holds_for_every_part(write):
    write("e.yaml", json.dumps(SMALL))
    write("s.yaml", ONE_PROGRAM)
    write("a.csv", "expert,question,p05,p50,p95\nA,test.defect_density/Medium,0.1,0.4,0.9\n")
    case = write("case.yaml", "evidence: e.yaml\nsystem: s.yaml\nanswers: a.csv\nfit: {family: conjugate}")
    result = bbn_sr.case(case, assume="fault_size_factor=10", **QUICK)
    assert result.assess.assumed == {"fault_size_factor": 10}
    assert [result.system.pfd.mean, result.sensitivity.base.pfd.mean] == approx([result.assess.pfd.mean] * 2, rel=0.01)


def test_the_total_of_orcas_is_not_compared_with_the_pfd(write):
    write("e.yaml", json.dumps(SMALL))
    case = write("case.yaml", "evidence: e.yaml\norcas: {file: orcas-case-study, unit: demand, effort: 100}")
    result = bbn_sr.case(case, **QUICK)
    (table,) = next(part.tables for part in describe(result).sections if part.title == "The other lines of evidence")
    assert [row[0] for row in table.rows if row[1] == "ORCAS"] == ["Failures per demand, in all testing"]
    assert "Other evidence" not in names(result)


def test_tests_that_a_changed_revision_keeps_are_questioned(write):
    tested = {"goal": 1e-4, "tests": {"demands": 20000, "failures": 0}}
    old = write("a.yaml", json.dumps(tested | {"observations": {"function_points": 15}}))
    new = write("b.yaml", json.dumps(tested | {"observations": {"function_points": 18}}))
    untested = bbn_sr.assess({"observations": {"function_points": 18}}, goal=1e-4, engine="numpy").plan.confidence_now
    result = bbn_sr.case(write("case.yaml", "evidence: b.yaml\nprevious: a.yaml"), **QUICK)
    assert "tests run again?" in result.diff.cautions[0] and f"{untested:.1%}" in result.diff.cautions[0]
    assert result.claim.without_choice["old_tests"]["program"].confidence_now == approx(untested)
    assert result.claim.verdict.startswith("The claim is met only with tests that may not have been run again")
    rerun = json.loads(new.read_text()) | {"tests": tested["tests"] | {"build": "B"}}
    earlier = json.loads(old.read_text()) | {"software": {"version": "A"}}
    assert not any(
        "run again" in text for text in bbn_sr.diff(earlier, rerun | {"software": {"version": "B"}}).cautions
    )


@pytest.mark.parametrize(
    ("choice", "name", "kinder"),
    [
        ("assume.fault_size_factor", "Kind assumption", {"assume": {"fault_size_factor": 0.01}}),
        ("own_values", "Own values", {"observations": {"function_points": 20, "fault_size": 1e-7}}),
    ],
)
def test_a_kinder_choice_stands_beside_the_result_without_it(choice, name, kinder):
    plain = {"observations": {"function_points": 20}, "goal": 1e-4}
    result = bbn_sr.case(plain | kinder, **QUICK)
    expected = bbn_sr.assess(plain, engine="numpy").plan.confidence_now
    assert result.claim.without_choice[choice]["program"].confidence_now == approx(expected)
    assert result.claim.verdict.startswith("The claim is met only with") and name in names(result)


def test_entries_of_a_model_of_ones_own_are_a_condition(platform, write):
    write("kind.yaml", "entries: {fault_size: 1e-7}")
    result = bbn_sr.case(SMALL, model=write("ours.yaml", "extends: sdlc\ntables: kind.yaml"), **QUICK)
    assert result.claim.conditions[0].startswith("Own model: The authors' own model gives the entries for fault_size.")
    assert "Own model" not in names(platform[0])


def test_credit_and_an_earlier_parts_failure_are_conditions():
    earlier = {
        "project": "Platform",
        "observations": {"function_points": 20},
        "tests": {"demands": 90000, "failures": 1},
    }
    result = bbn_sr.case(SMALL | {"builds_on": [{"evidence": earlier, "credit": 0.5}]}, **QUICK)
    assert result.claim.conditions[0] == (
        "Failed tests: 1 of the 90,000 tests of Platform failed. "
        "The software that failed needs mending, and then tests of its own."
    )
    assert result.claim.conditions[1].startswith("Credit: A credit of 0.5 is claimed for the 90,000 demands")


def test_the_first_page_has_the_earlier_parts_and_what_is_not_given_of_their_tests():
    tests = {"demands": 60000, "failures": 0, "oracle": "Report 2"}
    earlier = {"project": "Platform", "observations": {"function_points": 3}, "tests": tests}
    cover = describe(bbn_sr.case(SMALL | {"builds_on": [{"evidence": earlier, "credit": 0.8}]}, **QUICK)).cover
    assert dict(cover.facts)["Parts, by size"] == "8 in all: the new work (5) and Platform (3)"
    assert "For Platform, no version, test build or test profile is given." in str(cover.conditions[0])
    assert "subject to the conditions" in cover.figures[0].note


def test_the_phase_that_lost_the_largest_share_of_its_rows_is_named(write):
    rows = ["FAT,Fixed"] * 3 + ["FAT,Duplicate"] * 3 + ["Site,Fixed"] + ["Site,Duplicate"] * 2
    write("log.csv", "\n".join(["Found,Resolution", *rows]))
    log = {"file": "log.csv", "found_in": "Found", "phases": {"test": ["FAT"], "installation": ["Site"]}}
    evidence = SMALL | {"anomalies": log | {"leave_out": {"Resolution": ["Duplicate"]}}}
    result = bbn_sr.case(write("e.yaml", json.dumps(evidence)), **QUICK)
    assert "The largest share is lost from installation: 2 of 3." in result.claim.conditions[0]


@pytest.mark.parametrize(
    ("notes", "said"),
    [({}, "records no reason for it."), ({"assume.fault_size_factor": "Report 9"}, 'reason given is "Report 9".')],
)
def test_a_kind_assumption_has_its_reason_and_the_figure_and_the_cases_own_to_it(notes, said):
    evidence = SMALL | {"goal": 1e-6, "assume": {"fault_size_factor": 0.001}, "notes": notes}
    result = bbn_sr.case(evidence, **QUICK)
    conditions = dict(text.split(": ", 1) for text in result.claim.conditions)
    assert said in conditions["Kind assumption"]
    assert "keeps the kinder choices above" in conditions["Cases in which it fails"]
    assert conditions["Cases in which it fails"].endswith("replaces that value.")
    document = describe(result)
    assert "the claim needs what the verdict names" in document.cover.figures[0].note
    rests_on = next(part for part in document.sections if part.title == "What it rests on")
    assert "Of the challenges, one weighs most" in rests_on.conclusion[0]


def test_a_confidence_that_falls_short_is_never_shown_as_the_one_wanted():
    assert [show_against(value, 0.95) for value in (0.94996, 0.943, 0.9502)] == ["94.996%", "94.3%", "95.0%"]


def test_the_first_page_says_how_many_questions_the_panel_answered(write):
    write("e.yaml", json.dumps(SMALL))
    rows = [f"{expert},test.defect_density/Medium,0.1,0.4,0.9" for expert in "ABC"]
    write("a.csv", "\n".join(["expert,question,p05,p50,p95", *rows]))
    text = "evidence: e.yaml\nanswers: a.csv\nfit: {family: conjugate, exclude: [C], reason: Late}"
    result = bbn_sr.case(write("case.yaml", text), **QUICK)
    assert "These tables answer 1 of the model's" in result.claim.conditions[0]
