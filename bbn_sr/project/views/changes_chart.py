"""Ranked bars of the changes in one output."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from bbn_sr.project.outcome import Estimate
from bbn_sr.project.views.outcomes import change_text
from bbn_sr.report import style
from bbn_sr.report.document import Chart, show

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS = 15
_AXES = {
    "residual_defects": "mean residual defects (count)",
    "pfd": "mean PFD (per demand)",
    "failure_rate": "mean failure rate (per hour)",
}


def gains_chart(name: str, title: str, caption: str, output: str, bars: Sequence[tuple[str, Estimate]]) -> list[Chart]:
    """The greatest falls in the output, if there are any."""
    falls = sorted((bar for bar in bars if (bar[1].change or 0) < 0), key=lambda bar: bar[1].change or 0)
    return _chart(name, title, caption, f"Fall in {_AXES[output]}", falls, -1)


def changes_chart(
    name: str, title: str, caption: str, output: str, bars: Sequence[tuple[str, Estimate]]
) -> list[Chart]:
    """Rises and falls in the output, the greatest of either first."""
    ranked = sorted(bars, key=lambda bar: -abs(bar[1].change or 0))
    return _chart(name, title, caption, f"Change in {_AXES[output]}", ranked, 1)


def _chart(
    name: str, title: str, caption: str, axis: str, bars: Sequence[tuple[str, Estimate]], sign: int
) -> list[Chart]:
    if not bars:
        return []
    if len(bars) > MOST_BARS:
        caption += f" The first {MOST_BARS} of {len(bars):,} are shown."
    bars = bars[:MOST_BARS]
    return [Chart(name, title, caption, partial(_draw, axis, bars, sign), style.bars_size(len(bars)))]


def _draw(axis: str, bars: Sequence[tuple[str, Estimate]], sign: int, figure: "Figure") -> None:
    changes = [value.change or 0.0 for _, value in bars]
    style.ranked_bars(
        figure.subplots(),
        [label for label, _ in bars],
        [sign * change for change in changes],
        axis,
        colours=[style.WORSE if change > 0 else style.BETTER for change in changes],
        texts=[_bar_text(value, sign) for _, value in bars],
        width=54,
    )


def _bar_text(value: Estimate, sign: int) -> str:
    """On an axis of falls neither number has a sign, and on an axis of changes both have."""
    change, share = value.change or 0.0, change_text(value)
    return (
        f"{show(-change)} ({share.removeprefix('-')})" if sign < 0 else f"{'+' * (change > 0)}{show(change)} ({share})"
    )
