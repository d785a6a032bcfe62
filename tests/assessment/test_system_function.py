"""A protection function's PFD, against closed forms, enumeration and quadrature."""

import math
import random

import numpy as np
import pytest
from scipy import integrate, stats

from bbn_sr import InputError, assess, system
from bbn_sr.assessment.system.function import solve_system
from bbn_sr.assessment.system.model import Program
from bbn_sr.assessment.system.reader import read_system
from bbn_sr.files.reading.files import read_input
from tests.systems import enumerated, events_of, random_system, vote

BETA = {"beta": {"a": 2, "b": 198}}


def diverse(pfds, overlap, logic="all"):
    """One channel for each program."""
    programs = {f"p{number}": {"pfd": pfd} for number, pfd in enumerate(pfds)}
    channels = {name.upper(): name for name in programs}
    return {"programs": programs, "channels": channels, "overlap": overlap, "fails": {logic: list(channels)}}


@pytest.mark.parametrize(
    ("pfd", "beta", "mean"),
    [(1e-3, None, 1e-3), (1e-3, 0.1, 1.000029e-4), (BETA, 0, 1.1604e-5), (BETA, 0.1, 1.00845e-3)],
)
def test_three_of_four_channels_give_the_exact_means(pfd, beta, mean):
    result = system(vote(pfd, beta))
    assert result.pfd.mean == pytest.approx(mean, rel=1e-3)
    assert result.fully_dependent.mean == pytest.approx(1e-3 if pfd == 1e-3 else 0.01, rel=1e-3)


def test_a_vote_of_the_means_is_far_too_low():
    assert system(vote(BETA, 0)).pfd_of_means == pytest.approx(3.97e-6, rel=1e-3)


def test_the_interval_and_confidence_are_those_of_the_program_put_through_the_vote():
    def three_of_four(p):
        return 4 * p**3 * (1 - p) + p**4

    result, program = system(vote(BETA, 0), goal=three_of_four(0.02)), stats.beta(2, 198)
    percentiles = [result.pfd.p05, result.pfd.p50, result.pfd.p95]
    assert percentiles == pytest.approx(three_of_four(program.ppf([0.05, 0.5, 0.95])), rel=1e-3)
    assert result.confidence_now == pytest.approx(program.cdf(0.02), abs=3e-4)


def test_a_fixed_pfd_that_equals_the_goal_meets_it():
    assert [system(vote(1e-3), goal=goal).confidence_now for goal in (1e-3, 0.999e-3)] == [1, 0]


def test_random_systems_agree_with_enumeration():
    rng = random.Random(1)
    for _ in range(100):
        given = random_system(rng)
        result, logic = system(given), given["fails"]

        def exact(changes, given=given, logic=logic):
            return pytest.approx(enumerated(logic, events_of(given | changes)), rel=1e-8, abs=1e-15)

        assert result.pfd.mean == exact({}), given
        assert result.fully_dependent.mean == exact({"groups": [], "overlap": 1}), given
        if result.overlap:
            assert result.overlap.at_0.mean == exact({"overlap": 0}), given
            assert result.overlap.at_1.mean == exact({"overlap": 1}), given
        events = events_of(given)
        for item in result.contributions if result.pfd.mean > 1e-9 else ():
            key = (item.kind, item.programs) if item.kind == "overlap" else (item.kind, *item.programs, item.channels)
            without = [enumerated(logic, events[:at] + events[at + 1 :]) for at, e in enumerate(events) if e[0] == key]
            assert min(abs(1 - pfd / result.pfd.mean - item.share) for pfd in without) < 1e-6, (given, item)


def test_sharing_leaves_each_programs_own_pfd_unchanged():
    rng = random.Random(2)
    for _ in range(20):
        pfds = [rng.choice([0.01, 10 ** rng.uniform(-9, 0)]) for _ in range(rng.randint(2, 4))]
        given = diverse(pfds, rng.choice([1, rng.random()]))
        for channel, pfd in zip(given["channels"], pfds, strict=True):
            assert system(given | {"fails": channel}).pfd.mean == pytest.approx(pfd, rel=1e-12, abs=0)


def test_a_very_small_pfd_keeps_its_digits():
    assert system(diverse([1e-9] * 4, 0)).pfd.mean == pytest.approx(1e-36, rel=1e-12, abs=0)


def test_six_skewed_programs_give_the_product_of_their_means_and_the_mean_of_their_least():
    result = system(diverse([{"beta": {"a": 0.5, "b": 500}}] * 6, 1))
    least = integrate.quad(lambda x: stats.beta.sf(x, 0.5, 500) ** 6, 0, 0.02, points=[1e-5, 1e-4, 1e-3])[0]
    for found, exact in ((result.pfd, least), (result.overlap.at_0, (0.5 / 500.5) ** 6)):
        assert abs(found.mean - exact) < 4 * found.mc_error < 0.02 * exact
    assert result.fully_dependent.mean == pytest.approx(0.5 / 500.5, rel=1e-4)


def test_a_vote_of_64_independent_channels_is_binomial():
    channels = [f"c{number}" for number in range(64)]
    given = vote(0.2) | {"channels": dict.fromkeys(channels, "trip"), "fails": {"at_least": 33, "of": channels}}
    given["groups"] = [{"program": "trip", "channels": channels, "beta": 0}]
    assert system(given).pfd.mean == pytest.approx(stats.binom.sf(32, 64, 0.2), rel=1e-10, abs=0)


def test_a_tail_that_carries_the_whole_mean_is_not_missed():
    assert system(vote({"beta": {"a": 1e-5, "b": 10}})).pfd.mean == pytest.approx(1e-6, rel=1e-3)
    with pytest.raises(InputError, match="too far out in its tail"):
        system(vote({"beta": {"a": 1e-20, "b": 10}}))


def test_the_shipped_example_is_within_a_tenth_of_a_percent_of_quadrature_for_any_seed():
    trip, loaded = assess("idips-rps", engine="numpy"), read_system(read_input("trip-system"))
    edges = np.append(0, np.geomspace(1e-10, 1, 2000))
    p = (edges[:-1] + edges[1:]) / 2
    shared = 0.1 * np.minimum.outer(p, p)
    pfd = shared + (p[:, None] - shared) * (p - shared) / (1 - shared)
    of_trip, of_backup = np.diff(trip.pfd_distribution.cdf(edges)), np.diff(stats.beta.cdf(edges, 2, 1998))
    programs = {"trip": Program(trip), "backup": Program(loaded.sources["backup"])}
    for seed in range(10):
        result = solve_system(loaded.system, programs, seed, goal=1e-4)
        assert result.pfd.mean == pytest.approx(of_trip @ pfd @ of_backup, rel=1e-3)
        assert result.confidence_now == pytest.approx(1 - of_trip @ (pfd > 1e-4) @ of_backup, abs=2e-3)
    assert math.isclose(result.overlap.at_0.mean, trip.pfd.mean * 1e-3, rel_tol=2e-3)
