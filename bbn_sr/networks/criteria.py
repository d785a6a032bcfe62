"""The `criteria` of a network: how to rate each node. The engine only carries them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from bbn_sr.core.errors import Problems, place_of, quote, suggest
from bbn_sr.engine.model.build import Layer
from bbn_sr.engine.model.network import Network


@dataclass(frozen=True)
class Criteria:
    """How to rate one node. `source` says whose words they are, and goes wherever the `text` goes."""

    text: str
    source: str


def criteria_of(network: Network) -> Mapping[str, Criteria]:
    """By node id."""
    found: Mapping[str, Criteria] = network.extras.get("criteria", {})
    return found


def sources_of(criteria: Iterable[Criteria | None]) -> list[str]:
    """Each different source, once."""
    return list(dict.fromkeys(item.source for item in criteria if item and item.source))


def with_criteria(network: Network, layers: Sequence[Layer]) -> Network:
    """Later files win, and a text keeps the source that stands beside it. An inherited one goes with its node."""
    found: dict[str, Criteria] = {}
    problems = Problems()
    for layer in layers:
        given = layer.definition.get("criteria") or []
        for block in given if isinstance(given, list) else [given]:
            source, texts = _one_line(block.get("source")), block.get("nodes") or {}
            for name, text in texts.items():
                if not (words := _one_line(text)):
                    found.pop(name, None)
                elif name in network.nodes:
                    found[name] = Criteria(words, source)
                elif not layer.inherited:
                    hint = suggest(name, network.nodes)
                    problems.add(
                        place_of(texts, name), f"There are criteria for {quote(name)}, which is no node.{hint}"
                    )
    problems.check()
    return replace(network, extras={**network.extras, "criteria": found}) if found else network


def criteria_data(network: Network) -> list[dict[str, Any]]:
    """The criteria as a network file holds them: a block for each source."""
    blocks: dict[str, dict[str, str]] = {}
    for name, item in criteria_of(network).items():
        if name in network.nodes:
            blocks.setdefault(item.source, {})[name] = item.text
    return [{"source": source, "nodes": texts} for source, texts in blocks.items()]


def _one_line(text: object) -> str:
    return "" if text is None else " ".join(str(text).split())
