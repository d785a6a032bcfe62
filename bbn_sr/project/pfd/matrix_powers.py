"""The corners of many powers of many small matrices. The corner of A is A[0, -1].

`matrices` has the axes z, i and j: one square matrix A_z for each z. Write a power as N = q B + r, for a block length B
near the square root of the largest N. Then

    corner(A^N) = (the first row of A^(q B)) . (the last column of A^r).

So about 2 B products of a vector and a matrix make all those rows and columns, and one large matrix product combines
them. Nothing is approximated.
"""

import math

import numpy as np

from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.threads import one_thread


def corners(matrices: Array, weights: Array, most: int) -> Array:
    """For each N from 0 to `most`, the real part of the sum over z of weights[z] corner(A_z^N)."""
    rows, columns = _rows_and_columns(matrices, most)
    rows = rows * weights[:, None]
    with one_thread():
        by_q_and_r = rows.reshape(len(rows), -1) @ columns.reshape(len(columns), -1).T
    return by_q_and_r.real.ravel()[: most + 1]


def weighted_corners(matrices: Array, weights: Array) -> Array:
    """For each z, the sum over N of weights[N] corner(A_z^N)."""
    rows, columns = _rows_and_columns(matrices, len(weights) - 1)
    by_q_and_r = np.pad(weights, (0, len(rows) * len(columns) - len(weights))).reshape(len(rows), len(columns))
    return (rows * np.tensordot(by_q_and_r, columns, 1)).sum(axis=(0, 2))


def _rows_and_columns(matrices: Array, most: int) -> tuple[Array, Array]:
    """The first rows of A^(q B), with the axes q, z and j; and the last columns of A^r, with the axes r, z and i."""
    block = 2 ** round(math.log2(most + 1) / 2)
    columns = _repeated(matrices, -1, block)
    rows = _repeated(power(matrices, block).swapaxes(1, 2), 0, most // block + 1)
    return rows, columns


def _repeated(matrices: Array, start: int, times: int) -> Array:
    """The vectors e, A e, A^2 e and so on, where e is 1 at the index `start`. Axes: the power, z, i."""
    vectors = np.zeros((times, *matrices.shape[:2]), matrices.dtype)
    vectors[0, :, start] = 1
    if matrices.shape[-1] == 1:  # plain powers, which are the usual case
        for index in range(1, times):
            np.multiply(matrices[:, 0], vectors[index - 1], out=vectors[index])
        return vectors
    for index in range(1, times):
        vectors[index] = (matrices @ vectors[index - 1, :, :, None])[:, :, 0]
    return vectors


def power(matrices: Array, exponent: int) -> Array:
    """A^exponent for each z, where the exponent is a power of 2."""
    for _ in range(exponent.bit_length() - 1):
        matrices = _product(matrices, matrices)
    return matrices


def _product(first: Array, second: Array) -> Array:
    """Matrices of one number are common, and a plain product is far quicker for them."""
    return first * second if first.shape[-1] == 1 else first @ second
