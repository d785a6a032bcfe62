"""A network with evidence from a file, from NODE=VALUE on the command line, or from both."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from bbn_sr.core.errors import InputError, Problems, quote
from bbn_sr.core.values import fold
from bbn_sr.engine.model.evidence import Evidence, Observation, flatten
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import FileLike, InputFile
from bbn_sr.files.reading.yaml_io import parse_yaml
from bbn_sr.networks.loading import load_model
from bbn_sr.project.evidence.reader import EvidenceLike, load_project, observe_items
from bbn_sr.project.parts.tree import refuse_parts
from bbn_sr.project.project import Project
from bbn_sr.project.records.assessors import disputed_items

Observe = Mapping[str, Any] | Iterable[str] | str | None
_PLACE = "observe"


@dataclass(frozen=True)
class ObservedProject:
    """A network with its evidence, from a file, the command line or both.

    `words` are the observations as the command line takes them.
    """

    project: Project
    files: tuple[InputFile, ...]
    words: tuple[str, ...]
    warnings: tuple[str, ...]


def load_case(
    network: FileLike, tables: list[FileLike], evidence: EvidenceLike | None, given: Observe, *, complete: bool = True
) -> ObservedProject:
    """What is `given` replaces what the evidence file says of the same node."""
    if network is None:
        raise InputError("Name a network: a file, or a shipped model.", "network")
    if evidence is None:
        model = load_model(network, tables, complete=complete)
        project, files = Project("", "", model.network, Evidence()), model.files
    else:
        loaded = load_project(evidence, network, tables, complete=False)
        project, files = loaded.project, loaded.files
        refuse_parts(project, "This command takes one network, and each part is one. Use assess for the whole.")
    problems = Problems()
    items = _items(project.network, given, problems)
    seen = Evidence()
    with problems.at(_PLACE):
        seen = observe_items(project.network, items)
    problems.check()
    blank = [name for name in _named_nodes(project.network, items) if name not in seen.values]
    kept = project.evidence.without(blank)
    merged = Evidence({**kept.values, **seen.values}, {**kept.places, **seen.places})
    warnings = [project.notice, *(f"The value given for {name} means that it is not observed." for name in blank)]
    words = tuple(f"{item.name}={_text(item.value)}" for item in items)
    disputed = project.disputed if any(name not in merged.values for name in disputed_items(project)) else {}
    is_resized = any(node.id in (*seen.values, *blank) for node in project.network.with_role("size"))
    size = None if is_resized else project.size
    return ObservedProject(
        replace(project, evidence=merged, disputed=disputed, size=size), files, words, tuple(filter(None, warnings))
    )


def node_finder(network: Network) -> dict[str, str]:
    """Node ids by themselves and, where that is clear, by folded forms and display names. For `find_node`."""
    folded: dict[str, str] = {}
    for name in network.nodes:
        folded[fold(name)] = "" if fold(name) in folded else name
    titles = {title: names[0] for title, names in network.by_display_name.items() if len(names) == 1}
    return titles | folded | {name: name for name in network.nodes}


def find_node(finder: Mapping[str, str], text: str) -> str:
    return finder.get(text) or finder.get(fold(text), "")


def _named_nodes(network: Network, items: Iterable[Observation]) -> list[str]:
    finder = node_finder(network) if items else {}
    return [name for item in items for leaf in flatten(item) if (name := find_node(finder, leaf.name))]


def _items(network: Network, given: Observe, problems: Problems) -> list[Observation]:
    if given is None:
        return []
    if isinstance(given, Mapping):
        return [Observation(str(name), value, _PLACE) for name, value in given.items()]
    finder, items = node_finder(network), []
    for text in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if not isinstance(text, str) or "=" not in text:
            problems.add(_PLACE, f"{quote(text)} must be written NODE=VALUE, such as smoke=yes.")
            continue
        # Names may hold "=" too, as in CO2Report=>=7.5.
        splits = [(text[: sign.start()].strip(), text[sign.end() :].strip()) for sign in re.finditer("=", text[:1000])]
        name, value = next((split for split in splits if find_node(finder, split[0])), text.split("=", 1))
        node = find_node(finder, name)
        items.append(Observation(name, _value(value, network.states(node) if node else ()), _PLACE))
    return items


def _value(text: str, states: tuple[str, ...]) -> Any:
    """A state or a number; or weights or a distribution, with or without the outer braces."""
    if ":" not in text or fold(text) in map(fold, states):
        return text
    inner = text[1:-1] if text.startswith("{") and text.endswith("}") else text
    pairs = [part.rpartition(":") for part in re.split("[,;]", inner)]
    weights = {state.strip(): weight.strip() for state, _, weight in pairs}
    if len(weights) == len(pairs) and set(weights) <= set(states):  # YAML would want quotes around >=7.5
        return weights
    try:
        data = parse_yaml("{" + re.sub(r":(?=[\d.{-])", ": ", inner.replace(";", ",")) + "}", _PLACE)
    except InputError:
        return text
    return text if any(leaf.value is None for leaf in flatten(Observation("", data))) else data


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_text(item)}" for key, item in value.items()) + "}"
    return "" if value is None else str(value)
