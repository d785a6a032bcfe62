"""A Document in the terminal."""

from collections.abc import Sequence
from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from bbn_sr.core.errors import listing
from bbn_sr.report.document import Document, Table, printable, show

_PIPED_WIDTH = 120
_SCREEN = 40  # lines
_LEAST_ROWS = 12


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)  # a Text is never read as Rich markup


def print_document(
    document: Document, warnings: Sequence[str] = (), next_step: str = "", *, details: bool = False
) -> None:
    """The conclusion and every warning, with as many tables as then fit one screen; or all of them, with `details`."""
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    head = [_text(document.title, "bold"), *map(_text, document.conclusion)]
    foot = [Text.assemble(("Warning: ", "bold yellow"), _text(warning)) for warning in warnings]
    foot += [_text(next_step)] * bool(next_step)
    tables, more = list(document.tables), ""
    if not details:
        tables, more = _fitting(console, tables, _SCREEN - _height(console, [*head, *foot]) - 3)
    for part in (*head, *(part for table in tables for part in _parts(table)), *[Text()] * bool(foot or more)):
        # Sentences are left whole for whatever reads them from a pipe.
        console.print(part, soft_wrap=isinstance(part, Text) and not console.is_terminal)
    for part in (*[_text(more, "dim")] * bool(more), *foot):
        console.print(part, soft_wrap=not console.is_terminal)


def _parts(table: Table) -> list[Text | RichTable]:
    return [Text(), _text(table.title, "bold"), _rich_table(table), *[_text(table.note, "dim")] * bool(table.note)]


def _height(console: Console, parts: Sequence[Text | RichTable]) -> int:
    return sum(len(console.render_lines(part, pad=False)) for part in parts)


def _fitting(console: Console, tables: Sequence[Table], room: int) -> tuple[list[Table], str]:
    """The tables that fit so many lines, and a line on the rest. The first is cut short rather than left out."""
    shown, left = list[Table](), list[str]()
    for table in tables:
        if table.detail or (shown and len(table.rows) > room):
            left.append(table.title)
            continue
        rows = min(len(table.rows), max(room, _LEAST_ROWS))
        while (height := _height(console, _parts(cut := replace(table, rows=table.rows[:rows])))) > room:
            if shown or rows <= _LEAST_ROWS:
                break
            rows -= 1
        if shown and height > room:
            left.append(table.title)
            continue
        shown.append(cut)
        left += [f"{len(table.rows) - rows:,} more rows of {table.title}"] * (rows < len(table.rows))
        room -= height
    return shown, f"Not shown: {listing(left, 'and', most=4)}. Add --details." if left else ""


def _rich_table(table: Table) -> RichTable:
    result = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, name in enumerate(table.columns):
        cells = [row[index] for row in table.rows if row[index] is not None]
        numbers = [cell for cell in cells if not isinstance(cell, str)]
        # A narrow window must never cut a number short.
        width = max((len(show(cell)) for cell in numbers), default=None)
        result.add_column(_text(name), justify="right" if numbers else "left", overflow="fold", min_width=width)
    for row in table.rows:
        result.add_row(*(_text(show(cell)) for cell in row))
    return result
