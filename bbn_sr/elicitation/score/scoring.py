"""The classical model of Cooke (1991), with the conventions of the program Excalibur."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from bbn_sr.core.errors import InputError, Problems, listing, quote
from bbn_sr.core.results import HIDDEN, Record, Result
from bbn_sr.elicitation.answers.panel import Answer, Panel, Topic
from bbn_sr.numerics.arrays import Array

DECISION_MAKERS = ("equal", "global", "item", "optimised")
MOST_EXPERTS = 1_000
_FEW_QUESTIONS = 10
_SAME = 1e-9  # calibrations that differ by less differ by rounding alone


@dataclass(frozen=True)
class Score(Record):
    """The score of one expert or decision maker in Cooke's classical model.

    `bins` counts the true values that fell below, between and above the percentiles.

    An expert's `weight` is the global one. A decision maker's is what it would get as one more expert.
    """

    calibration: float
    information: float
    weight: float
    answered: int
    bins: tuple[int, ...]


@dataclass(frozen=True)
class Combined(Record):
    """One question with each decision maker's percentiles, which are None if nobody of any weight answered it."""

    true_value: float | None
    decision_makers: Mapping[str, tuple[float, ...] | None]


@dataclass(frozen=True, kw_only=True)
class Scores(Result):
    """The result of `score`: the scores of a panel's experts, and of the decision makers that pool them.

    `effective_questions` is the least number of calibration questions that an expert answered. `optimised_weights` are
    those at the `optimised_cutoff`.

    Not in the JSON: `panel_used` holds the answers that were scored.
    """

    view = "elicitation.score.view"

    experts: Mapping[str, Score]
    decision_makers: Mapping[str, Score]
    optimised_cutoff: float
    optimised_weights: Mapping[str, float]
    levels: tuple[float, ...]
    calibration_questions: int
    effective_questions: int
    cutoff: float
    overshoot: float
    power: float
    questions: Mapping[str, Combined]
    panel_used: Panel = field(metadata=HIDDEN, repr=False, compare=False)

    def _rows(self) -> list[dict[str, Any]]:
        groups = {"expert": self.experts, "decision maker": self.decision_makers}
        return [
            {"name": name, "kind": kind} | score.to_dict()
            for kind, group in groups.items()
            for name, score in group.items()
        ]


class _Item:
    """One question on its own scale, in which its range runs from 0 to 1."""

    def __init__(self, answers: Sequence[Answer], topic: Topic, position: Mapping[str, int], overshoot: float) -> None:
        self.log = topic.log
        self.experts = np.array([position[answer.expert] for answer in answers])
        self.levels = np.array([0, *answers[0].levels, 1])
        scale = np.log if topic.log else np.asarray
        values = scale(np.array([answer.values for answer in answers]))
        truth = scale(np.array([] if topic.true_value is None else [topic.true_value]))
        known = np.append(values, truth)
        span = np.ptp(known)
        self.low, self.length = known.min() - overshoot * span, (1 + 2 * overshoot) * span
        self.quantiles = (values - self.low) / (self.length or 1)
        self.truth = (truth - self.low) / (self.length or 1)
        # Only a question without a true value can have equal percentiles. A steep ramp stands for the step.
        self.has_steps = bool((np.diff(self.quantiles) <= 0).any())
        points = self._closed(self.quantiles) + self.has_steps * 1e-13 * np.arange(len(self.levels))
        self.knots = np.unique(points)
        self.points = points

    @staticmethod
    def _closed(quantiles: Array) -> Array:
        return np.hstack([np.zeros((len(quantiles), 1)), quantiles, np.ones((len(quantiles), 1))])

    def information(self, quantiles: Array) -> Array:
        masses = np.diff(self.levels)
        return (masses * np.log(masses / np.diff(self._closed(quantiles)))).sum(1)

    def bins(self, quantiles: Array, tolerance: float = 0.0) -> Array:
        """A row for each answer, with a 1 in the true value's bin. A value equal to a quantile is in the bin below."""
        return np.eye(len(self.levels) - 1, dtype=int)[(quantiles + tolerance < self.truth).sum(1)]

    def combine(self, weights: Array) -> tuple[Array, Array]:
        """Which rows of weights give this question any, and the quantiles of their weighted sums of CDFs."""
        answered = weights.sum(1) > 0
        shares = weights[answered] / weights[answered].sum(1, keepdims=True)
        cdfs = shares @ np.array([np.interp(self.knots, points, self.levels) for points in self.points])
        quantiles = [np.interp(self.levels[1:-1], cdf, self.knots) for cdf in cdfs]
        return answered, np.array(quantiles).reshape(len(cdfs), len(self.levels) - 2)

    def natural(self, quantiles: Array) -> tuple[float, ...]:
        values = self.low + self.length * quantiles
        return tuple((np.exp(values) if self.log else values).tolist())


class _Tally:
    """Bin counts and information over the calibration questions, a row for each expert or decision maker."""

    def __init__(self, rows: int, levels: Sequence[float]) -> None:
        self.masses = np.diff([0, *levels, 1])
        self.bins, self.total = np.zeros((rows, len(self.masses)), int), np.zeros(rows)

    def add(self, rows: Array, item: _Item, quantiles: Array, tolerance: float = 0.0) -> None:
        self.bins[rows] += item.bins(quantiles, tolerance)
        self.total[rows] += item.information(quantiles)

    @property
    def information(self) -> Array:
        return self.total / np.maximum(self.bins.sum(1), 1)

    def calibration(self, size: float) -> Array:
        answered = self.bins.sum(1, keepdims=True)
        divergence = special.rel_entr(self.bins / np.maximum(answered, 1), self.masses).sum(1)
        return special.chdtrc(len(self.masses) - 1, 2 * size * np.maximum(divergence, 0)) * (answered[:, 0] > 0)

    def score(self, row: int, calibration: Array, weight: float) -> Score:
        bins = self.bins[row].tolist()
        return Score(float(calibration[row]), float(self.information[row]), float(weight), sum(bins), tuple(bins))


def score_panel(panel: Panel, *, cutoff: float = 0.0, overshoot: float = 0.1, power: float = 1.0) -> Scores:
    """Score the experts who answered a calibration question, and the four decision makers made from them."""
    seeds = {q: answers for q, answers in panel.standing.items() if panel.topics[q].true_value is not None}
    levels = _check(seeds)
    scored = {answer.expert for answers in seeds.values() for answer in answers}
    if len(scored) > MOST_EXPERTS:
        raise InputError(f"There are {len(scored):,} experts to score, over the limit of {MOST_EXPERTS:,}.")
    position = {expert: index for index, expert in enumerate(e for e in panel.experts if e in scored)}
    items = {
        question: _Item(usable, panel.topics[question], position, overshoot)
        for question, answers in panel.standing.items()
        if (usable := [answer for answer in answers if answer.expert in position and answer.levels == levels])
    }
    experts = _tally_experts({question: items[question] for question in seeds}, len(position), levels)
    effective = int(experts.bins.sum(1).min())
    calibration = experts.calibration(effective * power)
    products = calibration * experts.information
    passing = calibration >= cutoff * (1 - _SAME)
    if not (products * passing).sum() > 0:
        best = f"The best calibration is {calibration.max():.3g}."
        raise InputError(f"No expert has any weight at the cutoff {cutoff:g}. {best}", "cutoff", "cutoff")

    cutoffs = np.unique(calibration[products > 0])
    trials = products * (calibration >= cutoffs[:, None] * (1 - _SAME))
    # A row for the equal, global and item weights, then one for each cutoff. An item's information comes in below.
    weights = np.vstack([np.ones(len(position)), products * passing, calibration * passing, trials])
    makers = _Tally(len(weights), levels)
    for question in seeds:
        makers.add(*_combined(items[question], weights), tolerance=1e-12)
    maker_calibration = makers.calibration(effective * power)
    maker_products = maker_calibration * makers.information
    chosen = int(np.argmax(maker_products[3:] >= maker_products[3:].max() * (1 - _SAME)))
    rows = [0, 1, 2, 3 + chosen]
    rivals = [weights[1].sum()] * 3 + [trials[chosen].sum()]
    return Scores(
        experts={name: experts.score(i, calibration, weights[1, i] / rivals[0]) for name, i in position.items()},
        decision_makers={
            name: makers.score(row, maker_calibration, maker_products[row] / (maker_products[row] + rival))
            for name, row, rival in zip(DECISION_MAKERS, rows, rivals, strict=True)
        },
        optimised_cutoff=float(cutoffs[chosen]),
        optimised_weights=dict(zip(position, (trials[chosen] / rivals[3]).tolist(), strict=True)),
        levels=levels,
        calibration_questions=len(seeds),
        effective_questions=effective,
        cutoff=cutoff,
        overshoot=overshoot,
        power=power,
        questions={q: _percentiles(item, weights[rows], panel.topics[q]) for q, item in items.items()},
        panel_used=panel,
        warnings=_warnings(panel, scored, effective, levels),
    )


def _tally_experts(seeds: Mapping[str, _Item], count: int, levels: tuple[float, ...]) -> _Tally:
    tally = _Tally(count, levels)
    for question, item in seeds.items():
        if item.has_steps:  # by rounding alone: equal percentiles were refused
            raise InputError(f"The answers to {quote(question)} differ too much in width to be scored on one range.")
        tally.add(item.experts, item, item.quantiles)
    return tally


def _combined(item: _Item, weights: Array) -> tuple[Array, _Item, Array]:
    of_item = weights[:, item.experts]
    of_item[2] *= 0 if item.has_steps else np.maximum(item.information(item.quantiles), 0)  # a step's is infinite
    answered, quantiles = item.combine(of_item)
    return np.flatnonzero(answered), item, quantiles


def _percentiles(item: _Item, weights: Array, topic: Topic) -> Combined:
    rows, _, quantiles = _combined(item, weights)
    found = {DECISION_MAKERS[row]: item.natural(values) for row, values in zip(rows, quantiles, strict=True)}
    return Combined(topic.true_value, {name: found.get(name) for name in DECISION_MAKERS})


def _check(seeds: Mapping[str, Sequence[Answer]]) -> tuple[float, ...]:
    """The levels of the calibration answers, which must all be percentiles that rise."""
    if not seeds:
        raise InputError(
            "No answered question has a true value, so the experts cannot be scored. Give calibration questions a "
            "true_value, or put the .rls file beside its .dtt file."
        )
    answers = [answer for given in seeds.values() for answer in given]
    counts, problems = Counter(answer.levels for answer in answers if answer.levels), Problems()
    levels = max(counts, key=lambda given: (counts[given], given), default=())
    for answer in answers:
        question = f"The calibration question {quote(answer.question)}"
        if not answer.levels:
            problems.add(
                answer.place, f"{question} needs percentiles, such as p05, p50 and p95. An estimate cannot be scored."
            )
        elif answer.levels != levels:
            given, usual = (listing((f"{100 * x:g}%" for x in xs), "and") for xs in (answer.levels, levels))
            message = f"{question} has other levels than the rest: {given}, against {usual}."
            problems.add(answer.place, f"{message} Scores compare like with like, so all need the same levels.")
        elif len(set(answer.values)) < len(levels):
            problems.add(
                answer.place, f"{question} has equal percentiles, whose information is infinite. Make them rise."
            )
    problems.check()
    return levels


def _warnings(panel: Panel, scored: set[str], effective: int, levels: Sequence[float]) -> tuple[str, ...]:
    warnings = [
        f"{quote(expert)} answered no calibration question, so has no score and no weight."
        for expert in panel.experts
        if expert not in scored
    ]
    if others := [q for q, answers in panel.standing.items() if any(answer.levels != levels for answer in answers)]:
        warnings.append(
            f"The decision makers leave out the answers to {listing(others, 'and', 3)} that are estimates, or "
            "percentiles at other levels. bbn-sr fit pools them."
        )
    if effective < _FEW_QUESTIONS:
        warnings.append(
            f"The calibration scores rest on {effective} question{'s' * (effective > 1)}, the least that an expert "
            f"answered. With fewer than about {_FEW_QUESTIONS} they tell experts apart poorly."
        )
    return tuple(warnings)
