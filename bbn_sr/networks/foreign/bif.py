"""BIF, the Bayesian Interchange Format, as bnlearn, pgmpy, pyAgrum and JavaBayes write it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from bbn_sr.core.errors import InputError, Problems, listing, quote
from bbn_sr.engine.model.network import DiscreteNode, Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.foreign.draft import (
    Definition,
    Draft,
    Variable,
    listed_rows,
    numbers,
    row_count,
    row_name,
    row_texts,
)
from bbn_sr.networks.foreign.names import Renaming, escape, identifier, title_in, unescape
from bbn_sr.networks.foreign.scanner import Scanner
from bbn_sr.numerics.arrays import Array

_KEYWORDS = ("network", "variable", "probability", "property", "type", "discrete", "default", "table")
_COMMENT = r"//[^\n]*+|/\*.*?(?:\*/|\Z)"
_GAP = re.compile(r"(?:\s++|//[^\n]*+|/\*.*?\*/)*+", re.DOTALL)
_WORD = re.compile(r'"([^"\n]*+)"|((?:[^\s{}(),;|"/]|/(?![/*]))++)')
_BOUND = r" ?[+-]?(?:[0-9.]++(?:e[+-]?[0-9]++)?|inf(?:inity)?) ?"
# A state as R's cut and pandas name it: (0,20]. Its brackets and comma are no part of the grammar.
_INTERVAL = re.compile(rf"[(\[\]]{_BOUND}[,;_]{_BOUND}[)\]\[](?=[\s,)}}])", re.IGNORECASE)
_BLOCK = re.compile(r"(network|variable|probability)\b", re.IGNORECASE)
_PROPERTY = re.compile(r'property\b((?:"[^"\n]*+"|[^;\n]|\n(?!\s*+\}))*+);', re.IGNORECASE)
_TYPE = re.compile(r"type\s+(\w+)", re.IGNORECASE)
_SIZE = re.compile(r"\[\s*([0-9]{1,9})\s*\]")
_WHOLE = re.compile(r"(table|default)\b", re.IGNORECASE)
_NUMBERS = re.compile(rf"(?:[^;(){{}}/]++|{_COMMENT})*+", re.DOTALL)
_MOST_FAULTS = 5


def read(file: InputFile) -> Network:
    scanner, draft = Scanner(file, "BIF", _GAP), Draft(file)
    while not scanner.done:
        place = scanner.place
        block = scanner.need(_BLOCK, '"network", "variable" or "probability"')[1].lower()
        if block == "variable":
            _variable(scanner, draft, place)
        elif block == "probability":
            draft.define(_probability(scanner, place))
        else:
            draft.name = " ".join(_names(scanner, "{"))
            for _ in scanner.items_until("}"):
                draft.properties |= _property(scanner.need(_PROPERTY, '"property" or "}"'))
            draft.title = unescape(draft.properties.get("title", ""))
        scanner.take(";")
    return draft.finish()


def _word(scanner: Scanner, wanted: str) -> str:
    found = scanner.need(_WORD, wanted)
    return found[2] or found[1]


def _names(scanner: Scanner, end: str) -> list[str]:
    """Names between commas, which may then hold spaces, or else between spaces."""
    groups: list[list[str]] = [[]]
    for _ in scanner.items_until(end):
        if groups[-1] and scanner.take(","):
            groups.append([])
        elif interval := scanner.match(_INTERVAL):
            groups[-1].append(interval[0])
        else:
            groups[-1].append(_word(scanner, f'a name or "{end}"'))
    return groups[0] if len(groups) == 1 else [" ".join(words) for words in groups if words]


def _property(found: re.Match[str]) -> dict[str, str]:
    key, _, value = found[1].strip().strip('"').partition("=")
    return {key.strip(): value.strip().strip('"')}


def _variable(scanner: Scanner, draft: Draft, place: str) -> None:
    variable = Variable(_word(scanner, "a node's name"), (), place)
    scanner.expect("{")
    for _ in scanner.items_until("}"):
        if not variable.states and (kind := scanner.match(_TYPE)):
            if kind[1].lower() != "discrete":
                draft.refuse(variable.id, kind[1], place)
                draft.problems.check()
            size = int(scanner.need(_SIZE, "the number of states, such as [ 2 ],")[1])
            scanner.expect("{")
            variable.states = _names(scanner, "}")
            scanner.take(";")
            if size != len(variable.states):
                draft.refused.add(variable.id)
                draft.problems.add(
                    place, f"{quote(variable.id)} announces {size} states and has {len(variable.states)}."
                )
        else:
            variable.properties |= _property(scanner.need(_PROPERTY, '"type", "property" or "}"'))
    variable.title = title_in(variable.properties)
    draft.add(variable)


@dataclass
class _Body:
    """The inside of a probability block: `rows` has each row's states, numbers and place."""

    whole: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[list[str], str, str]] = field(default_factory=list)

    def table(self, node: Variable, parents: Sequence[Variable]) -> Array:
        count, width = row_count(parents), len(node.states)
        if "table" in self.whole:
            if self.rows:
                raise InputError(f'{quote(node.id)} has both a "table" and rows. Keep one or the other.')
            # Unlike the other formats, a BIF table has the node's own state varying slowest.
            return listed_rows(self.whole["table"], node, parents).reshape(width, count).T
        table, given = np.zeros((count, width)), np.zeros(count, bool)
        indexes = [{state: index for index, state in enumerate(parent.states)} for parent in parents]
        problems, faults = Problems(), 0
        for states, text, place in self.rows:
            try:
                row = _row_index(node, parents, indexes, states)
                if given[row]:
                    raise InputError(f"The row of {quote(node.id)}{row_name(parents, row)} is given twice. Keep one.")
                given[row], table[row] = True, _row(text, node)
            except InputError as error:
                problems.add(place, str(error))
                if (faults := faults + 1) == _MOST_FAULTS:
                    break
        problems.check()
        if "default" in self.whole:
            table[~given] = _row(self.whole["default"], node)
        elif missing := count - int(given.sum()):
            more = f", nor {missing - 1:,} more" if missing > 1 else ""
            raise InputError(f"{quote(node.id)} has no row{row_name(parents, int(given.argmin()))}{more}.")
        return table


def _row(text: str, node: Variable) -> list[float]:
    if len(values := numbers(text)) != len(node.states):
        raise InputError(f"A row of {quote(node.id)} has {len(values):,} numbers for {len(node.states):,} states.")
    return values


def _row_index(
    node: Variable, parents: Sequence[Variable], indexes: Sequence[dict[str, int]], states: list[str]
) -> int:
    if len(parents) == 1:
        states = [" ".join(states)]
    if len(states) != len(parents):
        raise InputError(f"A row of {quote(node.id)} names {len(states)} states for {len(parents)} parents.")
    row = 0
    for parent, index, state in zip(parents, indexes, states, strict=True):
        if state not in index:
            raise InputError(f"{quote(state)} is not a state of {parent.id}. Use {listing(parent.states)}.")
        row = row * len(index) + index[state]
    return row


def _probability(scanner: Scanner, place: str) -> Definition:
    scanner.expect("(")
    node = _word(scanner, "a node's name")
    if not scanner.take("|"):
        scanner.take(",")
    parents = _names(scanner, ")")
    scanner.expect("{")
    body = _Body()
    for _ in scanner.items_until("}"):
        row_place = scanner.place
        if scanner.take("("):
            body.rows.append((_names(scanner, ")"), _number_list(scanner), row_place))
        elif not scanner.match(_PROPERTY):
            key = scanner.need(_WHOLE, 'a row, "table" or "}"')[1].lower()
            if key in body.whole:
                raise InputError(f'{quote(node)} has "{key}" twice. Keep one.', row_place)
            body.whole[key] = _number_list(scanner)
    return Definition(node, parents, place, body.table)


def _number_list(scanner: Scanner) -> str:
    text = scanner.need(_NUMBERS, "numbers")[0]
    scanner.expect(";")
    return (re.sub(_COMMENT, " ", text, flags=re.DOTALL) if "/" in text else text).replace(",", " ")


def _node_name(name: str) -> str:
    return identifier(name, _KEYWORDS)


def _state_name(name: str) -> str:
    return name if re.fullmatch("0|[1-9][0-9]{0,8}", name) else _node_name(name)


def write(network: Network, nodes: Sequence[DiscreteNode]) -> tuple[str, Renaming]:
    names = Renaming.of(network, _node_name, _state_name)
    lines = [f"network {names.network} {{", *_properties(network.title, names.network_properties(network)), "}"]
    for node in nodes:
        lines += [
            f"variable {names.nodes[node.id]} {{",
            f"  type discrete [ {len(node.states)} ] {{ {', '.join(names.states[node.id].values())} }};",
            *_properties(node.title, names.node_properties(node.id)),
            "}",
        ]
    for node in nodes:
        given = f" | {', '.join(names.nodes[parent] for parent in node.parents)}" if node.parents else ""
        lines.append(f"probability ( {names.nodes[node.id]}{given} ) {{")
        combinations = product(*(names.states[parent].values() for parent in node.parents))
        for states, row in zip(combinations, row_texts(node, ", "), strict=True):
            lines.append(f"  ({', '.join(states)}) {row};" if states else f"  table {row};")
        lines.append("}")
    return "\n".join(lines) + "\n", names


def _properties(title: str, properties: Mapping[str, str]) -> Iterator[str]:
    for key, value in {"title": escape(title), **properties}.items():
        if value:
            yield f'  property {key} = "{value}";'
