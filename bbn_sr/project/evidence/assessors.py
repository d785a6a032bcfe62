"""Whose ratings are whose: the key `assessors` of YAML, and a table's column `assessor` or columns `assessor NAME`."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from bbn_sr.core.errors import InputError, Problems, listing, place_of, quote
from bbn_sr.core.values import clean_text, fold, is_missing
from bbn_sr.engine.model.evidence import Observation, Value, flatten, observe
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.ledger import PROSE
from bbn_sr.files.reading.tabular import InputTable, Row
from bbn_sr.project.evidence.settings import KEYS
from bbn_sr.project.records.assessors import RATED_ROLES

COLUMN = "assessor"
_NAMED_COLUMN = re.compile(r"assessor[\s_:.-]+(.+)", re.IGNORECASE | re.DOTALL)
_NO_NAMES = {*PROSE, "confidence", "certainty"}  # such columns may well hold High and Low
# A form may have these blank or 0. Otherwise they say that the software is worse, and must not be passed over.
BAD_NEWS = ("tests.failures", "unfixed_defects", "service.failures", "service.defects_found")
_OF_THE_FORM = ("format", "project", "model", "revision", "prepared_by", "reviewed_by")
_OTHER_KEYS = (
    *KEYS,
    "notice",
    "tests",
    "software",
    "builds_on",
    "size",
    "assessors",
    "anomalies",
    "unfixed_defects",
    "service",
)
Rated = list[tuple[str, Observation]]  # each item with its assessor's name


class RatedItems:
    """A look-up of the ratings and qualities, by any name that evidence may give them."""

    def __init__(self, network: Network) -> None:
        self.ids = {title: names[0] for title, names in network.by_display_name.items() if len(names) == 1}
        self.ids |= {fold(name): name for name in network.nodes}
        self.network = network

    def find(self, name: str) -> str | None:
        """The node, where the name may run on into a state."""
        node = self.ids.get(fold(name)) or self.ids.get(fold(name).rpartition(".")[0])
        return node if node and self.network.nodes[node].role in RATED_ROLES else None


def rated_in_tables(
    tables: Sequence[InputTable], network: Network, cell_of: Callable[[Row, str], Any], problems: Problems
) -> tuple[Rated, set[str]]:
    """The assessors' items, and the places of the rows whose `value` is one of them, and so no agreed rating."""
    tables = [table for table in tables if any(name.startswith(COLUMN) for name in table.columns)]
    if not tables:
        return [], set()
    items = RatedItems(network)
    rows = [row for table in tables if COLUMN in table.columns for row in table.rows]
    by_row = list(_in_rows(rows, items, cell_of, problems))
    by_column = [pair for table in tables for pair in _in_columns(table, items, cell_of, problems)]
    return [*by_row, *by_column], {item.place for _, item in by_row}


def _in_rows(
    rows: Sequence[Row], items: RatedItems, cell_of: Callable[[Row, str], Any], problems: Problems
) -> Iterator[tuple[str, Observation]]:
    rated = [row for row in rows if items.find(_item(row)) and not is_missing(row.cells.get("value"))]
    times = Counter(fold(_item(row)) for row in rated)
    is_shared_work = max(times.values(), default=0) < 2  # the names are then only a record
    for row in rated:
        with problems.at(row.place, "assessors"):
            name = clean_text(row.cells.get(COLUMN)) if is_shared_work else row.text(COLUMN)
            row.read.add(COLUMN)
            if name and fold(name) not in ("agreed", "consensus", "all"):
                yield name, Observation(_item(row), cell_of(row, "value"), row.place, row.mark)


def _in_columns(
    table: InputTable, items: RatedItems, cell_of: Callable[[Row, str], Any], problems: Problems
) -> Iterator[tuple[str, Observation]]:
    for column in table.columns:
        named = _NAMED_COLUMN.fullmatch(table.headings.get(column, column))
        if not named or column.rpartition("_")[2] in _NO_NAMES:
            continue
        if not any(_holds_rating(row, column, items, cell_of) for row in table.rows):
            continue
        for row in table.rows:
            with problems.at(f'{row.place}, column "{named[0]}"', "assessors"):
                if is_missing(row.raw(column)):
                    continue
                if items.find(_item(row)) or is_missing(row.cells.get("value")):
                    place = f'{row.place}, column "{named[0]}"'
                    yield named[1], Observation(_item(row), cell_of(row, column), place, row.mark)
                elif clean_text(row.raw(column)) != clean_text(row.cells["value"]):
                    message = (
                        f"{quote(row.raw(column))} under {quote(named[0])} is not read: {_item(row)} is no rating."
                    )
                    table.warn(row.place, message)


def _item(row: Row) -> str:
    return clean_text(row.cells.get("item"))


def _holds_rating(row: Row, column: str, items: RatedItems, cell_of: Callable[[Row, str], Any]) -> bool:
    if not items.find(_item(row)):
        return False
    try:
        unread = replace(row, read=set())  # the user's own column is still to be named as not read
        return bool(observe(items.network, [Observation(_item(row), cell_of(unread, column), "", row.mark)]).values)
    except InputError:
        return not isinstance(row.cells.get(column), str | int | float | None)  # as in a column that is there twice


def rated_in_items(
    items: Iterable[Observation], read_sheet: Callable[[str, str], list[Observation]], problems: Problems
) -> Rated:
    """From `assessors`, which has each one's ratings, or the name of the file that `read_sheet` gets them from."""
    found: Rated = []
    for item in items:
        name = item.name.partition(".")[2].strip()
        given = {name: item.value} if name else item.value
        if not isinstance(given, Mapping):
            if not is_missing(given):
                example = "{Audit: {design.vv.hazard_analysis: Low}}"
                problems.add(item.place, f"assessors takes names with ratings, as in {example}.", "assessors")
            continue
        for who, ratings in given.items():
            place = place_of(given, who, default=item.place)
            with problems.at(place, "assessors"):
                found += [(clean_text(who), leaf) for leaf in _ratings(who, ratings, place, read_sheet)]
    return found


def _ratings(
    who: str, ratings: Any, place: str, read_sheet: Callable[[str, str], list[Observation]]
) -> Iterable[Observation]:
    if is_missing(ratings) or ratings == {}:
        return []
    if isinstance(ratings, Mapping) and clean_text(who):
        return flatten(Observation("", ratings, place))
    if isinstance(ratings, str) and re.search(r"\.(csv|xlsx|ya?ml)$", ratings.strip(), re.IGNORECASE):
        return read_sheet(clean_text(who), ratings.strip())
    raise InputError(
        f"The assessor {quote(who)} needs a name, and items with ratings or the file of a form that holds them, not "
        f'{quote(ratings)}. In a table, ratings go in a column for each, such as "assessor Audit".'
    )


def ratings_of_form(file: InputFile, given: Iterable[Observation], network: Network) -> list[Observation]:
    """The ratings on one assessor's form. Its other items are named, or refused if they are bad news."""
    rated = RatedItems(network)
    ratings: list[Observation] = []
    others: list[Observation] = []
    for item in (leaf for whole in given for leaf in flatten(whole)):
        name = fold(item.name)
        if is_missing(item.value) or item.value == {} or name in _OF_THE_FORM:
            continue
        if name in BAD_NEWS and clean_text(item.value) not in ("0", "0.0"):
            raise InputError(not_on_a_form(name), item.place)
        is_other = name in map(fold, network.nodes) or name.partition(".")[0] in _OTHER_KEYS
        (others if is_other and not rated.find(item.name) else ratings).append(
            item
        )  # a misspelt item is an error later
    if others:
        names = listing((item.name for item in others), "and")
        file.ledger.warn(file.name, f"only ratings are read from an assessor's form, and not {names}.")
    if not ratings:
        raise InputError(f"{file.name} has no rating. Fill it in, or take this assessor out.")
    return ratings


def not_on_a_form(item: str) -> str:
    return (
        f"Only ratings are read from an assessor's form, so its {item} would be lost, and the result too low. "
        "Give that in the project's own evidence, and leave it blank on the form."
    )


def own_ratings(rated: Rated, network: Network) -> dict[str, dict[str, Value]]:
    """Each assessor's ratings, checked. Names that differ only in letter case are one assessor's."""
    spellings: dict[str, str] = {}
    by_name: dict[str, list[Observation]] = {}
    for name, item in rated:
        by_name.setdefault(spellings.setdefault(fold(name), name), []).append(item)
    problems, ratings = Problems(), {}
    for name, items in by_name.items():
        with problems.at():
            try:
                evidence = observe(network, items)
            except InputError as error:
                faults = (replace(p, message=f"{name}: {p.message}", item="assessors") for p in error.problems)
                raise InputError(faults) from None
            for node in (other for other in evidence.values if network.nodes[other].role not in RATED_ROLES):
                message = f"{name}: an assessor gives only ratings and qualities. Give {node} once, for all"
                problems.add(evidence.places[node], f"{message}: under observations, or value.", "assessors")
            if evidence.values:
                ratings[name] = dict(evidence.values)
    problems.check()
    return ratings
