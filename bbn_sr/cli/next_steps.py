"""The natural next step after each command, with the user's own files and options in it."""

from collections.abc import Mapping
from typing import Any

from bbn_sr.core.results import Result
from bbn_sr.files.provenance import command_line

_OF_MODEL = ("model", "tables")
_OF_PROJECT = (*_OF_MODEL, "goal", "confidence", "assume")
_COMMAND_OF_KIND = {
    "evidence": "assess",
    "answers": "fit",
    "reference data": "update",
    "portfolio": "calibrate",
    "ORCAS": "orcas",
    "system": "system",
    "failure data": "growth",
}


def next_step(command: str, given: Mapping[str, Any], result: Result) -> str:
    """A sentence that ends in a command. `given` has this command's arguments by name."""

    def then(why: str, *words: Any, keep: tuple[str, ...] = (), **options: Any) -> str:
        return f"Next, {why}: {command_line(words, {name: given.get(name) for name in keep} | options)}"

    evidence, output = given.get("evidence"), given.get("output")
    laid = [*(given.get("tables") or ()), output]
    match command:
        case "template":
            return then(
                "when it is filled in", getattr(result, "next_command", "check").split()[0], output, keep=("model",)
            )
        case "assess" if isinstance(evidence, list) and len(evidence) > 1:
            return then("for one project in full", "assess", evidence[0], keep=_OF_PROJECT)
        case "assess" if not getattr(result, "plan", None):
            return then("for a test plan", "assess", *evidence or (), keep=_OF_PROJECT, goal="1e-4")
        case "assess":
            return then("to see what this rests on", "stress", *evidence or (), keep=_OF_PROJECT)
        case "stress":
            return then("to hand it to a reviewer", "case", evidence, keep=_OF_PROJECT, output="dossier.zip")
        case "advise":
            return then("once the work is done and rated again", _main(result), evidence, keep=_OF_MODEL)
        case "diff":
            return then("to see what the new result rests on", "stress", given["new"], keep=_OF_PROJECT)
        case "case":
            return then("to check it as a reviewer will", "reproduce", output)
        case "reproduce" if getattr(result, "reproduced", False):
            return "Next, read report.html in the dossier."
        case "reproduce":
            return "Next, ask its authors for the dossier as bbn-sr case wrote it."
        case "export":
            return "Next, refer to the event in the fault tree. For channels and votes, see: bbn-sr system --help"
        case "system" if output:
            return f"Next, solve it with its uncertainty: scram --probability true --uncertainty true {output}"
        case "system":
            return then("for a fault tree", "system", given["file"], keep=_OF_MODEL, output="tree.xml")
        case "calibrate" if getattr(result, "output", None):
            return then("to use it", "assess", "EVIDENCE", model=output)
        case "update" if output and given.get("cases"):
            return then("to use these tables", "query", given.get("model") or "NETWORK", tables=laid)
        case "fit" | "update" | "fault-size" if output:
            return then("to use these tables", "assess", "EVIDENCE", keep=("model",), tables=laid)
        case "fit" | "update" | "fault-size" | "calibrate":
            return "Next, to keep the result, give the same command with: --output FILE.yaml"
        case "score":
            return then(
                "to pool the experts by these scores", "fit", *given["answers"], keep=("model",), weights="cooke"
            )
        case "sensitivity":
            return "Next, to ask the panel again, write each expert's feedback: bbn-sr fit ANSWERS --feedback FOLDER"
        case "vvqm":
            return then("for what to improve", "advise", evidence, keep=_OF_MODEL)
        case "growth" | "orcas":
            return f"Next, to set this beside an assessment, name it under {command} in a case file for: bbn-sr case"
        case "demands":
            return then(
                "to take credit for how the software was built", "assess", "EVIDENCE", keep=("goal", "confidence")
            )
        case "query" if not given.get("influence"):
            return "Next, for what to observe, give the same command with: --influence NODE"
        case "query":
            return "Next, add what you observe: --observe NODE=STATE"
        case "check" if command_of := _COMMAND_OF_KIND.get(getattr(result, "kind", "")):
            return then("to use it", command_of, getattr(result, "file", ""), keep=("model",))
        case "convert":
            return f"Next, open {output} in the other program."
        case "models":
            return "Next, try one: bbn-sr assess idips-rps --goal 1e-4"
        case "verify":
            return "Next, for a project of your own: bbn-sr template evidence plant.xlsx"
    return "Next, give the file to its command: bbn-sr --help"


def _main(result: Result) -> str:
    return "assess" if getattr(result, "pfd", None) else "vvqm"
