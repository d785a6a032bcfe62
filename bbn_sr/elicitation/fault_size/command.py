"""The command `bbn-sr fault-size`."""

from bbn_sr.cli import flags
from bbn_sr.cli.call import use_the_tables
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag

COMMAND = Command(
    job=Job.ELICIT,
    place=3,
    summary="A fault size from operating experience",
    example="synthetic-experience",
    help="Estimate the fault size from operating experience.",
    flags=[
        Flag("experience", "EXPERIENCE", "A table of system, demands and failures, or a shipped example."),
        flags.output("FILE.yaml", "Write a tables file that --tables takes."),
        Flag("--median", "LOW HIGH", "Prior range of the median PFD. By default 1e-8 1e-2.", tuple[float, float]),
        Flag("--sigma", "LOW HIGH", "Prior range of the lognormal's sigma. By default 0.1 3.", tuple[float, float]),
        Flag("--typical", "EVIDENCE", "Evidence that describes the systems' typical software.", default="typical"),
        flags.MODEL,
        flags.TABLES,
        *flags.solving(),
        *flags.ON_SCREEN_OR_IN_FILES,
    ],
    next_step=use_the_tables,
)
