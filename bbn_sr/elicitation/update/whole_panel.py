"""An update of tables from which experts were left out: the whole panel's entries get the same data."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from bbn_sr.core.errors import InputError
from bbn_sr.engine.model.entries import Entry
from bbn_sr.engine.model.excluded import LeftOut, left_out_in, left_out_of, marked, whole_network
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.model.tables import with_entries


def updated_network(
    network: Network, changed: Mapping[str, Entry], update: Callable[[Network], Mapping[str, Entry]]
) -> Network:
    """The network with the `changed` entries, which `update` gave for it, and with its record of any exclusion.

    A project's reports are shared out among a node's entries by their means. So an exclusion can come to bear on an
    entry that no expert answered, which then gets the record too.
    """
    if not left_out_in(network):
        return with_entries(network, changed)
    everyone, whole = LeftOut.together(left_out_in(network)), _whole_entries_after(network, update)
    entries, withheld = {}, {}
    for question, entry in {**network.entries, **changed}.items():
        group, other = left_out_of(entry), whole.get(question) if whole else None
        if group or (question in changed and (other is None or other.distribution != entry.distribution)):
            entries[question] = marked(entry, group or everyone, other)
        elif question in changed:
            entries[question] = entry
        elif other and other.distribution != entry.distribution:
            withheld[question] = marked(other, everyone, other)
    for question, entry in network.withheld.items():
        if question not in entries:
            other = whole.get(question) if whole else None
            withheld[question] = marked(other or entry, left_out_of(entry) or everyone, other)
    return replace(with_entries(network, entries), withheld=withheld)


def _whole_entries_after(network: Network, update: Callable[[Network], Mapping[str, Entry]]) -> dict[str, Entry] | None:
    try:
        whole = whole_network(network)
        return {**whole.entries, **update(whole)} if whole else None
    except InputError:
        return None
