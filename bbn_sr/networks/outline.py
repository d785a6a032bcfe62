"""A network reduced to what one page can show, with the words that say what was folded or left out."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter

from bbn_sr.core.errors import listing
from bbn_sr.engine.model.network import Network, Node, StateNode
from bbn_sr.numerics.graph_layout import Link

MOST_BOXES = 48
_FEWEST_FOLDED = 4  # leaves of one parent; ratings are folded from two up
_SMALL = 20  # nodes, up to which a network is drawn as it is


@dataclass(frozen=True)
class Box:
    """`kind` is "states", "number" or "earlier" (a node of the group before). It stands for the nodes in `members`.

    A `shared` box is outside the repeated groups. `note` says which of them have the node, if not all.
    """

    text: str
    kind: str
    members: tuple[str, ...] = ()
    folded: bool = False
    observed: bool = False
    shared: bool = False
    note: str = ""


@dataclass(frozen=True)
class Outline:
    """`repeats` has the titles of the groups that are drawn once; `chained`, whether each feeds the next."""

    boxes: Mapping[str, Box]
    links: list[Link]
    repeats: list[str] = field(default_factory=list)
    chained: bool = False
    notes: list[str] = field(default_factory=list)


def outline(network: Network, observed: Collection[str] = ()) -> Outline:
    is_small = len(network.nodes) <= _SMALL
    groups = [] if is_small else _repeated_groups(network)
    key = {name: _within(name, groups) for name in network.nodes}
    stacks = {} if is_small else _stacks(network, key)
    key |= stacks
    boxes = _boxes(network, groups, key, stacks, observed)
    holders = _links(network, groups, key, boxes)
    present = {name: _groups_with(box, groups) for name, box in boxes.items()}
    # A link is dashed where some group has both its ends and not the link.
    dashed = {
        pair: held for pair, held in holders.items() if "" not in held and present[pair[0]] & present[pair[1]] - held
    }
    links = [(*pair, pair in dashed) for pair in holders]
    if _has_cycle(holders):  # the groups only looked alike
        return outline(replace(network, groups={}), observed)
    chained = any(box.kind == "earlier" for box in boxes.values())
    notes = _exceptions(network, groups, boxes, dashed)
    for name, box in boxes.items():
        if groups and not box.shared and len(present[name]) < len(groups):
            boxes[name] = replace(box, note=_where(network, groups, present[name]))
    result = Outline(boxes, links, [network.groups[group] for group in groups], chained, notes)
    focus = [key[name] for name in [*network.outputs.values(), *sorted(observed)] if name in key]
    return result if len(boxes) <= MOST_BOXES else _nearest(result, focus, len(network.nodes))


def _group(name: str, groups: Collection[str]) -> str:
    first, dot, _ = name.partition(".")
    return first if dot and first in groups else ""


def _within(name: str, groups: Collection[str]) -> str:
    return "*" + name.removeprefix(group) if (group := _group(name, groups)) else name


def _repeated_groups(network: Network) -> list[str]:
    """The outermost groups that have most of their nodes in common, if each is linked to no other but the last."""
    inner: dict[str, set[str]] = defaultdict(set)
    for name in network.nodes:
        if (group := _group(name, network.groups)) and network.children[name]:
            inner[group].add(name.removeprefix(group))
    families = (
        [other for other in inner if 2 * len(inner[other] & names) > len(inner[other] | names)]
        for names in inner.values()
    )
    groups = max(families, key=len, default=[])
    position = {group: index for index, group in enumerate(groups)}
    ends = ((_group(parent, position), _group(child, position)) for parent, child in network.links)
    in_sequence = all(position[second] - position[first] in (0, 1) for first, second in ends if first and second)
    return groups if len(groups) > 1 and in_sequence else []


def _stacks(network: Network, key: Mapping[str, str]) -> dict[str, str]:
    """For each of many leaves that have the same parents, the name of the box that they share."""
    leaves: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, node in network.nodes.items():
        if isinstance(node, StateNode) and node.parents and not network.children[name]:
            leaves[tuple(key[parent] for parent in node.parents)].append(name)
    return {
        name: "leaves of " + " ".join(parents)
        for parents, names in leaves.items()
        if len({key[name] for name in names}) >= (2 if network.nodes[names[0]].role == "rating" else _FEWEST_FOLDED)
        for name in names
    }


def _boxes(
    network: Network, groups: list[str], key: Mapping[str, str], folded: Collection[str], observed: Collection[str]
) -> dict[str, Box]:
    """A box for the nodes that share each `key`."""
    members: dict[str, list[Node]] = defaultdict(list)
    for name, node in network.nodes.items():
        members[key[name]].append(node)
    return {
        name: _box(network, nodes, groups, nodes[0].id in folded, any(node.id in observed for node in nodes))
        for name, nodes in members.items()
    }


def _groups_with(box: Box, groups: list[str]) -> set[str]:
    """The repeated groups in which the box stands for something."""
    if not box.shared:
        return {_group(node, groups) for node in box.members}
    return set(groups[1:] if box.kind == "earlier" else groups)


def _box(network: Network, nodes: list[Node], groups: list[str], folded: bool, observed: bool) -> Box:
    first = nodes[0]
    if folded:
        roles = {node.role for node in nodes}
        word = first.role.replace("_", " ") if len(roles) == 1 and first.role else "node"
        text = f"{len(nodes):,} {word}s" + (" in all" if _group(first.id, groups) else "")
    else:
        name = first.title or (first.id.partition(".")[2] if _group(first.id, groups) else first.id).replace("_", " ")
        outer = [network.groups[group] for group in network.groups_of(first.id) if group not in groups]
        text = ": ".join([*(title for title in outer if title.casefold() not in name.casefold()), name])
    kind = "states" if isinstance(first, StateNode) else "number"
    shared = bool(groups) and not _group(first.id, groups)
    return Box(text, kind, tuple(node.id for node in nodes), folded, observed, shared)


def _links(
    network: Network, groups: list[str], key: Mapping[str, str], boxes: dict[str, Box]
) -> dict[tuple[str, str], set[str]]:
    """The groups in which each link holds. Adds a box for each node that the next group uses."""
    holders: dict[tuple[str, str], set[str]] = defaultdict(set)
    for parent, child in network.links:
        start, source, target = key[parent], _group(parent, groups), _group(child, groups)
        if source and target and source != target:
            start = f"earlier {key[parent]}"
            boxes[start] = Box(boxes[key[parent]].text, "earlier", shared=True, note="from the one before")
        holders[start, key[child]].add(target or source)
    return holders


def _where(network: Network, groups: list[str], having: Collection[str]) -> str:
    """The shorter way to say which groups have something."""
    only = 2 * len(having) <= len(groups)
    named = (network.groups[group] for group in groups if (group in having) == only)
    return f"{'only' if only else 'not'} in {listing(named, 'and' if only else 'or')}"


def _exceptions(
    network: Network, groups: list[str], boxes: Mapping[str, Box], dashed: Mapping[tuple[str, str], Collection[str]]
) -> list[str]:
    places = {pair: _where(network, groups, held) for pair, held in dashed.items()}
    if len(set(places.values())) == 1:
        return [f"Dashed links are {next(iter(places.values()))}."]
    words = (f'"{boxes[parent].text}" to "{boxes[child].text}" ({place})' for (parent, child), place in places.items())
    return [f"Dashed links: {listing(words, 'and', most=8)}."] if places else []


def _has_cycle(links: Iterable[tuple[str, str]]) -> bool:
    sorter = TopologicalSorter[str]()
    for parent, child in links:
        sorter.add(child, parent)
    try:
        sorter.prepare()
    except CycleError:
        return True
    return False


def _nearest(whole: Outline, focus: list[str], total: int) -> Outline:
    """The boxes nearest to the outputs and the evidence, or else to the node with the most links."""
    import networkx as nx

    graph = nx.Graph()
    graph.add_nodes_from(whole.boxes)
    graph.add_edges_from(link[:2] for link in whole.links)
    starts = list(dict.fromkeys(focus)) or [max(graph, key=graph.degree)]
    distance = nx.multi_source_dijkstra_path_length(graph, starts)
    kept = set(sorted(whole.boxes, key=lambda name: distance.get(name, len(graph)))[:MOST_BOXES])
    boxes = {name: box for name, box in whole.boxes.items() if name in kept}
    count = sum(len(box.members) for box in boxes.values())
    note = f"Only {count:,} of the {total:,} nodes fit: those nearest to {listing(starts, 'and', most=3)}."
    links = [link for link in whole.links if kept.issuperset(link[:2])]
    return replace(whole, boxes=boxes, links=links, notes=[note, *whole.notes])
