"""`assess` and `assess_many`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from bbn_sr.core.errors import InputError, Problem
from bbn_sr.core.limits import AUTO, DEFAULT_CONFIDENCE, DEFAULT_SEED, ENGINES
from bbn_sr.core.values import check_probability
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import network_provenance
from bbn_sr.files.reading.files import FileLike, read_input
from bbn_sr.networks.loading import load_model, several
from bbn_sr.networks.tables_file import read_tables_file
from bbn_sr.project.assessment import Assessment, Comparison, assess_project
from bbn_sr.project.assumptions import show_assumed
from bbn_sr.project.evidence.reader import EvidenceLike, LoadedProject, load_project
from bbn_sr.project.evidence.settings import AssumeLike, assume_words
from bbn_sr.project.project import Project


def assess(
    evidence: EvidenceLike,
    *,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    goal: float | None = None,
    confidence: float | None = None,
    assume: AssumeLike = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = ENGINES[0],
    method: str = AUTO,
) -> Assessment:
    """A project's residual defects and probability of failure on demand.

    `evidence` is a YAML, CSV or XLSX file, the name of a shipped example, or a mapping shaped like the YAML. `model`
    replaces the network that it names, and `tables` are laid over the network's own. With a `goal`, the result has a
    test plan for the `confidence` (by default 0.95). `assume` changes the model's assumptions, as in
    {"fault_sizes": "independent"} or ["records=0.8"]. These three override what the evidence says.

    `method` is "exact", "monte-carlo", or "auto", which is exact where that can be had in reasonable time. `draws` and
    `seed` govern whatever is drawn. Left at None, `draws` is 100,000, or more where that is too few.

    >>> round(assess("typical", engine="numpy").residual_defects.mean, 1)
    5.3
    """
    settings, tables = Settings(draws, seed, engine, method), several(tables)
    _check_goal(goal, confidence)
    loaded = load_project(evidence, model, tables, assume=assume or ())
    project = with_goal(loaded.project, goal, confidence)
    result = assess_project(project, settings)
    options = {"model": model, "tables": tables, **project_options(project, loaded, goal, confidence), **vars(settings)}
    words = ["assess", "EVIDENCE" if isinstance(evidence, Mapping) else evidence]
    record = network_provenance(words, options, loaded.files, settings, result.method, result.draws_made)
    return replace(result, provenance=record)


def assess_many(
    evidence: Iterable[EvidenceLike],
    *,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    goal: float | None = None,
    confidence: float | None = None,
    assume: AssumeLike = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = ENGINES[0],
    method: str = AUTO,
    progress: Callable[[], None] | None = None,
) -> Comparison:
    """Assess several projects as `assess` does each. `progress` is called after each one.

    A bad file raises nothing: it is named in the result's `problems`, and the others keep their results.

    >>> result = assess_many(["typical", "no-such-file.xlsx"])
    >>> len(result.assessments), len(result.problems)
    (1, 1)
    """
    settings, tables = Settings(draws, seed, engine, method), several(tables)
    _check_goal(goal, confidence)
    # A fault in what they all share is reported once.
    shared = list(load_model(model, tables).files) if model is not None else [read_input(table) for table in tables]
    for file in shared if model is None else ():
        read_tables_file(file)
    options: dict[str, Any] = {
        "model": model,
        "tables": tables,
        "goal": goal,
        "confidence": confidence,
        "assume": assume_words(assume),
        **vars(settings),
    }
    sources = [evidence] if isinstance(evidence, Mapping) else several(evidence)  # type: ignore[arg-type]
    assessments, problems = [], []
    for source in sources:
        try:
            assessments.append(assess(source, **options))
        except InputError as error:
            problems += [_naming(source, problem) for problem in error.problems]
        if progress:
            progress()
    names = ["EVIDENCE" if isinstance(source, Mapping) else source for source in sources]
    drawn = max((item.draws_made for item in assessments), default=0)
    record = network_provenance(["assess", *names], options, shared, settings, None, drawn)
    each = [item.provenance for item in assessments if item.provenance]
    inputs = {name: digest for item in each for name, digest in item.inputs.items()}
    replaced = {question: file for item in each for question, file in item.tables_replaced.items()}
    paths = (
        *(path for item in each for path in item.paths),
        *(Path(n) for n in names if isinstance(n, str | PathLike)),
    )
    return Comparison(
        assessments=tuple(assessments),
        problems=tuple(problems),
        warnings=tuple(f"{item.file}: {warning}" for item in assessments for warning in item.warnings),
        provenance=replace(record, inputs=inputs, paths=paths, tables_replaced=replaced),
    )


def _naming(source: EvidenceLike, problem: Problem) -> Problem:
    name = "" if isinstance(source, Mapping) else str(getattr(source, "name", source))
    return problem if name in str(problem) else replace(problem, place=f"{name}: {problem.place}".removesuffix(": "))


def _check_goal(goal: float | None, confidence: float | None) -> None:
    for name, value in (("goal", goal), ("confidence", confidence)):
        if value is not None:
            check_probability(value, name)


def with_goal(project: Project, goal: float | None, confidence: float | None) -> Project:
    """The project with these options in place of what its evidence says."""
    goal = project.goal if goal is None else check_probability(goal, "goal")
    confidence = project.confidence if confidence is None else check_probability(confidence, "confidence")
    if goal is None and confidence is not None:
        raise InputError("A confidence needs a goal: give the PFD to be shown, such as --goal 1e-4.", item="goal")
    return replace(project, goal=goal, confidence=None if goal is None else confidence or DEFAULT_CONFIDENCE)


def project_options(
    project: Project, loaded: LoadedProject, goal: float | None = None, confidence: float | None = None
) -> dict[str, Any]:
    """The options that gave the project its goal and its assumptions, for the record."""
    return {
        "goal": goal and project.goal,
        "confidence": (goal or confidence) and project.confidence,
        "assume": [f"{name}={show_assumed(value)}" for name, value in loaded.assume.items()],
    }
