"""Adding a log, assessors' forms or earlier software to the project that is open."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.core.values import fold
from bbn_sr.files.reading.files import FileLike, InputFile
from bbn_sr.networks.loading import load_model
from bbn_sr.project.evidence.assessors import BAD_NEWS, not_on_a_form
from bbn_sr.project.evidence.log_map import why_no_log
from bbn_sr.project.evidence.log_survey import survey_log
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.evidence.settings import RECORD, setting_items
from bbn_sr.project.project import Tests
from bbn_sr.project.records.assessors import RATED_ROLES
from bbn_sr.web.records import as_the_log_spells
from bbn_sr.web.requests import Bench, Upload, Work, input_files, merged
from bbn_sr.web.typed import as_typed

Attached = tuple[dict[str, Any], str, list[str]]  # the parts of the work that change, a message, and warnings


def attach(bench: Bench, work: Work, role: str, uploads: Sequence[Upload]) -> dict[str, Any]:
    """The work with these files in that role, and the `section` of the form that shows them."""
    add, section = {
        "log": (_log, "anomalies"),
        "assessor": (_assessors, "assessors"),
        "earlier": (_earlier, "builds_on"),
    }[role]
    if not uploads:
        raise InputError("Choose a file.")
    _check_names(work, role, uploads)
    with_files = work.model_copy(update={"files": merged(work.files, uploads)})
    files = input_files(with_files.files)
    changes, message, warnings = add(bench, with_files, [files[upload.name] for upload in uploads])
    changed = (work if role == "assessor" else with_files).model_copy(update=changes)
    answer = {"message": message, "warnings": warnings, "source": "", "section": f"#{section}"}
    return answer | {"work": changed.model_dump(mode="json")}


def _check_names(work: Work, role: str, uploads: Sequence[Upload]) -> None:
    """Files are known by their bare names, so one may replace only its own earlier version."""
    versions = {"log": [work.log.get("file")], "earlier": [part.get("evidence") for part in work.earlier]}
    others = {upload.name: upload.data for upload in work.files if upload.name not in versions.get(role, ())}
    for upload in uploads:
        if others.get(upload.name, upload.data) != upload.data:
            raise InputError(f"This project has another file called {upload.name}. Rename this one.")


def looks_like_log(file: InputFile) -> bool:
    with suppress(InputError):
        return survey_log(file, load_model(None).network).found_in is not None
    return False


def _log(bench: Bench, work: Work, new: Sequence[InputFile]) -> Attached:
    """A newer export keeps the map."""
    network, file = load_model(bench.sources(work)[0], complete=False).network, new[0]
    if len(new) > 1:
        raise InputError(f"A project has one log. Put the rows of {listing((f.name for f in new), 'and')} in one file.")
    if reason := why_no_log(network):
        raise InputError(reason)
    survey = survey_log(file, network)
    given = {key: value for key, value in work.log.items() if key != "sheet" or value in survey.sheets}
    advice = "Its map is as it was." if given else "Say what its words mean."
    log = as_the_log_spells(given | {"file": file.name}, file, network)
    files = [upload for upload in work.files if upload.name == file.name or upload.name != work.log.get("file")]
    return {"log": log, "files": files}, f"The anomaly log is {file.name}. {advice}", []


def _assessors(bench: Bench, work: Work, new: Sequence[InputFile]) -> Attached:
    """A form's ratings are those of whoever prepared it, or else of its file's name. The file itself is not kept."""
    assessors, notes = dict(work.assessors), dict(work.notes)
    added: list[str] = []
    warnings: list[str] = []
    for file in new:
        project = load_project(file, *bench.sources(work), complete=False, assume=()).project
        nodes, given = project.network.nodes, project.observations
        ratings = {node: value for node, value in given.items() if nodes[node].role in RATED_ROLES}
        found: Mapping[str, Any] = {project.record.get("prepared_by", file.stem): ratings} if ratings else {}
        found = {**found, **project.assessors}
        if not found:
            raise InputError(f"{file.name} has no rating.")
        for name in found:
            if fold(name) in map(fold, assessors):
                raise InputError(f"There is an assessor called {quote(name)} already. Rename or remove that one first.")
        assessors |= as_typed(found)
        added += found
        items = setting_items(project) | {f"tests.{key}": n for key, n in vars(project.tests or Tests(0, 0)).items()}
        for item in filter(items.get, BAD_NEWS):
            raise InputError(not_on_a_form(item), file.name)
        for item, note in project.notes.items():
            notes[item] = f"{notes.get(item, '')}\n{listing(found, 'and')}: {note}".strip()
        unused = [node for node in given if node not in ratings]
        unused += [item for item, value in items.items() if value and item not in (*RECORD, "assessors")]
        if unused:
            warnings.append(f"Only ratings are taken from {file.name}, and not {listing(unused, 'and')}.")
        warnings += file.ledger.warnings()
    return {"assessors": assessors, "notes": notes}, f"Added the ratings of {listing(added, 'and')}.", warnings


def _earlier(bench: Bench, work: Work, new: Sequence[InputFile]) -> Attached:
    """A file that is a part already is only replaced."""
    inner = named_files(new, *bench.sources(work))
    parts = [file for file in new if file.name not in inner]
    known = [part.get("evidence") for part in work.earlier]
    earlier = [*work.earlier, *({"evidence": file.name} for file in parts if file.name not in known)]
    return {"earlier": earlier}, f"It builds on {listing((file.name for file in parts), 'and')}.", []


def named_files(
    files: Sequence[InputFile], model: FileLike | None, tables: Iterable[FileLike], default: Any = None
) -> set[str]:
    """The logs, forms and earlier parts that these files name. Each of the others must be evidence."""
    names: set[str] = set()
    errors: dict[str, InputError] = {}
    for file in files:
        try:
            loaded = load_project(file, model, tables, default_model=default, complete=False, assume=())
            names.update(other.name for other in loaded.files[1:])
        except InputError as error:
            errors[file.name] = error
    problems = [problem for name, error in errors.items() if name not in names for problem in error.problems]
    if problems:
        raise InputError(problems)
    return names
