"""What tests in several folders need."""

import math
import os
import shutil
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

import bbn_sr

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
REFERENCES = ROOT / "tests" / "references"
FAULTS = ROOT / "tests" / "faults"  # invented inputs, each of which once gave a wrong result
needs_pgmpy = pytest.mark.skipif(not find_spec("pgmpy"), reason="pgmpy cannot be installed on this Python")


def sweep(whole):
    """How many random cases to try: a third of the whole sweep, unless BBN_SR_ALL_TESTS is set, as it is in CI."""
    return whole if os.environ.get("BBN_SR_ALL_TESTS") else math.ceil(whole / 3)


@cache
def reproduced(stored):
    """What `reproduce` says of a dossier in tests/stored. Those never change, and several tests ask."""
    return bbn_sr.reproduce(stored)


def shared(*parts):
    """Somebody else's file, from beside the checkout. Call it inside a test, which is skipped without that folder."""
    if not SHARED.exists():
        pytest.skip("../shared is not beside the checkout")
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.fail(f"../shared/{'/'.join(parts)} is missing")
    return path


def program(*names):
    """The path of a system program. The test is skipped without it, except in CI, which installs them all."""
    for name in names:
        if found := shutil.which(name):
            return found
    (pytest.fail if os.environ.get("BBN_SR_REQUIRE_PROGRAMS") else pytest.skip)(f"{names[0]} is not installed")
