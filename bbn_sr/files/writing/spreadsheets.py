"""Writing CSV files and workbooks in which users' text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable
from typing import Any

from bbn_sr.core.errors import InputError

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_text(text: str) -> str:
    """Text without the control characters that no XML file may hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def csv_bytes(rows: Iterable[Iterable[Any]]) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs where the text is not ASCII.

    Text that a spreadsheet would run as a formula gets an apostrophe, which our table reader takes off again.
    """
    stream = io.StringIO()
    csv.writer(stream).writerows([_inert(cell) for cell in row] for row in rows)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _inert(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + cell.lstrip() if is_formula else cell


def put(sheet: Any, row: int, column: int, value: Any) -> Any:
    """Set and return a cell of an openpyxl sheet. openpyxl alone would store "=1+1" as a formula."""
    cell = sheet.cell(row=row, column=column)
    if isinstance(value, str):
        cell.value = xml_text(value)[:32767]
        cell.data_type = "s"
        cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
    elif isinstance(value, float):
        cell.value = float(value) if math.isfinite(value) else None
    else:
        cell.value = value
    return cell


def workbook_bytes(book: Any) -> bytes:
    stream = io.BytesIO()
    try:
        book.save(stream)
    except OSError as error:  # openpyxl builds each sheet in a temporary file
        raise InputError(
            f"The file cannot be written: {error.strerror}. A workbook needs room in the temporary folder too."
        ) from None
    return stream.getvalue()
