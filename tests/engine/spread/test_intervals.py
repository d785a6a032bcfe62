from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from bbn_sr import assess
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.network import RankedNode
from bbn_sr.engine.model.ranked import ranked_table
from bbn_sr.engine.spread.intervals import table_spread
from bbn_sr.engine.spread.table_draws import EntrySampler
from bbn_sr.numerics.distributions import Beta, Constant, Gamma, Normal, Uniform
from tests.small_networks import discrete, enumerate_posteriors, network_of, random_network

YES_NO = ("yes", "no")


def uncertain(name, parents, rows):
    """A node from rows of numbers and distributions, as the tables would fill it."""
    cells = np.array(rows, object)
    means = np.vectorize(lambda cell: getattr(cell, "mean", cell), otypes=[float])(cells)
    entries = {index: cell for index, cell in np.ndenumerate(cells) if hasattr(cell, "mean")}
    return discrete(name, YES_NO, parents, means / means.sum(axis=-1, keepdims=True), uncertain=entries)


def spread_of(network, seen, name, draws=40_000):
    spread, warnings = table_spread(network, Evidence(seen), [name], draws=draws, seed=1)
    assert not warnings
    return spread.nodes[name]


def test_two_gammas_normalised_give_a_beta():
    network = network_of(uncertain("a", [], [Gamma(20, 200), Gamma(50, 200)]))
    found, beta = spread_of(network, {}, "a").states["yes"], stats.beta(20, 50)
    assert [found.p05, found.p50, found.p95] == pytest.approx(beta.ppf([0.05, 0.5, 0.95]), abs=4 * found.mc_error)
    assert found.sd == pytest.approx(beta.std(), rel=0.02)
    assert found.mc_error == pytest.approx(np.sqrt(0.05 * 0.95 / 40_000) / beta.pdf(beta.ppf(0.95)), rel=0.35)


def test_one_uncertain_entry_carries_its_percentiles_through_bayes_rule_and_causes_everything():
    # The row's plain 0.5 is normalised with each draw, and so must be taken as written.
    network = network_of(
        discrete("ill", YES_NO, [], [0.1, 0.9]), uncertain("test", ["ill"], [[0.9, 0.1], [Beta(1, 9), 0.5]])
    )
    found = spread_of(network, {"test": "yes"}, "ill")
    entry = stats.beta(1, 9).ppf([0.95, 0.5, 0.05])
    expected = 0.09 / (0.09 + 0.9 * entry / (entry + 0.5))
    yes = found.states["yes"]
    assert [yes.p05, yes.p50, yes.p95] == pytest.approx(expected, abs=4 * yes.mc_error)
    (cause,) = found.causes
    assert (cause.question, cause.share) == ("test/no/yes", pytest.approx(1, abs=0.01))


def test_shares_are_the_first_order_sobol_indexes_by_quadrature():
    network = network_of(
        uncertain("ill", [], [Uniform(0.01, 0.5), 0.7]),
        uncertain("test", ["ill"], [[0.9, 0.1], [Uniform(0.02, 0.3), 0.8]]),
        uncertain("idle", ["ill"], [[Beta(1, 1), 0.5], [Beta(1, 1), 0.5]]),
    )
    grid = (np.arange(2000) + 0.5) / 2000
    x, y = (0.01 + 0.49 * grid)[:, None], 0.02 + 0.28 * grid
    posterior = 0.9 * x / (0.9 * x + 0.7 * y / (y + 0.8))
    expected = {"ill/yes": posterior.mean(axis=1).var(), "test/no/yes": posterior.mean(axis=0).var()}
    causes = spread_of(network, {"test": "yes"}, "ill").causes
    assert [cause.question for cause in causes] == list(expected)
    for cause in causes:
        assert cause.share == pytest.approx(expected[cause.question] / posterior.var(), abs=4 * cause.mc_error)
        assert cause.mc_error < 0.005


def test_the_spread_on_a_random_network_is_that_of_enumerating_each_draw():
    rng = np.random.default_rng(3)
    plain = random_network(rng, size=4, zeros=0)
    nodes = [
        replace(node, uncertain={index: Gamma(10 * p, 10) for index, p in np.ndenumerate(node.table)})
        for node in plain.nodes.values()
    ]
    network, states = network_of(*nodes), plain.states("n2")
    weights = {"n3": np.eye(len(plain.states("n3")))[0], "n2": np.arange(1.0, len(states) + 1)}
    seen = {"n3": "s0", "n2": dict(zip(states, weights["n2"], strict=True))}
    draws = []
    for _ in range(1500):
        tables = {node.id: rng.gamma(10 * node.table) for node in nodes}
        tables = {name: table / table.sum(axis=-1, keepdims=True) for name, table in tables.items()}
        draws.append(enumerate_posteriors(network, weights, tables)[1])
    spread, _ = table_spread(network, Evidence(seen), list(network.nodes), seed=1)
    assert set(spread.nodes) == {name for name in ("n0", "n1", "n2") if len(plain.states(name)) > 1}
    for name, node in spread.nodes.items():
        first, found = np.array([draw[name][0] for draw in draws]), node.states["s0"]
        for level, value in ((0.05, found.p05), (0.5, found.p50), (0.95, found.p95)):
            assert np.mean(first < value) == pytest.approx(level, abs=4.3 * np.sqrt(level * (1 - level) / 1500))


def test_only_the_row_of_an_observed_parent_counts():
    network = network_of(
        uncertain("a", [], [Beta(2, 2), Beta(2, 2)]),
        uncertain("b", ["a"], [[0.3, 0.7], [Uniform(0.2, 0.6), 0.6]]),
    )
    assert table_spread(network, Evidence({"a": "yes"}), ["a", "b"], seed=1) == (None, [])
    found = spread_of(network, {"a": "no"}, "b")
    assert found.states["yes"].p50 == pytest.approx(0.4, abs=0.003)
    assert [cause.question for cause in found.causes] == ["b/no/yes"]


def test_a_ranked_node_moves_with_its_uncertain_weight():
    def table(weight):
        return ranked_table((2, 2, 2), "mean", np.array([[weight, 1.0]]), np.array([0.02]))[0]

    ranked = RankedNode(
        id="r",
        states=YES_NO,
        parents=("a", "b"),
        function="mean",
        weights=(Uniform(1, 3), Constant(1)),
        variance=Constant(0.02),
        table=table(2),
    )
    network = network_of(*(discrete(name, YES_NO, [], [0.5, 0.5]) for name in "ab"), ranked)
    found = spread_of(network, {"a": "yes", "b": "no"}, "r")
    yes = found.states["yes"]
    assert [yes.p05, yes.p95] == pytest.approx([table(1.1)[0, 1, 0], table(2.9)[0, 1, 0]], abs=4 * yes.mc_error)
    assert found.causes[0].question == "r/weight/a"


def test_draws_that_rule_the_evidence_out_are_left_out_with_a_warning():
    rare = Beta(0.002, 1)  # often exactly 0 as a float
    network = network_of(discrete("a", YES_NO, [], [0.5, 0.5]), uncertain("b", ["a"], [[rare, 1], [rare, 1]]))
    spread, (warning,) = table_spread(network, Evidence({"b": "yes"}), ["a"], seed=1)
    assert f"{10_000 - spread.nodes['a'].draws} of 10,000 draws of the tables rule the evidence out" in warning
    assert spread.nodes["a"].states["yes"].sd == pytest.approx(0.5, abs=0.01)


def test_truncated_normals_drawn_together_follow_their_distributions():
    cases = [(0.05, 0.1), (0.9, 0.3), (0.5, 0.01)]
    entries = [Normal(*case).truncated(0, 1) for case in cases]
    first, beta, *rest = EntrySampler([entries[0], Beta(2, 5), *entries[1:]]).draw(np.random.default_rng(1), 20_000)
    assert stats.kstest(beta, stats.beta(2, 5).cdf).pvalue > 0.001
    for row, (mu, sigma) in zip([first, *rest], cases, strict=True):
        assert stats.kstest(row, stats.truncnorm(-mu / sigma, (1 - mu) / sigma, mu, sigma).cdf).pvalue > 0.001


def test_a_share_that_is_lost_in_its_error_is_not_named_as_a_cause():
    spread = assess("idips-rps", engine="numpy", draws=2_000).spread
    causes = [cause for node in spread.nodes.values() for cause in node.causes]
    assert causes
    assert all(cause.share > 2 * cause.mc_error for cause in causes)
