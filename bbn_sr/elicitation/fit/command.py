from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli.options import Json, Model, Report, Xlsx
from bbn_sr.cli.output import finish


def command(
    answers: Annotated[
        list[str],
        Argument(metavar="ANSWERS", help="Answers (CSV, XLSX, YAML or Excalibur .dtt), or a shipped example."),
    ],
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE.yaml", help="Write the tables, for assess --tables.")
    ] = None,
    model: Model = None,
    family: Annotated[
        str,
        Option(
            "--family",
            metavar="NAME",
            help="best (by AIC), conjugate, beta, gamma, logistic, lognormal, normal, pareto or weibull.",
        ),
    ] = "best",
    expert_shape: Annotated[
        str,
        Option(
            "--expert-shape",
            metavar="normal|conjugate",
            help="Each expert's curve. normal is the paper's; conjugate suits skewed answers.",
        ),
    ] = "normal",
    weights: Annotated[
        str,
        Option(
            "--weights",
            metavar="WEIGHTS",
            help="equal, cooke, optimised, pairs such as E1=2,E2=1, or a table with the columns expert and weight.",
        ),
    ] = "equal",
    exclude: Annotated[
        list[str] | None, Option("--exclude", metavar="EXPERT", help="Leave an expert out. Repeatable.")
    ] = None,
    show: Annotated[
        list[str] | None,
        Option("--show", metavar="QUESTION", help="Give a question's ranking of families, and its chart. Repeatable."),
    ] = None,
    feedback: Annotated[
        str | None,
        Option("--feedback", metavar="FOLDER", help="Write each expert's feedback page, and form for the next round."),
    ] = None,
    report: Report = None,
    xlsx: Xlsx = None,
    as_json: Json = False,
) -> None:
    """Fit tables to experts' answers.

    Pools the answers to each question, fits seven families, and takes the best admissible one.
    """
    from bbn_sr.elicitation.fit.api import fit

    if (output or feedback) and (report or xlsx):
        from bbn_sr.report.output import check_outputs

        check_outputs(report=report, xlsx=xlsx)  # before the tables are written
    result = fit(
        answers,
        output=output,
        model=model,
        family=family,
        expert_shape=expert_shape,
        weights=weights,
        exclude=exclude,
        show=show,
        feedback=feedback,
    )
    finish(result, as_json, report, xlsx)
