"""Ranked nodes, against SciPy's truncated normal and values worked from the definition."""

import tracemalloc
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from bbn_sr import InputError
from bbn_sr.engine.model.ranked import ranked_table
from bbn_sr.networks.loading import load_model


def table(shape, function, weights, variance):
    return ranked_table(shape, function, np.array([weights], float), np.array([variance]))[0]


def by_scipy(centre, variance, states):
    sd = variance**0.5
    normal = stats.truncnorm(-centre / sd, (1 - centre) / sd, loc=centre, scale=sd)
    return np.diff(normal.cdf(np.linspace(0, 1, states + 1)))[::-1]


def centre_of(function, weights, levels):
    if function == "mean":
        return np.average(levels, weights=weights)
    each = [(w * x + sum(levels) - x) / (w + len(levels) - 1) for w, x in zip(weights, levels, strict=True)]
    return min(each) if function == "min" else max(each)


@pytest.mark.parametrize("function", ["mean", "min", "max"])
@pytest.mark.parametrize("variance", [0.002, 0.3])
def test_each_row_is_scipys_truncated_normal(function, variance):
    weights, found = [3, 0.5, 1.5], table((3, 5, 2, 4), function, [3, 0.5, 1.5], variance)
    for row in product(range(3), range(5), range(2)):
        levels = [1 - (state + 0.5) / size for state, size in zip(row, (3, 5, 2), strict=True)]
        assert found[row] == pytest.approx(by_scipy(centre_of(function, weights, levels), variance, 4), abs=1e-12)


def test_a_middle_parent_with_bins_of_two_sd_gives_the_normal_tables_values():
    # Edges at 1 and 3 standard deviations: 0.682689 / 0.997300 in the middle.
    assert table((3, 3), "mean", [1], 1 / 36)[1] == pytest.approx([0.157731, 0.684538, 0.157731], abs=1e-6)


@pytest.mark.parametrize(("function", "state"), [("mean", 2), ("min", 3), ("max", 1)])
def test_without_variance_the_centre_decides(function, state):
    # Parents at 0.9 and 0.1, weights 3 and 3: mean 0.5, minimum (0.3 + 0.9) / 4, maximum (2.7 + 0.1) / 4.
    assert table((5, 5, 5), function, [3, 3], 0)[0, 4].tolist() == np.eye(5)[state].tolist()


def test_the_weighted_minimum_runs_from_the_mean_to_the_plain_minimum():
    assert table((3, 3, 3), "min", [1, 1], 0.02) == pytest.approx(table((3, 3, 3), "mean", [1, 1], 0.02))
    assert table((3, 3, 3), "min", [1e308, 1e308], 0.02)[0, 2] == pytest.approx(by_scipy(1 / 6, 0.02, 3))


def test_tiny_probabilities_keep_their_digits_in_both_tails():
    found, tail = table((3, 3), "mean", [1], 0.001), stats.norm.sf(0.5 / 0.001**0.5)
    assert [found[0, 2], found[2, 0]] == pytest.approx([tail, tail], rel=1e-6, abs=0)


@given(
    st.sampled_from(["mean", "min", "max"]),
    st.lists(st.floats(1e-300, 1e308), min_size=1, max_size=4),
    st.floats(0, 1e308),
)
def test_rows_sum_to_1_and_a_better_parent_never_makes_the_node_worse(function, weights, variance):
    found = table((*[3] * len(weights), 5), function, weights, max(variance, 1e-12))
    assert found.sum(axis=-1) == pytest.approx(1)
    for axis in range(len(weights)):
        assert np.diff(found.cumsum(axis=-1), axis=axis).max() < 1e-8


def test_a_batch_is_its_tables_one_by_one_across_blocks():
    rng = np.random.default_rng(0)
    weights, variances = rng.random((3000, 2)) + 0.1, rng.random(3000)
    batch = ranked_table((3, 3, 3), "max", weights, variances)
    for index in (0, 2427, 2999):
        assert batch[index] == pytest.approx(table((3, 3, 3), "max", weights[index], variances[index]))


def test_many_parents_need_little_memory_beside_the_table():
    tracemalloc.start()
    found = table((3,) * 13, "min", range(1, 13), 0.01)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * found.nbytes
    assert found[(0,) * 11 + (2,)] == pytest.approx(by_scipy((12 / 6 + 11 * 5 / 6) / 23, 0.01, 3))


NETWORK = """
nodes:
  a: {states: [High, Low], table: [0.5, 0.5]}
  b: {states: [High, Medium, Low], given: [a], ranked: {}, table: {variance: 0.05}}
  c: {states: [High, Low], given: [a, b], ranked: {function: mean}, table: {weight: {a: WEIGHT, b: 0}, variance: 0.1}}
"""


def test_a_network_file_gives_weights_and_variance_and_a_lone_parent_has_no_weight(write):
    network = load_model(write("ranked.yaml", NETWORK.replace("WEIGHT", "{gamma: {shape: 4, rate: 2}}"))).network
    assert list(network.questions)[2:] == ["b/variance", "c/weight/a", "c/weight/b", "c/variance"]
    assert network.nodes["b"].table[0] == pytest.approx(by_scipy(0.75, 0.05, 3))
    assert network.nodes["c"].table[1, 0] == pytest.approx(by_scipy(0.25, 0.1, 2))


def test_weights_that_are_all_0_are_refused_with_their_place(write):
    with pytest.raises(InputError, match=r"line 5.*must not all be 0"):
        load_model(write("ranked.yaml", NETWORK.replace("WEIGHT", "0")))
