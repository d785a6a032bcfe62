"""The record of what was used of an input file, from which the rest is named.

Each InputFile has a Ledger. `read_tables` enters the sheets and columns that it finds, and the rows that it skips. A
Row ticks off each column that a reader asks for. `provenance` gathers what is left, and every Result adds that to its
warnings. So a reader need do nothing to have unread input named. It drops rows only by `InputTable.set_aside`, which
names them, and must call `InputTable.pass_over` to drop a column in silence.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from bbn_sr.core.errors import listing, quote, suggest
from bbn_sr.core.values import is_missing, is_number

# Columns of words for people, which no result depends on.
PROSE = {"note", "notes", "notice", "comment", "comments", "remark", "remarks", "description", "title", "wording"}
_REMARKS = {*PROSE, "help", "source"}
_MOST_WARNINGS = 30
_MOST_RUNS = 30  # of rows, in one warning


@dataclass
class Columns:
    """One table's cells by column, and the names of the columns that were read. An unnamed one goes by its letter.

    `skipped` has the numbers of the rows that were not read, by the words that say why. YAML's go by their lines.
    """

    named: dict[str, list[Any]] = field(default_factory=dict)
    unnamed: dict[str, Sequence[Any]] = field(default_factory=dict)
    keys: Sequence[str] = ()  # what a YAML file has beside its rows
    expected: Sequence[str] = ()
    read: set[str] = field(default_factory=lambda: {"format"})
    skipped: dict[str, list[int]] = field(default_factory=dict)
    row_word: str = "row"

    def unread(self) -> Iterator[str]:
        for why, numbers in self.skipped.items():
            yield f"{rows_in_words(numbers, self.row_word)} {why}"
        numeric, wordy = self._unread_names()
        absent = [name for name in (*self.expected, *sorted(self.read - {"format"})) if name not in self.named]
        for names, one, many in (
            (numeric, "is not read, though it holds numbers", "are not read, though they hold numbers"),
            (wordy, "is not read", "are not read"),
        ):
            if names:
                shown = listing(map(quote, names), "and", 30)
                subject = f"the columns {shown} {many}" if names[1:] else f"the column {shown} {one}"
                yield f"{subject}.{suggest(names[0], absent)}"
        if keys := [key for key in self.keys if key not in self.read]:
            yield f"nothing is read under {listing(map(quote, keys))}."
        for letter, cells in self.unnamed.items():
            if filled := [cell for cell in cells if not is_missing(cell)]:
                yield f"column {letter} has no name and is not read. It holds {quote(filled[0])}."

    def _unread_names(self) -> tuple[list[str], list[str]]:
        """The unread columns that hold numbers, and those that hold words and are not meant for remarks."""
        numeric, wordy = [], []
        for name in (name for name in self.named if name not in self.read):
            kinds = _are_numbers(self.named[name])
            if kinds and (all(kinds) if name in _REMARKS else any(kinds)):
                numeric.append(name)
            elif kinds and name not in _REMARKS:
                wordy.append(name)
        return numeric, wordy


def rows_in_words(numbers: Sequence[int], word: str = "row") -> str:
    """The subject of a sentence: "row 3 is", or "4 rows (3 and 7 to 9) are"."""
    if len(numbers) == 1:
        return f"{word} {numbers[0]} is"
    runs: list[list[int]] = []  # each with its first and last number
    for number in sorted(numbers):
        if runs and number <= runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    named = [str(first) if first == last else f"{first} to {last}" for first, last in runs[:_MOST_RUNS]]
    if runs[_MOST_RUNS:]:
        named.append("others")
    return f"{len(numbers):,} {word}s ({listing(named, 'and', _MOST_RUNS + 1)}) are"


def _are_numbers(cells: Sequence[Any]) -> list[bool]:
    return [is_number(cell) for cell in cells if not is_missing(cell)]


class Ledger:
    """What was read of one file. The file may be read several times; what any reading used counts as used."""

    def __init__(self) -> None:
        self.tables: dict[str, Columns] = {}
        self._skipped: dict[str, str] = {}
        self._warnings: dict[tuple[str, str], tuple[str, str] | None] = {}

    def table(self, place: str) -> Columns:
        return self.tables.setdefault(place, Columns())

    def skip(self, place: str, why: str) -> None:
        """A sheet that holds no table for this reading. It is named unless another reading uses it."""
        self._skipped.setdefault(place, why)

    def warn(self, place: str, message: str, *, if_read: tuple[str, str] | None = None) -> None:
        """`if_read`, a table's place and a column, keeps the warning back unless that column is read."""
        self._warnings[place, message] = if_read

    def warnings(self) -> list[str]:
        found = [f"{place}: {why}" for place, why in self._skipped.items() if place not in self.tables]
        found += [f"{place}: {text}" for place, table in self.tables.items() for text in table.unread()]
        due = [key for key, only in self._warnings.items() if not only or only[1] in self.tables[only[0]].read]
        found += [f"{place}: {message}" for place, message in due[:_MOST_WARNINGS]]
        if more := due[_MOST_WARNINGS:]:
            found.append(f"{more[0][0]}: this and {len(more) - 1:,} later places have doubts like those above.")
        return found
