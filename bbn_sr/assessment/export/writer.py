"""A basic event as an Open-PSA file, or as a table for any other PRA program."""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from scipy import special

from bbn_sr.assessment.export.basic_event import BasicEvent
from bbn_sr.assessment.export.mode_events import ModeEvents
from bbn_sr.core.limits import FORMAT
from bbn_sr.files.writing.spreadsheets import csv_bytes, xml_text
from bbn_sr.project.assumptions import show_assumed

_FIT_COLUMNS = {"lognormal": ("error_factor", "mu", "sigma"), "beta": ("a", "b"), "gamma": ("shape", "rate")}


def event_bytes(event: BasicEvent | ModeEvents, suffix: str) -> bytes:
    """The content of a file with one of EVENT_SUFFIXES."""
    return _WRITERS[suffix.lower()](list(event.events.values()) if isinstance(event, ModeEvents) else [event])


def events_xml(events: Sequence[BasicEvent]) -> bytes:
    """Several events in one Open-PSA file."""
    return _open_psa(events)


def _record(event: BasicEvent) -> dict[str, Any]:
    """What both files say, by the names of the table's columns. None stands for what does not apply."""
    value, tests, made = event.value, event.tests, event.provenance
    record: dict[str, Any] = {"format": FORMAT, "event": event.event, "project": event.project, "model": event.model}
    record |= {"quantity": "pfd" if event.pfd else "failure_rate", "mission_time": event.mission_time}
    record |= value.to_dict() | {"p_zero": event.p_zero, "family": event.family}
    for family, names in _FIT_COLUMNS.items():
        parameters = event.fits[family].parameters if family in event.fits else {}
        record |= {f"{family}_{name}": parameters.get(name) for name in names}
    record |= {"demands": tests and tests.demands, "failures": tests and tests.failures}
    record |= {"loses": " ".join(event.loses), "warnings": " ".join(event.warnings)}
    if made:
        record |= {"command": made.command, "seed": made.seed, "draws": made.draws, "engine": made.engine}
        record["versions"] = "; ".join(f"{name} {version}" for name, version in made.versions.items())
        record["inputs"] = "; ".join(f"{name} sha256:{digest}" for name, digest in made.inputs.items())
    replaced = "; ".join(f"{question} from {file}" for question, file in event.tables_replaced.items())
    record["tables_replaced"] = replaced or None
    record["method"] = event.method
    record["assumed"] = "; ".join(f"{name}={show_assumed(value)}" for name, value in event.assumed.items()) or None
    record["claim_limit"] = event.claim_limit and event.claim_limit.pfd
    record["cautions"] = " ".join(event.cautions) or None
    return record


def _table(events: Sequence[BasicEvent]) -> bytes:
    """A row for each event, with the same columns whatever it is, so that the rows of many files can be stacked."""
    records = [_record(event) for event in events]
    return csv_bytes([records[0], *(record.values() for record in records)])


def _open_psa(events: Sequence[BasicEvent]) -> bytes:
    """Model data alone, to be given to a solver beside a fault tree that refers to the events."""
    root = Element("opsa-mef")
    SubElement(root, "model-data").extend([_definition(event) for event in events])
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


def _definition(event: BasicEvent) -> Element:
    definition = Element("define-basic-event", name=event.event)
    SubElement(definition, "label").text = _line(f"Software failure: {event.project}")
    attributes = SubElement(definition, "attributes")
    record = _record(event)
    for name, value in record.items():
        if value is not None and name != "event" and (text := _line(str(value))):
            SubElement(attributes, "attribute", name=name, value=text)
    if event.mission_time is None:
        definition.append(_deviate(event))
    else:
        SubElement(definition, "exponential").extend([_deviate(event), _float(event.mission_time)])
    return definition


def _deviate(event: BasicEvent) -> Element:
    if event.family == "constant":
        return _float(event.value.mean)
    parameters = event.fits[event.family].parameters
    if event.family == "lognormal":
        arguments = [parameters["mean"], parameters["error_factor"], 0.95]
    elif event.family == "beta":
        arguments = [parameters["a"], parameters["b"]]
    else:
        arguments = [parameters["shape"], 1 / parameters["rate"]]  # Open-PSA takes the scale
    deviate = Element(f"{event.family}-deviate")
    deviate.extend([_float(argument) for argument in arguments])
    if event.family == "beta" and special.betaincc(*arguments, 0.99) > 1e-20:
        # SCRAM 0.16 takes 1 / P(X < 0.99) for a beta's upper limit, and refuses it. A cap at 1 changes no value.
        capped = Element("min")
        capped.extend([deviate, _float(1)])
        return capped
    return deviate


def _float(value: float) -> Element:
    return Element("float", value=repr(float(value)))


def _line(text: str) -> str:
    return xml_text(" ".join(text.split()))


_WRITERS = {".xml": _open_psa, ".csv": _table}
EVENT_SUFFIXES = tuple(_WRITERS)
