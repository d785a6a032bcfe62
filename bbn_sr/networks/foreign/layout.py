"""Places on the canvas, without which Hugin and GeNIe open a network as one heap."""

from collections import defaultdict
from collections.abc import Sequence

from bbn_sr.engine.model.network import Network, Node

_WIDTH, _HEIGHT, _PER_LINE = 160, 90, 10


def layout(network: Network, nodes: Sequence[Node], *, upward: bool = False) -> list[tuple[int, int]]:
    """Each node's x and y, parents above children. y grows down the page, unless `upward`."""
    depth: dict[str, int] = {}
    levels = defaultdict(list)
    for name in network.order:
        depth[name] = 1 + max((depth[parent] for parent in network.nodes[name].parents), default=0)
        levels[depth[name]].append(name)
    lines = [names[i : i + _PER_LINE] for _, names in sorted(levels.items()) for i in range(0, len(names), _PER_LINE)]
    places = {
        name: (20 + column * _WIDTH, 20 + line * _HEIGHT)
        for line, names in enumerate(lines[::-1] if upward else lines)
        for column, name in enumerate(names)
    }
    return [places[node.id] for node in nodes]
