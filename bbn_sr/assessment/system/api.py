"""`system`."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from bbn_sr.assessment.system.events import Events
from bbn_sr.assessment.system.fault_tree_writer import fault_tree_bytes
from bbn_sr.assessment.system.function import ProtectionFunction, solve_system
from bbn_sr.assessment.system.model import Program
from bbn_sr.assessment.system.reader import LoadedSystem, read_system
from bbn_sr.assessment.system.shared_parts import shared_part_cautions
from bbn_sr.core.errors import InputError, Problems, located
from bbn_sr.core.limits import (
    DEFAULT_ENGINE,
    DEFAULT_METHOD,
    DEFAULT_SEED,
    DEFAULT_TOP_GATE,
)
from bbn_sr.core.results import plain
from bbn_sr.core.values import check_probability
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import FileLike, InputFile, read_input
from bbn_sr.files.writing.targets import output_path, write_output
from bbn_sr.project.api import Run
from bbn_sr.project.assessment import Assessment, assess_project
from bbn_sr.project.calibrated import without_factor
from bbn_sr.project.event_name import check_event_name
from bbn_sr.project.evidence.reader import LoadedProject, load_project
from bbn_sr.project.evidence.settings import AssumeLike, assume_words
from bbn_sr.project.exclusion import WholePanel, exclusion_of, networks_of, with_whole_panel
from bbn_sr.project.outcome import check_reliable
from bbn_sr.project.parts.credit import without_credit
from bbn_sr.project.pfd.failure_models import fault_size_of
from bbn_sr.project.project import Project
from bbn_sr.project.records.known_defects import with_all_rows
from bbn_sr.report.document import Confidence, show


def system(
    file: FileLike | Mapping[str, Any],
    *,
    goal: float | None = None,
    output: str | os.PathLike[str] | None = None,
    event: str = DEFAULT_TOP_GATE,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    assume: AssumeLike = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = DEFAULT_ENGINE,
    method: str = DEFAULT_METHOD,
) -> ProtectionFunction:
    """The PFD of a protection function, from its programs, the channels that run them, and its logic.

    `file` is a YAML file, the name of a shipped example, or a mapping shaped like the YAML. With a `goal`, the result
    has the confidence in it. `output` ends in .xml, for an Open-PSA fault tree whose top gate is named `event`. The
    other arguments are those of `assess`, and hold for every program that has evidence.

    >>> channels = dict.fromkeys("ABCD", "trip")
    >>> vote = {"at_least": 3, "of": list(channels)}
    >>> system({"programs": {"trip": {"pfd": 1e-3}}, "channels": channels, "fails": vote}).pfd.mean
    0.001
    """
    run = Run(Settings(draws, seed, engine, method), model, tables)
    settings, event = run.settings, check_event_name(event)
    goal = None if goal is None else check_probability(goal, "goal")
    if isinstance(file, Mapping):
        source = InputFile("system", json.dumps(plain(file), default=str, ensure_ascii=False).encode(errors="replace"))
    else:
        source = read_input(file, "evidence")
    loaded = read_system(source, beside=not isinstance(file, Mapping))
    projects = load_programs(source, loaded, model, run.tables, assume)
    run.files += [source, *(item for project in projects.values() for item in project.files)]
    target = None if output is None else output_path(output, (".xml",), run.paths)

    assessed = {name: assess_project(item.project, settings) for name, item in projects.items()}
    for assessment in assessed.values():
        check_reliable(assessment.effective_draws, assessment.file)
    programs = {
        name: Program(assessed[name] if isinstance(given, InputFile) else given)
        for name, given in loaded.sources.items()
    }
    with located(source.name):
        result = _with_uncalibrated(solve_system(loaded.system, programs, seed, goal), assessed, settings)
        result = _with_undone(result, assessed, settings, with_all_rows, "With no row left out of any log")
        result = _with_undone(result, assessed, settings, without_credit, "With no credit for any earlier demands")
        result = _with_whole_panel(result, assessed, settings)

    digests = {item.name: item.sha256 for item in run.files}
    shared = shared_part_cautions({name: item.subject for name, item in assessed.items()}, digests)
    result = replace(result, cautions=(*shared, *result.cautions))

    options: dict[str, Any] = {"goal": goal, "output": output, "event": None if event == DEFAULT_TOP_GATE else event}
    options["assume"] = assume_words(assume)
    words = ["system", "SYSTEM" if isinstance(file, Mapping) else file]
    drawn = max([result.cases, *(item.draws_made for item in assessed.values())])
    result = replace(
        result,
        output=None if output is None else os.fspath(output),
        warnings=(*loaded.warnings, *result.warnings),
        provenance=run.record(words, None, drawn, **options),
    )
    if target is not None:
        write_output(target, fault_tree_bytes(result, event), run.paths)
    return result


def _with_uncalibrated(
    result: ProtectionFunction, assessed: Mapping[str, Assessment], settings: Settings
) -> ProtectionFunction:
    """A vote can magnify what calibration does to a program, so the whole function is solved without it too."""
    plain = {name: project for name, item in assessed.items() if (project := without_factor(item.subject))}
    if not plain or not all(assessed[name].uncalibrated for name in plain):  # the programs' cautions then say so
        return result
    programs = {name: Program(assess_project(project, settings)) for name, project in plain.items()}
    other = solve_system(result.design, {**result.sources, **programs}, settings.seed, result.goal)
    goal = f", with a confidence in the goal of {show(Confidence(other.confidence_now or 0))}" * bool(result.goal)
    sentence = f"With no model calibrated, the function's mean PFD is {show(other.pfd.mean)}{goal}."
    return replace(result, uncalibrated=other.pfd, cautions=(sentence, *result.cautions))


def _with_undone(
    result: ProtectionFunction,
    assessed: Mapping[str, Assessment],
    settings: Settings,
    undo: Callable[[Project], Project | None],
    words: str,
) -> ProtectionFunction:
    """The same holds for any other kinder choice. `undo` gives a project without it, if it makes that choice."""
    whole = {name: project for name, item in assessed.items() if (project := undo(item.subject))}
    if not whole:
        return result
    try:
        programs = {name: Program(assess_project(project, settings)) for name, project in whole.items()}
    except InputError:  # the programs' cautions then say so
        return result
    other = solve_system(result.design, {**result.sources, **programs}, settings.seed, result.goal)
    goal = f", with a confidence in the goal of {show(Confidence(other.confidence_now or 0))}" * bool(result.goal)
    sentence = f"{words}, the function's mean PFD is {show(other.pfd.mean)}{goal}."
    return replace(result, cautions=(sentence, *result.cautions))


def _with_whole_panel(
    result: ProtectionFunction, assessed: Mapping[str, Assessment], settings: Settings
) -> ProtectionFunction:
    """The same holds for experts who were left out."""
    projects = {name: item.subject for name, item in assessed.items() if item.exclusion}

    def solve() -> WholePanel:
        programs = {name: Program(assess_project(with_whole_panel(item), settings)) for name, item in projects.items()}
        other = solve_system(result.design, {**result.sources, **programs}, settings.seed, result.goal)
        each = {name: program.pfd for name, program in other.programs.items()}
        return WholePanel(pfd=other.pfd, confidence_now=other.confidence_now, programs=each)

    exclusion = exclusion_of((network for item in projects.values() for network in networks_of(item)), solve)
    if exclusion is None:
        return result
    of_programs = {f"{name}: {item.exclusion.sentence}" for name, item in assessed.items() if item.exclusion}
    cautions = (exclusion.sentence, *(text for text in result.cautions if text not in of_programs))
    return replace(result, exclusion=exclusion, cautions=cautions)


def load_programs(
    file: InputFile, loaded: LoadedSystem, model: FileLike | None, tables: list[FileLike], assume: AssumeLike = None
) -> dict[str, LoadedProject]:
    """The project of each program that has evidence. What cannot be solved is refused here, before any is assessed."""
    with located(file.name):
        Events(loaded.system)
    evidence = {name: source for name, source in loaded.sources.items() if isinstance(source, InputFile)}
    options = {"model": model is not None, "tables": tables, "assume": assume}
    option = next((name for name, given in options.items() if given), None)
    if option and not evidence:
        raise InputError("This is for programs that have evidence, and this system has none.", f"--{option}", option)
    problems, projects = Problems(), {}
    for name, source in evidence.items():
        with problems.at(source.name):
            projects[name] = load_project(source, model, tables, assume=assume or ())
            fault_size_of(projects[name].project)
    problems.check()
    return projects
