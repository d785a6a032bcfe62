"""What the pages send, and the files that it stands for.

No text from a request is ever taken for a path: each name is looked up among the uploads and the shipped files, and
only InputFiles go on to the API.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, TypeVar

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field

from bbn_sr.core.errors import InputError, quote
from bbn_sr.core.results import Result
from bbn_sr.core.values import is_missing
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import FileLike, InputFile, read_input, shipped
from bbn_sr.files.reading.yaml_io import dump_yaml, parse_yaml
from bbn_sr.networks.loading import DEFAULT_MODEL, load_model
from bbn_sr.networks.tables_file import read_tables_file
from bbn_sr.project.evidence.parts import SOFTWARE_ITEMS, TEST_ITEMS
from bbn_sr.project.evidence.records_form import RECORD_ITEMS
from bbn_sr.project.evidence.settings import ITEMS
from bbn_sr.web import what_if

FORM = "the form.yaml"  # what messages call the evidence that is being typed
AS_OPTIONS = ("goal", "confidence", "event")  # the settings of evidence that a page keeps among its options
_OF_RECORDS = (*(item for item in RECORD_ITEMS if not item.startswith("anomalies")), *SOFTWARE_ITEMS, *TEST_ITEMS)
R = TypeVar("R", bound=Result)
Text = Annotated[str, Field(max_length=40_000)]
Name = Annotated[str, Field(min_length=1, max_length=255)]


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Upload(Message):
    name: Name
    data: Base64Bytes


Uploads = Annotated[list[Upload], Field(max_length=200)]


class Work(Message):
    """One project. `model` and `tables` name shipped files or `files`.

    `values` has what was typed, by node: text, or a mapping of weights or parameters. `about` has the project's name,
    the notice, the tests, the record and the assumptions; `options` the goal and its like; `notes` the assessor's
    remarks, by item.
    `tried` names the values that are a what-if, each with what the evidence had. `log`, `assessors` and `earlier` are
    the keys anomalies, assessors and builds_on of an evidence file.
    """

    model: Name = DEFAULT_MODEL
    tables: Annotated[list[Name], Field(max_length=200)] = []
    files: Uploads = []
    values: dict[str, Text | dict[str, Any]] = {}
    about: dict[str, Text] = {}
    options: dict[str, Text] = {}
    notes: dict[str, Text] = {}
    tried: dict[str, Text | dict[str, Any]] = {}
    log: dict[str, Text | dict[str, list[Text]]] = {}
    assessors: dict[str, dict[str, Any]] = {}
    earlier: list[dict[str, Any]] = []
    id: Text = ""  # not used, but requests written for release 1.1 have it


def merged(uploads: Iterable[Upload], new: Sequence[Upload]) -> list[Upload]:
    """A new file replaces one of its name."""
    names = {upload.name for upload in new}
    return [*(upload for upload in uploads if upload.name not in names), *new]


def input_files(uploads: Iterable[Upload]) -> dict[str, InputFile]:
    """The uploads by name. Each may name the others."""
    bare: dict[str, InputFile] = {}
    for upload in uploads:
        if upload.name in bare:
            raise InputError(f"Two files are named {quote(upload.name)}. Rename one.")
        bare[upload.name] = InputFile(upload.name, upload.data)
    companions = tuple(bare.values())
    return {name: InputFile(name, file.data, None, companions) for name, file in bare.items()}


def named(name: str, files: dict[str, InputFile], shelf: str) -> InputFile:
    if name in files:
        return files[name]
    if name in (library := shipped(shelf)):
        return read_input(library[name])
    raise InputError(f"{quote(name)} is neither a shipped file nor one that was opened here. Open it.")


def short_name(file: InputFile) -> str:
    """What a command line would call the file."""
    return file.stem if file.path in shipped().values() else file.name


def with_short_names(result: R, file: InputFile) -> R:
    """The result with a command that finds a shipped model from any folder."""
    if not (record := result.provenance):
        return result
    command = record.command.replace(f" {file.name}", f" {short_name(file)}")
    return replace(result, provenance=replace(record, command=command))


def file_stem(text: str) -> str:
    """A project's name as part of a file name that every system takes."""
    return re.sub(r"[\W_]+", "-", text.lower())[:60].strip("-") or "project"


@dataclass(frozen=True)
class Bench:
    """The command line's options, which hold for all the work, as they do in other commands."""

    model: FileLike | None = None
    tables: tuple[FileLike, ...] = ()
    # That engine gives pgmpy's numbers, without two seconds of imports at the first click.
    settings: Settings = field(default_factory=lambda: Settings(engine="numpy"))

    def check(self) -> None:
        if self.model is not None:
            load_model(self.model, self.tables, complete=False)
        for table in self.tables:
            read_tables_file(read_input(table))

    def sources(self, work: Work) -> tuple[InputFile, list[FileLike]]:
        """The network's file, and the tables that are laid over it."""
        files = input_files(work.files)
        model = named(work.model, files, "networks") if self.model is None else read_input(self.model, "networks")
        return model, [*self.tables, *(named(name, files, "networks") for name in work.tables)]

    def arguments(self, work: Work) -> dict[str, Any]:
        """For the API's functions, beside evidence that names its model."""
        return {"model": self.model, "tables": self.sources(work)[1], **vars(self.settings)}


def typed_evidence(work: Work) -> InputFile:
    """The form as it stands, right or wrong, as a file for the one reader of evidence."""
    about: dict[str, Any] = {
        item: work.about.get(item) for item in ("project", "notice", "tests.demands", "tests.failures")
    }
    about["project"] = "Unnamed project" if is_missing(about["project"]) else about["project"]
    about["notice"] = what_if.marked_notice(about["notice"], work.tried)
    about |= {item: text for item in ITEMS if (text := (work.options if item in AS_OPTIONS else work.about).get(item))}
    about |= {item: text for item in _OF_RECORDS if (text := work.about.get(item))}
    records = {"anomalies": work.log, "assessors": work.assessors, "builds_on": work.earlier}
    about |= {key: value for key, value in records.items() if value}
    observations = {name: _written_out(value) for name, value in work.values.items()}
    return beside_uploads(work, FORM, dump_yaml(about | {"model": work.model, "observations": observations}).encode())


def beside_uploads(work: Work, name: str, data: bytes) -> InputFile:
    return InputFile(name, data, None, tuple(InputFile(upload.name, upload.data) for upload in work.files))


def _written_out(value: str | dict[str, Any]) -> Any:
    """A field may hold a distribution as it is written in YAML."""
    if isinstance(value, str) and value.lstrip().startswith("{") and ":" in value:
        try:
            return parse_yaml(value, "")
        except InputError:
            pass  # the reader will say what the field takes
    return value
