"""The key `anomalies` of evidence: which log to read, and what its words mean.

YAML lists the words under each phase. A table may do that too, or give each word a row of its own, such as the item
`anomalies.rows.Phase Found = FAT` with the value `test`.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from bbn_sr.core.errors import InputError, Problems, listing, place_of, quote, suggest
from bbn_sr.core.values import clean_text, fold, is_missing
from bbn_sr.engine.model.evidence import Observation
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.yaml_io import parse_yaml
from bbn_sr.project.records.facts import SERVICE

PHASES, LEAVE_OUT, UNFIXED, ROWS = "phases", "leave_out", "unfixed", "rows"
NAMES = ("file", "sheet", "found_in", "introduced_in")
KEEP = "keep"  # the answer for a word that was looked at, and is no reason to treat its rows apart


@dataclass(frozen=True)
class Listed:
    """A `word` of the log, listed `under` a phase or a column. None stands for a phase that has no word.

    Text that `may_be_several` is split at commas, unless the log has it whole.
    """

    under: str
    word: str | None
    place: str
    may_be_several: bool = False


@dataclass
class LogMap:
    """What evidence says of its log. `names` and `places` are by key, and so are the `lists` of words."""

    place: str
    names: dict[str, str] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    lists: dict[str, list[Listed]] = field(default_factory=lambda: {PHASES: [], LEAVE_OUT: [], UNFIXED: []})

    def error(self, key: str, message: str) -> InputError:
        return InputError(message, self.places.get(key, self.place), f"anomalies.{key}")


def phase_counts(network: Network) -> dict[str, str]:
    """Each phase's count of defects found, in order. A count is called after its group, if it is the only one there."""
    found = [node.id for node in network.with_role("found") if node.id in network.whole_numbers]
    groups = [(network.groups_of(name) or [name])[-1] for name in found]
    return {group if groups.count(group) == 1 else name: name for group, name in zip(groups, found, strict=True)}


def why_no_log(network: Network) -> str:
    """A sentence on why the network can use no log, or nothing if it can."""
    nodes = [network.nodes[name] for name in phase_counts(network).values()]
    if not nodes:
        return f"No count of the network {network.name} has the role found, so it can use no log."
    if all(node.refuse_evidence for node in nodes):
        return f"The network {network.name} takes no counts of defects found, and so no log. {nodes[0].refuse_evidence}"
    return ""


def phase_names(network: Network) -> list[str]:
    """All that a log's words may be mapped to."""
    phases = [phase for phase, node in phase_counts(network).items() if not network.nodes[node].refuse_evidence]
    return list(dict.fromkeys([*phases, SERVICE]))


def read_log_map(items: Iterable[Observation], network: Network) -> LogMap | None:
    """None if every item is blank."""
    problems, found = Problems(), None
    by_row: list[tuple[str, Observation]] = []  # each phase that a word's own row gives, with the word's column
    for key, under, item in (leaf for given in items for leaf in _leaves(given, problems)):
        if found is None and why_no_log(network):
            raise InputError(why_no_log(network), item.place, "anomalies.file")
        found = found or LogMap(item.place)
        found.places.setdefault(key, item.place)
        with problems.at(item.place, f"anomalies.{key}"):
            if key in NAMES:
                _take_name(found, key, under, item)
            elif key == ROWS:
                by_row += _take_row(found, under, item, network)
            else:
                under = _phase(under, network) if key == PHASES else under
                found.lists[key] += _words(under, item)
    if found:
        with problems.at():
            _take_column_of_rows(found, by_row)
    problems.check()
    return found


def _leaves(item: Observation, problems: Problems) -> Iterator[tuple[str, str, Observation]]:
    """Each value that is given, with its key under `anomalies`, and the phase or column under that."""
    _, key, under = (part.strip() for part in [*item.name.split(".", 2), "", ""][:3])
    key, value = fold(key), item.value
    takes_mapping = not under and key in ("", PHASES, LEAVE_OUT, UNFIXED)
    if value is None or value == {} or (isinstance(value, str) and not value.strip()):
        return
    with problems.at(item.place, f"anomalies.{key}".rstrip(".")):
        if key and key not in (*NAMES, PHASES, LEAVE_OUT, UNFIXED, ROWS):
            keys = [*NAMES, PHASES, LEAVE_OUT, UNFIXED]
            raise InputError(f"{quote(key)} is not a key of anomalies. Use {listing(keys)}.{suggest(key, keys)}")
        if not takes_mapping:
            # A phase with n/a is unknown, where a filter may well be for that word.
            if key in (LEAVE_OUT, UNFIXED) or not is_missing(value):
                yield key, under, item
        elif not is_missing(value):
            for member in _members(key, item):
                yield from _leaves(member, problems)


def _members(key: str, item: Observation) -> Iterator[Observation]:
    """The entries of a mapping, which a table's cell holds as text."""
    value = item.value
    if isinstance(value, str) and ":" in value:
        text = re.sub(r":(?=\[)", ": ", value.strip())
        value = dict(parse_yaml(text if text.startswith("{") else f"{{{text}}}", item.place))
    # In {Resolution: Duplicate, Rejected}, YAML takes the last word for a column without words.
    is_cut_short = key in (LEAVE_OUT, UNFIXED) and isinstance(value, Mapping) and None in value.values()
    if not isinstance(value, Mapping) or is_cut_short:
        like = {"": "file: tracker.csv, found_in: Phase, phases: {test: [FAT]}", PHASES: "test: [FAT, Int Test]"}
        example = like.get(key, "Resolution: [Duplicate, Deferred]")
        what = "Each column needs its words, in square brackets." if is_cut_short else f"{quote(item.value)} is none."
        raise InputError(f"{item.name} takes a mapping such as {{{example}}}. {what}")
    for name, inner in value.items():
        words = [""] if inner == "" and key in (LEAVE_OUT, UNFIXED) else inner
        yield Observation(f"{item.name}.{name}", words, place_of(value, name, default=item.place))


def _take_name(found: LogMap, key: str, under: str, item: Observation) -> None:
    if under or isinstance(item.value, list | dict):
        raise InputError(f"anomalies.{key} takes one name, not {quote(under or item.value)}.")
    if key in found.names:
        raise InputError(f"anomalies.{key} is given twice; the first is at {found.places[key]}. Keep one.")
    found.names[key] = clean_text(item.value)


def _phase(name: str, network: Network, others: Iterable[str] = ()) -> str:
    phases = [*phase_names(network), *others]
    spellings = {fold(network.groups.get(phase, phase)): phase for phase in phases}
    spellings |= {fold(node): phase for phase, node in phase_counts(network).items() if phase in phases}
    spellings |= {fold(phase): phase for phase in phases}
    if fold(name) not in spellings:
        message = f"{quote(name)} is not a phase of the model {network.name}. Use {listing(phases, most=30)}."
        raise InputError(message + suggest(name, phases))
    return spellings[fold(name)]


def _words(under: str, item: Observation) -> list[Listed]:
    value = item.value
    if isinstance(value, str) and re.fullmatch(r'\[.*\]|""', value.strip(), re.DOTALL):
        value = parse_yaml(value if "[" in value else f"[{value}]", item.place)
    words = value if isinstance(value, list | tuple) else [value]
    if any(word is None or isinstance(word, list | Mapping) for word in words):
        raise InputError(f'{item.name} takes a list of words. Put quotes around a word with a colon, and "" for blank.')
    several = not isinstance(value, list | tuple)
    return [Listed(under, clean_text(word), item.place, several) for word in words] or [Listed(under, None, item.place)]


def _take_row(found: LogMap, under: str, item: Observation, network: Network) -> list[tuple[str, Observation]]:
    column, sign, word = (part.strip() for part in under.partition("="))
    if not (column and sign):
        raise InputError(f"{quote(item.name)} must be like anomalies.rows.COLUMN = WORD.")
    answer = _phase(clean_text(item.value), network, (LEAVE_OUT, UNFIXED, KEEP))
    if answer in (LEAVE_OUT, UNFIXED):
        found.lists[answer].append(Listed(column, word, item.place))
        found.places.setdefault(answer, item.place)
    elif answer != KEEP:
        found.lists[PHASES].append(Listed(answer, word, item.place))
        found.places.setdefault(PHASES, item.place)
        return [(column, item)]
    return []


def _take_column_of_rows(found: LogMap, by_row: list[tuple[str, Observation]]) -> None:
    """To give a column's words their phases says that it is `found_in`."""
    for column, item in by_row:
        found_in = found.names.setdefault("found_in", column)
        if fold(column) != fold(found_in):
            message = (
                f"A phase is given for a word under {quote(column)}, but the phase in which a defect was found is "
                f"read from {quote(found_in)}. Give phases for one column only."
            )
            raise InputError(message, item.place, "anomalies.found_in")


def split_words(listed: Iterable[Listed], is_whole: Callable[[Listed], bool]) -> list[Listed]:
    """Each of several words in one text on its own. `is_whole` says whether the log has such an entry as one word."""
    single = []
    for entry in listed:
        if entry.word and entry.may_be_several and not is_whole(entry):
            words = (word.strip() for word in re.split(r"[,;\n]", entry.word))
            single += [replace(entry, word=word.strip('"')) for word in words if word]
        else:
            single.append(entry)
    return single


def grouped(listed: Iterable[Listed]) -> dict[str, list[str]]:
    """The words under each phase or column, as YAML gives them."""
    groups: dict[str, list[str]] = {}
    for entry in listed:
        words = groups.setdefault(entry.under, [])
        if entry.word is not None and entry.word not in words:
            words.append(entry.word)
    return groups
