import math
from itertools import combinations

import numpy as np
import pytest

from bbn_sr.core.errors import InputError
from bbn_sr.engine.discrete.elimination import Elimination
from bbn_sr.engine.discrete.factors import DiscretePart
from bbn_sr.engine.discrete.marginals import solve
from bbn_sr.engine.model.evidence import Evidence
from tests.small_networks import discrete, enumerate_posteriors, network_of, random_network
from tests.support import needs_pgmpy, sweep

both_engines = pytest.mark.parametrize("engine", ["numpy", pytest.param("pgmpy", marks=needs_pgmpy)])
YES_NO = ("yes", "no")


def solved(network, values, engine, **options):
    return solve(DiscretePart(network, Evidence(values)), engine, **options)


def random_evidence(rng, network):
    """Hard and likelihood evidence, as the engine takes it and as weights."""
    values, weights = {}, {}
    for name, node in network.nodes.items():
        if (kind := rng.random()) < 0.25:
            weights[name] = np.eye(len(node.states))[state := rng.integers(len(node.states))]
            values[name] = node.states[state]
        elif kind < 0.4:
            weights[name] = 3 * rng.random(len(node.states))
            values[name] = dict(zip(node.states, weights[name], strict=True))
    return values, weights


@both_engines
def test_random_networks_agree_with_enumeration(engine):
    impossible = 0
    for seed in range(sweep(150)):
        rng = np.random.default_rng(seed)
        network = random_network(rng)
        values, weights = random_evidence(rng, network)
        probability, expected = enumerate_posteriors(network, weights)
        wanted = list(network.nodes)[: rng.choice([1, 2, 7, 7])]
        if probability == 0:
            impossible += 1
            with pytest.raises(InputError, match="The evidence is impossible"):
                solved(network, values, engine, wanted=wanted)
            continue
        result = solved(network, values, engine, wanted=wanted)
        assert result.log_evidence == pytest.approx(math.log(probability), abs=1e-12)
        assert not result.warnings
        for name in wanted:
            np.testing.assert_allclose(result.marginals[name], expected[name], rtol=1e-10, err_msg=f"seed {seed}")
    assert 0 < impossible < sweep(150) / 3


@both_engines
def test_a_joint_is_the_probability_of_its_states_as_evidence(engine):
    for seed in range(15):
        network = random_network(np.random.default_rng(seed), size=5)
        for joint in solved(network, {}, engine, wanted=(), joint=["n1", "n4"]).joints:
            for index, found in np.ndenumerate(joint.probabilities):
                seen = {n: np.eye(len(network.states(n)))[i] for n, i in zip(joint.names, index, strict=True)}
                assert found == pytest.approx(enumerate_posteriors(network, seen)[0], abs=1e-12)


def test_each_of_a_batch_of_tables_gets_its_own_posterior():
    rng = np.random.default_rng(0)
    network = random_network(rng, size=6, zeros=0)
    values, weights = random_evidence(rng, network)
    tables = {
        name: rng.dirichlet(np.ones(len(n.states)), (4, *n.table.shape[:-1])) for name, n in network.nodes.items()
    }
    expected = [enumerate_posteriors(network, weights, {n: t[i] for n, t in tables.items()})[1] for i in range(4)]
    for component in DiscretePart(network, Evidence(values), tables).components:
        for name, batch in Elimination(component.factors).marginals().items():
            np.testing.assert_allclose(batch, [posteriors[name] for posteriors in expected], rtol=1e-10)


@both_engines
def test_two_thousand_observed_children_do_not_underflow(engine):
    # Each "yes" doubles the odds of the cause and each "no" halves them; there are two more of the first.
    children = [discrete(f"c{i}", YES_NO, ["cause"], [[2 / 3, 1 / 3], [1 / 3, 2 / 3]]) for i in range(2000)]
    network = network_of(discrete("cause", YES_NO, [], [0.5, 0.5]), *children)
    result = solved(network, {f"c{i}": YES_NO[i > 1000] for i in range(2000)}, engine)
    assert result.marginals["cause"][0] == pytest.approx(0.8, rel=1e-9)
    assert result.log_evidence == pytest.approx(999 * math.log(2 / 9) + math.log(5 / 18), rel=1e-12)
    assert not result.warnings


@both_engines
def test_strong_evidence_that_conflicts_across_nodes_does_not_underflow(engine):
    # Each side alone gives odds of 1e3000, in opposite directions, so the prior stands.
    rare = [[0.1, 0.9], [1e-4, 1 - 1e-4]]
    nodes = [discrete("a", YES_NO, [], [0.3, 0.7]), discrete("b", YES_NO, ["a"], [[0, 1], [1, 0]])]
    children = [discrete(f"{parent}{i}", YES_NO, [parent], rare) for parent in "ab" for i in range(1000)]
    result = solved(network_of(*nodes, *children), {child.id: "yes" for child in children}, engine)
    assert result.marginals["a"][0] == pytest.approx(0.3, rel=1e-9)
    assert len(result.warnings) == (engine == "pgmpy")


@both_engines
@pytest.mark.parametrize("count", [100, 1000])
def test_many_children_seen_through_hidden_nodes_do_not_underflow(engine, count):
    noisy = [[0.9, 0.1], [0.1, 0.9]]
    nodes = [discrete("cause", YES_NO, [], [0.5, 0.5])]
    for i in range(count):
        nodes += [discrete(f"h{i}", YES_NO, ["cause"], noisy), discrete(f"c{i}", YES_NO, [f"h{i}"], noisy)]
    seen = {f"c{i}": YES_NO[i > count / 2] for i in range(count)}
    result = solved(network_of(*nodes), seen, engine, wanted=["cause"])
    assert result.marginals["cause"][0] == pytest.approx(0.82**2 / (0.82**2 + 0.18**2), rel=1e-9)


@both_engines
def test_impossible_evidence_is_refused_even_where_it_does_not_bear_on_the_question(engine):
    network = network_of(
        discrete("smoke", YES_NO, [], [0.5, 0.5]),
        discrete("lung", YES_NO, ["smoke"], [[0.1, 0.9], [0.01, 0.99]]),
        discrete("either", YES_NO, ["lung"], [[1, 0], [0.01, 0.99]]),
    )
    with pytest.raises(InputError, match="probability 0 to lung = yes and either = no"):
        solved(network, {"either": "no", "lung": "yes"}, engine, wanted=["smoke"])


def every_pair_has_a_child(count):
    roots = [discrete(f"r{i}", YES_NO, [], [0.2, 0.8]) for i in range(count)]
    both = [[[1, 0], [0, 1]], [[0, 1], [0, 1]]]
    return network_of(*roots, *(discrete(a.id + b.id, YES_NO, [a.id, b.id], both) for a, b in combinations(roots, 2)))


@both_engines
def test_a_network_that_is_too_dense_is_refused(engine):
    network = every_pair_has_a_child(30)
    with pytest.raises(InputError, match=r"too dense.*100,000,000 cells"):
        solved(network, {name: "no" for name, node in network.nodes.items() if node.parents}, engine)


def test_unobserved_children_do_not_make_a_network_dense():
    result = solved(every_pair_has_a_child(30), {"r0r1": "yes"}, "numpy")
    assert [result.marginals[name][0] for name in ("r0", "r1r2", "r2r3")] == pytest.approx([1, 0.2, 0.04])
    assert result.log_evidence == pytest.approx(math.log(0.04))


def test_many_factors_that_are_each_within_the_limit_cannot_exhaust_the_memory():
    nodes, even = [], np.full((2, 2, 2), 0.5)
    for i in range(600):  # each depends on the one before and on one 22 further back: a long, wide band
        parents = [f"n{i - 1}", f"n{i - 22}"] if i >= 22 else []
        nodes.append(discrete(f"n{i}", YES_NO, parents, even if parents else even[0, 0]))
    with pytest.raises(InputError, match="too dense"):
        solved(network_of(*nodes), {"n599": "yes"}, "numpy")


@needs_pgmpy
def test_a_long_chain_falls_back_from_pgmpy_with_a_warning():
    sticky = [[0.999, 0.001], [0.001, 0.999]]
    chain = [discrete(f"n{i}", YES_NO, [f"n{i - 1}"], sticky) for i in range(1, 1001)]
    result = solved(network_of(discrete("n0", YES_NO, [], [1, 0]), *chain), {}, "pgmpy")
    assert result.marginals["n1000"][0] == pytest.approx((1 + 0.998**1000) / 2, rel=1e-9)
    assert "NumPy engine was used" in result.warnings[0]
