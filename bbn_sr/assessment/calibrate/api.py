"""`calibrate`: a model's scores on finished projects, and the network that has learned from them."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace

from bbn_sr.assessment.calibrate.calibration import Calibration, study_calibration
from bbn_sr.assessment.calibrate.reader import load_portfolio
from bbn_sr.assessment.calibrate.writer import calibrated_network
from bbn_sr.core.limits import AUTO, DEFAULT_SEED, MONTE_CARLO
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import LaidTables, network_provenance
from bbn_sr.files.reading.files import FileLike, TableLike, read_input
from bbn_sr.files.writing.output_kinds import CALIBRATED
from bbn_sr.files.writing.targets import check_output, output_path, write_output
from bbn_sr.networks.loading import load_model, name_from, several


def calibrate(
    portfolio: TableLike,
    *,
    predict: str | None = None,
    output: str | os.PathLike[str] | None = None,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = "numpy",
    method: str = AUTO,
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
    settings, tables = Settings(draws, seed, engine, method), several(tables)
    file, base = read_input(portfolio, "evidence"), load_model(model, tables)
    loaded = load_portfolio(file, base, tables, predict)
    files = [file, *loaded.files, *base.files]
    inputs = [item.path for item in files if item.path]
    target = None if output is None else check_output(output_path(output, (".yaml", ".yml"), inputs), kind=CALIBRATED)
    result = study_calibration(loaded.portfolio, settings, progress)
    options = {"predict": predict, "model": model, "tables": tables, **vars(settings), "output": output}
    record = network_provenance(["calibrate", portfolio], options, files, settings, MONTE_CARLO, result.draws_made)
    result = replace(result, provenance=record)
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
    write_output(target, text, inputs)
    return replace(result, output=os.fspath(output))
