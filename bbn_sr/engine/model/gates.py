"""The arithmetic of noisy gates.

Each cause, and the leak, draws a state on its own, and the node takes the earliest of them (Díez 1993). With two states
that is a noisy-OR. Arrays have the node's states on their last axis.
"""

from collections.abc import Sequence

import numpy as np

from bbn_sr.numerics.arrays import Array


def later(rows: Array) -> Array:
    """The probability of a state after each."""
    tail = np.zeros_like(rows)
    tail[..., :-1] = np.cumsum(rows[..., :0:-1], axis=-1)[..., ::-1]
    return tail


def earlier_of(first: Array, second: Array) -> Array:
    """The distribution of the earlier of two states. All sums: differences would lose a leak of 1e-17."""
    return first * (second + later(second)) + later(first) * second


def full_table(leak: Array, effects: Sequence[Array]) -> Array:
    """With an axis for each cause."""
    table = leak
    for effect in effects:
        table = earlier_of(table[..., None, :], effect)
    return table


def link_table(effect: Array, leak: Array | None) -> Array:
    """One link of the chain by which a gate is solved. The arguments, and the result, have a leading batch axis.

    The first link takes the `leak`, and is given its cause alone. Any other is given the link before, then its cause.
    """
    if leak is not None:
        return earlier_of(leak[:, None], effect)
    return earlier_of(np.eye(effect.shape[-1])[None, :, None], effect[:, None])
