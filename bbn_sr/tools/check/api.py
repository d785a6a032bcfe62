"""`check`."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from bbn_sr.assessment.calibrate.calibration import check_portfolio, portfolio_warnings
from bbn_sr.assessment.calibrate.reader import load_portfolio
from bbn_sr.assessment.system.reader import read_system
from bbn_sr.core.errors import InputError, listing, located
from bbn_sr.elicitation.answers import weights_reader as weights
from bbn_sr.elicitation.answers.questions_reader import read_question_list
from bbn_sr.elicitation.answers.reader import load_panel
from bbn_sr.elicitation.fault_size.reader import read_experience
from bbn_sr.elicitation.update.cases import learn
from bbn_sr.elicitation.update.cases_reader import load_cases
from bbn_sr.elicitation.update.reader import load_reference
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.tables import open_questions
from bbn_sr.engine.posterior import Posterior, Settings
from bbn_sr.files.provenance import command_line, provenance
from bbn_sr.files.reading.files import FileLike, InputFile, TableLike, read_input, shipped
from bbn_sr.files.reading.tabular import read_tables
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES
from bbn_sr.methods.growth import reader as failure_data
from bbn_sr.methods.orcas.reader import read_case
from bbn_sr.networks.learned_on import calibration_doubts
from bbn_sr.networks.loading import DEFAULT_MODEL, load_model, several
from bbn_sr.networks.tables_file import read_tables_file
from bbn_sr.project.assumed_network import as_assumed
from bbn_sr.project.cautions import cautions_of
from bbn_sr.project.evidence.log_survey import survey_log
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.exclusion import tables_exclusion
from bbn_sr.project.outcome import solve_project
from bbn_sr.project.parts.tree import all_parts, is_composite
from bbn_sr.project.project import Project
from bbn_sr.project.records.assessors import disputed_items
from bbn_sr.project.records.remarks import KNOWN, records_in
from bbn_sr.project.remarks import project_warnings
from bbn_sr.project.table_order import order_warnings
from bbn_sr.tools.check.detection import UnknownKind, kind_of
from bbn_sr.tools.dossier.reader import read_case_file
from bbn_sr.tools.models.catalogue import CheckedFile


@dataclass(frozen=True)
class _Request:
    file: InputFile
    model: FileLike | None
    tables: list[FileLike]


_LOG = "anomaly log"
_Finding = tuple[str, Iterable[str], Iterable[InputFile]]  # a summary, warnings, and the files that were read


def check(
    file: TableLike, *, model: FileLike | None = None, tables: FileLike | Iterable[FileLike] | None = None
) -> CheckedFile:
    """Read any input file as its command would, and raise an InputError that lists all that is wrong with it.

    Tables, evidence, answers and reference data are checked against `model`, with `tables` laid over it.

    >>> check("idips-rps").kind
    'evidence'
    """
    request = _Request(read_input(file), model, several(tables))
    kind = _kind(request)
    with located(request.file.name):
        summary, warnings, files = _CHECKS[kind](request)
    record = provenance(["check", file], {"model": model, "tables": request.tables}, [request.file, *files])
    return CheckedFile(file=request.file.name, kind=kind, summary=summary, warnings=(*warnings,), provenance=record)


def _kind(request: _Request) -> str:
    """A tracker's export has no fixed columns, so it is taken for a log only if it is nothing else."""
    try:
        return kind_of(request.file, request.model)
    except UnknownKind:
        with suppress(InputError):
            if survey_log(request.file, load_model(request.model, complete=False).network).found_in:
                return _LOG
        raise


def _log(request: _Request) -> _Finding:
    survey = survey_log(request.file, load_model(request.model, complete=False).network)
    command = command_line(["template", "evidence", "plant.xlsx"], {"from": request.file, "model": request.model})
    return f"Rows: {survey.rows:,}. It counts once evidence maps its words. To start: {command}", (), ()


def _cases(request: _Request) -> _Finding:
    loaded = load_model(request.model, request.tables)
    cases = load_cases(request.file, loaded.network)
    found = learn(loaded.network, cases, prior_weight=None, only_check=True)
    return f"Cases: {found.cases:,}. Nodes recorded: {len(cases.states):,}.", found.warnings, loaded.files


def _network(request: _Request) -> _Finding:
    loaded = load_model(request.file, request.tables, complete=False)
    network = loaded.network
    links = len(network.links)
    summary = f"The network {network.name} has {len(network.nodes):,} nodes and {links:,} links."
    warnings = [*network.notices, *calibration_doubts(network)]
    if unanswered := [name for names in open_questions(network).values() for name in names]:
        command = command_line(["template", "answers", "answers.xlsx"], {"model": request.file})
        summary += f" Its structure is sound. Questions still open: {len(unanswered):,}. To ask them: {command}"
        warnings.append(f"It cannot be solved until the tables have an entry for {listing(unanswered, 'and', 4)}.")
    return summary, warnings, loaded.files


def _tables(request: _Request) -> _Finding:
    entries = read_tables_file(request.file).entries
    model = request.model
    if model is None:  # the shipped model that knows most of its questions
        known = {name: load_model(shipped()[name]).network.questions.keys() for name in (DEFAULT_MODEL, "vvqm")}
        model = shipped()[max(known, key=lambda name: len(known[name] & entries.keys()))]
    loaded = load_model(model, [*request.tables, request.file])
    summary = f"It gives {len(entries):,} of the {len(loaded.network.questions):,} entries of {loaded.network.name}."
    network, exclusion = loaded.network, tables_exclusion(loaded.network)
    warnings = [*network.notices, *calibration_doubts(network), *order_warnings(network)]
    return summary, [exclusion.sentence, *warnings] if exclusion else warnings, loaded.files


def _evidence(request: _Request) -> _Finding:
    loaded = load_project(request.file, request.model, request.tables, assume=())
    project = loaded.project
    posterior = _possible(replace(project, assumed={}))
    tests = f", and {project.tests.demands:,} tests" if project.tests else ""
    summary = f"{project.name}: {len(project.evidence.values):,} observations on {project.network.name}{tests}."
    if project.assessors:
        summary += f" Assessors: {len(project.assessors):,}; disputed items: {len(disputed_items(project)):,}."
    if log := project.anomalies:
        counted = listing((f"{rows:,} in {phase}" for phase, rows in log.counted.items()), "and")
        summary += f" Of the {log.rows:,} rows of its log, {log.left_out:,} are left out; counted are {counted}."
    if known := records_in(project, *KNOWN):
        summary += f" It also gives {listing(known, 'and')}."
    if earlier := [part.name for part in all_parts(project)[1:]]:
        summary += f" It builds on {listing(earlier, 'and')}."
    cautions = cautions_of(project, Settings(engine="numpy"), None).sentences
    return summary, (*cautions, *project_warnings(project, posterior.warnings)), loaded.files


def _possible(project: Project) -> Posterior:
    """Raises where the evidence is impossible."""
    settings = Settings(engine="numpy")
    if is_composite(project):
        return solve_project(project, settings).posterior
    solved = as_assumed(project)
    return infer(solved.network, solved.evidence, settings, wanted=())


def _answers(request: _Request) -> _Finding:
    loaded = load_panel(request.file, request.model)
    panel = loaded.panel
    summary = f"Experts: {len(panel.experts):,}. Questions answered: {len(panel.standing):,}."
    return summary, filter(None, [panel.notice, *panel.warnings]), [*loaded.files, *loaded.model_files]


def _questions(request: _Request) -> _Finding:
    model = load_model(request.model, complete=False)
    topics, warnings = read_question_list(request.file, model.network)
    known = sum(topic.true_value is not None for topic in topics.values())
    return f"Questions: {len(topics):,}. With a true value: {known:,}.", warnings, model.files


def _weights(request: _Request) -> _Finding:
    return f"Experts with a weight: {len(weights.read_weights_alone(request.file)):,}.", (), ()


def _reference(request: _Request) -> _Finding:
    model = load_model(request.model, request.tables)
    loaded = load_reference(request.file, model.network)
    summary = f"Its sources are {listing((source.id for source in loaded.reference.sources), 'and')}."
    return summary, loaded.reference.notices, [*loaded.files, *model.files]


def _experience(request: _Request) -> _Finding:
    experience = read_experience(request.file)
    failures = sum(system.failures for system in experience.systems)
    return f"Systems: {len(experience.systems):,}. Failures: {failures:,}.", filter(None, [experience.notice]), ()


def _portfolio(request: _Request) -> _Finding:
    model = load_model(request.model, request.tables)
    loaded = load_portfolio(request.file, model, request.tables)
    portfolio = loaded.portfolio
    check_portfolio(portfolio)
    summary = f"Projects: {len(portfolio.projects):,}. The count to predict is {portfolio.predicted}."
    return summary, portfolio_warnings(portfolio), [*loaded.files, *model.files]


def _orcas(request: _Request) -> _Finding:
    # The effort of a plain list of defects is given on the command line.
    case, files = read_case(request.file, {} if request.file.suffix in YAML_SUFFIXES else {"effort": 1e15})
    return f"{case.project}: {len(case.defects):,} rows of classified defects.", (), files


def _system(request: _Request) -> _Finding:
    from bbn_sr.assessment.system.api import load_programs

    loaded = read_system(request.file)
    warnings, files = list(loaded.warnings), list[InputFile]()
    for name, program in load_programs(request.file, loaded, request.model, request.tables).items():
        _, found, _ = _evidence(replace(request, file=program.files[0]))
        warnings += (f"{name}: {warning}" for warning in found)
        files += program.files
    system = loaded.system
    return f"{system.title}. Programs: {len(system.programs)}. Channels: {len(system.channels)}.", warnings, files


def _failure_data(request: _Request) -> _Finding:
    tables = read_tables(request.file, *failure_data.HEADERS, *failure_data.OTHER_HEADERS)
    read = [failure_data.read_failure_data(request.file, sheet=table.sheet) for table in tables]
    summary = f"Data sets: {len(tables):,}. Rows: {sum(len(table.rows) for table in tables):,}."
    return summary, [warning for item in read for warning in item.warnings], ()


def _case(request: _Request) -> _Finding:
    """The files that it names must be there, and the evidence sound. Check the others one by one."""
    case = read_case_file(request.file)
    tables = [*case.files.get("tables", ()), *request.tables]
    model, fitted = request.model or case.one("model"), "answers" in case.files
    loaded = load_project(case.files["evidence"][0], model, tables, complete=not fitted, assume=())
    files = [file for named in case.files.values() for file in named]
    return (
        f"A case of {loaded.project.name}, with {listing(case.files, 'and')}.",
        project_warnings(loaded.project),
        files,
    )


_CHECKS: dict[str, Callable[[_Request], _Finding]] = {
    "network": _network,
    "tables": _tables,
    "evidence": _evidence,
    _LOG: _log,
    "answers": _answers,
    "questions": _questions,
    "weights": _weights,
    "reference data": _reference,
    "experience": _experience,
    "portfolio": _portfolio,
    "cases": _cases,
    "ORCAS": _orcas,
    "system": _system,
    "case": _case,
    "failure data": _failure_data,
}
