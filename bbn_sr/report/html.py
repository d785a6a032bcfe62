"""A Document as one HTML file that needs no other file, no script and no network."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup, escape

from bbn_sr import __version__
from bbn_sr.core.results import Provenance
from bbn_sr.report.document import Document, Table, printable, provenance_facts, show
from bbn_sr.report.images import to_svg

MOST_ROWS = 5_000  # of one table: beyond this a browser crawls, and nobody reads on
_LONG_ROWS = 300  # a longer table is folded, or the warnings would be printed after a hundred pages
_PREVIEW_ROWS = 12
_PAGE_CHARACTERS = 112  # that fit across a printed page in the small type of a wide table
_ROOMY_CHARACTERS = 88  # and in ordinary type
_LONG_WORD = 28  # a longer one, such as a node id, may be broken
_HYPHENATED = re.compile(r"(?<![\w.-])(-?\d[\d.]{0,20}e-\d{1,3}|--[a-z-]{1,24})(?!\w)")  # 1.35e-3, --goal
_SHORT_TEXT = 12  # characters of a cell that is kept on one line, such as "125 of 125"
_WHOLE = Markup('<span class="whole">{}</span>')


@dataclass(frozen=True)
class _Block:
    """The columns of a table that fit across one page."""

    columns: list[int]
    numeric: set[int]
    wide: bool


def html_report(
    document: Document, warnings: Sequence[str] = (), provenance: Provenance | None = None, *, drawn: bool = True
) -> str:
    """The same document always gives the same text: the report holds no date. Unless `drawn`, charts are left blank."""
    if document.cover:  # a notice stands among its conditions
        warnings = [text for text in warnings if all(text != item.text for item in document.cover.conditions)]
    return _template().render(
        document=document,
        drawing=lambda chart, number: Markup(to_svg(chart, str(number)) if drawn else "<svg></svg>\n"),
        warnings=warnings,
        provenance=provenance,
        facts=provenance_facts(provenance) if provenance else [],
        version=__version__,
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("bbn_sr.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(blocks=_blocks, most_rows=MOST_ROWS, long_rows=_LONG_ROWS, preview_rows=_PREVIEW_ROWS)
    environment.filters.update(show=show, cell=_cell, prose=_prose)
    return environment.get_template("report.html")


def _prose(text: str) -> Markup:
    """Text in which no line ends at the hyphen of a number or a flag."""
    parts = _HYPHENATED.split(printable(text))
    return Markup().join(_WHOLE.format(part) if index % 2 else part for index, part in enumerate(parts))


def _cell(cell: Any) -> Markup:
    """A cell's text, in which only long words may be broken: a browser would otherwise break short ones first."""
    if not isinstance(cell, str):
        return escape(show(cell))
    if len(cell) <= _SHORT_TEXT and " " in cell and cell[0].isdigit():
        return _WHOLE.format(printable(cell))
    words = printable(cell).split(" ")
    return Markup(" ").join(_breakable(word) if len(word) > _LONG_WORD else _prose(word) for word in words)


def _breakable(word: str) -> Markup:
    pieces = [""]
    for char in word:
        last = pieces[-1]
        if last.endswith((".", "/", "\\")) or len(last) >= (_LONG_WORD // 2 if last.endswith("_") else _LONG_WORD):
            pieces.append("")
        pieces[-1] += char
    return Markup("<wbr>").join(map(escape, pieces))


def _blocks(table: Table) -> list[_Block]:
    """A table too wide for the page goes on below, with its first column again."""
    widths = [_least_width(table, column) for column in range(len(table.columns))]
    groups = [[0]] if widths else []
    for column in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[index] for index in [*groups[-1], column]) > _PAGE_CHARACTERS:
            groups.append([0])
        groups[-1].append(column)
    return [_Block(group, set(filter(table.is_numeric, group)), sum(widths) > _ROOMY_CHARACTERS) for group in groups]


def _least_width(table: Table, column: int) -> int:
    texts = {table.columns[column], *(show(row[column]) for row in table.rows[:MOST_ROWS])}
    return 2 + min(_LONG_WORD, max((len(word) for text in texts for word in text.split()), default=0))
