"""The command `bbn-sr score`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _next_step(call: Call, result: Any) -> str:
    return call.then("to pool the experts by these scores", "fit", *call["answers"], keep=("model",), weights="cooke")


COMMAND = Command(
    job=Job.STUDY_EXPERTS,
    place=1,
    summary="Score them on calibration questions",
    example="answers.csv",
    help="Score experts by Cooke's classical model.\n\n"
    "Gives each expert's calibration, information and weight, from questions whose true values are known.",
    flags=[
        Flag("answers", "ANSWERS", "An Excalibur .dtt file, or answers in which some have a true_value.", list[str]),
        flags.MODEL,
        Flag("--cutoff", "P", "The calibration under which an expert gets no weight.", float, default=0.0),
        Flag("--overshoot", "K", "How far a question's range extends beyond its numbers.", float, default=0.1),
        Flag("--power", "R", "Scales the number of questions in the calibration score.", float, default=1.0),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
