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
class Condition:
    """Something on which a verdict rests, or that limits it, under a short `name`."""

    name: str
    text: str

    def __str__(self) -> str:
        return f"{self.name}: {self.text}"


@dataclass(frozen=True)
class Cover:
    """The first page of a document that is signed. `limit` is the method's gravest; `facts` say what it is of."""

    verdict: str
    figures: Sequence[Headline]
    conditions: Sequence[Condition]
    limit: str
    facts: Sequence[tuple[str, str]]

    def in_sentences(self) -> list[str]:
        """For the terminal."""
        figures = " ".join(f"{item.title}: {show(item.value)} ({item.note})." for item in self.figures)
        return [self.verdict, figures, *map(str, self.conditions), self.limit]


@dataclass(frozen=True)
class Document:
    """`conclusion` is in plain words. The terminal shows no `charts`, `inputs`, `assumptions` or `headlines`.

    A long document has `sections`, each a Document of its own, for the report alone. A section may have
    `signers`, each a role and a name, and one that `shows` "provenance" has the result's. With a `cover`, the report
    opens with that in place of the conclusion. An `annex` has what a reader only looks up.
    """

    title: str
    conclusion: Sequence[str]
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    inputs: Sequence[Table] = ()
    assumptions: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    sections: Sequence["Document"] = ()
    signers: Sequence[tuple[str, str]] = ()
    shows: str = ""
    cover: Cover | None = None
    annex: "Document | None" = None

    @property
    def all_parts(self) -> list["Document"]:
        """Itself, its sections, and those of its annex."""
        return [self, *self.sections, *(self.annex.sections if self.annex else ())]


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


def show_against(confidence: float, wanted: float) -> str:
    """A confidence with enough digits that one which falls short is never shown as the one wanted."""
    if confidence >= wanted or round(confidence, 3) < wanted:
        return show(Confidence(confidence))
    digits = next((digits for digits in range(4, 12) if round(confidence, digits) < wanted), 12)
    return f"{confidence:.{digits - 2}%}"


def _percent(fraction: float) -> str:
    # Rounding must not turn "unlikely" into "impossible".
    if 0 < fraction < 0.0005:
        return "<0.1%"
    if 0.9995 <= fraction < 1 - 1e-15:
        return ">99.9%"
    return f"{fraction:.1%}".replace(".0%", "%") if fraction in (0, 1) else f"{fraction:.1%}"
