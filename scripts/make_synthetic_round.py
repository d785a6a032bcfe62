"""Writes elicitation/synthetic-round.csv: invented answers to every question of `sdlc`.

No expert gave them. Six invented panellists scatter around the published tables, each with a small bias of their own.
The seventh, E5, is the planted outlier: far more defects, far fewer found, and little faith in the ratings.

    python scripts/make_synthetic_round.py
"""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
from scipy import special

from bbn_sr.core.limits import FORMAT
from bbn_sr.elicitation.answers.questions import asked
from bbn_sr.engine.model.network import Network, Question
from bbn_sr.files.reading.files import LIBRARY
from bbn_sr.files.writing.spreadsheets import csv_bytes
from bbn_sr.networks.loading import load_model

SEED = 2018
EXPERTS = [f"E{number}" for number in range(1, 8)]
OUTLIER = "E5"
NOTICE = "The answers of synthetic-round are synthetic: a script made them. Base no safety claim on them."
COMPLEXITY = {"Low": 0.5, "Medium": 0.38, "High": 0.12}  # invented: no published prior was found
Z = np.array([-1.645, 0, 1.645])


def percentiles(network: Network, question: Question, pessimism: float, rng: np.random.Generator) -> list[float]:
    """Mildly skewed percentiles. Their average, the paper's mean, is near the published mean."""
    mean = network.entries[question.id].distribution.mean
    shift, width = pessimism + rng.normal(0, 0.15), rng.uniform(0.8, 1.2)
    is_probability = question.support == "probability"
    if is_probability:
        centre = special.logit(mean) - shift
        values, target = special.expit(centre + 0.5 * width * Z), special.expit(centre)
    else:
        values, target = mean * np.exp(shift + 0.35 * width * Z), mean * np.exp(shift)
    values += target - values.mean()
    return [round(float(value), 3) if is_probability else float(f"{value:.3g}") for value in values]


def estimates(network: Network, row: list[Question], doubt: float, rng: np.random.Generator) -> list[float]:
    """Whole percentages that sum to 1. `doubt` blends the published row with an even one."""
    published = network.entries
    means = np.array([published[q.id].distribution.mean if q.id in published else COMPLEXITY[q.state] for q in row])
    means = (1 - doubt) * means / means.sum() + doubt / len(row)
    percents = np.maximum(np.rint(100 * rng.dirichlet(80 * np.maximum(means, 0.01))), 1)
    percents[percents.argmax()] += 100 - percents.sum()
    return (percents / 100).tolist()


def answers(network: Network, expert: str, rng: np.random.Generator) -> Iterator[list[object]]:
    pessimism, doubt = (1.0, 0.5) if expert == OUTLIER else (rng.normal(0, 0.08), 0.0)
    for _, group in groupby(asked(network), key=lambda question: (question.node, question.given)):
        row = list(group)
        if row[0].kind == "quantity":
            yield [expert, row[0].id, *percentiles(network, row[0], pessimism, rng), ""]
        else:
            for question, estimate in zip(row, estimates(network, row, doubt, rng), strict=True):
                yield [expert, question.id, "", "", "", estimate]


def synthetic_round() -> bytes:
    network, rng = load_model("sdlc").network, np.random.default_rng(SEED)
    rows: list[list[object]] = [["expert", "question", "p05", "p50", "p95", "estimate", "format", "notice"]]
    for expert in EXPERTS:
        # Each expert's first row has the notice, so that it survives a split into one file for each.
        for index, answer in enumerate(answers(network, expert, rng)):
            rows.append([*answer, *(("", "") if index else (FORMAT, NOTICE))])
    return csv_bytes(rows).replace(b"\r\n", b"\n")


if __name__ == "__main__":
    (LIBRARY / "elicitation" / "synthetic-round.csv").write_bytes(synthetic_round())
