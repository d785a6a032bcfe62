from typing import Annotated

from typer import Option

from bbn_sr.cli.options import AFrom, Assume, ATables, Draws, Engine, EvidenceFile, Json, Method, Model, Seed, Tables
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED


def command(
    evidence: EvidenceFile,
    output: Annotated[
        str, Option("--output", "-o", metavar="FILE.xml|FILE.csv", help="Open-PSA (.xml), or a neutral table (.csv).")
    ],
    event: Annotated[
        str, Option("--event", metavar="NAME", help="The name by which the fault tree refers to the event.")
    ] = "SoftwareFailure",
    mission_time: Annotated[
        float | None,
        Option("--mission-time", metavar="HOURS", help="For a failure rate. By default half the surveillance period."),
    ] = None,
    a_from: AFrom = None,
    a_tables: ATables = None,
    assume: Assume = None,
    model: Model = None,
    tables: Tables = None,
    draws: Draws = None,
    seed: Seed = DEFAULT_SEED,
    engine: Engine = "pgmpy",
    method: Method = AUTO,
    as_json: Json = False,
) -> None:
    """Write a project's result, or an ORCAS case's failure modes, as basic events for a PRA."""
    from bbn_sr.assessment.export.api import export

    result = export(
        evidence,
        output=output,
        event=event,
        mission_time=mission_time,
        a_from=a_from,
        a_tables=a_tables,
        model=model,
        tables=tables,
        assume=assume,
        draws=draws,
        seed=seed,
        engine=engine,
        method=method,
    )
    finish(result, as_json)
