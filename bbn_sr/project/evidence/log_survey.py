"""What an anomaly log holds, before anyone has mapped it: its sheets, columns and words, and our guesses.

A guess is only ever shown. Nothing is counted by one.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.core.limits import LOG_WORDS
from bbn_sr.core.results import Record
from bbn_sr.core.values import clean_text, fold, is_number
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.grids import HEADER_SEARCH_ROWS, Line, split_text, text_lines
from bbn_sr.files.reading.leave_out import word_key
from bbn_sr.files.reading.tabular import InputTable, Row, read_table
from bbn_sr.files.reading.unread import is_our_guide
from bbn_sr.files.reading.xlsx import is_workbook, workbook_lines
from bbn_sr.project.evidence.log_map import LEAVE_OUT, UNFIXED, phase_names
from bbn_sr.project.records.facts import SERVICE

_FEW_WORDS = 30  # a column with more holds no categories
_NO_DEFECT = re.compile(
    r"dup(e|licated?)?|invalid|reject(ed)?|not_an?_(bug|defect|problem|issue)|(works_)?(as|by)_design(ed)?|withdrawn|"
    r"cancell?ed|(cannot|can't|not)_reproduc\w+|(sub-?)?task|story|epic|improvement|enhancement|new_feature"
)
_NOT_FIXED = re.compile(
    r"(won'?t|will_not)_?(fix|do)|deferred|postponed|(not_|un)(fixed|resolved)|no_fix|(re-?)?open(ed)?|in_progress|"
    r"known_(issue|defect)|use_as_is"
)
_FOUND = re.compile(r"found|detect|discover|remov|raised_(in|during)|reported_in")
_MADE = re.compile(r"inject|introduc|origin|earliest|caused_in")
_PHASE = re.compile(r"phase|stage|activity|during")
_NO_PHASE = re.compile(r"date|time|(^|_)(by|on|at|version|build)$")
_FILTER = re.compile(r"status|state|resolution|reason|disposition|severity|type|class|categor|priority|kind")
# The first that matches is the guess. The model's attributes put unit tests in implementation.
_PHASE_WORDS = {
    SERVICE: r"field|operation|service|customer|production|post.?release|after_release|product_life",
    "installation": r"install|commission|checkout|site|\bsat\b",
    "requirements": r"\breq|\bsrs\b|\bspec",
    "design": r"design|\bdes\b|\b[hd]ld\b|\bsdd\b|architect",
    "implementation": r"\bcod(e|ing)|implement|unit|compil|static|component|module",
    "test": r"test|\bfat\b|integration|validation|qualification|acceptance",
}


@dataclass(frozen=True)
class Column(Record):
    """A column's `words`, each with its number of rows, commonest first. "" is a blank cell.

    There are `distinct` of them; `words` is empty if they are too many to map. A column `is_category` if its words
    are worth offering. `guesses` has, for some words, a phase, "leave_out" or "unfixed".
    """

    name: str
    distinct: int
    is_category: bool
    words: Mapping[str, int]
    guesses: Mapping[str, str]


@dataclass(frozen=True)
class LogSurvey(Record):
    """The `rows` and `columns` of a log's `sheet`, one of its `sheets`. `found_in` and `introduced_in` are guesses.

    `phases` are those to which words may be mapped.
    """

    file: str
    sheets: tuple[str, ...]
    sheet: str | None
    rows: int
    columns: tuple[Column, ...]
    found_in: str | None
    introduced_in: str | None
    phases: tuple[str, ...]


def survey_log(file: InputFile, network: Network, sheet: str | None = None) -> LogSurvey:
    """Of a workbook, the `sheet`; or else the longest that seems to have a column of phases."""
    tops = _tops(file)
    if sheet is None:
        sheet = max(tops, key=lambda name: (_has_phases(tops[name]), len(tops[name])), default=None)
    header = header_of(file, sheet)
    if not header:
        raise InputError("The log has no header row with the names of its columns.", file.name, "anomalies.file")
    table = read_log_table(file, header, sheet)
    table.pass_over(*table.columns)
    phases = phase_names(network)
    counted = {name: _words_or_none(table, name) for name in table.columns}
    counts = {table.headings.get(name, name): words for name, words in counted.items() if words is not None}
    found_in = _likeliest(counts, _FOUND, _MADE, phases)
    introduced_in = _likeliest({name: counts[name] for name in counts if _MADE.search(fold(name))}, _MADE, None, phases)
    columns = tuple(_column(name, words, phases, name == found_in) for name, words in counts.items())
    sheets = tuple(name for name in tops if name is not None)
    return LogSurvey(file.name, sheets, table.sheet, len(table.rows), columns, found_in, introduced_in, tuple(phases))


def read_log_table(file: InputFile, columns: Sequence[str], sheet: str | None) -> InputTable:
    """The one table that has these columns. A row that starts like a comment is a report if the first is filled in."""
    names = [fold(name) for name in columns]

    def is_report(row: Row) -> bool:
        filled = [name for name, cell in row.cells.items() if clean_text(cell)]
        return len(filled) > 1 and fold(row.cells.get(names[0])) != names[0]

    book = workbook_lines(file) if is_workbook(file) else {}
    holding = [name for name, lines in book.items() if _has_columns(lines, names)]
    if sheet is None and len(holding) > 1:
        sheets = listing(map(quote, holding), "and")
        message = f"The sheets {sheets} each hold such a log. Name one as anomalies.sheet, or put all rows on one."
        raise InputError(message, file.name, "anomalies.sheet")
    table = read_table(file, names, sheet=sheet or next(iter(holding), None), is_data=is_report)
    for other, lines in book.items():
        like_it = ", though it has the log's column too" if other in holding else ""
        if lines and other != table.sheet and not is_our_guide(other, lines):
            file.ledger.skip(f'{file.name}, sheet "{other}"', f"the sheet is not read{like_it}.")
    return table


def _has_columns(lines: Sequence[Line], names: Sequence[str]) -> bool:
    """A sheet of evidence may name the log's columns too, under a header of its own, and is no log."""
    top = (set(map(fold, cells)) for _, cells in lines[:HEADER_SEARCH_ROWS])
    return next((row for row in top if row.issuperset(names) or row >= {"item", "value"}), set()).issuperset(names)


def word_counts(cells: Sequence[str]) -> Counter[str]:
    """The rows of each word. Spellings that match as names do are one word, written as it first stands."""
    first: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for word, rows in Counter(cells).items():
        counts[first.setdefault(word_key(word), word)] += rows
    return counts


def guess_filter(word: str) -> str | None:
    """Whether the word seems to mark a report that is no defect, or a defect that is still there."""
    key = word_key(word) if len(word) < 40 else ""
    return LEAVE_OUT if _NO_DEFECT.fullmatch(key) else UNFIXED if _NOT_FIXED.fullmatch(key) else None


def _guess_phase(word: str, phases: Sequence[str]) -> str | None:
    text = fold(word).replace("_", " ")
    by_words = (name for name, pattern in _PHASE_WORDS.items() if re.search(pattern.replace("_", " "), text))
    by_name = (name for name in phases if fold(name).replace("_", " ") in text)
    return next((name for name in (*by_words, *by_name) if name in phases), None)


def _words_or_none(table: InputTable, name: str) -> Counter[str] | None:
    """None for a column that cannot be mapped, as one that is there twice."""
    try:
        return word_counts([row.text(name) for row in table.rows])
    except InputError:
        return None


def _column(name: str, words: Counter[str], phases: Sequence[str], is_found_in: bool) -> Column:
    kept = dict(words.most_common()) if len(words) <= LOG_WORDS else {}
    may_be_phase = is_found_in or bool(_PHASE.search(fold(name)) or _FOUND.search(fold(name)))
    guesses = {word: guess_filter(word) or (_guess_phase(word, phases) if may_be_phase else None) for word in kept}
    repeats = 2 * len(words) <= words.total() and not all(is_number(word) or _is_date(word) for word in words if word)
    is_named = bool(_FILTER.search(fold(name))) or (may_be_phase and not _NO_PHASE.search(fold(name)))
    is_category = is_found_in or (0 < len(kept) <= _FEW_WORDS and (repeats or is_named or any(guesses.values())))
    return Column(name, len(words), is_category, kept, {word: guess for word, guess in guesses.items() if guess})


def _is_date(word: str) -> bool:
    return bool(re.match(r"\d+[-/.]\d+[-/.]\d", word))


def _likeliest(
    counts: Mapping[str, Counter[str]], like: re.Pattern[str], unlike: re.Pattern[str] | None, phases: Sequence[str]
) -> str | None:
    """The column whose name and words most suggest phases."""
    scores = {}
    for name, words in counts.items():
        key = fold(name)
        if len(words) > LOG_WORDS or _NO_PHASE.search(key) or (unlike and unlike.search(key)):
            continue
        share = sum(rows for word, rows in words.items() if len(word) < 40 and _guess_phase(word, phases))
        share_of_rows = share / max(words.total(), 1) if len(words) <= _FEW_WORDS else 0
        scores[name] = bool(like.search(key)) + 0.8 * bool(_PHASE.search(key)) + share_of_rows
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best is not None and scores[best] >= 0.6 else None


def _tops(file: InputFile) -> dict[str | None, list[Line]]:
    """The lines of each sheet. Of text, the first lines, split by the delimiter that gives most cells."""
    if is_workbook(file):
        return {name: lines for name, lines in workbook_lines(file).items() if lines}
    delimiters, text = split_text(file.text())
    splits: list[list[Line]] = []
    for delimiter in delimiters:
        splits.append([])
        with suppress(InputError):  # the table's reader reports it, if this is the delimiter
            splits[-1].extend(islice(text_lines(text[:1_000_000], delimiter, file.name), HEADER_SEARCH_ROWS))
    return {None: max(splits, key=_evenness)}


def _evenness(lines: Sequence[Line]) -> tuple[int, int]:
    """How many lines have the commonest number of cells above 1, and that number."""
    widths = Counter(len(cells) for _, cells in lines if len(cells) > 1)
    return max(((rows, width) for width, rows in widths.items()), default=(0, 0))


def header_of(file: InputFile, sheet: str | None) -> list[str]:
    """The names in the row that looks most like a header: of the `sheet`, or else of the longest."""
    tops = _tops(file)
    chosen = [lines for name, lines in tops.items() if sheet is None or name is None or fold(name) == fold(sheet)]
    return _header(max(chosen or tops.values(), key=len, default=[]))


def _header(lines: Sequence[Line]) -> list[str]:
    """The first row of words alone that is nearly as full as any. Titles above a table are shorter."""
    rows = [[cell for cell in cells if clean_text(cell)] for _, cells in lines[:HEADER_SEARCH_ROWS]]
    widest = max(map(len, rows), default=0)
    for cells in rows:
        is_full = len(cells) >= max(0.7 * widest, min(widest, 2))
        if cells and is_full and all(isinstance(cell, str) and not is_number(cell) for cell in cells):
            times = Counter(map(fold, cells))
            return [clean_text(cell) for cell in cells if times[fold(cell)] == 1]
    return []


def _has_phases(lines: Sequence[Line]) -> bool:
    return any(_FOUND.search(fold(name)) or _PHASE.search(fold(name)) for name in _header(lines))
