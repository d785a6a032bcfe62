"""Carrying the distribution of a count `forwards` through the steps, and the evidence `backwards`.

Tails are trimmed going forwards, before the later evidence is known. So the pass back checks that the posterior does
not lean on what was trimmed. If it does, all is done again with far longer tails.
"""

from collections.abc import Collection, Iterator

import numpy as np

from bbn_sr.engine.counts.backwards import Backward, Propagated
from bbn_sr.engine.counts.forwards import ATTEMPTS, Message, TooShort, forward
from bbn_sr.engine.counts.means import weighted_cells
from bbn_sr.engine.counts.steps import Step
from bbn_sr.engine.counts.work import Budget
from bbn_sr.numerics.arrays import Array


class TooImprobable(Exception):
    """Even the longest tails do not reach the evidence."""


def propagate(end: Step, wanted: Collection[str], budget: Budget, share: float | None = None) -> Propagated:
    """The posterior of every variable, and of the `wanted` counts and quantities among the steps.

    If it will be only a `share` of a mixture, its probabilities of removal are worked out less finely.
    """
    return _forwards_and_back(end, wanted, budget, share)[1]


def last_count(end: Step, budget: Budget, checked: bool) -> tuple[float, Array]:
    """The log of the probability of the evidence, and the posterior of the last count. They need no pass back.

    Unless that pass has `checked` the trimmed tails, surprising evidence can make them wrong.
    """
    message = _forwards_and_back(end, (), budget)[0] if checked else next(_passes_forwards(end, budget))[1]
    return message.log_scale, message.rows[()]


def cells_weighted_by_count(end: Step, attempt: int) -> tuple[float, dict[int, Array]]:
    """The last count's mean, and for each variable the posterior of each cell times that mean within the cell.

    Under evidence it takes one more pass back, from the posterior times the count, on the tails of the `attempt`
    that `propagate` ended with. Those hold the second moment, so they need no further check.
    """
    if not any(step.has_evidence for step in end.walk()):
        return weighted_cells(end)
    message = forward(end, ATTEMPTS[attempt])
    weighted = message.rows[()] * np.arange(len(message.rows[()]))
    back = Backward(Propagated(message.log_scale), (), checks=False)
    back.visit(end, message, {(): weighted}, informed=True)
    return float(weighted.sum()), back.found.cells


def _forwards_and_back(
    end: Step, wanted: Collection[str], budget: Budget, share: float | None = None
) -> tuple[Message, Propagated]:
    passes = _passes_forwards(end, budget)
    while True:
        attempt, message = next(passes)
        back = Backward(Propagated(message.log_scale, attempt=attempt), wanted, share=share)
        try:
            back.visit(end, message, {(): message.rows[()]}, informed=False)
        except TooShort:
            continue
        return message, back.found


def _passes_forwards(end: Step, budget: Budget) -> Iterator[tuple[int, Message]]:
    """Each attempt's index and last message, with ever longer tails. After the longest it raises `TooImprobable`."""
    for index, attempt in enumerate(ATTEMPTS):
        if index:  # the caller has paid for the first
            budget.spend([end], attempt.fft)
        try:
            yield index, forward(end, attempt)
        except TooShort:
            continue
    raise TooImprobable
