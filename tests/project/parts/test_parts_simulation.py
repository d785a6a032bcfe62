"""Programs of several parts against a simulation, and what must hold of any of them."""

import copy

import numpy as np
import pytest
from scipy import stats

from bbn_sr import assess
from bbn_sr.core.errors import InputError
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.outcome import outcome_of
from tests.project.parts.simulation import GOAL, File, Simulation, random_tree
from tests.support import sweep

ASSUMPTIONS = [
    {},
    {"fault_sizes": "independent"},
    {"test_coverage": 0.7},
    {"fault_sizes": "independent", "test_coverage": 0.7},
    {"records": 0.7},
    {"repairs": 0.3},
    {"links": 0.85},
    {"fault_size_factor": 2},
    {"size_factor": 1.5},
    {"ratings_lower": 1},
    {"unrated": "Low"},
]


def agrees(found, simulated):
    mean, error = simulated
    return abs(found - mean) <= 4.5 * error + 1e-3 * abs(mean)


def check(root, assume, rng, small):
    # So low a confidence is met at once, which saves the search for the number of tests.
    result = assess(root.evidence(), goal=GOAL, confidence=1e-6, assume=assume, **small)
    drawn = Simulation(root, assume, rng)
    total = drawn.defects.sum(axis=0)
    assert agrees(result.pfd.mean, drawn.mean(drawn.pfd))
    assert agrees(result.pfd.sd**2 + result.pfd.mean**2, drawn.mean(drawn.pfd**2))
    assert agrees(0.95, drawn.mean(drawn.pfd <= result.pfd.p95))
    assert agrees(result.residual_defects.mean, drawn.mean(total))
    assert agrees(result.residual_defects.sd**2 + result.residual_defects.mean**2, drawn.mean(total**2))
    assert agrees(result.residual_defects.p_zero, drawn.mean(total == 0))
    assert agrees(result.plan.confidence_now, drawn.mean(drawn.pfd <= GOAL))
    assert agrees(result.pfd_distribution.confidence(GOAL, 150), drawn.mean(drawn.pfd <= GOAL, further=150))
    for part, defects, hazard in zip(result.parts, drawn.defects, drawn.hazards, strict=True):
        assert agrees(part.residual_defects.mean, drawn.mean(defects))
        assert agrees(part.mean_pfd, drawn.mean(-np.expm1(-hazard)))
        assert agrees(part.plan.confidence_now, drawn.mean(-np.expm1(-hazard) <= GOAL))
    assert agrees(result.nodes["left"].mean + root.unfixed, drawn.mean(drawn.defects[0]))


@pytest.mark.parametrize("index", range(len(ASSUMPTIONS)), ids=[" ".join(item) or "published" for item in ASSUMPTIONS])
def test_a_random_tree_with_failures_in_the_whole_and_in_a_part_agrees_with_the_simulation(small, index):
    rng = np.random.default_rng(index)
    root = random_tree(rng, 3)
    root.demands, root.failures = 60, 1
    part = rng.choice(root.files()[1:])
    part.demands, part.failures = 41, 1
    check(root, ASSUMPTIONS[index], rng, small)


@pytest.mark.parametrize("failures", [0, 4])
def test_a_larger_tree_agrees_with_the_simulation(small, failures):
    rng = np.random.default_rng(100 + failures)
    root = random_tree(rng, 5)
    root.demands, root.failures = 100, failures
    check(root, {}, rng, small)


def means_of(root, small):
    return outcome_of(load_project(root.evidence(), small["model"]).project, Settings(engine="numpy")).mean_pfd


@pytest.mark.parametrize("seed", range(sweep(12)))
def test_adding_an_untested_part_never_lowers_the_pfd_of_an_untested_program(small, seed):
    rng = np.random.default_rng(seed)
    root = random_tree(rng, rng.integers(1, 5))
    for file in root.files():
        file.demands = 0
    before = means_of(root, small)
    rng.choice(root.files()).held.append(File(int(rng.integers(1, 9)), credit=rng.random()))
    assert means_of(root, small) > before


@pytest.mark.parametrize("seed", range(sweep(12)))
def test_turning_a_clean_demand_into_a_failure_never_lowers_the_pfd(small, seed):
    rng = np.random.default_rng(seed)
    root = random_tree(rng, rng.integers(2, 5))
    for file in root.files():
        file.demands, file.failures = int(rng.choice([10, 300, 200_000])), int(rng.random() < 0.3)
    before = means_of(root, small)
    for index in range(len(root.files())):
        worse = copy.deepcopy(root)
        worse.files()[index].failures += 1
        assert means_of(worse, small) >= before * (1 - 1e-6)


def test_many_failures_of_the_whole_give_the_pfd_that_they_show(small):
    result = assess(File(5, demands=20_000, failures=200, held=[File(6)]).evidence(), **small)
    # The prior is wide beside the likelihood, which is nearly Gamma(200, 20,000).
    assert (result.pfd.mean, result.pfd.sd) == pytest.approx((0.01, 200**0.5 / 20_000), rel=0.02)
    with pytest.raises(InputError, match="too many ways to share 2,000 failures"):
        assess(File(5, demands=20_000, failures=2_000, held=[File(6)]).evidence(), **small)


def test_known_fault_sizes_that_add_up_to_the_goal_meet_it(small):
    def part(size):
        return {"observations": {"size": size, "care": "Low", "fault_size": 0.001}}

    result = assess(part(12) | {"builds_on": [{"evidence": part(10)}]}, goal=0.005, **small)
    assert result.plan.confidence_now == pytest.approx(stats.poisson(22 * 0.5 * 0.6).cdf(5), abs=1e-6)
