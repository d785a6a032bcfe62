"""Entries that were laid over a model's own, and by which better work gives more defects or finds fewer.

A short round can bring that about: it replaces the entry for Medium quality, and leaves that for Low as it was.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product

from bbn_sr.core.errors import listing
from bbn_sr.engine.model.entries import question_id
from bbn_sr.engine.model.network import Network, QuantityNode
from bbn_sr.project.ratings import named_best_first

_ROUNDING = 1e-6
_MOST_NAMED = 12
_RISES_WITH_QUALITY = {"density": False, "detection": True}


@dataclass(frozen=True)
class Inversion:
    """Two questions that differ in one quality. That for the `higher` should have the greater mean, and has not.

    `is_better_lower` says that the `lower` is the one for the better quality, as with a density of defects.
    """

    higher: str
    lower: str
    is_better_lower: bool


def inversions(network: Network, means: Mapping[str, float]) -> Iterator[Inversion]:
    """Among the questions that have `means`."""
    for node in network.nodes.values():
        for axis, parent in enumerate(node.parents if isinstance(node, QuantityNode) else ()):
            if network.nodes[parent].role != "quality":
                continue
            lines = _lines(network, node.id, axis)
            falls = _falls(network, node.id, parent, lines)
            best_first = named_best_first(network.states(parent)) is not False
            for line in lines if falls is not None else ():
                given = [question for question in (line if falls else line[::-1]) if question in means]
                for higher, lower in combinations(given, 2):
                    if means[lower] - means[higher] > _ROUNDING * abs(means[lower]):
                        yield Inversion(higher, lower, falls != best_first)


def _lines(network: Network, name: str, axis: int) -> list[list[str]]:
    """A node's questions, in lines along which only the parent at `axis` changes."""
    states = [network.states(parent) for parent in network.nodes[name].parents]
    return [
        [question_id(name, *others[:axis], state, *others[axis:]) for state in states[axis]]
        for others in product(*states[:axis], *states[axis + 1 :])
    ]


def _falls(network: Network, name: str, quality: str, lines: Sequence[Sequence[str]]) -> bool | None:
    """Whether the node should fall from the quality's first state to its last. None if nothing says.

    Its role and the states' names say so, or else the model's own tables do.
    """
    best_first, role = named_best_first(network.states(quality)), network.nodes[name].role
    if best_first is not None and role in _RISES_WITH_QUALITY:
        return best_first == _RISES_WITH_QUALITY[role]
    first = network.first_entries
    ends = [(first[line[0]], first[line[-1]]) for line in lines if line[0] in first and line[-1] in first]
    drop = sum(start.distribution.mean - end.distribution.mean for start, end in ends)
    return drop > 0 if drop else None


def order_warnings(network: Network) -> list[str]:
    """A warning that names each inversion in which an entry is not the model's own."""
    first = network.first_entries
    replaced = {
        question
        for question, entry in network.entries.items()
        if question not in first
        or (entry is not first[question] and entry.distribution != first[question].distribution)
    }
    nodes = {network.questions[question].node for question in replaced}
    means: dict[str, float] = {}
    for node in map(network.nodes.__getitem__, nodes):
        if isinstance(node, QuantityNode) and node.parents:
            rows = zip(product(*map(network.states, node.parents)), node.distributions, strict=True)
            means |= {question_id(node.id, *row): distribution.mean for row, distribution in rows}
    found = [item for item in inversions(network, means) if item.higher in replaced or item.lower in replaced]
    if not found:
        return []
    pairs = (
        f"{item.lower} ({means[item.lower]:.3g}) is above {item.higher} ({means[item.higher]:.3g})" for item in found
    )
    return [
        "The tables are out of order: by entries that replace the model's own, better work gives more defects or finds "
        f"fewer. In the mean, before a project's evidence, {listing(pairs, 'and', most=_MOST_NAMED)}. A worse rating "
        "may then give a better result. Ask the experts for every state of the quality."
    ]
