"""Failure modes from classified defects."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from bbn_sr.assessment.export.mode_events import ModeEvents, mode_events
from bbn_sr.assessment.export.writer import EVENT_SUFFIXES, event_bytes
from bbn_sr.core.errors import InputError, located
from bbn_sr.core.limits import DEFAULT_DRAWS, DEFAULT_SEED
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import provenance
from bbn_sr.files.reading.files import InputFile, TableLike, read_input
from bbn_sr.files.reading.frames import is_frame
from bbn_sr.files.reading.leave_out import LeaveOut, LeaveOutLike, read_leave_out
from bbn_sr.files.writing.targets import output_path, write_output
from bbn_sr.methods.headlines import FilteredLog, filtered_log
from bbn_sr.methods.orcas.failure_modes import FailureModes, failure_modes
from bbn_sr.methods.orcas.reader import is_case, read_case
from bbn_sr.report.document import show

_FEW_DRAWS = 1_000  # where only the figures that are not drawn are wanted


def orcas(
    file: TableLike,
    *,
    effort: float | str | None = None,
    unit: str | None = None,
    modes: str | Sequence[str] | None = None,
    growth: str | None = None,
    leave_out: LeaveOutLike = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
) -> FailureModes:
    """The probability of each software failure mode, from classified defects and test effort (Chen et al. 2022).

    `file` is a YAML case, or a CSV or XLSX table with a column `class` and a row for each defect. The next arguments
    replace the YAML's keys of the same names. `effort` counts tests, demands or hours, as `unit` says. `modes` are
    those of A, B, C and D that apply. `growth` names a growth model, which gives a class's rate where it is
    stable. `leave_out` drops the rows with given words, as in `growth`. `draws` and `seed` affect only the result's
    `uncertainty`.

    >>> round(orcas("orcas-case-study").total, 7)
    0.0005854
    """
    settings = Settings(draws, seed)
    options = {"effort": effort, "unit": unit, "modes": modes, "growth": growth}
    source, row_filter = read_input(file, "evidence"), read_leave_out(leave_out)
    case, files = read_case(source, options, row_filter)
    drawn = settings.draws or DEFAULT_DRAWS
    result = failure_modes(case, drawn, seed)
    if row_filter:
        result = replace(result, log=_filtered(result, source, options, row_filter))
    options |= {"modes": None if modes is None else ",".join(case.modes), "leave_out": row_filter.flags}
    record = provenance(["orcas", file], options | {"draws": draws, "seed": seed}, files, seed=seed, draws=drawn)
    return replace(result, provenance=record)


def _filtered(result: FailureModes, file: InputFile, options: Mapping[str, Any], row_filter: LeaveOut) -> FilteredLog:
    """What the filter dropped, with the point estimate and the bound if it had dropped nothing."""
    case, per = result.case_used, f"per {result.unit}"
    left_out, rows = case.rows_left_out, case.rows_left_out + len(case.defects)
    try:
        # A copy has a ledger of its own, so that this reading leaves no warning behind.
        whole = failure_modes(read_case(replace(file), options)[0], _FEW_DRAWS, DEFAULT_SEED)
    except InputError as error:  # a duplicate is seldom given a class
        rate = (sum(defect.count for defect in case.defects) + left_out) / case.effort
        words = (
            f"each as one defect, all modes give {show(rate)} {per}. They cannot be split by mode: {error.problems[0]}"
        )
        return filtered_log(
            row_filter.values, left_out, rows, {"total": None, "all_modes": rate, "upper_bound": None}, words
        )
    figures = {"total": whole.total, "all_modes": whole.all_modes, "upper_bound": whole.upper_bound}
    words = f"the point estimate is {show(whole.total)} {per}, and the upper bound {show(whole.upper_bound)}."
    return filtered_log(row_filter.values, left_out, rows, figures, words)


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
