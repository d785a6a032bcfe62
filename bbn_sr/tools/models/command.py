"""The command `bbn-sr models`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job


def _next_step(call: Call, result: Any) -> str:
    return "Next, try one: bbn-sr assess idips-rps --goal 1e-4"


COMMAND = Command(
    job=Job.FILES,
    place=4,
    summary="The shipped models and examples",
    example="",
    help="List the shipped models and examples.",
    flags=[*flags.ON_SCREEN],
    next_step=_next_step,
)
