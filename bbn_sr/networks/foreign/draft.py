"""What a reader finds in a file, and the checks that make a network of it. All four formats share them."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bbn_sr.core.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.core.limits import CAUSES, FACTOR_CELLS, NODES
from bbn_sr.core.values import check_format
from bbn_sr.engine.model.entries import question_id
from bbn_sr.engine.model.network import DiscreteNode, GateNode, Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.foreign.names import FORMAT_KEY, NAME_KEY, NOTICE_KEY, STATES_KEY, originals, unescape
from bbn_sr.numerics.arrays import Array

_UNREMARKED = 2e-5  # programs write six digits or so, and their rows miss 1 by this little
_ROUNDING = 1.0001e-3  # 0.333 three times
_MOST_PARENTS = 30
_SMALL_TABLE = 4096  # a gate of over two states has no questions, so it is kept as a table while that is small
_MOST_ROWS_NAMED = 5
_MOST_HINTS = 20
_NOT_IN_A_NUMBER = re.compile(r"[^0-9eE+\-.\s]")


@dataclass
class Variable:
    """A node as another program's file declares it."""

    id: str
    states: Sequence[str]
    place: str
    title: str = ""
    description: str = ""
    properties: dict[str, str] = field(default_factory=dict)
    meanings: Sequence[str] = ()  # of each state


# Given a node and its parents, the numbers of its table: a row for each combination, the last parent varying fastest.
Rows = Callable[[Variable, Sequence[Variable]], Array]


@dataclass
class Gate:
    """The numbers of a `GateNode`. `causes` has, for each parent, the states that may have an effect."""

    leak: Array
    effects: tuple[Array, ...]
    causes: Sequence[Sequence[int]]


@dataclass
class Definition:
    """A node's parents and table, as another program's file gives them."""

    node: str
    parents: Sequence[str]
    place: str
    rows: Rows | None
    gate: Callable[[Variable, Sequence[Variable]], Gate] | None = None  # in place of the rows


@dataclass
class Draft:
    """A network as it is being read. With `scales_rows`, the format's rows are weights, which need not sum to 1."""

    file: InputFile
    name: str = ""
    title: str = ""
    description: str = ""
    properties: dict[str, str] = field(default_factory=dict)
    variables: list[Variable] = field(default_factory=list)
    definitions: list[Definition] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)
    refused: set[str] = field(default_factory=set)
    scales_rows: bool = False

    def add(self, variable: Variable) -> None:
        if len(self.variables) == NODES:
            raise InputError(f"The network is over the limit of {NODES:,} nodes.", variable.place)
        self.variables.append(variable)

    def define(self, definition: Definition) -> None:
        if len(self.definitions) > 2 * NODES:
            raise InputError(f"The network is over the limit of {NODES:,} nodes.", definition.place)
        self.definitions.append(definition)

    def refuse(self, name: str, kind: str, place: str) -> None:
        self.refused.add(name)
        self.problems.add(
            place,
            f"{quote(name)} is {'an' if kind[0] in 'aeio' else 'a'} {kind} node, and only discrete chance nodes can be "
            "read. Remove it, or turn it into a chance node with a table.",
        )

    def finish(self) -> Network:
        check_format(self.properties.get(FORMAT_KEY), self.file.name)
        if not self.variables and not self.problems:
            raise InputError("The file holds no nodes.", self.file.name)
        variables = self._variables()
        tables = self._tables(variables)
        self.problems.check()
        names = {name: originals(v.properties.get(NAME_KEY)).get(name, name) for name, v in variables.items()}
        if repeated(names.values()):  # the file was edited since we wrote it
            names = {name: name for name in variables}
        nodes = [
            _node(
                tables[name][1],
                [_restored_states(variables[parent]) for parent in tables[name][0]],
                id=names[name],
                parents=tuple(names[parent] for parent in tables[name][0]),
                states=_restored_states(variable),
                meanings={
                    s: text for s, text in zip(_restored_states(variable), variable.meanings, strict=False) if text
                },
                title="" if variable.title in (name, names[name]) else variable.title,
                description=variable.description,
                ask=True,
                place=variable.place,
            )
            for name, variable in variables.items()
        ]
        name = originals(self.properties.get(NAME_KEY)).get(self.name, self.name)
        return Network(
            name=self.file.stem if name in ("", "unknown") else name,
            nodes={node.id: node for node in nodes},
            title="" if self.title in (self.name, name) else self.title,
            description=self.description,
            notice=" ".join(filter(None, [unescape(self.properties.get(NOTICE_KEY, "")), *self.notices])),
        )

    def _variables(self) -> dict[str, Variable]:
        variables: dict[str, Variable] = {}
        for variable in self.variables:
            name, place = quote(variable.id), variable.place
            if not variable.id:
                self.problems.add(place, "A node has no name.")
            elif variables.setdefault(variable.id, variable) is not variable:
                self.problems.add(place, f"The node {name} is declared twice. Keep one.")
            elif not variable.states or not all(variable.states):
                self.refused.add(variable.id)
                self.problems.add(place, f"{name} needs states, each with a name.")
            elif twice := repeated(variable.states):
                self.refused.add(variable.id)
                self.problems.add(place, f"{name} has the state {quote(twice[0])} twice. Give each its own name.")
        return variables

    def _tables(self, variables: dict[str, Variable]) -> dict[str, tuple[Sequence[str], Array | Gate]]:
        usable = self._usable(variables)
        cells = 0
        for item in usable:  # before any table is made: a few lines can describe a vast one
            if item.gate:
                if len(item.parents) > CAUSES:
                    message = f"{quote(item.node)} has {len(item.parents):,} causes. The limit is {CAUSES}"
                    raise InputError(f"{message}: join several gates.", item.place)
                continue
            cells += (size := math.prod(len(variables[name].states) for name in [*item.parents, item.node]))
            if cells > FACTOR_CELLS or len(item.parents) > _MOST_PARENTS:
                fault = "takes the tables over" if size <= FACTOR_CELLS < cells else "is over"
                raise InputError(
                    f"With {len(item.parents):,} parents, the table of {quote(item.node)} {fault} the limit of "
                    f"{FACTOR_CELLS:,} cells and {_MOST_PARENTS} parents. Gather parents under intermediate nodes.",
                    item.place,
                )
        tables: dict[str, tuple[Sequence[str], Array | Gate]] = {}
        rescaled, weighted = [], []
        for item in usable:
            node, parents = variables[item.node], [variables[parent] for parent in item.parents]
            with self.problems.at(item.place):
                if item.gate:
                    tables[node.id] = item.parents, item.gate(node, parents)
                    continue
                assert item.rows
                rows = item.rows(node, parents)
                if self.scales_rows and (row := _first_row_of_weights(rows)) is not None:
                    weighted.append(f"{node.id}{row_name(parents, row)} (sum {rows[row].sum():.6g})")
                    rows = rows / rows.sum(axis=1, keepdims=True)
                sums = check_rows(rows, node.id, lambda row, parents=parents: row_name(parents, row))  # type: ignore[misc]
                miss = np.abs(sums - 1)
                if miss.max() > _UNREMARKED:
                    rescaled.append(node.id)
                # Rows that are right already keep their last digit through any number of conversions.
                rows = rows / np.where(miss < 1e-14, 1, sums)[:, None]
                tables[node.id] = item.parents, rows.reshape([len(v.states) for v in [*parents, node]])
        if rescaled:
            self.notices.append(f"Rows of {listing(rescaled, 'and')} miss 1 by up to 0.001, and were scaled to it.")
        if weighted:
            self.notices.append(
                f"Rows of {listing(weighted, 'and')} do not sum to 1, and were scaled to it, as Hugin does. "
                "If they are meant as probabilities and not as counts, one is mistyped."
            )
        return tables

    def _usable(self, variables: dict[str, Variable]) -> list[Definition]:
        """The definitions whose nodes are all there."""
        usable, seen, hints = [], set(), _MOST_HINTS
        for item in self.definitions:
            names = [item.node, *item.parents]
            unknown = [name for name in names if name not in variables and name not in self.refused]
            for name in unknown[:_MOST_HINTS]:
                hint = suggest(name, variables) if (hints := hints - 1) > 0 else ""
                self.problems.add(item.place, f"{quote(name)} is not a node of this file.{hint}")
            if item.node in seen:
                self.problems.add(item.place, f"{quote(item.node)} has two tables. Keep one.")
            elif item.node in item.parents:
                self.problems.add(item.place, f"The network has a cycle: {quote(item.node)} is its own parent.")
            elif twice := repeated(item.parents):
                self.problems.add(item.place, f"{quote(item.node)} has the parent {quote(twice[0])} twice.")
            elif not unknown and self.refused.isdisjoint(names):
                usable.append(item)
            seen.add(item.node)
        for name, variable in variables.items():
            if name not in seen and name not in self.refused:
                self.problems.add(variable.place, f"{quote(name)} has no table. The file may be cut short.")
        return usable


def _node(numbers: Array | Gate, parents_states: Sequence[Sequence[str]], **common: Any) -> DiscreteNode:
    if not isinstance(numbers, Gate):
        return DiscreteNode(table=numbers, **common)
    causes = {
        question_id(common["id"], "cause", parent, parents_states[index][state]): (index, state)
        for index, parent in enumerate(common["parents"] if len(common["states"]) == 2 else ())
        for state in numbers.causes[index]
    }
    gate = GateNode(leak=numbers.leak, effects=numbers.effects, causes=causes, **common)
    return gate if gate.parents and (causes or gate.cells > _SMALL_TABLE) else gate.as_table()


def _first_row_of_weights(rows: Array) -> int | None:
    """The first row that misses 1 by more than rounding, if all rows can be scaled to it."""
    with np.errstate(over="ignore", invalid="ignore"):
        sums = rows.sum(axis=1)
    off = np.flatnonzero(np.abs(sums - 1) > _ROUNDING)
    return int(off[0]) if len(off) and (rows >= 0).all() and (sums > 0).all() and np.isfinite(sums).all() else None


def _restored_states(variable: Variable) -> tuple[str, ...]:
    original = originals(variable.properties.get(STATES_KEY))
    states = tuple(original.get(state, state) for state in variable.states)
    return tuple(variable.states) if repeated(states) else states


def repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def row_count(parents: Sequence[Variable]) -> int:
    return math.prod(len(parent.states) for parent in parents)


def row_name(parents: Sequence[Variable], row: int) -> str:
    """Words such as ' for smoke = yes', or none for a node without parents."""
    indexes = np.unravel_index(row, [len(parent.states) for parent in parents]) if parents else ()
    given = ", ".join(f"{parent.id} = {parent.states[int(i)]}" for parent, i in zip(parents, indexes, strict=True))
    return f" for {given}" if given else ""


def check_rows(rows: Array, node: str, name_of: Callable[[int], str]) -> Array:
    """The rows' sums, which are near 1."""
    problems = Problems()
    outside = ~((rows >= 0) & (rows <= 1 + _ROUNDING))
    for row in np.flatnonzero(outside.any(axis=1))[:_MOST_ROWS_NAMED]:
        value = rows[row][outside[row]][0]
        problems.add("", f"The row of {quote(node)}{name_of(row)} holds {value:g}. A probability lies between 0 and 1.")
    problems.check()
    sums = rows.sum(axis=1)
    wrong = np.flatnonzero(np.abs(sums - 1) > _ROUNDING)
    for row in wrong[:_MOST_ROWS_NAMED]:
        problems.add("", f"The row of {quote(node)}{name_of(row)} sums to {sums[row]:.6g}. It must sum to 1.")
    if len(wrong) > _MOST_ROWS_NAMED:
        problems.add("", f"{len(wrong) - _MOST_ROWS_NAMED:,} more rows of {quote(node)} do not sum to 1.")
    problems.check()
    return sums


def numbers(text: str) -> list[float]:
    """Numbers between spaces. These formats know no decimal commas or percent signs, so none are guessed at."""
    words = text.split()
    try:
        if not _NOT_IN_A_NUMBER.search(text):
            return list(map(float, words))
    except ValueError:
        pass
    wrong = next(
        word for word in words if not re.fullmatch(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?", word)
    )
    raise InputError(f"{quote(wrong)} is not a number. Write it like 0.85 or 1e-4.")


def listed_rows(text: str, node: Variable, parents: Sequence[Variable]) -> Array:
    """A whole table written as one list, row after row."""
    values, rows, width = numbers(text), row_count(parents), len(node.states)
    if len(values) != rows * width:
        cause = " A row is missing." if len(values) < rows * width and len(values) % width == 0 else ""
        raise InputError(
            f"The table of {quote(node.id)} has {len(values):,} numbers, and needs {rows * width:,}: "
            f"{rows:,} row{'s' * (rows > 1)} of {width}.{cause}"
        )
    return np.array(values).reshape(rows, width)


def row_texts(node: DiscreteNode, separator: str = " ") -> list[str]:
    """Each row with every digit, so that 1e-9 stays 1e-9."""
    return [separator.join(map(number_text, row)) for row in node.table.reshape(-1, len(node.states)).tolist()]


def number_text(number: float) -> str:
    text = repr(float(number))
    return text if "." in text else text.replace("e", ".0e")  # some readers want a point before an exponent
