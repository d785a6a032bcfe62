"""The lines of an evidence form and the words that go with them, whatever the kind of file."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bbn_sr.core.errors import listing
from bbn_sr.engine.model.network import Node, StateNode
from bbn_sr.networks.criteria import Criteria

GUIDE = (
    "Fill in what you know, and leave the rest blank. A blank means not observed: nothing is assumed in its place.",
    "Rate from the project's records, and note where each rating comes from.",
    "If you are unsure between states, give weights that say how well each fits, such as {Medium: 0.7, Low: 0.3}.",
    'Several assessors each get a column, such as "assessor Audit". In YAML they go under assessors, by name.',
)
_PLAIN_YAML = re.compile(r"(?!null$)[^\W_]([\w.+/ -]*\w)?")


@dataclass(frozen=True)
class Field:
    """One line of a form. `headings` are the titles of the groups that hold it; `node` is None for other items."""

    item: str
    title: str
    hint: str = ""
    headings: tuple[str, ...] = ()
    node: Node | None = None
    is_count: bool = False
    value: Any = None
    note: str = ""
    criteria: Criteria | None = None
    choices: tuple[str, ...] = ()  # for a drop-down list, where there is no node
    by_assessor: tuple[Any, ...] = ()  # each assessor's rating, or None

    @property
    def states(self) -> tuple[str, ...]:
        return self.node.states if isinstance(self.node, StateNode) else self.choices

    @property
    def meanings(self) -> Mapping[str, str]:
        return self.node.meanings if isinstance(self.node, StateNode) else {}

    @property
    def help(self) -> str:
        """The hint and the criteria. Whoever shows it must show their source too."""
        return f"{self.hint} {self.criteria.text if self.criteria else ''}".strip()

    @property
    def cell(self) -> Any:
        """The value as a table holds it."""
        return as_cell(self.value)


def as_cell(value: Any) -> Any:
    return inline_yaml(value) if isinstance(value, dict | list) else value


def scales(fields: list[Field]) -> list[tuple[str, Mapping[str, str]]]:
    """Each different set of meanings, with words for the items that have it."""
    users: dict[tuple[tuple[str, str], ...], list[Field]] = {}
    for field in fields:
        if field.meanings:
            users.setdefault(tuple(field.meanings.items()), []).append(field)
    named: list[tuple[str, Mapping[str, str]]] = []
    for meanings, group in users.items():
        roles = {field.node.role for field in group if field.node}
        titles = listing(dict.fromkeys(field.title for field in group), "and", most=4)
        named.append((f"a {roles.pop()}" if len(roles) == 1 and "" not in roles else titles, dict(meanings)))
    return named


def inline_yaml(value: Any) -> str:
    """A value as YAML, on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline_yaml(key)}: {inline_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline_yaml, value)) + "]"
    if not isinstance(value, str):
        return "" if value is None else str(value)
    if _PLAIN_YAML.fullmatch(value):
        return value
    quoted = json.dumps(value, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in quoted)
