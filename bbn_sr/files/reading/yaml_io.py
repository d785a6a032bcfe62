"""The one YAML reader and writer.

PyYAML's own loader reads `1e-4` as text, `no` as false and `010` as 8, and keeps the last of two equal keys. So we take
its parser's events and build the data ourselves: every scalar stays text until the reader that knows its meaning
converts it, and every key keeps its line.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import yaml

from bbn_sr.core.errors import InputError, PlacedDict, Problems, place_of, quote
from bbn_sr.core.limits import ANSWERS, EXPANDED_BYTES, FORMAT, NESTING, NODES, OBSERVATIONS, ROWS
from bbn_sr.core.results import plain
from bbn_sr.core.values import check_format, clean_text, decimal_mark, fold, parse_number
from bbn_sr.files.reading.files import FrameFile, InputFile

YAML_SUFFIXES = (".yaml", ".yml", ".json")
_NULLS = {"", "~", "null"}
_VALUE_BYTES = 50  # about what a value takes in memory, besides its text
# Parsing 20 MB of YAML takes ten seconds, so these limits are checked on the way.
_LONGEST_SECTION = {"nodes": NODES, "observations": OBSERVATIONS, "answers": ANSWERS}
_THOUSAND_OR_ONE = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class _Anchor:
    """The value of a YAML anchor, with the size and depth that each use of it adds."""

    value: Any
    size: int
    height: int


class _Builder:
    """The maker of plain values from the events of a YAML parser."""

    def __init__(self, name: str, events: Iterator[Any]) -> None:
        self.name = name
        self.events = events
        self.problems = Problems()
        self.anchors: dict[str, _Anchor] = {}
        self.size = 0
        self.deepest = 0
        self._line, self._place = -1, ""
        self.observations = 0
        self.marked: list[str] = []  # the values that may show the decimal mark
        self.doubtful: list[tuple[str, str]] = []  # those like 1.200, with their places

    def place(self, event: Any) -> str:
        if (line := event.start_mark.line) != self._line:  # the keys of one line share one string
            self._line, self._place = line, f"{self.name}, line {line + 1}"
        return self._place

    def value(self, event: Any, depth: int, section: str = "") -> Any:
        """`section` is the key that the value stands under."""
        if isinstance(event, yaml.ScalarEvent):
            size = _VALUE_BYTES + len(event.value)
            self.size += size
            value = event.value if event.style or event.value not in _NULLS else None
            if event.anchor:
                self.anchors[event.anchor] = _Anchor(value, size, 0)
            if value and value[0].isdigit() and not value.isdigit():
                self.marked.append(value)
                if _THOUSAND_OR_ONE.fullmatch(value):
                    self.doubtful.append((value, self.place(event)))
            return value
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(f'"*{event.anchor}" refers to no finished anchor. Quote text.', self.place(event))
            anchor = self.anchors[event.anchor]
            self.grow(event, anchor.size, depth + anchor.height)
            return anchor.value
        size_before, deepest_before, self.deepest = self.size, self.deepest, depth
        self.grow(event, _VALUE_BYTES, depth + 1)
        is_list = isinstance(event, yaml.SequenceStartEvent)
        whole = (self.sequence if is_list else self.mapping)(event, depth + 1, section)
        self.grow(event, 0, depth)
        if event.anchor:
            self.anchors[event.anchor] = _Anchor(whole, self.size - size_before, self.deepest - depth)
        self.deepest = max(self.deepest, deepest_before)
        return whole

    def grow(self, event: Any, size: int, depth: int) -> None:
        self.size += size
        self.deepest = max(self.deepest, depth)
        if depth > NESTING:
            raise InputError(f"The nesting is over the limit of {NESTING} levels.", self.place(event))
        if self.size > EXPANDED_BYTES:
            limit = EXPANDED_BYTES // 10**6
            raise InputError(f"With its aliases written out, the file is over the limit of {limit} MB.", self.name)

    def check_section(self, section: str, length: int) -> None:
        if length > (limit := _LONGEST_SECTION.get(section, ROWS)):
            what = section if section in _LONGEST_SECTION else "rows in one list or mapping"
            raise InputError(f"The file is over the limit of {limit:,} {what}.", self.name)

    def check_decimal_mark(self) -> None:
        """Where every other decimal has a comma, the point of 1.200 may separate thousands."""
        if self.doubtful and decimal_mark(self.marked) == ",":
            for text, place in self.doubtful:
                with self.problems.at(place):
                    parse_number(text, ",")

    def sequence(self, start: Any, depth: int, section: str) -> list[Any]:
        items: list[Any] = []
        last, split, spaced = start, "", False
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.value(event, depth))
            self.check_section(section, len(items))
            if start.flow_style and len(items) > 1:
                if _is_split(last, event) and (last.value + event.value).isdigit():
                    split = f"{last.value},{event.value}"
                elif event.start_mark.line == last.end_mark.line:
                    spaced = spaced or event.start_mark.column > last.end_mark.column + 1
            last = event
        if split and spaced:
            message = "may be one number or two. In a list, write decimal points, and a space after each comma."
            self.problems.add(self.place(start), f"{quote(split)} {message}")
        return items

    def mapping(self, start: Any, depth: int, section: str) -> PlacedDict:
        result = PlacedDict(self.place(start))
        merged: list[Any] = []
        last, last_key = start, ""
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            place = self.place(event)
            key = self.value(event, depth)
            key = event.value if isinstance(event, yaml.ScalarEvent) else key
            value_event = next(self.events)
            if section == "observations":  # they may be nested in any way
                value = self.value(value_event, depth, section)
                self.observations += not isinstance(value, dict)
                self.check_section(section, self.observations)
            else:
                value = self.value(value_event, depth, key.lower() if isinstance(key, str) else "")
                self.check_section(section, len(result) + 1)
            if value is None and _is_split(last, event) and isinstance(result.get(last_key), str):
                # To YAML, {weight: 0,5} is a weight of 0 and a key "5". Nobody means that.
                result[last_key] += f",{key}"
                self.marked.append(result[last_key])
                last = event
                continue
            last, last_key = value_event, key if isinstance(key, str) else ""
            if not isinstance(key, str):
                self.problems.add(place, "A key must be text.")
            elif key == "<<" and not getattr(event, "style", None):
                merged += value if isinstance(value, list) else [value]
            elif key in result:
                first = result.places[key].rpartition(", ")[2]
                self.problems.add(place, f"{quote(key)} is given twice; the first is on {first}. Keep one.")
            else:
                result[key], result.places[key] = value, place
        for other in merged:
            if not isinstance(other, PlacedDict):
                raise InputError('"<<" takes a mapping, or a list of them.', result.place)
            for key in other:
                if key not in result:
                    result[key], result.places[key] = other[key], other.places[key]
        return result


def _is_split(before: Any, after: Any) -> bool:
    """Whether two unquoted values have digits on both sides of the comma between them, and no space."""
    return (
        all(isinstance(event, yaml.ScalarEvent) and not event.style for event in (before, after))
        and (before.end_mark.line, before.end_mark.column + 1) == (after.start_mark.line, after.start_mark.column)
        and before.value[-1:].isdigit()
        and after.value[:1].isdigit()
    )


def parse_yaml(text: str, name: str) -> Any:
    """PlacedDicts, lists, text and None."""
    if "\u00a0" in text:  # text copied from a web page has no-break spaces where YAML needs plain ones
        text = re.sub("(?m)^[ \u00a0-]+|:\u00a0", lambda found: found[0].replace("\u00a0", " "), text)
    builder = _Builder(name, yaml.parse(text, Loader=_Loader))
    documents = []
    try:
        for event in builder.events:
            if isinstance(event, yaml.NodeEvent) and (document := builder.value(event, 0)) is not None:
                documents.append(document)
                if len(documents) > 1:
                    raise InputError('A second document starts here. Remove the "---".', builder.place(event))
    except (yaml.YAMLError, UnicodeError) as error:
        raise _syntax_error(error, text, name) from None
    builder.check_decimal_mark()
    builder.problems.check()
    return documents[0] if documents else None


def _syntax_error(error: Exception, text: str, name: str) -> InputError:
    mark = getattr(error, "problem_mark", None)
    reason = getattr(error, "problem", None) or getattr(error, "reason", "it cannot be parsed")
    if "nesting depth" in reason:  # the scanner reads ahead of us
        return InputError(f"The nesting is over the limit of {NESTING} levels.", name)
    if mark is None:
        return InputError(f"This is not valid YAML: {reason}.", name)
    line = "".join(text.split("\n")[mark.line : mark.line + 1])
    hint = "Indent with spaces, not tabs." if "\t" in line else 'Check the indentation, and quote text that has ": ".'
    if re.search(r'"[^"]*\\', line):
        hint = "In double quotes, a backslash starts an escape. Use single quotes, or write / in a file's name."
    near = f" in {quote(line.strip())}" if line.strip() else ""
    return InputError(f"This is not valid YAML: {reason}{near}. {hint}", f"{name}, line {mark.line + 1}")


def read_yaml(file: InputFile, *, fold_keys: bool = True) -> PlacedDict:
    """A YAML file that holds a mapping. Its format version is checked, and its top keys may be in any letter case."""
    if isinstance(file, FrameFile):
        raise InputError("A YAML file is needed here. A data frame can stand only for a CSV or XLSX table.", file.name)
    data = parse_yaml(file.text(), file.name)
    if data is None:
        raise InputError("The file is empty.", file.name)
    if not isinstance(data, PlacedDict):
        raise InputError(f'The file must hold keys with values ("key: value"), not {quote(data)}.', file.name)
    data = with_folded_keys(data) if fold_keys else data
    check_format(data.get("format"), place_of(data, "format"))
    return data


def with_folded_keys(data: Mapping[Any, Any]) -> PlacedDict:
    """The same mapping with its own keys in lower case."""
    result = PlacedDict(place_of(data))
    for key, value in data.items():
        folded = fold(key)
        if folded in result:
            raise InputError(f"{quote(clean_text(key))} is given twice. Keep one.", place_of(data, key))
        result[folded], result.places[folded] = value, place_of(data, key)
    return result


class Inline(dict[str, Any]):
    """A mapping that `dump_yaml` keeps on one line."""


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """The YAML writer, with our styles."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(Inline, lambda dumper, data: dumper.represent_mapping("tag:yaml.org,2002:map", data, True))


def _dumpable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return (Inline if isinstance(value, Inline) else dict)({str(k): _dumpable(v) for k, v in value.items()})
    return [_dumpable(item) for item in value] if isinstance(value, list | tuple) else plain(value)


def dump_yaml(data: Mapping[str, Any], comment: str = "") -> str:
    """A file for later use: the comment, the format version, then the data. Numbers keep every digit."""
    head = "".join(f"# {''.join(filter(str.isprintable, line))}".rstrip() + "\n" for line in comment.splitlines())
    body = yaml.dump(
        _dumpable(data), Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=10**6
    )
    if body.startswith("{"):  # a mapping of scalars alone would come out on one line
        body = yaml.dump(_dumpable(data), Dumper=_Dumper, sort_keys=False, allow_unicode=True) if data else ""
    return f"{head}format: {FORMAT}\n{body}"
