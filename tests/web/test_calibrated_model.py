"""The workbench with a network that `calibrate` wrote."""

import json

import pytest

import bbn_sr


@pytest.mark.slow
def test_the_workbench_opens_a_calibrated_network_and_gives_the_uncalibrated_result(client, tmp_path):
    bbn_sr.calibrate("synthetic-portfolio", output=tmp_path / "ours.yaml", draws=200)
    evidence = "project: Synthetic 2\nobservations: {function_points: 30, test.defects_found: 4}\n"
    work = client.open({"ours.yaml": (tmp_path / "ours.yaml").read_bytes(), "plant.yaml": evidence})
    answer = json.dumps(client.ask("result", **work))
    assert "Uncalibrated, it gives" in answer and "used twice" in answer
