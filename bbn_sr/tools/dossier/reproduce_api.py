"""`reproduce`: compute a dossier again, from itself alone."""

import os
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path

from bbn_sr.core.errors import InputError
from bbn_sr.files.provenance import provenance
from bbn_sr.files.reading.files import InputFile, finding_by
from bbn_sr.report.output import report_html
from bbn_sr.tools.dossier import archive
from bbn_sr.tools.dossier.api import Progress, compute_case, versions_now, with_record
from bbn_sr.tools.dossier.archive import Archive
from bbn_sr.tools.dossier.dossier import Dossier
from bbn_sr.tools.dossier.inputs import Stored
from bbn_sr.tools.dossier.reproduction import Mismatch, Reproduction, ResultsCheck

_MOST_LISTED = 200
_DRAWINGS = re.compile(r"<svg\b.*?</svg>", re.DOTALL)  # they follow the machine's fonts


def reproduce(file: str | os.PathLike[str], *, progress: Progress | None = None) -> Reproduction:
    """Hold each file of a dossier to its hash, compute its results again from its own inputs, and list what differs.

    Nothing in the dossier is run, nothing outside it is read, and nothing is written but in a temporary folder. A
    dossier that differs raises nothing: `reproduced` is then False. `progress` is that of `case`.

    >>> from bbn_sr import case
    >>> reproduce(case("typical", output="typical.zip").output).reproduced
    True
    """
    data, name = archive.read_dossier(file), os.fspath(file)
    opened = archive.unpack(data, name)
    manifest, found = opened.manifest, list(_altered_files(opened))
    stored, title, numbers, other = Stored(opened.inputs, manifest.links), name, 0, {}
    try:
        with finding_by(stored):
            again, _ = compute_case(stored.file(manifest.case), manifest.options, stored, progress)
    except InputError as error:
        found.append(Mismatch(archive.RESULTS, f"cannot be computed again. {error.problems[0]}"))
    else:
        in_order = [own.removeprefix(archive.INPUTS) for own in manifest.files if own.startswith(archive.INPUTS)]
        inputs = {own: opened.inputs[own] for own in in_order if own in opened.inputs}
        again = with_record(again, manifest.case, manifest.options, inputs)
        now, title = versions_now(again), again.title
        other = {own: (was, now[own]) for own, was in manifest.versions.items() if now.get(own, was) != was}
        check = ResultsCheck(archive.RESULTS, bool(other.keys() - {"matplotlib", "python"}), "bbn-sr" in other)
        found += _other_results(opened, again, check, other) if archive.RESULTS in opened.files else ()
        numbers = check.numbers
    return Reproduction(
        title=title,
        reproduced=not found,
        differences=tuple(found),
        files=len(manifest.files),
        numbers=numbers,
        other_versions=other,
        provenance=provenance(["reproduce", file], {}, [InputFile(name, data, Path(file).resolve())]),
    )


def _altered_files(opened: Archive) -> Iterator[Mismatch]:
    recorded = opened.manifest.files
    for name in dict.fromkeys([*recorded, archive.REPORT, archive.RESULTS, *opened.files]):
        if name not in opened.files:
            yield Mismatch(name, "is missing")
        elif name not in recorded:
            yield Mismatch(name, "has no recorded hash, so it was added later")
        elif archive.sha256(opened.files[name]) != recorded[name]:
            yield Mismatch(name, "differs from its recorded hash")


def _other_results(opened: Archive, again: Dossier, check: ResultsCheck, other: Mapping[str, object]) -> list[Mismatch]:
    computed = archive.json_bytes(again.results())
    try:
        stored = archive.parse_json(opened.files[archive.RESULTS], archive.RESULTS)
    except InputError:
        return [Mismatch(archive.RESULTS, "is not the JSON that bbn-sr case writes")]
    found = list(islice(check.mismatches(stored, archive.parse_json(computed, "")), _MOST_LISTED))
    # Where all is the same to the last digit, so must the report's words be, whatever its hash says.
    report = opened.files.get(archive.REPORT, b"")
    if (
        not other
        and computed == opened.files[archive.RESULTS]
        and opened.manifest.files.get(archive.REPORT) == archive.sha256(report)
    ):
        texts = (
            _DRAWINGS.sub("", text) for text in (report.decode("utf-8", "replace"), report_html(again, drawn=False))
        )
        if len(set(texts)) > 1:
            found.append(
                Mismatch(archive.REPORT, "is worded otherwise than this version writes it, though all numbers agree")
            )
    return found
