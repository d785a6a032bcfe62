"""How a result was solved, in words, and its Monte Carlo errors, which are shown only where there are any."""

from collections.abc import Mapping

from bbn_sr.core.limits import EXACT
from bbn_sr.core.results import Quantity
from bbn_sr.report.document import METHOD_NAMES, QUANTITY_COLUMNS, Cell, Table, quantity_cells


def method_sentence(method: str) -> str:
    return f"Method: {METHOD_NAMES[method]}."


def quantity_table(
    title: str,
    heading: str,
    named: Mapping[str, Quantity],
    method: str,
    draws: int,
    *,
    worth: float | None = None,
    detail: bool = False,
) -> Table:
    """A row for each quantity. An exact result has errors only for those that had to be drawn.

    `worth` is the number of independent draws that the `draws` are worth.
    """
    exact = method == EXACT
    rows: list[list[Cell]] = [[name, *quantity_cells(quantity)] for name, quantity in named.items()]
    if exact and not any(quantity.mc_error for quantity in named.values()):
        return Table(title, [heading, *QUANTITY_COLUMNS], rows, detail=detail)
    for row, quantity in zip(rows, named.values(), strict=True):
        row.append(None if exact and not quantity.mc_error else quantity.mc_error)
    note = f"MC error is the Monte Carlo standard error of the mean, from {draws:,} draws"
    note += f", worth at least {worth:,.0f} independent ones." if worth is not None and worth < draws else "."
    note += " The rows without one are exact." * exact
    return Table(title, [heading, *QUANTITY_COLUMNS, "MC error"], rows, note, detail)
