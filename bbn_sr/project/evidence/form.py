"""A form for a project's evidence, for any network, as YAML, CSV or XLSX."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.core.limits import FORMAT
from bbn_sr.core.results import plain
from bbn_sr.engine.model.network import Network, Node, QuantityNode, StateNode
from bbn_sr.files.writing.spreadsheets import csv_bytes
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
from bbn_sr.networks.criteria import criteria_of, sources_of
from bbn_sr.project.evidence.fields import GUIDE, Field, as_cell, inline_yaml, scales
from bbn_sr.project.evidence.log_survey import LogSurvey
from bbn_sr.project.evidence.parts import BUILDS_ON, SOFTWARE_ITEMS, TEST_ITEMS, part_fields
from bbn_sr.project.evidence.records_form import RECORD_ITEMS, guesses_by_item, offered_columns, record_fields
from bbn_sr.project.evidence.settings import ITEMS, RECORD

SUFFIXES = (".yaml", ".yml", ".csv", ".xlsx")
_ABOUT = ("format", "project", "model", "notice")
_TESTS = ("tests.demands", "tests.failures", *TEST_ITEMS)


def evidence_form(
    network: Network,
    suffix: str,
    values: Mapping[str, Any] | None = None,
    *,
    model: str | None = None,
    notes: Mapping[str, str] | None = None,
    survey: LogSurvey | None = None,
) -> bytes:
    """The file's bytes. `model` is what the form should call the network: by default, its name.

    `values` fills the form in, by item: a node id, "project", "notice", "tests.demands" and their like. A value is
    text, a number, a mapping of weights or a distribution. Each is written, even one that a blank form omits.
    So is each of the `notes`. The `survey` of a log adds its words, with guesses that are no values.
    """
    if suffix.lower() not in SUFFIXES:
        raise InputError(f"A form is {listing(SUFFIXES)}, not {quote(suffix)}.")
    given = _given(network, values or {}, model)
    notes = {item: note for item, note in (notes or {}).items() if note.strip()}
    is_yaml = suffix.lower() in (".yaml", ".yml")
    records = record_fields(network, given, survey, row_for_each_word=not is_yaml)
    assessors = given.pop("assessors") if "assessors" in given and "assessors" not in network.nodes else {}
    rated = {item: None for ratings in assessors.values() for item in ratings}
    fields = [
        replace(
            field,
            value=given.get(field.item, field.value),
            note=notes.get(field.item, ""),
            by_assessor=tuple(ratings.get(field.item) for ratings in assessors.values()),
        )
        for field in _fields(network, notes | rated | given, records)
    ]
    columns = [f"assessor {name}" for name in assessors]
    title = f"Evidence for the model {network.name}" + f": {network.title}" * bool(network.title)
    if suffix.lower() == ".xlsx":
        from bbn_sr.project.evidence.workbook import form_workbook

        return form_workbook(title, fields, columns)
    if not is_yaml:
        return _as_csv(fields, columns)
    of_records = {field.item for field in records}
    more = [*_yaml_assessors(assessors), *_yaml_records(records, survey)]
    text = _as_yaml(title, [field for field in fields if field.item not in of_records], more)
    return "\n".join([text, *_yaml_notes(fields), ""]).encode("utf-8", "replace")


def _given(network: Network, values: Mapping[str, Any], model: str | None) -> dict[str, Any]:
    given = {item: _plain(value) for item, value in values.items() if value is not None and value != ""}
    return {"model": network.name} | given | {"format": FORMAT} | ({"model": model} if model else {})


def _plain(value: Any) -> Any:
    value = plain(value)
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _fields(network: Network, given: Mapping[str, Any], records: list[Field]) -> Iterator[Field]:
    yield Field("format", "Version of this file's format", "Leave it as it is.")
    yield Field("model", "Model", "Leave it as it is.")
    yield Field("project", "Project", "Its name, for the report.")
    if "notice" in given:
        yield Field("notice", "Notice", "A warning that every result carries.")
    settings = _settings(network, given)
    yield from (Field(item, *ITEMS[item]) for item in settings if item in RECORD)
    software, earlier = part_fields(network, given)
    yield from software
    yield from _node_fields(network, given)
    yield from records
    written = {*RECORD_ITEMS, *(field.item for field in (*records, *software, *earlier))}
    for item in given:
        if item not in network.nodes and item not in (*written, *_ABOUT, *_TESTS, *settings):
            yield Field(item, item, "The model has no such node.", ("Other items",))
    if "fault_size" in network.outputs or any(item in given for item in _TESTS):
        demands, failures = _TESTS[:2]
        heading = ("Tests of the final software",)
        yield Field(demands, "Demands", WHICH_TESTS_COUNT, heading, is_count=True)
        yield Field(failures, "Failures among them", "With demands, write 0 if none failed.", heading, is_count=True)
        yield from (Field(item, *TEST_ITEMS[item], heading) for item in TEST_ITEMS)
    yield from earlier
    yield from (Field(item, *ITEMS[item], ("Goal and assumptions",)) for item in settings if item not in RECORD)


def _node_fields(network: Network, given: Mapping[str, Any]) -> Iterator[Field]:
    for node in network.nodes.values():
        if node.id in given or _is_required(node) or (node.ask and not node.refuse_evidence):
            headings = tuple(network.groups[group] for group in network.groups_of(node.id))
            is_count = node.id in network.whole_numbers
            title, criteria = node.title or node.id, criteria_of(network).get(node.id)
            yield Field(node.id, title, _hint(network, node), headings, node, is_count, criteria=criteria)


def _settings(network: Network, given: Mapping[str, Any]) -> list[str]:
    """Those that a form for this network has. One that gives no PFD has no goal and no assumptions."""
    has_pfd, taken = "fault_size" in network.outputs, {name.partition(".")[0] for name in network.nodes}
    offered = (item for item in ITEMS if item in RECORD or has_pfd or item in given)
    return [item for item in offered if item.partition(".")[0] not in taken]


def _is_required(node: Node) -> bool:
    return isinstance(node, QuantityNode) and not node.parents and not node.distributions


def _hint(network: Network, node: Node) -> str:
    if isinstance(node, StateNode):
        is_rated = any(network.nodes[child].role == "rating" for child in network.children[node.id])
        how = "Usually left blank. If you give it, its ratings have no effect." if is_rated else ""
    elif node.id in network.whole_numbers:
        how = "A count. If no records were kept, leave it blank: 0 says that there was none."
    else:
        how = "Required. " * _is_required(node) + (f"A number ({node.unit})" if node.unit else "A number")
        how += ", or a distribution such as {uniform: {low: 40, high: 70}}." if node.role == "size" else "."
    return " ".join(f"{node.description} {how}".split())


def _as_csv(fields: list[Field], assessors: list[str]) -> bytes:
    rows = [
        [
            field.item,
            field.cell,
            *map(as_cell, field.by_assessor),
            " / ".join([*field.headings, field.title]),
            _help_cell(field),
            field.note,
        ]
        for field in fields
    ]
    return csv_bytes([["item", "value", *assessors, "title", "help", "note"], *rows])


def _help_cell(field: Field) -> str:
    """A CSV file has no place for a legend, so each cell stands alone."""
    parts = [field.help, _choices(field)] if field.criteria or field.choices else [_choices(field), field.help]
    return " ".join(filter(None, [*parts, *sources_of([field.criteria])]))


def _choices(field: Field) -> str:
    if field.meanings.keys() >= set(field.states):
        return " ".join(f"{state}: {field.meanings[state]}" for state in field.states)
    return f"{listing(field.states)}."


def _as_yaml(title: str, fields: list[Field], records: list[str]) -> str:
    no_nodes = [field for field in fields if field.node is None]
    settings = [field for field in no_nodes if field.item in ITEMS]
    software = [field for field in no_nodes if field.item in SOFTWARE_ITEMS]
    earlier = [field for field in no_nodes if field.item.startswith(f"{BUILDS_ON}.")]
    apart = [*settings, *software, *earlier]
    observations = [field for field in fields if field.item not in (*_ABOUT, *_TESTS) and field not in apart]
    lines = [
        *_yaml_guide(title, fields),
        *(f"{field.item}: {inline_yaml(field.value)}".rstrip() for field in fields if field.item in _ABOUT),
        *(_yaml_field(field.item, field)[-1].strip() for field in settings if field.item in RECORD),
        *_yaml_sections(software),
        *_yaml_observations(observations),
        *records,
        *_yaml_sections([field for field in fields if field.item in _TESTS]),
        *_yaml_earlier(earlier),
        *_yaml_sections([field for field in settings if field.item not in RECORD]),
    ]
    return "\n".join(lines)


def _yaml_guide(title: str, fields: list[Field]) -> list[str]:
    """The comments at the top: how to fill the form in, and what each scale's states mean."""
    sources = sources_of(field.criteria for field in fields)
    lines = [line for text in (title, "", *GUIDE, *sources) for line in _comment(text)]
    for users, meanings in scales(fields):
        lines += ["#", *_comment(f"For {users}:")]
        lines += [line for state, meaning in meanings.items() for line in _comment(f"{state}: {meaning}", "#   ")]
    return lines


def _yaml_observations(fields: list[Field]) -> list[str]:
    lines = ["", "observations:"]
    headings: tuple[str, ...] = ()
    for field in fields:
        if field.headings != headings:
            lines += ["", *(_comment(" / ".join(field.headings), "  # ---- ") if field.headings else [])]
        headings = field.headings
        lines += _yaml_field(field.item, field)
    return lines


def _yaml_sections(fields: list[Field]) -> list[str]:
    """Items such as tests.demands, each under its first word. One without a dot stands alone."""
    lines = []
    for key in dict.fromkeys(field.item.partition(".")[0] for field in fields):
        members = [field for field in fields if field.item.partition(".")[0] == key]
        written = [line for field in members for line in _yaml_field(field.item.rpartition(".")[2], field)]
        if members[0].item == key:
            lines += ["", *(line.strip() for line in written)]
        else:
            lines += ["", f"{key}:", *written]
    return lines


def _yaml_earlier(fields: list[Field]) -> list[str]:
    """A list, with an entry for each part."""
    lines = ["", f"{BUILDS_ON}:"] if fields else []
    for field in fields:
        key = field.item.rpartition(".")[2]
        *comments, line = _yaml_field(key, field)
        lines += [*comments, f"  - {line.lstrip()}" if key == "evidence" else f"  {line}"]
    return lines


def _yaml_assessors(assessors: Mapping[str, Mapping[str, Any]]) -> list[str]:
    lines = ["", "assessors:"] if assessors else []
    for name, ratings in assessors.items():
        lines.append(f"  {inline_yaml(name)}:")
        lines += [f"    {inline_yaml(item)}: {inline_yaml(value)}" for item, value in ratings.items()]
    return lines


def _yaml_records(fields: list[Field], survey: LogSurvey | None) -> list[str]:
    """Each item under its first words. A guess is a comment, where its value would stand."""
    guesses = guesses_by_item(survey) if survey else {}
    lines: list[str] = []
    parents: list[str] = []
    for field in fields:
        *own, key = field.item.split(".", 2)
        if own[:1] != parents[:1] or not own:
            lines += ["", *(_yaml_words(survey) if survey and own == ["anomalies"] else [])]
        lines += [
            f"{'  ' * depth}{name}:" for depth, name in enumerate(own) if own[: depth + 1] != parents[: depth + 1]
        ]
        *comments, line = _yaml_field(key, replace(field, choices=()))
        if field.item in guesses:
            line = f"  {inline_yaml(key)}:  # Guess: {inline_yaml(guesses[field.item])}"
        lines += ["  " * len(own) + text[2:] for text in (*comments, line)]
        parents = own
    return lines


def _yaml_words(survey: LogSurvey) -> list[str]:
    lines = _comment('A guess counts for nothing. To confirm one, delete the "# Guess:" before it.')
    for column in offered_columns(survey):
        lines += _comment(f"The words under {column.name}, with their rows:")
        lines += [f"#   {inline_yaml(word)}: {rows}" for word, rows in column.words.items()]
    return lines


def _yaml_notes(fields: list[Field]) -> list[str]:
    noted = [f"  {inline_yaml(field.item)}: {inline_yaml(field.note)}" for field in fields if field.note]
    return ["", "notes:", *noted] if noted else []


def _yaml_field(key: str, field: Field) -> list[str]:
    title = _one_line(field.title + f" ({', '.join(field.states)})" * bool(field.states))
    # The spaces after the colon keep a value that is typed there apart from the comment.
    line = f"  {inline_yaml(key)}: {inline_yaml(field.value):<8}  # {title}"
    return [*(_comment(field.help, "  # ") if field.help else []), line]


def _one_line(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def _comment(text: str, start: str = "# ") -> list[str]:
    return [start + line for line in textwrap.wrap(_one_line(text), 118 - len(start))] or ["#"]
