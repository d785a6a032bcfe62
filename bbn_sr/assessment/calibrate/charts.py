"""The charts of a model's scores on finished projects."""

from typing import TYPE_CHECKING

import numpy as np

from bbn_sr.assessment.calibrate.calibration import Calibration, coverage
from bbn_sr.assessment.calibrate.prediction import Prediction
from bbn_sr.report import style
from bbn_sr.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED = 30


def _stages(result: Calibration) -> list[tuple[str, str, list[Prediction]]]:
    stages = [("Before calibration", style.BEFORE, [row.before for row in result.rows])]
    after = [row.after for row in result.rows if row.after]
    return [*stages, ("After, on unseen projects", style.AFTER, after)] if after else stages


def intervals_chart(result: Calibration) -> Chart:
    order = np.argsort([row.before.mean for row in result.rows], kind="stable")
    seen, places = np.array([row.observed for row in result.rows])[order], np.arange(len(order))
    stages, is_named = _stages(result), len(order) <= _MOST_NAMED

    def draw(figure: "Figure") -> None:
        panels = figure.subplots(1, len(stages), sharex=True, sharey=True, squeeze=False)[0]
        for axes, (title, colour, predictions) in zip(panels, stages, strict=True):
            low, high = np.array([(item.p05, item.p95) for item in predictions])[order].T
            width, outside = float(np.clip(250 / len(order), 0.3, 5)), (seen < low) | (seen > high)
            axes.hlines(places, low, high, colour, linewidth=width, alpha=0.5, label="90% interval", linestyle="-")
            size = 18 if is_named else 5
            axes.scatter(seen[~outside], places[~outside], size, style.INK, zorder=3, label="Count, inside")
            axes.scatter(
                seen[outside], places[outside], size, style.WORSE, marker="D", zorder=3, label="Count, outside"
            )
            axes.set_xscale("symlog", linthresh=1, linscale=0.3)
            axes.set(title=title, xlabel="Defects")
            if is_named:
                style.rows(axes, [result.rows[index].project for index in order], 28)
            else:
                axes.set(yticks=[], ylim=(len(order) * 1.01, -0.01 * len(order)))
        if not is_named:
            panels[0].set_ylabel("Projects, from the fewest predicted to the most")
        panels[0].set_xlim(left=max(panels[0].get_xlim()[0], -0.4))
        style.legend(panels[-1])

    caption = f"The count is {result.predicted}. If the model fits, about one in ten lies outside its interval."
    size = (style.WIDTH, 1.5 + 0.24 * len(order) if is_named else 5.5)
    return Chart("intervals", "Each project's count against its interval", caption, draw, size)


def coverage_chart(result: Calibration) -> Chart:
    def draw(figure: "Figure") -> None:
        from scipy import special

        axes, levels, number = figure.subplots(), np.linspace(0, 1, 101), result.projects
        counts = np.arange(number + 1)
        chance = np.array([np.searchsorted(special.bdtr(counts, number, level), [0.05, 0.95]) for level in levels])
        axes.fill_between(levels, *(chance.T / number), color=style.FAINT, label="Within chance, 9 times in 10")
        axes.plot([0, 1], [0, 1], color=style.INK, linewidth=0.8, linestyle=":", label="Perfect")
        for (title, colour, predictions), line in zip(_stages(result), ("--", "-"), strict=False):
            held = [coverage(predictions, level) for level in levels]
            axes.plot(levels, held, color=colour, linestyle=line, label=title)
        axes.set(xlim=(0, 1), ylim=(0, 1.01), xlabel="Level of the interval", ylabel="Counts that it holds")
        style.percent_axis(axes, "x")
        style.percent_axis(axes, "y")
        style.legend(axes)

    caption = (
        "Under the diagonal, the intervals hold fewer counts than they claim. Over it, they are wider than needed."
    )
    return Chart("coverage", "Coverage at every level", caption, draw, (style.WIDTH, 3.8))
