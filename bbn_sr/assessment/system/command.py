"""The command `bbn-sr system`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import OF_MODEL, Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag
from bbn_sr.core.limits import DEFAULT_TOP_GATE


def _next_step(call: Call, result: Any) -> str:
    if call["output"]:
        return f"Next, solve it with its uncertainty: scram --probability true --uncertainty true {call['output']}"
    return call.then("for a fault tree", "system", call["file"], keep=(*OF_MODEL, "assume"), output="tree.xml")


COMMAND = Command(
    job=Job.HAND_OVER,
    place=2,
    summary="From programs to a protection function",
    example="trip-system",
    help="The PFD of a protection function, from its programs, channels and votes.",
    flags=[
        Flag("file", "FILE", "Programs, channels and logic in YAML, or a shipped example."),
        flags.GOAL,
        flags.output("FILE.xml", "Also write an Open-PSA fault tree."),
        Flag("--event", "NAME", "The name of the fault tree's top gate.", default=DEFAULT_TOP_GATE),
        flags.ASSUME,
        flags.MODEL,
        flags.TABLES,
        *flags.solving(),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
