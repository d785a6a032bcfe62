"""The fewest changes of ratings that make a better quality more likely than not."""

from collections.abc import Mapping

import numpy as np

from bbn_sr.numerics.arrays import Array

_LEAST_LOG = -1e4  # stands for a probability of 0, so that logs can be subtracted
_WIDEST = 300  # sets of one size that are carried on; only a quality of many states has so many that are unbeaten


def fewest_changes(log: Array, better: Array, steps: Mapping[str, Mapping[str, Array]]) -> dict[str, str] | None:
    """The smallest set of changes that gives the `better` states over half the probability; of several, the surest.

    `log` is the log posterior now. `steps` has, by rating and new state, what the change adds to it. Ratings are taken
    in turn, and a set is given up when another of its size does at least as well in every state.
    """
    signs, reference = np.where(better, 1, -1), int(np.argmax(np.where(better, -np.inf, log)))
    by_size: list[list[tuple[Array, dict[str, str]]]] = [[(log, {})]]
    found = None
    for rating, options in steps.items():
        if found is None:
            by_size.append([])
        for size in range(len(by_size) - 1, 0, -1):
            grown = [
                (old + step, chosen | {rating: state})
                for old, chosen in by_size[size - 1]
                for state, step in options.items()
            ]
            if not (sets := by_size[size] + grown):
                continue
            logs = np.array([item for item, _ in sets])
            odds = np.logaddexp.reduce(logs[:, better], axis=1) - np.logaddexp.reduce(logs[:, ~better], axis=1)
            order = np.argsort(-odds, kind="stable")
            merit = ((logs - logs[:, [reference]]) * signs)[order]
            beaten = np.triu((merit[:, None] >= merit[None]).all(axis=2), 1).any(axis=0)
            by_size[size] = [sets[index] for index in order[~beaten][:_WIDEST]]
            if odds[order[0]] > 0:
                found = by_size[size][0][1]
                del by_size[size + 1 :]
    return found


def floored(log: Array) -> Array:
    return np.maximum(log, _LEAST_LOG)
