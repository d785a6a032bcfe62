"""Options that several commands share, so that each has one name and one description."""

from collections.abc import Callable
from typing import Annotated, get_args

from typer import Argument, BadParameter, Option

from bbn_sr.core.errors import InputError
from bbn_sr.core.values import parse_count, parse_number

EvidenceFile = Annotated[
    str, Argument(metavar="EVIDENCE", help="A project's evidence (YAML, CSV or XLSX), or a shipped example.")
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Report = Annotated[str | None, Option("--report", metavar="FILE.html", help="Also write a self-contained report.")]
Xlsx = Annotated[str | None, Option("--xlsx", metavar="FILE.xlsx", help="Also write the tables as a workbook.")]
Model = Annotated[
    str | None, Option("--model", metavar="NETWORK", help="A shipped model or a network file, in place of the default.")
]
Tables = Annotated[
    list[str] | None,
    Option("--tables", metavar="FILE", help="A tables file to lay over the model's. Repeatable; later entries win."),
]
Draws = Annotated[
    int | None,
    Option("--draws", metavar="N", help="For whatever is drawn. By default 100,000, or more if that is too few."),
]
SharedDraws = Annotated[
    int | None,
    Option("--draws", metavar="N", help="For whatever is drawn, shared by the cases. By default as many as needed."),
]
Seed = Annotated[int, Option("--seed", metavar="N", help="Seed of the draws.")]
Engine = Annotated[
    str, Option("--engine", metavar="pgmpy|numpy", help="For the discrete nodes. They agree; numpy starts faster.")
]
Method = Annotated[
    str,
    Option(
        "--method",
        metavar="auto|exact|monte-carlo",
        help="How the counts are solved. auto is exact where that can be had, and is not much slower.",
    ),
]
Goal = Annotated[float | None, Option("--goal", metavar="P", help="The PFD to be shown, such as 1e-4.")]
Confidence = Annotated[
    float | None, Option("--confidence", metavar="C", help="The confidence wanted in the goal. By default 0.95.")
]
Assume = Annotated[
    list[str] | None,
    Option(
        "--assume",
        metavar="NAME=VALUE",
        help="In place of a published assumption, such as fault_sizes=independent or records=0.8. Repeatable.",
    ),
]
AFrom = Annotated[
    str | None,
    Option(
        "--a-from", metavar="EVIDENCE", help="For the model vvqm: take a from this sdlc project's residual defects."
    ),
]
ATables = Annotated[
    list[str] | None, Option("--a-tables", metavar="FILE", help="A tables file for the model of --a-from. Repeatable.")
]


def read_numbers_as_files_do(command: Callable[..., None]) -> None:
    """Let each option that is one number take 95% and 1e5 too."""
    for kind, option in filter(None, map(get_args, command.__annotations__.values())):
        for number, parse in ((float, parse_number), (int, parse_count)):
            if kind in (number, number | None):
                option.parser = _as_parser(parse)


def _as_parser(parse: Callable[[object], float]) -> Callable[[object], float]:
    def number(text: object) -> float:  # Click wants a function with a name
        try:
            return parse(text)
        except InputError as error:
            raise BadParameter(str(error)) from None

    return number
