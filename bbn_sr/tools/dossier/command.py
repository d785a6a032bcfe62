from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli import options
from bbn_sr.cli.output import finish, working
from bbn_sr.core.limits import AUTO, DEFAULT_SEED


def command(
    file: Annotated[str, Argument(metavar="FILE", help="A case file, or a project's evidence alone.")],
    output: Annotated[str, Option("--output", "-o", metavar="FILE.zip", help="The dossier.")],
    goal: options.Goal = None,
    confidence: options.Confidence = None,
    assume: options.Assume = None,
    model: options.Model = None,
    tables: options.Tables = None,
    draws: options.Draws = None,
    seed: options.Seed = DEFAULT_SEED,
    engine: options.Engine = "numpy",
    method: options.Method = AUTO,
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """One dossier for a reviewer: the report, the results, the PRA event and every input."""
    from bbn_sr.report.output import check_outputs
    from bbn_sr.tools.dossier.api import case

    check_outputs(report=report, xlsx=xlsx)
    with working() as progress:
        result = case(
            file,
            output=output,
            model=model,
            tables=tables,
            goal=goal,
            confidence=confidence,
            assume=assume,
            draws=draws,
            seed=seed,
            engine=engine,
            method=method,
            progress=progress,
        )
    finish(result, as_json, report, xlsx)
