"""Growth curves with their bands, the failure rate, the trend test, and the sensitivity to the prior."""

from typing import TYPE_CHECKING

import numpy as np

from bbn_sr.methods.growth.bayesian import BayesianGrowth
from bbn_sr.methods.growth.classical import Growth
from bbn_sr.methods.growth.curves import Curves
from bbn_sr.methods.growth.data import FailureCounts, FailureData
from bbn_sr.methods.growth.diagnostics import laplace_trend
from bbn_sr.numerics.arrays import Array
from bbn_sr.report import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TIME = "Test time (the data's unit)"
_NO_TREND = 1.96  # the Laplace statistic is standard normal where there is no trend
_AHEAD = 1.5  # how far the curves go on, in test times


def _observed(axes: "Axes", data: FailureData) -> None:
    times, seen = [0.0, *data.times], [0, *data.cumulative]
    if isinstance(data, FailureCounts):
        size = 3.5 if len(times) < 60 else 2
        axes.plot(times[1:], seen[1:], "o", markersize=size, color=style.INK, label="Seen", zorder=4, clip_on=False)
    else:
        axes.step([*times, data.end], [*seen, seen[-1]], "-", where="post", color=style.INK, linewidth=1, label="Seen")


def _fitted(axes: "Axes", result: Growth, u: Array, *, rate: bool) -> None:
    @np.errstate(all="ignore")
    def values(curves: Curves) -> Array:
        return curves.rate(u) / result.end_time if rate else curves.mean(u)

    times = u * result.end_time
    for index, (name, fit) in enumerate(result.models.items()):
        if fit.fitted_curve is None or fit.curve_region is None:
            continue
        best, look = name == result.best, style.series(index)
        axes.plot(times, values(fit.fitted_curve)[0], label=name, linewidth=2 if best else 1.1, **look)
        if best:
            band = values(fit.curve_region)
            low, high = band.min(axis=0), band.max(axis=0)
            axes.fill_between(times, low, high, color=look["color"], alpha=style.BAND_ALPHA, linewidth=0)
    axes.axvline(result.end_time, color=style.GREY, linewidth=0.8, linestyle=":", label="End of testing")
    axes.set(xlabel=_TIME, xlim=(0, times[-1]))


def curves(result: Growth, figure: "Figure") -> None:
    axes = figure.subplots()
    _observed(axes, result.data_used)
    _fitted(axes, result, np.linspace(0, np.sqrt(_AHEAD), 200) ** 2, rate=False)
    if result.best is None:
        ends = np.array([0, _AHEAD * result.end_time])
        axes.plot(ends, ends * result.constant_rate.failure_rate, "--", color=style.INK, label="Constant rate")
    axes.set(ylabel="Failures so far", ylim=(0, None))
    style.legend(axes)


def rates(result: Growth, figure: "Figure") -> None:
    axes, fit = figure.subplots(), result.models[result.best or ""]
    reach = min(max(_AHEAD, 1.1 * (1 + (fit.time_to_target or 0) / result.end_time)), 20)
    _fitted(axes, result, np.linspace(0.02, reach, 300), rate=True)
    mean_rate = result.failures / result.end_time
    lowest = min(max(axes.dataLim.minposy, mean_rate / 1000), (result.target_rate or mean_rate) / 5)
    highest = max(axes.dataLim.ymax, result.target_rate or 0) * 1.5
    axes.set(ylabel="Failures per unit of time", yscale="log", ylim=(lowest, highest))
    if result.target_rate:
        style.goal_line(axes, result.target_rate, "Target", vertical=False)
    style.legend(axes)


def trend(data: FailureData, figure: "Figure") -> None:
    axes = figure.subplots()
    ends = sorted({*data.times[:: len(data.times) // 200 + 1], data.end} - {0.0})
    statistics = [laplace_trend(data.until(end)).laplace for end in ends]
    axes.axhspan(-_NO_TREND, _NO_TREND, color=style.FAINT, zorder=0)
    axes.plot(ends, np.array(statistics, float), color=style.MAIN, marker="o", markevery=[-1], clip_on=False)
    axes.set(xlabel=_TIME, ylabel="Laplace statistic", xlim=(0, data.end))
    # The zone means something only with room on both sides of it.
    low, high = min(axes.dataLim.ymin, -2 * _NO_TREND), max(axes.dataLim.ymax, _NO_TREND)
    low, high = low - 0.05 * (high - low), max(high + 0.05 * (high - low), _NO_TREND + 0.25 * (high - low))
    axes.set_ylim(low, high)
    zones = {"Growth": (low - _NO_TREND) / 2, "No clear trend": 0, "Decay": (high + _NO_TREND) / 2}
    for text, middle in zones.items():
        axes.text(1.015, middle, text, transform=axes.get_yaxis_transform(), va="center", fontsize=style.SMALL)


def posterior_curves(result: BayesianGrowth, figure: "Figure") -> None:
    side = 2 if len(result.models) > 1 else 1
    grid = figure.subplots(side, side, sharex=True, sharey=True, squeeze=False)
    times = np.array(result.data_used.times)
    for axes, (name, fit) in zip(grid.flat, result.models.items(), strict=False):
        curve = fit.fitted_curve
        _observed(axes, result.data_used)
        axes.plot([0, *times], [0, *curve.mean], "-", color=style.MAIN, label="Expected")
        low, high = np.pad(curve.band, ((0, 0), (1, 0)))
        shown = [0, *times[curve.shown]]
        axes.fill_between(shown, low, high, color=style.MAIN, alpha=style.BAND_ALPHA, linewidth=0, label="90% interval")
        axes.set(title=f"{name}, DIC {fit.dic:,.1f}", xlabel=_TIME, ylabel="Failures so far")
        axes.label_outer()
    grid[0, 0].set(xlim=(0, times[-1]), ylim=(0, None))
    style.legend(grid[0, 0])


def reliabilities(result: BayesianGrowth, figure: "Figure") -> None:
    side = 2 if len(result.models) > 1 else 1
    grid = figure.subplots(side, side, sharex=True, sharey=True, squeeze=False)
    for axes, (name, fit) in zip(grid.flat, result.models.items(), strict=False):
        history = [(at.time, at.reliability) for at in fit.reliability_by_interval]
        times, means, low, high = np.array([(time, q.mean, q.p05, q.p95) for time, q in history]).T
        axes.plot(times, means, "-", color=style.MAIN, marker="o", markevery=[-1], clip_on=False, label="Mean")
        axes.fill_between(times, low, high, color=style.MAIN, alpha=style.BAND_ALPHA, linewidth=0, label="90% interval")
        axes.set(title=name, xlabel=_TIME, ylabel="Reliability")
        axes.label_outer()
    grid[0, 0].set(xlim=(0, result.end_time), ylim=(max(grid[0, 0].get_ylim()[0], 0), 1))
    style.percent_axis(grid[0, 0])
    style.legend(grid[0, 0])


def densities(result: BayesianGrowth, figure: "Figure") -> None:
    titles = {"initial": "Initial faults", "g": "g", "s": "s", "remaining": "Remaining", "reliability": "Reliability"}
    keys = [key for key in titles if key != "s" or len(result.models) > 1]
    grid = figure.subplots(len(result.models), len(keys), squeeze=False)
    for row, (name, fit) in zip(grid, result.models.items(), strict=True):
        row[0].set_ylabel(name)
        for axes, key in zip(row, keys, strict=True):
            axes.set_yticks([])
            axes.grid(False)
            if density := fit.densities.get(key):
                axes.stairs(density.heights, density.edges, fill=True, color=style.MAIN)
                axes.locator_params(axis="x", nbins=2)
                axes.tick_params(labelsize=style.SMALL)
            else:
                axes.set_xticks([])
                text = "not in model" if key == "s" and fit.s is None else "no spread"
                axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", fontsize=style.SMALL)
    for axes, key in zip(grid[0], keys, strict=True):
        axes.set_title(titles[key])


def sensitivity(result: BayesianGrowth, figure: "Figure") -> None:
    axes = figure.subplots()
    priors = {"As used": [fit.remaining for fit in result.models.values()]}
    priors |= {label.capitalize(): list(other.remaining.values()) for label, other in result.sensitivity.items()}
    for index, (label, each) in enumerate(priors.items()):
        places, colour = np.arange(len(each)) + 0.16 * (index - (len(priors) - 1) / 2), style.COLOURS[index]
        axes.hlines(places, [q.p05 for q in each], [q.p95 for q in each], color=colour, linewidth=1.4)
        means = [q.mean for q in each]
        axes.plot(means, places, linestyle="", marker=style.MARKERS[index], markersize=5, color=colour, label=label)
    style.rows(axes, list(result.models))
    axes.set_xscale("symlog", linthresh=1, linscale=0.5)
    axes.xaxis.set_major_formatter(lambda value, _: style.tick(value))
    axes.set(xlabel="Expected faults remaining (logarithmic above 1)", xlim=(0, max(1.5 * axes.dataLim.xmax, 1)))
    style.legend(axes, 5)
