from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli.options import Draws, Engine, Json, Method, Model, Report, Seed, Tables, Xlsx
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED

Range = tuple[float, float] | None


def command(
    experience: Annotated[
        str, Argument(metavar="EXPERIENCE", help="A table of system, demands and failures, or a shipped example.")
    ],
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE.yaml", help="Write a tables file that --tables takes.")
    ] = None,
    median: Annotated[
        Range, Option("--median", metavar="LOW HIGH", help="Prior range of the median PFD. By default 1e-8 1e-2.")
    ] = None,
    sigma: Annotated[
        Range, Option("--sigma", metavar="LOW HIGH", help="Prior range of the lognormal's sigma. By default 0.1 3.")
    ] = None,
    typical: Annotated[
        str, Option("--typical", metavar="EVIDENCE", help="Evidence that describes the systems' typical software.")
    ] = "typical",
    model: Model = None,
    tables: Tables = None,
    draws: Draws = None,
    seed: Seed = DEFAULT_SEED,
    engine: Engine = "pgmpy",
    method: Method = AUTO,
    report: Report = None,
    xlsx: Xlsx = None,
    as_json: Json = False,
) -> None:
    """Estimate the fault size from operating experience."""
    from bbn_sr.elicitation.fault_size.api import fault_size
    from bbn_sr.report.output import check_outputs

    check_outputs(report=report, xlsx=xlsx)  # before the tables file is written
    result = fault_size(
        experience,
        output=output,
        median=median,
        sigma=sigma,
        typical=typical,
        model=model,
        tables=tables or (),
        draws=draws,
        seed=seed,
        engine=engine,
        method=method,
    )
    finish(result, as_json, report, xlsx)
