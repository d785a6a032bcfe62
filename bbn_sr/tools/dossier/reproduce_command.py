"""The command `bbn-sr reproduce`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call, working
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _run(call: Call) -> None:
    with working() as progress:
        result = call.result(progress=progress)
    call.show(result)
    if not result.reproduced:
        raise SystemExit(1)


def _next_step(call: Call, result: Any) -> str:
    if result.reproduced:
        return "Next, read report.html in the dossier."
    return "Next, ask its authors for the dossier as bbn-sr case wrote it."


COMMAND = Command(
    job=Job.HAND_OVER,
    place=5,
    summary="Compute a dossier again",
    example="dossier.zip",
    help="Compute a dossier again from itself alone. The exit status is 1 if anything differs.",
    flags=[Flag("file", "FILE.zip", "A dossier that bbn-sr case wrote."), *flags.ON_SCREEN_OR_IN_FILES],
    next_step=_next_step,
    run=_run,
)
