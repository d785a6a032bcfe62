"""What every result for a project says beside its numbers: its warnings, and where its tables come from.

Commands take these lists from here and add only what concerns their own method, so that none says less than another.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace

from bbn_sr.core.errors import listing
from bbn_sr.engine.model.entries import Origin
from bbn_sr.engine.model.network import Network, QuantityNode
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
from bbn_sr.networks.learned_on import calibration_doubts
from bbn_sr.project.assumptions import Assumed, in_words
from bbn_sr.project.calibrated import counted_twice
from bbn_sr.project.parts.remarks import build_warnings, unused_settings
from bbn_sr.project.parts.tree import all_parts, handed_down
from bbn_sr.project.project import Project
from bbn_sr.project.records.remarks import record_warnings
from bbn_sr.project.table_order import order_warnings

_MOST_NAMED = 4


def project_warnings(project: Project, found: Iterable[str] = ()) -> tuple[str, ...]:
    """The warnings of a project's files, tables and tests, with those that were `found` in solving it, each once."""
    network, seen = project.network, project.evidence.values
    given = _given_in_evidence(network, seen)
    # The notice of an entry that the evidence replaces is not about this result.
    unused = {text for name in given for text in _parts(network.entries[name].notice)}
    if unused:
        in_use = (entry for name, entry in network.entries.items() if name not in given)
        unused -= {text for entry in in_use for text in _parts(entry.notice)}
    warnings = [project.notice, *project.warnings, *counted_twice(project), *calibration_doubts(network)]
    warnings += record_warnings(project)
    warnings += (text for text in (*network.notices, *order_warnings(network), *found) if text not in unused)
    if (size := network.outputs.get("fault_size")) in given:
        warnings.append(f"The evidence gives {size}, so the tables' fault size is not used.")
    if size and (tests := project.tests):
        warnings.append(f"The result rests on {tests.demands:,} tests. {WHICH_TESTS_COUNT}")
        if tests.failures:
            warnings.append(
                f"{'A test' if tests.failures == 1 else f'{tests.failures:,} tests'} failed, so"
                " this version has at least one defect, and the result is for the software as tested. "
                "Once it is changed, the earlier tests no longer count."
            )
    warnings += build_warnings(project)
    for part in all_parts(handed_down(project))[1:]:
        # What its demands count for is said with the credit.
        own = [
            *project_warnings(replace(part, builds_on=(), tests=None, service=None)),
            *unused_settings(part, project),
        ]
        warnings += [f"{part.name}: {text}" for text in own if text not in warnings]
    return tuple(filter(None, dict.fromkeys(warnings)))


def assumptions_of(network: Network, observed: Collection[str] = (), assumed: Assumed | None = None) -> tuple[str, ...]:
    """What is `assumed` and the network's assumptions, then those of the entries in use, then their sources."""
    given = _given_in_evidence(network, observed)
    of_entries = (entry.about.get("assumption") for name, entry in network.entries.items() if name not in given)
    stated = (text for text in of_entries if isinstance(text, str))
    instead = [f"Despite what follows, this result assumes that {in_words(assumed)}."] if assumed else []
    return tuple(dict.fromkeys([*instead, *network.assumptions, *stated, *table_sources(network, observed)]))


def table_sources(network: Network, observed: Collection[str] = ()) -> list[str]:
    """A statement for each tables file that has an entry in use: which entries, and what the file says of itself."""
    given = _given_in_evidence(network, observed)
    by_origin: dict[Origin, list[str]] = {}
    for name, entry in network.entries.items():
        if entry.origin and name not in given:
            by_origin.setdefault(entry.origin, []).append(name)
    statements = []
    for origin, names in by_origin.items():
        about = (f" {text.strip().removesuffix('.')}." for text in (origin.title, origin.source) if text.strip())
        statements.append(f"{_which(names, network.entries)} from {origin.name}.{''.join(about)}")
    return statements + [f"The value of {name} comes from the evidence, and not from the tables." for name in given]


def _which(names: list[str], every: Collection[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return f"The entries for {listing(names, 'and')} come" if names[1:] else f"The entry for {names[0]} comes"
    if len(every) - len(names) > _MOST_NAMED:
        return f"Of the {len(every):,} entries of the tables, {len(names):,} come"
    others = sorted(set(every).difference(names))
    return f"All entries of the tables but {listing(others, 'and')} come" if others else "The tables come"


def _given_in_evidence(network: Network, observed: Collection[str]) -> list[str]:
    """The quantities without parents whose entry the evidence replaces."""
    return [name for name in observed if name in network.entries and isinstance(network.nodes.get(name), QuantityNode)]


def _parts(notice: str) -> list[str]:
    return [part.strip() for part in notice.split("\n\n")]
