"""A Document at the Python prompt and in a notebook: a few lines of text, or a fragment of HTML."""

import textwrap
from collections.abc import Sequence
from html import escape

from bbn_sr.core.results import Result, cautions_in
from bbn_sr.report.describe import describe
from bbn_sr.report.document import Document, Table, printable, show

_WIDTH = 120
_MOST_ROWS = 30
_MOST_WARNINGS = 10


def text_of(result: Result) -> str:
    """A result's `repr`."""
    return brief_text(type(result).__name__, describe(result), result.warnings, cautions_in(result))


def html_of(result: Result) -> str:
    """A result's look in Jupyter."""
    return brief_html(describe(result), result.warnings)


def brief_text(name: str, document: Document, warnings: Sequence[str], cautions: Sequence[str]) -> str:
    """The title, the first sentence with what qualifies it, and the first warning."""
    parts = [f"<{name}> {document.title}", *dict.fromkeys([*document.conclusion[:2], *cautions])]
    if warnings:
        parts.append(f"Warning 1 of {len(warnings):,} (see .warnings): {warnings[0]}")
    return "\n".join(textwrap.fill(printable(part), _WIDTH, max_lines=3, break_on_hyphens=False) for part in parts)


def brief_html(document: Document, warnings: Sequence[str]) -> str:
    """The conclusion, the warnings and the main table, in the notebook's own style."""
    parts = [f"<p><strong>{_text(document.title)}</strong></p>"]
    parts += (f"<p>{_text(paragraph)}</p>" for paragraph in document.conclusion)
    shown = [f"<strong>Warning:</strong> {_text(warning)}" for warning in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        shown.append(f"{len(warnings) - _MOST_WARNINGS:,} more are in <code>.warnings</code>.")
    parts += (f'<p style="border-left: 3px solid #e69f00; padding-left: 8px">{text}</p>' for text in shown)
    tables = [table for part in (document, *document.sections) for table in part.tables if table.rows]
    if tables:
        parts += _table(min(tables, key=lambda table: table.detail))
    # These classes keep a notebook from typesetting what stands between two dollar signs.
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def _table(table: Table) -> list[str]:
    sides = ["right" if table.is_numeric(column) else "left" for column in range(len(table.columns))]

    def row(tag: str, texts: Sequence[str]) -> str:
        pairs = zip(sides, texts, strict=True)
        cells = (f'<{tag} style="text-align: {side}; padding: 2px 8px">{_text(text)}</{tag}>' for side, text in pairs)
        return f"<tr>{''.join(cells)}</tr>"

    body = [row("td", [show(cell) for cell in cells]) for cells in table.rows[:_MOST_ROWS]]
    cut = f"These are the first {_MOST_ROWS} of {len(table.rows):,} rows." * (len(table.rows) > _MOST_ROWS)
    return [
        f"<p><strong>{_text(table.title)}</strong></p>",
        f"<table><thead>{row('th', table.columns)}</thead><tbody>",
        *body,
        "</tbody></table>",
        *(f"<p><small>{_text(note)}</small></p>" for note in (cut, table.note) if note),
    ]


def _text(text: str) -> str:
    return escape(printable(text))
