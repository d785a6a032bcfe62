from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED


def command(
    answers: Annotated[
        list[str], Argument(metavar="ANSWERS", help="Experts' answers (CSV, XLSX or YAML), or a shipped example.")
    ],
    evidence: options.EvidenceFile,
    reference: Annotated[
        str | None, Option("--reference", metavar="FILE", help="Reference data with which to update each refit.")
    ] = None,
    drop: Annotated[int, Option("--drop", metavar="N", help="Outlying answers to drop from each question.")] = 2,
    family: Annotated[
        str, Option("--family", metavar="NAME", help="As in fit: best (by AIC), conjugate, or a family's name.")
    ] = "best",
    expert_shape: Annotated[
        str, Option("--expert-shape", metavar="normal|conjugate", help="As in fit: each expert's curve.")
    ] = "normal",
    weights: Annotated[
        str, Option("--weights", metavar="WEIGHTS", help="As in fit: equal, cooke, optimised, pairs or a table.")
    ] = "equal",
    model: options.Model = None,
    tables: Annotated[
        list[str] | None,
        Option("--tables", metavar="FILE", help="A tables file for the questions that nobody answered. Repeatable."),
    ] = None,
    draws: options.SharedDraws = None,
    seed: options.Seed = DEFAULT_SEED,
    engine: options.Engine = "numpy",
    method: options.Method = AUTO,
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """How far a result rests on outlying answers, and on each expert.

    Refits the tables without them, updates again, and assesses the project again.
    """
    from bbn_sr.elicitation.sensitivity.api import sensitivity

    result = sensitivity(
        answers,
        evidence,
        reference=reference,
        drop=drop,
        family=family,
        expert_shape=expert_shape,
        weights=weights,
        model=model,
        tables=tables,
        draws=draws,
        seed=seed,
        engine=engine,
        method=method,
    )
    finish(result, as_json, report, xlsx)
