"""The command `bbn-sr diff`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import OF_PROJECT, Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag
from bbn_sr.core.limits import QUICK_ENGINE


def _next_step(call: Call, result: Any) -> str:
    return call.then("to see what the new result rests on", "stress", call["new"], keep=OF_PROJECT)


COMMAND = Command(
    job=Job.HAND_OVER,
    place=3,
    summary="What changed between two revisions",
    example="typical idips-rps",
    help="What changed between two revisions of the evidence, ranked by its effect on the result.",
    flags=[
        Flag("old", "OLD", "The earlier revision of the evidence."),
        Flag("new", "NEW", "The later revision."),
        flags.GOAL,
        flags.CONFIDENCE,
        flags.ASSUME,
        flags.MODEL,
        flags.TABLES,
        Flag("--old-tables", "FILE", "For OLD, in place of --tables; or none. Repeatable.", list[str]),
        *flags.solving(QUICK_ENGINE),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
