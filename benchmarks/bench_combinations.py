"""Every pair of kinds of evidence and choice, through every command. It is a check, and times nothing."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Measurement
from tests.across.combinations import COMMANDS, PAIRS, faults, prepare


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        prepare(folder := Path(name))
        for command in COMMANDS:
            found = [f"{command}, {pair}: {fault}" for pair in PAIRS for fault in faults(folder, pair, command)]
            print(*found, sep="\n", end="\n" if found else "", file=sys.stderr)
            yield Measurement(f"Faults of `{command}` on every pair", len(found), f"{len(PAIRS)} pairs", at_most=0)
