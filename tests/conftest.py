import gc
import json
import os
from dataclasses import dataclass

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already run side by side

import pytest
from hypothesis import settings

from bbn_sr.cli import run
from tests.support import program, sweep

# Without these, Chromium calls its maker's servers.
QUIET = "--disable-gpu --disable-quic --no-first-run "
QUIET += "--disable-background-networking --disable-component-update --disable-sync "
# And it starts three more processes for each window, most of them for an address bar that nobody sees.
QUIET += "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess,"
QUIET += "AimEnabled,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch,"
# That flag replaces Playwright's own list, so these are from there. They bear on how a window closes.
QUIET += "DestroyProfileOnBrowserClose,AvoidUnnecessaryBeforeUnloadCheckSync,AvoidCorsURLLoaderRestartOnRedirect,"
QUIET += "HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,LensOverlay,ThirdPartyStoragePartitioning"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=sweep(60))
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The browser's tests go first. They are long, and so one worker gets them all and starts the only browser."""
    items.sort(key=lambda item: "browser" not in item.fixturenames)


def pytest_collection_finish():
    """Keep the collector from searching the libraries' million objects over and over."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs `bbn-sr` in this process: cli("assess", path, "--json").json"""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Run(status, *capsys.readouterr())

    return call


@pytest.fixture
def write(tmp_path):
    """Writes a file in the test's own folder and returns its path."""

    def call(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return call


@pytest.fixture(scope="session")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    playwright = pytest.importorskip("playwright.sync_api")
    playwright.expect.set_options(timeout=60_000)
    with (
        playwright.sync_playwright() as driver,
        driver.chromium.launch(executable_path=path, args=QUIET.split()) as started,
    ):
        yield started
