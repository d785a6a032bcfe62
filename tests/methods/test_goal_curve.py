"""The delayed S-shaped model's worked values, and the rate's distribution against closed forms and plain draws."""

import math

import numpy as np
import pytest

from bbn_sr.methods.vvqm import goal_curve as curve
from bbn_sr.methods.vvqm.failure_rate import RateDistribution
from bbn_sr.numerics.distributions import Gamma
from bbn_sr.tools.verify.papers.vvqm import checks

GOAL = 2e-4 / 720


def test_the_goal_rate_is_2_778e_7_per_hour():
    assert curve.goal_rate(1e-4, 720) == pytest.approx(2.778e-7, abs=5e-11)


def test_ten_faults_meet_the_goal_at_the_two_worked_roots():
    low, high = curve.roots(10, GOAL, 8760)
    assert low == pytest.approx(1.794778e-6, abs=5e-13)
    assert high == pytest.approx(1.544641e-3, abs=5e-10)
    assert curve.goal_curve([low, high], GOAL, 8760) == pytest.approx(10)
    assert all(check.passed for check in checks())


def test_there_is_no_root_under_the_lowest_point_of_the_curve():
    lowest = GOAL * 8760 * math.e**2 / 4
    assert np.isnan(curve.roots([0, lowest * 0.999], GOAL, 8760)).all()
    assert curve.roots(lowest * (1 + 1e-9), GOAL, 8760) == pytest.approx([2 / 8760] * 2, rel=1e-3)


def test_the_rate_is_the_slope_of_the_mean_value_function():
    def m(t):
        return 10 * (1 - (1 + 0.002 * t) * math.exp(-0.002 * t))

    assert curve.failure_rate(10, 0.002, 900) == pytest.approx((m(900.01) - m(899.99)) / 0.02)
    assert 10 * curve.share_found(0.002, 900) == pytest.approx(m(900))


@pytest.mark.parametrize("shape", [0.3, 2, 16, 400])
@pytest.mark.parametrize("time", [0.01, 500, 8760, 40_000])
def test_the_mean_and_sd_under_a_gamma_are_their_closed_forms(shape, time):
    rate = shape / 0.002

    def moment(k):
        rising = math.lgamma(shape + 2 * k) - math.lgamma(shape)
        return time**k * math.exp(rising + shape * math.log(rate) - (shape + 2 * k) * math.log(rate + k * time))

    found = RateDistribution(np.array([3.0]), [Gamma(shape, rate)], np.ones((1, 1)), time).summary(0)
    assert found.mean == pytest.approx(3 * moment(1), rel=1e-6, abs=0)
    assert found.sd == pytest.approx(3 * math.sqrt(moment(2) - moment(1) ** 2), rel=1e-5, abs=0)


def test_regions_and_percentiles_agree_with_plain_draws():
    rng, size, time = np.random.default_rng(3), 500_000, 8760
    a = rng.choice([0, 2, 30], size, p=[0.02, 0.58, 0.4])
    b = np.where(rng.random(size) < 0.3, rng.gamma(0.5, 1e-4, size), rng.gamma(6, 1 / 4000, size))
    rates, rising = a * b**2 * time * np.exp(-b * time), (b * time < 1) & (a > 0)
    far = rates > 10 * GOAL
    expected = [(rates <= GOAL) & ~rising, (rates > GOAL) & ~far & ~rising, far, rising & ~far]
    cells = np.outer([0.3, 0.7], [0.02, 0.58, 0.4])
    found = RateDistribution(np.array([0.0, 2, 30]), [Gamma(0.5, 1e4), Gamma(6, 4000)], cells, time)
    assert list(found.regions(GOAL, 10).values()) == pytest.approx(np.mean(expected, axis=1), abs=0.003)
    for draws, summary in ((rates, found.summary(0)), (b, found.summary_of_b(0))):
        levels = [np.mean(draws <= value) for value in (summary.p05, summary.p50, summary.p95)]
        assert levels == pytest.approx([0.05, 0.5, 0.95], abs=0.003)
        assert [summary.mean, summary.sd] == pytest.approx([draws.mean(), draws.std()], rel=0.02)
