"""A project's result as a PRA basic event."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace

from bbn_sr.assessment.assess.api import project_options
from bbn_sr.assessment.export.basic_event import DEFAULT_EVENT, BasicEvent, check_event_name, make_event
from bbn_sr.assessment.export.mode_events import ModeEvents
from bbn_sr.assessment.export.writer import EVENT_SUFFIXES, event_bytes
from bbn_sr.core.errors import InputError, located
from bbn_sr.core.limits import AUTO, DEFAULT_SEED, ENGINES, EXACT
from bbn_sr.core.values import parse_number
from bbn_sr.engine.inference import CannotBeExact
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import network_provenance
from bbn_sr.files.reading.files import FileLike
from bbn_sr.files.writing.targets import output_path, write_output
from bbn_sr.methods.orcas.api import case_file, export_modes
from bbn_sr.methods.vvqm.api import source_of_a
from bbn_sr.methods.vvqm.assessment import VvqmAssessment, check_input, gives_failure_rate, run_vvqm
from bbn_sr.methods.vvqm.goal_curve import FALSE_PASS
from bbn_sr.networks.loading import several
from bbn_sr.project.assessment import Assessment, assess_project
from bbn_sr.project.evidence.reader import EvidenceLike, load_project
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
    engine: str = ENGINES[0],
    method: str = AUTO,
) -> BasicEvent | ModeEvents:
    """Assess a project, and write its PFD with its uncertainty as a basic event for a PRA.

    `output` ends in .xml for Open-PSA, or in .csv for a table with the mean, percentiles, lognormal and beta fits and
    provenance. Without it nothing is written. `event` is the name by which the fault tree refers to the event. The
    other arguments are those of `assess`. The result's `loses` says how the fit differs from the PFD.

    Evidence for the model vvqm gives a failure rate per hour instead, with a `mission_time` in hours: by default half
    the period between surveillance tests. `a_from` and `a_tables` are then those of `vvqm`. A false pass is refused.

    An ORCAS case gives an event for each failure mode that applies, named `event`-A and so on.

    >>> export("typical", output="event.xml", event="RPS-SW").output
    'event.xml'
    """
    settings, tables, event = Settings(draws, seed, engine, method), several(tables), check_event_name(event)
    if case := case_file(evidence):
        unused = {
            "a_from": a_from,
            "a_tables": several(a_tables),
            "model": model,
            "tables": tables,
            "assume": assume or None,
        }
        if given := [name for name, value in unused.items() if value not in (None, [])]:
            raise InputError("This is for a network, and ORCAS uses none.", f"--{given[0].replace('_', '-')}", given[0])
        if method == EXACT:
            raise CannotBeExact.because("the uncertainty of an ORCAS case is drawn")
        return export_modes(case, evidence, output, event, mission_time, settings)
    loaded = load_project(evidence, model, tables, assume=assume or ())
    inputs = [file.path for file in loaded.files if file.path]
    target = None if output is None else output_path(output, EVENT_SUFFIXES, inputs)

    files, of_rate = list(loaded.files), {"mission_time": mission_time, "a_from": a_from, "a_tables": several(a_tables)}
    if gives_failure_rate(loaded.project.network):
        if loaded.project.assumed:
            message = f"The network {loaded.project.network.name} gives a failure rate, and assumptions are for a PFD."
            raise InputError(message, item="assume")
        source, more = source_of_a(a_from, a_tables, settings)
        rated = run_vvqm(loaded.project, settings, source)
        result, drawn = rate_event_of(rated, event, mission_time), rated.draws_made
        files += more
        inputs += [file.path for file in more if file.path]
    elif given := [name for name, value in of_rate.items() if value not in (None, [])]:
        message = f"This is for a failure rate, and the network {loaded.project.network.name} gives a PFD."
        raise InputError(message, f"--{given[0].replace('_', '-')}", given[0])
    else:
        assessment = assess_project(loaded.project, settings)
        result, drawn = event_of(assessment, event), assessment.draws_made

    words = ["export", "EVIDENCE" if isinstance(evidence, Mapping) else evidence]
    of_rate |= {"a_from": "EVIDENCE"} if isinstance(a_from, Mapping) else {}
    options = {"output": output, "event": event, **of_rate, "model": model, "tables": tables}
    options |= project_options(loaded.project, loaded) | vars(settings)
    record = network_provenance(words, options, files, settings, result.method, drawn)
    result = replace(result, output=None if output is None else os.fspath(output), provenance=record)
    if target is not None:
        write_output(target, event_bytes(result, target.suffix), inputs)
    return result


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
    return replace(result, **caveats, provenance=assessment.provenance)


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
    return replace(made, warnings=warnings, provenance=result.provenance)
