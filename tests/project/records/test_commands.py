"""Every command that takes evidence uses a project's records, or refuses them with the reason."""

import json
import zipfile

import pytest
import yaml

import bbn_sr
from bbn_sr.core.errors import InputError
from tests.project.records.example import ASSESSORS, COUNTED, HAZARD, LOG, PHASES, anomalies, with_everything, with_log

PHASE_ROWS = {f"{phase}.defects_found": rows for phase, rows in COUNTED.items() if phase != "service"}
BY_HAND = {"observations": {"function_points": 5} | PHASE_ROWS, "unfixed_defects": 1, "service": {"defects_found": 1}}
BEFORE_RELEASE = {"phases": {k: v for k, v in PHASES.items() if k != "service"}, "unfixed": None}
BEFORE_RELEASE["leave_out"] = {"Resolution": ["Duplicate", "Rejected"], "Phase Found": ["Field"]}


def assess(evidence, **options):
    return bbn_sr.assess(evidence, engine="numpy", **options)


@pytest.fixture
def plant(write, log):
    def call(evidence, name="plant.yaml"):
        return write(name, yaml.safe_dump(evidence))

    return call


def test_a_log_gives_what_its_counts_give_by_hand_and_accounts_for_every_row(log):
    result = assess(with_log(log))
    assert result.pfd.mean == pytest.approx(assess(BY_HAND).pfd.mean, rel=1e-9)
    account = result.to_dict()["anomalies"]
    assert [account[key] for key in ("rows", "left_out", "counted", "unfixed")] == [9, 2, COUNTED, 1]
    assert account["introduced_and_found"]["requirements"]["design"] == 1
    assert account["introduced_elsewhere"]["Vendor"]["test"] == 1
    assert result.residual_defects.p05 >= 2
    assert any("have no listed phase: 1." in text for text in result.warnings)


def test_demands_in_service_count_as_tests_do_under_every_assumption():
    assume = ["test_coverage=0.9", "fault_sizes=independent", "repairs=0.1"]
    split = BY_HAND | {"tests": {"demands": 900, "failures": 0}}
    split["service"] = {"demands": 100, "failures": 1, "defects_found": 1}
    whole = BY_HAND | {"tests": {"demands": 1000, "failures": 1}}
    assert assess(split, assume=assume).pfd.mean == pytest.approx(assess(whole, assume=assume).pfd.mean, rel=1e-9)


def test_stress_has_the_result_with_every_row_and_without_service(log):
    result = bbn_sr.stress(with_log(log))
    every_row = BY_HAND | {"observations": BY_HAND["observations"] | {"design.defects_found": 2}}
    assert result.without["leave_out"].mean_pfd == pytest.approx(assess(every_row).pfd.mean, rel=1e-4)
    assert result.without["service"].mean_pfd == pytest.approx(assess(BY_HAND | {"service": None}).pfd.mean, rel=1e-4)


def test_diff_lists_changes_to_the_log_the_map_and_an_assessor(write, log):
    later = write("later.csv", LOG + "10,Slow scan,SAT,HLD,Deferred\n")
    old = with_log(log) | {"assessors": ASSESSORS}
    new = with_log(later, phases=PHASES | {"installation": ["SAT"]})
    new["assessors"] = ASSESSORS | {"J. Audit": ASSESSORS["J. Audit"] | {HAZARD: "High"}}
    changes = {change.item: change for change in bbn_sr.diff(old, new).changes}
    assert set(changes) == {
        *(f"anomalies.{key}" for key in ("file", "rows", "sha256", "phases.installation")),
        *("installation.defects_found", "unfixed_defects", f"assessors.J. Audit.{HAZARD}"),
    }
    alone = assess(old | {"assessors": new["assessors"]}).pfd.mean
    assert changes[f"assessors.J. Audit.{HAZARD}"].outcome.mean_pfd == pytest.approx(alone, rel=1e-4)


@pytest.mark.slow
def test_a_dossier_stores_the_log_and_is_reproduced_without_it(plant, write, log):
    plant(with_log("tracker.csv") | {"goal": 1e-3})
    bbn_sr.case(write("case.yaml", "evidence: plant.yaml\n"), output=log.parent / "case.zip", engine="numpy")
    with zipfile.ZipFile(log.parent / "case.zip") as archive:
        assert archive.read(next(name for name in archive.namelist() if name.endswith("tracker.csv"))) == LOG.encode()
        assert "With every row that has a phase" in json.dumps(json.loads(archive.read("results.json")))
    log.unlink()
    assert bbn_sr.reproduce(log.parent / "case.zip").reproduced


@pytest.mark.slow
def test_an_export_carries_the_result_with_every_row_and_the_conversion(log):
    event = bbn_sr.export(with_everything(log), output=log.parent / "event.csv", engine="numpy")
    text = (log.parent / "event.csv").read_text("utf-8")
    assert event.pfd.mean == pytest.approx(assess(with_everything(log)).pfd.mean)
    assert "With every row" in text and "The size was converted" in text and "80 demands in service" in text


def test_growths_prior_includes_the_unfixed_defects(write):
    data = write("weeks.csv", "time,failures\n" + "".join(f"{n},{max(4 - n // 2, 0)}\n" for n in range(1, 9)))
    prior = bbn_sr.growth(data, bayes=True, prior_evidence=BY_HAND, engine="numpy").prior
    assert prior.initial.mean == pytest.approx(assess(BY_HAND).residual_defects.mean)


@pytest.mark.slow
def test_the_ranking_of_questions_counts_defects_found_in_service(tmp_path):
    def shares(evidence, name):
        return [item.share for item in bbn_sr.template("answers", tmp_path / name, top=3, for_=evidence).questions]

    plain = {"observations": {"function_points": 5}}
    assert shares(plain | {"service": {"defects_found": 3}}, "a.csv") != pytest.approx(shares(plain, "b.csv"), rel=0.01)


@pytest.mark.parametrize(
    "record", [{"assessors": ASSESSORS}, {"unfixed_defects": 1}, {"service": {"defects_found": 1}}]
)
def test_query_and_bugs_refuse_what_is_no_node(tmp_path, record):
    evidence = {"observations": {"function_points": 5}} | record
    with pytest.raises(InputError, match=next(iter(record))):
        bbn_sr.query("sdlc", evidence=evidence, engine="numpy")
    with pytest.raises(InputError, match=next(iter(record))):
        bbn_sr.convert("sdlc", tmp_path / "model.bug", evidence=evidence)


def test_update_takes_its_reports_from_a_log_and_refuses_assessors_who_differ(plant, write):
    plant({"observations": {"function_points": 5}, "anomalies": anomalies("tracker.csv", **BEFORE_RELEASE)})
    plant({"observations": BY_HAND["observations"]}, "hand.yaml")
    plant({"observations": BY_HAND["observations"], "assessors": ASSESSORS}, "differ.yaml")

    def update(name):
        reference = write(f"reference-{name}", f"sources:\n  - {{id: ours, evidence: {name}}}\n")
        return bbn_sr.update(reference)

    logged = update("plant.yaml")
    assert logged.to_dict()["questions"] == update("hand.yaml").to_dict()["questions"]
    assert any("With every row" in text for text in logged.warnings)
    assert any(name.endswith("tracker.csv") for name in logged.provenance.inputs)
    with pytest.raises(InputError, match="The assessors differ"):
        update("differ.yaml")


def test_a_life_cycle_of_ones_own_takes_a_log_and_a_size(write, log):
    network = write(
        "own.yaml",
        """
nodes:
  size: {role: size, support: positive}
  build:
    nodes:
      made: {poisson: {mean: size * 2}}
      caught: {role: found, binomial: {n: made, p: 0.5}}
      left: {role: remaining, formula: made - caught}
  fault_size: {support: probability, table: 0.001}
outputs: {residual_defects: build.left, fault_size: fault_size}
""",
    )
    words = [word for phase, own in PHASES.items() if phase != "service" for word in own]
    evidence = {"size": {"count": 30, "unit": "blocks", "per_function_point": [10, 10]}}
    evidence["anomalies"] = anomalies(log, **BEFORE_RELEASE | {"phases": {"Build": words}})
    evidence["unfixed_defects"] = 2
    result = assess(evidence, model=network)
    assert result.anomalies.counted == {"build": 6}
    assert result.residual_defects.mean == pytest.approx(3 + 2)  # what a Poisson's thinning leaves is independent
