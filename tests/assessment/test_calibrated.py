"""The network that `calibrate` writes, and what every command says of a result from it."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import special

import bbn_sr
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import shipped
from bbn_sr.networks.loading import load_model
from bbn_sr.project.density_factor import factor_of

SEEN = {"function_points": 30.0}
COUNTS = SEEN | {"design.defects_found": 4.0, "test.defects_found": 9.0}
RESIDUAL = "installation.defects_remaining"
QUICK = {"engine": "numpy", "draws": 5000}


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    return bbn_sr.calibrate("synthetic-portfolio", output=tmp_path_factory.mktemp("model") / "ours.yaml", draws=500)


def test_the_network_extends_the_model_and_records_its_portfolio(calibration):
    data = yaml.safe_load(Path(calibration.output).read_text(encoding="utf-8"))
    assert data["extends"] == "sdlc" and len(data["calibration"]["projects"]) == 24
    assert data["calibration"]["sha256"] == hashlib.sha256(shipped()["synthetic-portfolio"].read_bytes()).hexdigest()
    written, learned = factor_of(load_model(calibration.output).network).summary(), calibration.factor
    for key in ("mean", "sd", "p05", "p50", "p95"):
        assert getattr(written, key) == pytest.approx(getattr(learned, key), rel=0.02)


def test_the_uncalibrated_result_and_plan_stand_beside_a_calibrated_one(calibration):
    evidence = {"observations": SEEN}
    plain = bbn_sr.assess(evidence, goal=1e-4, engine="numpy")
    result = bbn_sr.assess(evidence, model=calibration.output, goal=1e-4, engine="numpy")
    assert result.residual_defects.mean == pytest.approx(
        calibration.factor.mean * plain.residual_defects.mean, rel=0.02
    )
    beside = result.to_dict()["uncalibrated"]
    assert beside["pfd"]["mean"] == pytest.approx(plain.pfd.mean)
    assert beside["plan"]["tests_needed"] == plain.plan.tests_needed
    assert f"{plain.plan.tests_needed:,} further tests" in result.cautions[0]
    assert "uncalibrated" not in plain.to_dict() and any("synthetic" in text for text in result.warnings)


@pytest.mark.slow
def test_advice_exports_and_systems_give_it_too(calibration, tmp_path):
    given = {"model": calibration.output, **QUICK}
    plain = bbn_sr.assess("typical", engine="numpy").pfd.mean
    assert bbn_sr.advise("typical", **given).uncalibrated.pfd.mean == pytest.approx(plain)
    for name in ("event.xml", "event.csv"):
        assert bbn_sr.export("typical", output=tmp_path / name, **given).uncalibrated.pfd.mean == pytest.approx(plain)
        assert "Uncalibrated, it gives" in (tmp_path / name).read_text(encoding="utf-8")
    one = {"programs": {"trip": {"evidence": "typical"}}, "channels": {"A": "trip"}, "fails": "A"}
    assert bbn_sr.system(one, **given).uncalibrated.mean == pytest.approx(plain, rel=0.01)


@pytest.mark.slow
def test_both_methods_agree_with_the_exact_chain_mixed_over_the_factor(calibration):
    network = load_model(calibration.output).network
    scores = np.arange(-5, 5.1, 0.25)
    weights = np.exp(-(scores**2) / 2)
    exact = [
        infer(network, Evidence(COUNTS | {"density_factor": factor}), Settings(engine="numpy"), wanted=[RESIDUAL])
        for factor in factor_of(network).ppf(special.ndtr(scores)).tolist()
    ]
    weights = weights * np.exp([item.log_evidence for item in exact])
    expected = np.average([item.quantity(RESIDUAL).mean for item in exact], weights=weights)
    solved = bbn_sr.query(calibration.output, observe=COUNTS, engine="numpy").nodes[RESIDUAL]
    assert solved.mean == pytest.approx(expected, rel=2e-4) and solved.mc_error == 0
    found = bbn_sr.query(calibration.output, observe=COUNTS, engine="numpy", method="monte-carlo").nodes[RESIDUAL]
    assert found.mean == pytest.approx(expected, abs=4 * found.mc_error) and found.mc_error < 0.02 * expected


@pytest.mark.parametrize(
    ("name", "seen", "warns"), [("synthetic 3", COUNTS, 1), ("Synthetic 3", SEEN, 0), ("New", COUNTS, 0)]
)
def test_a_project_of_the_portfolio_is_warned_of_with_its_own_counts(calibration, name, seen, warns):
    result = bbn_sr.assess({"project": name, "observations": seen}, model=calibration.output, **QUICK)
    assert sum("used twice" in text for text in result.warnings) == warns


def test_calibrating_again_replaces_the_factor_and_keeps_the_tables(calibration, tmp_path):
    tables = tmp_path / "size.yaml"
    tables.write_text("entries: {fault_size: 1e-5}")
    path = tmp_path / "again.yaml"
    again = bbn_sr.calibrate("synthetic-portfolio", model=calibration.output, tables=tables, output=path, draws=500)
    network = load_model(path).network
    assert again.before.fits and any("flatters" in text for text in again.warnings)
    assert factor_of(network).mean == pytest.approx(calibration.factor.mean, rel=0.03)
    assert str(network.nodes["test.defects_introduced"].mean).count("density_factor") == 1
    assert network.nodes["fault_size"].distributions[0].mean == 1e-5


def test_under_five_projects_the_model_is_only_scored(cli, tmp_path):
    (tmp_path / "few.csv").write_text("project,function_points,test.defects_found\nA,50,9\nB,80,0\n")
    run = cli("calibrate", tmp_path / "few.csv", "-o", tmp_path / "m.yaml", "--report", tmp_path / "r.html")
    assert run.status == 0 and "was not written" in run.out + run.err and not (tmp_path / "m.yaml").exists()


def test_the_output_replaces_only_a_calibrated_network(calibration, tmp_path):
    (tmp_path / "own.yaml").write_text("extends: sdlc\n")
    with pytest.raises(bbn_sr.InputError, match="never overwritten"):
        bbn_sr.calibrate("synthetic-portfolio", output=tmp_path / "own.yaml")
    steps = []
    bbn_sr.calibrate("synthetic-portfolio", output=calibration.output, draws=500, progress=lambda *s: steps.append(s))
    assert steps == [(done, 48) for done in range(1, 49)]


def test_a_converted_network_is_still_known_to_be_calibrated(calibration, tmp_path):
    bbn_sr.convert(calibration.output, tmp_path / "flat.yaml")
    assert factor_of(load_model(tmp_path / "flat.yaml").network) == factor_of(load_model(calibration.output).network)
