from typing import Annotated

import typer

from bbn_sr.cli import options
from bbn_sr.cli.output import finish, working


def command(
    file: Annotated[str, typer.Argument(metavar="FILE.zip", help="A dossier that bbn-sr case wrote.")],
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """Compute a dossier again from itself alone. The exit status is 1 if anything differs."""
    from bbn_sr.tools.dossier.reproduce_api import reproduce

    with working() as progress:
        result = reproduce(file, progress=progress)
    finish(result, as_json, report, xlsx)
    if not result.reproduced:
        raise typer.Exit(1)
