"""The two promises to release 1.1: its programs keep working, and its files still open."""

import json
from pathlib import Path

import pytest

import bbn_sr
from tests.release_1_1 import program
from tests.support import ROOT, reproduced

STORED = sorted((ROOT / "tests" / "stored").glob("*-1.1*/*.*"))


def test_every_function_flag_and_route_answers_with_all_its_keys_and_their_kinds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recorded, now = json.loads(Path(program.__file__).with_name("shapes.json").read_text("utf-8")), program.shapes()
    assert {call: lost for call, keys in recorded.items() if (lost := set(keys) - set(now[call]))} == {}


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_stored_file_opens(path):
    if path.suffix == ".zip":
        assert reproduced(path).differences == ()
    else:
        assert not any("not read" in warning for warning in bbn_sr.check(path).warnings)
