"""The command `bbn-sr query`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _next_step(call: Call, result: Any) -> str:
    if call["influence"]:
        return "Next, add what you observe: --observe NODE=STATE"
    return "Next, for what to observe, give the same command with: --influence NODE"


COMMAND = Command(
    job=Job.FILES,
    place=1,
    summary="Posteriors of any network",
    example="sdlc --observe function_points=50",
    help="Posteriors of any network's nodes, with intervals where its tables are uncertain.",
    flags=[
        flags.NETWORK,
        flags.OBSERVE,
        Flag("--node", "NODE", "A node or group whose posterior is wanted. Repeatable; by default all.", list[str]),
        Flag("--evidence", "FILE", "Observations from an evidence file or shipped example."),
        flags.switch("--explain", "The most probable combination of states: of all nodes, or of those of --node."),
        Flag("--influence", "NODE", "Rank the other nodes by what they would tell about NODE."),
        flags.TABLES,
        *flags.solving(draws="Draws. By default 100,000 of quantities and counts, 10,000 of the tables."),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
