"""`calibrate`: a model's scores on finished projects, and the network that has learned from them."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace

from bbn_sr.assessment.calibrate.calibration import Calibration, study_calibration
from bbn_sr.assessment.calibrate.portfolio import Portfolio
from bbn_sr.assessment.calibrate.reader import load_portfolio
from bbn_sr.assessment.calibrate.writer import calibrated_network
from bbn_sr.core.limits import DEFAULT_METHOD, DEFAULT_SEED, MONTE_CARLO, QUICK_ENGINE
from bbn_sr.core.results import Exclusion
from bbn_sr.engine.model.excluded import whole_network
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import LaidTables
from bbn_sr.files.reading.files import FileLike, TableLike, read_input
from bbn_sr.files.writing.output_kinds import CALIBRATED
from bbn_sr.files.writing.targets import check_output, output_path, write_output
from bbn_sr.networks.loading import load_model, name_from
from bbn_sr.project.api import Run
from bbn_sr.project.exclusion import WholePanel, entries_of, exclusion_of


def calibrate(
    portfolio: TableLike,
    *,
    predict: str | None = None,
    output: str | os.PathLike[str] | None = None,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = QUICK_ENGINE,
    method: str = DEFAULT_METHOD,
    progress: Callable[[int, int], None] | None = None,
) -> Calibration:
    """Score a model on finished projects, learn a factor on its defect densities, and score it again.

    `portfolio` is a table with a row for each project. `predict` names the count, or the sum of counts, to score: by
    default the last. `output` names a network file to write, which every function takes as `model`. `draws` are for
    each project, and `progress` is called with the steps done and their total. The rest is as in `assess`.

    >>> result = calibrate("synthetic-portfolio")
    >>> result.before.errs, result.after.fits
    ('high', True)
    """
    run = Run(Settings(draws, seed, engine, method), model, tables)
    file, base = read_input(portfolio, "evidence"), load_model(model, run.tables)
    loaded = load_portfolio(file, base, run.tables, predict)
    run.files += [file, *loaded.files, *base.files]
    target = None if output is None else output_path(output, (".yaml", ".yml"), run.paths)
    if target is not None:
        check_output(target, kind=CALIBRATED)
    result = study_calibration(loaded.portfolio, run.settings, progress)
    options = {"predict": predict, **run.options, "output": output}
    record = run.record(["calibrate", portfolio], MONTE_CARLO, result.draws_made, **options)
    result = replace(result, provenance=record, exclusion=_exclusion(loaded.portfolio, run.settings))
    if output is None or target is None:
        return result
    if result.distribution is None:
        return replace(result, warnings=(*result.warnings, f"No factor was learned, so {output} was not written."))
    text = calibrated_network(
        loaded.portfolio,
        file,
        result.distribution,
        result.multiplies,
        extends=name_from(target, base.files[0]),
        tables=[name_from(target, item) for item in base.files if isinstance(item, LaidTables)],
        notices=result.lasting,
    )
    write_output(target, text, run.paths)
    return replace(result, output=os.fspath(output))


def _exclusion(portfolio: Portfolio, settings: Settings) -> Exclusion | None:
    def solve() -> WholePanel:
        network = whole_network(portfolio.network)
        assert network is not None
        projects = tuple(replace(project, network=network) for project in portfolio.projects)
        factor = study_calibration(replace(portfolio, network=network, projects=projects), settings, None).factor
        return WholePanel(factor=factor) if factor else entries_of(portfolio.network)

    return exclusion_of([portfolio.network], solve)
