"""Finding a table's header among the first rows of a grid."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.core.values import clean_text, fold
from bbn_sr.files.reading.grids import HEADER_SEARCH_ROWS, Line
from bbn_sr.files.reading.rows import Row

_OTHER_SPELLINGS = {"p5": "p05"}


class NoHeader(InputError):
    """The file could be read, but does not hold the table that was looked for."""

    nearest = ""  # a sentence on the columns that the most likely header lacks


@dataclass(frozen=True)
class Wanted:
    """What a reader expects of a table. `read_table` explains each."""

    headers: Sequence[Sequence[str]]
    numbers: Collection[str]
    is_data: Callable[[Row], bool] | None = None
    is_subheading: Callable[[str], bool] | None = None

    def needed(self, names: Iterable[str]) -> set[str]:
        """The columns of the headers that a row with these names has in full."""
        present = set(names)
        return {name for header in self.headers if present.issuperset(header) for name in header}

    def find(self, lines: Sequence[Line]) -> int | None:
        """The index of the first row that is a header."""
        for index, (_, cells) in enumerate(lines[:HEADER_SEARCH_ROWS]):
            if self.needed(names_of(cells)):
                return index
        return None

    def nearest(self, lines: Sequence[Line]) -> str:
        """A sentence on what the row that is most like a header lacks, or nothing where none is like one."""
        best = (0, "")
        for number, cells in lines[:HEADER_SEARCH_ROWS]:
            names = names_of(cells[:100])
            for header in self.headers:
                has, lacks = ([name for name in header if (name in names) == there] for there in (True, False))
                if lacks and len(has) > best[0]:
                    where = f"Row {number}" if number else "It"
                    text = f" {where} has {listing(has, 'and')}, but no column {listing(map(quote, lacks))}."
                    best = (len(has), text)
        return best[1]

    def missing(self, place: str, first: Iterable[Any], near: str) -> NoHeader:
        """The error for a file without the header. `first` is its first row."""
        wanted = "; or ".join(listing(header, "and") for header in self.headers)
        seen = ", ".join(clean_text(cell) for cell in first if cell is not None)
        found = f"The first row is {quote(seen)}." if seen else "The file is empty."
        error = NoHeader(f"No header row was found. It needs the columns {wanted}. {found}{near}", place)
        error.nearest = near
        return error

    def joined(self, lines: Sequence[Line], start: int) -> tuple[Sequence[Line], int]:
        """The lines, and the header's index, with a header of two rows made into one."""
        if self.is_subheading is None:
            return lines, start
        for top in (start, start - 1):
            if 0 <= top < len(lines) - 1 and (cells := _joined(lines[top][1], lines[top + 1][1], self.is_subheading)):
                return [*lines[:top], (lines[top + 1][0], cells), *lines[top + 2 :]], top
        return lines, start


def _joined(upper: Sequence[Any], lower: Sequence[Any], is_subheading: Callable[[str], bool]) -> list[str] | None:
    """Each subheading after the heading above it, which may reach over from the left. None if the rows are not so."""
    cells, heading, subheadings = [], "", 0
    for index in range(max(len(upper), len(lower))):
        above, below = (clean_text(row[index]) if index < len(row) else "" for row in (upper, lower))
        heading = above or heading
        if heading and is_subheading(fold(below)):
            cells.append(f"{heading} {below}")
            subheadings += 1
        elif above and below:
            return None
        else:
            cells.append(above or below)
    return cells if subheadings else None


def names_of(cells: Sequence[Any]) -> list[str]:
    """A header's cells as the names of columns."""
    names = [fold(cell) for cell in cells]
    if _OTHER_SPELLINGS.keys().isdisjoint(names):
        return names
    usual = {name: spelling for name, spelling in _OTHER_SPELLINGS.items() if spelling not in names}
    return [usual.get(name, name) for name in names]
