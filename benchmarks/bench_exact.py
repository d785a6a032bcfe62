"""The slowest assessments beside one run of JAGS, with a goal and both plans, and their memory."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import bbn_sr
from bbn_sr.engine.counts.forwards import forget_steps
from benchmarks import jags
from benchmarks.bench_assess import JAGS_MODEL, PEAK_MEMORY, found, jags_data
from benchmarks.harness import Measurement, best_times, process

FOUND_PER_POINT = (0.35, 0.65, 0.9, 0.55, 0.2)


def evidence(size: int, counts: bool) -> dict:
    seen = found(*(size * share for share in FOUND_PER_POINT)) if counts else {}
    return {"observations": {"function_points": size, **seen}}


def afresh(command, *arguments, **options) -> object:
    """Without the steps that an earlier call has worked out."""
    forget_steps()
    return command(*arguments, engine="numpy", **options)


LARGE = {
    "1,500 function points with counts": evidence(1500, True),
    "1,500 function points with ten failed tests": evidence(1500, False)
    | {"tests": {"demands": 20_000, "failures": 10}},
    "100,000 function points with counts": evidence(100_000, True),
}
SIZE_RANGE = {"function_points": {"uniform": {"low": 40, "high": 72}}}
SHARED = {
    "56 function points with counts and a size range": {
        "observations": evidence(56, True)["observations"] | SIZE_RANGE
    },
    "56 function points with counts and `links`": evidence(56, True) | {"assume": {"links": 0.85}},
}
WIDEST = {
    f"200 function points with `links` 2, {words} counts": evidence(200, counts) | {"assume": {"links": 2}}
    for words, counts in (("without", False), ("with", True))
}


def exact_unasked(case: dict) -> None:
    assert afresh(bbn_sr.assess, case, goal=1e-4).method == "exact"


def run() -> Iterator[Measurement]:
    cases = LARGE | SHARED
    jobs = [
        partial(afresh, bbn_sr.assess, case, goal=1e-4, method="exact" if name in SHARED else "auto")
        for name, case in cases.items()
    ]
    jobs += [partial(exact_unasked, case) for case in WIDEST.values()]
    with tempfile.TemporaryDirectory() as folder:
        jags.prepare(Path(folder), JAGS_MODEL, jags_data(), ["pfd", "residual"], 10**6)
        peer, *times = best_times(partial(jags.run, Path(folder)), *jobs, repeat=2)
    for name, time in zip(cases | WIDEST, times, strict=True):
        most = 0.2 if name in SHARED else 1 if name in LARGE else None
        yield Measurement(f"`assess` of {name}, over JAGS", time / peer, f"{time:.2f} s, {peer:.1f} s", at_most=most)
    for name, case in LARGE.items():
        peak = int(process(sys.executable, "-c", PEAK_MEMORY.format(evidence=case, options="goal=1e-4")))
        yield Measurement(f"Peak memory at {name}, in GB", peak / 1e9, "", at_most=1)
