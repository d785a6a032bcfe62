"""`template`."""

import os
from collections.abc import Iterable
from pathlib import Path

from bbn_sr.assessment.calibrate.form import portfolio_form
from bbn_sr.core.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.core.limits import DEFAULT_METHOD, DEFAULT_SEED, QUICK_ENGINE
from bbn_sr.core.values import fold
from bbn_sr.elicitation.answers.form_api import Choice, questionnaire
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.form import Form
from bbn_sr.files.provenance import provenance
from bbn_sr.files.reading.files import FileLike, InputFile, TableLike, read_input
from bbn_sr.files.writing.targets import check_output, write_output
from bbn_sr.methods.orcas.form import orcas_form
from bbn_sr.methods.vvqm.assessment import gives_failure_rate
from bbn_sr.networks.loading import load_model, name_from, several
from bbn_sr.project.evidence.form import SUFFIXES, evidence_form
from bbn_sr.project.evidence.log_map import why_no_log
from bbn_sr.project.evidence.log_survey import LogSurvey, survey_log
from bbn_sr.project.evidence.reader import EvidenceLike

_KINDS = ("evidence", "answers", "orcas", "portfolio")


def template(
    kind: str,
    output: str | os.PathLike[str],
    *,
    model: FileLike | None = None,
    phase: str | Iterable[str] | None = None,
    top: int | None = None,
    for_: EvidenceLike | None = None,
    from_: TableLike | None = None,
    questions: TableLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = QUICK_ENGINE,
    method: str = DEFAULT_METHOD,
) -> Form:
    """Write a blank form: for a project's "evidence", the experts' "answers", an "orcas" case, or a "portfolio".

    The extension of `output` chooses YAML, CSV (not for ORCAS) or XLSX. A file that exists is never overwritten.
    `model` is a shipped model or a network file, by default sdlc.
    `from_` is an anomaly log. A form for evidence then lists its words, ready to be mapped to phases.
    `phase` limits a form for answers to one or more phases.
    `top` limits it to the questions that matter most `for_` a project's evidence, or else for unrated projects. The
    ranking uses `tables` and the arguments after it, which are those of `assess`.
    `questions` is a table of your own questions. They join those of `top` or `phase`, or else make up the form.

    >>> template("evidence", "plant.xlsx").next_command
    'assess'
    """
    phases = (
        [] if phase is None else list(phase) if isinstance(phase, Iterable) and not isinstance(phase, str) else [phase]
    )
    _check_options(kind, output, phases)
    kind, target = fold(kind), Path(output)
    choice = Choice(phases, top, for_, questions, several(tables), Settings(draws, seed, engine, method))
    choice.check(kind)
    if from_ is not None and kind != "evidence":
        raise InputError("Only a form for evidence takes an anomaly log.", "--from", "from")
    if kind == "answers":
        form, content = questionnaire(output, model, choice, lambda inputs: check_output(output, inputs, replace=False))
        write_output(output, content, replace=False)
        return form
    if kind == "orcas":
        if model is not None:
            raise InputError("ORCAS uses no network, so its form takes no model.", "model", "model")
        write_output(output, orcas_form(target), replace=False)
        record = provenance(["template", kind, output], {}, [])
        return Form(kind=kind, output=os.fspath(output), model=kind, next_command=kind, provenance=record)
    loaded = load_model(model, complete=False)
    log = None if from_ is None else read_input(from_)
    options = {"model": model} | ({"from": log.name} if log else {})
    record = provenance(["template", kind, output], options, [*loaded.files, *filter(None, [log])])
    values, survey = _of_log(log, target, loaded.network) if log else ({}, None)
    check_output(output, record.paths, replace=False)
    if kind == "portfolio":
        content, command = portfolio_form(loaded.network, target.suffix), "calibrate"
    else:
        content = evidence_form(
            loaded.network, target.suffix, values, model=name_from(target, loaded.files[0]), survey=survey
        )
        command = _command_for(loaded.network)
    write_output(output, content, record.paths, replace=False)
    return Form(
        kind=kind,
        output=os.fspath(output),
        model=loaded.network.name,
        log=survey,
        next_command=command,
        provenance=record,
    )


def _of_log(log: InputFile, target: Path, network: Network) -> tuple[dict[str, str | None], LogSurvey]:
    """The items that name the log, and its survey."""
    if why := why_no_log(network):
        raise InputError(why, log.name, "from")
    survey = survey_log(log, network)
    sheet = survey.sheet if len(survey.sheets) > 1 else None
    return {"anomalies.file": name_from(target, log), "anomalies.sheet": sheet}, survey


def _command_for(network: Network) -> str:
    """The command that takes this network's evidence."""
    return (
        "vvqm" if gives_failure_rate(network) else "assess" if "fault_size" in network.outputs else "query --evidence"
    )


def _check_options(kind: object, output: object, phases: list[str]) -> None:
    problems = Problems()
    if fold(kind) not in _KINDS:
        problems.add("", f"{quote(kind)} is not a kind of form. Use {listing(_KINDS)}.{suggest(kind, _KINDS)}")
    if not isinstance(output, str | os.PathLike):
        raise InputError(f"Give the name of a file to write, not a value of type {type(output).__name__}.")
    if Path(output).suffix.lower() not in SUFFIXES:
        problems.add(os.fspath(output), "A form needs a name that ends in .xlsx, .csv or .yaml.")
    if phases and fold(kind) in ("evidence", "orcas", "portfolio"):
        problems.add("phase", "Only a form for answers takes a phase. On a form for evidence, leave phases blank.")
    if not all(isinstance(phase, str) for phase in phases):
        problems.add("phase", "Give the name of a phase, or a list of names.")
    problems.check()
