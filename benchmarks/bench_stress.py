"""A whole stress study against one run of JAGS."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import bbn_sr
from benchmarks import jags
from benchmarks.bench_assess import JAGS_MODEL, jags_data
from benchmarks.bench_exact import afresh
from benchmarks.harness import Measurement, best_times


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        jags.prepare(Path(name), JAGS_MODEL, jags_data(), ["pfd", "residual"], 10**6)
        peer, study = best_times(
            lambda: jags.run(Path(name)), lambda: afresh(bbn_sr.stress, "idips-rps", goal=1e-4), repeat=2
        )
    yield Measurement("JAGS over a whole `stress`", peer / study, f"{peer:.1f} s, {study:.2f} s", at_least=3)
