"""Failure times and failure counts: our own columns, a tracker's export, and the files of SFRAT, C-SFRAT and Rsrat."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, pairwise, product

from bbn_sr.core.errors import InputError, Problems, listing, place_of, quote, suggest
from bbn_sr.core.values import clean_text, fold, is_missing
from bbn_sr.files.reading.asides import starts_with_prose
from bbn_sr.files.reading.dates import readings
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.leave_out import NOTHING, LeaveOut, warn_of_marked_rows, warn_of_repeated_rows
from bbn_sr.files.reading.ledger import PROSE
from bbn_sr.files.reading.tabular import InputTable, NoHeader, Row, read_tables
from bbn_sr.methods.growth.clock_reader import check_origin, end_in_days, from_start
from bbn_sr.methods.growth.columns_reader import COLUMNS, check_order, label, numbers, running, unit_ratio
from bbn_sr.methods.growth.data import FailureCounts, FailureData, FailureTimes

MOST_FAILURE_TIMES = 200_000
MOST_INTERVALS = 10_000
MOST_FAILURES = 10**7
DEFAULT_COVARIATE = "test_cases"

HEADERS = (("time", "failures"), ("failure_time",), ("t", "fc"), ("t", "cfc"), ("ft",), ("if",))
OTHER_HEADERS = (
    *product(("time", "t", "interval_length"), ("failures", "cumulative_failures")),
    *product(("fc", "cfc", "time_between_failures")),
    *product(("time",), ("fault", "indicator")),
)
_PER_ROW = ("count", "indicator")  # beside failure times: how many failures a row stands for
_NOT_EFFORT = {*COLUMNS, *COLUMNS.values(), "fault", "fn", "format", "note", "notes", "source"}
_OF_TIMES, _OF_COUNTS = ("failure_time", "time_between_failures"), ("failures", "cumulative_failures")
_OF_CLOCKS = ("failure_time", "ft", "time_between_failures", "if", "time", "t", "interval_length", "it")
_OF_INTERVALS = ("time", "interval_length", *_OF_COUNTS)

# The table's column for each of our names, and for "per_row".
Names = dict[str, str | None]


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
    timed, counted = _has(names, _OF_TIMES), _has(names, _OF_COUNTS)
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
    if not _has(names, _OF_TIMES):
        counts = _failure_counts(table, names, effort)
        return counts, tuple(_doubts(counts, names))
    if _has(names, _OF_COUNTS):
        return _both_kinds(table, names, effort), ()
    return _failure_times(table, names), ()


def _until(table: InputTable, data: FailureData, end_time: float | None) -> FailureData:
    """The data, with the last stretch of testing if it had no failure."""
    if end_time is not None and _checked_end(end_time, data.end) > data.end:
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
        counts = {name: names[name] for name in _OF_COUNTS}
        names = {**dict.fromkeys(names), **counts, "time" if any(counts.values()) else "failure_time": dates}
    elif not any(names[name] for name in (*_OF_TIMES, *_OF_COUNTS)):
        return dict.fromkeys(names) | _rsrat_names(table)
    timed = any(names[name] for name in _OF_TIMES)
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


def _per_row(table: InputTable, column: str | None) -> list[int]:
    """How many failures each row has at its time: by `count`, by `indicator`, or else 1."""
    counts = [int(count or 0) for count in numbers(table, column, whole=True)] or [1] * len(table.rows)
    for row, count in zip(table.rows, counts, strict=True):
        if count > 1 and column != "count":
            table.faults.add(row.place, f"{column} is {count}. Write 1 for a failure at this time, and 0 for none.")
    return counts


def _failure_times(table: InputTable, names: Names) -> FailureData:
    columns = names["failure_time"], names["time_between_failures"]
    hint = "If it marks a last stretch without a failure, remove the row and give --end-time."
    totals, gaps = (numbers(table, column, hint) for column in columns)
    cause = (
        "Failure times count from the start of testing. If these are the times between failures, name the column "
        "time_between_failures."
    )
    check_order(table, totals, columns[0], cause, ties=True)
    if ratio := unit_ratio(totals, gaps):
        total_name, gap_name = (label(name or "") for name in columns)
        message = f"{gap_name} and {total_name} differ in unit ({ratio:.6g} to 1). Results are in that of {total_name}."
        table.warn(table.place, message)
        gaps = []
    times, counts = running(table, totals, gaps, columns, exact=False), _per_row(table, names["per_row"])
    steps = [b - a for a, b in pairwise(times)]
    if max(counts) > 1 and len(steps) > 1 and times[0] > 0 and 0 < max(steps) <= 1.11 * min(steps):
        # Weeks or months. Taken as ties at their ends, the failures would all seem later than they were.
        table.warn(table.place, "the times are evenly spaced, so each count is taken as found since the time before.")
        return _checked_counts(table, times, counts, [], None)
    if sum(counts) > MOST_FAILURE_TIMES:
        message = f"There are over {MOST_FAILURE_TIMES:,} failures, which is the limit. Count them in intervals."
        table.faults.add(table.place, message)
    table.faults.check()
    each = [time for time, count in zip(times, counts, strict=True) for _ in range(count)]
    if times[-1] > 0 and (at_start := each.count(0)):
        # Whoever counts time from the first failure has not observed the wait for it.
        which = "the failure at time 0 is" if at_start == 1 else f"the {at_start:,} failures at time 0 are"
        table.warn(table.rows[0].place, f"{which} taken as the start of observation, and not counted.")
        each = each[at_start:]
    return FailureTimes(tuple(each), times[-1])


def _both_kinds(table: InputTable, names: Names, effort: str | None) -> FailureData:
    """Times and counts side by side, which must tell the same story. One kind may have more rows than the other."""

    def rows_with(kinds: Sequence[str]) -> InputTable:
        columns = [column for kind in kinds if (column := names[kind])]
        rows = tuple(row for row in table.rows if not all(is_missing(row.cells.get(column)) for column in columns))
        if not rows:
            raise InputError(f"There is nothing under {listing(map(label, columns), 'and')}. Remove it.", table.place)
        return replace(table, rows=rows)

    timed, counted = rows_with(_OF_TIMES), rows_with(_OF_INTERVALS)
    times = _failure_times(timed, names)
    ends, counts = _intervals(counted, names)
    efforts = _efforts(counted, effort)
    table.faults.check()
    has_clock = bool(names["time"] or names["interval_length"])
    if isinstance(times, FailureTimes):
        in_step = len(timed.rows) == len(counted.rows) and (not has_clock or _same(ends, _times_by_row(timed, names)))
        if in_step and set(counts) == {1} and not effort:
            return times
        # Then IF is an interval's length, and FN, if it is there, the failures so far.
        so_far = numbers(counted, "fn" if in_step and "fn" in table.columns else None)
        if in_step and has_clock and not names["failure_time"] and so_far in ([], list(accumulate(counts))):
            return _checked_counts(counted, ends, counts, efforts, effort)
        if has_clock and sum(counts) == times.failures and list(times.counted(ends).counts) == counts:
            if effort:
                return _checked_counts(counted, ends, counts, efforts, effort)
            return replace(times, end=max(times.end, ends[-1]))
    first, second = _first_column(names, _OF_TIMES), _first_column(names, _OF_COUNTS)
    message = f"There are both failure times ({first}) and counts ({second}), and they disagree. Keep one kind of data."
    raise InputError(message, table.place)


def _first_column(names: Names, kinds: Sequence[str]) -> str:
    return label(next(filter(None, map(names.get, kinds))))


def _times_by_row(table: InputTable, names: Names) -> list[float]:
    totals, gaps = (numbers(table, names[kind]) for kind in _OF_TIMES)
    return running(table, totals, [] if totals else gaps, (), exact=False)


def _same(first: Sequence[float], second: Sequence[float]) -> bool:
    return all(math.isclose(a, b, rel_tol=1e-6) for a, b in zip(first, second, strict=True))


def _checked_end(end_time: float, last: float) -> float:
    if abs(end_time - last) <= 1e-12 * last:  # a sum of lengths is a little off
        return last
    if end_time < last:
        raise InputError(
            f"{end_time:.12g} is before the last time in the data, {last:.12g}. Give the time at which testing ended, "
            "counted from its start and in the data's unit.",
            "end_time",
            "end_time",
        )
    return end_time


def _failure_counts(table: InputTable, names: Names, effort: str | None) -> FailureCounts:
    times, counts = _intervals(table, names)
    efforts = _efforts(table, effort)
    if names["per_row"]:
        counts = [within + at_end for within, at_end in zip(counts, _per_row(table, names["per_row"]), strict=True)]
        table.warn(table.place, "each failure at the end of an interval is counted with those within it.")
        if not efforts:  # Rsrat writes a tie as an interval of no length
            merged = dict(zip(times, accumulate(counts), strict=True))
            times, counts = list(merged), [b - a for a, b in pairwise([0, *merged.values()])]
    return _checked_counts(table, times, counts, efforts, effort)


def _efforts(table: InputTable, column: str | None) -> list[float]:
    return [value or 0.0 for value in numbers(table, column, "It is the effort spent in the interval.")]


def _intervals(table: InputTable, names: Names) -> tuple[list[float], list[int]]:
    """Each interval's end, and its failures."""
    time_columns = names["time"], names["interval_length"]
    ends, lengths = (numbers(table, column) for column in time_columns)
    cause = (
        "Each time is the end of an interval, counted from the start of testing, so it must rise. If these are the "
        "intervals' lengths, name the column interval_length."
    )
    check_order(table, ends, time_columns[0], cause, ties=any(names[kind] for kind in _OF_TIMES))
    times = running(table, ends, lengths, time_columns, exact=False) or [k + 1.0 for k in range(len(table.rows))]

    count_columns = names["cumulative_failures"], names["failures"]
    hint = "If it is the difference of two running totals, one of them is wrong."
    totals, steps = numbers(table, count_columns[0], whole=True), numbers(table, count_columns[1], hint, whole=True)
    cause = "A running total cannot fall. If these are the failures in each interval, name the column failures."
    check_order(table, totals, count_columns[0], cause, ties=True)
    counts = [int(b - a) for a, b in pairwise([0.0, *running(table, totals, steps, count_columns, exact=True)])]
    return times, counts


def _checked_counts(
    table: InputTable, times: list[float], counts: list[int], efforts: list[float], effort: str | None
) -> FailureCounts:
    table.faults.check()
    first = int(times[0] == 0 and counts[0] == 0 and not any(efforts[:1]) and len(times) > 1)  # it marks the start
    for row, start, end in list(zip(table.rows, [0.0, *times], times, strict=False))[first:]:
        if end - start <= 1e-12 * end:
            advice = "Give the time at its end: the first starts at 0." if end == 0 else "Merge it with the one before."
            table.faults.add(row.place, f"This interval has no length. {advice}")
    if sum(counts) > MOST_FAILURES:
        table.faults.add(table.place, f"There are over {MOST_FAILURES:,} failures, which is the limit.")
    table.faults.check()
    return FailureCounts(tuple(times[first:]), tuple(counts[first:]), tuple(efforts[first:]) or None, effort)


def _doubts(data: FailureCounts, names: Names) -> Iterator[str]:
    """What is valid, but more often a slip than meant."""
    if not names["time"] and not names["interval_length"]:
        yield "There is no time column, so each row is taken as one interval of length 1."
    if not names["cumulative_failures"] and _never_falls(data.counts):
        yield "The counts never fall. If they are running totals, name the column cumulative_failures."
    if data.effort and _never_falls(data.effort):
        yield f"{data.covariate} never falls. It must be the effort in each interval, not a running total."
    if len(data.times) > 2 and data.times[0] > 10 * max(b - a for a, b in pairwise(data.times)):
        yield (
            "The first interval is over ten times as long as any other, because it starts at time 0. If the times are "
            "years or dates, say when testing began with --start."
        )


def _never_falls(values: Sequence[float]) -> bool:
    return len(values) >= 5 and len(set(values)) > 2 and all(a <= b for a, b in pairwise(values))
