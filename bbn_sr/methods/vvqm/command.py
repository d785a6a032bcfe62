from typing import Annotated

from typer import Option

from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED, ENGINES


def command(
    evidence: options.EvidenceFile,
    test_time: Annotated[
        float | None, Option("--test-time", metavar="HOURS", help="The test time, in place of the evidence's.")
    ] = None,
    goal: Annotated[
        float | None, Option("--goal", metavar="U", help="The unavailability goal. By default the evidence's, or 1e-4.")
    ] = None,
    period: Annotated[
        float | None,
        Option("--period", metavar="HOURS", help="Between surveillance tests. By default the evidence's, or 720."),
    ] = None,
    border: Annotated[
        float | None,
        Option("--border", metavar="X", help="Adjacent ends at X times the goal. By default the evidence's, or 10."),
    ] = None,
    a_from: options.AFrom = None,
    a_tables: options.ATables = None,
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
    """A failure rate from V&V checklists and a growth model, and its region against a goal."""
    from bbn_sr.methods.vvqm.api import vvqm

    result = vvqm(
        evidence,
        test_time=test_time,
        goal=goal,
        period=period,
        border=border,
        a_from=a_from,
        a_tables=a_tables,
        model=model,
        tables=tables,
        draws=draws,
        seed=seed,
        engine=engine,
        method=method,
    )
    finish(result, as_json, report, xlsx)
