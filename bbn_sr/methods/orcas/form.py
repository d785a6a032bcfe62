"""A blank ORCAS case, with the 15 triggers of Chen et al. (2022), as YAML or as a workbook."""

from pathlib import Path
from typing import Any

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.limits import FORMAT
from bbn_sr.files.writing.spreadsheets import put, workbook_bytes
from bbn_sr.methods.orcas.class_rates import GROWTH_MODELS
from bbn_sr.methods.orcas.failure_modes import CLASSES
from bbn_sr.methods.orcas.triggers import TRIGGERS

_SCORES = ("complete", "indirect", "incomplete")
_SETTINGS = {
    "project": "The software's name.",
    "effort": "Required: the number of tests, or the hours of testing.",
    "unit": "Of the effort: test, demand or hour. By default test.",
    "modes": "The failure modes that apply, such as A, C, D. By default all four.",
    "structure": "The structural coverage, such as 98%.",
    "growth": f"Optional: {listing(GROWTH_MODELS)}.",
}
_CLASSES = f"The classes are {listing(CLASSES, 'and')}."
_TIME = "time is the effort spent when the defect was found; only a growth model needs it."
_SCORING = f"A score is {listing(_SCORES)}. A blank counts as not tested."
_ROWS_WITH_CHOICES = 1000


def orcas_form(target: Path) -> str | bytes:
    """The form in the format that the file's name asks for."""
    if target.suffix.lower() == ".csv":
        message = "An ORCAS case has several tables, and a CSV file holds one. Use a name that ends in .xlsx or .yaml."
        raise InputError(message, str(target))
    return _workbook() if target.suffix.lower() == ".xlsx" else _yaml()


def _yaml() -> str:
    lines = [
        "# A case for bbn-sr orcas (Chen et al. 2022).",
        f"format: {FORMAT}",
        *(f"{f'{key}:':<24}# {advice}" for key, advice in _SETTINGS.items()),
        "",
        f"# {_CLASSES}",
        f"# {_TIME}",
        "# If testing found none, write defects: [].",
        "defects:",
        "#  - {class: checking, count: 1, time: 250, description: A negative size is accepted}",
        "",
        f"# {_SCORING}",
        "requirements:",
        "#  R1 trips on high pressure: complete",
        "",
        "triggers:",
        *(f"  {trigger}:" for trigger in TRIGGERS),
    ]
    return "\n".join(lines) + "\n"


def _workbook() -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    settings = [[key, None, advice] for key, advice in _SETTINGS.items()]
    _sheet(book, "Case", "A case for bbn-sr orcas.", {"setting": 14, "value": 26, "help": 80}, settings)
    advice = f"A row for each defect. If there is none, add a column count, and give a class 0. {_CLASSES} {_TIME}"
    _sheet(book, "Defects", advice, {"id": 12, "class": 16, "time": 12, "description": 70}, [])
    _sheet(book, "Requirements", _SCORING, {"requirement": 50, "score": 14, "note": 50}, [])
    _sheet(book, "Triggers", _SCORING, {"trigger": 34, "score": 14, "note": 60}, [[name] for name in TRIGGERS])
    return workbook_bytes(book)


def _sheet(book: Any, title: str, advice: str, widths: dict[str, int], rows: list[Any]) -> None:
    """Advice, a header and rows. The second column is the one to fill in, from a list where it has one."""
    from openpyxl.worksheet.datavalidation import DataValidation

    from bbn_sr.files.writing import sheet_style

    sheet = book.create_sheet(title)
    sheet_style.set_up(sheet, list(widths.values()), header_row=2)
    sheet_style.paragraph(sheet, 1, f"# {advice}", len(widths), sheet_style.NOTE)
    sheet_style.header(sheet, 2, list(widths))
    for number, row in enumerate(rows, start=3):
        for column, value in enumerate(row, start=1):
            put(sheet, number, column, value)
        sheet.cell(number, 2).fill, sheet.cell(number, 2).border = sheet_style.ATTENTION, sheet_style.BOXED
    if choices := {"class": CLASSES, "score": _SCORES}.get(list(widths)[1]):
        validation = DataValidation(type="list", formula1=f'"{",".join(choices)}"', allow_blank=True)
        validation.add(f"B3:B{_ROWS_WITH_CHOICES}")
        sheet.add_data_validation(validation)
