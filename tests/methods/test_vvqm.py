"""The V&V quality model, and the other commands on it."""

import csv
import io
import math
import re
from itertools import product

import numpy as np
import openpyxl
import pytest
import yaml

import bbn_sr
from bbn_sr import InputError, assess, export, figures
from bbn_sr.files.reading.files import shipped
from bbn_sr.networks.loading import load_model
from bbn_sr.numerics.distributions import Constant
from tests.assessment.test_basic_events import sampled, scram
from tests.support import ROOT

A, B = "integration.defects_remaining", "testing.detection_rate"
NOTICE = "numbers of the vvqm model are illustrative"


def vvqm(evidence="vvqm-example", **options):
    return bbn_sr.vvqm(evidence, engine="numpy", **options)


def project(**observations):
    return {"observations": {"function_points": 50, "test_time": 8760, **observations}}


def medium():
    levels = {node.id: "Medium" for node in load_model("vvqm").network.with_role("quality")}
    return project(**levels, **{"testing.overall": "Medium"})


def gamma_rate(shape, rate, time=8760):
    """The mean of b^2 t exp(-b t)."""
    return time * shape * (shape + 1) / (rate + time) ** 2 * (rate / (rate + time)) ** shape


def test_medium_levels_give_the_closed_forms():
    a = 0
    for density in (0.4, 0.8, 1.0, 0.4):
        a = (a + 50 * density) * 0.3
    result = vvqm(medium(), method="monte-carlo")
    assert result.a.mean == pytest.approx(a, abs=4 * result.a.mc_error)
    assert [result.b.mean, result.b.sd] == pytest.approx([2e-3, 5e-4])
    rate = result.failure_rate
    assert rate.mean == pytest.approx(a * gamma_rate(16, 8000), abs=4 * rate.mc_error)
    assert rate.mc_error < 0.004 * rate.mean


def test_b_mixes_its_entries_by_the_posterior_that_enumeration_gives():
    nodes = load_model("vvqm").network.nodes
    item, overall, prior = nodes["testing.documents.plan"].table, nodes["testing.overall"].table, [0.25, 0.5, 0.25]
    weights = np.zeros((3, 3))
    for documents, execution, state, resource in product(range(3), repeat=4):
        joint = prior[documents] * prior[execution] * prior[resource] * overall[documents, execution, state]
        weights[state, resource] += joint * item[documents, 0] * item[resource, 2]
    expected = sum(
        w * gamma_rate(d.shape, d.rate) for w, d in zip(weights.ravel(), nodes[B].distributions, strict=True)
    )
    result = vvqm(project(testing={"documents.plan": "High", "resource.tools": "Low"}), draws=2000)
    assert result.failure_rate.mean / result.a.mean == pytest.approx(expected / weights.sum())


@pytest.mark.parametrize(
    ("b", "region"),
    [(1.79e-6, "False Pass"), (3e-6, "False Pass"), (2e-4, "Far Above"), (1.54e-3, "Adjacent"), (1.55e-3, "Below")],
)
def test_ten_faults_fall_in_the_region_that_the_worked_roots_imply(b, region):
    result = vvqm(project(**{A: 10, B: b}), draws=5000)
    assert result.region == region
    assert result.regions.probabilities[region] == 1
    assert result.failure_rate.p50 == pytest.approx(10 * b**2 * 8760 * math.exp(-b * 8760))
    assert [result.goal.b_low, result.goal.b_high] == pytest.approx([1.794778e-6, 1.544641e-3], rel=3e-7)
    assert any("This is a false pass" in text for text in result.warnings) == (region == "False Pass")


def test_a_moment_of_testing_has_a_rate_under_the_goal_and_does_not_pass():
    result = vvqm(test_time=0.001, draws=5000)
    assert result.failure_rate.mean < result.goal.failure_rate
    assert result.region == "False Pass"
    assert set(figures(result)) == {"goal_curve", "failure_rate"}


def test_software_without_a_fault_is_below_however_short_the_test():
    result = vvqm(project(**{A: 0}), test_time=0.001, draws=5000)
    assert (result.region, result.failure_rate.p95, result.goal.b_high) == ("Below", 0, None)
    assert set(figures(result)) == {"goal_curve"}


def test_flags_replace_the_evidence_and_blanks_take_the_stated_defaults():
    result = vvqm(project(), draws=2000)
    assert (result.goal.unavailability, result.goal.period, result.goal.border) == (1e-4, 720, 10)
    assert result.region == "Far Above"
    assert vvqm(project(border=2), border=1000, draws=2000).region == "Adjacent"
    changed = vvqm(project(), goal=1e-3, period=360, test_time=9000, draws=2000)
    assert [changed.goal.failure_rate, changed.test_time] == pytest.approx([2e-3 / 360, 9000])
    assert "--test-time 9000" in changed.provenance.command


def test_a_from_an_assessment_needs_no_size_and_counts_its_tests():
    tested = {"observations": {"function_points": 50}, "tests": {"demands": 10_000, "failures": 0}}
    own = {name: value for name, value in medium()["observations"].items() if name != "function_points"}
    result = vvqm({"observations": own | {"design.defects_found": 3}}, a_from=tested, draws=20_000)
    defects = assess(tested, engine="numpy", draws=20_000).residual_defects
    assert (result.a.mean, result.a.p95) == (defects.mean, defects.p95)
    assert result.failure_rate.mean == pytest.approx(defects.mean * gamma_rate(16, 8000))
    assert any("10,000 tests" in text for text in result.warnings)
    assert {"evidence", "a_from", "networks/sdlc-tables.yaml"} <= result.provenance.inputs.keys()


def test_a_and_b_that_share_a_parent_are_not_taken_as_independent(write):
    model = """
extends: vvqm
nodes:
  testing.detection_rate:
    given: [integration.inspection.quality]
    table: {High: 0.003, Medium: 0.002, Low: 0.001}
"""
    evidence = medium()
    del evidence["observations"]["integration.inspection.quality"]
    result = vvqm(evidence, model=write("linked.yaml", model))
    before = 50 * (((0.4 * 0.3 + 0.8) * 0.3 + 1.0) * 0.3 + 0.4)
    cases = zip((0.25, 0.5, 0.25), (0.15, 0.3, 0.45), (0.003, 0.002, 0.001), strict=True)
    expected = sum(p * before * missed * b**2 * 8760 * math.exp(-b * 8760) for p, missed, b in cases)
    assert result.failure_rate.mean == pytest.approx(expected, abs=4 * result.failure_rate.mc_error)
    assert result.failure_rate.mc_error < 0.01 * expected


def test_the_largest_program_keeps_the_mean_of_its_many_counts():
    result = vvqm({"observations": medium()["observations"] | {"function_points": 100_000}}, draws=20_000)
    assert result.failure_rate.mean == pytest.approx(result.a.mean * gamma_rate(16, 8000))
    assert any("extrapolation" in text for text in result.warnings)


@pytest.mark.slow
def test_the_engines_agree():
    slow, fast = bbn_sr.vvqm("vvqm-example", draws=2000), vvqm(draws=2000)
    assert slow.nodes["testing.overall"].probabilities == pytest.approx(fast.nodes["testing.overall"].probabilities)
    assert slow.failure_rate.mean == pytest.approx(fast.failure_rate.mean)


@pytest.mark.parametrize(
    ("evidence", "options", "message"),
    [
        ({"observations": {"function_points": 50}}, {}, "--test-time"),
        ({"observations": {"test_time": 50}}, {}, "function_points is missing"),
        (project(test_time={"uniform": {"low": 1, "high": 2}}), {}, "one number"),
        (project(border=0.5), {}, "1 or more"),
        (project(), {"goal": 1}, "between 0 and 1"),
        (project(), {"period": math.nan}, "not a number"),
        (project(), {"test_time": -1}, "above 0"),
        (project(), {"a_tables": "sdlc-tables"}, "--a-from"),
        (project(), {"a_from": "vvqm-example"}, "life-cycle model"),
        ("idips-rps", {}, "--a-from"),
    ],
)
def test_bad_input_says_what_would_be_right(evidence, options, message):
    with pytest.raises(InputError, match=message):
        vvqm(evidence, **options)


def test_a_failure_rate_of_another_form_is_refused(write):
    model = write(
        "other.yaml", f"extends: vvqm\nnodes: {{failure_rate: {{formula: {A} * {B} * exp(-{B} * test_time)}}}}"
    )
    with pytest.raises(InputError, match="must be"):
        vvqm(model=model)


def test_assess_points_to_vvqm(cli):
    run = cli("assess", "vvqm-example")
    assert (run.status, "bbn-sr vvqm" in run.err) == (2, True)


@pytest.mark.slow
def test_every_output_says_that_the_numbers_are_illustrative(cli, tmp_path):
    report, book, event = tmp_path / "r.html", tmp_path / "r.xlsx", tmp_path / "e.csv"
    quick = ("vvqm-example", "--engine", "numpy", "--draws", 5000)
    texts = [cli("vvqm", *quick, "--a-from", "typical", "--report", report, "--xlsx", book).out]
    texts += [
        cli("export", *quick, "-o", event).out,
        str([list(sheet.values) for sheet in openpyxl.load_workbook(book)]),
    ]
    result = cli("vvqm", *quick, "--json").json
    assert {"a", "b", "failure_rate", "region"} <= result.keys()
    for text in (
        *texts,
        str(result["warnings"]),
        report.read_text(encoding="utf-8"),
        event.read_text(encoding="utf-8"),
    ):
        assert NOTICE in text


def test_every_number_of_the_tables_file_stands_under_its_reason():
    blocks = (ROOT / "networks/vvqm-tables.yaml").read_text(encoding="utf-8").split("entries:\n")[1].split("\n\n")
    assert all(re.match(r"  # \w", block) for block in blocks)


def filled(path, fill):
    reader = csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig")))
    rows = [new for row in reader for new in fill(row)]
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, reader.fieldnames)
        writer.writeheader()
        writer.writerows(rows)
    return path


def test_a_filled_in_evidence_form_gives_what_the_example_does(cli, tmp_path):
    assert cli("template", "evidence", tmp_path / "form.csv", "--model", "vvqm").status == 0
    example = vvqm(draws=2000)
    values = example.subject.evidence.values
    form = filled(tmp_path / "form.csv", lambda row: [row | {"value": values.get(row["item"], row["value"])}])
    assert vvqm(form, draws=2000).failure_rate == example.failure_rate


def test_a_refit_of_every_question_on_the_form_clears_the_notice_and_one_less_does_not(cli, tmp_path):
    assert cli("template", "answers", tmp_path / "form.csv", "--model", "vvqm").status == 0
    entries = load_model("vvqm").network.entries

    def answers(row):
        shipped = entries[row["question"]].distribution
        for expert, factor in (("A", 0.99), ("B", 1), ("C", 1.01)):
            percentiles = dict(zip(("p05", "p50", "p95"), shipped.ppf([0.05, 0.5, 0.95]) * factor, strict=True))
            given = {"estimate": shipped.mean * factor} if isinstance(shipped, Constant) else percentiles
            yield row | {"expert": expert} | given

    form, fitted = filled(tmp_path / "form.csv", answers), tmp_path / "fitted.yaml"
    run = cli("fit", form, "--model", "vvqm", "-o", fitted, "--family", "conjugate", "--expert-shape", "conjugate")
    assert run.status == 0, run.err
    before, after = vvqm(medium()), vvqm(medium(), tables=fitted)
    assert not any("illustrative" in text for text in after.warnings)
    assert [after.a.mean, after.b.mean] == pytest.approx([before.a.mean, before.b.mean], rel=0.02)
    data = yaml.safe_load(fitted.read_text(encoding="utf-8"))
    del data["entries"]["testing.overall/variance"]
    fitted.write_text(yaml.safe_dump(data), encoding="utf-8")
    assert any(NOTICE in text for text in vvqm(medium(), tables=fitted, draws=2000).warnings)


def test_scram_runs_the_exported_rate_over_half_a_period(tmp_path):
    event = export("vvqm-example", output=tmp_path / "rate.xml", engine="numpy")
    assert (event.failure_rate, event.mission_time) == (vvqm().failure_rate, 360)
    point, measure = scram(tmp_path, (tmp_path / "rate.xml").read_bytes())
    mean, error = sampled(measure)
    assert point == pytest.approx(-math.expm1(-360 * event.failure_rate.mean), rel=1e-4)
    assert mean == pytest.approx(point, abs=4 * error)


def test_export_takes_a_mission_time_and_a_from_for_a_rate_alone():
    event = export("vvqm-example", mission_time=24, a_from="typical", engine="numpy", draws=5000)
    assert (event.failure_rate, event.mission_time) == (vvqm(a_from="typical", draws=5000).failure_rate, 24)
    with pytest.raises(InputError, match="gives a PFD"):
        export("typical", mission_time=24)


def test_a_false_pass_is_not_exported(tmp_path):
    with pytest.raises(InputError, match="false pass"):
        export(project(test_time=0.001), model="vvqm", output=tmp_path / "rate.xml", engine="numpy", draws=2000)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_best_advice_holds_when_it_is_followed():
    advice = bbn_sr.advise("vvqm-example", engine="numpy", draws=50_000, method="monte-carlo")
    best, values = advice.changes[0], vvqm(draws=1000).subject.evidence.values
    after = vvqm({"observations": {**values, best.node: best.to}}, method="monte-carlo")
    for advised, found in ((best.residual_defects, after.a), (best.failure_rate, after.failure_rate)):
        assert advised.mean == pytest.approx(found.mean, abs=4 * math.hypot(advised.mc_error, found.mc_error))
    assert any(NOTICE in text for text in advice.warnings)


def test_the_tables_say_truly_that_the_medium_case_misses_the_goal(cli, write):
    seen = (
        "test_time: 8760, integration.defects_remaining: 10, testing.overall: Medium, testing.resource.quality: Medium"
    )
    result = cli("vvqm", write("medium.yaml", f"model: vvqm\nobservations: {{function_points: 50, {seen}}}"), "--json")
    # E[b^2 e^(-b t)] for b ~ Gamma(16, 8000) is 16 * 17 * 8000^16 / (8000 + t)^18.
    rate = 10 * 8760 * 16 * 17 * 8000**16 / 16760**18
    assert result.json["failure_rate"]["mean"] == pytest.approx(rate, rel=0.005)
    assert f"{rate / (2e-4 / 720):.1f} times the goal" in shipped()["vvqm-tables"].read_text()
