"""The command `bbn-sr orcas`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _next_step(call: Call, result: Any) -> str:
    return "Next, to set this beside an assessment, name it under orcas in a case file for: bbn-sr case"


COMMAND = Command(
    job=Job.OTHER_EVIDENCE,
    place=3,
    summary="Failure modes from classified defects",
    example="orcas-case-study",
    help="Failure modes from classified defects and test effort.",
    flags=[
        Flag("file", "FILE", "A case in YAML, a table of defects (CSV or XLSX), or a shipped example."),
        Flag("--effort", "N", "The number of tests, or of hours."),
        Flag("--unit", "test|demand|hour", "The unit of the effort. By default test."),
        Flag("--modes", "A,B,C,D", "The failure modes that apply. By default all."),
        Flag("--growth", "MODEL", "Take a class's rate from this model where it is stable."),
        flags.LEAVE_OUT,
        Flag("--draws", "N", "Monte Carlo draws for the uncertainty. By default 100,000.", int),
        flags.SEED,
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
