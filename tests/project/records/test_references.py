"""The `records` cases of the reference results, which were worked out without this code."""

import json

import pytest

import bbn_sr
from tests.support import REFERENCES, shared

CASES = [case for case in json.loads((REFERENCES / "program_results.json").read_text()) if "records:" in case["name"]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_each_case_is_exact_and_as_the_reference_has_it(case):
    result, expected = bbn_sr.assess(case["evidence"], goal=1e-4, engine="numpy", seed=7), case["expected"]
    assert result.method == "exact"
    assert result.residual_defects.mean == pytest.approx(expected["residual_defects"]["mean"], rel=0.002)
    assert result.residual_defects.p_zero == pytest.approx(expected["residual_defects"]["p_zero"], abs=0.002)
    assert result.pfd.mean == pytest.approx(expected["pfd"]["mean"], rel=0.002)
    assert result.plan.confidence_now == pytest.approx(expected["plan"]["confidence_now"], abs=0.002)
    needed = expected["plan"]["tests_needed"]
    assert abs(result.plan.tests_needed - needed) <= 0.005 * needed + 10


def test_tokeneers_log_gives_its_published_totals_and_the_reference_forecast():
    phases = {
        "requirements": ["Z Spec", "ZPrf Spec"],
        "design": ["Z Des", "ZPrf Des"],
        "implementation": ["Code", "INT"],
        "test": ["Sys Test", "Other"],
    }
    log = {"file": str(shared("public", "anomaly_logs", "tokeneer.csv")), "found_in": "Found during", "phases": phases}
    size = {"count": 9939, "unit": "Ada", "per_function_point": [71, 154]}
    result = bbn_sr.assess({"size": size, "anomalies": log}, engine="numpy")
    assert list(result.subject.counts.values()) == [3, 5, 29, 17]
    defects = result.residual_defects
    assert (round(defects.mean, 2), defects.p05, defects.p95) == (5.66, 0, 20)
