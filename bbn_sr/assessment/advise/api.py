"""`advise`: what to improve or rate next."""

from collections.abc import Iterable
from dataclasses import replace

from bbn_sr.assessment.advise.advice import Advice, advise_project
from bbn_sr.core.limits import DEFAULT_METHOD, DEFAULT_SEED, QUICK_ENGINE
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import FileLike
from bbn_sr.project.api import Run
from bbn_sr.project.evidence.reader import EvidenceLike
from bbn_sr.project.evidence.settings import AssumeLike


def advise(
    evidence: EvidenceLike,
    *,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    assume: AssumeLike = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = QUICK_ENGINE,
    method: str = DEFAULT_METHOD,
) -> Advice:
    """Rank what a project could improve by its effect on the residual defects, and say what is worth rating next.

    The result has single `changes`, the smallest sets of ratings that `lifts` each activity, and the attributes to
    `rate_next`. Each figure is what `assess` gives with that evidence changed, without any sampling noise. A rating
    is an indicator: the gain comes from doing the work better. The arguments are those of `assess`, and any `draws`
    are shared among all the changes.

    >>> best = advise("typical").changes[0]
    >>> best.node, best.to
    ('installation.vv.quality', 'High')
    """
    run = Run(Settings(draws, seed, engine, method), model, tables)
    result = advise_project(run.load(evidence, assume=assume or ()), run.settings)
    return replace(result, provenance=run.record(["advise", evidence], result.method, result.draws_made))
