"""A sample of tests/across/combinations.py, in which every kind of evidence and every command has its turn."""

import random
from itertools import cycle

import pytest

from tests.across.combinations import COMMANDS, KINDS, PAIRS, faults, prepare

_chance = random.Random(1)
_pairs = [_chance.choice([pair for pair in PAIRS if kind in pair]) for kind in KINDS]
SAMPLE = list(zip(_pairs, cycle(COMMANDS)))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    prepare(folder := tmp_path_factory.mktemp("combinations"))
    return folder


@pytest.mark.parametrize(("pair", "command"), SAMPLE, ids=str)
def test_a_command_agrees_with_assess_and_keeps_every_caution(folder, pair, command):
    assert faults(folder, pair, command) == []
