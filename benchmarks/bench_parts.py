"""A program of twenty parts against one of them alone."""

from collections.abc import Iterator
from typing import Any

import bbn_sr
from benchmarks.bench_exact import afresh
from benchmarks.harness import Measurement, best_times

_FOUND = {"requirements": 0.3, "design": 0.7, "implementation": 0.8, "test": 0.5}  # for each function point


def part(index: int) -> dict[str, Any]:
    """No two are alike, so none can use another's work."""
    size = 40 + index
    counts = {f"{phase}.defects_found": round(size * density) for phase, density in _FOUND.items()}
    tests = {"demands": 5_000 + 100 * index, "failures": 0}
    return {"project": f"Part {index}", "observations": {"function_points": size, **counts}, "tests": tests}


def run() -> Iterator[Measurement]:
    whole = part(0) | {"builds_on": [{"evidence": part(index)} for index in range(1, 20)]}
    credited = part(0) | {"builds_on": [{"evidence": part(index), "credit": 0.5} for index in range(1, 20)]}
    one, twenty, with_credit = best_times(
        *(
            lambda evidence=evidence: afresh(bbn_sr.assess, evidence, goal=1e-4)  # type: ignore[misc]
            for evidence in (part(10), whole, credited)
        ),
        repeat=2,
    )
    yield Measurement("Twenty parts over one", twenty / one, f"{twenty:.2f} s, {one:.2f} s", at_most=30)
    times = f"{with_credit:.2f} s, {one:.2f} s"
    yield Measurement("The same with credit for each, and the result without it", with_credit / one, times, at_most=30)
