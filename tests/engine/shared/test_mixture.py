"""Shared unknowns: against closed forms, against results solved one by one, and against Monte Carlo."""

import numpy as np
import pytest
from scipy import special, stats

from bbn_sr import Probabilities
from bbn_sr.engine.alternatives import with_alternatives
from bbn_sr.engine.counts.pairing import spaced_rows
from bbn_sr.engine.inference import infer
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.evidence.reader import load_project
from tests.engine.counts.life_cycles import life_cycle, solver
from tests.life_cycle import found
from tests.support import sweep

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

EXACT = Settings(engine="numpy", method="exact")


@pytest.mark.parametrize("count", [0, 30, 200])
def test_a_shared_gamma_factor_has_its_conjugate_posterior(tmp_path, count):
    nodes = {
        "factor": {"support": "positive", "table": {"gamma": {"shape": 2, "rate": 2}}},
        "first": {"poisson": {"mean": "40 * factor"}},
        "second": {"poisson": {"mean": "3 * factor"}},
        "found": {"binomial": {"n": "first", "p": 0.8}},
        "left": {"formula": "first - found + second"},
    }
    posterior = solver(tmp_path / "two.yaml", nodes, {"found": count})("exact")
    factor, left = stats.gamma(2 + count, scale=1 / 34), stats.nbinom(2 + count, 34 / 45)
    assert posterior.log_evidence == pytest.approx(stats.nbinom.logpmf(count, 2, 2 / 34), abs=5e-4)
    assert (posterior.nodes["left"].mean, posterior.nodes["left"].sd) == pytest.approx((left.mean(), left.std()), 5e-4)
    node = posterior.nodes["factor"]
    assert node.mc_error == 0
    expected = [factor.mean(), factor.std(), *factor.ppf([0.05, 0.5, 0.95])]
    assert [node.mean, node.sd, node.p05, node.p50, node.p95] == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("seed", range(sweep(5)))
def test_the_methods_agree_on_life_cycles_with_a_size_a_factor_records_and_repairs(tmp_path, seed):
    rng = np.random.default_rng(seed)
    size = [{"uniform": {"low": 4, "high": 9}}, {"lognormal": {"mu": 1.8, "sigma": 0.2}}][seed % 2]
    nodes = {
        "size": {"support": "positive", "table": size},
        "factor": {"support": "positive", "table": {"gamma": {"shape": 4, "rate": 4}}},
        "band": {"band": {"of": "size", "states": {"Small": {"below": 6}, "Large": {}}}},
    } | life_cycle(rng, phases=2, size="size * factor")
    nodes["recorded1"] = {"binomial": {"n": "found1", "p": 0.5}}
    if "repaired0" not in nodes:
        nodes["repaired0"] = {"binomial": {"n": "found0", "p": 0.2}}
        nodes["left0"]["formula"] += " + repaired0"
    solve = solver(tmp_path / "cycle.yaml", nodes, {"found0": 2 + seed, "recorded1": 2})
    wanted = ["size", "factor", "band", "care0", "made0", "made1", "left0", "left1"]
    exact, drawn = solve("exact", wanted=wanted), solve("monte-carlo", 40_000, wanted=wanted)
    assert (exact.method, exact.draws) == ("exact", 0) and drawn.effective_draws > 1000
    error = 5 / drawn.effective_draws**0.5
    assert exact.log_evidence == pytest.approx(drawn.log_evidence, abs=error)
    for name, node in exact.nodes.items():
        if isinstance(node, Probabilities):
            assert node.probabilities == pytest.approx(drawn.nodes[name].probabilities, abs=error / 2), name
        else:
            assert node.mean == pytest.approx(drawn.nodes[name].mean, abs=5 * drawn.nodes[name].mc_error), name


@pytest.mark.parametrize("counts", [(), (6, 20, 9)])
def test_alternatives_give_the_mixture_of_their_own_results(counts):
    seen = {"function_points": 15, "test.vv.quality": "High"} | found(*counts, *[None] * (5 - len(counts)))
    project = load_project({"observations": seen}).project
    network, residual = project.network, project.output("residual_defects")
    ratings = [node.id for node in network.with_role("rating")][::3]
    accounts = {
        "Vendor": dict.fromkeys(ratings, "High"),
        "Audit": dict.fromkeys(ratings, "Low") | {ratings[0]: "High", "design.vv.quality": "Low"},
        "Regulator": {name: {"Medium": 2, "Low": 1} for name in ratings[2:]},
    }
    logs, means = [], []
    for account in accounts.values():
        evidence = project.evidence.with_values(account)
        alone = infer(network, evidence, EXACT, wanted=[residual])
        before = infer(network, evidence.without(project.counts), EXACT, wanted=())
        logs.append(alone.log_evidence - before.log_evidence)
        means.append(alone.quantity(residual).mean)
    both = with_alternatives(network, project.evidence, "assessor", accounts)
    exact = infer(*both, EXACT, wanted=[residual, "assessor"])
    assert list(exact.probabilities("assessor").values()) == pytest.approx(special.softmax(logs))
    assert exact.quantity(residual).mean == pytest.approx(special.softmax(logs) @ means)
    drawn = infer(*both, Settings(20_000, engine="numpy", method="monte-carlo"), wanted=[residual]).quantity(residual)
    assert drawn.mean == pytest.approx(exact.quantity(residual).mean, abs=4 * drawn.mc_error)


@pytest.mark.parametrize("total", [101, 400, 5000])
def test_the_spaced_rows_of_a_table_add_up_every_binomial(total):
    rows, weights = spaced_rows(np.arange(total + 1), lambda a: a * (total - a) / total)
    chances = np.sin(np.linspace(0, np.pi / 2, 501))[:, None] ** 2
    assert len(rows) < 8 * total**0.5
    assert stats.binom.pmf(rows, total, chances) @ weights == pytest.approx(1, abs=1e-5)
