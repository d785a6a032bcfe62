from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED


def command(
    old: Annotated[str, Argument(metavar="OLD", help="The earlier revision of the evidence.")],
    new: Annotated[str, Argument(metavar="NEW", help="The later revision.")],
    goal: options.Goal = None,
    confidence: options.Confidence = None,
    assume: options.Assume = None,
    model: options.Model = None,
    tables: options.Tables = None,
    old_tables: Annotated[
        list[str] | None,
        Option("--old-tables", metavar="FILE", help="For OLD, in place of --tables; or none. Repeatable."),
    ] = None,
    draws: options.Draws = None,
    seed: options.Seed = DEFAULT_SEED,
    engine: options.Engine = "numpy",
    method: options.Method = AUTO,
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """What changed between two revisions of the evidence, ranked by its effect on the result."""
    from bbn_sr.assessment.diff.api import diff

    result = diff(
        old,
        new,
        model=model,
        tables=tables,
        old_tables=old_tables,
        goal=goal,
        confidence=confidence,
        assume=assume,
        draws=draws,
        seed=seed,
        engine=engine,
        method=method,
    )
    finish(result, as_json, report, xlsx)
