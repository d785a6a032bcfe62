"""Failure modes, split by defect class."""

from typing import TYPE_CHECKING

import numpy as np

from bbn_sr.methods.orcas.failure_modes import CLASSES, MODES, FailureModes
from bbn_sr.report import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def modes(result: FailureModes, figure: "Figure") -> None:
    axes = figure.subplots()
    places = np.arange(len(result.modes) + 1)
    start = np.zeros(len(places))
    for kind, by_mode in result.contributions.items():
        widths = np.array([*by_mode.values(), sum(by_mode.values())])
        colour = style.COLOURS[CLASSES.index(kind)]
        axes.barh(places - 0.1, widths, 0.45, left=start, color=colour, edgecolor="white", label=kind)
        start += widths
    ends = [(quantity.p05, quantity.p95) for quantity in result.uncertainty.values()]
    axes.hlines(places + 0.27, *zip(*ends, strict=True), color=style.INK, linewidth=1.5, label="90% interval")
    style.rows(axes, [*(f"{mode}: {MODES[mode]}" for mode in result.modes), "Total"], width=24)
    axes.set_xlim(left=0)
    axes.set_xlabel(f"Probability of failure per {result.unit}")
    axes.xaxis.set_major_formatter(lambda value, _: style.tick(value))
    style.legend(axes)
