"""Tables files: the numbers of a network, keyed by question id."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from pydantic import Field

from bbn_sr.core.errors import InputError, Problems, place_of
from bbn_sr.core.validation import Count, Schema, Text, validate
from bbn_sr.core.values import parse_number
from bbn_sr.engine.model.entries import Entry, Origin, entry_to_data, parse_entry
from bbn_sr.engine.model.excluded import EXCLUDED, REASON, LeftOut, left_out_of, marked, names_in, silenced
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.yaml_io import Inline, dump_yaml, read_yaml

_WITHHELD = "whole_panel_only"


class TablesSchema(Schema):
    """The numbers of a network."""

    format: Count = 1
    title: Text = ""
    source: Text = Field("", description="Where the numbers come from.")
    notice: Text = Field("", description="A warning for every result that uses one of these entries.")
    about: dict[str, Any] = Field({}, description="How the file was made: experts, options, the inputs' hashes.")
    entries: dict[str, Any] = Field(description="A number or a distribution for each question id.")


@dataclass(frozen=True)
class TablesFile:
    """The contents of a tables file: its entries, and what it says of itself."""

    entries: Mapping[str, Entry]
    title: str = ""
    source: str = ""
    notice: str = ""
    about: Mapping[str, Any] | None = None
    withheld: Mapping[str, Entry] = field(default_factory=dict)  # as in a Network


@lru_cache(maxsize=16)
def read_tables_file(file: InputFile) -> TablesFile:
    data = read_yaml(file)
    head = validate(TablesSchema, data, file.name)
    problems, origin = Problems(), Origin(file.name, head.title, head.source)

    def parsed(given: Any) -> dict[str, Entry]:
        entries = {}
        for question, value in given.items():
            place = place_of(given, question)
            with problems.at(f"{place}, {question}"):
                entries[question] = parse_entry(value, place, head.notice, origin)
        return entries

    only_whole = data["about"].get(_WITHHELD) if head.about else None
    entries, withheld = parsed(data["entries"]), parsed(only_whole if isinstance(only_whole, Mapping) else {})
    problems.check()
    if not any(map(left_out_of, (*entries.values(), *withheld.values()))):
        entries = _with_earlier_exclusion(entries, head.about)
    return TablesFile(entries, head.title, head.source, head.notice, head.about, withheld)


def _with_earlier_exclusion(entries: dict[str, Entry], about: Mapping[str, Any]) -> dict[str, Entry]:
    """Releases 1.0 and 1.1 named those left out only at the head of the file, and kept no whole panel's entries."""
    names = tuple(dict.fromkeys(_left_out(about)))
    if not names:
        return entries
    group = LeftOut(names, str(about.get(REASON) or ""))
    return {question: marked(entry, group, None) for question, entry in entries.items()}


def _left_out(about: Any) -> list[str]:
    """By a fit's own account, or by that of the fits which an update started from."""
    if not isinstance(about, Mapping):
        return []
    names, weights = list(names_in(about.get(EXCLUDED))), about.get("experts")
    if about.get("weights") == "given" and isinstance(weights, Mapping):
        with suppress(InputError):
            names += silenced({str(name): parse_number(weight) for name, weight in weights.items()})
    if EXCLUDED not in about and isinstance(about.get("earlier"), Mapping):
        for history in about["earlier"].values():
            names += _left_out(history.get("about")) if isinstance(history, Mapping) else []
    return names


def dump_tables_file(tables: TablesFile) -> str:
    about = dict(tables.about or {})
    if tables.withheld:
        about[_WITHHELD] = _written(tables.withheld, tables.notice)
    head = {"title": tables.title, "source": tables.source, "notice": tables.notice, "about": about}
    entries = _written(tables.entries, tables.notice)
    return dump_yaml({key: value for key, value in head.items() if value} | {"entries": entries})


def _written(entries: Mapping[str, Entry], notice: str) -> dict[str, Any]:
    written = {question: entry_to_data(entry, notice) for question, entry in entries.items()}
    return {question: Inline(data) if isinstance(data, dict) else data for question, data in written.items()}
