from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED


def command(
    portfolio: Annotated[
        str, Argument(metavar="PORTFOLIO", help="A row for each project (CSV, XLSX or YAML), or a shipped example.")
    ],
    predict: Annotated[
        str | None,
        Option("--predict", metavar="COLUMN", help="The count, or sum of counts, to score. By default the last."),
    ] = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE.yaml", help="Write the calibrated network, for --model.")
    ] = None,
    model: options.Model = None,
    tables: options.Tables = None,
    draws: Annotated[
        int | None, Option("--draws", metavar="N", help="For each project. By default 10,000, or more if too few fit.")
    ] = None,
    seed: options.Seed = DEFAULT_SEED,
    engine: options.Engine = "numpy",
    method: options.Method = AUTO,
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """Score the model on finished projects, and fit it to them.

    Learns one factor on the defect densities, and scores again on projects that the fit did not see.
    """
    from rich.console import Console
    from rich.progress import Progress

    from bbn_sr.assessment.calibrate.api import calibrate
    from bbn_sr.report.output import check_outputs

    check_outputs(report=report, xlsx=xlsx)  # before the long work, and before the network is written
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Calibrating", total=None)
        result = calibrate(
            portfolio,
            predict=predict,
            output=output,
            model=model,
            tables=tables,
            draws=draws,
            seed=seed,
            engine=engine,
            method=method,
            progress=lambda done, total: bar.update(task, completed=done, total=total),
        )
    finish(result, as_json, report, xlsx)
