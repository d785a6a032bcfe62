"""Make the pictures of docs/images from the product. It needs Playwright, and Chromium on the path.

The tutorial's evidence is read from docs/tutorial.md, so that its pictures cannot drift from its text.
"""

import json
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from io import BytesIO
from itertools import accumulate
from pathlib import Path
from subprocess import PIPE, Popen
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from PIL import Image
from playwright.sync_api import Browser, Page, expect, sync_playwright

import bbn_sr

DOCS = Path(__file__).resolve().parent.parent / "docs"
EVIDENCE = Path("pump.csv")
# Without these, Chromium calls its maker's servers.
QUIET = ["--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


def save(name: str, png: bytes) -> None:
    """With a palette, which makes the file a third as large."""
    image = Image.open(BytesIO(png)).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        DOCS / "images" / name, optimize=True
    )


def save_figure(name: str, result: bbn_sr.Result, figure: str) -> None:
    bbn_sr.figures(result)[figure].savefig(png := BytesIO(), format="png", dpi=110)
    save(name, png.getvalue())


def tutorial_stages() -> list[str]:
    """The tutorial's evidence file, as it stands after each step that adds to it."""
    page = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    return list(accumulate(re.findall(r'^```csv title="pump\.csv.*?\n(.*?)^```$', page, re.MULTILINE | re.DOTALL)))


def evidence(text: str) -> Path:
    EVIDENCE.write_text(text, encoding="utf-8")
    return EVIDENCE


@contextmanager
def workbench(browser: Browser) -> Iterator[Page]:
    command = [sys.executable, "-m", "bbn_sr", "serve", "--port", "0", "--no-browser", "--json"]
    with Popen(command, stdout=PIPE, text=True) as server:
        try:
            assert server.stdout
            page = browser.new_page(viewport={"width": 1400, "height": 840})
            page.goto(json.loads(server.stdout.readline())["url"])
            settle(page)
            yield page
        finally:
            server.terminate()


def settle(page: Page) -> None:
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false", timeout=60_000)


def opened(page: Page, project: str) -> None:
    """Wait for the project, and put away the message that says so."""
    expect(page.locator("#title")).to_contain_text(project, timeout=60_000)
    page.get_by_role("button", name="Close").click()


def go(page: Page, section: str) -> None:
    settle(page)
    page.locator("#sections").get_by_role("button", name=section).click()


def save_workbench(name: str, page: Page) -> None:
    settle(page)
    page.wait_for_timeout(1000)  # for the bars to stop moving
    save(name, page.screenshot())


def idips_workbench(page: Page) -> None:
    page.locator("#problems").get_by_role("button", name="IDiPS-RPS").click()
    opened(page, "IDiPS-RPS")
    page.locator("[data-item='goal']").get_by_role("textbox").first.fill("1e-4")
    go(page, "Installation")
    page.get_by_role("checkbox", name="Show the criteria").uncheck()
    settle(page)
    page.click("#pin")
    for attribute in ("installation_checkout", "hazard_analysis", "security_analysis"):
        page.locator(f"[data-item='installation.vv.{attribute}']").get_by_role("radio", name="High").check()
    save_workbench("workbench.png", page)


def tutorial_workbench(page: Page, file: Path) -> None:
    page.set_input_files("#files", file)
    opened(page, "Pump trip")
    go(page, "Design")
    save_workbench("tutorial-workbench.png", page)


def tutorial_dossier(browser: Browser, file: Path) -> None:
    bbn_sr.case(file, output="dossier.zip")
    page = browser.new_page(viewport={"width": 900, "height": 700})
    with ZipFile("dossier.zip") as dossier:
        page.set_content(dossier.read("report.html").decode())
    box = page.locator("#conclusion").bounding_box()
    assert box
    page.set_viewport_size({"width": 900, "height": round(box["y"] + box["height"]) + 20})
    save("tutorial-dossier.png", page.screenshot())


def main() -> None:
    _, rated, counted, planned, tested = tutorial_stages()
    save_figure("confidence.png", bbn_sr.assess("idips-rps", goal=1e-4), "tests")
    save_figure("tutorial-qualities.png", bbn_sr.assess(evidence(rated)), "qualities")
    save_figure("tutorial-flow.png", bbn_sr.assess(evidence(counted)), "flow")
    save_figure("tutorial-tests.png", bbn_sr.assess(evidence(planned)), "tests")
    save_figure("tutorial-stress.png", bbn_sr.stress(evidence(planned)), "stress")
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium, args=QUIET) as browser:
        with workbench(browser) as page:
            idips_workbench(page)
        with workbench(browser) as page:
            tutorial_workbench(page, evidence(rated))
        tutorial_dossier(browser, evidence(tested))


if __name__ == "__main__":
    with TemporaryDirectory() as folder, chdir(folder):
        main()
