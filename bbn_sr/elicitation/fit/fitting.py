"""From the answers to a question to one distribution: pool, fit each family, rank, choose (Lee et al. 2018, II)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from bbn_sr.core.errors import InputError, listing, quote, suggest
from bbn_sr.core.results import HIDDEN, Record
from bbn_sr.core.values import fold
from bbn_sr.elicitation.answers.curves import EXPERT_SHAPES
from bbn_sr.elicitation.answers.panel import Answer, Topic
from bbn_sr.elicitation.fit.families import ESTIMATORS, PoolPoints
from bbn_sr.elicitation.fit.pooling import POINTS, Pools, pool
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import FAMILIES, SUPPORTS, Beta, Constant, Distribution, Gamma, Normal

CONJUGATE = {"probability": "beta", "positive": "gamma", "real": "normal"}
MOST_OUTSIDE = 0.01
MOST_OFF = 0.1
_PARAMETERS = 2  # of every family, so AIC and BIC rank them alike
_TOO_CLOSE = 1e-5  # sd over mean, under which rounding would decide the ranking
_BATCH_POINTS = 40_000  # keeps the arrays in the processor's cache


@dataclass(frozen=True)
class Method:
    """How a panel's answers are pooled and fitted.

    `family` is "best", "conjugate" or a family's name. `weights` need not sum to 1; None makes them equal.
    """

    family: str = "best"
    expert_shape: str = "normal"
    weights: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        for name, options in (("family", ("best", "conjugate", *sorted(ESTIMATORS))), ("expert_shape", EXPERT_SHAPES)):
            given = getattr(self, name)
            if fold(given) not in options:
                message = f"{quote(given)} is not a choice. Use {listing(options)}.{suggest(given, options)}"
                raise InputError(message, name.replace("_", "-"), name)
            object.__setattr__(self, name, fold(given))


class Candidate(NamedTuple):
    """One family's maximum-likelihood fit, before any truncation.

    `outside` is its mass beyond the support, and `set_aside` says why it is not admissible.
    """

    family: str
    parameters: tuple[float, float]
    loglik: float
    aic: float
    bic: float
    mean: float
    outside: float
    set_aside: str | None

    @property
    def distribution(self) -> Distribution:
        kind: Any = FAMILIES[self.family]
        return kind(*self.parameters)

    def to_dict(self) -> dict[str, Any]:
        return {
            "family": self.family,
            "aic": self.aic,
            "bic": self.bic,
            "loglik": self.loglik,
            "parameters": dict(zip(FAMILIES[self.family].__match_args__, self.parameters, strict=True)),
            "mean": self.mean if math.isfinite(self.mean) else None,
            "outside": self.outside,
            "set_aside": self.set_aside,
        }


@dataclass(frozen=True, kw_only=True)
class QuestionFit(Record):
    """The distribution chosen for one question, with its `family`, `mean` and `sd`, and the `reason` for the choice.

    `estimator` is "likelihood", "moments" or "constant". `candidates` are the fits before truncation, lowest AIC first.
    Each has `family`, `aic`, `bic`, `loglik`, `parameters`, `mean`, the mass `outside` the support, and the reason if
    it is `set_aside`. `not_fitted` gives the reason for each family that has no fit. `moved` says how far each expert's
    curve has its median from the one given, as a share of that median; for a probability, of its distance from the
    nearer bound.

    Not in the JSON: `against_advice` says that the family asked for could not be used, and another was taken.
    """

    distribution: Distribution
    estimator: str
    reason: str
    experts: tuple[str, ...]
    pool_mean: float
    pool_sd: float
    candidates: tuple[Candidate, ...]
    not_fitted: Mapping[str, str]
    moved: Mapping[str, float]
    against_advice: bool = field(default=False, metadata=HIDDEN)

    @property
    def family(self) -> str:
        return self.distribution.family

    @property
    def mean(self) -> float:
        return self.distribution.mean

    @property
    def sd(self) -> float:
        return self.distribution.sd

    def to_dict(self) -> dict[str, Any]:
        return {
            "family": self.family,
            "mean": self.mean,
            "sd": self.sd if math.isfinite(self.sd) else None,
            "distribution": self.distribution.to_dict(),
            "estimator": self.estimator,
            "reason": self.reason,
            "experts": list(self.experts),
            "pool_mean": self.pool_mean,
            "pool_sd": self.pool_sd,
            "candidates": [candidate.to_dict() for candidate in self.candidates],
            "not_fitted": dict(self.not_fitted),
            "moved": dict(self.moved),
        }


def fit_questions(
    answers: Mapping[str, Sequence[Answer]], topics: Mapping[str, Topic], method: Method | None = None
) -> dict[str, QuestionFit]:
    """Fit each question to the answers given for it. One with no answer of any weight is left out.

    Questions of like shape are fitted together, so one call for many costs far less than many calls. A question's fit
    depends on neither the other questions nor the order of its answers.
    """
    method = method or Method()
    weights = method.weights
    batches: dict[tuple[str, bool, int, int], list[tuple[str, list[Answer]]]] = defaultdict(list)
    for question, given in answers.items():
        if used := [answer for answer in given if weights is None or weights[answer.expert] > 0]:
            used.sort(key=lambda a: (a.values[0] == a.values[-1], a.values, a.levels, weights and weights[a.expert]))
            wide = sum(1 for answer in used if answer.width)
            batches[topics[question].support, topics[question].log, wide, len(used)].append((question, used))
    fits: dict[str, QuestionFit] = {}
    for (support, log, wide, count), batch in batches.items():
        size = max(1, _BATCH_POINTS // (wide * POINTS + count - wide))
        for start in range(0, len(batch), size):
            questions, rows = zip(*batch[start : start + size], strict=True)
            in_order = [answers[question] for question in questions]
            fits.update(zip(questions, _fit_batch(rows, in_order, Topic(support, log=log), method), strict=True))
    return {question: fits[question] for question in answers if question in fits}


def _fit_batch(
    rows: Sequence[Sequence[Answer]], in_order: Sequence[Sequence[Answer]], topic: Topic, method: Method
) -> Iterator[QuestionFit]:
    weights = np.ones((len(rows), len(rows[0])))
    if method.weights is not None:
        weights = np.array([[method.weights[answer.expert] for answer in row] for row in rows], float)
        weights /= weights.max(1, keepdims=True)
    counts = np.array([sum(len(answer.values) for answer in row) for row in rows])
    with np.errstate(all="ignore"):
        pools = pool(rows, weights, topic, method.expert_shape)
        candidates, not_fitted = _rank(pools, counts, topic.support)
    low, high = SUPPORTS[topic.support]
    means, variances, medians = pools.mean.tolist(), pools.variance.tolist(), pools.medians.tolist()
    for index, row in enumerate(rows):
        mean, variance = min(max(means[index], low), high), variances[index]
        points = [answer.values[0] for answer in row[len(medians[index]) :]]
        if len(points) == len(row) and points[0] == points[-1]:
            mean, variance = points[0], 0.0  # exactly, whatever the weights' rounding
        on_bound = bool(points) and (points[0] == low or points[-1] == high)
        choice = _choose(candidates[index], not_fitted[index], mean, variance, on_bound, topic.support, method.family)
        moved = {a.expert: _moved(a, median, topic.support) for a, median in zip(row, medians[index], strict=False)}
        experts = tuple(a.expert for a in in_order[index] if method.weights is None or method.weights[a.expert] > 0)
        yield QuestionFit(
            distribution=choice.distribution,
            estimator=choice.estimator,
            reason=choice.reason,
            experts=experts,
            pool_mean=mean,
            pool_sd=math.sqrt(variance),
            candidates=tuple(candidates[index]),
            not_fitted=not_fitted[index],
            moved={expert: moved[expert] for expert in experts if expert in moved},
            against_advice=choice.against_advice,
        )


def _moved(answer: Answer, median: float, support: str) -> float:
    if 0.5 not in answer.levels:  # no median was given
        return 0.0
    given = answer.centre
    scale = min(given, 1 - given) if support == "probability" else abs(given)
    return round((median - given) / (scale or answer.width), 6) + 0.0


def _rank(pools: Pools, counts: Array, support: str) -> tuple[list[list[Candidate]], list[dict[str, str]]]:
    """For each pool, the families that could be fitted, lowest AIC first, and the reasons for the others."""
    sample = PoolPoints(pools.x, pools.w, pools.rest, pools.mean, pools.variance)
    candidates: list[list[Candidate]] = [[] for _ in counts]
    not_fitted: list[dict[str, str]] = [{} for _ in counts]
    for family, reasons in _obstacles(pools, support).items():
        usable = np.ones(len(counts), bool)
        for index, reason in reasons.items():
            usable[index], not_fitted[index][family] = False, reason
        if not usable.any():
            continue
        fitted = _candidates(family, sample.take(usable), counts[usable], support)
        for index, candidate in zip(np.flatnonzero(usable).tolist(), fitted, strict=True):
            if candidate:
                candidates[index].append(candidate)
            else:
                not_fitted[index][family] = "its likelihood has no maximum that can be computed"
    for ranking, mean in zip(candidates, pools.mean.tolist(), strict=True):
        ranking.sort(key=lambda candidate: candidate.aic)
        _check_after_truncation(ranking, mean, support)
    return candidates, not_fitted


def _obstacles(pools: Pools, support: str) -> dict[str, dict[int, str]]:
    """For each family that suits the support, the pools to which it cannot be fitted, each with the reason."""

    def where(condition: Array, reason: str) -> dict[int, str]:
        return dict.fromkeys(np.flatnonzero(condition).tolist(), reason)

    close = where(~(np.sqrt(pools.variance) > _TOO_CLOSE * np.abs(pools.mean)), "the answers have no spread to fit")
    at_zero = where(
        pools.x.min(1) <= 0, "the pool reaches 0 or below" if support == "real" else "an answer is exactly 0"
    )
    at_one = where(pools.rest.min(1) <= 0, "an answer is exactly 1")
    by_support = {"real": close, "positive": at_zero | close, "probability": at_one | at_zero | close}
    families = [family for family in ESTIMATORS if family != "beta" or support == "probability"]
    return {family: by_support[FAMILIES[family].support] for family in families}


def _candidates(family: str, sample: PoolPoints, counts: Array, support: str) -> Iterator[Candidate | None]:
    """One family's fit to each pool, or None where it has none. `counts` [pool] are the numbers elicited, n.

    With L the likelihood and k parameters, AIC = 2 k - 2 ln L, and BIC = k ln n - 2 ln L.
    """
    fitted = ESTIMATORS[family](sample)
    beyond = {"probability": fitted.below + fitted.above, "positive": fitted.below, "real": 0}[support]
    total = counts * fitted.loglik
    scores = (total, 2 * _PARAMETERS - 2 * total, _PARAMETERS * np.log(counts) - 2 * total)
    # The second term spares a fit whose mean misses a pool's mean of 0 by rounding alone.
    off = np.abs(fitted.mean - sample.mean) > MOST_OFF * np.abs(sample.mean) + 1e-9 * np.sqrt(sample.variance)
    columns = (fitted.first, fitted.second, *scores, fitted.mean, np.zeros(len(counts)) + beyond, off, sample.mean)
    for row in zip(*(column.tolist() for column in columns), strict=True):
        first, second, loglik, aic, bic, mean, lost, is_off, pool_mean = row
        if not math.isfinite(first + second + loglik):
            yield None
            continue
        reason = None
        if lost > MOST_OUTSIDE:
            reason = f"{lost:.1%} of it lies {'outside 0 to 1' if support == 'probability' else 'below 0'}"
        elif is_off:
            shown = f"{mean:.3g}" if math.isfinite(mean) else "infinite"
            reason = f"its mean, {shown}, is over {MOST_OFF:.0%} from the pool's {pool_mean:.3g}"
        elif family == "pareto" and first >= 0.5 and support != "probability":
            reason = "its variance is infinite"
        yield Candidate(family, (first, second), loglik, aic, bic, mean, lost, reason)


def _check_after_truncation(ranking: list[Candidate], pool_mean: float, support: str) -> None:
    """Cutting 1% off a heavy tail can move a mean far. This is costly, so it stops at the first family that passes."""
    for index, candidate in enumerate(ranking):
        if candidate.set_aside:
            continue
        if candidate.outside < 1e-9:
            return
        mean = candidate.distribution.truncated(*SUPPORTS[support]).mean
        if abs(mean - pool_mean) <= MOST_OFF * abs(pool_mean):
            return
        reason = f"once truncated, its mean, {mean:.3g}, is over {MOST_OFF:.0%} from the pool's {pool_mean:.3g}"
        ranking[index] = candidate._replace(set_aside=reason)


class _Choice(NamedTuple):
    """The distribution that a question gets, with the reason."""

    distribution: Distribution
    estimator: str
    reason: str
    against_advice: bool = False


def _choose(
    candidates: Sequence[Candidate],
    not_fitted: Mapping[str, str],
    mean: float,
    variance: float,
    on_bound: bool,
    support: str,
    family: str,
) -> _Choice:
    bounds = SUPPORTS[support]
    if math.sqrt(variance) <= 1e-12 * abs(mean) or mean in bounds:
        return _Choice(Constant(mean), "constant", "The answers give one and the same number.")
    wanted = CONJUGATE[support] if family == "conjugate" else family
    asked = next((candidate for candidate in candidates if candidate.family == wanted), None)
    if asked and math.isfinite(asked.mean):
        reason = f"Asked for, although {asked.set_aside}." if asked.set_aside else "Asked for."
        return _Choice(asked.distribution.truncated(*bounds), "likelihood", reason, bool(asked.set_aside))
    if family not in ("best", "conjugate", CONJUGATE[support]):
        why = "its mean is infinite" if asked else not_fitted.get(family, "the question is not a probability")
        instead = _choose(candidates, not_fitted, mean, variance, on_bound, support, "conjugate")
        taken = f"The conjugate family is taken, by {instead.estimator}."
        return instead._replace(reason=f"A {family} cannot be used: {why}. {taken}", against_advice=True)
    best = next((candidate for candidate in candidates if not candidate.set_aside), None)
    if family == "best" and best and not on_bound:
        reason = "Lowest AIC." if best is candidates[0] else "Lowest AIC of those that are admissible."
        return _Choice(best.distribution.truncated(*bounds), "likelihood", reason)
    why = "No family is admissible" if family == "best" else "The likelihood has no maximum"
    why = "An answer is on a bound" if on_bound else why if candidates else "The answers are almost the same"
    return _by_moments(mean, variance, support, f"{why}, so the conjugate family is matched to the pool's moments.")


def _by_moments(mean: float, variance: float, support: str, reason: str) -> _Choice:
    if support == "real":
        return _Choice(Normal(mean, math.sqrt(variance)), "moments", reason)
    if support == "positive":
        return _Choice(Gamma.from_moments(mean, variance), "moments", reason)
    if variance > (widest := 0.99 * mean * (1 - mean)):  # answers of 0 and 1 alone have more variance than any Beta
        variance, reason = widest, f"{reason} The variance is cut by up to 1%, to what a Beta can have."
    return _Choice(Beta.from_moments(mean, variance), "moments", reason)
