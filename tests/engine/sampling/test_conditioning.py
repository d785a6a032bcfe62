"""Evidence on counts in small networks whose posteriors have closed forms."""

import numpy as np
import pytest
from scipy import integrate, stats

from bbn_sr.core.errors import InputError
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.evidence import Observation, observe
from bbn_sr.engine.posterior import Settings
from bbn_sr.engine.sampling import runs as monte_carlo
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.loading import load_model


def posterior(nodes, seen, draws=50_000, seed=5):
    network = load_model(InputFile("net.yaml", f"nodes:\n{nodes}".encode())).network
    return infer(
        network,
        observe(network, [Observation("", seen)] if seen else []),
        Settings(draws, seed, "numpy", "monte-carlo"),
    )


def assert_mean(quantity, exact):
    assert abs(quantity.mean - exact) <= 4 * quantity.mc_error
    assert quantity.mc_error < 0.02 * exact


THINNED = """
  rate:   {table: {gamma: {shape: 2, rate: 4}}}
  made:   {poisson: {mean: 100 * rate}}
  first:  {binomial: {n: made, p: 0.6}}
  second: {binomial: {n: made - first, p: 0.5}}
  both:   {formula: first + second}
  left:   {formula: made - both}
"""


@pytest.mark.parametrize("count", [0, 1, 40, 5000, 10**6])
def test_a_thinned_poisson_with_a_gamma_mean_is_conjugate_for_any_count(count):
    result = posterior(THINNED, {"both": count})
    assert_mean(result.nodes["rate"], (2 + count) / 84)
    assert_mean(result.nodes["left"], 20 * (2 + count) / 84)
    assert result.log_evidence == pytest.approx(stats.nbinom.logpmf(count, 2, 4 / 84), rel=1e-9)


def test_a_part_and_the_whole_can_both_be_observed():
    result = posterior(THINNED, {"made": 900, "first": 500})
    assert_mean(result.nodes["second"], 200)
    assert_mean(result.nodes["rate"], 902 / 104)


def test_counts_that_cut_across_each_other_are_still_right():
    nodes = THINNED + "  unseen: {formula: made - first}"
    result = posterior(nodes, {"both": 4, "unseen": 3})
    second = np.arange(4)
    weights = stats.nbinom.pmf(7 - second, 2, 4 / 104) * [
        stats.multinomial.pmf([4 - s, s, 3 - s], 7 - s, [0.6, 0.2, 0.2]) for s in second
    ]
    assert_mean(result.nodes["second"], np.average(second, weights=weights))


@pytest.mark.parametrize("seen", [{"made": 3, "first": 5}, {"first": 2, "second": 2, "both": 5}])
def test_counts_that_do_not_add_up_are_impossible(seen):
    with pytest.raises(InputError, match=r"impossible: .*first = \d.* do not add up"):
        posterior(THINNED, seen)


@pytest.mark.parametrize(
    ("entry", "prior"),
    [
        ("{lognormal: {mu: -1, sigma: 0.8}}", stats.lognorm(0.8, scale=np.exp(-1))),
        ("{weibull: {shape: 0.8, scale: 0.5}}", stats.weibull_min(0.8, scale=0.5)),
        ("{normal: {mu: 0.5, sigma: 0.9}}", stats.norm(0.5, 0.9)),
    ],
)
@pytest.mark.parametrize("count", [0, 200])
def test_a_mean_of_another_family_is_corrected_for(entry, prior, count):
    result = posterior(THINNED.replace("{gamma: {shape: 2, rate: 4}}", entry), {"both": count})

    def moment(power):
        return integrate.quad(
            lambda x: x**power * prior.pdf(x) * stats.poisson.pmf(count, 80 * x), 0, 5, points=[0.1, 2.5]
        )[0]

    assert_mean(result.nodes["rate"], moment(1) / moment(0))


MIXED = """
  kind:  {states: [good, bad], table: [0.999999, 0.000001]}
  sign:  {states: [up, down], given: [kind], table: {good: [0.9, 0.1], bad: [0.2, 0.8]}}
  rate:  {given: [kind], table: {good: {gamma: {shape: 20, rate: 10}}, bad: {gamma: {shape: 20, rate: 1}}}}
  count: {poisson: {mean: rate}}
"""


def test_a_count_can_revive_a_state_too_rare_to_be_drawn_and_reaches_other_nodes():
    result = posterior(MIXED, {"count": 16})
    weights = np.array([0.999999, 0.000001]) * stats.nbinom.pmf(16, 20, [10 / 11, 1 / 2])
    bad = weights[1] / weights.sum()
    assert bad > 0.5
    assert result.probabilities("kind")["bad"] == pytest.approx(bad, abs=4 * result.nodes["kind"].mc_error)
    assert result.probabilities("sign")["down"] == pytest.approx(0.1 + 0.7 * result.probabilities("kind")["bad"])


def test_an_observed_quantity_weights_its_parents_by_its_density():
    weights = np.array([0.999999, 0.000001]) * stats.gamma.pdf(6, 20, scale=[0.1, 1])
    result = posterior(MIXED, {"rate": 6})
    assert result.probabilities("kind")["bad"] == pytest.approx(weights[1] / weights.sum(), rel=0.15)
    assert_mean(result.nodes["count"], 6)


def test_a_binomial_of_fixed_size_updates_its_probability():
    result = posterior("  p: {table: {beta: {a: 2, b: 3}}}\n  x: {binomial: {n: 30, p: p}}", {"x": 4})
    assert_mean(result.nodes["p"], 6 / 35)
    assert result.nodes["p"].p95 == pytest.approx(stats.beta.ppf(0.95, 6, 29), rel=0.02)


def test_a_count_that_no_draw_allows_is_an_error():
    with pytest.raises(InputError, match="impossible, or too improbable"):
        posterior("  x: {binomial: {n: 30, p: 0.5}}", {"x": 31})


def test_a_band_of_a_count_can_be_observed():
    result = posterior(
        "  x: {poisson: {mean: 3}}\n  b: {band: {of: x, states: {few: {below: 5}, many: {}}}}", {"b": "many"}
    )
    assert_mean(result.nodes["x"], stats.poisson(3).expect(lb=5, conditional=True))


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("  x: {table: {normal: {mu: 1, sigma: 1}}}\n  y: {formula: log(x)}", "formula of y came to nan"),
        ("  x: {poisson: {mean: 2}}\n  y: {binomial: {n: 5, p: x}}", "p of y came to"),
        ("  x: {table: 2.5}\n  y: {binomial: {n: x, p: 0.5}}", "must be a whole number"),
        ("  x: {poisson: {mean: 2}}\n  y: {poisson: {mean: 1 - x}}", "mean of y came to -"),
    ],
)
def test_an_argument_out_of_range_names_its_node(nodes, message):
    with pytest.raises(InputError, match=message):
        posterior(nodes, {})


@pytest.mark.parametrize("seen", [{}, {"both": 40}])
def test_the_number_of_threads_changes_nothing(monkeypatch, seen):
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(monte_carlo, "threads", lambda threads=threads: threads)
        results.append(posterior(THINNED, seen, draws=110_000).nodes)
    assert results[0] == results[1]


def test_percentiles_survive_the_merging_of_many_blocks():
    result = posterior(THINNED, {}, draws=600_000)
    rate, made = result.nodes["rate"], result.nodes["made"]
    assert [rate.p05, rate.p50, rate.p95] == pytest.approx(stats.gamma.ppf([0.05, 0.5, 0.95], 2, scale=0.25), rel=0.012)
    assert [made.p05, made.p50, made.p95] == pytest.approx(stats.nbinom.ppf([0.05, 0.5, 0.95], 2, 4 / 104), abs=1)
