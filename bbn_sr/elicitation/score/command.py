from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli.options import Json, Model, Report, Xlsx
from bbn_sr.cli.output import finish


def command(
    answers: Annotated[
        list[str],
        Argument(metavar="ANSWERS", help="An Excalibur .dtt file, or answers in which some have a true_value."),
    ],
    model: Model = None,
    cutoff: Annotated[
        float, Option("--cutoff", metavar="P", help="The calibration under which an expert gets no weight.")
    ] = 0.0,
    overshoot: Annotated[
        float, Option("--overshoot", metavar="K", help="How far a question's range extends beyond its numbers.")
    ] = 0.1,
    power: Annotated[
        float, Option("--power", metavar="R", help="Scales the number of questions in the calibration score.")
    ] = 1.0,
    report: Report = None,
    xlsx: Xlsx = None,
    as_json: Json = False,
) -> None:
    """Score experts by Cooke's classical model.

    Gives each expert's calibration, information and weight, from questions whose true values are known.
    """
    from bbn_sr.elicitation.score.api import score

    finish(score(answers, model=model, cutoff=cutoff, overshoot=overshoot, power=power), as_json, report, xlsx)
