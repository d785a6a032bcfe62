"""`fit` against the plain way: sample each pool, and call `scipy.stats` `.fit` for each family."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from bbn_sr import fit
from bbn_sr.elicitation.answers.panel import Answer
from bbn_sr.elicitation.answers.reader import load_panel
from bbn_sr.elicitation.fit.fitting import fit_questions
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.writing.spreadsheets import csv_bytes
from bbn_sr.numerics.distributions import SUPPORTS
from benchmarks.harness import Measurement, best_times

DRAWS = 10_000
PEER_QUESTIONS = 12
_SCIPY = {
    "beta": (stats.beta, {"floc": 0, "fscale": 1}),
    "gamma": (stats.gamma, {"floc": 0}),
    "lognormal": (stats.lognorm, {"floc": 0}),
    "weibull": (stats.weibull_min, {"floc": 0}),
    "pareto": (stats.genpareto, {"floc": 0}),
    "normal": (stats.norm, {}),
    "logistic": (stats.logistic, {}),
}


def _normals(answers: Sequence[Answer]) -> tuple[Any, Any]:
    values = np.array([answer.values for answer in answers])
    return values.mean(1), (values[:, 2] - values[:, 0]) / (2 * stats.norm.ppf(0.95))


def _sampled_fits(answers: Sequence[Answer], support: str) -> dict[str, tuple[float, ...]]:
    rng, (mu, sd), (low, high) = np.random.default_rng(1), _normals(answers), SUPPORTS[support]
    expert = rng.integers(len(answers), size=DRAWS)
    x = rng.normal(mu[expert], sd[expert])
    x = x[(low < x) & (x < high)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {f: kind.fit(x, **fixed) for f, (kind, fixed) in _SCIPY.items() if f != "beta" or high == 1}


def _dense_pool(answers: Sequence[Answer], support: str) -> tuple[Any, Any]:
    """A midpoint rule that shares nothing with either fit, to judge them both on."""
    (mu, sd), (low, high) = _normals(answers), SUPPORTS[support]
    edges = np.linspace(low, min(high, (mu + 8 * sd).max()), 100_001)
    masses = np.diff(stats.norm.cdf(edges[:, None], mu, sd).sum(1))
    return (edges[1:] + edges[:-1]) / 2, masses / masses.sum()


def _copies(answers: Sequence[Answer], questions: int, experts: int) -> InputFile:
    rows: list[Sequence[object]] = [("expert", "question", "p05", "p50", "p95", "support")]
    for q, e in np.ndindex(questions, experts):
        rows += [(f"{a.expert}-{e}", f"{a.question}-{q}".replace("/", " "), *a.values, "positive") for a in answers]
    return InputFile("answers.csv", csv_bytes(rows))


def run() -> Iterator[Measurement]:
    panel = load_panel("synthetic-round").panel
    # Percentiles alone: estimates are not sampled, and cost us far less.
    questions = {question: answers for question, answers in panel.standing.items() if answers[0].levels}
    compared = list(questions)[:: len(questions) // PEER_QUESTIONS][:PEER_QUESTIONS]
    sampled: dict[str, dict[str, tuple[float, ...]]] = {}
    ours, theirs = best_times(
        lambda: fit_questions(questions, panel.topics),
        lambda: sampled.update({q: _sampled_fits(questions[q], panel.topics[q].support) for q in compared}),
        repeat=3,
    )
    ours, theirs = ours / len(questions), theirs / len(compared)
    detail = f"{1e3 * ours:.2f} ms and {1e3 * theirs:.0f} ms a question"
    yield Measurement("fit: times faster than sampling the pool for SciPy", theirs / ours, detail, at_least=100)

    gains, fits = [], fit_questions(questions, panel.topics)
    for question in compared:
        x, w = _dense_pool(questions[question], panel.topics[question].support)
        for candidate in fits[question].candidates:
            parameters = sampled[question][candidate.family]
            if candidate.family == "pareto" and parameters[0] < 0:
                continue  # a bounded tail, which the method excludes
            other = _SCIPY[candidate.family][0].logpdf(x, *parameters)
            gains.append(float(w[w > 0] @ (candidate.distribution.logpdf(x) - other)[w > 0]))
    detail = f"{len(gains)} fits; median {np.median(gains):.1e}"
    yield Measurement("fit: least gain over SciPy in log-likelihood a point", min(gains), detail, at_least=0)

    answers = [answer for given in questions.values() for answer in given]
    one, *files = (_copies(answers, *counts) for counts in ((1, 1), (10, 1), (1, 10)))
    # The small file is timed ten times over, so that both sides meet as much of the machine's noise.
    tens, *large = best_times(lambda: [fit(one) for _ in range(10)], *(partial(fit, file) for file in files))
    small = tens / 10
    for what, time in zip(("questions", "experts"), large, strict=True):
        detail = f"{time:.2f} s and {small:.2f} s, reading included"
        yield Measurement(f"fit: time for ten times the answers, by more {what}", time / small, detail, at_most=12)
