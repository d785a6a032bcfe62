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
from bbn_sr.web.requests import (
    GOAL,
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
from bbn_sr.web.what_if import unmarked

_NO_FOLDERS = (
    "The workbench sees only the files that you open: choose them all together. For a model whose files lie in "
    "several folders, start it with --model."
)


class Opening(Message):
    """Files, an example or a shipped model, to be opened on top of the present `work`."""

    work: Work
    files: Uploads = []
    example: Name | None = None
    model: Name | None = None


def library(bench: Bench, _: Message) -> dict[str, Any]:
    """What the menus offer. An example that the command line's model cannot take is left out."""
    catalogue, evidence = models(), shipped("evidence")
    examples = []
    for example in catalogue.examples:
        if example.command in ("assess", "vvqm"):
            with suppress(InputError):
                project = load_project(evidence[example.name], bench.model, bench.tables).project
                examples.append({"name": example.name, "title": project.name, "description": example.description})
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
    tables = [name for name in work.tables if same_model and name not in new]
    tables += [file.name for file in kinds["tables"] if file.name not in parts]
    model_name = work.model if bench.model is not None else short_name(model)
    opened: dict[str, Any] = {"model": model_name, "tables": tables, "files": _kept(files, {*parts, *tables})}
    laid = [*bench.tables, *(named(name, files, "networks") for name in tables)]

    said = [f"The model is {load_model(model, laid, complete=False).network.name}."]
    said += _about_tables(tables, [] if same_model else work.tables)
    if evidence:
        opened |= _from_evidence(evidence, model, laid)
        if same_model:
            opened["options"] |= _kept_options(work, has_new_goal=bool(opened["options"]))
        said.insert(0, f"Opened {short_name(evidence)}.")
    elif same_model or _fits(work, model, laid):  # half-typed values are no reason to lose a form whose model stays
        opened |= work.model_dump(include={"values", "about", "notes", "options", "tried", "id"})
    else:
        opened |= {"values": {}, "about": {}, "notes": {}, "options": {}, "tried": {}, "id": ""}
        said.append("The evidence did not fit it, so the form is blank. Undo brings it back.")
    # From here on the form stands for the file, so this is the one chance to say what was left out of it.
    unread = evidence.ledger.warnings() if evidence else []
    return {"work": opened, "message": " ".join(said), "warnings": unread}


def _names(files: list[InputFile]) -> str:
    return listing((file.name for file in files), "and")


def _by_kind(opening: Opening, files: Mapping[str, InputFile]) -> dict[str, list[InputFile]]:
    """What is being opened, as evidence, networks and tables."""
    kinds: dict[str, list[InputFile]] = {"evidence": [], "network": [], "tables": []}
    for upload in opening.files:
        file, kind = files[upload.name], "evidence"
        with suppress(UnknownKind):  # the reader of evidence says best what such a file lacks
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


def _kept_options(work: Work, *, has_new_goal: bool) -> dict[str, str]:
    return {name: text for name, text in work.options.items() if not (has_new_goal and name in GOAL)}


def _fits(work: Work, model: InputFile, tables: list[Any]) -> bool:
    """Whether what is typed in the form is evidence for this model."""
    try:
        if work.values or work.about:
            load_project(typed_evidence(work), model, tables, complete=False)
    except InputError:
        return False
    return True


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
    notice, notes, tried = unmarked(project.notice, project.notes)
    about = {"project": project.name, "notice": notice}
    if project.tests:
        about |= {"tests.demands": str(project.tests.demands), "tests.failures": str(project.tests.failures)}
    settings = {item: _as_typed(value) for item, value in setting_items(project).items()}
    about |= {item: text for item, text in settings.items() if item not in GOAL}
    return {
        "options": {item: text for item, text in settings.items() if item in GOAL},
        "values": {name: _as_typed(value) for name, value in project.evidence.values.items()},
        "about": {item: text for item, text in about.items() if text},
        "notes": notes,
        "tried": tried,
        "id": "",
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
