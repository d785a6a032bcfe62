"""The items of an evidence file, from YAML, a table or a mapping: its observations, and what it says about itself."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from bbn_sr.core.errors import InputError, Problems, listing, place_of, quote, suggest
from bbn_sr.core.limits import OBSERVATIONS
from bbn_sr.core.values import check_format, clean_text, fold, is_missing
from bbn_sr.engine.model.evidence import Observation, flatten
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.tabular import InputTable, Row, read_tables
from bbn_sr.files.reading.unread import warn_of_shift
from bbn_sr.files.reading.xlsx import is_workbook, workbook_lines
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, parse_yaml, read_yaml
from bbn_sr.project.evidence.parts import (
    BUILDS_ON,
    TEST_ITEMS,
    is_part_item,
)
from bbn_sr.project.evidence.records import RECORD_KEYS, counts_in, is_record_key
from bbn_sr.project.evidence.settings import (
    KEYS,
    TEXT_ITEMS,
)
from bbn_sr.project.project import Tests

_ABOUT = ("format", "project", "model", "notice", "tests.demands", "tests.failures")
_AS_WRITTEN = ("anomalies.", "size.unit")  # items whose cells hold names, and no weights


def items_of_file(
    file: InputFile, problems: Problems
) -> tuple[dict[str, Observation], list[Observation], list[InputTable]]:
    is_yaml = file.suffix in YAML_SUFFIXES
    tables = [] if is_yaml else evidence_tables(file)
    items = items_of_mapping(read_yaml(file), problems) if is_yaml else items_of_tables(tables, problems)
    return *sorted_out(items, problems), tables


def items_of_mapping(data: Mapping[str, Any], problems: Problems) -> Iterator[tuple[bool, Observation]]:
    """Each item, and whether it is an observation."""
    for key, value in data.items():
        item = Observation(key, value, place_of(data, key))
        if key == "observations":
            if isinstance(value, Mapping):
                yield from ((True, leaf) for leaf in flatten(Observation("", value, item.place)) if leaf.name)
            elif value is not None:
                problems.add(item.place, f"observations must hold node ids with values, not {quote(value)}.")
        elif key.startswith("observations."):
            yield True, Observation(key.partition(".")[2], value, item.place)
        elif is_record_key(key) or is_part_item(key) or key.partition(".")[0] in KEYS:
            yield True, item
        elif key != "notes" and (key != "tests" or not (is_missing(value) or value == {})):
            for leaf in flatten(item):
                if fold(leaf.name) in _ABOUT:
                    yield False, leaf
                elif is_part_item(leaf.name):
                    yield True, leaf
                else:
                    keys = [*_ABOUT, "observations", "notes", *RECORD_KEYS, *KEYS, "software", BUILDS_ON]
                    hint = suggest(leaf.name, [*keys, *TEST_ITEMS]) or " Node ids go under observations."
                    known = listing(keys, most=len(keys))
                    message = f"{quote(leaf.name)} is not a key of an evidence file. Use {known}.{hint}"
                    problems.add(leaf.place, message, leaf.name)
                    break


def evidence_tables(file: InputFile) -> list[InputTable]:
    return read_tables(file, ("item", "value"), numbers=("value",), sums=())  # a total's name is no item


def items_of_tables(tables: Iterable[InputTable], problems: Problems) -> Iterator[tuple[bool, Observation]]:
    for table in tables:
        table.check_titles(has_item)
        with problems.at():
            table.faults.check()
        for row in table.rows:
            with problems.at(row.place):
                if name := row.text("item"):
                    is_observation = fold(name) not in _ABOUT
                    is_text = fold(name).replace(" ", "_") in TEXT_ITEMS or fold(name).startswith(_AS_WRITTEN)
                    is_text = is_text or is_part_item(name)
                    value = evidence_cell(row) if is_observation and not is_text else row.raw("value")
                    yield is_observation, Observation(name, value, row.place, row.mark)
                elif not is_missing(row.raw("value")):
                    raise InputError(f"The value {quote(row.raw('value'))} has no item. Name the node that it is for.")


def check_left_out(file: InputFile, tables: Sequence[InputTable], network: Network, problems: Problems) -> None:
    for table in tables:
        warn_of_stray_states(table, network)
    if tables and is_workbook(file):
        _check_other_sheets(file, {table.sheet for table in tables}, network, problems)


def warn_of_stray_states(table: InputTable, network: Network, prefix: str = "") -> None:
    """A rating that was typed beside its cell would pass for "not observed". Items are `prefix` and a node's id."""
    ids = {prefix + fold(name): name for name in network.nodes}
    for row in (row for row in table.rows if is_missing(row.cells.get("value"))):
        if node := ids.get(fold(row.cells.get("item"))):
            states = {fold(state) for state in network.states(node)}
            words = states | {state[:1] for state in states}
            for column, cell in row.cells.items():
                is_weights = isinstance(cell, str) and cell.startswith("{") and cell.endswith("}")
                if column not in ("item", "value", "source") and cell and (is_weights or fold(cell) in words):
                    warn_of_shift(table, row.place, "value", column, cell)


def _check_other_sheets(file: InputFile, read: set[str | None], network: Network, problems: Problems) -> None:
    """A sheet without the header is left out with a warning, unless it gives a value for an item."""
    items = {"tests.demands", "tests.failures", *map(fold, network.nodes)}
    for sheet, lines in workbook_lines(file).items():
        for number, cells in () if sheet in read else lines:
            first, *rest = (cell for cell in cells if cell is not None)
            if isinstance(first, str) and fold(first) in items and not all(map(is_missing, rest)):
                message = "The sheet would be left out. Give it the header item and value, or hide it."
                problems.add(f'{file.name}, sheet "{sheet}", row {number}', message)
                break


def has_item(row: Row) -> bool:
    """Whether the row gives a value for something that is spelt like a node id."""
    is_id = re.fullmatch(r"[^\W\d]\w*(\.\w+)+|[a-z]+(_[a-z]+)+", clean_text(row.cells.get("item"))[:200])
    return bool(is_id) and not is_missing(row.cells.get("value"))


def evidence_cell(row: Row, column: str = "value") -> Any:
    """A cell may hold weights or a distribution as they are written in YAML, with or without the outer braces."""
    value = row.raw(column)
    if not isinstance(value, str) or ":" not in value:
        return value
    text = value.strip().replace(";", ",").replace(":", ": ")
    try:
        data = parse_yaml(text if text.startswith("{") else f"{{{text}}}", row.place)
    except InputError:
        return value
    leaves = list(flatten(Observation("", data)))
    if any(leaf.value is None for leaf in leaves):
        raise InputError(f"{quote(value)} is not clear. Write weights like {{Medium: 0.7, Low: 0.3}}.")
    return {leaf.name: leaf.value for leaf in leaves}


def sorted_out(
    items: Iterable[tuple[bool, Observation]], problems: Problems
) -> tuple[dict[str, Observation], list[Observation]]:
    about: dict[str, Observation] = {}
    observations = []
    for is_observation, item in items:
        if is_observation:
            observations.append(item)
            if len(observations) > OBSERVATIONS:
                raise InputError(f"The evidence is over the limit of {OBSERVATIONS:,} observations.", item.place)
        elif (key := fold(item.name)) in about:
            problems.add(item.place, f"{key} is given twice; the first is at {about[key].place}. Keep one.", key)
        elif isinstance(item.value, list | dict):
            problems.add(item.place, f"{key} takes one value, not {quote(item.value)}.", key)
        else:
            about[key] = item
    if "format" in about:
        check_format(about["format"].value, about["format"].place)
    return {key: item for key, item in about.items() if not is_missing(item.value)}, observations


def tests_of(about: Mapping[str, Observation]) -> Tests | None:
    given = {key: about[key] for key in ("tests.demands", "tests.failures") if key in about}
    counts = counts_in(given)
    if not any(counts.values()):
        return None
    if len(given) == 1:
        # No failures is the hopeful reading, so it is never assumed.
        (key, item), other = *given.items(), "tests.failures" if "tests.demands" in given else "tests.demands"
        raise InputError(f"{key} is given without {other}. Give both; write 0 if no test failed.", item.place, other)
    demands, failures = counts.values()
    if failures > demands:
        message = f"tests.failures is {failures:,}, more than the {demands:,} of tests.demands."
        raise InputError(message, given["tests.failures"].place, "tests.failures")
    return Tests(demands, failures)
