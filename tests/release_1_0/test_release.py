"""The two promises to release 1.0: its programs keep working, and its files still open."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

import bbn_sr
from bbn_sr.networks.loading import load_model
from tests.release_1_0 import program
from tests.support import ROOT

STORED = sorted((ROOT / "tests" / "stored" / "format-1").iterdir())


def test_every_function_flag_and_route_answers_with_all_its_keys_and_their_kinds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recorded, now = json.loads(Path(program.__file__).with_name("shapes.json").read_text("utf-8")), program.shapes()
    assert {call: lost for call, keys in recorded.items() if (lost := set(keys) - set(now[call]))} == {}


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_every_stored_file_opens(path, tmp_path):
    if path.stem == "basic-event":  # it is for other programs, so today's must still have all its fields
        bbn_sr.export("typical", output=(new := tmp_path / path.name), engine="numpy")
        assert fields(path) - {"demands", "failures"} <= fields(new)
    elif path.stem == "converted-network":
        assert load_model(path).network.nodes
    else:
        assert not any("not read" in warning for warning in bbn_sr.check(path).warnings)


def fields(path):
    if path.suffix == ".csv":
        return set(next(csv.reader(path.read_text("utf-8-sig").splitlines())))
    return {attribute.get("name") for attribute in ElementTree.parse(path).iter("attribute")}
