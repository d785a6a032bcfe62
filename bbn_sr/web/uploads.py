"""Turning an example, or whatever files the user chose, into work."""

from base64 import b64encode
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, Literal

from bbn_sr.core.errors import InputError, Problem, listing
from bbn_sr.files.reading.files import InputFile, MissingFile, read_input, shipped
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, read_yaml
from bbn_sr.networks.loading import DEFAULT_MODEL, load_model
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.tools.check.detection import UnknownKind, kind_of
from bbn_sr.tools.models.api import models
from bbn_sr.web.attaching import attach, looks_like_log, named_files
from bbn_sr.web.form import form
from bbn_sr.web.requests import (
    Bench,
    Message,
    Name,
    Upload,
    Uploads,
    Work,
    input_files,
    merged,
    named,
    short_name,
    typed_evidence,
)
from bbn_sr.web.typed import TYPED, typed_form
from bbn_sr.web.wording import title_of_item

_NO_FOLDERS = "The workbench sees only the files that you open, by their bare names: choose them all together."


class Opening(Message):
    """Files, an example or a shipped model, to be opened on top of the present `work`.

    With `fresh`, evidence starts another project, which takes over nothing but the model. With a `role`, the files
    are added to the work as that.
    """

    work: Work
    files: Uploads = []
    example: Name | None = None
    model: Name | None = None
    fresh: bool = False
    role: Literal["log", "assessor", "earlier"] | None = None


def library(bench: Bench, _: Message) -> dict[str, Any]:
    """What the menus offer. Every page asks for it, and only the user's own files can change in between."""
    return _menus(bench) if bench.model or bench.tables else _shipped_menus(bench)


@lru_cache(maxsize=1)
def _shipped_menus(bench: Bench) -> dict[str, Any]:
    return _menus(bench)


def _menus(bench: Bench) -> dict[str, Any]:
    """An example that the command line's model cannot take is left out."""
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
    for upload in opening.files:
        if upload.name.lower().endswith(".zip"):
            raise InputError(f"{upload.name} is a ZIP. Unpack it, and choose all its files together.")
    try:
        return _open(bench, opening)
    except InputError as error:
        if not any(isinstance(problem, MissingFile) for problem in error.problems):
            raise
        raise InputError([*error.problems, Problem("", _NO_FOLDERS)]) from None


def _open(bench: Bench, opening: Opening) -> dict[str, Any]:
    """Files are told apart by what they hold. A network replaces the model, and tables are laid over it."""
    work = opening.work
    if opening.role:
        return attach(bench, work, opening.role, opening.files)
    # Evidence must not find another project's log or parts under the names that it gives.
    of_model = _files_of_model(bench, work)
    files = input_files(merged([upload for upload in work.files if upload.name in of_model], opening.files))
    kinds = _by_kind(bench, opening, files)
    evidence = kinds["evidence"][0] if kinds["evidence"] else None
    model = _model(bench, opening, files, kinds["network"], evidence)
    same_model = bench.model is not None or short_name(model) == work.model
    same_project = not (evidence and opening.fresh)
    kept_tables = work.tables if same_model and same_project else []
    blank = _blank_work(work.model if bench.model else short_name(model), model, files, kept_tables, kinds["tables"])

    said = [f"The model is {load_model(*bench.sources(blank), complete=False).network.name}."]
    said += _about_tables(blank.tables, [name for name in work.tables if name not in blank.tables])
    if evidence:
        opened, warnings = _from_evidence(bench, blank, evidence, files)
        opened = opened.model_copy(update={"options": (work.options if same_project else {}) | opened.options})
        said.insert(0, f"Opened {short_name(evidence)}.")
    else:
        blank = blank.model_copy(
            update={"files": merged([u for u in work.files if u.name not in of_model], blank.files)}
        )
        # Half-typed values are no reason to lose a form whose model stays.
        typed, warnings = (work.model_dump(include=TYPED), []) if same_model else _carried_over(bench, work, blank)
        opened = blank.model_copy(update=typed)
    answer = {"work": opened.model_dump(mode="json"), "message": " ".join(said), "warnings": warnings}
    answer["source"] = short_name(evidence) if evidence else ""
    return _with_log(bench, answer, opened, kinds["log"])


def _files_of_model(bench: Bench, work: Work) -> set[str]:
    try:
        return {file.name for file in load_model(*bench.sources(work), complete=False).files}
    except InputError:  # the files that are being opened may mend it
        return {upload.name for upload in work.files if upload.name.endswith(YAML_SUFFIXES)} | {work.model}


def _blank_work(
    name: str, model: InputFile, files: Mapping[str, InputFile], earlier: list[str], tables: list[InputFile]
) -> Work:
    """With only a model, and the tables that are laid over it: the `earlier` ones, and then the new."""
    parts = {file.name for file in load_model(model, complete=False).files}
    new = [file.name for file in tables if file.name not in parts]
    laid = [*(other for other in earlier if other not in new), *new]
    return Work(model=name, tables=laid, files=_kept(files, {*parts, *laid}))


def _from_evidence(
    bench: Bench, blank: Work, evidence: InputFile, files: Mapping[str, InputFile]
) -> tuple[Work, list[str]]:
    """From here on the form stands for the file, so this is the one chance to say what was left out of it."""
    loaded = load_project(evidence, *bench.sources(blank), complete=False, assume=())
    typed = typed_form(loaded.project, files)
    in_use = {*(file.name for file in loaded.files[1:]), typed["log"].get("file")}
    work = blank.model_copy(update=typed | {"files": merged(blank.files, _kept(files, in_use))})
    return work, evidence.ledger.warnings()


def _with_log(bench: Bench, answer: dict[str, Any], work: Work, logs: list[InputFile]) -> dict[str, Any]:
    if not logs:
        return answer
    more = attach(bench, work, "log", _kept({file.name: file for file in logs}, {file.name for file in logs}))
    message = f"{answer['message']} {more['message']}" if answer["source"] else more["message"]
    return answer | {"work": more["work"], "section": more["section"], "message": message}


def _carried_over(bench: Bench, work: Work, blank: Work) -> tuple[dict[str, Any], list[str]]:
    """What is typed, as far as another model's `blank` form has fields for it, and what became of the rest."""
    described = form(bench, blank)
    lists = [described[part] for part in ("options", "record", "assumptions", "of_tests")]
    lists += [card["fields"] for card in described["cards"]]
    fields = {item["id"] for items in lists for item in items}
    fields |= {"project", "notice", "tests.demands", "tests.failures"}
    typed = work.model_dump(include=TYPED)
    dropped = [item for part in ("about", "options") for item in typed[part] if item not in fields]
    for part in ("about", "options"):
        typed[part] = {item: text for item, text in typed[part].items() if item in fields}
    try:
        load_project(typed_evidence(blank.model_copy(update=typed)), *bench.sources(blank), complete=False)
    except InputError:
        return blank.model_dump(include=TYPED), [
            "The evidence did not fit it, so the form is blank. Undo brings it back."
        ]
    if not dropped:
        return typed, []
    titles = listing((title_of_item(item) for item in dropped), "and")
    return typed, [f"This model has no place for: {titles}. Undo brings that back."]


def _names(files: list[InputFile]) -> str:
    return listing((file.name for file in files), "and")


def _by_kind(bench: Bench, opening: Opening, files: Mapping[str, InputFile]) -> dict[str, list[InputFile]]:
    """What is being opened, as evidence, networks, tables and logs. A file that the evidence names is none of these."""
    kinds: dict[str, list[InputFile]] = {"evidence": [], "network": [], "tables": [], "log": []}
    for upload in opening.files:
        kinds[_kind(files[upload.name], opening.work)].append(files[upload.name])
    if kinds["evidence"] and len(kinds["evidence"] + kinds["log"]) > 1:
        default = files.get(opening.work.model, DEFAULT_MODEL)
        named_by_others = named_files(kinds["evidence"], bench.model, bench.tables, default)
        for kind in ("evidence", "log"):
            kinds[kind] = [file for file in kinds[kind] if file.name not in named_by_others]
    if opening.example:
        kinds["evidence"].append(named(opening.example, {}, "evidence"))
    if len(kinds["evidence"]) > 1:
        raise InputError(
            f"{_names(kinds['evidence'])} each hold evidence. Open one project at a time. To add them to this one, "
            "use the button under Assessors, or under Earlier software."
        )
    return kinds


def _kind(file: InputFile, work: Work) -> str:
    """The reader of evidence says best what a file lacks, so one of no known kind goes to it."""
    is_yaml, kind = file.suffix in YAML_SUFFIXES, ""
    with suppress(UnknownKind if is_yaml else InputError):
        kind = kind_of(file)
    if kind in ("evidence", "network", "tables"):
        return kind
    if not is_yaml and (file.name == work.log.get("file") or looks_like_log(file)):
        return "log"
    return "evidence"


def _kept(files: Mapping[str, InputFile], in_use: Collection[object]) -> list[Upload]:
    return [Upload(name=name, data=b64encode(file.data)) for name, file in files.items() if name in in_use]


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
