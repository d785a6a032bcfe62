"""A network in another format, and what became of it on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.limits import FILE_BYTES
from bbn_sr.core.results import HIDDEN, Record, Result
from bbn_sr.engine.model.network import DiscreteNode, GateNode, Network, Node, RankedNode
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.foreign import MODULES
from bbn_sr.networks.loading import load_model
from bbn_sr.project.project import Project

_TITLES = {"bif": "BIF", "hugin": "Hugin NET", "xdsl": "GeNIe XDSL", "xmlbif": "XMLBIF"}
TARGETS = {".yaml": "YAML", ".yml": "YAML"} | {suffix: _TITLES[module] for suffix, module in MODULES.items()}
TARGETS |= {".bug": "BUGS", ".bugs": "BUGS", ".dot": "DOT", ".gv": "DOT"}
_MOST_CELLS = FILE_BYTES // 4  # "0.0 " is the shortest


@dataclass(frozen=True)
class Renamed(Record):
    """A name that the format cannot hold: a node's, or with `state` one of its states'. `to` stands in the file."""

    node: str
    state: str | None
    to: str


@dataclass(frozen=True, kw_only=True)
class Conversion(Result):
    """The result of `convert`: a network in another format, and what became of it on the way.

    `written` counts the nodes in the file. `left_out` names those that its format cannot hold.

    Not in the JSON: `file_text` is the converted network itself.
    """

    view = "networks.convert.view"

    network: str
    output: str
    output_format: str
    written: int
    renamed: tuple[Renamed, ...] = ()
    left_out: tuple[str, ...] = ()
    file_text: str = field(metadata=HIDDEN, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [item.to_dict() for item in self.renamed]


def convert_network(project: Project, target: Path) -> Conversion:
    network, kind = project.network, TARGETS[target.suffix.lower()]
    result = Conversion(
        network=network.name,
        output=str(target),
        output_format=kind,
        written=len(network.nodes),
        warnings=network.notices,
        file_text="",
    )
    if kind == "DOT":
        from bbn_sr.networks.convert.dot_writer import write_dot

        return replace(result, file_text=write_dot(network, project.evidence.values))
    _check_size(network, kind, target)
    if kind == "BUGS":
        from bbn_sr.networks.bugs import write_bugs

        bugs = write_bugs(project, target.name, [*filter(None, [project.notice]), *network.notices])
        warnings = (*result.warnings, *bugs.warnings)
        return replace(result, file_text=bugs.text, renamed=_renamed(bugs.names, {}), warnings=warnings)
    if kind == "YAML":
        return replace(result, file_text=_yaml(network, target))
    result = _foreign(network, target, result)
    if len(result.file_text.encode("utf-8", "replace")) > FILE_BYTES:
        warning = f"The file is over {FILE_BYTES // 10**6} MB, so bbn-sr itself will not read it."
        return replace(result, warnings=(*result.warnings, warning))
    return result


def _check_size(network: Network, kind: str, target: Path) -> None:
    def is_table(node: DiscreteNode) -> bool:
        return not (
            isinstance(node, GateNode) and (kind in ("BUGS", _TITLES["xdsl"]) or (kind == "YAML" and node.causes))
        )

    tables = [node for node in network.nodes.values() if isinstance(node, DiscreteNode) and is_table(node)]
    if (cells := sum(node.cells for node in tables)) > _MOST_CELLS:
        count = f"{cells:,}" if cells < 10**15 else f"over 1e{len(str(cells)) - 1}"
        message = f"With {count} table cells, the file would be over the limit of {FILE_BYTES // 10**6} MB."
        if isinstance(largest := max(tables, key=lambda node: node.cells), GateNode):
            kept = ".yaml, .xdsl or .bug" if largest.causes else ".xdsl or .bug"
            message += f" {kind} needs the gate {largest.id} as a full table. Write {kept}, where it stays a gate."
        raise InputError(message, str(target))


def _yaml(network: Network, target: Path) -> str:
    from bbn_sr.networks.yaml_writer import write_network

    text = write_network(network)
    try:  # a few names mean something to our own schema, such as those with a "."
        copy = load_model(InputFile(target.name, text.encode("utf-8", "replace"))).network
        changed = [name for name, node in network.nodes.items() if not _is_same(node, copy.nodes.get(name))]
        if changed:
            raise InputError(f'{changed[0]} would change. Rename it or its states, and avoid "/" and ".".')
    except InputError as error:
        message = f"The network cannot be written as YAML, because it would not read back: {error.problems[0].message}"
        raise InputError(message, str(target)) from None
    return text


def _is_same(node: Node, copy: Node | None) -> bool:
    if isinstance(node, GateNode) and isinstance(copy, GateNode):
        return (node.parents, node.states, node.strengths) == (copy.parents, copy.states, copy.strengths)
    if isinstance(node, DiscreteNode) and isinstance(copy, DiscreteNode):
        same_shape = (node.parents, node.states, node.table.shape) == (copy.parents, copy.states, copy.table.shape)
        return same_shape and np.allclose(node.table, copy.table, rtol=1e-9, atol=1e-300)
    return copy is not None and type(node) is type(copy) and node.parents == copy.parents


def _foreign(network: Network, target: Path, result: Conversion) -> Conversion:
    """These formats hold discrete nodes alone, and plain numbers."""
    kept: set[str] = set()
    for name in network.order:
        if isinstance(network.nodes[name], DiscreteNode) and kept.issuperset(network.nodes[name].parents):
            kept.add(name)
    kind = result.output_format
    if not kept:
        raise InputError(f"{kind} holds only discrete nodes, and this network has none that stand alone. Use .bug.")
    part = replace(network, nodes={name: node for name, node in network.nodes.items() if name in kept})
    nodes = [node for node in part.nodes.values() if isinstance(node, DiscreteNode)]
    left_out = tuple(name for name in network.nodes if name not in kept)
    warnings = (*result.warnings, *_losses(kind, nodes, left_out))
    text, names = import_module(f"bbn_sr.networks.foreign.{MODULES[target.suffix.lower()]}").write(part, nodes)
    renamed = _renamed(names.nodes, names.states)
    return replace(result, written=len(nodes), renamed=renamed, left_out=left_out, warnings=warnings, file_text=text)


def _losses(kind: str, nodes: list[DiscreteNode], left_out: tuple[str, ...]) -> list[str]:
    """A warning of each thing that the format cannot hold."""
    warnings = []
    if left_out:
        warnings.append(
            f"{kind} holds only discrete nodes, so {listing(left_out, 'and', 3)} {'are' if left_out[1:] else 'is'} "
            "left out. BUGS (.bug) holds them all."
        )
    gates = [node for node in nodes if isinstance(node, GateNode)]
    if gates and kind != _TITLES["xdsl"]:
        warnings.append(
            f"{kind} holds no gates, so full tables are written for {listing((g.id for g in gates), 'and', 3)}."
        )
    if any(node.uncertain or isinstance(node, RankedNode) for node in nodes) or any(gate.drawn for gate in gates):
        warnings.append(
            f"{kind} holds only plain numbers, so the tables are written at the entries' means. The posteriors stay "
            "the same, and their spread is lost."
        )
    return warnings


def _renamed(nodes: Mapping[str, str], states: Mapping[str, Mapping[str, str]]) -> tuple[Renamed, ...]:
    renamed = []
    for name, legal in nodes.items():
        renamed += [Renamed(name, None, legal)] if legal != name else []
        renamed += [Renamed(name, state, to) for state, to in states.get(name, {}).items() if to != state]
    return tuple(renamed)
