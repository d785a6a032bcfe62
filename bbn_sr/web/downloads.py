"""The files that the assessment page hands out, and the figures that only Matplotlib draws."""

import io
import threading
import zipfile
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import PureWindowsPath
from typing import Any, Literal

from bbn_sr.assessment.advise.api import advise
from bbn_sr.assessment.export.api import event_of, rate_event_of
from bbn_sr.assessment.export.writer import event_bytes
from bbn_sr.assessment.stress.api import stress
from bbn_sr.core.errors import InputError, located
from bbn_sr.core.results import Result
from bbn_sr.core.values import is_missing, parse_number
from bbn_sr.files.reading.files import InputFile
from bbn_sr.methods.vvqm.assessment import VvqmAssessment
from bbn_sr.project.assessment import Assessment
from bbn_sr.project.event_name import DEFAULT_EVENT
from bbn_sr.project.evidence.form import evidence_form
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.evidence.settings import setting_items
from bbn_sr.report.describe import describe
from bbn_sr.report.images import to_svg
from bbn_sr.report.output import report_html, report_xlsx
from bbn_sr.tools.dossier.api import gather_case
from bbn_sr.web.requests import Bench, Message, Work, beside_uploads, file_stem, short_name, typed_evidence
from bbn_sr.web.results import compute
from bbn_sr.web.what_if import marked_notes, unfinished, with_unfinished

DRAWING = threading.Lock()  # Matplotlib's settings belong to the whole process
_STUDIES: dict[str, Callable[..., Result]] = {"advice": advise, "stress": stress}


class Download(Message):
    work: Work
    what: Literal[
        "evidence.yaml",
        "evidence.csv",
        "evidence.xlsx",
        "evidence.zip",
        "report.html",
        "advice.html",
        "stress.html",
        "dossier.zip",
        "results.xlsx",
        "event.xml",
        "event.csv",
    ]


@dataclass(frozen=True)
class Attachment:
    name: str
    data: bytes


def download(bench: Bench, wanted: Download) -> Attachment:
    """Results are computed from the very bytes of the YAML download, so their provenance holds that file's hash."""
    work, (what, _, extension) = wanted.work, wanted.what.partition(".")
    if wanted.what == "evidence.zip":
        return _with_its_files(bench, work)
    if what == "evidence":
        file = evidence_file(bench, work, f".{extension}")
        return Attachment(file.name, file.data)
    if unfinished(work.values):
        compute(bench, work)  # says which; the file would pass it off as not known
    evidence = evidence_file(bench, work, ".yaml")
    if what == "dossier":
        tables = bench.sources(work)[1]
        make = gather_case(evidence, bench.model, tables, None, None, None, bench.settings)[1]
        with DRAWING:
            return Attachment(f"{file_stem(work.about.get('project', ''))}-{wanted.what}", make())
    study = _STUDIES.get(what)
    found = study(evidence, **bench.arguments(work)) if study else compute(bench, work, evidence)
    if what == "event":
        data = _event(found, work, f".{extension}")
    else:
        with DRAWING:
            data = report_html(found).encode("utf-8", "replace") if extension == "html" else report_xlsx(found)
    return Attachment(f"{file_stem(work.about.get('project', ''))}-{wanted.what}", data)


def evidence_file(bench: Bench, work: Work, suffix: str) -> InputFile:
    """It is checked first, so that the command line takes it. It may still lack what a form in progress lacks."""
    model, tables = bench.sources(work)
    half_typed = unfinished(work.values)
    work = work.model_copy(update={"values": {k: v for k, v in work.values.items() if k not in half_typed}})
    project = load_project(typed_evidence(work), model, tables, complete=False, assume=()).project
    values: dict[str, Any] = {"project": project.name, "notice": project.notice, **project.observations}
    values |= setting_items(project)
    if project.tests:
        values |= {"tests.demands": project.tests.demands, "tests.failures": project.tests.failures}
    notes = with_unfinished(marked_notes(work.notes, work.tried), half_typed)
    data = evidence_form(project.network, suffix, values, model=short_name(model), notes=notes)
    # A revision may build on a file that was downloaded here under the same project's name.
    stem = f"{file_stem(work.about.get('project', ''))}-evidence"
    names = (f"{stem}{suffix}" if number == 1 else f"{stem}-{number}{suffix}" for number in count(1))
    taken = {upload.name.casefold() for upload in work.files}
    return beside_uploads(work, next(name for name in names if name not in taken), data)


def _with_its_files(bench: Bench, work: Work) -> Attachment:
    """The YAML, with every file of the user's that its result needs."""
    evidence = evidence_file(bench, work, ".yaml")
    loaded = load_project(evidence, *bench.sources(work), complete=False, assume=())
    opened, stream = {upload.name for upload in work.files}, io.BytesIO()
    files = {file.name: file.data for file in loaded.files if file is evidence or file.name in opened}
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(PureWindowsPath(name).name, data)
    return Attachment(f"{evidence.stem}.zip", stream.getvalue())


def _event(found: Result, work: Work, suffix: str) -> bytes:
    name = work.options.get("event", "").strip() or DEFAULT_EVENT
    if isinstance(found, Assessment):
        return event_bytes(event_of(found, name), suffix)
    if not isinstance(found, VvqmAssessment):
        raise InputError("This model gives neither a PFD nor a failure rate, so there is no event to export.")
    with located("mission_time", "mission_time"):
        time = None if is_missing(text := work.options.get("mission_time")) else parse_number(text)
    return event_bytes(rate_event_of(found, name, time), suffix)


def figures(bench: Bench, work: Work) -> dict[str, Any]:
    """The report's charts, as images: their SVG has styles that the page's policy does not allow inline."""
    charts = describe(compute(bench, work)).charts
    with DRAWING:
        images = [b64encode(to_svg(chart).encode("utf-8", "replace")).decode() for chart in charts]
    return {
        "figures": [
            {"title": chart.title, "caption": chart.caption, "source": f"data:image/svg+xml;base64,{image}"}
            for chart, image in zip(charts, images, strict=True)
        ]
    }
