"""A pandas data frame as the cells of a table. pandas is never imported: whoever has a frame has done that."""

import csv
import io
import json
import sys
from collections.abc import Mapping
from datetime import date, timedelta
from numbers import Integral, Real
from typing import Any, Protocol, TypeGuard

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import FILE_BYTES
from bbn_sr.core.results import plain
from bbn_sr.core.values import clean_text
from bbn_sr.files.reading.grids import Line, check_rows

_PLACE = "The data frame"


class DataFrame(Protocol):
    """A pandas data frame, for annotations."""

    def itertuples(self) -> Any: ...


def is_frame(value: object) -> TypeGuard[DataFrame]:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def frame_lines(frame: Any) -> list[Line]:
    """The header, and the rows that are not empty. A row's number is its label, or else its position from 0."""
    if frame.columns.nlevels > 1:
        raise InputError("The columns have several levels of names. Give each column one name.", _PLACE)
    check_rows(len(frame), _PLACE)
    if frame.size > FILE_BYTES // 2:  # as a file, each cell would take two bytes or more
        raise InputError(f"It is over the limit of {FILE_BYTES // 2:,} cells.", _PLACE)
    columns = _columns(frame)
    is_numbered = frame.index.dtype.kind in "iu" and frame.index.is_unique and not frame.index.hasnans
    numbers = frame.index.tolist() if is_numbered else range(len(frame))
    rows = zip(numbers, map(list, zip(*(cells for _, cells in columns), strict=True)), strict=False)
    header: list[Line] = [(0, [name for name, _ in columns])] if columns else []
    return [*header, *(row for row in rows if any(cell is not None for cell in row[1]))]


def _columns(frame: Any) -> list[tuple[str, list[Any]]]:
    """Each column's name and cells, with the levels of the index as columns."""
    columns = [(clean_text(name), _cells(column)) for name, column in frame.items()]
    levels = [frame.index.get_level_values(depth) for depth in range(frame.index.nlevels)]
    named = [(clean_text(level.name), _cells(level)) for level in levels if level.name is not None]
    # Whole numbers only count the rows. Other unnamed labels may be data, so the reader must name them as unread.
    unnamed = [("", _cells(level)) for level in levels if level.name is None and level.dtype.kind not in "iu"]
    return [*(level for level in named if level not in columns), *columns, *unnamed]


def _cells(column: Any) -> list[Any]:
    return [None if blank else _cell(value) for value, blank in zip(column.array, column.isna(), strict=True)]


def _cell(value: Any) -> Any:
    """The value as a workbook would give it."""
    if isinstance(value, str):
        return str(value) if value.strip() else None
    if isinstance(value, date):
        return value.to_pydatetime(warn=False) if hasattr(value, "to_pydatetime") else value
    if isinstance(value, timedelta):
        return timedelta(seconds=value.total_seconds())
    if isinstance(value, Mapping | list | tuple):  # weights or a distribution, which a table holds as YAML
        return json.dumps(plain(value), ensure_ascii=False, default=str)
    if isinstance(value, Integral) and not isinstance(value, bool) and value.__class__.__name__ != "timedelta64":
        return int(value)
    if isinstance(value, Real) and hasattr(value, "is_integer") and not isinstance(value, bool):
        number = float(str(value)) if hasattr(value, "dtype") else float(value)  # a float32's 0.1 is 0.1
        return int(number) if number.is_integer() and abs(number) <= 2**53 else number
    return str(value)


def csv_of(lines: list[Line]) -> bytes:
    """The same cells as a CSV file, which provenance hashes and a dossier stores."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(cells for _, cells in lines)
    return text.getvalue().encode("utf-8", "replace")
