"""The `bbn-sr` command."""

import gc
import glob
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from bbn_sr import __version__
from bbn_sr.cli.help import EXAMPLES, ByJob
from bbn_sr.cli.options import read_numbers_as_files_do
from bbn_sr.cli.output import as_asked, print_error
from bbn_sr.core.errors import InputError

COMMANDS = tuple(EXAMPLES)
_HOMES = {
    "query": "bbn_sr.networks.query.command",
    "convert": "bbn_sr.networks.convert.command",
    "assess": "bbn_sr.assessment.assess.command",
    "stress": "bbn_sr.assessment.stress.command",
    "advise": "bbn_sr.assessment.advise.command",
    "diff": "bbn_sr.assessment.diff.command",
    "calibrate": "bbn_sr.assessment.calibrate.command",
    "export": "bbn_sr.assessment.export.command",
    "fit": "bbn_sr.elicitation.fit.command",
    "update": "bbn_sr.elicitation.update.command",
    "score": "bbn_sr.elicitation.score.command",
    "sensitivity": "bbn_sr.elicitation.sensitivity.command",
    "fault-size": "bbn_sr.elicitation.fault_size.command",
    "demands": "bbn_sr.methods.demands.command",
    "growth": "bbn_sr.methods.growth.command",
    "orcas": "bbn_sr.methods.orcas.command",
    "vvqm": "bbn_sr.methods.vvqm.command",
    "case": "bbn_sr.tools.dossier.command",
    "reproduce": "bbn_sr.tools.dossier.reproduce_command",
    "check": "bbn_sr.tools.check.command",
    "models": "bbn_sr.tools.models.command",
    "template": "bbn_sr.tools.template.command",
    "verify": "bbn_sr.tools.verify.command",
    "serve": "bbn_sr.web.command",
    "system": "bbn_sr.assessment.system.command",
}


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"bbn-sr {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Put a defensible number on the reliability of safety software."""


def _app(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        cls=ByJob,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    app.callback()(_options)
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        command = import_module(_HOMES[name]).command
        read_numbers_as_files_do(command)
        app.command(name, epilog=f"Example: {EXAMPLES[name]}")(as_asked(name, command))
    return app


def _expanded(word: str) -> list[str]:
    """The files that a pattern matches, or else the word itself. On Windows no shell does this for us."""
    if not {"*", "?"} & set(word) or word.startswith("-") or os.path.lexists(word):
        return [word]
    found = map(Path, glob.glob(word.replace("[", "[[]")))  # noqa: PTH207
    # Excel keeps a "~$" file beside each workbook that is open.
    return sorted(str(path) for path in found if path.is_file() and not path.name.startswith("~$")) or [word]


def _ignore_write_errors(unraisable: "sys.UnraisableHookArgs") -> None:
    """A file that could not be written fails again when it is closed. That has been reported already."""
    if not isinstance(unraisable.exc_value, OSError):
        sys.__unraisablehook__(unraisable)


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    try:
        try:
            _app(arguments)([name for word in arguments for name in _expanded(word)], prog_name="bbn-sr")
        finally:
            sys.stdout.flush()  # a full disk may show only here
    except InputError as error:
        print_error(error)
        return 2
    except MemoryError:
        print_error(InputError("There is not enough memory for this input. Use fewer draws, or a smaller network."))
        return 2
    except OSError as error:
        print_error(InputError(f"The output cannot be written: {error.strerror or error}.", error.filename or ""))
        return 2
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console need not be UTF-8
    # Our matrices are small: BLAS threads only take time to start, and compete with the sampler's.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing the scientific libraries makes a million objects and no garbage.
    gc.set_threshold(200_000, 50, 50)
    sys.unraisablehook = _ignore_write_errors
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # or Python would try again on the way out, and complain
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # nor is there any need to search them on the way out
    sys.exit(status)
