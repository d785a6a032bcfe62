"""Exact inference and draws of the tables, beside pgmpy and pyAgrum. Each network is loaded before the clock starts."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from json import loads
from pathlib import Path

import numpy as np

from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.network import DiscreteNode
from bbn_sr.engine.posterior import Settings
from bbn_sr.networks.loading import load_model
from bbn_sr.numerics.distributions import Beta
from bbn_sr.project.evidence.reader import load_project
from benchmarks.harness import Measurement, best_times

PUBLIC = Path(__file__).resolve().parents[2] / "shared" / "public" / "networks"
DRAWS = 10_000
LOOPS = 50  # pgmpy's loop takes minutes in full, and each turn takes the same time


def run() -> Iterator[Measurement]:
    project = load_project("idips-rps").project
    qualities = [node.id for node in project.network.with_role("quality")]
    yield _draws("sdlc, the ten qualities", project.network, project.evidence, qualities)
    if not PUBLIC.exists():
        return
    cases = loads((PUBLIC / "expected.json").read_text())
    alarm = _with_uncertain_entries(load_model(PUBLIC / "alarm.bif").network)
    yield _draws("alarm, all nodes", alarm, Evidence(cases["alarm.bif"]["evidence"]), list(alarm.nodes))
    for name in ("alarm.bif", "hailfinder.xdsl", "win95pts.bif"):
        yield from _marginals(load_model(PUBLIC / name).network, Path(name).stem, cases[name]["evidence"])


def _pgmpy(network, tables):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        from pgmpy.factors.discrete import TabularCPD
        from pgmpy.inference import VariableElimination
        from pgmpy.models import DiscreteBayesianNetwork

    model = DiscreteBayesianNetwork()
    model.add_nodes_from(tables)
    for name, table in tables.items():
        parents, states = list(network.nodes[name].parents), table.shape[-1]
        model.add_edges_from([(parent, name) for parent in parents])
        model.add_cpds(TabularCPD(name, states, table.reshape(-1, states).T, parents or None, table.shape[:-1] or None))
    return VariableElimination(model)


def _pgmpy_marginals(engine, network, seen, names):
    evidence = {name: network.states(name).index(state) for name, state in seen.items()}
    return {name: engine.query([name], evidence, show_progress=False).values for name in names if name not in seen}


def pyagrum_model(network):
    import pyagrum

    model = pyagrum.BayesNet()
    for node in network.nodes.values():
        model.add(pyagrum.LabelizedVariable(node.id, "", list(node.states)))
    for node in network.nodes.values():
        for parent in reversed(node.parents):
            model.addArc(parent, node.id)
        model.cpt(node.id).fillWith(node.table.ravel().tolist())
    return model


def _pyagrum(network):
    import pyagrum

    model = pyagrum_model(network)

    def marginals(seen):
        engine = pyagrum.LazyPropagation(model)
        engine.setNumberOfThreads(1)  # its threads only slow it on networks of this size
        engine.setEvidence(seen)
        engine.makeInference()
        return {name: engine.posterior(name) for name in network.nodes}

    return marginals


def _marginals(network, title, seen) -> Iterator[Measurement]:
    engine, agrum = _pgmpy(network, {name: node.table for name, node in network.nodes.items()}), _pyagrum(network)
    jobs = (
        lambda: infer(network, Evidence(seen), Settings(engine="numpy")),
        lambda: _pgmpy_marginals(engine, network, seen, network.nodes),
        lambda: agrum(seen),
    )
    posterior, by_pgmpy, by_agrum = (job() for job in jobs)
    for name, expected in by_pgmpy.items():
        np.testing.assert_allclose(list(posterior.probabilities(name).values()), expected, atol=1e-9)
        np.testing.assert_allclose(by_agrum[name].toarray(), expected, atol=1e-9)
    ours, pgmpy, pyagrum = best_times(*jobs, repeat=15)
    detail = f"{ours * 1e3:.2f} ms; pgmpy {pgmpy * 1e3:.1f} ms; pyAgrum {pyagrum * 1e3:.2f} ms"
    yield Measurement(f"All marginals of {title}: times faster than pgmpy", pgmpy / ours, detail, at_least=5)
    yield Measurement(f"All marginals of {title}: times faster than pyAgrum", pyagrum / ours, detail)


def _with_uncertain_entries(network):
    """Each entry but 0 and 1 as a Beta with the same mean, worth 50 observations."""
    nodes = {
        name: replace(
            node, uncertain={i: Beta(50 * p, 50 - 50 * p) for i, p in np.ndenumerate(node.table) if 0 < p < 1}
        )
        for name, node in network.nodes.items()
    }
    return replace(network, nodes=nodes)


def _draws(title, network, evidence, names) -> Measurement:
    from bbn_sr.engine.spread.intervals import _swept, table_spread

    nodes = [node for node in network.nodes.values() if isinstance(node, DiscreteNode)]
    seen = {node.id: evidence.values[node.id] for node in nodes if node.id in evidence.values}
    rng = np.random.default_rng(1)
    batches = {node.id: np.repeat(node.table[None], LOOPS, axis=0) for node in nodes}
    for node in nodes:  # pgmpy's tables are drawn off the clock
        for index, distribution in node.uncertain.items():
            batches[node.id][:, *index] = distribution.sample(rng, LOOPS)
        batches[node.id] /= batches[node.id].sum(axis=-1, keepdims=True)

    def loop():
        for draw in range(LOOPS):
            engine = _pgmpy(network, {name: batch[draw] for name, batch in batches.items()})
            _pgmpy_marginals(engine, network, seen, names)

    def anew():
        _swept.cache_clear()  # or a repeat would only be looked up
        table_spread(network, evidence, names, draws=DRAWS, seed=1)

    ours, pgmpy = best_times(anew, loop, repeat=2)
    pgmpy *= DRAWS / LOOPS
    detail = f"{ours:.2f} s with drawing, intervals and causes; pgmpy {pgmpy:.0f} s, from {LOOPS} draws"
    return Measurement(f"10,000 draws of the tables ({title}): times faster than pgmpy", pgmpy / ours, detail, 50)
