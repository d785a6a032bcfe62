"""The look of the workbooks that people read and fill in. Importing this module imports openpyxl."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from bbn_sr.files.writing.spreadsheets import put


def _font(size: int = 11, colour: str = "1F2933", **more: Any) -> Font:
    return Font(name="Calibri", size=size, color=colour, **more)


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor=colour)


TEXT = _font()
BOLD = _font(bold=True)
TITLE = _font(16, "005A8D", bold=True)
HEADING = _font(12, "005A8D", bold=True)
NOTE = _font(9, "55616E")
LINK = _font(colour="005A8D", underline="single")
ATTENTION = _fill("FFF5E0")
BAND = _fill("CFE3F0")
PALE_BAND = _fill("EDF3F8")
WRAPPED = Alignment(wrap_text=True, vertical="top")
_LINE = Side(style="thin", color="C5CCD3")
RULED = Border(bottom=_LINE)
BOXED = Border(left=_LINE, right=_LINE, top=_LINE, bottom=_LINE)
_TALLEST_ROW = 409  # points: Excel's limit


def set_up(sheet: Any, widths: Sequence[float], header_row: int | None = None) -> None:
    """Column widths, and printing one page wide. The header stays in view, and is on every printed page."""
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.page_setup.orientation = "landscape" if sum(widths) > 125 else "portrait"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = sheet.page_margins.bottom = 0.5
    if header_row:
        sheet.freeze_panes = f"A{header_row + 1}"
        sheet.print_title_rows = f"{header_row}:{header_row}"
    else:
        sheet.sheet_view.showGridLines = False


def header(sheet: Any, row: int, names: Sequence[str]) -> None:
    for index, name in enumerate(names):
        cell = put(sheet, row, index + 1, name)
        cell.font, cell.fill = _font(colour="FFFFFF", bold=True), _fill("005A8D")
        cell.alignment = Alignment(wrap_text=True, horizontal="left")


def fit_height(sheet: Any, row: int, cells: Sequence[Any], widths: Sequence[float]) -> None:
    """Make a row tall enough for its wrapped text, which not every spreadsheet program does on opening a file."""
    texts = [(cell, int(width) - 2) for cell, width in zip(cells, widths, strict=False) if isinstance(cell, str)]
    if (lines := max((len(textwrap.wrap(text, room)) for text, room in texts if len(text) > room), default=1)) > 1:
        sheet.row_dimensions[row].height = min(_TALLEST_ROW, 2 + 15 * lines)


def paragraph(sheet: Any, row: int, text: str, columns: int, font: Font = TEXT) -> Any:
    """Text across the first `columns` columns. No spreadsheet program fits the height of merged cells, so we do."""
    cell = put(sheet, row, 1, text)
    cell.font, cell.alignment = font, WRAPPED
    if columns > 1:
        sheet.merge_cells(start_row=row, start_column=1, end_row=row, end_column=columns)
        width = sum(sheet.column_dimensions[get_column_letter(column + 1)].width for column in range(columns))
        lines = sum(math.ceil(max(len(line), 1) * font.size / 11 / width) for line in text.split("\n"))
        sheet.row_dimensions[row].height = min(_TALLEST_ROW, 4 + 1.35 * font.size * lines)
    return cell
