"""The command `bbn-sr export`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _next_step(call: Call, result: Any) -> str:
    return "Next, refer to the event in the fault tree. For channels and votes, see: bbn-sr system --help"


COMMAND = Command(
    job=Job.HAND_OVER,
    place=1,
    summary="A basic event for the PRA",
    example="idips-rps -o event.xml",
    help="Write a project's result, or an ORCAS case's failure modes, as basic events for a PRA.",
    flags=[
        flags.EVIDENCE,
        flags.output("FILE.xml|FILE.csv", "Open-PSA (.xml), or a neutral table (.csv).", flags.REQUIRED),
        Flag("--event", "NAME", "The name by which the fault tree refers to the event.", default="SoftwareFailure"),
        Flag("--mission-time", "HOURS", "For a failure rate. By default half the surveillance period.", float),
        flags.A_FROM,
        flags.A_TABLES,
        flags.ASSUME,
        flags.MODEL,
        flags.TABLES,
        *flags.solving(),
        *flags.ON_SCREEN,
    ],
    next_step=_next_step,
)
