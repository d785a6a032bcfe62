"""The most probable states around a noisy-OR node of many causes.

Elimination would have to sum out the gate's chain first, which leaves its full table. But where the causes fall into
small independent groups, a combination matters only through two sums of logs: its own probability, and the chance that
no cause acts. So the groups are added one by one, and only those combinations are kept that no other beats in both.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bbn_sr.engine.discrete.elimination import Elimination, Factor
from bbn_sr.engine.discrete.factors import Component, DiscretePart, components_of
from bbn_sr.engine.model.network import GateNode
from bbn_sr.numerics.arrays import Array

TIE = 1e-11  # logs that differ by less are equal but for rounding
_SMALL_TABLE = 2**14  # elimination can afford such a one
_LARGEST_GROUP = 2**14
_MOST_COMBINATIONS = 2 * 10**6
_Best = tuple[dict[str, int], float]


@dataclass(frozen=True)
class _Group:
    """For each combination of the states of `names`: its `log` probability, and the log chance that it is `spared`."""

    names: Sequence[str]
    shape: tuple[int, ...]
    log: Array
    spared: Array

    def states(self, cell: int) -> dict[str, int]:
        return dict(zip(self.names, map(int, np.unravel_index(cell, self.shape)), strict=True))


def best_with_gate(part: DiscretePart, component: Component, names: Sequence[str]) -> _Best | None:
    """The best states of `names`, and the log of their joint probability with the evidence. None if it cannot say."""
    if not part.links or not names:
        return None
    # The last link, which bears the gate's name, is a table or else the likelihood of an observed gate.
    owners = [*component.tables, *(name for name, _ in component.likelihoods if name in part.known)]
    gates = [part.links[name].gate for name in owners if name in part.links and name in part.network.nodes]
    gate = max((gate for gate in gates if part.known.get(gate.id) != 1), key=lambda gate: gate.cells, default=None)
    if gate is None or len(gate.states) != 2 or gate.cells <= _SMALL_TABLE:
        return None
    tables = {name: table for name, table in component.tables.items() if part.node_of(name) != gate.id}
    likelihoods = [(n, f) for n, f in component.likelihoods if n != gate.id or n not in part.known]
    tables[gate.id] = Factor((gate.id,), np.array([[0.0, -math.inf if gate.id in part.known else 0.0]]))
    pieces = components_of(tables, likelihoods)
    below = next(piece for piece in pieces if gate.id in piece.tables)
    sizes = [math.prod(len(part.network.states(name)) for name in names if name in piece.tables) for piece in pieces]
    if not below.tables.keys().isdisjoint(gate.parents) or max(sizes) > _LARGEST_GROUP:
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        spared = {parent: _log_spared(effect) for parent, effect in zip(gate.parents, gate.effects, strict=True)}
        start = _log_spared(gate.leak) + sum(spared[p][part.known[p]] for p in gate.parents if p in part.known)
        groups = [_group(piece, names, spared) for piece in pieces if piece is not below]
        groups.sort(key=lambda group: names.index(group.names[0]) if group.names else -1)
        found = [_search(groups, float(start), _outcomes(gate, below, names), sign) for sign in (-1, 1)]
    if len(both := [item for item in found if item]) < 2:
        return None
    top = max(log for _, log in both)
    return min((item for item in both if item[1] >= top - TIE), key=lambda item: [item[0][name] for name in names])


def _log_spared(rows: Array) -> Array:
    return np.where(rows[..., 0] < 0.5, np.log1p(-rows[..., 0]), np.log(rows[..., 1]))


def _logs(factors: Sequence[Factor], names: Sequence[str]) -> Array:
    solved = Elimination(factors, names)
    return np.asarray(np.log(solved.joint(names)[0]) + solved.log_total[0])


def _group(piece: Component, chosen: Sequence[str], spared: dict[str, Array]) -> _Group:
    names = [name for name in chosen if name in piece.tables]
    causes = [name for name in piece.tables if name in spared]
    log = _logs(piece.factors, names)
    own = [Factor((name,), spared[name][None]) for name in causes]
    if set(causes) <= set(names):  # then no difference of logs need be taken, which would lose a weak cause
        chance = sum((factor.spread_over(names)[0] for factor in own), np.zeros(log.shape))
    else:
        chance = np.where(log > -math.inf, np.minimum(_logs([*piece.factors, *own], names) - log, 0), 0)
    return _Group(names, log.shape, log.ravel(), chance.ravel())


def _outcomes(gate: GateNode, below: Component, chosen: Sequence[str]) -> _Group:
    """The gate and what lies below it. Here `log` is the weight if the effect occurs, and `spared` that if not."""
    names = [name for name in chosen if name in below.tables]
    occurs, absent = (_logs([*below.factors, Factor((gate.id,), np.log(row[None]))], names) for row in np.eye(2))
    return _Group(names, occurs.shape, occurs.ravel(), absent.ravel())


def _search(groups: Sequence[_Group], start: float, outcomes: _Group, sign: int) -> _Best | None:
    """With `sign` -1 it keeps the combinations that favour the effect, and with 1 those that favour its absence."""
    log, spared, steps = np.zeros(1), np.array([start]), []
    for group in groups:
        if len(log) * len(group.log) > _MOST_COMBINATIONS:
            return None
        log, spared = np.add.outer(log, group.log).ravel(), np.add.outer(spared, group.spared).ravel()
        # Rounded, so that the same terms added in another order tie, and the first combination stays.
        merit = -sign * np.round(np.log(-spared), 11)
        order = np.lexsort((-merit, -np.round(log, 10)))
        ranked = merit[order]
        steps.append(kept := np.sort(order[np.append(True, ranked[1:] > np.maximum.accumulate(ranked)[:-1])]))
        log, spared = log[kept], spared[kept]
    if len(log) * len(outcomes.log) > 5 * _MOST_COMBINATIONS:
        return None
    occurs = np.log(-np.expm1(spared))
    totals = log[:, None] + np.logaddexp(occurs[:, None] + outcomes.log, spared[:, None] + outcomes.spared)
    index, cell = divmod(int((totals >= totals.max() - TIE).argmax()), len(outcomes.log))
    states = outcomes.states(cell)
    for group, kept in zip(reversed(groups), reversed(steps), strict=True):
        index, cell = divmod(int(kept[index]), len(group.log))
        states |= group.states(cell)
    return states, float(totals.max())
