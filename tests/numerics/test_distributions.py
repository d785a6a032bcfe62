import numpy as np
import pytest
from scipy import stats

from bbn_sr.core.errors import InputError
from bbn_sr.engine.model.entries import confine, parse_distribution

CASES = [
    ({"beta": {"a": 0.6, "b": 2.5}}, stats.beta(0.6, 2.5)),
    ({"gamma": {"shape": 1.3, "rate": 3.4}}, stats.gamma(1.3, scale=1 / 3.4)),
    ({"lognormal": {"mu": -1, "sigma": 0.7}}, stats.lognorm(0.7, scale=np.exp(-1))),
    ({"normal": {"mean": 2, "sd": 3}}, stats.norm(2, 3)),
    ({"logistic": {"location": 2, "scale": 3}}, stats.logistic(2, 3)),
    ({"weibull": {"shape": 1.7, "scale": 3}}, stats.weibull_min(1.7, scale=3)),
    ({"pareto": {"shape": 0.2, "scale": 3}}, stats.genpareto(0.2, scale=3)),
    ({"pareto": {"shape": 0, "scale": 3}}, stats.expon(scale=3)),
    ({"uniform": {"low": 40, "high": 70}}, stats.uniform(40, 30)),
    ({"triangular": {"low": 1, "mode": 2, "high": 5}}, stats.triang(0.25, 1, 4)),
    ({"triangular": {"low": 1, "mode": 1, "high": 5}}, stats.triang(0, 1, 4)),
    ({"triangular": {"low": 1, "mode": 5, "high": 5}}, stats.triang(1, 1, 4)),
    ({"histogram": {"edges": [0, 1, 4], "weights": [3, 1]}}, stats.rv_histogram(([3, 1], [0, 1, 4]), density=False)),
    ({"normal": {"mu": 0.05, "sigma": 0.1}, "truncate": {"low": 0, "high": 1}}, stats.truncnorm(-0.5, 9.5, 0.05, 0.1)),
    ({"weibull": {"shape": 2, "scale": 1}, "truncate": {"high": 1}}, stats.truncweibull_min(2, 0, 1)),
]


@pytest.mark.parametrize(("data", "peer"), CASES)
def test_each_family_agrees_with_scipy(data, peer):
    ours = parse_distribution(data)
    levels = np.array([0.001, 0.05, 0.5, 0.8, 0.999])
    points = peer.ppf(levels)
    assert [ours.mean, ours.sd] == pytest.approx([peer.mean(), peer.std()], rel=1e-7)
    assert ours.ppf(levels) == pytest.approx(points, rel=1e-8)
    assert ours.cdf(points) == pytest.approx(levels, rel=1e-8)
    assert ours.cdf([-1e9, 1e9]) == pytest.approx([0, 1])
    assert ours.logpdf(points) == pytest.approx(peer.logpdf(points), abs=1e-8)
    assert stats.kstest(ours.sample(np.random.default_rng(0), 5000), peer.cdf).pvalue > 1e-4
    assert parse_distribution(ours.to_dict()) == ours


def test_the_fault_size_has_the_published_mean_median_and_95th_percentile():
    size = confine(parse_distribution({"lognormal": {"mu": -12.004, "sigma": 2.372}}), 0, 1).summary()
    assert [size.mean, size.p50, size.p95] == pytest.approx([1.02e-4, 6.12e-6, 3.03e-4], rel=0.01)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"gama": {"shape": 1, "rate": 1}}, 'Did you mean "gamma"'),
        ({"gamma": {"shape": 1, "scale": 1}}, "takes {shape: ..., rate: ...}"),
        ({"beta": {"a": 0, "b": 1}}, "must be above 0"),
        ({"uniform": {"low": 0.7, "high": 0.4}}, "low of a uniform must be below high"),
        ({"uniform": {"low": 0.5, "high": 1.1}}, "reaches out of range"),
        ({"normal": {"mu": 85, "sigma": 5}}, "mostly out of range"),
        (85, "write the percent sign"),
    ],
)
def test_a_bad_probability_entry_says_what_is_wrong(data, message):
    with pytest.raises(InputError, match=message):
        confine(parse_distribution(data), 0, 1)
