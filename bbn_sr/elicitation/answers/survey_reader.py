"""The rows of a survey tool's export that are nobody's answers: further headings, and previews."""

import re
from collections.abc import Collection

from bbn_sr.core.values import clean_text, fold, is_missing, is_number
from bbn_sr.files.reading.rows import InputTable, Row

_HEADING = "not read, for being a survey tool's headings."
_TRIAL = "not read, for being marked as a survey's preview, test or spam. If an expert answered so, clear that mark."
# As Qualtrics marks them, by column. Its numeric export gives the status as a code.
_TRIAL_STATUS = {
    "survey_preview",
    "survey_test",
    "spam",
    "survey_preview_spam",
    "imported_spam",
    "offline_survey_preview",
}
_TRIAL_CODES = {"1", "2", "8", "9", "12", "17"}
_STATUS_COLUMNS = ("status", "response_type")
_CHANNEL_COLUMNS = ("distributionchannel", "distribution_channel")
_SURVEY_COLUMNS = {*_STATUS_COLUMNS, *_CHANNEL_COLUMNS, "startdate", "responseid", "respondent_id"}
_ASKS_FOR_NAME = re.compile(r"\b(name|respondent|response)\b", re.IGNORECASE)


def without_survey_rows(table: InputTable, expert: str, numbers: Collection[str]) -> InputTable:
    """The table without those rows, which the ledger names. `expert` and `numbers` are the columns of the answers."""
    headings = _headings(table, expert, numbers)
    has_codes = headings > 0 or "responseid" in table.columns
    reasons = dict.fromkeys(range(headings), _HEADING)
    if _SURVEY_COLUMNS.intersection(table.columns):
        for index in range(headings, len(table.rows)):
            if _is_trial(table.rows[index], has_codes):
                reasons[index] = _TRIAL
    return table.set_aside(reasons)


def _headings(table: InputTable, expert: str, numbers: Collection[str]) -> int:
    """How many rows under the header are headings too: the questions' texts, and then their ids for importing."""
    count = 0
    if table.rows and numbers and _has_only_words(table.rows[0], numbers):
        is_survey = bool(_SURVEY_COLUMNS.intersection(table.columns))
        count = int(is_survey or bool(_ASKS_FOR_NAME.search(clean_text(table.rows[0].cells.get(expert)))))
    for index, row in enumerate(table.rows[:2]):
        if any(clean_text(cell).startswith('{"ImportId"') for cell in row.cells.values()):
            count = index + 1
    return count


def _has_only_words(row: Row, numbers: Collection[str]) -> bool:
    """Whether every cell for a number has words, and no number with a unit after it, which would be a slip."""
    texts = [clean_text(row.cells.get(name)) for name in numbers]
    if any(is_missing(text) or fold(text) == "withdrawn" for text in texts):
        return False
    return not any(is_number(text.split()[0]) for text in texts)


def _is_trial(row: Row, has_codes: bool) -> bool:
    statuses = {fold(row.cells.get(name)) for name in _STATUS_COLUMNS}
    channels = {fold(row.cells.get(name)) for name in _CHANNEL_COLUMNS}
    return bool(statuses & _TRIAL_STATUS or channels & {"preview", "test"} or (has_codes and statuses & _TRIAL_CODES))
