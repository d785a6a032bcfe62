"""A project's result as a PRA basic event."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace

from bbn_sr.assessment.export.basic_event import BasicEvent, make_event
from bbn_sr.assessment.export.mode_events import ModeEvents
from bbn_sr.assessment.export.writer import EVENT_SUFFIXES, event_bytes
from bbn_sr.core.errors import InputError, located
from bbn_sr.core.limits import DEFAULT_ENGINE, DEFAULT_METHOD, DEFAULT_SEED, EXACT
from bbn_sr.core.results import cautions_in
from bbn_sr.core.values import parse_number
from bbn_sr.engine.inference import CannotBeExact
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import FileLike
from bbn_sr.files.writing.targets import output_path, write_output
from bbn_sr.methods.orcas.api import case_file, export_modes
from bbn_sr.methods.vvqm.api import source_of_a
from bbn_sr.methods.vvqm.assessment import VvqmAssessment, check_input, gives_failure_rate, run_vvqm
from bbn_sr.methods.vvqm.goal_curve import FALSE_PASS
from bbn_sr.networks.loading import several
from bbn_sr.project.api import Run
from bbn_sr.project.assessment import Assessment, assess_project
from bbn_sr.project.event_name import DEFAULT_EVENT, check_event_name
from bbn_sr.project.evidence.reader import EvidenceLike
from bbn_sr.project.evidence.settings import AssumeLike
from bbn_sr.project.outcome import check_reliable


def export(
    evidence: EvidenceLike,
    *,
    output: str | os.PathLike[str] | None = None,
    event: str = DEFAULT_EVENT,
    mission_time: float | None = None,
    a_from: EvidenceLike | None = None,
    a_tables: FileLike | Iterable[FileLike] | None = None,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    assume: AssumeLike = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = DEFAULT_ENGINE,
    method: str = DEFAULT_METHOD,
) -> BasicEvent | ModeEvents:
    """Assess a project, and write its PFD with its uncertainty as a basic event for a PRA.

    `output` ends in .xml for Open-PSA, or in .csv for a table with the mean, percentiles, lognormal and beta fits and
    provenance. Without it nothing is written. `event` is the name by which the fault tree refers to the event, in
    place of the evidence's. The other arguments are those of `assess`. The result's `loses` says how
    the fit differs from the PFD.

    Evidence for the model vvqm gives a failure rate per hour instead, with a `mission_time` in hours: by default half
    the period between surveillance tests. `a_from` and `a_tables` are then those of `vvqm`. A false pass is refused.

    An ORCAS case gives an event for each failure mode that applies, named `event`-A and so on.

    >>> export("typical", output="event.xml", event="RPS-SW").output
    'event.xml'
    """
    run = Run(Settings(draws, seed, engine, method), model, tables)
    event = check_event_name(event)
    of_a = {"a_from": a_from, "a_tables": several(a_tables)}
    if case := case_file(evidence):
        of_network = {**of_a, "model": model, "tables": run.tables, "assume": assume or None}
        _refuse_any(of_network, "This is for a network, and ORCAS uses none.")
        if method == EXACT:
            raise CannotBeExact.because("the uncertainty of an ORCAS case is drawn")
        return export_modes(case, evidence, output, event, mission_time, run.settings)
    project = run.load(evidence, assume=assume or ())
    target = None if output is None else output_path(output, EVENT_SUFFIXES, run.paths)

    if event == DEFAULT_EVENT and project.event:
        event = project.event
    network, of_rate = project.network, {"mission_time": mission_time, **of_a}
    if gives_failure_rate(network):
        if project.assumed:
            message = f"The network {network.name} gives a failure rate, and assumptions are for a PFD."
            raise InputError(message, item="assume")
        rated = run_vvqm(project, run.settings, source_of_a(a_from, a_tables, run))
        result, drawn = rate_event_of(rated, event, mission_time), rated.draws_made
    else:
        _refuse_any(of_rate, f"This is for a failure rate, and the network {network.name} gives a PFD.")
        assessment = assess_project(project, run.settings)
        result, drawn = event_of(assessment, event), assessment.draws_made

    record = run.record(["export", evidence], result.method, drawn, output=output, event=event, **of_rate)
    result = replace(result, output=None if output is None else os.fspath(output), provenance=record)
    if target is not None:
        write_output(target, event_bytes(result, target.suffix), run.paths)
    return result


def _refuse_any(options: Mapping[str, object], why: str) -> None:
    for name, value in options.items():
        if value not in (None, []):
            raise InputError(why, f"--{name.replace('_', '-')}", name)


def event_of(assessment: Assessment, event: str = DEFAULT_EVENT) -> BasicEvent:
    """The event of an assessment that is already made, with its warnings and provenance."""
    check_event_name(event)
    check_reliable(assessment.effective_draws, assessment.file)
    with located(assessment.file):
        result = make_event(
            assessment.pfd,
            assessment.residual_defects.p_zero,
            event=event,
            project=assessment.project,
            model=assessment.model,
            tests=assessment.tests,
            method=assessment.method,
        )
    caveats = {
        name: getattr(assessment, name) for name in ("assumed", "claim_limit", "uncalibrated", "cautions", "warnings")
    }
    return replace(result, **caveats, exclusion=assessment.exclusion, provenance=assessment.provenance)


def rate_event_of(result: VvqmAssessment, event: str = DEFAULT_EVENT, mission_time: float | None = None) -> BasicEvent:
    """The same for a failure rate. Over half a period, the event's probability is the mean unavailability."""
    check_event_name(event)
    check_reliable(result.draws_worth, result.file)
    warnings = result.warnings
    if mission_time is None:
        mission_time = result.goal.period / 2
        warnings += (
            f"The mission time is half the period of {result.goal.period:,g} hours between surveillance tests, so the "
            "event's probability is the mean unavailability. For software that runs, set --mission-time.",
        )
    with located("--mission-time", "mission_time"):
        mission_time = check_input("mission_time", parse_number(mission_time))
    if result.region == FALSE_PASS:
        message = "The failure rate is a false pass: it is low only because testing has found few faults."
        raise InputError(f"{message} It is not exported. See bbn-sr vvqm.", result.file)
    names = {"event": event, "project": result.project, "model": result.model, "method": result.method}
    with located(result.file):
        made = make_event(
            result.failure_rate, result.rate_distribution.p_zero, mission_time=mission_time, tests=None, **names
        )
    made = replace(made, cautions=cautions_in(result), exclusion=result.exclusion)
    return replace(made, warnings=warnings, provenance=result.provenance)
