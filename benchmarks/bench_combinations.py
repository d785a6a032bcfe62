"""Every pair of kinds of evidence and choice, through every command. It is a check: its times have no target."""

import os
import shutil
import sys
import tempfile
import time
import traceback
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from unittest.mock import patch

from benchmarks.harness import Measurement
from tests.across.combinations import COMMANDS, PAIRS, faults, prepare

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _try_pair(prepared: Path, pair: tuple[str, str]) -> dict[str, tuple[int, float]]:
    """Each command's number of faults, and its CPU time. One process takes them all, so that they share `assess`."""
    folder = prepared.with_name(str(os.getpid()))
    if not folder.exists():
        shutil.copytree(prepared, folder)
    outcomes = {}
    for command in sorted(COMMANDS, key=lambda name: name != "assess"):  # which then bears its own cost
        start = time.process_time()
        try:
            found = faults(folder, pair, command)
        except Exception:  # a crash is a fault like any other, and must not end the run
            found = [traceback.format_exc()]
        for fault in found:
            print(f"{command}, with {pair[0]} and {pair[1]}: {fault}", file=sys.stderr, flush=True)
        outcomes[command] = len(found), time.process_time() - start
    return outcomes


def run() -> Iterator[Measurement]:
    slowest_first = sorted(PAIRS, key=lambda pair: "a calibration" not in pair)
    with tempfile.TemporaryDirectory() as name:
        (prepared := Path(name, "prepared")).mkdir()
        prepare(prepared)
        # BLAS reads its number of threads as it loads, so the workers are started afresh and not forked.
        with patch.dict(os.environ, _ONE_THREAD), ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
            by_pair = list(pool.map(partial(_try_pair, prepared), slowest_first))
    for command in COMMANDS:
        counts, seconds = zip(*(outcomes[command] for outcomes in by_pair), strict=True)
        detail = f"{len(PAIRS)} pairs, {sum(seconds):,.0f} s of CPU"
        yield Measurement(f"Faults of `{command}` on every pair", sum(counts), detail, at_most=0)
