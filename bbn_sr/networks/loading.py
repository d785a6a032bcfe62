"""Loading a network with the files that it extends, includes and takes its numbers from."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from bbn_sr.core.errors import InputError, PlacedDict, located, place_of, quote
from bbn_sr.core.limits import NESTING
from bbn_sr.engine.model.build import Layer, build_network
from bbn_sr.engine.model.entries import Entry
from bbn_sr.engine.model.excluded import with_withheld
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.model.tables import check_complete, known_entries, with_entries, with_rows_for
from bbn_sr.files.provenance import LaidTables
from bbn_sr.files.reading.files import FileLike, InputFile, TableLike, read_input, shipped
from bbn_sr.files.reading.frames import is_frame
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, read_yaml
from bbn_sr.networks.criteria import with_criteria
from bbn_sr.networks.learned_on import HIDDEN_EDITS, digests, edited_means
from bbn_sr.networks.tables_file import read_tables_file

DEFAULT_MODEL = "sdlc"


@dataclass(frozen=True)
class Model:
    """A network, and every file that went into it."""

    network: Network
    files: tuple[InputFile, ...]


@dataclass(frozen=True)
class _Part:
    """One of the files that make up a model."""

    file: InputFile
    tables: tuple[InputFile, ...]
    inherited: bool


def several(sources: TableLike | Iterable[TableLike] | None) -> list[FileLike]:
    """An argument that may be one file or several, as a list. A data frame becomes a file."""
    if sources is None:
        return []
    is_one = isinstance(sources, str | os.PathLike | InputFile) or is_frame(sources)  # a frame iterates its columns
    given: Iterable[Any] = sources if isinstance(sources, Iterable) and not is_one else [sources]
    return [read_input(source) if is_frame(source) else source for source in given]


def name_from(user: Path, file: InputFile) -> str:
    """A name by which the file `user` finds this one from any working folder."""
    if file.path is None:
        return file.name
    if file.path in shipped("networks").values():
        return file.path.stem
    try:
        return Path(os.path.relpath(file.path, user.parent.resolve())).as_posix()
    except ValueError:  # on Windows, another drive
        return file.path.as_posix()


def load_model(
    model: FileLike | None = None, tables: FileLike | Iterable[FileLike] | None = None, *, complete: bool = True
) -> Model:
    """With `complete` false, entries may be missing: a new network has none until its questions are answered.

    The files are read each time, and parsed only when their bytes have changed.
    """
    file = read_input(DEFAULT_MODEL if model is None else model, "networks")
    parts = tuple(_parts(file, (), inherited=False)) if file.suffix in YAML_SUFFIXES else ()
    extra = tuple(read_input(source) for source in several(tables))
    network = _network(file, parts, extra)
    if complete:
        check_complete(network)
    used_files = dict.fromkeys((file, *(used for part in parts for used in (part.file, *part.tables))))
    return Model(network, (*used_files, *(_laid(table, network) for table in extra)))


def _laid(file: InputFile, network: Network) -> LaidTables:
    questions = tuple(known_entries(network, read_tables_file(file).entries))
    return LaidTables(file.name, file.data, file.path, file.companions, questions)


@lru_cache(maxsize=16)
def _definition(file: InputFile) -> PlacedDict:
    data = read_yaml(file)
    if other := next((kind for key, kind in (("entries", "tables"), ("observations", "evidence")) if key in data), ""):
        raise InputError(f"This file holds {other}, not a network.", file.name)
    return data


def _parts(file: InputFile, users: tuple[InputFile, ...], inherited: bool) -> list[_Part]:
    """The files of a network, the most basic first."""
    if file in users or len(users) > NESTING:
        chain = " -> ".join(user.name for user in (*users[:5], file))
        raise InputError(f"The network extends or includes itself, or over {NESTING} others in a row: {chain}.")
    parts: list[_Part] = []
    for key in ("extends", "include"):
        with located(place_of(_definition(file), key)):
            for other in _named(file, key):
                parts += _parts(other, (*users, file), inherited or key == "extends")
                if len(parts) > 200:
                    raise InputError("The network is made of over 200 files.")
    with located(place_of(_definition(file), "tables")):
        return [*parts, _Part(file, tuple(_named(file, "tables")), inherited)]


def _named(file: InputFile, key: str) -> list[InputFile]:
    given: Any = _definition(file).get(key) or []
    names = given if isinstance(given, list) else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{key} must name a file, not {quote(given)}.")
    return [read_input(name, "networks", beside=file) for name in names]


@lru_cache(maxsize=8)
def _network(file: InputFile, parts: tuple[_Part, ...], extra: tuple[InputFile, ...]) -> Network:
    if extra:
        tables = read_tables_file(extra[-1])
        network = with_rows_for(_network(file, parts, extra[:-1]), {*tables.entries, *tables.withheld})
        return _with_withheld_of(with_entries(network, tables.entries), extra[-1])
    if not parts:
        from bbn_sr.networks.foreign import read_foreign

        return read_foreign(file)
    layers = [Layer(_definition(part.file), _entries(part.tables), part.inherited) for part in parts]
    with located(file.name):
        network = with_criteria(build_network(layers, str(_definition(file).get("name") or file.stem)), layers)
        for part in parts:
            for tables_file in part.tables:
                network = _with_withheld_of(network, tables_file, lenient=part.inherited)
    return _held_to_its_base(network, parts) if network.extras.get("calibration") else network


def _held_to_its_base(network: Network, parts: tuple[_Part, ...]) -> Network:
    """A calibrated network, with what `calibration_doubts` needs to know of the files that it extends."""
    at = max(index for index, part in enumerate(parts) if _definition(part.file).get("calibration"))
    extras = dict(network.extras)
    with suppress(InputError):  # a file that was written by hand may extend a mere part of a network
        if at < len(parts) - 1:
            calibrated = _network(parts[at].file, parts[: at + 1], ())
            return replace(
                network, extras=extras | {key: calibrated.extras.get(key) for key in ("calibration", HIDDEN_EDITS)}
            )
        if at > 0:
            base = _network(parts[at - 1].file, parts[:at], ())
            extras[HIDDEN_EDITS] = edited_means(network, base) or base.extras.get(HIDDEN_EDITS)
    record = extras["calibration"]
    if not record["learned_on"]:  # release 1.1 recorded none, so only what is laid over it from here on can be seen
        counts = [name for name in record["predicted"].split(" + ") if name in network.nodes]
        extras["calibration"] = record | {"learned_on": digests(network, network.with_ancestors(counts))}
    return replace(network, extras=extras)


def _with_withheld_of(network: Network, file: InputFile, *, lenient: bool = False) -> Network:
    tables = read_tables_file(file)
    if not (network.withheld or tables.withheld):
        return network
    replaced, withheld = (known_entries(network, part, lenient=lenient) for part in (tables.entries, tables.withheld))
    return with_withheld(network, replaced, withheld)


def _entries(files: Iterable[InputFile]) -> dict[str, Entry]:
    return {question: entry for file in files for question, entry in read_tables_file(file).entries.items()}
