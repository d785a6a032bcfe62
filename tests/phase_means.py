"""The mean residual defects of sdlc, written out phase by phase."""

from itertools import product

import numpy as np

PHASES = ("requirements", "design", "implementation", "test", "installation")
LEVELS = ("High", "Medium", "Low")


def quality(network, observations, activity):
    def weights(name):
        seen = observations.get(name, dict.fromkeys(LEVELS, 1))
        return np.array([(seen if isinstance(seen, dict) else {seen: 1}).get(state, 0) for state in LEVELS])

    name = f"{activity}.quality"
    p = network.nodes[name].table * weights(name)
    for rating in network.graph.successors(name):
        if network.states(rating):
            p = p * (network.nodes[rating].table @ weights(rating))
    return p / p.sum()


def mean_residual(network, observations):
    size = observations["function_points"]
    complexity = "Low" if size < 100 else "Medium" if size <= 1000 else "High"

    def mean(name, **states):
        node = network.nodes[name]
        rows = list(product(*map(network.states, node.parents)))
        row = tuple(complexity if parent == "complexity" else states[parent.split(".")[1]] for parent in node.parents)
        return node.distributions[rows.index(row)].mean

    left = 0.0
    for phase in PHASES:
        development, vv = (quality(network, observations, f"{phase}.{name}") for name in ("development", "vv"))
        total = 0.0
        for (d, p), (v, q) in product(zip(LEVELS, development, strict=True), zip(LEVELS, vv, strict=True)):
            given = {"development": d, "vv": v}
            own = size * mean(f"{phase}.defect_density", **given) * (1 - mean(f"{phase}.detection_current", **given))
            total += p * q * (own + (left and left * (1 - mean(f"{phase}.detection_previous", **given))))
        left = total
    return left
