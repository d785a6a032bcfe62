"""A table and its rows, as `tabular` hands them to the reader of each kind of file."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any, TypeVar

from bbn_sr.core.errors import InputError, Problems, quote
from bbn_sr.core.values import AVERAGES, DecimalMark, clean_text, fold, is_missing, is_number, parse_count, parse_number
from bbn_sr.files.reading.grids import Merged, Unreadable
from bbn_sr.files.reading.ledger import PROSE, Ledger
from bbn_sr.files.reading.totals import TOTAL, Total, find_totals

_DITTO = re.compile(
    r"[- ]*(?:[\"'\u2018-\u201f\u2033\u3003\u00bb\uff02]+|,,|do\.|ditto|idem|상동|同上)[- ]*", re.IGNORECASE
)
_SIMPLE = re.compile(r"[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,20}))?|0\.[0-9]{3}")  # the same under any decimal mark
_DIGITS = re.compile(r"[0-9][0-9 .,:/-]*")
_NOT_A_TOTAL = "not a total"
HOUR = timedelta(hours=1)
T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Row:
    """One row, by folded column name. A column that the table lacks reads as blank.

    `raw`, `text`, `number` and `count` record their column as read. A look into `cells` does not.
    """

    place: str
    cells: Mapping[str, Any]
    mark: DecimalMark
    read: set[str] = field(default_factory=set, compare=False, repr=False)

    def raw(self, column: str) -> Any:
        self.read.add(column)
        value = self.cells.get(column)
        if isinstance(value, Unreadable):
            if isinstance(value, Merged) and column in PROSE:
                return None
            raise InputError(f"{column}: {value.reason}", self.place)
        return value

    def text(self, column: str) -> str:
        value = self.raw(column)
        if isinstance(value, dict | list):
            raise InputError(f"{column} must be text, not {quote(value)}.", self.place)
        if len(text := clean_text(value)) < 8 and _DITTO.fullmatch(text) and column not in PROSE:
            raise InputError(f"{column}: {text} is a ditto mark. Write the {column} out in every row.", self.place)
        return text

    def number(self, column: str) -> float | None:
        """None for a blank, n/a or unknown."""
        return self._parsed(column, parse_number)

    def count(self, column: str) -> int | None:
        """None for a blank, n/a or unknown."""
        return self._parsed(column, parse_count)

    def has_numbers(self, *columns: str) -> bool:
        return all(is_number(self.cells.get(column)) for column in columns)

    def is_total(self, column: str) -> bool:
        """Whether the cell is just a word for a total, and no note says otherwise."""
        return (
            not self.denies_total()
            and isinstance(label := self.cells.get(column), str)
            and bool(TOTAL.fullmatch(clean_text(label).rstrip(": ")))
        )

    def is_average(self, column: str) -> bool:
        """Whether the cell is just a word for an average."""
        return isinstance(label := self.cells.get(column), str) and fold(label).rstrip(":._") in AVERAGES

    def denies_total(self) -> bool:
        """Whether a cell says that this row is no total."""
        return any(isinstance(cell, str) and _NOT_A_TOTAL in cell.lower() for cell in self.cells.values())

    def addend(self, column: str) -> float | None:
        """The cell as a number, or None whatever else it holds. The column is not recorded as read."""
        if (value := self.cells.get(column)) is None or value == "":
            return None
        if isinstance(value, str) and _SIMPLE.fullmatch(value):  # most cells, and ten times as quick
            return float(value)
        for parse in (parse_number, parse_count):
            with suppress(InputError):
                return number if abs(number := parse(value, self.mark)) < 1e100 else None
        return None

    def _parsed(self, column: str, parse: Callable[[object, DecimalMark], T]) -> T | None:
        value = self.raw(column)
        try:
            return None if is_missing(value) else parse(value, self.mark)
        except InputError as error:
            raise InputError(f"{column}: {error}", self.place) from None


@dataclass(frozen=True)
class InputTable:
    """A table that was read from a user's file: CSV, a sheet of a workbook, or a list in YAML.

    `titles` holds the rows above the header; `about`, what a YAML file has beside its rows.

    `faults` holds the rows that could not be split into cells. Add your own problems to it and call its `check`, so
    that all of a file's errors come together.
    """

    place: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    titles: tuple[Row, ...] = ()
    about: Mapping[str, Any] = field(default_factory=dict)
    sheet: str | None = None
    faults: Problems = field(default_factory=Problems)
    ledger: Ledger = field(default_factory=Ledger, compare=False, repr=False)
    headings: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)  # as written, by column

    def warn(self, place: str, message: str) -> None:
        """Add a warning to every result that is made from this file."""
        self.ledger.warn(place, message)

    def pass_over(self, *columns: str) -> None:
        """Leave these columns, or keys of `about`, unread without a warning."""
        self.ledger.table(self.place).read.update(columns)

    def set_aside(self, reasons: Mapping[int, str]) -> "InputTable":
        """The table without the rows at these indexes. Each reason follows "row 3 is" in a warning that names them."""
        skipped: dict[str, list[int]] = {}
        for index, why in reasons.items():
            skipped.setdefault(why, []).append(int(self.rows[index].place.rpartition(" ")[2]))
        self.ledger.table(self.place).skipped |= skipped
        return replace(self, rows=tuple(row for index, row in enumerate(self.rows) if index not in reasons))

    def in_hours(self, *columns: str) -> "InputTable":
        """The table with the durations in these columns, such as a workbook's 36:30, as numbers of hours."""
        timed = [name for name in columns if name in self.columns and any(_is_duration(row, name) for row in self.rows)]
        for name in timed:
            self.ledger.warn(
                self.place, f"the durations under {quote(name)} are read as hours.", if_read=(self.place, name)
            )
            for row in self.rows:
                if not _is_duration(row, name) and row.addend(name):
                    message = f"{name}: {quote(row.cells[name])} stands among durations, and its unit is not clear."
                    self.faults.add(row.place, f"{message} Format all the column's cells alike.")
        if not timed:
            return self
        rows = []
        for row in self.rows:
            hours = {name: row.cells[name] / HOUR for name in timed if _is_duration(row, name)}
            rows.append(replace(row, cells={**row.cells, **hours}))
        return replace(self, rows=tuple(rows))

    def check_totals(self, *columns: str, weigh: Callable[[Sequence[Total]], list[Total]] = list) -> None:
        """Add to `faults` each row that is surely a total in these columns, and warn of each that may be one.

        A reader that knows more of its rows may `weigh` what the arithmetic finds: drop some, or make them doubtful.
        """
        if not (columns := tuple(name for name in columns if name in self.columns)):
            return
        for total in weigh(self._totals(columns)):
            row = self.rows[total.index]
            if row.denies_total():
                continue
            advice = f'Remove the row; if it is data, write "{_NOT_A_TOTAL}" in a column "note".'
            if not total.parts:
                self.warn(row.place, f"This row is called a total, and is counted like any other. {advice}")
                continue
            first, last = (self.rows[total.parts[end]].place.rpartition(", ")[2] for end in (0, -1))
            parts = first if first == last else f"the {len(total.parts):,} rows from {first} to {last}"
            if total.sure:
                message = f"This looks like a total: it is the sum of {parts}, and would count them twice."
                self.faults.add(row.place, f"{message} {advice}")
            else:
                self.warn(row.place, f"This may be a total: it is the sum of {parts}, and is counted too. {advice}")

    def _totals(self, columns: Sequence[str]) -> list[Total]:
        others = [name for name in self.columns if name not in columns and name != "format"]
        labels = [" ".join(_label(name, row.cells.get(name)) for name in others) for row in self.rows]
        # Words or a blank in a first column of numbers, as under "week", mark a row too.
        first = next(name for name in self.columns if name in columns or name not in (*PROSE, "format"))
        odd = [not _looks_numeric(row.cells.get(first)) for row in self.rows]
        if odd.count(False) < max(2, 0.6 * len(odd)):
            odd = [False] * len(odd)
        return find_totals([[row.addend(name) for name in columns] for row in self.rows], labels, odd)

    def check_titles(self, is_data: Callable[[Row], object]) -> None:
        """Sorting a sheet can move its header down, and the rows above it would then pass for a title."""
        for row in filter(is_data, self.titles):
            self.faults.add(row.place, 'This row stands above the header. Move it below, or start it with "# ".')


def _is_duration(row: Row, column: str) -> bool:
    return isinstance(row.cells.get(column), timedelta)


def _label(column: str, cell: object) -> str:
    """The cell, if it could call its row a total. A sentence or a question may use that word for something else."""
    if not isinstance(cell, str) or len(cell) > 32 or column == "question":
        return ""
    return cell if column not in PROSE or TOTAL.fullmatch(cell.strip()) else ""


def _looks_numeric(cell: object) -> bool:
    """A number or a date. This is asked of every cell, so the usual ones are settled quickly."""
    if isinstance(cell, str):
        return bool(_DIGITS.fullmatch(cell)) or (cell[:1] in "+-. 0123456789" and is_number(cell))
    return cell is not None
