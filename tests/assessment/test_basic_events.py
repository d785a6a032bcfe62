"""Exported events, run by SCRAM."""

import csv
import io
import math
import subprocess
from xml.etree import ElementTree

import pytest
from scipy import stats

from bbn_sr import InputError, assess, export
from bbn_sr.assessment.export.api import event_of
from bbn_sr.assessment.export.basic_event import make_event
from bbn_sr.assessment.export.writer import event_bytes
from bbn_sr.core.results import Quantity
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
from tests.support import ROOT, program

STORED = ROOT / "tests/stored/format-1"
TRIALS = 100_000
TREE = """<opsa-mef>
  <define-fault-tree name="Trip">
    <define-gate name="Top"><or><basic-event name="SoftwareFailure"/><basic-event name="Never"/></or></define-gate>
    <define-basic-event name="Never"><float value="0"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>"""
PHASES = ("requirements", "design", "implementation", "test", "installation")


def project(size, quality, **more):
    qualities = {f"{phase}.{activity}.quality": quality for phase in PHASES for activity in ("development", "vv")}
    return {"observations": {"function_points": size, **qualities}, **more}


CASES = {
    "idips-rps": ("idips-rps", "beta"),
    "large PFD": (project(1400, "Low"), "beta"),
    "probably no defect": (project(2, "High"), "beta"),
    "almost surely no defect": (project(1, "High", tests={"demands": 10**6, "failures": 0}), "beta"),
    "clean tests": (project(50, "Medium", tests={"demands": 10**4, "failures": 0}), "lognormal"),
    "failed tests": (project(50, "Medium", tests={"demands": 10**4, "failures": 3}), "lognormal"),
}


def scram(folder, content):
    """The point probability, and the element that holds the uncertainty analysis."""
    (folder / "tree.xml").write_text(TREE)
    (folder / "event.xml").write_bytes(content)
    options = ["--probability", "1", "--uncertainty", "1", "--num-trials", str(TRIALS), "--seed", "1"]
    run = subprocess.run([program("scram"), *options, "tree.xml", "event.xml"], cwd=folder, capture_output=True)
    assert run.returncode == 0, run.stderr
    report = ElementTree.fromstring(run.stdout)
    return float(report.find(".//sum-of-products").get("probability")), report.find(".//measure")


def sampled(measure):
    """SCRAM's mean and its standard error."""
    mean, sd = (float(measure.find(name).get("value")) for name in ("mean", "standard-deviation"))
    return mean, sd / math.sqrt(TRIALS)


def quantity(distribution):
    return Quantity(distribution.mean(), distribution.std(), *distribution.ppf([0.05, 0.5, 0.95]))


def event(value, p_zero=0.0, **options):
    return make_event(value, p_zero, event="SoftwareFailure", project="P", model="m", **options)


def row_of(content):
    (row,) = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    return row


@pytest.mark.parametrize("case", CASES)
def test_scram_gives_our_mean_as_its_point_probability_and_in_its_uncertainty_analysis(case, tmp_path):
    evidence, family = CASES[case]
    assessment = assess(evidence, engine="numpy")
    result = event_of(assessment)
    assert result.family == family
    point, measure = scram(tmp_path, event_bytes(result, ".xml"))
    mean, error = sampled(measure)
    assert point == pytest.approx(assessment.pfd.mean, rel=1e-4)
    assert abs(mean - assessment.pfd.mean) < 4 * error


@pytest.mark.parametrize(
    ("rate", "family"), [(stats.lognorm(1, scale=1e-7), "lognormal"), (stats.gamma(0.2, scale=1e-7), "gamma")]
)
def test_scram_runs_a_failure_rate_over_its_mission_time(rate, family, tmp_path):
    result = event(quantity(rate), mission_time=360.0)
    assert result.family == family
    point, measure = scram(tmp_path, event_bytes(result, ".xml"))
    mean, error = sampled(measure)
    assert point == pytest.approx(-math.expm1(-360 * rate.mean()), rel=1e-4)
    assert abs(mean - 360 * rate.mean()) < 4 * error
    assert error == pytest.approx(360 * rate.std() / math.sqrt(TRIALS), rel=0.1)


def test_a_value_without_spread_is_a_point_value(tmp_path):
    result = event(Quantity(1e-3, 0, 1e-3, 1e-3, 1e-3))
    assert result.family == "constant"
    assert scram(tmp_path, event_bytes(result, ".xml"))[0] == 1e-3


def test_a_lognormal_and_a_beta_are_recovered():
    fit = event(quantity(stats.lognorm(1.2, scale=1e-5))).fits["lognormal"]
    assert (fit.parameters["mu"], fit.parameters["sigma"], fit.reason) == (
        pytest.approx(math.log(1e-5)),
        pytest.approx(1.2),
        "",
    )
    for a, b in [(0.02, 30), (0.5, 2_000), (40, 900)]:
        assert event(quantity(stats.beta(a, b))).fits["beta"].parameters == pytest.approx({"a": a, "b": b}, rel=1e-6)


@pytest.mark.parametrize(("median", "sigma", "words"), [(0.01, 2.0, "SCRAM refuses"), (3e-5, 2.6, "clipping")])
def test_a_lognormal_that_reaches_above_1_gives_way_to_a_beta(median, sigma, words):
    whole = quantity(stats.lognorm(sigma, scale=median))
    result = event(Quantity(whole.mean, math.sqrt(whole.mean) / 3, whole.p05, whole.p50, whole.p95))
    assert result.family == "beta"
    assert words in result.loses[-1]


def test_the_table_has_the_result_both_fits_and_the_provenance(cli, tmp_path):
    data = cli("export", "idips-rps", "-o", tmp_path / "e.csv", "--event", "RPS-SW", "--engine", "numpy", "--json").json
    row, pfd = row_of((tmp_path / "e.csv").read_bytes()), assess("idips-rps", engine="numpy").pfd
    assert data["pfd"] == pfd.to_dict() == {name: float(row[name]) for name in data["pfd"]}
    assert float(row["lognormal_error_factor"]) == pytest.approx(pfd.p95 / pfd.p50)
    beta = stats.beta(float(row["beta_a"]), float(row["beta_b"]))
    assert [beta.mean(), beta.ppf(0.95)] == pytest.approx([pfd.mean, pfd.p95], rel=1e-6)
    assert (row["format"], row["event"], row["seed"]) == ("1", "RPS-SW", "1")
    assert all(digest in row["inputs"] for digest in data["provenance"]["inputs"].values())
    assert "clipping it at 1 would lose 4." in row["loses"]


def test_both_files_say_which_tests_count_and_keep_users_text_as_text(tmp_path):
    name = '=1+1 <b>"V&V"</b>\x07 \ud55c\uae00'
    result = export(project(50, "Medium", project=name, tests={"demands": 100, "failures": 0}), engine="numpy")
    row, xml = row_of(event_bytes(result, ".csv")), event_bytes(result, ".xml")
    assert row["project"] == "'" + name
    assert (row["demands"], row["failures"]) == ("100", "0")
    assert WHICH_TESTS_COUNT in row["warnings"]
    assert WHICH_TESTS_COUNT in xml.decode()
    assert '<b>"V&V"</b>' in ElementTree.fromstring(xml).findtext(".//label")
    assert scram(tmp_path, xml)[0] == pytest.approx(result.pfd.mean, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "offer"),
    [("RPS.SW", "RPS-SW"), ("a b", "a-b"), ("1st", "SW-1st"), ("a--b", "a-b"), ("", "SoftwareFailure")],
)
def test_a_name_that_open_psa_refuses_is_refused_with_one_that_it_takes(name, offer):
    with pytest.raises(InputError, match=f'"{offer}", for example'):
        export("typical", event=name)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [("tree.xml", TREE, "a fault tree"), ("form.csv", "Item;Title;Value\n", "evidence"), ("e.txt", "", ".xml or .csv")],
    ids=["tree", "form", "extension"],
)
def test_the_users_own_files_are_not_overwritten(write, name, content, message):
    path = write(name, content)
    with pytest.raises(InputError, match=message):
        export("typical", output=path)
    assert path.read_text() == content


def test_an_event_of_probability_0_is_refused():
    with pytest.raises(InputError, match="too small to estimate"):
        event(Quantity(0, 0, 0, 0, 0), 1.0)


def test_files_of_format_1_have_the_same_columns_and_values_as_todays(tmp_path):
    stored, result = row_of((STORED / "basic-event.csv").read_bytes()), export("typical", engine="numpy")
    today = row_of(event_bytes(result, ".csv"))
    assert list(today)[: len(stored)] == list(stored)
    assert float(stored["mean"]) == pytest.approx(5.139e-4, rel=0.02)
    assert scram(tmp_path, (STORED / "basic-event.xml").read_bytes())[0] == pytest.approx(
        float(stored["mean"]), rel=1e-4
    )
