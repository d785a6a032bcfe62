"""The goal curve with its regions, and the failure rate over test time."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bbn_sr.methods.vvqm import goal_curve as curve
from bbn_sr.methods.vvqm.assessment import VvqmAssessment
from bbn_sr.report import style
from bbn_sr.report.document import Chart, Percent, show

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS = 400
_COLOURS = dict(zip(curve.REGIONS, (style.SKY, style.YELLOW, style.VERMILION, style.GREY), strict=True))


def vvqm_charts(result: VvqmAssessment) -> list[Chart]:
    # A chart may be copied out of its report, so it carries the notices itself.
    notices = " ".join(result.subject.network.notices)
    regions = (
        f"On the goal curve the failure rate after {show(result.test_time)} hours equals the goal. To the left, "
        f"testing has found few faults and the rate is still rising. Cases with no fault are not shown. {notices}"
    )
    growth = f"The mean over the uncertainty in a and b. An early rate under the goal is a false pass. {notices}"
    charts = [
        Chart("goal_curve", "Goal curve and regions", regions.strip(), partial(_regions, result), (style.WIDTH, 4.6))
    ]
    if result.a.mean > 0:
        charts.append(Chart("failure_rate", "Failure rate by test time", growth.strip(), partial(_growth, result)))
    return charts


def _regions(result: VvqmAssessment, figure: "Figure") -> None:
    axes, goal, time = figure.subplots(), result.goal, result.test_time
    a, b = result.rate_distribution.sample(np.random.default_rng(0), _DOTS)
    shown = [1 / time, 10 / time, result.b.mean, *filter(None, (goal.b_low, goal.b_high, result.b.p05, result.b.p95))]
    x = np.unique([*np.geomspace(max(min(shown), 1e-12 / time) / 4, max(shown) * 3, 600), 1 / time])
    bottom, top = min(0.5, result.a.mean / 2 or 0.5), max(30 * result.a.p95, 100)
    at_goal = curve.goal_curve(x, goal.failure_rate, time)
    met, border = (np.clip(at_goal, bottom / 1e6, top * 1e6) * factor for factor in (1, goal.border))
    rising, falling = x <= 1 / time, x >= 1 / time
    areas = ((bottom, met, falling), (met, border, falling), (border, top, None), (bottom, border, rising))
    for name, (low, high, where) in zip(curve.REGIONS, areas, strict=True):
        label = f"{name}: {show(Percent(result.regions.probabilities[name]))}"
        ends = np.clip(low, bottom, top), np.clip(high, bottom, top)
        # A false pass must not be taken for a pass, and pale grey is close to pale blue.
        look: dict[str, Any] = {"hatch": "///", "edgecolor": style.INK} if where is rising else {}
        axes.fill_between(x, *ends, where=where, facecolor=(_COLOURS[name], 0.25), linewidth=0, label=label, **look)
    axes.plot(x, met, color=style.GOAL, linestyle="-", label="Goal curve")
    axes.plot(x, border, color=style.GOAL, linestyle=":", label=f"{show(goal.border)} times the goal")
    axes.plot(b[a > 0], a[a > 0], ".", color=style.MAIN, markersize=3, alpha=0.45, label="Possible a and b")
    if result.a.mean > 0:
        axes.plot(result.b.mean, result.a.mean, "D", color=style.INK, markeredgecolor="white", label="Their means")
    axes.set(xscale="log", yscale="log", xlim=(x[0], x[-1]), ylim=(bottom, top))
    axes.set(xlabel="Fault detection rate b (per hour)", ylabel="Faults a when testing starts")
    style.legend(axes)


def _growth(result: VvqmAssessment, figure: "Figure") -> None:
    axes, goal, rate = figure.subplots(), result.goal.failure_rate, result.rate_distribution
    end = 1.5 * max(result.test_time, min(8 / result.b.mean, 1e30))
    times = np.unique([*np.geomspace(end / 1e4, end / 100, 20), *np.linspace(end / 100, end, 100), result.test_time])
    means = np.array([rate.mean_at(time) for time in times])
    axes.plot(times, means, color=style.MAIN, label="Mean failure rate")
    axes.plot(result.test_time, result.failure_rate.mean, "o", color=style.INK, label="End of testing")
    style.goal_line(axes, goal, "Goal", vertical=False)
    least = max(min(goal, result.failure_rate.mean) / 30, goal / 1e8)
    axes.set(yscale="log", xlim=(0, end), ylim=(least, 3 * max(means.max(), goal)))
    axes.set(xlabel="Test time (hours)", ylabel="Failure rate (per hour)")
    axes.xaxis.set_major_formatter(lambda value, _: style.tick(value))
    style.legend(axes)
