"""The order in which variables are eliminated, which decides whether a network can be solved at all."""

import heapq
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import FACTOR_CELLS

# Every factor is kept for the pass back. A largest one and those that follow from it come to twice its size.
_ALL_CELLS = 5 * FACTOR_CELLS // 2
_MOST_AXES = 60
_CHEAP_CELLS = 50_000  # solving so few takes less time than looking for a better order


class TooDense(InputError):
    """The error that exact inference would go over the limit of cells."""


@dataclass(frozen=True)
class Order:
    """An order in which to eliminate nodes, with its cost.

    `cells` counts those of all the factors that the elimination makes.
    """

    names: list[str]
    cells: int


def elimination_order(
    scopes: Iterable[Collection[str]], sizes: Mapping[str, int], last: Collection[str] = (), batch: int = 1
) -> Order:
    """The better of two greedy orders: smallest factor first, and fewest new links first (Kjærulff 1990)."""
    links: dict[str, set[str]] = {name: set() for name in sizes}
    for scope in scopes:
        for name in scope:
            links[name].update(scope)
    for name, around in links.items():
        around.discard(name)
    orders, refusals = [], []
    for count_fill in (False, True):
        try:
            orders.append(_greedy({name: set(around) for name, around in links.items()}, sizes, set(last), count_fill))
        except TooDense as error:
            refusals.append(error)
        if orders and orders[0].cells * batch <= _CHEAP_CELLS + 200 * len(sizes):
            break
    if not orders:
        raise refusals[-1]
    return min(orders, key=lambda order: order.cells)


def _greedy(links: dict[str, set[str]], sizes: Mapping[str, int], last: set[str], count_fill: bool) -> Order:
    position = {name: index for index, name in enumerate(links)}

    def cost(name: str) -> tuple[bool, float, float, int, str]:
        around = links[name]
        if len(around) > _MOST_AXES:  # never next, and too slow to count
            return name in last, math.inf, math.inf, position[name], name
        size = math.prod(map(sizes.__getitem__, around), start=sizes[name])
        if size > FACTOR_CELLS:
            return name in last, math.inf, size, position[name], name
        fill = sum([len(around - links[other]) - 1 for other in around]) if count_fill else 0
        return name in last, fill, size, position[name], name

    current = {name: cost(name) for name in links}
    queue = sorted(current.values())
    names, cells = [], 0
    while queue:
        entry = heapq.heappop(queue)
        if current.get(name := entry[-1]) is not entry:
            continue
        del current[name]
        around, size = links.pop(name), entry[2]
        if size > FACTOR_CELLS or cells + size > _ALL_CELLS:
            need = f"a factor over {len(around) + 1} nodes," if size > FACTOR_CELLS else "factors that together go far"
            raise TooDense(
                f"The network is too dense to solve exactly: at {name} it needs {need} beyond the limit of "
                f"{FACTOR_CELLS:,} cells. Remove links, merge states, or ask for fewer nodes."
            )
        names.append(name)
        cells += int(size)
        for other in around:
            theirs = links[other]
            theirs |= around
            theirs.discard(name)
            theirs.discard(other)
        for other in around:
            current[other] = entry = cost(other)
            heapq.heappush(queue, entry)
    return Order(names, cells)
