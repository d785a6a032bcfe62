import csv
import json
import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import bbn_sr
from tests import life_cycle
from tests.life_cycle import ACTIVITIES, PHASES, found, idips_observations
from tests.support import REFERENCES, sweep

IDIPS = idips_observations()
MEDIUM = {f"{activity}.quality": "Medium" for activity in ACTIVITIES}


def assess(observations, tests=None, **options):
    evidence = {"observations": observations} | (
        {"tests": {"demands": tests[0], "failures": tests[1]}} if tests else {}
    )
    return bbn_sr.assess(evidence, **{"engine": "numpy", "goal": 1e-4, **options})


def assert_matches(result, expected, weighted):
    means, spreads, chances = (0.04, 0.06, 0.015) if weighted else (0.02, 0.04, 0.01)
    tolerances = {"mean": means, "sd": spreads, "p95": spreads, "tests_needed": spreads}
    ours = result.to_dict()
    groups = [(ours[key], expected[key]) for key in ("residual_defects", "pfd", "plan") if key in expected]
    groups += [(ours["nodes"][name], figures) for name, figures in expected.get("nodes", {}).items()]
    for computed, figures in groups:
        for key, value in figures.items():
            if key == "probabilities":
                assert computed[key] == pytest.approx(value, abs=1e-4)
            elif key in ("p_zero", "confidence_now"):
                assert computed[key] == pytest.approx(value, abs=chances), key
            elif key != "p50":
                assert computed[key] == pytest.approx(value, rel=tolerances[key]), key


@pytest.mark.parametrize(("seed", "engine"), [(11, "pgmpy"), (12, "numpy"), (13, "pgmpy")])
@pytest.mark.parametrize("index", range(10))
def test_every_reference_case_holds(index, seed, engine):
    case = json.loads((REFERENCES / "exact_results.json").read_text())[index]
    evidence = {key: case[key] for key in ("model", "observations", "tests") if key in case}
    weighted = "tests" in case or any("found" in name for name in case["observations"])
    assert_matches(bbn_sr.assess(evidence, goal=1e-4, seed=seed, engine=engine), case["expected"], weighted)


def test_the_recursion_that_the_other_tests_rely_on_gives_the_reference_figures():
    exact = life_cycle.exact(IDIPS | found(6, 16, 3, 4, 1), most=400)
    assert exact["residual_defects"] == pytest.approx({"mean": 2.1043, "sd": 2.4965, "p_zero": 0.28432}, rel=1e-3)
    assert exact["pfd"] == pytest.approx({"mean": 0.00020825, "p95": 0.00053542}, rel=5e-3)
    assert exact["plan"] == pytest.approx({"confidence_now": 0.84878, "tests_needed": 4252.5}, rel=5e-3)


@pytest.mark.parametrize(("seed", "size"), [(1, 12), (2, 99), (3, 100)])
def test_random_ratings_match_the_recursion(seed, size):
    rng = np.random.default_rng(seed)
    ratings = {name: str(rng.choice(life_cycle.STATES)) for name in IDIPS if rng.random() < 0.3}
    observations = ratings | {"function_points": size}
    expected = life_cycle.exact(observations, most=700)
    expected["nodes"] = {
        f"{name}.quality": {
            "probabilities": dict(zip(life_cycle.STATES, life_cycle.quality(name, ratings), strict=True))
        }
        for name in ACTIVITIES
    }
    assert_matches(assess(observations, seed=seed), expected, weighted=False)


@pytest.mark.parametrize("seed", range(21, 21 + sweep(2)))
@pytest.mark.parametrize(
    ("counts", "tests", "most"),
    [
        pytest.param((0, 0, 0, 0, 0), None, 400, id="no defect found"),
        pytest.param((39, 86, 124, 120, 84), None, 900, id="three times the expected"),
        pytest.param((100, 2, 150, 3, 60), None, 900, id="high and low in turn"),
        pytest.param((None, None, None, None, 150), None, 600, id="the last phase alone"),
        pytest.param((None,) * 5, (1000, 5), 500, id="several failures"),
        pytest.param((None,) * 5, (10**6, 0), 500, id="a million clean tests"),
    ],
)
@pytest.mark.slow
def test_hard_evidence_matches_the_recursion(counts, tests, most, seed):
    observations = IDIPS | found(*counts)
    expected = life_cycle.exact(observations, *(tests or (0, 0)), most=most)
    assert_matches(assess(observations, tests, seed=seed), expected, weighted=True)


def test_too_few_effective_draws_are_reported():
    result = assess(MEDIUM | {"function_points": 300} | found(100, 200, 300, 0, 0), draws=20_000, method="monte-carlo")
    assert any("Do not rely on the result" in warning for warning in result.warnings)


def test_finding_nothing_draws_a_warning_and_shows_what_was_expected():
    result = assess(IDIPS | found(0, 0, None, None, None), draws=20_000)
    assert any("does not show that there is nothing" in warning for warning in result.warnings)
    assert any(w.startswith("design.defects_found is 0, which conflicts") for w in result.warnings)
    # 56 function points, a mean density of 1.313 / 3.3811, and V&V that is Low with probability 0.854.
    detection = 0.1455 * 4.087 / 5.143 + 0.8545 * 1.81 / 3.213
    check = result.counts["requirements.defects_found"]
    assert check.expected.mean == pytest.approx(56 * 1.313 / 3.3811 * detection, rel=0.03)
    assert check.p_at_least == 1


def test_counts_as_expected_draw_no_warning():
    assert assess(IDIPS | found(13, 29, 41, 40, 28)).warnings == ()


def test_a_project_that_is_a_source_of_the_tables_is_told_so():
    evidence = {"project": "IDiPS-RPS", "observations": IDIPS | found(13, None, None, None, None)}
    assert any("counted twice" in warning for warning in bbn_sr.assess(evidence, draws=5000, engine="numpy").warnings)


def test_the_published_variant_refuses_counts_by_name():
    with pytest.raises(bbn_sr.InputError, match=r"sdlc-published takes no evidence on design.defects_found.* sdlc\."):
        assess(MEDIUM | {"function_points": 50, "design.defects_found": 3}, model="sdlc-published")


def test_an_unsure_rating_is_a_likelihood():
    ratings = {"design.vv.hazard_analysis": {"Medium": 0.7, "Low": 0.3}, "design.vv.risk_analysis": "High"}
    result = assess(ratings | {"function_points": 50}, draws=1000)
    ours = list(result.nodes["design.vv.quality"].probabilities.values())
    assert ours == pytest.approx(life_cycle.quality("design.vv", ratings), abs=1e-12)
    assert (result.attributes.rated, result.attributes.total) == (2, 125)


def typical_mean(size):
    """With every quality Medium, the mean is a product of means."""
    complexity, left = "Low" if size < 100 else "Medium", 0
    for phase in PHASES:
        row = f"{'Medium/' * (phase == 'test')}Medium/{complexity}"
        shape, rate = life_cycle.entries()[f"{phase}.defect_density/Medium"]["gamma"].values()
        missed = {
            which: 1 - stats.beta.mean(*entry["beta"].values())
            for which in ("current", "previous")
            if (entry := life_cycle.entries().get(f"{phase}.detection_{which}/{row}"))
        }
        left = left * missed.get("previous", 0) + size * shape / rate * missed["current"]
    return left


def test_a_size_that_straddles_a_complexity_border_takes_each_side_its_own_tables():
    result = assess(MEDIUM | {"function_points": {"uniform": {"low": 70, "high": 190}}})
    assert result.nodes["complexity"].probabilities == pytest.approx({"Low": 0.25, "Medium": 0.75, "High": 0})
    assert result.residual_defects.mean == pytest.approx(0.25 * typical_mean(85) + 0.75 * typical_mean(145), rel=0.02)
    assert result.nodes["function_points"].mean == pytest.approx(130, rel=0.005)


@pytest.mark.parametrize(("size", "state"), [(99.9, "Low"), (100, "Medium"), (1000, "Medium"), (1000.1, "High")])
def test_complexity_borders_belong_to_medium(size, state):
    assert assess({"function_points": size}, draws=100).nodes["complexity"].probabilities[state] == 1


def test_a_size_beyond_what_the_experts_were_asked_draws_a_warning():
    assert any("above 1,500" in w for w in assess({"function_points": 100_000}, draws=2000).warnings)


def test_a_prior_on_complexity_stands_in_for_the_size(write):
    tables = write("t.yaml", "entries: {complexity/Low: 0.5, complexity/Medium: 0.3, complexity/High: 0.2}")
    size = assess(MEDIUM, tables=tables).nodes["function_points"]
    assert size.mean == pytest.approx(0.5 * 50 + 0.3 * 550 + 0.2 * 1250, rel=0.015)
    assert assess(MEDIUM | {"function_points": 7}, tables=tables, draws=100).nodes["function_points"].mean == 7


def test_a_plan_has_no_cap_and_agrees_with_running_its_tests():
    plan = assess(IDIPS, goal=1e-9, confidence=0.99).plan
    assert plan.tests_needed > 10**7
    after = assess(IDIPS, (plan.tests_needed, 0), goal=1e-9, confidence=0.99).plan
    assert after.confidence_now == pytest.approx(0.99, abs=0.001)


THREE_PHASES = """
scales: {grade: [Good, Poor]}
lists:
  checks: {plan: [review, walkthrough], build: [linting], prove: []}
templates:
  stage:
    nodes:
      care:      {role: quality, states: grade, table: [0.6, 0.4]}
      check:     {each: checks, role: rating, states: grade, given: [care], table: {Good: [0.9, 0.1], Poor: [0.3, 0.7]}}
      density:   {given: [care], table: {Good: {gamma: {shape: 2, rate: 10}}, Poor: {gamma: {shape: 3, rate: 5}}}}
      made:      {role: introduced, poisson: {mean: size * density}}
      detection: {table: {beta: {a: 3, b: 1}}}
      caught:    {role: found, binomial: {n: carried + made, p: detection}}
      left:      {role: remaining, formula: carried + made - caught}
nodes:
  size:  {role: size, support: positive}
  plan:  {use: stage, with: {carried: 0}}
  build: {use: stage, with: {carried: plan.left}}
  prove: {use: stage, with: {carried: build.left}}
  fault: {support: probability, table: {beta: {a: 1, b: 999}}}
outputs: {residual_defects: prove.left, fault_size: fault}
"""


def test_a_three_phase_life_cycle_in_yaml_alone_has_its_hand_derived_mean(write, cli):
    write("three.yaml", THREE_PHASES)
    evidence = "model: three.yaml\nobservations: {size: 100, plan: {review: Good, walkthrough: Poor}, build.linting: P}"
    path = write("project.yaml", evidence)
    # P(Good): plan 0.6*0.9*0.1 / (0.054 + 0.4*0.3*0.7); build 0.6*0.1 / (0.06 + 0.4*0.7); prove 0.6.
    made = [100 * (0.2 * good + 0.6 * (1 - good)) for good in (0.054 / 0.138, 0.06 / 0.34, 0.6)]
    result = bbn_sr.assess(path)
    assert result.residual_defects.mean == pytest.approx(made[0] / 64 + made[1] / 16 + made[2] / 4, rel=0.02)
    assert (result.attributes.rated, result.attributes.total) == (3, 3)
    assert "Prove" in cli("assess", path, "--draws", 2000).out


def test_a_phase_can_be_dropped_and_an_attribute_added_by_extending(write):
    model = write(
        "four.yaml",
        """
        extends: sdlc
        lists: {attributes: {design.vv: {formal_proof: Formal proof, risk_analysis: null}}}
        nodes: {installation: null}
        outputs: {residual_defects: test.defects_remaining}
        tables: proof.yaml
        """,
    )
    rows = {
        f"design.vv.formal_proof/{q}/{r}": 0.8 if q == r else 0.1 for q in life_cycle.STATES for r in life_cycle.STATES
    }
    write("proof.yaml", json.dumps({"entries": rows}))
    qualities = {name: value for name, value in MEDIUM.items() if "installation" not in name}
    result = assess(qualities | {"function_points": 50}, model=model)
    assert result.residual_defects.mean == pytest.approx(9.4632, rel=0.02)
    assert result.attributes.total == 125 - 12
    assert result.nodes["design.vv.formal_proof"].probabilities["Medium"] == pytest.approx(0.8)


def fixed_defects(write, defects, fault_size):
    model = f"""
    nodes: {{n: {{formula: "{defects}"}}, s: {{support: probability, table: {fault_size}}}}}
    outputs: {{residual_defects: n, fault_size: s}}
    """
    return write("fixed.yaml", model)


@pytest.mark.parametrize(("demands", "failures"), [(0, 0), (10**4, 0), (10**4, 3), (10**7, 20_000), (5, 5)])
def test_one_defect_with_a_beta_fault_size_is_conjugate(write, demands, failures):
    model = fixed_defects(write, 1, "{beta: {a: 2, b: 500}}")
    result = assess({}, (demands, failures), model=model, draws=2000)
    exact = stats.beta(2.0 + failures, 500.0 + demands - failures)
    expected = [exact.mean(), exact.std(), *exact.ppf([0.05, 0.5, 0.95])]
    assert [*result.pfd.to_dict().values()][:5] == pytest.approx(expected, rel=2e-3)
    assert result.nodes["s"].mean == pytest.approx(exact.mean(), rel=2e-3)


@pytest.mark.parametrize("defects", [7, 1234, 400_000])
def test_the_pfd_of_many_defects_matches_quadrature(write, defects):
    result = assess({}, model=fixed_defects(write, defects, "{lognormal: {mu: -12.004, sigma: 2.372}}"), goal=None)

    def integrand(log_size):
        return -np.expm1(defects * np.log1p(-np.exp(log_size))) * stats.norm.pdf(log_size, -12.004, 2.372)

    assert result.pfd.mean == pytest.approx(integrate.quad(integrand, -40, -1e-12, limit=200)[0], rel=3e-4)


def test_a_constant_fault_size_gives_the_formula(write):
    result = assess({}, (100, 0), model=fixed_defects(write, 20, "0.001"), draws=10)
    assert result.pfd.mean == pytest.approx(1 - 0.999**20, rel=1e-3)
    assert result.plan.tests_needed is None


POISSON = """
nodes:
  quality: {{role: quality, states: [High, Low], table: [0.5, 0.5]}}
  rate: {{given: [quality], table: {{High: {mean}, Low: {mean}}}}}
  defects: {{poisson: {{mean: rate}}}}
  fault: {{support: probability, table: {fault}}}
outputs: {{residual_defects: defects, fault_size: fault}}
"""


@pytest.mark.parametrize(
    ("mean", "fault", "allowed"), [(3, 1e-4, 1), (3, 1.0002e-4, 0), (12, 1e-5, 10), (100, 1e-6, 100), (1, 1, 0)]
)
def test_a_constant_fault_size_on_the_goal_gives_the_poissons_plan(write, mean, fault, allowed):
    model = write("poisson.yaml", POISSON.format(mean=mean, fault=fault))
    plan, exact = (assess({}, model=model, method=method).plan for method in ("monte-carlo", "exact"))
    assert plan.confidence_now == pytest.approx(stats.poisson.cdf(allowed, mean), abs=0.005)
    # Clean tests thin the Poisson count.
    left = optimize.brentq(lambda rest: stats.poisson.cdf(allowed, rest) - 0.95, 1e-9, mean)
    needed = np.log(left / mean) / np.log1p(-fault) if fault < 1 else 1
    assert abs(plan.tests_needed - needed) <= 4 * plan.mc_error < 0.06 * needed
    assert (exact.tests_needed, exact.mc_error) == (np.ceil(needed), 0)


@pytest.mark.parametrize(
    "command", ["advise", "export", "export vvqm-example --a-from", "fault-size synthetic-experience --typical"]
)
def test_a_result_that_no_draw_supports_is_not_built_upon(cli, write, tmp_path, command):
    # 10,000 clean tests leave 30 x 0.999^10,000 = 0.0014 defects, and no draw comes near that.
    write("poisson.yaml", POISSON.format(mean=30, fault=0.001))
    path = write("p.yaml", "model: poisson.yaml\nobservations: {}\ntests: {demands: 10000, failures: 0}")
    quick = ("--draws", "2e4", "--engine", "numpy", "--method", "monte-carlo")
    assert cli("assess", path, *quick).out.splitlines()[1].startswith("Do not rely on these figures")
    run = cli(*command.split(), path, *quick, *["-o", tmp_path / "event.xml"] * command.startswith("export"))
    assert run.status == 2
    assert "oo few" in run.err
    assert not (tmp_path / "event.xml").exists()


def test_a_goal_on_the_lower_limit_of_the_fault_size_is_never_met_after_a_failure():
    size = {"uniform": {"low": 1e-4, "high": 2e-4}}
    result = assess(MEDIUM | {"function_points": 50, "fault_size": size}, (10**6, 1), draws=20_000)
    assert (result.plan.confidence_now, result.plan.tests_needed) == (0, None)
    assert result.pfd.p05 >= 1e-4
    assert result.pfd.mean == pytest.approx(1e-4 + 1.01e-6, rel=0.01)  # the limit, and an exponential tail of 1 / 1e6
    assert any("the tables' fault size is not used" in warning for warning in result.warnings)


def test_a_fault_size_of_0_is_refused():
    with pytest.raises(bbn_sr.InputError, match="no defect could ever fail"):
        assess({"function_points": 50, "fault_size": 0})


def test_results_are_frozen_and_turn_into_frames():
    result = bbn_sr.assess("typical", draws=2000, engine="numpy")
    with pytest.raises(FrozenInstanceError):
        result.pfd = None
    with pytest.raises(TypeError):
        result.nodes["x"] = None
    assert result.to_frame().loc["pfd", "mean"] == result.pfd.mean
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_the_shipped_tables_are_the_published_ones():
    columns = {
        "quality_priors.csv": ("{phase}.{activity}.quality/{quality}", "beta_a", "beta_b"),
        "attributes.csv": ("{phase}.{activity}.{attribute}/{quality}/{rating}", "normal_mu", "normal_sigma"),
        "defect_density.csv": ("{phase}.defect_density/{development_quality}", "gamma_shape", "gamma_rate"),
        "detection.csv": (
            "{phase}.detection_{defects}/{development_quality}/{vv_quality}/{complexity}",
            "beta_a",
            "beta_b",
        ),
    }
    published = {"fault_size": [-12.004, 2.372]}
    for name, (question, *parameters) in columns.items():
        for row in csv.DictReader((REFERENCES / name).read_text().splitlines()):
            published[question.format(**row).replace("//", "/")] = [float(row[key]) for key in parameters]
    assert {key: list(next(iter(entry.values())).values()) for key, entry in life_cycle.entries().items()} == published
