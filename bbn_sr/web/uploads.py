"""Turning an example, or whatever files the user chose, into work."""

from base64 import b64encode
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from bbn_sr.core.errors import InputError, Problem, listing
from bbn_sr.engine.model.evidence import Value
from bbn_sr.files.reading.files import InputFile, MissingFile, read_input, shipped
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, read_yaml
from bbn_sr.networks.loading import DEFAULT_MODEL, load_model
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.evidence.settings import setting_items
from bbn_sr.tools.check.detection import UnknownKind, kind_of
from bbn_sr.tools.models.api import models
from bbn_sr.web.form import form
from bbn_sr.web.requests import (
    AS_OPTIONS,
    Bench,
    Message,
    Name,
    Uploads,
    Work,
    input_files,
    named,
    short_name,
    typed_evidence,
)
from bbn_sr.web.what_if import unmarked, without_unfinished
from bbn_sr.web.wording import title_of_item

_NO_FOLDERS = (
    "The workbench sees only the files that you open: choose them all together. For a model whose files lie in "
    "several folders, start it with --model."
)
_TYPED = {"values", "about", "notes", "options", "tried"}  # the parts of the work that the form holds


class Opening(Message):
    """Files, an example or a shipped model, to be opened on top of the present `work`.

    With `fresh`, evidence starts another project, which takes over nothing but the model.
    """

    work: Work
    files: Uploads = []
    example: Name | None = None
    model: Name | None = None
    fresh: bool = False


def library(bench: Bench, _: Message) -> dict[str, Any]:
    """What the menus offer. An example that the command line's model cannot take is left out."""
    catalogue, evidence = models(), shipped("evidence")
    examples = []
    for example in catalogue.examples:
        if example.command in ("assess", "vvqm"):
            with suppress(InputError):
                load_project(evidence[example.name], bench.model, bench.tables)
                work = _open(bench, Opening(work=Work(), example=example.name))["work"]
                title = work["about"]["project"]
                examples.append(
                    {"name": example.name, "title": title, "description": example.description, "work": work}
                )
    return {
        "models": [{"name": model.name, "title": model.title} for model in catalogue.models],
        "examples": examples,
        "answers": [example.to_dict() for example in catalogue.examples if example.command == "fit"],
        "fixed": bench.model is not None,
    }


def open_files(bench: Bench, opening: Opening) -> dict[str, Any]:
    try:
        return _open(bench, opening)
    except InputError as error:
        if not any(isinstance(problem, MissingFile) for problem in error.problems):
            raise
        raise InputError([*error.problems, Problem("", _NO_FOLDERS)]) from None


def _open(bench: Bench, opening: Opening) -> dict[str, Any]:
    """Files are told apart by what they hold. A network replaces the model, and tables are laid over it."""
    work, new = opening.work, [upload.name for upload in opening.files]
    files = input_files([*(upload for upload in work.files if upload.name not in new), *opening.files])
    kinds = _by_kind(opening, files)
    evidence = kinds["evidence"][0] if kinds["evidence"] else None

    model = _model(bench, opening, files, kinds["network"], evidence)
    parts = {file.name for file in load_model(model, complete=False).files}
    same_model = bench.model is not None or short_name(model) == work.model
    tables_stay = same_model and not (evidence and opening.fresh)
    tables = [name for name in work.tables if tables_stay and name not in new]
    tables += [file.name for file in kinds["tables"] if file.name not in parts]
    model_name = work.model if bench.model is not None else short_name(model)
    opened: dict[str, Any] = {"id": "", "model": model_name, "tables": tables, "files": _kept(files, {*parts, *tables})}
    laid = [*bench.tables, *(named(name, files, "networks") for name in tables)]

    said = [f"The model is {load_model(model, laid, complete=False).network.name}."]
    said += _about_tables(tables, [name for name in work.tables if name not in tables])
    typed, warnings = _typed(bench, work, Work(**opened), evidence, same_model)
    if tables_stay:  # it is still the same project
        typed["options"] = work.options | typed["options"]
    source = short_name(evidence) if evidence else ""
    message = " ".join([f"Opened {source}.", *said] if source else said)
    return {"work": opened | typed, "source": source, "message": message, "warnings": warnings}


def _typed(
    bench: Bench, work: Work, blank: Work, evidence: InputFile | None, same_model: bool
) -> tuple[dict[str, Any], list[str]]:
    """What the form holds afterwards, and any warnings. `blank` has only the model and the tables."""
    if evidence:
        typed = _from_evidence(evidence, *bench.sources(blank))
        # From here on the form stands for the file, so this is the one chance to say what was left out of it.
        return typed, evidence.ledger.warnings()
    if same_model:  # half-typed values are no reason to lose a form whose model stays
        return work.model_dump(include=_TYPED), []
    return _carried_over(bench, work, blank)


def _carried_over(bench: Bench, work: Work, blank: Work) -> tuple[dict[str, Any], list[str]]:
    """What is typed, as far as another model's `blank` form has fields for it, and what became of the rest."""
    fields = {item["id"] for part in ("options", "record", "assumptions") for item in form(bench, blank)[part]}
    fields |= {"project", "notice", "tests.demands", "tests.failures"}
    typed = work.model_dump(include=_TYPED)
    dropped = [item for part in ("about", "options") for item in typed[part] if item not in fields]
    for part in ("about", "options"):
        typed[part] = {item: text for item, text in typed[part].items() if item in fields}
    try:
        load_project(typed_evidence(blank.model_copy(update=typed)), *bench.sources(blank), complete=False)
    except InputError:
        return blank.model_dump(include=_TYPED), [
            "The evidence did not fit it, so the form is blank. Undo brings it back."
        ]
    if not dropped:
        return typed, []
    titles = listing((title_of_item(item) for item in dropped), "and")
    return typed, [f"This model has no place for: {titles}. Undo brings that back."]


def _names(files: list[InputFile]) -> str:
    return listing((file.name for file in files), "and")


def _by_kind(opening: Opening, files: Mapping[str, InputFile]) -> dict[str, list[InputFile]]:
    """What is being opened, as evidence, networks and tables."""
    kinds: dict[str, list[InputFile]] = {"evidence": [], "network": [], "tables": []}
    for upload in opening.files:
        file, kind = files[upload.name], "evidence"
        # The reader of evidence says best what such a file lacks. A table here can be nothing else.
        with suppress(UnknownKind if file.suffix in YAML_SUFFIXES else InputError):
            kind = kind_of(file)
        kinds.get(kind, kinds["evidence"]).append(file)
    if opening.example:
        kinds["evidence"].append(named(opening.example, {}, "evidence"))
    if len(kinds["evidence"]) > 1:
        raise InputError(f"{_names(kinds['evidence'])} each hold evidence. Open one project at a time.")
    return kinds


def _kept(files: Mapping[str, InputFile], in_use: set[str]) -> list[dict[str, str]]:
    return [{"name": name, "data": b64encode(file.data).decode()} for name, file in files.items() if name in in_use]


def _about_tables(laid: list[str], dropped: list[str]) -> list[str]:
    said = []
    if laid:
        said.append(f"Laid over its tables: {listing(laid, 'and')}.")
    if dropped:
        said.append(f"No longer in use: {listing(dropped, 'and')}.")
    return said


def _model(
    bench: Bench, opening: Opening, files: dict[str, InputFile], networks: list[InputFile], evidence: InputFile | None
) -> InputFile:
    if bench.model is not None:
        if networks or opening.model:
            raise InputError("The model was set with --model. To use another, start the workbench without it.")
        return read_input(bench.model, "networks")
    if opening.model:
        return named(opening.model, files, "networks")
    present = opening.work.model
    if networks:
        # A part of the present model that was edited and opened again is no new model.
        roots = _roots([*networks, *([files[present]] if present in files and files[present] not in networks else [])])
        roots = [file for file in roots if file in networks] or roots
        if len(roots) != 1:
            raise InputError(f"{_names(roots or networks)} are not the parts of one network. Open one at a time.")
        return roots[0]
    if evidence is None:
        return named(present, files, "networks")
    default = files.get(present, DEFAULT_MODEL)
    return load_project(evidence, default_model=default, complete=False).model.files[0]  # type: ignore[arg-type]


def _roots(networks: list[InputFile]) -> list[InputFile]:
    """Those that none of the others extends or includes."""
    parts: set[str] = set()
    for data in (read_yaml(file) for file in networks if file.suffix in YAML_SUFFIXES):
        for given in (data.get("extends"), data.get("include")):
            parts.update(str(name).removeprefix("./") for name in (given if isinstance(given, list) else [given]))
    return [file for file in networks if file.name not in parts]


def _from_evidence(file: InputFile, model: InputFile, tables: list[Any]) -> dict[str, Any]:
    project = load_project(file, model, tables, complete=False, assume=()).project
    notes, half_typed = without_unfinished(project.notes, project.evidence.values)
    notice, notes, tried = unmarked(project.notice, notes)
    about = {"project": project.name, "notice": notice}
    if project.tests:
        about |= {"tests.demands": str(project.tests.demands), "tests.failures": str(project.tests.failures)}
    settings = {item: _as_typed(value) for item, value in setting_items(project).items()}
    about |= {item: text for item, text in settings.items() if item not in AS_OPTIONS}
    return {
        "options": {item: text for item, text in settings.items() if item in AS_OPTIONS},
        "values": {name: _as_typed(value) for name, value in project.evidence.values.items()} | half_typed,
        "about": {item: text for item, text in about.items() if text},
        "notes": notes,
        "tried": tried,
    }


def _as_typed(value: Value | list[float]) -> Any:
    """Numbers as text that reads back to the same number, so that the browser rounds nothing."""
    if isinstance(value, Distribution):
        value = {key: part for key, part in value.to_dict().items() if part}
    if isinstance(value, Mapping):
        return {key: _as_typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_typed(item) for item in value]
    return value if isinstance(value, str) else repr(float(value)).removesuffix(".0")
