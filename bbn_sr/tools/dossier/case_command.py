"""The command `bbn-sr case`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call, working
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag
from bbn_sr.core.limits import QUICK_ENGINE


def _run(call: Call) -> None:
    with working() as progress:
        result = call.result(progress=progress)
    call.show(result)


def _next_step(call: Call, result: Any) -> str:
    return call.then("to check it as a reviewer will", "reproduce", call["output"])


COMMAND = Command(
    job=Job.HAND_OVER,
    place=4,
    summary="One dossier for a reviewer",
    example="idips-rps --goal 1e-4 -o dossier.zip",
    help="One dossier for a reviewer: a report with one verdict, the results, PRA files and every input.",
    flags=[
        Flag("file", "FILE", "A case file, or a project's evidence alone."),
        flags.output("FILE.zip", "The dossier.", flags.REQUIRED),
        flags.GOAL,
        flags.CONFIDENCE,
        flags.ASSUME,
        flags.MODEL,
        flags.TABLES,
        *flags.solving(QUICK_ENGINE),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
    run=_run,
)
