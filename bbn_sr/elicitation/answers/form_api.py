"""`template answers`: which questions go on the form."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path

from bbn_sr.core.errors import Problems, quote
from bbn_sr.elicitation.answers.form import FormRow, form_bytes, form_row, questions_in
from bbn_sr.elicitation.answers.panel import Topic
from bbn_sr.elicitation.answers.questions import asked_with
from bbn_sr.elicitation.answers.questions_reader import read_question_list
from bbn_sr.elicitation.answers.ranking import Ranking, rank_questions, top_questions
from bbn_sr.engine.model.network import Network, Question
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.form import Form, Share
from bbn_sr.files.provenance import network_provenance, provenance
from bbn_sr.files.reading.files import FileLike, TableLike, read_input
from bbn_sr.networks.loading import load_model
from bbn_sr.project.evidence.reader import EvidenceLike, load_project
from bbn_sr.project.exclusion import tables_exclusion


@dataclass(frozen=True)
class Choice:
    """The arguments of `template` that choose a questionnaire's questions."""

    phases: Sequence[str] = ()
    top: int | None = None
    evidence: EvidenceLike | None = None
    listed: TableLike | None = None
    tables: Sequence[FileLike] = ()
    settings: Settings = field(default_factory=lambda: Settings(engine="numpy"))

    def check(self, kind: str) -> None:
        problems, top = Problems(), self.top
        for name, value in {
            "top": top,
            "for": self.evidence,
            "questions": self.listed,
            "tables": self.tables or None,
        }.items():
            if value is not None and kind != "answers":
                problems.add(name, f"Only a form for answers takes --{name}.", name)
            elif value is not None and top is None and name in ("for", "tables"):
                problems.add(name, f"--{name} serves to rank the questions. Say how many to ask, with --top.", name)
        if top is not None and (not isinstance(top, Integral) or isinstance(top, bool) or top < 1):
            problems.add("top", f"{quote(top)} must be a whole number, 1 or more.", "top")
        problems.check()


def questionnaire(
    output: str | os.PathLike[str],
    model: FileLike | None,
    choice: Choice,
    check_place: Callable[[Iterable[Path]], object] = list,
) -> tuple[Form, bytes]:
    """The result, and the bytes of the form. `check_place` is given the files that were read, before the slow work."""
    project = None if choice.evidence is None else load_project(choice.evidence, model, choice.tables)
    loaded = project.model if project else load_model(model, choice.tables, complete=choice.top is not None)
    network, files = loaded.network, list(project.files if project else loaded.files)
    listed, warnings = dict[str, Topic](), list[str]()
    if choice.listed is not None:
        files.append(read_input(choice.listed))
        listed, warnings = read_question_list(files[-1], network)
    check_place(file.path for file in files if file.path)
    chosen = questions_in(network, choice.phases) if choice.top or choice.phases or not listed else []
    words = ["template", "answers", output]
    options: dict[str, object] = {"model": model, "phase": list(choice.phases), "questions": choice.listed}
    ranking = None
    if choice.top is None:
        record = provenance(words, options, files)
    else:
        ranking = rank_questions(network, project.project if project else None, choice.settings)
        chosen = top_questions(network, ranking, chosen, choice.top)
        evidence = "EVIDENCE" if isinstance(choice.evidence, Mapping) else choice.evidence
        options |= {"top": choice.top, "for": evidence, "tables": list(choice.tables), **vars(choice.settings)}
        record = network_provenance(words, options, files, choice.settings, ranking.method, ranking.draws)
        warnings += [*ranking.warnings, *_about_idle(ranking, chosen, choice.top)]
    rows = _rows(network, chosen, listed)
    shares = _shares(ranking, rows) if ranking else None
    form = Form(
        kind="answers",
        output=os.fspath(output),
        model=network.name,
        questions=shares,
        covered=min(math.fsum(item.share for item in shares), 1.0) if shares else None,
        ranked_for=ranking.basis if ranking else None,
        listed=tuple(listed) or None,
        exclusion=tables_exclusion(network) if ranking else None,
        next_command="fit",
        warnings=tuple(warnings),
        provenance=record,
    )
    return form, form_bytes(network, rows, Path(output).suffix)


def _about_idle(ranking: Ranking, chosen: Sequence[Question], top: int) -> list[str]:
    idle = min(top, len(chosen)) - sum(ranking.shares[question.id] > 0 for question in chosen)
    if idle <= 0:
        return []
    return [f"{idle:,} of the questions chosen have no share at all. A smaller --top covers as much."]


def _rows(network: Network, chosen: Sequence[Question], listed: Mapping[str, Topic]) -> list[FormRow]:
    """The model's order keeps related questions together, and says nothing of their shares."""
    of_model = [network.questions[name] for name, topic in listed.items() if topic.in_tables]
    wanted = {asked_with(network, question) for question in (*chosen, *of_model)}
    names = [name for name, question in network.questions.items() if asked_with(network, question) in wanted]
    return [form_row(network, name, listed.get(name)) for name in dict.fromkeys([*names, *listed])]


def _shares(ranking: Ranking, rows: Sequence[FormRow]) -> tuple[Share, ...]:
    on_form = {row.question for row in rows}
    return tuple(Share(question, share) for question, share in ranking.shares.items() if question in on_form)
