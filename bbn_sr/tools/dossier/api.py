"""`case`: one dossier that a reviewer can check."""

import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bbn_sr.assessment.diff.api import diff
from bbn_sr.assessment.export.api import event_of
from bbn_sr.assessment.export.writer import event_bytes
from bbn_sr.assessment.stress.api import stress
from bbn_sr.assessment.system.api import system
from bbn_sr.assessment.system.reader import read_system
from bbn_sr.core.limits import DEFAULT_METHOD, DEFAULT_SEED, QUICK_ENGINE
from bbn_sr.core.results import plain
from bbn_sr.core.values import check_probability
from bbn_sr.elicitation.fit.api import fit
from bbn_sr.elicitation.fit.writer import dump_fitted_tables
from bbn_sr.elicitation.sensitivity.api import sensitivity
from bbn_sr.elicitation.update.api import update
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import network_provenance
from bbn_sr.files.reading.files import FileLike, InputFile, TableLike, finding_by, read_input
from bbn_sr.files.writing.output_kinds import DOSSIER
from bbn_sr.files.writing.targets import check_output, output_path, write_output
from bbn_sr.methods.growth.api import growth
from bbn_sr.methods.orcas.api import orcas
from bbn_sr.methods.vvqm.api import vvqm
from bbn_sr.networks.loading import several
from bbn_sr.project.event_name import DEFAULT_EVENT
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.evidence.settings import AssumeLike, assume_words
from bbn_sr.report.output import report_html
from bbn_sr.tools.dossier import archive
from bbn_sr.tools.dossier.archive import Archive, CaseOptions, Manifest
from bbn_sr.tools.dossier.dossier import Dossier, second_opinion
from bbn_sr.tools.dossier.inputs import Gathered, Stored
from bbn_sr.tools.dossier.reader import CaseFile, read_case_file

Progress = Callable[[str], None]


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
    """Make one dossier: a report that argues the case, the results as JSON, the PRA event, and every input.

    `file` is a case file, or a project's evidence alone. `output` ends in .zip; without it nothing is written. `model`
    replaces that of the case, and `tables` come after its own. The other arguments are those of `assess`. `progress`
    is called with the name of each part as work on it starts.

    >>> dossier = case("idips-rps", goal=1e-4)
    >>> dossier.met, dossier.second_opinion.agrees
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
        result, derived = compute_case(source, options, Stored(gathered.stored, {}), progress)
    result = with_record(result, source.name, options, gathered.stored)
    assert result.provenance is not None
    versions, record = versions_now(result), result.provenance

    def make() -> bytes:
        event = replace(event_of(result.assess, result.assess.subject.event or DEFAULT_EVENT), provenance=record)
        files = {
            archive.REPORT: report_html(result).encode("utf-8", "replace"),
            archive.RESULTS: archive.json_bytes(result.results()),
            archive.EVENT: event_bytes(event, ".xml"),
            **{own.name: own.data for own in derived},
            **{archive.INPUTS + name: data for name, data in gathered.stored.items()},
        }
        hashes = {name: archive.sha256(data) for name, data in files.items()}
        manifest = Manifest(case=source.name, options=options, versions=versions, files=hashes, links=gathered.links)
        return archive.archive_bytes(Archive(manifest, files))

    return replace(result, provenance=replace(record, paths=gathered.paths)), make


def versions_now(result: Dossier) -> dict[str, str]:
    assert result.provenance is not None
    return {**result.provenance.versions, "matplotlib": version("matplotlib")}


def with_record(result: Dossier, name: str, options: CaseOptions, stored: Mapping[str, bytes]) -> Dossier:
    settings = Settings(options.draws, options.seed, options.engine, options.method)
    files = [InputFile(archive.INPUTS + own, data) for own, data in stored.items()]
    drawn = max(result.assess.draws_made, own.draws_made if (own := result.second_opinion.outcome) else 0)
    record = network_provenance(["case", name], options.model_dump(), files, settings, result.assess.method, drawn)
    return replace(result, provenance=replace(record, tables_replaced=result.stress.tables_replaced))


def compute_case(
    source: InputFile, options: CaseOptions, stored: Stored, progress: Progress | None = None
) -> tuple[Dossier, list[InputFile]]:
    """The results, and the tables that were fitted and updated on the way. `case` and `reproduce` both come here."""
    tell, given = progress or (lambda _: None), read_case_file(source)
    settings = Settings(options.draws, options.seed, options.engine, options.method)
    evidence, solving = given.files["evidence"][0], vars(settings)
    model = given.one("model") if options.model is None else stored.file(options.model)
    tables = [*given.files.get("tables", ()), *map(stored.file, options.tables)]
    parts: dict[str, Any] = {}
    # The evidence is read first, so that a slip in it is named before any long work.
    own_model = load_project(evidence, model, tables, complete=False, assume=options.assume).model.files[0]
    derived = _derived_tables(given, own_model, tables, parts, tell)
    common = {"model": model, "tables": [*tables, *derived], **solving}
    asked: dict[str, Any] = {"goal": options.goal, "confidence": options.confidence, "assume": options.assume}

    for key, command in (("growth", growth), ("orcas", orcas), ("vvqm", vvqm)):
        if own := given.one(key):
            tell(key)
            drawn = {"draws": settings.draws, "seed": settings.seed}
            parts[key] = command(
                own, **given.options.get(key, {}), **{"growth": {}, "orcas": drawn, "vvqm": solving}[key]
            )  # type: ignore[operator]
    tell("stress")
    study = stress(evidence, **common, **asked)  # type: ignore[arg-type]
    main = study.assessment
    if previous := given.one("previous"):
        tell("diff")
        parts["diff"] = diff(previous, evidence, **common, **asked)  # type: ignore[arg-type]
    if own := given.one("system"):
        tell("system")
        assessed = common if _assesses(own) else solving
        parts["system"] = system(own, **assessed)  # type: ignore[arg-type]
    if answers := given.files.get("answers"):
        tell("sensitivity")
        own_options = {"reference": given.one("reference"), **given.options.get("fit", {})}
        parts["sensitivity"] = sensitivity(
            answers, evidence, model=model, tables=tables, **own_options, **asked, **solving
        )
    tell("second opinion")
    return Dossier(
        title=given.title or main.project,
        met=None if main.plan is None else main.plan.tests_needed == 0,
        record=main.subject.record,
        assess=replace(main, provenance=study.provenance),
        second_opinion=second_opinion(main, settings),
        stress=study,
        exclusion=main.exclusion,
        warnings=tuple(dict.fromkeys([*source.ledger.warnings(), *study.warnings])),
        sources={key: tuple(own.name for own in files) for key, files in given.files.items()},
        **parts,
    ), derived


def _assesses(file: InputFile) -> bool:
    return any(isinstance(source, InputFile) for source in read_system(file).sources.values())


def _derived_tables(
    given: CaseFile, model: InputFile, tables: list[InputFile], parts: dict[str, Any], tell: Progress
) -> list[InputFile]:
    derived = []
    if answers := given.files.get("answers"):
        tell("fit")
        parts["fit"] = fit(answers, model=model, **given.options.get("fit", {}))
        derived.append(InputFile("fitted-tables.yaml", dump_fitted_tables(parts["fit"]).encode("utf-8", "replace")))
    if reference := given.one("reference"):
        tell("update")
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "updated-tables.yaml")
            parts["update"] = replace(
                update(reference, model=model, tables=[*tables, *derived], output=path), output=path.name
            )
            # The file records the command that wrote it, and a dossier holds no path of this machine.
            derived.append(InputFile(path.name, path.read_bytes().replace(os.fsencode(folder + os.sep), b"")))
    return derived
