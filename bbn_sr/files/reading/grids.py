"""Grids of cells, before anything is known about their columns, and how CSV text becomes one."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import ANSWERS, FILE_BYTES, ROWS

_DELIMITERS = ",;\t|"
HEADER_SEARCH_ROWS = 50
Line = tuple[int, list[Any]]


@dataclass(frozen=True)
class Unreadable:
    """A cell whose content is lost. It is an error only if somebody asks for it."""

    reason: str

    def __str__(self) -> str:
        return ""


class Merged(Unreadable):
    """A cell under the first of a merged range. It looks filled in, and is stored as a blank."""


def split_text(text: str) -> tuple[str, str]:
    """The delimiters to try, and the text with any "sep=" line of Excel's blanked."""
    if declared := re.match(r'"?sep=([^\n"])"?[^\S\n]*(?=\n)', text, re.IGNORECASE):
        return declared[1], text[declared.end() :]
    return _DELIMITERS, text


def check_rows(rows: int, name: str) -> None:
    if rows > ROWS:
        raise InputError(f"The table is over the limit of {ROWS:,} rows (and of {ANSWERS:,} answers).", name)


def check_lines(lines: int, name: str) -> None:
    """Stop early in a grid that is surely too long. The titles and the header are not yet known, and do not count."""
    check_rows(lines - HEADER_SEARCH_ROWS - 1, name)


def text_lines(text: str, delimiter: str, name: str) -> Iterator[Line]:
    """The rows that are not empty, with their line numbers."""
    # A tracker's cell may hold a whole log. The limit is the process's, so it is never lowered.
    csv.field_size_limit(max(csv.field_size_limit(), FILE_BYTES + 2))
    # The sentinel shows an unclosed quote, which would otherwise swallow the rest of the file without a word.
    lines = io.StringIO(text + "\n\0").readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start, rows = 1, 0
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\0"):
                if cells == ["\0"]:
                    return
                raise csv.Error
            if reader.line_num > start:
                # A stray quote swallows the rows up to the next one, and that one is then followed by text.
                record = re.sub(r'" +', '"', "".join(lines[start - 1 : reader.line_num]))
                next(csv.reader(io.StringIO(record), delimiter=delimiter, skipinitialspace=True, strict=True))
            if (joined := "".join(cells)).strip():
                rows += 1
                check_lines(rows, name)
                if "'" in joined:
                    cells = [cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell for cell in cells]
                yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        raise InputError('A quotation mark (") is not closed.', f"{name}, row {start}") from None
