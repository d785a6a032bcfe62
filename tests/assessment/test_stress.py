"""The assumptions and `stress`, against the reference results and against a simulation of their own."""

import json

import numpy as np
import pytest
import yaml

import bbn_sr
from bbn_sr.core.errors import InputError
from bbn_sr.report.describe import describe
from tests.support import FAULTS, REFERENCES

PUBLISHED = {"fault_sizes": "shared", "test_coverage": 1, "records": 1, "repairs": 0, "fault_size_factor": 1}
PUBLISHED |= {"size_factor": 1, "ratings_lower": 0, "unrated": "unknown"}
# Two stages without groups. The second counts the defects that escape it, so what it finds is a difference.
OWN = """
nodes:
  size: {role: size, support: positive}
  care: {role: quality, states: [Poor, Good], table: [0.4, 0.6]}
  review: {role: rating, states: [Met, Unmet], given: [care], table: {Good: [0.9, 0.1], Poor: [0.3, 0.7]}}
  audit: {role: rating, states: [Met, Unmet], given: [care], table: {Good: [0.8, 0.2], Poor: [0.4, 0.6]}}
  density: {given: [care], table: {Good: {gamma: {shape: 2, rate: 10}}, Poor: {gamma: {shape: 3, rate: 5}}}}
  made: {poisson: {mean: size * density}}
  caught: {role: found, binomial: {n: made, p: 0.5}}
  left: {role: remaining, formula: made - caught}
  escaped: {role: remaining, binomial: {n: left, p: 0.4}}
  caught_late: {role: found, formula: left - escaped}
  fault_size: {support: probability, table: {lognormal: {mu: -6.5, sigma: 1.2}}}
outputs: {residual_defects: escaped, fault_size: fault_size}
"""


@pytest.fixture
def own(write):
    model = write("own.yaml", OWN)
    return lambda seen, **more: {"model": str(model), "observations": {"size": 40} | seen, **more}


def assess(evidence, **options):
    return bbn_sr.assess(evidence, engine="numpy", **options)


@pytest.mark.parametrize("index", range(3))
def test_the_reference_cases_hold(index):
    case = json.loads((REFERENCES / "stress_results.json").read_text())[index]
    result = bbn_sr.stress({key: case[key] for key in ("observations", "tests") if key in case}, goal=1e-4).to_dict()
    pairs = {"base": (result["base"], case["expected"]["base"])}
    for part in ("assumptions", "without"):
        assert result[part].keys() - {"links"} == case["expected"][part].keys()  # links has references of its own
        pairs |= {name: (result[part][name], expected) for name, expected in case["expected"][part].items()}
    for name, (found, expected) in pairs.items():
        for output in ("residual_defects", "pfd"):
            assert found[output]["mean"] == pytest.approx(expected[output]["mean"], rel=0.001), name
        assert found["plan"]["confidence_now"] == pytest.approx(expected["plan"]["confidence_now"], abs=0.001), name
        needed = expected["plan"]["tests_needed"]
        assert found["plan"]["tests_needed"] == (needed and pytest.approx(needed, rel=0.005, abs=5)), name
    assert result["method"] == "exact"


def test_idips_rps_has_both_plans_and_the_two_yardsticks():
    result = bbn_sr.stress("idips-rps", goal=1e-4)
    linked = json.loads((REFERENCES / "program_results.json").read_text())[0]["expected"]
    assert result.assumptions["links"].plan.tests_needed == pytest.approx(linked["plan"]["tests_needed"], abs=5)
    assert result.yardsticks == {"tests_alone": 29_956, "any_fault_sizes": 36_266}
    assert result.base.plan.independent_sizes.tests_needed == pytest.approx(18_203, abs=5)
    assert result.assessment.own_sizes_distribution.confidence(1e-4, 10_293) == pytest.approx(0.87, abs=0.005)
    assert result.not_applicable.keys() == {"records", "unrated"}
    assert result.decides == "fault_sizes"


@pytest.mark.slow
def test_one_count_decides_the_case_of_the_actuation_software():
    result = bbn_sr.stress(FAULTS / "actuation.yaml", goal=1e-4)
    assert result.decides == "installation.defects_found"
    assert any(text.startswith("One count decides the case: installation") for text in describe(result).conclusion)


@pytest.mark.parametrize("name", PUBLISHED)
def test_each_assumption_at_its_published_value_gives_the_base_result(own, name):
    evidence = own({"review": "Met", "caught": 5}, tests={"demands": 300, "failures": 0})
    base, same = (assess(evidence, goal=1e-3, assume=given) for given in (None, {name: PUBLISHED[name]}))
    assert (same.pfd, same.plan, same.assumed, same.cautions) == (base.pfd, base.plan, {}, ())


def simulate(assume, caught, demands, failures, further, runs=400_000):
    """The model of OWN with the review Met, defect by defect. Returns the weights, the defects and the PFD."""
    rng = np.random.default_rng(1)
    good = rng.random(runs) < 0.54 / 0.66
    made = rng.poisson(40 * np.where(good, rng.gamma(2, 1 / 10, runs), rng.gamma(3, 1 / 5, runs)))
    found = rng.binomial(made, 0.5)
    left = made - found + rng.binomial(found, assume.get("repairs", 0))
    escaped = rng.binomial(left, 0.4)
    defects = escaped + rng.binomial(left - escaped, assume.get("repairs", 0))
    if caught is not None:
        defects = defects[rng.binomial(found, assume.get("records", 1)) == caught]
    run = np.repeat(np.arange(len(defects)), defects)
    sizes = (
        rng.lognormal(-6.5, 1.2, len(run)) if "fault_sizes" in assume else rng.lognormal(-6.5, 1.2, len(defects))[run]
    )
    hazards = -np.log1p(-np.minimum(sizes * assume.get("fault_size_factor", 1), 1 - 1e-12))
    seen = np.bincount(run, hazards * (rng.random(len(run)) < assume.get("test_coverage", 1)), len(defects))
    weights = (-np.expm1(-seen)) ** failures * np.exp(-(demands - failures + further) * seen)
    return weights / weights.sum(), defects, -np.expm1(-np.bincount(run, hazards, len(defects)))


@pytest.mark.parametrize(
    ("assume", "caught", "failures"),
    [
        ({"fault_sizes": "independent"}, None, 1),
        ({"test_coverage": 0.7}, None, 1),
        ({"fault_sizes": "independent", "test_coverage": 0.7}, None, 3),
        ({"fault_sizes": "independent", "test_coverage": 0.9, "records": 0.5, "repairs": 0.2}, 2, 1),
        ({"repairs": 0.3, "fault_size_factor": 2}, 4, 0),
    ],
)
@pytest.mark.parametrize("method", ["auto", "monte-carlo"])
def test_a_simulation_confirms_the_assumptions_with_failed_tests(own, assume, caught, failures, method):
    evidence = own({"review": "Met", "caught": caught}, tests={"demands": 400, "failures": failures})
    result = assess(evidence, goal=5e-3, confidence=0.7, assume=assume, method=method)

    def agrees(weights, values, ours, error=0.0):
        mean = weights @ values
        return abs(ours - mean) < 4 * np.hypot(np.linalg.norm(weights * (values - mean)), error) + 1e-3 * mean

    slack = 0.0 if result.method == "exact" else 0.5 / result.effective_draws**0.5
    weights, defects, pfd = simulate(assume, caught, 400, failures, 0)
    assert agrees(weights, defects, result.residual_defects.mean, result.residual_defects.mc_error)
    assert agrees(weights, pfd, result.pfd.mean, result.pfd.mc_error)
    assert agrees(weights, (pfd - weights @ pfd) ** 2, result.pfd.sd**2, 4 * slack * result.pfd.sd**2)
    assert agrees(weights, pfd <= 5e-3, result.plan.confidence_now, slack)
    assert agrees(weights, pfd <= result.pfd.p95, 0.95, slack)
    weights, _, pfd = simulate(assume, caught, 400, failures, 300)
    assert agrees(weights, pfd <= 5e-3, result.pfd_distribution.confidence(5e-3, 300), slack)


def test_hidden_defects_of_one_known_size_leave_a_poisson_count_that_no_test_removes(write):
    model = "nodes: {n: {poisson: {mean: 3}}, s: {support: probability, table: 0.01}}\n"
    evidence = {"model": str(write("m.yaml", model + "outputs: {residual_defects: n, fault_size: s}"))}
    # No defect is left with probability exp(-3 (1 - c + c 0.99^t)).
    plan = assess(evidence, goal=1e-3, confidence=0.7, assume="test_coverage=0.9").plan
    assert plan.tests_needed == np.ceil(np.log((-np.log(0.7) / 3 - 0.1) / 0.9) / np.log(0.99))
    result = assess(evidence, goal=1e-3, confidence=0.75, assume=["test_coverage=0.9", "fault_sizes=independent"])
    assert result.plan.tests_needed is None
    assert "fault_sizes does not apply" in " ".join(result.cautions)


@pytest.mark.parametrize(
    ("assume", "seen", "same"),
    [
        ({"ratings_lower": 1}, {"review": "Met"}, {"review": "Unmet"}),
        ({"ratings_lower": 2}, {"care": "Good"}, {"care": "Poor"}),
        ({"unrated": "Low"}, {"review": "Met"}, {"review": "Met", "audit": "Unmet"}),
        ({"size_factor": 2}, {}, {"size": 80}),
    ],
)
def test_assumptions_find_their_nodes_by_role_whichever_way_the_states_run(own, assume, seen, same):
    assert assess(own(seen), assume=assume).pfd == assess(own(same)).pfd


def test_a_kind_assumption_is_flagged_in_the_headline_and_the_exports_beside_a_harsh_one(cli, tmp_path):
    assume = ("--assume", "size_factor=0.5", "--assume", "fault_size_factor=10", "--engine", "numpy")
    assert "size_factor gives a kinder result" in "".join(cli("assess", "typical", *assume).out.splitlines()[:6])
    assert "kinder" in cli("advise", "typical", *assume).out
    for name in ("event.xml", "event.csv"):
        assert cli("export", "typical", *assume, "-o", tmp_path / name).status == 0
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert "size_factor gives a kinder result" in text
        assert "fault_size_factor=10" in text


def test_a_mean_under_the_claim_limit_is_said_and_not_altered(tmp_path):
    evidence = {"observations": {"function_points": 50}, "tests": {"demands": 20_000, "failures": 0}}
    result = assess(evidence)
    assert (result.claim_limit.pfd, result.claim_limit.beyond) == (1e-4, True)
    assert "claim limit" in describe(result).conclusion[1]
    bbn_sr.export(evidence, output=tmp_path / "event.xml", engine="numpy")
    assert "under the claim limit" in (tmp_path / "event.xml").read_text(encoding="utf-8")
    lower = assess(evidence | {"claim_limit": {"pfd": 1e-7, "source": "Our licence"}})
    assert (lower.pfd, lower.claim_limit.beyond, lower.cautions) == (result.pfd, False, ())


@pytest.mark.parametrize("suffix", [".yaml", ".csv", ".xlsx"])
def test_the_settings_come_back_from_each_form_and_a_flag_overrides_them(tmp_path, suffix):
    from bbn_sr.networks.loading import load_model
    from bbn_sr.project.evidence.form import evidence_form

    values = {"function_points": 50, "revision": "B", "reviewed_by": "PRA: group 2", "goal": 1e-3, "confidence": 0.99}
    values |= {"assume.repairs": 0.1, "claim_limit.pfd": 1e-2, "claim_limit.source": "Licence: part 3"}
    (path := tmp_path / f"form{suffix}").write_bytes(evidence_form(load_model("sdlc").network, suffix, values))
    result = assess(path)
    assert (result.plan.goal, result.plan.confidence, result.assumed) == (1e-3, 0.99, {"repairs": 0.1})
    assert (result.claim_limit.source, result.subject.record["reviewed_by"]) == ("Licence: part 3", "PRA: group 2")
    flagged = assess(path, goal=1e-4, assume=["repairs=0"])
    assert (flagged.plan.goal, flagged.plan.confidence, flagged.assumed) == (1e-4, 0.99, {})
    assert any(
        "repairs" in text and "not used" in text
        for text in bbn_sr.query("sdlc", evidence=path, engine="numpy", node="complexity").warnings
    )


@pytest.mark.parametrize(
    ("assume", "advice"),
    [
        ("record=0.5", "fault_sizes, test_coverage, records"),
        ("records=0", "above 0 and at most 1"),
        ("repairs=1", "under 1"),
        ("ratings_lower=1.5", "0, 1 or 2"),
        ("fault_sizes=own", "shared or independent"),
        ("unrated=Bad", "High, Medium or Low"),
        ("size_factor", "NAME=VALUE"),
    ],
)
def test_a_wrong_assumption_is_refused_with_what_would_be_right(assume, advice):
    with pytest.raises(InputError, match=advice):
        assess("typical", assume=assume)


def test_a_model_can_change_and_take_away_challenges(write):
    changes = {"extends": "sdlc", "challenges": {"size_factor": {"value": 2, "reason": "Ours."}, "repairs": None}}
    result = bbn_sr.stress("typical", model=write("model.yaml", yaml.safe_dump(changes)))
    assert result.assumptions["size_factor"].mean_pfd == pytest.approx(
        assess("typical", assume="size_factor=2").pfd.mean
    )
    assert {"repairs", "test_coverage", "records", "unrated"} == result.not_applicable.keys()


def test_a_users_life_cycle_gets_the_usual_challenges_and_a_report(own, tmp_path):
    result = bbn_sr.stress(own({"review": "Met", "caught": 3}, tests={"demands": 2000, "failures": 0}), goal=1e-3)
    assert result.assumptions.keys() == {*PUBLISHED, "links", "together"}
    assert result.without.keys() == {"ratings", "counts", "caught", "tests"}
    bbn_sr.write_report(result, tmp_path / "stress.html")
    assert "<svg" in (tmp_path / "stress.html").read_text(encoding="utf-8")


def test_a_goal_under_the_claim_limit_is_said_whatever_the_mean():
    result = assess("typical", goal=1e-6)
    assert not result.claim_limit.beyond
    assert result.cautions[0].startswith("The goal is under the claim limit of 1e-4")


def test_failed_tests_that_contradict_the_goal_decide_the_case(own):
    result = bbn_sr.stress(own({"review": "Met"}, tests={"demands": 400, "failures": 12}), goal=5e-3)
    assert result.decides == "tests"
    assert "12 of 400 failed" in " ".join(describe(result).conclusion)


def test_nothing_decides_a_goal_that_holds_in_every_single_case(own):
    assert bbn_sr.stress(own({"review": "Met"}), goal=0.5).decides is None
