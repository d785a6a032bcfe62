"""`case`: one dossier that a reviewer can check."""

import os
import platform
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_info

from bbn_sr.core.limits import DEFAULT_METHOD, DEFAULT_SEED, QUICK_ENGINE
from bbn_sr.core.results import plain
from bbn_sr.core.values import check_probability
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import network_provenance
from bbn_sr.files.reading.files import FileLike, InputFile, TableLike, finding_by, read_input
from bbn_sr.files.writing.output_kinds import DOSSIER
from bbn_sr.files.writing.targets import check_output, output_path, write_output
from bbn_sr.networks.loading import several
from bbn_sr.project.evidence.settings import AssumeLike, assume_words
from bbn_sr.tools.dossier import archive
from bbn_sr.tools.dossier.archive import Archive, CaseOptions, Manifest
from bbn_sr.tools.dossier.dossier import Dossier
from bbn_sr.tools.dossier.inputs import Gathered, Stored
from bbn_sr.tools.dossier.parts_api import CaseRun, Progress
from bbn_sr.tools.dossier.writer import made_files


def case(
    file: TableLike | Mapping[str, Any],
    *,
    output: str | os.PathLike[str] | None = None,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    goal: float | None = None,
    confidence: float | None = None,
    assume: AssumeLike = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = QUICK_ENGINE,
    method: str = DEFAULT_METHOD,
    progress: Progress | None = None,
) -> Dossier:
    """Make one dossier: a report with one verdict, its annex, the results as JSON, PRA files, and every input.

    `file` is a case file, or a project's evidence alone. `output` ends in .zip; without it nothing is written. `model`
    replaces that of the case, and `tables` come after its own. The other arguments are those of `assess`. `progress`
    is called with the name of each part as work on it starts.

    >>> dossier = case("idips-rps", goal=1e-4)
    >>> dossier.claim.met, dossier.second_opinion.agrees
    (False, True)
    """
    if output is not None:
        check_output(output_path(output, (".zip",), ()), kind=DOSSIER)
    settings = Settings(draws, seed, engine, method)
    result, make = gather_case(file, model, tables, goal, confidence, assume, settings, progress)
    if output is None:
        return result
    assert result.provenance is not None
    write_output(output, make(), result.provenance.paths)
    return replace(result, output=os.fspath(output))


def gather_case(
    file: TableLike | Mapping[str, Any],
    model: FileLike | None,
    tables: FileLike | Iterable[FileLike] | None,
    goal: float | None,
    confidence: float | None,
    assume: AssumeLike,
    settings: Settings,
    progress: Progress | None = None,
) -> tuple[Dossier, Callable[[], bytes]]:
    """The dossier's results, and a function that gives its ZIP."""
    gathered = Gathered()
    if isinstance(file, Mapping):
        file = InputFile("case.yaml", archive.json_bytes(plain(file)), Path("case.yaml").resolve())
    source = gathered.keep(read_input(file, "evidence"))
    options = CaseOptions(
        model=None if model is None else gathered.keep(read_input(model, "networks")).name,
        tables=[gathered.keep(read_input(table)).name for table in several(tables)],
        goal=None if goal is None else check_probability(goal, "goal"),
        confidence=None if confidence is None else check_probability(confidence, "confidence"),
        assume=assume_words(assume),
        **plain(vars(settings)),
    )
    with finding_by(gathered):
        run = CaseRun(source, options, Stored(gathered.stored, {}), progress)
        result = with_record(run.dossier(), source.name, options, gathered.stored)
    assert result.provenance is not None
    record = result.provenance

    def make() -> bytes:
        files = made_files(result, run.derived)
        files |= {archive.INPUTS + name: data for name, data in gathered.stored.items()}
        manifest = Manifest(
            case=source.name,
            options=options,
            versions=versions_now(result),
            machine=machine_now(),
            files={name: archive.sha256(data) for name, data in files.items()},
            links=gathered.links,
        )
        return archive.archive_bytes(Archive(manifest, files))

    return replace(result, provenance=replace(record, paths=gathered.paths)), make


def versions_now(result: Dossier) -> dict[str, str]:
    assert result.provenance is not None
    return {**result.provenance.versions, "matplotlib": version("matplotlib")}


def machine_now() -> str:
    """What else decides the last digits: the system, and the vector instructions of NumPy and of its linear algebra."""
    vectors = np.show_config(mode="dicts").get("SIMD Extensions", {}).get("found", [])
    kernels = sorted({str(library["architecture"]) for library in threadpool_info() if "architecture" in library})
    return " ".join(filter(None, [platform.system(), platform.machine(), *platform.libc_ver(), *vectors, *kernels]))


def with_record(result: Dossier, name: str, options: CaseOptions, stored: Mapping[str, bytes]) -> Dossier:
    settings = Settings(options.draws, options.seed, options.engine, options.method)
    files = [InputFile(archive.INPUTS + own, data) for own, data in stored.items()]
    drawn = max(result.assess.draws_made, own.draws_made if (own := result.second_opinion.outcome) else 0)
    record = network_provenance(["case", name], options.model_dump(), files, settings, result.assess.method, drawn)
    return replace(result, provenance=replace(record, tables_replaced=result.stress.tables_replaced))
