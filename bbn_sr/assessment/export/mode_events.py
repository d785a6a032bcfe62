"""The failure modes of an ORCAS case as basic events for a PRA."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from bbn_sr.assessment.export.basic_event import BasicEvent, make_event
from bbn_sr.core.errors import InputError, located
from bbn_sr.core.limits import MONTE_CARLO
from bbn_sr.core.results import Result
from bbn_sr.core.values import parse_number
from bbn_sr.methods.orcas.failure_modes import DEMAND_UNITS, MODES, FailureModes
from bbn_sr.methods.vvqm.assessment import check_input
from bbn_sr.project.event_name import check_event_name

_FEWEST_DRAWS = 1000
_DEPENDENT = (
    "The modes' values rest on the same counts of defects, so they rise and fall together. A solver samples the events "
    "independently, which keeps the mean of their sum but understates its spread."
)
_ONE_HOUR = "The effort is in hours, so each event is a failure within one hour. For longer, set --mission-time."


@dataclass(frozen=True, kw_only=True)
class ModeEvents(Result):
    """A basic event for each failure mode that applies, by the mode's letter."""

    view = "assessment.export.modes_view"

    project: str
    method: str = MONTE_CARLO
    events: Mapping[str, BasicEvent]
    output: str | None = None

    def _rows(self) -> list[dict[str, Any]]:
        return [{"event": event.event, "mode": mode} | event.value.to_dict() for mode, event in self.events.items()]


def mode_events(result: FailureModes, stem: str, mission_time: float | None) -> ModeEvents:
    """Each event has its mode's posterior, whose mean is never 0. Effort in hours gives rates with a mission time."""
    warnings = (*result.warnings, result.which_tests_count, *[_DEPENDENT] * (len(result.modes) > 1))
    if result.provenance and (result.provenance.draws or 0) < _FEWEST_DRAWS:
        raise InputError(f"An event's distribution needs at least {_FEWEST_DRAWS:,} draws.", "--draws", "draws")
    with located("--mission-time", "mission_time"):
        if result.unit in DEMAND_UNITS:
            if mission_time is not None:
                raise InputError(f"This is for a failure rate, and the case gives probabilities per {result.unit}.")
        elif mission_time is None:
            mission_time, warnings = 1.0, (*warnings, _ONE_HOUR)
        else:
            mission_time = check_input("mission_time", parse_number(mission_time))
    events = {}
    for mode in result.modes:
        name, project = check_event_name(f"{stem}-{mode}"), f"{result.project}, mode {mode}: {MODES[mode]}"
        value = result.uncertainty[mode]
        event = make_event(value, 0.0, event=name, project=project, model="orcas", mission_time=mission_time)
        events[mode] = replace(event, warnings=warnings, provenance=result.provenance)
    return ModeEvents(project=result.project, events=events, warnings=warnings, provenance=result.provenance)
