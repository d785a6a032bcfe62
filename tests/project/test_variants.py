"""Variants by shared draws. The exact ones are held to `assess` in tests/across/test_agreement.py."""

import json
from dataclasses import replace

import pytest

from bbn_sr.core.errors import InputError
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.entries import Entry
from bbn_sr.engine.model.tables import with_entries
from bbn_sr.engine.posterior import Settings
from bbn_sr.numerics.distributions import Beta, Constant, Gamma
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.variants import compare, estimate
from tests import one_phase
from tests.phase_means import mean_residual
from tests.support import REFERENCES


def drawn(draws, seed=1):
    return Settings(draws, seed, "numpy", "monte-carlo")


FEW = drawn(2_000)


def project_of(observations, model=None, tables=None, **more):
    return load_project({"observations": observations, **more}, model, tables).project


def with_tables(project, **entries):
    changed = {name.replace("_", "/"): Entry(distribution) for name, distribution in entries.items()}
    return replace(project, network=with_entries(project.network, changed))


@pytest.mark.slow
def test_the_reference_cases_hold_exactly_from_ratings_and_within_their_errors_otherwise():
    for case in json.loads((REFERENCES / "exact_results.json").read_text()):
        project = load_project({key: case[key] for key in ("model", "observations", "tests") if key in case}).project
        variants = compare([project], drawn(20_000))
        assert variants.exact == (not project.counts and not project.tests)
        for name in ("residual_defects", "pfd"):
            found, expected = estimate(variants.outputs[name][0]), case["expected"][name]["mean"]
            assert abs(found.mean - expected) <= 4 * found.mc_error + 1e-4 * expected, (case["name"], name)


@pytest.mark.parametrize("model", ["sdlc", "sdlc-published"])
def test_the_mean_is_in_closed_form_with_likelihood_weights(model):
    observations = {"function_points": 400, "test.vv.hazard_analysis": {"High": 0.2, "Low": 0.8}}
    project = project_of(observations, model)
    found = estimate(compare([project], FEW).outputs["residual_defects"][0])
    assert (found.mean, found.mc_error) == (pytest.approx(mean_residual(project.network, observations), 1e-12), 0)


def test_a_size_across_a_border_of_complexity_has_the_mean_of_its_two_parts():
    project = project_of({"function_points": {"uniform": {"low": 60, "high": 220}}})
    low, medium = (mean_residual(project.network, {"function_points": size}) for size in (80, 160))
    variants = compare([project], FEW)
    assert variants.exact
    assert variants.outputs["residual_defects"][0, 0] == pytest.approx(0.25 * low + 0.75 * medium, 1e-9)


def test_rounding_a_size_that_is_not_whole_has_no_closed_form():
    assert not compare([project_of({"function_points": 50.5}, "sdlc-published")], FEW).exact


@pytest.mark.parametrize(
    ("mean", "exact"),
    [
        ("size * density / 2 + sqrt(size)", True),
        ("size * density * density", False),
        ("size * density * detection", False),  # the count is then thinned by what it was made from
        ("size / (1 + density)", False),
        ("size * exp(-density)", False),
    ],
)
def test_only_multilinear_means_count_as_exact_and_all_agree_with_plain_sampling(write, mean, exact):
    project = project_of({"size": 10}, **one_phase.files(write, one_phase.NETWORK.replace("size * density", mean)))
    other = replace(project, evidence=project.evidence.with_values({"check": "Good"}))
    variants = compare([project, other], drawn(20_000))
    found = estimate(variants.outputs["residual_defects"][1])
    plain = infer(other.network, other.evidence, drawn(50_000, 7), wanted=["left"]).quantity("left")
    assert variants.exact == exact
    assert abs(found.mean - plain.mean) < 4 * (found.mc_error**2 + plain.mc_error**2) ** 0.5


def test_qualities_too_many_for_one_joint_table_are_summed_through_their_common_parent(write):
    nodes = "".join(
        f"  q{i}: {{states: [Poor, Good], given: [culture]}}\n  x{i}: {{support: positive, given: [q{i}]}}\n"
        for i in range(11)
    )
    product = " * ".join(f"x{i}" for i in range(11))
    network = f"nodes:\n  culture: {{states: [Weak, Strong]}}\n{nodes}  n: {{poisson: {{mean: {product}}}}}\n"
    entries = {"culture/Weak": 0.5, "culture/Strong": 0.5}
    for i in range(11):
        entries |= {f"q{i}/Weak/Poor": 0.8, f"q{i}/Weak/Good": 0.2, f"q{i}/Strong/Poor": 0.1, f"q{i}/Strong/Good": 0.9}
        entries |= {f"x{i}/Poor": 1.2, f"x{i}/Good": 1}
    model = write("linked.yaml", network + "outputs: {residual_defects: n}\n")
    project = project_of({}, model, write("tables.yaml", json.dumps({"entries": entries})))
    other = replace(project, evidence=project.evidence.with_values({"culture": "Strong"}))
    variants = compare([project, other], drawn(20_000))
    means = [(1.16**11 + 1.02**11) / 2, 1.02**11]
    assert variants.outputs["residual_defects"][:, 0] == pytest.approx(means, 1e-12)
    second = (0.1 * 1.44 + 0.9) ** 11 + means[1] - means[1] ** 2
    assert variants.sds["n"][1] == pytest.approx(second**0.5, 0.03)


def test_a_small_change_of_the_tables_has_a_small_error_given_counts_and_tests(write, monkeypatch):
    observations, tests = {"size": 20, "found": 15}, {"demands": 500, "failures": 1}
    project = project_of(observations, tests=tests, **one_phase.files(write))
    variants = compare([project, with_tables(project, density_Poor=Gamma(4, 3.99))], drawn(40_000))
    before = one_phase.exact(observations, tests)
    monkeypatch.setattr(one_phase, "DENSITY", ((4, 3.99), (3, 6)))
    after = one_phase.exact(observations, tests)
    for index, name in enumerate(("residual_defects", "pfd"), start=1):
        found = estimate(variants.outputs[name][1], variants.outputs[name][0])
        assert abs(found.change - (after[index] - before[index])) < 4 * found.change_mc_error
        assert found.change_mc_error < 0.02 * found.mc_error


@pytest.mark.parametrize("detection", [Constant(0.9), Beta(9000, 1000), Beta(0.18, 0.02)])
def test_a_variant_whose_draws_are_unlike_the_bases_is_still_right(write, detection):
    project = project_of({"size": 20, "check": "Good", "found": 12}, **one_phase.files(write))
    other = with_tables(project, detection_Good=detection)
    found = estimate(compare([project, other], drawn(60_000)).outputs["residual_defects"][1])
    plain = infer(other.network, other.evidence, drawn(60_000, 7), wanted=["left"]).quantity("left")
    assert abs(found.mean - plain.mean) < 4 * (found.mc_error**2 + plain.mc_error**2) ** 0.5


def test_a_variant_with_another_fault_size_is_weighed_by_its_own_likelihood_of_the_tests(write, monkeypatch):
    observations, tests = {"size": 20}, {"demands": 300, "failures": 0}
    project = project_of(observations, tests=tests, **one_phase.files(write))
    other = replace(project, network=with_entries(project.network, {"fault_size": Entry(Constant(3e-3))}))
    variants = compare([project, other], drawn(40_000))
    monkeypatch.setattr(one_phase, "FAULT_SIZE", 3e-3)
    for name, expected in zip(("residual_defects", "pfd"), one_phase.exact(observations, tests)[1:], strict=True):
        found = estimate(variants.outputs[name][1])
        assert abs(found.mean - expected) < 4 * found.mc_error + 1e-3 * expected


def test_impossible_counts_are_refused(write):
    project = project_of({"size": 20, "made": 3, "found": 5}, **one_phase.files(write))
    with pytest.raises(InputError, match="impossible"):
        compare([project], FEW)
