"""Noisy gates and display names, through the files and the commands."""

import shutil
import subprocess

import numpy as np
import pytest
from scipy import stats

import bbn_sr

TRIP = """
nodes:
  sensor: {states: [sound, drifted, failed], table: [0.9, 0.07, 0.03]}
  software: {states: [defective, correct], table: [0.1, 0.9]}
  trip:
    states: [occurs, absent]
    noisy_or:
      leak: 1e-4
      causes:
        sensor: {drifted: 0.2, failed: {beta: {a: 9, b: 1}}}
        software: {defective: 0.05}
"""
OCCURS = 1 - 0.9999 * (1 - 0.07 * 0.2 - 0.03 * 0.9) * (1 - 0.1 * 0.05)


def first(path, node="trip", **options):
    return next(iter(bbn_sr.query(path, node=node, engine="numpy", **options).nodes[node].probabilities.values()))


def xdsl(nodes, names=""):
    return f'<smile id="N"><nodes>{nodes}</nodes><extensions><genie>{names}</genie></extensions></smile>'


def root(name, row="0.01 0.99", states='<state id="yes"/><state id="no"/>'):
    return f'<cpt id="{name}">{states}<probabilities>{row}</probabilities></cpt>'


def noisy_max(count, effect, leak):
    states = "".join(f'<state id="s{i}"/>' for i in range(len(leak.split())))
    none = "0 " * (len(leak.split()) - 1) + "1 "
    return xdsl(
        "".join(root(f"c{i}") for i in range(count))
        + f'<noisymax id="top">{states}<parents>{" ".join(f"c{i}" for i in range(count))}</parents>'
        + f"<strengths>{'0 1 ' * count}</strengths>"
        + f"<parameters>{f'{effect} {none}' * count}{leak}</parameters></noisymax>"
    )


@pytest.mark.parametrize("suffix", ["yaml", "xdsl", "bif", "net", "xmlbif"])
@pytest.mark.parametrize("correct", [0, 0.02])
def test_a_gate_keeps_its_probabilities_in_every_format(write, tmp_path, suffix, correct):
    text = TRIP.replace("defective: 0.05", f"defective: 0.05, correct: {correct}")
    bbn_sr.convert(write("trip.yaml", text), out := tmp_path / f"out.{suffix}")
    expected = 1 - (1 - OCCURS) * (0.995 - 0.9 * correct) / 0.995
    assert first(out) == pytest.approx(expected, rel=1e-12)
    bbn_sr.convert(out, back := tmp_path / "back.yaml")
    assert ("noisy_or" in back.read_text()) == (suffix in ("yaml", "xdsl"))
    assert first(back) == pytest.approx(expected, rel=1e-12)


def test_an_uncertain_strength_gives_the_spread(write):
    path = write("trip.yaml", TRIP)
    spread = bbn_sr.query(path, observe=["sensor=failed", "software=correct"], engine="numpy").spread.nodes["trip"]
    interval = spread.states["occurs"]
    assert interval.p05 == pytest.approx(1 - 0.9999 * (1 - stats.beta.ppf(0.05, 9, 1)), abs=4 * interval.mc_error)
    assert spread.causes[0].question == "trip/cause/sensor/failed"
    interval = bbn_sr.query(path, observe="trip=absent", engine="numpy").spread.nodes["sensor"].states["failed"]
    failed = 0.03 * (1 - stats.beta.ppf(0.05, 9, 1))
    assert interval.p95 == pytest.approx(failed / (failed + 0.9 + 0.07 * 0.8), abs=4 * interval.mc_error)


def test_strengths_are_asked_for_fitted_and_laid_over(write, tmp_path, cli):
    path = write("trip.yaml", TRIP.replace("{defective: 0.05}", "[defective]"))
    assert "no entry for trip/cause/software/defective." in cli("query", path).err
    assert cli("template", "answers", form := tmp_path / "form.csv", "--model", path).status == 0
    assert all(words in form.read_text("utf-8") for words in ("trip/leak", "trip/cause/sensor/failed", "this alone"))
    rows = "".join(f"E{i},trip/cause/software/defective,{p}\n" for i, p in enumerate([0.04, 0.05, 0.06]))
    answers = write("answers.csv", f"expert,question,estimate\n{rows}")
    assert cli("fit", answers, "--model", path, "-o", tables := tmp_path / "tables.yaml").status == 0
    assert first(path, tables=tables) == pytest.approx(OCCURS, abs=1e-4)


def test_a_gate_may_be_the_parent_of_a_quantity(write):
    more = """
  rate: {given: [trip], table: {occurs: 10, absent: 1}}
  defects: {poisson: {mean: rate}}
  size: {support: probability, table: 1e-4}
outputs: {residual_defects: defects, fault_size: size}
"""
    model, evidence = write("model.yaml", TRIP + more), write("e.yaml", "observations: {software: correct}")
    occurs = 1 - (1 - OCCURS) / 0.995
    for method in ("exact", "monte-carlo"):
        found = bbn_sr.assess(evidence, model=model, method=method, engine="numpy").residual_defects
        assert found.mean == pytest.approx(1 + 9 * occurs, abs=1e-5 + 4 * found.mc_error)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("drifted: 0.2", "drift: 0.2", '"drift" is not a state of sensor'),
        ("drifted: 0.2", "drifted: 20", "out of range"),
        ("[occurs, absent]", "[a, b, c]", "needs two states"),
        ("software: {defective", "soft: {defective", "is no node"),
        ("    noisy_or:", "    given: [sensor]\n    noisy_or:", 'takes no "given"'),
    ],
)
def test_a_faulty_gate_is_refused_with_its_line(write, cli, old, new, words):
    error = cli("check", write("trip.yaml", TRIP.replace(old, new))).err
    assert words in error
    assert "line" in error


def test_genie_gates_of_many_parents_need_no_table(write, tmp_path, cli):
    path = write("or.xdsl", noisy_max(32, "0.5 0.5", "0.001 0.999"))
    assert first(path, "top") == pytest.approx(1 - 0.999 * 0.995**32)
    assert "where it stays a gate" in cli("convert", path, tmp_path / "or.bif").err
    graded = write("max.xdsl", noisy_max(60, "0.2 0.3 0.5", "0.001 0.002 0.997"))
    bbn_sr.convert(graded, copy := tmp_path / "copy.xdsl")
    expected = -np.diff([1, 0.999 * 0.998**60, 0.997 * 0.995**60, 0])
    assert list(bbn_sr.query(copy, engine="numpy").nodes["top"].probabilities.values()) == pytest.approx(expected)
    for suffix in ("bug", "dot"):
        assert bbn_sr.convert(graded, tmp_path / f"max.{suffix}").written == 61


@pytest.mark.skipif(not shutil.which("jags"), reason="needs JAGS")
def test_jags_agrees_on_a_gate_that_has_no_table(write, tmp_path):
    bbn_sr.convert(write("max.xdsl", noisy_max(30, "0.2 0.3 0.5", "0.1 0.2 0.7")), tmp_path / "max.bug")
    script = 'model in "max.bug"\ncompile\ninitialize\nmonitor top\nupdate 20000\ncoda *\nexit\n'
    subprocess.run(["jags", write("script", script)], cwd=tmp_path, check=True, capture_output=True)
    shares = np.bincount(np.loadtxt(tmp_path / "CODAchain1.txt")[:, 1].astype(int))[1:] / 20000
    expected = -np.diff([1, 0.9 * 0.998**30, 0.7 * 0.995**30, 0])
    assert shares == pytest.approx(expected, abs=5 * 0.5 / 20000**0.5)  # with no evidence, the draws are independent


def test_tables_may_still_name_the_rows_of_a_genie_gate(write):
    path = write("or.xdsl", noisy_max(2, "0.5 0.5", "0 1"))
    tables = write("rows.yaml", "entries: {top/yes/yes/s0: 0.3, top/yes/yes/s1: 0.7}")
    assert first(path, "top", tables=tables, observe=["c0=yes", "c1=yes"]) == pytest.approx(0.3)


def test_answers_may_still_name_the_rows_of_a_genie_gate(write, tmp_path):
    path = write("or.xdsl", noisy_max(2, "0.5 0.5", "0 1"))
    rows = "".join(f"{who},top/yes/yes/s0,{p}\n{who},top/yes/yes/s1,{1 - p}\n" for who, p in (("A", 0.25), ("B", 0.35)))
    bbn_sr.fit(write("a.csv", f"expert,question,estimate\n{rows}"), model=path, output=tmp_path / "t.yaml")
    found = first(path, "top", tables=tmp_path / "t.yaml", observe=["c0=yes", "c1=yes"])
    assert found == pytest.approx(0.3, abs=0.01)


def test_display_names_are_shown_and_find_their_node_unless_shared(write, cli):
    titles = {"a": "Pump failed", "b": "Trip", "c": "trip", "d": "a"}
    names = "".join(f'<node id="{name}"><name>{title}</name></node>' for name, title in titles.items())
    path = write("titles.xdsl", xdsl("".join(map(root, titles)), names))
    assert "a (Pump failed)" in cli("query", path, "--node", "pump failed", "--engine", "numpy").out
    for name in ("Pump failed", "a"):
        assert bbn_sr.query(path, observe=f"{name}=yes", engine="numpy").evidence.observations == {"a": "yes"}
    assert "Use the id: b or c." in cli("query", path, "--observe", "Trip=yes").err


def test_a_number_finds_its_interval_unless_on_a_border(write, cli, tmp_path):
    path = write("t.xdsl", xdsl(root("T", states="<state/><state/><intervals>0 10 inf</intervals>")))
    bbn_sr.convert(path, copy := tmp_path / "copy.xdsl")
    for value, state in {"0": "State0", "12.5": "State1", "0 to 10": "State0", "State1": "State1"}.items():
        assert bbn_sr.query(copy, observe=f"T={value}", engine="numpy").evidence.observations == {"T": state}
    assert "on a border" in cli("query", path, "--observe", "T=10").err
    assert "State0 (0 to 10)" in cli("query", path, "--observe", "T=-1").err


def test_hugin_labels_and_intervals_serve_too(write):
    node = 'node T { label = "Heat"; subtype = interval; states = ("" ""); state_values = (0 10 20); }'
    path = write("t.net", f"net {{ }}\n{node}\npotential (T) {{ data = (0.3 0.7); }}\n")
    assert bbn_sr.query(path, observe="Heat=12", engine="numpy").evidence.observations == {"T": "10 - 20"}
