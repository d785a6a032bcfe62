"""The charts of Cooke's classical model."""

from typing import TYPE_CHECKING

import numpy as np

from bbn_sr.elicitation.score.scoring import Scores
from bbn_sr.report import style
from bbn_sr.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 20
# The bins have an order: the hue tells the side of the median, and the depth how far from it.
_LOW_TO_HIGH = ("#8C3B00", style.ORANGE, "#F8DFA8", "#C4E3F6", style.SKY, "#004C77")


def _leading(result: Scores) -> list[str]:
    return sorted(result.experts, key=lambda name: -result.experts[name].weight)[:_MOST_ROWS]


def scores_chart(result: Scores) -> Chart:
    """A row for each name, since labels on a scatter plot hide one another."""
    pairs = [(name, result.experts[name]) for name in _leading(result)]
    pairs += [(f"Decision maker: {name}", score) for name, score in result.decision_makers.items()]

    def draw(figure: "Figure") -> None:
        left, right = figure.subplots(1, 2, sharey=True)
        colours = [style.MAIN] * (len(pairs) - len(result.decision_makers)) + [style.ORANGE] * len(
            result.decision_makers
        )
        left.scatter([max(score.calibration, 1e-16) for _, score in pairs], range(len(pairs)), color=colours, zorder=3)
        left.set_xscale("log")
        left.locator_params(axis="x", numticks=5)
        left.set_xlim(min(left.get_xlim()[0], 1e-3), 3)
        left.set_xlabel("Calibration (a p-value)")
        style.goal_line(left, 0.05, "0.05")
        right.barh(range(len(pairs)), [score.information for _, score in pairs], height=0.66, color=colours)
        right.set_xlabel("Information (nats)")
        for axes in (left, right):
            style.rows(axes, [name for name, _ in pairs])

    caption = "Further right is better in both. Under 0.05, the true values speak against the percentiles given."
    return Chart("scores", "Calibration and information", caption, draw, style.bars_size(len(pairs) + 1))


def bins_chart(result: Scores) -> Chart:
    names = _leading(result)
    counts = np.array([np.diff([0, *result.levels, 1]), *(result.experts[name].bins for name in names)])
    shares = counts / counts.sum(1, keepdims=True)
    edges = [f"{100 * level:g}%" for level in result.levels]
    bins = [f"Up to {edges[0]}", *map("{} to {}".format, edges, edges[1:]), f"Over {edges[-1]}"]

    def draw(figure: "Figure") -> None:
        from matplotlib.colors import LinearSegmentedColormap

        axes, places = figure.subplots(), range(len(shares))
        ramp = LinearSegmentedColormap.from_list("bins", _LOW_TO_HIGH)
        for index, (text, share) in enumerate(zip(bins, shares.T, strict=True)):
            colour, start = ramp(index / (len(bins) - 1)), shares[:, :index].sum(1)
            bars = axes.barh(places, share, 0.66, start, color=colour, edgecolor="white", linewidth=0.8, label=text)
            numbers = [
                "",
                *(f"{n:.0f}" if part > 0.03 else "" for n, part in zip(counts[1:, index], share[1:], strict=True)),
            ]
            ink = "white" if index in (0, len(bins) - 1) else style.INK
            axes.bar_label(bars, numbers, label_type="center", color=ink, fontsize=style.SMALL)
        style.rows(axes, ["Perfect calibration", *names])
        style.percent_axis(axes, "x")
        axes.set_xlim(0, 1)
        axes.set_xlabel("Share of the true values")
        style.legend(axes, 6)

    caption = (
        "The numbers count true values. Wide dark bands at both ends mean overconfidence, and at one end a bias to one "
        "side."
    )
    size = style.bars_size(len(names) + 3)
    return Chart("bins", "Where the true values fell among each expert's percentiles", caption, draw, size)
