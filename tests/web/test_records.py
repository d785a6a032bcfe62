"""A project's own records on the page, and in its downloads. All the files here are invented."""

import io
import subprocess
import zipfile

import pytest
import yaml

import bbn_sr
from tests.support import program
from tests.web.pages import download, expect, field, go, headlines, open_files, row, settled, shown

RATING = "design.vv.hazard_analysis"
LOG = "Id,Phase Found,Resolution\n" + "".join(
    f"{number},{phase},{resolution}\n"
    for number, (phase, resolution) in enumerate(
        [("HLD", "Fixed")] * 3
        + [("Code Review", "Fixed")] * 4
        + [("FAT", "Fixed"), ("FAT", "Duplicate"), ("FAT", "Deferred")]
    )
)
EARLIER = "project: Revision A\nobservations: {function_points: 9}\ntests: {demands: 2000, failures: 0}\n"
EVERY_KEY = f"""
project: Every key
goal: 1e-3
software: {{version: "2.10", checksum: 9f2c41, scope: The bistable logic}}
size: {{count: 600, unit: Ada, per_function_point: [71, 154]}}
assessors:
  V&V team: {{{RATING}: Medium}}
  Audit: {{{RATING}: {{Low: 0.7, Medium: 0.3}}}}
anomalies:
  file: tracker.csv
  found_in: phase found
  phases: {{requirements: [], design: [hld], implementation: [Code Review], test: [FAT]}}
  leave_out: {{resolution: [duplicate]}}
  unfixed: {{Resolution: [Deferred]}}
service: {{demands: 80, failures: 0, defects_found: 1}}
tests: {{demands: 1300, failures: 0, build: "2.10", profile: Report 8.1, oracle: Report 8.2}}
builds_on:
  - {{evidence: rev-a.yaml, credit: 0.1, reason: A tenth is like ours}}
  - {{evidence: {{project: Library, observations: {{function_points: 3}}}}}}
assume: {{repairs: 0.02}}
"""
FILES = {"plant.yaml": EVERY_KEY, "tracker.csv": LOG, "rev-a.yaml": EARLIER}


def figures(path):
    result = bbn_sr.assess(path, engine="numpy").to_dict()
    return {key: result[key] for key in ("pfd", "residual_defects", "plan", "software", "assumed", "disagreements")}


@pytest.mark.slow
def test_a_dropped_log_is_mapped_from_lists_and_the_result_follows(page, cli, write, tmp_path):
    field(page, "size.count").fill("600")
    field(page, "size.unit").fill("C++")
    open_files(page, {"tracker.csv": LOG})
    page.get_by_label("Column that says where a defect was found").select_option("Phase Found")
    expect(page.locator("#problems")).to_contain_text("HLD")  # a guess is not counted
    for word, phase in (("HLD", "design"), ("Code Review", "implementation"), ("FAT", "test")):
        page.get_by_label(f"Phase of {word}").select_option(phase)
    page.get_by_label("Leave out: Resolution Duplicate").check()
    page.get_by_label("Unfixed: Resolution Deferred").check()
    counts = "{design.defects_found: 3, implementation.defects_found: 4, test.defects_found: 2}"
    by_hand = write("by-hand.yaml", f"size: {{count: 600, unit: C++}}\nunfixed_defects: 1\nobservations: {counts}")
    assert headlines(page) == shown(cli("assess", by_hand, "--json").json)
    expect(page.get_by_role("row", name="Requirements unknown")).to_be_visible()
    expect(page.locator("#warnings")).to_contain_text("left out")

    zipfile.ZipFile(download(page, "Evidence with its files", tmp_path)).extractall(tmp_path / "out")
    assert headlines(page) == shown(cli("assess", tmp_path / "out" / "project-evidence.yaml", "--json").json)
    go(page, "Design")
    expect(row(page, "design.defects_found")).to_contain_text("The log has 3.")


@pytest.mark.slow
def test_the_guesses_are_one_step_and_a_newer_export_keeps_the_map(page):
    field(page, "function_points").fill("9")
    open_files(page, {"tracker.csv": LOG})
    page.get_by_role("button", name="Take the guesses").click()
    before = headlines(page)
    open_files(page, {"tracker.csv": f"{LOG}11,fat,Fixed\n"})
    expect(row(page, "anomalies")).to_contain_text("11 rows")
    assert headlines(page) != before
    for _ in range(2):
        page.click("#undo")
    expect(page.get_by_label("Column that says where a defect was found")).to_have_value("")


@pytest.mark.slow
def test_assessors_stand_side_by_side_until_they_agree(page, cli, write):
    field(page, "function_points").fill("9")
    go(page, "Assessors")
    form = f"item,value\nprepared_by,Audit\n{RATING},Low\n"
    page.set_input_files("#assessor-files", {"name": "form.csv", "mimeType": "", "buffer": form.encode()})
    expect(page.get_by_label("Name of Audit")).to_be_visible()
    page.get_by_label("Name of another assessor").fill("Team")
    page.keyboard.press("Enter")
    page.get_by_label("Team: Design / V&V / Hazard analysis").select_option("High")
    both = f"observations: {{function_points: 9}}\nassessors: {{A: {{{RATING}: Low}}, B: {{{RATING}: High}}}}"
    assert headlines(page) == shown(cli("assess", write("both.yaml", both), "--json").json)
    expect(row(page, "assessors").locator("tr", has_text="Audit: Low; Team: High")).to_be_visible()
    page.get_by_label("Only where they differ").check()
    expect(page.locator("[data-rating]:visible")).to_have_count(1)
    page.get_by_label("Agreed: Design / V&V / Hazard analysis").select_option("Low")
    agreed = write("agreed.yaml", f"observations: {{function_points: 9, {RATING}: Low}}")
    assert headlines(page) == shown(cli("assess", agreed, "--json").json)


@pytest.mark.slow
def test_earlier_software_is_added_and_its_credit_never_stands_alone(page, cli, write):
    field(page, "function_points").fill("2")
    go(page, "Earlier software")
    page.set_input_files("#earlier-files", {"name": "rev-a.yaml", "mimeType": "", "buffer": EARLIER.encode()})
    expect(row(page, "builds_on")).to_contain_text("Revision A")
    write("rev-a.yaml", EARLIER)
    without = headlines(page)
    assert without == shown(
        cli("assess", write("b.yaml", "observations: {function_points: 2}\nbuilds_on: [rev-a.yaml]"), "--json").json
    )
    page.get_by_label("Credit for its demands: rev-a.yaml").fill("1")
    page.get_by_label("Reason for that credit: rev-a.yaml").fill("The same profile")
    expect(page.locator("#warnings")).to_contain_text("The same profile")
    expect(page.locator("#warnings")).to_contain_text(without[0])
    assert headlines(page) != without


@pytest.mark.slow
def test_evidence_with_every_key_survives_the_page_each_download_and_libreoffice(page, cli, write, tmp_path):
    paths = [write(name, text) for name, text in FILES.items()]
    expected = figures(paths[0])
    open_files(page, FILES)
    expect(page.locator("#title")).to_have_text("Every key")
    page.reload()
    assert headlines(page)[:2] == shown(expected)
    go(page, "Anomaly log")
    expect(page.get_by_label("Phase of HLD")).to_have_value("design")
    expect(page.get_by_label("Leave out: Resolution Duplicate")).to_be_checked()
    settled(page)
    saved = [download(page, f"Evidence, {kind}", tmp_path) for kind in ("YAML", "CSV", "workbook")]
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = [program("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "office"]
    subprocess.run([*convert, saved[-1]], check=True, capture_output=True)
    saved.append((tmp_path / "office" / saved[-1].name).rename(tmp_path / "office.xlsx"))
    assert [figures(path) == expected for path in saved] == [True] * 4


@pytest.mark.slow
def test_a_dossier_from_the_page_holds_the_log_and_the_parts(client, write):
    wanted = {key: value for key, value in yaml.safe_load(EVERY_KEY).items() if key in ("anomalies", "builds_on")}
    work = client.open(FILES | {"plant.yaml": yaml.safe_dump(wanted | {"observations": {"function_points": 5}})})
    data = client.ask("download", work=work, what="dossier.zip")
    stored = {zipfile.ZipFile(io.BytesIO(data)).read(name) for name in zipfile.ZipFile(io.BytesIO(data)).namelist()}
    assert {LOG.encode(), EARLIER.encode()} <= stored
    assert bbn_sr.reproduce(write("dossier.zip", data)).reproduced


def test_evidence_does_not_find_another_projects_log(client):
    answer = client.ask("open", work=client.open(FILES), files=client.uploads({"next.yaml": EVERY_KEY}), fresh=True)
    assert 'no file "tracker.csv"' in str(answer["problems"])


@pytest.mark.parametrize("role", ["earlier", "assessor"])
def test_a_file_never_replaces_another_of_its_name(client, role):
    answer = client.ask("open", work=client.open(FILES), files=client.uploads({"tracker.csv": "other"}), role=role)
    assert "another file called tracker.csv" in answer["problems"][0]["message"]


def test_a_download_is_not_named_like_the_revision_that_it_builds_on(client):
    work = {"about": {"project": "Plant"}, "values": {"function_points": "2"}}
    work = client.open({"plant-evidence.yaml": EARLIER}, work, role="earlier")
    archive = zipfile.ZipFile(io.BytesIO(client.ask("download", work=work, what="evidence.zip")))
    assert archive.namelist() == ["plant-evidence-2.yaml", "plant-evidence.yaml"]
