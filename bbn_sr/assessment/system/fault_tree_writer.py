"""A protection function as an Open-PSA fault tree.

Every event is an expression of one parameter for each program, so a solver that draws the parameters keeps the events
linked. Open-PSA's own common-cause groups would not do: SCRAM refuses those that overlap, and ignores the rest unless
it is asked not to.
"""

import re
from collections.abc import Iterable
from copy import deepcopy
from functools import cache
from itertools import combinations
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from bbn_sr.assessment.system.averaging import cells
from bbn_sr.assessment.system.function import ProtectionFunction
from bbn_sr.assessment.system.model import Gate, Group, Program
from bbn_sr.core.errors import listing
from bbn_sr.core.limits import FORMAT
from bbn_sr.files.writing.output_kinds import sealed
from bbn_sr.files.writing.spreadsheets import xml_text
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Beta

RUN_WITH_UNCERTAINTY = (
    "A solver's point value takes only the programs' means, and may be far from the function's mean. "
    "Run SCRAM with --probability true --uncertainty true."
)
_CELLS_IN_A_STEP = 37  # which makes 113 steps
_Term = Element | float


def fault_tree_bytes(result: ProtectionFunction, top: str) -> bytes:
    """The content of the file. `top` names the top gate, and starts every other name, so that trees can be joined."""
    root = Element("opsa-mef")
    root.append(_Tree(result, top).element)
    indent(root)
    return sealed(tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")


class _Tree:
    """The writer of one fault tree. Its methods define a part, and return a reference to it."""

    def __init__(self, result: ProtectionFunction, top: str) -> None:
        self.system, self.top = result.design, top
        self.element = Element("define-fault-tree", name=top)
        self.taken: set[str] = set()
        self.votes = 0  # that were spelt out
        _describe(self.element, result.title, _record(result))
        self.pfds = {name: self.pfd(name, program) for name, program in result.sources.items()}
        self.unshared = {name: self.own_pfd(name) for name in self.pfds}
        self.causes: dict[str, list[Element]] = {channel: [] for channel in self.system.used_channels}
        for size in range(2, len(self.pfds) + 1) if self.system.overlap else ():
            for names in combinations(self.pfds, size):
                self.set_event(names)
        for group in self.system.group_events:
            self.group_event(group, "group")
        for channel in self.causes:
            for group in self.system.alone_events(channel):
                self.group_event(group, f"{channel}-alone")
        self.channels = {
            name: self.define("gate", f"channel-{name}", f"Channel {name} fails", _vote(1, causes))
            for name, causes in self.causes.items()
        }
        gate = SubElement(self.element, "define-gate", name=top)
        _describe(gate, f"Software failure: {result.title}")
        gate.append(self.formula(self.system.fails))

    def define(self, kind: str, words: str, label: str, content: Element) -> Element:
        """Names take only ASCII letters, digits and single hyphens. The label keeps the user's own words."""
        name = stem = "-".join([self.top, *re.findall(r"\w+", words, re.ASCII)])
        number = 1
        while name.lower() in self.taken:
            name = f"{stem}-{(number := number + 1)}"
        self.taken.add(name.lower())
        definition = SubElement(self.element, f"define-{kind}", name=name)
        _describe(definition, label)
        definition.append(content)
        return Element(kind, name=name)

    def pfd(self, name: str, program: Program) -> Element:
        source = program.source
        if program.is_fixed:
            value = _term(program.pfd.mean)
        elif isinstance(source, Beta) and min(source.a, source.b) >= 0.1:  # SCRAM's draws fail for a sharper one
            value = _clamped(_of("beta-deviate", source.a, source.b))
        else:
            # A fitted beta or lognormal has the wrong shape for a vote, and solvers read a histogram in different ways.
            level = self.define("parameter", f"{name}-level", f"The percentile of {name}", _of("uniform-deviate", 0, 1))
            # A point value sets the level to exactly 1/2, and should give the mean, not the median.
            value = _of("ite", _of("eq", level, 0.5), program.pfd.mean, _steps(level, *_coarse(program)))
        return self.define("parameter", f"{name}-pfd", f"The PFD of {name}", value)

    def own_pfd(self, name: str) -> Element:
        """q = (p - c) / (1 - c), where c is the overlap times the lesser of p and the greatest of the others."""
        if len(self.pfds) == 1 or not self.system.overlap:
            return self.pfds[name]
        greatest = _extreme("max", [pfd for other, pfd in self.pfds.items() if other != name])
        shared = _of("mul", self.system.overlap, _of("min", self.pfds[name], greatest))
        value = _over_rest(_of("sub", self.pfds[name], shared), shared)
        return self.define("parameter", f"{name}-own", f"The PFD of {name}, less what it shares", value)

    def set_event(self, names: tuple[str, ...]) -> None:
        least = _of("min", *(self.pfds[name] for name in names))
        value = _clamped(_of("mul", self.system.overlap, least))
        if others := [pfd for name, pfd in self.pfds.items() if name not in names]:
            outside = _extreme("max", others)
            excess = _of("mul", self.system.overlap, _of("sub", least, outside))
            value = _over_rest(excess, _of("mul", self.system.overlap, outside))
        channels = [channel for name in names for channel in self.system.channels_of(name)]
        self.event(f"{'-'.join(names)}-together", f"{listing(names, 'and')} fail together", value, channels)

    def group_event(self, group: Group, kind: str) -> None:
        label = f"{group.program} fails in {listing(group.channels, 'and', most=len(group.channels))}"
        label += f". {group.reason}" * bool(group.reason) if kind == "group" else " alone"
        value = _clamped(_of("mul", group.beta, self.unshared[group.program]))
        self.event(f"{group.program}-{kind}", label, value, group.channels)

    def event(self, words: str, label: str, value: Element, channels: Iterable[str]) -> None:
        if used := [channel for channel in dict.fromkeys(channels) if channel in self.causes]:
            reference = self.define("basic-event", words, label, value)
            for channel in used:
                self.causes[channel].append(reference)

    def formula(self, gate: Gate) -> Element:
        members = [
            self.define("gate", "vote", str(item)[:200], self.formula(item))
            if isinstance(item, Gate)
            else self.channels[item]
            for item in gate.members
        ]
        if gate.at_least in (1, len(members)) or all(map(self.fails_alone, gate.members)):
            return _vote(gate.at_least, members)
        return self.spelt_out(gate.at_least, members)

    def fails_alone(self, member: Gate | str) -> bool:
        """Whether it is a channel with an event of its own, so that no solver can merge it with another."""
        return isinstance(member, str) and bool(self.system.alone_events(member))

    def spelt_out(self, at_least: int, members: list[Element]) -> Element:
        """A vote in `and` and `or` gates. SCRAM miscounts an `atleast` if it finds two of its members to be the same.

        At least k of the first n fail if the n-th and k - 1 of the others do, or if k of the others do. The gates for
        each k and n are shared, so a vote takes under 2 k (n - k + 1) of them.
        """
        self.votes += 1

        def formula(count: int, among: int) -> Element:
            if count in (1, among):
                return _vote(count, members[:among])
            both = _vote(2, [members[among - 1], gate(count - 1, among - 1)])
            label = f"Member {among} of the vote fails, and at least {count - 1} of those before it"
            with_last = self.define("gate", f"vote{self.votes}-{count}-with-{among}", label, both)
            return _vote(1, [with_last, gate(count, among - 1)])

        @cache
        def gate(count: int, among: int) -> Element:
            label = f"At least {count} of the first {among} members of the vote fail"
            return self.define("gate", f"vote{self.votes}-{count}-of-{among}", label, formula(count, among))

        return formula(at_least, len(members))


def _record(result: ProtectionFunction) -> dict[str, object]:
    """What the tree says of itself, so that the figures never travel without their grounds."""
    record: dict[str, object] = {"format": FORMAT, **result.pfd.to_dict()}
    record |= {"fully_dependent_mean": result.fully_dependent.mean, "point_value": result.pfd_of_means}
    if result.pfd.sd:
        record["note"] = RUN_WITH_UNCERTAINTY
    if result.overlap:
        record |= {"overlap": result.overlap.value, "overlap_reason": result.design.overlap_reason}
    record |= {"cautions": " ".join(result.cautions), "warnings": " ".join(result.warnings)}
    if made := result.provenance:
        record |= {"command": made.command, "seed": made.seed}
        record["versions"] = "; ".join(f"{name} {version}" for name, version in made.versions.items())
        record["inputs"] = "; ".join(f"{name} sha256:{digest}" for name, digest in made.inputs.items())
    record["tables_replaced"] = "; ".join(f"{key} from {file}" for key, file in result.tables_replaced.items())
    return record


def _describe(element: Element, label: str, record: dict[str, object] | None = None) -> None:
    SubElement(element, "label").text = _one_line(label) or element.get("name")
    if record:
        attributes = SubElement(element, "attributes")
        for name, value in record.items():
            if text := _one_line(value):
                SubElement(attributes, "attribute", name=name, value=text)


def _one_line(value: object) -> str:
    return xml_text(" ".join(str(value).split())).strip()


def _coarse(program: Program) -> tuple[Array, Array]:
    """The distribution in steps that keep its mean: the level at which each ends, and its mean PFD."""
    (values,), masses = cells([program])
    masses, values = masses.reshape(-1, _CELLS_IN_A_STEP), values.reshape(-1, _CELLS_IN_A_STEP)
    return np.cumsum(masses.sum(axis=1)), np.minimum(np.average(values, axis=1, weights=masses), 1)


def _steps(level: Element, ends: Array, values: Array) -> Element:
    """The value of the step that holds the level, found by halving."""
    if values[0] == values[-1]:
        return _term(values[0])
    half = len(values) // 2
    lower, upper = _steps(level, ends[:half], values[:half]), _steps(level, ends[half:], values[half:])
    return _of("ite", _of("lt", level, ends[half - 1]), lower, upper)


def _vote(at_least: int, members: list[Element]) -> Element:
    """SCRAM wants two members or more, and `atleast` only where `and` and `or` will not do."""
    if len(members) == 1:
        return members[0]
    vote = _of("or" if at_least == 1 else "and" if at_least == len(members) else "atleast", *members)
    if vote.tag == "atleast":
        vote.set("min", str(at_least))
    return vote


def _over_rest(value: Element, taken: Element) -> Element:
    """value / (1 - taken). SCRAM refuses an expression whose range, as it reckons it, holds a division by 0."""
    return _clamped(_of("div", value, _of("max", _of("sub", 1, taken), 1e-16)))


def _clamped(value: Element) -> Element:
    return _of("max", 0, _of("min", value, 1))


def _extreme(tag: str, terms: list[Element]) -> Element:
    return _of(tag, *terms) if len(terms) > 1 else terms[0]


def _of(tag: str, *terms: _Term) -> Element:
    element = Element(tag)
    element.extend([_term(term) for term in terms])
    return element


def _term(term: _Term) -> Element:
    """A number as an element. An element is copied, since it can stand in only one place."""
    return deepcopy(term) if isinstance(term, Element) else Element("float", value=repr(float(term)))
