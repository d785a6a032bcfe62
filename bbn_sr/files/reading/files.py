"""Finding, reading and decoding input files."""

import codecs
import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePath

from bbn_sr.core.errors import InputError, Problem, listing, suggest
from bbn_sr.core.limits import FILE_BYTES
from bbn_sr.files.reading.frames import DataFrame, csv_of, frame_lines, is_frame
from bbn_sr.files.reading.grids import Line
from bbn_sr.files.reading.ledger import Ledger

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the library inside the package; a checkout has it beside the package.
LIBRARY = _PACKAGE / "library" if (_PACKAGE / "library").is_dir() else _PACKAGE.parent
SHELVES = ("networks", "evidence", "elicitation")
# In YAML's double quotes, the backslash of data\rev-b.yaml has become a carriage return.
_AS_SLASHES = str.maketrans(
    {"\\": "/", "\x1b": "/e"} | {char: f"/{c}" for char, c in zip("\a\b\f\n\r\t\v", "abfnrtv", strict=True)}
)
_OTHER_FILES = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF87a": "a GIF image",
    b"GIF89a": "a GIF image",
    b"II*\0": "a TIFF image",
    b"MM\0*": "a TIFF image",
    b"{\\rtf": "an RTF document",
    b"\x1f\x8b": "a compressed archive",
    b"7z\xbc\xaf": "a compressed archive",
}
_GIVE_DATA = "Give the data as CSV, XLSX or YAML."
_DATA_SUFFIXES = (".yaml", ".csv")


class MissingFile(Problem):
    """The fault that a file which was named is not there."""


@dataclass(frozen=True)
class InputFile:
    """A file's bytes, and the name by which messages call it. An upload has no `path`.

    `companions` are the files that were uploaded with it. `ledger` records what the readers have used of it.
    """

    name: str
    data: bytes
    path: Path | None = None
    companions: tuple["InputFile", ...] = ()
    ledger: Ledger = field(default_factory=Ledger, init=False, compare=False, repr=False)

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()

    @property
    def stem(self) -> str:
        return PurePath(self.name).stem

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def text(self) -> str:
        return decode(self.data, self.name)


@dataclass(frozen=True)
class FrameFile(InputFile):
    """A data frame. The table reader takes its `lines`, whose numbers and dates were never text. `data` is its CSV."""

    lines: Sequence[Line] = field(default=(), compare=False, repr=False)


def frame_file(frame: DataFrame) -> FrameFile:
    """The name comes from the content, so that messages and provenance tell several frames apart."""
    data = csv_of(lines := frame_lines(frame))
    return FrameFile(f"data-frame-{hashlib.sha256(data).hexdigest()[:8]}.csv", data, lines=lines)


FileLike = str | os.PathLike[str] | InputFile
TableLike = FileLike | DataFrame
Finder = Callable[[str | os.PathLike[str], tuple[str, ...], InputFile | None], InputFile]
_FINDER: ContextVar[Finder | None] = ContextVar("finder", default=None)


def shipped(*shelves: str) -> dict[str, Path]:
    """The library's files by stem."""
    paths = (path for shelf in shelves or SHELVES for path in sorted((LIBRARY / shelf).glob("*")))
    return {path.stem: path for path in paths if path.suffix in _DATA_SUFFIXES}


def read_input(source: TableLike, *shelves: str, beside: InputFile | None = None) -> InputFile:
    """Read a path, a shipped file's stem or a data frame. `shelves` says which shipped files a message should offer.

    A name written inside the file `beside` is relative to that file. An upload may name only its companions and
    shipped files.
    """
    if isinstance(source, InputFile):
        return _within_limit(source)
    if is_frame(source):
        return _within_limit(frame_file(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give the name of a file, not a value of type {type(source).__name__}.")
    return _within_limit((_FINDER.get() or find_input)(source, shelves, beside))


@contextmanager
def finding_by(finder: Finder) -> Iterator[None]:
    """Within this, `read_input` asks the finder for every file that is given by name."""
    token = _FINDER.set(finder)
    try:
        yield
    finally:
        _FINDER.reset(token)


def find_input(source: str | os.PathLike[str], shelves: tuple[str, ...], beside: InputFile | None) -> InputFile:
    """The usual way to find a file: among the uploads, on the disk, or in the library."""
    name = os.fspath(source)
    if beside is not None:
        for other in beside.companions:
            if other.name in (spelling.removeprefix("./") for spelling in _spellings(name)):
                return _within_limit(InputFile(other.name, other.data, None, beside.companions))
    try:
        if path := _path_of(name, beside):
            return _read(path)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f'"{name}" cannot be read: {getattr(error, "strerror", None) or error}.') from None
    stems = list(shipped(*shelves))
    offer = suggest(name, stems) or (f" The shipped ones are {listing(stems, 'and')}." if shelves else "")
    raise InputError([MissingFile("", f'There is no file "{name}", and no shipped file of that name.{offer}')])


def _path_of(name: str, beside: InputFile | None) -> Path | None:
    """Where the file lies: on the disk, or else in the library."""
    on_disk: list[Path] = []  # an upload may name nothing on the disk
    if beside is None or beside.path:
        folder = beside.path.parent if beside and beside.path else Path()
        on_disk = [folder / spelling for spelling in _spellings(name)]
        with suppress(RuntimeError):  # there is no home folder
            on_disk += [Path(spelling).expanduser() for spelling in _spellings(name) if spelling.startswith("~/")]
    for path in on_disk:
        if path.exists() and not path.is_dir():
            return path
    library = shipped()
    if beside is not None:  # elsewhere, a missing "typical.yaml" of the user's own must not turn into our example
        library |= {path.name: path for path in library.values()}
    if name.lower() in library:
        return library[name.lower()]
    if name and any(path.is_dir() for path in on_disk):
        raise InputError(f'"{name}" is a folder. Name a file.')
    return None


def _spellings(name: str) -> list[str]:
    """The name as it is written, and with Windows' backslashes as slashes, which work on every system."""
    return list(dict.fromkeys([name, name.translate(_AS_SLASHES)]))


def _read(path: Path) -> InputFile:
    with path.open("rb") as stream:
        data = stream.read(FILE_BYTES + 1)
    full = path.resolve()
    in_library = full.parent.parent == LIBRARY and full.parent.name in SHELVES
    return _within_limit(InputFile(f"{full.parent.name}/{full.name}" if in_library else str(path), data, full))


def _within_limit(file: InputFile) -> InputFile:
    if len(file.data) > FILE_BYTES:
        raise InputError(f"The file is over the limit of {FILE_BYTES // 10**6} MB.", file.name)
    return file


def decode(data: bytes, name: str) -> str:
    """Text from UTF-8, UTF-16, UTF-32, CP949 or Windows-1252, with every kind of line ending as a line feed."""
    for start, what in _OTHER_FILES.items():
        if data.startswith(start):
            raise InputError(f"This is {what}, and no table or YAML file. {_GIVE_DATA}", name)
    encoding = encoding_of(data)
    try:
        text = data.decode("utf-8", "bbn-sr-cp1252") if encoding == "mixed" else data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "cp1252" and b"\0" in data:
            raise _not_text(name) from None
        raise InputError(f"Byte {error.start + 1} is not valid text. Save the file as UTF-8.", name) from None
    if "\0" in text:
        raise _not_text(name)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _not_text(name: str) -> InputError:
    return InputError(f"This is not a text file: it has NUL bytes, so it is no table or YAML file. {_GIVE_DATA}", name)


def encoding_of(data: bytes) -> str:
    """A codec's name, or "mixed" for UTF-8 with some Windows-1252 in it."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    with suppress(UnicodeDecodeError):
        # An accent before a Latin letter is valid CP949 too, but gives a syllable that everyday Korean does not use.
        wide = [char for char in set(data.decode("cp949")) if not char.isascii()]
        common = [char for char in wide if char.encode("cp949")[-1] >= 0xA1]
        if len(common) >= 0.9 * len(wide) and any("\uac00" <= char <= "\ud7a3" for char in common):
            return "cp949"
    # Lines from a UTF-8 file may have been pasted together with some from a Windows one.
    lossy = [char for char in data.decode("utf-8", "replace") if not char.isascii()]
    return "mixed" if 2 * lossy.count("\ufffd") <= len(lossy) else "cp1252"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("bbn-sr-cp1252", _as_cp1252)
