"""Tables for tests, as files."""

import csv
import io
import zipfile

import openpyxl

from bbn_sr.files.reading.files import InputFile


def as_csv(rows, name="data.csv"):
    if not isinstance(rows, str):
        csv.writer(text := io.StringIO()).writerows(rows)
        rows = text.getvalue()
    return InputFile(name, rows.encode())


def as_workbook(*sheets, name="data.xlsx", change=None):
    """The sheets are called S1, S2 and so on. `change` is given the workbook before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(stream := io.BytesIO())
    return InputFile(name, stream.getvalue())


def rezipped(data, change):
    """A workbook in which `change` has been given each part's name and bytes, and has returned the same pair."""
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(*change(name, old.read(name)))
    return InputFile("data.xlsx", stream.getvalue())
