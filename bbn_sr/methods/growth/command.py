"""The command `bbn-sr growth`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _next_step(call: Call, result: Any) -> str:
    return "Next, to set this beside an assessment, name it under growth in a case file for: bbn-sr case"


COMMAND = Command(
    job=Job.OTHER_EVIDENCE,
    place=2,
    summary="Reliability growth in testing",
    example="park-2013",
    help="Reliability growth: the faults that remain, from the failures seen in testing.",
    flags=[
        Flag("data", "DATA", "Failure times or counts (CSV or XLSX), or the example park-2013."),
        Flag("--sheet", "NAME", "The sheet to read, in a workbook with several."),
        Flag("--dates", "COLUMN", "The column of dates in a tracker's export. Time is then in days."),
        Flag("--start", "DATE", "When testing began: a date, or a reading of the data's clock."),
        Flag("--end-time", "T", "When testing ended, if after the last row: a date, or in the data's unit."),
        flags.LEAVE_OUT,
        Flag("--target-rate", "RATE", "Give the test time needed to reach this many failures per unit time.", float),
        flags.switch("--bayes", "Fit the Bayesian models, which suit few failures."),
        Flag("--covariate", "COLUMN", "With --bayes: the column of test effort. By default test_cases."),
        Flag("--further-tests", "N", "With --bayes: predict this much more effort, in the covariate's unit.", float),
        Flag("--further-intervals", "N", "With --bayes: predict this many more intervals.", int),
        Flag("--prior-mean", "N", "With --bayes: the mean of a gamma prior on the initial faults.", float),
        Flag("--prior-sd", "N", "With --bayes: the prior's sd; alone, the scale of a half-normal prior.", float),
        Flag("--prior-lines", "N", "With --bayes: take the prior from lines of code, by Gaffney's formulas.", int),
        Flag("--prior-evidence", "EVIDENCE", "With --bayes: take the prior from an assessment of this project."),
        Flag("--prior-node", "NODE", "The count in that assessment. By default the residual defects."),
        flags.MODEL,
        flags.TABLES,
        *flags.solving(),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
