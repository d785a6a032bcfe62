"""The files that a dossier makes from its results: the report, its annex, the numbers, and those for the PRA."""

from collections.abc import Iterable
from dataclasses import replace

from bbn_sr.assessment.export.api import event_of
from bbn_sr.assessment.export.basic_event import BasicEvent
from bbn_sr.assessment.export.writer import events_xml
from bbn_sr.assessment.system.fault_tree_writer import fault_tree_bytes
from bbn_sr.core.limits import DEFAULT_TOP_GATE
from bbn_sr.core.results import Quantity
from bbn_sr.files.reading.files import InputFile
from bbn_sr.project.event_name import DEFAULT_EVENT
from bbn_sr.report.describe import describe
from bbn_sr.report.html import html_report
from bbn_sr.tools.dossier import archive
from bbn_sr.tools.dossier.dossier import Dossier

AT_LIMIT = "-at-limit"  # ends the name of the second event


def made_files(result: Dossier, tables: Iterable[InputFile], *, drawn: bool = True) -> dict[str, bytes]:
    """By name. `tables` are those that were fitted and updated. Unless `drawn`, the charts are left blank."""
    document = describe(result)
    assert document.annex is not None
    pages = {
        archive.REPORT: html_report(document, result.warnings, result.provenance, drawn=drawn),
        archive.ANNEX: html_report(document.annex, (), result.provenance, drawn=drawn),
    }
    files = {name: page.encode("utf-8", "replace") for name, page in pages.items()}
    files[archive.RESULTS] = archive.json_bytes(result.results())
    files[archive.EVENT] = events_xml(_events(result))
    if function := result.system:
        function = replace(function, provenance=result.provenance, cautions=(result.claim.verdict, *function.cautions))
        files[archive.TREE] = fault_tree_bytes(function, DEFAULT_TOP_GATE)
    return files | {file.name: file.data for file in tables}


def _events(result: Dossier) -> list[BasicEvent]:
    """The program's event, and a second one at the claim limit where its mean may not be claimed."""
    event = event_of(result.assess, result.assess.subject.event or DEFAULT_EVENT)
    event = replace(event, provenance=result.provenance, cautions=(result.claim.verdict, *event.cautions))
    limit = event.claim_limit
    if not (limit and limit.beyond):
        return [event]
    at_limit = replace(
        event,
        event=event.event + AT_LIMIT,
        pfd=Quantity(limit.pfd, 0.0, limit.pfd, limit.pfd, limit.pfd),
        p_zero=0.0,
        family="constant",
        fits={},
        loses=(f"This is the claim limit, and no estimate. Use it in place of {event.event}, whose mean is lower.",),
    )
    return [event, at_limit]
