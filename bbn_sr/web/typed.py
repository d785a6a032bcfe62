"""An evidence file as the form holds it."""

from collections.abc import Mapping
from typing import Any

from bbn_sr.files.reading.files import InputFile
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.project.evidence.settings import setting_items
from bbn_sr.project.evidence.size import RATIO
from bbn_sr.project.project import Project
from bbn_sr.web.records import as_the_log_spells
from bbn_sr.web.requests import AS_OPTIONS
from bbn_sr.web.what_if import unmarked, without_unfinished

TYPED = {"values", "about", "notes", "options", "tried", "log", "assessors", "earlier"}  # those parts of the work


def typed_form(project: Project, files: Mapping[str, InputFile]) -> dict[str, Any]:
    """Only what was given. What follows from a log, a size or assessors is worked out again at every change."""
    notes, half_typed = without_unfinished(project.notes, project.observations)
    notice, notes, tried = unmarked(project.notice, notes)
    items: dict[str, Any] = {"project": project.name, "notice": notice}
    if project.tests:
        items |= {"tests.demands": project.tests.demands, "tests.failures": project.tests.failures}
    form: dict[str, Any] = {"about": {}, "options": {}, "log": {}, "assessors": {}, "notes": notes, "tried": tried}
    earlier: dict[str, dict[str, Any]] = {}
    for item, value in (items | setting_items(project)).items():
        head, _, rest = item.partition(".")
        if head == "anomalies":
            form["log"][rest] = value
        elif head == "assessors":
            form["assessors"] = as_typed(value)
        elif head == "builds_on":
            number, _, key = rest.partition(".")
            earlier.setdefault(number, {})[key] = value if key == "evidence" else as_typed(value)
        elif item == RATIO:
            form["about"][item] = " to ".join(as_typed(value))
        elif value != "":
            form["options" if item in AS_OPTIONS else "about"][item] = as_typed(value)
    if project.anomalies and project.anomalies.file in files:
        form["log"] = as_the_log_spells(form["log"], files[project.anomalies.file], project.network)
        form["log"]["file"] = project.anomalies.file
    return form | {"values": as_typed(project.observations) | half_typed, "earlier": list(earlier.values())}


def as_typed(value: Any) -> Any:
    """Numbers as text that reads back to the same number, so that the browser rounds nothing."""
    if isinstance(value, Distribution):
        value = {key: part for key, part in value.to_dict().items() if part}
    if isinstance(value, Mapping):
        return {key: as_typed(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_typed(item) for item in value]
    return value if isinstance(value, str) else repr(float(value)).removesuffix(".0")
