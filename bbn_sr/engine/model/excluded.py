"""Entries that were fitted without some experts, and the network as the whole panel would have it.

Each such entry says so under its `about`, so that the record goes wherever the entry goes:

    about: {excluded: [F, G], reason: ..., whole_panel: {gamma: {shape: 1.1, rate: 2.0}}}

Answers that their authors withdrew are recorded likewise, as `withdrawn: {D: 2}`. The whole panel's entry counts them.

A question that only those experts answered has no fitted entry. The whole panel's is among the network's `withheld`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from bbn_sr.core.errors import InputError, located
from bbn_sr.core.values import parse_count
from bbn_sr.engine.model.entries import Entry, entry_to_data, parse_entry
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.model.tables import with_entries

EXCLUDED, REASON, WITHDRAWN, WHOLE_PANEL = "excluded", "reason", "withdrawn", "whole_panel"
LEAST_HEARD = 0.1  # of the mean weight


@dataclass(frozen=True)
class LeftOut:
    """The `experts` who were left out of a fit, and the `reason` given, if any.

    `withdrawn` pairs each expert who withdrew answers with their number. Only one who withdrew all is among `experts`.
    """

    experts: tuple[str, ...]
    reason: str = ""
    withdrawn: tuple[tuple[str, int], ...] = ()

    @classmethod
    def together(cls, groups: Iterable["LeftOut"]) -> "LeftOut":
        groups = list(groups)
        experts = dict.fromkeys(name for group in groups for name in group.experts)
        reasons = dict.fromkeys(group.reason for group in groups if group.reason)
        withdrawn: dict[str, int] = {}
        for name, count in (pair for group in groups for pair in group.withdrawn):
            withdrawn[name] = max(count, withdrawn.get(name, 0))  # two groups may record the same answers
        return cls(tuple(experts), "; ".join(reasons), tuple(withdrawn.items()))


def silenced(weights: Mapping[str, float]) -> list[str]:
    """The experts whose weight is so small that they are as good as left out."""
    least = LEAST_HEARD * sum(weights.values()) / max(len(weights), 1)
    return [expert for expert, weight in weights.items() if weight < least * (1 - 1e-9)]


def names_in(value: Any) -> tuple[str, ...]:
    """The names under `excluded`. A file that was edited by hand may have one alone, or a number."""
    if isinstance(value, list | tuple):
        return tuple(map(str, value))
    return (str(value),) if value else ()


def left_out_of(entry: Entry) -> LeftOut | None:
    if not (entry.about.get(EXCLUDED) or entry.about.get(WITHDRAWN)):
        return None
    return LeftOut(names_in(entry.about.get(EXCLUDED)), str(entry.about.get(REASON) or ""), _withdrawn_in(entry))


def _withdrawn_in(entry: Entry) -> tuple[tuple[str, int], ...]:
    given = entry.about.get(WITHDRAWN) or {}
    with located(f"{entry.place}, {WITHDRAWN}"):
        if not isinstance(given, Mapping):
            raise InputError("Give each expert with the number of answers withdrawn, such as {D: 2}.")
        return tuple((str(name), parse_count(count)) for name, count in given.items())


@lru_cache(maxsize=8)
def left_out_in(network: Network) -> tuple[LeftOut, ...]:
    """Each exclusion on which the network's tables rest."""
    found = map(left_out_of, (*network.entries.values(), *network.withheld.values()))
    return tuple(dict.fromkeys(filter(None, found)))


def unmarked(entry: Entry) -> Entry:
    about = {key: value for key, value in entry.about.items() if key not in (EXCLUDED, REASON, WITHDRAWN, WHOLE_PANEL)}
    return replace(entry, about=about)


def marked(entry: Entry, left_out: LeftOut, whole: Entry | None) -> Entry:
    """The entry with the record of an exclusion. `whole` is the whole panel's entry, if that is known."""
    about = {**unmarked(entry).about, EXCLUDED: list(left_out.experts)}
    if left_out.reason:
        about[REASON] = left_out.reason
    if left_out.withdrawn:
        about[WITHDRAWN] = dict(left_out.withdrawn)
    if whole is not None:
        about[WHOLE_PANEL] = entry_to_data(Entry(whole.distribution, whole.sources))
    return replace(entry, about=about)


def whole_entries(network: Network) -> dict[str, Entry] | None:
    """The whole panel's entries, where an exclusion bears on them. None if any was not recorded."""
    found = {}
    for question, entry in (*network.entries.items(), *network.withheld.items()):
        if left_out_of(entry):
            if WHOLE_PANEL not in entry.about:
                return None
            with located(f"{entry.place}, {question}, {WHOLE_PANEL}"):
                whole = parse_entry(entry.about[WHOLE_PANEL], entry.place)
            found[question] = replace(unmarked(entry), distribution=whole.distribution, sources=whole.sources)
    return found


def whole_network(network: Network) -> Network | None:
    """The network with nobody left out. None if the tables do not hold all of the whole panel's entries."""
    entries = whole_entries(network)
    if entries is None:
        return None
    return replace(with_entries(network, entries), withheld={}) if entries else network


def with_withheld(network: Network, replaced: Iterable[str], withheld: Mapping[str, Entry]) -> Network:
    """The network after a tables file: it `replaced` some entries for the whole panel too, and has some `withheld`."""
    if not (network.withheld or withheld):
        return network
    replaced = set(replaced)
    kept = {question: entry for question, entry in network.withheld.items() if question not in replaced}
    return replace(network, withheld={**kept, **withheld})


def self_contained(network: Network) -> Network:
    """The network with its whole record in its entries, for a file that has no other place for it."""
    entries = dict(network.entries)
    for question, whole in network.withheld.items():
        if question not in entries:  # then no whole panel can be given, and none is better than a wrong one
            everyone = LeftOut.together(left_out_in(network))
            entries = {
                name: marked(item, everyone, None) if left_out_of(item) else item for name, item in entries.items()
            }
            break
        entries[question] = marked(entries[question], LeftOut.together(filter(None, [left_out_of(whole)])), whole)
    return replace(network, entries=entries, withheld={})
