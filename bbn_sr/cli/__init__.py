"""The `bbn-sr` command."""

import gc
import glob
import inspect
import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from bbn_sr import __version__
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job, find_commands
from bbn_sr.core.errors import InputError

PGMPY_TRIED = "1.1.2"
# Modules of that release, each with the one name that the rest of pgmpy imports from it.
_UNUSED_IN_PGMPY = {
    "pgmpy.inference.CausalInference": "CausalInference",
    "pgmpy.factors.FactorDict": "FactorDict",
    "pgmpy.ci_tests": "get_ci_test",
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


def _example(name: str, command: Command) -> str:
    return f"bbn-sr {name} {command.example}".strip()


class _ByJob(TyperGroup):
    """The list of commands, in groups."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        commands = find_commands()
        for job in Job:
            with formatter.section(job.value):
                for name, command in commands.items():
                    if command.job is job:
                        formatter.write(f"  {name:<12} {command.summary:<42} {_example(name, command)}\n")


def _as_function(name: str, command: Command) -> Callable[..., None]:
    """Typer reads a command's flags from the signature of a function."""

    def function(**given: Any) -> None:
        command.run(Call(name, given, command.next_step))

    parameters = [flag.parameter() for flag in command.flags]
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    function.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return function


def _app(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        cls=_ByJob,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    app.callback()(_options)
    for name, command in find_commands(*arguments[:1]).items():
        app.command(name, help=command.help, epilog=f"Example: {_example(name, command)}")(_as_function(name, command))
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


def _print_error(error: InputError) -> None:
    from bbn_sr.report.terminal import printable

    print(printable(f"Error: {error}" if len(error.problems) == 1 else f"Errors:\n{error}"), file=sys.stderr)


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    try:
        try:
            _app(arguments)([name for word in arguments for name in _expanded(word)], prog_name="bbn-sr")
        finally:
            sys.stdout.flush()  # a full disk may show only here
    except InputError as error:
        _print_error(error)
        return 2
    except MemoryError:
        _print_error(InputError("There is not enough memory for this input. Use fewer draws, or a smaller network."))
        return 2
    except OSError as error:
        _print_error(InputError(f"The output cannot be written: {error.strerror or error}.", error.filename or ""))
        return 2
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def _leave_out_unused_pgmpy() -> None:
    """pgmpy imports its causal inference and its learning, and so statsmodels and scikit-learn: a third of its start.

    We use none of it. Only a process of our own may do this: in a program that calls the API, pgmpy stays whole.
    """
    found = find_spec("pgmpy")
    # Another release may need these modules. Asking importlib.metadata for the version would slow every command.
    if not (found and found.origin and (Path(found.origin).parents[1] / f"pgmpy-{PGMPY_TRIED}.dist-info").exists()):
        return
    for module, name in _UNUSED_IN_PGMPY.items():
        stand_in = ModuleType(module)
        setattr(stand_in, name, None)
        sys.modules.setdefault(module, stand_in)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console need not be UTF-8
    # Our matrices are small: BLAS threads only take time to start, and compete with the sampler's.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing the scientific libraries makes a million objects and no garbage.
    gc.set_threshold(200_000, 50, 50)
    _leave_out_unused_pgmpy()
    sys.unraisablehook = _ignore_write_errors
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # or Python would try again on the way out, and complain
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # nor is there any need to search them on the way out
    sys.exit(status)
