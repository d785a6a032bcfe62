"""From the contents of network and tables files to a network."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bbn_sr.core.errors import InputError, Problems, listing, place_of
from bbn_sr.core.validation import validate
from bbn_sr.engine.model.entries import Entry, is_distribution, parse_entry, question_id
from bbn_sr.engine.model.network import Network, QuantityNode
from bbn_sr.engine.model.schema import NetworkSchema
from bbn_sr.engine.model.structure import build_structure
from bbn_sr.engine.model.tables import known_entries, with_entries
from bbn_sr.engine.model.templates import Expansion, InlineGate, InlineTable, merge_files


@dataclass(frozen=True)
class Layer:
    """One network file, with the entries of the tables files that it names.

    An `inherited` layer belongs to a network that is extended, and may hold entries for nodes that were removed.
    """

    definition: Mapping[str, Any]
    entries: Mapping[str, Entry] = field(default_factory=dict)
    inherited: bool = False


def build_network(layers: Sequence[Layer], name: str) -> Network:
    """Later layers change earlier ones. Within a layer, tables written in the nodes come before the tables files."""
    for layer in layers:
        validate(NetworkSchema, layer.definition)
    merged = merge_files([layer.definition for layer in layers])
    expansion = Expansion(merged)
    network = build_structure(merged, expansion, name)
    problems = Problems()
    inline: list[dict[str, Entry]] = [{} for _ in layers]
    for node_id, definition in expansion.definitions.items():
        with problems.at(place_of(definition.data, "table")):
            for number, question, data, where in _written(network, node_id, definition.data):
                with problems.at(f"{where}, {question}"):
                    if question in inline[number]:
                        raise InputError("This entry is given twice. Keep one.")
                    inline[number][question] = parse_entry(data, where)
    entries: dict[str, Entry] = {}
    first: dict[str, Entry] = {}
    for layer, own in zip(layers, inline, strict=True):
        for given in (own, layer.entries):
            with problems.at():
                entries |= known_entries(network, given, lenient=layer.inherited)
        first = entries | first
    problems.check()
    return with_entries(replace(network, first_entries=first), entries)


def _written(network: Network, node_id: str, data: Mapping[str, Any]) -> Iterator[tuple[int, str, Any, str]]:
    """The layer, question, content and place of each entry that stands in a node. A gate's may be left blank."""
    if isinstance(gate := data.get("noisy_or"), InlineGate):
        if gate.get("leak") is not None:
            yield gate.layer, question_id(node_id, "leak"), gate["leak"], place_of(gate, "leak")
        for parent, listed in zip(network.nodes[node_id].parents, gate["causes"].values(), strict=True):
            for state, cell in listed.items() if isinstance(listed, Mapping) else ():
                if cell is not None:
                    yield gate.layer, question_id(node_id, "cause", parent, state), cell, place_of(listed, state)
    if isinstance(table := data.get("table"), InlineTable):
        for question, cell, place in _cells(network, node_id, node_id, table.data, place_of(data, "table")):
            yield table.layer, question, cell, place


def _cells(network: Network, node_id: str, key: str, data: Any, place: str) -> Iterator[tuple[str, Any, str]]:
    """The question, content and place of each cell of an inline table, whose keys may be nested or joined by "/"."""
    if isinstance(data, Mapping) and not (key in network.questions and is_distribution(data)):
        for part, inner in data.items():
            yield from _cells(network, node_id, question_id(key, part), inner, place_of(data, part))
    elif isinstance(data, list) and not isinstance(network.nodes[node_id], QuantityNode):
        states = network.states(node_id)
        if len(data) != len(states):
            wanted = listing(states, "and")
            raise InputError(f"The row {key} has {len(data)} entries. It needs one for each of {wanted}.", place)
        for state, cell in zip(states, data, strict=True):
            yield question_id(key, state), cell, place
    else:
        yield key, data, place
