"""The command `bbn-sr convert`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _next_step(call: Call, result: Any) -> str:
    return f"Next, open {call['output']} in the other program."


COMMAND = Command(
    job=Job.FILES,
    place=2,
    summary="A network in another format",
    example="sdlc model.bug --evidence idips-rps",
    help="Write a network in another format: YAML, BIF, Hugin NET, GeNIe XDSL, XMLBIF, BUGS or Graphviz DOT.",
    flags=[
        Flag("network", "IN", flags.NETWORK.help),
        Flag("output", "OUT", "The file to write: .yaml, .bif, .net, .xdsl, .xmlbif, .bug or .dot."),
        Flag("--evidence", "FILE", "Evidence for a BUGS model, or to shade in a DOT graph."),
        flags.OBSERVE,
        flags.TABLES,
        *flags.ON_SCREEN,
    ],
    next_step=_next_step,
)
