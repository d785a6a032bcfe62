"""The columns of a table of answers: any percentiles, and the wide layout with a row for each expert."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from bbn_sr.core.errors import InputError, quote
from bbn_sr.core.values import fold, is_missing
from bbn_sr.elicitation.answers.survey_reader import without_survey_rows
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.tabular import InputTable, NoHeader, Row, read_tables

PERCENTILES = ("p05", "p50", "p95")
HEADERS = (("question", *PERCENTILES), ("question", "estimate"), ("question", "p50"))
LIST_HEADERS = (("question", "true_value"), ("question", "support"))
WIDE_HEADERS = (("expert",), ("respondent",), ("name",))
_PERCENTILE = r"p\d{1,2}(?:[.,]\d{1,3})?"
# As a survey words a level: 5%, 5th or 5th percentile.
_WORDED = r"(\d{1,2}(?:[.,]\d{1,3})?)(?:_?%|(?:st|nd|rd|th)(?:_percentile)?)"
_LEVEL = rf"{_PERCENTILE}|{_WORDED}|estimate|true_value|support|scale|shared_reason|note"
# "QUESTION p05", also with brackets, a colon or a dash before the level. Folding has made the spaces underscores.
_WIDE = re.compile(rf"(.+?)[_:/.|\[(\u2013\u2014-]+({_LEVEL})[\])]?")
_SHARED = ("round", "notice")


@lru_cache(maxsize=1024)
def level_of(column: str) -> float | None:
    """0.1 for "p10". None for a column that is no percentile."""
    if not re.fullmatch(_PERCENTILE, column, re.ASCII):
        return None
    return round(float(column[1:].replace(",", ".")) / 100, 6) or None


def column_of(level: float) -> str:
    """The inverse of `level_of`."""
    return f"p{100 * level:02g}"


def percentile_columns(table: InputTable) -> list[str]:
    """From the lowest level up."""
    return sorted(filter(level_of, table.columns), key=lambda name: level_of(name) or 0)


class _Numbers(Collection[str]):
    """The names that a column of numbers may have. There is no end to them, so only the usual ones are listed."""

    _USUAL = (*PERCENTILES, "estimate", "true_value")

    def __contains__(self, name: object) -> bool:
        return name in self._USUAL or bool(level_of(str(name)))

    def __iter__(self) -> Iterator[str]:
        return iter(self._USUAL)

    def __len__(self) -> int:
        return len(self._USUAL)


def _is_level(name: str) -> bool:
    return bool(re.fullmatch(_LEVEL, name))


def _split(column: str, questions: Collection[str]) -> tuple[str, str] | None:
    """A wide column's question, and the column that it stands for. A question's id alone holds an estimate."""
    if column not in questions and (match := _WIDE.fullmatch(column[:500])):
        level = f"p{match[3]}" if match[3] else match[2]
        return match[1], "p05" if level == "p5" else level
    nodes = (question.partition("/")[0] for question in questions)
    return (
        (column, "estimate") if column in questions or ("/" in column and column.partition("/")[0] in nodes) else None
    )


def is_wide(file: InputFile) -> bool:
    """Whether a file has a column of experts, and any that looks to be named for a question."""
    try:
        columns = [
            name[:500]
            for table in read_tables(replace(file), *WIDE_HEADERS, is_subheading=_is_level)
            for name in table.columns
        ]
    except NoHeader:
        return False
    return any(_WIDE.fullmatch(name) or re.search(r"\w\.\w+/", name) for name in columns)


def answer_tables(file: InputFile, questions: Collection[str]) -> list[tuple[InputTable, InputTable]]:
    """Each table of a file as it was written, and with a row for each expert and question."""
    try:
        tables = read_tables(file, *HEADERS, numbers=_Numbers(), sums=())
        tables = [without_survey_rows(table, "expert", percentile_columns(table)) for table in tables]
        return [(table, table) for table in tables]
    except NoHeader as error:
        with suppress(NoHeader):
            lists = read_tables(file, *LIST_HEADERS, numbers=("true_value",), sums=())
            if all(map(is_list, lists)):  # else they are answers with a misnamed column
                return [(table, table) for table in lists]
        (problem,) = error.problems
        wide = 'A wide table needs a column "expert", and columns such as "QUESTION p05".'
        neither = NoHeader(f"{problem.message} {wide}", problem.place)
        folded = {fold(question) for question in questions}
        try:  # a copy has a ledger of its own, so that what is only looked at here does not count as read
            found = read_tables(replace(file), *WIDE_HEADERS, is_subheading=_is_level)
        except NoHeader:
            raise neither from None
        parts = {name: part for table in found for name in table.columns if (part := _split(name, folded))}
        if not parts or any("question" in table.columns for table in found):
            raise neither from None
    numbers = [name for name, (_, kind) in parts.items() if kind not in ("support", "scale", "shared_reason", "note")]
    tables = read_tables(file, *WIDE_HEADERS, numbers=numbers, sums=(), is_subheading=_is_level)
    tables = [without_survey_rows(table, expert_column(table), numbers) for table in tables]
    return [(table, _long(table, parts)) for table in tables]


def is_list(table: InputTable) -> bool:
    """Whether a table only describes questions, as the facilitator's list does."""
    return not percentile_columns(table) and not {"estimate", "expert"} & {*table.columns, *table.about}


def expert_column(table: InputTable) -> str:
    return next(
        (name for (name,) in WIDE_HEADERS if name in table.columns and "question" not in table.columns), "expert"
    )


def _is_later_round(row: Row) -> bool:
    """A blank then has to be told from no row at all."""
    return (row.addend("round") or 0) > 1


def _long(table: InputTable, parts: Mapping[str, tuple[str, str]]) -> InputTable:
    by_question: dict[str, dict[str, str]] = {}
    for name in filter(parts.__contains__, table.columns):
        question, kind = parts[name]
        if (first := by_question.setdefault(question, {}).setdefault(kind, name)) != name:
            raise InputError(
                f"The columns {quote(first)} and {quote(name)} hold the same number. Keep one.", table.place
            )
    named = expert_column(table)
    shared = {"expert": named, **{name: name for name in _SHARED if name in table.columns}}
    table.pass_over(*parts, *shared.values())
    numbers = [name for name in table.columns if name in parts]
    table.check_titles(lambda row: sum(row.has_numbers(name) for name in numbers) > len(numbers) / 2)
    rows = [
        Row(
            f"{row.place}, {question}",
            {"question": question} | {kind: row.cells.get(name) for kind, name in (shared | by_kind).items()},
            row.mark,
        )
        for row in table.rows
        for question, by_kind in by_question.items()
        if _is_later_round(row) or not all(is_missing(row.cells.get(name)) for name in by_kind.values())
    ]
    columns = ("question", *shared, *dict.fromkeys(kind for by_kind in by_question.values() for kind in by_kind))
    return replace(table, columns=columns, rows=tuple(rows), titles=())
