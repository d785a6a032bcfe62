"""Fetches bbn-sr and all that it needs, as wheels, for a Windows computer without a network. Run it on any system."""

import argparse
import re
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# pip judges a dependency's conditions by the computer that it runs on, so it would miss those that only Windows has.
ONLY_ON_WINDOWS = ["colorama", "tzdata"]


def requirements(python: str) -> list[str]:
    """Ours for that version of Python, which need not be the one that runs this."""
    wanted = []
    for line in tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]:
        requirement, _, condition = line.partition(";")
        below = re.fullmatch(r" python_version < '3\.(\d+)'", condition)
        if not condition or (below and int(python.split(".")[1]) < int(below[1])):
            wanted.append(requirement)
    return wanted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="where the wheels go")
    parser.add_argument("--python", required=True, metavar="3.N", help="the version on the Windows computer")
    parser.add_argument("--also", nargs="*", default=[], metavar="PACKAGE", help="more packages to fetch")
    given = parser.parse_args()
    if not re.fullmatch(r"3\.\d+(\.\d+)?", given.python):
        parser.error("give the version of Python like 3.12")
    pip = [sys.executable, "-m", "pip", "-q"]
    subprocess.run([*pip, "wheel", "--no-deps", "-w", given.folder, ROOT], check=True)
    target = ["--only-binary=:all:", "--platform", "win_amd64", "--python-version", given.python]
    packages = [*requirements(given.python), *ONLY_ON_WINDOWS, *given.also]
    subprocess.run([*pip, "download", *target, "-d", given.folder, *packages], check=True)
    print(f"Copy {given.folder} to that computer. There, run: py -m pip install --no-index --find-links FOLDER bbn-sr")


if __name__ == "__main__":
    main()
