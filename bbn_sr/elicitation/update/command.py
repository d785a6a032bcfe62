from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli import options
from bbn_sr.cli.output import finish


def command(
    reference: Annotated[
        str,
        Argument(
            metavar="REFERENCE", help="Handbook data and anomaly reports (YAML, CSV or XLSX), or a shipped example."
        ),
    ],
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE.yaml", help="The tables file to write. It includes those of --tables."),
    ] = None,
    cases: Annotated[
        bool, Option("--cases", help="REFERENCE is a table of cases, a column for each node. Updates discrete tables.")
    ] = False,
    prior_weight: Annotated[
        float | None,
        Option("--prior-weight", metavar="W", help="With --cases: how many cases each row of the tables is worth."),
    ] = None,
    model: options.Model = None,
    tables: options.Tables = None,
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """Update the tables with handbook data and anomaly reports, or with a table of cases."""
    from bbn_sr.elicitation.update.api import update
    from bbn_sr.report.output import check_outputs

    check_outputs(report=report, xlsx=xlsx)
    result = update(reference, model=model, tables=tables, output=output, cases=cases, prior_weight=prior_weight)
    finish(result, as_json, report, xlsx)
