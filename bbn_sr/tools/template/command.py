"""The command `bbn-sr template`."""

from typing import Any

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag
from bbn_sr.core.limits import QUICK_ENGINE


def _next_step(call: Call, result: Any) -> str:
    return call.then("when it is filled in", result.next_command.split()[0], call["output"], keep=("model",))


COMMAND = Command(
    job=Job.ASSESS,
    place=1,
    summary="Write a blank form",
    example="evidence plant.xlsx",
    help="Write a blank form to fill in. A file that exists is never overwritten.",
    flags=[
        Flag(
            "kind",
            "evidence|answers|orcas|portfolio",
            "A project's evidence, the experts' answers, an ORCAS case, or a table of finished projects.",
        ),
        Flag("output", "FILE", "The form to write: .xlsx, .csv or .yaml."),
        flags.MODEL,
        Flag("--from", "LOG", "For evidence: an anomaly log, whose words the form lists to be mapped."),
        Flag("--phase", "PHASE", "For answers: ask about this phase only. Repeatable.", list[str]),
        Flag("--top", "N", "For answers: ask only the N questions that matter most.", int),
        Flag("--for", "EVIDENCE", "The project that --top ranks for. By default, unrated ones."),
        Flag("--questions", "LIST", "For answers: a table of your own questions, calibration ones too."),
        flags.TABLES,
        *flags.solving(QUICK_ENGINE, draws=flags.SHARED_DRAWS),
        *flags.ON_SCREEN,
    ],
    next_step=_next_step,
)
