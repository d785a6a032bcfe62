"""The one table reader: CSV, XLSX, a YAML list or a data frame, as people save them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from bbn_sr.core.errors import InputError, PlacedDict, Problems, listing, place_of, quote, suggest
from bbn_sr.core.values import DecimalMark, check_format, clean_text, decimal_mark, fold, is_missing, is_number
from bbn_sr.files.reading.asides import IsData, aside, body_of, check_number_signs, titles_like_data
from bbn_sr.files.reading.files import FrameFile, InputFile
from bbn_sr.files.reading.grids import HEADER_SEARCH_ROWS, Line, Unreadable, check_rows, split_text, text_lines
from bbn_sr.files.reading.headers import NoHeader, Wanted, names_of
from bbn_sr.files.reading.ledger import PROSE, rows_in_words
from bbn_sr.files.reading.rows import InputTable, Row
from bbn_sr.files.reading.split_numbers import SplitNumbers
from bbn_sr.files.reading.unread import enter_columns, is_our_guide, warn_of_layout, warn_of_shifts
from bbn_sr.files.reading.xlsx import is_workbook, read_workbook
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, parse_yaml, with_folded_keys

__all__ = ["InputTable", "NoHeader", "Row", "read_table", "read_tables"]

_TWICE = Unreadable("The column is there twice. Keep one.")
_ABOUT = {*PROSE, "format", "source"}  # the keys that any YAML table may have beside its rows


def read_table(
    file: InputFile,
    *headers: Sequence[str],
    numbers: Collection[str] = (),
    sums: Collection[str] | None = None,
    sheet: str | None = None,
    is_data: IsData | None = None,
) -> InputTable:
    """The file's one table. Its header is the first row that has all the columns of one of `headers`.

    `numbers` are the columns that may hold numbers. Only they show the decimal mark: "4.2" elsewhere may be a clause.
    `sums` are the columns in which to look for rows of totals: by default, `numbers`. Whatever else the file holds,
    and each column that no row is asked for, is named by the file's `ledger`. So is each row that looks like a comment
    or like the header, and is skipped unless `is_data` takes it.
    """
    tables = read_tables(file, *headers, numbers=numbers, sums=sums, sheet=sheet, is_data=is_data)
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
    is_data: IsData | None = None,
    is_subheading: Callable[[str], bool] | None = None,
) -> list[InputTable]:
    """As `read_table`, but a workbook may have the table on several sheets. There is at least one.

    With `is_subheading`, a header may take two rows: the lower has such words, under headings that span them.
    """
    tables = _tables(file, Wanted(headers, numbers, is_data, is_subheading), sheet)
    for table in tables:
        table.check_totals(*dict.fromkeys(numbers if sums is None else sums))
        warn_of_shifts(table, numbers)
    return tables


def _tables(file: InputFile, wanted: Wanted, sheet: str | None) -> list[InputTable]:
    if is_workbook(file):
        return _from_workbook(file, wanted, sheet)
    if file.suffix in (".xlsx", ".xlsm"):
        raise InputError("This is not an .xlsx workbook. If it is text, name it .csv.", file.name)
    if sheet is not None:
        raise InputError(f"There is no sheet {quote(sheet)}: only a workbook has sheets.", file.name)
    if isinstance(file, FrameFile):
        return [_from_frame(file, wanted)]
    return [_from_yaml(file, wanted) if file.suffix in YAML_SUFFIXES else _from_text(file, wanted)]


def _from_workbook(file: InputFile, wanted: Wanted, sheet: str | None) -> list[InputTable]:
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
        if (start := wanted.find(content.lines)) is not None:
            tables.append(_from_lines(file, place, content.lines, start, wanted, "", name))
            warn_of_layout(tables[-1], content, start, names_of(content.lines[start][1]))
        elif content.lines and not is_our_guide(name, content.lines):
            others[place] = content.lines
    if not tables:
        first = next((content.lines[0][1] for content in sheets.values() if content.lines), [])
        raise wanted.missing(file.name, first, next(filter(None, map(wanted.nearest, others.values())), ""))
    for place, lines in others.items():
        _check_near_header(place, lines, wanted)
        why = wanted.nearest(lines) or f" It needs a header with {listing(wanted.headers[0], 'and')}."
        file.ledger.skip(place, f"the sheet is not read, and nothing on it counts.{why}")
    for name in book.hidden if sheet is None else ():
        if name != "Lists":  # the choices of our own evidence form
            file.ledger.skip(f'{file.name}, sheet "{name}"', "the sheet is hidden, and is not read.")
    return tables


def _check_near_header(place: str, lines: Sequence[Line], wanted: Wanted) -> None:
    """A sheet without a header is left out. Where one misspelt column is the cause, the result would be wrong."""
    headers = [set(header) for header in wanted.headers if len(header) > 1]
    headers = [header for header in headers if not any(header < other for other in headers)]  # too little to go by
    for number, cells in lines[:HEADER_SEARCH_ROWS]:
        names = {fold(cell): cell for cell in cells[:100] if isinstance(cell, str)}
        for header in headers:
            if len(missing := header - names.keys()) == 1:
                for name in (name for name in names.keys() - header if suggest(name, missing)):
                    message = f"The sheet would be left out. Rename {quote(names[name])} to {quote(min(missing))}"
                    raise InputError(f"{message}, or hide the sheet.", f"{place}, row {number}")


def _from_frame(file: FrameFile, wanted: Wanted) -> InputTable:
    if (start := wanted.find(file.lines)) is None:
        raise wanted.missing(file.name, file.lines[0][1] if file.lines else [], wanted.nearest(file.lines))
    return _from_lines(file, file.name, file.lines, start, wanted, "")


def _from_text(file: InputFile, wanted: Wanted) -> InputTable:
    delimiters, text = split_text(file.text())
    found, near = [], ""
    for delimiter in delimiters:
        top: list[Line] = []
        with suppress(InputError):  # the right delimiter reports it, below
            top.extend(islice(text_lines(text[:1_000_000], delimiter, file.name), HEADER_SEARCH_ROWS))
        if (start := wanted.find(top)) is not None:
            found.append((len(top[start][1]), start, delimiter))
        else:
            near = near or wanted.nearest(top)
    if not found:
        raise wanted.missing(file.name, text.strip().split("\n", 1)[:1], near)
    width, start, delimiter = max(found, key=lambda candidate: candidate[0])
    if width == 1 and "," in delimiters:
        delimiter = "\t"  # in a table of one column, a comma belongs to the number
    return _from_lines(file, file.name, list(text_lines(text, delimiter, file.name)), start, wanted, delimiter)


def _from_lines(
    file: InputFile,
    place: str,
    lines: Sequence[Line],
    start: int,
    wanted: Wanted,
    delimiter: str,
    sheet: str | None = None,
) -> InputTable:
    lines, start = wanted.joined(lines, start)
    header_number, header = lines[start]
    names = names_of(header)
    named = [name for name in names if name]
    above, below = lines[:start], lines[start + 1 :]
    body = body_of(below, names, wanted.is_data)
    check_rows(len(body.lines), file.name)
    has_version = _holds_version(names, body.lines)
    twice = _repeated_columns(names, wanted, f"{place}, row {header_number}", has_version)
    numeric = [index for index, name in enumerate(names) if name in wanted.numbers]
    mark = _mark((cells[index] for _, cells in body.lines for index in numeric if index < len(cells)), delimiter)

    read = enter_columns(file.ledger, place, names, [cells for _, cells in body.lines], wanted.numbers)
    if not has_version:
        read.discard("format")
    file.ledger.table(place).skipped = titles_like_data(above, names, wanted.numbers) | body.skipped
    for why, numbers in body.doubtful.items():
        file.ledger.warn(place, f"{rows_in_words(numbers)} {why}")

    def as_row(number: int, cells: Sequence[Any]) -> Row:
        return Row(f"{place}, row {number}", _named_cells(names, cells, twice), mark, read)

    faults, rows = Problems(), []
    if names[0] not in wanted.numbers:
        check_number_signs(body.skipped_lines(below), len(named), place, faults)
    split = SplitNumbers(names, wanted.numbers, wanted.needed(names), body.lines, delimiter)
    for number, cells in body.lines:
        row = as_row(number, cells)
        if fault := split.fault(cells):
            faults.add(row.place, fault)
            continue
        if has_version and "format" in row.cells:
            check_format(row.cells["format"], row.place)
        rows.append(row)
    _check_format_in_titles(above, place)
    titles = tuple(as_row(number, cells) for number, cells in above if not aside(cells, names))
    headings = {name: clean_text(cell) for name, cell in zip(names, header, strict=True) if name}
    return InputTable(
        place, tuple(headings), tuple(rows), titles, sheet=sheet, faults=faults, ledger=file.ledger, headings=headings
    )


def _named_cells(names: Sequence[str], cells: Sequence[Any], twice: Sequence[str]) -> dict[str, Any]:
    named = {name: cell for name, cell in zip(names, cells, strict=False) if name}
    for name in twice:
        texts = (clean_text(cell) for other, cell in zip(names, cells, strict=False) if other == name)
        named[name] = "\n".join(filter(None, texts)) if name in PROSE else _TWICE
    return named


def _holds_version(names: Sequence[str], body: Sequence[Line]) -> bool:
    """Whether a column `format`, if there is one, is ours. A tracker's has words, such as PDF."""
    indexes = [index for index, name in enumerate(names) if name == "format"]
    found = (cells[index] for _, cells in body for index in indexes if index < len(cells))
    return all(is_missing(cell) or is_number(cell) for cell in found)


def _repeated_columns(names: Sequence[str], wanted: Wanted, place: str, has_version: bool) -> list[str]:
    """A tracker repeats columns such as Labels. Only those that are read must be single."""
    twice = [name for name, count in Counter(filter(None, names)).items() if count > 1]
    single = {*wanted.needed(names), *wanted.numbers}
    if clash := [name for name in twice if name in single or (name == "format" and has_version)]:
        raise InputError(f"The column {quote(clash[0])} is there twice. Keep one.", place)
    return twice


def _check_format_in_titles(titles: Sequence[Line], place: str) -> None:
    for _, cells in titles:
        words = " ".join(map(clean_text, cells)).lstrip("# ").replace(":", " ").split()
        if len(words) == 2 and fold(words[0]) == "format" and is_number(words[1]):
            check_format(words[1], place)


def _mark(cells: Iterable[Any], delimiter: str) -> DecimalMark:
    if delimiter != ";":
        return decimal_mark(cells)
    # Semicolons come from places where a point may separate thousands, and a comma never does.
    mark = decimal_mark(cells, "doubtful")
    return "unstated" if mark == "." else mark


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


def _from_yaml(file: InputFile, wanted: Wanted) -> InputTable:
    data, about = _yaml_rows(file, wanted.headers[0])
    keyed = [with_folded_keys(item) for item in data]
    cells = [dict(zip(names_of(list(item)), item.values(), strict=True)) if "p5" in item else item for item in keyed]
    columns = tuple(dict.fromkeys(name for row in cells for name in row))
    if not wanted.needed(columns):
        raise wanted.missing(file.name, columns, wanted.nearest([(0, list(columns))]))
    entry = file.ledger.table(file.name)
    entry.row_word = "line"
    entry.expected, entry.named = tuple(wanted.numbers), {name: [] for name in columns}
    for row in cells:
        for name, value in row.items():
            entry.named[name].append(value)
    entry.keys = [key for key, value in about.items() if key not in _ABOUT and not is_missing(value)]
    rows = tuple(Row(item.place, row, "unstated", entry.read) for item, row in zip(data, cells, strict=True))
    return InputTable(file.name, columns, rows, about=about, ledger=file.ledger)
