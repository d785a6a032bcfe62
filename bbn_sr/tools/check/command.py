from typing import Annotated

from typer import Argument

from bbn_sr.cli import options
from bbn_sr.cli.output import finish


def command(
    file: Annotated[str, Argument(metavar="FILE", help="Any input file. What kind it is follows from its content.")],
    model: options.Model = None,
    tables: options.Tables = None,
    as_json: options.Json = False,
) -> None:
    """Validate a network, tables, evidence or any other input file, and list all its errors."""
    from bbn_sr.tools.check.api import check

    finish(check(file, model=model, tables=tables), as_json)
