"""The answers of a panel, from any mix of tables and Excalibur studies."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from bbn_sr.core.errors import InputError, Problems, listing, quote
from bbn_sr.core.values import fold
from bbn_sr.elicitation.answers import excalibur_reader as excalibur
from bbn_sr.elicitation.answers.absences import about_absences
from bbn_sr.elicitation.answers.columns import answer_tables
from bbn_sr.elicitation.answers.expert_names import doubts_about_names
from bbn_sr.elicitation.answers.panel import Answer, ExpertNote, NoAnswer, Panel, Topic, natural
from bbn_sr.elicitation.answers.table_reader import TableReader
from bbn_sr.elicitation.answers.values import check_count
from bbn_sr.engine.model.network import GateNode, Network
from bbn_sr.engine.model.tables import with_rows_for
from bbn_sr.files.reading.files import FileLike, InputFile, TableLike, read_input, shipped
from bbn_sr.networks.loading import load_model, several

Sources = TableLike | Iterable[TableLike]
_MOST_ROUNDS = 100
_ByExpert = TypeVar("_ByExpert", Answer, NoAnswer, ExpertNote)


@dataclass(frozen=True)
class LoadedPanel:
    """A panel's answers as they were read, with the network that they are for.

    `files` are those of the answers, and `model_files` those of the network.
    """

    panel: Panel
    network: Network | None
    files: tuple[InputFile, ...]
    model_files: tuple[InputFile, ...]

    @property
    def named(self) -> list[str]:
        """The answers files as a command line names them: a shipped one by its stem."""
        return [file.stem if file.path in shipped("elicitation").values() else file.name for file in self.files]


def load_panel(sources: Sources, model: FileLike | None = None) -> LoadedPanel:
    """The answers, checked against a model whose tables may still be empty. Excalibur studies alone need none."""
    files = answer_files(sources)
    if model is None and all(file.suffix in excalibur.SUFFIXES for file in files):
        return LoadedPanel(read_answers(files, None), None, tuple(files), ())
    loaded = load_model(model, complete=False)
    network = loaded.network
    if any(isinstance(node, GateNode) for node in network.nodes.values()):
        copies = (replace(file) for file in files if file.suffix not in excalibur.SUFFIXES)  # a look is no reading
        tables = [table for file in copies for _, table in answer_tables(file, network.questions)]
        network = with_rows_for(network, {row.text("question") for table in tables for row in table.rows})
    return LoadedPanel(read_answers(files, network), network, tuple(files), loaded.files)


def answer_files(sources: Sources) -> list[InputFile]:
    """The files named, and the .rls file beside each .dtt file."""
    problems = Problems()
    files: list[InputFile] = []
    for source in several(sources):
        with problems.at():
            file = read_input(source, "elicitation")
            if any(file.name == other.name or (file.path and file.path == other.path) for other in files):
                raise InputError("The file is named twice. Name it once.", file.name)
            files.append(file)
    problems.check()
    if not files:
        raise InputError("Name at least one file of answers.")
    alone = [file for file in files if file.suffix == ".dtt" and not _partner(file, files, ".rls")]
    return files + [found for file in alone if (found := excalibur.true_values_beside(file))]


def _partner(file: InputFile, files: Sequence[InputFile], suffix: str) -> InputFile | None:
    """The other half of a study: the file of the same stem, or the only one if there is only one study."""
    others = [other for other in files if other.suffix == suffix]
    if len(others) == 1 and sum(other.suffix == file.suffix for other in files) == 1:
        return others[0]
    same = [other for other in others if other.stem.lower() == file.stem.lower()]
    return next(
        (other for other in same if file.path is None or other.path is None or other.path.parent == file.path.parent),
        None,
    )


def read_answers(files: Sequence[InputFile], network: Network | None) -> Panel:
    """Every answer of every round, or an InputError with the faults of all the files."""
    problems = Problems()
    tables = TableReader(network.questions if network else {}, network.name if network else "in use", problems)
    studies = []
    for file in files:
        with problems.at(file.name):
            if file.suffix == ".dtt":
                studies.append(excalibur.read_study(file, _partner(file, files, ".rls")))
            elif file.suffix != ".rls":
                tables.add(file, one_of_several=len(files) > 1)
            elif not _partner(file, files, ".dtt"):
                raise InputError("An .rls file holds only true values. Name the .dtt file of the same stem.")
    typed = tables.panel()
    names = listing((file.name for file in files), "and")
    topics = _merged_topics(typed, studies, names, problems)
    exact = [answer for study in studies for answer in study.answers]
    spelling = _spellings(typed.answers, exact)
    answers = [*_respelt(typed.answers, spelling), *exact]
    withdrawals = _respelt(typed.withdrawals, spelling)
    check_count(len(answers), names)
    if len({answer.round for answer in answers}) > _MOST_ROUNDS:
        problems.add(names, f"There are more rounds than the limit of {_MOST_ROUNDS}.")
    _refuse_duplicates([*answers, *withdrawals], problems)
    _check_in_order(problems)
    if not answers:
        raise InputError("There are no answers. Fill in p05, p50 and p95, or an estimate, in at least one row.", names)
    warnings = [warning for part in (typed, *studies) for warning in part.warnings]
    if typed.answers:
        warnings += doubts_about_names((answer.expert for answer in answers), tables.implied)
    absent = _absent(tables.names, spelling)
    notes = _respelt(typed.notes, spelling)
    panel = Panel(tuple(answers), topics, typed.notice, (), tuple(notes), tuple(withdrawals), tuple(absent))
    if not panel.standing:
        raise InputError("Every answer was withdrawn, so there is nothing to fit.", names)
    blanks = [
        replace(item, question=tables.question_named(item.question)) for item in _respelt(tables.blanks, spelling)
    ]
    return replace(panel, warnings=(*warnings, *about_absences(panel, blanks)))


def _merged_topics(typed: Panel, studies: Sequence[Panel], place: str, problems: Problems) -> dict[str, Topic]:
    topics = dict(typed.topics)
    for study in studies:
        for question, topic in study.topics.items():
            first = topics.setdefault(question, topic)
            if first.true_value is None and question in typed.topics:
                first = topics[question] = replace(first, true_value=topic.true_value)  # a form never holds one
            if replace(first, wording=topic.wording) != topic:
                problems.add(place, f"The files differ on the scale or the true value of {quote(question)}.")
    return topics


def _spellings(typed: Sequence[Answer], exact: Sequence[Answer]) -> dict[str, str]:
    """By folded name. In tables, "e1" is "E1": the commonest spelling stands. Excalibur's names stay as they are."""
    counts = Counter(answer.expert for answer in typed)
    spelling = {fold(name): name for name in sorted(counts, key=lambda name: (-counts[name], name))[::-1]}
    return spelling | {fold(name): name for name in sorted({answer.expert for answer in exact})}


def _absent(names: Iterable[str], spelling: Mapping[str, str]) -> list[str]:
    """Those of the names that belong to no answer, each once."""
    by_folded = {fold(name): name for name in sorted(names) if name}
    return [name for folded, name in by_folded.items() if folded not in spelling]


def _respelt(items: Sequence[_ByExpert], spelling: Mapping[str, str]) -> list[_ByExpert]:
    names = {name: spelling.get(fold(name), name) for name in {item.expert for item in items}}
    return [item if names[item.expert] == item.expert else replace(item, expert=names[item.expert]) for item in items]


def _refuse_duplicates(answers: Sequence[Answer | NoAnswer], problems: Problems) -> None:
    seen: dict[tuple[str, str, int], Answer | NoAnswer] = {}
    for answer in answers:
        if (first := seen.setdefault((answer.expert, answer.question, answer.round), answer)) is not answer:
            problems.add(
                answer.place,
                f"This is a duplicate: {quote(answer.expert)} has answered {quote(answer.question)} already, in "
                f"{first.place}. Keep one, or give the later answer a higher round.",
            )


def _check_in_order(problems: Problems) -> None:
    """Faults are found in several passes, and are mended from the top of a file down."""
    try:
        problems.check()
    except InputError as error:
        raise InputError(sorted(error.problems, key=lambda problem: natural(problem.place))) from None
