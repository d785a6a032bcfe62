"""The one table reader: CSV, XLSX, a YAML list or a data frame, as people save them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from bbn_sr.core.errors import InputError, PlacedDict, Problems, listing, place_of, quote, suggest
from bbn_sr.core.values import DecimalMark, check_format, clean_text, decimal_mark, fold, is_missing
from bbn_sr.files.reading.files import FrameFile, InputFile
from bbn_sr.files.reading.grids import Line, Unreadable, split_text, text_lines
from bbn_sr.files.reading.ledger import PROSE
from bbn_sr.files.reading.rows import InputTable, Row
from bbn_sr.files.reading.split_numbers import SplitNumbers
from bbn_sr.files.reading.unread import enter_columns, is_our_guide, warn_of_layout, warn_of_shifts
from bbn_sr.files.reading.xlsx import is_workbook, read_workbook
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, parse_yaml, with_folded_keys

__all__ = ["InputTable", "NoHeader", "Row", "read_table", "read_tables"]

_HEADER_SEARCH_ROWS = 50
_NUMBER_SIGN = re.compile(r"\s*# +[0-9]")
_OTHER_SPELLINGS = {"p5": "p05"}
_TWICE = Unreadable("The column is there twice. Keep one.")
_ABOUT = {*PROSE, "format", "source"}  # the keys that any YAML table may have beside its rows


class NoHeader(InputError):
    """The file could be read, but does not hold the table that was looked for."""

    nearest = ""  # a sentence on the columns that the most likely header lacks


@dataclass(frozen=True)
class _Wanted:
    """What a reader expects of a table's columns."""

    headers: Sequence[Sequence[str]]
    numbers: Collection[str]

    def needed(self, names: Iterable[str]) -> set[str]:
        """The columns of the headers that a row with these names has in full."""
        present = set(names)
        return {name for header in self.headers if present.issuperset(header) for name in header}

    def nearest(self, lines: Sequence[Line]) -> str:
        """A sentence on what the row that is most like a header lacks, or nothing where none is like one."""
        best = (0, "")
        for number, cells in lines[:_HEADER_SEARCH_ROWS]:
            names = _names(cells[:100])
            for header in self.headers:
                has, lacks = ([name for name in header if (name in names) == there] for there in (True, False))
                if lacks and len(has) > best[0]:
                    where = f"Row {number}" if number else "It"
                    text = f" {where} has {listing(has, 'and')}, but no column {listing(map(quote, lacks))}."
                    best = (len(has), text)
        return best[1]


def read_table(
    file: InputFile,
    *headers: Sequence[str],
    numbers: Collection[str] = (),
    sums: Collection[str] | None = None,
    sheet: str | None = None,
) -> InputTable:
    """The file's one table. Its header is the first row that has all the columns of one of `headers`.

    `numbers` are the columns that may hold numbers. Only they show the decimal mark: "4.2" elsewhere may be a clause.
    `sums` are the columns in which to look for rows of totals: by default, `numbers`. Whatever else the file holds,
    and each column that no row is asked for, is named by the file's `ledger`.
    """
    tables = read_tables(file, *headers, numbers=numbers, sums=sums, sheet=sheet)
    if len(tables) > 1:
        names = listing((quote(table.sheet) for table in tables), "and")
        raise InputError(f"The sheets {names} each hold such a table. Keep one, or hide the others.", file.name)
    return tables[0]


def read_tables(
    file: InputFile,
    *headers: Sequence[str],
    numbers: Collection[str] = (),
    sums: Collection[str] | None = None,
    sheet: str | None = None,
) -> list[InputTable]:
    """As `read_table`, but a workbook may have the table on several sheets. There is at least one."""
    tables = _tables(file, _Wanted(headers, numbers), sheet)
    for table in tables:
        table.check_totals(*dict.fromkeys(numbers if sums is None else sums))
        warn_of_shifts(table, numbers)
    return tables


def _tables(file: InputFile, wanted: _Wanted, sheet: str | None) -> list[InputTable]:
    if is_workbook(file):
        return _from_workbook(file, wanted, sheet)
    if file.suffix in (".xlsx", ".xlsm"):
        raise InputError("This is not an .xlsx workbook. If it is text, name it .csv.", file.name)
    if sheet is not None:
        raise InputError(f"There is no sheet {quote(sheet)}: only a workbook has sheets.", file.name)
    if isinstance(file, FrameFile):
        return [_from_frame(file, wanted)]
    return [_from_yaml(file, wanted) if file.suffix in YAML_SUFFIXES else _from_text(file, wanted)]


def _from_workbook(file: InputFile, wanted: _Wanted, sheet: str | None) -> list[InputTable]:
    book = read_workbook(file)
    sheets = book.sheets
    if sheet is not None:
        chosen = [sheet] if sheet in sheets else [name for name in sheets if fold(name) == fold(sheet)][:1]
        if not chosen:
            message = f"There is no sheet {quote(sheet)}. Use {listing(sheets, most=60)}.{suggest(sheet, sheets)}"
            raise InputError(message, file.name)
        sheets = {chosen[0]: sheets[chosen[0]]}
    tables, others = [], {}
    for name, content in sheets.items():
        place = f'{file.name}, sheet "{name}"'
        if (start := _find_header(content.lines, wanted)) is not None:
            tables.append(_from_lines(file, place, content.lines, start, wanted, "", name))
            warn_of_layout(tables[-1], content, start, _names(content.lines[start][1]))
        elif content.lines and not is_our_guide(name, content.lines):
            others[place] = content.lines
    if not tables:
        first = next((content.lines[0][1] for content in sheets.values() if content.lines), [])
        raise _no_header(file.name, wanted.headers, first, next(filter(None, map(wanted.nearest, others.values())), ""))
    for place, lines in others.items():
        _check_near_header(place, lines, wanted)
        why = wanted.nearest(lines) or f" It needs a header with {listing(wanted.headers[0], 'and')}."
        file.ledger.skip(place, f"the sheet is not read, and nothing on it counts.{why}")
    for name in book.hidden if sheet is None else ():
        if name != "Lists":  # the choices of our own evidence form
            file.ledger.skip(f'{file.name}, sheet "{name}"', "the sheet is hidden, and is not read.")
    return tables


def _check_near_header(place: str, lines: Sequence[Line], wanted: _Wanted) -> None:
    """A sheet without a header is left out. Where one misspelt column is the cause, the result would be wrong."""
    headers = [set(header) for header in wanted.headers if len(header) > 1]
    headers = [header for header in headers if not any(header < other for other in headers)]  # too little to go by
    for number, cells in lines[:_HEADER_SEARCH_ROWS]:
        names = {fold(cell): cell for cell in cells[:100] if isinstance(cell, str)}
        for header in headers:
            if len(missing := header - names.keys()) == 1:
                for name in (name for name in names.keys() - header if suggest(name, missing)):
                    message = f"The sheet would be left out. Rename {quote(names[name])} to {quote(min(missing))}"
                    raise InputError(f"{message}, or hide the sheet.", f"{place}, row {number}")


def _from_frame(file: FrameFile, wanted: _Wanted) -> InputTable:
    if (start := _find_header(file.lines, wanted)) is None:
        raise _no_header(file.name, wanted.headers, file.lines[0][1] if file.lines else [], wanted.nearest(file.lines))
    return _from_lines(file, file.name, file.lines, start, wanted, "")


def _from_text(file: InputFile, wanted: _Wanted) -> InputTable:
    delimiters, text = split_text(file.text())
    found, near = [], ""
    for delimiter in delimiters:
        top: list[Line] = []
        with suppress(InputError):  # the right delimiter reports it, below
            top.extend(islice(text_lines(text[:1_000_000], delimiter, file.name), _HEADER_SEARCH_ROWS))
        if (start := _find_header(top, wanted)) is not None:
            found.append((len(top[start][1]), start, delimiter))
        else:
            near = near or wanted.nearest(top)
    if not found:
        raise _no_header(file.name, wanted.headers, text.strip().split("\n", 1)[:1], near)
    width, start, delimiter = max(found, key=lambda candidate: candidate[0])
    if width == 1 and "," in delimiters:
        delimiter = "\t"  # in a table of one column, a comma belongs to the number
    return _from_lines(file, file.name, list(text_lines(text, delimiter, file.name)), start, wanted, delimiter)


def _names(cells: Sequence[Any]) -> list[str]:
    names = [fold(cell) for cell in cells]
    return [name if (usual := _OTHER_SPELLINGS.get(name, name)) != name and usual in names else usual for name in names]


def _find_header(lines: Sequence[Line], wanted: _Wanted) -> int | None:
    for index, (_, cells) in enumerate(lines[:_HEADER_SEARCH_ROWS]):
        if wanted.needed(_names(cells)):
            return index
    return None


def _no_header(place: str, headers: Sequence[Sequence[str]], first: Iterable[Any], near: str) -> InputError:
    wanted = "; or ".join(listing(header, "and") for header in headers)
    seen = ", ".join(clean_text(cell) for cell in first if cell is not None)
    found = f"The first row is {quote(seen)}." if seen else "The file is empty."
    error = NoHeader(f"No header row was found. It needs the columns {wanted}. {found}{near}", place)
    error.nearest = near
    return error


def _from_lines(
    file: InputFile,
    place: str,
    lines: Sequence[Line],
    start: int,
    wanted: _Wanted,
    delimiter: str,
    sheet: str | None = None,
) -> InputTable:
    header_number, header = lines[start]
    names = _names(header)
    named = [name for name in names if name]
    twice = _repeated_columns(names, wanted, f"{place}, row {header_number}")
    body = [(number, cells) for number, cells in lines[start + 1 :] if not _is_aside(cells, names)]
    numeric = [index for index, name in enumerate(names) if name in wanted.numbers]
    mark = _mark((cells[index] for _, cells in body for index in numeric if index < len(cells)), delimiter)

    read = enter_columns(file.ledger, place, names, [cells for _, cells in body], wanted.numbers)

    def as_row(number: int, cells: Sequence[Any]) -> Row:
        named_cells = {name: cell for name, cell in zip(names, cells, strict=False) if name}
        for name in twice:
            texts = (clean_text(cell) for other, cell in zip(names, cells, strict=False) if other == name)
            named_cells[name] = "\n".join(filter(None, texts)) if name in PROSE else _TWICE
        return Row(f"{place}, row {number}", named_cells, mark, read)

    faults, rows = Problems(), []
    if names[0] not in wanted.numbers:
        _check_number_signs(lines[start + 1 :], len(named), place, faults)
    split = SplitNumbers(names, wanted.numbers, wanted.needed(names), body, delimiter)
    for number, cells in body:
        row = as_row(number, cells)
        if fault := split.fault(cells):
            faults.add(row.place, fault)
            continue
        if "format" in row.cells:
            check_format(row.cells["format"], row.place)
        rows.append(row)
    _check_format_in_titles(lines[:start], place)
    titles = tuple(as_row(number, cells) for number, cells in lines[:start] if not _is_aside(cells, names))
    return InputTable(
        place, tuple(dict.fromkeys(named)), tuple(rows), titles, sheet=sheet, faults=faults, ledger=file.ledger
    )


def _repeated_columns(names: Sequence[str], wanted: _Wanted, place: str) -> list[str]:
    """A tracker repeats columns such as Labels. Only those that are read must be single."""
    twice = [name for name, count in Counter(filter(None, names)).items() if count > 1]
    if clash := [name for name in twice if name in (*wanted.needed(names), *wanted.numbers, "format")]:
        raise InputError(f"The column {quote(clash[0])} is there twice. Keep one.", place)
    return twice


def _check_number_signs(lines: Sequence[Line], width: int, place: str, faults: Problems) -> None:
    for number, cells in lines:
        if len(cells) >= width > 1 and isinstance(cells[0], str) and _NUMBER_SIGN.match(cells[0]):
            message = f"{quote(cells[0])} may start a comment, or be a name. For a name, remove the space after the #."
            faults.add(f"{place}, row {number}", f"{message} For a comment, put a word after it.")


def _check_format_in_titles(titles: Sequence[Line], place: str) -> None:
    for _, cells in titles:
        words = " ".join(map(clean_text, cells)).lstrip("# ").replace(":", " ").split()
        if len(words) == 2 and fold(words[0]) == "format":
            check_format(words[1], place)


def _mark(cells: Iterable[Any], delimiter: str) -> DecimalMark:
    if delimiter != ";":
        return decimal_mark(cells)
    # Semicolons come from places where a point may separate thousands, and a comma never does.
    mark = decimal_mark(cells, "doubtful")
    return "unstated" if mark == "." else mark


def _is_aside(cells: Sequence[Any], names: Sequence[str]) -> bool:
    """A comment, or the header again, as on each page of a printed table."""
    first = cells[0]
    if isinstance(first, str) and first.lstrip().startswith("# "):
        return True
    same_start = isinstance(first, str) and first.strip().casefold()[:3] == names[0][:3]
    return same_start and _names(cells) == names


def _yaml_rows(file: InputFile, header: Sequence[str]) -> tuple[list[PlacedDict], dict[str, Any]]:
    """The file's one list of rows, and the keys beside it."""
    data = parse_yaml(file.text(), file.name)
    about: dict[str, Any] = {}
    if isinstance(data, PlacedDict):
        about = with_folded_keys(data)
        check_format(about.get("format"), place_of(about, "format"))
        lists = [
            key for key, value in about.items() if value and isinstance(value, list) and isinstance(value[0], dict)
        ]
        data = about.pop(lists[0]) if len(lists) == 1 else None
    if not isinstance(data, list) or not all(isinstance(item, PlacedDict) for item in data):
        example = ", ".join(f"{name}: ..." for name in header)
        raise NoHeader(f"The file must hold one list of rows, each like - {{{example}}}.", file.name)
    return data, about


def _from_yaml(file: InputFile, wanted: _Wanted) -> InputTable:
    headers = wanted.headers
    data, about = _yaml_rows(file, headers[0])
    keyed = [with_folded_keys(item) for item in data]
    cells = [
        dict(zip(_names(list(item)), item.values(), strict=True)) if item.keys() & _OTHER_SPELLINGS else item
        for item in keyed
    ]
    columns = tuple(dict.fromkeys(name for row in cells for name in row))
    if not wanted.needed(columns):
        raise _no_header(file.name, headers, columns, wanted.nearest([(0, list(columns))]))
    entry = file.ledger.table(file.name)
    entry.expected, entry.named = tuple(wanted.numbers), {name: [] for name in columns}
    for row in cells:
        for name, value in row.items():
            entry.named[name].append(value)
    entry.keys = [key for key, value in about.items() if key not in _ABOUT and not is_missing(value)]
    rows = tuple(Row(item.place, row, "unstated", entry.read) for item, row in zip(data, cells, strict=True))
    return InputTable(file.name, columns, rows, about=about, ledger=file.ledger)
