"""Failure times and failure counts: our own columns, a tracker's export, and the files of SFRAT, C-SFRAT and Rsrat."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product

from bbn_sr.core.errors import InputError, Problems, listing, place_of, quote, suggest
from bbn_sr.core.values import clean_text, fold
from bbn_sr.files.reading.asides import starts_with_prose
from bbn_sr.files.reading.dates import readings
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.leave_out import NOTHING, LeaveOut, warn_of_marked_rows, warn_of_repeated_rows
from bbn_sr.files.reading.ledger import PROSE
from bbn_sr.files.reading.tabular import InputTable, NoHeader, Row, read_tables
from bbn_sr.methods.growth.clock_reader import check_origin, end_in_days, from_start
from bbn_sr.methods.growth.columns_reader import COLUMNS, numbers
from bbn_sr.methods.growth.data import FailureData, FailureTimes
from bbn_sr.methods.growth.rows_reader import (
    MOST_FAILURE_TIMES,
    OF_COUNTS,
    OF_TIMES,
    Names,
    checked_end,
    doubts_about,
    read_both_kinds,
    read_failure_counts,
    read_failure_times,
)

MOST_INTERVALS = 10_000
DEFAULT_COVARIATE = "test_cases"

HEADERS = (("time", "failures"), ("failure_time",), ("t", "fc"), ("t", "cfc"), ("ft",), ("if",))
OTHER_HEADERS = (
    *product(("time", "t", "interval_length"), ("failures", "cumulative_failures")),
    *product(("fc", "cfc", "time_between_failures")),
    *product(("time",), ("fault", "indicator")),
)
_PER_ROW = ("count", "indicator")  # beside failure times: how many failures a row stands for
_NOT_EFFORT = {*COLUMNS, *COLUMNS.values(), "fault", "fn", "format", "note", "notes", "source"}
_OF_CLOCKS = ("failure_time", "ft", "time_between_failures", "if", "time", "t", "interval_length", "it")


@dataclass(frozen=True)
class FailureFile:
    """The failures in testing that one file holds.

    `other_columns` are those that could serve as a covariate. Of the table's `rows`, `left_out` were left out.
    """

    data: FailureData
    other_columns: tuple[str, ...]
    warnings: tuple[str, ...]
    rows: int
    left_out: int


def read_failure_data(
    file: InputFile,
    *,
    sheet: str | None = None,
    dates: str | None = None,
    start: object = None,
    end_time: object = None,
    covariate: str | None = None,
    with_effort: bool = False,
    leave_out: LeaveOut = NOTHING,
) -> FailureFile:
    """The failures in a table of any layout. `dates` names a column of dates, and `start` is when testing began.

    `end_time` is a number or a date. `with_effort` reads the column `covariate`, or else `test_cases` if it is there.
    """
    dates = None if dates is None else fold(dates)
    table = _table(file, sheet, dates, fold(covariate or DEFAULT_COVARIATE))
    rows = len(table.rows)
    table = _without(table, leave_out)
    table = table.in_hours(*_OF_CLOCKS, fold(covariate or DEFAULT_COVARIATE))
    names = _names(table, dates)
    others = tuple(name for name in table.columns if name not in (*_NOT_EFFORT, dates, names["per_row"]))
    timed, counted = _has(names, OF_TIMES), _has(names, OF_COUNTS)
    _check_length(table, MOST_FAILURE_TIMES if timed else MOST_INTERVALS)
    _check_layout(table, names)
    if timed:
        warn_of_repeated_rows(table, "failure", usual=[dates] if dates else [*_NOT_EFFORT, *_PER_ROW, "type"])
        warn_of_marked_rows(table, "failure")
    clock = None if timed and counted else names["failure_time"] or names["time"]
    calendar = None
    if clock:
        table, calendar = from_start(table, clock, start, is_dates=dates is not None, intervals=counted)
    elif start is not None:
        message = "--start is for a column of dates or running times, and this table has no single one."
        raise InputError(message, table.place, "start")
    effort = _effort_column(table, others, covariate, counted) if with_effort else None
    data, warnings = _data(table, names, effort)
    if clock and start is None and data.times and table.rows[0].number(clock):
        check_origin(table, data.times)
    return FailureFile(
        _until(table, data, end_in_days(end_time, calendar)), others, warnings, rows, rows - len(table.rows)
    )


def _without(table: InputTable, leave_out: LeaveOut) -> InputTable:
    kept, left_out = leave_out.apply(table)
    if left_out and not kept.rows:
        raise InputError("Every row is left out, so there is nothing to fit.", table.place, "leave_out")
    return kept


def _check_length(table: InputTable, most: int) -> None:
    if len(table.rows) > most:
        message = f"The table is over the limit of {most:,} rows. Count the failures in longer intervals."
        raise InputError(message, table.place)
    if not table.rows:
        table.faults.check()
        raise InputError("There are no rows under the header.", table.place)


def _has(names: Names, kinds: Sequence[str]) -> bool:
    return any(names[kind] for kind in kinds)


def _data(table: InputTable, names: Names, effort: str | None) -> tuple[FailureData, tuple[str, ...]]:
    """The failures, and what is doubtful about them."""
    if not _has(names, OF_TIMES):
        counts = read_failure_counts(table, names, effort)
        return counts, tuple(doubts_about(counts, names))
    if _has(names, OF_COUNTS):
        return read_both_kinds(table, names, effort), ()
    return read_failure_times(table, names), ()


def _until(table: InputTable, data: FailureData, end_time: float | None) -> FailureData:
    """The data, with the last stretch of testing if it had no failure."""
    if end_time is not None and checked_end(end_time, data.end) > data.end:
        if isinstance(data, FailureTimes):
            return replace(data, end=end_time)
        if data.effort:
            message = (
                f"The {data.covariate} after time {data.end:.12g} are not known. Add that interval as a row instead."
            )
            raise InputError(message, "end_time", "end_time")
        return replace(data, times=(*data.times, end_time), counts=(*data.counts, 0))
    if data.end == 0:
        raise InputError("Every failure is at time 0, so no test time has passed. Give --end-time.", table.place)
    return data


def _is_failure(dates: str | None, row: Row) -> bool:
    """Whether a row of a log that starts with "# " is a failure all the same."""
    first = next(iter(row.cells))
    clocks = [dates] if dates else ["failure_time", "ft"]
    is_timed = any(row.has_numbers(name) or readings(row.cells.get(name)) for name in clocks)
    return is_timed and first not in _NOT_EFFORT - PROSE and starts_with_prose(row)


def _table(file: InputFile, sheet: str | None, dates: str | None, effort: str) -> InputTable:
    numeric = (*COLUMNS, *COLUMNS.values(), *_PER_ROW, "fault", effort)
    try:
        headers = [(dates,)] if dates else [*HEADERS, *OTHER_HEADERS]
        tables = read_tables(file, *headers, numbers=numeric, sums=(), sheet=sheet, is_data=partial(_is_failure, dates))
    except NoHeader:
        if dates:
            raise
        try:
            tables = read_tables(file, *HEADERS, sheet=sheet)
        except NoHeader as error:  # the same again, offering only the usual layouts
            [problem] = error.problems
            message = f"{problem.message} For a row for each failure with its date, name that column with --dates."
            raise NoHeader(message, problem.place) from None
    if len(tables) > 1:
        names = listing((table.sheet for table in tables), most=60)
        raise InputError(f"Several sheets hold failure data. Choose one with --sheet: {names}.", file.name, "sheet")
    return tables[0]


def _names(table: InputTable, dates: str | None) -> Names:
    """Which column holds what, in whichever layout the table has."""
    names = {ours: _column(table, ours, theirs) for ours, theirs in COLUMNS.items()}
    if dates:
        counts = {name: names[name] for name in OF_COUNTS}
        names = {**dict.fromkeys(names), **counts, "time" if any(counts.values()) else "failure_time": dates}
    elif not any(names[name] for name in (*OF_TIMES, *OF_COUNTS)):
        return dict.fromkeys(names) | _rsrat_names(table)
    timed = any(names[name] for name in OF_TIMES)
    per_row = [name for name in _PER_ROW if name in table.columns and timed]
    if per_row[1:]:
        raise InputError("Both count and indicator say how many failures a row stands for. Keep one.", table.place)
    return names | {"per_row": next(iter(per_row), None)}


def _rsrat_names(table: InputTable) -> Names:
    """`time` is an interval's length, `fault` the failures within it, and `indicator` 1 a failure at its end."""
    indicator = "indicator" if "indicator" in table.columns else None
    if not indicator and "type" in table.columns and all(row.text("type") in ("0", "1") for row in table.rows):
        indicator = "type"  # as Rsrat's own function calls it
    lengths = [length or 0.0 for length in numbers(table, "time")]
    within = numbers(table, "fault" if "fault" in table.columns else None, whole=True)
    table.faults.check()
    steps = [b - a for a, b in pairwise(lengths)]
    if len(steps) >= 5 and min(steps) > 0:
        message = "As in Rsrat, time is each interval's length here, yet it rises in every row."
        advice = (
            "If it is a running time, rename fault to failures; if it is a length, rename time to interval_length too."
        )
        if math.isclose(min(steps), max(steps)) and not indicator:
            raise InputError(f"{message} {advice}", table.place)
        table.warn(
            table.place, f"this is read as Rsrat's table. {message} If it is a running time, rename the columns."
        )
    if indicator and not any(within):
        return {"time_between_failures": "time", "per_row": indicator}
    return {"interval_length": "time", "failures": "fault", "per_row": indicator}


def _check_layout(table: InputTable, names: Names) -> None:
    """Refuse what would be dropped without a word, or counted twice."""
    if numeric := [column for column in table.columns if table.rows[0].has_numbers(column)]:
        table.check_titles(lambda row: row.has_numbers(*numeric))
    if "end_time" in table.about:
        table.faults.add(place_of(table.about, "end_time"), "end_time is not read here. Give it as --end-time.")
    if clock := names["failure_time"] or names["time"]:
        table.check_titles(lambda row: not numeric and readings(row.cells.get(clock)))
    steps = names["failures"] or names["time_between_failures"] or names["per_row"]
    last = table.rows[-1]
    if steps:
        table.check_totals(steps)
    elif clock and names["failure_time"]:
        # Among a few small whole times, such as 1, 3, 7, 12 and 23, one may be the others' sum by mere chance.
        by_chance = re.fullmatch(r"\d\d?", clean_text(last.cells.get(clock)))
        (checked := replace(table, faults=Problems()) if by_chance else table).check_totals(clock)
        if by_chance and checked.faults:
            table.warn(last.place, "This time is the sum of others, and is counted. If it is a total, remove it.")
    if not table.faults:
        _check_last_label(table)
    table.pass_over("fn")  # SFRAT's numbering of the rows


def _check_last_label(table: InputTable) -> None:
    last = table.rows[-1]
    if any(last.is_total(column) for column in table.columns):
        table.faults.add(last.place, "This looks like a total, which would count the failures twice. Remove the row.")
    elif last.is_average(table.columns[0]):
        table.faults.add(last.place, "This looks like an average, and not a record of failures. Remove the row.")


def _column(table: InputTable, ours: str, theirs: str) -> str | None:
    if ours in table.columns and theirs in table.columns:
        raise InputError(f'The columns "{ours}" and "{theirs.upper()}" mean the same. Keep one.', table.place)
    return ours if ours in table.columns else theirs if theirs in table.columns else None


def _effort_column(table: InputTable, others: Sequence[str], covariate: str | None, counted: bool) -> str | None:
    if not covariate and not counted:
        return None
    if covariate is None:
        return DEFAULT_COVARIATE if DEFAULT_COVARIATE in others else None
    if fold(covariate) not in others:
        offer = f"Use {listing(others)}.{suggest(covariate, others)}" if others else "Add one beside the failures."
        raise InputError(f"{quote(covariate)} is not a column of test effort. {offer}", table.place, "covariate")
    if not counted:
        raise InputError("Effort goes with counts in intervals, and these are failure times.", table.place, "covariate")
    return fold(covariate)
