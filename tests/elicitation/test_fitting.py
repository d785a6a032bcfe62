import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize, special, stats

from bbn_sr.core.errors import InputError
from bbn_sr.elicitation.answers.curves import curve_of
from bbn_sr.elicitation.answers.panel import LEVELS, Answer, Topic
from bbn_sr.elicitation.fit.fitting import Method, fit_questions
from bbn_sr.elicitation.fit.panel_fit import skew_warning
from bbn_sr.engine.model.entries import confine, parse_distribution
from bbn_sr.networks.loading import load_model
from bbn_sr.numerics.distributions import SUPPORTS, Beta, Constant, Gamma
from bbn_sr.tools.verify.papers.lee_fit import checks
from tests.support import shared

PAPER = [(0.47, 0.68, 0.89), (0.82, 0.87, 0.92)]
SCIPY = {
    "beta": (stats.beta, {"floc": 0, "fscale": 1}),
    "gamma": (stats.gamma, {"floc": 0}),
    "lognormal": (stats.lognorm, {"floc": 0}),
    "weibull": (stats.weibull_min, {"floc": 0}),
    "normal": (stats.norm, {}),
    "logistic": (stats.logistic, {}),
}


def answers(values):
    return [
        Answer(f"E{i}", "q", tuple(v)) if np.ndim(v) else Answer(f"E{i}", "q", (v,), ()) for i, v in enumerate(values)
    ]


def fitted(values, support="probability", log=False, **method):
    return fit_questions({"q": answers(values)}, {"q": Topic(support, log=log)}, Method(**method))["q"]


def candidate(fit, family):
    return next(candidate for candidate in fit.candidates if candidate.family == family)


def test_the_papers_two_answers_give_its_beta():
    fit = fitted(PAPER)
    assert (fit.distribution.a, fit.distribution.b) == approx((8.12377, 2.39682), abs=1e-5)
    assert len(fit.candidates) == 7
    assert all(check.passed for check in checks())


def test_the_papers_beta_also_follows_from_adaptive_quadrature():
    def expected(function):
        def weighted(x):
            return function(x) * sum(stats.norm.pdf(x, sum(a) / 3, (a[2] - a[0]) / 3.2897073) for a in PAPER)

        return integrate.quad(weighted, 0, 1)[0]

    logs = np.array([expected(math.log), expected(lambda x: math.log1p(-x))]) / expected(lambda x: 1)
    solved = optimize.fsolve(lambda p: special.digamma(p) - special.digamma(p.sum()) - logs, [8, 2])
    assert solved == approx([8.12377, 2.39682], abs=1e-5)


def test_real_items_have_the_expected_winner_and_conjugate_fit():
    for item in json.loads(shared("public", "expert_studies", "fit_expected.json").read_text()):
        fit = fitted(item["answers"], item["support"], family="conjugate")
        assert candidate(fit, item["lowest_aic"]).aic <= fit.candidates[0].aic + 0.1
        assert fit.family == item["conjugate"]["family"]
        assert (fit.mean, fit.sd) == approx((item["conjugate"]["mean"], item["conjugate"]["sd"]), rel=1e-4)


@pytest.mark.parametrize("family", SCIPY)
def test_estimates_are_fitted_as_scipy_fits_them(family):
    points = [0.12, 0.2, 0.25, 0.31, 0.33, 0.5, 0.71]
    kind, fixed = SCIPY[family]
    theirs = kind(*kind.fit(points, **fixed))
    ours = candidate(fitted(points), family)
    loglik = theirs.logpdf(points).sum()
    assert ours.loglik == approx(loglik, abs=1e-6)
    assert (ours.aic, ours.bic) == approx((4 - 2 * loglik, 2 * math.log(7) - 2 * loglik), abs=1e-5)
    assert ours.mean == approx(theirs.mean(), rel=1e-4)
    assert ours.outside == approx(theirs.cdf(0) + theirs.sf(1), abs=1e-5)


def test_a_heavy_tail_gives_scipys_pareto_and_a_light_one_the_exponential():
    points = [0.1, 0.4, 0.5, 1.1, 2, 3, 9, 30]
    shape, _, scale = stats.genpareto.fit(points, floc=0)
    assert candidate(fitted(points, "positive"), "pareto").parameters == approx((shape, scale), rel=1e-3)
    assert candidate(fitted([1, 2, 3], "positive"), "pareto").parameters == approx((0, 2))


def test_the_pareto_takes_the_higher_of_two_peaks():
    points = np.array([1e-9, 2e-9, 1, 1.1, 1.2])
    shapes = [(theta, np.log1p(theta * points).mean()) for theta in np.logspace(-3, 12, 300)]
    best = max(stats.genpareto.logpdf(points, shape, scale=shape / theta).sum() for theta, shape in shapes)
    assert candidate(fitted(points.tolist(), "positive"), "pareto").loglik == approx(best, abs=0.01)


def test_n_is_the_count_of_numbers_elicited():
    best = fitted(PAPER).candidates[0]
    assert best.bic - best.aic == approx(2 * math.log(6) - 4)


def test_the_pool_is_weighted_first_and_cut_afterwards():
    curves = [(3, 4 / 3, 4 / 3.2897073), (1, 10, 2 / 3.2897073)]
    masses = [weight * stats.norm.sf(0, mu, sd) for weight, mu, sd in curves]
    means = [stats.truncnorm.mean(-mu / sd, np.inf, mu, sd) for _, mu, sd in curves]
    fit = fitted([(0, 0, 4), (9, 10, 11)], "positive", weights={"E0": 3, "E1": 1})
    assert fit.pool_mean == approx(np.average(means, weights=masses), rel=1e-6)


def test_an_expert_of_weight_0_is_as_good_as_absent():
    weighted = fitted([*PAPER, 0.0], weights={"E0": 2, "E1": 2, "E2": 0})
    assert weighted == fitted(PAPER)


def test_a_log_question_is_normal_in_logarithms_however_wide():
    fit = fitted([(1e-6, 1, 1e6)], "positive", log=True)
    sigma = math.log(1e12) / 3.2897073
    assert fit.family == "lognormal"
    assert (fit.distribution.mu, fit.distribution.sigma) == approx((0, sigma), abs=1e-5)
    assert fit.pool_mean == approx(math.exp(sigma**2 / 2), rel=1e-4)


def test_other_levels_use_the_outermost_two_and_the_median():
    answer = Answer("A", "q", (1, 4.5, 5, 5.5, 12), (0.1, 0.25, 0.5, 0.75, 0.9))
    curve = curve_of(answer, Topic("real"), "normal")
    assert (curve.mu, curve.sigma) == approx((6, 11 / (2 * stats.norm.ppf(0.9))))


def test_a_winner_with_a_wild_mean_is_set_aside_with_its_reason():
    fit = fitted([(1, 50, 500), (10, 1000, 1e8), (5, 50, 100), (20, 30, 50)], "positive")
    assert "from the pool's" in fit.candidates[0].set_aside
    assert "below 0" in candidate(fit, "normal").set_aside
    assert fit.mean == approx(fit.pool_mean, rel=0.1)


def test_a_family_that_is_asked_for_is_truncated_and_flagged():
    fit = fitted(PAPER, family="Normal")
    assert (fit.family, fit.distribution.bounds, fit.against_advice) == ("normal", (0, 1), True)


def test_a_family_that_cannot_be_fitted_gives_way_to_the_conjugate_one():
    fit = fitted([(1, 2, 3)], "positive", family="beta")
    assert (fit.family, fit.against_advice) == ("gamma", True)


def test_an_unknown_family_is_refused_with_a_hint():
    with pytest.raises(InputError, match='Did you mean "weibull"'):
        Method("weibul")


@pytest.mark.parametrize("points", [[0, 0.1, 0.3], [0.7, 1, 1], [0, 0.5, 1]])
def test_estimates_on_a_bound_are_matched_by_moments(points):
    fit = fitted(points)
    assert (fit.family, fit.estimator) == ("beta", "moments")
    assert (fit.mean, fit.sd) == approx((np.mean(points), np.std(points)))


def test_estimates_of_0_and_1_alone_keep_their_mean():
    assert fitted([0, 0, 1]).mean == approx(1 / 3)


@pytest.mark.parametrize("values", [[0.1] * 7, [0.1], [(0.1, 0.1, 0.1), 0.1], [0, 0], [(1, 1, 1)]])
def test_identical_answers_give_exactly_that_constant(values):
    assert fitted(values).distribution == Constant(np.ravel(values[0])[0])


def test_a_real_question_across_0_has_no_positive_family():
    fit = fitted([(-3, 0, 3)], "real")
    assert (fit.family, fit.mean, fit.sd) == ("normal", approx(0, abs=1e-12), approx(6 / 3.2897073))
    assert set(fit.not_fitted) == {"gamma", "lognormal", "weibull", "pareto"}


def published_percentiles():
    entries = load_model("sdlc").network.entries
    published = {q: e.distribution for q, e in entries.items() if isinstance(e.distribution, Gamma | Beta)}
    given = {q: [Answer("E", q, tuple(d.ppf(LEVELS).tolist()))] for q, d in published.items()}
    return published, given, {q: Topic(d.support) for q, d in published.items()}


def test_the_conjugate_shape_gives_back_every_published_gamma_and_beta():
    published, given, topics = published_percentiles()
    fits = fit_questions(given, topics, Method(expert_shape="conjugate"))
    assert len(fits) > 150
    for question, fit in fits.items():
        assert (fit.mean, fit.sd) == approx((published[question].mean, published[question].sd), rel=1e-6)
    assert skew_warning(fits, "conjugate") is None


def test_the_papers_shape_inflates_every_published_density_and_warns():
    published, given, topics = published_percentiles()
    densities = {q: fit for q, fit in fit_questions(given, topics).items() if "density" in q}
    excess = [fit.pool_mean / published[q].mean - 1 for q, fit in densities.items()]
    assert (min(excess), max(excess)) == approx((0.10, 0.59), abs=0.01)
    assert "15 of 15" in skew_warning(densities, "normal")


def test_symmetric_answers_draw_no_warning():
    assert skew_warning({"q": fitted(PAPER)}, "normal") is None


@pytest.mark.parametrize("values", [(0, 0.05, 0.3), (0.9, 0.99, 1), (1e-9, 1e-8, 1e-6), (0.2, 0.2, 0.6)])
def test_a_conjugate_curve_keeps_the_median_and_the_width(values):
    curve = curve_of(answers([values])[0], Topic("probability"), "conjugate")
    low, median, high = stats.beta.ppf(LEVELS, curve.a, curve.b)
    assert (median, high - low) == approx((values[1], values[2] - values[0]), rel=1e-5)


@st.composite
def panels(draw):
    support = draw(st.sampled_from(list(SUPPORTS)))
    size = st.floats(1e-50, 1 if support == "probability" else 1e50) | st.sampled_from([0.0, 0.1, 0.5, 0.9, 1.0])
    number = size | size.map(lambda x: -x) if support == "real" else size
    values = draw(st.lists(number | st.lists(number, min_size=3, max_size=3).map(sorted), min_size=1, max_size=6))
    return support, values, draw(st.sampled_from(["normal", "conjugate"]))


@given(panels())
def test_any_answers_give_an_entry_that_a_network_takes_with_the_pools_mean(panel):
    support, values, shape = panel
    fit = fitted(values, support, expert_shape=shape)
    json.dumps(fit.to_dict(), allow_nan=False)
    entry = confine(parse_distribution(fit.distribution.to_dict()), *SUPPORTS[support])
    assert entry.mean == approx(fit.pool_mean, rel=0.1001, abs=1e-8 * fit.pool_sd)
    assert [c.aic for c in fit.candidates] == sorted(c.aic for c in fit.candidates)


@given(panels(), st.randoms())
def test_neither_the_order_of_experts_nor_other_questions_change_a_digit(panel, random):
    support, values, shape = panel
    alone = fitted(values, support, expert_shape=shape)
    halved = [(np.array(value) / 2).tolist() for value in values]
    given = {"other": answers(halved), "q": answers(random.sample(values, len(values)))}
    together = fit_questions(given, dict.fromkeys(given, Topic(support)), Method(expert_shape=shape))["q"]
    assert (together.distribution, together.candidates) == (alone.distribution, alone.candidates)
