"""`update`."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import NamedTuple

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.core.results import Provenance
from bbn_sr.elicitation.update.cases import CaseUpdate, learn
from bbn_sr.elicitation.update.cases_reader import load_cases
from bbn_sr.elicitation.update.reader import load_reference
from bbn_sr.elicitation.update.updating import Update, Updated, update_network
from bbn_sr.elicitation.update.whole_panel import updated_network
from bbn_sr.engine.model.entries import Entry
from bbn_sr.engine.model.excluded import left_out_of
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.model.tables import known_entries
from bbn_sr.files.provenance import provenance
from bbn_sr.files.reading.files import FileLike, InputFile, TableLike, read_input
from bbn_sr.files.writing.targets import output_path, write_output
from bbn_sr.networks.loading import load_model, several
from bbn_sr.networks.tables_file import TablesFile, dump_tables_file, read_tables_file
from bbn_sr.project.exclusion import tables_exclusion
from bbn_sr.project.table_order import order_warnings


def update(
    reference: TableLike,
    *,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    output: str | os.PathLike[str] | None = None,
    cases: bool = False,
    prior_weight: float | None = None,
) -> Update:
    """Update defect densities and detection probabilities with handbook data and projects' anomaly reports.

    `reference` is a YAML, CSV or XLSX file, or the name of a shipped example. The tables that are updated are those of
    `model` (by default sdlc), with `tables` laid over them. `output` names a tables file to write. It holds the entries
    of `tables` too, so it can be used alone. An entry that holds a source already is skipped; if all do, the update is
    refused.

    With `cases`, `reference` is a table of cases, with a column for each node, and the discrete tables are updated.
    `prior_weight` is the number of cases that each of their rows is worth. Rows of plain numbers need it.

    >>> entry = update("illustrative-reference").questions["design.defect_density/High"]
    >>> entry.after.sd < entry.before.sd
    True
    """
    tables = several(tables)
    overlays = [read_input(source) for source in tables]
    loaded = load_model(model, overlays)
    _check_weight(prior_weight, cases)
    network = loaded.network
    outcome = _from_cases(reference, network, prior_weight) if cases else _from_data(reference, network)
    result, entries, files, again = outcome
    after = updated_network(network, entries, again)
    result = replace(result, exclusion=tables_exclusion(after), warnings=(*result.warnings, *order_warnings(after)))
    options = {"cases": cases, "prior_weight": prior_weight, "model": model, "tables": tables, "output": output}
    record = provenance(["update", reference], options, [*files, *loaded.files])
    if output is not None:
        target = output_path(output, (".yaml", ".yml"), record.paths)
        write_output(target, dump_tables_file(_tables_file(result, after, overlays, record)), record.paths)
    return replace(result, output=None if output is None else os.fspath(output), provenance=record)


class _Outcome(NamedTuple):
    """An update, the `entries` that it changed and the `files` that it read. `again` makes it on other tables."""

    result: Update
    entries: Mapping[str, Entry]
    files: Sequence[InputFile]
    again: Callable[[Network], Mapping[str, Entry]]


def _check_weight(weight: object, cases: bool) -> None:
    if weight is None:
        return
    if not cases:
        raise InputError("--prior-weight is for a table of cases. Add --cases, or leave it out.", "prior_weight")
    if isinstance(weight, bool) or not isinstance(weight, Real) or not 0 < float(weight) <= 1e15:
        raise InputError(f"{quote(weight)} must be a number of cases, above 0 and at most 1e15.", "prior_weight")


def _from_data(reference: TableLike, network: Network) -> _Outcome:
    data = load_reference(reference, network)
    updated = update_network(network, data.reference)
    if not updated.entries:
        raise InputError(_nothing_to_update(updated), data.files[0].name)
    return _Outcome(
        updated.result(), updated.entries, data.files, lambda other: update_network(other, data.reference).entries
    )


def _from_cases(source: TableLike, network: Network, prior_weight: float | None) -> _Outcome:
    file = read_input(source)
    cases = load_cases(file, network)
    result = learn(network, cases, prior_weight)
    if result.entries:
        return _Outcome(result, result.entries, [file], lambda other: learn(other, cases, prior_weight).entries)
    if result.skipped:
        raise InputError(
            f"The tables already hold these cases, or others named {file.stem}, and no source is counted twice. If the "
            "file has grown, update the tables from before it. If all its cases are new, give it a new name.",
            file.name,
        )
    why = listing((f"{name} ({why})" for name, why in result.not_learned.items()), "and", 5)
    reasons = ["The rows that the cases reach are certain."] if result.nodes else []
    if why:
        reasons.append(f"Not learned: {why}.")
    raise InputError(" ".join(["No entry can be updated.", *reasons, *file.ledger.warnings()]), file.name)


def _nothing_to_update(updated: Updated) -> str:
    if any(item.reason != "counted" for item in updated.skipped):
        return " ".join(["No entry can be updated.", *updated.warnings])
    names = listing((source.id for source in updated.reference.sources), "and")
    return (
        f"The tables already hold the data of {names} in every entry that they bear on, and no source is counted "
        "twice. Use new data, or tables from before this update, such as those of a new fit."
    )


def _tables_file(result: Update, after: Network, overlays: Sequence[InputFile], record: Provenance) -> TablesFile:
    earlier = {file.name: read_tables_file(file) for file in overlays}
    laid = {name for file in overlays for name in known_entries(after, read_tables_file(file).entries)}
    entries = {name: after.entries[name] for name in after.questions if name in laid or name in result.questions}
    # A model's own entry can hold an exclusion too, and the data may have moved the whole panel's alone.
    entries |= {name: entry for name, entry in after.entries.items() if left_out_of(entry)}
    histories = {
        name: {key: value for key in ("title", "source", "about") if (value := getattr(file, key))}
        for name, file in earlier.items()
    }
    about = {"model": result.model, "command": record.command, "inputs": record.inputs}
    if histories:  # even if it is nobody: an exclusion among them may have been replaced whole
        about["excluded"] = list(result.experts_excluded)
    return TablesFile(
        entries,
        title=f"Tables updated with {'cases' if isinstance(result, CaseUpdate) else 'reference data'}",
        source=f"Conjugate updates with {listing(result.sources, 'and')}.",
        notice=_shared_notice(entries),
        about=about | ({"earlier": histories} if histories else {}),
        withheld=after.withheld,
    )


def _shared_notice(entries: Mapping[str, Entry]) -> str:
    """The file's notice falls to every entry that has none of its own, so it must be blank if any should have none."""
    notices = Counter(entry.notice for entry in entries.values())
    return "" if "" in notices else notices.most_common(1)[0][0]
