"""The exact method beside Monte Carlo, from small projects to the largest, and its memory."""

import sys
from collections.abc import Iterator
from functools import partial

import bbn_sr
from bbn_sr.engine.counts.propagation import forget_steps
from benchmarks.bench_assess import PEAK_MEMORY, found
from benchmarks.harness import Measurement, best_times, process

SIZES = (10, 56, 180, 500, 650, 800, 1000, 1500, 5000, 100_000)
FOUND_PER_POINT = (0.35, 0.65, 0.9, 0.55, 0.2)


def evidence(size: int, counts: bool) -> dict:
    seen = found(*(size * share for share in FOUND_PER_POINT)) if counts else {}
    return {"observations": {"function_points": size, **seen}}


def afresh(command, *arguments, **options) -> None:
    """Without the steps that an earlier call has worked out."""
    forget_steps()
    command(*arguments, engine="numpy", **options)


def run() -> Iterator[Measurement]:
    for counts, label in ((False, "without counts"), (True, "with five counts")):
        ratios = {}
        for size in SIZES:
            jobs = (partial(afresh, bbn_sr.assess, evidence(size, counts), method=m) for m in ("auto", "monte-carlo"))
            auto, drawn = best_times(*jobs, repeat=2 if size <= 1500 else 1)
            ratios[size] = auto / drawn
        worst = max(ratios, key=ratios.__getitem__)
        what = f"`auto` over `monte-carlo` {label}, worst of 10 to 100,000 function points"
        yield Measurement(what, ratios[worst], f"at {worst:,}", at_most=4)
        code = PEAK_MEMORY.format(evidence=evidence(1500, counts), options="method='exact'")
        peak = int(process(sys.executable, "-c", code))
        yield Measurement(f"Peak memory of `exact` at 1,500 function points {label}, in GB", peak / 1e9, "", at_most=1)
