"""One case of a `Removal`: from the distributions of its inputs to that of what is left, and back.

Where nothing is observed of what is removed, each input is thinned alone. Otherwise each has a table of the number
removed (its rows) by the number kept, and the evidence says which rows of the two tables go together.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.counts.kernels import Thinning, convolve, correlate, length_within, log_binomial, resized
from bbn_sr.engine.counts.steps import Removal
from bbn_sr.engine.model.distributions import Array

_MOST_CELLS = 2 * 10**7
_FFT_FROM = 200  # rows that are both so long are convolved by FFT
_FFT_NUMBERS = 500_000
_FFT_NOISE = 1e-15
_AGREEMENT = 1e-4


@dataclass
class Removed:
    """The posterior of one case. `wholes`, `removed`, `kept` and `tables` have an item for each input.

    A table is (the numbers kept that it has, its posterior). There are none where the evidence says nothing of the
    probability of removal.
    """

    wholes: list[Array]
    total: Array | None = None
    removed: list[Array] = field(default_factory=list)
    kept: list[Array] = field(default_factory=list)
    tables: list[tuple[Array, Array]] = field(default_factory=list)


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
            self._add_tables(found, gain)
        return found

    def by_returns(self, gain: Array, found: Removed) -> Array | None:
        """The posterior by the numbers removed and returned."""
        rows = [length_within(whole, 1e-9) for whole in found.wholes]
        if sum(rows) ** 2 > _MOST_CELLS:
            return None
        tables = [_table(t, w, n, np.arange(n)) for t, w, n in zip(self._thinnings, self._wholes, rows, strict=True)]
        return _by_returns(tables, self._step.returned, gain, np.ones(sum(rows)))

    def _add_tables(self, found: Removed, gain: Array) -> None:
        """Whole tables would be huge. They are smooth, so a few columns do, once they agree with what is known."""
        step, mass = self._step, found.wholes[0].sum()
        rows = [length_within(whole, 1e-7) for whole in found.wholes]
        widths = [length_within(kept, 1e-7) for kept in found.kept]
        known = sum(map(_moment, found.wholes)) - sum(map(_moment, found.kept))
        for spacing in (0.0,) if step.returned else (0.2, 0.07, 0.0):
            columns = [_lattice(width, spacing) for width in widths]
            tables = [
                _table(thinning, whole, count, kept) * weights
                for thinning, whole, count, (kept, weights) in zip(
                    self._thinnings, self._wholes, rows, columns, strict=True
                )
            ]
            posteriors, total = _condition(step, tables, [kept for kept, _ in columns], gain, None, True)
            if abs(total.sum() - mass) < _AGREEMENT * mass and abs(_moment(total) - known) < _AGREEMENT * known:
                break
        scale = mass / max(total.sum(), 1e-300)
        found.total = total * scale
        found.removed = [table.sum(axis=1) * scale for table in posteriors]
        found.tables = [(kept, table * scale) for (kept, _), table in zip(columns, posteriors, strict=True)]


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
        first, second = _with_partner([_with_returns(table, step.returned) for table in self._tables()])
        self.left = _convolve_rows(first, _matching(second, self._likelihood, len(first)), self.fft)

    def _tables(self) -> list[Array]:
        tables = []
        for thinning, whole, seen in zip(self._thinnings, self._wholes, self._step.parts_seen, strict=True):
            rows = min(len(self._likelihood), len(whole)) if seen is None else seen + 1
            tables.append(table := _table(thinning, whole, rows, np.arange(len(whole))))
            table[: seen or 0] = 0
        return tables

    def back(self, gain: Array, flat: float | None, details: bool) -> Removed:
        columns = [np.arange(len(whole)) for whole in self._wholes]
        tables, total = _condition(self._step, self._tables(), columns, gain, self._likelihood, self.fft)
        return Removed(
            [_diagonal_sums(table)[: table.shape[1]] for table in tables],
            total,
            [table.sum(axis=1) for table in tables],
            [table.sum(axis=0) for table in tables],
            list(zip(columns, tables, strict=True)),
        )

    def by_returns(self, gain: Array, found: Removed) -> Array | None:
        """The posterior by the numbers removed and returned."""
        return _by_returns(self._tables(), self._step.returned, gain, self._likelihood)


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
    step: Removal, tables: list[Array], columns: list[Array], gain: Array, likelihood: Array | None, fft: bool
) -> tuple[list[Array], Array]:
    """The posterior of each table, and that of the total removed. The tables are overwritten."""
    both = _with_partner([_with_returns(table, step.returned) for table in tables])
    kept = [np.arange(table.shape[1]) for table in both] if step.returned else [*columns, np.zeros(1, int)][:2]
    # For each row of the other table, its mean gain beside each number kept of this one.
    beside = [_correlate_rows(both[1 - side], kept[1 - side], kept[side], gain, fft) for side in range(len(tables))]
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


def _lattice(length: int, spacing: float) -> tuple[Array, Array]:
    """Counts whose square roots are about `spacing` apart, or all if that is 0, and how many each stands for."""
    if not spacing or length < 100:
        return np.arange(length), np.ones(length)
    counts = np.unique(np.append(np.square(np.arange(0, (length - 1) ** 0.5, spacing)).astype(int), length - 1))
    return counts, np.gradient(counts)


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
    spectrum, step = np.zeros(size // 2 + 1, complex), max(_FFT_NUMBERS // size, 1)
    for at in range(0, len(first), step):
        spectrum += np.einsum("kf,kf->f", *(np.fft.rfft(table[at : at + step], size) for table in (first, second)))
    sums = np.fft.irfft(spectrum, size)[:length]
    return np.where(sums > _FFT_NOISE * sums.max(), sums, 0.0)


def _correlate_rows(table: Array, own: Array, other: Array, gain: Array, fft: bool) -> Array:
    """For each row and each count of `other`: the sum over the columns, `own`, of the cell times the sum's gain."""
    gain = resized(gain, int(own[-1] + other[-1]) + 1)
    if not fft or min(len(own), len(other)) < _FFT_FROM or len(gain) > len(own) + len(other):
        step = max(_MOST_CELLS // 4 // len(own), 1)
        return np.hstack([table @ gain[own[:, None] + other[at : at + step]] for at in range(0, len(other), step)])
    size = _fft_size(len(gain))
    spectrum, step, sums = np.fft.rfft(gain, size), max(_FFT_NUMBERS // size, 1), np.empty((len(table), len(other)))
    for at in range(0, len(table), step):
        rows = np.fft.rfft(table[at : at + step], size)
        np.multiply(np.conjugate(rows, out=rows), spectrum, out=rows)
        np.maximum(np.fft.irfft(rows, size)[:, : len(other)], 0, out=sums[at : at + step])
    return sums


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
