from typing import Annotated

import typer

from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED, ENGINES


def command(
    model: options.Model = None,
    tables: options.Tables = None,
    draws: Annotated[
        int | None, typer.Option("--draws", metavar="N", help="Monte Carlo draws. By default 2,000,000.")
    ] = None,
    seed: options.Seed = DEFAULT_SEED,
    engine: options.Engine = ENGINES[0],
    method: options.Method = AUTO,
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """Recompute the figures of the source papers. The exit status is 1 on a mismatch."""
    from bbn_sr.tools.verify.api import verify

    result = verify(model=model, tables=tables, draws=draws, seed=seed, engine=engine, method=method)
    finish(result, as_json, report, xlsx)
    if not result.passed:
        raise typer.Exit(1)
