"""`assess` and `assess_many`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from bbn_sr.core.errors import InputError, Problem
from bbn_sr.core.limits import (
    DEFAULT_ENGINE,
    DEFAULT_METHOD,
    DEFAULT_SEED,
)
from bbn_sr.core.results import Exclusion, Provenance
from bbn_sr.engine.model.excluded import LeftOut
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import FileLike, read_input
from bbn_sr.networks.loading import load_model, several
from bbn_sr.networks.tables_file import read_tables_file
from bbn_sr.project.api import Run, check_goal
from bbn_sr.project.assessment import Assessment, Comparison, assess_project
from bbn_sr.project.evidence.reader import EvidenceLike
from bbn_sr.project.evidence.settings import AssumeLike, assume_words
from bbn_sr.project.exclusion import stated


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
    engine: str = DEFAULT_ENGINE,
    method: str = DEFAULT_METHOD,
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
    run = Run(Settings(draws, seed, engine, method), model, tables)
    result = assess_project(run.load_with_options(evidence, assume, goal, confidence), run.settings)
    return replace(result, provenance=run.record(["assess", evidence], result.method, result.draws_made))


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
    engine: str = DEFAULT_ENGINE,
    method: str = DEFAULT_METHOD,
    progress: Callable[[], None] | None = None,
) -> Comparison:
    """Assess several projects as `assess` does each. `progress` is called after each one.

    A bad file raises nothing: it is named in the result's `problems`, and the others keep their results.

    >>> result = assess_many(["typical", "no-such-file.xlsx"])
    >>> len(result.assessments), len(result.problems)
    (1, 1)
    """
    run = Run(Settings(draws, seed, engine, method), model, tables)
    check_goal(goal, confidence)
    _read_shared_files(run)
    options: dict[str, Any] = {"model": model, "tables": run.tables, "goal": goal, "confidence": confidence}
    options |= {"assume": assume_words(assume)}
    sources = [evidence] if isinstance(evidence, Mapping) else several(evidence)  # type: ignore[arg-type]
    assessments, problems = [], []
    for source in sources:
        try:
            assessments.append(assess(source, **options, **vars(run.settings)))
        except InputError as error:
            problems += [_naming(source, problem) for problem in error.problems]
        if progress:
            progress()
    drawn = max((item.draws_made for item in assessments), default=0)
    return Comparison(
        assessments=tuple(assessments),
        problems=tuple(problems),
        exclusion=_of_each(assessments),
        warnings=tuple(f"{item.file}: {warning}" for item in assessments for warning in item.warnings),
        provenance=_with_all_inputs(run.record(["assess", *sources], None, drawn, **options), sources, assessments),
    )


def _of_each(assessments: Iterable[Assessment]) -> Exclusion | None:
    """Each assessment has its own whole panel, and says so itself."""
    found = {item.file: item.exclusion for item in assessments if item.exclusion}
    if not found:
        return None
    groups = list(dict.fromkeys(LeftOut(item.experts, item.reason, item.withdrawn) for item in found.values()))
    exclusion = stated(groups, None, "Each result has the whole panel's beside it, where that is known.")
    return replace(exclusion, whole_panel={file: item.whole_panel for file, item in found.items()}, brief="")


def _read_shared_files(run: Run) -> None:
    """A fault in what all the projects share is reported once."""
    if run.model is not None:
        run.files += load_model(run.model, run.tables).files
        return
    run.files += map(read_input, run.tables)
    for file in run.files:
        read_tables_file(file)


def _with_all_inputs(record: Provenance, sources: Iterable[Any], assessments: Iterable[Assessment]) -> Provenance:
    """No output may replace an evidence file, even one that could not be read."""
    each = [item.provenance for item in assessments if item.provenance]
    named = [Path(source) for source in sources if isinstance(source, str | PathLike)]
    return replace(
        record,
        inputs={name: digest for item in each for name, digest in item.inputs.items()},
        paths=(*(path for item in each for path in item.paths), *named),
        tables_replaced={question: file for item in each for question, file in item.tables_replaced.items()},
    )


def _naming(source: EvidenceLike, problem: Problem) -> Problem:
    name = "" if isinstance(source, Mapping) else str(getattr(source, "name", source))
    return problem if name in str(problem) else replace(problem, place=f"{name}: {problem.place}".removesuffix(": "))
