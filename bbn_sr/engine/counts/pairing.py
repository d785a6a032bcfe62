"""Which numbers removed from the two inputs of a removal go together, and how likely the evidence is for each pair.

Call these numbers a and b. The evidence may give a or b itself, and gives a likelihood L(a + b) of their total. A
removal with one input is paired with a count that is always 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bbn_sr.engine.counts.kernels import log_binomial, resized
from bbn_sr.engine.counts.steps import Removal
from bbn_sr.engine.counts.tables import MOST_CELLS, TooLarge, shifted_sum
from bbn_sr.numerics.arrays import Array


@dataclass(frozen=True)
class Pairing:
    """`removed` has the values of a and of b for which the two tables have rows, and `likelihood` is L by the total.

    Where the total is known, row i of one table goes with row i of the other alone, so b falls as a rises. `weights[i]`
    is then that pair's likelihood. Otherwise all rows go together, and `weights[i, j]` is that of rows i and j.
    `is_cut` says whether L was cut off where it was still above 0.
    """

    removed: tuple[Array, Array]
    weights: Array
    likelihood: Array
    is_cut: bool

    def matched(self, side: int, other: Array) -> Array:
        """For each row of the table on this `side`, the sum of the `other` table's rows, each times its likelihood."""
        if self.weights.ndim == 1:
            return self.weights[:, None] * other
        return (self.weights.T if side else self.weights) @ other

    def total(self, first: Array, second: Array) -> Array:
        """P[t] = the sum, over rows i and j whose total is t, of their likelihood times first[i] . second[j]."""
        totals = np.zeros(len(self.likelihood))
        if self.weights.ndim == 1:
            totals[-1] = self.weights @ np.einsum("ir,ir->i", first, second)
            return totals
        pairs = self.weights * (first @ second.T)
        return resized(shifted_sum(pairs, self.removed[0] + self.removed[1][0]), len(totals))


def pair_up(step: Removal, lengths: Sequence[int], tolerance: float) -> Pairing:
    """For inputs whose distributions have these `lengths`.

    Large totals are left out where L is under `tolerance` squared of its peak. `propagation` checks that the posterior
    of the total does not lean on that edge.
    """
    totals = np.arange(sum(lengths))
    log = np.zeros(len(totals))
    for count, chance in step.samples:
        log += log_binomial(count, totals, chance)
    whole = np.exp(log)
    last = int(np.flatnonzero(whole >= tolerance**2 * whole.max())[-1])
    likelihood, is_cut = whole[: last + 1], bool(whole[last + 1 :].any())

    possible = [
        np.arange(min(last + 1, length)) if seen is None else np.array([seen])
        for length, seen in zip(lengths, step.parts_seen, strict=True)
    ]
    first = possible[0]
    second = possible[1] if len(possible) > 1 else np.zeros(1, int)
    if np.count_nonzero(likelihood) == 1:
        fitting = first[np.isin(last - first, second)]
        if len(fitting):  # else the weights below are all 0
            return Pairing((fitting, last - fitting), np.full(len(fitting), likelihood[-1]), likelihood, is_cut)
    if len(first) * len(second) > MOST_CELLS:
        raise TooLarge(f"the counts are so large that a table of them would have over {MOST_CELLS:,} cells")
    weights = resized(likelihood, first[-1] + second[-1] + 1)[first[:, None] + second]
    return Pairing((first, second), weights, likelihood, is_cut)
