"""The columns of a table of failures: their names, their numbers, and the checks of one against another."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from bbn_sr.core.errors import InputError
from bbn_sr.files.reading.tabular import InputTable, Row

LARGEST = 1e30  # of a time or an effort; its reciprocal is the smallest

# What a column holds: our name for it, then SFRAT's.
COLUMNS = {
    "failure_time": "ft",
    "time_between_failures": "if",
    "time": "t",
    "interval_length": "it",
    "failures": "fc",
    "cumulative_failures": "cfc",
}


def label(column: str) -> str:
    return column.upper() if column in COLUMNS.values() else column


def numbers(table: InputTable, column: str | None, hint: str = "", *, whole: bool = False) -> list[float | None]:
    """A column of numbers, 0 or more. A cell at fault is recorded, and reads as None."""
    if column is None:
        return []
    values: list[float | None] = []
    for row in table.rows:
        try:
            values.append(_number(row, column, hint, whole))
        except InputError as error:
            values.append(None)
            table.faults.add(row.place, error.problems[0].message)
    return values


def _number(row: Row, column: str, hint: str, whole: bool) -> float:
    if whole and not row.text(column).startswith(("-", "\u2212")):
        value: float | None = row.count(column)
    else:
        value = row.number(column)
    if value is None:
        raise InputError(f"{label(column)} has no value. Every row needs one{'; write 0 for none' * whole}.")
    if value < 0:
        raise InputError(f"{label(column)} is {value:.12g}, but cannot be negative. {hint}".strip())
    if value and not 1 / LARGEST <= value <= LARGEST:
        raise InputError(f"{label(column)} is {value:g}. Use a unit in which it is between 1e-30 and 1e30.")
    return value


def running(
    table: InputTable,
    totals: list[float | None],
    steps: list[float | None],
    columns: Sequence[str | None],
    *,
    exact: bool,
) -> list[float]:
    """A running total, from its own column or from its steps. Where both are there, they must agree."""
    if totals and steps:
        total_name, step_name = (label(name or "") for name in columns)
        for row, before, total, step in zip(table.rows, [0.0, *totals], totals, steps, strict=False):
            if before is None or total is None or step is None or total < before:
                continue
            # Each of the three figures may have been rounded when it was typed.
            slack = 0 if exact else 1e-9 * total + 1.5 * min(map(_last_digit, (before, total, step)))
            if abs(total - before - step) > slack:
                table.faults.add(
                    row.place,
                    f"{step_name} is {step:.12g}, but {total_name} goes from {before:.12g} to {total:.12g}. "
                    "Mend the one that is wrong, or keep only one of the two columns.",
                )
    return [value or 0.0 for value in totals] if totals else list(accumulate(value or 0.0 for value in steps))


def _last_digit(value: float) -> float:
    return next((10.0**-places for places in range(12) if round(value, places) == value), 0.0)


def check_order(table: InputTable, values: list[float | None], column: str | None, cause: str, *, ties: bool) -> None:
    known = [(row, value) for row, value in zip(table.rows, values, strict=False) if value is not None]
    wrong = [(row, a, b) for (_, a), (row, b) in pairwise(known) if b < a or (b == a and not ties)]
    for row, before, value in wrong:
        change = f"falls from {before:.12g} to {value:.12g}" if value < before else f"stays at {value:.12g}"
        slip = "is mistyped or out of order" if value < before else "is mistyped, or the two should be one"
        # A whole column of the wrong kind goes wrong in about every other row.
        likely = (
            f"{cause} Otherwise this row or the one before {slip}."
            if len(wrong) > len(known) / 10
            else f"Most rows rise, so probably this one or the one before {slip}."
        )
        table.faults.add(row.place, f"{label(column or '')} {change}. {likely}")


def unit_ratio(totals: list[float | None], steps: list[float | None]) -> float | None:
    """The factor between a running total and the sum of its steps, if it is not 1 and is the same in every row."""
    sums = list(accumulate(step or 0.0 for step in steps))
    if len(totals) < 2 or not sums or None in totals or None in steps or not totals[-1] or not sums[-1]:
        return None
    ratio = sums[-1] / totals[-1]
    same = all(abs(added - ratio * (total or 0)) <= 1e-6 * added for added, total in zip(sums, totals, strict=True))
    return ratio if same and abs(ratio - 1) > 1e-3 else None
