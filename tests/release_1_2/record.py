"""How release 1.2 stored its files and recorded its program: `python -m tests.release_1_2.record`. All are invented.

No later release may run it. It is kept to show where the files came from, and as a pattern for the next.
"""

import json
import os
import shutil
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from subprocess import PIPE, Popen

import bbn_sr
from tests.release_1_2 import program

RATING, QUESTION = "design.vv.hazard_analysis", "installation.defect_density/Medium"
REPORTS = [("HLD", "Fixed")] * 2 + [("Code Review", "Fixed")] * 3 + [("FAT", "Duplicate"), ("FAT", "Deferred")]
NOTICE = "notice: This evidence is illustrative.\n"
RECORDS = f"""{NOTICE}goal: 1e-3
software: {{version: "2.10", checksum: 9f2c41, scope: The bistable logic}}
anomalies:
  file: tracker.csv
  found_in: Phase Found
  introduced_in: Phase Injected
  phases: {{requirements: [], design: [HLD], implementation: [Code Review], test: [FAT]}}
  leave_out: {{Resolution: [Duplicate]}}
  unfixed: {{Resolution: [Deferred]}}
tests: {{demands: 1300, failures: 0, build: "2.10", profile: Report 8.1, oracle: Report 8.2}}
builds_on: [{{evidence: rev-a.yaml, credit: 0.1, reason: A tenth is like ours}}]
"""
FILES = {
    "tracker.csv": "Id,Opened,Phase Found,Phase Injected,Resolution\n"
    + "".join(
        f"{at},{date(2026, 1, 5) + timedelta(2 * at**2)},{phase},HLD,{resolution}\n"
        for at, (phase, resolution) in enumerate(REPORTS, 1)
    ),
    "rev-a.yaml": f"project: Revision A\n{NOTICE}observations: {{function_points: 3}}\n"
    "tests: {demands: 2000, failures: 0}\n",
    "rev-b.yaml": f"project: Revision B\n{RECORDS}observations: {{function_points: 4}}\n",
    "plant.yaml": f"""project: Plant
{RECORDS}event: PlantTrip
size: {{count: 400, unit: Ada, per_function_point: [71, 154]}}
assessors: {{Team: {{{RATING}: Medium}}, Audit: {{{RATING}: {{Low: 0.7, Medium: 0.3}}}}}}
service: {{demands: 80, failures: 0, defects_found: 1}}
""",
    "answers.csv": f"""expert,round,question,p05,p50,p95,shared_reason,note
A,1,{QUESTION},0.05,0.1,0.2,As on our last plant,Private
B,1,{QUESTION},0.06,0.12,0.24,,
C,1,{QUESTION},0.15,0.3,0.6,,
D,1,{QUESTION},0.1,0.2,0.4,,
D,2,{QUESTION},withdrawn,,,,
""",
    "portfolio.csv": "project,function_points,test.defects_found\n"
    + "".join(f"P{at},{20 + at},{found}\n" for at, found in enumerate([7, 9, 6, 8, 11, 9, 7, 10] * 2)),
    "system.yaml": f"{NOTICE}programs: {{p: {{evidence: rev-a.yaml}}}}\nchannels: {{A: p}}\nfails: A\n",
    "report.txt": "An illustrative test report.\n",
    "case.yaml": """title: An illustrative case
evidence: rev-b.yaml
date: 2026-03-01
attachments: [report.txt]
tables: fitted.yaml
system: {file: system.yaml, goal: 1e-3}
growth: {file: tracker.csv, dates: Opened, leave_out: {Resolution: [Duplicate]}}
""",
}


def store_files():
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")
    bbn_sr.fit("answers.csv", output="fitted.yaml", family="conjugate", exclude="C", reason="Another kind of software")
    bbn_sr.calibrate("portfolio.csv", draws=1000, output="calibrated.yaml")
    bbn_sr.case("case.yaml", output="dossier.zip", engine="numpy")
    for suffix in ("csv", "xlsx"):
        saved = program.post("download", work=program.opened_plant(), what=f"evidence.{suffix}")
        Path(f"plant-evidence.{suffix}").write_bytes(saved)


def store_work_in_the_browser():
    """The plant with a baseline, and a panel of experts without one of them."""
    from playwright.sync_api import sync_playwright

    from tests.conftest import QUIET
    from tests.web.pages import expect, headlines, open_files

    command = [sys.executable, "-m", "bbn_sr", "serve", "--port", "0", "--no-browser", "--json"]
    with Popen(command, stdout=PIPE, text=True) as server, sync_playwright() as driver:
        try:
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET.split())
            expect.set_options(timeout=60_000)
            page = browser.new_page()
            page.goto(json.loads(server.stdout.readline())["url"])
            open_files(page, {name: FILES[name] for name in ("plant.yaml", "tracker.csv", "rev-a.yaml")})
            expect(page.locator("#title")).to_have_text("Plant")
            headlines(page)
            page.get_by_role("button", name="Pin as baseline").click()
            page.get_by_role("link", name="Experts").click()
            page.wait_for_url("**/experts", wait_until="networkidle")
            page.set_input_files("#files", "answers.csv")
            page.get_by_role("checkbox", name="C", exact=True).uncheck()
            page.wait_for_load_state("networkidle")
            (kept,) = page.context.storage_state(indexed_db=True)["origins"]
        finally:
            server.terminate()
    del kept["origin"]
    Path("browser.json").write_text(json.dumps(kept, indent=1) + "\n", encoding="utf-8")


def main():
    recorded = Path(__file__).resolve().with_name("recorded.json")
    program.STORED.mkdir()
    os.chdir(program.STORED)
    store_files()
    store_work_in_the_browser()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(shutil.copytree(program.STORED, folder, dirs_exist_ok=True))
        shapes, figures = program.shapes_and_figures()
        os.chdir(recorded.parent)
    recorded.write_text(json.dumps({"shapes": shapes, "figures": figures}, indent=0) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
