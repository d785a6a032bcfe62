"""The five-phase model's exact results, against figures that were worked out without the product."""

import json

import numpy as np
import pytest
import yaml

import bbn_sr
from tests.engine.counts import dense
from tests.life_cycle import PHASES, entries, found, idips_observations
from tests.support import REFERENCES

COUNTS, NO_COUNTS = (20, 35, 45, 30, 12), (None,) * 5


@pytest.mark.parametrize("index", range(7))
def test_the_precise_results_hold_on_both_engines_for_any_seed(index):
    case = json.loads((REFERENCES / "precise_results.json").read_text())[index]
    evidence, expected = {key: case[key] for key in ("observations", "tests") if key in case}, case["expected"]
    first, second = (
        bbn_sr.assess(evidence, goal=1e-4, engine=engine, seed=seed, method="exact", draws=100).to_dict()
        for engine, seed in (("pgmpy", 1), ("numpy", 77))
    )
    for key in ("residual_defects", "pfd"):
        assert first[key] == pytest.approx(second[key], rel=1e-7)
    for result in (first, second):
        for key, figure in (("residual_defects", "mean"), ("residual_defects", "sd"), ("pfd", "mean")):
            assert result[key][figure] == pytest.approx(expected[key][figure], rel=1e-4)
        for key, figure in (("residual_defects", "p_zero"), ("plan", "confidence_now")):
            assert result[key][figure] == pytest.approx(expected[key][figure], abs=2e-4)
        needed = expected["plan"]["tests_needed"]
        assert result["plan"]["tests_needed"] == pytest.approx(needed, abs=0.002 * needed + 1)
        for name, node in expected["nodes"].items():
            assert result["nodes"][name]["probabilities"] == pytest.approx(node["probabilities"], abs=2e-4)


def assert_matches(result, expected):
    n, left = np.arange(len(expected)), result.to_dict()["residual_defects"]
    mean = expected @ n
    assert result.method == "exact"
    assert (left["mean"], left["sd"]) == pytest.approx((mean, np.sqrt(expected @ (n - mean) ** 2)), rel=1e-4)
    assert left["p_zero"] == pytest.approx(expected[0], abs=2e-5)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    path = tmp_path_factory.mktemp("fit") / "fitted.yaml"
    bbn_sr.fit("synthetic-round", output=path)
    tables = entries() | yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))["entries"]
    return path, tables, dense.qualities(tables, idips_observations())


@pytest.mark.parametrize("counts", [NO_COUNTS, COUNTS])
def test_fitted_tables_of_mixed_families_stay_exact(fitted, counts):
    path, tables, chances = fitted
    evidence = {"observations": idips_observations() | found(*counts)}
    result = bbn_sr.assess(evidence, tables=path, engine="numpy", draws=100)
    assert_matches(result, dense.residual(tables, chances, 56, counts))


@pytest.mark.parametrize(
    ("counts", "recorded", "repaired"),
    [(NO_COUNTS, 0.5, 0.07), (COUNTS, 1, 0.07), ((10, 17, 22, 15, 0), 0.5, 0), ((10, None, 22, 15, 6), 0.5, 0.07)],
)
def test_partial_records_and_faulty_repairs_stay_exact(write, counts, recorded, repaired):
    nodes = {}
    for phase in PHASES:
        left = "previous.defects_remaining + " * (phase != PHASES[0]) + "defects_introduced - defects_found"
        own = {"recorded": {"binomial": {"n": "defects_found", "p": recorded}}}
        if repaired:
            own["repaired"] = {"binomial": {"n": "defects_found", "p": repaired}}
            own["defects_remaining"] = {"formula": f"{left} + repaired"}
        nodes[phase] = {"nodes": own}
    model = write("model.yaml", yaml.safe_dump({"extends": "sdlc", "nodes": nodes}))
    chances = dict.fromkeys(dense.qualities(entries(), {}), (0, 1, 0))
    seen = {f"{activity}.quality": "Medium" for activity in chances} | {"function_points": 30}
    name = "defects_found" if recorded == 1 else "recorded"
    seen |= {f"{phase}.{name}": count for phase, count in zip(PHASES, counts, strict=True) if count is not None}
    result = bbn_sr.assess({"observations": seen}, model=model, engine="numpy", draws=100)
    assert_matches(result, dense.residual(entries(), chances, 30, counts, recorded, repaired))
