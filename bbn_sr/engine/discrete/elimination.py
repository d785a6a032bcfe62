"""The NumPy engine: bucket elimination with a leading batch axis.

Products are taken in logs, and each bucket is rescaled, so that no amount of evidence underflows. What is left of a
bucket is the conditional of its variable given its neighbours; one pass back through those gives every marginal.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bbn_sr.engine.discrete.ordering import Order, elimination_order
from bbn_sr.numerics.arrays import Array

_ALL = slice(None)


@dataclass(frozen=True)
class Factor:
    """A table over some discrete nodes, in logs.

    `log` has a batch axis, which may have length 1, then an axis for each name in `scope`.
    """

    scope: tuple[str, ...]
    log: Array

    def spread_over(self, scope: Sequence[str]) -> Array:
        """`log` with its axes in the order of a wider scope, and length 1 on those that it lacks."""
        own = self.scope
        if own == scope:
            return self.log
        axes = [own.index(name) + 1 for name in scope if name in own]
        return self.log.transpose(0, *axes)[:, *[_ALL if name in own else None for name in scope]]


def order_for(factors: Sequence[Factor], last: Sequence[str] = (), batch: int = 1) -> Order:
    """An order of elimination that ends with the names in `last`. Refuses a network that is too dense."""
    sizes = {name: size for factor in factors for name, size in zip(factor.scope, factor.log.shape[1:], strict=True)}
    return elimination_order([factor.scope for factor in factors], sizes, last, batch)


class Elimination:
    """A solved product of factors. The names in `last` are eliminated last, so that their `joint` can be had."""

    def __init__(self, factors: Sequence[Factor], last: Sequence[str] = (), order: Order | None = None) -> None:
        self._order = (order or order_for(factors, last)).names
        rank = {name: index for index, name in enumerate(self._order)}
        buckets: dict[str, list[Factor]] = {name: [] for name in self._order}
        # By variable: its scope (itself first, then in elimination order), and P(variable | the rest).
        self._conditionals: dict[str, tuple[tuple[str, ...], Array]] = {}
        self.log_total: Array = np.zeros(1)  # the log of the sum over all states, for each of the batch

        def file(factor: Factor) -> None:
            if factor.scope:
                buckets[min(factor.scope, key=rank.__getitem__)].append(factor)
            else:
                self.log_total = self.log_total + factor.log

        for factor in factors:
            file(factor)
        with np.errstate(divide="ignore"):
            for name in self._order:
                bucket = buckets.pop(name)
                scope = tuple(sorted({other for factor in bucket for other in factor.scope}, key=rank.__getitem__))
                bucket.sort(key=lambda factor: factor.log.size)  # the sum stays small for as long as it can
                log = bucket[0].spread_over(scope)
                for factor in bucket[1:]:
                    log = log + factor.spread_over(scope)
                peak = np.maximum(log.max(axis=1, keepdims=True), -1e300)
                table = np.subtract(log, peak, out=log if len(bucket) > 1 else None)  # a sum is ours to overwrite
                np.exp(table, out=table)
                total = table.sum(axis=1, keepdims=True)
                table /= np.maximum(total, 1.0)  # the total is 0 where the rest is impossible, and else at least 1
                self._conditionals[name] = scope, table
                file(Factor(scope[1:], (np.log(total) + peak)[:, 0]))

    @property
    def cells(self) -> int:
        """How many numbers it holds."""
        return sum(table.size for _, table in self._conditionals.values())

    def marginals(self) -> dict[str, Array]:
        """For each variable, an array of batch by state."""
        beliefs: dict[str, Array] = {}
        marginals = {}
        waiting = Counter(scope[1] for scope, _ in self._conditionals.values() if len(scope) > 1)
        for name in reversed(self._order):
            scope, belief = self._conditionals[name]
            if rest := scope[1:]:
                wider = self._conditionals[rest[0]][0]
                axes = tuple(axis for axis, other in enumerate(wider, start=1) if other not in rest)
                belief = belief * beliefs[rest[0]].sum(axis=axes)[:, None]
                waiting[rest[0]] -= 1
                if not waiting[rest[0]]:
                    del beliefs[rest[0]]
            if name in waiting:
                beliefs[name] = belief
            marginals[name] = belief.sum(axis=tuple(range(2, belief.ndim)))
        return marginals

    def joint(self, names: Sequence[str]) -> Array:
        """Batch by the states of each of `names`, which must be those given as `last`."""
        joint = np.ones([1] * (len(names) + 1))
        for name in names:
            joint = joint * Factor(*self._conditionals[name]).spread_over(names)
        return joint
