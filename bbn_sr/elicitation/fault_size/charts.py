"""The fault size distribution, and its sensitivity to the hyperpriors."""

from typing import TYPE_CHECKING

import numpy as np

from bbn_sr.elicitation.fault_size.estimate import FaultSize
from bbn_sr.report import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def distributions(result: FaultSize, figure: "Figure") -> None:
    axes = figure.subplots()
    for index, (name, text) in enumerate({"fault_size": "Fault size", "population": "PFD of the population"}.items()):
        logs, below = (values[::5] for values in result.curves[name])
        shown = (below > 0.001) & (below < 0.999)
        axes.plot(np.exp(logs[shown]), below[shown], label=text, **style.series(index))
    means = [system.mean for system in result.systems if system.demands]
    axes.plot(means, [0.025] * len(means), "|", color=style.INK, markersize=9, label="Systems")
    axes.set(xscale="log", xlabel="Probability of failure per demand", ylabel="Cumulative probability", ylim=(0, 1))
    style.percent_axis(axes)
    style.legend(axes)


def sensitivity(result: FaultSize, figure: "Figure") -> None:
    axes = figure.subplots()
    sizes = [result.fault_size, *(variant.fault_size for variant in result.sensitivity)]
    places = range(len(sizes))
    axes.hlines(places, [size.p05 for size in sizes], [size.p95 for size in sizes], color=style.LIGHT, linewidth=4)
    axes.plot([size.p50 for size in sizes], places, "o", color=style.MAIN, label="Median")
    axes.plot([size.mean for size in sizes], places, "D", color=style.VERMILION, label="Mean")
    style.rows(axes, ["as chosen", *(variant.change for variant in result.sensitivity)])
    axes.set(xscale="log", xlabel="Fault size (probability of failure per demand)")
    style.legend(axes)
