"""Growth models fitted by maximum likelihood, and ranked by AIC."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.core.results import HIDDEN, OPTIONAL, Record, Result
from bbn_sr.methods.growth.curves import MODELS, STEEP, Curves, InflectionS, JelinskiMoranda
from bbn_sr.methods.growth.data import FailureCounts, FailureData
from bbn_sr.methods.growth.diagnostics import MISFIT, Trend, fit_p_value, has_late_excess, laplace_trend
from bbn_sr.methods.growth.likelihood import Likelihood
from bbn_sr.methods.headlines import CLOSE_AIC, CONSTANT, ConstantRate, FilteredLog, beaten_by, constant_rate
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.roots import narrow

_NO_GAIN = 1e-8  # per failure: a peak no higher than this above a limit is that limit, but for rounding
_FEW_FAILURES = 20
_NOW = np.ones(1)
_NONE_LEFT = (
    "The best a is the least possible: the failures already seen. This model often ends there while faults remain, so "
    "it is not taken as the best."
)


@dataclass(frozen=True, kw_only=True)
class Fit(Record):
    """One model's estimates. Without a finite estimate, `converged` is false and `reason` says why.

    `loglik` and `aic` are then those of the limit that the model tends to, if it has one. `remaining` is the expected
    number of faults not yet found, `failure_rate` the rate at the end of testing, and `time_to_target` the further test
    time after which the rate stays below the target. `intervals` holds 90% profile-likelihood intervals by name, as
    [low, high]; a high of None means no upper bound.

    Not in the JSON: `fitted_curve` is the curve at the estimates, and `curve_region` has those that make its band.
    """

    converged: bool
    a: float | None = None
    b: float | None = None
    c: float | None = field(default=None, metadata=OPTIONAL)
    psi: float | None = field(default=None, metadata=OPTIONAL)
    loglik: float | None = None
    aic: float | None = None
    remaining: float | None = None
    failure_rate: float | None = None
    time_to_target: float | None = field(default=None, metadata=OPTIONAL)
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    reason: str | None = None
    fitted_curve: Curves | None = field(default=None, metadata=HIDDEN, repr=False, compare=False)
    curve_region: Curves | None = field(default=None, metadata=HIDDEN, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Growth(Result):
    """The result of `growth` by maximum likelihood.

    `models` has the fitted ones first, lowest AIC first. `best` is None where none has an estimate to use.

    It is also None where `constant_rate`, or the limit of a model without an estimate, beats the first of them.
    `no_best` then says so.

    Not in the JSON: `data_used` holds the failures that were fitted.
    """

    view = "methods.growth.view"

    failures: int
    end_time: float
    trend: Trend
    best: str | None
    no_best: str | None = field(default=None, metadata=OPTIONAL)
    constant_rate: ConstantRate
    target_rate: float | None = field(default=None, metadata=OPTIONAL)
    models: Mapping[str, Fit]
    log: FilteredLog | None = field(default=None, metadata=OPTIONAL)
    data_used: FailureData = field(metadata=HIDDEN, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        keys = ["converged", "a", "b", "c", "psi", "loglik", "aic", "remaining", "failure_rate"]
        keys += ["time_to_target", "reason"] if self.target_rate else ["reason"]
        return [{"model": name} | {key: getattr(fit, key) for key in keys} for name, fit in self.models.items()]


def models_for(data: FailureData) -> list[str]:
    """Jelinski-Moranda needs the time of each failure."""
    return [name for name in MODELS if name != "jelinski_moranda" or not isinstance(data, FailureCounts)]


def fit_growth(data: FailureData, target_rate: float | None = None) -> Growth:
    """Fit every model that suits the data."""
    fits = {name: fit_model(name, data, target_rate) for name in models_for(data)}
    order = sorted(fits, key=lambda name: (0, fits[name].aic) if fits[name].converged else (1, 0))
    fits = {name: fits[name] for name in order}
    best = next((name for name, fit in fits.items() if fit.converged and fit.reason != _NONE_LEFT), None)
    trend, constant = laplace_trend(data), constant_rate(data)
    if no_best := _why_not(best, fits, constant):
        best = None
    return Growth(
        failures=data.failures,
        end_time=data.end,
        trend=trend,
        best=best,
        no_best=no_best,
        constant_rate=constant,
        target_rate=target_rate,
        models=fits,
        data_used=data,
        warnings=tuple(_warnings(data, trend, fits, best)) if best else (),
    )


def _why_not(best: str | None, fits: Mapping[str, Fit], constant: ConstantRate) -> str | None:
    """Why the first usable model gives no headline, if something that predicts no end to the failures beats it."""
    if best is None or (aic := fits[best].aic) is None:
        return None
    limits = {MODELS[name].limit: fit.aic for name, fit in fits.items() if not fit.converged and fit.aic is not None}
    if (beaten := beaten_by(aic, constant, limits)) is None:
        return None
    rival, lead = beaten
    finding = "No growth is shown" if rival == CONSTANT else "No end to the failures is in sight"
    return f"{finding}: {best}, the first model with a usable estimate, is {lead:.3g} in AIC behind {rival}."


@np.errstate(all="ignore")
def fit_model(name: str, data: FailureData, target_rate: float | None = None, *, intervals: bool = True) -> Fit:
    """One of `models_for(data)` by maximum likelihood. Leaving out the intervals saves most of the time."""
    model = MODELS[name]
    if reason := _no_peak(name, data):
        return Fit(converged=False, reason=reason)
    likelihood = Likelihood(model, data)
    x, y, top = likelihood.peak
    noise = _NO_GAIN * data.failures

    def scores(value: float) -> dict[str, Any]:
        loglik = value + likelihood.constant
        return {"loglik": loglik, "aic": 2 * len(model.names) - 2 * loglik}

    if (limit := likelihood.along_edge(0)[2]) >= top - noise:
        reason = (
            "No finite estimate exists: the failures do not thin out as this model needs. The likelihood keeps rising "
            f"as a grows without bound, towards {model.limit}."
        )
        return Fit(converged=False, reason=reason, **scores(limit))
    explanation = None
    if model in (InflectionS, JelinskiMoranda) and (edge := likelihood.along_edge(-1))[2] >= top - noise:
        x, y, top = edge
        explanation = (
            "The best psi is 0, at which this is the Goel-Okumoto model." if model is InflectionS else _NONE_LEFT
        )
    elif x[0] > STEEP - 1 or (len(likelihood.y_scan) > 1 and y[0] > likelihood.y_scan[-1] - 0.01):
        reason = "No usable estimate: the failures are so bunched that the best curve is too steep to be computed."
        return Fit(converged=False, reason=reason)
    curve = likelihood.curves(np.array(float(data.failures)), x, y)
    estimates: dict[str, Any] = {key: value.item() for key, value in _figures(curve, data.end, target_rate).items()}
    region = likelihood.region() if intervals else None
    ranges = {
        key: (min(float(values.min()), estimates[key]), max(float(values.max()), estimates[key]))
        for key, values in (_figures(region, data.end, target_rate) if region else {}).items()
    }
    if not 0 < estimates["b"] < math.inf:
        estimates["b"], explanation = None, "In this unit of time, b is too small or too large to be written."
        ranges.pop("b", None)
    return Fit(
        converged=True,
        intervals=ranges,
        reason=explanation,
        fitted_curve=curve,
        curve_region=region,
        **estimates | scores(top),
    )


def _no_peak(name: str, data: FailureData) -> str | None:
    """Why the likelihood can have no single highest point, where the layout of the data shows it."""
    parameters = len(MODELS[name].names)
    if not data.failures:
        return "No estimate exists: no failure was seen, so the data say nothing of how fast faults are found."
    if isinstance(data, FailureCounts):
        if len(data.counts) < parameters:
            return f"No single estimate exists: {parameters} parameters need at least {parameters} intervals."
        occupied = np.flatnonzero(data.counts)
        if occupied[-1] == 0:
            return (
                "No finite estimate exists: every failure is in the first interval, so a larger b always fits better."
            )
        if parameters == 3 and occupied[-1] - occupied[0] <= 1:
            return (
                "No finite estimate exists: every failure is in one interval or two neighbouring ones, so a steeper "
                "curve always fits better."
            )
    elif data.times[-1] == 0 or (parameters == 3 and data.times[0] == data.times[-1]):
        return "No finite estimate exists: the failures are all at one time, so a steeper curve always fits better."
    elif data.times[0] == 0 and name == "delayed_s":
        return "No estimate exists: there is a failure at time 0, when this model's failure rate is 0."
    elif data.times[0] == 0 and name in ("weibull", "musa_okumoto"):
        return "No finite estimate exists: a failure at time 0 lets this model's likelihood grow without bound."
    elif data.times == (data.end,) and name == "jelinski_moranda":
        return "No single estimate exists: with one failure at the end of testing, every a fits equally well."
    return None


def _figures(curves: Curves, end: float, target_rate: float | None) -> dict[str, Array]:
    figures = curves.parameters(end) | {"failure_rate": curves.rate(_NOW) / end}
    if (remaining := curves.remaining()) is not None:
        figures["remaining"] = remaining
    if target_rate is not None:
        figures["time_to_target"] = _time_to(curves, target_rate * end) * end
    return figures


def _time_to(curves: Curves, target: float) -> Array:
    """The further time until the rate is below the target for good. A low rate that is still rising does not count."""
    start = np.clip(curves.peak(), 1.0, 1e100)

    def is_above(log_time: Array) -> Array:
        return (curves.rate(np.exp(log_time[:, 0])) > target)[:, None]

    _, high = narrow(is_above, np.log(start), np.full(start.shape, STEEP), steps=60)
    time = np.where(curves.unbounded | (high == STEEP), np.inf, np.expm1(high))
    return np.where(curves.rate(start) > target, time, 0.0)


@np.errstate(all="ignore")
def expected_failures(curves: Curves, times: Array, end: float) -> Array:
    """The mean value function of each curve (rows) at each time (columns). `end` is the data's."""
    return curves.mean(np.asarray(times) / end)


def misfits(data: FailureData, curve: Curves) -> tuple[bool, bool]:
    """Whether the data reject the curve as a whole, and at their end."""

    def expected_by(times: Array) -> Array:
        return expected_failures(curve, times, data.end)[0]

    p_value = fit_p_value(data, expected_by(np.array([*data.times, data.end])), len(curve.names))
    return p_value is not None and p_value < MISFIT, has_late_excess(data, expected_by)


def _warnings(data: FailureData, trend: Trend, fits: Mapping[str, Fit], best: str) -> Iterator[str]:
    fit = fits[best]
    assert fit.fitted_curve is not None
    if trend.verdict in ("none", "decay"):
        finding = "no significant growth" if trend.verdict == "none" else "that failures became more frequent"
        yield (
            f"The Laplace test finds {finding} over the whole test. Unless the failures rose and then clearly fell, "
            "do not rely on a growth model."
        )
    if data.failures < _FEW_FAILURES:
        yield (
            f"With fewer than {_FEW_FAILURES} failures, the estimates are unstable and their intervals are rough. "
            "--bayes suits such data better."
        )
    yield from _doubts_of_count(fits, best)
    with np.errstate(all="ignore"):
        rising = fit.fitted_curve.peak().item() > 1
    if rising:
        yield f"Under {best} the failure rate is still rising, so the present rate is no bound on the future one."
    poor, late = misfits(data, fit.fitted_curve)
    if late:
        yield (
            f"The last fifth of the testing had too many failures for {best} (p < {MISFIT}), so its present rate and "
            "the faults remaining are too low. Do not rely on them."
        )
    if poor:
        yield (
            f"Even {best} describes the data poorly (goodness of fit p < {MISFIT}): the failures scatter more than it "
            "allows, so the intervals are too narrow. Uneven test effort is a common cause."
        )


def _doubts_of_count(fits: Mapping[str, Fit], best: str) -> Iterator[str]:
    """Where the other models, or the best one's own interval, leave the faults remaining open."""
    fit = fits[best]
    assert fit.aic is not None
    close = _about_as_good(fits, fit.aic)
    if endless := [name for name, other in close.items() if not other.converged or other.remaining is None]:
        yield (
            f"The data fit as well or better with no end to the faults ({listing(endless, 'and')}), so they do not "
            "establish how many remain."
        )
    elif math.isinf(fit.intervals["remaining"][1]):
        yield f"Under {best}, the data put no upper bound on the faults remaining."
    counts = {name: other.remaining for name, other in close.items() if other.remaining is not None}
    if counts and max(counts.values()) > 2 * min(counts.values()) + 1:
        least, most = min(counts, key=counts.__getitem__), max(counts, key=counts.__getitem__)
        yield (
            f"Models that fit about equally well disagree on the faults remaining: {counts[least]:,.1f} under {least} "
            f"and {counts[most]:,.1f} under {most}. Each interval assumes that its own model is right."
        )
    rival = next((name for name, other in fits.items() if name != best and other.remaining is not None), None)
    if best == "jelinski_moranda" and rival:
        yield (
            f"AIC favours {best} once most faults are found, because it alone takes their total as fixed. That says "
            f"nothing for its curve: {rival} leaves {fits[rival].remaining:,.1f} faults."
        )


def _about_as_good(fits: Mapping[str, Fit], best_aic: float) -> dict[str, Fit]:
    close = {name: fit for name, fit in fits.items() if fit.aic is not None and fit.aic < best_aic + CLOSE_AIC}
    return {name: fit for name, fit in close.items() if fit.reason != _NONE_LEFT}
