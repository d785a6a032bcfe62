"""Arguments and flags as data, with those that several commands share: each has one name, description and default."""

import inspect
import keyword
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import DEFAULT_ENGINE, DEFAULT_METHOD, DEFAULT_SEED
from bbn_sr.core.values import parse_count, parse_number

REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True)
class Flag:
    """One flag, such as "--end-time", or an argument if its `name` has no dashes.

    Its value goes to the command's function under the same name: `end_time`. `kind` is the type of that value.
    """

    name: str
    metavar: str | None
    help: str
    kind: Any = str
    default: Any = None
    short: str | None = None

    @property
    def key(self) -> str:
        key = self.name.removeprefix("--").replace("-", "_")
        return f"{key}_" if keyword.iskeyword(key) else key

    def parameter(self) -> inspect.Parameter:
        """The flag as Typer wants it."""
        if self.name.startswith("--"):
            names = [self.name, self.short] if self.short else [self.name]
            info, default = Option(*names, metavar=self.metavar, help=self.help), self.default
            info.parser = _PARSERS.get(self.kind)
        else:
            info, default = Argument(metavar=self.metavar, help=self.help), REQUIRED
        kind = self.kind | None if default is None else self.kind
        annotation = Annotated[kind, info]  # type: ignore[valid-type]
        return inspect.Parameter(self.key, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def switch(name: str, help: str) -> Flag:
    """A flag that takes no value."""
    return Flag(name, None, help, bool, False)


def output(metavar: str, help: str, default: Any = None) -> Flag:
    """The file that a command writes."""
    return Flag("--output", metavar, help, default=default, short="-o")


def _as_parser(parse: Callable[[object], float]) -> Callable[[object], float]:
    def number(text: object) -> float:  # Click wants a function with a name
        try:
            return parse(text)
        except InputError as error:
            raise BadParameter(str(error)) from None

    return number


# A number is read as it is in files, so 95% and 1e5 work too.
_PARSERS = {float: _as_parser(parse_number), int: _as_parser(parse_count)}

EVIDENCE = Flag("evidence", "EVIDENCE", "A project's evidence (YAML, CSV or XLSX), or a shipped example.")
NETWORK = Flag("network", "NETWORK", "A network (.yaml, .bif, .net, .xdsl or .xmlbif), or a shipped model.")
OBSERVE = Flag(
    "--observe", "NODE=VALUE", 'A state, a number, or weights: "xray=yes:0.8,no:0.2". Repeatable.', list[str]
)

GOAL = Flag("--goal", "P", "The PFD to be shown, such as 1e-4.", float)
CONFIDENCE = Flag("--confidence", "C", "The confidence wanted in the goal. By default 0.95.", float)
ASSUME = Flag(
    "--assume",
    "NAME=VALUE",
    "In place of a published assumption, such as fault_sizes=independent or records=0.8. Repeatable.",
    list[str],
)
LEAVE_OUT = Flag(
    "--leave-out", "COLUMN=VALUE", "Leave out such rows of a log: Resolution=Duplicate. Repeatable.", list[str]
)
MODEL = Flag("--model", "NETWORK", "A shipped model or a network file, in place of the default.")
TABLES = Flag("--tables", "FILE", "A tables file to lay over the model's. Repeatable; later entries win.", list[str])
A_FROM = Flag("--a-from", "EVIDENCE", "For the model vvqm: take a from this sdlc project's residual defects.")
A_TABLES = Flag("--a-tables", "FILE", "A tables file for the model of --a-from. Repeatable.", list[str])

SEED = Flag("--seed", "N", "Seed of the draws.", int, DEFAULT_SEED)
SHARED_DRAWS = "For whatever is drawn, shared by the cases. By default as many as needed."
_DRAWS = Flag("--draws", "N", "For whatever is drawn. By default 100,000, or more if that is too few.", int)
_ENGINE = Flag("--engine", "pgmpy|numpy", "For the discrete nodes. They agree; numpy starts faster.")
_METHOD = Flag(
    "--method",
    "auto|exact|monte-carlo",
    "How the counts are solved. auto is exact where that can be had, and is not much slower.",
    default=DEFAULT_METHOD,
)


def solving(engine: str = DEFAULT_ENGINE, draws: str = _DRAWS.help) -> tuple[Flag, ...]:
    """The flags of a command that solves a network. `draws` describes its --draws."""
    return replace(_DRAWS, help=draws), SEED, replace(_ENGINE, default=engine), _METHOD


# These say how the result is shown. They do not reach the command's function.
REPORT = Flag("--report", "FILE.html", "Also write a self-contained report.")
XLSX = Flag("--xlsx", "FILE.xlsx", "Also write the tables as a workbook.")
JSON = switch("--json", "Print the result as JSON, and nothing else.")
DETAILS = switch("--details", "Print every table in full, however long.")
ON_SCREEN = (JSON, DETAILS)
ON_SCREEN_OR_IN_FILES = (REPORT, XLSX, *ON_SCREEN)
