"""The cells of an .xlsx workbook.

openpyxl takes half a minute over a sheet near the limits, and its streaming mode shows neither merged cells nor the
formulas that lack a result. Both would pass for blanks, which mean "not observed".
"""

import io
import posixpath
import re
import zipfile
from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Any
from xml.parsers import expat

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import EXPANDED_BYTES
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.grids import Line, Merged, Unreadable, check_lines

_MOST_ELEMENTS = 10_000_000
_MOST_SETTINGS = 500_000  # elements in a part that holds no cells and no text, such as the styles
_MOST_CELLS = 20_000_000  # with the blanks to their left
_RANGE = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_UNCALCULATED = Unreadable(
    "The formula has no stored result. Open the workbook in a spreadsheet program, recalculate it (Ctrl+Shift+F9 in "
    "LibreOffice, Ctrl+Alt+F9 in Excel), and then save it."
)
_TRUE = ("1", "true")
_Attributes = dict[str, str]


@dataclass(frozen=True)
class Sheet:
    """A sheet's rows that are not empty, and what a person who looks at it sees otherwise than they are stored.

    `hidden_columns` are ranges of indexes. `merged_across` gives each filled cell that reaches over others to its
    right: its row, and the indexes of the first and last columns.
    """

    lines: list[Line]
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: tuple[range, ...] = ()
    merged_across: tuple[tuple[int, int, int], ...] = ()
    has_comments: bool = False


@dataclass(frozen=True)
class Workbook:
    """The visible sheets, and the names of the hidden ones."""

    sheets: dict[str, Sheet]
    hidden: tuple[str, ...]


def is_workbook(file: InputFile) -> bool:
    if file.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old .xls or a password-protected workbook. Save it as plain .xlsx.", file.name)
    return file.data.startswith(b"PK\x03\x04")


def workbook_lines(file: InputFile) -> dict[str, list[Line]]:
    """The rows that are not empty on each visible sheet."""
    return {name: sheet.lines for name, sheet in read_workbook(file).sheets.items()}


@lru_cache(maxsize=1)  # `check` asks for each sheet in turn
def read_workbook(file: InputFile) -> Workbook:
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > EXPANDED_BYTES:
                limit = EXPANDED_BYTES // 10**6
                raise InputError(f"Unzipped, the workbook is over the limit of {limit} MB.", file.name)
            book = _Book(archive, file.name)
            return Workbook({name: _Sheet(book, path).read() for name, path in book.sheets.items()}, book.hidden)
    except InputError:
        raise
    except Exception:  # a damaged file may fail in the archive, in the XML or in any value
        raise InputError("This is not a readable .xlsx workbook. Save it again as .xlsx or CSV.", file.name) from None


class _Book:
    """An open .xlsx archive."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.archive, self.name = archive, name
        self.elements = self.cells = 0
        self.members = {_part_name(member.filename): member for member in archive.infolist()}
        [main] = self._parts("", "officeDocument").values()
        settings = self._settings(main)
        paths = self._parts(main, "worksheet")
        listed = [sheet for _, tag, sheet in settings if tag == "sheet" and sheet["id"] in paths]
        self.sheets = {
            _unescaped(sheet["name"]): paths[sheet["id"]]
            for sheet in listed
            if sheet.get("state", "visible") == "visible"
        }
        self.hidden = tuple(name for sheet in listed if (name := _unescaped(sheet["name"])) not in self.sheets)
        flags = {key for _, _, attributes in settings for key, value in attributes.items() if value in _TRUE}
        # A library that cannot calculate stores 0 for each formula, and asks for a calculation on opening.
        self.is_stale = "fullCalcOnLoad" in flags
        self.strings = [text for path in self._parts(main, "sharedStrings").values() for text in self._strings(path)]
        self.dates = {
            style: convert
            for path in self._parts(main, "styles").values()
            for style, convert in self._dates(path, "date1904" in flags).items()
        }

    def parse(self, path: str, reader: "_Text", most: int = _MOST_ELEMENTS) -> None:
        def refuse_entities(*_: Any) -> None:
            raise ValueError(path)

        with self.archive.open(member := self.members[_part_name(path)]) as stream:
            data = stream.read(member.file_size)  # no more than was declared, and so checked
        self.elements += (elements := data.count(b"<") - data.count(b"</"))
        if elements > most or self.elements > _MOST_ELEMENTS:
            limit = most if elements > most else _MOST_ELEMENTS
            raise InputError(f"The workbook is over the limit of {limit:,} XML elements, at {path}.", self.name)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = reader.pieces.append, refuse_entities
        parser.Parse(data, True)

    def has_comments(self, sheet: str) -> bool:
        return _part_name(_links(sheet)) in self.members and bool(self._parts(sheet, "comments"))

    def _settings(self, path: str) -> list[tuple[str, str, _Attributes]]:
        self.parse(path, reader := _Settings(), _MOST_SETTINGS)
        return reader.found

    def _parts(self, owner: str, kind: str) -> dict[str, str]:
        """The paths of the parts of one kind that `owner` refers to, by their ids."""
        folder = posixpath.dirname(owner)
        return {
            link["Id"]: posixpath.normpath(posixpath.join(folder, link["Target"].replace("\\", "/"))).lstrip("/")
            for _, _, link in self._settings(_links(owner))
            if link.get("Type", "").endswith(f"/{kind}")
        }

    def _strings(self, path: str) -> list[str]:
        self.parse(path, reader := _Strings())
        return reader.found

    def _dates(self, path: str, from_1904: bool) -> dict[str, Callable[[float], Any]]:
        """By style. A date is stored as a number, and must not pass for one: Excel turns a typed 1.5 into 1 May."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        settings, epoch = self._settings(path), MAC_EPOCH if from_1904 else WINDOWS_EPOCH
        # Korean, Chinese and Japanese Excel have built-in date formats of their own.
        formats = dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy") | BUILTIN_FORMATS
        formats |= {int(item["numFmtId"]): item["formatCode"] for parent, _, item in settings if parent == "numFmts"}
        codes = [formats.get(int(item.get("numFmtId", 0)), "") for parent, _, item in settings if parent == "cellXfs"]
        converters: dict[str, Callable[[float], Any]] = {
            code: partial(from_excel, epoch=epoch, timedelta=is_timedelta_format(code[:255]))
            for code in set(codes)
            if is_date_format(code[:255])
        }
        return {str(style): converters[code] for style, code in enumerate(codes) if code in converters}


class _Text:
    """A parser that gathers the text of a string or a cell from its runs, without the phonetic guides."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.runs: dict[str, list[str]] = {}  # by tag: a cell's value is in v, and a string's text in t
        self.phonetic = False

    def start(self, tag: str, attributes: _Attributes) -> None:
        self.pieces.clear()
        if (tag := _local(tag)) == "rPh":
            self.phonetic = True
        elif tag not in ("v", "t"):
            self.open(tag, attributes)

    def end(self, tag: str) -> None:
        if (tag := _local(tag)) not in ("v", "t"):
            self.phonetic = False
            self.close(tag)
        elif not self.phonetic:
            self.runs.setdefault(tag, []).extend(self.pieces)

    def take(self, tag: str = "t") -> str | None:
        """The text under `tag`, or else under the other one. None where there was neither."""
        runs, self.runs = self.runs, {}
        return _unescaped("".join(runs[tag if tag in runs else next(iter(runs))])) if runs else None

    def open(self, tag: str, attributes: _Attributes) -> None: ...

    def close(self, tag: str) -> None: ...


class _Settings(_Text):
    """A parser for the parts of a workbook that hold no cells.

    Each element, as its parent's tag, its own and its attributes.

    Of the alternatives in an mc:AlternateContent, the first stands in its place.
    """

    def __init__(self) -> None:
        super().__init__()
        self.found: list[tuple[str, str, _Attributes]] = []
        self.parents: list[str | None] = [""]  # None within an alternative that is not taken
        self.chosen = False

    def open(self, tag: str, attributes: _Attributes) -> None:
        parent = self.parents[-1]
        if parent is None or tag == "AlternateContent":
            self.chosen = parent is None
        elif tag in ("Choice", "Fallback"):
            parent = None if self.chosen else parent
        else:
            self.found.append((parent, tag, {_local(key): value for key, value in attributes.items()}))
            parent = tag
        self.parents.append(parent)

    def close(self, tag: str) -> None:
        self.parents.pop()
        self.chosen |= tag == "Choice"


class _Strings(_Text):
    """A parser for a workbook's shared strings."""

    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []

    def close(self, tag: str) -> None:
        if tag == "si":
            self.found.append(self.take() or "")


class _Sheet(_Text):
    """A parser for the cells of one sheet."""

    def __init__(self, book: _Book, path: str) -> None:
        super().__init__()
        self.book, self.path = book, path
        self.rows: dict[int, list[Any]] = {}
        self.merges: list[str] = []
        self.number, self.column = 0, -1
        self.cell: _Attributes = {}
        self.has_formula = False
        self.hidden_rows: set[int] = set()
        self.hidden_columns: list[range] = []

    def read(self) -> Sheet:
        self.book.parse(self.path, self)
        numbers, across = sorted(self.rows), []
        for merge in filter(None, map(_RANGE.fullmatch, self.merges)):
            column, top = _column(merge[1]), self.rows.get(int(merge[2]), [])
            if column < len(top) and top[column] is not None:
                merged = Merged(f"The cell is merged with {merge[1]}{merge[2]}. Unmerge it, and fill in each row.")
                for number in numbers[bisect(numbers, int(merge[2])) : bisect(numbers, int(merge[4]))]:
                    self._put(number, column, merged)
                if merge[3] != merge[1]:
                    across.append((int(merge[2]), column, _column(merge[3])))
        lines = [(number, self.rows[number]) for number in numbers]
        hidden = frozenset(self.hidden_rows), tuple(self.hidden_columns)
        return Sheet(lines, *hidden, tuple(across), self.book.has_comments(self.path))

    def open(self, tag: str, attributes: _Attributes) -> None:
        if tag == "c":
            self.cell, self.has_formula = attributes, False
            self.column = _column(attributes["r"].rstrip("0123456789")) if "r" in attributes else self.column + 1
        elif tag == "f":
            self.has_formula = True
        elif tag == "row":
            self.number, self.column = int(float(attributes.get("r", self.number + 1))), -1
            if attributes.get("hidden") in _TRUE:
                self.hidden_rows.add(self.number)
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            self.hidden_columns.append(range(int(attributes.get("min", 1)) - 1, int(attributes.get("max", 0))))
        elif tag == "mergeCell":
            self.merges.append(attributes["ref"].upper())

    def close(self, tag: str) -> None:
        if tag == "c":
            text = self.take("t" if self.cell.get("t") == "inlineStr" else "v")
            if (value := self._value(text)) is not None and (not isinstance(value, str) or value.strip()):
                self._put(self.number, self.column, value)
        elif tag == "row":
            check_lines(len(self.rows), self.book.name)

    def _value(self, text: str | None) -> Any:
        kind = self.cell.get("t", "n")
        # A formula's result may be an empty text, but that too is stored.
        if self.has_formula and (text is None or (not text and kind != "str") or (text == "0" and self.book.is_stale)):
            return _UNCALCULATED
        if not text or kind in ("str", "inlineStr", "d"):
            return text
        if kind == "s":
            return self.book.strings[int(text)]
        if kind == "e":
            return Unreadable(f"The cell shows the error {text}. Mend it, or clear it.")
        if kind == "b":
            return text in _TRUE
        number = int(text) if text.isdigit() else float(text)
        try:
            return self.book.dates[style](number) if (style := self.cell.get("s", "0")) in self.book.dates else number
        except (OverflowError, ValueError):
            return Unreadable(f"The cell shows {text} as a date, and there is no such day. Format it as a number.")

    def _put(self, number: int, column: int, value: Any) -> None:
        cells = self.rows.setdefault(number, [])
        missing = max(column + 1 - len(cells), 0)
        self.book.cells += missing or 1
        if self.book.cells > _MOST_CELLS:
            raise InputError(f"The workbook is over the limit of {_MOST_CELLS:,} cells.", self.book.name)
        cells += [None] * missing
        cells[column] = value


def _part_name(path: str) -> str:
    """Names of parts are the same in any letter case, and some programs write them with backslashes."""
    return path.replace("\\", "/").lstrip("/").lower()


def _links(owner: str) -> str:
    folder, name = posixpath.split(owner)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _unescaped(text: str) -> str:
    """Text with each _xHHHH_ decoded. These are UTF-16 units, so a character may take two."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _local(name: str) -> str:
    return name.rpartition(":")[2] if ":" in name else name


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1
