"""The command `bbn-sr update`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import KEEP_THE_RESULT, Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _next_step(call: Call, result: Any) -> str:
    """The file that was written holds the entries of --tables too, so it is used alone."""
    if not call["output"]:
        return KEEP_THE_RESULT
    if call["cases"]:
        return call.then("to use these tables", "query", call["model"] or "NETWORK", tables=[call["output"]])
    return call.then("to use these tables", "assess", "EVIDENCE", keep=("model",), tables=[call["output"]])


COMMAND = Command(
    job=Job.ELICIT,
    place=2,
    summary="Update the tables with data",
    example="illustrative-reference --tables fitted.yaml",
    help="Update the tables with handbook data and anomaly reports, or with a table of cases.",
    flags=[
        Flag("reference", "REFERENCE", "Handbook data and anomaly reports (YAML, CSV or XLSX), or a shipped example."),
        flags.output("FILE.yaml", "The tables file to write. It includes those of --tables."),
        flags.switch("--cases", "REFERENCE is a table of cases, a column for each node. Updates discrete tables."),
        Flag("--prior-weight", "W", "With --cases: how many cases each row of the tables is worth.", float),
        flags.MODEL,
        flags.TABLES,
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
