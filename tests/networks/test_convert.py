import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bbn_sr import InputError, assess, convert, query
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.files.reading.files import InputFile, shipped
from bbn_sr.networks.convert.writer import convert_network
from bbn_sr.networks.loading import load_model
from bbn_sr.project.project import Project
from tests.small_networks import discrete, network_of
from tests.support import ROOT, program, shared, sweep

FORMATS = ("bif", "net", "xdsl", "xmlbif", "yaml")
STORED = ROOT / "tests" / "stored" / "format-1"
AWKWARD = """
name: Trip & alarm
title: 'The "A" train; 100% <new>'
notice: These numbers are illustrative.
nodes:
  V&V: {title: Vérification, states: ["<5", ">5", "lt_5", "2"], table: [1e-9, 0.25, 0.25, 0.499999999]}
  V_V: {states: [table, 높음], table: [0.125, 0.875]}
  pump "A":
    states: [very high, 50%]
    given: [V_V, V&V]
    table:
      table: {"<5": [1e-300, 1], ">5": [0.2, 0.8], lt_5: [0.3, 0.7], "2": [0.4, 0.6]}
      높음: {"<5": [0.5, 0.5], ">5": [0.6, 0.4], lt_5: [0.7, 0.3], "2": [0.8, 0.2]}
"""


def assert_same(first, second):
    assert first.nodes.keys() == second.nodes.keys()
    for name, node in first.nodes.items():
        other = second.nodes[name]
        assert (node.states, node.parents) == (other.states, other.parents)
        np.testing.assert_allclose(node.table, other.table, rtol=1e-15)


@pytest.mark.parametrize("suffix", FORMATS)
def test_names_titles_notices_and_small_probabilities_survive(write, suffix):
    source = write("awkward.yaml", AWKWARD)
    convert(source, output=source.with_name(f"copy.{suffix}"))
    before, after = load_model(source).network, load_model(source.with_name(f"copy.{suffix}")).network
    assert_same(before, after)
    assert (after.name, after.title, after.notice) == (before.name, before.title, before.notice)
    assert after.nodes["V&V"].title == "Vérification"


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_of_format_1_still_opens(write, suffix):
    stored = load_model(STORED / f"converted-network.{suffix}").network
    assert_same(load_model(write("awkward.yaml", AWKWARD)).network, stored)


def test_a_changed_name_is_reported_and_a_legal_one_is_never_changed(cli, write):
    source = write("awkward.yaml", AWKWARD)
    renamed = cli("convert", source, source.with_suffix(".xdsl"), "--json").json["renamed"]
    assert {item["state"]: item["to"] for item in renamed if item["node"] == "V&V"} == {
        None: "V_and_V",
        "<5": "lt_5_2",
        ">5": "gt_5",
        "2": "x2",
    }
    assert "lt_5_2" in cli("convert", source, source.with_suffix(".bif")).out


def test_original_names_follow_states_that_were_reordered_in_another_program(write):
    source = write("awkward.yaml", AWKWARD)
    convert(source, output=source.with_suffix(".bif"))
    edited = source.with_suffix(".bif").read_text().replace("{ lt_5_2, gt_5,", "{ gt_5, lt_5_2,")
    assert load_model(write("edited.bif", edited)).network.states("V&V")[:2] == (">5", "<5")


NAMES = st.lists(st.text(st.characters(codec="utf-8"), min_size=1, max_size=6), min_size=2, max_size=2, unique=True)


@pytest.mark.parametrize("suffix", FORMATS[:-1])
@settings(max_examples=sweep(50))
@given(nodes=NAMES, states=NAMES, title=st.text(max_size=8))
def test_any_names_come_back(suffix, nodes, states, title):
    child = discrete(nodes[1], states, nodes[:1], [[0.1, 0.9], [0.7, 0.3]], title=title, description=title)
    network = network_of(child, discrete(nodes[0], states, [], [0.4, 0.6]), name=nodes[0], title=title)
    text = convert_network(Project("", "", network, Evidence()), Path(f"any.{suffix}")).file_text
    assert_same(network, load_model(InputFile(f"any.{suffix}", text.encode())).network)


def assert_pyagrum_agrees(source, target, seen):
    pyagrum = pytest.importorskip("pyagrum")
    renamed = {(item.node, item.state): item.to for item in convert(source, output=target).renamed}
    model = pyagrum.loadBN(str(target))
    engine = pyagrum.LazyPropagation(model)
    engine.setEvidence({renamed.get((n, None), n): renamed.get((n, state), state) for n, state in seen.items()})
    for name, node in query(source, observe=seen, engine="numpy").nodes.items():
        legal = renamed.get((name, None), name)
        theirs = dict(zip(model.variable(legal).labels(), engine.posterior(legal).tolist(), strict=True))
        ours = {renamed.get((name, state), state): p for state, p in node.probabilities.items()}
        assert theirs == pytest.approx(ours, abs=1e-6)


@pytest.mark.parametrize("suffix", ["bif", "net"])
def test_pyagrum_reads_awkward_names_as_we_renamed_them(write, suffix):
    source = write("awkward.yaml", AWKWARD)
    assert_pyagrum_agrees(source, source.with_suffix(f".{suffix}"), {'pump "A"': "50%"})


@pytest.mark.parametrize("suffix", ["bif", "net"])
def test_pyagrum_reads_the_public_networks_as_we_write_them(tmp_path, suffix):
    for name, case in json.loads(shared("public", "networks", "expected.json").read_text()).items():
        assert_pyagrum_agrees(shared("public", "networks", name), tmp_path / f"copy.{suffix}", case["evidence"])


def test_the_discrete_part_of_sdlc_keeps_its_posteriors_and_the_rest_is_named(tmp_path):
    result = convert("sdlc", output=tmp_path / "sdlc.net")
    assert result.written == 135 and "installation.defects_remaining" in result.left_out
    assert ["left out" in result.warnings[0], "entries' means" in result.warnings[1]] == [True, True]
    options = {"observe": {"design.vv.hazard_analysis": "Low"}, "node": "design.vv.quality", "engine": "numpy"}
    before, after = (query(source, **options).nodes["design.vv.quality"] for source in ("sdlc", result.output))
    assert after.probabilities == pytest.approx(before.probabilities, rel=1e-12)


def test_sdlc_as_one_yaml_file_gives_the_same_assessment(tmp_path):
    convert("sdlc", output=tmp_path / "flat.yaml")
    before, after = (assess("idips-rps", model=m, engine="numpy", draws=2000) for m in ("sdlc", tmp_path / "flat.yaml"))
    assert (after.pfd, after.nodes, after.spread) == (before.pfd, before.nodes, before.spread)
    assert after.subject.network.groups == before.subject.network.groups


def test_ranked_nodes_survive_yaml(tmp_path):
    convert(shipped()["vvqm"], output=tmp_path / "flat.yaml")
    before, after = load_model("vvqm").network, load_model(tmp_path / "flat.yaml").network
    assert (after.entries, after.notices, after.outputs) == (before.entries, before.notices, before.outputs)
    for name, node in before.nodes.items():
        assert type(after.nodes[name]) is type(node)
        np.testing.assert_array_equal(getattr(after.nodes[name], "table", 0), getattr(node, "table", 0))


def test_uncertain_entries_laid_over_a_bif_survive_yaml(write):
    source = write("a.bif", "variable a { type discrete [2] { x, y }; } probability ( a ) { table 0.2, 0.8; }")
    tables = write("tables.yaml", "entries: {a/x: {beta: {a: 3, b: 7}}}")
    convert(source, output=source.with_suffix(".yaml"), tables=tables)
    before, after = query(source, tables=tables, engine="numpy"), query(source.with_suffix(".yaml"), engine="numpy")
    assert after.nodes["a"].probabilities["x"] == pytest.approx(0.3 / 1.1)
    assert after.spread.nodes["a"].states["x"].p95 == pytest.approx(before.spread.nodes["a"].states["x"].p95)


def test_states_that_run_together_in_yaml_are_refused():
    table = np.arange(1, 9).reshape(2, 2, 2) / np.arange(1, 9).reshape(2, 2, 2).sum(axis=-1, keepdims=True)
    parents = discrete("p", ["a", "a/b"], [], [0.5, 0.5]), discrete("q", ["b/c", "c"], [], [0.5, 0.5])
    network = network_of(*parents, discrete("r", ["x", "y"], ["p", "q"], table))
    with pytest.raises(InputError, match="cannot be written as YAML"):
        convert_network(Project("", "", network, Evidence()), Path("any.yaml"))


@pytest.mark.parametrize(("network", "nodes", "shaded"), [("sdlc", 176, 1), ("awkward.yaml", 3, 0)])
def test_graphviz_draws_every_node_and_link(write, network, nodes, shaded):
    path = write("awkward.yaml", AWKWARD)
    source = network if shaded else path
    convert(source, output=path.with_suffix(".dot"), observe={"function_points": 50} if shaded else None)
    drawn = subprocess.run([program("dot"), "-Tplain", path.with_suffix(".dot")], capture_output=True, check=True)
    counts = [len(re.findall(pattern, drawn.stdout)) for pattern in (rb"\nnode ", rb"\nedge ", rb" filled ")]
    assert counts == [nodes, len(load_model(source).network.graph.edges), shaded]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["out.txt"], "The name must end in .yaml"),
        (["awkward.yaml"], "never overwritten"),
        (["out.bif", "--observe", "V_V=table"], "BIF holds no evidence"),
        (["nowhere/out.bif"], "does not exist"),
    ],
)
def test_a_bad_target_is_refused_and_nothing_is_written(cli, write, tmp_path, arguments, message):
    run = cli("convert", write("awkward.yaml", AWKWARD), tmp_path / arguments[0], *arguments[1:])
    assert run.status == 2 and message in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["awkward.yaml"]
