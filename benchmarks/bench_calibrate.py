"""`calibrate` beside JAGS, how its cost grows, and how often its held-out intervals hold simulated counts."""

import csv
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import bbn_sr
from bbn_sr.files.writing.spreadsheets import csv_bytes
from benchmarks import jags
from benchmarks.bench_assess import JAGS_MODEL, jags_data
from benchmarks.harness import PRINT_PEAK_BYTES, Measurement, best_times, process
from scripts.make_synthetic_portfolio import LATE, simulate

REAL = Path(__file__).resolve().parents[2] / "shared" / "public" / "projects" / "ebspm-2017.csv"
MEAN, SHAPE = 0.5, 2.0
TIME_AND_MEMORY = (
    """
import time, bbn_sr
bbn_sr.calibrate("synthetic-portfolio", draws=100)
for path in {paths!r}:
    start = time.perf_counter()
    bbn_sr.calibrate(path)
    print(time.perf_counter() - start)
"""
    + PRINT_PEAK_BYTES
)


def write(path: Path, rows: list[tuple]) -> Path:
    path.write_bytes(csv_bytes([("project", "function_points", LATE), *((i, *row) for i, row in enumerate(rows))]))
    return path


def simulated(number: int, seed: int) -> list[tuple]:
    return [(row["function_points"], row[LATE]) for row in simulate(number, MEAN, SHAPE, seed)]


def speed(folder: Path) -> Iterator[Measurement]:
    kind, rows = "simulated", simulated(270, 0)
    if REAL.exists():
        with REAL.open(encoding="utf-8-sig") as stream:
            pairs = ((row["Functional_size_FP"], row["Defects_process"]) for row in csv.DictReader(stream))
            kind, rows = "real", [pair for pair in pairs if pair[1]]
    jags.prepare(folder, JAGS_MODEL, jags_data(), ["pfd", "residual"], 10**6)
    small = write(folder / "small.csv", rows)
    peer, ours = best_times(lambda: jags.run(folder), lambda: bbn_sr.calibrate(small), repeat=2)
    times = f"{ours:.1f} s, {peer:.1f} s"
    yield Measurement(f"`calibrate` on 270 {kind} projects over one JAGS run", ours / peer, times, at_most=3)
    paths = [str(small), str(write(folder / "large.csv", rows * 10)), str(small)]  # no row's work is reused
    first, large, again, memory = map(float, process(sys.executable, "-c", TIME_AND_MEMORY.format(paths=paths)).split())
    ours = (first + again) / 2  # the long run cannot pick a quiet spell, so the short one must not either
    yield Measurement("2,700 projects over 270", large / ours, f"{large:.0f} s, {ours:.1f} s", at_most=12)
    yield Measurement("Peak memory for 2,700 projects, in GB", memory / 1e9, "", at_most=1)


def honesty(folder: Path) -> Iterator[Measurement]:
    for number, portfolios in ((8, 100), (30, 30), (200, 5)):
        paths = (write(folder / "simulated.csv", simulated(number, seed)) for seed in range(portfolios))
        results = [bbn_sr.calibrate(path, draws=2000) for path in paths]
        means = [result.factor_mean for result in results]
        found = sum(item.p05 <= MEAN <= item.p95 for item in means)
        yield Measurement(
            f"Held-out 90% coverage in {portfolios} portfolios of {number}",
            float(np.mean([result.after.coverage_90 for result in results])),
            f"mean factor {np.median([item.p50 for item in means]):.2f} (true {MEAN}), in its 90% interval in {found}",
            at_least=0.86,
            at_most=0.94,
        )


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        yield from speed(Path(folder))
        yield from honesty(Path(folder))
