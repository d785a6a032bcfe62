"""A result as a PRA basic event: the distribution that stands in for it, and what that loses."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.core.results import OPTIONAL, Quantity, Record, Result
from bbn_sr.numerics.distributions import Beta, Distribution, Gamma, Lognormal, Normal
from bbn_sr.numerics.roots import bisect
from bbn_sr.project.assumptions import Assumed
from bbn_sr.project.cautions import ClaimLimit
from bbn_sr.project.outcome import PlannedOutcome
from bbn_sr.project.project import Tests

_Z95 = 1.6448536269514722
_MOST_CLIPPED = 0.01
_FAR_OUT = 2.0  # the factor by which a fit's 95th percentile may miss
_MOST_SD = 3.0  # as a multiple of the true one


@dataclass(frozen=True)
class Fit(Record):
    """A distribution with the result's mean. `reason` says why it cannot stand in for the result, if it cannot."""

    parameters: Mapping[str, float]
    quantity: Quantity
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class BasicEvent(Result):
    """A basic event for a fault tree. The event has a `pfd`, or a `failure_rate` per hour with a `mission_time` in
    hours.

    `fits` holds each distribution that could be fitted. `family` names the one that the Open-PSA file has, and `loses`
    says how it differs from the result. `p_zero` is the probability that the value is exactly 0. `method`, `assumed`,
    `claim_limit` and `cautions` are those of the result.
    """

    view = "assessment.export.view"

    event: str
    project: str
    model: str
    method: str
    pfd: Quantity | None = field(default=None, metadata=OPTIONAL)
    failure_rate: Quantity | None = field(default=None, metadata=OPTIONAL)
    mission_time: float | None = field(default=None, metadata=OPTIONAL)
    p_zero: float
    tests: Tests | None = field(default=None, metadata=OPTIONAL)
    family: str
    fits: Mapping[str, Fit]
    loses: tuple[str, ...]
    assumed: Assumed = field(default_factory=dict)
    claim_limit: ClaimLimit | None = field(default=None, metadata=OPTIONAL)
    uncalibrated: PlannedOutcome | None = field(default=None, metadata=OPTIONAL)
    cautions: tuple[str, ...] = ()
    output: str | None = None

    @property
    def value(self) -> Quantity:
        value = self.pfd or self.failure_rate
        assert value is not None
        return value

    @property
    def what(self) -> str:
        return "PFD" if self.pfd else "failure rate per hour"

    def _rows(self) -> list[dict[str, Any]]:
        quantities = {"result": self.value} | {name: fit.quantity for name, fit in self.fits.items()}
        return [{"distribution": name} | quantity.to_dict() for name, quantity in quantities.items()]


def make_event(
    value: Quantity,
    p_zero: float,
    *,
    event: str,
    project: str,
    model: str,
    mission_time: float | None = None,
    tests: Tests | None = None,
    method: str = MONTE_CARLO,
) -> BasicEvent:
    """`value` is a PFD or, with a `mission_time`, a failure rate. Analysts expect a lognormal, so it comes first."""
    if not value.mean > 0:
        fault, remedy = "too small to estimate from these draws", "Use more draws, or give"
        if method == EXACT:
            fault, remedy = "0, or too small to compute", "Give"
        raise InputError(
            f"The mean is {fault}, and an event of probability 0 would drop out of the fault tree. "
            f"{remedy} the event a screening value."
        )
    is_pfd = mission_time is None
    second = {"beta": _beta(value)} if is_pfd else {"gamma": _gamma(value)}
    fits = {name: fit for name, fit in ({"lognormal": _lognormal(value, is_pfd)} | second).items() if fit}
    family = next((name for name, fit in fits.items() if not fit.reason), "constant")
    return BasicEvent(
        event=event,
        project=project,
        model=model,
        method=method,
        pfd=value if is_pfd else None,
        failure_rate=None if is_pfd else value,
        mission_time=mission_time,
        p_zero=p_zero,
        tests=tests,
        family=family,
        fits=fits,
        loses=tuple(_losses(value, p_zero, family, fits)),
    )


def _lognormal(value: Quantity, is_pfd: bool) -> Fit | None:
    """With the mean and the error factor, which is the 95th percentile over the median."""
    if not value.p50 > 0 or not 1 + 1e-6 < (factor := value.p95 / value.p50) < 1e15:
        return None
    sigma = math.log(factor) / _Z95
    mu = math.log(value.mean) - sigma**2 / 2
    quantity = Lognormal(mu, sigma).summary()
    sd, clipped = quantity.sd, 0.0
    if is_pfd:  # PRA programs clip each draw at 1
        above = [float(Normal(0, 1).cdf(mu / sigma + order * sigma)) for order in range(3)]
        clipped = above[1] - above[0] / value.mean
        square = (quantity.sd**2 + value.mean**2) * (1 - above[2]) + above[0]
        sd = math.sqrt(max(square - (value.mean * (1 - clipped)) ** 2, 0.0))
    if is_pfd and mu + 3 * sigma > -1e-6:
        fault = "it reaches so far above 1 that SCRAM refuses it"
    elif clipped > _MOST_CLIPPED:
        fault = f"clipping it at 1 would lose {clipped:.1%} of the mean"
    elif quantity.p95 * _FAR_OUT < value.p95:
        fault = f"its 95th percentile is {value.p95 / quantity.p95:.3g} times too low"
    elif sd > _MOST_SD * value.sd:
        fault = "its tail is so much heavier than the result's that a sampled mean would be unreliable"
    else:
        fault = ""
    return Fit({"mean": value.mean, "error_factor": factor, "mu": mu, "sigma": sigma}, quantity, fault)


def _beta(value: Quantity) -> Fit | None:
    if not (1e-6 * value.mean) ** 2 < value.sd**2 < value.mean * (1 - value.mean):
        return None
    odds = (1 - value.mean) / value.mean
    a = _shape(value, lambda a: Beta(a, a * odds), Beta.from_moments(value.mean, value.sd**2).a)
    return Fit({"a": a, "b": a * odds}, _without_underflow(Beta(a, a * odds).summary()))


def _gamma(value: Quantity) -> Fit | None:
    if not 1e-6 * value.mean < value.sd < math.inf:
        return None
    shape = _shape(value, lambda shape: Gamma(shape, shape / value.mean), (value.mean / value.sd) ** 2)
    rate = shape / value.mean
    return Fit({"shape": shape, "rate": rate}, _without_underflow(Gamma(shape, rate).summary()))


def _shape(value: Quantity, with_shape: Callable[[float], Distribution], by_moments: float) -> float:
    """The shape that gives the result's 95th percentile: of two, the nearer to the shape that gives its variance.

    Matching the variance instead would put the 95th percentile of the typical software's PFD 50 times too low.
    """
    if not value.p95 > 0:
        return by_moments

    def too_low(log_shape: float) -> bool:
        return bool(with_shape(math.exp(log_shape)).cdf(value.p95) > 0.95)

    start = math.log(by_moments)
    logs = [start + step / 20 for step in range(-160, 161)]
    crossings = [pair for pair in pairwise(logs) if too_low(pair[0]) != too_low(pair[1])]
    if not crossings:  # no shape reaches it: take the one that comes nearest
        return math.exp(min(logs, key=lambda log: abs(float(with_shape(math.exp(log)).cdf(value.p95)) - 0.95)))
    low, high = min(crossings, key=lambda pair: abs(pair[0] - start))
    at_high = too_low(high)
    return math.exp(bisect(lambda log: too_low(log) == at_high, low, high, 5e-14))


def _without_underflow(quantity: Quantity) -> Quantity:
    """SciPy gives the least positive number for a percentile that is smaller still."""
    return Quantity(**{name: 0.0 if value < 1e-300 else value for name, value in vars(quantity).items()})


def _losses(value: Quantity, p_zero: float, family: str, fits: Mapping[str, Fit]) -> list[str]:
    if family == "constant":
        return ["No distribution fits, so the event holds the mean alone, without uncertainty."]
    fitted = fits[family].quantity
    words = {"sd": "standard deviation", "p50": "median", "p95": "95th percentile"}
    pairs = {word: (getattr(value, name), getattr(fitted, name)) for name, word in words.items()}
    moved = {word: pair for word, pair in pairs.items() if not math.isclose(*pair, rel_tol=0.005)}
    kept = ["mean", *(["error factor"] if family == "lognormal" else []), *(w for w in pairs if w not in moved)]
    sentences = [f"The {family} keeps {listing((f'the {word}' for word in kept), 'and')}."]
    if moved:
        changes = (f"the {word} from {before:.2e} to {after:.2e}" for word, (before, after) in moved.items())
        sentences.append(f"It moves {listing(changes, 'and')}.")
    if fitted.p50 * 10 < value.p50:
        sentences.append("It is too low in its lower half: quote the median from the result, not from the fit.")
    if fitted.p95 * _FAR_OUT < value.p95:
        sentences.append("It understates the 95th percentile: quote percentiles from the result, not from the fit.")
    if p_zero >= 0.0005:
        share = f"{p_zero:.1%}" if p_zero < 0.9995 else "over 99.9%"
        sentences.append(f"It has no place for the chance ({share}) that the value is exactly 0.")
    if family != "lognormal":
        none = "the median is 0, or too near 0" if value.p95 > 2 * value.p50 or not value.p50 else "it has no spread"
        reason = fits["lognormal"].reason if "lognormal" in fits else f"there is no error factor: {none}"
        sentences.append(f"A lognormal is not used, because {reason}.")
    return sentences
