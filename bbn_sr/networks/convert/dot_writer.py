"""A network's graph for Graphviz."""

import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterator

from bbn_sr.core.limits import FORMAT
from bbn_sr.engine.model.network import BandNode, FormulaNode, GateNode, Network, Node, QuantityNode, StateNode

_SHAPES = (
    (GateNode, "invhouse"),
    (BandNode, "hexagon"),
    (StateNode, "ellipse"),
    (QuantityNode, "box"),
    (FormulaNode, "note"),
)
_COUNT_SHAPE = "octagon"


def write_dot(network: Network, observed: Collection[str] = ()) -> str:
    """Groups become boxes, each kind of node has its shape, and observed nodes are shaded."""
    nodes: dict[str | None, list[str]] = defaultdict(list)
    groups: dict[str | None, list[str]] = defaultdict(list)
    for members, names in ((nodes, network.nodes), (groups, network.groups)):
        for name in names:
            members[[None, *network.groups_of(name)][-1]].append(name)

    def inside(group: str | None, indent: str) -> Iterator[str]:
        for name in nodes[group]:
            yield indent + _node(network.nodes[name], name in observed, group)
        for name in groups[group]:
            yield f"{indent}subgraph {_string(f'cluster_{name}')} {{"
            yield f"{indent}  label={_label(network.groups[name], 60)};"
            yield from inside(name, indent + "  ")
            yield indent + "}"

    lines = [
        f"// format: {FORMAT}",
        *([f"// {_string(network.notice)}"] if network.notice else []),
        f"digraph {_string(network.name)} {{",
        f'  graph [rankdir=LR, fontname="Helvetica", color="gray60", labelloc=t, label={_label(network.title, 80)}];',
        '  node [fontname="Helvetica", fontsize=10];',
        *inside(None, "  "),
        *(f"  {_string(parent)} -> {_string(child)};" for parent, child in network.links),
        "}",
    ]
    return "\n".join(lines) + "\n"


def _node(node: Node, observed: bool, group: str | None) -> str:
    shape = next((shape for kind, shape in _SHAPES if isinstance(node, kind)), _COUNT_SHAPE)
    label = _label(node.title or (node.id.removeprefix(f"{group}.") if group else node.id), 32)
    shading = ', style=filled, fillcolor="gray85"' if observed else ""
    return f"{_string(node.id)} [label={label}, shape={shape}{shading}];"


def _string(text: str) -> str:
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
    return '"' + shown.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _label(text: str, width: int) -> str:
    lines = (_string(line.replace("&", "&amp;"))[1:-1] for line in textwrap.wrap(text, width))
    return '"' + "\\n".join(lines) + '"'
