"""`reproduce`: compute a dossier again, from itself alone."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import MONTE_CARLO
from bbn_sr.files.provenance import provenance
from bbn_sr.files.reading.files import InputFile, finding_by
from bbn_sr.tools.dossier import archive, corrections_api
from bbn_sr.tools.dossier.api import machine_now, versions_now, with_record
from bbn_sr.tools.dossier.archive import RESULTS, Archive
from bbn_sr.tools.dossier.dossier import Dossier
from bbn_sr.tools.dossier.files_reader import data_of, first_other_line, missing_from_report
from bbn_sr.tools.dossier.inputs import Stored
from bbn_sr.tools.dossier.parts_api import CaseRun, Progress
from bbn_sr.tools.dossier.reproduction import Drawn, Mismatch, Reproduction, ResultsCheck
from bbn_sr.tools.dossier.writer import made_files

_MOST_LISTED = 200
_NOT_OURS = "is not what bbn-sr case writes"


def reproduce(file: str | os.PathLike[str], *, progress: Progress | None = None) -> Reproduction:
    """Hold each file of a dossier to its hash, make each again from the dossier's own inputs, and list what differs.

    Nothing in the dossier is run, nothing outside it is read, and nothing is written but in a temporary folder. A
    dossier that differs raises nothing: `reproduced` is then False. `progress` is that of `case`.

    >>> from bbn_sr import case
    >>> reproduce(case("typical", output="typical.zip").output).reproduced
    True
    """
    data, name = archive.read_dossier(file), os.fspath(file)
    opened = archive.unpack(data, name)
    manifest, found = opened.manifest, list(_altered_files(opened))
    stored = Stored(opened.inputs, manifest.links)
    facts: dict[str, Any] = {"title": name, "numbers": 0, "other_versions": {}}
    try:
        with finding_by(stored):
            comparison = _Comparison(opened, CaseRun(stored.file(manifest.case), manifest.options, stored, progress))
            found += comparison.differences()
        facts = comparison.facts()
    except InputError as error:
        found.append(Mismatch(RESULTS, f"cannot be computed again. {error.problems[0]}"))
    return Reproduction(
        reproduced=not found,
        differences=tuple(found),
        files=len(manifest.files),
        provenance=provenance(["reproduce", file], {}, [InputFile(name, data, Path(file).resolve())]),
        **facts,
    )


def _altered_files(opened: Archive) -> Iterator[Mismatch]:
    recorded = opened.manifest.files
    for name in dict.fromkeys([*recorded, archive.REPORT, RESULTS, archive.EVENT, *opened.files]):
        if name not in opened.files:
            yield Mismatch(name, "is missing")
        elif name not in recorded:
            yield Mismatch(name, "has no recorded hash, so it was added later")
        elif archive.sha256(content := opened.files[name]) != recorded[name]:
            bare = content.replace(b"\r\n", b"\n")
            is_line_ends = recorded[name] in map(archive.sha256, (bare, bare.replace(b"\n", b"\r\n")))
            yield Mismatch(name, f"differs from its recorded hash{', in its line ends alone' if is_line_ends else ''}")


class _Comparison:
    """A dossier beside the one that its inputs give now."""

    def __init__(self, opened: Archive, run: CaseRun) -> None:
        manifest = opened.manifest
        self._opened, self._run = opened, run
        in_order = (name.removeprefix(archive.INPUTS) for name in manifest.files if name.startswith(archive.INPUTS))
        inputs = {name: opened.inputs[name] for name in in_order if name in opened.inputs}
        self._again: Dossier = with_record(run.dossier(), manifest.case, manifest.options, inputs)
        self._made = made_files(self._again, run.derived, drawn=False)
        now = versions_now(self._again)
        self._other = {name: (was, now[name]) for name, was in manifest.versions.items() if now.get(name, was) != was}
        self._other_machine = manifest.machine not in ("", machine_now())
        other_setup = bool(self._other.keys() - {"matplotlib"}) or manifest.machine != machine_now()
        self._check = ResultsCheck(RESULTS, other_setup, "bbn-sr" in self._other)
        self._results: dict[str, Any] = {}

    @property
    def _words_can_agree(self) -> bool:
        return not (self._check.other_release or self._check.drawn_anew)

    def facts(self) -> dict[str, Any]:
        """For the Reproduction, once the differences are known."""
        check = self._check
        return {
            "title": self._again.title,
            "verdict": self._again.claim.verdict,
            "corrections": tuple(check.corrections),
            "numbers": check.numbers,
            "drawn_anew": check.drawn_anew,
            "words_checked": self._words_can_agree,
            "other_versions": self._other,
            "other_machine": self._other_machine,
        }

    def differences(self) -> list[Mismatch]:
        found = self._in_results() if RESULTS in self._opened.files else []
        recorded = self._opened.manifest.files
        for name in dict.fromkeys([*self._made, *recorded]):
            content = self._opened.files.get(name)
            if name == RESULTS or name.startswith(archive.INPUTS):
                continue
            if name not in self._made:
                found.append(Mismatch(name, "is no file that this dossier makes, so it was added later"))
            elif name not in recorded:
                is_new = self._check.other_release and name in (archive.ANNEX, archive.TREE)
                if not (is_new or content is not None or name in (archive.REPORT, archive.EVENT)):  # named already
                    found.append(Mismatch(name, "is missing"))
            elif content is not None and archive.sha256(content) == recorded[name]:
                found += self._in_page(name, content) if name.endswith(".html") else self._in_data(name, content)
        return found

    def _in_results(self) -> list[Mismatch]:
        check = self._check
        try:
            self._results = archive.parse_json(self._opened.files[RESULTS], RESULTS)
        except InputError:
            return [Mismatch(RESULTS, _NOT_OURS)]
        found = list(islice(check.mismatches(self._results, archive.parse_json(self._made[RESULTS], "")), 100_000))
        if self._opened.manifest.versions.get("bbn-sr", "").startswith(f"{corrections_api.RELEASE}."):
            found = self._without_corrections(found)
            check.corrections[:0] = self._of_the_verdict()
        return [*found, *(check.reworded if self._words_can_agree else [])][:_MOST_LISTED]

    def _without_corrections(self, found: list[Mismatch]) -> list[Mismatch]:
        for part, correction in corrections_api.CORRECTIONS.items():
            of_part = [item for item in found if (item.item or "").startswith(f"{part}.")]
            if not of_part:
                continue
            try:
                as_it_was = correction.as_it_was(self._run).to_dict()
            except InputError:
                continue
            found = [item for item in found if item not in of_part]
            altered = list(ResultsCheck(RESULTS, True, True).mismatches(self._results[part], as_it_was, part))
            found += altered
            if not altered:
                self._check.corrections += [replace(item, what=correction.why) for item in of_part]
        return found

    def _of_the_verdict(self) -> list[Mismatch]:
        """Release 1.1 gave the program's verdict alone, and did not say that experts were left out."""
        again, met = self._again, self._results.get("met")
        if "claim" in self._results:
            return []
        found = []
        if met == again.met != again.claim.met:
            found.append(Mismatch(archive.REPORT, "left out the protection function", "The verdict", met, not met))
        if again.exclusion:
            experts = ", ".join(again.exclusion.names)
            found.append(Mismatch(archive.REPORT, "did not name the experts left out", "The claim", None, experts))
        return found

    def _in_page(self, name: str, content: bytes) -> list[Mismatch]:
        if not self._words_can_agree:
            missing = missing_from_report(content, self._results) if name == archive.REPORT else ()
            return [Mismatch(name, f"does not say what {RESULTS} does", computed=words[:80]) for words in missing]
        exactly = not self._check.other_setup and self._made[RESULTS] == self._opened.files.get(RESULTS)
        lines = first_other_line(content, self._made[name], exactly=exactly)
        return [Mismatch(name, "reads otherwise than its inputs give it", None, *lines)] if lines else []

    def _in_data(self, name: str, content: bytes) -> list[Mismatch]:
        stored, computed = data_of(name, content), data_of(name, self._made[name])
        if stored is None or not _has_all_of(stored, computed or {}):
            return [Mismatch(name, _NOT_OURS)]
        check = ResultsCheck(name, self._check.other_setup, self._check.other_release)
        drawn = None
        if name.endswith(".xml") and check.other_setup and self._was_drawn():
            drawn = Drawn(is_now_exact=self._again.assess.method != MONTE_CARLO)
        found = list(islice(check.mismatches(stored, computed, drawn=drawn), _MOST_LISTED))
        self._check.numbers += check.numbers
        self._check.corrections += check.corrections
        return [*found, *(check.reworded if self._words_can_agree else [])]

    def _was_drawn(self) -> bool:
        """Whether the program's result is not the stored one, though it is within the error of the draws."""
        assessed = self._results.get("assess")
        return not self._words_can_agree and isinstance(assessed, dict) and assessed.get("method") == MONTE_CARLO


def _has_all_of(stored: Mapping[str, Any], computed: Mapping[str, Any]) -> bool:
    """A later release may add an event, but the first one and the entries of tables were always there."""
    for key in ("entries", "model-data 1"):
        due, found = list(computed.get(key, ())), stored.get(key, {})
        if not isinstance(found, dict) or any(name not in found for name in (due if key == "entries" else due[:1])):
            return False
    return True
