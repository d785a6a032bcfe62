"""The convolution of two arrays without negative numbers, in which every value keeps its digits, however small it is.

A direct sum does that, since its terms are all positive, but its work grows with the square of the length. A plain FFT
does not: its rounding error is about 1e-16 of the largest value, which drowns the tails. So long arrays are cut into
pieces, within each of which the values differ by at most a factor of 10,000, and each pair of pieces takes its own FFT.
A pair's error is then small beside the least of its own terms. Values are right to about 1e-6 of themselves at worst.
"""

import math
from itertools import pairwise, product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bbn_sr.numerics.arrays import Array

_BLOCK = 96  # of a long direct sum
_RANGE = 1e4  # of the values in a piece
_SHORT_PIECE = 200  # a direct sum is the quicker for a piece that is shorter
_PER_VALUE, _PER_PAIR = 300, 300_000  # what a pair of pieces costs, in the multiplications of a direct sum
IN_PIECES_FROM = 3_000  # about the length at which the two ways cost the same


def convolve(first: Array, second: Array) -> Array:
    """The distribution of a sum: S(n) = the sum over k of first(k) second(n - k)."""
    shorter = min(len(first), len(second))
    if shorter < 8 * _BLOCK:
        return np.convolve(first, second)
    if shorter >= IN_PIECES_FROM:
        pairs = list(product(_pieces(first), _pieces(second)))
        work = sum(_PER_VALUE * (len(a) + len(b)) + _PER_PAIR for (_, a), (_, b) in pairs)
        if work < len(first) * len(second):
            total = np.zeros(len(first) + len(second) - 1)
            for (a_start, a), (b_start, b) in pairs:
                total[a_start + b_start : a_start + b_start + len(a) + len(b) - 1] += _of_pieces(a, b)
            return total
    return _in_blocks(first, second)


def _in_blocks(first: Array, second: Array) -> Array:
    """The direct sum. `first` is cut into blocks, and one matrix product convolves them all with `second`."""
    blocks = np.pad(first, (0, -len(first) % _BLOCK)).reshape(-1, _BLOCK)
    shifted = sliding_window_view(np.pad(second, _BLOCK - 1), len(second) + _BLOCK - 1)
    total = np.zeros(blocks.size + len(second) - 1)
    for index, row in enumerate(np.ascontiguousarray(blocks[:, ::-1]) @ np.ascontiguousarray(shifted)):
        total[index * _BLOCK : index * _BLOCK + len(row)] += row
    return total[: len(first) + len(second) - 1]


def _pieces(values: Array) -> list[tuple[int, Array]]:
    """Each run of values that are alike in size, with its first index. Runs of zeros are left out."""
    with np.errstate(divide="ignore"):
        logs = np.log(values)
    sizes = np.floor((max(logs.max(), -1e300) - logs) / math.log(_RANGE))
    starts = [0, *(np.flatnonzero(sizes[1:] != sizes[:-1]) + 1).tolist(), len(values)]
    return [(start, values[start:end]) for start, end in pairwise(starts) if values[start]]


def _of_pieces(first: Array, second: Array) -> Array:
    if min(len(first), len(second)) < _SHORT_PIECE:
        return np.convolve(first, second)
    length = len(first) + len(second) - 1
    size = fft_size(length)
    # Each is scaled to about 1, so that nothing underflows on the way.
    spectrum = np.fft.rfft(first / first[0], size) * np.fft.rfft(second / second[0], size)
    return np.maximum(np.fft.irfft(spectrum, size)[:length], 0) * first[0] * second[0]


def fft_size(length: int) -> int:
    """A size of at least `length` that is a power of 2 times a small factor, for which an FFT is quick."""
    return min(factor << max((length - 1) // factor, 0).bit_length() for factor in (1, 3, 5, 9, 15, 25, 27))
