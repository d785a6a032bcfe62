"""The command `bbn-sr stress`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import OF_PROJECT, Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.core.limits import QUICK_ENGINE


def _next_step(call: Call, result: Any) -> str:
    return call.then("to hand it to a reviewer", "case", call["evidence"], keep=OF_PROJECT, output="dossier.zip")


COMMAND = Command(
    job=Job.ASSESS,
    place=4,
    summary="What the result rests on",
    example="idips-rps --goal 1e-4",
    help="What a result rests on: under each challenge to the model, and without each piece of evidence.",
    flags=[
        flags.EVIDENCE,
        flags.GOAL,
        flags.CONFIDENCE,
        flags.ASSUME,
        flags.MODEL,
        flags.TABLES,
        *flags.solving(QUICK_ENGINE),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
