"""Every command that runs a network takes a method, says which it used, and shows errors only for what was drawn."""

import csv
import json
import re
import shlex

import openpyxl
import pytest

import bbn_sr
from bbn_sr.core.results import Quantity
from bbn_sr.report.precision import quantity_table

SAMPLING = re.compile(r"MC error|Monte Carlo|\bdraws\b")
COMMANDS = {
    "assess": ["assess", "idips-rps", "--goal", "1e-4"],
    "advise": ["advise", "typical"],
    "query": ["query", "sdlc", "--evidence", "idips-rps", "--node", "installation.defects_remaining"],
    "vvqm": ["vvqm", "vvqm-example"],
    "vvqm-a-from": ["vvqm", "vvqm-example", "--a-from", "idips-rps"],
    "export": ["export", "idips-rps", "-o", "event.xml"],
    "fault-size": ["fault-size", "experience.csv"],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "experience.csv").write_text("system,demands,failures\na,5000,1\nb,20000,0\n")


@pytest.mark.parametrize("name", COMMANDS)
def test_a_result_is_exact_by_default_and_says_nothing_of_sampling(cli, name):
    run = cli(*COMMANDS[name], "--engine", "numpy", "--draws", "500")
    text = " ".join(run.out.split())
    assert run.status == 0, run.err
    assert "Method: exact." in text
    assert not SAMPLING.search(text)


@pytest.mark.parametrize("name", COMMANDS)
def test_monte_carlo_can_be_asked_for(cli, name):
    run = cli(*COMMANDS[name], "--engine", "numpy", "--draws", "5000", "--method", "monte-carlo")
    assert "Method: Monte Carlo." in " ".join(run.out.split())


@pytest.mark.parametrize("method", ["exact", "monte-carlo"])
def test_the_provenance_command_reproduces_the_result(cli, method):
    first = bbn_sr.assess("typical", engine="numpy", method=method, draws=2_000).to_dict()
    again = json.loads(cli(*shlex.split(first["provenance"]["command"])[1:], "--json").out)
    assert again["method"] == method
    assert again["pfd"] == first["pfd"]
    assert again["provenance"]["draws"] == 2_000


@pytest.mark.slow
def test_exact_results_keep_their_errors_and_draws_as_numbers():
    results = [
        bbn_sr.vvqm("vvqm-example", engine="numpy"),
        bbn_sr.fault_size("experience.csv", engine="numpy"),
        bbn_sr.export("typical", engine="numpy"),
    ]
    rate, size, event = results
    assert [(result.method, result.provenance.draws) for result in results] == [("exact", 0)] * 3
    assert [part.mc_error for part in (rate.failure_rate, rate.regions, size.fault_size, event.pfd)] == [0] * 4
    assert bbn_sr.assess_many(["typical"], engine="numpy").provenance.draws == 0


@pytest.mark.parametrize(("method", "shown"), [("exact", False), ("monte-carlo", True)])
@pytest.mark.slow
def test_workbooks_and_events_have_errors_only_by_monte_carlo(tmp_path, method, shown):
    given = {"engine": "numpy", "method": method, "draws": 2_000 if shown else None}
    for result in (bbn_sr.assess("typical", **given), bbn_sr.advise("typical", **given)):
        bbn_sr.write_xlsx(result, path := tmp_path / f"{result.view}.xlsx")
        cells = [str(cell) for sheet in openpyxl.load_workbook(path) for row in sheet.values for cell in row]
        assert any(SAMPLING.search(cell) for cell in cells) == shown
    for name in ("event.xml", "event.csv"):
        bbn_sr.export("typical", output=name, **given)
    assert ('name="mc_error" value="0.0"' in (tmp_path / "event.xml").read_text()) != shown  # a key that programs read
    (row,) = csv.DictReader((tmp_path / "event.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["method"], float(row["mc_error"]) > 0) == (method, shown)


def test_a_node_that_was_drawn_beside_an_exact_result_keeps_its_error():
    named = {"count": Quantity(2, 1, 0, 2, 4, 0.0), "cost": Quantity(9, 3, 4, 9, 15, 0.01)}
    table = quantity_table("Numbers", "Node", named, "exact", 100_000)
    assert [table.columns[-1], *(row[-1] for row in table.rows)] == ["MC error", None, 0.01]


def test_a_comparison_names_the_method_of_each_project(cli, write):
    huge = write("huge.yaml", "project: Huge\nobservations: {function_points: 50000}\n")
    text = " ".join(cli("assess", "typical", huge, "--engine", "numpy", "--draws", "2000").out.split())
    assert "Method for Huge: Monte Carlo." in text
    assert ": exact." in text


@pytest.mark.parametrize("words", [["verify"], ["assess", "typical", "--model", "sdlc-published"]], ids=lambda w: w[0])
def test_exact_is_refused_with_the_reason_where_it_cannot_be_had(cli, words):
    run = cli(*words, "--method", "exact", "--engine", "numpy")
    assert run.status == 2
    assert "exact method cannot be used, because" in " ".join(run.err.split())


def test_an_unknown_method_is_refused():
    with pytest.raises(bbn_sr.InputError, match="is not a method"):
        bbn_sr.assess("typical", method="exactly")
