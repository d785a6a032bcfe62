"""What a table holds that its reader may miss, entered in the file's ledger."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

from bbn_sr.core.errors import listing, quote
from bbn_sr.core.values import is_missing, is_number
from bbn_sr.files.reading.grids import Line
from bbn_sr.files.reading.ledger import PROSE, Ledger
from bbn_sr.files.reading.rows import InputTable
from bbn_sr.files.reading.xlsx import Sheet

# The sheets of instructions in our own forms, and how each starts.
_GUIDES = {"Guide": "Evidence for the model", "How to answer": "Questionnaire"}


def is_our_guide(name: str, lines: Sequence[Line]) -> bool:
    is_titled = name in _GUIDES and str(lines[0][1][0]).startswith(_GUIDES[name])
    return is_titled and not any(isinstance(cell, int | float) for _, cells in lines for cell in cells)


def enter_columns(
    ledger: Ledger, place: str, names: Sequence[str], rows: Sequence[Sequence[Any]], expected: Collection[str]
) -> set[str]:
    """Enter a grid's columns. The set that is returned takes the names of those that are read."""
    columns: dict[int, list[Any]] = {index: [] for index in range(len(names))}
    for cells in rows:
        for index, cell in enumerate(cells):
            if cell is not None and cell != "":
                columns.setdefault(index, []).append(cell)
    entry = ledger.table(place)
    entry.expected = tuple(expected) or entry.expected
    entry.named = {}
    for index, name in enumerate(names):
        if name:
            entry.named.setdefault(name, []).extend(columns[index])
    entry.unnamed = {_letter(i): cells for i, cells in columns.items() if i >= len(names) or not names[i]}
    return entry.read


def warn_of_shifts(table: InputTable, numbers: Collection[str]) -> None:
    """A row whose only number stands one cell beside its column would pass for a blank one."""
    wanted = [name for name in table.columns if name in numbers]
    sides = [pair for a, b in pairwise(table.columns) for pair in ((a, b), (b, a))]
    beside = [(name, other) for name, other in sides if name in wanted and other in (*PROSE, "help", "round")]
    for row in table.rows if beside else ():
        for name, other in beside:
            cell = row.cells.get(other)
            is_stray = cell and is_number(cell) and not (other == "round" and str(cell).strip().isdigit())
            if is_stray and all(is_missing(row.cells.get(column)) for column in wanted):
                warn_of_shift(table, row.place, name, other, cell)


def warn_of_shift(table: InputTable, place: str, blank: str, column: str, cell: object) -> None:
    table.warn(place, f"{blank} is blank, and {quote(cell)} under {column} is not read. If it is the {blank}, move it.")


def warn_of_layout(table: InputTable, sheet: Sheet, start: int, names: Sequence[str]) -> None:
    """Where a sheet does not look as it is read: hidden cells count, and a cell merged sideways fills one column."""
    ledger, place, body = table.ledger, table.place, dict(sheet.lines[start + 1 :])
    if hidden := sorted(sheet.hidden_rows & body.keys()):
        rows = f"rows {listing(hidden, 'and')} are" if hidden[1:] else f"row {hidden[0]} is"
        ledger.warn(place, f"{rows} hidden or filtered out, but read like any other. Delete what should not count.")
    for index, name in enumerate(names):
        is_hidden = name not in PROSE and any(index in columns for columns in sheet.hidden_columns)
        if is_hidden and any(not is_missing(row.cells.get(name)) for row in table.rows):
            ledger.warn(place, f"the column {quote(name)} is hidden, but is read.", if_read=(place, name))
    for number, first, last in sheet.merged_across:
        cells = body.get(number, [])
        # A heading across the table has nothing beside it.
        if sum(cell is not None for cell in cells) > 1:
            for name in (name for name in names[first + 1 : last + 1] if name and name not in PROSE):
                message = (
                    f"{quote(cells[first])} in {_letter(first)}{number} is merged across the column {quote(name)}, "
                    "which is therefore read as blank. Unmerge the cells, and fill in each."
                )
                ledger.warn(f"{place}, row {number}", message, if_read=(place, name))
    if sheet.has_comments:
        ledger.warn(place, 'the comments attached to its cells are not read. Notes belong in a column "note".')


def _letter(index: int) -> str:
    return (_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
