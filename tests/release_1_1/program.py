"""A program written against release 1.1: the functions, flags and workbench routes that it added.

Run by that release, as `python -m tests.release_1_1.program shapes.json`, it recorded the shape of every answer.
"""

import contextlib
import io
import json
import shlex
import sys
from pathlib import Path

import bbn_sr
from bbn_sr.cli import run
from bbn_sr.web.app import create_app
from tests.release_1_0.program import FILES, ROUND, bench, shape

MORE_FILES = {
    "portfolio.csv": "project,function_points,test.defects_found\n"
    + "".join(f"P{at},{5 + at},{found}\n" for at, found in enumerate([1, 4, 2, 7, 3, 5, 0, 9])),
    "cases.csv": "a,b\ny,y\ny,n\nn,n\n",
    "case.yaml": "title: A case\nevidence: plant.csv\nprevious: typical\ngrowth: park-2013\n",
}
COMMANDS = """
assess plant.csv --goal 1e-4 --assume repairs=0.07 --assume fault_sizes=independent --method exact --details
assess plant.csv --goal 1e-4 --method monte-carlo --draws 20000
stress plant.csv --goal 1e-4 --confidence 0.9 --assume records=0.9
advise plant.csv --assume repairs=0.07 --method auto
diff typical plant.csv --goal 1e-4 --old-tables none --tables size.yaml
calibrate portfolio.csv --predict test.defects_found --draws 1000 -o calibrated.yaml
assess plant.csv --model calibrated.yaml --goal 1e-4 --engine numpy
system trip-system --goal 1e-4 -o tree.xml --event Top --engine numpy
case case.yaml --goal 1e-4 -o dossier.zip
reproduce dossier.zip
export orcas-case-study -o modes.xml --event Sensor --draws 4000
template answers short.csv --top 3 --for plant.csv
template orcas orcas.yaml
template portfolio projects.csv
fit answers.csv --feedback letters
update cases.csv --cases --model two.yaml --prior-weight 2 -o learned.yaml
query two.yaml --observe b=y --explain --influence a --engine numpy
"""
WORK = {"values": {"function_points": "10"}, "options": {"goal": "1e-4"}, "tried": {"function_points": "9"}, "id": "1"}
ROUTES = {"open": {"work": {"id": "1"}, "example": "typical"}, "result": WORK, "stress": WORK}
ROUTES |= {"ranking": {"work": WORK, "top": 2}, "fit": ROUND}


def shapes():
    for name, text in (FILES | MORE_FILES).items():
        Path(name).write_text(text, encoding="utf-8")
    found = {}
    for line in COMMANDS.strip().splitlines():
        with contextlib.redirect_stdout(io.StringIO()) as out:
            assert run([*shlex.split(line), "--json"]) == 0, line
        found[line] = sorted(set(shape(json.loads(out.getvalue()))))
    parts = []
    dossier = bbn_sr.case("plant.csv", goal=1e-4, assume={"repairs": 0.02}, progress=parts.append)
    assert isinstance(dossier, bbn_sr.Dossier) and isinstance(dossier.stress, bbn_sr.Stress) and parts
    found["case()"] = list(dossier.to_frame().columns)
    found["stress()"] = list(dossier.stress.to_frame().columns)
    client = create_app(8765, bench()).test_client()
    for route, message in ROUTES.items():
        answer = client.post(f"/api/{route}", json=message, base_url="http://127.0.0.1:8765")
        assert answer.status_code == 200 and "problems" not in answer.json, route
        found[route] = sorted(set(shape(answer.json)))
    return found


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(json.dumps(shapes(), indent=0) + "\n", encoding="utf-8")
