"""The two promises to release 1.2: its programs keep working, and its files still open with their results."""

import json
import shutil
from pathlib import Path

import pytest

import bbn_sr
from tests.release_1_2 import program


def test_every_flag_and_route_answers_with_all_its_keys_and_the_stored_files_keep_their_results(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(program.STORED, tmp_path, dirs_exist_ok=True))
    recorded = json.loads(Path(program.__file__).with_name("recorded.json").read_text("utf-8"))
    shapes, figures = program.shapes_and_figures()
    assert {call: lost for call, keys in recorded["shapes"].items() if (lost := set(keys) - set(shapes[call]))} == {}
    assert figures == {call: pytest.approx(means, rel=1e-3) for call, means in recorded["figures"].items()}


@pytest.mark.parametrize("name", ["answers.csv", "calibrated.yaml", "case.yaml", "fitted.yaml"])
def test_the_other_stored_files_open(name):
    assert not any("not read" in warning for warning in bbn_sr.check(program.STORED / name).warnings)
