"""Which numbers removed from the two inputs of a removal go together, and how likely the evidence is for each pair.

Call these numbers a and b. The evidence may give a or b itself, and gives a likelihood L(a + b) of their total. A
removal with one input is paired with a count that is always 0.

Large tables need not have every row. Given all means and probabilities, a and b are Poisson, and independent of what is
kept. So with a total k, every sum over a is a mixture of sums of binomial(k, q) probabilities, for various q. Each is a
smooth bump with the variance a b / k, which every s-th row, counted s times, adds up to within 2 exp(-20 variance /
s^2). The stride s is 1 near the ends, and doubles wherever the variance allows. That moves no probability, however far
out in a tail, by more than 1e-5 of itself.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from bbn_sr.engine.counts.kernels import log_binomial, resized
from bbn_sr.engine.counts.steps import Removal
from bbn_sr.engine.counts.tables import MOST_CELLS, TooLarge, shifted_sum
from bbn_sr.numerics.arrays import Array

_VARIANCE = 1.1  # that a stride needs, over its square
_BLEND = 1.1  # one stride takes over from the last along a normal distribution function with this sd, in strides
_BLEND_REACH = 2.5  # that blend is centred so many of its sds beyond the place where the stride is first allowed
_LEAST_WEIGHT = 3e-6  # a row that would count for less is left out
_FEW_ROWS = 100  # all are kept where there are no more than these
_MOST_RETURNS = 0.25  # with more, what an earlier step leaves is too unlike a Poisson count


@dataclass(frozen=True)
class Pairing:
    """`removed` has the values of a and of b for which the two tables have rows, and `likelihood` is L by the total.

    Where the total is known, row i of one table goes with row i of the other alone, so b falls as a rises. `weights[i]`
    is then that pair's weight. Otherwise all rows go together, and `weights[i, j]` is that of rows i and j. A weight is
    the likelihood, times the number of pairs that it stands for. By side, each row `stands_for` so many rows.
    `is_cut` says whether L was cut off where it was still above 0.
    """

    removed: tuple[Array, Array]
    stands_for: tuple[Array, Array]
    weights: Array
    likelihood: Array
    is_cut: bool

    @property
    def known_total(self) -> int | None:
        return len(self.likelihood) - 1 if self.weights.ndim == 1 else None

    def matched(self, side: int, other: Array) -> Array:
        """For each row of the table on this `side`, the sum of the `other` table's rows, each times its weight."""
        if self.weights.ndim == 1:
            return self.weights[:, None] * other
        return (self.weights.T if side else self.weights) @ other

    def total(self, first: Array, second: Array) -> Array:
        """P[t] = L(t) x the sum, over a + b = t, of first[a] . second[b], where both have the rows of the tables."""
        if self.weights.ndim == 1:
            totals = np.zeros(len(self.likelihood))
            totals[-1] = self.weights @ np.einsum("ir,ir->i", first, second)
            return totals
        pairs = _filled(self.removed[1], second @ first.T).T * self.stands_for[0][:, None]  # axes: rows of a, every b
        return resized(shifted_sum(pairs, self.removed[0]), len(self.likelihood)) * self.likelihood

    def by_number(self, side: int, masses: Array) -> Array:
        """The distribution of the number removed on one side, from the `masses` of its rows."""
        order = np.argsort(self.removed[side])
        filled = _filled(self.removed[side][order], (masses / self.stands_for[side])[order, None])[:, 0]
        return filled * (masses.sum() / max(filled.sum(), 1e-300))


def pair_up(step: Removal, lengths: Sequence[int], tolerance: float) -> Pairing:
    """For inputs whose distributions have these `lengths`.

    Large totals are left out where L is under `tolerance` squared of its peak. `backwards` checks that the posterior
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
    may_skip = _may_skip_rows(step)
    if np.count_nonzero(likelihood) == 1:
        fitting = first[(second[0] <= last - first) & (last - first <= second[-1])]
        if len(fitting):  # else the weights below are all 0
            rows, stands_for = spaced_rows(fitting, lambda a: a * (last - a) / last, may_skip)
            return Pairing((rows, last - rows), (stands_for, stands_for), stands_for * whole[last], likelihood, is_cut)

    # Beside L, whose own variance is about c (1 - p) / p^2 for c seen of a share p, the bump is narrower.
    precision = sum(chance**2 / max(count * (1 - chance), 1e-9) for count, chance in step.samples)
    first, first_for = spaced_rows(first, lambda a: a / (1 + a * precision) * (1 - step.returned), may_skip)
    second, second_for = spaced_rows(second, lambda b: b / (1 + b * precision) * (1 - step.returned), may_skip)
    if len(first) * (second[-1] + 1) > MOST_CELLS:
        raise TooLarge(f"the counts are so large that a table of them would have over {MOST_CELLS:,} cells")
    weights = resized(likelihood, first[-1] + second[-1] + 1)[first[:, None] + second] * np.outer(first_for, second_for)
    return Pairing((first, second), (first_for, second_for), weights, likelihood, is_cut)


def _may_skip_rows(step: Removal) -> bool:
    """Whether a and b are Poisson, or nearly so. They are not if a count that flows into the step was observed."""
    if len(step.inputs) == 1 or any(seen is not None for seen in step.parts_seen):
        return False
    earlier = [item for source in step.inputs for item in source.walk()]
    if any(item.seen is not None or item.log_likelihood for item in earlier):
        return False
    return all(item.returned <= _MOST_RETURNS for item in earlier if isinstance(item, Removal))


def rows_about(step: Removal, total: int) -> float:
    """About how many rows the tables have, where so many are removed in all."""
    if step.total_is_known and len(step.inputs) == 1:
        return 1
    return min(total, 9 * math.sqrt(total)) if _may_skip_rows(step) else total


def spaced_rows(counts: Array, variance: Callable[[Array], Array], may_skip: bool = True) -> tuple[Array, Array]:
    """Of some consecutive `counts`, those that get a row, and for how many each stands.

    Each stride has a share of each count, which changes smoothly and sums to 1 over the strides. A multiple of the
    stride stands for the stride times that share.
    """
    if len(counts) <= _FEW_ROWS or not may_skip:
        return counts, np.ones(len(counts))
    variances = variance(counts.astype(float))
    weights = np.zeros(len(counts))
    stride, share = 1, np.ones(len(counts))  # the share of this stride and all longer ones
    while True:
        allowed = counts[variances >= _VARIANCE * (2 * stride) ** 2]
        longer = np.zeros(len(counts))
        if len(allowed):
            sd = _BLEND * 2 * stride
            from_ends = (counts - allowed[0]) / sd - _BLEND_REACH, (allowed[-1] - counts) / sd - _BLEND_REACH
            longer = share * special.ndtr(from_ends[0]) * special.ndtr(from_ends[1])
        weights += np.where(counts % stride == 0, stride * (share - longer), 0)
        if not len(allowed):
            return counts[weights > _LEAST_WEIGHT], weights[weights > _LEAST_WEIGHT]
        stride, share = 2 * stride, longer


def _filled(rows: Array, values: Array) -> Array:
    """`values`, whose axis 0 has the rising `rows`, with a row for every count from 0.

    The logs of those between are cubics through the four nearest rows, which is exact for a normal bump.
    """
    filled = np.zeros((rows[-1] + 1, values.shape[1]))
    filled[rows] = values
    if rows[-1] - rows[0] < len(rows):
        return filled
    missing = np.setdiff1d(np.arange(rows[0], rows[-1]), rows, assume_unique=True)
    above = np.searchsorted(rows, missing)
    nearest = np.clip(above - 2, 0, len(rows) - 4)[:, None] + np.arange(4)
    logs = np.log(np.maximum(values, 1e-300))
    between = np.zeros((len(missing), values.shape[1]))
    for point in range(4):  # Lagrange's formula
        others = rows[np.delete(nearest, point, axis=1)]
        factor = ((missing[:, None] - others) / (rows[nearest[:, point], None] - others)).prod(axis=1)
        between += factor[:, None] * logs[nearest[:, point]]
    # Next to a value that has underflowed, a cubic would overshoot.
    filled[missing] = np.exp(np.minimum(between, np.maximum(logs[above - 1], logs[above]) + 0.2))
    return filled
