"""The shipped system against SCRAM's uncertainty analysis, and systems at the limits."""

import json
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import bbn_sr
from bbn_sr.assessment.system.averaging import Cases
from bbn_sr.assessment.system.events import Events
from bbn_sr.assessment.system.function import solve_system
from benchmarks.harness import PRINT_PEAK_BYTES, Measurement, best_times, process

_PILOT = 200_000
_AT_THE_LIMITS = (
    """
import sys, bbn_sr
try:
    print(f"solved (mean {bbn_sr.system(sys.argv[1]).pfd.mean:.3g})")
except bbn_sr.InputError as error:
    assert "too dense" in str(error)
    print("refused")
"""
    + PRINT_PEAK_BYTES
)


def largest(crossing_groups: int) -> dict[str, Any]:
    """Six uncertain programs in 64 channels, of which 33 must fail."""
    channels = {f"c{number}": f"p{number % 6}" for number in range(64)}
    programs = {f"p{number}": {"pfd": {"beta": {"a": 1, "b": 500 * (number + 1)}}} for number in range(6)}
    rng, groups = random.Random(1), []
    for program in programs:
        own = [name for name in channels if channels[name] == program]
        groups.append({"program": program, "channels": own, "beta": 0.5})
        groups += [{"program": program, "channels": rng.sample(own, 5), "beta": 0.01} for _ in range(crossing_groups)]
    logic = {"at_least": 33, "of": list(channels)}
    return {"programs": programs, "channels": channels, "groups": groups, "overlap": 0.1, "fails": logic}


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        yield from _against_scram(Path(name) / "tree.xml")
        for label, crossing in (("a group for each program", 0), ("186 groups that cross", 30)):
            (file := Path(name) / "largest.json").write_text(json.dumps(largest(crossing)))
            start = time.perf_counter()
            outcome, peak = process(sys.executable, "-c", _AT_THE_LIMITS, file).splitlines()
            what = f"system: peak memory for 6 programs and 64 channels, {label}, in GB"
            yield Measurement(what, int(peak) / 1e9, f"{outcome} in {time.perf_counter() - start:.1f} s", at_most=1)


def _against_scram(tree: Path) -> Iterator[Measurement]:
    """Both start from the programs' distributions, since SCRAM cannot assess one, and give the mean and percentiles."""
    result = bbn_sr.system("trip-system", output=tree, engine="numpy")

    def ours() -> None:
        events, cases = Events(result.design), Cases(list(result.sources.values()), seed=1)
        cases.average(partial(events.pfd, overlap=result.design.overlap), events.work).summary()

    def scram(trials: int) -> None:
        process("scram", "--probability", 1, "--uncertainty", 1, "--num-trials", trials, tree)

    whole = partial(solve_system, result.design, result.sources, 1)
    solved, in_all, pilot, start_up = best_times(ours, whole, partial(scram, _PILOT), partial(scram, 1), repeat=3)
    # To be within 1% in 19 runs of 20. Ours is within 0.1% for any seed.
    trials = (1.96 * result.pfd.sd / result.pfd.mean / 0.01) ** 2
    peer = (pilot - start_up) * trials / _PILOT
    detail = (
        f"{solved * 1e3:.0f} ms, or {in_all * 1e3:.0f} ms with both ends, the dependent case and the contributions; "
        f"SCRAM {peer:.2f} s for {trials:,.0f} trials, without its start"
    )
    yield Measurement("system: SCRAM over ours, the example to 1%", peer / solved, detail, at_least=10)
