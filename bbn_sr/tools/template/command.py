from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli.options import Engine, Json, Method, Model, Seed, SharedDraws, Tables
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED


def command(
    kind: Annotated[
        str,
        Argument(
            metavar="evidence|answers|orcas|portfolio",
            help="A project's evidence, the experts' answers, an ORCAS case, or a table of finished projects.",
        ),
    ],
    output: Annotated[str, Argument(metavar="FILE", help="The form to write: .xlsx, .csv or .yaml.")],
    model: Model = None,
    phase: Annotated[
        list[str] | None, Option("--phase", metavar="PHASE", help="For answers: ask about this phase only. Repeatable.")
    ] = None,
    top: Annotated[
        int | None, Option("--top", metavar="N", help="For answers: ask only the N questions that matter most.")
    ] = None,
    for_: Annotated[
        str | None,
        Option("--for", metavar="EVIDENCE", help="The project that --top ranks for. By default, unrated ones."),
    ] = None,
    questions: Annotated[
        str | None,
        Option("--questions", metavar="LIST", help="For answers: a table of your own questions, calibration ones too."),
    ] = None,
    tables: Tables = None,
    draws: SharedDraws = None,
    seed: Seed = DEFAULT_SEED,
    engine: Engine = "numpy",
    method: Method = AUTO,
    as_json: Json = False,
) -> None:
    """Write a blank form to fill in. A file that exists is never overwritten."""
    from bbn_sr.tools.template.api import template

    result = template(
        kind,
        output=output,
        model=model,
        phase=phase,
        top=top,
        for_=for_,
        questions=questions,
        tables=tables,
        draws=draws,
        seed=seed,
        engine=engine,
        method=method,
    )
    finish(result, as_json)
