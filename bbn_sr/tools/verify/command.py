"""The command `bbn-sr verify`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job


def _run(call: Call) -> None:
    result = call.result()
    call.show(result)
    if not result.passed:
        raise SystemExit(1)


def _next_step(call: Call, result: Any) -> str:
    return "Next, for a project of your own: bbn-sr template evidence plant.xlsx"


COMMAND = Command(
    job=Job.FILES,
    place=5,
    summary="Recompute the papers' figures",
    example="",
    help="Recompute the figures of the source papers. The exit status is 1 on a mismatch.",
    flags=[
        flags.MODEL,
        flags.TABLES,
        *flags.solving(draws="Monte Carlo draws. By default 2,000,000."),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
    run=_run,
)
