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
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")  # what a desktop adds to a folder that was unpacked
_MOST_INDEX_BYTES = 2_000_000
_UTF8_NAME = 0x800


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
    """How a dossier was made: from the stored file `case`, with these `options`. `files` has each one's SHA-256."""

    format: int = FORMAT
    case: str
    options: CaseOptions
    versions: dict[str, str]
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
            entries = [entry for entry in packed.infolist() if not entry.is_dir()]
            _check_limits(len(entries), sum(entry.file_size for entry in entries), name)
            files: dict[str, bytes] = {}
            for entry in entries:
                own = _name_of(entry)
                if own in files or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(f"{quote(own)} is in the ZIP twice, or is not packed in the usual way.", name)
                if not (own.startswith("__MACOSX/") or own.endswith(_LITTER)):
                    with packed.open(entry) as stream:
                        files[own] = stream.read(entry.file_size + 1)  # whatever it really holds
    except InputError:
        raise
    except Exception:  # a damaged archive raises many kinds of error
        raise InputError("This is not a ZIP file, or it is damaged or has a password.", name) from None
    found = sorted((own for own in files if own.rpartition("/")[2] == MANIFEST), key=len)
    if not found:
        raise InputError(f"The ZIP has no {MANIFEST}, so it is no dossier of bbn-sr case.", name)
    manifest = _manifest(files.pop(found[0]), f"{name}, {MANIFEST}")
    return Archive(
        manifest, {own.removeprefix(found[0].removesuffix(MANIFEST)): own_data for own, own_data in files.items()}
    )


def _name_of(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    for encoding in () if entry.flag_bits & _UTF8_NAME else ("utf-8", "cp949"):  # many programs do not say which
        with suppress(UnicodeError):
            name = entry.filename.encode("cp437").decode(encoding)
            break
    return unicodedata.normalize("NFC", name.replace("\\", "/").removeprefix("./"))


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
