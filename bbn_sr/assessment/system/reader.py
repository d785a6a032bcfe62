"""A system file: programs, channels, common-cause groups, overlap and logic, in YAML."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from bbn_sr.assessment.system.model import ROUNDING, Gate, Group, System
from bbn_sr.core.errors import InputError, PlacedDict, Problems, listing, place_of, quote, suggest
from bbn_sr.core.limits import CHANNELS, GATES, GROUPS, PROGRAMS
from bbn_sr.core.validation import Count, Number, Schema, Text, validate
from bbn_sr.core.values import clean_text, fold, is_missing, parse_count, parse_number
from bbn_sr.engine.model.entries import confine, parse_distribution
from bbn_sr.files.reading.files import InputFile, read_input
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, read_yaml, with_folded_keys
from bbn_sr.numerics.distributions import Distribution

_LOGIC = "a channel, {all: [...]}, {any: [...]} or {at_least: 3, of: [...]}"
_LONGEST_NAME = 100


class ProgramSchema(Schema):
    """A program has either evidence or a PFD."""

    evidence: Text | None = Field(None, description="A project's evidence, or a shipped example, to be assessed.")
    pfd: Any = Field(None, description="A number, or a distribution such as {beta: {a: 2, b: 1998}}.")


class GroupSchema(Schema):
    """Channels in which one program fails at once."""

    program: Text
    channels: list[Text]
    beta: Number = Field(description="The share of the program's own failures that strike all these channels.")
    reason: Text | None = Field(None, description="The grounds for a beta under 1.")


class GateSchema(Schema):
    """One of all, any, and at_least with of. The members are channels or gates."""

    all: "list[Text | GateSchema] | None" = None
    any: "list[Text | GateSchema] | None" = None
    at_least: Count | None = Field(None, description="How many must fail: 3, for a function that needs two of four.")
    of: "list[Text | GateSchema] | None" = None


class SystemSchema(Schema):
    """A protection function's software."""

    format: Count = 1
    title: Text | None = None
    notice: Text | None = Field(None, description="A warning for every result, such as that the design is invented.")
    programs: dict[str, ProgramSchema]
    channels: dict[str, Text | list[Text]] = Field(description="The program, or programs, that each channel runs.")
    groups: list[GroupSchema] | None = Field(None, description="Without any, a program fails in all channels at once.")
    overlap: Number | None = Field(None, description="For several programs: from 0 (independent) to 1.")
    overlap_reason: Text | None = Field(None, description="The grounds for the overlap.")
    fails: Text | GateSchema = Field(description="When the function fails.")


class _Outline(SystemSchema):
    """The same, less the parts whose faults the reader explains better than pydantic does."""

    programs: dict[str, Any]
    channels: dict[str, Any]
    groups: list[Any] | None = None
    overlap: Any = None
    fails: Any


@dataclass(frozen=True)
class LoadedSystem:
    """A system as it was read. `sources` has, for each program, its file of evidence or its given PFD."""

    system: System
    sources: Mapping[str, InputFile | Distribution]
    warnings: tuple[str, ...]


def read_system(file: InputFile, *, beside: bool = True) -> LoadedSystem:
    """Evidence is looked for beside the file or, with `beside` false, in the working folder."""
    if file.suffix not in (*YAML_SUFFIXES, ""):
        raise InputError("A system is a YAML file, whose name ends in .yaml.", file.name)
    data = read_yaml(file)
    for key, limit in (("programs", PROGRAMS), ("channels", CHANNELS), ("groups", GROUPS)):
        if isinstance(given := data.get(key), dict | list) and len(given) > limit:
            raise InputError(f"{len(given):,} {key} are over the limit of {limit} in a system.", place_of(data, key))
    outline = validate(_Outline, data, file.name)
    reader = _Reader(data, file if beside else None)
    system = reader.system(clean_text(outline.title) or file.stem)
    warnings = [clean_text(outline.notice), *_doubts(system, reader.sources, "overlap" in data)]
    return LoadedSystem(system, reader.sources, tuple(filter(None, warnings)))


class _Reader:
    """The reader of one system. Names are compared whatever their letter case, and kept as they were defined."""

    def __init__(self, data: PlacedDict, beside: InputFile | None) -> None:
        self.data, self.beside, self.problems = data, beside, Problems()
        self.names = {kind: self.defined(kind) for kind in ("program", "channel")}
        self.problems.check()
        self.sources: dict[str, InputFile | Distribution] = {}
        self.gates = 0

    def defined(self, kind: str) -> dict[str, str]:
        names: dict[str, str] = {}
        if not (given := self.data[f"{kind}s"]):
            self.problems.add(place_of(self.data, f"{kind}s"), f"Give at least one {kind}.")
        for key in given:
            with self.problems.at(place_of(given, key)):
                if not 0 < len(name := clean_text(key)) <= _LONGEST_NAME:
                    raise InputError(f"{quote(key)} cannot name a {kind}. Use 1 to {_LONGEST_NAME} characters.")
                if fold(name) in names:
                    raise InputError(f"The {kind} {quote(name)} is given twice. Keep one.")
                names[fold(name)] = name
        return names

    def name(self, value: object, kind: str) -> str:
        known = self.names[kind]
        if not isinstance(value, str) or fold(value) not in known:
            shown, hint = quote(value).capitalize() if value else "A blank", ""
            if isinstance(value, str) and value:
                shown, hint = quote(value), suggest(value, known.values())
            raise InputError(f"{shown} is not a {kind}. Use {listing(known.values())}, or add it to {kind}s.{hint}")
        return known[fold(value)]

    def several(self, value: object, kind: str) -> tuple[str, ...]:
        if value == []:
            raise InputError(f"The list is empty. Name at least one {kind}.")
        names = tuple(self.name(item, kind) for item in (value if isinstance(value, list) else [value]))
        _check_once(names)
        return names

    def system(self, title: str) -> System:
        data, problems = self.data, self.problems
        channels, groups, overlap = {}, [], 0.0
        for key, given in data["programs"].items():
            with problems.at(place := place_of(data["programs"], key)):
                self.sources[clean_text(key)] = self.source(given, place)
        for key, given in data["channels"].items():
            with problems.at(place_of(data["channels"], key)):
                channels[clean_text(key)] = self.several(given, "program")
        for number, given in enumerate(data.get("groups") or []):
            with problems.at(place := place_of(data, "groups", number)):
                groups.append((self.group(given, place), place))
        if len(channels) == len(data["channels"]) and len(groups) == len(data.get("groups") or []):
            self.check_groups(groups, channels)
        with problems.at(place_of(data, "overlap", default=data.place), "overlap"):
            overlap = self.overlap()
        logic = self.logic(data["fails"], place_of(data, "fails"))
        problems.check()
        fails = logic if isinstance(logic, Gate) else Gate(1, (logic,))
        stated, reason = tuple(group for group, _ in groups), clean_text(data.get("overlap_reason"))
        return System(title, tuple(self.sources), channels, stated, overlap, fails, reason)

    def source(self, given: object, place: str) -> InputFile | Distribution:
        wanted = "A program has either evidence or a pfd, such as {evidence: plant.xlsx} or {pfd: 1e-3}"
        if not isinstance(given, dict):
            raise InputError(f"{wanted}, not {quote(given) if given else 'a blank'}.")
        program = validate(ProgramSchema, with_folded_keys(given), place)
        if (program.evidence is None) == (program.pfd is None):
            raise InputError(f"{wanted}. This has {'neither' if program.pfd is None else 'both'}.")
        if program.evidence is not None:
            return read_input(clean_text(program.evidence), "evidence", beside=self.beside)
        pfd = confine(parse_distribution(program.pfd), 0, 1)
        summary = pfd.summary()
        if not (0 <= summary.mean <= 1 and all(map(math.isfinite, vars(summary).values()))):
            raise InputError(f"{pfd} is too extreme to compute with. Give a number, or milder parameters.")
        return pfd

    def group(self, given: object, place: str) -> Group:
        if not isinstance(given, dict):
            raise InputError("A group is like {program: trip, channels: [A, B], beta: 0.9}.")
        group = validate(GroupSchema, with_folded_keys(given), place)
        program, channels = self.name(group.program, "program"), self.several(group.channels, "channel")
        return Group(program, channels, _share(group.beta, "beta"), clean_text(group.reason))

    def check_groups(self, groups: list[tuple[Group, str]], channels: Mapping[str, tuple[str, ...]]) -> None:
        for program in dict.fromkeys(group.program for group, _ in groups):
            placed = [(group, place) for group, place in groups if group.program == program]
            running = [channel for channel, programs in channels.items() if program in programs]
            self.check_groups_of(program, placed, running)

    def check_groups_of(self, program: str, groups: list[tuple[Group, str]], running: list[str]) -> None:
        """One program's groups must hold the channels `running` it, and no other."""
        for group, place in groups:
            if strangers := [channel for channel in group.channels if channel not in running]:
                advice = f"Use only {listing(running, 'and')}." if running else "No channel does."
                self.problems.add(place, f"{program} does not run in {listing(strangers)}. {advice}")
        betas = {name: [group.beta for group, _ in groups if name in group.channels] for name in running}
        if left_out := listing((name for name in running if not betas[name]), "and"):
            self.problems.add(
                groups[0][1],
                f"{program} has groups, but also runs in {left_out}, which none of them holds. Left out, a channel "
                f"would fail independently. Add {left_out} to a group of {program}.",
            )
        for name in (name for name in running if math.fsum(betas[name]) > 1 + ROUNDING):
            self.problems.add(
                [place for group, place in groups if name in group.channels][-1],
                f"The betas of {program} in {name} sum to {math.fsum(betas[name]):.10g}. They are shares of its "
                "failures, and may sum to 1 at most.",
            )

    def overlap(self) -> float:
        if not is_missing(self.data.get("overlap")):
            return _share(self.data["overlap"], "overlap")
        if len(self.names["program"]) > 1:
            raise InputError(
                "overlap is missing. Diverse programs are not independent: say how far they fail together, from 0 "
                "(independent) to 1 (the most that they can share). Without grounds for less, write overlap: 1."
            )
        return 0.0

    def logic(self, given: object, place: str) -> Gate | str:
        """A part at fault is recorded, and gives an empty name."""
        self.gates += isinstance(given, dict)
        if self.gates > GATES:
            raise InputError(f"The logic is over the limit of {GATES} gates.", place_of(self.data, "fails"))
        items, count = list[Any](), 0
        with self.problems.at(place := place_of(given, default=place)):
            if isinstance(given, str):
                return self.name(given, "channel")
            count, items = _gate(given)
        members = tuple(self.logic(item, place) for item in items)
        with self.problems.at(place):
            _check_once(member for member in members if member and isinstance(member, str))
        return Gate(count, members) if members else ""


def _gate(given: object) -> tuple[int, list[Any]]:
    """How many members must fail, and the members as they were written."""
    gate = with_folded_keys(given) if isinstance(given, dict) else {}
    if set(gate) not in ({"all"}, {"any"}, {"at_least", "of"}):
        found = listing(map(quote, gate), "with") or ("a blank" if given is None else quote(given))
        raise InputError(f"The logic takes {_LOGIC}, not {found}.")
    key = "of" if "of" in gate else next(iter(gate))
    if not isinstance(members := gate[key], list) or not members:
        raise InputError(f"{key} takes a list of channels or gates, such as [A, B].")
    if len(members) > CHANNELS + GATES:
        raise InputError(f"{len(members):,} members are over the limit of {CHANNELS} channels and {GATES} gates.")
    count = parse_count(gate["at_least"]) if key == "of" else len(members) if key == "all" else 1
    if not 1 <= count <= len(members):
        message = f"at_least is {count}, but the vote has {len(members)} member{'s' * (len(members) > 1)}."
        raise InputError(f"{message} Give how many must fail, from 1 to {len(members)}.")
    return count, members


def _check_once(names: Iterable[str]) -> None:
    if repeated := [quote(name) for name, uses in Counter(names).items() if uses > 1]:
        raise InputError(f"The list names {listing(repeated, 'and')} more than once. Name each once.")


def _share(value: object, name: str) -> float:
    if not 0 <= (share := parse_number(value)) <= 1:
        hint = " For a percentage, write the percent sign." * (2 <= share <= 100)
        raise InputError(f"{name} is {share:.10g}. It must be from 0 to 1.{hint}")
    return share


def _doubts(system: System, sources: Mapping[str, InputFile | Distribution], has_overlap: bool) -> Iterator[str]:
    """What is allowed, but may be a slip or needs grounds."""
    if unused := [name for name in system.channels if name not in system.used_channels]:
        yield f"The logic never uses the channel{'s' * (len(unused) > 1)} {listing(unused, 'and', CHANNELS)}."
    for name, source in sources.items():
        yield from _doubts_of_program(system, name, source)
    by_content: dict[str, list[str]] = {}
    for name, source in sources.items():
        if isinstance(source, InputFile):
            by_content.setdefault(source.sha256, []).append(name)
    for names in (names for names in by_content.values() if len(names) > 1):
        yield (
            f"{listing(names, 'and')} have the same evidence, but count as diverse programs. If they are the same "
            "software, make them one program, or the result may be far too low."
        )
    if len(sources) == 1 and has_overlap:
        yield "overlap is not used: there is only one program."
    elif len(sources) > 1 and not system.overlap:
        yield "An overlap of 0 takes the programs to fail independently, which experiments with diverse programs deny."


def _doubts_of_program(system: System, name: str, source: InputFile | Distribution) -> Iterator[str]:
    channels = system.channels_of(name)
    groups = [group for group in system.groups if group.program == name]
    if not set(channels) & set(system.used_channels):
        yield f"No channel of the logic runs {name}. Through the overlap it can still move the result: remove it."
    # Groups with a beta of 1 that part the channels between them claim independence too.
    whole = math.fsum(group.beta for group in groups if len(group.channels) == len(channels))
    if len(channels) > 1 and whole < 1 - ROUNDING and any(not group.reason for group in groups):
        yield (
            f"The channels of {name} are taken not always to fail together, and no reason is given. Identical "
            "software takes a beta of 1 unless there are grounds for less: give each group its reason."
        )
    if isinstance(source, Distribution) and not source.mean:
        yield f"The PFD of {name} is 0, so it is taken never to fail."
