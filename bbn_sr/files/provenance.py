"""The record of how a result was made."""

import os
import platform
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from bbn_sr import __version__
from bbn_sr.core.errors import listing
from bbn_sr.core.results import Provenance
from bbn_sr.files.reading.files import InputFile, frame_file
from bbn_sr.files.reading.frames import is_frame

if TYPE_CHECKING:  # the engine is slow to import, and some commands run no network
    from bbn_sr.engine.posterior import Settings


@dataclass(frozen=True)
class LaidTables(InputFile):
    """A tables file that was laid over a model's own tables, with the `questions` whose entries it replaces."""

    questions: tuple[str, ...] = ()


def tables_replaced(files: Iterable[InputFile]) -> dict[str, str]:
    """For each question whose entry was replaced, the name of the file that gave it. Later files win."""
    return {question: file.name for file in files if isinstance(file, LaidTables) for question in file.questions}


def provenance(
    words: Iterable[Any],
    options: Mapping[str, Any],
    files: Iterable[InputFile],
    *,
    seed: int | None = None,
    draws: int | None = None,
    engine: str | None = None,
) -> Provenance:
    """`words` and `options` give the command that reproduces the result: ["assess", path], {"goal": 1e-4}.

    An option that is None or False is left out, True is a bare flag, and a list repeats the flag. `files` are all
    that were read. The result's `tables_replaced` comes from those of them that a model gave.
    """
    files = list(files)
    libraries = ["numpy", "scipy", *(["pgmpy"] if engine == "pgmpy" else [])]
    return Provenance(
        command=command_line(words, options),
        versions={"bbn-sr": __version__, "python": platform.python_version()} | {n: _version(n) for n in libraries},
        inputs={file.name: file.sha256 for file in files},
        seed=seed,
        draws=draws,
        engine=engine,
        paths=tuple(file.path for file in files if file.path),
        tables_replaced=tables_replaced(files),
        unread=tuple(dict.fromkeys(text for file in files for text in file.ledger.warnings())),
    )


def command_line(words: Iterable[Any], options: Mapping[str, Any]) -> str:
    """A command as it would be typed."""
    parts = ["bbn-sr", *map(_word, words)]
    for name, given in options.items():
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is not None and value is not False:
                parts += [f"--{name.replace('_', '-')}", *([] if value is True else [_word(value)])]
    return " ".join(parts)


def network_provenance(
    words: Iterable[Any],
    options: Mapping[str, Any],
    files: Iterable[InputFile],
    settings: "Settings",
    method: str | None,
    draws_made: int,
) -> Provenance:
    """The same for a command that ran a network, by the `method` that the `settings` led to.

    `draws` is always a number: those made, or else those asked for, or else 0.
    """
    draws = draws_made or settings.draws or 0
    record = provenance(words, options, files, seed=settings.seed, draws=draws, engine=settings.engine)
    if find_spec("pgmpy") is None:  # which is why it is not the engine
        record = replace(record, versions={**record.versions, "pgmpy": "not installed"})
    return replace(record, method=method, nothing_drawn=not draws_made)


def _version(library: str) -> str:
    if library in sys.modules:  # much quicker than searching the installed packages
        return str(sys.modules[library].__version__)
    from importlib.metadata import version

    return version(library)


def _word(value: Any) -> str:
    value = frame_file(value) if is_frame(value) else value
    text = (
        value.name if isinstance(value, InputFile) else os.fspath(value) if hasattr(value, "__fspath__") else str(value)
    )
    if re.fullmatch(r"[\w@+=:,./-]+", text):
        return text
    # Double quotes work in every shell, but leave these characters active in a POSIX one.
    if os.name != "nt" and re.search(r'["$`\\!]', text):
        return "'" + text.replace("'", "'\\''") + "'"
    return f'"{text}"'


def replaced_in_words(replaced: Mapping[str, str]) -> str:
    """A sentence for each file that was laid over the model's tables. `replaced` gives the file by question."""
    by_file: dict[str, list[str]] = {}
    for question, file in replaced.items():
        by_file.setdefault(file, []).append(question)
    return " ".join(
        f"{file} replaces the model's {'entries' if names[1:] else 'entry'} for {listing(names, 'and', most=3)}."
        for file, names in by_file.items()
    )
