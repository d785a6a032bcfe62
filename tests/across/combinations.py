"""Every pair of kinds of evidence and choice, through every command that takes evidence. All inputs are invented.

A command must agree with `assess` or refuse with a reason, and each of its outputs must carry every caution.
If it says that it does not use an item, such as the assumptions, it must agree with `assess` without that.
The tests try a sample; `python -m benchmarks combinations` tries all.
"""

import json
import math
import zipfile
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from html import unescape
from itertools import combinations

import yaml

import bbn_sr
from bbn_sr.assessment.export.writer import event_bytes
from bbn_sr.report.describe import describe
from bbn_sr.web.app import create_app
from bbn_sr.web.requests import Bench

RATING, QUESTION = "design.vv.hazard_analysis", "installation.defect_density/Medium"
FILES = {
    "log.csv": "Id,Phase,Resolution\n1,Code,Fixed\n2,Code,Fixed\n3,Code,Duplicate\n",
    "earlier.yaml": "observations: {function_points: 2}\ntests: {demands: 500, failures: 0}\n",
    "one-project.csv": "project,evidence,installation.defects_found\nPlant,plant.yaml,1\n",
    "experience.csv": "system,demands,failures\nA,2000,0\nB,5000,1\n",
    "failures.csv": "time,failures\n1,3\n2,1\n3,1\n4,0\n",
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
    "a log": Kind(
        {"anomalies": LOG | {"leave_out": {"Resolution": ["Duplicate"]}}}, caution="With every row that has a phase"
    ),
    "clean tests": Kind({"tests": {"demands": 900, "failures": 0}}),
    "a failed test": Kind({"tests": {"demands": 900, "failures": 1}}),
    "a size range": Kind({"observations": {"function_points": {"uniform": {"low": 3, "high": 5}}}}),
    "assessors": Kind({"assessors": {"Team": {RATING: "High"}, "Audit": {RATING: "Low"}}}),
    "unfixed defects": Kind({"unfixed_defects": 1}),
    "service": Kind({"service": {"demands": 80, "failures": 0}}, caution="80 demands in service"),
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
    "links": assuming("links", 0.5, "varies by 50%"),
    "a calibration": Kind(options={"model": "calibrated.yaml"}, caution="Uncalibrated, "),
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


def _inputs(kinds):
    """The evidence, and the names of the files that go with it, by option."""
    evidence, files = {"goal": 1e-3, "observations": {"function_points": 4, "test.vv.hazard_analysis": "High"}}, {}
    for kind in map(KINDS.get, kinds):
        for key, value in kind.evidence.items():
            evidence[key] = evidence.get(key, {}) | value if isinstance(value, dict) else value
        files |= kind.options
    return evidence, files


@lru_cache(maxsize=32)
def _assessed(folder, evidence, model, tables):
    """Most commands on a pair are held to the same assessment. `evidence` is the text of its YAML."""
    (plant := folder / "assessed.yaml").write_text(evidence, encoding="utf-8")
    return bbn_sr.assess(plant, model=model, tables=tables, engine="numpy")


def _outputs(result, *files):
    """Each text in which the cautions must be."""
    text = " ".join([*describe(result).conclusion, *result.warnings])
    outputs = {"its text": text, "its JSON": json.dumps(result.to_dict())}
    return outputs | {path.name: unescape(path.read_text("utf-8-sig")) for path in files}


# Each gives the mean that it shares with `assess`, or None, and its outputs. It may change `plant` and `options`.
def _assess(plant, options):
    tables = tuple(filter(None, [options.get("tables")]))
    return None, _outputs(_assessed(plant.parent, plant.read_text("utf-8"), options.get("model"), tables))


def _assess_many(plant, options):
    result = bbn_sr.assess_many([plant, plant.with_name("plain.yaml")], **options)
    return result.assessments[0].pfd.mean, _outputs(result)


def _stress(plant, options):
    result = bbn_sr.stress(plant, **options)
    return result.base.pfd.mean, _outputs(result)


def _advise(plant, options):
    result = bbn_sr.advise(plant, **options)
    return result.pfd.mean, _outputs(result)


def _diff(plant, options):
    result = bbn_sr.diff(plant.with_name("plain.yaml"), plant, **options)
    return result.new.pfd.mean, _outputs(result)


def _diff_from(plant, options):
    result = bbn_sr.diff(plant, plant.with_name("plain.yaml"), **options)
    return result.old.pfd.mean, _outputs(result)


def _export(plant, options):
    result = bbn_sr.export(plant, output=(event := plant.with_name("event.xml")), **options)
    return result.pfd.mean, _outputs(result, event) | {"event.csv": event_bytes(result, ".csv").decode("utf-8-sig")}


def _system(plant, options):
    result = bbn_sr.system(plant.with_name("system.yaml"), output=(tree := plant.with_name("tree.xml")), **options)
    return result.pfd.mean, _outputs(result, tree)


def _sensitivity(plant, options):
    result = bbn_sr.sensitivity(plant.with_name("other-answers.csv"), plant, **FIT, **options)
    return result.base.pfd.mean, _outputs(result)


def _case(plant, options):
    result = bbn_sr.case(plant, output=(dossier := plant.with_name("dossier.zip")), **options)
    with zipfile.ZipFile(dossier) as archive:
        files = {name: unescape(archive.read(name).decode()) for name in ("report.html", "event.xml")}
    return result.assess.pfd.mean, _outputs(result) | files


def _query(plant, options):
    node = "installation.defects_remaining"
    result = bbn_sr.query(options.pop("model", "sdlc"), evidence=plant, node=node, **options)
    return result.nodes[node].mean, _outputs(result)


def _convert(plant, options):
    model = plant.with_name("model.bug")
    result = bbn_sr.convert(options.get("model", "sdlc"), model, evidence=plant, tables=options.get("tables"))
    comments = " ".join(model.read_text("utf-8").replace("#", " ").split())  # which are wrapped
    return None, _outputs(result) | {model.name: comments}


def _check(plant, options):
    return None, _outputs(bbn_sr.check(plant, model=options.get("model"), tables=options.get("tables")))


def _fault_size(plant, options):
    tables = plant.with_name("fault-size.yaml")
    result = bbn_sr.fault_size(plant.with_name("experience.csv"), typical=plant, output=tables, **options)
    return result.typical_defects.mean, _outputs(result) | {tables.name: str(yaml.safe_load(tables.read_bytes()))}


def _growth(plant, options):
    result = bbn_sr.growth(plant.with_name("failures.csv"), bayes=True, prior_evidence=plant, **options)
    return result.prior.initial.mean, _outputs(result)


def _naming_its_model(plant, options):
    """For a command that has no option for this evidence's model."""
    if "model" in options:
        plant.write_text(f"model: {options['model'].name}\n{plant.read_text('utf-8')}", encoding="utf-8")
    return plant


def _source_of_a(plant, options):
    return {"a_from": _naming_its_model(plant, options), "a_tables": options.get("tables"), "engine": "numpy"}


def _vvqm(plant, options):
    result = bbn_sr.vvqm("vvqm-example", **_source_of_a(plant, options))
    return result.a.mean, _outputs(result)


def _export_rate(plant, options):
    event = plant.with_name("rate.xml")
    return None, _outputs(bbn_sr.export("vvqm-example", output=event, **_source_of_a(plant, options)), event)


def _template(plant, options):
    """The form itself goes to the experts, who are told nothing of the project."""
    (form := plant.with_name("questions.csv")).unlink(missing_ok=True)
    return None, _outputs(bbn_sr.template("answers", form, top=3, for_=plant, **options))


def _calibrate(plant, options):
    """It always draws, so it gives its mean with the error."""
    result = bbn_sr.calibrate(plant.with_name("one-project.csv"), **options)
    return result.rows[0].before, _outputs(result)


def _workbench(plant, options):
    """The files are opened as the page opens them, with no socket."""
    # The model that evidence names is its own. Only --model holds for earlier parts too.
    has_parts = "builds_on" in plant.read_text("utf-8")
    client = create_app(8733, Bench(options.get("model") if has_parts else None)).test_client()

    def ask(action, body):
        answer = client.post(f"/api/{action}", json=body, base_url="http://127.0.0.1:8733").json
        if "problems" in answer:
            raise bbn_sr.InputError(str(answer["problems"]))
        return answer

    text = (plant if has_parts else _naming_its_model(plant, options)).read_text("utf-8")
    named = [plant.with_name(name) for name in ("log.csv", "earlier.yaml", "calibrated.yaml") if name in text]
    paths = filter(None, [plant, *named, options.get("tables")])
    files = [{"name": path.name, "data": b64encode(path.read_bytes()).decode()} for path in paths]
    shown = ask("result", ask("open", {"work": {}, "files": files})["work"])
    return shown["pfd"]["mean"], {"the page": " ".join([*shown["conclusion"], *shown["cautions"], *shown["warnings"]])}


@dataclass(frozen=True)
class Command:
    """Its `job` gives the mean of this `figure` or node of `assess`. It may refuse only the kinds that it `refuses`.

    `cautions` has the words for a kind whose own are not for this command.
    """

    job: Callable
    figure: str = "pfd"
    refuses: tuple = ()
    cautions: dict = field(default_factory=dict)


_PARTS, _NO_NODES = "an earlier part", ("assessors", "unfixed defects", "service")
COMMANDS = {
    "stress": Command(_stress),
    "advise": Command(_advise),
    "diff": Command(_diff),
    "export": Command(_export),
    "system": Command(_system),
    "sensitivity": Command(_sensitivity),
    "case": Command(_case),
    "query": Command(_query, "residual_defects", (_PARTS, *_NO_NODES, "clean tests", "a failed test")),
    "assess": Command(_assess),
    "assess, with several files": Command(_assess_many),
    "diff, as the old revision": Command(_diff_from),
    "convert": Command(_convert, refuses=(_PARTS, *_NO_NODES)),
    "check": Command(_check),
    "fault-size": Command(_fault_size, "residual_defects", (_PARTS,)),
    "growth --prior-evidence": Command(_growth, "residual_defects", (_PARTS,)),
    "vvqm --a-from": Command(_vvqm, "residual_defects", (_PARTS,)),
    "export --a-from": Command(_export_rate, refuses=(_PARTS,)),
    "template --for": Command(_template, refuses=(_PARTS, "assessors")),
    # It scores the model that it is given, and has no PFD to put an uncalibrated one beside.
    "calibrate": Command(
        _calibrate, "installation.defects_found", (_PARTS, "assessors"), {"a calibration": "About the calibration"}
    ),
    "serve": Command(_workbench),
}
# With these words a command says that it does not use a key of the evidence. It is then held to `assess` without it.
_NOT_USED = {
    "assume": "takes no assumptions",
    "tests": "The tests of Plant are not used",
    "unfixed_defects": "are used, and not unfixed_defects",
    "service": "service.demands.",
}


def faults(folder, kinds, name):
    """What is wrong with the command of this name on these kinds together, in words."""
    command, (evidence, files) = COMMANDS[name], _inputs(kinds)
    (plant := folder / "plant.yaml").write_text(yaml.safe_dump(evidence), encoding="utf-8")
    paths = {option: folder / file for option, file in files.items()}
    try:
        mean, outputs = command.job(plant, paths | {"engine": "numpy"})
    except bbn_sr.InputError as error:
        return [] if set(kinds) & set(command.refuses) else [f"refused: {error}"]

    unused = {key for key, words in _NOT_USED.items() if all(words in text for text in outputs.values())}
    in_use = [kind for kind in kinds if not unused & KINDS[kind].evidence.keys()]
    cautions = [command.cautions.get(kind, KINDS[kind].caution) for kind in in_use]
    found = [f'{where} lacks "{words}"' for words in cautions for where, text in outputs.items() if words not in text]
    if mean is None:
        return found

    tables = [paths["tables"]] if "tables" in paths else []
    if name == "sensitivity":  # its base has the fits of its answers
        tables.append(folder / "other.yaml")
    used = yaml.safe_dump({key: value for key, value in evidence.items() if key not in unused})
    assessed = _assessed(folder, used, paths.get("model"), tuple(tables))
    expected = getattr(assessed, command.figure, None) or assessed.nodes[command.figure]
    mean, error = (mean.mean, mean.mc_error) if isinstance(mean, bbn_sr.Quantity) else (mean, 0.0)
    if not math.isclose(mean, expected.mean, abs_tol=2e-3 * expected.mean + 6 * math.hypot(error, expected.mc_error)):
        found.append(f"gives {mean:g}, not {expected.mean:g}")
    return found
