"""Tables files: the numbers of a network, keyed by question id."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from pydantic import Field

from bbn_sr.core.errors import Problems, place_of
from bbn_sr.core.validation import Count, Schema, Text, validate
from bbn_sr.engine.model.entries import Entry, Origin, entry_to_data, parse_entry
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.yaml_io import Inline, dump_yaml, read_yaml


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


@lru_cache(maxsize=16)
def read_tables_file(file: InputFile) -> TablesFile:
    data = read_yaml(file)
    head = validate(TablesSchema, data, file.name)
    problems, entries = Problems(), {}
    origin = Origin(file.name, head.title, head.source)
    for question, value in data["entries"].items():
        place = place_of(data["entries"], question)
        with problems.at(f"{place}, {question}"):
            entries[question] = parse_entry(value, place, head.notice, origin)
    problems.check()
    return TablesFile(entries, head.title, head.source, head.notice, head.about)


def dump_tables_file(tables: TablesFile) -> str:
    head = {"title": tables.title, "source": tables.source, "notice": tables.notice, "about": tables.about}
    written = {question: entry_to_data(entry, tables.notice) for question, entry in tables.entries.items()}
    entries = {question: Inline(data) if isinstance(data, dict) else data for question, data in written.items()}
    return dump_yaml({key: value for key, value in head.items() if value} | {"entries": entries})
