"""The command `bbn-sr vvqm`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import OF_MODEL, Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _next_step(call: Call, result: Any) -> str:
    return call.then("for what to improve", "advise", call["evidence"], keep=OF_MODEL)


COMMAND = Command(
    job=Job.OTHER_EVIDENCE,
    place=4,
    summary="A failure rate from V&V checklists",
    example="vvqm-example",
    help="A failure rate from V&V checklists and a growth model, and its region against a goal.",
    flags=[
        flags.EVIDENCE,
        Flag("--test-time", "HOURS", "The test time, in place of the evidence's.", float),
        Flag("--goal", "U", "The unavailability goal. By default the evidence's, or 1e-4.", float),
        Flag("--period", "HOURS", "Between surveillance tests. By default the evidence's, or 720.", float),
        Flag("--border", "X", "Adjacent ends at X times the goal. By default the evidence's, or 10.", float),
        flags.A_FROM,
        flags.A_TABLES,
        flags.MODEL,
        flags.TABLES,
        *flags.solving(),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
