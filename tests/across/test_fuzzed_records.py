"""Whatever stands in evidence's records, in a log or in a case file, the answer is a reading or an InputError."""

import copy
from contextlib import suppress

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import bbn_sr
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.loading import load_model
from bbn_sr.project.evidence.log_survey import survey_log
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.tools.dossier.reader import read_case_file
from tests.support import sweep

RATING = "design.vv.hazard_analysis"
LOG = "Id,Phase,Made,Resolution\n1,HLD,HLD,Fixed\n2,FAT,HLD,Duplicate\n3,FAT,,Deferred\n4,Field,FAT,Fixed\n"
EVIDENCE = {
    "software": {"version": "2", "checksum": "9f", "scope": "All"},
    "size": {"count": 600, "unit": "Ada", "per_function_point": [71, 154]},
    "assessors": {"A": {RATING: "Low"}, "B": {RATING: {"High": 1, "Low": 2}}, "C": "form.csv"},
    "anomalies": {
        "file": "log.csv",
        "found_in": "Phase",
        "introduced_in": "Made",
        "phases": {"design": ["HLD"], "test": ["FAT"], "service": ["Field"]},
        "leave_out": {"Resolution": ["Duplicate"]},
        "unfixed": {"Resolution": ["Deferred"]},
    },
    "service": {"demands": 80, "failures": 0},
    "tests": {"demands": 100, "failures": 0, "build": "2", "profile": "P", "oracle": "O"},
    "builds_on": ["part.yaml", {"evidence": {"observations": {"function_points": 3}}, "credit": 0.1, "reason": "R"}],
    "assume": {"links": 0.5},
    "event": "Trip",
}
CASE = {
    "evidence": "part.yaml",
    "date": "2026-03-01",
    "attachments": ["form.csv"],
    "answers": "synthetic-round",
    "fit": {"exclude": ["E5"], "reason": "R"},
    "system": {"file": "trip-system", "goal": 1e-5},
}
WORDS = ["", " ", "Low", "FAT", "log.csv", "part.yaml", "1e400", "-1", "50%", "[", "{a: 1}", "a.b", "=", RATING]
scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(WORDS) | st.text(max_size=6)
junk = st.recursive(
    scalars,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=2),
    max_leaves=4,
)


def beside(name, text, log=LOG):
    others = {
        "log.csv": log,
        "form.csv": f"item,value\n{RATING},Medium\n",
        "part.yaml": "observations: {function_points: 5}",
    }
    companions = tuple(InputFile(other, data.encode(errors="replace")) for other, data in others.items())
    return InputFile(name, text.encode(errors="replace"), None, companions)


def places(value, path=()):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield (*path, key)
        yield from places(value[key], (*path, key))


def spoilt(data, path, value):
    holder = data = copy.deepcopy(data)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return yaml.safe_dump(data)


@pytest.mark.parametrize(
    ("name", "data", "read"), [("p.yaml", EVIDENCE, load_project), ("c.yaml", CASE, read_case_file)]
)
@settings(max_examples=sweep(100))
@given(st.data(), junk)
def test_junk_at_any_place(name, data, read, drawn, value):
    path = drawn.draw(st.sampled_from(list(places(data))))
    with suppress(bbn_sr.InputError):
        read(beside(name, spoilt(data, path, value)))


@settings(max_examples=sweep(80))
@given(st.integers(0, len(LOG)), st.integers(0, 12), st.text(st.sampled_from('",;\t\n\r#\0 aA1\ufeff'), max_size=6))
def test_a_damaged_log_accounts_for_its_rows_or_is_refused(at, cut, text):
    file = beside("p.yaml", yaml.safe_dump(EVIDENCE), LOG[:at] + text + LOG[at + cut :])
    with suppress(bbn_sr.InputError):
        survey_log(file.companions[0], load_model(None).network)
    with suppress(bbn_sr.InputError):
        log = load_project(file).project.anomalies
        assert log.rows == log.left_out + sum(log.counted.values())


def test_the_sound_files_are_read():
    assert load_project(beside("p.yaml", yaml.safe_dump(EVIDENCE))).project.anomalies.rows == 4
    assert read_case_file(beside("c.yaml", yaml.safe_dump(CASE))).files["evidence"][0].name == "part.yaml"
