"""`update --cases`, against counts taken one case at a time and against pgmpy."""

from collections import Counter

import numpy as np
import pytest

import bbn_sr
from bbn_sr.networks.loading import load_model
from tests.support import needs_pgmpy

PUMP = """
nodes:
  seal: {states: [sound, worn], table: [{beta: {a: 18, b: 2}}, {beta: {a: 1, b: 9}}]}
  leak:
    states: [none, drip, flow]
    given: [seal]
    table: {sound: [0.9, 0.1, 0], worn: [0.2, 0.5, 0.3]}
  alarm:
    states: [ring, quiet]
    given: [seal, leak]
    table:
      sound: {none: [0.1, 0.9], drip: [0.5, 0.5], flow: [0.8, 0.2]}
      worn: {none: [0.2, 0.8], drip: [0.6, 0.4], flow: [0.9, 0.1]}
"""


@pytest.fixture
def learn(write, tmp_path):
    def call(text, name="cases.csv", **options):
        return bbn_sr.update(write(name, text), cases=True, model=write("pump.yaml", PUMP), **options)

    return call


def random_rows(seed, count, blanks):
    rng = np.random.default_rng(seed)
    rows = [
        [seal, rng.choice(["none", "drip", "flow"][: 2 + (seal == "worn")]), rng.choice(["ring", "quiet"])]
        for seal in rng.choice(["sound", "worn"], count)
    ]
    return [["" if rng.random() < blanks else str(cell) for cell in row] for row in rows]


@pytest.mark.parametrize("seed", range(8))
def test_each_entry_gains_the_cases_that_record_its_family(learn, seed):
    rows, counts = random_rows(seed, 3 + 6 * seed, 0.15), np.random.default_rng(seed).integers(1, 5, 99)
    lines = [",".join([*row, str(count)]) for row, count in zip(rows, counts, strict=False)]
    result = learn("\n".join(["seal,leak,alarm,count", *lines]), prior_weight=4)
    expected = {}
    for size, node in enumerate(result.network_used.nodes.values(), start=1):
        seen = Counter(tuple(r[:size]) for r, n in zip(rows, counts, strict=False) for _ in range(n) if all(r[:size]))
        assert not seen or result.nodes[node.id].cases == seen.total()
        for given in {key[:-1] for key in seen}:
            index = tuple(result.network_used.states(p).index(s) for p, s in zip(node.parents, given, strict=True))
            a = 4 * node.table[index] + [seen[*given, state] for state in node.states]
            for state, own in zip(node.states, a / a.sum(), strict=True):
                moments = own, (own * (1 - own) / (a.sum() + 1)) ** 0.5
                expected["/".join([node.id, *given, state])] = pytest.approx(moments)
    assert {name: (item.after.mean, item.after.sd) for name, item in result.questions.items()} == expected


@needs_pgmpy
def test_learned_means_are_the_dirichlet_estimates_of_pgmpy(learn, tmp_path):
    import pandas as pd

    from benchmarks.bench_queries import pgmpy_estimates

    frame = pd.DataFrame(random_rows(1, 200, 0), columns=["seal", "leak", "alarm"])
    before = learn(frame.to_csv(index=False), prior_weight=7, output=tmp_path / "learned.yaml").network_used
    after = load_model(tmp_path / "pump.yaml", tmp_path / "learned.yaml").network
    for name, table in pgmpy_estimates(before, frame, 7)().items():
        np.testing.assert_allclose(after.nodes[name].table, table, atol=1e-12)


def test_a_row_is_worth_what_its_uncertain_entries_imply(learn):
    result = learn("seal,shift\nworn,day\nsound,night\nworn,day\n")
    worn = result.questions["seal/worn"].distribution
    assert (worn.a, worn.b) == pytest.approx((15 * 0.1 + 2, 15 * 0.9 + 1))  # 15 is the mean of 20 and 10
    assert list(result.not_learned) == ["leak", "alarm"]
    assert any('"shift" is no node' in warning for warning in result.warnings)


def test_check_reads_cases_without_a_weight(write):
    found = bbn_sr.check(write("cases.csv", "seal,leak\nworn,drip\n"), model=write("pump.yaml", PUMP))
    assert (found.kind, found.summary) == ("cases", "Cases: 1. Nodes recorded: 2.")


def test_the_same_cases_are_never_counted_twice(learn, tmp_path):
    learn("seal\nworn\nsound\nworn\n", output=(tables := tmp_path / "learned.yaml"))
    with pytest.raises(bbn_sr.InputError, match="counted twice"):
        learn("count;Seal\n1;sound\n2;worn\n", "copy.csv", tables=tables)
    worn = learn("seal\nworn\n", "later.csv", tables=tables).questions["seal/worn"].distribution
    assert (worn.a, worn.b) == pytest.approx((4.5, 14.5))


@pytest.mark.parametrize(
    ("text", "weight", "words"),
    [
        ("seal,leak\nworn,drip\nworn,gush\n", 1, 'row 3: "gush" is not a state of leak'),
        ("seal,leak\nworn,drip\nsound,flow\n", 1, "row 3: The network gives probability 0 to leak = flow"),
        ("seal,leak\nworn,drip\n", None, "Give --prior-weight"),
        ("seal,leak\nworn,drip\n", 0, "above 0"),
        ("seal,count\nworn,\n", 1, "row 2: count is blank"),
        ("pump,valve\nworn,drip\n", 1, "No column is named for a discrete node"),
        ("leak\ndrip\n", 1, "no case records its parent seal"),
    ],
)
def test_faulty_cases_are_refused(learn, text, weight, words):
    with pytest.raises(bbn_sr.InputError, match=words):
        learn(text, prior_weight=weight)
