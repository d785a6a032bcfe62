"""`update`."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from bbn_sr.elicitation.updating import Update, Updated, update_network
from bbn_sr.engine.model.entries import Entry
from bbn_sr.engine.model.tables import known_entries
from bbn_sr.errors import InputError, listing
from bbn_sr.formats.data.reference import load_reference
from bbn_sr.formats.networks.loading import load_model, several
from bbn_sr.formats.networks.tables import TablesFile, dump_tables_file, read_tables_file
from bbn_sr.formats.provenance import provenance
from bbn_sr.formats.reading.files import FileLike, InputFile, read_input
from bbn_sr.formats.writing.targets import output_path, write_output
from bbn_sr.results import Provenance


def update(
    reference: FileLike,
    *,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Update:
    """Update defect densities and detection probabilities with handbook data and projects' anomaly reports.

    `reference` is a YAML, CSV or XLSX file, or the name of a shipped example. The tables that are updated are those of
    `model` (by default sdlc), with `tables` laid over them. `output` names a tables file to write. It holds the entries
    of `tables` too, so it can be used alone. An entry that holds a source already is skipped; if all do, the update is
    refused.

    >>> entry = update("illustrative-reference").questions["design.defect_density/High"]
    >>> entry.after.sd < entry.before.sd
    True
    """
    tables = several(tables)
    overlays = [read_input(source) for source in tables]
    loaded = load_model(model, overlays)
    data = load_reference(reference, loaded.network)
    options = {"model": model, "tables": tables, "output": output}
    record = provenance(["update", reference], options, [*data.files, *loaded.files])
    target = None if output is None else output_path(output, (".yaml", ".yml"), record.paths)
    updated = update_network(loaded.network, data.reference)
    if not updated.entries:
        raise InputError(_nothing_to_update(updated), data.files[0].name)
    if target:
        write_output(target, dump_tables_file(_tables_file(updated, overlays, record)), record.paths)
    return replace(updated.result(), output=None if output is None else os.fspath(output), provenance=record)


def _nothing_to_update(updated: Updated) -> str:
    if any(item.reason != "counted" for item in updated.skipped):
        return " ".join(["No entry can be updated.", *updated.warnings])
    names = listing((source.id for source in updated.reference.sources), "and")
    return (
        f"The tables already hold the data of {names} in every entry that they bear on, and no source is counted "
        "twice. Use new data, or tables from before this update, such as those of a new fit."
    )


def _tables_file(updated: Updated, overlays: Sequence[InputFile], record: Provenance) -> TablesFile:
    earlier = {file.name: read_tables_file(file) for file in overlays}
    entries: dict[str, Entry] = {}
    for file in overlays:
        entries |= known_entries(updated.network, read_tables_file(file).entries)
    entries |= updated.entries
    histories = {
        name: {key: value for key in ("title", "source", "about") if (value := getattr(file, key))}
        for name, file in earlier.items()
    }
    about = {"model": updated.network.name, "command": record.command, "inputs": record.inputs}
    return TablesFile(
        {name: entries[name] for name in updated.network.questions if name in entries},
        title="Tables updated with reference data",
        source=f"Conjugate updates with {listing((source.id for source in updated.reference.sources), 'and')}.",
        notice=_shared_notice(entries),
        about=about | ({"earlier": histories} if histories else {}),
    )


def _shared_notice(entries: Mapping[str, Entry]) -> str:
    """The file's notice falls to every entry that has none of its own, so it must be blank if any should have none."""
    notices = Counter(entry.notice for entry in entries.values())
    return "" if "" in notices else notices.most_common(1)[0][0]
