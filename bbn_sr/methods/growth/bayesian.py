"""Bayesian growth with test effort as a covariate (Park and Jang 2013), and how much it owes to its prior."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.core.results import HIDDEN, OPTIONAL, Quantity, Record, Result
from bbn_sr.methods.growth.data import FailureCounts
from bbn_sr.methods.growth.diagnostics import MISFIT, Trend, fit_p_value, laplace_trend
from bbn_sr.methods.growth.hazards import COEFFICIENT_SD, FORMULAS, HazardModel
from bbn_sr.methods.growth.posterior import Density, Posterior
from bbn_sr.methods.growth.priors import InitialFaults, Prior
from bbn_sr.methods.headlines import CLOSE_AIC, ConstantRate, FilteredLog, constant_rate
from bbn_sr.numerics.arrays import Array

MOST_FURTHER_INTERVALS = 1000
CLOSE_DIC = 3.0  # models within this of the best have about as much support
_SCALES = {"half": 0.5, "double": 2.0, "tenfold": 10.0}
_CONFLICT = 20.0  # a Bayes factor that counts as strong evidence
_NO_GROWTH = (
    "No growth is shown: a constant failure rate describes the data better. The faults remaining follow from the "
    "prior, and not from the failures."
)


@dataclass(frozen=True)
class StatedPrior(Record):
    """A prior on the initial faults. `scale` is the sd of the normal whose positive half a `half_normal` is."""

    family: str
    scale: float | None = field(metadata=OPTIONAL)
    initial: Quantity

    @classmethod
    def of(cls, prior: Prior) -> "StatedPrior":
        half = prior.mean is None
        return cls("half_normal" if half else "gamma", prior.sd if half else None, prior.distribution.summary())


@dataclass(frozen=True)
class OtherPrior(Record):
    """Each model's remaining faults under another prior."""

    prior: StatedPrior
    remaining: Mapping[str, Quantity]


@dataclass(frozen=True)
class FurtherTests(Record):
    """So many more intervals of the mean length, which share `tests` units of effort evenly."""

    intervals: int
    tests: float | None


@dataclass(frozen=True)
class Prediction(Record):
    """The number of failures in the further tests, the chance of none, and the expected faults remaining after."""

    failures: Quantity
    p_no_failure: float
    remaining: Quantity


@dataclass(frozen=True)
class ReliabilityAt(Record):
    """The reliability that the software had at the end of an interval, in the light of all the data."""

    time: float
    reliability: Quantity


@dataclass(frozen=True)
class Curve:
    """The failures expected by each of the data's times, and a 90% band at the indices `shown`."""

    mean: Array
    shown: Array
    band: Array


@dataclass(frozen=True, kw_only=True)
class BayesianFit(Record):
    """The posterior of one growth model.

    `remaining` is the paper's r(K), the expected number of faults left; `remaining_count` is the number itself, which
    is Poisson around that. `initial` is r(0).

    `reliability` is the probability of no failure in one more interval with one unit of effort. `mse` compares the
    failures in each interval with their posterior mean. `reliability_by_interval` has at most 200 intervals, evenly
    chosen. `densities` has those of `initial`, `g`, `s`, `remaining` and `reliability` that are uncertain.

    Not in the JSON: `fitted_curve` is what the chart draws.
    """

    remaining: Quantity
    remaining_count: Quantity
    reliability: Quantity
    dic: float
    effective_parameters: float
    mse: float
    initial: Quantity
    g: Quantity
    s: Quantity | None = field(metadata=OPTIONAL)
    prediction: Prediction
    reliability_by_interval: tuple[ReliabilityAt, ...]
    densities: Mapping[str, Density]
    fitted_curve: Curve = field(metadata=HIDDEN, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class BayesianGrowth(Result):
    """The result of `growth` by the Bayesian method.

    `models` is in order of DIC, lowest first. `sensitivity` repeats `remaining` with the prior scaled to `half`,
    `double` and `tenfold`, and with the `default`.

    `best` is the first of `models`, or None where `constant_rate` clearly beats it.

    Not in the JSON: `data_used` holds the failures that were fitted.
    """

    view = "methods.growth.bayesian_view"

    failures: int
    end_time: float
    covariate: str | None
    trend: Trend
    prior: StatedPrior
    prior_source: str
    further_tests: FurtherTests
    best: str | None
    constant_rate: ConstantRate
    models: Mapping[str, BayesianFit]
    sensitivity: Mapping[str, OtherPrior]
    log: FilteredLog | None = field(default=None, metadata=OPTIONAL)
    data_used: FailureCounts = field(metadata=HIDDEN, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"model": name, "dic": fit.dic, "initial": fit.initial.mean, "remaining": fit.remaining.mean}
            | {"remaining_p05": fit.remaining.p05, "remaining_p95": fit.remaining.p95}
            | {"reliability": fit.reliability.mean}
            for name, fit in self.models.items()
        ]


def plan_tests(data: FailureCounts, intervals: int | None = None, tests: float | None = None) -> FurtherTests:
    """Whichever is not given follows from the mean effort per interval so far. By default, one more interval."""
    if data.effort is None:
        return FurtherTests(intervals or 1, None)
    pace = math.fsum(data.effort) / len(data.effort)
    if tests is None:
        return FurtherTests(intervals or 1, pace * (intervals or 1))
    return FurtherTests(intervals or (max(round(tests / pace), 1) if pace else 1), tests)


def fit_bayesian(
    data: FailureCounts,
    prior: Prior | None = None,
    *,
    prior_source: str = "default",
    further: FurtherTests | None = None,
    names: Sequence[str] = tuple(FORMULAS),
) -> BayesianGrowth:
    """Fit the four models, or `no_covariate` alone where the data have no effort."""
    default = Prior.default(data.failures)
    prior, further = prior or default, further or plan_tests(data)
    others = {label: prior.scaled(factor) for label, factor in _SCALES.items()}
    others |= {} if prior == default else {"default": default}
    initials = [InitialFaults(each, data.failures) for each in (prior, *others.values())]
    fits: dict[str, BayesianFit] = {}
    remaining: dict[str, dict[str, Quantity]] = {label: {} for label in others}
    log_factors: dict[str, dict[str, float]] = {}
    for name in names if data.effort else ["no_covariate"]:
        model = HazardModel(name, data)
        g, s, log_masses = model.posterior(initials)
        chosen, *rest = (Posterior(model, g, s, log_masses[:, i], initial) for i, initial in enumerate(initials))
        fits[name], log_factors[name] = _summary(chosen, data, further), {}
        for label, other in zip(others, rest, strict=True):
            remaining[label][name] = other.faults(other.left)
            log_factors[name][label] = other.log_evidence - chosen.log_evidence
    fits = dict(sorted(fits.items(), key=lambda item: score(item[1])))
    best = next(iter(fits))
    sensitivity = {
        label: OtherPrior(StatedPrior.of(other), {name: remaining[label][name] for name in fits})
        for label, other in others.items()
    }
    trend, constant = laplace_trend(data), constant_rate(data)
    # With one parameter and no prior to speak of, DIC is AIC. A prior is evidence too, so a narrow loss is only noted.
    behind = score(fits[best]) - constant.aic
    return BayesianGrowth(
        failures=data.failures,
        end_time=data.end,
        covariate=data.covariate,
        trend=trend,
        prior=StatedPrior.of(prior),
        prior_source=prior_source,
        further_tests=further,
        best=None if behind > CLOSE_AIC else best,
        constant_rate=constant,
        models=fits,
        sensitivity=sensitivity,
        data_used=data,
        warnings=(
            *([_NO_GROWTH] if behind > 0 else []),
            *_prior_warnings(data, prior, best, fits[best], sensitivity, log_factors[best]),
            *_model_warnings(data, fits, best, trend),
            *_effort_warnings(data, further),
        ),
    )


def score(fit: BayesianFit) -> float:
    """DIC, but without the credit that a negative effective number of parameters would give."""
    return fit.dic - min(fit.effective_parameters, 0)


def _summary(posterior: Posterior, data: FailureCounts, further: FurtherTests) -> BayesianFit:
    dic, effective = posterior.dic()
    found, left = posterior.further(further.intervals, further.tests or 0.0)
    curve = Curve(posterior.mean_curve(), *posterior.band())
    reliability = posterior.chance_of_none(posterior.further(1, 1.0)[0])
    history = zip(curve.shown, [*posterior.reliabilities()[:-1], reliability], strict=True)
    return BayesianFit(
        remaining=posterior.faults(posterior.left),
        remaining_count=posterior.count(posterior.left),
        reliability=reliability,
        dic=dic,
        effective_parameters=effective,
        mse=float(np.mean((np.diff(curve.mean, prepend=0) - data.counts) ** 2)),
        initial=posterior.faults(1.0),
        g=posterior.coefficient(posterior.g),
        s=None if posterior.model.name == "no_covariate" else posterior.coefficient(posterior.s),
        prediction=Prediction(posterior.count(found), posterior.chance_of_none(found).mean, posterior.faults(left)),
        reliability_by_interval=tuple(ReliabilityAt(data.times[index], then) for index, then in history),
        densities=posterior.densities(),
        fitted_curve=curve,
    )


def _prior_warnings(
    data: FailureCounts,
    prior: Prior,
    best: str,
    fit: BayesianFit,
    sensitivity: Mapping[str, OtherPrior],
    log_factors: Mapping[str, float],
) -> Iterator[str]:
    rival = max(log_factors, key=log_factors.__getitem__)
    if prior.chance_of_at_least(data.failures) < 0.025:
        yield (
            f"The prior and the data conflict: the prior gives under 2.5% to there being as many faults as the "
            f"{data.failures:,} already found. The faults remaining are understated; use a wider prior."
        )
    elif log_factors[rival] > math.log(_CONFLICT):
        yield (
            f"The prior and the data conflict: under {best}, the data are over {_CONFLICT:.0f} times as probable with "
            f'the prior "{rival}", which leaves {sensitivity[rival].remaining[best].mean:,.1f} faults.'
        )
    means = [fit.remaining.mean, *(other.remaining[best].mean for other in sensitivity.values())]
    if max(means) > 1.5 * min(means) + 0.1:
        yield (
            f"The prior decides the answer: under {best}, the priors tried leave from {min(means):,.1f} to "
            f"{max(means):,.1f} faults. Report the prior, and the reason for it, with the result."
        )


def _model_warnings(data: FailureCounts, fits: Mapping[str, BayesianFit], best: str, trend: Trend) -> Iterator[str]:
    fit = fits[best]
    if not data.failures:
        yield "No failure was seen, so the data cannot tell software without faults from tests that find none."
    elif trend.verdict == "decay":
        yield "The Laplace test finds that failures became more frequent. Check whether the effort explains that."
    if unsound := [name for name, other in fits.items() if other.effective_parameters < 0]:
        yield (
            f"DIC is not to be trusted for {listing(unsound, 'and')}: the effective number of parameters is negative, "
            "as happens when the posterior is far from normal."
        )
    close = {name: other.remaining.mean for name, other in fits.items() if score(other) < score(fit) + CLOSE_DIC}
    if max(close.values()) > 2 * min(close.values()) + 1:
        least, most = min(close, key=close.__getitem__), max(close, key=close.__getitem__)
        yield (
            f"Models that fit about equally well disagree on the faults remaining: {close[least]:,.1f} under {least} "
            f"and {close[most]:,.1f} under {most}. Each interval assumes that its own model is right."
        )
    p_value = fit_p_value(data, np.append(fit.fitted_curve.mean, fit.fitted_curve.mean[-1]), 2 if fit.s is None else 3)
    if p_value is not None and p_value < MISFIT:
        yield (
            f"{best} describes the data poorly (goodness of fit p < {MISFIT}): the failures scatter more than it "
            "allows, so the intervals are too narrow."
        )


def _effort_warnings(data: FailureCounts, further: FurtherTests) -> Iterator[str]:
    if data.effort is None or further.tests is None:
        return
    least, most = min(data.effort), max(data.effort)
    if least == most:
        yield f"{data.covariate} is the same in every interval, so ray and model2 cannot learn its effect."
    elif (most - least) * COEFFICIENT_SD < 3:
        yield f"{data.covariate} varies so little that the prior on s holds its effect down. Use a smaller unit."
    if least > 1 + (most - least) / 2 or most < 0.5:
        yield (
            f"Reliability is for an interval in which {data.covariate} is 1, far from the {least:g} to {most:g} in the "
            "data. Rely on the prediction for further tests instead."
        )
    if not least * (1 - 1e-9) <= (each := further.tests / further.intervals) <= most * (1 + 1e-9):
        yield (
            f"The prediction extrapolates: {data.covariate} is {each:g} in each further interval, and from {least:g} "
            f"to {most:g} in the data."
        )
