"""Answers in CSV, XLSX and YAML tables: a row for each expert and question, or a wide row for each expert."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from pydantic import ConfigDict, Field

from bbn_sr.core.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.core.validation import Count, Number, Schema, Text, validate
from bbn_sr.core.values import clean_text, fold, is_missing
from bbn_sr.elicitation.answers.columns import (
    PERCENTILES,
    answer_tables,
    expert_column,
    is_list,
    level_of,
    percentile_columns,
)
from bbn_sr.elicitation.answers.panel import WITHDRAWN, Answer, ExpertNote, NoAnswer, Panel, Topic, natural
from bbn_sr.elicitation.answers.totals import check_totals
from bbn_sr.elicitation.answers.values import check_answer, check_count, range_fault
from bbn_sr.engine.model.network import Question
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.tabular import InputTable, Row
from bbn_sr.numerics.distributions import SUPPORTS

_CARRIED = ("unit", "group", "give", "meaning", "how_to_answer")
_CHOICES = {"support": tuple(SUPPORTS), "scale": ("uni", "log")}
_NOTE_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks")
_SHARED_REASON = "shared_reason"
_MOST_HINTS = 25  # a hint takes a search of every question
_Answered = Number | Literal["withdrawn"] | None


class AnswerSchema(Schema):
    """One expert's answer to one question: three or more percentiles pNN, with p50 among them, or an estimate."""

    model_config = ConfigDict(extra="allow")

    expert: Text | None = None
    question: Text = Field(description="A question id of the model, or the name of a free-standing question.")
    p05: _Answered = None
    p50: _Answered = None
    p95: _Answered = None
    estimate: _Answered = None
    shared_reason: Text | None = Field(None, description="It goes to the other experts, without a name.")
    round: Count | None = Field(None, description="An expert's latest answer to a question stands.")
    support: Literal["probability", "positive", "real"] | None = Field(None, description="Of a free-standing question.")
    scale: Literal["uni", "log"] | None = Field(None, description="log pools and scores in logarithms.")
    true_value: Number | None = Field(None, description="Makes it a calibration question.")
    wording: Text | None = Field(None, description="The question in plain words.")
    notice: Text | None = Field(None, description="A warning for every result that uses these answers.")


class AnswersSchema(Schema):
    """Experts' answers. `expert` and `round` serve the rows that give none."""

    format: Count = 1
    title: Text | None = None
    notice: Text | None = Field(None, description="A warning for every result that uses these answers.")
    expert: Text | None = None
    round: Count | None = None
    answers: list[AnswerSchema] = []


@dataclass
class _Facts:
    """What the rows say about one question. It is enough for one row to say it."""

    spellings: set[str] = field(default_factory=set)
    stated: dict[str, tuple[Any, str]] = field(default_factory=dict)
    wording: str = ""


def _is_answer(row: Row) -> bool:
    question = clean_text(row.cells.get("question"))
    percentiles = sum(row.has_numbers(name) for name in row.cells if level_of(name))
    return percentiles >= len(PERCENTILES) or (bool(question) and row.has_numbers("estimate"))


def _names_nobody(table: InputTable) -> bool:
    return bool(table.rows) and not is_list(table) and not any(clean_text(r.cells.get("expert")) for r in table.rows)


def _named_once(table: InputTable) -> str:
    """A form is one expert's, so a name in one row serves for all."""
    names = {fold(name): name for row in table.rows if (name := clean_text(row.cells.get("expert")))}
    return next(iter(names.values())) if len(names) == 1 and _is_form(table) else ""


def _is_withdrawal(cell: object) -> bool:
    return isinstance(cell, str) and "w" in cell.lower() and fold(cell).strip(".") == WITHDRAWN


def _is_form(table: InputTable) -> bool:
    return "format" in table.columns or "format" in table.about


def _stated(row: Row) -> list[str]:
    return [name for name in (*_CHOICES, "true_value") if name in row.cells and not is_missing(row.cells[name])]


def _author(row: Row, expert: str, number: int) -> tuple[str, int]:
    """The row's expert and round, or else those given."""
    expert = row.text("expert") or expert
    if not expert:
        raise InputError("The expert is blank. Name the expert in every row.")
    stated_round = row.count("round") if "round" in row.cells else None
    return expert, number if stated_round is None else stated_round


def _levels(given: Sequence[str], percentiles: Sequence[str]) -> tuple[float, ...]:
    """The levels of the columns that a row fills in: none for an estimate."""
    if given == ["estimate"]:
        return ()
    levels = tuple(level_of(name) or 0.0 for name in given)
    if len(set(levels)) < len(levels):
        raise InputError(f"The row has {listing(given, 'and')}, and two of them are the same percentile. Keep one.")
    if "estimate" in given or len(levels) < len(PERCENTILES) or 0.5 not in levels:
        asked = listing(percentiles if len(percentiles) == len(PERCENTILES) else PERCENTILES, "and")
        raise InputError(
            f"The row has {listing(given, 'and')}. Give {asked}, or else an estimate alone. Any three or more "
            "percentiles will do, with p50 among them."
        )
    return levels


class TableReader:
    """A reader that gathers answers from the rows of any number of files. Call `add` for each, then `panel`."""

    def __init__(self, questions: Mapping[str, Question], model: str, problems: Problems) -> None:
        self.questions, self.model, self.problems = questions, model, problems
        self.by_node: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for question in questions:
            parts = fold(question).split("/")
            self.by_node[parts[0]][question] = parts[1:]
        self.keys: dict[str, str] = {question: question for question in questions}
        self.facts: dict[str, _Facts] = defaultdict(_Facts)
        self.rows: list[tuple[str, str, tuple[float, ...], tuple[float, ...], int, str]] = []
        self.written: list[InputTable] = []
        self.notices: set[str] = set()
        self.warnings: list[str] = []
        self.notes: list[ExpertNote] = []
        self.withdrawals: list[NoAnswer] = []
        self.blanks: list[NoAnswer] = []
        self.names: set[str] = set()  # all that the files give, with answers or without
        self.implied: dict[str, str] = {}  # the first table that each unnamed expert was called after

    def add(self, file: InputFile, *, one_of_several: bool) -> None:
        tables = answer_tables(file, self.questions)
        for written, table in tables:
            self.written.append(written)
            self._check(table, file.name, is_long=written is table)
            head = validate(AnswersSchema, table.about or {}, file.name)
            self.notices.add(clean_text(head.notice))
            expert = clean_text(head.expert) or _named_once(table)
            if not expert and _names_nobody(table):
                # Only a questionnaire, or one of several files or sheets, can be taken for one expert's.
                if not (one_of_several or len(tables) > 1 or _is_form(table)):
                    raise InputError('No row names an expert. Give each a name in the column "expert".', table.place)
                expert = self._call_after(table.sheet if table.sheet and len(tables) > 1 else file.stem, table)
            self._add_table(written, table, expert, 1 if head.round is None else head.round)

    def _check(self, table: InputTable, file: str, *, is_long: bool) -> None:
        table.check_titles(_is_answer)
        percentiles = percentile_columns(table)
        if is_long and "estimate" not in table.columns and 0 < len(percentiles) < len(PERCENTILES):
            lacking = listing(quote(name) for name in PERCENTILES if name not in percentiles)
            message = f"The header has {listing(percentiles, 'and')}, but no column {lacking}."
            raise InputError(f"{message} Any three or more percentiles will do, with p50 among them.", table.place)
        filled = sum(not is_missing(row.cells.get("p50") or row.cells.get("estimate")) for row in table.rows)
        check_count(len(self.rows) + filled, file)  # before the slow work
        with self.problems.at():
            table.faults.check()

    def _call_after(self, name: str, table: InputTable) -> str:
        """Give the name of a file or sheet to its unnamed expert."""
        self.warnings.append(f"{table.place} names no expert, so its expert is called {quote(name)}.")
        first = self.implied.setdefault(fold(name), table.place)
        if first != table.place:
            self.warnings.append(
                f"{first} and {table.place} are taken as one expert's, and a later round replaces an earlier "
                'one. If they are two people\'s, name each in the column "expert".'
            )
        return name

    def _add_table(self, written: InputTable, table: InputTable, expert: str, number: int) -> None:
        """`expert` and the round's `number` serve the rows that give none."""
        percentiles = percentile_columns(table)
        if written is table:  # each is read only where it is filled in
            table.pass_over(*AnswerSchema.model_fields, *percentiles, *_CARRIED)
        if "weight" in table.columns:
            table.pass_over("weight")
            table.warn(table.place, 'the column "weight" is not read. For weights, name this file with --weights.')
        self._keep_notes(written, expert, number)
        if written is not table:
            self._keep_notes(table, expert, number)
        if not is_list(table):  # in a long table, a row without a question is a remark, and names nobody
            rows = [row for row in written.rows if written is not table or clean_text(row.cells.get("question"))]
            self.names |= {clean_text(row.cells.get(expert_column(written))) or expert for row in rows}
        for row in table.rows:
            try:
                self._add_row(row, percentiles, expert, number)
            except InputError as error:
                for problem in error.problems:
                    self.problems.add(row.place, problem.message)

    def _keep_notes(self, table: InputTable, expert: str, number: int) -> None:
        for column in (name for name in table.columns if name in (*_NOTE_COLUMNS, _SHARED_REASON)):
            table.pass_over(column)
            for cells in (row.cells for row in table.rows if not is_missing(row.cells.get(column))):
                who = clean_text(cells.get(expert_column(table)) or cells.get("name")) or expert
                stated = clean_text(cells.get("round"))
                at = int(stated) if stated.isdecimal() else number
                question = clean_text(cells.get("question"))
                self.notes.append(ExpertNote(who, question, at, clean_text(cells[column]), column == _SHARED_REASON))

    def _add_row(self, row: Row, percentiles: Sequence[str], expert: str, number: int) -> None:
        cells = row.cells
        if cells.get("notice"):
            self.notices.add(row.text("notice"))
        given = [name for name in (*percentiles, "estimate") if (c := cells.get(name)) != "" and not is_missing(c)]
        if not given:
            self._add_blank(row, expert, number)
            return
        key = self.describe(row)
        if any(_is_withdrawal(cells[name]) for name in given):  # a form's other cells may still hold the last answer
            expert, number = _author(row, expert, number)
            self.withdrawals.append(NoAnswer(expert, key, number, row.place))
            return
        values = []
        for name in given:
            try:
                values.append(row.number(name) or 0.0)
            except InputError as error:
                self.problems.add(row.place, error.problems[0].message)
        levels = _levels(given, percentiles)
        expert, number = _author(row, expert, number)
        self.rows.append((expert, key, tuple(values) if len(values) == len(given) else (), levels, number, row.place))

    def _add_blank(self, row: Row, expert: str, number: int) -> None:
        if _stated(row):
            self.describe(row)
        number = int(row.addend("round") or number)
        if number > 1:  # a blank in the first round follows no answer
            expert = clean_text(row.cells.get("expert")) or expert
            self.blanks.append(NoAnswer(expert, clean_text(row.cells.get("question")), number, row.place))

    def question_named(self, text: str) -> str:
        """A question as the panel spells it. Text that names none stays as it is."""
        key = self.keys.get(text) or self._key(text)
        return self.name_of(key) if key in self.questions or key in self.facts else text

    def describe(self, row: Row) -> str:
        """Take in what a row says of its question, and return the question's key."""
        if not (text := row.text("question")):
            raise InputError("The question is blank. Give its id, such as those of a questionnaire.")
        key = self.keys.get(text) or self.keys.setdefault(text, self._key(text))
        self.facts[key].spellings.add(text)
        if key not in self.questions:
            self.facts[key].wording = max(self.facts[key].wording, row.text("wording"))
        for name in _stated(row):
            with self.problems.at(row.place):
                self._state(key, name, row)
        return key

    def _key(self, text: str) -> str:
        """The model's id for a question, whose states may be cut to their initials; or else the folded text."""
        node, *parts = fold(text).split("/")
        options = {key: states for key, states in self.by_node.get(node, {}).items() if len(states) == len(parts)}
        matches = [key for key, states in options.items() if states == parts] or [
            key
            for key, states in options.items()
            if all(
                part == state or (part.isalpha() and part == state[:1])
                for part, state in zip(parts, states, strict=True)
            )
        ]
        return matches[0] if len(matches) == 1 else fold(text)

    def _state(self, key: str, name: str, row: Row) -> None:
        value: Any = fold(row.text(name)) if name in _CHOICES else row.number(name)
        if name in _CHOICES and value not in _CHOICES[name]:
            options = _CHOICES[name]
            raise InputError(
                f"{quote(row.text(name))} is not a {name}. Use {listing(options)}.{suggest(value, options)}"
            )
        if name == "support" and key in self.questions and value != self.questions[key].support:
            raise InputError(f"The model gives {key} the support {self.questions[key].support}. Leave support blank.")
        first, place = self.facts[key].stated.setdefault(name, (value, row.place))
        if value != first:
            raise InputError(f"{name} is {value} here, but {first} in {place}. A question has one {name}.")

    def panel(self) -> Panel:
        """The rows that could be read. Faults are added to `problems`."""
        check_totals(self.written, self.problems)
        names = {key: self.name_of(key) for key in self.facts}
        keys = [key for key in self.questions if key in names] + sorted(
            names.keys() - self.questions.keys(), key=natural
        )
        topics = {key: topic for key in keys if (topic := self.topic(key))}
        answers, hints = [], dict[str, str]()

        def is_known(key: str, place: str) -> bool:
            if key not in topics:
                if key not in hints:
                    hints[key] = self.hint(key) if len(hints) < _MOST_HINTS else ""
                self.problems.add(
                    place, f"{quote(names[key])} is not a question of the model {self.model}.{hints[key]}"
                )
            return key in topics

        for expert, key, values, levels, number, place in self.rows:
            if is_known(key, place) and values:
                answers.append(Answer(expert, names[key], values, levels, number, place))
                check_answer(answers[-1], topics[key], self.problems)
        withdrawals = [item for item in self.withdrawals if is_known(item.question, item.place)]
        return Panel(
            tuple(answers),
            {names[key]: topic for key, topic in topics.items()},
            self._notice(),
            tuple(self.warnings),
            tuple(replace(note, question=self.question_named(note.question)) for note in self.notes),
            tuple(replace(item, question=names[item.question]) for item in withdrawals),
        )

    def _notice(self) -> str:
        """A returned form carries the notices of the round before."""
        texts = self.notices - {""}
        return " ".join(sorted(text for text in texts if not any(text in other for other in texts - {text})))

    def name_of(self, key: str) -> str:
        return key if key in self.questions else min(self.facts[key].spellings)

    def topic(self, key: str) -> Topic | None:
        """None for a question that is neither the model's nor free-standing."""
        facts, name = self.facts[key], self.name_of(key)
        support, scale, true_value = (facts.stated.get(column, (None,))[0] for column in (*_CHOICES, "true_value"))
        if key in self.questions:
            support = self.questions[key].support
        elif (support is None and true_value is None) or ("/" in key and key.partition("/")[0] in self.by_node):
            return None  # a misspelt state of the model must not pass as a free-standing question
        elif "/" in key and len(self.warnings) < _MOST_HINTS and suggest(key.partition("/")[0], self.by_node):
            self.warnings.append(f"{quote(name)} is taken as a free-standing question.{self.hint(key)}")
        if scale == "log" and support not in (None, "positive"):
            self.problems.add(facts.stated["scale"][1], f"A log scale needs the support positive, not {support}.")
            scale = None
        log = scale == "log"
        topic = Topic(support or ("positive" if log else "real"), key in self.questions, log, true_value, facts.wording)
        if true_value is not None and (fault := range_fault("true_value", true_value, name, topic)):
            self.problems.add(facts.stated["true_value"][1], fault)
        return topic

    def hint(self, key: str) -> str:
        """What may have been meant by an unknown question."""
        if same_node := self.by_node.get(key.partition("/")[0]):
            return suggest(key, list(same_node)[:2000]) or f" Use {listing(same_node, most=3)}."
        node, slash, states = key.partition("/")
        if close := suggest(node, self.by_node):
            return (
                suggest(close.split('"')[1] + slash + states, list(self.by_node[close.split('"')[1]])[:2000]) or close
            )
        return f" For a free-standing question, give its support: {listing(SUPPORTS)}."
