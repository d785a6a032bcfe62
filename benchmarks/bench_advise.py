"""Advice against Monte Carlo, for the same project and in this process."""

from collections.abc import Iterator
from functools import partial

import bbn_sr
from benchmarks.bench_assess import COUNTS, found, idips
from benchmarks.bench_exact import afresh
from benchmarks.harness import Measurement, best_times


def run() -> Iterator[Measurement]:
    projects = {"125 ratings": "idips-rps", "nothing rated": {"observations": {"function_points": 120}}}
    for name, evidence in projects.items():
        jobs = partial(afresh, bbn_sr.advise, evidence), partial(afresh, bbn_sr.assess, evidence, method="monte-carlo")
        advise, assess = best_times(*jobs)
        detail = f"{advise:.2f} s against {assess:.2f} s"
        yield Measurement(f"`advise` over one Monte Carlo `assess`, {name}", advise / assess, detail, at_most=10)
    evidence = idips(**found(*COUNTS["as expected"]))
    jobs = (partial(afresh, bbn_sr.advise, evidence, method=method) for method in ("auto", "monte-carlo"))
    auto, drawn = best_times(*jobs, repeat=2)
    yield Measurement(
        "`advise` with five counts, `monte-carlo` over `auto`", drawn / auto, f"{drawn:.1f} s, {auto:.2f} s", at_least=5
    )
