"""A basic event, for people."""

from bbn_sr.assessment.export.basic_event import BasicEvent, Fit
from bbn_sr.report.document import QUANTITY_COLUMNS, Cell, Document, Table, quantity_cells, show
from bbn_sr.report.precision import method_sentence

_SHARING = (
    "Channels that run this same software fail together: let them all refer to this one event. "
    "Copies of it under other names would be taken as independent."
)


def describe(result: BasicEvent) -> Document:
    mission = "" if result.mission_time is None else f", over a mission of {show(result.mission_time)} hours"
    shape = "a point value" if result.family == "constant" else f"a {result.family}"
    conclusion = [
        f"The event {result.event} has a mean {result.what} of {show(result.value.mean)}{mission}. "
        f"Use it as {shape}{_parameters(result.fits.get(result.family))}.",
        *([f"Wrote {result.output}."] if result.output else []),
        " ".join(result.loses),
        method_sentence(result.method),
    ]
    rows: list[list[Cell]] = [["result", *quantity_cells(result.value)]]
    for name, fit in result.fits.items():
        rows.append([name + _parameters(fit), *quantity_cells(fit.quantity)])
    table = Table(f"The {result.what} and its fits", ("Distribution", *QUANTITY_COLUMNS), rows, _SHARING)
    return Document(title=f"Basic event: {result.project}", conclusion=conclusion, tables=[table])


def _parameters(fit: Fit | None) -> str:
    if fit is None:
        return ""
    shown = {name: value for name, value in fit.parameters.items() if name not in ("mean", "mu", "sigma")}
    return " (" + ", ".join(f"{name.replace('_', ' ')} {show(value)}" for name, value in shown.items()) + ")"
