"""What evidence says of the software itself: its version, the build that was tested, and what it builds on."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import pydantic

from bbn_sr.core.errors import InputError, Problems, listing, located, place_of, quote, suggest
from bbn_sr.core.limits import PARTS
from bbn_sr.core.results import plain
from bbn_sr.core.validation import Number, Schema, Text
from bbn_sr.core.values import clean_text, fold, is_missing, parse_number
from bbn_sr.engine.model.evidence import Observation, flatten
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import InputFile, read_input, shipped
from bbn_sr.files.reading.yaml_io import parse_yaml
from bbn_sr.project.evidence.fields import Field
from bbn_sr.project.project import Earlier, Project, Tests, is_other_build

BUILDS_ON = "builds_on"
# The items of a form, each with its title and its hint.
SOFTWARE_ITEMS = {
    "software.version": ("Version of the software", "The build that this evidence is about, such as 2.1.0."),
    "software.checksum": ("Its checksum", ""),
    "software.scope": ("What it covers", "Such as: the bistable logic, without the platform."),
}
TEST_ITEMS = {
    "tests.build": ("Build that was tested", "If this is not the software's version, clean tests are not counted."),
    "tests.profile": ("Where the profile of the demands is recorded", ""),
    "tests.oracle": ("Where it is recorded how each result was judged", ""),
}
EARLIER_ITEMS = {
    "evidence": ("Its evidence", "The file of an earlier revision, a reused module or a platform that runs in this."),
    "credit": ("Credit for its demands", "From 0 to 1: the share that is like this software's demands. If blank, 0."),
    "reason": ("Reason for that credit", ""),
}
_MORE_PARTS = (
    " The rest of this form is then about the new work alone. Each further part takes the same three items, in a table "
    "under the next number."
)
_TEXTS = SOFTWARE_ITEMS | TEST_ITEMS
_EARLIER_ITEM = re.compile(r"builds_on(?:\.(?P<number>[0-9]{1,4}))?(?:\.(?P<key>.+))?")


class SoftwareSchema(Schema):
    """The software that the evidence is about."""

    version: Text | None = None
    checksum: Text | None = None
    scope: Text | None = None


class EarlierSchema(Schema):
    """Earlier software that runs in this one."""

    evidence: dict[str, Any] | Text | None = pydantic.Field(
        None, description="Its file, or its evidence written in place."
    )
    credit: Number | None = pydantic.Field(
        None, description="From 0 to 1, what its demands are multiplied by. By default 0."
    )
    reason: Text | None = None


def is_part_item(name: str) -> bool:
    """Whether this module reads the item. A table's cell for one is taken as it is written."""
    return fold(name).partition(".")[0] in ("software", BUILDS_ON) or fold(name) in TEST_ITEMS


def part_field(item: str) -> tuple[str, str]:
    """The title and the hint of one of `part_items`."""
    if found := _EARLIER_ITEM.fullmatch(item):
        title, hint = EARLIER_ITEMS[found["key"]]
        return f"Earlier software {found['number']}: {title.lower()}", hint
    return _TEXTS[item]


def part_fields(network: Network, given: Collection[str]) -> tuple[list[Field], list[Field]]:
    """A form's lines for the software, and for each earlier part that is `given`, or else for a first one."""
    taken = {name.partition(".")[0] for name in network.nodes}
    numbers = {int(found["number"]) for item in given if (found := _EARLIER_ITEM.fullmatch(item)) and found["number"]}
    software = [Field(item, *words) for item, words in SOFTWARE_ITEMS.items() if "software" not in taken]
    if BUILDS_ON in taken or "fault_size" not in network.outputs:
        return software if any(item in SOFTWARE_ITEMS for item in given) else [], []
    earlier: list[Field] = []
    for number in sorted(numbers) or [1]:
        for key, (title, hint) in EARLIER_ITEMS.items():
            hint += _MORE_PARTS if key == "evidence" and not earlier else ""
            earlier.append(Field(f"{BUILDS_ON}.{number}.{key}", title, hint, (f"Earlier software {number}",)))
    return software, earlier


def part_items(project: Project) -> dict[str, Any]:
    """As the items of a table of evidence. Earlier parts are numbered from 1, as in builds_on.1.credit."""
    items: dict[str, Any] = {f"software.{key}": text for key, text in project.software.items()}
    if project.other_build:
        items |= {f"tests.{key}": count for key, count in vars(project.other_build).items()}
    items |= {f"tests.{key}": text for key, text in project.tests_record.items()}
    for number, earlier in enumerate(project.builds_on, start=1):
        items |= {f"{BUILDS_ON}.{number}.{key}": value for key, value in earlier.stated.items()}
    return items


def split_parts(items: Sequence[Observation], network: Network) -> tuple[list[Observation], list[Observation]]:
    """The other items, and those that this module reads. A name that the network has is a node."""
    own = [item for item in items if is_part_item(item.name)]
    if own:
        taken = {fold(name).partition(".")[0] for name in (*network.nodes, *network.by_display_name)}
        own = [item for item in own if fold(item.name).partition(".")[0] not in taken]
    chosen = set(map(id, own))
    return [item for item in items if id(item) not in chosen], own


def software_fields(items: Iterable[Observation], tests: Tests | None, problems: Problems) -> dict[str, Any]:
    """The fields of a Project that say which software it is, and which `tests` are of it."""
    found: dict[str, Observation] = {}
    for item in (leaf for given in items if not _is_earlier(given) for leaf in flatten(given)):
        name = fold(item.name)
        if is_missing(item.value) or item.value == {}:
            continue
        if name not in _TEXTS:
            message = f"{quote(item.name)} takes no value. Use {listing(SOFTWARE_ITEMS)}."
            problems.add(item.place, message + suggest(name, SOFTWARE_ITEMS), name)
        elif isinstance(item.value, list):
            problems.add(item.place, f"{name} takes one value, not a list.", name)
        elif name in found:
            problems.add(item.place, f"{name} is given twice; the first is at {found[name].place}. Keep one.", name)
        else:
            found[name] = item
    software, record = (
        {name.partition(".")[2]: clean_text(found[name].value) for name in names if name in found}
        for names in (SOFTWARE_ITEMS, TEST_ITEMS)
    )
    fields = {"software": software, "tests_record": record, "tests": tests}
    if is_other_build(software, record):
        fields |= {"tests": None, "other_build": tests}
    return fields


def names_parts(items: Iterable[Observation]) -> bool:
    problems = Problems()
    return bool(_entries(filter(_is_earlier, items), problems) or problems)


def _is_earlier(item: Observation) -> bool:
    return fold(item.name).partition(".")[0] == BUILDS_ON


@dataclass
class Reached:
    """The walk through the files of one program: the `chain` of those being read, and the `places` that named each."""

    chain: list[InputFile] = field(default_factory=list)
    places: dict[object, str] = field(default_factory=dict)
    parts: int = 0

    @contextmanager
    def within(self, file: InputFile | None) -> Iterator[None]:
        """While the parts of this file are read. Evidence that is written in place has no file of its own."""
        before = self.chain
        self.chain = [*before, file] if file else before
        try:
            yield
        finally:
            self.chain = before

    def add(self, file: InputFile | None, place: str) -> None:
        """A part is named at this place. It has no `file` if it is written there."""
        self.parts += 1
        if self.parts > PARTS:
            raise InputError(f"The software builds on more than the limit of {PARTS} parts in all.")
        if file is None:
            return
        users = [_identity(user) for user in self.chain]
        if _identity(file) in users:
            circle = " -> ".join(user.name for user in (*self.chain[users.index(_identity(file)) :], file))
            raise InputError(f"{file.name} builds on itself: {circle}. Name only earlier software.")
        if _identity(file) in self.places:
            raise InputError(
                f"{file.name} is reached twice, so its defects would count twice. It is first named at "
                f"{self.places[_identity(file)]}. Keep one."
            )
        self.places[_identity(file)] = place


def _identity(file: InputFile) -> object:
    return file.path or file.name


# Reads a part, from its file or from a mapping that has the given name. It gives what `Earlier` takes of it.
Load = Callable[[InputFile | Mapping[str, Any], str], tuple[Project, bool]]


def read_earlier(
    items: Iterable[Observation], beside: InputFile | None, reached: Reached, load: Load, problems: Problems
) -> tuple[Earlier, ...]:
    """The parts under `builds_on`. Their files are found `beside` the evidence."""
    parts = []
    for number, given in enumerate(_entries(filter(_is_earlier, items), problems), start=1):
        prefix, stated = f"{BUILDS_ON}.{number}", dict[str, Any]()
        if "evidence" not in given:
            key, item = next(iter(given.items()))
            message = f"The {key} of a part under {BUILDS_ON} is given without its evidence. Name that part's file."
            problems.add(item.place, message, f"{prefix}.evidence")
            continue
        for key, read in (("credit", _credit), ("reason", _reason)):
            if key in given:
                with problems.at(given[key].place, f"{prefix}.{key}"):
                    stated[key] = read(given[key])
        with problems.at(given["evidence"].place):
            written, project, shares_model = _part(given["evidence"], prefix, beside, reached, load)
            credit, reason = stated.get("credit", 0.0), stated.get("reason", "")
            parts.append(Earlier(project, credit, reason, shares_model, {"evidence": written, **stated}))
        if reached.parts > PARTS:
            break
    return tuple(parts)


def _part(
    item: Observation, prefix: str, beside: InputFile | None, reached: Reached, load: Load
) -> tuple[Any, Project, bool]:
    """What was written for it, and what `load` gives. A fault inside a part is a fault of the key that names it."""
    try:
        written = _unpacked(item)
        if isinstance(written, list):
            raise InputError(f"A part's evidence is one file, not a list. Give each part an entry of {BUILDS_ON}.")
        if isinstance(written, Mapping):
            reached.add(None, item.place)
            return plain(written), *load(written, f"part {reached.parts}")
        file = read_input(clean_text(written), beside=beside)
        reached.add(file, item.place)
        if file.path in shipped().values() and not (beside and beside.path in shipped().values()):
            file.ledger.warn(
                item.place or BUILDS_ON, f"{quote(written)} is not beside this file, so the shipped example is used."
            )
        return clean_text(written), *load(file, prefix)
    except InputError as error:
        raise InputError(replace(problem, item=f"{prefix}.evidence") for problem in error.problems) from None


def _credit(item: Observation) -> float:
    try:
        credit = parse_number(item.value, item.mark)
    except InputError as error:
        raise InputError(f"credit: {error} It must be from 0 to 1.") from None
    if not 0 <= credit <= 1:
        raise InputError(
            f"credit cannot be {quote(item.value)}. It must be from 0 to 1: the share of that part's demands that are "
            "like this software's."
        )
    return credit


def _reason(item: Observation) -> str:
    if isinstance(item.value, list | dict):
        raise InputError(f"reason takes text, not {quote(item.value)}.")
    return clean_text(item.value)


def _unpacked(item: Observation) -> Any:
    """A cell may hold a list or a mapping as it is written in YAML."""
    text = item.value.strip() if isinstance(item.value, str) else ""
    if text[:1] + text[-1:] not in ("{}", "[]"):
        return item.value
    try:
        return plain(parse_yaml(f"value: {text}", item.place)["value"])  # without its lines, which are not the file's
    except InputError as error:
        raise InputError(error.problems[0].message, item.place) from None


def _entries(items: Iterable[Observation], problems: Problems) -> list[dict[str, Observation]]:
    """For each part, those of its keys that are not blank. Parts without a number come first, as they were written."""
    listed: list[dict[str, Observation]] = []
    numbered: dict[int, dict[str, Observation]] = {}
    loose: list[tuple[str, Observation]] = []  # such as builds_on.credit
    for item in items:
        with problems.at(item.place, item.name), located(item.place):
            found = _EARLIER_ITEM.fullmatch(fold(item.name))
            if found is None:
                raise InputError(f"{quote(item.name)} is not an item. Write it like {BUILDS_ON}.1.evidence.")
            if found["number"]:
                pairs = [(found["key"], item)] if found["key"] else _keys_of(replace(item, value=_unpacked(item)))
                _add(numbered.setdefault(int(found["number"]), {}), pairs)
            elif found["key"]:
                loose.append((found["key"], item))
            else:
                value = _unpacked(item)
                for entry in value if isinstance(value, list | tuple) else [value]:
                    listed.append({})
                    _add(listed[-1], _keys_of(replace(item, value=entry, place=place_of(entry, default=item.place))))
    listed = [entry for entry in listed if entry] or [{}]
    for key, item in loose:
        with problems.at(item.place, item.name):
            if len(listed) > 1 and not is_missing(item.value):
                raise InputError(f"{item.name} could be of any part. Number them, as in {BUILDS_ON}.1.{key}.")
            _add(listed[0], [(key, item)])
    return [entry for entry in (*listed, *(numbered[number] for number in sorted(numbered))) if entry]


def _keys_of(item: Observation) -> Iterator[tuple[str, Observation]]:
    """An entry is a file's name, or a mapping."""
    if not isinstance(item.value, Mapping):
        yield "evidence", item
        return
    for key, value in item.value.items():
        yield fold(key), replace(item, value=value, place=place_of(item.value, key, default=item.place))


def _add(entry: dict[str, Observation], pairs: Iterable[tuple[str, Observation]]) -> None:
    for key, item in pairs:
        if key not in EARLIER_ITEMS:
            hint = suggest(key, EARLIER_ITEMS) or " The part's file goes under evidence."
            message = f"{quote(key)} is not a key of a part under {BUILDS_ON}. Use {listing(EARLIER_ITEMS)}.{hint}"
            raise InputError(message, item.place)
        if is_missing(item.value) or item.value == {}:
            continue
        if key in entry:
            raise InputError(f"The part's {key} is given twice; the first is at {entry[key].place}.", item.place)
        entry[key] = item
