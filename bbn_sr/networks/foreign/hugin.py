"""Hugin's NET language."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

from bbn_sr.core.errors import InputError, quote
from bbn_sr.engine.model.intervals import interval_meanings
from bbn_sr.engine.model.network import DiscreteNode, Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.foreign.draft import Definition, Draft, Variable, listed_rows, row_texts
from bbn_sr.networks.foreign.layout import layout
from bbn_sr.networks.foreign.names import Renaming, escape, identifier, unescape
from bbn_sr.networks.foreign.scanner import MOST_ITEMS, Scanner
from bbn_sr.numerics.arrays import Array

_KEYWORDS = (
    *("net", "class", "node", "potential", "discrete", "continuous", "decision", "utility", "function", "instance"),
    *("temporal", "data", "states", "label", "position", "experience", "model_nodes", "model_data"),
)
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_GAP = re.compile(r"(?:\s++|%[^\n]*+)*+")
_NAME = re.compile(r'[^\s{}()|;=%":]++')
_BLOCK = re.compile(
    r"(net|class|potential|decision|utility|function|instance|temporal|continuous|(?:discrete\s+)?node"
    r"|discrete\s+(?:decision|function))\b"
)
_NODE = re.compile(r"node\b")
_ATTRIBUTE = re.compile(r"([\w.-]++)\s*+=")
_VALUE = re.compile(rf'(?:[^;"%{{}}=<>!]++|[<>!=]=|[<>]|{_STRING}|%[^\n]*+)*+', re.DOTALL)
_STRING_OR_COMMENT = re.compile(rf"({_STRING})|%[^\n]*+", re.DOTALL)
_ITEM = re.compile(rf'{_STRING}|[^\s(),"]++', re.DOTALL)
_INNERMOST = re.compile(r"\(([^()]*+)\)")
_TITLE_KEY = "bbn_sr_title"


def read(file: InputFile) -> Network:
    scanner, draft = Scanner(file, "Hugin NET", _GAP), Draft(file, scales_rows=True)
    if scanner.text.startswith("class", scanner.position):
        scanner.need(_BLOCK, '"class"')
        draft.name = scanner.need(_NAME, "a name")[0]
        scanner.expect("{")
        for _ in scanner.items_until("}"):
            if not _attribute(scanner, draft.properties):
                _block(scanner, draft)
        if not scanner.done:
            raise InputError(
                "The file holds several classes. Save the network from Hugin as one domain.", scanner.place
            )
    while not scanner.done:
        _block(scanner, draft)
    draft.properties = {key: _text(value) for key, value in draft.properties.items()}
    draft.name = draft.name or draft.properties.get("name", "")
    draft.title = unescape(draft.properties.get(_TITLE_KEY, ""))
    draft.description = draft.properties.get("HR_Desc", "")
    return draft.finish()


def _block(scanner: Scanner, draft: Draft) -> None:
    place = scanner.place
    kind = scanner.need(_BLOCK, '"net", "node" or "potential"')[1].split()[-1]
    if kind == "net":
        draft.properties |= _attributes(scanner)
        return
    if kind == "potential":
        _potential(scanner, draft, place)
        return
    if kind == "continuous":
        scanner.match(_NODE)
    name = scanner.need(_NAME, "a node's name")[0]
    if kind in ("class", "instance", "temporal"):
        raise InputError(
            f"{quote(name)} belongs to an object-oriented or dynamic network. Save it from Hugin as one domain.", place
        )
    attributes = _attributes(scanner)
    if kind != "node":
        draft.refuse(name, kind, place)
        return
    properties = {key: _text(value) for key, value in attributes.items()}
    title = unescape(properties.get(_TITLE_KEY, "")) or properties.get("label", "")
    edges = _items(attributes.get("state_values", "")) if properties.get("subtype") == "interval" else []
    states, meanings = _states(attributes), interval_meanings(edges)
    meanings *= len(meanings) == len(states)
    draft.add(Variable(name, states, place, title, properties.get("HR_Desc", ""), properties, meanings))


def _attributes(scanner: Scanner) -> dict[str, str]:
    attributes: dict[str, str] = {}
    scanner.expect("{")
    for _ in scanner.items_until("}"):
        if not _attribute(scanner, attributes):
            raise scanner.error('an attribute or "}"')
    return attributes


def _attribute(scanner: Scanner, attributes: dict[str, str]) -> bool:
    if not (key := scanner.match(_ATTRIBUTE)):
        return False
    if key[1] in attributes and key[1] in ("data", "states"):
        raise InputError(f'"{key[1]}" is given twice. Keep one.', scanner.place)
    value = scanner.need(_VALUE, "a value")[0]
    scanner.expect(";")
    if key[1] != "data" and value.count('"') > 2 * MOST_ITEMS:
        raise InputError(f'"{key[1]}" is over the limit of {MOST_ITEMS:,} items.', scanner.place)
    attributes[key[1]] = _STRING_OR_COMMENT.sub(lambda found: found[1] or " ", value) if "%" in value else value
    return True


def _items(value: str) -> list[str]:
    return [_unquoted(item[1:-1]) if item[0] == '"' else item for item in _ITEM.findall(value)]


def _unquoted(text: str) -> str:
    return re.sub(r'\\(["\\nt])', lambda found: {"n": "\n", "t": "\t"}.get(found[1], found[1]), text)


def _text(value: str) -> str:
    return "".join(_items(value))


def _states(attributes: Mapping[str, str]) -> list[str]:
    """Numbered, interval and Boolean nodes may leave their states unnamed."""
    states, values = _items(attributes.get("states", "")), _items(attributes.get("state_values", ""))
    subtype = _text(attributes.get("subtype", ""))
    if any(states):
        return states
    if subtype == "boolean":
        return ["false", "true"]
    if subtype == "interval":
        return [f"{low} - {high}" for low, high in pairwise(values)]
    return values or [str(index) for index in range(len(states))]


def _potential(scanner: Scanner, draft: Draft, place: str) -> None:
    scanner.expect("(")
    node = scanner.need(_NAME, "a node's name")[0]
    parents = []
    if scanner.take("|"):
        while parent := scanner.match(_NAME):
            parents.append(parent[0])
    scanner.expect(")")
    attributes = _attributes(scanner)
    if "data" in attributes and _items(attributes.get("model_data", "")):
        draft.notices.append(f"The stored table of {node} is used; its expressions are not evaluated.")
    draft.define(Definition(node, parents, place, partial(_rows, attributes)))


def _rows(attributes: Mapping[str, str], node: Variable, parents: Sequence[Variable]) -> Array:
    if "data" not in attributes:  # Hugin would assume a uniform table
        hint = " Generate it from its expressions in Hugin, and save again." if "model_data" in attributes else ""
        raise InputError(f'The potential of {quote(node.id)} has no "data".{hint}')
    data = attributes["data"]
    rows = listed_rows(data.replace("(", " ").replace(")", " "), node, parents)
    if data.count("(") != data.count(")") or any(len(row.split()) % rows.shape[1] for row in _INNERMOST.findall(data)):
        raise InputError(f"The brackets in the data of {quote(node.id)} do not enclose rows of {rows.shape[1]}.")
    return rows


def _node_name(name: str) -> str:
    return identifier(name, _KEYWORDS)


def _state_name(name: str) -> str:
    # The language declares no encoding, and other programs take % for a comment even between quotes.
    return name if re.fullmatch(r"[ -~]+", name) and not re.search(r'["\\%]', name) else identifier(name)


def write(network: Network, nodes: Sequence[DiscreteNode]) -> tuple[str, Renaming]:
    names = Renaming.of(network, _node_name, _state_name)
    head = {"name": names.network, _TITLE_KEY: escape(network.title), **names.network_properties(network)}
    lines = ["net", "{", *_attribute_lines(head), "}"]
    for node, (x, y) in zip(nodes, layout(network, nodes, upward=True), strict=True):
        label = re.sub(r'[^ -~]|["\\%]', "_", node.title)
        title = {"label": label, _TITLE_KEY: escape(node.title) if label != node.title else ""}
        states = " ".join(f'"{state}"' for state in names.states[node.id].values())
        lines += ["", f"node {names.nodes[node.id]}", "{", f"  states = ({states});", f"  position = ({x} {y});"]
        lines += [*_attribute_lines(title | names.node_properties(node.id)), "}"]
    for node in nodes:
        given = f" | {' '.join(names.nodes[parent] for parent in node.parents)}" if node.parents else ""
        lines += ["", f"potential ({names.nodes[node.id]}{given})", "{", f"  data = {_nested(node)};", "}"]
    return "\n".join(lines) + "\n", names


def _attribute_lines(attributes: Mapping[str, str]) -> Iterator[str]:
    return (f'  {key} = "{value}";' for key, value in attributes.items() if value)


def _nested(node: DiscreteNode) -> str:
    parts = [f"({row})" for row in row_texts(node)]
    for size in reversed(node.table.shape[:-1]):
        parts = ["(" + "\n    ".join(parts[start : start + size]) + ")" for start in range(0, len(parts), size)]
    return parts[0]
