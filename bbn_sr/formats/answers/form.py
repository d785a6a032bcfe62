"""The blank questionnaire. Filled in, it is an answers file."""

import json
import math
from collections.abc import Iterable, Sequence
from itertools import groupby

from bbn_sr.elicitation.questions import asked, takes_percentiles, wording
from bbn_sr.engine.model.network import Network, Question, StateNode
from bbn_sr.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.formats.answers.tables import PERCENTILES
from bbn_sr.formats.reading.yaml_io import dump_yaml
from bbn_sr.formats.writing.spreadsheets import csv_bytes, put, workbook_bytes
from bbn_sr.limits import ANSWERS, FORMAT
from bbn_sr.values import fold

_COLUMNS = ("expert", "question", "wording", "give", *PERCENTILES, "estimate", "round", "note", "format")
_WIDTHS = (12, 44, 70, 14, 9, 9, 9, 10, 7, 28, 7)
_GUIDE_WIDTH = 75
_INSTRUCTIONS = (
    "Give your name as the expert, or leave it blank everywhere and name the file after yourself.",
    "Answer what you can judge, and leave the rest blank. Do not change the question ids.",
    "Where p05, p50 and p95 are asked, give three numbers: you would be surprised (1 in 20) by a value below p05, and "
    "as surprised by one above p95. A value is as likely to be below p50 as above it.",
    "Where an estimate is asked, give one number. The probabilities of one thing's states, under the same "
    "supposition, should sum to 1.",
    "Write a probability as 0.85 or 85%, never as 85.",
    "In a later round, give the same name, and the round's number. Your latest answer stands.",
)


def answers_form(network: Network, suffix: str, phases: str | Iterable[str] | None = None) -> bytes:
    """A .csv, .xlsx or .yaml questionnaire. `phases` are the ids or titles of groups or nodes; none means all."""
    questions = _chosen(network, [phases] if isinstance(phases, str) else list(phases or ()))
    if not questions:
        raise InputError(f"There is no question for experts in {'those parts of ' * bool(phases)}{network.name}.")
    if len(questions) > ANSWERS:
        raise InputError(
            f"There are {len(questions):,} questions, over the limit of {ANSWERS:,} answers. Choose phases."
        )
    if suffix.lower() == ".csv":
        return csv_bytes([_COLUMNS, *(_row(network, question) for question in questions)])
    if suffix.lower() == ".xlsx":
        return _workbook(network, questions)
    if suffix.lower() in (".yaml", ".yml"):
        return _yaml(network, questions).encode("utf-8", "replace")
    raise InputError(f"A questionnaire's name must end in .xlsx, .csv or .yaml, not {quote(suffix)}.")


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


def _row(network: Network, question: Question) -> list[object]:
    give = ", ".join(PERCENTILES) if takes_percentiles(question) else "estimate"
    return [None, question.id, wording(network, question), give, *[None] * 6, FORMAT]


def _meanings(network: Network, questions: Sequence[Question]) -> list[tuple[str, list[str]]]:
    """Each scale's meanings, after a few of the titles of the nodes that use it."""
    own = [network.nodes[name] for name in dict.fromkeys(question.node for question in questions)]
    scales: dict[tuple[str, ...], dict[str, None]] = {}
    for node in [*own, *(network.nodes[parent] for child in own for parent in child.parents)]:
        if isinstance(node, StateNode) and node.meanings:
            lines = tuple(f"{state}: {meaning}" for state, meaning in node.meanings.items())
            scales.setdefault(lines, {})[node.title or node.id] = None
    return [
        (f"The states of {listing(map(quote, titles), 'and', most=2)}", [*lines]) for lines, titles in scales.items()
    ]


def _title(network: Network) -> str:
    return f"Questionnaire: {network.title or network.name}"


def _yaml(network: Network, questions: Sequence[Question]) -> str:
    meanings = [line for title, lines in _meanings(network, questions) for line in ("", title, *lines)]
    lines = [dump_yaml({}, "\n".join([_title(network), "", *_INSTRUCTIONS, *meanings])) + "expert:\nround: 1\nanswers:"]
    for question in questions:
        lines += [
            "  # " + "".join(char if char.isprintable() else " " for char in wording(network, question)),
            f"  - question: {json.dumps(question.id, ensure_ascii=not question.id.isprintable())}",
            *(f"    {name}:" for name in (PERCENTILES if takes_percentiles(question) else ["estimate"])),
        ]
    return "\n".join(lines) + "\n"


def _workbook(network: Network, questions: Sequence[Question]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.worksheet.datavalidation import DataValidation

    from bbn_sr.formats.writing import sheet_style as look

    book = Workbook()
    sheet = book.active
    sheet.title = "Answers"
    look.set_up(sheet, _WIDTHS, header_row=1)
    look.header(sheet, 1, _COLUMNS)
    rules = {
        "probability": DataValidation(
            "decimal", formula1="0", formula2="1", operator="between", error="Write a probability as 0.85 or 85%."
        ),
        "positive": DataValidation("decimal", formula1="0", operator="greaterThanOrEqual", error="Use 0 or more."),
    }
    for number, question in enumerate(questions, start=2):
        for column, value in enumerate(_row(network, question), start=1):
            if value is not None:
                put(sheet, number, column, value).alignment = look.WRAPPED
        sheet.row_dimensions[number].height = max(
            _height(str(sheet.cell(number, column).value), _WIDTHS[column - 1]) for column in (2, 3)
        )
        sheet.cell(number, 1).number_format = "@"  # or a spreadsheet turns the expert 01 into 1
        for column in (5, 6, 7) if takes_percentiles(question) else (8,):
            cell = sheet.cell(number, column)
            cell.fill, cell.border = look.ATTENTION, look.BOXED
    for support, group in groupby(enumerate(questions, start=2), key=lambda pair: pair[1].support):
        if support in rules:
            numbers = [number for number, _ in group]
            rules[support].add(f"E{numbers[0]}:H{numbers[-1]}")
    for rule in (rule for rule in rules.values() if rule.sqref):
        rule.allow_blank = rule.showErrorMessage = True
        sheet.add_data_validation(rule)
    sheet.auto_filter.ref = f"A1:K{len(questions) + 1}"

    guide = book.create_sheet("How to answer")
    look.set_up(guide, [_GUIDE_WIDTH])
    paragraphs = [
        (_title(network), look.TITLE),
        (network.description.strip(), look.TEXT),
        ("How to answer", look.HEADING),
    ]
    paragraphs += [(line, look.TEXT) for line in ("Fill in the shaded cells of the sheet Answers.", *_INSTRUCTIONS)]
    for title, lines in _meanings(network, questions):
        paragraphs += [(title, look.HEADING), *((line, look.TEXT) for line in lines)]
    for number, (text, font) in enumerate((pair for pair in paragraphs if pair[0]), start=1):
        look.paragraph(guide, number, text, 1, font)
        guide.row_dimensions[number].height = _height(text, _GUIDE_WIDTH, font.size)
    return workbook_bytes(book)


def _height(text: str, width: float, size: float = 11) -> float:
    """In points. Not every spreadsheet program fits a row to its wrapped text on opening."""
    return min(409, 4 + 1.35 * size * math.ceil(1.1 * len(text) * size / 11 / width))
