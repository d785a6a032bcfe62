"""`verify`."""

from collections.abc import Iterable
from dataclasses import replace

from bbn_sr.core.limits import (
    DEFAULT_ENGINE,
    DEFAULT_METHOD,
    DEFAULT_SEED,
    EXACT,
    MONTE_CARLO,
)
from bbn_sr.engine.inference import CannotBeExact
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import network_provenance
from bbn_sr.files.reading.files import FileLike, InputFile, read_input, shipped
from bbn_sr.networks.loading import several
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.tools.verify.papers import demands, lee_fit, lee_update, life_cycle, orcas, park, vvqm
from bbn_sr.tools.verify.verification import KINDS, Check, Verification


def verify(
    *,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = DEFAULT_ENGINE,
    method: str = DEFAULT_METHOD,
) -> Verification:
    """Recompute the figures of the source papers, and set each beside the published one.

    The arguments apply to the five-phase model's figures: `model` is by default sdlc-published, and `draws` 2,000,000.
    The counts of that model have to be drawn, so with it the `method` "exact" is refused.

    >>> table = verify(draws=20_000).to_frame()  # fewer draws, for a quick look
    >>> list(table.columns[1:5])
    ['figure', 'published', 'computed', 'tolerance']
    """
    settings = Settings(life_cycle.ENOUGH_DRAWS if draws is None else draws, seed, engine, method)
    checks: list[Check] = []
    files: list[InputFile] = []
    tables, posteriors = several(tables), []
    for case in life_cycle.PUBLISHED:
        loaded = load_project(shipped()[case], shipped()["sdlc-published"] if model is None else model, tables)
        try:
            posteriors.append(life_cycle.case_posterior(case, loaded, settings))
        except CannotBeExact as error:
            if model is not None:
                raise
            hint = "verify runs sdlc-published, the variant that matches the papers, and its counts have to be drawn."
            raise CannotBeExact(f"{error} ({hint})", item="method") from None
        checks += life_cycle.case_checks(case, posteriors[-1])
        files += loaded.files
    for paper in (lee_fit, lee_update, vvqm, park, demands, orcas):
        checks += paper.checks()
    files += map(read_input, shipped("evidence", "networks").values())
    options = {"model": model, "tables": tables, "draws": draws, "seed": seed, "engine": engine, "method": method}
    used = EXACT if all(posterior.method == EXACT for posterior in posteriors) else MONTE_CARLO
    drawn = max(posterior.draws for posterior in posteriors)
    record = network_provenance(["verify"], options, files, replace(settings, draws=draws), used, drawn)
    counts = {kind: sum(check.kind == kind for check in checks) for kind in KINDS}
    return Verification(
        passed=all(check.passed for check in checks),
        method=used,
        counts=counts,
        checks=tuple(checks),
        provenance=record,
    )
