"""Ranked bars of a result under each challenge, and without each piece of evidence."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from bbn_sr.project.outcome import PlannedOutcome
from bbn_sr.report import style
from bbn_sr.report.document import Chart, show

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Bar = tuple[str, bool, PlannedOutcome]  # its label, and whether it changes an assumption
_KINDS = {True: ("An assumption challenged", style.ORANGE), False: ("Evidence left out", style.SKY)}
_MOST_BARS = 24


def stress_chart(base: PlannedOutcome, bars: Sequence[Bar]) -> list[Chart]:
    if not bars:
        return []
    by_tests = any(outcome.plan and outcome.plan.tests_needed != 0 for _, _, outcome in bars)
    bars = (bars if by_tests else sorted(bars, key=lambda bar: -bar[2].mean_pfd))[:_MOST_BARS]
    caption = f"The {'further tests needed' if by_tests else 'mean PFD'} in each case, the worst first."
    caption += " A bar that is far longer than the rest is hatched, and cut off."
    width, height = style.bars_size(len(bars))
    return [
        Chart(
            "stress", "What the result rests on", caption, partial(_draw, base, bars, by_tests), (width, height + 0.5)
        )
    ]


def _draw(base: PlannedOutcome, bars: Sequence[Bar], by_tests: bool, figure: "Figure") -> None:
    def value(outcome: PlannedOutcome) -> float | None:
        return outcome.plan.tests_needed if by_tests and outcome.plan else outcome.mean_pfd

    values, now = [value(outcome) for _, _, outcome in bars], value(base)
    finite = sorted({own for own in (*values, now) if own}) or [1.0]
    longest = 1.6 * finite[-2] if len(finite) > 2 and finite[-1] > 3 * finite[-2] else finite[-1]
    axes = figure.subplots()
    style.ranked_bars(
        axes,
        [label for label, _, _ in bars],
        [1.1 * longest if own is None else min(own, longest) for own in values],
        "Further tests without a failure (demands)" if by_tests else "Mean PFD (per demand)",
        colours=[_KINDS[kind][1] for _, kind, _ in bars],
        texts=["no number is enough" if own is None else show(own) for own in values],
        width=58,
    )
    for patch, own in zip(list(axes.patches), values, strict=False):
        if own is None or own > longest:
            patch.set(hatch="///", edgecolor="white", linewidth=0)
    for kind in dict.fromkeys(kind for _, kind, _ in bars):
        axes.plot([], [], marker="s", linestyle="none", color=_KINDS[kind][1], label=_KINDS[kind][0])
    if now is not None:
        axes.axvline(now, color=style.INK, linestyle="--", linewidth=1, label=f"As assessed: {show(now)}", zorder=0.9)
    axes.legend(loc="lower right", fontsize=style.SMALL)
