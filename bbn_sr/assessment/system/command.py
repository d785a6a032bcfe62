from typing import Annotated, Any

from typer import Argument, Option

from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED, DEFAULT_TOP_GATE, ENGINES


def command(
    file: Annotated[str, Argument(metavar="FILE", help="Programs, channels and logic in YAML, or a shipped example.")],
    goal: options.Goal = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE.xml", help="Also write an Open-PSA fault tree.")
    ] = None,
    event: Annotated[
        str, Option("--event", metavar="NAME", help="The name of the fault tree's top gate.")
    ] = DEFAULT_TOP_GATE,
    model: options.Model = None,
    tables: options.Tables = None,
    draws: options.Draws = None,
    seed: options.Seed = DEFAULT_SEED,
    engine: options.Engine = ENGINES[0],
    method: options.Method = AUTO,
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """The PFD of a protection function, from its programs, channels and votes."""
    from bbn_sr.assessment.system.api import system

    settings: dict[str, Any] = {"draws": draws, "seed": seed, "engine": engine, "method": method}
    result = system(file, goal=goal, output=output, event=event, model=model, tables=tables, **settings)
    finish(result, as_json, report, xlsx)
