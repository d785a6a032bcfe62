"""Projects simulated from the five-phase model without the product, to see where their truth falls in its answers."""

import numpy as np

from bbn_sr.engine.posterior import Settings
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.outcome import solve_project
from tests.life_cycle import PHASES, STATES, entries, idips_observations, quality, rating_table


def simulate(rng, largest=1500):
    """A project's observations, and its true number of residual defects. Some ratings and counts are withheld."""
    size = int(np.exp(rng.uniform(np.log(10), np.log(largest))))
    complexity = "Low" if size < 100 else "High" if size > 1000 else "Medium"
    seen, left, share_rated = {"function_points": size}, 0, rng.random()
    attributes = list(idips_observations())
    for phase in PHASES:
        states = {}
        for activity in ("development", "vv"):
            index = rng.choice(3, p=quality(f"{phase}.{activity}", {}))
            states[activity] = STATES[index]
            for name in attributes:
                if name.startswith(f"{phase}.{activity}.") and rng.random() < share_rated:
                    seen[name] = STATES[rng.choice(3, p=rating_table(name)[index])]
        shape, rate = entries()[f"{phase}.defect_density/{states['development']}"]["gamma"].values()
        row = f"{states['development']}/" * (phase == "test") + f"{states['vv']}/{complexity}"
        introduced = rng.poisson(size * rng.gamma(shape, 1 / rate))
        found = 0
        for which, present in (("current", introduced), ("previous", left)):
            if present:
                found += rng.binomial(
                    present, rng.beta(*entries()[f"{phase}.detection_{which}/{row}"]["beta"].values())
                )
        left += introduced - found
        if rng.random() < 0.85:
            seen[f"{phase}.defects_found"] = int(found)
    return seen, left


def truth_levels(rng, projects, draws, largest=1500):
    """The level of each true count in its assessed distribution. Ties are split at random."""
    levels = []
    for seed in range(projects):
        seen, truth = simulate(rng, largest)
        stated = solve_project(load_project({"observations": seen}).project, Settings(draws, seed, "numpy")).pfd
        below, at = stated.probabilities[stated.defects < truth], stated.probabilities[stated.defects == truth]
        levels.append(below.sum() + rng.random() * at.sum())
    return np.array(levels)
