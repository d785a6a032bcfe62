"""A life cycle of one phase, with states named from the worst up, and its posterior by quadrature."""

from itertools import product

import numpy as np
from scipy import stats

NETWORK = """
format: 1
nodes:
  size: {role: size, support: positive}
  culture: {states: [Weak, Strong]}
  build: {role: quality, states: [Poor, Good], given: [culture]}
  check: {role: quality, states: [Poor, Good], given: [culture]}
  plan: {role: rating, states: [Met, Unmet], given: [build]}
  review: {role: rating, states: [Unmet, Met], given: [check]}
  audit: {role: rating, states: [Unmet, Met], given: [check]}
  density: {support: positive, given: [build]}
  detection: {support: probability, given: [check]}
  made: {poisson: {mean: size * density}}
  found: {role: found, binomial: {n: made, p: detection}}
  left: {formula: made - found}
  fault_size: {support: probability}
outputs: {residual_defects: left, fault_size: fault_size}
"""
STATES = {
    "culture": ("Weak", "Strong"),
    "plan": ("Met", "Unmet"),
    "review": ("Unmet", "Met"),
    "audit": ("Unmet", "Met"),
}
STATES |= dict.fromkeys(("build", "check"), ("Poor", "Good"))
# The probability of each node's first state, for each state of its parent.
FIRST = {"build": (0.7, 0.2), "check": (0.6, 0.3), "plan": (0.2, 0.9), "review": (0.8, 0.25), "audit": (0.7, 0.4)}
PARENT = {"build": "culture", "check": "culture", "plan": "build", "review": "check", "audit": "check"}
DENSITY, DETECTION, FAULT_SIZE = ((4, 4), (3, 6)), ((4, 4), (8, 2)), 1e-3


def tables():
    lines = ["culture/Weak: 0.5", "culture/Strong: 0.5", f"fault_size: {FAULT_SIZE}"]
    for name, firsts in FIRST.items():
        for given, p in zip(STATES[PARENT[name]], firsts, strict=True):
            lines += [f"{name}/{given}/{state}: {x:.6f}" for state, x in zip(STATES[name], (p, 1 - p), strict=True)]
    for state, (shape, rate), (a, b) in zip(("Poor", "Good"), DENSITY, DETECTION, strict=True):
        lines.append(f"density/{state}: {{gamma: {{shape: {shape}, rate: {rate}}}}}")
        lines.append(f"detection/{state}: {{beta: {{a: {a}, b: {b}}}}}")
    return "format: 1\nentries:\n" + "".join(f"  {line}\n" for line in lines)


def files(write, network=NETWORK):
    return {"model": write("one-phase.yaml", network), "tables": write("one-phase-tables.yaml", tables())}


def exact(observations, tests=None):
    """The probability of the evidence, and the means of the residual defects and the PFD."""
    qualities = np.zeros((2, 2))
    for states in product((0, 1), repeat=len(STATES)):
        at, p = dict(zip(STATES, states, strict=True)), 0.5
        for name, firsts in FIRST.items():
            p *= abs(at[name] - firsts[at[PARENT[name]]])
            seen = observations.get(name, dict.fromkeys(STATES[name], 1))
            p *= (seen if isinstance(seen, dict) else {seen: 1}).get(STATES[name][at[name]], 0)
        qualities[at["build"], at["check"]] += p
    left, chance, size = np.arange(250), (np.arange(200)[:, None] + 0.5) / 200, observations["size"]
    pmf = np.zeros(len(left))
    for (build, check), weight in np.ndenumerate(qualities):
        shape, rate = DENSITY[build]
        weights = weight * stats.beta.pdf(chance, *DETECTION[check]) / 200
        if "found" in observations:
            weights = weights * stats.nbinom.pmf(observations["found"], shape, rate / (rate + size * chance))
            shape, rate = shape + observations["found"], rate + size * chance
        pmf += (weights * stats.nbinom.pmf(left, shape, rate / (rate + size * (1 - chance)))).sum(axis=0)
    pfd = 1 - (1 - FAULT_SIZE) ** left
    if tests:
        pmf *= stats.binom.pmf(tests["failures"], tests["demands"], pfd)
    return pmf.sum(), pmf @ left / pmf.sum(), pmf @ pfd / pmf.sum()
