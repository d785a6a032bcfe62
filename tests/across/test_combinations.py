"""A sample of tests/across/combinations.py, in which every kind of evidence and every command has its turn."""

import random
from itertools import cycle

import pytest

import bbn_sr
from bbn_sr.report.document import show
from tests.across.combinations import COMMANDS, KINDS, PAIRS, faults, prepare

# These have a case of their own. Most were once wrong.
CHOSEN = [
    (("service", "a log"), "case"),
    (("clean tests", "repairs"), "assess"),
    (("clean tests", "repairs"), "assess, with several files"),
    (("clean tests", "repairs"), "diff, as the old revision"),
    (("clean tests", "repairs"), "growth --prior-evidence"),
    (("clean tests", "repairs"), "calibrate"),
    (("clean tests", "repairs"), "serve"),
    (("a log", "service"), "export --a-from"),
    (("a calibration",), "convert"),
    (("a calibration", "service"), "vvqm --a-from"),
    (("an earlier part", "an exclusion"), "check"),
    (("an exclusion",), "fault-size"),
    (("unfixed defects",), "template --for"),
]
_chance = random.Random(1)
_quick = [pair for pair in PAIRS if "a calibration" not in pair]  # which is slow, and has its turn above
_pairs = [_chance.choice([pair for pair in _quick if kind in pair]) for kind in KINDS if kind != "a calibration"]
_others = [command for command in COMMANDS if command not in {name for _, name in CHOSEN}]
SAMPLE = [*zip(_pairs, cycle(_others)), *CHOSEN]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    prepare(folder := tmp_path_factory.mktemp("combinations"))
    return folder


@pytest.mark.parametrize(("kinds", "command"), SAMPLE, ids=str)
def test_a_command_agrees_with_assess_and_keeps_every_caution(folder, kinds, command):
    assert faults(folder, kinds, command) == []


def test_beside_a_fault_size_stands_the_one_without_each_choice(folder):
    def fault_size(tables, **more):
        typical = {"observations": {"function_points": 4}, **more}
        return bbn_sr.fault_size(folder / "experience.csv", typical=typical, tables=folder / tables, engine="numpy")

    plain = fault_size("fitted.yaml").fault_size.mean
    assert fault_size("excluded.yaml").whole_panel.questions == {"fault_size": pytest.approx(plain)}
    in_service = fault_size("fitted.yaml", service={"demands": 90_000, "failures": 0})
    assert show(in_service.fault_size.mean) != show(plain)
    assert any(text.endswith(f"Without them, the mean fault size is {show(plain)}.") for text in in_service.warnings)
