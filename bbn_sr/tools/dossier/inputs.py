"""The input files of a dossier, and the names by which they find one another.

Inputs are stored byte for byte, so the paths that they hold cannot be rewritten. So a dossier records which stored file
each name led to. While either class here is in use, every reader gets its files from it.
"""

import os
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePath

from bbn_sr.core.errors import InputError, quote
from bbn_sr.files.reading.files import LIBRARY, InputFile, find_input

Links = Mapping[str, Mapping[str, str]]  # by the stored name of a file, each name in it and where that led
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]')


def _as_written(source: str | os.PathLike[str]) -> str:
    """The product names its own files by their full paths, which differ from one machine to the next."""
    is_ours = isinstance(source, Path) and source.is_relative_to(LIBRARY)
    return Path(source).stem if is_ours else os.fspath(source)


class Gathered:
    """Finds files as usual, and keeps them. Readers see them under their stored names, as they will again later."""

    def __init__(self) -> None:
        self.stored: dict[str, bytes] = {}
        self.links: dict[str, dict[str, str]] = {}
        self._originals: dict[str, InputFile] = {}

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(file.path for file in self._originals.values() if file.path)

    def __call__(self, source: str | os.PathLike[str], shelves: tuple[str, ...], beside: InputFile | None) -> InputFile:
        kept = self.keep(find_input(source, shelves, beside and self._originals.get(beside.name, beside)))
        self.links.setdefault(beside.name if beside else "", {})[_as_written(source)] = kept.name
        return kept

    def keep(self, file: InputFile) -> InputFile:
        """Files of one name from different folders go into numbered folders, since a name can mean something."""
        for name, other in self._originals.items():
            if (other.path, other.data) == (file.path, file.data) and (file.path or other.name == file.name):
                return InputFile(name, file.data)
        own = unicodedata.normalize("NFC", _NOT_IN_NAMES.sub("_", PurePath(file.name).name)).strip(" .") or "input"
        is_shipped = file.path is not None and file.path.parent.parent == LIBRARY and file.name.count("/") == 1
        name, number, taken = file.name if is_shipped else own, 1, set(map(str.casefold, self.stored))
        while name.casefold() in taken:
            name = f"{(number := number + 1)}/{own}"
        self._originals[name], self.stored[name] = replace(file), file.data
        return InputFile(name, file.data)


class Stored:
    """Finds files in a dossier, and nowhere else."""

    def __init__(self, stored: Mapping[str, bytes], links: Links) -> None:
        self._stored, self._links = stored, links

    def __call__(self, source: str | os.PathLike[str], shelves: tuple[str, ...], beside: InputFile | None) -> InputFile:
        written = _as_written(source)
        return self.file(self._links.get(beside.name if beside else "", {}).get(written), written)

    def file(self, name: str | None, written: str = "") -> InputFile:
        if name is None or name not in self._stored:
            raise InputError(f"The dossier does not hold {quote(name or written)}, and nothing outside it is read.")
        return InputFile(name, self._stored[name])
