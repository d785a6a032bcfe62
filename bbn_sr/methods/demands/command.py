"""The command `bbn-sr demands`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _next_step(call: Call, result: Any) -> str:
    return call.then("to take credit for how the software was built", "assess", "EVIDENCE", keep=("goal", "confidence"))


COMMAND = Command(
    job=Job.OTHER_EVIDENCE,
    place=1,
    summary="What tests alone can show",
    example="--goal 1e-4",
    help="Tests needed for a goal, and the PFD after tests.\n\n"
    "Only independent demands count, drawn from the operational profile and run on the final software.",
    flags=[
        flags.GOAL,
        flags.CONFIDENCE,
        Flag("--demands", "N", "The test demands run so far."),
        Flag("--failures", "X", "The failures among them. By default 0."),
        Flag("--prior", "uniform|jeffreys|A,B", "The Beta prior of the PFD.", default="uniform"),
        *flags.ON_SCREEN,
    ],
    next_step=_next_step,
)
