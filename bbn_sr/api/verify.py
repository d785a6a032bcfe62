"""`verify`."""

from collections.abc import Iterable

from bbn_sr.api.checks import demands, lee_fit, lee_update, life_cycle, orcas, park, vvqm
from bbn_sr.engine.posterior import Settings
from bbn_sr.formats.evidence.reader import load_project
from bbn_sr.formats.networks.loading import several
from bbn_sr.formats.provenance import provenance
from bbn_sr.formats.reading.files import FileLike, InputFile, read_input, shipped
from bbn_sr.limits import DEFAULT_SEED, ENGINES
from bbn_sr.studies.verification import KINDS, Check, Verification


def verify(
    *,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = ENGINES[0],
) -> Verification:
    """Recompute the figures of the source papers, and set each beside the published one.

    The arguments apply to the five-phase model's figures: `model` is by default sdlc-published, and `draws` 2,000,000.
    """
    settings = Settings(life_cycle.ENOUGH_DRAWS if draws is None else draws, seed, engine)
    checks: list[Check] = []
    files: list[InputFile] = []
    tables = several(tables)
    for case in life_cycle.PUBLISHED:
        loaded = load_project(shipped()[case], shipped()["sdlc-published"] if model is None else model, tables)
        checks += life_cycle.case_checks(case, loaded, settings)
        files += loaded.files
    for paper in (lee_fit, lee_update, vvqm, park, demands, orcas):
        checks += paper.checks()
    files += map(read_input, shipped("evidence", "networks").values())
    options = {"model": model, "tables": tables, "draws": draws, "seed": seed, "engine": engine}
    record = provenance(["verify"], options, files, seed=seed, draws=settings.draws, engine=engine)
    counts = {kind: sum(check.kind == kind for check in checks) for kind in KINDS}
    return Verification(
        passed=all(check.passed for check in checks), counts=counts, checks=tuple(checks), provenance=record
    )
