"""The command `bbn-sr sensitivity`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag
from bbn_sr.core.limits import QUICK_ENGINE


def _next_step(call: Call, result: Any) -> str:
    return "Next, to ask the panel again, write each expert's feedback: bbn-sr fit ANSWERS --feedback FOLDER"


COMMAND = Command(
    job=Job.STUDY_EXPERTS,
    place=2,
    summary="How far a result rests on each",
    example="synthetic-round idips-rps",
    help="How far a result rests on outlying answers, and on each expert.\n\n"
    "Refits the tables without them, updates again, and assesses the project again. With a goal, says "
    "whether the verdict holds in every case, and finds the smallest group of experts without whom it changes.",
    flags=[
        Flag("answers", "ANSWERS", "Experts' answers (CSV, XLSX or YAML), or a shipped example.", list[str]),
        flags.EVIDENCE,
        Flag("--reference", "FILE", "Reference data with which to update each refit."),
        flags.GOAL,
        flags.CONFIDENCE,
        flags.ASSUME,
        Flag("--exclude", "EXPERT", "One more case, without all the experts so named. Repeatable.", list[str]),
        Flag("--reason", "TEXT", "Why they would be left out, for the report."),
        Flag("--drop", "N", "Outlying answers to drop from each question.", int, default=2),
        Flag("--family", "NAME", "As in fit: best (by AIC), conjugate, or a family's name.", default="best"),
        Flag("--expert-shape", "normal|conjugate", "As in fit: each expert's curve.", default="normal"),
        Flag("--weights", "WEIGHTS", "As in fit: equal, cooke, optimised, pairs or a table.", default="equal"),
        flags.MODEL,
        Flag("--tables", "FILE", "A tables file for the questions that nobody answered. Repeatable.", list[str]),
        *flags.solving(QUICK_ENGINE, draws=flags.SHARED_DRAWS),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=_next_step,
)
