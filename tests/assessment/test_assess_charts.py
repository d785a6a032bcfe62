from dataclasses import replace

import numpy as np
import pytest

from bbn_sr import assess, assess_many, figures
from bbn_sr.report import images
from bbn_sr.report.describe import describe

QUICK = {"engine": "numpy", "draws": 4_000}
# Two stages, with other names and states than the shipped model. Fixing adds defects, so the second is no plain chain.
OWN_LIFE_CYCLE = """
nodes:
  care: {title: Care, role: quality, states: [Good, Poor], table: [0.6, 0.4]}
  audit: {role: rating, states: [Pass, Fail], given: [care], table: {Good: [0.9, 0.1], Poor: [0.3, 0.7]}}
  rate: {given: [care], table: {Good: 2, Poor: 8}}
  build:
    title: Build
    nodes:
      made: {role: introduced, poisson: {mean: rate}}
      caught: {role: found, binomial: {n: made, p: 0.5}}
      left: {role: remaining, formula: made - caught}
  fix:
    title: Fix
    nodes:
      slips: {binomial: {n: build.caught, p: 0.2}}
      left: {role: remaining, formula: build.left + slips}
  size: {support: probability, table: 1e-4}
outputs: {residual_defects: fix.left, fault_size: size}
"""


@pytest.fixture(scope="module")
def result():
    return assess("idips-rps", goal=1e-4, **QUICK)


@pytest.fixture(scope="module")
def drawn(result):
    return figures(result)


def line(axes, label):
    return next(item for item in axes.lines if item.get_label().startswith(label))


def test_an_assessment_has_its_six_figures(drawn):
    assert list(drawn) == ["pfd", "tests", "residual_defects", "flow", "qualities", "network"]


def test_the_pfd_curve_meets_the_goal_at_the_stated_confidence(result, drawn):
    axes = drawn["pfd"].axes[1]
    x, y = axes.lines[0].get_data()
    assert axes.get_xscale() == "log"
    assert np.interp(np.log(1e-4), np.log(x), y) == pytest.approx(result.plan.confidence_now, abs=1e-3)
    assert line(axes, "95th").get_ydata() == pytest.approx([0.95])


def test_the_confidence_curves_reach_95_percent_at_the_tests_needed_and_at_the_classical_29956(result, drawn):
    [axes] = drawn["tests"].axes
    assert np.interp(result.plan.tests_needed, *line(axes, "This").get_data()) == pytest.approx(0.95, abs=1e-4)
    assert np.interp(18_203, *line(axes, "Independent").get_data()) == pytest.approx(0.95, abs=2e-4)
    assert np.interp(29_956, *line(axes, "From tests alone").get_data()) == pytest.approx(0.95, abs=1e-4)


def test_the_bars_of_residual_defects_start_with_the_chance_of_none(result, drawn):
    bars = drawn["residual_defects"].axes[0].containers[0]
    assert bars[0].get_center()[0] == pytest.approx(0)
    assert bars[0].get_height() == pytest.approx(result.residual_defects.p_zero)
    assert 0.995 <= sum(bar.get_height() for bar in bars) <= 1


def test_each_phase_of_the_flow_starts_where_the_last_one_ended(result, drawn):
    bars = drawn["flow"].axes[0].patches
    left = [0, *(bar.get_width() for bar in bars[2::3])]
    assert [bar.get_x() for bar in bars[0::3]] == pytest.approx(left[:-1], abs=1e-9)
    assert [bar.get_x() for bar in bars[1::3]] == pytest.approx(left[1:])
    assert left[-1] == result.residual_defects.mean


def test_a_users_own_life_cycle_is_drawn_with_its_qualities_by_bayes_rule(write):
    own = assess({"observations": {"audit": "Fail"}}, model=write("own.yaml", OWN_LIFE_CYCLE), **QUICK)
    drawn = figures(own)
    before, after = ([bar.get_width() for bar in axes.patches] for axes in drawn["qualities"].axes)
    assert before == pytest.approx([0.6, 0.4])
    assert after == pytest.approx([0.06 / 0.34, 0.28 / 0.34])
    assert [bar.get_x() for bar in drawn["flow"].axes[0].patches] == [0] * 4
    assert "tests" not in drawn


def test_a_project_that_can_have_no_defect_has_no_log_axis_to_fail_on(write):
    model = write("own.yaml", OWN_LIFE_CYCLE.replace("{Good: 2, Poor: 8}", "{Good: 1e-12, Poor: 1e-12}"))
    evidence = {"observations": {}}
    assert "pfd" not in figures(assess(evidence, model=model, goal=1e-4, method="monte-carlo", **QUICK))
    for method in ("monte-carlo", "exact"):  # exactly, the PFD is tiny and not 0
        figures(assess_many([evidence] * 2, model=model, method=method, **QUICK))["comparison"].canvas.draw()


def test_a_comparison_has_the_highest_pfd_on_top_and_shows_every_project():
    both = assess_many(["typical", "idips-rps"], **QUICK)
    names = figures(both)["comparison"].axes[0].get_yticklabels()
    assert [name.get_text() for name in names] == ["IDiPS-RPS", "Typical protection software"]
    named, everyone = describe(replace(both, assessments=both.assessments * 100)).charts
    assert named.title == "The 20 projects with the highest mean PFD"
    assert len(line(images.render(everyone).axes[0], "Mean").get_xdata()) == 200


def test_a_confidence_that_rounds_to_one_is_not_shown_as_certainty():
    evidence = {"observations": {"function_points": 5}, "tests": {"demands": 10**6, "failures": 0}}
    document = describe(assess(evidence, goal=1e-4, **QUICK))
    assert "is >99.9%" in " ".join(document.conclusion)


def test_an_uncertain_size_changes_no_quality_before_the_evidence(drawn):
    evidence = {"observations": {"function_points": {"uniform": {"low": 60, "high": 140}}}}
    panels = (each["qualities"].axes[0] for each in (figures(assess(evidence, **QUICK)), drawn))
    uncertain, known = ([bar.get_width() for bar in axes.patches] for axes in panels)
    assert uncertain == pytest.approx(known)
