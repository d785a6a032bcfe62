"""How an assessment's cost grows with the rows of its anomaly log, and with its assessors."""

import random
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import bbn_sr
from bbn_sr.networks.loading import load_model
from bbn_sr.project.evidence.reader import load_project
from benchmarks.bench_assess import PEAK_MEMORY, found
from benchmarks.bench_exact import afresh
from benchmarks.harness import Measurement, best_times, process

PHASES = {"requirements": "SRS Review", "design": "HLD", "implementation": "Code Review", "test": "FAT"}
ROWS_PER_DEFECT = 1_000  # the others are left out, as where one tracker serves a whole company


def with_log(folder: Path, rows: int) -> dict:
    """Evidence whose log has so many rows. One in a thousand is a defect of this project."""
    lines, words = ["ID,Summary,Product,Phase Found,Phase Injected,Resolution"], list(PHASES.values())
    for number in range(rows):
        product = "Trip" if number % ROWS_PER_DEFECT == 0 else "Other"
        phase = words[number // ROWS_PER_DEFECT % len(words)] if product == "Trip" else "Helpdesk"
        lines.append(f'{number},"Report {number}, as it was filed",{product},{phase},{words[0]},Fixed')
    path = folder / f"log-{rows}.csv"
    path.write_text("\n".join(lines), "utf-8")
    log = {"file": str(path), "found_in": "Phase Found", "introduced_in": "Phase Injected", "phases": PHASES}
    return {"observations": {"function_points": 50}, "anomalies": log | {"leave_out": {"Product": "Other"}}}


def with_assessors(count: int) -> dict:
    """Each rates all the attributes at random, so that three disagree on most of them."""
    rng, ratings = random.Random(1), load_model("sdlc").network.with_role("rating")
    own = {f"A{n}": {node.id: rng.choice(node.states) for node in ratings} for n in range(count)}
    return {"observations": {"function_points": 53, **found(16, 38, 41, 25, 10)}, "assessors": own}


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        logs = [with_log(Path(folder), rows) for rows in (10_000, 100_000)]
        for what, job in (("`assess`", partial(afresh, bbn_sr.assess)), ("Reading alone", load_project)):
            short, long = best_times(*(partial(job, evidence) for evidence in logs), repeat=3)
            detail = f"{long:.2f} s, {short:.2f} s"
            yield Measurement(f"{what} with a log of 100,000 rows, over 10,000", long / short, detail, at_most=12)
        peak = int(process(sys.executable, "-c", PEAK_MEMORY.format(evidence=logs[1], options="engine='numpy'")))
    yield Measurement("Peak memory with that log, in GB", peak / 1e9, "", at_most=1)
    one, three = best_times(*(partial(afresh, bbn_sr.assess, with_assessors(n), goal=1e-4) for n in (1, 3)))
    yield Measurement("`assess` with three assessors, over one", three / one, f"{three:.2f} s, {one:.2f} s", at_most=4)
