"""A project's own records on the page: the fields for them, the words of its log, and their part of the result."""

from collections.abc import Iterable, Mapping
from typing import Any

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.values import fold
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import InputFile, read_input
from bbn_sr.files.reading.leave_out import word_key
from bbn_sr.networks.loading import load_model
from bbn_sr.project.assessment import Assessment
from bbn_sr.project.evidence.log_map import LEAVE_OUT, PHASES, UNFIXED, phase_names, why_no_log
from bbn_sr.project.evidence.log_survey import survey_log
from bbn_sr.project.evidence.parts import SOFTWARE_ITEMS, TEST_ITEMS
from bbn_sr.project.evidence.records_form import RECORD_ITEMS
from bbn_sr.project.evidence.size import COUNT, RATIO, UNIT, size_node, units_of
from bbn_sr.report.document import Cell, Confidence, Percent, Table
from bbn_sr.web.requests import FORM, Bench, Work, beside_uploads

_MOST_DISAGREEMENTS = 10


def record_parts(network: Network, has_pfd: bool) -> dict[str, Any]:
    """What the form offers: `cards` of fields, more fields `of_tests`, and `sections` of their own."""
    if not has_pfd:
        return {"cards": [], "of_tests": [], "sections": [], "phases": []}
    cards = {}
    if size_node(network):
        units = f"For lines of {listing(units_of(network))}, the model has a range." if units_of(network) else ""
        hints = {UNIT: units, RATIO: "The least and the most, such as 71 to 154."}
        cards["Or a size in lines, or in another measure"] = [
            _field(item, RECORD_ITEMS[item][0], hints.get(item, RECORD_ITEMS[item][1])) for item in (COUNT, UNIT, RATIO)
        ]
    cards["The software"] = [_field(item, *words, wide=True) for item, words in SOFTWARE_ITEMS.items()]
    known = (item for item in RECORD_ITEMS if item.startswith(("unfixed", "service")))
    cards["Known defects, and service"] = [_field(item, *RECORD_ITEMS[item]) for item in known]
    sections = [] if why_no_log(network) else ["anomalies"]
    sections += ["assessors"] if network.with_role("rating") or network.with_role("quality") else []
    return {
        "cards": [
            {"title": title, "fields": fields, "place": "size" if fields[0]["id"] == COUNT else "other"}
            for title, fields in cards.items()
        ],
        "of_tests": [_field(item, *words, wide=True) for item, words in TEST_ITEMS.items()],
        "sections": [*sections, "builds_on"],
        "phases": [[phase, _phase_title(network, phase)] for phase in phase_names(network)],
    }


def _field(item: str, title: str, hint: str, *, wide: bool = False) -> dict[str, Any]:
    return {"id": item, "title": title, "hint": hint, "wide": wide or item == UNIT}


def _phase_title(network: Network, phase: str) -> str:
    return network.groups.get(phase, phase.capitalize())


def log(bench: Bench, work: Work) -> dict[str, Any]:
    """The log's columns, each with its words. Those are pairs, since a browser reorders keys that look like numbers."""
    network = load_model(bench.sources(work)[0], complete=False).network
    file = read_input(str(work.log.get("file")), beside=beside_uploads(work, FORM, b""))
    survey = survey_log(file, network, str(work.log.get("sheet", "")) or None).to_dict()
    return survey | {"columns": [item | {"words": list(item["words"].items())} for item in survey["columns"]]}


def as_the_log_spells(given: Mapping[str, Any], file: InputFile, network: Network) -> dict[str, Any]:
    """A map with its columns and words written as in the log, so that the page can match them letter for letter."""
    try:
        columns = {fold(column.name): column for column in survey_log(file, network, given.get("sheet")).columns}
    except InputError:  # the page shows that, beside the map
        return dict(given)

    def name_of(column: str) -> str:
        return columns[fold(column)].name if fold(column) in columns else column

    def words_of(column: str, words: Iterable[str]) -> list[str]:
        spellings = {word_key(word): word for word in columns[fold(column)].words} if fold(column) in columns else {}
        return [spellings.get(word_key(word), word) for word in words]

    spelt = dict(given) | {key: name_of(given[key]) for key in ("found_in", "introduced_in") if key in given}
    if PHASES in given:
        spelt[PHASES] = {phase: words_of(given.get("found_in", ""), words) for phase, words in given[PHASES].items()}
    for key in given.keys() & {LEAVE_OUT, UNFIXED}:
        spelt[key] = {name_of(column): words_of(column, words) for column, words in given[key].items()}
    return spelt


def record_tables(found: Assessment) -> dict[str, list[Table]]:
    """The tables that stand in the form, beside what they are about."""
    return {"log": _log_tables(found), "assessors": _assessor_tables(found), "parts": _part_tables(found)}


def logged_counts(found: Assessment) -> dict[str, int]:
    """By node."""
    account = found.subject.anomalies
    return (
        {account.nodes[phase]: rows for phase, rows in account.counted.items() if phase in account.nodes}
        if account
        else {}
    )


def _log_tables(found: Assessment) -> list[Table]:
    account, network = found.subject.anomalies, found.subject.network
    if account is None:
        return []
    rows: list[list[Cell]] = [
        [_phase_title(network, phase), account.counted.get(phase, "unknown")] for phase in phase_names(network)
    ]
    rows += [["Left out", account.left_out], ["All rows", account.rows]]
    note = f"Counted, and not fixed: {account.unfixed:,}." if account.unfixed else ""
    return [Table("Where the rows went", ["Phase", "Rows"], rows, note)]


def _outcomes(title: str, first: str, outcomes: Mapping[str, Any]) -> Table:
    planned = all(outcome.plan for outcome in outcomes.values())
    rows: list[list[Cell]] = []
    for name, outcome in outcomes.items():
        rows.append([name, outcome.residual_defects.mean, outcome.pfd.mean])
        rows[-1] += [Confidence(outcome.plan.confidence_now)] if planned else []
    return Table(title, [first, "Residual defects", "Mean PFD", *(["Confidence"] if planned else [])], rows)


def _assessor_tables(found: Assessment) -> list[Table]:
    if not found.assessors:
        return []
    rows: list[list[Cell]] = []
    for item in (found.disagreements or ())[:_MOST_DISAGREEMENTS]:
        ratings = "; ".join(f"{name}: {show_value(rating)}" for name, rating in item.ratings.items())
        rows.append([found.subject.network.full_title(item.item), ratings, Percent(item.effect)])
    note = "The effect is the most that the mean PFD moves if all adopt one of the ratings."
    matter = [Table("The disagreements that matter most", ["Item", "Ratings", "Effect"], rows, note)] if rows else []
    return [_outcomes("If one assessor is right", "Assessor", found.assessors), *matter]


def _part_tables(found: Assessment) -> list[Table]:
    """Narrow enough for the form. The Tables tab has every column."""
    rows: list[list[Cell]] = [
        [part.project, part.residual_defects.mean, part.mean_pfd, Percent(part.share)] for part in found.parts or ()
    ]
    return [Table("What each part contributes", ["Part", "Defects", "Mean PFD", "Share"], rows)] if rows else []
