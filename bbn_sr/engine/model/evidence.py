"""What is known about a network's nodes, and how it is read from what people write."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from bbn_sr.core.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.core.values import DecimalMark, clean_text, fold, is_missing, parse_count, parse_number
from bbn_sr.engine.model.entries import confine, parse_distribution
from bbn_sr.engine.model.intervals import edges_of, state_holding
from bbn_sr.engine.model.network import FormulaNode, Network, Node, QuantityNode, StateNode
from bbn_sr.numerics.distributions import Constant, Distribution

_DECIMAL = re.compile(r"(?![1-9]\d{0,2}\.\d{3}$)-?\d{1,15}(\.\d{1,15})?", re.ASCII)  # but 1.000 may be a thousand
_LABEL_LENGTH = 24

# A state; likelihood weights by state; a number; or a distribution in place of a root quantity's own.
Value = str | Mapping[str, float] | float | Distribution


@dataclass(frozen=True)
class Evidence:
    """What is known of a network's nodes: `values` by node id, and the `places` where they were written."""

    values: Mapping[str, Value] = field(default_factory=dict)
    places: Mapping[str, str] = field(default_factory=dict)

    def with_values(self, values: Mapping[str, Value]) -> "Evidence":
        return Evidence({**self.values, **values}, self.places)

    def without(self, names: Iterable[str]) -> "Evidence":
        dropped = set(names)
        return Evidence({name: value for name, value in self.values.items() if name not in dropped}, self.places)

    def error(self, names: Iterable[str], message: str) -> InputError:
        """An error about these observations together. `message` has {} where they are to be listed."""
        names = [name for name in names if name in self.values]
        given = listing((f"{name} = {show_value(self.values[name])}" for name in names), "and")
        last = names[-1] if names else ""
        return InputError(message.replace("{}", given), self.places.get(last, ""), last)


def show_value(value: Value) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{state}: {weight:g}" for state, weight in value.items()) + "}"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Observation:
    """One item as it was written. The name may run on into a state or a parameter: "size.uniform.low"."""

    name: str
    value: Any
    place: str = ""
    mark: DecimalMark = "unstated"


def flatten(observation: Observation) -> Iterable[Observation]:
    """Nested keys as dotted ones."""
    if not isinstance(observation.value, Mapping) or not observation.value:
        yield observation
        return
    places = getattr(observation.value, "places", {})
    for key, value in observation.value.items():
        name = f"{observation.name}.{key}" if observation.name else str(key)
        yield from flatten(Observation(name, value, places.get(key, observation.place), observation.mark))


def observe(network: Network, observations: Iterable[Observation]) -> Evidence:
    """Evidence from items as people write them. All faults are reported together."""
    names = _Names(network)
    problems = Problems()
    parts: dict[str, dict[str, Observation]] = {}
    for item in (leaf for observation in observations for leaf in flatten(observation)):
        with problems.at(item.place, item.name):
            if not (found := names.split(item)):
                continue
            name, rest = found
            known = parts.setdefault(name, {})
            if first := known.get(rest) or known.get("") or (not rest and next(iter(known.values()), None)):
                where = f"; the first is at {first.place}" if first.place else ""
                raise InputError(f"{name} is given twice{where}. Keep one.", item=name)
            known[rest] = item
    values, places = {}, {}
    for name, known in parts.items():
        places[name] = next(iter(known.values())).place
        with problems.at(places[name], name):
            if (value := _value(network, network.nodes[name], known)) is not None:
                values[name] = value
    problems.check()
    return Evidence(values, places)


class _Names:
    """A look-up of nodes by the names that people write for them."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.folded: dict[str, list[str]] = {}
        self.hints = 30  # each costs a search of all the names

    def find(self, text: str) -> str | None:
        if text in self.network.nodes:
            return text
        if not self.folded:
            for name in self.network.nodes:
                self.folded.setdefault(fold(name), []).append(name)
        matches = self.folded.get(fold(text)) or self.network.by_display_name.get(fold(text), ())
        return matches[0] if len(matches) == 1 else None

    def split(self, item: Observation) -> tuple[str, str] | None:
        """The node, and what follows it in the name. None for a group that was left blank."""
        parts = item.name.split(".")
        for length in range(min(len(parts), 100), 0, -1):
            if name := self.find(".".join(parts[:length])):
                return name, ".".join(parts[length:]).strip()
        if fold(item.name) in map(fold, self.network.groups):
            if is_missing(item.value) or item.value == {}:
                return None
            inside = [name for name in self.network.nodes if fold(name).startswith(fold(item.name) + ".")]
            raise InputError(f"{quote(item.name)} is a group. Name a node in it, such as {listing(inside[:1])}.")
        self.hints -= 1
        raise InputError(no_such_node(self.network, item.name, hint=self.hints > 0))


def no_such_node(network: Network, text: str, *, hint: bool = True, others: Iterable[str] = ()) -> str:
    """The message for a name that finds no one node. `others` are further names to suggest."""
    if sharing := network.by_display_name.get(fold(text)):
        return f"{quote(text)} is the name of several nodes. Use the id: {listing(sharing)}."
    names = [*network.nodes, *others, *filter(None, map(network.display_name, network.nodes))] if hint else []
    return f"{quote(text)} is not a node of the network {network.name}.{suggest(text, names)}"


def _value(network: Network, node: Node, parts: Mapping[str, Observation]) -> Value | None:
    whole = parts.get("")
    if whole and isinstance(node, StateNode) and (state := named_state(node, whole.value)):
        value: Value = state  # before the test for blanks, since a state may be called "unknown"
    elif whole and (is_missing(whole.value) or whole.value == {}):
        return None
    elif isinstance(node, StateNode):
        value = _state(node, whole.value, whole.mark) if whole else _weights(node, parts)
    else:
        value = _number(network, node, whole) if whole else _distribution(node, parts)
    if node.refuse_evidence:
        raise InputError(f"The network {network.name} takes no evidence on {node.id}. {node.refuse_evidence}")
    return value


def named_state(node: StateNode, value: Any) -> str | None:
    """The one state that has this name, or else this meaning."""
    if isinstance(value, list | dict):
        return None
    if value in node.states:
        return value
    matches = [state for state in node.states if fold(state) == fold(value)]
    matches = matches or [state for state, meaning in node.meanings.items() if fold(meaning) == fold(value)]
    if not matches and _DECIMAL.fullmatch(text := fold(value)) and not edges_of(node):  # pandas writes 1 as 1.0
        matches = [state for state in node.states if _DECIMAL.fullmatch(state) and float(state) == float(text)]
    return matches[0] if len(matches) == 1 else None


def state_label(node: StateNode, state: str) -> str:
    """A state with its meaning, where that is an interval or as short as a label."""
    meaning = node.meanings.get(state, "")
    is_news = fold(meaning) not in ("", fold(state), fold(state.replace(" - ", " to ")))
    return f"{state} ({meaning})" if is_news and (len(meaning) <= _LABEL_LENGTH or edges_of(node)) else state


def _state(node: StateNode, value: Any, mark: DecimalMark = "unstated") -> str:
    if state := named_state(node, value) or state_holding(node, value, mark):
        return state
    text = "" if isinstance(value, list | dict) else fold(value)
    initials = [state for state in node.states if len(text) == 1 and text.isalpha() and fold(state).startswith(text)]
    if len(initials) == 1:
        return initials[0]
    noun = "rating" if node.role == "rating" else "state"
    numbered = text.replace(".", "").replace(",", "").isdigit() and not any(map(str.isdigit, "".join(node.states)))
    hint = (
        " Numbers are refused, because tools disagree on their direction." if numbered else suggest(text, node.states)
    )
    shown = [state_label(node, state) for state in node.states] if edges_of(node) else node.states
    raise InputError(f"{quote(value)} is not a {noun} of {node.id}. Use {listing(shown)}, or leave it blank.{hint}")


def _weights(node: StateNode, parts: Mapping[str, Observation]) -> Value:
    weights: dict[str, float] = {}
    for key, item in parts.items():
        state = _state(node, key)
        if state in weights:
            raise InputError(f"The weight of {state} in {node.id} is given twice. Keep one.", item.place)
        weights[state] = _parsed(node, item, parse_number)
        if weights[state] < 0:
            raise InputError(f"The weight of {state} in {node.id} is {quote(item.value)}. Use 0 or more.", item.place)
    possible = [state for state, weight in weights.items() if weight > 0]
    if not possible:
        raise InputError(f"The weights of {node.id} are all 0. Give at least one state a weight.")
    return possible[0] if len(possible) == 1 else weights


def _parsed(node: Node, item: Observation, parse: Any) -> float:
    try:
        return float(parse(item.value, item.mark))
    except InputError as error:
        raise InputError(f"{node.id}: {error}", item.place) from None


def _number(network: Network, node: Node, item: Observation) -> float:
    if node.id in network.whole_numbers:
        return _parsed(node, item, parse_count)
    if not isinstance(node, QuantityNode):
        inputs = listing(node.parents) if isinstance(node, FormulaNode) else "its parents"
        raise InputError(f"{node.id} is computed, and is no count, so it cannot be observed. Give {inputs} instead.")
    number = _parsed(node, item, parse_number)
    low, high = node.bounds
    above_low = number > low or (number == low and node.support != "positive")
    percent = clean_text(item.value).endswith("%") and node.support != "probability"
    if not above_low or number > high or percent:
        lower = [] if math.isinf(low) else ["above 0" if node.support == "positive" else f"at least {low:g}"]
        wanted = listing(lower + ([] if math.isinf(high) else [f"at most the limit of {high:,g}"]), "and")
        raise InputError(f"{node.id} cannot be {quote(item.value)}. It must be a plain number {wanted}".strip() + ".")
    return number


def _distribution(node: Node, parts: Mapping[str, Observation]) -> Value:
    if not isinstance(node, QuantityNode) or node.parents:
        raise InputError(f"{node.id} takes one number, not {quote(next(iter(parts)))}.")
    data: dict[str, Any] = {}
    for key, item in parts.items():
        family, _, parameter = fold(key).partition(".")
        if not parameter or parameter in data.get(family, {}):
            example = "a number, or a distribution such as {uniform: {low: 40, high: 70}}"
            raise InputError(f"{node.id} takes {example}, not {quote(key)}.", item.place)
        is_list = isinstance(item.value, list)
        data.setdefault(family, {})[parameter] = item.value if is_list else _parsed(node, item, parse_number)
    try:
        distribution = confine(parse_distribution(data), *node.bounds)
    except InputError as error:
        raise InputError(f"{node.id}: {error}") from None
    if isinstance(distribution, Constant):
        raise InputError(f"{node.id}: write a constant as a plain number.")
    return distribution


def root_distribution(node: QuantityNode, evidence: Evidence) -> Distribution:
    """What a quantity without parents is drawn from: the evidence's value or distribution, or else the tables'."""
    value = evidence.values.get(node.id)
    if isinstance(value, Distribution):
        return value
    if isinstance(value, int | float):
        return Constant(float(value))
    if not node.distributions:
        raise InputError(
            f"{node.id} is missing. Give a number, or a distribution such as {{uniform: {{low: 40, high: 70}}}}: "
            "the tables have no prior for it.",
            evidence.places.get(node.id, ""),
            node.id,
        )
    return node.distributions[0]
