"""Tries the product on Windows Python, under Wine. It is run before a release, and not in every CI run.

python .ci/windows.py [FOLDER]    with the checkout's .venv active, on Debian, with micromamba on the PATH

It needs Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32. A FOLDER is kept, so that a second trial installs nothing
but the product. The wheels are fetched and installed by the two commands that the manual gives for a computer offline.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHON = "3.11"
# Wine 8 lacks bcryptprimitives.dll, from which pydantic's core takes its random bytes.
RANDOM_BYTES = """
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
"""
CASE = """
title: Prüfung
evidence: idips-rps
answers: synthetic-round
system: trip-system
growth: park-2013
orcas: orcas-case-study
"""
SERVER = """
import json, subprocess, sys, urllib.request
command = [sys.executable, "-m", "bbn_sr", "serve", "--port", "0", "--no-browser", "--json"]
with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
    try:
        url = json.loads(server.stdout.readline())["url"]
        local = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert local.open(url + "static/assessment.js").headers.get_content_type() == "text/javascript"
        asked = json.dumps({"values": {"function_points": "50"}}).encode()
        answer = local.open(urllib.request.Request(url + "api/result", asked, {"Content-Type": "application/json"}))
        print("ok: the workbench gives", json.load(answer)["headlines"][0]["text"])
    finally:
        server.terminate()
"""


def here(*command: object, cwd: Path = ROOT) -> None:
    subprocess.run(list(map(str, command)), cwd=cwd, check=True)


def on_windows(folder: Path, *arguments: object, cwd: Path | None = None) -> None:
    """Under Wine, a standard stream that is a file is an invalid handle, so all three are pipes."""
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "PIP_"))}
    env |= {"WINEPREFIX": str(folder / "wine"), "WINEDLLOVERRIDES": "ucrtbase=n,b", "WINEDEBUG": "-all"}
    command = ["wine", str(folder / "python" / "python.exe"), *map(str, arguments)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=cwd or folder, env=env, text=True, errors="replace", **pipes) as process:
        for line in process.stdout:
            print(line, end="", flush=True)
    if process.returncode:
        sys.exit(f"Failed on Windows: python {' '.join(map(str, arguments))[:200]}")


def install(folder: Path) -> None:
    python, wheels = folder / "python", folder / "wheels"
    if not python.exists():
        channel = ["--platform", "win-64", "-c", "conda-forge"]
        here("micromamba", "create", "-y", "-q", "-p", python, *channel, f"python={PYTHON}")
        (folder / "random.c").write_text(RANDOM_BYTES)
        library = python / "bcryptprimitives.dll"
        here("x86_64-w64-mingw32-gcc", "-shared", "-o", library, folder / "random.c", "-ladvapi32")
    on_windows(folder, "-m", "ensurepip")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for_tests = [item for item in project["optional-dependencies"]["test"] if not item.startswith("playwright")]
    here(sys.executable, ROOT / "scripts" / "fetch_wheels.py", wheels, "--python", PYTHON, "--also", *for_tests)
    pip = ["-m", "pip", "install", "-q", "--no-index", "--find-links", "wheels", "--no-warn-script-location"]
    on_windows(folder, *pip, "bbn-sr", *for_tests)
    on_windows(folder, *pip, "--force-reinstall", "--no-deps", "bbn-sr")


def exchange_dossiers(folder: Path) -> None:
    (folder / "case.yaml").write_text(CASE, encoding="utf-8")
    case = ["-m", "bbn_sr", "case", "case.yaml", "--goal", "1e-4", "-o"]
    here(sys.executable, *case, "linux.zip", cwd=folder)
    on_windows(folder, "-m", "bbn_sr", "reproduce", "linux.zip")
    on_windows(folder, *case, "windows.zip")
    here(sys.executable, "-m", "bbn_sr", "reproduce", "windows.zip", cwd=folder)


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(sys.argv[1] if sys.argv[1:] else temporary).resolve()
        folder.mkdir(exist_ok=True)
        install(folder)
        on_windows(folder, "-c", SERVER)
        exchange_dossiers(folder)
        # The tests run the tutorial too. Those that need another program skip.
        on_windows(folder, "-m", "pytest", "-q", "-n", "2", "--dist", "worksteal", "-p", "no:cacheprovider", cwd=ROOT)


if __name__ == "__main__":
    main()
