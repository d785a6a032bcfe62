"""Every pair of kinds of evidence and choice, through every command that takes evidence. All inputs are invented.

A command must agree with `assess` or refuse with a reason, and each of its outputs must carry every caution.
The tests try a sample; `python -m benchmarks combinations` tries all.
"""

import json
import math
import zipfile
from dataclasses import dataclass, field
from html import unescape
from itertools import combinations

import yaml

import bbn_sr
from bbn_sr.report.describe import describe

RATING, QUESTION = "design.vv.hazard_analysis", "installation.defect_density/Medium"
FILES = {
    "log.csv": "Id,Phase,Resolution\n1,Code,Fixed\n2,Code,Fixed\n3,Code,Duplicate\n",
    "earlier.yaml": "observations: {function_points: 2}\ntests: {demands: 500, failures: 0}\n",
    "portfolio.csv": "project,function_points,test.defects_found\n"
    + "".join(f"P{at},{8 + at},{found}\n" for at, found in enumerate([1, 4, 2, 3, 3, 5, 0, 4])),
    "answers.csv": "expert,question,p05,p50,p95\n"
    + "".join(
        f"{name},{QUESTION},{m / 2},{m},{2 * m}\n" for name, m in {"Ana": 0.1, "Bo": 0.12, "Zoltan": 0.3}.items()
    ),
    "other-answers.csv": "expert,question,p05,p50,p95\n"
    + "".join(f"{name},design.defect_density/Low,{m / 2},{m},{2 * m}\n" for name, m in {"A": 0.9, "B": 1.2}.items()),
}
FIT = {"family": "conjugate", "expert_shape": "conjugate"}
LOG = {"file": "log.csv", "found_in": "Phase", "phases": {"implementation": ["Code"]}}


@dataclass(frozen=True)
class Kind:
    """What it adds to the `evidence` and the `options`. Every output must have the words of its `caution`."""

    evidence: dict = field(default_factory=dict)
    options: dict = field(default_factory=dict)
    caution: str = ""


def assuming(name, value, caution):
    return Kind({"assume": {name: value}}, caution=caution)


KINDS = {
    "counts": Kind({"observations": {"design.defects_found": 2}}),
    "a log": Kind({"anomalies": LOG | {"leave_out": {"Resolution": ["Duplicate"]}}}, caution="left out"),
    "clean tests": Kind({"tests": {"demands": 900, "failures": 0}}),
    "a failed test": Kind({"tests": {"demands": 900, "failures": 1}}),
    "a size range": Kind({"observations": {"function_points": {"uniform": {"low": 3, "high": 5}}}}),
    "assessors": Kind({"assessors": {"Team": {RATING: "High"}, "Audit": {RATING: "Low"}}}),
    "unfixed defects": Kind({"unfixed_defects": 1}),
    "an earlier part": Kind(
        {"builds_on": [{"evidence": "earlier.yaml", "credit": 0.5, "reason": "Half is like ours"}]},
        caution="Half is like ours",
    ),
    "fault_sizes": assuming("fault_sizes", "independent", "size of its own"),
    "test_coverage": assuming("test_coverage", 0.9, "only 90% of the defects"),
    "records": Kind({"assume": {"records": 0.8}, "observations": {"test.defects_found": 1}}, caution="80% of the"),
    "repairs": assuming("repairs", 0.07, "7% of repairs"),
    "fault_size_factor": assuming("fault_size_factor", 0.5, "0.5 times the one given"),
    "size_factor": assuming("size_factor", 1.5, "1.5 times the one given"),
    "ratings_lower": assuming("ratings_lower", 1, "one state lower"),
    "unrated": assuming("unrated", "Low", "left blank is Low"),
    "links": assuming("links", 0.5, "link"),
    "a calibration": Kind(options={"model": "calibrated.yaml"}, caution="calibrat"),
    "fitted tables": Kind(options={"tables": "fitted.yaml"}),
    "an exclusion": Kind(options={"tables": "excluded.yaml"}, caution="Zoltan"),
}
_EITHER_OR = [{"clean tests", "a failed test"}, {"fitted tables", "an exclusion"}, {"links", "a calibration"}]
PAIRS = [pair for pair in combinations(KINDS, 2) if set(pair) not in _EITHER_OR]


def prepare(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    bbn_sr.calibrate(folder / "portfolio.csv", draws=500, output=folder / "calibrated.yaml")
    bbn_sr.fit(folder / "answers.csv", output=folder / "fitted.yaml", **FIT)
    bbn_sr.fit(folder / "answers.csv", output=folder / "excluded.yaml", exclude="Zoltan", **FIT)
    bbn_sr.fit(folder / "other-answers.csv", output=folder / "other.yaml", **FIT)
    (folder / "plain.yaml").write_text("observations: {function_points: 4}\ngoal: 1e-3\n")
    (folder / "system.yaml").write_text("programs: {p: {evidence: plant.yaml}}\nchannels: {A: p}\nfails: A\n")


def _write(folder, pair):
    evidence, options = {"goal": 1e-3, "observations": {"function_points": 4, "test.vv.hazard_analysis": "High"}}, {}
    for kind in map(KINDS.get, pair):
        for key, value in kind.evidence.items():
            evidence[key] = evidence.get(key, {}) | value if isinstance(value, dict) else value
        options |= {name: folder / file for name, file in kind.options.items()}
    (folder / "plant.yaml").write_text(yaml.safe_dump(evidence), encoding="utf-8")
    return folder / "plant.yaml", options | {"engine": "numpy"}


# Each gives its result, the mean that must be that of `assess`, and the text of any file that it wrote.
def _stress(plant, options):
    result = bbn_sr.stress(plant, **options)
    return result, result.base.pfd.mean, []


def _advise(plant, options):
    result = bbn_sr.advise(plant, **options)
    return result, result.pfd.mean, []


def _diff(plant, options):
    result = bbn_sr.diff(plant.with_name("plain.yaml"), plant, **options)
    return result, result.new.pfd.mean, []


def _export(plant, options):
    outputs = [plant.with_name(name) for name in ("event.xml", "event.csv")]
    result, _ = (bbn_sr.export(plant, output=path, **options) for path in outputs)
    return result, result.pfd.mean, [path.read_text("utf-8-sig") for path in outputs]


def _system(plant, options):
    result = bbn_sr.system(plant.with_name("system.yaml"), output=(tree := plant.with_name("tree.xml")), **options)
    return result, result.pfd.mean, [tree.read_text("utf-8")]


def _sensitivity(plant, options):
    result = bbn_sr.sensitivity(plant.with_name("other-answers.csv"), plant, **FIT, **options)
    return result, result.base.pfd.mean, []


def _case(plant, options):
    result = bbn_sr.case(plant, output=(dossier := plant.with_name("dossier.zip")), **options)
    with zipfile.ZipFile(dossier) as archive:
        return result, result.assess.pfd.mean, [archive.read(name).decode() for name in ("report.html", "event.xml")]


def _query(plant, options):
    """It takes no assumptions, and must then say so. Its node is not the residual defects where some are unfixed."""
    options, node = dict(options), "installation.defects_remaining"
    result = bbn_sr.query(options.pop("model", "sdlc"), evidence=plant, node=node, **options)
    return result, result.nodes[node].mean, []


COMMANDS = {job.__name__[1:]: job for job in (_stress, _advise, _diff, _export, _system, _sensitivity, _case, _query)}
_MAY_REFUSE = {"query"}


def faults(folder, pair, command):
    """What is wrong with this command on this pair, in words."""
    plant, options = _write(folder, pair)
    try:
        result, mean, files = COMMANDS[command](plant, options)
    except bbn_sr.InputError as error:
        return [] if command in _MAY_REFUSE else [f"refused: {error}"]
    if command == "query" and any("takes no assumptions" in warning for warning in result.warnings):
        return []
    if command == "sensitivity":  # its base has the fits of its answers
        options["tables"] = [*filter(None, [options.get("tables")]), folder / "other.yaml"]
    assessed = bbn_sr.assess(plant, **options)
    expected = assessed.residual_defects if command == "query" else assessed.pfd
    tolerance = 2e-3 * expected.mean + 6 * expected.mc_error
    found = [] if math.isclose(mean, expected.mean, abs_tol=tolerance) else [f"gives {mean:g}, not {expected.mean:g}"]
    outputs = {
        "its text": " ".join([*describe(result).conclusion, *result.warnings]),
        "its JSON": json.dumps(result.to_dict()),
    }
    outputs |= {f"its file {number}": unescape(text) for number, text in enumerate(files, 1)}
    cautions = [KINDS[name].caution for name in pair]
    return found + [
        f'{where} lacks "{words}"' for words in cautions for where, text in outputs.items() if words not in text
    ]
