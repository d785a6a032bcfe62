"""Numbers that a comma has split over two cells of a comma-separated file."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

from bbn_sr.core.errors import quote
from bbn_sr.files.reading.grids import Line
from bbn_sr.files.reading.ledger import PROSE

_WHOLE_PART = re.compile(r"[+-]?[0-9]+")
# Decimals, or a group of thousands with its own. A year is a likely note.
_LATER_PART = re.compile(r"(?!(19|20)\d\d$)([0-9]+|[0-9]{3}\.[0-9]+)([eE][+-]?[0-9]+)? ?%?")


class SplitNumbers:
    """A search for rows in which a delimiter that was meant as text, such as the comma of 0,5, shifted the cells."""

    def __init__(
        self,
        names: Sequence[str],
        numbers: Collection[str],
        needed: Collection[str],
        body: Sequence[Line],
        delimiter: str,
    ) -> None:
        self.names, self.delimiter, self.width = names, delimiter, len(names)
        self.pairs: list[int] = []  # of a number and a column that may be left blank
        if delimiter == ",":
            # Under an unnamed last column, a cell may be half a number.
            self.width = max(index for index, name in enumerate(names) if name) + 1
            self.pairs = [i for i, (a, b) in enumerate(pairwise(names)) if a in numbers and b not in needed]
        # Some programs end every row with a delimiter. A split number in every row lengthens them all too, so only a
        # row that can hold none is proof.
        self.usual, shortest = len(names), min((len(cells) for _, cells in body), default=0)
        if shortest > self.usual and any(not any(_may_join(cells, i) for i in self.pairs) for _, cells in body):
            self.usual = shortest

    def fault(self, cells: Sequence[Any]) -> str | None:
        if self.delimiter and (beyond := [cell for cell in cells[self.width :] if cell.strip()]):
            first = next(index for index in range(self.width, len(cells)) if cells[index].strip())
            if first < len(self.names) or not _may_join(cells, first - 1):
                cause = "Give each column a name in the header, or remove it."
                if first == self.width and _may_join(cells, first - 1):
                    cause += " If the cell is part of a number, write that without commas."
                elif first >= len(self.names):
                    cause = (
                        f"Put quotes around text that holds {self.delimiter!r}, and write numbers without it. {cause}"
                    )
                return f"{quote(beyond[0])} stands beyond the last column that has a name. {cause}"
            return (
                f"{quote(beyond[0])} stands beyond the last column. Write numbers with a decimal point and no "
                f"thousands separator, and put quotes around text that holds {self.delimiter!r}. "
                "If it is a column of its own, name it in the header."
            )
        for index in self.pairs:
            name, after = self.names[index : index + 2]
            if len(cells) > (index + 1 if after in PROSE else self.usual) and _may_join(cells, index):
                whole, part = cells[index].strip(), cells[index + 1].strip()
                other = f"add a word to the {after}" if after in PROSE else "remove the row's last comma"
                return (
                    f"The {name} {quote(whole)} and the next cell, {quote(part)}, may be one number that a comma "
                    f"has split. Write the row's numbers without commas, or {other}."
                )
        return None


def _may_join(cells: Sequence[str], index: int) -> bool:
    """Whether this cell and the next, with a comma between them, would make a number."""
    return bool(_WHOLE_PART.fullmatch(cells[index].strip()) and _LATER_PART.fullmatch(cells[index + 1].strip()))
