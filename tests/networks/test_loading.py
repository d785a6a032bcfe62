from contextlib import suppress

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from bbn_sr.core.errors import InputError
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.loading import load_model
from tests.support import sweep

COIN = "nodes:\n  a: {states: [yes, no], table: [0.25, 0.75]}\n"


def load(text, *tables):
    files = [InputFile(f"t{index}.yaml", table.encode()) for index, table in enumerate(tables)]
    return load_model(InputFile("net.yaml", text.encode()), files).network


def test_the_five_phase_model_has_125_attributes_with_titles():
    ratings = load_model("sdlc").network.with_role("rating")
    assert len(ratings) == 125
    assert all(node.title[0].isupper() and "_" not in node.title for node in ratings)


def test_names_that_yaml_would_convert_stay_text():
    network = load("nodes:\n  on: {states: [yes, no, 010, 1e-4, TRUE], table: [20%, 2e-1, 0.2, .2, 0.2]}")
    assert network.states("on") == ("yes", "no", "010", "1e-4", "TRUE")


def test_rows_may_be_nested_joined_or_listed():
    network = load(COIN + "  b: {states: [x, y], given: [a], table: {yes: [0.1, 0.9], no/x: 0.4, no: {y: 0.6}}}")
    assert network.nodes["b"].table.tolist() == [[0.1, 0.9], [0.4, 0.6]]


def test_an_uncertain_entry_enters_by_its_mean_and_its_row_is_normalised():
    network = load(COIN, "entries: {a/yes: {beta: {a: 1, b: 4}}}")
    assert network.nodes["a"].table == pytest.approx([0.2 / 0.95, 0.75 / 0.95])


def test_later_tables_win():
    network = load(COIN, "entries: {a/yes: 0.5, a/no: 0.5}", "entries: {A/Yes: 0.9, a/no: 0.1}")
    assert network.nodes["a"].table.tolist() == [0.9, 0.1]


def test_a_table_written_in_an_extension_beats_the_inherited_tables_file():
    network = load("extends: sdlc\nnodes: {design.vv.quality: {table: [0.5, 0.25, 0.25]}, fault_size: {table: 1e-5}}")
    assert network.nodes["design.vv.quality"].table.tolist() == [0.5, 0.25, 0.25]
    assert network.nodes["fault_size"].distributions[0].mean == 1e-5


def test_a_changed_file_is_read_again(write):
    path = write("net.yaml", COIN)
    assert load_model(path).network.nodes["a"].table[0] == 0.25
    write("net.yaml", COIN.replace("0.25, 0.75", "0.75, 0.25"))
    assert load_model(path).network.nodes["a"].table[0] == 0.75


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}, *a{i - 1}]\n" for i in range(1, 30))
ROOTS = [f"n{index}" for index in range(25)]
WIDE = yaml.safe_dump(
    {"nodes": {name: {"states": ["a", "b"], "given": ROOTS * (name == "c")} for name in [*ROOTS, "c"]}}
)
DOUBLING = "templates:\n  t0: {nodes: {x: {table: 1}}}\n" + "".join(
    f"  t{i}: {{nodes: {{l: {{use: t{i - 1}}}, r: {{use: t{i - 1}}}}}}}\n" for i in range(1, 40)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (COIN + "  b: {states: [x, y], givn: [a]}", 'line 3: "givn" is not a key here.*Did you mean "given"'),
        (COIN + "  b: {states: [x, y], given: [aa]}", 'line 3: b refers to "aa".*Did you mean "a"'),
        (COIN + "  b: {states: [x, y], given: [a], table: {yes: [1, 0]}}", "line 3: .* no entry for b/no/x or b/no/y"),
        (COIN + "  b: {states: [x, y], table: [0.5, 0.49]}", "line 3: The row b sums to 0.99"),
        (COIN + "  b: {states: [x, y], table: [1.5, -0.5]}", "b/x: 1.5 is out of range"),
        (COIN + "  b: {states: [x, y], table: [1]}", "has 1 entries"),
        (COIN + "  b: {states: [x, x]}", "has a state twice"),
        (COIN + "  a: {states: [x]}", 'line 3: "a" is given twice; the first is on line 2'),
        (COIN + "  b: {formula: a + 1}", "which has states"),
        (COIN + "  b: {formula: 1, given: [a]}", 'takes no "given"'),
        (COIN + "outputs: {x: b}", "is no node"),
        ("nodes: {a: {formula: b}, b: {formula: a}}", "cycle: a -> b -> a"),
        ("templates: {t: {nodes: {g: {use: t}}}}\nnodes: {g: {use: t}}", "limit of 50"),
        ("templates: {t: {use: t}}\nnodes: {g: {use: t}}", "uses itself"),
        (DOUBLING + "nodes: {g: {use: t39}}", "limit of 5,000 nodes"),
        (WIDE, "limit of 2,000,000"),
        (BOMB, "limit of 200 MB"),
        ("nodes: " + "[" * 5000 + "]" * 5000, "limit of 50 levels"),
        ("format: 2\n" + COIN, 'format "2" is not one that this release reads'),
        ("extends: sdcl", 'Did you mean "sdlc"'),
        ("", "The file is empty"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_faulty_network_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_network_that_extends_itself_is_refused(write):
    write("b.yaml", "extends: a.yaml")
    with pytest.raises(InputError, match="extends or includes itself"):
        load_model(write("a.yaml", "extends: b.yaml"))


def test_a_tables_file_with_an_unknown_question_is_refused():
    with pytest.raises(InputError, match=r't0.yaml, line 2: "a/yse" is not a question.*"a/yes"'):
        load(COIN, "entries:\n  a/yse: 0.5")


WORDS = st.sampled_from(["a", "b", "a.b", "t", "x", "0.5", "1", "-1", "a * b", "1e300", "", None, "probability"])
KEYS = "a b t x a.b nodes use with states given table formula poisson mean binomial n p band of below span each ranked"
TREES = st.recursive(
    WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=3),
    max_leaves=6,
)
VALID = {
    "a": {"states": ["x", "t"], "table": [0.5, 0.5]},
    "b": {"given": ["a"], "table": {"x": 1, "t": {"gamma": {"shape": 1, "rate": 1}}}},
    "x": {"poisson": {"mean": "b"}},
    "g": {"use": "t", "with": {"n": "x"}},
}


@settings(max_examples=sweep(300))
@given(st.sampled_from([*VALID, "new"]), st.sampled_from(KEYS.split()), TREES)
def test_only_an_input_error_comes_out_of_a_damaged_network(node, key, value):
    nodes = VALID | {node: VALID.get(node, {}) | {key: value}}
    text = yaml.safe_dump({"templates": {"t": {"nodes": {"k": {"binomial": {"n": "n", "p": 0.5}}}}}, "nodes": nodes})
    with suppress(InputError):
        network = load(text)
        assert infer(network, Evidence(), Settings(10, engine="numpy")).nodes.keys() == network.nodes.keys()


def test_states_that_would_give_two_entries_one_name_are_refused(cli, write):
    network = """
nodes:
  a: {states: [x, x/y], table: [0.5, 0.5]}
  b: {states: [y/z, z], given: [a], table: {x: [0.1, 0.9], x/y: [0.7, 0.3]}}
"""
    run = cli("query", write("slash.yaml", network))
    assert run.status == 2
    assert "both be called b/x/y/z" in run.err
