"""The command `bbn-sr calibrate`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import KEEP_THE_RESULT, Call, progress_bar
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag
from bbn_sr.core.limits import QUICK_ENGINE


def _run(call: Call) -> None:
    with progress_bar("Calibrating") as update:
        result = call.result(progress=update)
    call.show(result)


def _next_step(call: Call, result: Any) -> str:
    return call.then("to use it", "assess", "EVIDENCE", model=call["output"]) if result.output else KEEP_THE_RESULT


COMMAND = Command(
    job=Job.ASSESS,
    place=6,
    summary="Test the model on finished projects",
    example="synthetic-portfolio",
    help="Score the model on finished projects, and fit it to them.\n\n"
    "Learns one factor on the defect densities, and scores again on projects that the fit did not see.",
    flags=[
        Flag("portfolio", "PORTFOLIO", "A row for each project (CSV, XLSX or YAML), or a shipped example."),
        Flag("--predict", "COLUMN", "The count, or sum of counts, to score. By default the last."),
        flags.output("FILE.yaml", "Write the calibrated network, for --model."),
        flags.MODEL,
        flags.TABLES,
        *flags.solving(QUICK_ENGINE, draws="For each project. By default 10,000, or more if too few fit."),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
    run=_run,
)
