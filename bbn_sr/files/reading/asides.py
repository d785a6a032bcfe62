"""Rows that may be no data: comments, the header again, and titles. Each is read as data, or named in the ledger."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from bbn_sr.core.errors import Problems, quote
from bbn_sr.core.values import clean_text, is_missing, is_number
from bbn_sr.files.reading.grids import Line
from bbn_sr.files.reading.headers import names_of
from bbn_sr.files.reading.rows import Row

_COMMENT = 'not read, for starting with "# ". If that is part of a name, remove the space after the #.'
_REPEATED = "not read, for repeating the header."
_ABOVE = "not read, for standing above the header."
_READ_ANYWAY = {
    _COMMENT: 'read as data, though starting with "# ". Delete what should not count.',
    _REPEATED: "read as data, though like the header. Delete what should not count.",
}
_NUMBER_SIGN = re.compile(r"\s*# +[0-9]")
_STRUCK_OUT = re.compile(r"# +\S*\d\S*")  # such as "# T-7"

IsData = Callable[[Row], bool]


@dataclass
class Body:
    """The rows under a header. `lines` are data; `skipped` has the others' numbers, by the words that name them.

    `doubtful` has, in the same way, those of the `lines` that look like no data.
    """

    lines: list[Line] = field(default_factory=list)
    skipped: dict[str, list[int]] = field(default_factory=dict)
    doubtful: dict[str, list[int]] = field(default_factory=dict)

    def skipped_lines(self, lines: Sequence[Line]) -> list[Line]:
        """Those of the rows under the header that are not read."""
        numbers = {number for group in self.skipped.values() for number in group}
        return [line for line in lines if line[0] in numbers]


def body_of(lines: Sequence[Line], names: Sequence[str], is_data: IsData | None) -> Body:
    """Sort out the rows under the header. `is_data` is asked only about those that look like a comment or a header."""
    body = Body()
    for number, cells in lines:
        why = aside(cells, names)
        if why is None:
            body.lines.append((number, cells))
        elif is_data and is_data(Row("", dict(zip(names, cells, strict=False)), "unstated")):
            body.lines.append((number, cells))
            body.doubtful.setdefault(_READ_ANYWAY[why], []).append(number)
        else:
            body.skipped.setdefault(why, []).append(number)
    return body


def aside(cells: Sequence[Any], names: Sequence[str]) -> str | None:
    """Why a row looks like no data: it is a comment, or the header again, as on each page of a printed table."""
    first = cells[0]
    if not isinstance(first, str):
        return None
    if first.lstrip().startswith("# "):
        return _COMMENT
    same_start = first.strip().casefold()[:3] == names[0][:3]  # much quicker than folding every cell
    return _REPEATED if same_start and names_of(cells) == names else None


def starts_with_prose(row: Row) -> bool:
    """Whether the first cell may be a log's free text, such as "# of retries is wrong", and is no id struck out."""
    return not _STRUCK_OUT.fullmatch(clean_text(next(iter(row.cells.values()))))


def titles_like_data(titles: Sequence[Line], names: Sequence[str], numbers: Collection[str]) -> dict[str, list[int]]:
    """The rows above the header that fill the table's width, as `Body.skipped` has them. A mere title is no row."""
    width = max(2, sum(map(bool, names)))
    numeric = [index for index, name in enumerate(names) if name in numbers]
    found = []
    for number, cells in titles:
        has_number = any(is_number(cells[index]) for index in numeric if index < len(cells))
        filled = sum(not is_missing(cell) for cell in cells)
        if filled >= width and (has_number or not numeric):
            found.append(number)
    return {_ABOVE: found} if found else {}


def check_number_signs(lines: Sequence[Line], width: int, place: str, faults: Problems) -> None:
    """Among rows that are not read, a full one that starts like "# 101" is more likely a name than a comment."""
    for number, cells in lines:
        if len(cells) >= width > 1 and isinstance(cells[0], str) and _NUMBER_SIGN.match(cells[0]):
            message = f"{quote(cells[0])} may start a comment, or be a name. For a name, remove the space after the #."
            faults.add(f"{place}, row {number}", f"{message} For a comment, put a word after it.")
