from typing import Annotated

from typer import Option

from bbn_sr.cli.options import Confidence, Goal, Json
from bbn_sr.cli.output import finish


def command(
    goal: Goal = None,
    confidence: Confidence = None,
    demands: Annotated[str | None, Option("--demands", metavar="N", help="The test demands run so far.")] = None,
    failures: Annotated[
        str | None, Option("--failures", metavar="X", help="The failures among them. By default 0.")
    ] = None,
    prior: Annotated[
        str, Option("--prior", metavar="uniform|jeffreys|A,B", help="The Beta prior of the PFD.")
    ] = "uniform",
    as_json: Json = False,
) -> None:
    """Tests needed for a goal, and the PFD after tests.

    Only independent demands count, drawn from the operational profile and run on the final software.
    """
    from bbn_sr.methods.demands.api import demands as judge

    finish(judge(goal=goal, confidence=confidence, demands=demands, failures=failures, prior=prior), as_json)
