"""Fault size from operating experience."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from bbn_sr.core.errors import InputError, Problems, quote
from bbn_sr.core.limits import DEFAULT_ENGINE, DEFAULT_METHOD, DEFAULT_SEED, EXACT
from bbn_sr.core.results import cautions_in
from bbn_sr.core.values import parse_number
from bbn_sr.elicitation.fault_size.estimate import (
    MEDIAN_LIMITS,
    SIGMA_LIMITS,
    DefectCounts,
    FaultSize,
    estimate_fault_size,
    mean_fault_size,
)
from bbn_sr.elicitation.fault_size.population import Hyperpriors
from bbn_sr.elicitation.fault_size.reader import read_experience
from bbn_sr.engine.model.entries import Entry
from bbn_sr.engine.posterior import Posterior, Settings
from bbn_sr.files.reading.files import FileLike, TableLike, read_input
from bbn_sr.files.writing.targets import output_path, write_output
from bbn_sr.networks.tables_file import TablesFile, dump_tables_file
from bbn_sr.project.api import Run
from bbn_sr.project.assumed_network import as_assumed
from bbn_sr.project.calibrated import without_factor
from bbn_sr.project.exclusion import WholePanel, exclusion_of, with_whole_panel
from bbn_sr.project.outcome import check_reliable, infer_project
from bbn_sr.project.parts.tree import refuse_parts
from bbn_sr.project.pfd.failure_models import residual_node
from bbn_sr.project.project import Project
from bbn_sr.project.records.known_defects import with_all_rows
from bbn_sr.project.records.overruled import as_the_assessors_rated, overruled_in_words
from bbn_sr.project.records.remarks import left_out_in_words
from bbn_sr.project.remarks import project_warnings
from bbn_sr.report.document import show

Range = tuple[float, float]


def fault_size(
    experience: TableLike,
    *,
    output: str | os.PathLike[str] | None = None,
    median: Range | None = None,
    sigma: Range | None = None,
    typical: TableLike = "typical",
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = DEFAULT_ENGINE,
    method: str = DEFAULT_METHOD,
) -> FaultSize:
    """Estimate the probability that one residual defect fails a demand, from the experience of other systems.

    `experience` is a table with the columns system, demands and failures. `output` names a tables file to write, which
    `assess(..., tables=...)` takes. `median` and `sigma` are the (low, high) ranges of the hyperpriors: by default
    (1e-8, 1e-2) and (0.1, 3). With few failures they decide the result; the result's `sensitivity` shows by how much.

    `typical` is the evidence whose residual defects stand for those of the systems. The other arguments are for its
    assessment, as in `assess`.

    >>> fault_size("synthetic-experience", output="own-size.yaml").output
    'own-size.yaml'
    """
    run = Run(Settings(draws, seed, engine, method), model, tables)
    problems = Problems()
    with problems.at("median", "median"):
        median = _range(median, Hyperpriors.median, MEDIAN_LIMITS)
    with problems.at("sigma", "sigma"):
        sigma = _range(sigma, Hyperpriors.sigma, SIGMA_LIMITS)
    with problems.at():
        file = read_input(experience, "evidence")
        records = read_experience(file)
    problems.check()
    assert median and sigma
    run.files.append(file)
    project = run.load(typical)
    refuse_parts(project, "Here a typical program has one fault size, and each part has its own. Give a single part.")
    target = None if output is None else output_path(output, (".yaml", ".yml"), run.paths)

    entry_id, hyperpriors = project.output("fault_size"), Hyperpriors(median, sigma)
    defects, posterior = _defects_of(project, run.settings)
    result = estimate_fault_size(records, hyperpriors, defects)

    def mean_for(other: Project) -> float:
        return mean_fault_size(records, hyperpriors, _defects_of(other, run.settings)[0])

    def whole_panel() -> WholePanel:
        return WholePanel(questions={entry_id: mean_for(with_whole_panel(project))})

    words = ["fault-size", experience, "--median", *median, "--sigma", *sigma]
    # The fault size that this result replaces has no part in it, and nor has its notice.
    replaced = project.network.entries[entry_id].notice if entry_id in project.network.entries else ""
    inherited = [text for text in project_warnings(as_assumed(project), posterior.warnings) if text != replaced]
    inherited += _without_each_choice(project, mean_for)
    result = replace(
        result,
        output=None if output is None else os.fspath(output),
        warnings=(*result.warnings, *inherited),
        exclusion=exclusion_of([project.network], whole_panel),
        provenance=run.record(words, posterior.method, posterior.draws, typical=typical),
    )
    if target is not None:
        write_output(target, dump_tables_file(_tables_file(result, entry_id, file.name)), run.paths)
    return result


def _defects_of(project: Project, settings: Settings) -> tuple[DefectCounts, Posterior]:
    solved = as_assumed(project)
    residual = residual_node(solved)
    posterior = infer_project(solved, settings, wanted=[])
    check_reliable(posterior.effective_draws, project.file)
    worth = math.inf if posterior.method == EXACT else posterior.effective_draws
    return DefectCounts(*posterior.sample.frequencies(residual), worth), posterior


def _without_each_choice(project: Project, mean_for: Callable[[Project], float]) -> Iterator[str]:
    """The choices in the typical software's evidence, each with the fault size that follows without it."""
    choices = [
        (f"{left_out_in_words(project)} Then", with_all_rows(project)),
        (f"{overruled_in_words([project])} By their own ratings,", as_the_assessors_rated(project)),
        ("The typical software's model is calibrated. Uncalibrated,", without_factor(project)),
    ]
    if (service := project.service) and service.demands:
        words = f"The typical software's {service.demands:,} demands in service count as tests. Without them,"
        choices.append((words, replace(project, service=replace(service, demands=0, failures=0))))
    for words, other in choices:
        if other is None:
            continue
        try:
            yield f"{words} the mean fault size is {show(mean_for(other))}."
        except InputError:
            yield f"{words} no fault size follows."


def _range(given: object, default: Range, limits: Range) -> Range:
    if given is None:
        return default
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError(f"Give a low and a high value, such as {default}, not {quote(given)}.")
    low, high = map(parse_number, given)
    if not limits[0] <= low < high <= limits[1]:
        hint = " Give the median itself, not its logarithm." if low < 0 and limits == MEDIAN_LIMITS else ""
        raise InputError(
            f"{low:g} to {high:g} is no range within {limits[0]:g} to {limits[1]:g}. Give the low value first.{hint}"
        )
    return low, high


def _tables_file(result: FaultSize, entry_id: str, name: str) -> TablesFile:
    (least, most), (narrowest, widest) = result.hyperpriors.median, result.hyperpriors.sigma
    data = result.to_dict()
    about = {
        "hyperpriors": {
            "median": [least, most],
            "mu": {"uniform": {"low": math.log(least), "high": math.log(most)}},
            "sigma": {"uniform": {"low": narrowest, "high": widest}},
        },
        **{key: data[key] for key in ("population", "fault_size", "typical_defects", "overstatement", "provenance")},
    }
    return TablesFile(
        entries={entry_id: Entry(result.distribution, notice=_notice(result))},
        title="Fault size from operating experience",
        source=(
            f"A hierarchical lognormal analysis of {name}, divided by the typical software's residual defects. "
            f"{result.round_trip}"
        ),
        notice=_notice(result),
        about=about,
    )


def _notice(result: FaultSize) -> str:
    """Whoever assesses a project with the file must hear the same warnings as whoever made it."""
    sentences = [*cautions_in(result), *result.warnings]
    return " ".join(["About the fault size:", *sentences]) if sentences else ""
