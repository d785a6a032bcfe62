"""Where a better rating would give a worse result, every command says so."""

import pytest
import yaml

import bbn_sr
from tests.support import FAULTS

# Few defects found in a phase of good checks mean that few were made. Poor checks leave that open.
NETWORK = """
nodes:
  size: {role: size, support: positive}
  care: {role: quality, states: [Good, Poor], table: [0.5, 0.5]}
  review: {role: rating, states: [Met, Unmet], given: [care], table: {Good: [0.9, 0.1], Poor: [0.2, 0.8]}}
  density: {table: {gamma: {shape: 1, rate: 1}}}
  made: {role: introduced, poisson: {mean: size * density}}
  more: {support: positive, given: [care], table: {Good: 1, Poor: 20}}
  slips: {poisson: {mean: more}}
  found_made: {binomial: {n: made, p: 0.5}}
  found_slips: {binomial: {n: slips, p: 0.95}}
  found: {role: found, formula: found_made + found_slips}
  left: {formula: made + slips - found}
  fault_size: {support: probability, table: 1e-4}
outputs: {residual_defects: left, fault_size: fault_size}
"""


def reversals(result):
    return [warning for warning in result.warnings if warning.startswith("A better rating of")]


@pytest.mark.parametrize("method", ["exact", "monte-carlo"])
def test_counts_can_make_a_better_rating_worse_and_the_warning_gives_the_rise(write, method):
    def run(command, rating, **more):
        evidence = {"observations": {"size": 20, "review": rating, **more}}
        return command(evidence, model=write("model.yaml", NETWORK), engine="numpy", method=method)

    low, high = (run(bbn_sr.assess, rating, found=25) for rating in ("Unmet", "Met"))
    (warning,) = reversals(low)
    rise = float(warning.split("by up to ")[1].split("%")[0]) / 100
    assert rise == pytest.approx(high.residual_defects.mean / low.residual_defects.mean - 1, rel=0.05)
    assert "With the defects found" in warning
    assert not reversals(high)
    assert not reversals(run(bbn_sr.assess, "Unmet"))
    assert reversals(run(bbn_sr.advise, "Unmet", found=25)) == [warning]


def test_the_published_tables_can_make_a_better_rating_worse():
    name = "test.development.qualification_test_execution"
    seen = yaml.safe_load((FAULTS / "actuation.yaml").read_text())["observations"]
    low, medium = (
        bbn_sr.assess({"observations": seen | {name: rating}}, engine="numpy") for rating in ("Low", "Medium")
    )
    (warning,) = reversals(low)
    assert f"{medium.residual_defects.mean / low.residual_defects.mean - 1:.1%}" in warning
    assert "a sign of a worse quality" in warning
