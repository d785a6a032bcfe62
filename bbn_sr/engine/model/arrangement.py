"""What follows from a network's links alone, and so is the same whatever its numbers."""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache


@dataclass(frozen=True)
class Arrangement:
    """Each node's `children`, and an `order` with parents first. That lacks the nodes on or below a cycle."""

    children: Mapping[str, Sequence[str]]
    order: tuple[str, ...]


@lru_cache(maxsize=16)  # a study makes hundreds of networks that differ only in their numbers
def arrange(nodes: tuple[tuple[str, tuple[str, ...]], ...]) -> Arrangement:
    """`nodes` pairs each node with its parents. Wherever there is a choice, they keep that order."""
    children: dict[str, list[str]] = {name: [] for name, _ in nodes}
    for name, parents in nodes:
        for parent in dict.fromkeys(parents):
            children[parent].append(name)
    position = {name: index for index, name in enumerate(children)}
    parents_left = {name: len(set(parents)) for name, parents in nodes}
    ready = [(position[name], name) for name, left in parents_left.items() if not left]
    order = []
    while ready:
        _, name = heapq.heappop(ready)
        order.append(name)
        for child in children[name]:
            parents_left[child] -= 1
            if not parents_left[child]:
                heapq.heappush(ready, (position[child], child))
    return Arrangement({name: tuple(own) for name, own in children.items()}, tuple(order))
