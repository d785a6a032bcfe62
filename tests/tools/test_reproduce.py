"""`reproduce` on another machine, after another zip program, and on dossiers of release 1.1."""

import json
import os
import subprocess
import sys
import zipfile

import pytest

import bbn_sr
from bbn_sr.tools.dossier.archive import unpack
from bbn_sr.tools.dossier.reproduce_view import tolerance_table
from bbn_sr.tools.dossier.reproduction import ResultsCheck
from tests.support import ROOT, reproduced
from tests.tools.test_dossier import contents, zipped

EARLIER = ROOT / "tests" / "stored" / "release-1.1"
FILES = {
    "Prüfung.yaml": "goal: 1e-9\nobservations: {function_points: 3}\n",
    "a.csv": "expert,question,p05,p50,p95\nA,test.defect_density/Medium,0.1,0.4,0.9\n",
    "s.yaml": "programs: {p: {evidence: Prüfung.yaml}, q: {pfd: 4e-3}}\nchannels: {A: p, B: q}\noverlap: 1\n"
    "fails: {any: [A, B]}\n",
    "case.yaml": "evidence: Prüfung.yaml\nanswers: a.csv\nsystem: s.yaml\n",
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    home = tmp_path_factory.mktemp("made")
    for name, text in FILES.items():
        (home / name).write_text(text, encoding="utf-8")
    bbn_sr.case(home / "case.yaml", output=home / "d.zip", draws=2000)
    return home / "d.zip"


@pytest.mark.slow
def test_it_reproduces_with_the_vector_instructions_turned_down(made):
    older = {"NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR", "OPENBLAS_CORETYPE": "Nehalem"}
    command = [sys.executable, "-m", "bbn_sr", "reproduce", made, "--json"]
    run = subprocess.run(command, env=os.environ | older, cwd=ROOT, capture_output=True, check=False)
    result = json.loads(run.stdout)
    assert (result["differences"], result["words_checked"]) == ([], True)


@pytest.mark.parametrize("machine", [None, "Windows AMD64"])
def test_every_file_that_it_made_is_checked_whatever_its_hash_says(made, tmp_path, machine):
    files = contents(made)
    edits = {
        "event.xml": (b'<float value="', b'<float value="1'),
        "tree.xml": (b'<float value="0.004"', b'<float value="0.0004"'),
        "fitted-tables.yaml": (b"shape: ", b"shape: 1"),
        "annex.html": (b"<td>3</td>", b"<td>4</td>"),
        "report.html": (b"is not met", b"is met"),
    }
    for name, (old, new) in edits.items():
        assert old in files[name], name
        files[name] = files[name].replace(old, new, 1)
    if machine:
        files["manifest.json"] = json.dumps(json.loads(files["manifest.json"]) | {"machine": machine}).encode()
    result = bbn_sr.reproduce(zipped(tmp_path / "altered.zip", files, rehash=True))
    assert {item.file for item in result.differences} == edits.keys()


def test_the_zip_programs_of_windows_and_macos_change_nothing(made, tmp_path):
    files = contents(made)
    litter = {"._report.html": b"x", "__MACOSX/._inputs": b"x", "inputs/": b""}
    with zipfile.ZipFile(tmp_path / "again.zip", "w") as packed:
        for name, data in (files | litter).items():
            entry = zipfile.ZipInfo("placeholder")
            entry.filename = f"top/{name}".replace("/", "\\").replace("ü", "~")
            packed.writestr(entry, data)
    data = (tmp_path / "again.zip").read_bytes().replace(b"\\Pr~fung", "\\Prüfung".encode("cp850"))
    del files["manifest.json"]
    assert unpack(data, "").files == files


@pytest.mark.parametrize(
    ("name", "corrected"),
    [
        ("platform", {"The verdict"}),
        ("excluded", {"The claim"}),
        ("assumed", {"system.pfd.mean", "sensitivity.base.pfd.mean"}),
    ],
)
def test_a_dossier_of_release_1_1_reproduces_and_its_corrections_are_named(name, corrected):
    result = reproduced(EARLIER / f"{name}.zip")
    assert result.differences == ()
    assert corrected <= {item.item for item in result.corrections}


def test_an_altered_dossier_of_release_1_1_still_fails(tmp_path):
    files = contents(EARLIER / "platform.zip")
    results = json.loads(files["results.json"])
    results["system"]["pfd"]["mean"] *= 0.97
    results["stress"]["decides"] = "repairs"
    del results["stress"]["without"]["tests"]
    files["results.json"] = json.dumps(results).encode()
    files["event.xml"] = files["event.xml"].replace(b'<float value="', b'<float value="1', 1)
    files["report.html"] = files["report.html"].replace(b"8.60e-6", b"8.60e-7")
    found = bbn_sr.reproduce(zipped(tmp_path / "altered.zip", files, rehash=True)).differences
    assert {"system.pfd.mean", "stress.decides", "stress.without.tests"} <= {item.item for item in found}
    assert {item.file for item in found} == {"results.json", "event.xml", "report.html"}


def test_a_figure_that_was_drawn_and_is_exact_is_named_as_corrected():
    check = ResultsCheck("results.json", True, True)
    stored, computed = {"method": "monte-carlo", "mean": 1.02}, {"method": "exact", "mean": 1.0}
    assert list(check.mismatches(stored, computed)) == []
    assert [item.item for item in check.corrections] == ["method", "mean"]


def test_the_manual_prints_the_table_of_tolerances():
    page = (ROOT / "docs" / "methods" / "dossier.md").read_text(encoding="utf-8")
    assert all(f"| {' | '.join(row)} |" in page for row in tolerance_table().rows)
