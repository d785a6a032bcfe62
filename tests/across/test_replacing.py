"""Output replaces an earlier output of the same kind, or an empty file, and nothing else."""

import subprocess
import sys
from pathlib import Path

import pytest

from bbn_sr.files.writing.output_kinds import EVENT, NETWORK, kind_of_output
from tests.support import ROOT

STORED = ROOT / "tests" / "stored" / "format-1"
QUICK = ("--engine", "numpy", "--draws", 2_000)
ANSWERS = "expert,question,p05,p50,p95\nA,design.defect_density/High,0.1,0.2,0.4\n"
MY_NETWORK = "format: 1\nname: mine\nnodes:\n  a: {states: [y, n], table: [0.5, 0.5]}\n"
# By the name of the output: the command, to which that name is added, and a file of the user's own.
WRITERS = {
    "e.csv": (("export", "typical", *QUICK, "-o"), ANSWERS),
    "e.xml": (("export", "typical", *QUICK, "-o"), "<?xml version='1.0'?><opsa-mef><model-data/></opsa-mef>"),
    "fit.yaml": (("fit", "answers.csv", "-o"), MY_NETWORK),
    "update.yaml": (("update", "illustrative-reference", "-o"), "entries:\n  fault_size: 1e-7\n"),
    "n.yaml": (("convert", "net.yaml"), MY_NETWORK),
    "n.bif": (("convert", "net.yaml"), "network mine {\n}\n"),
    "n.net": (("convert", "net.yaml"), "net\n{\n}\n"),
    "n.xdsl": (("convert", "net.yaml"), '<smile><genie version="1.0" app="GeNIe 4"/></smile>'),
    "n.xmlbif": (("convert", "net.yaml"), "<BIF/>"),
    "n.bug": (("convert", "net.yaml"), "model { x ~ dnorm(0, 1) }"),
    "n.dot": (("convert", "net.yaml"), "digraph { a -> b }"),
    "r.html": (("query", "net.yaml", *QUICK, "--report"), "<!DOCTYPE html><p>Made with bbn-sr"),
    "r.xlsx": (("query", "net.yaml", *QUICK, "--xlsx"), "A table, saved as text"),
}


@pytest.fixture(autouse=True)
def folder(write, tmp_path, monkeypatch):
    write("answers.csv", ANSWERS), write("net.yaml", MY_NETWORK)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", WRITERS)
def test_only_an_empty_file_or_an_earlier_output_is_replaced_and_never_a_read_only_one(cli, write, name):
    command, own = WRITERS[name]
    path = write(name, own)
    refused = cli(*command, name)
    assert refused.status == 2 and "never overwritten" in refused.err and path.read_text() == own
    path.write_bytes(b"")
    assert cli(*command, name).status == cli(*command, name).status == 0 and path.stat().st_size
    path.chmod(0o444)
    assert "read-only" in cli(*command, name).err


def test_the_output_of_another_command_is_not_replaced(cli):
    assert cli("fit", "answers.csv", "-o", "t.yaml").status == 0
    for command in (("update", "illustrative-reference", "-o"), ("convert", "net.yaml")):
        assert "holds tables from fit" in cli(*command, "t.yaml").err


def test_events_that_the_user_has_stacked_are_not_replaced(cli, write):
    for name in ("A", "B"):
        assert cli("export", "typical", *QUICK, "--event", name, "-o", f"{name}.csv").status == 0
    write("all.csv", Path("A.csv").read_text() + Path("B.csv").read_text().partition("\n")[2])
    assert cli("export", "typical", *QUICK, "-o", "all.csv").status == 2


def test_a_form_takes_the_place_of_an_empty_file(cli, write):
    assert cli("template", "evidence", path := write("form.csv", "")).status == 0 and path.stat().st_size


def test_the_outputs_of_release_1_0_are_known_by_their_kind():
    kinds = {"basic-event": EVENT, "converted-network": NETWORK, "fault-size": "tables from fault-size"}
    kinds |= {"fitted-tables": "tables from fit", "updated-tables": "tables from update"}
    for path in STORED.iterdir():
        assert kind_of_output(path.read_bytes()) == kinds.get(path.stem), path.name


def test_wildcards_are_expanded_without_a_shell_and_excels_lock_files_passed_over(cli, write):
    write("[b] answers.csv", ANSWERS.replace("\nA,", "\nB,")), write("~$answers.csv", "\0")
    assert sorted(cli("fit", "*.csv", "-o", "t.yaml", "--json").json["experts"]) == ["A", "B"]
    assert list(cli("fit", "[b] *.csv", "-o", "t.yaml", "--json").json["experts"]) == ["B"]
    assert 'no file "*.xlsx"' in cli("fit", "*.xlsx", "-o", "t.yaml").err


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit and /dev/full")
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (
            'ulimit -f 4; "$@" assess typical --engine numpy --draws 500 --xlsx r.xlsx',
            "File too large",
        ),
        ('"$@" demands --goal 1e-4 --json >/dev/full', "No space left"),
        ('"$@" demands --goal 1e-4 >/dev/full', "No space left"),
    ],
    ids=["ulimit", "json", "text"],
)
def test_output_that_does_not_fit_gives_one_line(line, cause):
    python = ["env", f"PYTHONPATH={ROOT}", sys.executable, "-B", "-m", "bbn_sr"]
    done = subprocess.run(["sh", "-c", line, "sh", *python], capture_output=True, text=True, check=False)
    assert done.returncode == 2 and len(done.stderr.splitlines()) == 1 and cause in done.stderr, done.stderr
    assert sorted(path.name for path in Path().iterdir()) == ["answers.csv", "net.yaml"]
