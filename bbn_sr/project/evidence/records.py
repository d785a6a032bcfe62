"""What evidence takes from a project's own records: its size, its assessors, its anomaly log and its known defects."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import Field

from bbn_sr.core.errors import InputError, Problems, listing, located, quote, suggest
from bbn_sr.core.limits import ASSESSORS
from bbn_sr.core.validation import Count, Number, Schema, Text
from bbn_sr.core.values import fold, is_missing, parse_count
from bbn_sr.engine.model.evidence import Evidence, Observation, Value, flatten
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import InputFile, read_input
from bbn_sr.project.evidence.assessors import Rated, own_ratings, rated_in_items, ratings_of_form
from bbn_sr.project.evidence.log import read_log
from bbn_sr.project.evidence.log_map import PHASES, UNFIXED, LogMap, read_log_map
from bbn_sr.project.evidence.size import COUNT, RATIO, UNIT, is_other_measure, other_measure_advice, read_size
from bbn_sr.project.records.assessors import reconcile
from bbn_sr.project.records.facts import SERVICE, Service

RECORD_KEYS = ("size", "assessors", "anomalies", "unfixed_defects", "service")
_DEMANDS, _FAILURES, _FOUND = "service.demands", "service.failures", "service.defects_found"
_COUNTS = ("unfixed_defects", _DEMANDS, _FAILURES, _FOUND)
_SINGLE = (COUNT, UNIT, RATIO, *_COUNTS)
_Words = dict[str, list[Text] | Text | None] | None


class SizeSchema(Schema):
    """Another measure of size, in place of function points."""

    count: Number | None = None
    unit: Text | None = None
    per_function_point: tuple[Number, Number] | None = Field(None, description="By default, the model's for the unit.")


class AnomaliesSchema(Schema):
    """A log with a row for each report, in place of the counts of defects found."""

    file: Text | None = None
    sheet: Text | None = None
    found_in: Text | None = Field(None, description="The column that says where the defect was found.")
    introduced_in: Text | None = Field(None, description="The column that says where it was made.")
    phases: _Words = Field(None, description="The log's words for each phase that is finished, and for service.")
    leave_out: _Words = Field(None, description="By column, the words of rows that are no defects.")
    unfixed: _Words = Field(None, description="By column, the words of defects that are still there.")


class ServiceSchema(Schema):
    """Experience with the released software."""

    demands: Count | None = None
    failures: Count | None = None
    defects_found: Count | None = None


def counts_in(given: Mapping[str, Observation]) -> dict[str, int]:
    """The whole number that each item gives. All faults are reported together."""
    problems, counts = Problems(), {}
    for name, item in given.items():
        try:
            counts[name] = parse_count(item.value, item.mark)
        except InputError as error:
            problems.add(item.place, f"{name}: {error}", name)
    problems.check()
    return counts


class RecordsSchema(Schema):
    size: SizeSchema | None = None
    assessors: dict[str, dict[str, Any] | Text | None] | None = Field(
        None, description="By name: that assessor's ratings, or the file of a form that holds them."
    )
    anomalies: AnomaliesSchema | None = None
    unfixed_defects: Count | None = Field(None, description="Defects that were found, and are still there.")
    service: ServiceSchema | None = None


def is_record_key(name: str) -> bool:
    """Whether `split_records` deals with this key of an evidence file."""
    return _head(name) in RECORD_KEYS or is_other_measure(name)


def _head(name: str) -> str:
    return fold(name.partition(".")[0])


def split_records(
    items: Sequence[Observation], network: Network, problems: Problems
) -> tuple[list[Observation], list[Observation]]:
    """The other items, and those of the records. A name that the network has is a node, as `size` is in some."""
    if not any(is_record_key(item.name) for item in items):
        return list(items), []
    nodes = {*map(fold, network.nodes), *network.by_display_name}
    taken = {_head(name) for name in nodes}
    others: list[Observation] = []
    records: list[Observation] = []
    for item in items:
        if not is_record_key(item.name):
            others.append(item)
        elif _head(item.name) in taken:
            for leaf in flatten(item):
                is_record = fold(leaf.name) in _SINGLE and fold(leaf.name) not in nodes
                (records if is_record else others).append(leaf)
        elif is_other_measure(item.name):
            problems.add(item.place, other_measure_advice(item), item.name)
        else:
            records.append(item)
    return others, records


@dataclass
class Records:
    """The reading of one evidence file's records.

    `evidence` grows by what follows from them, `fields` are those of the Project, and `files` those that were read.
    `beside` is the evidence's own file, and `items_of` gives the items and the notes of an assessor's form.
    """

    network: Network
    evidence: Evidence
    beside: InputFile | None
    items_of: Callable[[InputFile], tuple[list[Observation], Mapping[str, str]]]
    fields: dict[str, Any] = field(default_factory=lambda: {"stated": {}, "derived": frozenset()})
    files: list[InputFile] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)  # from assessors' forms, each with its item

    def read(self, items: Sequence[Observation], rated: Rated, problems: Problems) -> None:
        """`rated` has the ratings that a table gave under assessors' names."""
        by_key = {key: [item for item in items if _head(item.name) == key] for key in RECORD_KEYS}
        given = _single_items([*by_key["size"], *by_key["unfixed_defects"], *by_key["service"]], problems)
        with problems.at(item="size"):
            self._size({name: item for name, item in given.items() if name in (COUNT, UNIT, RATIO)})
        rated = [*rated, *rated_in_items(by_key["assessors"], self._rating_sheet, problems)]
        with problems.at():
            self._assessors(rated)
        with problems.at():
            self._known_defects({name: item for name, item in given.items() if name in _COUNTS})
        with problems.at():
            if log_map := read_log_map(by_key["anomalies"], self.network):
                self._log(log_map, given)

    def _derive(self, values: Mapping[str, Value], place: str) -> None:
        known = self.evidence
        self.evidence = Evidence({**known.values, **values}, {**known.places, **dict.fromkeys(values, place)})
        self.fields["derived"] |= set(values)

    def _file(self, name: str) -> InputFile:
        """A log may be a sheet of the evidence's own workbook, and must then share its record of what was read."""
        file = read_input(name, beside=self.beside)
        if self.beside and file.data == self.beside.data:
            return self.beside
        self.files.append(file)
        return file

    def _size(self, given: Mapping[str, Observation]) -> None:
        if not given:
            return
        size, values = read_size(given, self.network)
        for node in values.keys() & self.evidence.values.keys():
            message = f"The size is given twice: here, and as {node} at {self.evidence.places[node]}. Keep one."
            raise InputError(message, given[COUNT].place, COUNT)
        self._derive(values, given[COUNT].place)
        self.fields["size"] = size
        count = int(size.count) if size.count.is_integer() else size.count
        ends = [int(end) if end.is_integer() else end for end in size.per_function_point]
        self.fields["stated"] |= {k: v for k, v in {COUNT: count, UNIT: size.unit, RATIO: ends}.items() if k in given}

    def _rating_sheet(self, who: str, name: str) -> list[Observation]:
        file = self._file(name)
        items, notes = self.items_of(file)
        ratings = ratings_of_form(file, items, self.network)
        self.notes += [(item, f"{who}: {note}") for item, note in notes.items()]
        return ratings

    def _assessors(self, rated: Rated) -> None:
        if not rated:
            return
        own, place = own_ratings(rated, self.network), rated[0][1].place
        shared, disputed = reconcile(self.network, self.evidence.values, own)
        if len(own) > ASSESSORS and len(shared) < sum(map(len, own.values())):
            raise InputError(f"There are {len(own):,} assessors, over the limit of {ASSESSORS}.", place, "assessors")
        self._derive(shared, place)
        self.fields |= {"assessors": own, "disputed": disputed}
        self.fields["stated"] |= {"assessors": own} if own else {}

    def _known_defects(self, given: Mapping[str, Observation]) -> None:
        counts = counts_in(given)
        for name, other in ((_DEMANDS, _FAILURES), (_FAILURES, _DEMANDS)):
            if counts.get(name) and other not in counts:
                message = f"{name} is given without {other}. Give both; write 0 if no demand failed."
                raise InputError(message, given[name].place, other)
        service = Service(*(counts.get(name, 0) for name in (_DEMANDS, _FAILURES, _FOUND)))
        if service.failures > service.demands:
            message = f"{_FAILURES} is {service.failures:,}, more than the {service.demands:,} of {_DEMANDS}."
            raise InputError(message, given[_FAILURES].place, _FAILURES)
        self.fields["unfixed_defects"] = counts.get("unfixed_defects", 0)
        self.fields["service"] = None if service == Service() else service
        self.fields["stated"] |= counts

    def _log(self, log_map: LogMap, given: Mapping[str, Observation]) -> None:
        if "file" not in log_map.names:
            raise log_map.error("file", "anomalies needs the log's file, such as file: tracker.csv.")
        with located(log_map.places["file"], "anomalies.file"):
            file = self._file(log_map.names["file"])
        log, items = read_log(file, log_map, self.network)
        counts = {log.nodes[phase]: float(rows) for phase, rows in log.counted.items() if phase in log.nodes}
        in_service = log.counted.get(SERVICE) if SERVICE not in log.nodes else None
        twice = [(name, self.evidence.places[name], PHASES) for name in counts if name in self.evidence.values]
        if in_service is not None and _FOUND in given:
            twice.append((_FOUND, given[_FOUND].place, PHASES))
        if log_map.lists[UNFIXED] and "unfixed_defects" in given:
            twice.append(("unfixed_defects", given["unfixed_defects"].place, UNFIXED))
        problems = Problems()
        for name, place, key in twice:
            message = f"{name} is given here, and is counted from {file.name} too (anomalies.{key}). Keep one."
            problems.add(place, message, name)
        problems.check()
        self._derive(counts, log_map.places[PHASES])
        self.fields["anomalies"] = log
        self.fields["stated"] |= items
        if log.unfixed:
            self.fields["unfixed_defects"] = log.unfixed
        if in_service:
            self.fields["service"] = replace(self.fields.get("service") or Service(), defects_found=in_service)


def _single_items(items: Iterable[Observation], problems: Problems) -> dict[str, Observation]:
    """Those that are not blank, by name."""
    given: dict[str, Observation] = {}
    for item in (leaf for whole in items for leaf in flatten(whole)):
        name = fold(item.name)
        if is_missing(item.value) or item.value == {}:
            continue
        if name not in _SINGLE:
            own = [other for other in _SINGLE if _head(other) == _head(name)]
            hint = suggest(name, own) if "." in name else ""
            hint += " Function points go under observations." if name == "size" else ""
            problems.add(item.place, f"{quote(item.name)} takes no value. Use {listing(own, 'and')}.{hint}", name)
        elif name in given:
            problems.add(item.place, f"{name} is given twice; the first is at {given[name].place}. Keep one.", name)
        else:
            given[name] = item
    return given
