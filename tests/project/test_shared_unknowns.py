"""Linked phases, uncertain sizes and large projects, as a user meets them."""

import json

import numpy as np
import pytest
import yaml
from scipy import stats

import bbn_sr
from bbn_sr.report.describe import describe
from bbn_sr.tools.dossier.reproduction import ResultsCheck
from tests.life_cycle import found, residual_pmf
from tests.release_1_2.program import STORED
from tests.support import FAULTS, REFERENCES

CASES = {case["name"]: case for case in json.loads((REFERENCES / "program_results.json").read_text())}
QUICK = {"goal": 1e-4, "engine": "numpy"}


def assert_holds(outcome, expected):
    assert outcome.method == "exact"
    assert outcome.residual_defects.mean == pytest.approx(expected["residual_defects"]["mean"], rel=2e-4)
    assert outcome.residual_defects.sd == pytest.approx(expected["residual_defects"]["sd"], rel=2e-4)
    assert outcome.pfd.mean == pytest.approx(expected["pfd"]["mean"], rel=2e-4)
    assert outcome.plan.confidence_now == pytest.approx(expected["plan"]["confidence_now"], abs=1e-4)
    assert outcome.plan.tests_needed == pytest.approx(expected["plan"]["tests_needed"], abs=5)


@pytest.mark.parametrize(("seed", "name"), list(enumerate(name for name in CASES if name.startswith("shared"))))
def test_the_reference_results_hold(seed, name):
    result = bbn_sr.assess(CASES[name]["evidence"], seed=seed, **QUICK)
    assert_holds(result, CASES[name]["expected"])
    assert result.draws_made == 0
    if name == "shared: three times the counts, no links":
        assert_holds(result.with_links, CASES["shared: three times the counts, links"]["expected"])
        assert any("With linked phases" in text and "12.06" in text for text in result.cautions)
    else:
        assert result.with_links is None


def test_the_widest_links_give_the_mixture_over_their_gamma():
    """At 1 function point and the factor t, the defects are those at 50, each kept with the chance t / 50."""
    at_50 = residual_pmf({"function_points": 50}, most=450)
    n, factor = np.arange(len(at_50)), stats.gamma(0.25, scale=4)
    mean, pairs = at_50 @ n / 50, at_50 @ (n * (n - 1)) / 50**2 * factor.moment(2)
    none_left = factor.expect(lambda t: at_50 @ (1 - t / 50) ** n, ub=50)
    found = bbn_sr.assess({"observations": {"function_points": 1}, "assume": {"links": 2}}, **QUICK)
    defects = found.residual_defects
    assert found.method == "exact"
    assert (defects.mean, defects.sd) == pytest.approx((mean, (pairs + mean - mean**2) ** 0.5), rel=2e-4)
    assert defects.p_zero == pytest.approx(none_left, abs=1e-4)


@pytest.mark.slow
def test_linked_phases_that_would_be_slow_are_named_and_left_out():
    result = bbn_sr.assess({"observations": {"function_points": 1300} | found(3000, *[None] * 4)}, engine="numpy")
    assert result.method == "exact" and result.with_links is None
    assert any("ask for it with --assume links=0.85" in text for text in result.cautions)


@pytest.mark.slow
def test_both_methods_give_repairs_with_an_uncertain_size():
    options = {"assume": {"repairs": 0.07}, "engine": "numpy"}
    exact = bbn_sr.assess(FAULTS / "size-range.yaml", **options)
    drawn = bbn_sr.assess(FAULTS / "size-range.yaml", method="monte-carlo", draws=30_000, **options)
    assert exact.method == "exact" and drawn.effective_draws > 1000
    for name in ("installation.defects_remaining", "function_points", "fault_size"):
        assert drawn.nodes[name].mean == pytest.approx(exact.nodes[name].mean, abs=4 * drawn.nodes[name].mc_error)


def test_a_drawn_plan_that_hangs_on_the_fewest_defects_has_an_honest_error():
    options = {"method": "monte-carlo", "draws": 10_000, **QUICK}
    results = [bbn_sr.assess(FAULTS / "all-low-1500.yaml", seed=seed, **options) for seed in range(4)]
    plans = [result.plan.independent_sizes for result in results]
    assert all(abs(plan.tests_needed - 28_233) < 3.5 * plan.mc_error for plan in plans)
    for result, plan in zip(results, plans, strict=True):
        is_named = any("tests needed with independent fault sizes" in text for text in result.warnings)
        assert is_named == (plan.mc_error > 0.01 * plan.tests_needed)


@pytest.mark.parametrize(("size", "factor"), [(50, 1e300), (1500, 1e6), ({"uniform": {"low": 9, "high": 90}}, 1e300)])
def test_the_limit_on_size_holds_after_a_factor(size, factor):
    with pytest.raises(bbn_sr.InputError, match="over the limit of 100,000"):
        bbn_sr.assess({"observations": {"function_points": size}}, assume={"size_factor": factor}, engine="numpy")


def test_a_count_with_too_many_zeros_is_refused_by_name():
    with pytest.raises(bbn_sr.InputError, match=r"design\.defects_found is 1,000,000, where the model expected"):
        bbn_sr.assess({"observations": {"function_points": 56, "design.defects_found": 10**6}}, **QUICK)


@pytest.mark.slow
def test_where_no_plan_exists_stress_names_what_lowers_the_confidence_most():
    result = bbn_sr.stress("idips-rps", goal=1e-9, assume={"test_coverage": 0.5})
    assert result.base.plan.tests_needed is None and result.decides is not None
    assert result.assumptions[result.decides].pfd.mean > 2 * result.base.pfd.mean
    assert not any("No single assumption" in text for text in describe(result).conclusion)


def test_advice_under_lowered_ratings_is_what_assess_gives_for_the_changed_evidence():
    seen = {"function_points": 20, "design.vv.hazard_analysis": "Low", "test.vv.quality": "Medium"}
    options = {"assume": {"ratings_lower": 1}, "engine": "numpy"}
    changes = bbn_sr.advise({"observations": seen}, **options).changes
    assert ("design.vv.hazard_analysis", "Medium") not in [(change.node, change.to) for change in changes]
    listed = [change for change in changes if change.node in seen]
    assert [change.now for change in listed] == [seen[change.node] for change in listed] != []
    for change in [*listed, changes[0]]:
        changed = bbn_sr.assess({"observations": seen | {change.node: change.to}}, **options)
        assert np.isclose(change.residual_defects.mean, changed.residual_defects.mean, rtol=1e-4)


def test_what_an_earlier_release_drew_reproduces_as_exact_but_not_as_another_number():
    stored = {"method": "monte-carlo", "pfd": {"mean": 1.02e-4, "mc_error": 1e-6}, "decides": "records"}

    def differences(mean, other_release=True):
        computed = {"method": "exact", "pfd": {"mean": mean, "mc_error": 0.0}, "decides": "links", "with_links": {}}
        return [item.item for item in ResultsCheck("results.json", False, other_release).mismatches(stored, computed)]

    assert differences(1e-4) == []
    assert differences(2e-4) == ["pfd.mean"]
    assert {"method", "pfd.mean", "decides"} <= set(differences(1e-4, other_release=False))


@pytest.mark.parametrize(("error", "mean", "agrees"), [(0.2, 3.3, True), (0.01, 3.3, False), (9, 6.0, False)])
def test_a_node_that_an_earlier_release_drew_weakly_reproduces_within_its_error(error, mean, agrees):
    stored, exact = {"mean": mean, "sd": 3.3, "mc_error": error}, {"mean": 2.8, "sd": 3.3, "mc_error": 0.0}
    check = ResultsCheck("results.json", other_setup=True, other_release=True)
    assert (not list(check.mismatches(stored, exact, "assess.nodes.left"))) == agrees
    assert list(check.mismatches(stored, exact, "assess.residual_defects"))


@pytest.mark.slow
def test_a_narrow_calibration_says_how_far_the_counts_move_it_and_does_not_hide_the_links(write):
    factor = "{support: positive, table: {gamma: {shape: 20, rate: 40}}}"
    stored = yaml.safe_load((STORED / "calibrated.yaml").read_text("utf-8"))
    stored["nodes"]["density_factor"] = yaml.safe_load(factor)
    model = write("narrow.yaml", yaml.safe_dump(stored))
    evidence = {"observations": {"function_points": 4} | found(9, 20, 25, 14, None)}
    result = bbn_sr.assess(evidence, model=model, engine="numpy")
    linked = bbn_sr.assess(evidence, assume={"links": 0.85}, engine="numpy").residual_defects.mean
    cautions = " ".join(result.cautions)
    assert linked > result.residual_defects.mean
    assert f"in place of the calibration, it gives {linked:.2f} residual defects" in cautions
    assert f"to {result.nodes['density_factor'].mean:.3g}." in cautions


def test_a_part_that_the_calibration_of_the_new_work_does_not_reach_is_named():
    part = {"evidence": {"project": "Library", "observations": {"function_points": 1}}}
    new_work = {"model": str(STORED / "calibrated.yaml"), "observations": {"function_points": 1}, "builds_on": [part]}
    warnings = bbn_sr.assess(new_work, engine="numpy").warnings
    assert any(text.startswith("Library: It is assessed on the model sdlc, and the new") for text in warnings)
