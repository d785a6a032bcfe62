"""The five-phase model with tables of any family, by dense matrices. It shares no code with the product."""

from itertools import product

import numpy as np
from scipy import signal, special, stats

from tests.engine.counts.enumeration import points
from tests.life_cycle import PHASES, STATES


def qualities(entries, observations):
    """By activity, the probabilities of its quality given the ratings, from the means of the entries."""

    def row(name):
        means = np.array([np.dot(*points(entries[f"{name}/{state}"], 101, high=1)) for state in STATES])
        return means / means.sum()

    found = {f"{p}.{a}": row(f"{p}.{a}.quality") for p in PHASES for a in ("development", "vv")}
    for name, rating in observations.items():
        if rating in STATES:
            found[name.rpartition(".")[0]] *= [row(f"{name}/{state}")[STATES.index(rating)] for state in STATES]
    return {name: p / p.sum() for name, p in found.items()}


def _split(whole, entry, rows):
    """The probability of each number found and missed."""
    p, weights = points(entry, 301, high=1)
    hit, missed = np.ogrid[:rows, : len(whole)]
    shared = (p**hit * weights) @ (1 - p[:, None]) ** missed
    ways = np.exp(special.gammaln(hit + missed + 1) - special.gammaln(hit + 1) - special.gammaln(missed + 1))
    return np.append(whole, np.zeros(rows))[hit + missed] * ways * shared


def residual(entries, chances, size, counts, recorded=1.0, repaired=0.0, most=400):
    """The distribution of the defects left, in a project of under 100 function points.

    Each defect found is in the `counts` with the chance `recorded`, and leaves a new one with the chance `repaired`.
    """
    n = np.arange(most)
    left = (n == 0) * 1.0
    for phase, count in zip(PHASES, counts, strict=True):
        rows = count + 1 if count is not None and recorded == 1 else most
        likelihood = np.ones(rows) if count is None else stats.binom.pmf(count, n[:rows], recorded)
        joint = np.zeros((rows, most))  # by the numbers found and missed
        for (i, development), (j, vv) in product(enumerate(STATES), repeat=2):
            if (weight := chances[f"{phase}.development"][i] * chances[f"{phase}.vv"][j]) < 1e-7:
                continue
            density, weights = points(entries[f"{phase}.defect_density/{development}"], 301)
            row = f"{development}/" * (phase == "test") + f"{vv}/Low"
            introduced = stats.poisson.pmf(n[:, None], size * density) @ weights
            new = _split(introduced, entries[f"{phase}.detection_current/{row}"], rows)
            old = _split(left, entries.get(f"{phase}.detection_previous/{row}", 0), rows)
            if count is None and not repaired:
                joint[0] += weight * np.convolve(new.sum(axis=0), old.sum(axis=0))[:most]
            else:
                joint += weight * np.maximum(signal.fftconvolve(new, old)[:rows, :most], 0)
        repairs = stats.binom.pmf(n, n[:rows, None], repaired)
        left = likelihood @ np.array([np.convolve(*pair)[:most] for pair in zip(joint, repairs, strict=True)])
        left /= left.sum()
    return left
