"""Places for the nodes of an acyclic graph, in rows, with few crossings: the steps of Sugiyama, Tagawa and Toda."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise

Link = tuple[str, str, bool]  # parent, child, and whether it is drawn dashed
_NODE_GAP = 0.12
_LINE_GAP = 0.07
_SWEEPS = 12


@dataclass(frozen=True)
class Layout:
    """Each node's row and centre, and each link's horizontal position in the rows that it passes."""

    row: Mapping[str, int]
    x: Mapping[str, float]
    passes: Mapping[Link, list[float]]
    width: float


def lay_out(widths: Mapping[str, float], links: Sequence[Link], page: float) -> Layout:
    """`widths` has every node. The layout is wider than `page` only where it must be."""
    row = _rows(widths, links, 0.88 * page)
    rows: list[list[Hashable]] = [[] for _ in range(max(row.values()) + 1)]
    for name in widths:
        rows[row[name]].append(name)
    # Long links from one parent share a trunk, which keeps a much-used node from filling the picture with lines.
    stops = {link: [(link[0], link[2], level) for level in range(row[link[0]] + 1, row[link[1]])] for link in links}
    for stop in dict.fromkeys(stop for path in stops.values() for stop in path):
        rows[stop[2]].append(stop)
    above: dict[Hashable, list[Hashable]] = defaultdict(list)
    below: dict[Hashable, list[Hashable]] = defaultdict(list)
    steps = (step for link, path in stops.items() for step in pairwise([link[0], *path, link[1]]))
    for upper, lower in dict.fromkeys(steps):
        above[lower].append(upper)
        below[upper].append(lower)
    rows = _untangled(rows, above, below)
    room = {item: widths[item] + _NODE_GAP if isinstance(item, str) else _LINE_GAP for items in rows for item in items}
    width = max(page, *(sum(room[item] for item in items) for items in rows))
    x = _positions(rows, room, {item: above[item] + below[item] for item in room}, width)
    x = _spread(x, room, width)
    return Layout(row, {name: x[name] for name in widths}, {k: [x[s] for s in v] for k, v in stops.items()}, width)


def _rows(widths: Mapping[str, float], links: Sequence[Link], capacity: float) -> dict[str, int]:
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(widths)
    graph.add_edges_from(link[:2] for link in links)
    # Depth first from the last nodes, so that where a row is full, relatives move down together.
    order = list(nx.dfs_postorder_nodes(graph.reverse()))
    row: dict[str, int] = {}
    filled: dict[int, float] = defaultdict(float)

    for name in order:
        row[name] = max((row[parent] + 1 for parent in graph.pred[name]), default=0)
        while filled[row[name]] and filled[row[name]] + widths[name] > capacity:
            row[name] += 1
        filled[row[name]] += widths[name] + _NODE_GAP
    for name in reversed(order):
        if graph.out_degree[name] and graph.out_degree[name] >= graph.in_degree[name]:  # lower, its links are shorter
            filled[row[name]] -= widths[name] + _NODE_GAP
            free = [
                level
                for level in range(row[name] + 1, min(row[child] for child in graph.succ[name]))
                if filled[level] + widths[name] <= capacity
            ]
            row[name] = max(free, default=row[name])
            filled[row[name]] += widths[name] + _NODE_GAP
    used = sorted(set(row.values()))
    return {name: used.index(level) for name, level in row.items()}


Neighbours = Mapping[Hashable, list[Hashable]]


def _untangled(rows: list[list[Hashable]], above: Neighbours, below: Neighbours) -> list[list[Hashable]]:
    place = {item: (index + 0.5) / len(items) for items in rows for index, item in enumerate(items)}

    def crossings(left: Hashable, right: Hashable) -> int:
        return sum(place[a] > place[b] for side in (above, below) for a in side[left] for b in side[right])

    best, fewest = rows, None
    for sweep in range(_SWEEPS):
        side = below if sweep % 2 else above
        for items in reversed(rows) if sweep % 2 else rows:
            items.sort(key=lambda item: _mean([place[other] for other in side[item]] or [place[item]]))
            place.update((item, (index + 0.5) / len(items)) for index, item in enumerate(items))
        for items in rows * 3:
            for index in range(len(items) - 1):
                left, right = items[index : index + 2]
                if crossings(right, left) < crossings(left, right):
                    items[index : index + 2] = right, left
                    place[left], place[right] = place[right], place[left]
        count = sum(crossings(*pair) for items in rows for pair in combinations(items, 2))
        if fewest is None or count < fewest:
            best, fewest = [list(items) for items in rows], count
    return best


def _positions(
    rows: list[list[Hashable]], room: Mapping[Hashable, float], neighbours: Neighbours, width: float
) -> dict[Hashable, float]:
    """Each item as near to the middle of its neighbours as the order and the page allow."""
    x = dict.fromkeys(room, width / 2)
    for items in [*rows, *reversed(rows)] * _SWEEPS:
        ends = list(accumulate(room[item] for item in items))
        packed = [end - room[item] / 2 for end, item in zip(ends, items, strict=True)]
        wanted = [_mean([x[other] for other in neighbours[item]] or [x[item]]) for item in items]
        shifts = _rising([goal - start for goal, start in zip(wanted, packed, strict=True)])
        for item, start, shift in zip(items, packed, shifts, strict=True):
            x[item] = start + min(max(shift, 0), width - ends[-1])
    return x


def _spread(x: Mapping[Hashable, float], room: Mapping[Hashable, float], width: float) -> dict[Hashable, float]:
    """Centred on the page, and further apart where it has the room."""
    middle = (min(x[item] - room[item] / 2 for item in x) + max(x[item] + room[item] / 2 for item in x)) / 2
    stretch = min(1.5, *((width - room[item]) / 2 / max(abs(x[item] - middle), 1e-9) for item in x))
    return {item: width / 2 + max(stretch, 1) * (position - middle) for item, position in x.items()}


def _rising(values: list[float]) -> list[float]:
    """The nearest sequence that never falls, by pooling neighbours that do."""
    pools: list[list[float]] = []
    for value in values:
        pools.append([value])
        while len(pools) > 1 and _mean(pools[-2]) > _mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    return [_mean(pool) for pool in pools for _ in pool]


def _mean(values: list[float]) -> float:
    return sum(values) / len(values)
