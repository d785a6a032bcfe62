"""`system` as users run it: with evidence beside the file, from the command line, and in reports."""

import pickle
import random

import pytest

from bbn_sr import InputError, assess, check, figures, system
from bbn_sr.report.describe import describe
from bbn_sr.report.output import report_html
from tests.systems import random_system, vote

SYSTEM = """\
programs: {trip: {evidence: parts/plant.yaml}}
channels: {A: trip, B: trip, C: trip, D: trip}
fails: {at_least: 3, of: [A, B, C, D]}
"""
EVIDENCE = "notice: Invented.\nobservations: {function_points: 20}\ntests: {demands: 100000, failures: 0}\n"


@pytest.fixture
def plant(tmp_path):
    def written(evidence=EVIDENCE):
        (tmp_path / "parts").mkdir()
        (tmp_path / "parts/plant.yaml").write_text(evidence)
        (tmp_path / "trip.yaml").write_text(SYSTEM)
        return tmp_path / "trip.yaml", tmp_path / "parts/plant.yaml"

    return written


def test_four_channels_of_one_program_are_that_program_with_its_warnings_and_files(plant):
    file, evidence = plant()
    result, alone = system(file, goal=1e-5, engine="numpy"), assess(evidence, goal=1e-5, engine="numpy")
    assert (result.pfd.mean, result.pfd.p95) == pytest.approx((alone.pfd.mean, alone.pfd.p95), rel=1e-3)
    assert result.confidence_now == pytest.approx(alone.plan.confidence_now, abs=5e-4)
    assert result.warnings == tuple(f"trip: {warning}" for warning in alone.warnings)
    assert set(result.provenance.inputs) == set(check(file).provenance.inputs) == {str(file), *alone.provenance.inputs}
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_assumptions_and_the_claim_limit_reach_the_headline_and_the_export(plant, tmp_path):
    file, evidence = plant(
        EVIDENCE + "assume: {fault_size_factor: 0.5, fault_sizes: independent, test_coverage: 0.9}\n"
    )
    result, alone = system(file, output=tmp_path / "tree.xml", engine="numpy"), assess(evidence, engine="numpy")
    assert result.pfd.mean == pytest.approx(alone.pfd.mean, rel=1e-3)
    assert result.programs["trip"].assumed == alone.assumed != {}
    assert result.cautions[:-1] == tuple(f"trip: {text}" for text in alone.cautions)
    for text in (" ".join(describe(result).conclusion), (tmp_path / "tree.xml").read_text(encoding="utf-8")):
        assert "not the published model" in text and "under the claim limit" in text


def test_a_vote_that_takes_the_mean_under_a_programs_claim_limit_says_so():
    (caution,) = system("trip-system", engine="numpy").cautions
    assert "under the claim limit of 1e-4 that holds for trip" in caution


def test_a_program_that_was_drawn_passes_on_its_error(plant):
    result = system(plant()[0], engine="numpy", method="monte-carlo", draws=5000)
    assert 0 < result.pfd.mc_error == pytest.approx(result.programs["trip"].pfd.mc_error, rel=1e-2)


def test_the_command_gives_the_dependent_result_beside_a_beta_under_1(cli, write):
    groups = "groups: [{program: trip, channels: [A, B, C, D], beta: 0.1}]"
    file = write("trip.yaml", SYSTEM.replace("evidence: parts/plant.yaml", "pfd: 1e-3") + groups)
    text = " ".join(cli("system", file, "--goal", "2e-4").out.split())
    assert "(PFD) is 1.00e-4" in text and "fully dependent, it is 1.00e-3" in text
    data = cli("system", file, "--json").json
    assert data["fully_dependent"]["mean"] == 1e-3
    assert data["contributions"][0]["event"] == "trip in A, B, C and D"


def test_tables_for_a_system_without_evidence_are_refused():
    with pytest.raises(InputError, match="this system has none"):
        system(vote(1e-3), model="sdlc")


def test_the_report_draws_the_vote_and_the_pfd_against_the_overlap():
    given = vote(1e-3) | {"title": "<b>Trip</b>", "overlap": 0.1, "fails": {"all": [vote(0)["fails"], "E"]}}
    given["programs"]["backup"], given["channels"]["E"] = {"pfd": 1e-2}, "backup"
    result = system(given)
    drawn = figures(result)
    assert {"A", "E", "3 of 4\nfail", "all\nfail"} <= {text.get_text() for text in drawn["logic"].axes[0].texts}
    overlaps, means = drawn["overlap"].axes[0].lines[0].get_data()
    shared = 1e-3 * overlaps
    assert means == pytest.approx(shared + (1e-3 - shared) * (1e-2 - shared) / (1 - shared))
    assert "<b>Trip" not in report_html(result)


def test_odd_systems_have_reports():
    for given in (vote(0), vote(1) | {"fails": "A"}, random_system(random.Random(5))):
        assert "Channels and vote" in report_html(system(given, goal=1e-4))


def test_a_program_under_its_claim_limit_is_also_taken_at_that_limit(write):
    evidence = write("p.yaml", "observations: {function_points: 10}\ntests: {demands: 50000, failures: 0}")
    programs = {"trip": {"evidence": str(evidence)}, "backup": {"pfd": 0.01}}
    design = {
        "programs": programs,
        "channels": {"A": "trip", "B": "backup"},
        "overlap": 0,
        "fails": {"all": ["A", "B"]},
    }
    assert system(design, engine="numpy").cautions[-1].endswith("mean PFD is 1.00e-6.")
