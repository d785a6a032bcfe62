"""The most probable states around a noisy-OR node of many causes.

Elimination would have to sum out the gate's chain first, which leaves its full table. But suppose that the causes fall
into small independent groups. Then a combination x of their states matters only through two products over the groups:
its own probability P(x), and the chance Q(x) that neither a cause nor the leak acts. The joint probability is

    P(x) ((1 - Q(x)) A(y) + Q(x) B(y)),

where y is the states at and below the gate, which have the weight A if the effect occurs and B if it does not.

For any y, that rises with P, and either rises or falls with Q. So the groups are added one by one, and a combination is
dropped when another has both a higher P and a better Q. One search takes a low Q as the better, and one a high Q.
Nothing is approximated: where a limit below is passed, the search gives up, and elimination is tried in its place.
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
    gate = _largest_gate(part, component) if names else None
    if gate is None:
        return None
    pieces = _pieces_around(gate, part, component)
    below = next(piece for piece in pieces if gate.id in piece.tables)
    largest = max(_combinations(part, piece, names) for piece in pieces)
    if not below.tables.keys().isdisjoint(gate.parents) or largest > _LARGEST_GROUP:
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        spared = {parent: _log_spared(effect) for parent, effect in zip(gate.parents, gate.effects, strict=True)}
        start = _log_spared(gate.leak) + sum(spared[p][part.known[p]] for p in gate.parents if p in part.known)
        groups = [_group(piece, names, spared) for piece in pieces if piece is not below]
        groups.sort(key=lambda group: names.index(group.names[0]) if group.names else -1)
        outcomes = _outcomes(gate, below, names)
        with_effect = _search(groups, float(start), outcomes, sign=-1)
        without_effect = _search(groups, float(start), outcomes, sign=1)
    if with_effect is None or without_effect is None:
        return None
    return _better(with_effect, without_effect, names)


def _largest_gate(part: DiscretePart, component: Component) -> GateNode | None:
    """The component's largest gate that is not known to be off, if it has two states and is too large for a table."""
    # The last link, which bears the gate's name, is a table or else the likelihood of an observed gate.
    owners = [*component.tables, *(name for name, _ in component.likelihoods if name in part.known)]
    gates = [part.links[name].gate for name in owners if name in part.links and name in part.network.nodes]
    gate = max((gate for gate in gates if part.known.get(gate.id) != 1), key=lambda gate: gate.cells, default=None)
    if gate is None or len(gate.states) != 2 or gate.cells <= _SMALL_TABLE:
        return None
    return gate


def _pieces_around(gate: GateNode, part: DiscretePart, component: Component) -> list[Component]:
    """What the component falls into without the gate's links. One piece holds the gate itself, with a flat table."""
    tables = {name: table for name, table in component.tables.items() if part.node_of(name) != gate.id}
    is_observed = gate.id in part.known
    likelihoods = [(name, factor) for name, factor in component.likelihoods if not (is_observed and name == gate.id)]
    tables[gate.id] = Factor((gate.id,), np.array([[0.0, -math.inf if is_observed else 0.0]]))
    return components_of(tables, likelihoods)


def _combinations(part: DiscretePart, piece: Component, names: Sequence[str]) -> int:
    return math.prod(len(part.network.states(name)) for name in names if name in piece.tables)


def _better(first: _Best, second: _Best, names: Sequence[str]) -> _Best:
    """The more probable one. Of two that tie, the one whose states come first."""
    top = max(first[1], second[1])
    best = [item for item in (first, second) if item[1] >= top - TIE]
    return min(best, key=lambda item: [item[0][name] for name in names])


def _log_spared(rows: Array) -> Array:
    """ln of the chance of no effect, from rows of (effect, no effect), by whichever keeps the more digits."""
    return np.where(rows[..., 0] < 0.5, np.log1p(-rows[..., 0]), np.log(rows[..., 1]))


def _logs(factors: Sequence[Factor], names: Sequence[str]) -> Array:
    """ln of the product of the factors, with an axis for each of the `names`, and all other nodes summed out."""
    solved = Elimination(factors, names)
    return np.asarray(np.log(solved.joint(names)[0]) + solved.log_total[0])


def _group(piece: Component, chosen: Sequence[str], spared: dict[str, Array]) -> _Group:
    names = [name for name in chosen if name in piece.tables]
    causes = [name for name in piece.tables if name in spared]
    log = _logs(piece.factors, names)
    sparing = [Factor((name,), spared[name][None]) for name in causes]
    if set(causes) <= set(names):  # then no difference of logs need be taken, which would lose a weak cause
        chance = sum((factor.spread_over(names)[0] for factor in sparing), np.zeros(log.shape))
    else:
        chance = np.where(log > -math.inf, np.minimum(_logs([*piece.factors, *sparing], names) - log, 0), 0)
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
        # From the most probable down, a combination stays only if its Q is better than that of all before it.
        is_unbeaten = np.append(True, ranked[1:] > np.maximum.accumulate(ranked)[:-1])
        kept = np.sort(order[is_unbeaten])
        steps.append(kept)
        log, spared = log[kept], spared[kept]
    if len(log) * len(outcomes.log) > 5 * _MOST_COMBINATIONS:
        return None
    occurs = np.log(-np.expm1(spared))
    totals = log[:, None] + np.logaddexp(occurs[:, None] + outcomes.log, spared[:, None] + outcomes.spared)
    index, cell = divmod(int((totals >= totals.max() - TIE).argmax()), len(outcomes.log))
    states = outcomes.states(cell)
    for group, kept in zip(reversed(groups), reversed(steps), strict=True):  # trace the best one back
        index, cell = divmod(int(kept[index]), len(group.log))
        states |= group.states(cell)
    return states, float(totals.max())
