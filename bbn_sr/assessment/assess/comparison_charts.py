"""Many projects on one chart."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from bbn_sr.core.results import Quantity
from bbn_sr.project.assessment import Assessment
from bbn_sr.report import style
from bbn_sr.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED = 20


def comparison_charts(assessments: Sequence[Assessment], labels: Sequence[str]) -> list[Chart]:
    """The projects by mean PFD, the highest first. Where they are too many to name, a second chart has them all."""
    if not assessments:
        return []
    ranked = sorted(zip(assessments, labels, strict=True), key=lambda pair: -pair[0].pfd.mean)
    items, names = [item for item, _ in ranked], [name for _, name in ranked[:_MOST_NAMED]]
    caption = "Means and 90% intervals, the highest mean PFD first."
    if any(item.pfd.p05 == 0 for item in items):
        caption += " An arrowhead marks a PFD or an interval that reaches 0, which a log axis cannot show."
    title = "The projects" if len(items) <= _MOST_NAMED else f"The {_MOST_NAMED} projects with the highest mean PFD"
    size = (style.WIDTH, 1.4 + 0.3 * len(names))
    charts = [Chart("comparison", title, caption, partial(_draw, items[:_MOST_NAMED], names), size)]
    if len(items) > _MOST_NAMED:
        charts.append(Chart("comparison_all", f"All {len(items):,} projects", caption, partial(_draw, items, [])))
    return charts


def _draw(items: Sequence[Assessment], names: Sequence[str], figure: "Figure") -> None:
    pfd, defects = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    goals = {item.plan.goal for item in items if item.plan}
    summaries = [value for item in items for value in (item.pfd.p05, item.pfd.p50, item.pfd.mean, item.pfd.p95)]
    shown = [value for value in (*summaries, *goals) if value > 0] or [1e-6]
    floor = min(shown) / 4
    pfd.set(xscale="log", xlim=(floor / 1.6, min(1, 2 * max(shown))), xlabel="PFD (per demand, log scale)")
    _intervals(pfd, [item.pfd for item in items], bool(names), floor)
    _intervals(defects, [item.residual_defects for item in items], bool(names), 0)
    most = max(max(item.residual_defects.p95, item.residual_defects.mean) for item in items) or 1
    defects.set(xlim=(-0.04 * most, 1.05 * most), xlabel="Residual defects (count)")
    for goal in goals:
        style.goal_line(pfd, goal)
    if names:
        for axes in (pfd, defects):
            style.rows(axes, names, width=28)
    else:
        ranks = sorted({1, *(round(len(items) * quarter / 4) for quarter in range(1, 5))})
        pfd.set_yticks([rank - 1 for rank in ranks], [f"{rank:,}" for rank in ranks])
        pfd.set(ylim=(len(items), -1), ylabel="Rank by mean PFD")
    style.legend(defects)


def _intervals(axes: "Axes", quantities: Sequence[Quantity], roomy: bool, floor: float) -> None:
    rows = range(len(quantities))
    lows, highs = ([max(getattr(item, end), floor) for item in quantities] for end in ("p05", "p95"))
    axes.hlines(rows, lows, highs, color=style.SKY, linewidth=3 if roomy else 0.8, label="90% interval")
    size = 5.5 if roomy else 2
    means = [item.mean if item.mean >= floor else float("nan") for item in quantities]
    axes.plot(means, rows, marker="D", markersize=size, linestyle="none", color=style.MAIN, label="Mean")
    if zeros := [row for row in rows if quantities[row].p05 < floor]:
        axes.plot([floor] * len(zeros), zeros, "<", markersize=1.3 * size, color=style.SKY, clip_on=False)
