"""`fit --feedback`: for each expert, a page of feedback and the next round's form."""

import io
import os
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from bbn_sr.core.errors import InputError, Problems, listing, quote
from bbn_sr.elicitation.answers.form import Addressee, FormRow, form_row, form_workbook
from bbn_sr.elicitation.answers.panel import Answer, Panel
from bbn_sr.elicitation.feedback.anonymity import without_names
from bbn_sr.elicitation.feedback.summary import Reason, feedback_for, reasons_for
from bbn_sr.elicitation.feedback.view import feedback_document
from bbn_sr.elicitation.fit.panel_fit import FittedTables
from bbn_sr.files.writing.output_kinds import FEEDBACK
from bbn_sr.files.writing.targets import check_output, write_error, write_output
from bbn_sr.report.html import html_report

MOST_EXPERTS = 200


@dataclass(frozen=True)
class Letter:
    """The two files for one expert, each with its name."""

    page_name: str
    page: bytes
    form_name: str
    form: bytes


def file_stems(experts: Iterable[str]) -> dict[str, str]:
    """For each name, one that every system takes for a file, and that differs from the others in more than case."""
    stems = {
        name: re.sub(r"[^\w-]+", "-", unicodedata.normalize("NFC", name))[:50].strip("-") or "expert"
        for name in experts
    }
    taken = set[str]()
    for name in sorted(stems, key=lambda name: stems[name] != name):  # a name that is safe already keeps its file
        stem, number = stems[name], 1
        while (key := unicodedata.normalize("NFKC", stems[name]).casefold()) in taken:
            number += 1
            stems[name] = f"{stem}-{number}"
        taken.add(key)
    return stems


def letters(result: FittedTables) -> tuple[dict[str, Letter], list[str]]:
    """Each expert's files, and warnings for the facilitator. An expert who was left out gets none."""
    panel, number = result.panel_used, result.rounds[-1].round + 1
    _check(panel)
    feedback, warnings = feedback_for(result)
    everyone, stems = [*panel.experts, *result.excluded, *panel.absent], file_stems(panel.experts)
    blank = {name: _blank_row(result, name) for name in panel.standing}
    warnings += _about_texts(panel, blank, everyone)
    found = {}
    for item in feedback:
        others = [name for name in everyone if name != item.expert]
        rows = {name: _filled_row(row, panel.standing[name], item.expert, others) for name, row in blank.items()}
        stem, notice = stems[item.expert], without_names(panel.notice, others)
        form_name = f"{stem}-round{number}.xlsx"
        reasons = [_nameless(reason, panel, others) for reason in reasons_for(panel, item.expert)]
        wording = {name: row.wording for name, row in rows.items()}
        document = feedback_document(result, item, form_name, wording, reasons)
        page = html_report(document, [notice] if notice else []).encode("utf-8", "replace")
        form = form_workbook(result.network_used, [*rows.values()], Addressee(item.expert, number, notice))
        found[item.expert] = Letter(f"{stem}-feedback.html", page, form_name, form)
    return found, warnings


def _check(panel: Panel) -> None:
    if len(panel.experts) > MOST_EXPERTS:
        raise InputError(f"There are {len(panel.experts):,} experts, over the limit of {MOST_EXPERTS} for feedback.")
    for answer in panel.answers:
        if answer.levels and (len(answer.levels) < 3 or 0.5 not in answer.levels):
            raise InputError("A form needs three or more percentiles, with the median among them.", answer.place)


def _filled_row(row: FormRow, answers: Iterable[Answer], expert: str, others: Collection[str]) -> FormRow:
    """The row with this expert's answer, and without the `others`' names."""
    if not row.in_model:
        row = replace(row, wording=without_names(row.wording, others))
    given = next((answer for answer in answers if answer.expert == expert), None)
    return replace(row, levels=given.levels, values=given.values) if given else row


def _nameless(reason: Reason, panel: Panel, others: Collection[str]) -> Reason:
    question = reason.question if reason.question in panel.topics else without_names(reason.question, others)
    return replace(reason, question=question, text=without_names(reason.text, others))


def _about_texts(panel: Panel, blank: Mapping[str, FormRow], everyone: Collection[str]) -> Iterator[str]:
    free = {name: row for name, row in blank.items() if not row.in_model}
    named = [quote(name) for name in free if without_names(name, everyone) != name]
    reworded = [quote(name) for name, row in free.items() if without_names(row.wording, everyone) != row.wording]
    if named:
        yield f"An expert's name is part of the question {listing(named, 'and', 3)}, and so is in every file."
    if reworded:
        yield f"Words of experts' names were taken out of the wording of {listing(reworded, 'and', 3)}. Read it over."
    if any(note.shared for note in panel.notes):
        yield "Shared reasons go out without names, but can give their authors away in other words. Read them first."


def _blank_row(result: FittedTables, question: str) -> FormRow:
    """An expert who passed a question over is asked at the levels that most of the others gave."""
    row = form_row(result.network_used, question, result.panel_used.topics[question])
    usual = Counter(answer.levels for answer in result.panel_used.standing[question]).most_common(1)[0][0]
    return replace(row, levels=usual) if usual or not row.in_model else row


def write_feedback(result: FittedTables, folder: object) -> FittedTables:
    """Every place is checked before any file is written. A form that may have been filled in is never replaced."""
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InputError(f"Give the name of a folder to write in, not {quote(folder)}.", "feedback", "feedback")
    place, inputs = Path(folder), result.provenance.paths if result.provenance else ()
    if place.exists() and not place.is_dir():
        raise InputError("This is a file. Name a folder for the feedback.", str(folder))
    found, warnings = letters(result)
    try:
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(error, place) from None
    problems, files = Problems(), {}
    for letter in found.values():
        with problems.at():
            files[check_output(place / letter.page_name, inputs, kind=FEEDBACK)] = letter.page
            if not _is_same_form(place / letter.form_name, letter.form):
                files[check_output(place / letter.form_name, inputs, replace=False)] = letter.form
    problems.check()
    for path, content in files.items():
        write_output(path, content, inputs)
    written = {name: (str(place / item.page_name), str(place / item.form_name)) for name, item in found.items()}
    return replace(result, feedback=written, warnings=(*result.warnings, *warnings))


def _is_same_form(path: Path, form: bytes) -> bool:
    """Whether the file is this very form, untouched. Only the time of writing may differ."""
    try:
        with zipfile.ZipFile(path) as old, zipfile.ZipFile(io.BytesIO(form)) as new:
            ours, theirs = (
                {i.filename: i.CRC for i in z.infolist() if i.filename.startswith("xl/")} for z in (new, old)
            )
            return ours == theirs
    except (OSError, zipfile.BadZipFile):
        return False


def feedback_archive(result: FittedTables) -> bytes:
    """The same files as one ZIP, with the facilitator's warnings, if there are any, in a file of their own."""
    found, warnings = letters(result)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for letter in found.values():
            archive.writestr(letter.page_name, letter.page)
            archive.writestr(letter.form_name, letter.form)
        if warnings:
            archive.writestr("Read before sending.txt", "\n\n".join(warnings) + "\n")
    return stream.getvalue()
