"""How confidence in a goal grows with tests."""

from typing import TYPE_CHECKING

import numpy as np

from bbn_sr.methods.demands.testing import DemandTesting, confidence_in
from bbn_sr.report import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def confidence_curve(result: DemandTesting, figure: "Figure") -> None:
    assert result.goal is not None and result.tests_needed is not None
    axes = figure.subplots()
    failures = result.failures or 0
    successes = (result.demands or 0) - failures
    tests = np.linspace(0, 1.4 * max(result.tests_needed, result.bayesian.tests_needed or 0), 200)
    starts = {"Classical": (1.0, 0.0), "With the prior": (result.prior.a, result.prior.b)}
    for index, (name, (a, b)) in enumerate(starts.items()):
        curve = [confidence_in(result.goal, a + failures, b + successes + more) for more in tests]
        axes.plot(tests, curve, label=name, **style.series(2 * index))
    axes.plot(float(result.tests_needed), result.confidence, "o", color=style.MAIN)
    style.goal_line(axes, result.confidence, f"{100 * result.confidence:.6g}%", vertical=False)
    axes.set(xlabel="Further failure-free tests", ylabel="Confidence in the goal", xlim=(0, tests[-1]), ylim=(0, 1.02))
    axes.xaxis.set_major_formatter(lambda value, _: style.tick(value))
    style.percent_axis(axes)
    style.legend(axes)
