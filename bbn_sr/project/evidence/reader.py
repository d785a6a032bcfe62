"""A project's evidence, from YAML, a table or a mapping."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import Field

from bbn_sr.core.errors import InputError, Problem, Problems, listing, located, place_of, quote, suggest
from bbn_sr.core.limits import OBSERVATIONS
from bbn_sr.core.results import plain
from bbn_sr.core.validation import Count, Schema, Text
from bbn_sr.core.values import check_format, clean_text, fold, is_missing, parse_count, parse_number
from bbn_sr.engine.model.evidence import Evidence, Observation, flatten, observe
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.partition import root_distributions
from bbn_sr.files.reading.files import FileLike, InputFile, TableLike, read_input
from bbn_sr.files.reading.tabular import InputTable, Row, read_tables
from bbn_sr.files.reading.unread import warn_of_shift
from bbn_sr.files.reading.xlsx import is_workbook, workbook_lines
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, parse_yaml, read_yaml, with_folded_keys
from bbn_sr.networks.loading import Model, load_model, several
from bbn_sr.project.assumptions import changed
from bbn_sr.project.evidence.assessors import rated_in_tables
from bbn_sr.project.evidence.notes import mapping_notes, table_notes
from bbn_sr.project.evidence.parts import (
    BUILDS_ON,
    TEST_ITEMS,
    EarlierSchema,
    Reached,
    SoftwareSchema,
    is_part_item,
    names_parts,
    read_earlier,
    software_fields,
    split_parts,
)
from bbn_sr.project.evidence.records import RECORD_KEYS, Records, RecordsSchema, is_record_key, split_records
from bbn_sr.project.evidence.settings import (
    KEYS,
    TEXT_ITEMS,
    AssumeLike,
    SettingsSchema,
    read_assume,
    read_settings,
    split_settings,
)
from bbn_sr.project.parts.remarks import check_whose_tests
from bbn_sr.project.parts.tree import is_composite
from bbn_sr.project.pfd.failure_models import fault_size_of
from bbn_sr.project.project import Project, Tests

EvidenceLike = TableLike | Mapping[str, Any]
_ABOUT = ("format", "project", "model", "notice", "tests.demands", "tests.failures")
_AS_WRITTEN = ("anomalies.", "size.unit")  # items whose cells hold names, and no weights
_RANGE = re.compile(
    r"(?:between |from )?(?P<low>\d+(?:[.,]\d+)?) ?(?:[-~\u2013\u2014\uff5e]|\.{2,3}|to|and) ?"
    r"(?P<high>\d+(?:[.,]\d+)?)"
)


class TestsSchema(Schema):
    demands: Count | None = None
    failures: Count | None = None
    build: Text | None = Field(None, description="If it is not the software's version, clean tests are not counted.")
    profile: Text | None = None
    oracle: Text | None = None


class EvidenceSchema(RecordsSchema, SettingsSchema):
    """What is known about one project."""

    format: Count = 1
    project: Text | None = None
    model: Text | None = Field(None, description="A shipped model or a network file. By default sdlc.")
    notice: Text | None = Field(None, description="A warning for every result, such as that the data are invented.")
    observations: dict[str, Any] | None = Field(None, description="By node id, dotted or nested.")
    software: SoftwareSchema | None = None
    tests: TestsSchema | None = None
    builds_on: list[EarlierSchema | Text | None] | EarlierSchema | Text | None = Field(
        None, description="Earlier software that runs in this one. This file then describes the new work."
    )
    notes: dict[str, Text | None] | None = Field(None, description="The assessor's remarks, by item.")


@dataclass(frozen=True)
class LoadedProject:
    """A project as it was read, with its model.

    `files` are all that were read: the evidence first, then the model's, then those that it names. `assume`
    is that option, checked.
    """

    project: Project
    model: Model
    files: tuple[InputFile, ...]
    assume: Mapping[str, str | float]


def load_project(
    source: EvidenceLike,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    *,
    default_model: str | None = None,
    complete: bool = True,
    assume: AssumeLike = None,
) -> LoadedProject:
    """The model is `model`, or else the one that the evidence names, or else the default.

    With `complete` false, inputs that the model needs may be missing, as in a form that is partly filled in.
    `assume` overrides what the evidence assumes. Left at None, the caller uses no assumptions, and a warning says so.
    """
    given = source if isinstance(source, Mapping) else read_input(source, "evidence")
    return _load(given, _Options(model, several(tables), default_model, complete, assume), Reached())


@dataclass(frozen=True)
class _Options:
    """The arguments of `load_project`, which hold for every part."""

    model: FileLike | None
    tables: list[FileLike]
    default_model: str | None
    complete: bool
    assume: AssumeLike


def _load(
    source: InputFile | Mapping[str, Any], options: _Options, reached: Reached, title: str = "evidence"
) -> LoadedProject:
    """A project with its earlier parts. A mapping goes by the `title`, and names files as the one around it does."""
    data: Mapping[str, Any] | None
    if isinstance(source, Mapping):
        file, data = InputFile(title, json.dumps(plain(source), default=str).encode()), with_folded_keys(source)
        beside = reached.chain[-1] if reached.chain else None
    else:
        file, beside, data = source, source, read_yaml(source) if source.suffix in YAML_SUFFIXES else None
    problems = Problems()
    loaded, of_parts = _own_work(file, data, beside, options, problems)
    files = list(loaded.files)

    def load_part(part: InputFile | Mapping[str, Any], title: str) -> tuple[Project, bool]:
        other = _load(part, replace(options, assume=None if options.assume is None else ()), reached, title)
        fault_size_of(other.project)  # refuses a network that gives no PFD
        files.extend(own for own in other.files[isinstance(part, Mapping) :] if own not in files)
        return other.project, [own.data for own in other.model.files] == [own.data for own in loaded.model.files]

    with reached.within(None if isinstance(source, Mapping) else file):
        builds_on = read_earlier(of_parts, beside, reached, load_part, problems)
    problems.check()
    project = replace(loaded.project, builds_on=builds_on)
    check_whose_tests(project)
    if is_composite(project) and "fault_size" not in project.network.outputs:
        message = f"The network {project.network.name} gives no PFD, so it takes no {BUILDS_ON} and no failed tests."
        raise InputError(message, file.name, BUILDS_ON)
    return replace(loaded, project=project, files=tuple(files))


def _own_work(
    file: InputFile, data: Mapping[str, Any] | None, beside: InputFile | None, options: _Options, problems: Problems
) -> tuple[LoadedProject, list[Observation]]:
    """The project without its earlier parts, and the items that name those. `data` is None for a table."""
    model, complete, assume = options.model, options.complete, options.assume
    tables_read = _tables(file) if data is None else []
    items = _items_of_tables(tables_read, problems) if data is None else _items_of_mapping(data, problems)
    about, observations = _sorted_out(items, problems)
    if model is None and "model" in about:
        with located(about["model"].place, "model"):
            model = read_input(clean_text(about["model"].value), "networks", beside=beside)
    loaded = load_model(options.default_model if model is None else model, options.tables, complete=complete)
    tests, flags = None, {}
    observations, of_parts = split_parts(observations, loaded.network)
    observations, items_of_settings = split_settings(observations, loaded.network)
    settings = read_settings(items_of_settings, loaded.network, problems)
    with problems.at():
        flags = read_assume(assume, loaded.network)
    settings["assumed"] |= flags
    if assume is None and (unused := changed(settings.pop("assumed"))):
        settings["warnings"] = (
            f"This command takes no assumptions, so {listing(unused, 'and')} of {file.name} is not used.",
        )
    with problems.at(file.name):
        tests = _tests(about)
    faults = Problems()
    records = _observed(observations, tables_read, loaded.network, file, faults, beside)
    evidence, settings = records.evidence, settings | records.fields | software_fields(of_parts, tests, problems)
    with problems.at(file.name):
        faults.check()  # or an input that was refused would be reported as missing too
        root_distributions(loaded.network, evidence, loaded.network.nodes if complete else ())
    _check_left_out(file, tables_read, loaded.network, problems)
    notes = table_notes(tables_read, loaded.network) if data is None else mapping_notes(data, loaded.network, problems)
    for item, note in records.notes:
        notes[item] = f"{notes.get(item, '')}\n{note}".strip()
    name, notice = (clean_text(about[key].value) if key in about else "" for key in ("project", "notice"))
    settings |= {"notice": notice, "notes": notes, "imposed": flags}
    project = Project(name or file.stem, file.name, loaded.network, evidence, **settings)
    return LoadedProject(project, loaded, (file, *loaded.files, *records.files), flags), of_parts


def read_evidence(file: InputFile, network: Network, named: list[InputFile]) -> Project:
    """A project's observations on a network that is loaded already, whatever model the file names.

    The files that it names, such as a log, are added to `named`.
    """
    problems = Problems()
    about, observations, tables = _items_of_file(file, problems)
    observations, of_parts = split_parts(observations, network)
    if names_parts(of_parts):
        message = "Here one project is one network, so it cannot build on earlier software. Give each part by itself."
        problems.add(file.name, message, BUILDS_ON)
    records = _observed(split_settings(observations, network)[0], tables, network, file, problems, file)
    _check_left_out(file, tables, network, problems)
    problems.check()
    name, notice = (clean_text(about[key].value) if key in about else "" for key in ("project", "notice"))
    named += records.files
    return Project(name or file.stem, file.name, network, records.evidence, notice=notice, **records.fields)


def _items_of_file(
    file: InputFile, problems: Problems
) -> tuple[dict[str, Observation], list[Observation], list[InputTable]]:
    is_yaml = file.suffix in YAML_SUFFIXES
    tables = [] if is_yaml else _tables(file)
    items = _items_of_mapping(read_yaml(file), problems) if is_yaml else _items_of_tables(tables, problems)
    return *_sorted_out(items, problems), tables


def _observed(
    items: Sequence[Observation],
    tables: Sequence[InputTable],
    network: Network,
    file: InputFile,
    problems: Problems,
    beside: InputFile | None,
) -> Records:
    """The evidence that the items give, directly and through the project's records."""

    def items_of(form: InputFile) -> tuple[list[Observation], dict[str, str]]:
        about, observations, sheets = _items_of_file(form, problems)
        _check_left_out(form, sheets, network, problems)
        notes = table_notes(sheets, network) if sheets else mapping_notes(read_yaml(form), network, problems)
        return [*about.values(), *observations], notes

    rated, taken = rated_in_tables(tables, network, evidence_cell, problems)
    direct, of_records = split_records([item for item in items if item.place not in taken], network, problems)
    records = Records(network, Evidence(), beside, items_of)
    with problems.at(file.name):
        records.evidence = observe_items(network, direct)
    records.read(of_records, rated, problems)
    return records


def observe_items(network: Network, items: Sequence[Observation]) -> Evidence:
    """The engine's `observe`, with advice for a range such as 40-70 where a number is wanted."""
    try:
        return observe(network, items)
    except InputError as error:
        values = {fold(item.name): item.value for item in items}
        times = Counter(fold(item.name) for item in items)
        problems = (_with_range_advice(problem, values, network) for problem in error.problems)
        raise InputError([_with_assessors_advice(problem, times, network) for problem in problems]) from None


def _with_assessors_advice(problem: Problem, times: Mapping[str, int], network: Network) -> Problem:
    node = network.nodes.get(problem.item)
    if node is None or node.role != "rating" or times.get(fold(node.id), 0) < 2:
        return problem
    advice = 'If these are different assessors\' ratings, give their names in a column "assessor".'
    return replace(problem, message=f"{problem.message} {advice}")


def _with_range_advice(problem: Problem, values: Mapping[str, Any], network: Network) -> Problem:
    """`values` are those that were given, by folded name."""
    if problem.item not in network.nodes:
        return problem
    value = values.get(fold(problem.item)) or values.get(fold(network.display_name(problem.item)))
    found = _RANGE.fullmatch(value.strip()) if isinstance(value, str) else None
    if not found or network.states(problem.item):
        return problem
    try:
        low, high = sorted(map(parse_number, (found["low"], found["high"])))
        observe(network, [Observation(problem.item, {"uniform": {"low": low, "high": high}})])
    except InputError:  # this node takes no distribution
        return problem
    message = (
        f"{problem.item}: {quote(value)} is not a number. For a range, write {{uniform: {{low: {low:.15g}, high: "
        f"{high:.15g}}}}}. In a comma-separated file, put quotes around it."
    )
    return replace(problem, message=message)


def _items_of_mapping(data: Mapping[str, Any], problems: Problems) -> Iterator[tuple[bool, Observation]]:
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


def _tables(file: InputFile) -> list[InputTable]:
    return read_tables(file, ("item", "value"), numbers=("value",), sums=())  # a total's name is no item


def _items_of_tables(tables: Iterable[InputTable], problems: Problems) -> Iterator[tuple[bool, Observation]]:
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


def _check_left_out(file: InputFile, tables: Sequence[InputTable], network: Network, problems: Problems) -> None:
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


def _sorted_out(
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


def _tests(about: Mapping[str, Observation]) -> Tests | None:
    problems, counts = Problems(), {}
    given = {key: about[key] for key in ("tests.demands", "tests.failures") if key in about}
    for key, item in given.items():
        try:
            counts[key] = parse_count(item.value, item.mark)
        except InputError as error:
            problems.add(item.place, f"{key}: {error}", key)
    problems.check()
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
