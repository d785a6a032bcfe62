"""JAGS runs what we export, by the script in the file's own comments."""

import re
import subprocess

import numpy as np
import pytest

from bbn_sr import InputError, assess, convert, query
from tests.support import program

BATCHES = 25


def run_jags(path, draws=20_000):
    """The chain of each node that the script monitors."""
    steps = re.findall(r"^#   (.*)", path.read_text(), re.MULTILINE)
    steps[steps.index("update 100000")] = f"update {draws}"
    steps.insert(steps.index("initialize"), 'parameters in "seed.R"')
    steps[steps.index("update 5000")] = "update 1000"
    path.with_name("seed.R").write_text('`.RNG.name` <- "base::Mersenne-Twister"\n`.RNG.seed` <- 1\n')
    path.with_name("script").write_text("\n".join(steps) + "\n")
    done = subprocess.run([program("jags"), "script"], cwd=path.parent, capture_output=True, text=True)
    assert done.returncode == 0 and "rror" not in done.stdout + done.stderr, done.stdout + done.stderr
    values = np.loadtxt(path.with_name("CODAchain1.txt"), usecols=1)
    rows = map(str.split, path.with_name("CODAindex.txt").read_text().splitlines())
    chains = {name: values[int(first) - 1 : int(last)] for name, first, last in rows}
    assert not chains.pop("evidence.misfit", np.zeros(1)).any()
    return chains


def assert_agrees(name, chain, mean, mc_error=0.0):
    """Within 4.5 standard errors, the chain's from the means of its batches. An event may be too rare to be drawn."""
    error = np.hypot(chain.reshape(BATCHES, -1).mean(axis=1).std(ddof=1) / np.sqrt(BATCHES), mc_error)
    unseen = 8 / len(chain) if chain.dtype == bool else 1e-5 * abs(mean)  # CODA files have six digits
    assert abs(chain.mean() - mean) <= 4.5 * error + unseen, f"{name}: {chain.mean()} ± {error} against {mean}"


def assert_nodes_agree(chains, nodes):
    for name in chains.keys() & nodes.keys():
        if probabilities := getattr(nodes[name], "probabilities", None):
            for number, probability in enumerate(probabilities.values(), start=1):
                assert_agrees(f"{name} = {number}", chains[name] == number, probability, nodes[name].mc_error)
        else:
            assert_agrees(name, chains[name], nodes[name].mean, nodes[name].mc_error)


EVERYTHING = {
    "observations": {
        "function_points": {"uniform": {"low": 70, "high": 130}},
        "design.vv.hazard_analysis": {"Medium": 0.3, "Low": 0.7},
        "requirements.vv.quality": "Low",
        "requirements.defects_found": 30,
        "design.defects_found": 45,
        "installation.defects_found": 0,
    },
    "tests": {"demands": 10_000, "failures": 1},
}


@pytest.mark.parametrize(
    "evidence", ["idips-rps", {"observations": {"function_points": 50}}, EVERYTHING], ids=["rated", "unrated", "all"]
)
@pytest.mark.slow
def test_jags_agrees_with_assess(evidence, tmp_path):
    convert("sdlc", output=tmp_path / "model.bug", evidence=evidence)
    chains = run_jags(tmp_path / "model.bug", draws=5_000 if evidence is EVERYTHING else 15_000)
    result = assess(evidence, engine="numpy", draws=50_000)
    assert sum(name.endswith(".quality") for name in chains) >= 9
    chains.pop("fault_size")  # its tail is too heavy for a mean from so few draws, as is the PFD's
    assert_nodes_agree(chains, result.nodes)
    defects = result.residual_defects
    assert_agrees("residual defects", chains["installation.defects_remaining"], defects.mean, defects.mc_error)
    assert_agrees("median PFD", chains["pfd"] < result.pfd.p50, 0.5, 0.005)


FAMILIES = """
nodes:
  mode: {states: [a, b], table: [0.3, 0.7]}
  logistic: {table: {logistic: {location: -2, scale: 0.5}}}
  normal: {table: {normal: {mu: 1, sigma: 3}, truncate: {low: -1}}}
  weibull: {table: {weibull: {shape: 1.5, scale: 4}, truncate: {low: 1, high: 6}}}
  pareto: {table: {pareto: {shape: 0.2, scale: 3}}}
  exponential: {table: {pareto: {shape: 0, scale: 3}}}
  triangular: {table: {triangular: {low: -3, mode: -2, high: 7}}}
  histogram: {table: {histogram: {edges: [0, 1, 3, 4, 9], weights: [0, 2, 0, 1]}}}
  lognormal: {given: [mode], table: {a: {lognormal: {mu: 0, sigma: 0.5}}, b: {lognormal: {mu: 1, sigma: 0.2}}}}
  mixed: {given: [mode], table: {a: 5, b: {gamma: {shape: 2, rate: 1}, truncate: {high: 3}}}}
  uniform: {given: [mode], table: {a: {uniform: {low: 0, high: 1}}, b: {uniform: {low: 5, high: 6}}}}
  steps: {formula: "floor(logistic) + 2 * ceil(triangular) - round(normal) * -1"}
  sums: {formula: "max(logistic, -2, normal - 3) ** 2 / sqrt(abs(weibull)) - (1 - exp(-log(1 + pareto)))"}
  level: {band: {of: mixed, states: {low: {below: 2}, middle: {up_to: 5}, high: {}}}}
"""


def test_every_family_and_function_means_the_same_in_jags(write):
    network = write("families.yaml", FAMILIES)
    convert(network, output=network.with_suffix(".bug"))
    chains, nodes = run_jags(network.with_suffix(".bug")), query(network, engine="numpy").nodes
    assert chains.keys() == nodes.keys()
    assert_nodes_agree(chains, nodes)
    for name in ("logistic", "normal", "weibull", "pareto", "triangular", "histogram", "lognormal"):
        assert_agrees(name, chains[name] < nodes[name].p95, 0.95, 0.001)


PLANT = """
nodes:
  pump A: {states: [up, down], table: [0.9, 0.1]}
  model: {states: [up, down], table: [0.8, 0.2]}
  only: {states: [one], table: [1]}
  flow:
    states: [some, none]
    given: [pump A, model]
    table: {up/up: [1, 0], up/down: [1, 0], down/up: [1, 0], down/down: [0, 1]}
  alarm: {states: [quiet, ringing], given: [flow], table: {some: [0.9, 0.1], none: [0.2, 0.8]}}
  heat: {given: [model], table: {up: {normal: {mu: 50, sigma: 5}}, down: {normal: {mu: 60, sigma: 8}}}}
  hot: {band: {of: heat, states: {mild: {below: 58}, severe: {}}}}
  rate: {given: [pump A], table: {up: {gamma: {shape: 4, rate: 1}}, down: {gamma: {shape: 4, rate: 0.5}}}}
  trips: {poisson: {mean: rate}}
  stray: {poisson: {mean: 2}}
  logged: {binomial: {n: trips, p: 0.6}}
  missed: {formula: trips - logged}
  events: {formula: trips + stray}
  squared: {formula: trips * trips}
"""


@pytest.mark.parametrize(
    "seen",
    [
        {"alarm": "ringing", "heat": 57, "only": "one"},
        {"flow": "none", "stray": 3},
        {"flow": {"some": 0.05, "none": 0.9}, "hot": "severe", "logged": 9},
        {"missed": 4, "events": 15},
    ],
    ids=str,
)
def test_each_kind_of_evidence_means_the_same_in_jags(write, seen):
    network = write("plant.yaml", PLANT)
    result = convert(network, output=network.with_suffix(".bug"), observe=seen)
    original = {item.to: item.node for item in result.renamed}
    assert original == {"pump_A": "pump A", "model_": "model"}
    chains = {original.get(name, name): chain for name, chain in run_jags(network.with_suffix(".bug")).items()}
    assert len(chains) == 14 - sum(not isinstance(value, dict) for value in seen.values())
    assert_nodes_agree(chains, query(network, observe=seen, engine="numpy").nodes)


@pytest.mark.parametrize(
    ("seen", "message"),
    [
        ({"squared": 9}, "BUGS cannot observe squared = 9"),
        ({"flow": "none", "model": "up"}, "The evidence is impossible"),
        ({"trips": 2, "logged": 3}, "The evidence is impossible"),
    ],
)
def test_evidence_that_bugs_cannot_take_is_refused(write, seen, message):
    network = write("plant.yaml", PLANT)
    with pytest.raises(InputError, match=message):
        convert(network, output=network.with_suffix(".bug"), observe=seen)
    assert not network.with_suffix(".bug").exists()


def test_the_data_for_winbugs_are_those_for_jags(tmp_path):
    evidence = {"observations": {"function_points": 5, "test.vv.quality": "Low"}, "tests": EVERYTHING["tests"]}
    convert("sdlc", output=tmp_path / "model.bug", evidence=evidence)
    text = (tmp_path / "model.bug").read_text()
    for_jags = re.findall(r"(\S+) <- (\S+)", text[text.index("\ndata {") : text.index("\nmodel {")])
    assert ("tests.failures", "1") in for_jags
    assert re.findall(r"(\S+) = ([^\s,]+)", text[text.index("\nlist(") :]) == for_jags


def assert_openbugs_takes(path):
    """OpenBUGS 3.2.3 wants a distribution's arguments to be nodes or constants, and exponents of at most two digits."""
    code = re.sub(r"#.*", "", path.read_text())
    assert not re.search(r"\dE[+-]?\d{3}", code)
    laws = re.findall(r"~ (.*)", code)
    assert laws
    for law in laws:
        plain = re.sub(r"\[[\w.,: ]+\]", "", law)
        argument = r"([A-Za-z][\w.]*|-?\d+(\.\d+)?(E[+-]\d\d?)?)"
        assert re.fullmatch(rf"d\w+\({argument}(, {argument})*\)( I\({argument}?,{argument}?\))?", plain), law


@pytest.mark.parametrize("evidence", ["typical", "idips-rps", EVERYTHING], ids=["typical", "rated", "all"])
def test_the_exported_sdlc_keeps_the_rules_of_openbugs(evidence, tmp_path):
    """`test_jags_agrees_with_assess` runs such files."""
    convert("sdlc", output=tmp_path / "model.bug", evidence=evidence)
    assert_openbugs_takes(tmp_path / "model.bug")


@pytest.mark.parametrize(("text", "seen"), [(FAMILIES, {}), (PLANT, {"missed": 4, "events": 15, "hot": "severe"})])
def test_every_kind_of_node_keeps_the_rules_of_openbugs(write, text, seen):
    network = write("network.yaml", text)
    convert(network, output=network.with_suffix(".bug"), observe=seen)
    assert_openbugs_takes(network.with_suffix(".bug"))


EXTREMES = """
nodes:
  a: {table: 2}
  n: {poisson: {mean: 3 * a}}
  rare: {states: [often, never], table: [1, 1.0e-250]}
  tiny: {table: {uniform: {low: 1.0e-120, high: 3.0e-120}}}
  scaled: {formula: 1.0e+120 * tiny}
"""


def test_expressions_and_long_exponents_keep_their_values(write):
    network = write("extremes.yaml", EXTREMES)
    convert(network, output=network.with_suffix(".bug"))
    assert_openbugs_takes(network.with_suffix(".bug"))
    chains = run_jags(network.with_suffix(".bug"), draws=2_000)
    assert_agrees("n", chains["n"], 6)
    assert_agrees("scaled", chains["scaled"], 2)


def test_jags_monitors_nodes_named_like_its_commands(write):
    words = (
        "system parameters inits compile initialize adapt forceadapt by update monitors monitor type set clear thin "
        "chain nchains load unload samplers factory factories sampler seed rng modules coda stem exit to pwd cd dir run"
    )
    nodes = "".join(f"  {word}: {{states: [up, down], table: [0.9, 0.1]}}\n" for word in words.split())
    network = write("words.yaml", f"nodes:\n{nodes}")
    convert(network, output=network.with_suffix(".bug"))
    assert run_jags(network.with_suffix(".bug"), draws=100).keys() == {f"{word}_" for word in words.split()}
