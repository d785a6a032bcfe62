"""A program written against release 1.0: its functions, flags and workbench routes.

Run by that release, as `python program.py shapes.json`, it recorded the shape of every answer in that file.
"""

import contextlib
import io
import json
import shlex
import sys
from base64 import b64encode
from pathlib import Path

import bbn_sr
from bbn_sr.cli import run
from bbn_sr.web.app import create_app

QUICK = "--draws 4000 --seed 2 --engine numpy"
FILES = {
    "plant.csv": "item,value\nfunction_points,10\ndesign.vv.hazard_analysis,Low\ntest.defects_found,4\n"
    "tests.demands,500\ntests.failures,0\n",
    "answers.csv": "expert,question,p05,p50,p95,support,true_value\n"
    + "".join(f"E{n},test.defect_density/Low,0.{n},0.{n + 3},1.{n},,\nE{n},q,{n},7,1{n},real,6\n" for n in range(1, 6)),
    "size.yaml": "entries: {fault_size: {lognormal: {mu: -11, sigma: 2}}}",
    "two.yaml": "nodes:\n  a: {states: [y, n], table: [0.2, 0.8]}\n"
    "  b: {states: [y, n], given: [a], table: {y: [0.9, 0.1], n: [{beta: {a: 1, b: 9}}, {beta: {a: 9, b: 1}}]}}\n",
}
COMMANDS = f"""
assess plant.csv --goal 1e-4 --confidence 0.9 --model sdlc --tables size.yaml {QUICK} --xlsx r.xlsx
assess plant.csv typical {QUICK}
advise typical {QUICK}
export plant.csv -o event.xml --event Trip {QUICK}
export vvqm-example --output rate.csv --mission-time 24 --a-from typical {QUICK}
template evidence form.xlsx --model sdlc
template answers questions.csv --phase test
fit answers.csv -o fitted.yaml --family best --expert-shape conjugate --weights cooke --exclude E1 --show q
update illustrative-reference --tables fitted.yaml -o updated.yaml
sensitivity answers.csv typical --drop 1 {QUICK}
score answers.csv --cutoff 0 --overshoot 0.1 --power 1
fault-size synthetic-experience --typical typical -o own-size.yaml {QUICK}
vvqm vvqm-example --test-time 9000 --goal 1e-4 --period 720 --border 10 {QUICK}
growth park-2013 --target-rate 0.1
growth park-2013 --bayes --further-intervals 2
demands --goal 1e-3 --confidence 0.9 --demands 100 --failures 1 --prior jeffreys
orcas orcas-case-study --draws 4000 --seed 2
query two.yaml --observe b=y --node a {QUICK}
convert two.yaml two.bif
check plant.csv --model sdlc
models
"""
WORK = {"values": {"function_points": "10"}, "about": {"project": "P"}, "options": {"goal": "1e-4"}}
ROUND = {"work": WORK, "files": [{"name": "answers.csv", "data": b64encode(FILES["answers.csv"].encode()).decode()}]}
ROUTES = {
    "library": {},
    "open": {"work": WORK, "example": "typical"},
    "form": WORK,
    "result": WORK,
    "advice": WORK,
    "figures": WORK,
    "fit": ROUND,
    "question": ROUND | {"question": "q"},
    "effect": ROUND | {"exclude": ["E1"]},
}


def shape(value, path=""):
    """Each key's path, with the kind of its value. Keys that are ids, and so no part of the contract, are left out."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from shape(item, f"{path}.{key if key.isidentifier() else '*'}")
    elif isinstance(value, list):
        for item in value:
            yield from shape(item, f"{path}[]")
    elif value is not None and not path.endswith("warnings[]"):  # a result need not have any
        yield f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"


def shapes():
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")
    found = {}
    for line in COMMANDS.strip().splitlines():
        with contextlib.redirect_stdout(io.StringIO()) as out:
            assert run([*shlex.split(line), "--json"]) == 0, line
        found[line] = sorted(set(shape(json.loads(out.getvalue()))))
    result = bbn_sr.assess({"observations": {"function_points": 10}}, goal=1e-4, draws=4000, engine="numpy")
    assert isinstance(result, bbn_sr.Assessment) and result.plan.tests_needed > 0 and "pfd" in bbn_sr.figures(result)
    found["assess()"] = sorted({*shape(result.to_dict()), *result.to_frame().columns})
    found["assess_many()"] = list(bbn_sr.assess_many(["typical"], draws=4000, engine="numpy").to_frame().columns)
    client = create_app(8765, bench()).test_client()
    home = "http://127.0.0.1:8765"
    for page in ("/", "/experts"):
        assert client.get(page, base_url=home).status_code == 200
    for route, message in ROUTES.items():
        answer = client.post(f"/api/{route}", json=message, base_url=home, headers={"Origin": home})
        assert answer.status_code == 200 and "problems" not in answer.json, route
        found[route] = sorted(set(shape(answer.json)))
    for what in ("evidence.yaml", "evidence.csv", "results.xlsx", "event.xml"):
        answer = client.post(
            "/api/download", json={"work": WORK, "what": what}, base_url=home, headers={"Origin": home}
        )
        assert "attachment" in answer.headers["Content-Disposition"], what
    answer = client.post("/api/fit-download", json={"round": ROUND, "what": "tables"}, base_url=home)
    assert b"entries:" in answer.data
    return found


def bench():
    """The one thing here that is no public name, and may move."""
    return create_app.__annotations__["bench"]()


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(json.dumps(shapes(), indent=0) + "\n", encoding="utf-8")
