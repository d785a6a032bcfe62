"""Every command says the same about a project: its warnings, and which tables were really used."""

import csv
import html

import openpyxl
import pytest

import bbn_sr
from bbn_sr.report.output import report_html

QUICK = {"engine": "numpy", "draws": 2_000}
TYPICAL = {"observations": {"function_points": 50}}
OWN_SIZE = "source: Our own records\nentries:\n  Fault_Size: 1e-7\n"
DENSITY = "installation.defect_density/Medium"
GENERIC, PUBLISHED = "fault size is generic", "NUREG/CR-7233 (Chu"
ANSWERS = "expert,question,p05,p50,p95\n" + "".join(f"E{n},{DENSITY},0.1,0.2{n},0.4\n" for n in range(4))
ROLES = """
nodes:
  care: {role: QUALITY, states: [Good, Poor], table: [0.5, 0.5]}
  check: {role: %s, states: [Good, Poor], given: [care], table: {Good: [0.9, 0.1], Poor: [0.3, 0.7]}}
  density: {given: [care], table: {Good: 1, Poor: 3}}
  left: {poisson: {mean: density}}
  size: {support: probability, table: 1e-4}
outputs: {residual_defects: left, fault_size: size}
"""


def report(result):
    return html.unescape(report_html(result))


@pytest.mark.slow
def test_a_report_describes_the_tables_that_were_really_used(write):
    shipped = report(bbn_sr.assess(TYPICAL, **QUICK))
    assert GENERIC in shipped and "The tables come from networks/sdlc-tables.yaml" in shipped and PUBLISHED in shipped
    own = write("own.yaml", OWN_SIZE)
    for command in (bbn_sr.assess, bbn_sr.advise):
        text = report(command(TYPICAL, tables=own, **QUICK))
        assert GENERIC not in text and "All entries of the tables but fault_size come from networks/" in text
        assert f"The entry for fault_size comes from {own}. Our own records." in text


@pytest.mark.slow
def test_the_fault_size_is_not_called_generic_where_the_evidence_or_an_extension_gives_it(write):
    given = report(bbn_sr.assess({"observations": {"function_points": 50, "fault_size": 1e-7}}, **QUICK))
    assert GENERIC not in given and "fault_size comes from the evidence" in given
    write("own.yaml", OWN_SIZE)
    extended = report(bbn_sr.assess(TYPICAL, model=write("m.yaml", "extends: sdlc\ntables: own.yaml"), **QUICK))
    assert GENERIC not in extended and "Our own records" in extended


@pytest.mark.slow
def test_every_command_with_tables_says_which_entries_came_from_which_file(cli, write, tmp_path):
    first, last = write("first.yaml", f"entries: {{fault_size: 1e-3, {DENSITY}: 0.2}}"), write("last.yaml", OWN_SIZE)
    quick = ("--engine", "numpy", "--draws", 2_000)
    for command in (
        ("assess", "typical", *quick, "--xlsx", tmp_path / "r.xlsx"),
        ("advise", "typical", *quick),
        ("export", "typical", "-o", tmp_path / "e.csv", *quick),
        ("sensitivity", write("answers.csv", ANSWERS.replace("/Medium", "/Low")), "typical", *quick),
        ("query", "sdlc", "--node", "fault_size", *quick),
        ("convert", "sdlc", tmp_path / "m.bug", "--evidence", "typical"),
        ("update", "illustrative-reference", "-o", tmp_path / "u.yaml"),
        ("check", "typical"),
    ):
        result = cli(*command, "--tables", first, "--tables", last, "--json").json
        assert result["tables_replaced"] == {"fault_size": str(last), DENSITY: str(first)}, command
    assert ("fault_size", str(last)) in openpyxl.load_workbook(tmp_path / "r.xlsx")["Entries replaced"].values
    (event,) = csv.DictReader((tmp_path / "e.csv").read_text().splitlines())
    assert f"fault_size from {last}" in event["tables_replaced"]
    assert "replaces the model's entry for fault_size" in " ".join((tmp_path / "m.bug").read_text().split("\n# "))
    assert (
        "replaces the model's entry for fault_size"
        in cli("assess", "typical", "idips-rps", *quick, "--tables", last).out
    )
    assert "tables_replaced" not in cli("check", "typical", "--json").json


def test_sensitivity_credits_an_answered_question_to_the_answers_and_not_to_a_tables_file(write):
    tables = write("t.yaml", f"entries: {{fault_size: 1e-3, {DENSITY}: 0.2}}")
    result = bbn_sr.sensitivity(write("answers.csv", ANSWERS), TYPICAL, tables=tables, **QUICK)
    assert result.tables_replaced == {"fault_size": str(tables)}
    assert f"The entry for {DENSITY} comes from the fit of the experts' answers." in report(result)


@pytest.mark.slow
def test_every_command_gives_the_warnings_of_the_project(write, tmp_path):
    evidence = write(
        "p.yaml",
        "notice: Invented.\nobservations: {function_points: 50, fault_size: 1e-4}\ntests: {demands: 900, failures: 1}",
    )
    tables = write("t.yaml", "notice: About a fault size that is not used.\nentries: {fault_size: 1e-7}")
    for result in (
        bbn_sr.assess(evidence, tables=tables, **QUICK),
        bbn_sr.advise(evidence, tables=tables, **QUICK),
        bbn_sr.export(evidence, tables=tables, **QUICK),
        bbn_sr.sensitivity(write("answers.csv", ANSWERS), evidence, tables=tables, **QUICK),
        bbn_sr.convert("sdlc", tmp_path / "m.bug", evidence=evidence, tables=tables),
        bbn_sr.check(evidence, tables=tables),
    ):
        for start in ("Invented.", "A test failed", "The evidence gives fault_size", "The result rests on 900 tests"):
            assert sum(warning.startswith(start) for warning in result.warnings) == 1, (result.view, start)
        assert "About a fault size that is not used." not in result.warnings


@pytest.mark.parametrize("role", ["Rating", "RATING", "rating"])
def test_a_role_is_known_in_any_letter_case(write, role):
    model, evidence = write("m.yaml", ROLES % role), {"observations": {"check": "Poor"}}
    result = bbn_sr.assess(evidence, model=model, **QUICK)
    assert (result.attributes.rated, result.attributes.total) == (1, 1)
    assert bbn_sr.advise(evidence, model=model, **QUICK).changes[0].node == "check"
    assert bbn_sr.check(model).warnings == ()


def test_another_word_for_a_role_is_named_and_the_network_still_opens(write):
    model = write("m.yaml", ROLES % "ratings")
    query = bbn_sr.query(model, observe={"check": "Poor"}, node="care", **QUICK)
    assert query.nodes["care"].probabilities["Poor"] == pytest.approx(0.7 / 0.8)
    for result in (query, bbn_sr.check(model), bbn_sr.assess({}, model=model, **QUICK)):
        (warning,) = (text for text in result.warnings if "is not a role" in text)
        assert '"ratings"' in warning and "line 4" in warning and 'Did you mean "rating"?' in warning
