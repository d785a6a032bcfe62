"""Whether the stated intervals and Monte Carlo errors can be believed. These take minutes."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

import bbn_sr
from bbn_sr.methods.growth.hazards import FORMULAS
from benchmarks.growth_coverage import coverage
from benchmarks.harness import Measurement
from tests import life_cycle
from tests.life_cycle import found, idips_observations
from tests.simulation import truth_levels

PROJECTS = 600
SEEDS = 200
GROWTH_PROJECTS = 300


def share(what: str, value: float, detail: str, trials: int, level: float) -> Measurement:
    """A share of some trials that should be `level`. The target is the binomial's 99% interval."""
    low, high = np.array(stats.binom.interval(0.99, trials, level)) / trials
    return Measurement(what, value, detail, at_least=round(low, 3), at_most=round(high, 3))


def calibration() -> Iterator[Measurement]:
    rng = np.random.default_rng(2018)
    levels = truth_levels(rng, PROJECTS, draws=20_000)
    for level in (0.5, 0.9):
        covered = np.mean(np.abs(levels - 0.5) < level / 2)
        what = f"Simulated projects whose true residual count is in the {level:.0%} interval"
        yield share(what, covered, f"{PROJECTS} projects", PROJECTS, level)
    what = "Kolmogorov-Smirnov p of the true counts' levels against uniform"
    yield Measurement(what, stats.kstest(levels, "uniform").pvalue, f"{PROJECTS} projects", at_least=0.01)


def error_coverage() -> Iterator[Measurement]:
    ratings = idips_observations()
    cases = {
        "ratings": (ratings, 0),
        "five counts": (ratings | found(20, 35, 45, 30, 12), 0),
        "far fewer defects than expected": (ratings | found(6, 16, 3, 4, 1), 0),
        "10,000 clean tests": (ratings, 10_000),
    }
    for label, (observations, demands) in cases.items():
        exact = life_cycle.exact(observations, demands)
        evidence = {"observations": observations, "tests": {"demands": demands, "failures": 0}}
        results = [
            bbn_sr.assess(evidence, draws=25_000, seed=seed, engine="numpy", method="monte-carlo")
            for seed in range(SEEDS)
        ]
        for key, name in (("residual_defects", "residual defects"), ("pfd", "PFD")):
            z = np.array([(getattr(r, key).mean - exact[key]["mean"]) / getattr(r, key).mc_error for r in results])
            what = f"Seeds with the exact mean {name} within 1.96 errors, with {label}"
            detail = f"{SEEDS} seeds; z has mean {z.mean():+.2f}, sd {z.std():.2f}"
            yield share(what, np.mean(np.abs(z) < 1.96), detail, SEEDS, 0.95)


def growth_coverage() -> Iterator[Measurement]:
    for name in FORMULAS:
        what = f"Simulated projects whose true remainder is in the 90% interval of growth --bayes, {name}"
        covered = coverage(name, GROWTH_PROJECTS) / GROWTH_PROJECTS
        yield share(what, covered, f"{GROWTH_PROJECTS} projects", GROWTH_PROJECTS, 0.9)


def run() -> Iterator[Measurement]:
    yield from calibration()
    yield from error_coverage()
    yield from growth_coverage()
