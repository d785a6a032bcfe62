"""One case of a `Removal`: from the distributions of its inputs to that of what is left, and back.

A removal has one input or two, called its sides. An input is a count n with the distribution W(n), its `whole`. Each of
its items is removed with one shared, uncertain probability p. So a are removed and r are kept with the probability

    T[a, r] = W(a + r) C(a + r, a) E[p^a (1 - p)^r].

That is the input's table. With tables T1 and T2, and the likelihood L of what was observed of the total removed,

    left(m) = the sum, over a, b and r + s = m, of L(a + b) T1[a, r] T2[b, s].                              (forwards)

The pass back brings the gain g(m): the posterior of m in this case, divided by left(m). It holds all later evidence.
The posterior of the first input's cell is then

    T1[a, r] x the sum, over b and s, of L(a + b) T2[b, s] g(r + s),                                        (back)

and likewise for the second. No posterior here sums to 1. Each sums to the case's `mass`, its own posterior probability.

Where removed items can come back, each with the chance q, the r in r + s also counts a binomial(a, q), and s likewise.

`CountedRemoval` does these sums on the tables. `PlainRemoval` is for L = 1, where they need no table.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bbn_sr.engine.counts.convolution import convolve, fft_size
from bbn_sr.engine.counts.kernels import Thinning, correlate, length_within, log_binomial, resized
from bbn_sr.engine.counts.pairing import pair_up
from bbn_sr.engine.counts.steps import Removal
from bbn_sr.engine.counts.tables import (
    FFT_FROM,
    MOST_CELLS,
    Returns,
    convolve_rows,
    correlate_rows,
    shifted_sum,
    table_of,
)
from bbn_sr.numerics.arrays import Array

# Two shares of a posterior's second moment, which may be dropped with its tail. The first is for what the pass back
# hands on, and for counts that are otherwise exact. The second is for the tables of `PlainRemoval._add_details`.
_FINE_TAIL, _TABLE_TAIL = 1e-9, 1e-7
_SPACINGS = (0.5, 0.15, 0.0)  # between the square roots of a table's columns, at each attempt. 0 takes every column
_WIDE_SPACING = 0.02  # times the spread of p and the square root of the table's length
_FEW_COLUMNS = 50  # a table with fewer than these has them all
_AGREEMENT = 1e-3  # between the mean number removed by a few columns of the tables, and the exact one
_LEAST_SINGULAR = 1e-7  # smaller singular values are dropped, as a share of the largest
_MARGIN = 8  # columns kept beyond a trimmed tail


@dataclass(frozen=True)
class TablePosterior:
    """The posterior of one input's table. `cells[i, j]` stands for `removed[i]` and `kept[j]`, which both rise."""

    removed: Array
    kept: Array
    cells: Array


@dataclass
class Removed:
    """The posterior of one case. Each distribution is indexed by its count, and each list by the side.

    `wholes` is that of the inputs, `removed` and `kept` those of their two parts, and `total` that of all that is
    removed. There are no `tables` where the evidence says nothing of p. `trimmed` has the posteriors of those numbers
    kept whose tails this case has trimmed, for `backwards` to check.

    Where removed items come back, a `PlainRemoval`'s `kept` includes them and a `CountedRemoval`'s does not. It is
    then not reported: such a step has no `kept_names`.
    """

    wholes: list[Array]
    total: Array | None = None
    removed: list[Array] = field(default_factory=list)
    kept: list[Array] = field(default_factory=list)
    tables: list[TablePosterior] = field(default_factory=list)
    trimmed: list[Array] = field(default_factory=list)


class PlainRemoval:
    """A case in which nothing is observed of what is removed.

    With L = 1 the sums over a and b come apart. Each input is thinned alone, to K(r) = the sum over a of T[a, r], and
    `left` is the convolution of the two. An item that comes back might as well not have been removed, so returns only
    turn p into p (1 - q).
    """

    def __init__(self, step: Removal, thinnings: Sequence[Thinning], wholes: Sequence[Array]) -> None:
        self._step, self._thinnings, self._wholes = step, thinnings, wholes
        stays_out = 1 - step.returned
        self._net = [Thinning(item.distribution, item.offset * stays_out, item.scale * stays_out) for item in thinnings]
        self._kept = [thinning.kept(whole) for thinning, whole in zip(self._net, wholes, strict=True)]
        self.left = _sum_of(self._kept)

    def back(self, gain: Array, flat: float | None, details: bool) -> Removed:
        """The posterior of the inputs and, with `details`, of all the rest.

        With no evidence further on, the gain is the same for every m. `flat` is then that number, and otherwise None.
        """
        if flat is not None:
            return self._unchanged(flat * self.left.sum(), details)
        # The gain of one side's r is g1(r) = the sum over s of K2(s) g(r + s).
        if len(self._kept) == 1:
            gains = [resized(gain, len(self.left))]
        else:
            gains = [correlate(gain, self._kept[1 - side], len(self._kept[side])) for side in (0, 1)]
        found = Removed(wholes=[])
        for thinning, whole, kept, side_gain in zip(self._net, self._wholes, self._kept, gains, strict=True):
            found.wholes.append(whole * thinning.expected(side_gain, len(whole)))  # W(n) E[g1(r) | n]
            found.kept.append(kept * side_gain)  # K(r) g1(r); r includes what came back
        if details:
            self._add_details(found, gain, gains)
        return found

    def _unchanged(self, mass: float, details: bool) -> Removed:
        """Without later evidence, each posterior is the prior, scaled to the `mass`."""
        found = Removed([whole * (mass / whole.sum()) for whole in self._wholes])
        if details:
            found.kept = [kept * (mass / kept.sum()) for kept in self._kept]
            removed, total = self._removed_before_evidence
            found.removed = [mass * prior for prior in removed]
            found.total = mass * total
        return found

    @cached_property
    def _removed_before_evidence(self) -> tuple[list[Array], Array]:
        """The distribution of the number removed from each input, and that of their total."""
        priors = []
        for thinning, whole in zip(self._thinnings, self._wholes, strict=True):
            removed = thinning.opposite().kept(whole / whole.sum())
            priors.append(removed[: length_within(removed, _FINE_TAIL)])
        return priors, _sum_of(priors)

    def _add_details(self, found: Removed, gain: Array, gains: list[Array]) -> None:
        """Add the posteriors of the numbers removed, and of the tables.

        `backwards` derives the offshoots and p from them. What is left, and the inputs, do not depend on them.
        """
        removed = [np.arange(length_within(whole, _TABLE_TAIL)) for whole in found.wholes]
        mass = found.wholes[0].sum()
        if self._step.returned:
            found.tables, total = self._from_whole_tables(removed, found.kept, gain)
            found.total = _scaled_to(total, mass)
            found.removed = [table.cells.sum(axis=1) for table in found.tables]
            return
        # What is removed is the whole less what is kept, so its first moment is known exactly.
        moments = [_moment(whole) - _moment(kept) for whole, kept in zip(found.wholes, found.kept, strict=True)]
        found.tables, total = self._from_few_columns(removed, found.kept, gain, gains, sum(moments))
        found.total = _tilted(_scaled_to(total, mass), sum(moments))
        found.removed = [
            _tilted(table.cells.sum(axis=1), moment) for table, moment in zip(found.tables, moments, strict=True)
        ]

    def _from_few_columns(
        self, removed: list[Array], kept: list[Array], gain: Array, gains: list[Array], exact_moment: float
    ) -> tuple[list[TablePosterior], Array]:
        """The posteriors of the tables and of the total removed, given those of the numbers `kept`.

        Whole tables would be huge. But they are smooth in r, so a few columns can stand for their neighbours. More are
        taken until the total's mean agrees with the exact one.
        """
        mass = kept[0].sum()
        # The more uncertain p is, the smoother are long tables, and the further apart their columns may be at first.
        widest = [
            _WIDE_SPACING * min(thinning.spread, 1) * len(posterior) ** 0.5
            for thinning, posterior in zip(self._thinnings, kept, strict=True)
        ]
        attempts = [[spacing] * len(kept) for spacing in _SPACINGS]
        if max(widest) > 2 * _SPACINGS[0]:
            attempts.insert(0, [max(spacing, _SPACINGS[0]) for spacing in widest])
        for spacings in attempts:
            lattices = list(map(_lattice, kept, spacings))
            columns = [counts for counts, _ in lattices]
            tables = [
                table_of(thinning, whole, rows, counts) * stands_for
                for thinning, whole, rows, (counts, stands_for) in zip(
                    self._thinnings, self._wholes, removed, lattices, strict=True
                )
            ]
            total = _total_removed(tables, columns, gain)
            if abs(_moment(total) * mass - exact_moment * total.sum()) <= _AGREEMENT * exact_moment * mass:
                break
        posteriors = [
            TablePosterior(rows, counts, table * side_gain[counts])  # T[a, r] g1(r)
            for rows, counts, table, side_gain in zip(removed, columns, tables, gains, strict=True)
        ]
        return posteriors, total

    def _from_whole_tables(
        self, removed: list[Array], kept: list[Array], gain: Array
    ) -> tuple[list[TablePosterior], Array]:
        """The same where items come back. The gain of a cell then depends on its row too, so all columns are needed."""
        returns = Returns(self._step.returned)
        columns = [np.arange(length_within(posterior, _TABLE_TAIL)) for posterior in kept]
        tables = list(map(table_of, self._thinnings, self._wholes, removed, columns))
        both = _with_partner(list(map(returns.added_to, tables, removed)))
        beside = [_gain_beside(both, side, gain, fft=True) for side in range(len(tables))]
        total = convolve_rows(both[0].T, beside[0].T, fft=True)
        for side, table in enumerate(tables):
            gains = np.broadcast_to(beside[side].sum(axis=0), both[side].shape)  # with L = 1, all rows go together
            table *= returns.gains_before(gains, removed[side], table.shape[1])
        return list(map(TablePosterior, removed, columns, tables)), total

    def by_returns(self, gain: Array, found: Removed) -> Array | None:
        """The posterior by the total removed (axis 0) and the number returned (axis 1). None if that is too large."""
        counts = [np.arange(length_within(whole, _FINE_TAIL)) for whole in found.wholes]
        totals = sum(map(len, counts))
        if totals**2 > MOST_CELLS:
            return None
        tables = list(map(table_of, self._thinnings, self._wholes, counts, counts))
        return _by_returns(tables, self._step.returned, gain, np.ones(totals))


def _total_removed(tables: list[Array], columns: list[Array], gain: Array) -> Array:
    """P(t) = the sum, over a + b = t and the `columns` r and s, of T1[a, r] T2[b, s] g(r + s).

    Done directly, that takes a convolution over a for every column. But the matrix G[r, s] = g(r + s) is smooth, so its
    singular value decomposition G = the sum over k of x_k(r) y_k(s) has few terms that matter. Each term takes one
    convolution, of T1 x_k with T2 y_k.

    G is first multiplied by the square roots of the probabilities of r and s, so that the terms go where the
    probability is. Terms under 1e-7 of the largest are dropped, which moves P by about that share of its sum.
    """
    gain = resized(gain, sum(int(counts[-1]) for counts in columns) + 1)
    if len(tables) == 1:
        return tables[0] @ gain[columns[0]]
    first_roots, second_roots = (np.sqrt(np.maximum(table.sum(axis=0), 1e-300)) for table in tables)
    weighted = gain[columns[0][:, None] + columns[1]] * np.outer(first_roots, second_roots)
    left, values, right = np.linalg.svd(weighted, full_matrices=False)
    used = values > _LEAST_SINGULAR * values[0]
    x = left[:, used].T * values[used, None] / first_roots  # axes: k, r
    y = right[used] / second_roots  # axes: k, s
    return np.maximum(convolve_rows(x @ tables[0].T, y @ tables[1].T, fft=True), 0)


def _lattice(posterior: Array, spacing: float) -> tuple[Array, Array]:
    """Counts whose square roots are about `spacing` apart, and for how many counts each of them stands.

    Each count's probability is shared between its two neighbours on the lattice, so as to keep its mean. A point then
    stands for all the probability that it got, divided by its own.
    """
    length = length_within(posterior, _TABLE_TAIL)
    every, posterior = np.arange(length), posterior[:length]
    if not spacing or length < _FEW_COLUMNS:
        return every, np.ones(length)
    roots = np.arange(0, (length - 1) ** 0.5, spacing)
    counts = np.unique(np.append(np.square(roots).astype(int), length - 1))
    below, share = np.divmod(np.interp(every, counts, np.arange(len(counts))), 1)
    got = np.bincount(below.astype(int), posterior * (1 - share), len(counts) + 1)
    got += np.bincount(below.astype(int) + 1, posterior * share, len(counts) + 1)
    at_points = posterior[counts]
    return counts, np.divide(got[:-1], at_points, out=np.zeros(len(counts)), where=at_points > 1e-280)


def _tilted(probabilities: Array, moment: float) -> Array:
    """P(n) (1 + c (n - mean)), which has the same sum as P. The slope c makes its first moment equal to `moment`.

    That takes out most of the error which the few columns leave. P stays as it is if the moment is off by more than
    that error can be, or if the tilt would make a probability negative.
    """
    present = _moment(probabilities)
    from_mean = np.arange(len(probabilities)) - present / max(probabilities.sum(), 1e-300)
    squares = probabilities @ np.square(from_mean)
    shift = moment - present
    is_small = abs(shift) < _AGREEMENT * present
    stays_positive = abs(shift) * np.abs(from_mean).max() < squares
    if is_small and stays_positive:
        return probabilities * (1 + shift / squares * from_mean)
    return probabilities


class CountedRemoval:
    """A case with evidence on what is removed. `pairing` holds L, and says which rows the tables have: not always all.

    The tables are too large to keep, so the pass back makes them again. `fft` allows an FFT for long rows.
    """

    def __init__(
        self, step: Removal, thinnings: Sequence[Thinning], wholes: Sequence[Array], tolerance: float, fft: bool
    ) -> None:
        self._step, self._thinnings, self._wholes = step, thinnings, wholes
        self._widths = [len(whole) for whole in wholes]  # the number of columns of each table
        self.pairing = pair_up(step, self._widths, tolerance)
        self.fft = fft and len(wholes) > 1 and min(self._widths) >= FFT_FROM
        # Where the total is known, the number that comes back is independent of all else, and is added once at the end.
        total = self.pairing.known_total
        self._returns_by_row = Returns(step.returned if total is None else 0.0, least=tolerance**2)
        self._returns_at_end = Returns(step.returned).of(total or 0)
        tables = self._tables(self._widths)
        if self.fft:
            self._widths = [self._width_needed(tables, side, tolerance) for side in (0, 1)]
            tables = [table[:, :width] for table, width in zip(tables, self._widths, strict=True)]
        first, second = self._with_returns(tables)
        self.left = convolve(convolve_rows(first, self.pairing.matched(0, second), self.fft), self._returns_at_end)

    def _tables(self, widths: Sequence[int]) -> list[Array]:
        return [
            table_of(self._thinnings[side], self._wholes[side], self.pairing.removed[side], np.arange(width))
            for side, width in enumerate(widths)
        ]

    def _with_returns(self, tables: list[Array]) -> list[Array]:
        """Two tables, whose columns count what came back too."""
        return _with_partner(list(map(self._returns_by_row.added_to, tables, self.pairing.removed)))

    def _width_needed(self, tables: list[Array], side: int, tolerance: float) -> int:
        """Given L, far fewer can be kept than there might have been. This drops `tolerance` of their second moment."""
        row_weights = self.pairing.matched(side, tables[1 - side].sum(axis=1)[:, None])[:, 0]
        kept = row_weights @ tables[side]
        return min(max(length_within(kept, tolerance), self._step.reach) + _MARGIN, len(kept))

    def back(self, gain: Array, flat: float | None, details: bool) -> Removed:
        """All posteriors, by the formula (back). `flat` and `details` are ignored: they are for `PlainRemoval.back`."""
        if self.fft:  # no more can be kept than is left
            gain = gain[: length_within(resized(self.left, len(gain)) * gain, _FINE_TAIL)]
        gain = correlate(gain, self._returns_at_end, len(gain))
        tables = self._tables([min(width, len(gain)) for width in self._widths])
        both = self._with_returns(tables)
        beside = [_gain_beside(both, side, gain, self.fft) for side in range(len(tables))]
        found = Removed(wholes=[], total=self.pairing.total(both[0], beside[0]))
        for side, table in enumerate(tables):
            removed, whole, width = self.pairing.removed[side], self._wholes[side], self._widths[side]
            gains = self.pairing.matched(side, beside[side])
            table *= self._returns_by_row.gains_before(gains, removed, table.shape[1])  # now it is the posterior
            kept = table.sum(axis=0)
            found.wholes.append(resized(shifted_sum(table, removed), len(whole)))
            found.kept.append(kept)
            found.removed.append(self.pairing.by_number(side, table.sum(axis=1)))
            rising = slice(None) if removed[0] <= removed[-1] else slice(None, None, -1)
            found.tables.append(TablePosterior(removed[rising], np.arange(len(kept)), table[rising]))
            if width < len(whole):
                found.trimmed.append(resized(kept, width))
        return found

    def by_returns(self, gain: Array, found: Removed) -> Array | None:
        """As `PlainRemoval.by_returns`."""
        tables = []
        for side, width in enumerate(self._widths):
            rows = np.arange(self.pairing.removed[side].max() + 1)
            if len(rows) * width > MOST_CELLS:
                return None
            table = table_of(self._thinnings[side], self._wholes[side], rows, np.arange(width))
            table[: self.pairing.removed[side].min()] = 0
            tables.append(table)
        return _by_returns(tables, self._step.returned, gain, self.pairing.likelihood)


def _gain_beside(both: list[Array], side: int, gain: Array, fft: bool) -> Array:
    """B[b, r] = the sum over s of T2[b, s] g(r + s), where r is kept on this `side` and T2 is the other's table."""
    return correlate_rows(both[1 - side], both[side].shape[1], gain, fft)


def _by_returns(tables: list[Array], chance: float, gain: Array, likelihood: Array) -> Array | None:
    """P[t, j] = L(t) Binomial(j; t, q) x the sum over m of J[t, m] g(m + j).

    J is the table of both inputs together: the total removed by the total kept. It comes from a two-dimensional FFT,
    whose noise surprising evidence can lift, so the caller checks the sum of P. None if J is too large.
    """
    joint = tables[0]
    if len(tables) > 1:
        shape = [first + second - 1 for first, second in zip(tables[0].shape, tables[1].shape, strict=True)]
        if shape[0] * shape[1] > MOST_CELLS // 2:
            return None
        size, axes = [fft_size(length) for length in shape], (0, 1)
        spectrum = np.fft.rfftn(tables[0], size, axes) * np.fft.rfftn(tables[1], size, axes)
        joint = np.maximum(np.fft.irfftn(spectrum, size, axes)[: shape[0], : shape[1]], 0)
    joint = joint[: len(likelihood)]
    totals = np.arange(len(joint))[:, None]
    returned = np.arange(len(Returns(chance).of(len(joint) - 1)))
    windows = sliding_window_view(resized(gain, joint.shape[1] + len(returned) - 1), len(returned))  # g(m + j)
    return (joint @ windows) * likelihood[totals] * np.exp(log_binomial(returned, totals, chance))


def _with_partner(tables: list[Array]) -> list[Array]:
    """A lone table is paired with that of a count which is always 0."""
    return tables if len(tables) == 2 else [tables[0], np.ones((1, 1))]


def _sum_of(counts: list[Array]) -> Array:
    """The distribution of one count, or of the sum of two."""
    return convolve(*counts) if len(counts) == 2 else counts[0]


def _scaled_to(probabilities: Array, mass: float) -> Array:
    return probabilities * (mass / max(probabilities.sum(), 1e-300))


def _moment(probabilities: Array) -> float:
    """The sum of n P(n). It is the mean only if P sums to 1."""
    return float(probabilities @ np.arange(len(probabilities)))
