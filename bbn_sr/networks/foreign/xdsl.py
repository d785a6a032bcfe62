"""GeNIe's XDSL."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.engine.model.gates import earlier_of
from bbn_sr.engine.model.intervals import edges_of, interval_meanings
from bbn_sr.engine.model.network import DiscreteNode, GateNode, Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.foreign.draft import (
    Definition,
    Draft,
    Gate,
    Variable,
    check_rows,
    listed_rows,
    number_text,
    numbers,
    row_count,
    row_texts,
)
from bbn_sr.networks.foreign.layout import layout
from bbn_sr.networks.foreign.names import Renaming, identifier
from bbn_sr.networks.foreign.xml_tree import Element, read_xml, xml_text
from bbn_sr.numerics.arrays import Array

_PROPERTY = re.compile(r"\[(bbn_sr_\w+) = ([^][]*+)\]")
_KINDS = {"mau": "multi-attribute utility", "noisyadder": "noisy-adder"}


def read(file: InputFile) -> Network:
    root, draft = read_xml(file), Draft(file)
    if root.tag != "smile":
        raise InputError(f"This is not XDSL: it starts with {quote(root.tag)}, not <smile>.", root.place)
    if dynamic := root.all("dynamic"):
        raise InputError("This is a dynamic network. Unroll it in GeNIe, and save the result.", dynamic[0].place)
    genie = root.one("extensions").one("genie")
    draft.name, draft.title = root.attributes.get("id", ""), genie.attributes.get("name", "")
    draft.description, draft.properties = _read_comment(genie)
    drawn = {element.attributes.get("id"): element for element in _drawn_nodes(genie)}
    for element in root.one("nodes").children:
        name = element.attributes.get("id", "")
        if element.tag not in _CHANCE or element.attributes.get("dynamic"):
            kind = "temporal" if element.tag in _CHANCE else _KINDS.get(element.tag, element.tag)
            draft.refuse(name, kind, element.place)
            continue
        shown = drawn.get(name, element)
        title, meanings = shown.one("name").text, _meanings(element, draft)
        draft.add(Variable(name, _states(element), element.place, title, *_read_comment(shown), meanings))
        parents = element.one("parents").text.split()
        if len(parents) > 1 and genie.attributes.get("app", "").lower().startswith("agrum"):
            raise InputError(  # every row still sums to 1, so nothing else would show it
                f"pyAgrum wrote this file, and orders the rows of a table such as that of {quote(name)} otherwise "
                "than GeNIe does. Save the network as BIF or XMLBIF.",
                element.place,
            )
        if element.tag == "noisymax":
            draft.define(Definition(name, parents, element.place, None, partial(_noisy_max, element)))
        else:
            draft.define(Definition(name, parents, element.place, partial(_TABLES[element.tag], element)))
    return draft.finish()


def _drawn_nodes(model: Element) -> Iterator[Element]:
    yield from model.all("node")
    for submodel in model.all("submodel"):
        yield from _drawn_nodes(submodel)


def _states(element: Element) -> list[str]:
    """States that stand for intervals or numbers need no id."""
    states = element.all("state")
    return [state.attributes.get("id") or f"State{index}" for index, state in enumerate(states)]


def _meanings(element: Element, draft: Draft) -> list[str]:
    """Each state's interval, or else its label."""
    states = element.all("state")
    if words := element.one("intervals").text.split():
        if len(meanings := interval_meanings(words)) == len(states):
            return meanings
        name = quote(element.attributes.get("id", ""))
        draft.notices.append(f"The intervals of {name} are not read: they must be {len(states) + 1} rising numbers.")
    return [state.attributes.get("label", "") for state in states]


def _read_comment(element: Element) -> tuple[str, dict[str, str]]:
    """The description, and our properties. They stand in the comment, which GeNIe shows and keeps."""
    text = element.one("comment").text
    return _PROPERTY.sub("", text).strip(), dict(_PROPERTY.findall(text))


def _cpt(element: Element, node: Variable, parents: Sequence[Variable]) -> Array:
    return listed_rows(element.one("probabilities").text, node, parents)


def _deterministic(element: Element, node: Variable, parents: Sequence[Variable]) -> Array:
    results, count = element.one("resultingstates").text.split(), row_count(parents)
    if len(results) != count:
        raise InputError(f"{quote(node.id)} has {len(results):,} resulting states, and needs {count:,}.")
    index = {state: position for position, state in enumerate(node.states)}
    if unknown := [state for state in results if state not in index]:
        raise InputError(f"{quote(unknown[0])} is not a state of {node.id}. Use {listing(node.states)}.")
    rows = np.zeros((count, len(index)))
    rows[np.arange(count), [index[state] for state in results]] = 1
    return rows


def _noisy_max(element: Element, node: Variable, parents: Sequence[Variable]) -> Gate:
    """`strengths` orders each parent's states, and the parameters have a row for each in that order, then the leak's.

    The last row of a parent has no effect, so it must put everything on the node's last state.
    """
    sizes, width = [len(parent.states) for parent in parents], len(node.states)
    strengths, values = numbers(element.one("strengths").text), numbers(element.one("parameters").text)
    if len(strengths) != sum(sizes) or len(values) != (sum(sizes) + 1) * width:
        raise InputError(
            f"The noisy-MAX node {quote(node.id)} has {len(strengths):,} strengths and {len(values):,} parameters, "
            f"and needs {sum(sizes):,} and {(sum(sizes) + 1) * width:,}."
        )
    weights = np.array(values).reshape(-1, width)
    weights /= check_rows(weights, node.id, lambda row: f" (parameter row {row + 1})")[:, None]
    effects, causes, start = [], [], 0
    for parent, size in zip(parents, sizes, strict=True):
        order, rows = strengths[start : start + size], weights[start : start + size]
        if sorted(order) != list(range(size)):
            raise InputError(f"The strengths of {quote(node.id)} must list 0 to {size - 1} once each for {parent.id}.")
        if rows[-1, :-1].any():
            raise InputError(f"The last parameter row of {quote(node.id)} for {parent.id} must be all 0, then 1.")
        effects.append(rows[np.argsort(order)])
        causes.append(sorted(map(int, order[:-1] or order)))
        start += size
    return Gate(weights[-1], tuple(effects), causes)


def _gate_lines(node: GateNode) -> list[str]:
    """GeNIe needs a state of each parent that has no effect. What even the weakest has is moved into the leak."""
    leak, order, rows = node.leak, [], []
    for index, effect in enumerate(node.effects):
        listed = {state for parent, state in node.causes.values() if parent == index}
        chances = effect[:, :-1].sum(axis=1)
        weakest = min(reversed(range(len(effect))), key=lambda state: (chances[state], state in listed))
        if chances[weakest]:  # only our own noisy-OR nodes can be so
            leak, (least, rest) = earlier_of(leak, effect[weakest]), effect[weakest]
            beyond = np.stack([effect[:, 0] - least, effect[:, 1]], axis=1)
            effect = beyond / rest if rest else np.tile([0.0, 1.0], (len(effect), 1))
        weakest_last = [*(state for state in range(len(effect)) if state != weakest), weakest]
        order += weakest_last
        rows += effect[weakest_last].ravel().tolist()
    return [
        f"      <strengths>{' '.join(map(str, order))}</strengths>",
        f"      <parameters>{' '.join(map(number_text, [*rows, *leak]))}</parameters>",
    ]


_TABLES = {"cpt": _cpt, "deterministic": _deterministic}
_CHANCE = {*_TABLES, "noisymax"}


def write(network: Network, nodes: Sequence[DiscreteNode]) -> tuple[str, Renaming]:
    names = Renaming.of(network, identifier, identifier)
    position = {name: index for index, name in enumerate(network.order)}
    nodes = sorted(nodes, key=lambda node: position[node.id])  # GeNIe needs parents before their children
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', f'<smile version="1.0" id="{names.network}" numsamples="10000">']
    lines.append("  <nodes>")
    for node in nodes:
        tag = "noisymax" if isinstance(node, GateNode) else "cpt"
        lines.append(f'    <{tag} id="{names.nodes[node.id]}">')
        lines += [f'      <state id="{state}" />' for state in names.states[node.id].values()]
        if edges := edges_of(node):
            lines.append(f"      <intervals>{' '.join(f'{edge:.15g}' for edge in edges)}</intervals>")
        if node.parents:
            lines.append(f"      <parents>{' '.join(names.nodes[parent] for parent in node.parents)}</parents>")
        if isinstance(node, GateNode):
            lines += _gate_lines(node)
        else:
            lines.append(f"      <probabilities>{' '.join(row_texts(node))}</probabilities>")
        lines.append(f"    </{tag}>")
    title = xml_text(network.title or network.name).replace('"', "&quot;")
    lines += ["  </nodes>", "  <extensions>", f'    <genie version="1.0" app="bbn-sr" name="{title}">']
    lines += _comment(network.description, names.network_properties(network), 6)
    for node, (x, y) in zip(nodes, layout(network, nodes), strict=True):
        lines += [
            f'      <node id="{names.nodes[node.id]}">',
            f"        <name>{xml_text(node.title or node.id)}</name>",
            '        <interior color="e5f6f7" />',
            '        <outline color="000080" />',
            '        <font color="000000" name="Arial" size="8" />',
            f"        <position>{x} {y} {x + 130} {y + 50}</position>",
            *_comment(node.description, names.node_properties(node.id), 8),
            "      </node>",
        ]
    return "\n".join([*lines, "    </genie>", "  </extensions>", "</smile>", ""]), names


def _comment(description: str, properties: Mapping[str, str], indent: int) -> list[str]:
    text = " ".join([description, *(f"[{key} = {value}]" for key, value in properties.items())]).strip()
    return [f"{' ' * indent}<comment>{xml_text(text)}</comment>"] if text else []
