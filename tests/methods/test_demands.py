import math

import pytest
from scipy import stats

from bbn_sr import InputError, demands, figures
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
from bbn_sr.tools.verify.papers.demands import checks


@pytest.mark.parametrize(
    ("goal", "confidence", "needed"),
    [(1e-4, 0.95, 29_956), (1e-3, 0.99, 4_603), (1e-9, 0.95, 2_995_732_273), (0.1, 0.19, 2), (0.5, 0.75, 2)],
)
def test_tests_needed_follow_kangs_formula_even_on_a_whole_number(goal, confidence, needed):
    assert demands(goal=goal, confidence=confidence).tests_needed == needed


def test_tests_already_run_are_subtracted():
    result = demands(goal=1e-4, demands=10_000)
    assert result.tests_needed == 19_956
    assert result.confidence_now == pytest.approx(1 - (1 - 1e-4) ** 10_000)
    assert demands(goal=1e-4, demands=40_000).tests_needed == 0


@pytest.mark.parametrize(("tested", "failed"), [(10_000, 1), (500, 7), (3, 3), (10**6, 150)])
def test_after_failures_the_tests_needed_are_the_fewest_that_pass_the_binomial_test(tested, failed):
    total = tested + demands(goal=1e-4, demands=tested, failures=failed).tests_needed
    assert stats.binom.cdf(failed, total, 1e-4) <= 0.05 < stats.binom.cdf(failed, total - 1, 1e-4)


@pytest.mark.parametrize(
    ("prior", "a", "b"), [("uniform", 1, 1), ("Jeffreys", 0.5, 0.5), ("2, 300", 2, 300), ((0.3, 9), 0.3, 9)]
)
def test_the_posterior_is_the_conjugate_beta(prior, a, b):
    result = demands(goal=1e-3, demands=5_000, failures=2, prior=prior)
    expected = stats.beta(a + 2, b + 4_998)
    pfd = result.pfd
    assert (result.posterior.a, result.posterior.b) == expected.args
    assert [pfd.mean, pfd.sd] == pytest.approx([expected.mean(), expected.std()])
    assert [pfd.p05, pfd.p50, pfd.p95] == pytest.approx(expected.ppf([0.05, 0.5, 0.95]), rel=1e-9)
    assert result.bayesian.confidence_now == pytest.approx(expected.cdf(1e-3))
    enough = b + 4_998 + result.bayesian.tests_needed
    assert stats.beta.cdf(1e-3, a + 2, enough - 1) < 0.95 <= stats.beta.cdf(1e-3, a + 2, enough)


def test_the_upper_bound_is_clopper_and_pearsons():
    expected = stats.binomtest(3, 2_000, alternative="less").proportion_ci(0.9).high
    assert demands(demands=2_000, failures=3, confidence=0.9).upper_bound == pytest.approx(expected, rel=1e-6)
    assert demands(demands=4, failures=4).upper_bound == 1


def test_percentiles_stay_right_with_a_trillion_demands():
    pfd = demands(demands=10**12, failures=999).pfd
    assert pfd.p95 == pytest.approx(stats.gamma.ppf(0.95, 1000) / 1e12, rel=1e-6)


def test_a_prior_that_outweighs_the_tests_is_warned_of():
    assert "decides the posterior" in demands(demands=100, prior="1,1e6").warnings[0]
    assert demands(demands=100).warnings == ()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give a goal"),
        ({"goal": 0}, "between 0 and 1"),
        ({"goal": math.nan}, "not a number"),
        ({"goal": 1e-300}, "beyond any testing"),
        ({"goal": 1e-4, "confidence": 95}, "write 0.95"),
        ({"failures": 1}, "number of demands"),
        ({"demands": 5, "failures": 6}, "exchanged"),
        ({"demands": -1}, "not a count"),
        ({"demands": 10, "prior": "jefreys"}, 'Did you mean "jeffreys"'),
        ({"demands": 10, "prior": "0,5"}, "must each lie between"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        demands(**options)


def test_text_and_json_say_which_tests_count(cli):
    data = cli("demands", "--goal", "1e-4", "--json").json
    assert (data["tests_needed"], data["pfd"], data["which_tests_count"]) == (29_956, None, WHICH_TESTS_COUNT)
    assert WHICH_TESTS_COUNT in cli("demands", "--demands", "1e4").out


def test_the_recorded_command_gives_the_result_again(cli):
    first = demands(goal=1e-4, demands=900, failures=1, prior=(0.5, 20)).to_dict()
    assert cli(*first["provenance"]["command"].split()[1:], "--json").json == first


def test_a_plan_has_a_frame_and_a_figure():
    result = demands(goal=1e-4, demands=100)
    assert result.to_frame().loc["classical", "tests_needed"] == 29_856
    assert figures(result)["confidence"].axes[0].get_xlabel() == "Further failure-free tests"


def test_the_papers_figures_are_verified():
    assert [check.passed for check in checks()] == [True, True]
