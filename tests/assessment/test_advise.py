import math
from itertools import combinations, product

import numpy as np
import pytest

import bbn_sr
from bbn_sr.assessment.advise.fewest_changes import fewest_changes
from bbn_sr.core.errors import InputError
from bbn_sr.report.describe import describe
from tests import one_phase
from tests.phase_means import LEVELS, mean_residual, quality
from tests.support import sweep


@pytest.fixture(scope="module")
def idips():
    return bbn_sr.advise("idips-rps", draws=20_000, method="monte-carlo")


def inputs(advice):
    return advice.subject.network, dict(advice.subject.evidence.values)


def test_the_changes_are_all_the_single_improvements_that_gain_with_their_closed_form_means(idips):
    network, seen = inputs(idips)
    base = mean_residual(network, seen)
    raised = [(name, to) for name, now in seen.items() if now in LEVELS for to in LEVELS[: LEVELS.index(now)]]
    gains = {(name, to): base - mean_residual(network, seen | {name: to}) for name, to in raised}
    listed = {(change.node, change.to): -change.residual_defects.change for change in idips.changes}
    assert listed == pytest.approx({key: gain for key, gain in gains.items() if gain > 1e-11}, abs=1e-12)
    assert list(listed.values()) == sorted(listed.values(), reverse=True)
    assert idips.changes[0].residual_defects.mean == pytest.approx(base - max(gains.values()))


def test_exact_advice_has_the_same_changes_to_seven_digits_and_no_error(idips):
    exact = bbn_sr.advise("idips-rps")
    assert (exact.method, idips.method) == ("exact", "monte-carlo")
    gains = [{(c.node, c.to): c.residual_defects.change for c in item.changes} for item in (exact, idips)]
    assert gains[0] == pytest.approx(gains[1], rel=1e-6, abs=1e-12)
    assert not any(value.mc_error or value.change_mc_error for c in exact.changes for value in c.outputs.values())


def test_a_change_in_the_pfd_has_an_error_far_below_itself_however_small_it_is(idips):
    assert all(change.pfd.change_mc_error < -0.1 * change.pfd.change for change in idips.changes)


def test_each_lift_makes_the_better_quality_more_likely_than_not(idips):
    network, seen = inputs(idips)
    assert len(idips.lifts) == 10
    for lift in idips.lifts:
        after = quality(network, seen | lift.ratings, lift.node.removesuffix(".quality"))
        assert lift.probability == pytest.approx(after[: LEVELS.index(lift.to) + 1].sum())
        assert lift.probability_now < 0.5 < lift.probability
        assert lift.residual_defects.mean == pytest.approx(mean_residual(network, seen | lift.ratings))


@pytest.mark.parametrize("seed", range(sweep(30)))
def test_no_smaller_set_lifts_than_the_one_that_is_found(seed):
    rng = np.random.default_rng(seed)
    log, better = np.array([-9, -7, 0, -1.0]), np.array([True, True, False, False])
    steps = {f"r{i}": {to: rng.normal(better * 1.0, 1.5) for to in ("up", "top")} for i in range(6)}

    def lifts(chosen):
        p = np.exp(log + sum(steps[name][to] for name, to in chosen.items()))
        return p[better].sum() > p[~better].sum()

    sets = (
        dict(zip(names, states, strict=True))
        for size in range(1, 7)
        for names in combinations(steps, size)
        for states in product(("up", "top"), repeat=size)
    )
    smallest, found = next(filter(lifts, sets), None), fewest_changes(log, better, steps)
    assert found is None if smallest is None else lifts(found) and len(found) == len(smallest)


def test_qualities_given_directly_are_improved_and_leave_nothing_worth_rating():
    advice = bbn_sr.advise("typical", draws=4_000)
    network, seen = inputs(advice)
    assert {(change.node, change.to) for change in advice.changes} == {(name, "High") for name in seen if "." in name}
    for change in advice.changes:
        assert change.residual_defects.mean == pytest.approx(mean_residual(network, seen | {change.node: "High"}))
    assert not advice.rate_next
    assert not advice.lifts


def test_with_nothing_rated_the_outcomes_of_a_rating_average_to_the_mean_now():
    advice = bbn_sr.advise({"observations": {"function_points": 120}}, draws=4_000)
    network, seen = inputs(advice)
    assert len(advice.rate_next) == 125
    assert len(advice.changes) >= 10
    assert all(change.now is None for change in advice.changes)
    first = advice.rate_next[0]
    means = np.array([mean_residual(network, seen | {first.node: state}) for state in LEVELS])
    chances = np.array([first.outcomes[state].probability for state in LEVELS])
    assert chances @ means == pytest.approx(advice.residual_defects.mean)
    assert first.spread["residual_defects"] == pytest.approx(math.sqrt(chances @ (means - chances @ means) ** 2))


@pytest.mark.parametrize(
    ("more", "tests"),
    [
        ({}, None),
        ({"review": {"Met": 0.3, "Unmet": 0.7}}, None),
        ({"found": 25}, None),
        ({"found": 4}, {"demands": 400, "failures": 2}),
        ({}, {"demands": 300, "failures": 0}),
    ],
)
@pytest.mark.parametrize("method", ["exact", "monte-carlo"])
def test_advice_on_a_users_life_cycle_agrees_with_quadrature(write, more, tests, method):
    observations = {"size": 20, "plan": "Unmet", "review": "Unmet"} | more
    evidence = {"observations": observations} | ({"tests": tests} if tests else {})
    advice = bbn_sr.advise(evidence, **one_phase.files(write), draws=100_000, method=method)
    total, *base = one_phase.exact(observations, tests)
    held = "found" in more or bool(tests)
    assert advice.exact == (method == "exact" or not held)
    assert {(change.node, change.to) for change in advice.changes} == {("plan", "Met"), ("review", "Met")}
    for change in advice.changes:
        after = one_phase.exact(observations | {change.node: change.to}, tests)[1:]
        for found, gain in zip(change.outputs.values(), np.subtract(after, base), strict=True):
            assert abs(found.change - gain) < 4 * found.change_mc_error + 1e-3 * abs(gain)
            assert found.change == pytest.approx(gain, 0.05)
    (audit,) = advice.rate_next
    chance = one_phase.exact(observations | {"audit": "Met"}, tests)[0] / total
    assert audit.outcomes["Met"].probability == pytest.approx(chance, abs=0.003)
    assert any("held as they are" in warning for warning in advice.warnings) == held


def test_on_vvqm_better_testing_lowers_the_failure_rate_and_not_the_defects():
    advice = bbn_sr.advise("vvqm-example", draws=30_000)
    assert advice.pfd is None
    testing = [change for change in advice.changes if change.node.startswith("testing.")]
    assert testing
    assert all(change.residual_defects.change == 0 > change.failure_rate.change for change in testing)
    best = advice.changes[0]
    # The rate is a times a function of b, and inspection leaves b alone.
    assert best.failure_rate.mean / advice.failure_rate.mean == pytest.approx(
        best.residual_defects.mean / advice.residual_defects.mean
    )
    observations = dict(advice.subject.evidence.values) | {testing[0].node: testing[0].to}
    plain = bbn_sr.vvqm(
        {"observations": observations}, engine="numpy", draws=100_000, seed=5, method="monte-carlo"
    ).failure_rate
    found = testing[0].failure_rate
    assert found.mc_error == 0
    assert abs(found.mean - plain.mean) < 4 * plain.mc_error
    assert "changes_failure_rate" in [chart.name for chart in describe(advice).charts]


@pytest.mark.parametrize("method", ["exact", "monte-carlo"])
def test_on_vvqm_counts_do_not_make_better_testing_seem_to_move_the_defects(method):
    observations = {"function_points": 50, "test_time": 8760, "coding.defects_found": 30}
    advice = bbn_sr.advise({"model": "vvqm", "observations": observations}, draws=10_000, method=method)
    testing = [change for change in advice.changes if change.node.startswith("testing.")]
    assert advice.exact == (method == "exact")
    assert testing
    assert all(change.residual_defects.change == 0 for change in testing)


def test_short_runs_that_miss_what_a_whole_assessment_finds_are_refused(write):
    # Only a project without defects passes these tests, and about one draw in 10,000 is such a one.
    evidence = {"observations": {"function_points": 1000}, "tests": {"demands": 100_000, "failures": 0}}
    tables = write("size.yaml", "entries: {fault_size: 0.001}")
    with pytest.raises(InputError, match="Too few of"):
        bbn_sr.advise(evidence, tables=tables, draws=50_000, method="monte-carlo")


def test_a_project_at_its_best_gets_no_changes(write):
    advice = bbn_sr.advise({"observations": {"size": 20, "build": "Good", "check": "Good"}}, **one_phase.files(write))
    assert not advice.changes
    assert "No single change" in describe(advice).conclusion[1]
    assert advice.to_frame().empty


def test_a_network_without_ratings_or_qualities_is_refused(write):
    network = one_phase.NETWORK.replace("role: quality, ", "").replace("role: rating, ", "")
    with pytest.raises(InputError, match="nothing to advise on"):
        bbn_sr.advise({"observations": {"size": 20}}, **one_phase.files(write, network))


@pytest.mark.slow
def test_the_command_gives_the_same_changes_as_json_and_writes_a_report_and_a_workbook(cli, idips, tmp_path):
    report, workbook = tmp_path / "advice.html", tmp_path / "advice.xlsx"
    drawn = ("--draws", 20_000, "--method", "monte-carlo")
    result = cli("advise", "idips-rps", *drawn, "--json", "--report", report, "--xlsx", workbook).json
    assert result["changes"] == idips.to_dict()["changes"]
    assert list(result["changes"][0]) == ["node", "now", "to", "residual_defects", "pfd"]
    text = report.read_text(encoding="utf-8")
    assert "The gain comes from doing the work better" in text
    assert text.count("<svg") == 2
    assert workbook.stat().st_size
