from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli.options import Json, Model
from bbn_sr.cli.output import finish


def command(
    kind: Annotated[
        str,
        Argument(
            metavar="evidence|answers|orcas", help="A project's evidence, the experts' answers, or an ORCAS case."
        ),
    ],
    output: Annotated[str, Argument(metavar="FILE", help="The form to write: .xlsx, .csv or .yaml.")],
    model: Model = None,
    phase: Annotated[
        list[str] | None, Option("--phase", metavar="PHASE", help="For answers: ask about this phase only. Repeatable.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a blank form to fill in. A file that exists is never overwritten."""
    from bbn_sr.api.template import template

    finish(template(kind, output=output, model=model, phase=phase), as_json)
