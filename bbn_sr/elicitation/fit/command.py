"""The command `bbn-sr fit`."""

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call, use_the_tables
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag


def _run(call: Call) -> None:
    call.show(call.result(), details=bool(call["show"]))  # --show asks for tables by name


COMMAND = Command(
    job=Job.ELICIT,
    place=1,
    summary="Tables from the experts' answers",
    example="synthetic-round -o fitted.yaml",
    help="Fit tables to experts' answers.\n\n"
    "Pools the answers to each question, fits seven families, and takes the best admissible one.",
    flags=[
        Flag("answers", "ANSWERS", "Answers (CSV, XLSX, YAML or Excalibur .dtt), or a shipped example.", list[str]),
        flags.output("FILE.yaml", "Write the tables, for assess --tables."),
        flags.MODEL,
        Flag(
            "--family",
            "NAME",
            "best (by AIC), conjugate, beta, gamma, logistic, lognormal, normal, pareto or weibull.",
            default="best",
        ),
        Flag(
            "--expert-shape",
            "normal|conjugate",
            "Each expert's curve. normal is the paper's; conjugate suits skewed answers.",
            default="normal",
        ),
        Flag(
            "--weights",
            "WEIGHTS",
            "equal, cooke, optimised, pairs such as E1=2,E2=1, or a table with the columns expert and weight.",
            default="equal",
        ),
        Flag(
            "--exclude", "EXPERT", "Leave an expert out. Every result from the tables says so. Repeatable.", list[str]
        ),
        Flag("--reason", "TEXT", "Why they are left out. It is kept with the tables."),
        Flag("--show", "QUESTION", "Give a question's ranking of families, and its chart. Repeatable.", list[str]),
        Flag("--feedback", "FOLDER", "Write each expert's feedback page, and form for the next round."),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=use_the_tables,
    run=_run,
)
