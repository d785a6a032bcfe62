"""The lines of an evidence form for a project's own records: its size, its log and its known defects."""

from collections.abc import Iterator, Mapping
from typing import Any

from bbn_sr.core.errors import listing
from bbn_sr.core.values import fold
from bbn_sr.engine.model.network import Network
from bbn_sr.project.evidence.fields import Field
from bbn_sr.project.evidence.log_map import KEEP, LEAVE_OUT, PHASES, ROWS, UNFIXED, phase_names, why_no_log
from bbn_sr.project.evidence.log_survey import Column, LogSurvey
from bbn_sr.project.evidence.size import size_node, units_of

_HEADINGS = {
    "size": "Size in another measure, in place of function points",
    "anomalies": "Anomaly log, in place of the counts of defects found",
    "unfixed_defects": "Known defects, and service",
    "service": "Known defects, and service",
}
# Each item's title and hint.
RECORD_ITEMS = {
    "size.count": ("Size", "Such as the lines of code, without comments."),
    "size.unit": ("Unit of that size", ""),
    "size.per_function_point": ("Units for one function point", "The least and the most, such as [71, 154]."),
    "anomalies.file": ("File of the log", "A CSV or XLSX export, with a row for each report."),
    "anomalies.sheet": ("Sheet of the log", "Only if the workbook has several."),
    "anomalies.found_in": ("Column: where found", "The column that says in which phase a defect was found."),
    "anomalies.introduced_in": ("Column: where made", "Optional. It is shown, and changes no result."),
    "anomalies.phases": ("Words for each phase", "Such as [HLD, DLD]. List only phases that are finished and logged."),
    "anomalies.leave_out": ("Rows that are no defects", "By column, such as {Resolution: [Duplicate, Rejected]}."),
    "anomalies.unfixed": ("Rows that are not fixed", "By column, such as {Resolution: [Deferred]}."),
    "unfixed_defects": ("Unfixed defects", "Found before release, and still there. Blank if the log gives them."),
    "service.demands": ("Demands in service", "Real demands on this version."),
    "service.failures": ("Failures in service", "With demands, write 0 if none failed."),
    "service.defects_found": ("Defects found in service", "Apart from the unfixed ones. Blank if the log gives them."),
}
_PHASES = f"anomalies.{PHASES}"


def record_fields(
    network: Network, given: Mapping[str, Any], survey: LogSurvey | None, *, row_for_each_word: bool
) -> list[Field]:
    """Those that suit the network, and those that are `given`, with their values. A `survey` adds words and guesses."""
    fields = []
    for item, (title, hint) in RECORD_ITEMS.items():
        if item not in given and not _is_offered(item, network):
            continue
        headings = (_HEADINGS[item.partition(".")[0]],)
        if item != _PHASES:
            hint, choices = _with_choices(item, hint, network, survey)
            is_count = item.startswith(("unfixed", "service"))
            fields.append(Field(item, title, hint, headings, is_count=is_count, value=given.get(item), choices=choices))
        elif not (survey and row_for_each_word):
            words = given.get(item) or {}
            for index, phase in enumerate(dict.fromkeys([*phase_names(network), *words])):
                name = f"Words for {network.groups.get(phase, phase).lower()}"
                fields.append(Field(f"{item}.{phase}", name, "" if index else hint, headings, value=words.get(phase)))
        if survey and row_for_each_word and item == f"anomalies.{UNFIXED}":
            fields += (field for column in offered_columns(survey) for field in _word_fields(column, survey))
    return fields


def _is_offered(item: str, network: Network) -> bool:
    head = item.partition(".")[0]
    if "fault_size" not in network.outputs or any(fold(name).partition(".")[0] == head for name in network.nodes):
        return False
    if head == "anomalies":
        return not why_no_log(network)
    return head != "size" or size_node(network) is not None


def _with_choices(item: str, hint: str, network: Network, survey: LogSurvey | None) -> tuple[str, tuple[str, ...]]:
    if item == "size.unit" and units_of(network):
        return f"For lines of {listing(units_of(network))}, the model has a published range.", ()
    if survey and item in ("anomalies.found_in", "anomalies.introduced_in"):
        guess = getattr(survey, item.partition(".")[2])
        return hint + (f" Guess: {guess}." if guess else ""), tuple(column.name for column in survey.columns)
    return hint, ()


def offered_columns(survey: LogSurvey) -> list[Column]:
    """Those whose words a form lists, the guessed column of phases first."""
    columns = [column for column in survey.columns if column.is_category and column.name != survey.introduced_in]
    return sorted(columns, key=lambda column: column.name != survey.found_in)


def _word_fields(column: Column, survey: LogSurvey) -> Iterator[Field]:
    if "=" in column.name:  # the sign would be read as the end of the name
        return
    filters = (LEAVE_OUT, UNFIXED, KEEP)
    if column.name == survey.found_in:
        heading = f"Column {column.name}. Guess: it says where a defect was found. Give each word its phase"
        choices = (*survey.phases, LEAVE_OUT)
    else:
        heading = f"Column {column.name}. Mark the words of rows to leave out, or that are unfixed"
        choices = (*filters, *survey.phases)
    for word, rows in column.words.items():
        hint = f"{rows:,} row{'s' * (rows > 1)}."
        if word in column.guesses:
            hint += f" Guess: {column.guesses[word]}. It counts only if you enter it."
        item = f"anomalies.{ROWS}.{column.name} = {word}".rstrip()
        yield Field(item, f'"{word}"' if word else "(blank)", hint, (_HEADINGS["anomalies"], heading), choices=choices)


def guesses_by_item(survey: LogSurvey) -> dict[str, Any]:
    """The guesses, as the values that would confirm them."""
    guesses: dict[str, Any] = {"anomalies.found_in": survey.found_in, "anomalies.introduced_in": survey.introduced_in}
    for column in offered_columns(survey):
        for word, guess in column.guesses.items():
            if guess in (LEAVE_OUT, UNFIXED):
                guesses.setdefault(f"anomalies.{guess}", {}).setdefault(column.name, []).append(word)
            elif column.name == survey.found_in:
                guesses.setdefault(f"{_PHASES}.{guess}", []).append(word)
    return {item: guess for item, guess in guesses.items() if guess}
