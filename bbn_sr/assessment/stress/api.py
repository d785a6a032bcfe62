"""`stress`: what a result rests on."""

from collections.abc import Iterable
from dataclasses import replace

from bbn_sr.assessment.stress.challenges import Stress, stress_project
from bbn_sr.core.limits import DEFAULT_METHOD, DEFAULT_SEED, QUICK_ENGINE
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import FileLike
from bbn_sr.project.api import Run
from bbn_sr.project.challenges_reader import read_challenges
from bbn_sr.project.evidence.reader import EvidenceLike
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
    engine: str = QUICK_ENGINE,
    method: str = DEFAULT_METHOD,
) -> Stress:
    """What a project's result rests on: the result under each challenge, and without each piece of evidence.

    The challenges are in the model's YAML. The arguments are those of `assess`; what they assume holds in every case.

    >>> result = stress("idips-rps", goal=1e-4)
    >>> result.decides, round(result.assumptions["fault_sizes"].plan.tests_needed, -2)
    ('fault_sizes', 18200)
    """
    run = Run(Settings(draws, seed, engine, method), model, tables)
    project = run.load_with_options(evidence, assume, goal, confidence)
    result = stress_project(project, read_challenges(project.network), run.settings)
    drawn = max(item.draws_made for item in (result.base, *result.assumptions.values(), *result.without.values()))
    return replace(result, provenance=run.record(["stress", evidence], result.method, drawn))
