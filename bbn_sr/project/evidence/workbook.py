"""The evidence form as a workbook. Importing this module imports openpyxl."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Alignment, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from bbn_sr.core.errors import listing
from bbn_sr.files.writing import sheet_style as look
from bbn_sr.files.writing.spreadsheets import put, workbook_bytes, xml_text
from bbn_sr.networks.criteria import sources_of
from bbn_sr.project.evidence.fields import GUIDE, Field, as_cell, scales

_WIDTHS = {"item": 32, "title": 32, "value": 16, "help": 74, "note": 30}
_ITEM, _TITLE, _VALUE, _HELP, _NOTE = range(1, 6)
_CHARACTERS = {_TITLE: 31, _VALUE: 15, _HELP: 84, _NOTE: 29}  # that fit on a line
_RATING_FILLS = {"High": "BFE0F5", "Medium": "E3E7EB", "Low": "F8CFB0"}
_MIDDLE = Alignment(wrap_text=True, vertical="center", horizontal="left")
_MESSAGE_LENGTH = 255  # Excel's limit, also for a list of choices


def form_workbook(title: str, fields: list[Field], assessors: Sequence[str] = ()) -> bytes:
    """`assessors` are the names of further columns, which take each field's `by_assessor`."""
    book = Workbook()
    book.properties.title, book.properties.creator = xml_text(title)[:255], "bbn-sr"
    sheet = book.active
    sheet.title = "Evidence"
    look.set_up(sheet, [*_WIDTHS.values(), *[20] * len(assessors)], header_row=1)
    sheet.sheet_view.showGridLines = False
    look.header(sheet, 1, [*_WIDTHS, *assessors])
    _band(sheet, 2, title, look.HEADING)
    meanings = scales(fields)
    commonest = max(meanings, key=lambda scale: sum(field.meanings == scale[1] for field in fields), default=None)
    key = [f"{state}: {meaning}" for state, meaning in commonest[1].items()] if commonest else []
    sources = sources_of(field.criteria for field in fields)
    _band(sheet, 3, "\n".join([GUIDE[0] + ' The sheet "Guide" says more.', *key[:6], *sources]), look.TEXT)
    _write_guide(book.create_sheet("Guide"), title, fields)
    rules = _Rules(book)
    row = 4
    headings: tuple[str, ...] = ()
    for field in fields:
        for depth in range(len(field.headings)):
            if field.headings[: depth + 1] != headings[: depth + 1]:
                font, fill = (look.BOLD, look.PALE_BAND) if depth else (look.HEADING, look.BAND)
                _band(sheet, row, " / ".join(field.headings[: depth + 1]), font, fill)
                row += 1
        # A node that follows an inner group would seem to belong to it.
        _write_field(sheet, row, field, outside=field.headings == headings[: len(field.headings)] != headings)
        rules.add(sheet, sheet.cell(row, _VALUE), field)
        for column, rating in enumerate(field.by_assessor if field.node and field.states else (), start=_NOTE + 1):
            cell = put(sheet, row, column, as_cell(rating))
            cell.font, cell.border, cell.number_format = look.TEXT, look.BOXED, "@"
            rules.add(sheet, cell, field)
        row, headings = row + 1, field.headings
    letter = get_column_letter(_VALUE)
    for state, colour in _RATING_FILLS.items():
        rule = CellIsRule("equal", [f'"{state}"'], fill=PatternFill("solid", bgColor=colour))
        sheet.conditional_formatting.add(f"{letter}4:{letter}{row}", rule)
    return workbook_bytes(book)


def _band(sheet: Any, row: int, text: str, font: Any, fill: Any = None) -> None:
    """A heading. Its item and value are blank, so the reader passes over it."""
    for column in range(_ITEM, _NOTE + 1) if fill else ():
        sheet.cell(row, column).fill = fill
    cell = put(sheet, row, _TITLE, text)
    cell.font, cell.alignment = font, _MIDDLE
    sheet.merge_cells(start_row=row, start_column=_TITLE, end_row=row, end_column=_NOTE)
    width = sum(_WIDTHS.values()) - _WIDTHS["item"]
    lines = sum(math.ceil(len(line) / width) for line in text.split("\n"))
    sheet.row_dimensions[row].height = min(400, 7 + 15 * lines)


def _write_field(sheet: Any, row: int, field: Field, outside: bool) -> None:
    title = f"{field.headings[-1]}: {field.title}" if outside and field.headings else field.title
    cells = {_ITEM: field.item, _TITLE: title, _VALUE: field.cell, _HELP: field.help or None, _NOTE: field.note or None}
    for column, value in cells.items():
        cell = put(sheet, row, column, value)
        cell.font = look.NOTE if column in (_ITEM, _HELP) else look.BOLD if outside and column == _TITLE else look.TEXT
        cell.alignment, cell.border = _MIDDLE, look.BOXED if column in (_VALUE, _NOTE) else look.RULED
    sheet.cell(row, _ITEM).alignment = Alignment(vertical="center", shrink_to_fit=True)
    # Spreadsheet programs do not all fit the height of a row when they open a file.
    lines = [len(textwrap.wrap(str(cells[column] or ""), width)) for column, width in _CHARACTERS.items()]
    sheet.row_dimensions[row].height = min(400, 4 + 14 * max(1, *lines))
    if field.item not in ("format", "model"):
        sheet.cell(row, _VALUE).fill = look.ATTENTION
    if field.states or field.item in ("project", "software.version", "software.checksum", "tests.build"):
        sheet.cell(row, _VALUE).number_format = "@"  # or a state such as 1-2 would turn into a date
    sheet.cell(row, _NOTE).number_format = "@"


class _Rules:
    """The drop-downs and checks of a workbook. Cells that need the same one share it."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.made: dict[tuple[Any, ...], Any] = {}
        self.lists: dict[Sequence[str], str] = {}

    def add(self, sheet: Any, cell: Any, field: Field) -> None:
        if not (field.states or field.is_count):
            return
        key = (field.states, *field.meanings.items())
        if key not in self.made:
            self.made[key] = self._choice(field) if field.states else self._count()
            sheet.add_data_validation(self.made[key])
        self.made[key].add(cell)

    def _count(self) -> Any:
        message = "Use a whole number, 0 or more, or leave it blank."
        rule = DataValidation("whole", "0", operator="greaterThanOrEqual", allow_blank=True)
        rule.error, rule.showErrorMessage = message, True
        return rule

    def _choice(self, field: Field) -> Any:
        # Only a warning, since weights are allowed too.
        rule = DataValidation("list", self._source(field.states), allow_blank=True, errorStyle="warning")
        weights = " If these are weights, keep them." if field.node else ""
        rule.error = _message(f"Use {listing(field.states)}, or leave it blank.{weights}")
        rule.prompt = _message("\n".join(f"{state}: {meaning}" for state, meaning in field.meanings.items())) or None
        rule.showErrorMessage, rule.showInputMessage = True, bool(field.meanings)
        return rule

    def _source(self, states: Sequence[str]) -> str:
        inline = ",".join(states)
        if len(inline) <= _MESSAGE_LENGTH and all(state.replace(" ", "").isalpha() for state in states):
            return f'"{inline}"'
        if states not in self.lists:
            sheet = self.book["Lists"] if self.lists else self.book.create_sheet("Lists")
            sheet.sheet_state = "hidden"
            column = len(self.lists) + 1
            for row, state in enumerate(states, start=1):
                put(sheet, row, column, state)
            letter = get_column_letter(column)
            self.lists[states] = f"Lists!${letter}$1:${letter}${len(states)}"
        return self.lists[states]


def _message(text: str) -> str:
    text = xml_text(text)
    return text if len(text) <= _MESSAGE_LENGTH else text[: _MESSAGE_LENGTH - 20] + "... (see the Guide)"


def _write_guide(sheet: Any, title: str, fields: list[Field]) -> None:
    look.set_up(sheet, [18, 100])
    look.paragraph(sheet, 1, title, 2, look.HEADING)
    saving = "Keep the header row and the first column as they are. Save the file as .xlsx, and give it to bbn-sr."
    for text in (*GUIDE, *sources_of(field.criteria for field in fields), saving):
        look.paragraph(sheet, sheet.max_row + 1, text, 2)
    for users, meanings in scales(fields):
        look.paragraph(sheet, sheet.max_row + 2, f"For {users}", 2, look.HEADING)
        for state, meaning in meanings.items():
            row = sheet.max_row + 1
            for column, (text, font) in enumerate([(state, look.BOLD), (meaning, look.TEXT)], start=1):
                cell = put(sheet, row, column, text)
                cell.font, cell.alignment, cell.border = font, look.WRAPPED, look.RULED
