"""Explanations, rankings and noisy gates, against enumeration, closed forms and pyAgrum."""

import json
import math
from functools import reduce
from itertools import product

import numpy as np
import pytest
from scipy import stats

import bbn_sr
from bbn_sr.engine.discrete import gate_search
from tests.support import ROOT, sweep

PUBLIC = ROOT.parent / "shared" / "public" / "networks"
needs_public = pytest.mark.skipif(not PUBLIC.exists(), reason="needs the public networks")


def random_case(seed):
    """The nodes of a network, some of them gates; evidence; and the joint posterior. Odd seeds have many ties."""
    rng, nodes, sizes, joint = np.random.default_rng(seed), {}, [], np.ones(())
    for index in range(rng.integers(3, 8)):
        parents = [p for p in range(index) if rng.random() < 0.4]
        rows = list(product(*(range(sizes[p]) for p in parents)))
        if parents and rng.random() < 0.4:
            leak = float(rng.choice([0, 0.1]))
            causes = {p: {s: rng.random() for s in range(sizes[p]) if s == 0 or rng.random() < 0.3} for p in parents}
            spared = [math.prod(1 - causes[p].get(s, 0) for p, s in zip(parents, row, strict=True)) for row in rows]
            table = np.array([[1 - (1 - leak) * q, (1 - leak) * q] for q in spared])
            written = {f"n{p}": {f"s{s}": value for s, value in own.items()} for p, own in causes.items()}
            node = {"noisy_or": {"leak": leak, "causes": written}}
        else:
            shape = len(rows), rng.integers(2, 4)
            table = rng.integers(1, 3, shape) * 1.0 if seed % 2 else rng.random(shape)
            table /= table.sum(axis=1, keepdims=True)
            cells = {"/".join(f"s{s}" for s in row): own for row, own in zip(rows, table.tolist(), strict=True)}
            node = {"given": [f"n{p}" for p in parents], "table": cells if parents else cells[""]}
        nodes[f"n{index}"] = {"states": [f"s{s}" for s in range(table.shape[1])], **node}
        joint = joint[..., None] * table.reshape(*(sizes[p] if p in parents else 1 for p in range(index)), -1)
        sizes.append(table.shape[1])
    observe, case = {}, np.unravel_index(rng.choice(joint.size, p=joint.ravel()), joint.shape)
    for index in range(1, len(sizes)):
        if (kind := rng.random()) < 0.4:
            weights = np.eye(sizes[index])[case[index]] if kind < 0.25 else rng.random(sizes[index])
            soft = {f"s{s}": weight for s, weight in enumerate(weights.tolist())}
            observe[f"n{index}"] = f"s{case[index]}" if kind < 0.25 else soft
            joint = joint * weights.reshape([-1 if axis == index else 1 for axis in range(len(sizes))])
    return nodes, observe, joint / joint.sum()


def margin(joint, axes):
    return np.einsum(joint, range(joint.ndim), axes)


def best(joint, axes, names):
    table = margin(joint, axes)
    first = np.unravel_index((table >= table.max() * (1 - 1e-11)).argmax(), table.shape)
    return {names[axis]: f"s{state}" for axis, state in zip(axes, first, strict=True)}, table.max()


def bits(pair):
    return stats.entropy(pair.ravel(), np.outer(pair.sum(axis=1), pair.sum(axis=0)).ravel(), base=2)


@pytest.fixture
def network(write):
    return lambda nodes, **more: write("network.yaml", json.dumps({"nodes": nodes, **more}))


@pytest.mark.parametrize("seed", range(sweep(60)))
def test_random_networks_with_gates_agree_with_enumeration(seed, network, monkeypatch):
    nodes, observe, joint = random_case(seed)
    path, names = network(nodes), list(nodes)
    free = [axis for axis, name in enumerate(names) if not isinstance(observe.get(name), str)]
    result = bbn_sr.query(path, observe=observe, influence="n0", engine="pgmpy" if seed < 12 else "numpy")
    for axis, name in enumerate(names):
        assert list(result.nodes[name].probabilities.values()) == pytest.approx(margin(joint, [axis]), abs=1e-10)
    expected = {names[axis]: bits(margin(joint, [0, axis])) for axis in free[1:]}
    assert {item.node: item.bits for item in result.influence} == pytest.approx(expected, abs=1e-10)
    assert [item.bits for item in result.influence] == pytest.approx(sorted(expected.values())[::-1], abs=1e-10)
    for small, axes in product((gate_search._SMALL_TABLE, 0), (free, free[::2])):
        monkeypatch.setattr(gate_search, "_SMALL_TABLE", small)
        found = bbn_sr.query(path, observe=observe, node=[names[a] for a in axes], explain=True, engine="numpy")
        states, probability = best(joint, axes, names)
        assert (found.explanation.states, found.explanation.probability) == (states, pytest.approx(probability))


def test_ties_go_to_the_first_states_of_the_first_nodes(network):
    coin = {"states": ["h", "t"], "table": [0.5, 0.5]}
    same = {"h/h": [0, 1], "h/t": [1, 0], "t/h": [1, 0], "t/t": [0, 1]}
    path = network({"a": coin, "b": coin, "differ": {"states": ["yes", "no"], "given": ["a", "b"], "table": same}})
    found = bbn_sr.query(path, observe="differ=yes", explain=True, engine="numpy").explanation
    assert (found.states, found.probability) == ({"a": "h", "b": "t"}, pytest.approx(0.5))


@needs_public
def test_asia_gives_the_figures_of_enumeration(cli):
    seen = ("--observe", "dysp=yes", "--observe", "xray=yes", "--engine", "numpy", "--json")
    found = cli("query", PUBLIC / "asia.bif", "--explain", "--influence", "lung", *seen).json
    states = dict.fromkeys(["asia", "tub"], "no") | dict.fromkeys(["smoke", "lung", "bronc", "either"], "yes")
    assert found["explanation"]["states"] == states
    assert found["explanation"]["probability"] == pytest.approx(0.366965, abs=5e-7)
    expected = {"either": 0.517369, "tub": 0.133914, "smoke": 0.116630, "bronc": 0.013446, "asia": 0.001312}
    assert [(item["node"], round(item["bits"], 6)) for item in found["influence"]] == list(expected.items())


@needs_public
@pytest.mark.parametrize("name", ["alarm.bif", "hailfinder.xdsl", "win95pts.bif"])
def test_explanations_are_as_probable_as_those_of_pyagrum(name):
    pytest.importorskip("pyagrum")
    from benchmarks.bench_queries import pyagrum_explanation

    seen = json.loads((PUBLIC / "expected.json").read_text())[name]["evidence"]
    found = bbn_sr.query(PUBLIC / name, observe=seen, explain=True, engine="numpy")
    theirs = pyagrum_explanation(found.network_used)(seen)
    assert found.explanation.probability == pytest.approx(theirs, rel=1e-9, abs=0)


def gate(count, strength=lambda i: 0.5, prior=lambda i: 0.01):
    causes = {f"c{i}": {"states": ["yes", "no"], "table": [prior(i), 1 - prior(i)]} for i in range(count)}
    strengths = {f"c{i}": {"yes": strength(i)} for i in range(count)}
    return causes | {"top": {"states": ["occurs", "absent"], "noisy_or": {"leak": 0.001, "causes": strengths}}}


def test_a_gate_of_200_causes_is_solved_and_explained(network):
    path = network(gate(200, lambda i: 0.9 if i == 7 else 0.5))
    found = bbn_sr.query(path, observe="top=occurs", explain=True, influence="c7", engine="numpy")
    others = 0.999 * 0.995**199
    occurs = 1 - others * 0.991
    assert found.evidence.probability == pytest.approx(occurs)
    assert found.nodes["c7"].probabilities["yes"] == pytest.approx(0.01 * (1 - others * 0.1) / occurs)
    assert [name for name, state in found.explanation.states.items() if state == "yes"] == ["c7"]
    assert found.explanation.probability == pytest.approx(0.01 * 0.99**199 * (1 - 0.999 * 0.1) / occurs)
    quiet = bbn_sr.query(path, observe="top=absent", explain=True, engine="numpy").explanation
    assert quiet.probability == pytest.approx((0.99 / 0.995) ** 199 * 0.99 / 0.991)
    with pytest.raises(bbn_sr.InputError, match="201 causes"):
        bbn_sr.check(network(gate(201)))


def test_an_explanation_that_needs_too_large_a_factor_is_refused(network):
    child = {"states": ["a", "b"], "given": ["root"], "table": {"a": [0.9, 0.1], "b": [0.2, 0.8]}}
    children = {f"c{i}": child for i in range(40)}
    path = network({"root": {"states": ["a", "b"], "table": [0.5, 0.5]}, **children})
    with pytest.raises(bbn_sr.InputError, match="Choose fewer with --node"):
        bbn_sr.query(path, node=list(children), explain=True)


@pytest.mark.parametrize("count", [3, 8])
def test_a_count_links_nodes_that_were_independent(network, count):
    """Eight nodes have too many combinations for a table of the count's likelihood, and are searched."""
    rng, nodes = np.random.default_rng(count), {}
    priors, rates = rng.uniform(0.1, 0.3, count), rng.uniform(1, 6, count)
    for i in range(count):
        nodes[f"n{i}"] = {"states": ["s0", "s1"], "table": [priors[i], 1 - priors[i]]}
        nodes[f"rate{i}"] = {"given": [f"n{i}"], "table": {"s0": rates[i], "s1": 0.1}}
        nodes[f"k{i}"] = {"poisson": {"mean": f"rate{i}"}}
    nodes["total"] = {"formula": " + ".join(f"k{i}" for i in range(count))}
    joint = reduce(np.multiply.outer, [np.array([p, 1 - p]) for p in priors])
    joint = joint * stats.poisson.pmf(7, reduce(np.add.outer, [np.array([rate, 0.1]) for rate in rates]))
    joint, names = joint / joint.sum(), [f"n{i}" for i in range(count)]
    found = bbn_sr.query(network(nodes), observe="total=7", node=names, explain=True, influence="n0", engine="numpy")
    states, probability = best(joint, list(range(count)), names)
    assert (found.explanation.states, found.explanation.probability) == (states, pytest.approx(probability, rel=1e-5))
    expected = {names[i]: bits(margin(joint, [0, i])) for i in range(1, count)}
    assert {item.node: item.bits for item in found.influence} == pytest.approx(expected, abs=1e-6)


def test_evidence_without_an_exact_likelihood_is_refused(network):
    nodes = {
        "a": {"states": ["x", "y"], "table": [0.5, 0.5]},
        "u": {"given": ["a"], "table": {"x": {"gamma": {"shape": 2, "rate": 1}}, "y": 3}},
        "v": {"table": {"gamma": {"shape": 2, "rate": 1}}},
        "k": {"poisson": {"mean": "u * v"}},
    }
    # Given u, k is negative binomial. A product of two is solved, by mixing over one of them.
    given_x = stats.gamma(2).expect(lambda u: stats.nbinom.pmf(2, 2, 1 / (1 + u)))
    likelihoods = {"x": given_x, "y": stats.nbinom.pmf(2, 2, 1 / 4)}
    explained = bbn_sr.query(network(nodes), observe="k=2", explain=True).explanation
    assert explained.probability == pytest.approx(max(likelihoods.values()) / sum(likelihoods.values()), rel=1e-3)

    nodes["k"] = {"poisson": {"mean": "u * u * v * v"}}
    for question in ({"explain": True}, {"influence": "a"}):
        with pytest.raises(bbn_sr.InputError, match="exact likelihood of k = 2"):
            bbn_sr.query(network(nodes), observe="k=2", **question)
