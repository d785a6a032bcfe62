"""Legal names for a format, and the properties from which the originals come back.

A property holds pairs of legal name and original, not a list by position: it must stay right when somebody reorders the
states or copies the node in another program.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from urllib.parse import quote, unquote

from bbn_sr.core.limits import FORMAT
from bbn_sr.engine.model.network import Network

FORMAT_KEY, NOTICE_KEY = "bbn_sr_format", "bbn_sr_notice"
NAME_KEY, STATES_KEY = "bbn_sr_name", "bbn_sr_states"

_SPELLED = {">=": "ge", "<=": "le", "≥": "ge", "≤": "le", ">": "gt", "<": "lt", "+": "plus", "%": "pct", "&": "and"}
_SIGNS = re.compile("|".join(map(re.escape, _SPELLED)))

Rule = Callable[[str], str]  # from any name to a legal one; a legal one is left as it is


def identifier(name: str, reserved: Iterable[str] = ()) -> str:
    """An ASCII letter, then letters, digits and underscores. ">=7.5" becomes "ge_7_5"."""
    if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
        name = _SIGNS.sub(lambda sign: f" {_SPELLED[sign[0]]} ", re.sub(r"^-(?=[\d.])", "minus ", name))
        name = "".join(char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
        name = "_".join(re.findall(r"[A-Za-z0-9]+", name))
        name = name if name[:1].isalpha() else f"x{name}"
    return f"{name}_" if name in reserved else name


def legal_names(names: Iterable[str], rule: Rule) -> dict[str, str]:
    """A distinct legal name for each. Those that are legal already are served first, and so never change."""
    result = {name: rule(name) for name in names}
    taken = {name.casefold() for name, legal in result.items() if name == legal}
    counts: dict[str, int] = {}
    for name, wanted in result.items():
        if name != wanted:
            legal = wanted
            while legal.casefold() in taken:
                counts[wanted] = counts.get(wanted, 1) + 1
                legal = rule(f"{wanted}_{counts[wanted]}")
            taken.add(legal.casefold())
            result[name] = legal
    return result


@dataclass(frozen=True)
class Renaming:
    """The name in the file of the network, of each node, and of each node's states."""

    network: str
    nodes: Mapping[str, str]
    states: Mapping[str, Mapping[str, str]]

    @classmethod
    def of(cls, network: Network, node_rule: Rule, state_rule: Rule) -> "Renaming":
        states = {name: legal_names(network.states(name), state_rule) for name in network.nodes}
        return cls(node_rule(network.name), legal_names(network.nodes, node_rule), states)

    def network_properties(self, network: Network) -> dict[str, str]:
        properties = {
            FORMAT_KEY: str(FORMAT),
            NAME_KEY: _pairs({network.name: self.network}),
            NOTICE_KEY: escape(" ".join(network.notices)),
        }
        return {key: value for key, value in properties.items() if value}

    def node_properties(self, name: str) -> dict[str, str]:
        properties = {NAME_KEY: _pairs({name: self.nodes[name]}), STATES_KEY: _pairs(self.states[name])}
        return {key: value for key, value in properties.items() if value}


def escape(text: str, keep: str = " ") -> str:
    """Text that is safe inside the quotes of any format, as in a URL."""
    return quote(text, safe=keep, errors="replace")


def unescape(text: str) -> str:
    return unquote(text)


def title_in(properties: Mapping[str, str]) -> str:
    """A node's display name: in our own property, or in the one that other programs use."""
    return unescape(properties.get("title", "")) or properties.get("label", "").strip('"')


def _pairs(legal: Mapping[str, str]) -> str:
    return " ".join(f"{escape(new, '')}:{escape(old, '')}" for old, new in legal.items() if new != old)


def originals(pairs: str | None) -> dict[str, str]:
    """The original of each legal name in a property."""
    split = (pair.partition(":") for pair in (pairs or "").split())
    return {unescape(new): unescape(old) for new, _, old in split if old}
