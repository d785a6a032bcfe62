"""The spread of posteriors over draws of the tables, as the reports of `query` and `assess` show it."""

from collections.abc import Callable

from bbn_sr.core.errors import listing
from bbn_sr.engine.spread.intervals import Interval, Spread
from bbn_sr.report.document import Cell, Percent, Table, show


def spread_note(spread: Spread) -> str:
    """What the intervals are, and what they leave out."""
    draws = min(node.draws for node in spread.nodes.values())
    note = f"Where the probability would lie if the uncertain table entries were known, from {draws:,} draws of them."
    if spread.not_counted:
        note += f" The intervals leave out the evidence on {listing(spread.not_counted, 'and', 3)}, which the "
        note += "posterior includes."
    return note


def interval_table(spread: Spread, title: str, heading: str, name_of: Callable[[str], str]) -> Table:
    """One row for each node, for nodes that have much the same states."""
    states = list(dict.fromkeys(state for node in spread.nodes.values() for state in node.states))
    rows: list[list[Cell]] = [
        [name_of(name), *(_range(node.states.get(state)) for state in states)] for name, node in spread.nodes.items()
    ]
    return Table(title, [heading, *states], rows, spread_note(spread))


def _range(interval: Interval | None) -> str:
    if interval is None:
        return ""
    low, high = show(Percent(interval.p05)), show(Percent(interval.p95))
    return low if low == high else f"{low} to {high}"


def causes_table(spread: Spread, heading: str, name_of: Callable[[str], str], *, detail: bool) -> Table:
    rows: list[list[Cell]] = [
        [name_of(name), cause.question, Percent(cause.share), Percent(cause.mc_error)]
        for name, node in spread.nodes.items()
        for cause in node.causes
    ]
    note = "Share: the part of the variance that the entry explains alone. The rest is other entries and joint effects."
    return Table(
        "Entries that cause most of the spread", [heading, "Entry", "Share", "Its standard error"], rows, note, detail
    )
