"""A column of dates, or of readings of a clock, as the time since testing began."""

from dataclasses import dataclass, replace
from datetime import datetime, time

from bbn_sr.core.errors import InputError, located, quote
from bbn_sr.core.values import is_missing, is_number, parse_number
from bbn_sr.files.reading.dates import (
    DAY,
    RUN_TOGETHER,
    Readings,
    check_zones,
    from_serial,
    readings,
    serial_kind,
    settle,
)
from bbn_sr.files.reading.tabular import InputTable, Row


@dataclass(frozen=True)
class Calendar:
    """The dates that a table's days stand for: when testing began, and the table's last date."""

    origin: datetime
    last: datetime


def from_start(
    table: InputTable, column: str, start: object, *, is_dates: bool, intervals: bool
) -> tuple[InputTable, Calendar | None]:
    """The table with `column` counted from the start of testing. Dates become days, and their rows are put in order.

    `is_dates` says that even plain numbers there are dates. With `intervals`, each row is the end of one. Only dates
    give a calendar.
    """
    cells = [row.cells.get(column) for row in table.rows]
    has_dates = any(not is_number(cell) and readings(cell, months=intervals) for cell in cells[:50])
    if is_dates or has_dates or (start is not None and not is_number(start)):
        return _from_dates(table, column, start, intervals)
    if start is None:
        return table, None
    with located("start", "start"):
        origin = parse_number(start)
    if serial_kind(origin) == RUN_TOGETHER:
        return _from_dates(table, column, start, intervals)
    values = []
    for row in table.rows:
        with table.faults.at(row.place):
            if (value := row.number(column)) is not None and value < origin:
                raise InputError(f"{value:.12g} is before the start, {origin:.12g}. Remove the row, or start earlier.")
            values.append(None if value is None else value - origin)
    table.faults.check()
    table.warn(table.place, f"times are counted from {origin:.12g}.")
    return _with_column(table, column, list(zip(values, table.rows, strict=True))), None


def check_origin(table: InputTable, times: tuple[float, ...]) -> None:
    """Times that start far from 0 and then hardly move are dates or readings of a clock, and not time in testing."""
    first, last = times[0], times[-1]
    if len(times) < 3 or not 0 < last - first < first / 4:
        return
    kind = serial_kind(first) if serial_kind(first) == serial_kind(last) else None
    finding = f"run only from {first:.12g} to {last:.12g}, and so look like {kind or 'years or dates, or a clock'}."
    advice = "Say when testing began with --start. If it did begin at 0, give --start 0."
    # Even at a constant rate, this is the chance that all the times would lie so near the last.
    if kind and (1 - first / last) ** (len(times) - 1) < 0.01:
        raise InputError(f"The times {finding} {advice}", table.place, "start")
    table.warn(table.place, f"the times {finding} {advice}")


def _from_dates(table: InputTable, column: str, start: object, intervals: bool) -> tuple[InputTable, Calendar]:
    moments, begun = _moments(table, column, start, intervals)
    ordered = sorted(moments)
    origin, why = _origin(ordered, begun, intervals, table.place)
    for row, moment in zip(table.rows, moments, strict=True):
        if moment < origin:
            message = f"{_shown(moment)} is before the start, {_shown(origin)}. Remove the row, or start earlier."
            table.faults.add(row.place, message)
    table.faults.check()
    # A failure on the first day, without a time of day, would otherwise seem to come before any testing.
    midday = begun == ordered[0] and not intervals and all(moment.time() == time() for moment in moments)
    why += " The dates have no time of day, so each failure is put at midday." * midday
    table.warn(table.place, f"time is in days from {_shown(origin)}.{why}")
    if intervals:
        _warn_of_first_days(table, column, moments, begun)
    days = [(moment - origin) / DAY + 0.5 * midday for moment in moments]
    in_order = sorted(zip(days, table.rows, strict=True), key=lambda pair: pair[0])
    return _with_column(table, column, in_order), Calendar(origin, ordered[-1])


def _moments(table: InputTable, column: str, start: object, intervals: bool) -> tuple[list[datetime], datetime | None]:
    """Each row's date, and the start if it is given: all with a time zone, or all without."""
    found = []
    for row in table.rows:
        with table.faults.at(row.place):
            found.append(_readings(row, column, intervals))
    table.faults.check()
    begun = None if start is None else _date(start, "start")
    with located(table.place):
        moments = settle(found, [row.cells[column] for row in table.rows])
        check_zones([*moments, begun] if begun and any(moment.tzinfo for moment in moments) else moments)
    zones = [moment.tzinfo for moment in moments if moment.tzinfo]
    zone = zones[0] if zones else None
    if len(set(zones)) > 1 and len(zones) < len(moments):
        table.warn(table.place, f"the dates have several time zones. Those that name none are taken to be in {zone}.")
    if begun is not None:
        begun = begun.replace(tzinfo=zone and (begun.tzinfo or zone))
    return [moment.replace(tzinfo=moment.tzinfo or zone) for moment in moments], begun


def _warn_of_first_days(table: InputTable, column: str, moments: list[datetime], begun: datetime | None) -> None:
    """Spreadsheets label a month or a week by its first day. Read as its end, every failure comes too early."""
    if len(moments) < 2 or any(moment.time() != time() for moment in moments):
        return
    first = min(moments)
    if all(moment.day == 1 for moment in moments):
        if all(readings(row.cells[column]) or row.has_numbers(column) for row in table.rows):  # else whole months
            table.warn(
                table.place,
                f"every date is the first of a month, and is read as the end of its interval, so the failures of "
                f"{first:%Y-%m-%d} came before that day. If a row holds the month that starts then, the result is "
                f"wrong: write the months as text, like {first:%Y-%m}. If these are ends, write each as the month "
                f"before, like {first - DAY:%Y-%m}.",
            )
    elif begun is not None and all(moment.weekday() == 0 for moment in moments) and first - begun != 7 * DAY:
        table.warn(
            table.place,
            "every date is a Monday, and is read as the end of its interval. If a row holds the week that starts "
            f"then, give the next Monday instead: {first + 7 * DAY:%Y-%m-%d} for {first:%Y-%m-%d}.",
        )


def end_in_days(value: object, calendar: Calendar | None) -> float | None:
    """The end of testing in the data's unit, from a number or, where the data have dates, from a date."""
    if value is None:
        return None
    if isinstance(value, int | float) and not (calendar and serial_kind(value) == RUN_TOGETHER):
        return value
    if calendar is None:
        message = f"{quote(value)} is a date, and the data have none. Give the end in the data's unit."
        raise InputError(message, "end_time", "end_time")
    end, zone = _date(value, "end_time"), calendar.origin.tzinfo
    with located("end_time", "end_time"):
        check_zones([end, calendar.last] if zone else [])
    end = end.replace(tzinfo=zone and (end.tzinfo or zone))
    if end < calendar.last and not (end.time() == time() and calendar.last - end < DAY):
        message = f"{_shown(end)} is before the last date in the data, {_shown(calendar.last)}."
        raise InputError(f"{message} Give the date on which testing ended.", "end_time", "end_time")
    # On the day of the last failure, nothing shows that testing went on after it.
    return (end - calendar.origin) / DAY if end > calendar.last else None


def _origin(ordered: list[datetime], begun: datetime | None, intervals: bool, place: str) -> tuple[datetime, str]:
    """When testing began, and a sentence on it if that had to be assumed."""
    if begun is not None:
        return begun, " Each date is the end of an interval." * intervals
    if not intervals:
        return ordered[0], " If testing began before this first failure, give --start."
    if len(ordered) < 2 or ordered[1] - ordered[0] > ordered[0].replace(tzinfo=None) - datetime.min:
        raise InputError("The dates do not show when the first interval began. Give --start.", place, "start")
    why = " Each date is the end of an interval, the first taken to be as long as the second. If not, give --start."
    return ordered[0] - (ordered[1] - ordered[0]), why


def _readings(row: Row, column: str, months: bool) -> Readings:
    if is_missing(cell := row.raw(column)):
        raise InputError(f"{column} has no date. Every row needs one.")
    if found := readings(cell, months=months):
        return found
    if is_number(cell):
        return {"any": from_serial(row.number(column) or 0)}
    raise InputError(f"{column}: {quote(cell)} is not a date. Write it like 2026-03-02 or 2026-03-02 14:30.")


def _date(value: object, option: str) -> datetime:
    with located(option, option):
        if found := readings(value):
            return settle([found], [value])[0]
        if is_number(value):
            return from_serial(parse_number(value))
        raise InputError(f"{quote(value)} is not a date. Write it like 2026-03-02 or 2026-03-02T08:00.")


def _shown(moment: datetime) -> str:
    return moment.isoformat(" ", "minutes").removesuffix(" 00:00")


def _with_column(
    table: InputTable, column: str, values: list[tuple[float, Row]] | list[tuple[float | None, Row]]
) -> InputTable:
    return replace(table, rows=tuple(replace(row, cells={**row.cells, column: value}) for value, row in values))
