import csv
import hashlib
import json
import os
import subprocess
import sys
from importlib.metadata import version

import pytest

import bbn_sr
from bbn_sr.cli import PGMPY_TRIED
from bbn_sr.tools.verify.papers.life_cycle import PUBLISHED
from tests.support import REFERENCES, ROOT, needs_pgmpy

QUICK = ("--engine", "numpy", "--draws", 2000)


def test_the_json_has_the_keys_of_the_contract_and_equals_the_api(cli):
    result = cli("assess", "idips-rps", "--goal", 1e-4, "--confidence", 0.9, "--json", *QUICK).json
    assert result == bbn_sr.assess("idips-rps", goal=1e-4, confidence=0.9, engine="numpy", draws=2000).to_dict()
    assert {"mean", "sd", "p05", "p50", "p95", "p_zero"} <= result["residual_defects"].keys()
    assert {"confidence_now", "tests_needed"} <= result["plan"].keys()
    assert result["nodes"]["design.vv.hazard_analysis"]["probabilities"] == {"High": 0, "Medium": 0, "Low": 1}
    inputs = result["provenance"]["inputs"]
    assert len(inputs) == 6
    assert all(hashlib.sha256((ROOT / name).read_bytes()).hexdigest() == digest for name, digest in inputs.items())


def test_the_recorded_command_reproduces_the_result(cli):
    result = cli("assess", "typical", "--seed", 7, "--json", *QUICK).json
    assert cli(*result["provenance"]["command"].split()[1:], "--json").json == result


def test_the_pfd_comes_first_and_users_text_is_not_obeyed(cli, write):
    path = write("p.yaml", 'project: "[red]x[/red]\\e[2J"\nobservations: {function_points: 50}')
    lines = cli("assess", path, *QUICK).out.splitlines()
    assert lines[0] == "Assessment of [red]x[/red]\\x1b[2J"
    assert "PFD" in lines[1]
    assert any("0 of 125 attributes rated" in line for line in lines)


def test_a_bad_file_does_not_cost_the_others_their_results(cli, write):
    bad = write("bad.csv", "item,value\nfunction_points,lots")
    run = cli("assess", "typical", bad, "absent.csv", "idips-rps", "--json", *QUICK)
    assert run.status == 2
    assert [item["project"] for item in json.loads(run.out)] == ["Typical protection software", "IDiPS-RPS"]
    assert "bad.csv, row 2" in run.err
    assert "absent.csv" in run.err
    assert "IDiPS-RPS" in cli("assess", "typical", bad, "idips-rps", *QUICK).out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--draws", 10**7 + 1], "limit of 10,000,000"),
        (["--seed", -1], "0 or more"),
        (["--engine", "nunpy"], 'Did you mean "numpy"'),
        (["--goal", 1e-4, "--confidence", 95], "For 95%, write 0.95"),
        (["--confidence", 0.9], "needs a goal"),
        (["--model", "typical"], "holds evidence, not a network"),
    ],
)
def test_a_bad_option_gives_status_2_and_no_output(cli, options, message):
    run = cli("assess", "typical", "--json", *options)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_impossible_evidence_names_both_items(cli, write):
    run = cli("assess", write("p.yaml", "observations:\n  function_points: 50\n  complexity: High"))
    assert run.status == 2
    assert "p.yaml, line 3: The evidence is impossible" in run.err
    assert "function_points = 50 and complexity = High" in run.err


def in_new_process(*arguments, **environment):
    command = [sys.executable, "-X", "importtime", "-m", "bbn_sr", *map(str, arguments)]
    run = subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)
    return run, {line.split("|")[-1].strip() for line in run.stderr.decode("latin-1").splitlines()}


def test_help_and_input_errors_import_no_heavy_library(write):
    run, imported = in_new_process("--help")
    assert run.returncode == 0
    assert imported.isdisjoint({"numpy", "pgmpy"})
    run, imported = in_new_process("assess", write("p.yaml", "observations: {function_points: 50, complexity: High}"))
    assert run.returncode == 2
    assert imported.isdisjoint({"pgmpy", "pandas", "scipy.stats"})


def test_an_option_takes_numbers_as_files_do(cli):
    assert cli("demands", "--goal", "0,0001", "--confidence", "95%", "--json").json["tests_needed"] == 29_956
    run = cli("assess", "typical", "--draws", "many")
    assert run.status == 2
    assert '"many" is not a number' in run.err


def test_a_console_that_is_not_utf_8_gets_the_result(write):
    path = write("p.yaml", "project: 원자로\nobservations: {function_points: 50}")
    run, imported = in_new_process("assess", path, *QUICK, PYTHONIOENCODING="cp1252")
    assert run.returncode == 0
    assert b"Residual defects" in run.stdout
    assert imported.isdisjoint({"pgmpy", "pandas", "matplotlib", "networkx", "scipy.stats"})


@needs_pgmpy
@pytest.mark.slow
def test_the_command_uses_pgmpy_without_importing_its_estimators():
    run, imported = in_new_process("assess", "idips-rps", "--json")
    assert json.loads(run.stdout)["pfd"]["mean"] == pytest.approx(9.2768e-4, rel=1e-4)
    assert "pgmpy.inference.ExactInference" in imported
    assert imported.isdisjoint({"sklearn", "statsmodels"}) or version("pgmpy") != PGMPY_TRIED


def test_verify_reproduces_every_published_figure(cli):
    result = cli("verify", "--json").json
    assert result["passed"]
    assert sum(check["source"] == "Kang et al. 2017" for check in result["checks"]) >= 66
    # Published: 68 of the five-phase model, 11 of Park and Jang, and 10 of Chen et al.
    assert result["counts"] == {"published": 89, "derived": 9, "hand_calculation": 5}
    assert not any("fall of the" in check["figure"] or "expert's" in check["case"] for check in result["checks"])


def test_verify_fails_on_a_wrong_table(cli, write):
    slip = write("slip.yaml", "entries: {test.detection_previous/Medium/Medium/Low: {beta: {a: 50.221, b: 2.1903}}}")
    run = cli("verify", "--tables", slip, "--draws", 50_000, "--engine", "numpy")
    assert run.status == 1
    assert any("test.detection_previous, mean" in line and "MISMATCH" in line for line in run.out.splitlines())


def test_verify_holds_every_row_of_the_published_tables():
    rows = csv.DictReader((REFERENCES / "published_results.csv").read_text().splitlines())
    ours = {(case, node): figures for case, (_, nodes) in PUBLISHED.items() for node, figures in nodes.items()}
    assert ours == {(row["case"], row["node"]): (float(row["mean"]), float(row["sd"])) for row in rows}


def test_models_lists_the_library(cli):
    result = cli("models", "--json").json
    assert [model["name"] for model in result["models"]] == ["sdlc", "sdlc-published", "vvqm"]
    assert len(result["examples"]) == 12


def test_without_pgmpy_our_own_engine_stands_in_and_the_provenance_says_so(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pgmpy", None)  # which is how Python marks a module that cannot be imported
    result = cli("assess", "idips-rps", "--json").json
    assert result["residual_defects"]["mean"] == pytest.approx(9.858, abs=1e-3)
    assert (result["provenance"]["engine"], result["provenance"]["versions"]["pgmpy"]) == ("numpy", "not installed")
