"""The one style of every chart. Importing this module does not import Matplotlib.

A chart's `draw` gets an empty figure with constrained layout, and calls `figure.subplots()`. Fonts, grids and the cycle
of colours and line styles are set already. No text is read as mathtext, and log axes are labelled as tables are (1e-4).
The colours are those of Okabe and Ito, which readers with any common colour blindness can tell apart.
"""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bbn_sr.report.document import show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
SKY = "#56B4E9"
PURPLE = "#CC79A7"
YELLOW = "#F0E442"
INK = "#1F2933"  # text, and observed data
GREY = "#6B7785"
LIGHT = "#C5CCD3"
FAINT = "#E8EBEE"

MAIN = BLUE
BEFORE, AFTER = "#9AA5B1", BLUE
GOAL = VERMILION
BETTER, WORSE = BLUE, VERMILION
BAND_ALPHA = 0.2  # of an interval that is shaded around a curve
RATINGS = {"High": BLUE, "Medium": LIGHT, "Low": VERMILION}

COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)
LINE_STYLES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
MARKERS = ("o", "s", "^", "D", "v", "P")
WIDTH = 7.0  # inches: the text width of a printed page
SMALL = 8.0  # points: the size of notes inside a chart
KEEP_INSIDE = "keep-inside"  # the gid of a text for which the horizontal axis is lengthened until it fits


def series(index: int) -> dict[str, Any]:
    """Keywords for `plot` that tell a line from the 34 after it, in grey print too."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": LINE_STYLES[index % len(LINE_STYLES)]}


def state_colours(states: Sequence[str]) -> list[str]:
    """The colours of ratings where the states are ratings, and otherwise the cycle."""
    if all(state in RATINGS for state in states):
        return [RATINGS[state] for state in states]
    return [COLOURS[index % len(COLOURS)] for index in range(len(states))]


def label(text: object, width: int = 40, lines: int = 2) -> str:
    """A user's text, wrapped and cut so that it cannot crowd out the chart."""
    clean = "".join(char if char.isprintable() else " " for char in str(text)[:1000])
    wrapped = [""]
    for word in clean.split():
        for piece in [f"{word} "] if len(word) <= width else _pieces(f"{word} ", width):
            if wrapped[-1] and len((wrapped[-1] + piece).rstrip()) > width:
                wrapped.append("")
            wrapped[-1] += piece
    if len(wrapped) > lines:
        wrapped[lines - 1 :] = ["".join(wrapped[lines - 1 :])[: width - 1].rstrip() + "\u2026"]
    text = "\n".join(line.rstrip() for line in wrapped)
    return f" {text}" if text.startswith("_") else text  # a legend drops a label that starts with an underscore


def _pieces(word: str, width: int) -> list[str]:
    """A long word, such as an id, cut after its points and slashes, and elsewhere only where it must be."""
    return [part[at : at + width] for part in re.split(r"(?<=[./])", word) for at in range(0, len(part), width)]


def legend(axes: "Axes", columns: int = 4) -> None:
    """The legend of `axes`, below the whole figure, where it can hide no data."""
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        axes.figure.legend(handles, labels, loc="outside lower center", ncols=min(columns, len(handles)))


def goal_line(axes: "Axes", value: float, text: str = "", *, vertical: bool = True) -> None:
    """A dashed line at a goal, with `text` ("Goal 1e-4" by default) at its end, outside the data."""
    line = axes.axvline if vertical else axes.axhline
    line(value, color=GOAL, linestyle="--", linewidth=1.3, zorder=3)
    place: dict[str, Any] = (
        {"xy": (value, 1), "xycoords": ("data", "axes fraction"), "xytext": (0, 3), "ha": "center", "va": "bottom"}
        if vertical
        else {"xy": (1, value), "xycoords": ("axes fraction", "data"), "xytext": (3, 0), "ha": "left", "va": "center"}
    )
    axes.annotate(text or f"Goal {tick(value)}", textcoords="offset points", color=GOAL, fontsize=SMALL, **place)


def ranked_bars(
    axes: "Axes",
    labels: Sequence[str],
    values: Sequence[float],
    xlabel: str,
    *,
    colours: str | Sequence[str] = MAIN,
    texts: Sequence[str] | None = None,
    width: int = 44,
) -> None:
    """Horizontal bars in the order given, the first on top, each with its value (or its text) at its end."""
    positions = range(len(labels))
    bars = axes.barh(positions, values, height=0.66, color=colours)
    shown = [show(value) for value in values] if texts is None else list(texts)
    for text in axes.bar_label(bars, shown, padding=3, fontsize=SMALL):
        text.set(gid=KEEP_INSIDE, in_layout=False)
    rows(axes, labels, width)
    axes.axvline(0, color=GREY, linewidth=0.8, linestyle="-")
    low, high = min([0.0, *values]), max([0.0, *values])
    axes.set_xlim(low, high if high > low else 1.0)
    axes.set_xlabel(xlabel)


def rows(axes: "Axes", labels: Sequence[str], width: int = 44) -> None:
    """Name the positions 0, 1, ... of the vertical axis, from the top down."""
    axes.set_yticks(range(len(labels)), [label(text, width) for text in labels])
    axes.set_ylim(max(len(labels), 1) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)
    axes.spines["left"].set_visible(False)


def bars_size(count: int) -> tuple[float, float]:
    """The size of a chart of `count` rows, with room for labels of two lines. About 24 rows fill a page."""
    return WIDTH, max(1.6, 0.8 + 0.33 * count)


def tick(value: float) -> str:
    """A number on an axis: 0.25, 1,000, 1e-4, 2e6."""
    if value == 0 or 0.01 <= abs(value) < 1e6:
        return f"{value:,.6g}"
    mantissa, exponent = f"{value:.5e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def percent_axis(axes: "Axes", which: str = "y") -> None:
    """Show fractions as percentages."""
    (axes.yaxis if which == "y" else axes.xaxis).set_major_formatter(lambda value, _: f"{100 * value:.6g}%")
