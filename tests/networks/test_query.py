import json
import math

import pytest
from scipy import stats

from bbn_sr import InputError, assess, convert, query
from bbn_sr.core.limits import ENGINES
from tests.support import shared

PUBLIC = "asia.bif alarm.bif child.bif win95pts.bif asia.net golf.net shanks_alarm.net asia_genie.xdsl hailfinder.xdsl"
VALVE = """network valve { }
variable age { type discrete [ 2 ] { 0-3_days, >=7.5 }; }
variable a=b { type discrete [ 2 ] { unknown, t:1 }; }
probability ( age ) { table 0.8, 0.2; }
probability ( a=b | age ) { (0-3_days) 0.1, 0.9; (>=7.5) 0.6, 0.4; }
"""
TRIPS = """
nodes:
  state: {states: [good, worn], table: [0.7, 0.3]}
  noise: {states: [low, high], given: [state], table: {good: [{beta: {a: 9, b: 1}}, 0.1], worn: [0.5, 0.5]}}
  rate: {given: [state], table: {good: {gamma: {shape: 2, rate: 2}}, worn: {gamma: {shape: 2, rate: 0.5}}}}
  years: {support: positive}
  trips: {poisson: {mean: rate * years}}
"""


@pytest.mark.parametrize("name", PUBLIC.split())
def test_public_networks_match_pyagrum_directly_and_after_each_format(name, tmp_path):
    case = json.loads(shared("public", "networks", "expected.json").read_text())[name]
    paths = [shared("public", "networks", name)]
    for suffix in ("bif", "net", "xdsl", "xmlbif", "yaml"):  # each from the one before
        paths.append(tmp_path / f"copy.{suffix}")
        convert(paths[-2], output=paths[-1])
    for path, engine in [*((path, "numpy") for path in paths), (paths[0], "pgmpy"), (paths[-1], "pgmpy")]:
        result = query(path, observe=case["evidence"], engine=engine)
        assert not result.warnings
        for node, expected in case["posteriors"].items():
            assert result.nodes[node].probabilities == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_command_gives_bayes_rule_and_the_probability_of_the_evidence(cli, write, engine):
    result = cli("query", write("valve.bif", VALVE), "--observe", "a=b=unknown", "--engine", engine, "--json").json
    assert result["nodes"]["age"]["probabilities"] == pytest.approx({"0-3_days": 0.4, ">=7.5": 0.6})
    assert result["evidence"]["observations"] == {"a=b": "unknown"}
    assert result["evidence"]["probability"] == pytest.approx(0.2)
    assert result["spread"] is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("age=>=7.5", 0.6),
        (" AGE = 0-3 days", 0.1),
        ("age=>=7.5:0.8,0-3_days:0.2", 0.35),
        ("age={0-3_days: 20%, >=7.5: 80%}", 0.35),
        ('age={">=7.5": 4, "0-3_days": 1}', 0.35),
        ("a=b=t:1", 0),
    ],
)
def test_observations_may_hold_signs_and_weights(write, text, expected):
    result = query(write("valve.bif", VALVE), observe=text, node="a=b", engine="numpy")
    assert list(result.nodes) == ["a=b"]
    assert result.nodes["a=b"].probabilities["unknown"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--observe", "age"], "must be written NODE=VALUE"),
        (["--observe", "aeg=>=7.5"], '"aeg" is not a node of the network valve'),
        (["--observe", "age=>=7.6"], 'Did you mean ">=7.5"?'),
        (["--observe", "age=>=7.5", "--observe", "age=0-3_days"], "age is given twice"),
        (["--observe", "age=>=7.5:0,8;0-3_days:0,2"], "is not a state of age"),
        (["--observe", "age=>=7.5:1,>=7.5:2"], "is not a state of age"),
        (["--observe", "age=>=7.5:-1,0-3_days:2"], "Use 0 or more"),
        (["--node", "agee"], 'Did you mean "age"?'),
        (["--draws", "0"], "must be a whole number"),
    ],
)
def test_a_bad_option_is_explained(cli, write, arguments, message):
    run = cli("query", write("valve.bif", VALVE), *arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_a_count_updates_states_as_the_negative_binomial_says(write):
    result = query(write("trips.yaml", TRIPS), observe={"years": 2, "trips": 5}, engine="numpy", method="monte-carlo")
    good, worn = 0.7 * stats.nbinom.pmf(5, 2, 2 / 4), 0.3 * stats.nbinom.pmf(5, 2, 0.5 / 2.5)
    state, evidence = result.nodes["state"], result.evidence
    assert state.probabilities["good"] == pytest.approx(good / (good + worn), abs=4 * state.mc_error)
    assert evidence.probability == pytest.approx(good + worn, abs=4 * evidence.mc_error)
    assert 0 < evidence.mc_error < 0.01 * evidence.probability
    assert result.spread.not_counted == ("trips",)


def test_a_mean_that_lies_in_a_state_too_rare_to_be_drawn_is_warned_of(write):
    network = """
    nodes:
      state: {states: [usual, rare], table: [0.999999, 0.000001]}
      rate: {given: [state], table: {usual: 1, rare: 1000000}}
      trips: {poisson: {mean: rate}}
    """
    (warning,) = query(write("rare.yaml", network), node="trips", engine="numpy").warnings
    assert warning.startswith("50% of the mean of rate")


def test_a_state_that_no_draw_reached_is_not_shown_as_impossible(write):
    network = """
    nodes:
      load: {table: {normal: {mu: 0, sigma: 1}}}
      margin: {formula: 7 - load}
      outcome: {band: {of: margin, states: {fails: {below: 0}, holds: {}}}}
    """
    path = write("margin.yaml", network)
    result = query(path, node="outcome", engine="numpy")
    assert result.nodes["outcome"].mc_error >= stats.norm.sf(7)
    assert "outcome was fails in fewer than 10 draws" in result.warnings[0]
    assert not query(path, node="outcome", observe={"load": 1}, engine="numpy").warnings


def test_xdsl_from_pyagrum_is_refused_and_its_xmlbif_is_read(tmp_path):
    gum = pytest.importorskip("pyagrum")
    gum.initRandom(1)
    network = gum.fastBN("a->c<-b")
    for suffix in ("xdsl", "bifxml"):
        gum.saveBN(network, str(tmp_path / f"n.{suffix}"))
    with pytest.raises(InputError, match="pyAgrum wrote this file"):
        query(tmp_path / "n.xdsl")
    ours = query(tmp_path / "n.bifxml", engine="numpy").nodes["c"].probabilities
    assert list(ours.values()) == pytest.approx(gum.LazyPropagation(network).posterior("c").tolist(), abs=1e-5)


def test_an_entry_laid_over_a_bif_is_not_scaled_away_in_silence(write):
    network = "network n { } variable a { type discrete [2] {ok, failed}; } probability (a) { table 0.9999, 0.0001; }"
    path = write("rare.bif", network)
    with pytest.raises(InputError, match=r"sums to 0\.9901"):
        query(path, tables=write("typed.yaml", "entries: {a/ok: 0.99}"))
    fitted = write("fitted.yaml", "entries: {a/ok: {beta: {a: 99, b: 1}}}")
    assert "sum to 0.9901 on average" in query(path, tables=fitted, engine="numpy").warnings[0]


def test_a_question_needs_only_the_inputs_that_bear_on_it(write):
    path = write("trips.yaml", TRIPS)
    assert query(path, node="noise", engine="numpy").nodes["noise"].probabilities["low"] == pytest.approx(0.78)
    with pytest.raises(InputError, match="years is missing"):
        query(path, engine="numpy")


def test_observe_replaces_or_removes_what_an_evidence_file_says(write):
    evidence = write("seen.yaml", "observations: {state: good, noise: high}")
    result = query(
        write("trips.yaml", TRIPS), evidence=evidence, observe=["state=worn", "noise="], node="noise", engine="numpy"
    )
    assert result.evidence.observations == {"state": "worn"}
    assert result.warnings == ("The value given for noise means that it is not observed.",)


def test_test_results_are_refused_and_not_ignored():
    with pytest.raises(InputError, match="Use assess"):
        query("sdlc", evidence={"observations": {"function_points": 50}, "tests": {"demands": 9, "failures": 0}})


def test_a_probability_too_small_for_a_float_is_not_shown_as_0(cli, write):
    nodes = "".join(f"  n{index}: {{states: [a, b], table: [1e-100, 1]}}\n" for index in range(5))
    arguments = [write("rare.yaml", "nodes:\n" + nodes), *(f"--observe=n{index}=a" for index in range(5))]
    evidence = cli("query", *arguments, "--json").json["evidence"]
    assert (evidence["probability"], evidence["log_probability"]) == (None, pytest.approx(-500 * math.log(10)))
    assert "Its probability is about 1e-500." in cli("query", *arguments).out


def test_assess_shows_the_spread_that_query_finds_apart_from_the_posterior(cli):
    name = "requirements.vv.quality"
    assessed = assess("idips-rps", engine="numpy", draws=2000)
    queried = query("sdlc", evidence="idips-rps", node=name, engine="numpy")
    assert assessed.nodes[name].probabilities == pytest.approx(queried.nodes[name].probabilities)
    assert len(assessed.to_dict()["spread"]["nodes"]) == 10
    few, many = (result.spread.nodes[name].states["Low"] for result in (assessed, queried))
    assert (few.p05, few.p95) == pytest.approx((many.p05, many.p95), abs=4 * math.hypot(few.mc_error, many.mc_error))
    assert "Spread of the qualities" in cli("assess", "idips-rps", "--engine", "numpy", "--draws", 2000).out


def test_the_report_and_the_frame_have_the_spread(cli, write, tmp_path):
    arguments = [write("trips.yaml", TRIPS), "--observe", "years=2", "--observe", "noise=low", "--engine", "numpy"]
    run = cli("query", *arguments, "--report", tmp_path / "report.html")
    assert "Spread, 95%" in run.out and "noise/good/low" in run.out
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")
    frame = query(arguments[0], observe={"noise": "low"}, node="state", engine="numpy").to_frame()
    assert frame["probability"].tolist() == pytest.approx([0.63 / 0.78, 0.15 / 0.78])
    assert (frame["spread_p05"] < frame["probability"]).all()
