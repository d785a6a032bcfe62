"""A whole sensitivity run against one fit of the same answers, and a study of the verdict against one run of JAGS."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import bbn_sr
from bbn_sr.elicitation.answers.reader import load_panel
from benchmarks import jags
from benchmarks.bench_assess import JAGS_MODEL, jags_data
from benchmarks.bench_exact import afresh
from benchmarks.harness import Measurement, bbn_sr_process, best_times


def run() -> Iterator[Measurement]:
    sensitivity, fit = best_times(
        lambda: bbn_sr_process("sensitivity", "synthetic-round", "idips-rps", "--reference", "illustrative-reference"),
        lambda: bbn_sr_process("fit", "synthetic-round"),
        repeat=3,
    )
    yield Measurement("sensitivity over fit", sensitivity / fit, f"{sensitivity:.2f} s against {fit:.2f} s", at_most=10)
    yield _verdict_against_jags()


def _answers() -> pd.DataFrame:
    """The synthetic round's seven experts, on 30 questions about densities and detection."""
    panel = load_panel("synthetic-round").panel
    asked = [given for given in panel.standing.values() if given[0].levels][-30:]
    rows = [(answer.expert, answer.question, *answer.values) for given in asked for answer in given]
    return pd.DataFrame(rows, columns=["expert", "question", "p05", "p50", "p95"])


def _verdict_against_jags() -> Measurement:
    """No group tips this goal, so every one of up to a third of the panel is tried."""
    answers = _answers()
    with tempfile.TemporaryDirectory() as name:
        jags.prepare(Path(name), JAGS_MODEL, jags_data(), ["pfd", "residual"], 10**6)
        peer, study = best_times(
            lambda: jags.run(Path(name)), lambda: afresh(bbn_sr.sensitivity, answers, "idips-rps", goal=1e-4), repeat=2
        )
    return Measurement("JAGS over `sensitivity` with a goal", peer / study, f"{peer:.1f} s, {study:.2f} s", at_least=1)
