"""The command `bbn-sr assess`."""

from itertools import count
from typing import Any

import bbn_sr
from bbn_sr.cli import flags
from bbn_sr.cli.call import OF_PROJECT, Call, progress_bar
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag
from bbn_sr.core.errors import InputError


def _run(call: Call) -> None:
    arguments = call.arguments
    sources = arguments.pop("evidence")
    if len(sources) == 1:
        call.show(call.result(evidence=sources[0]))
        return
    with progress_bar("Assessing") as update:
        done = count(1)
        comparison = bbn_sr.assess_many(sources, **arguments, progress=lambda: update(next(done), len(sources)))
    if comparison.assessments:
        call.show(comparison, json_key="assessments")
    elif call["json"]:
        print("[]")
    if comparison.problems:
        raise InputError(comparison.problems)


def _next_step(call: Call, result: Any) -> str:
    first, *others = call["evidence"]
    if others:
        return call.then("for one project in full", "assess", first, keep=OF_PROJECT)
    if not result.plan:
        return call.then("for a test plan", "assess", first, keep=OF_PROJECT, goal="1e-4")
    return call.then("to see what this rests on", "stress", first, keep=OF_PROJECT)


COMMAND = Command(
    job=Job.ASSESS,
    place=3,
    summary="Residual defects, the PFD and a test plan",
    example="idips-rps --goal 1e-4",
    help="Residual defects and the probability of failure on demand (PFD) of one project, or of several.",
    flags=[
        Flag("evidence", "EVIDENCE", "Each project's evidence (YAML, CSV or XLSX), or a shipped example.", list[str]),
        flags.GOAL,
        flags.CONFIDENCE,
        flags.ASSUME,
        flags.MODEL,
        flags.TABLES,
        *flags.solving(),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
    run=_run,
)
