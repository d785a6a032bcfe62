"""What a command is, and how the commands are found.

A feature's folder declares its own, as `COMMAND` in `command.py`. It is named after the folder, or after the file if
that is NAME_command.py. Such a module imports nothing slow, because `--help` loads them all.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import Any

from bbn_sr.cli.call import Call
from bbn_sr.cli.flags import Flag

_PACKAGE = Path(__file__).resolve().parents[1]


class Job(Enum):
    """The groups of `--help`, in their order."""

    ASSESS = "Assess a project"
    HAND_OVER = "Hand it over"
    ELICIT = "Run an elicitation round"
    STUDY_EXPERTS = "Study the experts"
    OTHER_EVIDENCE = "Weigh other evidence"
    FILES = "Work with networks and files"


def _call_and_show(call: Call) -> None:
    call.show(call.result())


@dataclass(frozen=True, kw_only=True)
class Command:
    """A command: its line in `--help`, its own help, and its flags.

    `place` orders it within its `job`, and `example` is the arguments of an example. Unless it has a `run` of its own,
    it calls the public function of its name and shows the result. `next_step` gives the sentence that ends the output.
    """

    job: Job
    place: int
    summary: str
    example: str
    help: str
    flags: Sequence[Flag]
    next_step: Callable[[Call, Any], str] = lambda call, result: ""
    run: Callable[[Call], None] = _call_and_show


def find_commands(first_word: str = "") -> dict[str, Command]:
    """The command that `first_word` names, or else all, in the order of `--help`."""
    modules = {}
    for path in (*_PACKAGE.glob("*/*command.py"), *_PACKAGE.glob("*/*/*command.py")):
        name = path.parent.name if path.stem == "command" else path.stem.removesuffix("_command")
        modules[name.replace("_", "-")] = ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts)
    names = [first_word] if first_word in modules else modules
    commands = {name: import_module(modules[name]).COMMAND for name in names}
    return dict(sorted(commands.items(), key=lambda item: (list(Job).index(item[1].job), item[1].place)))
