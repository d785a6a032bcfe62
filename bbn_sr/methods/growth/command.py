from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED, ENGINES


def command(
    data: Annotated[
        str, Argument(metavar="DATA", help="Failure times or counts (CSV or XLSX), or the example park-2013.")
    ],
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet to read, in a workbook with several.")] = None,
    dates: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of dates in a tracker's export. Time is then in days.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="DATE", help="When testing began: a date, or a reading of the data's clock.")
    ] = None,
    end_time: Annotated[
        float | None, Option(metavar="T", help="When testing ended, if after the last row. In the data's unit.")
    ] = None,
    target_rate: Annotated[
        float | None,
        Option(metavar="RATE", help="Give the test time needed to reach this many failures per unit time."),
    ] = None,
    bayes: Annotated[bool, Option("--bayes", help="Fit the Bayesian models, which suit few failures.")] = False,
    covariate: Annotated[
        str | None, Option(metavar="COLUMN", help="With --bayes: the column of test effort. By default test_cases.")
    ] = None,
    further_tests: Annotated[
        float | None, Option(metavar="N", help="With --bayes: predict this much more effort, in the covariate's unit.")
    ] = None,
    further_intervals: Annotated[
        int | None, Option(metavar="N", help="With --bayes: predict this many more intervals.")
    ] = None,
    prior_mean: Annotated[
        float | None, Option(metavar="N", help="With --bayes: the mean of a gamma prior on the initial faults.")
    ] = None,
    prior_sd: Annotated[
        float | None, Option(metavar="N", help="With --bayes: the prior's sd; alone, the scale of a half-normal prior.")
    ] = None,
    prior_lines: Annotated[
        int | None, Option(metavar="N", help="With --bayes: take the prior from lines of code, by Gaffney's formulas.")
    ] = None,
    prior_evidence: Annotated[
        str | None, Option(metavar="EVIDENCE", help="With --bayes: take the prior from an assessment of this project.")
    ] = None,
    prior_node: Annotated[
        str | None, Option(metavar="NODE", help="The count in that assessment. By default the residual defects.")
    ] = None,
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
    """Reliability growth: the faults that remain, from the failures seen in testing."""
    from bbn_sr.methods.growth.api import growth

    result = growth(
        data,
        sheet=sheet,
        dates=dates,
        start=start,
        end_time=end_time,
        target_rate=target_rate,
        bayes=bayes,
        covariate=covariate,
        further_tests=further_tests,
        further_intervals=further_intervals,
        prior_mean=prior_mean,
        prior_sd=prior_sd,
        prior_lines=prior_lines,
        prior_evidence=prior_evidence,
        prior_node=prior_node,
        model=model,
        tables=tables,
        draws=draws,
        seed=seed,
        engine=engine,
        method=method,
    )
    finish(result, as_json, report, xlsx)
