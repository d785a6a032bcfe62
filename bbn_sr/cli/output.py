"""How every command shows its result and its errors."""

import functools
import inspect
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Annotated, Any

from typer import Option

from bbn_sr.core.errors import InputError
from bbn_sr.core.results import Result

_Details = Annotated[bool, Option("--details", help="Print every table in full, however long.")]
_ASKED: ContextVar[tuple[str, dict[str, Any], bool]] = ContextVar("asked")


def as_asked(name: str, command: Callable[..., None]) -> Callable[..., None]:
    """The command with the flag --details, if it has a result. `finish` is told of that, and of its arguments."""
    signature = inspect.signature(command)
    if "as_json" not in signature.parameters:
        return command

    @functools.wraps(command)
    def run(details: bool = False, **given: Any) -> None:
        _ASKED.set((name, given, details or bool(given.get("show"))))  # `fit --show` asks for tables by name
        command(**given)

    flag = inspect.Parameter("details", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=_Details)
    run.__annotations__ = {**command.__annotations__, "details": _Details}
    run.__signature__ = signature.replace(parameters=[*signature.parameters.values(), flag])  # type: ignore[attr-defined]
    return run


def finish(
    result: Result, as_json: bool, report: str | None = None, xlsx: str | None = None, *, json_key: str | None = None
) -> None:
    """Write the files that were asked for, then print. With `json_key`, the JSON is that part of the result alone."""
    if report or xlsx:
        from bbn_sr.report.output import write_outputs

        write_outputs(result, report=report, xlsx=xlsx)
    if as_json:
        print_json(result.to_dict()[json_key] if json_key else result.to_dict())
    else:
        from bbn_sr.cli.next_steps import next_step
        from bbn_sr.report.describe import describe
        from bbn_sr.report.terminal import print_document

        command, given, details = _ASKED.get()
        print_document(describe(result), result.warnings, next_step(command, given, result), details=details)


@contextmanager
def working() -> Iterator[Callable[[str], None]]:
    """A function that shows, in a terminal, which part of a long job is under way."""
    from rich.console import Console

    with Console(stderr=True).status("Reading") as status:
        yield lambda part: status.update(f"Working on {part}")


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def print_error(error: InputError) -> None:
    from bbn_sr.report.terminal import printable

    print(printable(f"Error: {error}" if len(error.problems) == 1 else f"Errors:\n{error}"), file=sys.stderr)
