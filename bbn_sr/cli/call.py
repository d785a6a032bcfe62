"""One call of a command: what the user gave, the result, and how that is shown."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bbn_sr
from bbn_sr.cli.flags import ON_SCREEN_OR_IN_FILES
from bbn_sr.cli.late_bar import LateBar
from bbn_sr.core.progress import watched_by
from bbn_sr.core.results import Result

# The flags that a next step keeps from this one.
OF_MODEL = ("model", "tables")
OF_PROJECT = (*OF_MODEL, "goal", "confidence", "assume")
KEEP_THE_RESULT = "Next, to keep the result, give the same command with: --output FILE.yaml"


@dataclass(frozen=True)
class Call:
    """The command `name`, with its arguments and flags as they were `given`."""

    name: str
    given: Mapping[str, Any]
    next_step: Callable[["Call", Any], str]

    def __getitem__(self, key: str) -> Any:
        """None for a flag that this command does not have."""
        return self.given.get(key)

    @property
    def arguments(self) -> dict[str, Any]:
        """What the command's function takes."""
        of_showing = {flag.key for flag in ON_SCREEN_OR_IN_FILES}
        return {key: value for key, value in self.given.items() if key not in of_showing}

    def result(self, **more: Any) -> Any:
        """Call the public function of the command's name."""
        if self["report"] or self["xlsx"]:
            from bbn_sr.report.output import check_outputs

            check_outputs(report=self["report"], xlsx=self["xlsx"])  # before long work, and before anything is written
        function = getattr(bbn_sr, self.name.replace("-", "_"))
        if "progress" in more or not sys.stderr.isatty():  # the command has a display of its own, or nobody watches
            return function(**self.arguments | more)
        with LateBar() as bar, watched_by(bar):
            return function(**self.arguments | more)

    def show(self, result: Result, *, json_key: str | None = None, details: bool = False) -> None:
        """Write the files that were asked for, then print. With `json_key`, the JSON is that part of the result."""
        if self["report"] or self["xlsx"]:
            from bbn_sr.report.output import write_outputs

            write_outputs(result, report=self["report"], xlsx=self["xlsx"])
        if self["json"]:
            data = result.to_dict()
            print(json.dumps(data[json_key] if json_key else data, indent=2, allow_nan=False))
        else:
            from bbn_sr.report.describe import describe
            from bbn_sr.report.terminal import print_document

            next_step = self.next_step(self, result)
            print_document(describe(result), result.warnings, next_step, details=details or self["details"])

    def then(self, why: str, *words: Any, keep: tuple[str, ...] = (), **options: Any) -> str:
        """A next step that ends in a command. The flags in `keep` carry over from this call."""
        from bbn_sr.files.provenance import command_line

        return f"Next, {why}: {command_line(words, {key: self[key] for key in keep} | options)}"


def use_the_tables(call: Call, result: Result) -> str:
    """The next step after a command that makes a tables file."""
    if not call["output"]:
        return KEEP_THE_RESULT
    tables = [*(call["tables"] or ()), call["output"]]
    return call.then("to use these tables", "assess", "EVIDENCE", keep=("model",), tables=tables)


@contextmanager
def working() -> Iterator[Callable[[str], None]]:
    """A function that shows, in a terminal, which part of a long job is under way."""
    from rich.console import Console

    with Console(stderr=True).status("Reading") as status:
        yield lambda part: status.update(f"Working on {part}")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A function that shows, in a terminal, how many steps of how many are done."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
