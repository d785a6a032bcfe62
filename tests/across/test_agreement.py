"""Every command gives the figures that `assess` gives, whatever its seed."""

import numpy as np
import pytest
import yaml

import bbn_sr
from bbn_sr.web.requests import Bench
from tests.engine.counts.enumeration import Enumeration
from tests.engine.counts.life_cycles import life_cycle
from tests.life_cycle import exact, found, idips_observations
from tests.web.conftest import Client

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

QUICK = {"engine": "numpy", "draws": 100}
LEGACY = """
extends: sdlc
nodes:
  legacy_defects: {ask: true, poisson: {mean: 3}}
  total: {formula: installation.defects_remaining + legacy_defects}
outputs: {residual_defects: total}
"""


def assert_commands_agree(evidence, residual, **options):
    """Returns the assessment."""
    options |= QUICK
    assessed, advice = bbn_sr.assess(evidence, seed=1, **options), bbn_sr.advise(evidence, seed=2, **options)
    assert assessed.method == advice.method == "exact"
    assert advice.residual_defects.mean == pytest.approx(assessed.residual_defects.mean, rel=1e-5)
    assert advice.pfd.mean == pytest.approx(assessed.pfd.mean, rel=1e-5)
    assert bbn_sr.export(evidence, seed=3, **options).pfd.mean == pytest.approx(assessed.pfd.mean, rel=1e-5)
    for change in advice.changes[:1]:
        changed = evidence | {"observations": evidence["observations"] | {change.node: change.to}}
        tried = bbn_sr.assess(changed, **options)
        assert change.residual_defects.mean == pytest.approx(tried.residual_defects.mean, rel=1e-4)
        assert change.pfd.mean == pytest.approx(tried.pfd.mean, rel=1e-4)
    if "tests" not in evidence:
        asked = bbn_sr.query(options.get("model", "sdlc"), observe=evidence["observations"], node=residual, **QUICK)
        assert asked.nodes[residual].mean == pytest.approx(assessed.residual_defects.mean, rel=1e-5)
    return assessed


@pytest.mark.parametrize("seed", range(6))
def test_the_commands_agree_on_a_random_life_cycle(write, seed):
    nodes = life_cycle(np.random.default_rng(seed))
    seen = {"check0": "Poor"} | ({"found1": 1} if seed % 2 else {})
    roles = {"care": {"role": "quality"}, "check": {"role": "rating"}, "found": {"role": "found"}}
    network = {name: node | roles.get(name[:-1], {}) for name, node in nodes.items()}
    network["fault_size"] = {"support": "probability", "table": 0.001}
    outputs = {"residual_defects": "left1", "fault_size": "fault_size"}
    model = write("cycle.yaml", yaml.safe_dump({"nodes": network, "outputs": outputs}, sort_keys=False))
    demands, failures = [(0, 0), (900, 0), (900, 2)][seed % 3]
    evidence = {"observations": seen} | ({"tests": {"demands": demands, "failures": failures}} if demands else {})
    assessed = assert_commands_agree(evidence, "left1", model=model)
    tests = {"left1": lambda n: (1 - 0.999**n) ** failures * 0.999 ** (n * (demands - failures))}
    counts, chances = Enumeration(nodes, seen, tests, most=30, least=1e-12).values["left1"]
    assert assessed.residual_defects.mean == pytest.approx(chances @ counts, rel=1e-4)
    assert assessed.pfd.mean == pytest.approx(chances @ (1 - 0.999**counts), rel=1e-4)


@pytest.mark.slow
def test_the_commands_agree_given_counts_and_a_failure_in_test():
    seen = idips_observations() | found(20, 35, None, 30, 0)
    evidence = {"observations": seen, "tests": {"demands": 5000, "failures": 1}}
    assessed, expected = assert_commands_agree(evidence, None), exact(seen, 5000, 1, most=400, goal=1)
    assert assessed.residual_defects.mean == pytest.approx(expected["residual_defects"]["mean"], rel=1e-4)
    assert assessed.pfd.mean == pytest.approx(expected["pfd"]["mean"], rel=1e-4)


def test_an_observed_count_without_parents_is_in_every_commands_result(write):
    evidence = {"observations": {"function_points": 50, "legacy_defects": 9}}
    model = write("legacy.yaml", LEGACY)
    assessed = assert_commands_agree(evidence, "total", model=model)
    assert assessed.residual_defects.mean == pytest.approx(13.36, abs=0.005)


@pytest.mark.slow
def test_sensitivity_starts_from_the_assessment_with_the_fitted_tables(tmp_path, write):
    evidence = {"observations": {"function_points": 20, "legacy_defects": 9, "design.defects_found": 12}}
    options = QUICK | {"model": write("legacy.yaml", LEGACY)}
    bbn_sr.fit("synthetic-round", output=tmp_path / "fitted.yaml", family="conjugate")
    assessed = bbn_sr.assess(evidence, tables=tmp_path / "fitted.yaml", **options)
    base = bbn_sr.sensitivity("synthetic-round", evidence, family="conjugate", seed=5, **options).base
    assert base.residual_defects.mean == pytest.approx(assessed.residual_defects.mean, rel=1e-5)
    assert base.pfd.mean == pytest.approx(assessed.pfd.mean, rel=1e-5)


def test_the_workbench_shows_the_assessment():
    seen = {"function_points": 50, "design.defects_found": 30, "design.vv.hazard_analysis": "Low"}
    shown = Client(Bench()).ask("result", values={name: str(value) for name, value in seen.items()})
    assessed = bbn_sr.assess({"observations": seen}, **QUICK)
    assert shown["residual_defects"]["mean"] == pytest.approx(assessed.residual_defects.mean, rel=1e-6)
    assert shown["pfd"]["mean"] == pytest.approx(assessed.pfd.mean, rel=1e-6)
