"""Whether the data show growth at all, and whether a fitted curve describes them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bbn_sr.core.results import Record
from bbn_sr.methods.growth.data import FailureCounts, FailureData
from bbn_sr.numerics.arrays import Array

MISFIT = 0.01  # the p-value below which a fit is called poor
_LATE = 0.8  # the share of the testing after which a failure is late


@dataclass(frozen=True)
class Trend(Record):
    """The Laplace test. `verdict` is "growth", "decay" or "none" at the two-sided 5% level, or "untested"."""

    laplace: float | None
    p_value: float | None
    verdict: str


def laplace_trend(data: FailureData) -> Trend:
    """How far, in standard deviations, the failures' mean time is from the middle of testing. Negative is growth."""
    if isinstance(data, FailureCounts):
        # With equal intervals this is the usual form, whose variance is (K^2 - 1) / 12 intervals squared.
        offsets = (data.edges[1:] + data.edges[:-1] - 1) / 2
        total, variance = offsets @ data.counts, data.failures * (np.diff(data.edges) @ offsets**2)
    else:
        # A failure that ended the test says nothing of the trend.
        times = np.array(data.times[:-1] if data.times[-1:] == (data.end,) else data.times)
        total, variance = (times / data.end - 0.5).sum(), len(times) / 12
    if variance <= 0:
        return Trend(None, None, "untested")
    statistic = float(total / math.sqrt(variance))
    p_value = math.erfc(abs(statistic) / math.sqrt(2))
    return Trend(statistic, p_value, "none" if p_value >= 0.05 else "growth" if statistic < 0 else "decay")


def fit_p_value(data: FailureData, expected: Array, parameters: int) -> float | None:
    """How well `expected`, the failures expected by each of the data's times and by their end, describes the data.

    Pearson's test for counts, and Kolmogorov's for failure times. None where there are too few failures to tell.
    """
    if not isinstance(data, FailureCounts):
        n, shares = data.failures, expected[:-1] / expected[-1]
        gap = np.abs(shares - (np.arange(n) + 0.5) / n).max() + 0.5 / n
        return float(special.kolmogorov(math.sqrt(n) * gap))
    # Intervals are pooled until each cell expects five failures; the last cell takes what is left over.
    cuts, last = [], 0.0
    for index, value in enumerate(expected[:-1].tolist()):
        if value - last >= 5 and expected[-1] - value >= 5:
            cuts.append(index)
            last = value
    if (freedom := len(cuts) + 1 - parameters) < 1:
        return None
    seen, wanted = (np.diff(values[[*cuts, -1]], prepend=0) for values in (data.cumulative, expected))
    return float(special.chdtrc(freedom, ((seen - wanted) ** 2 / wanted).sum()))


def has_late_excess(data: FailureData, expected_by: Callable[[Array], Array]) -> bool:
    """Whether the last fifth of the testing had too many failures for a curve.

    A few of them hardly move the tests of the whole fit, yet they refute its present rate.
    """
    times, start = np.array(data.times), _LATE * data.end
    if isinstance(data, FailureCounts):
        start = times[times <= start].max(initial=0)
        seen = int(np.array(data.counts)[times > start].sum())
    else:
        seen = int((times > start).sum()) - (data.times[-1] == data.end)  # one that ended the test had to be there
    before, whole = expected_by(np.array([start, data.end]))
    return seen > 0 and bool(special.gammainc(seen, max(whole - before, 0)) < MISFIT)
