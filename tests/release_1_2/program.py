"""A program written against release 1.2: the flags and workbench routes that it added, on the files stored with it.

Run by that release, through `record.py`, it recorded the shape of every answer and the figures of every assessment.
"""

import contextlib
import io
import json
import shlex
from base64 import b64encode
from pathlib import Path

from bbn_sr.cli import run
from bbn_sr.web.app import create_app
from tests.release_1_0.program import bench, shape
from tests.support import ROOT

STORED = ROOT / "tests" / "stored" / "release-1.2"
COMMANDS = """
assess plant.yaml --engine numpy
assess plant-evidence.csv --engine numpy
assess plant-evidence.xlsx --engine numpy
assess rev-a.yaml --tables fitted.yaml --assume links=0.3 --engine numpy
assess rev-a.yaml --model calibrated.yaml --engine numpy
template evidence new-form.xlsx --from tracker.csv
fit answers.csv --exclude C --reason "Another kind of software" -o new-tables.yaml
sensitivity answers.csv rev-a.yaml --goal 1e-3 --confidence 0.9 --exclude C --drop 1 --family conjugate --engine numpy
growth tracker.csv --dates Opened --leave-out Resolution=Duplicate
system system.yaml --assume test_coverage=0.9 --engine numpy
reproduce dossier.zip
"""


def answer_to(line):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert run([*shlex.split(line), "--json"]) == 0, line
    return json.loads(out.getvalue())


def uploads(*names):
    return [{"name": name, "data": b64encode(Path(name).read_bytes()).decode()} for name in names]


def post(route, **message):
    client = create_app(8765, bench()).test_client()
    answer = client.post(f"/api/{route}", json=message, base_url="http://127.0.0.1:8765")
    assert answer.status_code == 200 and not (answer.is_json and "problems" in answer.json), (route, answer.text)
    return answer.json if answer.is_json else answer.data


def opened_plant():
    return post("open", work={}, files=uploads("plant.yaml", "tracker.csv", "rev-a.yaml"))["work"]


def shapes_and_figures():
    """In a folder that holds the stored files."""
    answers = {line: answer_to(line) for line in COMMANDS.strip().splitlines()}
    figures = {
        line: [answer[key]["mean"] for key in ("pfd", "residual_defects")]
        for line, answer in answers.items()
        if line.startswith("assess")
    }
    answers["open"] = work = opened_plant()
    answers |= {route: post(route, **work) for route in ("log", "result")}
    return {call: sorted(set(shape(answer))) for call, answer in answers.items()}, figures
