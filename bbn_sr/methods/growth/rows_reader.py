"""The failure times or counts in a table's rows, once `reader` has found which column is which."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.values import is_missing
from bbn_sr.files.reading.tabular import InputTable
from bbn_sr.methods.growth.columns_reader import check_order, label, numbers, running, unit_ratio
from bbn_sr.methods.growth.data import FailureCounts, FailureData, FailureTimes

MOST_FAILURE_TIMES = 200_000
MOST_FAILURES = 10**7
OF_TIMES, OF_COUNTS = ("failure_time", "time_between_failures"), ("failures", "cumulative_failures")
OF_INTERVALS = ("time", "interval_length", *OF_COUNTS)

# The table's column for each of our names, and for "per_row".
Names = dict[str, str | None]


def _per_row(table: InputTable, column: str | None) -> list[int]:
    """How many failures each row has at its time: by `count`, by `indicator`, or else 1."""
    counts = [int(count or 0) for count in numbers(table, column, whole=True)] or [1] * len(table.rows)
    for row, count in zip(table.rows, counts, strict=True):
        if count > 1 and column != "count":
            table.faults.add(row.place, f"{column} is {count}. Write 1 for a failure at this time, and 0 for none.")
    return counts


def read_failure_times(table: InputTable, names: Names) -> FailureData:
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


def read_both_kinds(table: InputTable, names: Names, effort: str | None) -> FailureData:
    """Times and counts side by side, which must tell the same story. One kind may have more rows than the other."""

    def rows_with(kinds: Sequence[str]) -> InputTable:
        columns = [column for kind in kinds if (column := names[kind])]
        rows = tuple(row for row in table.rows if not all(is_missing(row.cells.get(column)) for column in columns))
        if not rows:
            raise InputError(f"There is nothing under {listing(map(label, columns), 'and')}. Remove it.", table.place)
        return replace(table, rows=rows)

    timed, counted = rows_with(OF_TIMES), rows_with(OF_INTERVALS)
    times = read_failure_times(timed, names)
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
    first, second = _first_column(names, OF_TIMES), _first_column(names, OF_COUNTS)
    message = f"There are both failure times ({first}) and counts ({second}), and they disagree. Keep one kind of data."
    raise InputError(message, table.place)


def _first_column(names: Names, kinds: Sequence[str]) -> str:
    return label(next(filter(None, map(names.get, kinds))))


def _times_by_row(table: InputTable, names: Names) -> list[float]:
    totals, gaps = (numbers(table, names[kind]) for kind in OF_TIMES)
    return running(table, totals, [] if totals else gaps, (), exact=False)


def _same(first: Sequence[float], second: Sequence[float]) -> bool:
    return all(math.isclose(a, b, rel_tol=1e-6) for a, b in zip(first, second, strict=True))


def checked_end(end_time: float, last: float) -> float:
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


def read_failure_counts(table: InputTable, names: Names, effort: str | None) -> FailureCounts:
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
    check_order(table, ends, time_columns[0], cause, ties=any(names[kind] for kind in OF_TIMES))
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


def doubts_about(data: FailureCounts, names: Names) -> Iterator[str]:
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
