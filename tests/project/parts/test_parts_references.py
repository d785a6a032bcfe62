"""The `earlier` cases of references/program_results.json, which were worked out apart from this code."""

import json

import pytest

from bbn_sr import assess
from tests.support import ROOT

_ALL = json.loads((ROOT / "tests/references/program_results.json").read_text("utf-8"))
CASES = [case for case in _ALL if case["name"].startswith("earlier")]


@pytest.mark.parametrize("seed", [1, 2026])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_reference_results_hold_for_any_seed(case, seed):
    result, expected = assess(case["evidence"], goal=1e-4, engine="numpy", seed=seed), case["expected"]
    assert result.method == "exact"
    for key, value in expected["residual_defects"].items():
        assert getattr(result.residual_defects, key) == pytest.approx(value, rel=0.002)
    assert result.pfd.mean == pytest.approx(expected["pfd"]["mean"], rel=0.002)
    assert result.plan.confidence_now == pytest.approx(expected["plan"]["confidence_now"], abs=0.002)
    needed = expected["plan"]["tests_needed"]
    assert abs(result.plan.tests_needed - needed) <= 0.005 * needed + 10


def test_drawn_parts_agree_with_the_reference_within_their_stated_errors():
    case = CASES[-1]
    result = assess(case["evidence"], goal=1e-4, engine="numpy", method="monte-carlo", draws=20_000)
    expected, plan = case["expected"], result.plan
    for found, error, value in [
        (result.residual_defects.mean, result.residual_defects.mc_error, expected["residual_defects"]["mean"]),
        (result.pfd.mean, result.pfd.mc_error, expected["pfd"]["mean"]),
        (plan.confidence_now, plan.confidence_mc_error, expected["plan"]["confidence_now"]),
        (plan.tests_needed, plan.mc_error, expected["plan"]["tests_needed"]),
    ]:
        assert 0 < error < 0.1 * value
        assert abs(found - value) < 4 * error
