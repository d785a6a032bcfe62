"""A result under each challenge, and without each piece of evidence, the worst first."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from bbn_sr.project.outcome import PlannedOutcome
from bbn_sr.project.plan import Plan
from bbn_sr.report import style
from bbn_sr.report.document import Chart, show, show_against

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Bar = tuple[str, bool, PlannedOutcome]  # its label, and whether it changes an assumption
_KINDS = {True: ("An assumption challenged", style.ORANGE), False: ("Evidence left out", style.SKY)}
_MOST_BARS = 24
_LABEL_WIDTH = 58


def stress_chart(base: PlannedOutcome, bars: Sequence[Bar]) -> list[Chart]:
    """By the tests needed where most cases have a number of them; else by the confidence, or without a goal the PFD."""
    if not bars:
        return []
    with_tests = sum(bool(outcome.plan and outcome.plan.tests_needed) for _, _, outcome in bars)
    if base.plan and 2 * with_tests <= len(bars):
        bars = sorted(bars, key=lambda bar: round(_confidence(bar[2]), 6))[:_MOST_BARS]
        caption = "The confidence in the goal in each case, the worst first. The goal fails to the left of the line."
        draw = partial(_draw_confidence, base.plan, bars)
    else:
        by_tests = base.plan is not None
        bars = bars[:_MOST_BARS]
        caption = f"The {'further tests needed' if by_tests else 'mean PFD'} in each case, the worst first."
        caption += " A bar that is far longer than the rest is hatched, and cut off."
        draw = partial(_draw, base, bars, by_tests)
    width, height = style.bars_size(len(bars))
    return [Chart("stress", "What the result rests on", caption, draw, (width, height + 0.5))]


def _confidence(outcome: PlannedOutcome) -> float:
    return outcome.plan.confidence_now if outcome.plan else 0.0


def _draw_confidence(plan: Plan, bars: Sequence[Bar], figure: "Figure") -> None:
    """On the whole scale from 0 to 100%, so that a small change looks small."""
    axes = figure.subplots()
    values = [_confidence(outcome) for _, _, outcome in bars]
    axes.barh(range(len(bars)), values, height=0.66, color=[_KINDS[kind][1] for _, kind, _ in bars])
    for row, (value, (_, _, outcome)) in enumerate(zip(values, bars, strict=True)):
        fails = bool(outcome.plan and outcome.plan.tests_needed != 0)
        text = show_against(value, plan.confidence) + (": not met" if fails else "")
        axes.text(0.012, row, text, va="center", fontsize=style.SMALL, fontweight="bold" if fails else "normal")
    style.rows(axes, [label for label, _, _ in bars], _LABEL_WIDTH)
    style.goal_line(axes, plan.confidence, f"{100 * plan.confidence:.10g}% wanted")
    axes.set(xlim=(0, 1), xlabel=f"Confidence in PFD \u2264 {style.tick(plan.goal)}")
    style.percent_axis(axes, "x")
    _name_kinds(axes, bars)
    style.legend(axes)


def _name_kinds(axes: "Axes", bars: Sequence[Bar]) -> None:
    for kind in dict.fromkeys(kind for _, kind, _ in bars):
        axes.plot([], [], marker="s", linestyle="none", color=_KINDS[kind][1], label=_KINDS[kind][0])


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
        width=_LABEL_WIDTH,
    )
    for patch, own in zip(list(axes.patches), values, strict=False):
        if own is None or own > longest:
            patch.set(hatch="///", edgecolor="white", linewidth=0)
    _name_kinds(axes, bars)
    if now is not None:
        axes.axvline(now, color=style.INK, linestyle="--", linewidth=1, label=f"As assessed: {show(now)}", zorder=0.9)
    axes.legend(loc="lower right", fontsize=style.SMALL)
