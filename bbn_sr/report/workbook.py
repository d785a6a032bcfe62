"""A Document as a workbook: a summary, then a sheet for each table, with numbers as numbers."""

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment
from openpyxl.worksheet.hyperlink import Hyperlink

from bbn_sr.core.results import Provenance
from bbn_sr.files.writing import sheet_style
from bbn_sr.files.writing.output_kinds import WORKBOOK_MARK
from bbn_sr.files.writing.spreadsheets import put, workbook_bytes, xml_text
from bbn_sr.report.document import Cell, Difference, Document, Percent, Precise, Table, provenance_facts, show

_NAME_LENGTH = 31  # Excel's limit for the name of a sheet
_HEADER_ROW = 3
_LEFT = Alignment(horizontal="left", indent=1, wrap_text=True)
_RIGHT = Alignment(horizontal="right", wrap_text=True)
_SUMMARY_WIDTHS = (55, 55)  # LibreOffice does not shrink a single column to fit the page
_NEARLY_CERTAIN = '[<0.0005]"<0.1%";[>=0.9995]">99.9%";0.0%'  # rounding must not turn "unlikely" into "impossible"


def workbook_report(document: Document, warnings: Sequence[str] = (), provenance: Provenance | None = None) -> bytes:
    book = Workbook()
    book.properties.title, book.properties.creator = xml_text(document.title)[:255], "bbn-sr"
    book.properties.keywords = WORKBOOK_MARK
    summary = book.active
    summary.title = "Summary"
    tables = [*document.tables, *document.inputs, *([_provenance_table(provenance)] if provenance else [])]
    contents = {}
    for table in tables:
        sheet = book.create_sheet(_sheet_name(table.title, book.sheetnames))
        _write_table(sheet, table)
        contents[sheet.title] = table.title
    _write_summary(summary, document, warnings, contents)
    return workbook_bytes(book)


def _provenance_table(provenance: Provenance) -> Table:
    rows = [
        ("Command", provenance.command),
        *((name, str(value)) for name, value in provenance_facts(provenance)),
        *((f"SHA-256 of {name}", digest) for name, digest in provenance.inputs.items()),
    ]
    return Table("Provenance", ("What", "Record"), rows, "The command gives the result again from the same files.")


def _sheet_name(title: str, taken: Iterable[str]) -> str:
    base = " ".join(re.sub(r"[\[\]:*?/\\'\U00010000-\U0010ffff]", " ", xml_text(title)).split()) or "Table"
    used = {"history", *(name.casefold() for name in taken)}  # Excel keeps "History" for itself
    name, number = _cut(base, _NAME_LENGTH), 1
    while name.casefold() in used:
        number += 1
        name = f"{_cut(base, _NAME_LENGTH - 1 - len(str(number)))} {number}"
    return name


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length + 1].rsplit(" ", 1)[0][:length].rstrip(",; ")


def _write_summary(sheet: Any, document: Document, warnings: Sequence[str], contents: dict[str, str]) -> None:
    sheet_style.set_up(sheet, _SUMMARY_WIDTHS)
    sheet_style.paragraph(sheet, 1, document.title, 2, sheet_style.TITLE)
    parts = {
        "Conclusion": document.conclusion,
        "Warnings": warnings or ["There are none."],
        "Assumptions": document.assumptions,
    }
    for heading, paragraphs in parts.items():
        if paragraphs:
            put(sheet, sheet.max_row + 2, 1, heading).font = sheet_style.HEADING
        for text in paragraphs:
            cell = sheet_style.paragraph(sheet, sheet.max_row + 1, text, 2)
            if paragraphs is warnings:
                cell.fill = sheet_style.ATTENTION
    if contents:
        put(sheet, sheet.max_row + 2, 1, "Sheets").font = sheet_style.HEADING
    for name, title in contents.items():
        cell = sheet_style.paragraph(sheet, sheet.max_row + 1, title, 2, sheet_style.LINK)
        cell.hyperlink = Hyperlink(ref=cell.coordinate, location=f"'{name}'!A1")


def _write_table(sheet: Any, table: Table) -> None:
    widths = [_width(table, column) for column in range(len(table.columns))]
    sheet_style.set_up(sheet, widths, header_row=_HEADER_ROW)
    put(sheet, 1, 1, table.title).font = sheet_style.HEADING
    numeric = [table.is_numeric(column) for column in range(len(widths))]
    sheet_style.header(sheet, _HEADER_ROW, table.columns)
    alignments = [_RIGHT if is_number else _LEFT for is_number in numeric]
    for cell, alignment in zip(sheet[_HEADER_ROW], alignments, strict=False):
        cell.alignment = alignment
    sheet_style.fit_height(sheet, _HEADER_ROW, table.columns, widths)
    for number, row in enumerate(table.rows, start=_HEADER_ROW + 1):
        sheet_style.fit_height(sheet, number, row, widths)
        for column, value in enumerate(row, start=1):
            _write_cell(sheet, number, column, value, alignments[column - 1])
    if table.note:
        below = _HEADER_ROW + len(table.rows) + 2
        sheet_style.paragraph(sheet, below, table.note, len(widths), sheet_style.NOTE)


def _width(table: Table, column: int) -> float:
    longest = max((len(show(row[column])) for row in table.rows[:1000]), default=0)
    heading = table.columns[column]
    return min(76, 5 + max(9, longest, min(len(heading), 18), *map(len, heading.split())))


def _write_cell(sheet: Any, row: int, column: int, value: Cell, alignment: Alignment) -> None:
    if value is None:
        return
    if isinstance(value, str | bool) or not math.isfinite(value):
        put(sheet, row, column, show(value)).alignment = alignment
    else:
        number = int(value) if isinstance(value, Integral) else float(value)
        put(sheet, row, column, number).number_format = _number_format(value)


def _number_format(value: float) -> str:
    """About what `show` gives. The cell keeps every digit."""
    text = show(value)
    if isinstance(value, Difference):
        decimals = "0" * max(1, len(text.removesuffix("%").partition(".")[2]))
        return f"+0.{decimals}%;-0.{decimals}%;0%"
    if isinstance(value, Precise):
        return "General"
    if isinstance(value, Percent):
        return _NEARLY_CERTAIN if text.startswith(("<", ">")) else "0.0%"
    if "e" in text:
        return "0.00E+00"
    return "0." + "0" * len(text.partition(".")[2]) if "." in text else "#,##0"
