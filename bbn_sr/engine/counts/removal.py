"""One case of a `Removal`: from the distributions of its inputs to that of what is left, and back.

Where nothing is observed of what is removed, each input is thinned alone. Otherwise each has a table of the number
removed (its rows) by the number kept, and the evidence says which rows of the two tables go together.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.counts.kernels import Thinning, convolve, correlate, length_within, log_binomial, resized
from bbn_sr.engine.counts.steps import Removal
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.threads import threads

_MOST_CELLS = 2 * 10**7
_FFT_FROM = 200  # rows that are both so long are convolved by FFT
_FFT_NUMBERS = 100_000
_FFT_NOISE = 1e-15
_AGREEMENT = 1e-3  # between a mean from a few columns of a table, and the exact one
_Part = TypeVar("_Part")


@dataclass
class Removed:
    """The posterior of one case. `wholes`, `removed`, `kept` and `tables` have an item for each input.

    A table is (the numbers kept that it has, its posterior). There are none where the evidence says nothing of the
    probability of removal. `trimmed` has the posteriors of those numbers kept whose tails this case has trimmed.
    """

    wholes: list[Array]
    total: Array | None = None
    removed: list[Array] = field(default_factory=list)
    kept: list[Array] = field(default_factory=list)
    tables: list[tuple[Array, Array]] = field(default_factory=list)
    trimmed: list[Array] = field(default_factory=list)


class PlainRemoval:
    """A case in which nothing is observed of what is removed. `left` is the distribution of what is left."""

    def __init__(self, step: Removal, thinnings: Sequence[Thinning], wholes: Sequence[Array]) -> None:
        self._step, self._thinnings, self._wholes = step, thinnings, wholes
        stays = 1 - step.returned  # an item that comes back might as well not have been removed
        self._net = [Thinning(item.distribution, item.offset * stays, item.scale * stays) for item in thinnings]
        self._kept = [item.kept(whole) for item, whole in zip(self._net, wholes, strict=True)]
        self.left = convolve(*self._kept) if len(wholes) > 1 else self._kept[0]

    def back(self, gain: Array, flat: float | None, details: bool) -> Removed:
        """`gain` is the posterior of what is left over its distribution. It is the number `flat`, if that is given."""
        if flat is not None:
            mass = flat * self.left.sum()
            found = Removed([whole * (mass / whole.sum()) for whole in self._wholes])
            if details:
                found.kept = [kept * (mass / kept.sum()) for kept in self._kept]
                shares = [t.opposite().kept(w / w.sum()) for t, w in zip(self._thinnings, self._wholes, strict=True)]
                shares = [share[: length_within(share, 1e-9)] for share in shares]
                found.removed = [mass * share for share in shares]
                found.total = mass * (convolve(*shares) if len(shares) > 1 else shares[0])
            return found
        gains = [resized(gain, len(self.left))]
        if len(self._kept) > 1:
            gains = [correlate(gain, self._kept[1 - side], len(self._kept[side])) for side in (0, 1)]
        wholes = [w * item.expected(g, len(w)) for item, w, g in zip(self._net, self._wholes, gains, strict=True)]
        found = Removed(wholes, kept=[kept * own for kept, own in zip(self._kept, gains, strict=True)])
        if details:
            self._add_tables(found, gain, gains)
        return found

    def by_returns(self, gain: Array, found: Removed) -> Array | None:
        """The posterior by the numbers removed and returned."""
        rows = [length_within(whole, 1e-9) for whole in found.wholes]
        if sum(rows) ** 2 > _MOST_CELLS:
            return None
        tables = [_table(t, w, n, np.arange(n)) for t, w, n in zip(self._thinnings, self._wholes, rows, strict=True)]
        return _by_returns(tables, self._step.returned, gain, np.ones(sum(rows)))

    def _add_tables(self, found: Removed, gain: Array, gains: list[Array]) -> None:
        """Whole tables would be huge. They are smooth, so a few columns do, once they agree with what is known."""
        mass, rows = found.wholes[0].sum(), [length_within(whole, 1e-7) for whole in found.wholes]
        if self._step.returned:
            columns = [np.arange(length_within(kept, 1e-7)) for kept in found.kept]
            tables = list(map(_table, self._thinnings, self._wholes, rows, columns))
            tables, total = _condition(self._step, tables, gain, None, True)
        else:
            known = sum(map(_moment, found.wholes)) - sum(map(_moment, found.kept))
            for spacing in (0.5, 0.15, 0.0):
                columns, weights = zip(*(_lattice(kept, spacing) for kept in found.kept), strict=True)  # type: ignore[assignment]
                tables = list(map(_table, self._thinnings, self._wholes, rows, columns))
                total = _total_removed(tables, columns, weights, gain)
                if abs(_moment(total) * mass - known * total.sum()) <= _AGREEMENT * known * mass:
                    break
            for table, kept, weight, own in zip(tables, columns, weights, gains, strict=True):
                table *= weight * own[kept]
        found.total = total * (mass / max(total.sum(), 1e-300))
        found.removed = [table.sum(axis=1) for table in tables]
        if not self._step.returned:  # the exact means take out most of what error is left
            moments = [_moment(whole) - _moment(kept) for whole, kept in zip(found.wholes, found.kept, strict=True)]
            found.total, found.removed = _tilted(found.total, known), list(map(_tilted, found.removed, moments))
        found.tables = list(zip(columns, tables, strict=True))


def _total_removed(tables: list[Array], columns: Sequence[Array], weights: Sequence[Array], gain: Array) -> Array:
    """The gain of two numbers kept is nearly a short sum of products. Each product takes just one convolution."""
    gain = resized(gain, sum(int(kept[-1]) for kept in columns) + 1)
    if len(tables) == 1:
        return tables[0] @ (weights[0] * gain[columns[0]])
    roots = [np.sqrt(np.maximum(table.sum(axis=0) * own, 1e-300)) for table, own in zip(tables, weights, strict=True)]
    left, values, right = np.linalg.svd(gain[columns[0][:, None] + columns[1]] * np.outer(*roots), full_matrices=False)
    used = values > 1e-7 * values[0]
    factors = left[:, used].T * values[used, None], right[used]
    parts = [
        (own * weight / root) @ table.T
        for own, weight, root, table in zip(factors, weights, roots, tables, strict=True)
    ]
    return np.maximum(_convolve_rows(parts[0], parts[1], True), 0)


class CountedRemoval:
    """A case with evidence on what is removed. With `fft`, large tables are quick, but their far tails are noise."""

    def __init__(
        self, step: Removal, thinnings: Sequence[Thinning], wholes: Sequence[Array], tolerance: float, fft: bool
    ) -> None:
        self._step, self._thinnings, self._wholes = step, thinnings, wholes
        self.fft = fft and len(wholes) > 1 and min(map(len, wholes)) >= _FFT_FROM
        totals = np.arange(sum(map(len, wholes)))
        likelihood = np.exp(sum((log_binomial(c, totals, p) for c, p in step.samples), np.zeros(len(totals))))
        last = np.flatnonzero(likelihood >= tolerance**2 * likelihood.max())[-1]
        self._likelihood = likelihood[: last + 1]
        self.totals_cut = bool(likelihood[last + 1 :].any())
        self.widths = [len(whole) for whole in wholes]
        tables = self._tables(self.widths)
        if self.fft:  # given the count, far fewer can be kept than there might have been
            partners = [
                _matching(table.sum(axis=1)[:, None], self._likelihood, len(other))
                for table, other in (tables[::-1], tables)
            ]
            kept = [partner[:, 0] @ table for partner, table in zip(partners, tables, strict=True)]
            self.widths = [min(max(length_within(own, tolerance), step.reach) + 8, len(own)) for own in kept]
        trimmed = (table[:, :width] for table, width in zip(tables, self.widths, strict=True))
        first, second = _with_partner([_with_returns(table, step.returned) for table in trimmed])
        self.left = _convolve_rows(first, _matching(second, self._likelihood, len(first)), self.fft)

    def _tables(self, widths: Sequence[int]) -> list[Array]:
        tables = []
        for thinning, whole, seen, width in zip(
            self._thinnings, self._wholes, self._step.parts_seen, widths, strict=True
        ):
            rows = min(len(self._likelihood), len(whole)) if seen is None else seen + 1
            tables.append(table := _table(thinning, whole, rows, np.arange(width)))
            table[: seen or 0] = 0
        return tables

    def back(self, gain: Array, flat: float | None, details: bool) -> Removed:
        reach = length_within(resized(self.left, len(gain)) * gain, 1e-9) if self.fft else len(gain)
        tables = self._tables([min(width, reach) for width in self.widths])
        tables, total = _condition(self._step, tables, gain[:reach], self._likelihood, self.fft)
        kept = [table.sum(axis=0) for table in tables]
        cuts = zip(kept, self.widths, self._wholes, strict=True)
        return Removed(
            [resized(_diagonal_sums(table), len(whole)) for table, whole in zip(tables, self._wholes, strict=True)],
            total,
            [table.sum(axis=1) for table in tables],
            kept,
            [(np.arange(table.shape[1]), table) for table in tables],
            [resized(own, width) for own, width, whole in cuts if width < len(whole)],
        )

    def by_returns(self, gain: Array, found: Removed) -> Array | None:
        """The posterior by the numbers removed and returned."""
        return _by_returns(self._tables(self.widths), self._step.returned, gain, self._likelihood)


def _by_returns(tables: list[Array], chance: float, gain: Array, likelihood: Array) -> Array | None:
    """It goes through an FFT, whose noise surprising evidence can lift. So check its sum. None if it is too large."""
    joint = tables[0]
    if len(tables) > 1:
        shape = [a + b - 1 for a, b in zip(joint.shape, tables[1].shape, strict=True)]
        if shape[0] * shape[1] > _MOST_CELLS // 2:
            return None
        size, axes = [_fft_size(length) for length in shape], (0, 1)
        spectrum = np.fft.rfftn(joint, size, axes) * np.fft.rfftn(tables[1], size, axes)
        joint = np.maximum(np.fft.irfftn(spectrum, size, axes)[: shape[0], : shape[1]], 0)
    joint = joint[: len(likelihood)]
    removed, width = np.arange(len(joint))[:, None], len(_returns(len(joint) - 1, chance))
    gains = joint @ sliding_window_view(resized(gain, joint.shape[1] + width - 1), width)
    return gains * likelihood[removed] * np.exp(log_binomial(np.arange(width), removed, chance))


def _condition(
    step: Removal, tables: list[Array], gain: Array, likelihood: Array | None, fft: bool
) -> tuple[list[Array], Array]:
    """The posterior of each table, and that of the total removed. The tables are overwritten."""
    both = _with_partner([_with_returns(table, step.returned) for table in tables])
    # For each row of the other table, its mean gain beside each number kept of this one.
    beside = [_correlate_rows(both[1 - side], both[side].shape[1], gain, fft) for side in range(len(tables))]
    if likelihood is None:
        total = _convolve_rows(both[0].T, beside[0].T, fft)
        gains = [np.broadcast_to(own.sum(axis=0), table.shape) for own, table in zip(beside, both, strict=False)]
    else:
        gains = [_matching(own, likelihood, len(table)) for own, table in zip(beside, both, strict=False)]
        if np.count_nonzero(likelihood) == 1:
            total = (likelihood > 0) * np.einsum("kr,kr", both[0], gains[0])
        else:
            total = resized(_diagonal_sums(both[0] @ beside[0].T), len(likelihood)) * likelihood
    for table, own in zip(tables, gains, strict=True):
        table *= _before_returns(own, step.returned, table.shape[1])
    return tables, total


def _table(thinning: Thinning, whole: Array, rows: int, kept: Array) -> Array:
    if rows * len(kept) > _MOST_CELLS:
        raise NotExact(f"the counts are so large that a table of them would have over {_MOST_CELLS:,} cells")
    return thinning.table(whole, rows, kept)


def _with_partner(tables: list[Array]) -> list[Array]:
    """A lone table is paired with that of a count which is always 0."""
    return [*tables, np.ones((1, 1))][:2]


def _moment(probabilities: Array) -> float:
    return float(probabilities @ np.arange(len(probabilities)))


def _tilted(probabilities: Array, moment: float) -> Array:
    """With the same sum, and this first moment if that is nearly its own."""
    own = _moment(probabilities)
    away = np.arange(len(probabilities)) - own / max(probabilities.sum(), 1e-300)
    variance = probabilities @ np.square(away)
    if not (abs(moment - own) < _AGREEMENT * own and abs(moment - own) * np.abs(away).max() < variance):
        return probabilities
    return probabilities * (1 + (moment - own) / variance * away)


def _lattice(posterior: Array, spacing: float) -> tuple[Array, Array]:
    """Counts whose square roots are about `spacing` apart, or all if that is 0, and how many each stands for."""
    length = length_within(posterior, 1e-7)
    every, posterior = np.arange(length), posterior[:length]
    if not spacing or length < 50:
        return every, np.ones(length)
    counts = np.unique(np.append(np.square(np.arange(0, (length - 1) ** 0.5, spacing)).astype(int), length - 1))
    # Each count's probability is shared between its two neighbours on the lattice.
    below, share = np.divmod(np.interp(every, counts, np.arange(len(counts))), 1)
    masses = np.bincount(np.append(below, below + 1).astype(int), np.append(posterior * (1 - share), posterior * share))
    return counts, np.divide(
        masses[:-1], posterior[counts], out=np.zeros(len(counts)), where=posterior[counts] > 1e-280
    )


def _matching(table: Array, likelihood: Array, rows: int) -> Array:
    """For each number that the other input removes, this table's rows weighted by the likelihood of the total."""
    if np.count_nonzero(likelihood) != 1:
        return sliding_window_view(resized(likelihood, rows + len(table) - 1), len(table)) @ table
    total = len(likelihood) - 1
    low, high = max(total + 1 - len(table), 0), min(total + 1, rows)
    matched = np.zeros((rows, table.shape[1]))
    if low < high:
        np.multiply(table[total + 1 - high : total + 1 - low][::-1], likelihood[-1], out=matched[low:high])
    return matched


def _diagonal_sums(table: Array) -> Array:
    """For each sum of a row's and a column's index, the sum of the cells."""
    table = table if table.shape[0] <= table.shape[1] else table.T
    sums = np.zeros(sum(table.shape) - 1)
    for index, row in enumerate(table):
        sums[index : index + len(row)] += row
    return sums


def _convolve_rows(first: Array, second: Array, fft: bool) -> Array:
    """The sum, over the rows, of the convolution of each row of one table with that of the other."""
    length = first.shape[1] + second.shape[1] - 1
    if not fft or min(first.shape[1], second.shape[1]) < _FFT_FROM:
        sums, step = np.zeros(length), max(_MOST_CELLS // 4 // second.shape[1], 1)
        for at in range(0, first.shape[1], step):
            part = _diagonal_sums(first[:, at : at + step].T @ second)
            sums[at : at + len(part)] += part
        return sums
    size = _fft_size(length)

    def some(rows: slice) -> Array:
        own = np.fft.rfft(first[rows], size)
        return np.multiply(own, np.fft.rfft(second[rows], size), out=own).sum(axis=0)

    spectrum = np.sum(_in_chunks(some, len(first), size), axis=0)
    sums = np.fft.irfft(spectrum, size)[:length]
    return np.where(sums > _FFT_NOISE * sums.max(), sums, 0.0)


def _correlate_rows(table: Array, width: int, gain: Array, fft: bool) -> Array:
    """For each row and each count under `width`: the sum over the columns of the cell times the gain of their sum."""
    gain = resized(gain, table.shape[1] + width - 1)
    if not fft or min(table.shape[1], width) < _FFT_FROM:
        windows, step = sliding_window_view(gain, width), max(_MOST_CELLS // 4 // table.shape[1], 1)
        return np.hstack([table @ np.array(windows[:, at : at + step]) for at in range(0, width, step)])
    size = _fft_size(len(gain))
    spectrum, sums = np.fft.rfft(gain, size), np.empty((len(table), width))

    def some(rows: slice) -> None:
        own = np.fft.rfft(table[rows], size)
        np.multiply(np.conjugate(own, out=own), spectrum, out=own)
        np.maximum(np.fft.irfft(own, size)[:, :width], 0, out=sums[rows])

    _in_chunks(some, len(table), size)
    return sums


def _in_chunks(work: Callable[[slice], _Part], rows: int, size: int) -> list[_Part]:
    """A few rows at a time, which stay in the processor's cache. The chunks do not depend on the threads."""
    step = max(_FFT_NUMBERS // size, 4)
    chunks = [slice(at, at + step) for at in range(0, rows, step)]
    if len(chunks) < 3:
        return list(map(work, chunks))
    with ThreadPoolExecutor(threads()) as pool:
        return list(pool.map(work, chunks))


def _fft_size(length: int) -> int:
    return min(factor << max((length - 1) // factor, 0).bit_length() for factor in (1, 3, 5, 9, 15, 25, 27))


def _returns(removed: int, chance: float) -> Array:
    counts = np.exp(log_binomial(np.arange(removed + 1), removed, chance))
    return counts[: np.flatnonzero(counts > 1e-40)[-1] + 1]


def _with_returns(table: Array, chance: float) -> Array:
    """The table of removed by kept, once some of what was removed has come back."""
    if not chance:
        return table
    width = table.shape[1] + len(_returns(len(table) - 1, chance))
    return np.array([resized(np.convolve(row, _returns(index, chance)), width) for index, row in enumerate(table)])


def _before_returns(gains: Array, chance: float, width: int) -> Array:
    """Gains by removed and kept, from those that count what has come back."""
    if not chance:
        return gains
    return np.array([correlate(row, _returns(index, chance), width) for index, row in enumerate(gains)])
