"""Arithmetic on the tables of a removal.

A table T[i, r] is the probability that one input loses its i-th number of items and keeps r. Axis 0 is the number
removed, and axis 1 the number kept. `removal` says how the tables are used.

Long rows may go through an FFT, which is far quicker than a direct sum. Its rounding error is about 1e-16 of the
largest value and not of each value, so the far tails are lost. `backwards` checks that the evidence does not lift
them.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.counts.convolution import fft_size
from bbn_sr.engine.counts.kernels import Thinning, correlate, log_binomial, resized
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.threads import threads

MOST_CELLS = 2 * 10**7  # 160 MB
FFT_FROM = 200  # where both tables have rows so long, an FFT is the quicker
_FFT_NUMBERS = 100_000  # transformed at once, so that they stay in the processor's cache
_FFT_NOISE = 1e-15  # values under this share of the largest are rounding errors, and are set to 0
_Result = TypeVar("_Result")


class TooLarge(NotExact):
    """A table would not fit in memory."""


def table_of(thinning: Thinning, whole: Array, removed: Array, kept: Array) -> Array:
    """T[i, j] = P(the input is removed[i] + kept[j], and removed[i] of these are removed)."""
    if len(removed) * len(kept) > MOST_CELLS:
        raise TooLarge(f"the counts are so large that a table of them would have over {MOST_CELLS:,} cells")
    return thinning.table(whole, removed, kept)


def diagonal_sums(table: Array) -> Array:
    """S[n] = the sum of table[i, j] over i + j = n."""
    if table.shape[0] > table.shape[1]:
        table = table.T  # which makes the loop the shorter one
    return shifted_sum(table, np.arange(len(table)))


def shifted_sum(table: Array, shifts: Array) -> Array:
    """S[n] = the sum of table[i, j] over shifts[i] + j = n."""
    sums = np.zeros(int(shifts.max()) + table.shape[1])
    for shift, row in zip(shifts.tolist(), table, strict=True):
        sums[shift : shift + len(row)] += row
    return sums


def convolve_rows(first: Array, second: Array, fft: bool) -> Array:
    """S[n] = the sum over i and r of first[i, r] second[i, n - r]."""
    length = first.shape[1] + second.shape[1] - 1
    if not fft or min(first.shape[1], second.shape[1]) < FFT_FROM:
        sums = np.zeros(length)
        step = max(MOST_CELLS // 4 // second.shape[1], 1)
        for start in range(0, first.shape[1], step):
            part = diagonal_sums(first[:, start : start + step].T @ second)
            sums[start : start + len(part)] += part
        return sums
    size = fft_size(length)

    def spectrum_of(rows: slice) -> Array:
        product = np.fft.rfft(first[rows], size)
        product *= np.fft.rfft(second[rows], size)
        return product.sum(axis=0)

    spectrum = np.sum(_in_chunks(spectrum_of, len(first), size), axis=0)
    sums = np.fft.irfft(spectrum, size)[:length]
    return np.where(sums > _FFT_NOISE * sums.max(), sums, 0.0)


def correlate_rows(table: Array, width: int, gain: Array, fft: bool) -> Array:
    """G[i, s] = the sum over r of table[i, r] gain[r + s], for each s under `width`."""
    gain = resized(gain, table.shape[1] + width - 1)
    if not fft or min(table.shape[1], width) < FFT_FROM:
        windows = sliding_window_view(gain, width)  # windows[r, s] = gain[r + s]
        step = max(MOST_CELLS // 4 // table.shape[1], 1)
        return np.hstack([table @ np.array(windows[:, start : start + step]) for start in range(0, width, step)])
    size = fft_size(len(gain))
    gain_spectrum = np.fft.rfft(gain, size)
    sums = np.empty((len(table), width))

    def fill(rows: slice) -> None:
        product = np.fft.rfft(table[rows], size)
        np.conjugate(product, out=product)
        product *= gain_spectrum
        np.maximum(np.fft.irfft(product, size)[:, :width], 0, out=sums[rows])

    _in_chunks(fill, len(table), size)
    return sums


def _in_chunks(work: Callable[[slice], _Result], rows: int, size: int) -> list[_Result]:
    """The `work` on a few rows at a time. The chunks do not depend on the number of threads, so nor does the result."""
    step = max(_FFT_NUMBERS // size, 4)
    chunks = [slice(start, start + step) for start in range(0, rows, step)]
    if len(chunks) < 3:
        return [work(chunk) for chunk in chunks]
    with ThreadPoolExecutor(threads()) as pool:
        return list(pool.map(work, chunks))


@dataclass(frozen=True)
class Returns:
    """Each item removed comes back with this `chance`. Large numbers less probable than `least` are left out."""

    chance: float
    least: float = 1e-40

    def of(self, removed: int) -> Array:
        """The binomial distribution of how many come back, of so many `removed`."""
        return _binomial(removed, self.chance, self.least)

    def added_to(self, table: Array, removed: Array) -> Array:
        """The table whose axis 1 is the number kept plus the number that came back."""
        if not self.chance:
            return table
        kernels = [self.of(count) for count in removed.tolist()]
        wider = np.zeros((len(table), table.shape[1] + max(map(len, kernels))))
        for row, kernel, wider_row in zip(table, kernels, wider, strict=True):
            wider_row[: len(row) + len(kernel) - 1] = np.convolve(row, kernel)
        return wider

    def gains_before(self, gains: Array, removed: Array, width: int) -> Array:
        """The way back through `added_to`: the mean gain for each number kept, over the numbers that come back."""
        if not self.chance:
            return gains
        pairs = zip(gains, removed.tolist(), strict=True)
        return np.array([correlate(row, self.of(count), width) for row, count in pairs])


@lru_cache(maxsize=4096)
def _binomial(trials: int, chance: float, least: float) -> Array:
    probabilities = np.exp(log_binomial(np.arange(trials + 1), trials, chance))
    return probabilities[: np.flatnonzero(probabilities > least)[-1] + 1]
