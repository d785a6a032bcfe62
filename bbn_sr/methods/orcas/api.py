"""Failure modes from classified defects."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from bbn_sr.assessment.export.mode_events import ModeEvents, mode_events
from bbn_sr.assessment.export.writer import EVENT_SUFFIXES, event_bytes
from bbn_sr.core.errors import InputError, located
from bbn_sr.core.limits import DEFAULT_DRAWS, DEFAULT_SEED
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import provenance
from bbn_sr.files.reading.files import InputFile, TableLike, read_input
from bbn_sr.files.reading.frames import is_frame
from bbn_sr.files.writing.targets import output_path, write_output
from bbn_sr.methods.orcas.failure_modes import FailureModes, failure_modes
from bbn_sr.methods.orcas.reader import is_case, read_case


def orcas(
    file: TableLike,
    *,
    effort: float | str | None = None,
    unit: str | None = None,
    modes: str | Sequence[str] | None = None,
    growth: str | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
) -> FailureModes:
    """The probability of each software failure mode, from classified defects and test effort (Chen et al. 2022).

    `file` is a YAML case, or a CSV or XLSX table with a column `class` and a row for each defect. The next arguments
    replace the YAML's keys of the same names. `effort` counts tests, demands or hours, as `unit` says. `modes` are
    those of A, B, C and D that apply. `growth` names a growth model, which gives a class's rate where it is
    stable. `draws` and `seed` affect only the result's `uncertainty`.

    >>> round(orcas("orcas-case-study").total, 7)
    0.0005854
    """
    settings = Settings(draws, seed)
    options = {"effort": effort, "unit": unit, "modes": modes, "growth": growth}
    case, files = read_case(read_input(file, "evidence"), options)
    drawn = settings.draws or DEFAULT_DRAWS
    options |= {"modes": None if modes is None else ",".join(case.modes), "draws": draws, "seed": seed}
    record = provenance(["orcas", file], options, files, seed=seed, draws=drawn)
    return replace(failure_modes(case, drawn, seed), provenance=record)


def case_file(source: object) -> InputFile | None:
    """The file that `source` names, if it is an ORCAS case."""
    if isinstance(source, str | os.PathLike | InputFile) or is_frame(source):
        with suppress(InputError):  # whoever reads it next reports that
            return file if is_case(file := read_input(source, "evidence")) else None
    return None


def export_modes(
    file: InputFile,
    source: object,
    output: str | os.PathLike[str] | None,
    event: str,
    mission_time: float | None,
    settings: Settings,
) -> ModeEvents:
    """`export` for an ORCAS case. `source` is the file as the user named it."""
    case, files = read_case(file, {})
    drawn = settings.draws or DEFAULT_DRAWS
    options = {"output": output, "event": event, "mission_time": mission_time, "draws": settings.draws}
    record = provenance(["export", source], options | {"seed": settings.seed}, files, seed=settings.seed, draws=drawn)
    target = None if output is None else output_path(output, EVENT_SUFFIXES, record.paths)
    modes = replace(failure_modes(case, drawn, settings.seed), provenance=record)
    with located(file.name):
        result = replace(mode_events(modes, event, mission_time), output=None if output is None else os.fspath(output))
    if target is not None:
        write_output(target, event_bytes(result, target.suffix), record.paths)
    return result
