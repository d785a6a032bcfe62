"""The curves of one question's answers and their pool, as the report and the workbench draw them."""

from collections.abc import Sequence

import numpy as np

from bbn_sr.elicitation.answers.curves import curve_of
from bbn_sr.elicitation.fit.panel_fit import FittedTables
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import SUPPORTS


class Pooled:
    """Each answer in `whole` has a curve, cut to the support. Those that `result` used have a share of the pool."""

    def __init__(self, result: FittedTables, question: str, whole: FittedTables) -> None:
        self.topic = whole.panel_used.topics[question]
        self.answers = answers = whole.panel_used.standing[question]
        uncut = [curve_of(answer, self.topic, result.expert_shape) for answer in answers]
        self.curves = [curve.truncated(*SUPPORTS[self.topic.support]) for curve in uncut]
        used = set(result.questions[question].experts) if question in result.questions else set()
        weights = np.array([result.experts[a.expert].weight if a.expert in used else 0.0 for a in answers])
        # The pool is cut to the support after mixing, so a curve counts by the share of it that is kept.
        weights *= [
            1.0 if cut is whole else getattr(cut, "mass", 1.0) for whole, cut in zip(uncut, self.curves, strict=True)
        ]
        self.shares = weights / (weights.sum() or 1)

    def cdf(self, x: Array) -> Array:
        return sum((share * curve.cdf(x) for share, curve in zip(self.shares, self.curves, strict=True)), 0 * x)

    def grid(self, most: int) -> Array:
        """Even steps, and more at the first `most` answers, so that a step or a narrow curve is drawn where it is."""
        log, given = self.topic.log, np.concatenate([answer.values for answer in self.answers])
        ends = [given.min(), given.max()]
        steps = np.concatenate([answer.values for answer in self.answers[:most]])
        inside = [curve.ppf([0.01, 0.15, 0.3, 0.7, 0.85, 0.99]) for curve in self.curves[:most]]
        marks = np.concatenate([ends, steps, *inside])
        marks = np.maximum(marks, 1e-300) if log else marks
        scaled = np.log(marks) if log else marks
        margin = 0.08 * (np.ptp(scaled) or abs(scaled[0]) or 1)
        even = np.linspace(scaled.min() - margin, scaled.max() + margin, 160)
        even = np.exp(even) if log else np.clip(even, *SUPPORTS[self.topic.support])
        return np.unique(np.concatenate([even, marks, np.nextafter(marks[: 2 + len(steps)], -np.inf)]))

    def heights(self) -> list[Sequence[float]]:
        """Where each answer's numbers stand. Equal estimates are stacked on their step, so that none hides another."""
        centres = np.array([answer.centre for answer in self.answers])
        reached = dict(zip(centres, self.cdf(np.nextafter(centres, -np.inf)), strict=True))
        heights: list[Sequence[float]] = []
        for answer, share in zip(self.answers, self.shares, strict=True):
            heights.append(answer.levels or [reached[answer.centre] + share / 2 if share else 0.0])
            reached[answer.centre] += 0 if answer.width else share
        return heights
