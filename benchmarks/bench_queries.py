"""Explanations, rankings, a large gate and the counting of cases. Each network is loaded before the clock starts."""

import json
import math
import sys
import tempfile
import warnings
from collections.abc import Iterator
from functools import reduce
from operator import mul
from pathlib import Path

import numpy as np

from bbn_sr.elicitation.update.cases import Cases, count_cases
from bbn_sr.engine.inference import infer
from bbn_sr.engine.inquiry import Inquiry
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.posterior import Settings
from bbn_sr.networks.loading import load_model
from benchmarks.bench_networks import PUBLIC, pyagrum_model
from benchmarks.harness import Measurement, best_times, process

CASES = 100_000
_PEAK = """import resource, sys, bbn_sr
bbn_sr.query(sys.argv[1], observe="top=occurs", explain=True, engine="numpy")
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"""


def run() -> Iterator[Measurement]:
    if sys.platform == "linux":
        yield _gate()
    if not PUBLIC.exists():
        return
    cases = json.loads((PUBLIC / "expected.json").read_text())
    for name in ("alarm.bif", "hailfinder.xdsl", "win95pts.bif"):
        yield from _questions(load_model(PUBLIC / name).network, Path(name).stem, cases[name]["evidence"])
    yield _counting(load_model(PUBLIC / "alarm.bif").network)


def _gate() -> Measurement:
    nodes = {f"c{i}": {"states": ["yes", "no"], "table": [0.01, 0.99]} for i in range(200)}
    causes = {name: {"yes": 0.1 + 0.004 * i} for i, name in enumerate(nodes)}
    nodes["top"] = {"states": ["occurs", "absent"], "noisy_or": {"causes": causes}}
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "gate.yaml").write_text(json.dumps({"nodes": nodes}))
        # Through a shell that forks: a direct child would inherit this process's peak.
        peak = int(process("sh", "-c", '"$@"; true', "sh", sys.executable, "-c", _PEAK, path)) / 1024
    return Measurement("A gate of 200 causes, observed and explained: MB", peak, "the whole process", at_most=300)


def pyagrum_explanation(network):
    """A function from evidence to the probability of its best explanation.

    pyAgrum 3.3.1's own `mpe` stops with "Empty tensor" on these networks. So this maximises its tensors in the order
    that it chooses, and does not trace the states back, which favours it.
    """
    import pyagrum

    model = pyagrum_model(network)

    def probability(seen):
        factors = [model.cpt(name).extract(seen) for name in network.nodes]
        factors = [(set(factor.names), factor) for factor in factors]
        for name in (model.variable(node).name() for node in pyagrum.JunctionTreeGenerator().eliminationOrder(model)):
            if bucket := [factor for names, factor in factors if name in names]:
                left = reduce(mul, bucket).maxOut([name])
                factors = [*(item for item in factors if name not in item[0]), (set(left.names), left)]
        engine = pyagrum.LazyPropagation(model)
        engine.setNumberOfThreads(1)
        engine.setEvidence(seen)
        return math.prod(factor.sum() for _, factor in factors) / engine.evidenceProbability()

    return probability


def _questions(network, title, seen) -> Iterator[Measurement]:
    evidence, theirs = Evidence(seen), pyagrum_explanation(network)
    target = next(name for name in network.order if name not in seen)
    jobs = (
        lambda: Inquiry(network, evidence, network.nodes).explanation().probability,
        lambda: theirs(seen),
        lambda: Inquiry(network, evidence, network.nodes).influence(target),
        lambda: infer(network, evidence, Settings(engine="numpy")),
    )
    np.testing.assert_allclose(jobs[0](), jobs[1](), rtol=1e-9)
    ours, pyagrum, ranking, one = best_times(*jobs, repeat=25)
    detail = f"{ours * 1e3:.2f} ms; pyAgrum {pyagrum * 1e3:.2f} ms"
    yield Measurement(f"Explanation of {title}: times faster than pyAgrum", pyagrum / ours, detail, at_least=1)
    states = len(network.states(target))
    detail = f"{ranking * 1e3:.2f} ms for {states} states; one pass {one * 1e3:.2f} ms"
    yield Measurement(f"Influence in {title}: passes for each state", ranking / one / states, detail, at_most=2)


def pgmpy_estimates(network, frame, weight):
    """A job that gives each table's posterior mean, under a Dirichlet of this weight on each row."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        from pgmpy.estimators import BayesianEstimator
        from pgmpy.models import DiscreteBayesianNetwork

        model = DiscreteBayesianNetwork(network.graph.edges)
        estimator = BayesianEstimator(model, frame, state_names={name: list(network.states(name)) for name in frame})

    def table(node):
        axes = [node.parents.index(parent) for parent in sorted(node.parents)]  # pgmpy sorts the parents
        prior = weight * node.table.transpose(-1, *axes).reshape(len(node.states), -1)
        cpd = estimator.estimate_cpd(node.id, prior_type="dirichlet", pseudo_counts=prior)
        return cpd.values.transpose([cpd.variables.index(name) for name in (*node.parents, node.id)])

    return lambda: {name: table(node) for name, node in network.nodes.items()}


def _counting(network) -> Measurement:
    import pandas as pd

    rng, states = np.random.default_rng(1), {}
    for node in map(network.nodes.__getitem__, network.order):
        levels = node.table[tuple(states[parent] for parent in node.parents)].cumsum(axis=-1)
        states[node.id] = (rng.random((CASES, 1)) > levels[..., :-1]).sum(axis=1).astype(np.int32)
    cases = Cases("drawn", states, np.ones(CASES))
    frame = pd.DataFrame({name: pd.Categorical.from_codes(own, network.states(name)) for name, own in states.items()})

    def ours():
        sums = {name: 5 * node.table + count_cases(node, cases) for name, node in network.nodes.items()}
        return {name: own / own.sum(axis=-1, keepdims=True) for name, own in sums.items()}

    theirs = pgmpy_estimates(network, frame, 5)
    for own, other in zip(ours().values(), theirs().values(), strict=True):
        np.testing.assert_allclose(own, other, atol=1e-12)
    own, other = best_times(ours, theirs, repeat=3)
    detail = f"{own * 1e3:.0f} ms; pgmpy {other * 1e3:.0f} ms"
    return Measurement("Counting 100,000 cases of alarm: times faster than pgmpy", other / own, detail, at_least=1)
