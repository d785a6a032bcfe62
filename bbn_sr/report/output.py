"""Any result as a report, a workbook or figures."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from bbn_sr.core.errors import InputError, Problems
from bbn_sr.core.results import Result
from bbn_sr.files.writing.output_kinds import REPORT, WORKBOOK
from bbn_sr.files.writing.targets import check_output, write_error, write_output
from bbn_sr.report import images
from bbn_sr.report.describe import describe
from bbn_sr.report.document import Document

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Target = str | os.PathLike[str]


def write_report(result: Result, path: Target) -> None:
    """Write a result as one self-contained HTML file, as `--report` does.

    The conclusion comes first, then figures, tables, inputs, assumptions, warnings, and the command that gives the
    result again. `path` must end in .html. An earlier report is replaced; any other file is not.

    >>> from bbn_sr import demands
    >>> write_report(demands(goal=1e-4), "plan.html")
    """
    write_outputs(result, report=_named(path))


def write_xlsx(result: Result, path: Target) -> None:
    """Write a result's tables as a workbook, with every digit, as `--xlsx` does.

    `path` must end in .xlsx. An earlier workbook of results is replaced; any other workbook, such as a filled-in form,
    is not.

    >>> from bbn_sr import assess
    >>> write_xlsx(assess("idips-rps", goal=1e-4), "idips-rps.xlsx")
    """
    write_outputs(result, xlsx=_named(path))


def figures(result: Result) -> dict[str, "Figure"]:
    """The figures of a result's report, by name, as Matplotlib figures. They open no window.

    A notebook displays one that ends a cell, and `savefig` writes it to a file.

    >>> from bbn_sr import assess
    >>> figures(assess("idips-rps"))["pfd"].savefig("pfd.png", dpi=150)
    """
    document = _document(result)
    return {chart.name: images.render(chart) for part in document.all_parts for chart in part.charts}


def report_html(result: Result, *, drawn: bool = True) -> str:
    """The text of the file that `write_report` writes."""
    from bbn_sr.report.html import html_report

    return html_report(_document(result), result.warnings, result.provenance, drawn=drawn)


def report_xlsx(result: Result) -> bytes:
    """The bytes of the file that `write_xlsx` writes."""
    from bbn_sr.report.workbook import workbook_report

    document = _document(result)
    tables = [table for part in document.all_parts for table in part.tables]
    return workbook_report(replace(document, tables=tables), result.warnings, result.provenance)


def write_outputs(result: Result, *, report: Target | None = None, xlsx: Target | None = None) -> None:
    """Check both places and build both files before writing either."""
    _check_result(result)
    inputs = result.provenance.paths if result.provenance else ()
    check_outputs(report=report, xlsx=xlsx, inputs=inputs)
    contents = []
    for path, build in ((report, report_html), (xlsx, report_xlsx)):
        if path is not None:
            try:
                contents.append((path, build(result)))
            except OSError as error:  # openpyxl builds each sheet in a temporary file
                raise write_error(error, path) from None
    for path, content in contents:
        write_output(path, content, inputs)


def check_outputs(*, report: Target | None = None, xlsx: Target | None = None, inputs: tuple[Path, ...] = ()) -> None:
    """Refuse places that cannot be written, or where somebody's work would be lost. It needs no result."""
    problems = Problems()
    for path, kind, suffixes in ((report, REPORT, (".html", ".htm")), (xlsx, WORKBOOK, (".xlsx",))):
        if path is not None:
            with problems.at():
                # This also explains `assess a.yaml --report b.yaml`, where the report's name was forgotten.
                if Path(path).suffix.lower() not in suffixes and not Path(path).is_dir():
                    raise InputError(f"{kind.capitalize()} needs a name that ends in {suffixes[0]}.", str(path))
                check_output(path, inputs, kind=kind)
    problems.check()


def _named(path: object) -> Target:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the name of a file to write, not a value of type {type(path).__name__}.")
    return path


def _check_result(result: object) -> None:
    if not isinstance(result, Result):
        raise InputError(f"Give a result, such as assess() returns, not a value of type {type(result).__name__}.")


def _document(result: Result) -> Document:
    _check_result(result)
    return describe(result)
