"""The second page: the questions that matter, a panel's fits, and what leaving experts out does to a project."""

import threading
from base64 import b64encode
from functools import lru_cache
from itertools import count
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.core.limits import ANSWERS
from bbn_sr.core.sized_cache import SizedCache
from bbn_sr.core.values import is_missing
from bbn_sr.elicitation.answers.form import answers_form
from bbn_sr.elicitation.answers.form_api import Choice, questionnaire
from bbn_sr.elicitation.answers.panel import natural
from bbn_sr.elicitation.answers.questions import unit_of, wording
from bbn_sr.elicitation.feedback.api import feedback_archive
from bbn_sr.elicitation.fit.api import fit
from bbn_sr.elicitation.fit.disagreement import spread
from bbn_sr.elicitation.fit.panel_fit import FittedTables
from bbn_sr.elicitation.fit.pooled_charts import Pooled
from bbn_sr.elicitation.fit.writer import dump_fitted_tables
from bbn_sr.elicitation.sensitivity.api import sensitivity
from bbn_sr.elicitation.sensitivity.study import Sensitivity
from bbn_sr.files.form import Form
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.loading import load_model
from bbn_sr.networks.tables_file import read_tables_file
from bbn_sr.report.describe import describe
from bbn_sr.report.document import Percent, Table, show
from bbn_sr.report.output import report_html
from bbn_sr.web import results
from bbn_sr.web.answers_table import answers_table
from bbn_sr.web.downloads import DRAWING, Attachment, evidence_file
from bbn_sr.web.requests import (
    Bench,
    Message,
    Name,
    Text,
    Upload,
    Uploads,
    Work,
    input_files,
    named,
    typed_evidence,
    with_short_names,
)
from bbn_sr.web.wording import all_in_page_words

_FITTED = "fitted-tables"
_TABLES = f"{_FITTED}.yaml"
_SHORT_FORM = "short-questionnaire.xlsx"
_MOST_CURVES = 60
_WRITTEN = SizedCache[int, tuple[FittedTables, bytes]](most=4)
_FITTING = threading.Lock()  # the page's requests come together, and share one fit


class Round(Message):
    """The answers are `files`, or else a shipped `example`. They belong to the model of `work`."""

    work: Work
    files: Uploads = []
    example: Name | None = None
    exclude: Annotated[list[Text], Field(max_length=10_000)] = []
    reason: Text = ""
    family: Name = "best"
    expert_shape: Name = "normal"
    weights: Literal["equal", "cooke", "optimised"] = "equal"  # the option's other forms include a path
    question: Text = ""


Top = Annotated[int, Field(ge=1, le=ANSWERS)]


class Short(Message):
    """The `top` questions for the project of `work`."""

    work: Work
    top: Top


class Download(Message):
    round: Round
    what: Literal["tables", "report", "questionnaire", "short", "feedback", "study"]
    top: Top = 10


def _short_form(bench: Bench, asked: Short) -> tuple[Form, bytes]:
    """A project of which nothing has been typed yet stands for the unrated ones."""
    model, tables = bench.sources(asked.work)
    evidence = None if all(map(is_missing, asked.work.values.values())) else typed_evidence(asked.work)
    return questionnaire(_SHORT_FORM, model, Choice((), asked.top, evidence, None, tables, bench.settings))


def ranking(bench: Bench, asked: Short) -> dict[str, Any]:
    form = _short_form(bench, asked)[0]
    questions = [{"id": q.question, "share": q.share, "text": show(Percent(q.share))} for q in form.questions or ()]
    covered = show(Percent(form.covered or 0))
    return {"questions": questions, "covered": covered, "for": form.ranked_for, "warnings": form.warnings}


@lru_cache(maxsize=6)
def _fit(
    answers: tuple[InputFile, ...], model: tuple[InputFile, ...], exclude: tuple[str, ...], **method: Any
) -> FittedTables:
    """All of the model's files are in the key, so that an edit to any of them is noticed."""
    return with_short_names(fit(answers, model=model[0], exclude=exclude, **method), model[0])


def _answers(asked: Round) -> tuple[InputFile, ...]:
    return (named(asked.example, {}, "elicitation"),) if asked.example else (*input_files(asked.files).values(),)


def _left_out(asked: Round) -> dict[str, Any]:
    """A reason that is left over, with everyone back in, is for nobody."""
    reason = asked.reason.strip() if asked.exclude else ""
    return {"exclude": tuple(sorted(asked.exclude, key=natural)), "reason": reason or None}


def _both(bench: Bench, asked: Round) -> tuple[FittedTables, FittedTables]:
    """The fit of the whole panel, and the fit without those left out."""
    answers = _answers(asked)
    model = load_model(bench.sources(asked.work)[0], complete=False).files
    method = asked.model_dump(include={"family", "expert_shape", "weights"})
    with _FITTING:
        return _fit(answers, model, exclude=(), reason=None, **method), _fit(
            answers, model, **_left_out(asked), **method
        )


def fits(bench: Bench, asked: Round) -> dict[str, Any]:
    whole, kept = _both(bench, asked)
    experts = [
        {"name": name, "answers": standing.answers, "distance": standing.distance, "text": show(standing.distance)}
        | {"weight": show(Percent(kept.experts[name].weight)) if name in kept.experts else None}
        for name, standing in whole.experts.items()
    ]
    questions = []
    for name, before in whole.questions.items():
        now = kept.questions.get(name)
        questions.append(
            {
                "id": name,
                "wording": _wording(whole, name),
                "family": now.family if now else "no fit",
                "mean": show(now.mean) if now else "",
                "sd": show(now.sd) if now else "",
                "change": (now.mean - before.mean) / abs(before.mean) if now and before.mean else None,
                "spread": spread(whole.panel_used.standing[name], whole.panel_used.topics[name]),
                "percentiles": any(answer.levels for answer in whole.panel_used.standing[name]),
            }
        )
    warnings = all_in_page_words(kept.warnings)
    return {"notice": whole.panel_used.notice, "experts": experts, "questions": questions, "warnings": warnings}


def _wording(fitted: FittedTables, name: str) -> str:
    network, topic = fitted.network_used, fitted.panel_used.topics[name]
    return wording(network, network.questions[name]) if network and topic.in_model else topic.wording


def question(bench: Bench, asked: Round) -> dict[str, Any]:
    whole, kept = _both(bench, asked)
    if (name := asked.question) not in whole.questions:
        raise InputError(f"{quote(name)} is not a question with a fit.")
    network, topic = whole.network_used, whole.panel_used.topics[name]
    in_model = network.questions[name] if network and topic.in_model else None
    now = kept.questions.get(name)
    columns = ["Family", "AIC", "BIC", "Mean", "Set aside because"]
    rows = [[item.family, item.aic, item.bic, item.mean, item.set_aside] for item in (now.candidates if now else ())]
    tables = [answers_table(whole.panel_used, name, tuple(kept.excluded))]
    tables += [Table("Families, best first", columns, rows)] if rows else []  # type: ignore[arg-type]
    return {
        "id": name,
        "wording": _wording(whole, name),
        "unit": unit_of(network, in_model) if network and in_model else "",
        "fit": f"{now.distribution}. {now.reason}" if now else "Only experts who are left out answered this.",
        "tables": results.tables(tables),
        **_curves(whole, kept, name),
    }


def _curves(whole: FittedTables, kept: FittedTables, name: str) -> dict[str, Any]:
    """Distribution functions at `x`: of each answer, the pool, the fit, and the whole panel's fit."""
    pool = Pooled(kept, name, whole)
    x, log = pool.grid(_MOST_CURVES), pool.topic.log
    shown: dict[str, Any] = {"x": np.log10(x) if log else x, "log": log}
    shown["answers"] = [
        {"expert": answer.expert, "values": np.log10(answer.values) if log else answer.values}
        | {"levels": heights, "text": ", ".join(map(show, answer.values))}
        | {"curve": curve.cdf(x).round(4) if answer.width else None}
        for answer, curve, heights in zip(pool.answers[:_MOST_CURVES], pool.curves, pool.heights(), strict=False)
    ]
    if now := kept.questions.get(name):
        shown["pool"] = pool.cdf(x).round(4)
        shown["curve"] = now.distribution.cdf(x).round(4)
    if kept.excluded:
        shown["before"] = whole.questions[name].distribution.cdf(x).round(4)
    return shown


def effect(bench: Bench, asked: Round) -> dict[str, Any]:
    """The project as `fit -o` and then `assess --tables` give it: with those left in, and with everyone."""
    whole, kept = _both(bench, asked)
    if not any(kept.panel_used.topics[name].in_tables for name in kept.questions):
        raise InputError("None of these questions is one of the model's, so the answers change no assessment.")
    model = load_model(*bench.sources(asked.work), complete=False).files
    work = asked.work.model_dump_json()
    before = _assessed(bench, work, model, _tables(whole)) if kept.excluded else None
    earlier = _with_tables(asked.work, _tables(kept)).tables[:-1]
    in_use = f"These fits are laid over the tables already in use: {listing(earlier, 'and')}." if earlier else ""
    return {"now": _assessed(bench, work, model, _tables(kept)), "before": before, "in_use": in_use}


def use(bench: Bench, asked: Round) -> dict[str, Any]:
    """The work whose result `effect` gave."""
    return {"work": _with_tables(asked.work, _tables(_both(bench, asked)[1])).model_dump(mode="json")}


def _with_tables(work: Work, tables: bytes) -> Work:
    """Fitted tables go on top, under a name of their own. Earlier ones stay, unless nothing of them would be left."""
    files, new = input_files(work.files), read_tables_file(InputFile(_TABLES, tables)).entries.keys()
    fitted = [name for name in work.tables if name in files and name.startswith(_FITTED)]
    spent = {name for name in fitted if read_tables_file(files[name]).entries.keys() <= new}
    names = (_TABLES if number == 1 else f"{_FITTED}-{number}.yaml" for number in count(1))
    name = next(name for name in names if name in spent or name not in files)
    kept = [upload for upload in work.files if upload.name not in spent]
    laid = [*(other for other in work.tables if other not in spent), name]
    return work.model_copy(update={"files": [*kept, Upload(name=name, data=b64encode(tables))], "tables": laid})


def study(bench: Bench, asked: Round) -> dict[str, Any]:
    """The verdict without each expert, without the outlying answers, and without those left out."""
    found = _study(bench, asked)
    return results.document(describe(found)) | {"warnings": all_in_page_words(found.warnings), "tipping": found.tipping}


def _study(bench: Bench, asked: Round) -> Sensitivity:
    model = load_model(*bench.sources(asked.work), complete=False).files
    return _studied(bench, asked.model_dump_json(exclude={"question"}), model)


@lru_cache(maxsize=2)
def _studied(bench: Bench, round_json: str, model: tuple[InputFile, ...]) -> Sensitivity:
    """Kept, since its report is asked for next. `model` only serves to notice edits."""
    asked = Round.model_validate_json(round_json)
    method = asked.model_dump(include={"family", "expert_shape", "weights"})
    evidence = evidence_file(bench, asked.work, ".yaml")
    return sensitivity(_answers(asked), evidence, **method, **_left_out(asked), **bench.arguments(asked.work))


@lru_cache(maxsize=8)
def _assessed(bench: Bench, work_json: str, model: tuple[InputFile, ...], tables: bytes) -> dict[str, Any]:
    """Kept, since each tick needs the whole panel's result again. `model` only serves to notice edits."""
    return results.result(bench, _with_tables(Work.model_validate_json(work_json), tables))


def _tables(fitted: FittedTables) -> bytes:
    """Kept, since a whole round's file takes a second to write, and each tick needs it several times."""
    if (found := _WRITTEN.get(id(fitted))) is None:
        found = fitted, dump_fitted_tables(fitted).encode()  # with the fit itself, so that no other can get its id
        _WRITTEN.put(id(fitted), found, 1)
    return found[1]


def download(bench: Bench, wanted: Download) -> Attachment:
    if wanted.what == "questionnaire":
        network = load_model(bench.sources(wanted.round.work)[0], complete=False).network
        return Attachment("questionnaire.xlsx", answers_form(network, ".xlsx", None))
    if wanted.what == "short":
        return Attachment(_SHORT_FORM, _short_form(bench, Short(work=wanted.round.work, top=wanted.top))[1])
    if wanted.what == "study":
        found = _study(bench, wanted.round)
        with DRAWING:
            return Attachment("study-of-experts.html", report_html(found).encode("utf-8", "replace"))
    _, kept = _both(bench, wanted.round)
    if wanted.what == "tables":
        return Attachment(_TABLES, _tables(kept))
    with DRAWING:
        if wanted.what == "feedback":
            return Attachment("feedback.zip", feedback_archive(kept))
        return Attachment("fit-report.html", report_html(kept).encode("utf-8", "replace"))
