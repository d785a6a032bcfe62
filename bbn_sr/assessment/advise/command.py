"""The command `bbn-sr advise`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import OF_MODEL, Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.core.limits import QUICK_ENGINE


def _next_step(call: Call, result: Any) -> str:
    command = "assess" if result.pfd else "vvqm"
    return call.then("once the work is done and rated again", command, call["evidence"], keep=OF_MODEL)


COMMAND = Command(
    job=Job.ASSESS,
    place=5,
    summary="What to improve, and what to rate next",
    example="idips-rps",
    help="What to improve, and what to rate next.\n\n"
    "Ranks single changes, and the smallest sets of ratings that lift an activity, "
    "by their effect on residual defects.",
    flags=[
        flags.EVIDENCE,
        flags.ASSUME,
        flags.MODEL,
        flags.TABLES,
        *flags.solving(QUICK_ENGINE, draws=flags.SHARED_DRAWS),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
