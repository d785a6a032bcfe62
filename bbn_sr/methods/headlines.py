"""The checks of a headline against its own data: a model must earn its place, and a point must lie in its interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bbn_sr.core.errors import listing, quote
from bbn_sr.core.results import Quantity, Record
from bbn_sr.methods.growth.data import FailureCounts, FailureData

CLOSE_AIC = 2.0  # models within this of each other have about as much support
CONSTANT = "a constant failure rate"
_LEAST_LEFT = 0.5  # of a defect


@dataclass(frozen=True)
class ConstantRate(Record):
    """The model without growth: failures over time, with its exact 90% interval. Its `aic` counts one parameter."""

    failure_rate: float
    interval: tuple[float, float]
    loglik: float
    aic: float


@dataclass(frozen=True)
class FilteredLog(Record):
    """Of a log's `rows`, so many were `left_out`: those with the words under `leave_out`, by column.

    `with_all_rows` has the main figures if they count, or is None where the log then gives no result. `note` says all
    that in words.
    """

    rows: int
    left_out: int
    leave_out: Mapping[str, tuple[str, ...]]
    with_all_rows: Mapping[str, float | str | None] | None
    note: str


def filtered_log(
    leave_out: Mapping[str, tuple[str, ...]],
    left_out: int,
    rows: int,
    figures: Mapping[str, float | str | None] | None,
    words: str,
) -> FilteredLog:
    """`words` follow "With all the rows,"."""
    which = "; ".join(f"{column} is {listing(map(quote, values))}" for column, values in leave_out.items())
    note = f"Rows left out: {left_out:,} of {rows:,} ({which})."
    if left_out:
        note += f" With all the rows, {words}"
    return FilteredLog(rows, left_out, leave_out, figures, note)


def constant_rate(data: FailureData) -> ConstantRate:
    """What every growth model has to beat."""
    n = data.failures
    if isinstance(data, FailureCounts):
        counts = np.array(data.counts, float)
        loglik = float((special.xlogy(counts, n * np.diff(data.edges)) - special.gammaln(counts + 1)).sum()) - n
    else:
        loglik = float(special.xlogy(n, n / data.end)) - n
    low, high = float(special.gammaincinv(n, 0.05)) if n else 0.0, float(special.gammaincinv(n + 1, 0.95))
    return ConstantRate(n / data.end, (low / data.end, high / data.end), loglik, 2 - 2 * loglik)


def beaten_by(aic: float, constant: ConstantRate, limits: Mapping[str, float]) -> tuple[str, float] | None:
    """What describes the data better than a model with this AIC, and by how much; None if the model may stand.

    `limits` holds the AIC of each curve that a model without an estimate tends to. They must win clearly.
    """
    rivals = {name: other for name, other in limits.items() if other < aic - CLOSE_AIC}
    rivals |= {CONSTANT: constant.aic} if constant.aic < aic else {}
    winner = min(rivals, key=rivals.__getitem__, default=None)
    return None if winner is None else (winner, aic - rivals[winner])


def leaves_too_little(remaining: float) -> bool:
    """Whether a curve's rate rests on a small fraction of a defect.

    Defects come whole: if one is left, its rate is far above such a curve's, and testing cannot show that none is.
    """
    return remaining < _LEAST_LEFT


def clean_stretch(data: FailureData) -> tuple[float, float] | None:
    """The test time since the last failure, if any, and the 95% bound that it alone puts on the failure rate."""
    last = max(
        (time for time, seen in zip(data.times, np.diff(data.cumulative, prepend=0), strict=True) if seen), default=0
    )
    return (data.end - last, -math.log(0.05) / (data.end - last)) if data.end > last else None


def holding(point: float, quantity: Quantity) -> Quantity:
    """The quantity with its 90% interval stretched to a point estimate that lies outside.

    That happens where nothing was seen: the estimate is 0, and a Jeffreys interval then starts at 0 too (Brown, Cai
    and DasGupta 2001).
    """
    return replace(quantity, p05=min(quantity.p05, point), p95=max(quantity.p95, point))
