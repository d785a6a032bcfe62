"""The command `bbn-sr check`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag
from bbn_sr.files.kinds import COMMAND_OF_KIND


def _next_step(call: Call, result: Any) -> str:
    if result.kind in COMMAND_OF_KIND:
        return call.then("to use it", COMMAND_OF_KIND[result.kind], result.file, keep=("model",))
    return "Next, give the file to its command: bbn-sr --help"


COMMAND = Command(
    job=Job.FILES,
    place=3,
    summary="List all that is wrong with a file",
    example="idips-rps",
    help="Validate a network, tables, evidence or any other input file, and list all its errors.",
    flags=[
        Flag("file", "FILE", "Any input file. What kind it is follows from its content."),
        flags.MODEL,
        flags.TABLES,
        *flags.ON_SCREEN,
    ],
    next_step=_next_step,
)
