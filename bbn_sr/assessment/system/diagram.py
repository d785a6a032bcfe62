"""The logic as a binary decision diagram (Bryant 1986), which gives its exact probability for many cases at once.

The library dd builds the diagram. It is then laid out in arrays, so that NumPy takes a whole level at a time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from dd.bdd import BDD

from bbn_sr.assessment.system.model import Gate
from bbn_sr.engine.discrete.ordering import TooDense
from bbn_sr.numerics.arrays import Array

_TRUE, _FALSE = 1, -1  # as dd writes them
_MOST_STEPS = 200_000  # about a second of building


def too_dense() -> TooDense:
    return TooDense(
        "The system is too dense to solve exactly: too many groups cross its votes, or too many gates share channels. "
        "Merge groups, or give each vote channels of its own. For a larger tree, export each program with bbn-sr "
        "export and use a fault tree tool."
    )


class _Builder(BDD):
    """A diagram under construction, which gives up early."""

    steps = 0

    def find_or_add(self, level: int, low: int, high: int) -> int:
        self.steps += 1
        if self.steps > _MOST_STEPS:
            raise too_dense()
        return int(super().find_or_add(level, low, high))

    def vote(self, at_least: int, members: Sequence[int]) -> int:
        """The node that is true when at least so many members are."""
        reached = [_TRUE] + [_FALSE] * at_least  # by how many of the members taken so far
        for taken, member in enumerate(sorted(members, key=lambda node: -self.succ(node)[0]), start=1):
            for count in range(min(taken, at_least), max(0, at_least - 1 - (len(members) - taken)), -1):
                reached[count] = self.ite(member, reached[count - 1], reached[count])
        return reached[at_least]

    def gate(self, gate: Gate, channels: Mapping[str, int]) -> int:
        members = [self.gate(item, channels) if isinstance(item, Gate) else channels[item] for item in gate.members]
        return self.vote(gate.at_least, members)


@dataclass(frozen=True)
class _Level:
    """The `nodes` that ask about one variable, and where each leads if it is false (`low`) or true (`high`)."""

    variable: int
    nodes: slice
    low: Array
    high: Array


class Diagram:
    """The logic over independent variables 0, 1, ... `causes` gives, for each channel, those that fail it.

    Node 0 is success, node 1 is failure, and the last is the root. Arrays have a column for each case.
    """

    def __init__(self, fails: Gate, causes: Mapping[str, Sequence[int]]) -> None:
        builder = _Builder()
        builder.declare(*map(str, range(1 + max(max(variables) for variables in causes.values()))))
        channels = {name: builder.vote(1, [builder.var(str(v)) for v in own]) for name, own in causes.items()}
        forks: dict[int, dict[int, tuple[int, int]]] = {}
        waiting = [builder.gate(fails, channels)]
        while waiting:
            variable, low, high = builder.succ(node := waiting.pop())
            if abs(node) != _TRUE and node not in forks.setdefault(variable, {}):
                # dd negates a node by its sign. That is undone here, since 1 - x would lose a small PFD's digits.
                forks[variable][node] = (low, high) if node > 0 else (-low, -high)
                waiting += forks[variable][node]
        index = {_FALSE: 0, _TRUE: 1}
        self._levels = []
        for variable, nodes in sorted(forks.items(), reverse=True):
            lows, highs = np.array([[index[child] for child in fork] for fork in nodes.values()]).T
            self._levels.append(_Level(variable, slice(len(index), len(index) + len(nodes)), lows, highs))
            index |= {node: position for position, node in enumerate(nodes, start=len(index))}
        self.size = len(index)

    def values(self, chances: Array) -> Array:
        """For each node, the probability of failure from there on. `chances` are those of the variables."""
        values = np.empty((self.size, chances.shape[1]))
        values[0], values[1] = 0, 1
        for level in self._levels:
            low, step = values[level.low], values[level.high]
            step -= low
            step *= chances[level.variable]
            np.add(low, step, out=values[level.nodes])
        return values

    def slopes(self, chances: Array, values: Array) -> Array:
        """For each variable, how fast the probability of failure rises with its chance (Birnbaum's importance)."""
        reach, slopes = np.zeros_like(values), np.zeros_like(chances)
        reach[-1] = 1
        for level in reversed(self._levels):
            here = reach[level.nodes]
            slopes[level.variable] = np.einsum("ij,ij->j", here, values[level.high] - values[level.low])
            taken = here * chances[level.variable]
            for children, flows in ((level.high, taken), (level.low, here - taken)):
                for child, flow in zip(children, flows, strict=True):  # several nodes may lead to one child
                    reach[child] += flow
        return slopes
