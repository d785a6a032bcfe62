"""`advise`: what to improve or rate next."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bbn_sr.assessment.advise.advice import Advice, advise_project
from bbn_sr.assessment.assess.api import project_options
from bbn_sr.core.limits import AUTO, DEFAULT_SEED
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import network_provenance
from bbn_sr.files.reading.files import FileLike
from bbn_sr.networks.loading import several
from bbn_sr.project.evidence.reader import EvidenceLike, load_project
from bbn_sr.project.evidence.settings import AssumeLike


def advise(
    evidence: EvidenceLike,
    *,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    assume: AssumeLike = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = "numpy",
    method: str = AUTO,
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
    settings, tables = Settings(draws, seed, engine, method), several(tables)
    loaded = load_project(evidence, model, tables, assume=assume or ())
    result = advise_project(loaded.project, settings)
    words = ["advise", "EVIDENCE" if isinstance(evidence, Mapping) else evidence]
    options = {"model": model, "tables": tables, **project_options(loaded.project, loaded), **vars(settings)}
    record = network_provenance(words, options, loaded.files, settings, result.method, result.draws_made)
    return replace(result, provenance=record)
