"""Leaving rows out of a log by the words in its columns, so that a tracker's export needs no editing.

Fewer rows make a kinder result. Whoever uses this must set the result with all the rows beside it.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from bbn_sr.core.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.core.values import clean_text, fold
from bbn_sr.files.reading.ledger import PROSE
from bbn_sr.files.reading.rows import InputTable, Row

LeaveOutLike = str | Iterable[str] | Mapping[str, object] | None
_WHOLE = re.compile(r"(\d+)\.0")  # pandas writes a column of whole numbers so, if it has a blank
_NO_DEFECT = re.compile(
    r"duplicate|invalid|rejected|not a (bug|defect)|works as designed|(sub-?)?task|story|epic|improvement|new feature",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class LeaveOut:
    """A filter. A row is left out if any column of `values` holds any of that column's words, in any letter case."""

    values: Mapping[str, tuple[str, ...]]

    def __bool__(self) -> bool:
        return bool(self.values)

    @property
    def flags(self) -> list[str]:
        """As they are typed after --leave-out."""
        return [f"{column}={word}" for column, words in self.values.items() for word in words]

    def apply(self, table: InputTable) -> tuple[InputTable, tuple[Row, ...]]:
        """The table without those rows, and the rows. The file's ledger names them, and each word that no row has."""
        self._check_columns(table)
        reasons: dict[int, str] = {}  # by the row's index; the first that applies
        for column, words in self.values.items():
            name = fold(column)
            cells = [row.text(name) for row in table.rows]
            keys = {cell: word_key(cell) for cell in set(cells)}
            for word in words:
                key = word_key(word)
                matches = [index for index, cell in enumerate(cells) if keys[cell] == key]
                for index in matches:
                    reasons.setdefault(index, f"left out, for {quote(word)} under {quote(column)}.")
                if not matches:
                    hint = suggest(word, sorted(keys)[:1000])
                    table.warn(table.place, f"no row has {quote(word)} under {quote(column)} to be left out.{hint}")
        return table.set_aside(reasons), tuple(table.rows[index] for index in sorted(reasons))

    def _check_columns(self, table: InputTable) -> None:
        problems = Problems()
        for column in self.values:
            if fold(column) not in table.columns:
                offer = suggest(column, table.columns) or f" The columns are {listing(table.columns, 'and', 30)}."
                problems.add(
                    table.place, f"There is no column {quote(column)} to leave rows out by.{offer}", "leave_out"
                )
        problems.check()


NOTHING = LeaveOut({})


def read_leave_out(given: LeaveOutLike, place: str = "--leave-out") -> LeaveOut:
    """From "COLUMN=VALUE", a list of those, or a mapping of each column to a word or a list. "" is a blank cell."""
    pairs: list[tuple[object, object]] = []
    if isinstance(given, Mapping):
        for column, words in given.items():
            pairs += [(column, word) for word in (words if isinstance(words, list | tuple | set) else [words])]
    elif given is not None:
        for text in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
            if not isinstance(text, str) or "=" not in text:
                message = f"{quote(text)} is not like COLUMN=VALUE. Write, for one, Resolution=Duplicate."
                raise InputError(message, place, "leave_out")
            name, _, value = text.partition("=")
            pairs.append((name, value))
    values: dict[str, tuple[str, ...]] = {}
    for column, word in pairs:
        if not clean_text(column) or word is None or isinstance(word, Mapping | list):
            message = "Give each column's name with the words to leave out, such as Resolution and Duplicate."
            raise InputError(message, place, "leave_out")
        earlier = values.get(clean_text(column), ())
        values[clean_text(column)] = tuple(dict.fromkeys([*earlier, clean_text(word)]))
    return LeaveOut(values)


def word_key(word: str) -> str:
    """The form in which a log's words are compared."""
    whole = _WHOLE.fullmatch(word)
    return whole[1] if whole else fold(word).replace("\u2019", "'")


def warn_of_marked_rows(table: InputTable, counts_as: str, advice: str = "--leave-out {column}={word}") -> None:
    """A tracker's export holds whatever was filed, and every row `counts_as` a failure or a defect."""
    marks = [mark for row in table.rows if (mark := _mark(row))]
    if marks:
        shown = listing(map(quote, dict.fromkeys(word for _, word in marks)), most=4)
        column, word = Counter(marks).most_common(1)[0][0]
        how = advice.format(column=column, word=quote(word) if " " in word else word)
        message = f"Each counts as a {counts_as}; leave out any that is none, as with {how}."
        table.warn(table.place, f"rows marked {shown}: {len(marks):,}. {message}")


def _mark(row: Row) -> tuple[str, str] | None:
    for column, cell in row.cells.items():
        if isinstance(cell, str) and len(cell) < 40 and _NO_DEFECT.fullmatch(cell.strip()):
            return column, cell.strip()
    return None


def warn_of_repeated_rows(table: InputTable, counts_as: str, usual: Collection[str]) -> None:
    """Rows may well be alike in the `usual` columns. With any other, a row that is there twice was pasted twice."""
    if set(table.columns) - {*usual, *PROSE}:
        rows: Sequence[tuple[str, ...]] = [tuple(map(clean_text, row.cells.values())) for row in table.rows]
        if repeated := len(rows) - len(set(rows)):
            message = f"rows that repeat another in every cell: {repeated:,}. Each counts as a {counts_as}."
            table.warn(table.place, message)
