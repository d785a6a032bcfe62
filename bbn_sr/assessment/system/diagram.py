"""The logic as a binary decision diagram (Bryant 1986), which gives its exact probability for many cases at once.

`decisions` builds the diagram. It is then laid out in arrays, so that NumPy takes a whole level at a time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bbn_sr.assessment.system.decisions import FALSE, TRUE, Decisions, Fork
from bbn_sr.assessment.system.model import Gate
from bbn_sr.numerics.arrays import Array


def _node_of(gate: Gate, channels: Mapping[str, int], decisions: Decisions) -> int:
    members = [
        _node_of(item, channels, decisions) if isinstance(item, Gate) else channels[item] for item in gate.members
    ]
    return decisions.vote(gate.at_least, members)


def _forks_by_variable(root: int, decisions: Decisions) -> dict[int, dict[int, Fork]]:
    """The nodes that the root leads to. The others were only steps on the way."""
    forks: dict[int, dict[int, Fork]] = {}
    waiting = [root]
    while waiting:
        node = waiting.pop()
        fork = decisions.forks[node]
        if node not in (FALSE, TRUE) and node not in forks.setdefault(fork.variable, {}):
            forks[fork.variable][node] = fork
            waiting += (fork.low, fork.high)
    return forks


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
        decisions = Decisions()
        channels = {
            name: decisions.vote(1, [decisions.variable(cause) for cause in variables])
            for name, variables in causes.items()
        }
        forks = _forks_by_variable(_node_of(fails, channels, decisions), decisions)
        index = {FALSE: 0, TRUE: 1}
        self._levels = []
        for variable, nodes in sorted(forks.items(), reverse=True):
            lows, highs = np.array([(index[fork.low], index[fork.high]) for fork in nodes.values()]).T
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
