"""Long convolutions against closed forms, as far out in the tails as a float goes."""

import numpy as np
import pytest
from scipy import stats

from bbn_sr.engine.counts.convolution import convolve
from bbn_sr.engine.counts.kernels import Thinning
from bbn_sr.numerics.distributions import Beta


@pytest.mark.parametrize("length", [500, 2_000, 30_000])
@pytest.mark.parametrize(("first", "second", "means"), [(0.6, 3.2, 60), (1, 1, 200), (40, 25, 300)])
def test_the_sum_of_two_negative_binomials_keeps_the_digits_of_its_tails(length, first, second, means):
    n, p = np.arange(length), 1 / (1 + length / means)
    found = convolve(stats.nbinom.pmf(n, first, p), stats.nbinom.pmf(n, second, p))[:length]
    expected = stats.nbinom.pmf(n, first + second, p)
    assert expected.min() < 1e-9 * expected.max()
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-290)


def test_runs_of_zeros_stay_zeros():
    first, second = np.zeros(20_000), np.zeros(20_000)
    first[5_000:6_000], second[[0, 15_000]] = 1e-200, [1, 1e-90]
    expected = np.zeros(39_999)
    expected[5_000:6_000], expected[20_000:21_000] = 1e-200, 1e-290
    assert convolve(first, second) == pytest.approx(expected, rel=1e-12, abs=0)
    assert not convolve(first, 0 * second).any()


def test_a_long_thinning_keeps_the_digits_of_its_tails():
    """A Gamma of the shape a + b, times a Beta(b, a), is a Gamma of the shape b."""
    n, p = np.arange(60_000), 1 / 500
    kept = Thinning(Beta(5.4, 1.3), 0, 1).kept(stats.nbinom.pmf(n, 6.7, p))
    assert kept[:40_000] == pytest.approx(stats.nbinom.pmf(n[:40_000], 1.3, p), rel=1e-6, abs=0)
