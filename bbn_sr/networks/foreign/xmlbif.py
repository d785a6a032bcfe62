"""XMLBIF 0.3, as Weka, pgmpy and pyAgrum write it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from bbn_sr.core.errors import InputError, quote
from bbn_sr.engine.model.network import DiscreteNode, Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.foreign.draft import Definition, Draft, Variable, listed_rows, row_texts
from bbn_sr.networks.foreign.layout import layout
from bbn_sr.networks.foreign.names import Renaming, escape, identifier, title_in, unescape
from bbn_sr.networks.foreign.xml_tree import Element, read_xml, xml_text


def read(file: InputFile) -> Network:
    root, draft = read_xml(file), Draft(file)
    if root.tag != "bif":
        hint = " Name a GeNIe file .xdsl." if root.tag == "smile" else ""
        raise InputError(f"This is not XMLBIF: it starts with {quote(root.tag)}, not <BIF>.{hint}", root.place)
    network = root.one("network")
    if old := network.all("probability"):
        raise InputError("This is XMLBIF before 0.3, whose tables run in another order. Save it as 0.3.", old[0].place)
    draft.name, draft.properties = network.one("name").text, _properties(network)
    draft.title = unescape(draft.properties.get("title", ""))
    for element in network.all("variable"):
        name, kind = element.one("name").text, element.attributes.get("type", "").strip().lower()
        if kind in ("", "nature", "chance", "discrete"):
            states, properties = [outcome.text for outcome in element.all("outcome")], _properties(element)
            draft.add(Variable(name, states, element.place, title_in(properties), "", properties))
        else:
            draft.refuse(name, kind, element.place)
    for element in network.all("definition"):
        parents, rows = [given.text for given in element.all("given")], partial(listed_rows, element.one("table").text)
        draft.define(Definition(element.one("for").text, parents, element.place, rows))
    return draft.finish()


def _properties(element: Element) -> dict[str, str]:
    pairs = (child.text.partition("=") for child in element.all("property"))
    return {key.strip(): value.strip() for key, _, value in pairs}


def _name(name: str) -> str:
    return name if name and name.isprintable() and name == name.strip() else identifier(name)


def write(network: Network, nodes: Sequence[DiscreteNode]) -> tuple[str, Renaming]:
    names = Renaming.of(network, _name, _name)
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<BIF VERSION="0.3">', "<NETWORK>", _line("NAME", names.network)]
    lines += _property_lines(network.title, names.network_properties(network))
    for node, place in zip(nodes, layout(network, nodes), strict=True):
        lines += ['<VARIABLE TYPE="nature">', _line("NAME", names.nodes[node.id])]
        lines += [_line("OUTCOME", state) for state in names.states[node.id].values()]
        lines += [
            *_property_lines(node.title, {"position": str(place)} | names.node_properties(node.id)),
            "</VARIABLE>",
        ]
    for node in nodes:
        lines += ["<DEFINITION>", _line("FOR", names.nodes[node.id])]
        lines += [_line("GIVEN", names.nodes[parent]) for parent in node.parents]
        lines += [_line("TABLE", " ".join(row_texts(node))), "</DEFINITION>"]
    return "\n".join([*lines, "</NETWORK>", "</BIF>", ""]), names


def _line(tag: str, text: str) -> str:
    return f"  <{tag}>{xml_text(text)}</{tag}>"


def _property_lines(title: str, properties: Mapping[str, str]) -> Iterator[str]:
    pairs = {"title": escape(title), **properties}.items()
    return (_line("PROPERTY", f"{key} = {value}") for key, value in pairs if value)
