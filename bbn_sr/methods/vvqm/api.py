"""`vvqm`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bbn_sr.core.errors import InputError, Problems
from bbn_sr.core.limits import DEFAULT_ENGINE, DEFAULT_METHOD, DEFAULT_SEED
from bbn_sr.core.values import parse_number
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import FileLike
from bbn_sr.methods.vvqm.assessment import VvqmAssessment, check_input, check_model, gives_failure_rate, run_vvqm
from bbn_sr.networks.loading import several
from bbn_sr.project.api import Run
from bbn_sr.project.assessment import Assessment, assess_project
from bbn_sr.project.evidence.reader import EvidenceLike, load_project
from bbn_sr.project.parts.tree import refuse_parts


def vvqm(
    evidence: EvidenceLike,
    *,
    test_time: float | None = None,
    goal: float | None = None,
    period: float | None = None,
    border: float | None = None,
    a_from: EvidenceLike | None = None,
    a_tables: FileLike | Iterable[FileLike] | None = None,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = DEFAULT_ENGINE,
    method: str = DEFAULT_METHOD,
) -> VvqmAssessment:
    """The growth model's a and b from V&V checklists, the failure rate per hour, and its region against a goal.

    `evidence` is a YAML, CSV or XLSX file, the name of a shipped example, or a mapping shaped like the YAML. Four
    arguments replace the items of the same name in it: `test_time` in hours, the unavailability `goal`, the `period`
    between surveillance tests in hours, and the `border` of the region Adjacent, as a multiple of the goal. `a_from`
    is evidence for a life-cycle model, such as sdlc, whose residual defects are then a; `a_tables` are laid over that
    model's tables. The other arguments are those of `assess`. The shipped numbers are illustrative.

    >>> vvqm("vvqm-example", engine="numpy").region
    'Below'
    """
    run = Run(Settings(draws, seed, engine, method), model, tables)
    given = {"test_time": test_time, "goal": goal, "period": period, "border": border}
    problems, inputs = Problems(), {}
    for role, value in given.items():
        if value is not None:
            with problems.at(f"--{role.replace('_', '-')}", role):
                inputs[role] = check_input(role, parse_number(value))
    problems.check()

    project = run.load(evidence, default_model="vvqm", complete=False)
    check_model(project)
    values = {project.output(role): value for role, value in inputs.items()}
    project = replace(project, evidence=project.evidence.with_values(values))
    result = run_vvqm(project, run.settings, source_of_a(a_from, a_tables, run))
    options = {**inputs, "a_from": a_from, "a_tables": several(a_tables)}
    return replace(result, provenance=run.record(["vvqm", evidence], result.method, result.draws_made, **options))


def source_of_a(
    a_from: EvidenceLike | None, a_tables: FileLike | Iterable[FileLike] | None, run: Run
) -> Assessment | None:
    """The assessment that `a_from` asks for, if any. The files that it reads are added to the run's."""
    if a_from is None:
        if several(a_tables):
            message = "These are the tables of the project that --a-from names. Give that too."
            raise InputError(message, "--a-tables", "a_tables")
        return None
    loaded = load_project(a_from, None, a_tables)
    if gives_failure_rate(loaded.project.network):
        raise InputError("--a-from takes evidence for a life-cycle model, such as sdlc.", loaded.project.file)
    refuse_parts(loaded.project, "This method takes all faults as alike, and each part has a fault size of its own.")
    first, *others = loaded.files
    if isinstance(a_from, Mapping):  # two mappings would have the same name in the provenance
        first = replace(first, name="a_from")
    run.files += [first, *others]
    return assess_project(loaded.project, run.settings)
