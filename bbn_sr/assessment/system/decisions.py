"""A reduced, ordered binary decision diagram under construction (Bryant 1986; Brace, Rudell and Bryant 1990).

A node is a whole number. It asks about one variable, and leads to its `low` node if that is false and to its `high`
node if it is true. Variables are asked about in rising order, and no two nodes are alike, so equal logic is one node.
"""

import sys
from collections.abc import Sequence
from typing import NamedTuple

from bbn_sr.engine.discrete.ordering import TooDense

FALSE, TRUE = 0, 1
_MOST_STEPS = 200_000  # under a second of building


class Fork(NamedTuple):
    """What a node asks about, and where it leads."""

    variable: int
    low: int
    high: int


def too_dense() -> TooDense:
    return TooDense(
        "The system is too dense to solve exactly: too many groups cross its votes, or too many gates share channels. "
        "Merge groups, or give each vote channels of its own. For a larger tree, export each program with bbn-sr "
        "export and use a fault tree tool."
    )


class Decisions:
    """The nodes made so far, with each one's fork in `forks`. It gives up early on logic that is too dense."""

    def __init__(self) -> None:
        # FALSE and TRUE ask about nothing, and so come after every variable.
        self.forks = [Fork(sys.maxsize, FALSE, FALSE), Fork(sys.maxsize, TRUE, TRUE)]
        self._nodes: dict[Fork, int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self._steps = 0

    def variable(self, variable: int) -> int:
        """The node that is true when the variable is."""
        return self._node(Fork(variable, FALSE, TRUE))

    def vote(self, at_least: int, members: Sequence[int]) -> int:
        """The node that is true when at least so many members are."""
        reached = [TRUE] + [FALSE] * at_least  # reached[k]: at least k of the members taken so far are true
        # With the last variables first, each member goes on top of what is built, which is the least work.
        in_order = sorted(members, key=lambda node: -self.forks[node].variable)
        for taken, member in enumerate(in_order, start=1):
            fewest = max(1, at_least - (len(members) - taken))  # the members still to come cannot make up for fewer
            for count in range(min(taken, at_least), fewest - 1, -1):
                reached[count] = self.choice(member, reached[count - 1], reached[count])
        return reached[at_least]

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        """The node for "if, then, otherwise", by Shannon's expansion in the first variable of the three."""
        if condition == TRUE or then == otherwise:
            return then
        if condition == FALSE:
            return otherwise
        if (then, otherwise) == (TRUE, FALSE):
            return condition
        nodes = (condition, then, otherwise)
        if nodes not in self._choices:
            first = min(self.forks[node].variable for node in nodes)
            lows, highs = zip(*(self._branches(node, first) for node in nodes), strict=True)
            self._choices[nodes] = self._node(Fork(first, self.choice(*lows), self.choice(*highs)))
        return self._choices[nodes]

    def _branches(self, node: int, variable: int) -> tuple[int, int]:
        """What the node comes to if the variable is false, and if it is true."""
        asked, low, high = self.forks[node]
        return (low, high) if asked == variable else (node, node)

    def _node(self, fork: Fork) -> int:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise too_dense()
        if fork.low == fork.high:
            return fork.low
        if fork not in self._nodes:
            self._nodes[fork] = len(self.forks)
            self.forks.append(fork)
        return self._nodes[fork]
