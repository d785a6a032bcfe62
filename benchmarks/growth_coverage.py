"""How often the 90% interval of `growth --bayes` covers the truth."""

import numpy as np

from bbn_sr.methods.growth.data import FailureCounts
from bbn_sr.methods.growth.hazards import HazardModel
from bbn_sr.methods.growth.posterior import Posterior
from bbn_sr.methods.growth.priors import InitialFaults, Prior

_INTERVALS = 25


def coverage(name: str, runs: int) -> int:
    """In how many simulated projects, of 300 to 900 faults and under the default prior, the remainder is covered."""
    rng, covered = np.random.default_rng(1), 0
    for _ in range(runs):
        effort, faults = rng.uniform(5, 60, _INTERVALS).round(), rng.uniform(300, 900)
        g = np.log(rng.uniform(0.04, 0.1))
        log_hazards = {
            "no_covariate": np.full(_INTERVALS, g),
            "ray": g - 0.6 + 0.02 * effort,
            "model1": g - 0.4 + 0.001 * np.cumsum(effort),
            "model2": 1.25 * g * np.exp(-0.007 * effort),
        }[name]
        left = faults * np.exp(-np.cumsum([0, *np.exp(log_hazards)]))
        counts = rng.poisson(-np.diff(left))
        data = FailureCounts(tuple(np.arange(1.0, _INTERVALS + 1)), tuple(counts.tolist()), tuple(effort), "effort")
        model, initial = HazardModel(name, data), InitialFaults(Prior.default(data.failures), data.failures)
        g, s, log_masses = model.posterior([initial])
        posterior = Posterior(model, g, s, log_masses[:, 0], initial)
        remaining = posterior.faults(posterior.left)
        covered += remaining.p05 <= left[-1] <= remaining.p95
    return int(covered)
