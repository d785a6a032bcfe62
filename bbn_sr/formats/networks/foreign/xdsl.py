"""GeNIe's XDSL."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from bbn_sr.engine.model.distributions import Array
from bbn_sr.engine.model.network import DiscreteNode, Network
from bbn_sr.errors import InputError, listing, quote
from bbn_sr.formats.networks.foreign.draft import (
    Definition,
    Draft,
    Variable,
    check_rows,
    listed_rows,
    numbers,
    row_count,
    row_texts,
)
from bbn_sr.formats.networks.foreign.layout import layout
from bbn_sr.formats.networks.foreign.names import Renaming, identifier
from bbn_sr.formats.networks.foreign.xml_tree import Element, read_xml, xml_text
from bbn_sr.formats.reading.files import InputFile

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
        if element.tag not in _TABLES or element.attributes.get("dynamic"):
            kind = "temporal" if element.tag in _TABLES else _KINDS.get(element.tag, element.tag)
            draft.refuse(name, kind, element.place)
            continue
        shown = drawn.get(name, element)
        draft.add(Variable(name, _states(element), element.place, shown.one("name").text, *_read_comment(shown)))
        parents = element.one("parents").text.split()
        if len(parents) > 1 and genie.attributes.get("app", "").lower().startswith("agrum"):
            raise InputError(  # every row still sums to 1, so nothing else would show it
                f"pyAgrum wrote this file, and orders the rows of a table such as that of {quote(name)} otherwise "
                "than GeNIe does. Save the network as BIF or XMLBIF.",
                element.place,
            )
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


def _noisy_max(element: Element, node: Variable, parents: Sequence[Variable]) -> Array:
    """Each parent, and the leak, draws a state on its own; the node takes the earliest of them (Díez 1993).

    `strengths` orders each parent's states, and the parameters have a row for each in that order, then the leak's.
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
    rows, start = weights[-1:], 0
    for parent, size in zip(parents, sizes, strict=True):
        order, own = strengths[start : start + size], weights[start : start + size]
        if sorted(order) != list(range(size)):
            raise InputError(f"The strengths of {quote(node.id)} must list 0 to {size - 1} once each for {parent.id}.")
        if own[-1, :-1].any():
            raise InputError(f"The last parameter row of {quote(node.id)} for {parent.id} must be all 0, then 1.")
        rows = _earlier_of(rows[:, None], own[np.argsort(order)][None]).reshape(-1, width)
        start += size
    return rows


def _earlier_of(first: Array, second: Array) -> Array:
    """The distribution of the earlier of two states. All sums: differences would lose a leak of 1e-17."""

    def later(rows: Array) -> Array:
        tail = np.zeros_like(rows)
        tail[..., :-1] = np.cumsum(rows[..., :0:-1], axis=-1)[..., ::-1]
        return tail

    return first * (second + later(second)) + later(first) * second


_TABLES = {"cpt": _cpt, "deterministic": _deterministic, "noisymax": _noisy_max}


def write(network: Network, nodes: Sequence[DiscreteNode]) -> tuple[str, Renaming]:
    names = Renaming.of(network, identifier, identifier)
    position = {name: index for index, name in enumerate(network.order)}
    nodes = sorted(nodes, key=lambda node: position[node.id])  # GeNIe needs parents before their children
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', f'<smile version="1.0" id="{names.network}" numsamples="10000">']
    lines.append("  <nodes>")
    for node in nodes:
        lines.append(f'    <cpt id="{names.nodes[node.id]}">')
        lines += [f'      <state id="{state}" />' for state in names.states[node.id].values()]
        if node.parents:
            lines.append(f"      <parents>{' '.join(names.nodes[parent] for parent in node.parents)}</parents>")
        lines += [f"      <probabilities>{' '.join(row_texts(node))}</probabilities>", "    </cpt>"]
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
