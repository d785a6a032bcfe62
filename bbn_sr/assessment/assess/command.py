from typing import Annotated, Any

from typer import Argument

from bbn_sr.cli import options
from bbn_sr.cli.output import finish, print_json
from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import AUTO, DEFAULT_SEED, ENGINES


def command(
    evidence: Annotated[
        list[str],
        Argument(metavar="EVIDENCE", help="Each project's evidence (YAML, CSV or XLSX), or a shipped example."),
    ],
    goal: options.Goal = None,
    confidence: options.Confidence = None,
    assume: options.Assume = None,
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
    """Residual defects and the probability of failure on demand (PFD) of one project, or of several."""
    from bbn_sr.assessment.assess.api import assess, assess_many

    given: dict[str, Any] = {"model": model, "tables": tables, "goal": goal, "confidence": confidence}
    given |= {"assume": assume, "draws": draws, "seed": seed, "engine": engine, "method": method}
    if len(evidence) == 1:
        finish(assess(evidence[0], **given), as_json, report, xlsx)
        return

    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Assessing", total=len(evidence))
        comparison = assess_many(evidence, **given, progress=lambda: bar.advance(task))
    if comparison.assessments:
        finish(comparison, as_json, report, xlsx, json_key="assessments")
    elif as_json:
        print_json([])
    if comparison.problems:
        raise InputError(comparison.problems)
