from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED


def command(
    evidence: options.EvidenceFile,
    assume: options.Assume = None,
    model: options.Model = None,
    tables: options.Tables = None,
    draws: options.SharedDraws = None,
    seed: options.Seed = DEFAULT_SEED,
    engine: options.Engine = "numpy",
    method: options.Method = AUTO,
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """What to improve, and what to rate next.

    Ranks single changes, and the smallest sets of ratings that lift an activity, by their effect on residual defects.
    """
    from bbn_sr.assessment.advise.api import advise

    result = advise(
        evidence, model=model, tables=tables, assume=assume, draws=draws, seed=seed, engine=engine, method=method
    )
    finish(result, as_json, report, xlsx)
