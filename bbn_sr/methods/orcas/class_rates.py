"""The rate of each class of defect: defects over effort, or a stable growth model's (Chen et al. 2022, 3.1)."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from bbn_sr.core.results import OPTIONAL, Record
from bbn_sr.methods.growth.classical import Fit, fit_model, misfits, models_for
from bbn_sr.methods.growth.data import FailureCounts, FailureData, FailureTimes
from bbn_sr.methods.headlines import beaten_by, constant_rate, leaves_too_little
from bbn_sr.numerics.arrays import Array

# Musa-Okumoto predicts no total, so its stability cannot be judged.
GROWTH_MODELS = ("goel_okumoto", "delayed_s", "weibull", "inflection_s", "jelinski_moranda")
STABILITY = 0.10
_EARLIER = (0.80, 0.85, 0.90, 0.95)  # shares of the effort at which the model is fitted again
_FEWEST_DEFECTS = 10


@dataclass(frozen=True)
class Defect:
    """`count` defects of one class. `time` is the effort that had been spent when they were found."""

    kind: str
    count: int = 1
    time: float | None = None
    description: str = ""


@dataclass(frozen=True, kw_only=True)
class GrowthRate(Record):
    """A growth model's account of one class. Where it is not `used`, `reason` says why.

    `variation` is how far the predicted `total` of defects moved in the last fifth of the effort, as a share of it.
    `interval` is the rate's 90% interval.
    """

    model: str
    used: bool = False
    reason: str = ""
    total: float | None = None
    variation: float | None = None
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class ClassRate(Record):
    """`rate` is per unit of effort."""

    defects: int
    rate: float
    growth: GrowthRate | None = field(default=None, metadata=OPTIONAL)

    def sample(self, rng: np.random.Generator, size: int, effort: float, prior_shape: float) -> Array:
        """Draws of the rate. All hold what a class without defects has, so finding defects never lowers them."""
        if not (self.growth and self.growth.used and self.growth.interval):
            return rng.gamma(self.defects + prior_shape, 1 / effort, size)
        # The cube root of a rate is nearly normal (Wilson and Hilferty). Each side keeps its end of the 90% interval.
        low, middle, high = np.cbrt([self.growth.interval[0], self.rate, self.growth.interval[1]])
        z = rng.standard_normal(size) / special.ndtri(0.95)
        by_curve = np.maximum(middle + z * np.where(z > 0, high - middle, middle - low), 0) ** 3
        return by_curve + rng.gamma(prior_shape, 1 / effort, size)


def class_rate(defects: Sequence[Defect], effort: float, model: str | None) -> ClassRate:
    """From the defects of one class. With a growth `model`, each needs its time."""
    count = sum(defect.count for defect in defects)
    if model is None or not count:
        return ClassRate(count, count / effort)
    rate, growth = _by_growth(_failure_data(defects, effort), model)
    return ClassRate(count, rate if growth.used else count / effort, growth)


def _failure_data(defects: Sequence[Defect], effort: float) -> FailureData:
    if all(defect.count == 1 for defect in defects):
        return FailureTimes(tuple(sorted(defect.time or 0.0 for defect in defects)), effort)
    counts = Counter({effort: 0})
    for defect in defects:
        counts[defect.time or 0.0] += defect.count
    times = sorted(time for time in counts if time > 0)
    counts[times[0]] += counts[0.0]
    return FailureCounts(tuple(times), tuple(counts[time] for time in times))


def _by_growth(data: FailureData, model: str) -> tuple[float, GrowthRate]:
    if data.failures < _FEWEST_DEFECTS:
        return 0.0, GrowthRate(model=model, reason=f"A fit needs at least {_FEWEST_DEFECTS} defects.")
    if model not in models_for(data):
        return 0.0, GrowthRate(model=model, reason="This model needs a row and a time for each defect.")
    fit = fit_model(model, data)
    if not (fit.converged and fit.a and fit.fitted_curve):
        return 0.0, GrowthRate(model=model, reason=fit.reason or "No estimate exists.")
    ends = [share * data.end for share in _EARLIER]
    if isinstance(data, FailureCounts) and ends[0] < data.times[0]:
        totals: list[float | None] = [None]
    else:
        totals = [fit_model(model, data.until(end), intervals=False).a for end in ends]
    variation = max(abs(total / fit.a - 1) if total else math.inf for total in totals)
    reason = _reason_against(fit, data, variation)
    return fit.failure_rate or 0.0, GrowthRate(
        model=model,
        used=not reason,
        reason=reason,
        total=fit.a,
        variation=variation,
        interval=fit.intervals["failure_rate"],
    )


def _reason_against(fit: Fit, data: FailureData, variation: float) -> str:
    """Why a fitted curve's rate cannot be used, or nothing."""
    assert fit.fitted_curve is not None
    low, high = fit.intervals["failure_rate"]
    with np.errstate(all="ignore"):
        rising = fit.fitted_curve.peak().item() > 1
    if math.isinf(variation):
        return "It is not stable: a little earlier in the testing it had no finite estimate."
    if variation > STABILITY:
        return f"It is not stable: its predicted total moved by {variation:.1%}, and {STABILITY:.0%} is allowed."
    if rising:
        return "Its rate is still rising."
    if beaten_by(fit.aic or 0.0, constant_rate(data), {}):
        return "A constant rate describes the defects' times better."
    if leaves_too_little(fit.remaining or 0.0):
        return f"It leaves {fit.remaining:.2g} defects: as good as none, which testing cannot show."
    if not (low > 0 and math.isfinite(high)):
        return "It allows that no defect is left, which testing cannot show."
    if any(misfits(data, fit.fitted_curve)):
        return "It fits the defects' times poorly, as a whole or in the last fifth of the effort."
    return ""
