"""Installs the package in a new environment outside the checkout, and runs every command on its shipped example.

python .ci/wheel.py            from a wheel built here
python .ci/wheel.py --git      from the checkout's git URL
python .ci/wheel.py --oldest   from a wheel, with the lower bounds of pyproject.toml; then runs the tests too
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import tomllib
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = """
models
check idips-rps
assess idips-rps --goal 1e-4 --report assess.html --xlsx assess.xlsx
advise idips-rps
diff typical idips-rps
case idips-rps --goal 1e-4 -o dossier.zip
reproduce dossier.zip
stress idips-rps --goal 1e-4 --report stress.html
export idips-rps -o event.xml
system trip-system --goal 1e-4 -o tree.xml --report system.html
template evidence form.xlsx
template answers questions.csv
fit synthetic-round -o fitted.yaml
update illustrative-reference --tables fitted.yaml -o updated.yaml
sensitivity synthetic-round idips-rps --engine numpy
score calibration.csv
calibrate synthetic-portfolio -o calibrated.yaml
fault-size synthetic-experience -o size.yaml
vvqm vvqm-example
growth park-2013
growth park-2013 --bayes
demands --goal 1e-4 --confidence 0.95
orcas orcas-case-study
query sdlc --observe function_points=50 --engine numpy
convert sdlc model.bug --evidence idips-rps
verify --engine numpy
"""
CALIBRATION = "expert,question,p05,p50,p95,support,true_value\nA,q,2,5,9,real,6\nB,q,5,6,7,real,6\n"


def install(folder: Path, scripts: Path) -> None:
    pip = [str(scripts / "python"), "-m", "pip", "-q"]
    if "--git" in sys.argv:
        wanted = [f"git+{ROOT.as_uri()}"]
    else:
        subprocess.run([*pip, "wheel", "--no-deps", "-w", folder, ROOT], check=True)
        wanted = [str(next(folder.glob("*.whl")))]
    if "--oldest" in sys.argv:
        project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        wanted += [item.replace(">=", "==") for item in project["dependencies"]]
        wanted += project["optional-dependencies"]["test"]
    subprocess.run([*pip, "install", *wanted], check=True)


def try_commands(folder: Path, program: Path) -> None:
    (folder / "calibration.csv").write_text(CALIBRATION)
    for line in COMMANDS.strip().splitlines():
        run = subprocess.run([program, *line.split(), "--json"], cwd=folder, check=True, stdout=subprocess.PIPE)
        json.loads(run.stdout)
        print(f"ok: bbn-sr {line}", flush=True)
    serve = [program, "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(serve, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            local = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for asset in re.findall(r'(?:src|href)="(/static/[^"]+)"', local.open(address).read().decode()):
                local.open(address + asset).close()
        finally:
            server.terminate()
    print("ok: bbn-sr serve")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "env", with_pip=True)
        scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        install(folder, scripts)
        try_commands(folder, scripts / "bbn-sr")
        if "--oldest" in sys.argv:
            subprocess.run([scripts / "python", "-m", "pytest", "-q", "-n", "auto"], cwd=ROOT, check=True)


main()
