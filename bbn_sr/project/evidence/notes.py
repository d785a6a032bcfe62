"""The assessor's notes: the column "note" of a table of evidence, or the key "notes" of YAML."""

from collections.abc import Iterable, Mapping
from typing import Any

from bbn_sr.core.errors import InputError, Problems, place_of, quote
from bbn_sr.core.values import clean_text, fold
from bbn_sr.engine.model.evidence import Observation, flatten
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.tabular import InputTable, Row

_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks")


def table_notes(tables: Iterable[InputTable], network: Network) -> dict[str, str]:
    pairs = []
    for table in tables:
        for row, note in ((row, _note(row, name)) for row in table.rows for name in _COLUMNS if name in row.cells):
            if item := clean_text(row.cells.get("item")):
                pairs.append((item, note))
            elif note:
                table.warn(row.place, f"The note {quote(note)} has no item, and is not kept.")
    return _by_item(pairs, network)


def mapping_notes(data: Mapping[str, Any], network: Network, problems: Problems) -> dict[str, str]:
    given, place = data.get("notes"), place_of(data, "notes")
    if given and not isinstance(given, Mapping):
        problems.add(place, f"notes must hold items with their notes, not {quote(given)}.", "notes")
        return {}
    pairs = []
    for leaf in flatten(Observation("", given, place)) if given else ():
        if isinstance(leaf.value, list | dict):
            problems.add(leaf.place, f"The note on {leaf.name} must be text, not {quote(leaf.value)}.", "notes")
        else:
            pairs.append((leaf.name, leaf.value if isinstance(leaf.value, str) else clean_text(leaf.value)))
    return _by_item(pairs, network)


def _by_item(pairs: Iterable[tuple[str, str]], network: Network) -> dict[str, str]:
    ids = {fold(name): name for name in network.nodes}
    notes: dict[str, str] = {}
    for name, note in pairs:
        if note.strip() and (item := fold(name)):
            # Weights may take a row each: "rating.High".
            item = name if name in network.nodes else ids.get(item) or ids.get(item.rpartition(".")[0], item)
            notes[item] = f"{notes[item]}\n{note}" if item in notes else note
    return notes


def _note(row: Row, column: str) -> str:
    try:
        return row.text(column)
    except InputError:  # such as #REF!, which is no reason to refuse the evidence
        return ""
