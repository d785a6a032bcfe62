"""The most probable states of some discrete nodes: elimination that sums the other nodes out, and then maximises."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from bbn_sr.engine.discrete.elimination import Factor, order_for
from bbn_sr.engine.discrete.factors import Component, DiscretePart
from bbn_sr.engine.discrete.gate_search import TIE, best_with_gate
from bbn_sr.numerics.arrays import Array

_Bucket = tuple[tuple[str, ...], Array]  # a scope, the variable first, and the sum of the logs over it


def most_probable(
    part: DiscretePart, chosen: Collection[str], extra: Factor | None = None
) -> tuple[dict[str, int], float]:
    """The states of the `chosen` nodes, none of them known, and the log of their probability given the evidence.

    Of equally probable combinations it is the first, with the nodes and their states in the order written. `extra` is
    one more likelihood, which may join components.
    """
    components = part.components
    if extra:
        joined = [item for item in components if not item.tables.keys().isdisjoint(extra.scope)]
        tables = {name: table for item in joined for name, table in item.tables.items()}
        likelihoods = [*(pair for item in joined for pair in item.likelihoods), ("", extra)]
        components = [Component(tables, likelihoods), *(item for item in components if item not in joined)]
    position = {name: index for index, name in enumerate(part.network.nodes)}
    states: dict[str, int] = {}
    log_probability = 0.0
    for component in components:
        names = sorted((name for name in component.tables if name in chosen), key=position.__getitem__)
        needed = component.needed_for(names)
        above = needed.needed_for([])  # of the evidence
        if found := best_with_gate(part, needed, names):
            order = order_for(above.factors).names
        else:
            order = order_for(needed.factors, names).names
        log_total = float(_eliminate(above.factors, [name for name in order if name in above.tables], ())[0])
        part.check_possible(component, log_total)
        if names:
            own, log = found or _best(needed.factors, order, names)
            states |= own
            log_probability += log - log_total
    return {name: states[name] for name in sorted(states, key=position.__getitem__)}, min(log_probability, 0.0)


def _eliminate(
    factors: Sequence[Factor], order: Sequence[str], maximised: Collection[str]
) -> tuple[float, list[_Bucket]]:
    """The log of what is left, and the buckets of the variables that were maximised."""
    rank = {name: index for index, name in enumerate(order)}.__getitem__
    waiting: dict[str, list[_Bucket]] = {name: [] for name in order}
    total, buckets = 0, []
    for factor in factors:
        if factor.scope:
            waiting[min(factor.scope, key=rank)].append((factor.scope, factor.log[0]))
        else:
            total += factor.log[0]
    for name in order:
        bucket = waiting.pop(name)
        scope = tuple(sorted({other for own, _ in bucket for other in own}, key=rank))
        log = None
        for own, table in bucket:
            if own != scope:
                table = table.transpose([own.index(other) for other in scope if other in own])
                table = table[tuple([slice(None) if other in own else None for other in scope])]
            log = table if log is None else log + table
        assert log is not None
        if name in maximised:
            buckets.append((scope, log))
        left = (np.maximum if name in maximised else np.logaddexp).reduce(log)
        if len(scope) > 1:
            waiting[scope[1]].append((scope[1:], left))
        else:
            total += left
    return total, buckets


def _best(factors: Sequence[Factor], order: Sequence[str], names: Sequence[str]) -> tuple[dict[str, int], float]:
    total, buckets = _eliminate(factors, order, set(names))
    states: dict[str, int] = {}
    tied: list[Factor] = []  # for each variable that ties leave open, which of its states are best given the others
    for scope, log in reversed(buckets):
        rows = log[(slice(None), *[states.get(name, slice(None)) for name in scope[1:]])]
        if rows.ndim == 1:
            values = rows.tolist()
            least = max(values) - TIE
            best = [state for state, value in enumerate(values) if value >= least]
        else:
            least = rows.max(axis=0) - TIE
            best = np.flatnonzero((rows >= least).reshape(len(rows), -1).any(axis=1)).tolist()
        if len(best) == 1:
            states[scope[0]] = best[0]
        else:
            tied.append(Factor(tuple(name for name in scope if name not in states), (rows >= least)[None]))
    return states | _first_allowed(tied, names), float(total)


def _first_allowed(allowed: Sequence[Factor], names: Sequence[str]) -> dict[str, int]:
    """The first combination that all these masks allow. Its place among all is a sum, which can be minimised."""
    if all(len(mask.scope) == 1 for mask in allowed):
        return {mask.scope[0]: int(mask.log.argmax()) for mask in allowed}
    masks = {mask.scope[0]: mask for mask in reversed(allowed)}
    step, costs = 1, []
    barred = math.prod(mask.log.shape[1] for mask in allowed)
    for mask in (masks[name] for name in reversed(names) if name in masks):
        size = mask.log.shape[1]
        costs.append(Factor(mask.scope[:1], np.array([[-state * step for state in range(size)]], object)))
        costs.append(Factor(mask.scope, (~mask.log).astype(object) * -barred))  # Python's integers have no limit
        step *= size
    states: dict[str, int] = {}
    for scope, cost in reversed(_eliminate(costs, list(masks), masks)[1]):
        states[scope[0]] = int(np.moveaxis(cost, 0, -1)[tuple(states[name] for name in scope[1:])].argmax())
    return states
