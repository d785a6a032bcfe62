"""A project's evidence, from YAML, a table or a mapping."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import Field

from bbn_sr.core.errors import InputError, Problem, Problems, listing, located, quote
from bbn_sr.core.results import plain
from bbn_sr.core.validation import Count, Schema, Text
from bbn_sr.core.values import clean_text, fold, parse_number
from bbn_sr.engine.model.evidence import Evidence, Observation, observe
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.partition import root_distributions
from bbn_sr.files.reading.files import FileLike, InputFile, TableLike, read_input
from bbn_sr.files.reading.tabular import InputTable
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, read_yaml, with_folded_keys
from bbn_sr.networks.loading import Model, load_model, several
from bbn_sr.project.assumptions import changed
from bbn_sr.project.evidence.assessors import rated_in_tables
from bbn_sr.project.evidence.items import (
    check_left_out,
    evidence_cell,
    evidence_tables,
    items_of_file,
    items_of_mapping,
    items_of_tables,
    sorted_out,
    tests_of,
)
from bbn_sr.project.evidence.notes import mapping_notes, table_notes
from bbn_sr.project.evidence.parts import (
    BUILDS_ON,
    EarlierSchema,
    Reached,
    SoftwareSchema,
    names_parts,
    read_earlier,
    software_fields,
    split_parts,
)
from bbn_sr.project.evidence.records import Records, RecordsSchema, split_records
from bbn_sr.project.evidence.settings import (
    AssumeLike,
    SettingsSchema,
    read_assume,
    read_settings,
    split_settings,
)
from bbn_sr.project.parts.remarks import check_whose_tests
from bbn_sr.project.parts.tree import is_composite
from bbn_sr.project.pfd.failure_models import fault_size_of
from bbn_sr.project.project import Project

EvidenceLike = TableLike | Mapping[str, Any]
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
    tables_read = evidence_tables(file) if data is None else []
    items = items_of_tables(tables_read, problems) if data is None else items_of_mapping(data, problems)
    about, observations = sorted_out(items, problems)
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
        tests = tests_of(about)
    faults = Problems()
    records = _observed(observations, tables_read, loaded.network, file, faults, beside)
    evidence, settings = records.evidence, settings | records.fields | software_fields(of_parts, tests, problems)
    with problems.at(file.name):
        faults.check()  # or an input that was refused would be reported as missing too
        root_distributions(loaded.network, evidence, loaded.network.nodes if complete else ())
    check_left_out(file, tables_read, loaded.network, problems)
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
    about, observations, tables = items_of_file(file, problems)
    observations, of_parts = split_parts(observations, network)
    if names_parts(of_parts):
        message = "Here one project is one network, so it cannot build on earlier software. Give each part by itself."
        problems.add(file.name, message, BUILDS_ON)
    records = _observed(split_settings(observations, network)[0], tables, network, file, problems, file)
    check_left_out(file, tables, network, problems)
    problems.check()
    name, notice = (clean_text(about[key].value) if key in about else "" for key in ("project", "notice"))
    named += records.files
    return Project(name or file.stem, file.name, network, records.evidence, notice=notice, **records.fields)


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
        about, observations, sheets = items_of_file(form, problems)
        check_left_out(form, sheets, network, problems)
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
