"""Reference data for `update`: handbook figures and projects' anomaly reports, from YAML or a table."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pydantic import Field

from bbn_sr.core.errors import InputError, Problems, listing, place_of, quote, suggest
from bbn_sr.core.limits import OBSERVATIONS
from bbn_sr.core.validation import Count, Number, Schema, Text
from bbn_sr.core.values import check_format, clean_text, fold, is_missing, parse_count, parse_number
from bbn_sr.elicitation.update.reference import (
    AnomalyReports,
    Handbook,
    Reference,
    Source,
    complexity_parent,
    phases_of,
    quality_parent,
    size_in,
    source_key,
)
from bbn_sr.engine.model.evidence import Evidence, Observation, flatten, observe
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import InputFile, TableLike, read_input
from bbn_sr.files.reading.tabular import read_tables
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, read_yaml, with_folded_keys
from bbn_sr.project.evidence.items import evidence_cell, has_item, warn_of_stray_states
from bbn_sr.project.evidence.reader import read_evidence
from bbn_sr.project.records.remarks import ASSESSORS, count_warnings, refuse_records

MOST_SOURCES = 200
_HANDBOOK_KEYS = ("defect_potential", "origins", "removal_efficiency", "complexity")
_PROJECT_KEYS = ("evidence", "observations", "reports")
_TEXT_KEYS = ("title", "notice", "complexity", "evidence")
_KEYS = ("title", "notice", *_HANDBOOK_KEYS, *_PROJECT_KEYS)
# A handbook's own words for where defects come from, as Lee et al. (2018) read them.
_ORIGINS = {"code": "implementation", "coding": "implementation", "bad_fixes": "test"}
_UNUSED_ORIGINS = ("documents", "other")
_ROUNDING = 0.025  # of five shares that are printed as whole percentages
_MOST_POTENTIAL = 1e6


class SourceSchema(Schema):
    """A handbook, or one project's anomaly reports."""

    id: Text = Field(description="Recorded in each entry that the source changes, so that it is counted once.")
    title: Text = ""
    notice: Text = ""
    defect_potential: dict[str, Number | None] = Field({}, description="Defects per function point, by quality.")
    origins: dict[str, Number | None] = Field({}, description="Each phase's share of the defect potential.")
    removal_efficiency: dict[str, Number | None] = Field({}, description="The share of defects removed, by quality.")
    complexity: Text = Field("Medium", description="The complexity of the software that the handbook describes.")
    evidence: Text = Field("", description="The project's evidence file.")
    observations: dict[str, Any] = Field({}, description="The project's size and ratings, in place of a file.")
    reports: dict[str, Count | None] = Field({}, description="The number of anomaly reports in each phase.")


class ReferenceSchema(Schema):
    """Reference data, with which `update` changes the tables."""

    format: Count = 1
    title: Text = ""
    notice: Text = Field("", description="A warning for every result that rests on these data.")
    sources: list[SourceSchema]


@dataclass(frozen=True)
class LoadedReference:
    """Reference data as they were read.

    `files` are the reference file, then the evidence files that it names.
    """

    reference: Reference
    files: tuple[InputFile, ...]


@dataclass
class _Written:
    """One source as the file has it, before its items are checked."""

    id: str
    place: str
    items: list[Observation]


def load_reference(source: TableLike, network: Network) -> LoadedReference:
    """The data serve any network of the same structure, whatever its numbers."""
    file = read_input(source, "elicitation")
    reader = _Reader(file, network)
    written = list(reader.from_yaml() if file.suffix in YAML_SUFFIXES else reader.from_tables())
    if len(written) > MOST_SOURCES:
        raise InputError(f"{len(written):,} sources are over the limit of {MOST_SOURCES}.", file.name)
    sources: list[Source] = []
    seen: dict[str, _Written] = {}
    for item in written:
        if (first := seen.setdefault(source_key(item.id), item)) is not item:
            message = f"The source {quote(item.id)} is at {first.place} too. Each is counted once: keep one."
            reader.problems.add(item.place, message)
        with reader.problems.at(item.place):
            sources.append(read := reader.source(item))
            first = seen.setdefault(f"#{read.digest}", item)
            if source_key(first.id) != source_key(item.id):
                raise InputError(f"{quote(item.id)} has the same data as {quote(first.id)}. Each is counted once.")
    for read in sources:
        if isinstance(read, AnomalyReports) and (other := seen.get(source_key(read.name))) and other.id != read.id:
            message = f"The evidence of {quote(read.id)} is that of the source {quote(other.id)}. Each is counted once."
            reader.problems.add(read.place, message)
    reader.problems.check()
    if not sources:
        raise InputError("The file has no source.", file.name)
    handbooks = tuple(item for item in sources if isinstance(item, Handbook))
    projects = tuple(item for item in sources if isinstance(item, AnomalyReports))
    return LoadedReference(Reference(handbooks, projects), tuple(dict.fromkeys(reader.files)))


class _Reader:
    """The reader of one file of reference data."""

    def __init__(self, file: InputFile, network: Network) -> None:
        self.file, self.files, self.network = file, [file], network
        self.phases = phases_of(network)
        self.problems = Problems()
        self.notices: list[str] = []

    def about(self, item: Observation) -> None:
        key, keys = fold(item.name), ReferenceSchema.model_fields
        if key not in ("format", "title", "notice"):
            message = f"{quote(item.name)} belongs to no source. Only format, title and notice stand alone."
            raise InputError(message + suggest(key, keys))
        if key == "format":
            check_format(item.value, item.place)
        elif (text := _text(item)) and key == "notice":
            self.notices.append(text)

    def from_yaml(self) -> Iterator[_Written]:
        data = read_yaml(self.file)
        if not isinstance(data.get("sources"), list):
            message = "Reference data need sources: a list in which each source starts with - id: NAME."
            raise InputError(message, place_of(data, "sources"))
        for key in [key for key in data if key != "sources"]:
            with self.problems.at(place := place_of(data, key)):
                self.about(Observation(key, data[key], place))
        for index, given in enumerate(data["sources"]):
            with self.problems.at(place := place_of(data, "sources", index)):
                if not isinstance(given, Mapping):
                    raise InputError(f"A source holds keys with values, such as id: NAME, not {quote(given)}.")
                given = with_folded_keys(given)
                name = _id(_text(Observation("id", given.pop("id", None))))
                yield _Written(name, place, list(flatten(Observation("", given, place))) if given else [])

    def from_tables(self) -> Iterator[_Written]:
        written: dict[str, _Written] = {}
        for table in read_tables(self.file, ("source", "item", "value"), numbers=("value",), sums=()):
            if len(table.rows) > OBSERVATIONS:
                raise InputError(f"The table is over the limit of {OBSERVATIONS:,} observations.", table.place)
            table.check_titles(has_item)
            warn_of_stray_states(table, self.network, "observations.")
            with self.problems.at():
                table.faults.check()
            for row in table.rows:
                with self.problems.at(row.place):
                    name, key = row.text("source"), row.text("item")
                    value = evidence_cell(row) if fold(key).startswith("observations.") else row.raw("value")
                    item = Observation(key, value, row.place, row.mark)
                    if name and (key or not is_missing(value)):
                        written.setdefault(source_key(_id(name)), _Written(name, row.place, [])).items.append(item)
                    elif key or not is_missing(value):
                        self.about(item)
        yield from written.values()

    def source(self, written: _Written) -> Source:
        parts: dict[str, list[Observation]] = {}
        problems = Problems()
        for item in written.items:
            head, _, rest = item.name.partition(".")
            with problems.at(item.place):
                if (key := fold(head)) not in _KEYS:
                    raise InputError(
                        f"{quote(head)} is not an item of a source. Use {listing(_KEYS)}.{suggest(key, _KEYS)}"
                    )
                if not rest and (is_missing(item.value) or item.value == {}):
                    continue
                if bool(rest) == (key in _TEXT_KEYS):
                    wanted = (
                        "text" if rest else "a value for each name, such as reports.design or defect_potential.High"
                    )
                    raise InputError(f"{key} takes {wanted}.")
                if not rest and key in parts:
                    raise InputError(f"{key} is given twice for {quote(written.id)}. Keep one.")
                parts.setdefault(key, []).append(replace(item, name=rest.strip() or key))
        is_project = not parts.keys().isdisjoint(_PROJECT_KEYS)
        with problems.at(written.place):
            if is_project and not parts.keys().isdisjoint(_HANDBOOK_KEYS):
                raise InputError(f"{quote(written.id)} mixes handbook figures with a project's data. Make two sources.")
            source = (self.project if is_project else self.handbook)(written, parts)
            texts = [*self.notices, *map(_text, parts.get("notice", ())), source.notice]
        problems.check()
        return replace(source, notice="\n\n".join(dict.fromkeys(filter(None, texts))))

    def handbook(self, written: _Written, parts: Mapping[str, list[Observation]]) -> Source:
        problems = Problems()
        potential = self._by_quality("defect_potential", "density", parts, _MOST_POTENTIAL, problems)
        efficiency = self._by_quality("removal_efficiency", "detection", parts, 1, problems)
        dense = [name for name, phase in self.phases.items() if phase.density]
        origins = {word: name for word, name in _ORIGINS.items() if name in dense} | _names([*dense, *_UNUSED_ORIGINS])
        shares = _numbers("origins", parts.get("origins", []), origins, 1, problems)
        if (total := sum(shares.values())) > 1 + _ROUNDING:
            problems.add(parts["origins"][0].place, f"The origins sum to {total:.1%}. They are shares of one whole.")
        complexity = self._complexity(parts.get("complexity", []), problems)
        problems.check()
        shares = {name: share for name, share in shares.items() if name in dense}
        if bool(shares) != bool(potential):
            raise InputError(f"{quote(written.id)} needs both defect_potential and origins, or neither.")
        if not shares and not efficiency:
            raise InputError(
                f"{quote(written.id)} has no data. A handbook has defect_potential with origins, or "
                "removal_efficiency. A project has evidence and reports."
            )
        return Handbook(
            id=written.id,
            digest=_digest(potential, shares, efficiency),
            place=written.place,
            defect_potential=potential,
            origins=shares,
            removal_efficiency=efficiency,
            complexity=complexity,
        )

    def _by_quality(
        self, key: str, role: str, parts: Mapping[str, list[Observation]], most: float, problems: Problems
    ) -> dict[str, float]:
        """A handbook's figures for the nodes of one role, by the state of their quality."""
        if key not in parts:
            return {}
        phases = [phase for phase in self.phases.values() if getattr(phase, role)]
        qualities = [quality_parent(self.network, phase, getattr(phase, role)) for phase in phases]
        states = _names([state for quality in qualities for state in self.network.states(quality)], initials=True)
        return _numbers(key, parts[key], states, most, problems)

    def _complexity(self, items: list[Observation], problems: Problems) -> str:
        network, complexity = self.network, Handbook.complexity
        for item in items:
            bands = [complexity_parent(network, phase.detection) for phase in self.phases.values() if phase.detection]
            states = _names([state for band in bands if band for state in network.states(band)], initials=True)
            with problems.at(item.place):
                complexity = _known("complexity", _text(item), states)
        return complexity

    def project(self, written: _Written, parts: Mapping[str, list[Observation]]) -> Source:
        problems = Problems()
        reports = _numbers("reports", parts.get("reports", []), _names(list(self.phases)), None, problems)
        evidence, name, notice = Evidence(), "", ""
        if ("evidence" in parts) == ("observations" in parts):
            message = "needs the project's size and ratings: either evidence, which names a file, or observations."
            problems.add(written.place, f"{quote(written.id)} {message}")
        elif "observations" in parts:
            with problems.at(written.place):
                evidence = observe(self.network, parts["observations"])
        else:
            with problems.at(parts["evidence"][0].place):
                self.files.append(file := read_input(_text(parts["evidence"][0]), "evidence", beside=self.file))
                project = read_evidence(file, self.network, self.files)
                refuse_records(project, "update", ASSESSORS)
                for text in count_warnings(project):
                    file.ledger.warn(file.name, text.removeprefix(f"{file.name}: "))
                evidence, name, notice = project.evidence, project.name, project.notice
        problems.check()
        for phase in self.phases.values():
            found = evidence.values.get(phase.found)
            if isinstance(found, int | float) and reports.setdefault(phase.id, found) != found:
                both = (
                    f"reports.{phase.id} is {reports[phase.id]:,.0f}, but the evidence has {phase.found} = {found:,.0f}"
                )
                problems.add(written.place, f"{both}. Keep one.")
            if phase.id in reports:
                with problems.at(written.place):
                    size_in(self.network, phase, evidence)
        for node in map(self.network.nodes.__getitem__, evidence.values):
            if node.parents and not self.network.states(node.id) and node.role != "found":
                message = f"{node.id} would be ignored: an update uses only the size, states and defects found."
                problems.add(evidence.places.get(node.id, written.place), f"{message} Leave it out.")
        problems.check()
        if not reports:
            raise InputError(f"{quote(written.id)} has no reports. Give their number for at least one phase.")
        evidence = evidence.without(self.network.whole_numbers)
        counts = {phase: int(count) for phase, count in reports.items()}
        digest = _digest(evidence.values, counts)
        return AnomalyReports(
            id=written.id,
            digest=digest,
            notice=notice,
            place=written.place,
            reports=counts,
            evidence=evidence,
            name=name,
        )


def _text(item: Observation) -> str:
    if isinstance(item.value, list | dict):
        raise InputError(f"{item.name} must be text, not {quote(item.value)}.", item.place)
    return clean_text(item.value)


def _id(name: str) -> str:
    if not source_key(name) or len(name) > 100:
        raise InputError("A source needs an id of up to 100 characters, with a letter or digit, such as plant-a.")
    return name


def _names(names: list[str], *, initials: bool = False) -> dict[str, str]:
    """Each name, under every way to write it."""
    folded = {fold(name): name for name in names}
    letters = [key[:1] for key in folded]
    short = {key[0]: name for key, name in folded.items() if key[:1].isalpha() and letters.count(key[0]) == 1}
    return (short if initials else {}) | folded


def _known(key: str, name: str, names: Mapping[str, str]) -> str:
    if fold(name) not in names:
        choices = list(dict.fromkeys(names.values()))
        advice = f"Use {listing(choices)}.{suggest(name, choices)}" if choices else "The network has no node for it."
        raise InputError(f"{key} cannot be for {quote(name)}. {advice}")
    return names[fold(name)]


def _numbers(
    key: str, items: list[Observation], names: Mapping[str, str], most: float | None, problems: Problems
) -> dict[str, float]:
    """Numbers from 0 to `most`; without one, counts."""
    numbers: dict[str, float] = {}
    places: dict[str, Observation] = {}
    for item in items:
        with problems.at(item.place):
            name = _known(key, item.name, names)
            if (first := places.setdefault(name, item)) is not item:
                alike = f"{quote(first.name)} and {quote(item.name)} both count as {name}. Give their sum under one."
                twice = f"{key}.{name} is given twice; the first is at {first.place}. Keep one."
                raise InputError(twice if fold(first.name) == fold(item.name) else f"{key}: {alike}")
            if is_missing(item.value):
                continue
            try:
                number = (parse_count if most is None else parse_number)(item.value, item.mark)
            except InputError as error:
                raise InputError(f"{key}.{name}: {error}") from None
            if most is not None and (not 0 <= number <= most or (most > 1 and clean_text(item.value).endswith("%"))):
                wanted = (
                    "a share from 0 to 1, or a percentage with its sign" if most == 1 else "a plain number, 0 or more"
                )
                raise InputError(f"{key}.{name} cannot be {quote(item.value)}. It must be {wanted}.")
            numbers[name] = number
    return numbers


def _digest(*parts: Mapping[str, Any]) -> str:
    def canonical(value: Any) -> Any:
        if isinstance(value, Mapping):
            return [(key, canonical(value[key])) for key in sorted(value)]
        return f"{value:.12g}" if isinstance(value, int | float) else str(value)

    return hashlib.sha256(repr([canonical(part) for part in parts]).encode()).hexdigest()[:12]
