"""A dossier's ZIP. It is a stranger's file: it is read in memory, within limits, and nothing in it is run."""

import hashlib
import io
import json
import os
import unicodedata
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from bbn_sr.core.errors import InputError, quote
from bbn_sr.core.limits import DOSSIER_BYTES, DOSSIER_FILES, FILE_BYTES, FORMAT
from bbn_sr.core.values import check_format

REPORT, RESULTS, EVENT, MANIFEST, INPUTS = "report.html", "results.json", "event.xml", "manifest.json", "inputs/"
ANNEX, TREE = "annex.html", "tree.xml"
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")  # what a desktop adds to a folder that was unpacked
_MOST_INDEX_BYTES = 2_000_000
_UTF8_NAME = 0x800
# Windows Explorer writes names in the code page of its language, and does not say which.
_CODE_PAGES = ("utf-8", "cp949", "cp850", "cp437", "cp852", "cp866", "cp857", "cp932", "gbk", "cp950", "cp1252")


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class CaseOptions(_Strict):
    """The options of `case`, with each file under its stored name."""

    model: str | None = None
    tables: list[str] = []
    goal: float | None = None
    confidence: float | None = None
    assume: list[str] = []
    draws: int | None = None
    seed: int
    engine: str
    method: str


class Manifest(_Strict):
    """How a dossier was made: from the stored file `case`, with these `options`. `files` has each one's SHA-256.

    `machine` names the system and the kind of processor. Release 1.1 did not record it.
    """

    format: int = FORMAT
    case: str
    options: CaseOptions
    versions: dict[str, str]
    machine: str = ""
    files: dict[str, str]
    links: dict[str, dict[str, str]]


@dataclass(frozen=True)
class Archive:
    """A dossier's files by name, and its manifest."""

    manifest: Manifest
    files: Mapping[str, bytes]

    @property
    def inputs(self) -> dict[str, bytes]:
        return {name.removeprefix(INPUTS): data for name, data in self.files.items() if name.startswith(INPUTS)}


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def json_bytes(data: Any) -> bytes:
    return (json.dumps(data, indent=1, allow_nan=False, ensure_ascii=False) + "\n").encode("utf-8", "replace")


def archive_bytes(archive: Archive) -> bytes:
    """The ZIP holds no date, so the same dossier is the same bytes."""
    files = {**archive.files, MANIFEST: json_bytes(archive.manifest.model_dump())}
    _check_limits(len(files), sum(map(len, files.values())), "")
    with io.BytesIO() as stream:
        with zipfile.ZipFile(stream, "w") as packed:
            for name, data in files.items():
                entry = zipfile.ZipInfo(name)
                entry.create_system, entry.external_attr = 3, 0o100644 << 16
                packed.writestr(entry, data, zipfile.ZIP_DEFLATED)
        return stream.getvalue()


def _check_limits(files: int, size: int, place: str) -> None:
    if files > DOSSIER_FILES:
        raise InputError(f"The dossier is over the limit of {DOSSIER_FILES:,} files.", place)
    if size > DOSSIER_BYTES:
        raise InputError(f"The dossier is over the limit of {DOSSIER_BYTES // 10**6} MB unzipped.", place)


def read_dossier(path: str | os.PathLike[str]) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the name of a dossier, not a value of type {type(path).__name__}.")
    try:
        if not Path(path).is_file():
            raise InputError("There is no such file. Name a ZIP that bbn-sr case wrote.", os.fspath(path))
        _check_limits(0, Path(path).stat().st_size - FILE_BYTES, os.fspath(path))
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"The file cannot be read: {getattr(error, 'strerror', None) or error}.", str(path)) from None


def unpack(data: bytes, name: str) -> Archive:
    """It may have been unpacked and zipped again, by any program, with or without a folder around it."""
    end = data.rfind(b"PK\x05\x06")
    if end >= 0 and int.from_bytes(data[end + 12 : end + 16], "little") > _MOST_INDEX_BYTES:
        _check_limits(DOSSIER_FILES + 1, 0, name)  # before its list of files is read, which takes long
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as packed:
            entries = [entry for entry in packed.infolist() if not _spellings(entry)[0].endswith("/")]
            _check_limits(len(entries), sum(entry.file_size for entry in entries), name)
            contents = [(_spellings(entry), _read(packed, entry, name)) for entry in entries]
    except InputError:
        raise
    except Exception:  # a damaged archive raises many kinds of error
        raise InputError("This is not a ZIP file, or it is damaged or has a password.", name) from None
    manifests = [item for item in contents if item[0][0].rpartition("/")[2] == MANIFEST]
    if not manifests:
        raise InputError(f"The ZIP has no {MANIFEST}, so it is no dossier of bbn-sr case.", name)
    of_manifest, content = min(manifests, key=lambda item: len(item[0][0]))
    manifest = _manifest(content, f"{name}, {MANIFEST}")
    files: dict[str, bytes] = {}
    for spellings, content in contents:
        within = [spelling.removeprefix(_folder_of(spelling, of_manifest)) for spelling in spellings]
        file = next((spelling for spelling in within if spelling in manifest.files), within[0])
        if file in files:
            raise InputError(f"{quote(file)} is in the ZIP twice.", name)
        if file in manifest.files or not _is_litter(file):
            files[file] = content
    files.pop(MANIFEST, None)
    return Archive(manifest, files)


def _read(packed: zipfile.ZipFile, entry: zipfile.ZipInfo, place: str) -> bytes:
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{quote(entry.filename)} is not packed in the usual way.", place)
    with packed.open(entry) as stream:
        return stream.read(entry.file_size + 1)  # whatever it really holds


def _is_litter(name: str) -> bool:
    """What a desktop adds. macOS keeps a file's attributes in another, whose name starts with "._"."""
    *folders, last = name.split("/")
    return "__MACOSX" in folders or last in _LITTER or last.startswith("._")


def _folder_of(name: str, of_manifest: list[str]) -> str:
    """The folder around the dossier, as this name spells it."""
    folders = (spelling.removesuffix(MANIFEST) for spelling in of_manifest)
    return next((folder for folder in folders if name.startswith(folder)), "")


def _spellings(entry: zipfile.ZipInfo) -> list[str]:
    """What an entry may be called, the likeliest first. The manifest then tells which."""
    names = [entry.filename] if entry.flag_bits & _UTF8_NAME else []
    for encoding in () if names else _CODE_PAGES:
        with suppress(UnicodeError):
            names.append(entry.filename.encode("cp437").decode(encoding))
    names = [unicodedata.normalize("NFC", name.replace("\\", "/").removeprefix("./")) for name in names]
    return list(dict.fromkeys(names))


def parse_json(data: bytes, place: str) -> dict[str, Any]:
    try:
        found = json.loads(data) if len(data) <= 3 * FILE_BYTES else None
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict):
        raise InputError("This is not the JSON that bbn-sr case writes.", place)
    return found


def _manifest(data: bytes, place: str) -> Manifest:
    found = parse_json(data, place)
    if isinstance(found.get("format"), int):
        check_format(found["format"], place)
    try:
        return Manifest.model_validate(found)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{quote('.'.join(map(str, fault['loc'])))} is not as bbn-sr case writes it.", place) from None
