"""Exact posteriors of random life cycles, against enumeration and against Monte Carlo."""

import numpy as np
import pytest
from scipy import stats

from bbn_sr import InputError, Probabilities
from bbn_sr.engine.inference import CannotBeExact
from bbn_sr.engine.partition import Likelihood
from tests.engine.counts.enumeration import Enumeration
from tests.engine.counts.life_cycles import evidence_on, life_cycle, solver
from tests.support import sweep

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ONE_PHASE = {
    "density": {"support": "positive", "table": {"gamma": {"shape": 2, "rate": 4}}},
    "chance": {"support": "probability", "table": {"beta": {"a": 8, "b": 2}}},
    "made": {"poisson": {"mean": "3 * density"}},
    "found": {"binomial": {"n": "made", "p": "chance"}},
    "left": {"formula": "made - found"},
}
WITH_MORE = {"left": {"formula": "made + more - found"}}


def assert_enumerated(posterior, expected):
    assert posterior.log_evidence == pytest.approx(expected.log_evidence, abs=2e-4)
    for name, node in posterior.nodes.items():
        if isinstance(node, Probabilities):
            assert list(node.probabilities.values()) == pytest.approx(expected.values[name][1], abs=1e-4), name
        elif node.mc_error < 1e-12:
            # A quantity's posterior comes from counts in bins, and so has fewer digits.
            tolerance = 2e-3 if name in expected.quantities else 2e-4
            assert (node.mean, node.sd) == pytest.approx(expected.moments(name), rel=tolerance, abs=1e-6), name
            step = 1e-3 * node.sd + 1e-9
            for level, x in ((0.05, node.p05), (0.5, node.p50), (0.95, node.p95)):
                assert expected.level(name, x - step) - 0.006 < level < expected.level(name, x + step) + 0.006, name
        else:
            assert name.startswith("not_"), f"{name} was drawn"


@pytest.mark.parametrize("seed", range(sweep(24)))
def test_every_node_of_a_small_life_cycle_matches_enumeration(tmp_path, seed):
    rng = np.random.default_rng(seed)
    nodes = life_cycle(rng)
    seen = {name: value for name, value in evidence_on(rng, nodes).items() if not name.startswith("repaired")}
    tested = seed % 3 == 0
    expected = Enumeration(nodes, seen, {"left1": lambda n: 0.5**n} if tested else None, most=30, least=1e-12)
    solve, likelihood = solver(tmp_path / "cycle.yaml", nodes, seen), Likelihood("left1", lambda n: n * np.log(0.5))
    options = {"likelihood": likelihood} if tested else {}
    if expected.log_evidence == -np.inf:
        with pytest.raises(InputError, match="impossible"):
            solve("auto", **options)
        return
    assert_enumerated(solve("exact", **options), expected)
    for name in ("care0", "made0", "found1"):
        assert_enumerated(solve("exact", wanted=[name], **options), expected)


@pytest.mark.parametrize("seed", range(8))
def test_weighting_by_the_last_count_gives_its_mean_in_each_state(tmp_path, seed):
    nodes = life_cycle(np.random.default_rng(seed))
    posterior = solver(tmp_path / "cycle.yaml", nodes, {})("exact", keep=["left1"])
    weighted, chances = posterior.weighted_by_count()["care0"], posterior.probabilities("care0")
    given = [Enumeration(nodes, {"care0": state}, None, most=30, least=1e-12).moments("left1")[0] for state in chances]
    expected = np.array(given) * list(chances.values())
    assert weighted == pytest.approx(expected / expected.sum(), abs=1e-5)


@pytest.mark.parametrize("seed", range(sweep(6)))
def test_the_two_methods_agree_on_every_node_of_a_larger_life_cycle(tmp_path, seed):
    rng = np.random.default_rng(seed)
    nodes = life_cycle(rng, phases=3, size=20)
    prior = solver(tmp_path / "prior.yaml", nodes, {})("exact")
    counted = [name for name in ("found0", "found1", "recorded2") if name in nodes and seed % 3]
    seen = {"check0": {"Good": 0.2, "Poor": 0.7}} | {name: int(prior.nodes[name].p50) for name in counted}
    solve = solver(tmp_path / "cycle.yaml", nodes, seen)
    exact, drawn = solve("exact"), solve("monte-carlo", 40_000)
    error = 5 / drawn.effective_draws**0.5
    assert drawn.effective_draws > 1000
    assert exact.log_evidence == pytest.approx(drawn.log_evidence, abs=error)
    for name, node in exact.nodes.items():
        other = drawn.nodes[name]
        if isinstance(node, Probabilities):
            assert node.probabilities == pytest.approx(other.probabilities, abs=error / 2), name
        else:
            assert node.mean == pytest.approx(other.mean, abs=error * node.sd + 5 * node.mc_error + 1e-9), name
            assert node.sd == pytest.approx(other.sd, rel=3 * error + 10 * node.mc_error, abs=1e-9), name


@pytest.mark.parametrize("seen", [{}, {"found": 2}])
def test_a_density_that_is_infinite_at_1_adds_no_probability_there(tmp_path, seen):
    chance = {"support": "probability", "table": {"beta": {"a": 0.3, "b": 0.5}}}
    for b in np.linspace(0.4, 0.6, 9).tolist():  # here the last cells are as narrow as a float allows
        chance["table"]["beta"]["b"] = b
        nodes = ONE_PHASE | {"chance": chance, "found": {"binomial": {"n": "made", "p": "0.5 * chance"}}}
        assert_enumerated(solver(tmp_path / f"{b}.yaml", nodes, seen)("exact"), Enumeration(nodes, seen))


@pytest.mark.parametrize("count", [0, 60, 400])
def test_a_surprising_count_gives_the_conjugate_posterior(tmp_path, count):
    nodes = ONE_PHASE | {"found": {"binomial": {"n": "made", "p": 0.8}}}
    posterior = solver(tmp_path / "one.yaml", nodes, {"found": count})("exact")
    expected, density = stats.gamma(2 + count, scale=1 / 6.4), posterior.nodes["density"]
    assert posterior.log_evidence == pytest.approx(stats.nbinom.logpmf(count, 2, 4 / 6.4))
    assert posterior.nodes["left"].mean == pytest.approx(0.6 * expected.mean(), rel=1e-5)
    assert [density.mean, density.sd, density.p05, density.p50, density.p95] == pytest.approx(
        [expected.mean(), expected.std(), *expected.ppf([0.05, 0.5, 0.95])], abs=0.03 * expected.std()
    )


@pytest.mark.parametrize("seen", [{}, {"found": 2}, {"left": 1}])
def test_repairs_may_be_written_as_those_that_worked(tmp_path, seen):
    nodes = {name: node for name, node in ONE_PHASE.items() if name != "left"}
    nodes |= {"mended": {"binomial": {"n": "found", "p": 0.7}}, "left": {"formula": "made - mended"}}
    assert_enumerated(solver(tmp_path / "one.yaml", nodes, seen)("exact"), Enumeration(nodes, seen))


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_an_impossible_count_is_an_error_that_names_it(tmp_path, method):
    with pytest.raises(InputError, match=r"impossible.*found = 5"):
        solver(tmp_path / "one.yaml", ONE_PHASE, {"made": 3, "found": 5})(method)


@pytest.mark.parametrize(
    ("change", "seen", "reason"),
    [
        ({"made": {"poisson": {"mean": "density ** 2"}}}, {}, "not linear in what is uncertain: density"),
        ({"more": {"poisson": {"mean": "ceil(density)"}}, **WITH_MORE}, {}, "smoothly"),
        ({"more": {"poisson": {"mean": "density + chance"}}, **WITH_MORE}, {}, "product"),
        ({"left": {"formula": "made + made - found"}}, {}, "also used in another way"),
        ({"left": {"formula": "max(made - found, 1)"}}, {}, "left is no sum"),
        ({"again": {"binomial": {"n": "made", "p": 0.5}}}, {"again": 1, "found": 1}, "does not hold"),
    ],
)
def test_what_cannot_be_carried_is_drawn_or_refused_with_the_reason(tmp_path, change, seen, reason):
    solve = solver(tmp_path / "one.yaml", ONE_PHASE | change, seen)
    assert solve("auto").method == "monte-carlo"
    with pytest.raises(CannotBeExact, match=reason):
        solve("exact")
