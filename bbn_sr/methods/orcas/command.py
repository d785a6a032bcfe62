from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli.options import Json, Report, Seed, Xlsx
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import DEFAULT_SEED


def command(
    file: Annotated[
        str, Argument(metavar="FILE", help="A case in YAML, a table of defects (CSV or XLSX), or a shipped example.")
    ],
    effort: Annotated[str | None, Option("--effort", metavar="N", help="The number of tests, or of hours.")] = None,
    unit: Annotated[
        str | None, Option("--unit", metavar="test|demand|hour", help="The unit of the effort. By default test.")
    ] = None,
    modes: Annotated[
        str | None, Option("--modes", metavar="A,B,C,D", help="The failure modes that apply. By default all.")
    ] = None,
    growth: Annotated[
        str | None, Option("--growth", metavar="MODEL", help="Take a class's rate from this model where it is stable.")
    ] = None,
    draws: Annotated[
        int | None, Option("--draws", metavar="N", help="Monte Carlo draws for the uncertainty. By default 100,000.")
    ] = None,
    seed: Seed = DEFAULT_SEED,
    report: Report = None,
    xlsx: Xlsx = None,
    as_json: Json = False,
) -> None:
    """Failure modes from classified defects and test effort."""
    from bbn_sr.methods.orcas.api import orcas

    result = orcas(file, effort=effort, unit=unit, modes=modes, growth=growth, draws=draws, seed=seed)
    finish(result, as_json, report, xlsx)
