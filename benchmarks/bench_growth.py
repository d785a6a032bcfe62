"""The four Bayesian growth models on the data of Park and Jang (2013), against JAGS."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import bbn_sr
from benchmarks.growth_jags import run_jags, standard_error
from benchmarks.harness import Measurement, best_times

_EXACT = {"no_covariate": 4.760, "ray": 6.774, "model1": 1.409, "model2": 2.023}
_PILOT = 200_000


def run() -> Iterator[Measurement]:
    result = bbn_sr.growth("park-2013", bayes=True)
    error = max(abs(result.models[name].remaining.mean / exact - 1) for name, exact in _EXACT.items())
    yield Measurement("growth --bayes: largest relative error of a mean", error, "", at_most=0.01)

    # JAGS is credited with 1% at one standard error, which it misses in a third of its runs. Its time is that of a
    # pilot run, scaled to the draws that this takes.
    peer, draws = 0.0, []
    with tempfile.TemporaryDirectory() as folder:
        for name, exact in _EXACT.items():
            chains, seconds = run_jags(name, result.data_used.counts, result.data_used.effort, 10, _PILOT, Path(folder))
            factor = (standard_error(chains["remaining"], 100) / exact / 0.01) ** 2
            peer += seconds * factor
            draws.append(f"{name} {_PILOT * factor:,.0f}")
    (ours,) = best_times(lambda: bbn_sr.growth("park-2013", bayes=True))
    detail = f"{ours:.2f} s with three other priors; JAGS {peer:.1f} s (draws: {', '.join(draws)})"
    yield Measurement("growth --bayes: JAGS over ours, four models to 1%", peer / ours, detail, at_least=20)
