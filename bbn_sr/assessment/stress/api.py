"""`stress`: what a result rests on."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bbn_sr.assessment.assess.api import project_options, with_goal
from bbn_sr.assessment.stress.challenges import Stress, stress_project
from bbn_sr.core.limits import AUTO, DEFAULT_SEED
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import network_provenance
from bbn_sr.files.reading.files import FileLike
from bbn_sr.networks.loading import several
from bbn_sr.project.challenges_reader import read_challenges
from bbn_sr.project.evidence.reader import EvidenceLike, load_project
from bbn_sr.project.evidence.settings import AssumeLike


def stress(
    evidence: EvidenceLike,
    *,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    goal: float | None = None,
    confidence: float | None = None,
    assume: AssumeLike = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = "numpy",
    method: str = AUTO,
) -> Stress:
    """What a project's result rests on: the result under each challenge, and without each piece of evidence.

    The challenges are in the model's YAML. The arguments are those of `assess`; what they assume holds in every case.

    >>> result = stress("idips-rps", goal=1e-4)
    >>> result.decides, round(result.assumptions["fault_sizes"].plan.tests_needed, -2)
    ('fault_sizes', 18200)
    """
    settings, tables = Settings(draws, seed, engine, method), several(tables)
    loaded = load_project(evidence, model, tables, assume=assume or ())
    project = with_goal(loaded.project, goal, confidence)
    result = stress_project(project, read_challenges(project.network), settings)
    options = {"model": model, "tables": tables, **project_options(project, loaded, goal, confidence), **vars(settings)}
    words = ["stress", "EVIDENCE" if isinstance(evidence, Mapping) else evidence]
    drawn = max(item.draws_made for item in (result.base, *result.assumptions.values(), *result.without.values()))
    return replace(result, provenance=network_provenance(words, options, loaded.files, settings, result.method, drawn))
