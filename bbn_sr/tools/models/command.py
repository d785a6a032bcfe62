from bbn_sr.cli import options
from bbn_sr.cli.output import finish


def command(as_json: options.Json = False) -> None:
    """List the shipped models and examples."""
    from bbn_sr.tools.models.api import models

    finish(models(), as_json)
