import math
import subprocess

import numpy as np
import pytest
import yaml

from bbn_sr import InputError, assess, fault_size, figures
from bbn_sr.elicitation.fault_size.estimate import DefectCounts, FaultSizes
from bbn_sr.elicitation.fault_size.population import Population
from bbn_sr.elicitation.fault_size.reader import read_experience
from bbn_sr.files.reading.files import InputFile
from tests.support import ROOT, program

HEADER = "system,demands,failures\n"
JAGS_MODEL = """
model {
  mu ~ dunif(log(1e-8), log(1e-2))
  sigma ~ dunif(0.1, 3)
  for (i in 1:length(n)) {
    y[i] ~ dnorm(mu, 1 / sigma^2) T(, 0)
    x[i] ~ dbin(exp(y[i]), n[i])
  }
}
"""
JAGS_SCRIPT = """
model in model.bug
data in data.R
compile
parameters in start.R
initialize
update 2000
monitor mu
monitor sigma
monitor y[1]
update 40000
coda *
exit
"""


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return fault_size("synthetic-experience", output=tmp_path_factory.mktemp("size") / "size.yaml", engine="numpy")


@pytest.fixture(scope="module")
def typical():
    return assess("typical", engine="numpy").pfd_distribution


def run_jags(folder, systems):
    """Draws of mu, sigma and the first system's ln PFD."""
    vectors = {"n": [system.demands for system in systems], "x": [system.failures for system in systems]}
    start = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- 1\ny <- c({", ".join(["-9"] * len(systems))})\n'
    data = "".join(f"{name} <- c({', '.join(map(str, values))})\n" for name, values in vectors.items())
    for name, text in {"model.bug": JAGS_MODEL, "data.R": data, "start.R": start, "run.cmd": JAGS_SCRIPT}.items():
        (folder / name).write_text(text)
    subprocess.run([program("jags"), "run.cmd"], cwd=folder, check=True, capture_output=True)
    return np.loadtxt(folder / "CODAchain1.txt")[:, 1].reshape(3, -1)


def jags_figures(result, draws, defects):
    """For each figure: ours, and a series over JAGS's draws whose mean estimates it."""
    from scipy.special import ndtr

    mu, sigma, first = draws
    counts, weights = defects.defects[defects.defects > 0], defects.probabilities[defects.defects > 0]
    weights = weights / weights.sum()
    mean = np.exp(mu + sigma**2 / 2) * ndtr(-mu / sigma - sigma) / ndtr(-mu / sigma)

    def below(value):
        return ndtr((min(math.log(value), 0) - mu) / sigma) / ndtr(-mu / sigma)

    pairs = {
        "mu": (result.mu.mean, mu),
        "sigma": (result.sigma.mean, sigma),
        "first system": (result.systems[0].mean, np.exp(first)),
        "population mean": (result.population.mean, mean),
        "fault size mean": (result.fault_size.mean, mean * (weights @ (1 / counts))),
    }
    for name, level in {"p05": 0.05, "p50": 0.5, "p95": 0.95}.items():
        size = getattr(result.fault_size, name)
        pairs[f"population {name}"] = level, below(getattr(result.population, name))
        pairs[f"fault size {name}"] = level, sum(w * below(size * n) for n, w in zip(counts, weights, strict=True))
    return pairs


def assert_agrees_with_jags(result, folder, defects):
    for name, (ours, series) in jags_figures(result, run_jags(folder, result.systems), defects).items():
        batches = series.reshape(40, -1).mean(axis=1)
        assert abs(ours - batches.mean()) < 4 * batches.std(ddof=1) / math.sqrt(40), name


@pytest.mark.slow
def test_the_example_agrees_with_jags(example, typical, tmp_path):
    assert_agrees_with_jags(example, tmp_path, typical)


@pytest.mark.slow
def test_without_a_failure_the_prior_is_said_to_decide_and_jags_agrees(write, typical, tmp_path):
    result = fault_size(write("clean.csv", HEADER + "a,20000,0\nb,5000,0\nc,90000,0\n"), engine="numpy")
    assert "no failure" in result.warnings[0]
    assert "the prior decides" in result.warnings[0]
    medians = [variant.fault_size.p50 for variant in result.sensitivity]
    assert max(medians) > 10 * min(medians)
    assert_agrees_with_jags(result, tmp_path, typical)


def test_the_published_population_gives_table_1_within_17_percent(typical):
    published = Population(np.array([-10.45]), np.array([2.217]), np.ones(1))
    size = FaultSizes(published, DefectCounts(typical.defects, typical.probabilities)).summary()
    assert [size.mean, size.p50, size.p95] == pytest.approx([1.18e-4, 6.98e-6, 3.53e-4], rel=0.02)
    assert [size.mean, size.p50, size.p95] == pytest.approx([1.02e-4, 6.12e-6, 3.03e-4], rel=0.175)


def test_the_tables_file_gives_an_assessment_its_fault_size_and_its_notice(example):
    result = assess("typical", tables=example.output, engine="numpy")
    for name in ("mean", "p05", "p50", "p95"):
        assert getattr(result.nodes["fault_size"], name) == pytest.approx(getattr(example.fault_size, name), rel=0.005)
    assert any("synthetic" in warning for warning in result.warnings)


def test_the_tables_file_records_the_hyperpriors_that_were_chosen(cli, write, tmp_path):
    path, output = write("e.csv", HEADER + "a,20000,1\nb,5000,0\n"), tmp_path / "size.yaml"
    options = ["--median", "1e-6", "1e-3", "--sigma", "0.5", "1", "--engine", "numpy", "--json"]
    data = cli("fault-size", path, "-o", output, *options).json
    assert 0.5 < data["sigma"]["mean"] < 1
    about = yaml.safe_load(output.read_text(encoding="utf-8"))["about"]
    assert about["hyperpriors"]["mu"] == {"uniform": {"low": math.log(1e-6), "high": math.log(1e-3)}}
    assert about["hyperpriors"]["sigma"] == {"uniform": {"low": 0.5, "high": 1}}
    assert str(path) in about["provenance"]["inputs"]


def test_a_stored_tables_file_of_format_1_still_opens():
    result = assess("typical", tables=ROOT / "tests/stored/format-1/fault-size.yaml", engine="numpy")
    assert result.nodes["fault_size"].mean == pytest.approx(2.81e-4, rel=0.005)


def test_the_example_is_called_synthetic_wherever_it_is_shown(example):
    from bbn_sr.report.describe import describe

    document = describe(example)
    assert all(
        "synthetic" in text for text in [example.warnings[0], document.title, *(c.caption for c in document.charts)]
    )
    assert set(figures(example)) == {"fault-size", "hyperpriors"}
    assert example.to_frame().loc["fault_size", "mean"] == example.fault_size.mean


def test_a_spreadsheets_csv_reads_as_a_clean_one():
    messy = "Our plants\r\n\r\n System ;DEMANDS;Failures\r\nA;1 200;0\r\nB;1e4;2\r\n".encode("utf-16")
    clean = (HEADER + "A,1200,0\nB,10000,2\n").encode()
    assert read_experience(InputFile("a.csv", messy)) == read_experience(InputFile("b.csv", clean))


def test_every_bad_row_is_named_at_once():
    text = HEADER + "a,5,6\nb,-1,0\nc,10,\nA,10,0\nTotal,25,6\n,10,1\n"
    with pytest.raises(InputError) as caught:
        read_experience(InputFile("e.csv", text.encode()))
    expected = ["exchanged", "not a count", "failures is not given", "row 2 too", "like a total", "system is blank"]
    for row, (problem, words) in enumerate(zip(caught.value.problems, expected, strict=True), start=2):
        assert problem.place == f"e.csv, row {row}"
        assert words in problem.message


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("", {}, "no system with a demand"),
        ("".join(f"s{i},5,0\n" for i in range(1001)), {}, "limit of 1,000"),
        ("a,5,0\n", {"median": (-18, -4)}, "not its logarithm"),
        ("a,5,0\n", {"sigma": (3, 1)}, "low value first"),
        ("a,5,0\n", {"sigma": 3}, "a low and a high"),
        ("a,5,0\n", {"output": "size.txt"}, "must end in .yaml"),
    ],
    ids=range(6),
)
def test_bad_input_is_refused(write, rows, options, message):
    with pytest.raises(InputError, match=message):
        fault_size(write("e.csv", HEADER + rows), **options)


@pytest.mark.parametrize("failures", [100, 1_000])
def test_the_result_says_by_how_much_it_overstates_the_systems_observed(cli, write, failures):
    rows = "".join(f"{name},1000000,{failures}\n" for name in "ABCDEFGHIJKL")
    tables = write("alike.csv", f"system,demands,failures\n{rows}").with_name("size.yaml")
    made = cli("fault-size", tables.with_name("alike.csv"), "-o", tables, "--engine", "numpy", "--json").json
    back = cli("assess", "typical", "--tables", tables, "--engine", "numpy", "--json").json
    assert made["overstatement"] == pytest.approx(back["pfd"]["mean"] / (failures / 1e6), rel=0.03)
    assert "1.9 times" in " ".join(tables.read_text().split())
