"""Writes evidence/synthetic-portfolio.csv: projects simulated from sdlc, with a known factor on the densities."""

from pathlib import Path
from typing import Any

import numpy as np

from bbn_sr.engine.model.network import DiscreteNode
from bbn_sr.files.writing.spreadsheets import csv_bytes
from bbn_sr.networks.loading import load_model

TARGET = Path(__file__).resolve().parent.parent / "evidence" / "synthetic-portfolio.csv"
PHASES = ("requirements", "design", "implementation", "test", "installation")
LATE = "test.defects_found + installation.defects_found"
MEAN, SHAPE = 0.4, 3.0
NOTICE = (
    f"The portfolio is synthetic: it was simulated from sdlc with a factor of mean {MEAN:g} and shape {SHAPE:g}, and "
    "describes no real project."
)


def simulate(number: int, mean: float, shape: float, seed: int) -> list[dict[str, Any]]:
    """Each project's size, qualities and defects found. The life cycle is written out here, apart from the engine."""
    network, rng = load_model("sdlc").network, np.random.default_rng(seed)

    def entry(*question: str) -> float:
        return float(network.entries["/".join(question)].distribution.sample(rng, 1)[0])

    def quality(name: str) -> str:
        node = network.nodes[name]
        assert isinstance(node, DiscreteNode)
        return str(rng.choice(node.states, p=node.table))

    projects = []
    for index in range(number):
        size, factor, left = round(float(np.exp(rng.uniform(3, 7.3)))), rng.gamma(shape, mean / shape), 0
        complexity = "Low" if size < 100 else "Medium" if size <= 1000 else "High"
        row: dict[str, Any] = {"project": f"Synthetic {index + 1}", "function_points": size}
        for phase in PHASES:
            made, checked = (quality(f"{phase}.{activity}.quality") for activity in ("development", "vv"))
            given = (made, checked, complexity) if phase == "test" else (checked, complexity)
            introduced = rng.poisson(factor * size * entry(f"{phase}.defect_density", made))
            found = rng.binomial(introduced, entry(f"{phase}.detection_current", *given))
            if phase != PHASES[0]:
                found += rng.binomial(left, entry(f"{phase}.detection_previous", *given))
            left += introduced - found
            row |= {f"{phase}.development.quality": made, f"{phase}.vv.quality": checked}
            row[f"{phase}.defects_found"] = int(found)
        projects.append(row | {LATE: row["test.defects_found"] + row["installation.defects_found"]})
    return projects


def portfolio_csv() -> bytes:
    columns = ["project", "function_points", "implementation.development.quality", "test.vv.quality", LATE]
    rows = [[row[column] for column in columns] for row in simulate(24, MEAN, SHAPE, seed=1)]
    return csv_bytes([[*columns, "notice"], [*rows[0], NOTICE], *([*row, ""] for row in rows[1:])]).replace(b"\r", b"")


if __name__ == "__main__":
    TARGET.write_bytes(portfolio_csv())
