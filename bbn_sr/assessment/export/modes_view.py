"""The basic events of an ORCAS case, for people."""

from bbn_sr.assessment.export.mode_events import ModeEvents
from bbn_sr.methods.orcas.failure_modes import MODES
from bbn_sr.report.document import QUANTITY_COLUMNS, Cell, Document, Table, quantity_cells, show
from bbn_sr.report.precision import method_sentence


def describe(result: ModeEvents) -> Document:
    mission = next(iter(result.events.values())).mission_time
    what = "probability of failure" if mission is None else "failure rate per hour"
    conclusion = [
        f"Each failure mode that applies is one event, with the posterior of its {what}"
        + ("." if mission is None else f" and a mission time in hours of {show(mission)}."),
        *([f"Wrote {result.output}."] if result.output else []),
        *(f"{event.event}: {' '.join(event.loses)}" for event in result.events.values()),
        method_sentence(result.method),
    ]
    rows: list[list[Cell]] = [
        [event.event, MODES[mode], event.family, *quantity_cells(event.value)] for mode, event in result.events.items()
    ]
    table = Table(f"The {what}", ("Event", "Mode", "Written as", *QUANTITY_COLUMNS), rows)
    return Document(title=f"Basic events: {result.project}", conclusion=conclusion, tables=[table])
