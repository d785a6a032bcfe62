"""A small life cycle, and a simulation of its programs, defect by defect. It shares no code with the product."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

MODEL = """
title: A small invented life cycle
nodes:
  size: {role: size, ask: true, support: positive}
  complexity: {band: {of: size, states: {Low: {below: 10}, High: {}}}}
  care: {role: quality, states: [High, Low], table: [0.5, 0.5]}
  review: {role: rating, states: [High, Low], given: [care], table: {High: [0.8, 0.2], Low: [0.3, 0.7]}}
  density: {role: density, given: [care], table: {High: 0.2, Low: 0.5}}
  made: {role: introduced, poisson: {mean: size * density}}
  detection: {role: detection, given: [complexity], table: {Low: 0.7, High: 0.4}}
  found: {role: found, ask: true, binomial: {n: made, p: detection}}
  left: {role: remaining, formula: made - found}
  fault_size: {support: probability, table: {lognormal: {mu: -6, sigma: 1}}}
challenges:
  repairs: {value: 0.2, reason: Invented.}
outputs: {residual_defects: left, fault_size: fault_size}
"""
GOAL = 0.01


@dataclass(eq=False)
class File:
    size: int
    found: int | None = None
    review: str | None = None
    demands: int = 0
    failures: int = 0
    unfixed: int = 0
    credit: float = 0.0
    held: list = field(default_factory=list)

    def evidence(self):
        evidence = {"observations": {"size": self.size, "found": self.found, "review": self.review}}
        evidence |= {"tests": {"demands": self.demands, "failures": self.failures}, "unfixed_defects": self.unfixed}
        return evidence | {"builds_on": [{"evidence": part.evidence(), "credit": part.credit} for part in self.held]}

    def files(self):
        return [self, *(file for part in self.held for file in part.files())]

    def credits(self, credit=1.0):
        return {self: credit} | {f: c for part in self.held for f, c in part.credits(credit * part.credit).items()}


def random_tree(rng, parts):
    files = [
        File(
            size=int(rng.integers(2, 8)),
            found=rng.choice([None, 1, 2]),
            review=rng.choice([None, "High", "Low"]),
            demands=int(rng.choice([0, 40, 80])),
            unfixed=int(rng.random() < 0.2),
            credit=float(rng.choice([0, 0.5, 1])),
        )
        for _ in range(parts)
    ]
    for index, file in enumerate(files[1:], start=1):
        files[rng.integers(index)].held.append(file)
    return files[0]


def _agreeing_draws(file, assume, rng, tried):
    """Those draws of one file's own work that agree with its rating and its count."""
    factor = assume.get("size_factor", 1)
    review = "Low" if file.review and assume.get("ratings_lower") else file.review or assume.get("unrated")
    is_careful = rng.random(tried) < {None: 0.5, "High": 0.8 / 1.1, "Low": 0.2 / 0.9}[review]
    link = rng.gamma(assume["links"] ** -2, assume["links"] ** 2, tried) if "links" in assume else 1
    made = rng.poisson(file.size * factor * np.where(is_careful, 0.2, 0.5) * link)
    found = rng.binomial(made, 0.7 if factor * sum(part.size for part in file.files()) < 10 else 0.4)
    left = made - found + rng.binomial(found, assume.get("repairs", 0))
    if file.found is not None:
        left = left[rng.binomial(found, assume.get("records", 1)) == file.found]
    return left + file.unfixed


def _defects_left(file, assume, rng, draws):
    kept = np.zeros(0, int)
    while len(kept) < draws:
        kept = np.append(kept, _agreeing_draws(file, assume, rng, draws))
    return kept[:draws]


def _hazards(defects, assume, rng):
    """In each draw, the hazard of all the defects, and that of those which tests can reveal."""
    owner = np.repeat(np.arange(len(defects)), defects)
    sizes = rng.lognormal(-6, 1, len(owner) if "fault_sizes" in assume else len(defects))
    sizes = (sizes if "fault_sizes" in assume else sizes[owner]) * assume.get("fault_size_factor", 1)
    hazards = -np.log1p(-np.minimum(sizes, 1 - 1e-9))
    revealed = rng.random(len(owner)) < assume.get("test_coverage", 1)
    return np.bincount(owner, hazards, len(defects)), np.bincount(owner, hazards * revealed, len(defects))


class Simulation:
    """Each array has a row for each file of the tree, and a column for each draw."""

    def __init__(self, root, assume, rng, draws=60_000):
        self.files = root.files()
        self.defects = np.array([_defects_left(file, assume, rng, draws) for file in self.files])
        self.hazards, self.revealed = np.stack([_hazards(row, assume, rng) for row in self.defects], axis=1)
        self.pfd = -np.expm1(-self.hazards.sum(axis=0))
        readings = product(*(self._readings(file, credit) for file, credit in root.credits().items()))
        self.weights = max((np.prod(each, axis=0) for each in readings), key=lambda w: w @ self.pfd / w.sum())

    def _readings(self, file, credit):
        passes = np.exp(-sum(self.revealed[self.files.index(part)] for part in file.files()))
        clean = file.demands - file.failures
        in_full, credited = passes**clean * (1 - passes) ** file.failures, passes ** (credit * clean)
        return [in_full] if credit == 1 else [in_full, credited] if file.failures else [credited]

    def mean(self, values, further=0):
        """With its standard error, after so many `further` clean tests of the whole."""
        weights = self.weights * np.exp(-further * self.revealed.sum(axis=0))
        weights = weights / weights.sum()
        mean = weights @ values
        return mean, np.sqrt(np.square(weights * (values - mean)).sum())
