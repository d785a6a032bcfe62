"""The root finder against closed forms."""

import math

import numpy as np
import pytest
from scipy import special

from bbn_sr.numerics.roots import bisect, first_from_0, first_whole, narrow, rising_root


def test_bisection_reaches_the_last_digit_or_stops_just_above_the_root():
    assert bisect(lambda x: x * x >= 2, 0, 2) == pytest.approx(math.sqrt(2), abs=3e-16)
    assert 0 <= bisect(lambda x: math.exp(x) >= 10, -700, 700, 1e-6) - math.log(10) <= 1e-6
    assert bisect(lambda x: x >= 0.25, 0, 1) == 0.25  # a step


@pytest.mark.parametrize(("parts", "steps"), [(2, 40), (4, 20), (16, 10)])
@pytest.mark.parametrize("sign", [1, -1])
def test_each_bracket_closes_on_its_own_root_from_either_side(parts, steps, sign):
    squares = np.array([2.0, 9.0, 50.0])
    low, high = narrow(lambda x: x**2 < squares[:, None], np.zeros(3), np.full(3, sign * 8.0), steps=steps, parts=parts)
    assert np.abs(high - low) == pytest.approx(8 / 2**40, rel=1e-3)
    assert np.all((sign * low < np.sqrt(squares)) & (np.sqrt(squares) <= sign * high))


def test_narrowing_stops_at_its_tolerance():
    low, high = narrow(lambda x: x < 0.3, np.zeros(1), np.ones(1), steps=60, parts=4, tolerance=0.1)
    assert (low[0], high[0]) == (4 / 16, 5 / 16)


def test_newton_gives_lamberts_function_even_from_a_poor_start():
    targets = np.array([1e-3, 1.0, 1e6])

    def function(x, rows):
        return x * np.exp(x) - targets[rows], (1 + x) * np.exp(x)

    assert rising_root(function, np.full(3, 30.0), 0, 40) == pytest.approx(special.lambertw(targets).real, rel=1e-10)


def test_the_first_whole_number_is_exact_beyond_the_digits_of_a_float():
    assert first_whole(lambda n: n * n >= 10**40 + 1, -1, 10**30) == 10**20 + 1
    assert first_whole(lambda n: True, -1, 10) == 0


@pytest.mark.parametrize("goal", [0.3, 1e-2, 1e-4, 1e-9])
def test_a_search_from_0_gives_the_tests_that_a_goal_needs(goal):
    def excess(tests):
        return -math.expm1(tests * math.log1p(-goal)) - 0.95

    assert first_from_0(excess, -0.95) == math.ceil(math.log(0.05) / math.log1p(-goal))


def test_a_search_from_0_may_end_at_once_or_find_nothing():
    assert first_from_0(lambda n: 1.0, 0.0) == 0
    assert first_from_0(lambda n: n - 1000.0, -1000.0, most=500) is None


def test_short_strides_find_a_function_that_falls_again():
    def hump(n):
        return 100.0 - (n - 100) ** 2

    assert first_from_0(hump, hump(0), most=1000) is None
    assert first_from_0(hump, hump(0), growth=lambda _: 1.1, most=1000) == 90
