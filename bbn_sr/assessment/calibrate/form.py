"""A blank portfolio, as CSV, XLSX or YAML."""

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import FORMAT
from bbn_sr.engine.model.network import Network
from bbn_sr.files.writing.spreadsheets import csv_bytes, workbook_bytes
from bbn_sr.project.evidence.fields import inline_yaml

_GUIDE = (
    "One row for each finished project. A blank means not recorded: write 0 only where none was found.",
    "Where records do not follow the phases, name a column for a sum: one count + another.",
    "Add a column for any rating, or name the project's own file under evidence.",
    "The last count that is filled in is the one predicted, unless --predict names another.",
)


def portfolio_form(network: Network, suffix: str) -> bytes:
    """Its columns are the size, and the counts that the network's evidence form asks for."""
    asked = (node for node in network.nodes.values() if node.ask and not node.refuse_evidence)
    if not (counts := [node.id for node in asked if node.id in network.whole_numbers]):
        raise InputError(f"The network {network.name} asks for no count, so no portfolio can test it.", "model")
    columns = ["project", *(node.id for node in network.with_role("size")), *counts, "evidence", "note"]
    if suffix.lower() == ".csv":
        return csv_bytes([columns])
    if suffix.lower() == ".xlsx":
        return _workbook(columns)
    row = "\n    ".join(f"{inline_yaml(column)}:" for column in columns)
    guide = "".join(f"# {line}\n" for line in _GUIDE)
    return f"{guide}format: {FORMAT}\nprojects:\n  - {row}\n".encode()


def _workbook(columns: list[str]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment

    from bbn_sr.files.writing import sheet_style

    book = Workbook()
    sheet = book.active
    sheet.title = "Portfolio"
    sheet_style.set_up(sheet, [max(len(column) + 3, 20) for column in columns], header_row=len(_GUIDE) + 1)
    for row, line in enumerate(_GUIDE, start=1):
        sheet_style.paragraph(sheet, row, f"# {line}", 1, sheet_style.NOTE).alignment = Alignment()
    sheet_style.header(sheet, len(_GUIDE) + 1, columns)
    return workbook_bytes(book)
