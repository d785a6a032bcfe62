"""A result as people read it. One Document serves the terminal, the HTML report, the workbook and the workbench."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.core.results import Provenance, Quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Percent(float):
    """A fraction that is shown as a percentage."""


class Confidence(Percent):
    """A percentage that only rounding can bring to 100%, and that is therefore never shown so."""


class Difference(Percent):
    """A change as a share of what it was, shown with its sign."""


class Precise(float):
    """A number that is shown to seven significant digits, to be held against another."""


Cell = str | int | float | None
METHOD_NAMES = {EXACT: "exact", MONTE_CARLO: "Monte Carlo"}
QUANTITY_COLUMNS = ("Mean", "SD", "5%", "Median", "95%")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


@dataclass(frozen=True)
class Table:
    """Cells hold numbers as numbers, so that a workbook gets every digit. A `detail` table is not on the screen."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    detail: bool = False

    def is_numeric(self, column: int) -> bool:
        return any(not isinstance(row[column], str | bool | None) for row in self.rows)


@dataclass(frozen=True)
class Chart:
    """`draw` fills an empty figure of `size` inches. It is called only when the chart is wanted."""

    name: str
    title: str
    caption: str
    draw: Callable[["Figure"], None]
    size: tuple[float, float] = (7.0, 3.4)


@dataclass(frozen=True)
class Headline:
    """One of the few numbers that a report shows large, above its conclusion."""

    title: str
    value: Cell
    note: str = ""


@dataclass(frozen=True)
class Document:
    """`conclusion` is in plain words. The terminal shows no `charts`, `inputs`, `assumptions` or `headlines`.

    A long document has `sections`, each a Document of its own, for the report alone. A section may have `warnings`
    beside those of the result, and one `shows` the result's "warnings" or its "provenance".
    """

    title: str
    conclusion: Sequence[str]
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    inputs: Sequence[Table] = ()
    assumptions: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    sections: Sequence["Document"] = ()
    warnings: Sequence[str] = ()
    shows: str = ""


def provenance_facts(provenance: Provenance) -> list[tuple[str, str | int]]:
    """The settings and versions, each with its name."""
    settings = {
        "Method": METHOD_NAMES.get(provenance.method or ""),
        "Seed": provenance.seed,
        "Monte Carlo draws": None if provenance.nothing_drawn else provenance.draws,
        "Engine": provenance.engine,
    }
    versions = ", ".join(f"{name} {version}" for name, version in provenance.versions.items())
    return [*((name, value) for name, value in settings.items() if value is not None), ("Versions", versions)]


def printable(text: str) -> str:
    """Text in which a user's escape sequences are shown and not obeyed."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def quantity_cells(quantity: Quantity) -> list[Cell]:
    """The cells under QUANTITY_COLUMNS."""
    return [quantity.mean, quantity.sd, quantity.p05, quantity.p50, quantity.p95]


def show(cell: Cell) -> str:
    """A cell as text, to three significant digits. Whole numbers are exact."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, Integral) and not math.isfinite(cell):
        return "undefined" if math.isnan(cell) else "infinite"
    if isinstance(cell, Difference):
        return f"{100 * cell:+.1g}%" if 1e-6 <= abs(cell) < 0.001 else f"{cell:+,.1%}" if cell else "0%"
    if isinstance(cell, Precise):
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{cell:,.7g}")
    if isinstance(cell, Percent):
        return _percent(min(cell, 0.9999) if isinstance(cell, Confidence) else cell)
    if isinstance(cell, Integral) or (abs(cell) < 1e9 and (float(cell).is_integer() or abs(cell) >= 99.95)):
        return f"{cell:,.0f}"
    if 0.01 <= abs(cell) < 100:
        return f"{cell:#.3g}"
    mantissa, exponent = f"{cell:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def _percent(fraction: float) -> str:
    # Rounding must not turn "unlikely" into "impossible".
    if 0 < fraction < 0.0005:
        return "<0.1%"
    if 0.9995 <= fraction < 1 - 1e-15:
        return ">99.9%"
    return f"{fraction:.1%}".replace(".0%", "%") if fraction in (0, 1) else f"{fraction:.1%}"
