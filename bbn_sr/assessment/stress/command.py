from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED


def command(
    evidence: options.EvidenceFile,
    goal: options.Goal = None,
    confidence: options.Confidence = None,
    assume: options.Assume = None,
    model: options.Model = None,
    tables: options.Tables = None,
    draws: options.Draws = None,
    seed: options.Seed = DEFAULT_SEED,
    engine: options.Engine = "numpy",
    method: options.Method = AUTO,
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """What a result rests on: under each challenge to the model, and without each piece of evidence."""
    from bbn_sr.assessment.stress.api import stress

    result = stress(
        evidence,
        model=model,
        tables=tables,
        goal=goal,
        confidence=confidence,
        assume=assume,
        draws=draws,
        seed=seed,
        engine=engine,
        method=method,
    )
    finish(result, as_json, report, xlsx)
