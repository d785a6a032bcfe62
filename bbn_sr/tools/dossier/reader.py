"""The case file: the evidence of a dossier, and whatever else it is to hold."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field

from bbn_sr.core.errors import InputError, PlacedDict, Problems, place_of
from bbn_sr.core.validation import Count, Number, Schema, Text, validate
from bbn_sr.core.values import check_format, check_probability, clean_text
from bbn_sr.files.reading.files import InputFile, read_input
from bbn_sr.files.reading.leave_out import read_leave_out
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, read_yaml

_SHELVES = {"model": "networks", "tables": "networks", "answers": "elicitation", "reference": "elicitation"}
CASE_KEYS = ("evidence", "previous", "answers", "growth", "orcas", "vvqm", "system")


_LeaveOut = Text | list[Text] | dict[Text, Text | list[Text]] | None
_LEAVE_OUT = "Rows that are not counted: by column, its words. The result with every row is given too."


class GrowthSchema(Schema):
    """Failure data, with the options of `growth` that say how to read it."""

    file: Text
    sheet: Text | None = None
    dates: Text | None = None
    start: Text | None = None
    end_time: Number | Text | None = None
    leave_out: _LeaveOut = Field(None, description=_LEAVE_OUT)


class OrcasOptionsSchema(Schema):
    """An ORCAS case, with the options of `orcas`."""

    file: Text
    effort: Text | None = None
    unit: Text | None = None
    modes: Text | list[Text] | None = None
    growth: Text | None = None
    leave_out: _LeaveOut = Field(None, description=_LEAVE_OUT)


class SystemOptionsSchema(Schema):
    """A protection function, with a goal of its own."""

    file: Text
    goal: Number | None = Field(None, description="For the function's PFD. If blank, the evidence's goal holds for it.")


class FitSchema(Schema):
    """The options of `fit`. `weights` is a rule, pairs such as E1=2,E2=1, or a file."""

    family: Text | None = None
    expert_shape: Text | None = None
    weights: Text | None = None
    exclude: Text | list[Text] | None = Field(None, description="Experts to leave out. The whole panel is given too.")
    reason: Text | None = Field(None, description="Why they are left out.")


class CaseSchema(Schema):
    """What a dossier is to hold. Each key but `evidence` is optional, and adds a section."""

    format: Count = 1
    title: Text | None = None
    date: Text | None = Field(None, description="Printed as it is given.")
    evidence: Text
    previous: Text | None = Field(None, description="The last revision of the evidence.")
    model: Text | None = None
    tables: Text | list[Text] | None = None
    answers: Text | list[Text] | None = Field(None, description="Fitted, updated with the reference, and used.")
    fit: FitSchema | None = None
    reference: Text | None = None
    growth: Text | GrowthSchema | None = None
    orcas: Text | OrcasOptionsSchema | None = None
    vvqm: Text | None = None
    system: Text | SystemOptionsSchema | None = None
    attachments: Text | list[Text] | None = Field(None, description="Stored and hashed, and never read.")


@dataclass(frozen=True)
class CaseFile:
    """`files` has those that each key names, and `options` what the case file gives beside them."""

    title: str
    files: Mapping[str, list[InputFile]]
    options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    date: str | None = None

    def one(self, key: str) -> InputFile | None:
        return next(iter(self.files.get(key, ())), None)


def is_case(data: Mapping[str, Any]) -> bool:
    return "evidence" in data or ("observations" not in data and any(key in data for key in CASE_KEYS))


def read_case_file(file: InputFile) -> CaseFile:
    """Evidence alone is a case too."""
    if file.suffix not in YAML_SUFFIXES or not is_case(data := read_yaml(file)):
        return CaseFile("", {"evidence": [file]})
    for key, schema in (("growth", GrowthSchema), ("orcas", OrcasOptionsSchema), ("system", SystemOptionsSchema)):
        if isinstance(data.get(key), PlacedDict):  # alone, so that a slip is not blamed on its not being text
            validate(schema, data[key], place_of(data, key))
    given = validate(CaseSchema, data, file.name)
    check_format(given.format, place_of(data, "format"))
    problems, files, options = Problems(), dict[str, list[InputFile]](), dict[str, dict[str, Any]]()
    for key, value in vars(given).items():
        if isinstance(value, Schema):
            options[key] = value.model_dump(exclude_none=True)
            value = options[key].pop("file", None)
        if key in ("format", "title", "date") or not value:
            continue
        for name in value if isinstance(value, list) else [value]:
            with problems.at(place_of(data, key), key):
                files.setdefault(key, []).append(
                    read_input(clean_text(name), _SHELVES.get(key, "evidence"), beside=file)
                )
    _check_meaning(given, data, problems)
    if (weights := options.get("fit", {}).get("weights", "")).lower().endswith((".csv", ".xlsx", *YAML_SUFFIXES)):
        with problems.at(place_of(data, "fit")):
            options["fit"]["weights"] = read_input(weights, beside=file)
    problems.check()
    if files["evidence"][0].data == file.data:
        raise InputError(
            "evidence names the case file itself. Name the project's evidence.", place_of(data, "evidence")
        )
    return CaseFile(clean_text(given.title or ""), files, options, clean_text(given.date or "") or None)


def _check_meaning(given: CaseSchema, data: Mapping[str, Any], problems: Problems) -> None:
    if not given.evidence.strip():
        problems.add(place_of(data, "evidence"), "evidence must name the project's evidence file.")
    if given.fit and not given.answers:
        problems.add(place_of(data, "fit"), "fit says how to fit answers, and the case has none. Name them in answers.")
    for key in ("growth", "orcas", "system"):
        part = getattr(given, key)
        with problems.at(place_of(data, key), key):
            if isinstance(part, Schema) and not vars(part)["file"].strip():
                raise InputError(f"{key} has options, and names no file.")
            if isinstance(part, GrowthSchema | OrcasOptionsSchema):
                read_leave_out(part.leave_out, place_of(data[key], "leave_out"))
            if isinstance(part, SystemOptionsSchema) and part.goal is not None:
                check_probability(part.goal, f"{place_of(data[key], 'goal')}, goal")
