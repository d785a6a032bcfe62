"""How every command shows its result and its errors."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from bbn_sr.errors import InputError
from bbn_sr.results import Result


def finish(
    result: Result, as_json: bool, report: str | None = None, xlsx: str | None = None, *, json_key: str | None = None
) -> None:
    """Write the files that were asked for, then print. With `json_key`, the JSON is that part of the result alone."""
    if report or xlsx:
        from bbn_sr.api.output import write_outputs

        write_outputs(result, report=report, xlsx=xlsx)
    if as_json:
        print_json(result.to_dict()[json_key] if json_key else result.to_dict())
    else:
        from bbn_sr.report.terminal import print_document
        from bbn_sr.report.views import describe

        print_document(describe(result), result.warnings)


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
