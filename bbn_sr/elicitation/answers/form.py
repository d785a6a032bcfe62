"""The questionnaire, blank or with an expert's last answers. Filled in, it is an answers file."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

from bbn_sr.core.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.core.limits import ANSWERS, FORMAT
from bbn_sr.core.values import fold
from bbn_sr.elicitation.answers.columns import column_of
from bbn_sr.elicitation.answers.panel import LEVELS, WITHDRAWN, Topic
from bbn_sr.elicitation.answers.questions import asked, meanings_of, takes_percentiles, wording
from bbn_sr.engine.model.network import Network, Question, StateNode
from bbn_sr.files.reading.yaml_io import dump_yaml
from bbn_sr.files.writing.spreadsheets import csv_bytes, put, workbook_bytes

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_WIDTHS = {"expert": 12, "question": 44, "wording": 70, "give": 14, "estimate": 10, "round": 7, "note": 28, "format": 7}
_WIDTHS |= {"support": 11, "notice": 40, "shared_reason": 34}
_GUIDE_WIDTH = 75
_INSTRUCTIONS = (
    "Give your name as the expert. Once is enough.",
    "Answer what you can judge, and leave the rest blank. Do not change the question ids.",
    "Where p05, p50 and p95 are asked, give three numbers: you would be surprised (1 in 20) by a value below p05, and "
    "as surprised by one above p95. A value is as likely to be below p50 as above it.",
    "Where an estimate is asked, give one number. The probabilities of one thing's states, under the same "
    "supposition, should sum to 1.",
    "Write a probability as 0.85 or 85%, never as 85.",
    "Say why in shared_reason: the other experts will read it, without your name. A note is for the facilitator alone.",
    "To take back an earlier answer, write withdrawn in place of a number. If you leave it blank, it still stands.",
    "In a later round, give the same name, and the round's number in each row. Your latest answer stands.",
)


@dataclass(frozen=True)
class FormRow:
    """One question on a form. With no `levels` it asks for an estimate. `values` are filled in beforehand.

    A question that is not `in_model` carries its support on the form, so that the returned form can be read alone.
    """

    question: str
    wording: str
    support: str
    levels: tuple[float, ...] = LEVELS
    in_model: bool = True
    log: bool = False
    values: tuple[float, ...] = ()

    @property
    def columns(self) -> list[str]:
        return [*map(column_of, self.levels)] or ["estimate"]


@dataclass(frozen=True)
class Addressee:
    """The expert and the round that a form is for, and the notice that the earlier answers carried."""

    expert: str
    round: int
    notice: str = ""


def form_row(network: Network | None, question: str, topic: Topic | None = None) -> FormRow:
    """The row for a question of the model, or for the free-standing one that `topic` describes."""
    if network and (topic is None or topic.in_model):
        asking = network.questions[question]
        levels = LEVELS if takes_percentiles(asking) or (topic and topic.true_value is not None) else ()
        return FormRow(question, wording(network, asking), asking.support, levels, log=bool(topic and topic.log))
    assert topic
    return FormRow(question, topic.wording, topic.support, in_model=False, log=topic.log)


def answers_form(network: Network, suffix: str, phases: str | Iterable[str] | None = None) -> bytes:
    """A .csv, .xlsx or .yaml questionnaire. `phases` are the ids or titles of groups or nodes; none means all."""
    questions = questions_in(network, [phases] if isinstance(phases, str) else list(phases or ()))
    return form_bytes(network, [form_row(network, question.id) for question in questions], suffix)


def form_bytes(network: Network, rows: Sequence[FormRow], suffix: str) -> bytes:
    """A questionnaire with these rows."""
    if len(rows) > ANSWERS:
        raise InputError(f"There are {len(rows):,} questions, over the limit of {ANSWERS:,} answers. Choose phases.")
    if suffix.lower() == ".csv":
        return _csv(network, rows)
    if suffix.lower() == ".xlsx":
        return form_workbook(network, rows)
    if suffix.lower() in (".yaml", ".yml"):
        return _yaml(network, rows).encode("utf-8", "replace")
    raise InputError(f"A questionnaire's name must end in .xlsx, .csv or .yaml, not {quote(suffix)}.")


def questions_in(network: Network, phases: Sequence[str]) -> list[Question]:
    """The questions of these parts of a network, or of all. There is at least one."""
    questions = _chosen(network, phases)
    if not questions:
        where = f"those parts of {network.name}" if phases else network.name
        raise InputError(f"There is no question for experts in {where}.")
    return questions


def _chosen(network: Network, phases: Sequence[str]) -> list[Question]:
    questions = asked(network)
    if not phases:
        return questions
    ids = [*network.groups, *dict.fromkeys(question.node for question in questions)]
    outermost = [name for name in ids if "." not in name]
    known = {fold(network.full_title(name)): name for name in ids} | {fold(name): name for name in ids}
    problems, wanted = Problems(), set()
    for phase in phases:
        if fold(phase) in known:
            wanted.add(known[fold(phase)])
        else:
            hint = f"Use {listing(outermost)}.{suggest(phase, ids)}"
            problems.add("phase", f"{quote(phase)} is not a part of {network.name}. {hint}", "phase")
    problems.check()
    return [question for question in questions if wanted & {question.node, *network.groups_of(question.node)}]


def _columns(rows: Sequence[FormRow], to: Addressee | None = None) -> list[str]:
    levels = sorted({level for row in rows for level in row.levels}) or LEVELS
    used = {"support": not all(row.in_model for row in rows), "scale": any(row.log for row in rows)}
    extra = [name for name, is_used in (used | {"notice": bool(to and to.notice)}).items() if is_used]
    return [
        "expert",
        "question",
        "wording",
        "give",
        *map(column_of, levels),
        "estimate",
        "round",
        "shared_reason",
        "note",
        *extra,
        "format",
    ]


def _cells(row: FormRow) -> dict[str, object]:
    cells = {"question": row.question, "wording": row.wording, "give": ", ".join(row.columns), "format": FORMAT}
    return cells | _facts(row) | dict(zip(row.columns, row.values, strict=False))


def _facts(row: FormRow) -> dict[str, str]:
    return ({} if row.in_model else {"support": row.support}) | ({"scale": "log"} if row.log else {})


def _instructions(rows: Sequence[FormRow], to: Addressee | None = None) -> list[str]:
    lines = list(_INSTRUCTIONS)
    if other := sorted({level for row in rows for level in row.levels} - {*LEVELS}):
        low = other[0]
        lines[2] = (
            f"Give the percentiles that the column give names. There is a chance of {100 * low:g} in 100 of a value "
            f"below {column_of(low)}, and so on. A value is as likely to be below p50 as above it."
        )
    if to:
        lines[0] = "Your last answers are filled in. Change those that you now judge otherwise, and leave the rest."
        lines[-1] = "Leave your name and the round as they are."
    return lines


def _meanings(network: Network | None, rows: Sequence[FormRow]) -> list[tuple[str, list[str]]]:
    """Headings with their lines: what the quantities asked for are, and what the states of each scale mean."""
    if network is None:
        return []
    names = dict.fromkeys(network.questions[row.question].node for row in rows if row.in_model)
    nodes = [network.nodes[name] for name in names]
    terms = dict.fromkeys(f"{node.title or node.id}: {node.description.strip()}" for node in nodes if node.description)
    scales: dict[tuple[str, ...], dict[str, None]] = {}
    for node in [*nodes, *(network.nodes[parent] for child in nodes for parent in child.parents)]:
        lines = tuple(f"{state}: {meaning}" for state, meaning in meanings_of(network, node.id).items())
        if lines:
            scales.setdefault(lines, {})[node.title or node.id] = None
    found = [("What is asked for", list(terms))] if terms else []
    for lines, titles in scales.items():
        found.append((f"The states of {listing(map(quote, titles), 'and', most=2)}", list(lines)))
    return found


def _meaning(network: Network, row: FormRow) -> str:
    """What the terms of one question mean. Its wording gives the bands already."""
    if not row.in_model:
        return ""
    question = network.questions[row.question]
    node = network.nodes[question.node]
    states = dict(zip(node.parents, question.given, strict=False))
    if question.kind == "entry" and question.state:
        states[node.id] = question.state
    parts = [node.description.strip()]
    for name, state in states.items():
        other = network.nodes[name]
        if isinstance(other, StateNode) and other.meanings.get(state):
            parts.append(f"{quote(other.title or other.id)} is {state}: {other.meanings[state]}")
    return " ".join(dict.fromkeys(filter(None, parts)))


def _csv(network: Network, rows: Sequence[FormRow]) -> bytes:
    """With no second sheet, each row says what its terms mean, and the first how to answer."""
    columns = _columns(rows)
    columns[-1:-1] = ["meaning", "how_to_answer"]
    cells = [_cells(row) | {"meaning": _meaning(network, row)} for row in rows]
    for first in cells[:1]:
        first["how_to_answer"] = " ".join([*network.description.split(), *_instructions(rows)])
    return csv_bytes([columns, *([*map(row.get, columns)] for row in cells)])


def _title(network: Network | None) -> str:
    return f"Questionnaire: {network.title or network.name}" if network else "Questionnaire"


def _yaml(network: Network, rows: Sequence[FormRow]) -> str:
    meanings = [line for title, lines in _meanings(network, rows) for line in ("", title, *lines)]
    head = [_title(network), " ".join(network.description.split()), "", *_INSTRUCTIONS, *meanings]
    lines = [dump_yaml({}, "\n".join(head)) + "expert:\nround: 1\nanswers:"]
    for row in rows:
        lines += [
            "  # " + "".join(char if char.isprintable() else " " for char in row.wording),
            f"  - question: {json.dumps(row.question, ensure_ascii=not row.question.isprintable())}",
            *(f"    {name}: {value}" for name, value in _facts(row).items()),
            *(f"    {name}:" for name in (*row.columns, "shared_reason")),
        ]
    return "\n".join(lines) + "\n"


def form_workbook(network: Network | None, rows: Sequence[FormRow], to: Addressee | None = None) -> bytes:
    """The questionnaire as a workbook, with a sheet of instructions."""
    from openpyxl import Workbook

    book = Workbook()
    book.active.title = "Answers"
    _fill_answers(book.active, rows, to)
    _restrict_numbers(book.active, rows, _columns(rows, to))
    _fill_guide(book.create_sheet("How to answer"), network, rows, to)
    return workbook_bytes(book)


def _fill_answers(sheet: "Worksheet", rows: Sequence[FormRow], to: Addressee | None) -> None:
    from openpyxl.utils import get_column_letter as letter

    from bbn_sr.files.writing import sheet_style as look

    at = {name: index for index, name in enumerate(_columns(rows, to), start=1)}
    look.set_up(sheet, [_WIDTHS.get(name, 9) for name in at], header_row=1)
    look.header(sheet, 1, [*at])
    for number, row in enumerate(rows, start=2):
        cells = _cells(row)
        if to:
            cells |= {"expert": to.expert, "round": to.round, "notice": to.notice if number == 2 else ""}
        texts = {name: value for name, value in cells.items() if value != ""}
        for name, value in texts.items():
            put(sheet, number, at[name], value).alignment = look.WRAPPED
        sheet.row_dimensions[number].height = max(
            _height(text, _WIDTHS[name]) for name, text in texts.items() if name in _WIDTHS and isinstance(text, str)
        )
        sheet.cell(number, 1).number_format = "@"  # or a spreadsheet turns the expert 01 into 1
        for name in row.columns:
            cell = sheet.cell(number, at[name])
            cell.fill, cell.border = look.ATTENTION, look.BOXED
    sheet.auto_filter.ref = f"A1:{letter(len(at))}{len(rows) + 1}"


def _restrict_numbers(sheet: "Worksheet", rows: Sequence[FormRow], columns: Sequence[str]) -> None:
    """Have the spreadsheet refuse a number outside its question's support."""
    from openpyxl.utils import get_column_letter as letter
    from openpyxl.worksheet.datavalidation import DataValidation

    rules = {
        "probability": DataValidation(
            "decimal", formula1="0", formula2="1", operator="between", error="Write a probability as 0.85 or 85%."
        ),
        "positive": DataValidation("decimal", formula1="0", operator="greaterThanOrEqual", error="Use 0 or more."),
    }
    first, last = letter(columns.index("give") + 2), letter(columns.index("estimate") + 1)
    for support, group in groupby(enumerate(rows, start=2), key=lambda pair: pair[1].support):
        if support in rules:
            numbers = [number for number, _ in group]
            rules[support].add(f"{first}{numbers[0]}:{last}{numbers[-1]}")
    for rule in rules.values():
        if rule.sqref:
            rule.allow_blank = rule.showErrorMessage = True
            rule.errorStyle = "warning"  # which can be overruled, as the word must be
            rule.error += f" To take an answer back, write {WITHDRAWN}, and choose Yes."
            sheet.add_data_validation(rule)


def _fill_guide(sheet: "Worksheet", network: Network | None, rows: Sequence[FormRow], to: Addressee | None) -> None:
    from bbn_sr.files.writing import sheet_style as look

    look.set_up(sheet, [_GUIDE_WIDTH])
    paragraphs = [
        (_title(network), look.TITLE),
        (network.description.strip() if network else "", look.TEXT),
        ("How to answer", look.HEADING),
        ("Fill in the shaded cells of the sheet Answers.", look.TEXT),
        *((line, look.TEXT) for line in _instructions(rows, to)),
    ]
    for title, lines in _meanings(network, rows):
        paragraphs += [(title, look.HEADING), *((line, look.TEXT) for line in lines)]
    for number, (text, font) in enumerate((pair for pair in paragraphs if pair[0]), start=1):
        look.paragraph(sheet, number, text, 1, font)
        sheet.row_dimensions[number].height = _height(text, _GUIDE_WIDTH, font.size)


def _height(text: str, width: float, size: float = 11) -> float:
    """In points. Not every spreadsheet program fits a row to its wrapped text on opening."""
    return min(409, 4 + 1.35 * size * math.ceil(1.1 * len(text) * size / 11 / width))
