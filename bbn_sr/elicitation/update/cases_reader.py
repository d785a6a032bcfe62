"""A table of cases: a column for each node that was recorded, a row for each case, and perhaps a column `count`."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import numpy as np

from bbn_sr.core.errors import InputError, listing, quote, suggest
from bbn_sr.core.values import clean_text, fold, is_missing
from bbn_sr.elicitation.update.cases import BLANK, Cases
from bbn_sr.engine.model.evidence import named_state, state_label
from bbn_sr.engine.model.intervals import edges_of, state_holding
from bbn_sr.engine.model.network import Network, StateNode
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.ledger import PROSE
from bbn_sr.files.reading.tabular import InputTable, NoHeader, Row, read_table
from bbn_sr.numerics.arrays import Array

_COUNT = "count"
_MOST_COUNT = 10**12
_MOST_NAMED = 5  # rows, for one wrong value


def holds_cases(file: InputFile, network: Network) -> bool:
    """Whether a table has a column that is named for a node with states."""
    with suppress(NoHeader):
        headers = [(column,) for column in _nodes_by_column(network)]
        return bool(headers and read_table(file, *headers))
    return False


def _table(file: InputFile, nodes: Mapping[str, list[StateNode]], network: Network) -> InputTable:
    numbers = [column for column, matches in nodes.items() if edges_of(matches[0])]
    if _COUNT not in nodes:
        numbers.insert(0, _COUNT)
    try:
        return read_table(
            file, *((column,) for column in nodes), numbers=numbers, sums=(), is_data=partial(_is_case, nodes)
        )
    except NoHeader:
        examples = listing((matches[0].id for matches in nodes.values()), most=3)
        message = f"No column is named for a discrete node of the network {network.name}, such as {examples}."
        raise InputError(f"{message} Name the columns so, or name the network with --model.", file.name) from None


def load_cases(file: InputFile, network: Network) -> Cases:
    nodes = _nodes_by_column(network)
    if not nodes:
        raise InputError(f"The network {network.name} has no discrete nodes to learn.", "model")
    counted = _COUNT not in nodes
    table = _table(file, nodes, network)
    columns = _columns(table, nodes, network)
    table.check_titles(lambda row: all(named_state(node, row.cells.get(c)) for c, node in columns.items()))
    states = {node.id: _states(table, column, node) for column, node in columns.items()}
    counts = np.ones(len(table.rows))
    for index, row in enumerate(table.rows if counted and _COUNT in table.columns else ()):
        with table.faults.at(row.place):
            counts[index] = _count(row)
    table.faults.check()
    states = {name: seen for name, seen in states.items() if (seen[counts > 0] != BLANK).any()}
    if not states:
        raise InputError(
            "There is no case. Give each a row, with a state under each node that was recorded.", table.place
        )
    recorded = np.any([seen != BLANK for seen in states.values()], axis=0)
    for index in np.flatnonzero(~recorded & (counts > 0))[:_MOST_NAMED].tolist():
        table.warn(table.rows[index].place, "the row records no node, and is not counted.")
    notice = _notice(table, nodes)
    return Cases(file.stem, states, counts * recorded, tuple(row.place for row in table.rows), notice)


def _notice(table: InputTable, nodes: Mapping[str, list[StateNode]]) -> str:
    notices = [table.about.get("notice"), *(row.cells.get("notice") for row in table.rows if "notice" not in nodes)]
    return " ".join(dict.fromkeys(map(clean_text, filter(None, notices))))


def _is_case(nodes: Mapping[str, list[StateNode]], row: Row) -> bool:
    """Whether a row that looks like the header, or a comment, is a case: a state may be called as its node is."""
    first = next(iter(row.cells))
    if first not in nodes or (_COUNT in row.cells and _COUNT not in nodes and not row.has_numbers(_COUNT)):
        return False
    recorded = {column: cell for column, cell in row.cells.items() if column in nodes and not is_missing(cell)}
    return all(named_state(nodes[column][0], cell) for column, cell in recorded.items())


def _nodes_by_column(network: Network) -> dict[str, list[StateNode]]:
    """The nodes that a column may mean: by their ids, or else by their display names."""
    by_id: dict[str, list[StateNode]] = {}
    by_title: dict[str, list[StateNode]] = {}
    for node in network.nodes.values():
        if isinstance(node, StateNode):
            by_id.setdefault(fold(node.id), []).append(node)
            if (title := fold(network.display_name(node.id))) and title != _COUNT:
                by_title.setdefault(title, []).append(node)
    return by_id | {title: matches for title, matches in by_title.items() if title not in by_id}


def _columns(table: InputTable, nodes: Mapping[str, list[StateNode]], network: Network) -> dict[str, StateNode]:
    columns: dict[str, StateNode] = {}
    numbers = set(map(fold, network.nodes)) - nodes.keys()
    for column in table.columns:
        if matches := nodes.get(column):
            if len(matches) > 1:
                names = listing(node.id for node in matches)
                raise InputError(
                    f"The column {quote(column)} may be {names}. Give it an id that only one has.", table.place
                )
            if matches[0] in columns.values():
                raise InputError(f"Two columns hold {matches[0].id}. Keep one.", table.place)
            columns[column] = matches[0]
        elif column not in (_COUNT, "format", *PROSE):
            table.pass_over(column)
            what = "is a number, which cases do not update," if column in numbers else "is no node,"
            hint = "" if column in numbers else suggest(column, [*nodes, _COUNT])
            table.warn(table.place, f"the column {quote(column)} {what} and is not read.{hint}")
    return columns


def _states(table: InputTable, column: str, node: StateNode) -> Array:
    """Each distinct cell is looked up once."""
    known: dict[object, int] = {}
    faults: dict[object, int] = {}
    states = []
    for row in table.rows:
        cell = row.cells.get(column)
        key = cell if isinstance(cell, str) else repr(cell)
        if key not in known and faults.get(key, 0) < _MOST_NAMED:
            with table.faults.at(row.place):
                faults[key] = faults.get(key, 0) + 1
                known[key] = _state(row, column, node)
        states.append(known.get(key, BLANK))
    return np.array(states, np.int32)


def _state(row: Row, column: str, node: StateNode) -> int:
    text = row.text(column)
    if state := named_state(node, text) or state_holding(node, row.raw(column), row.mark):
        return node.states.index(state)
    if is_missing(text):
        return BLANK
    states = listing(state_label(node, state) for state in node.states)
    raise InputError(
        f"{quote(text)} is not a state of {node.id}. Use {states}, or leave it blank.{suggest(text, node.states)}"
    )


def _count(row: Row) -> int:
    if (count := row.count(_COUNT)) is None:
        raise InputError("count is blank. Write how many cases the row stands for: 1 for a single one.")
    if count > _MOST_COUNT:
        raise InputError(f"count: {count:,} is over the limit of {_MOST_COUNT:,}.")
    return count
