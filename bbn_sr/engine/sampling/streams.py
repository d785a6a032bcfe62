"""Counts that are sums of independent Poisson streams.

When binomial nodes split a Poisson count, the parts are independent Poissons given the mean and the probabilities
(the colouring theorem). So the likelihood of an observed sum is known without drawing any count, however large or
surprising it is.

That fails where an item can be in two observed counts, as when what was found comes back and is found again. The counts
are then drawn in stages, one for each observation. Only the Poisson nodes that are new in a stage make streams, and the
items that earlier stages drew are followed as plain numbers.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import BinomialNode, FormulaNode, Network, PoissonNode

_MOST_STREAMS = 400  # splits can multiply without end; past this, binomials are drawn in the plain way


@dataclass(frozen=True, eq=False)
class Stream:
    """The part of `source` that each binomial on the `path` took (True) or left (False)."""

    source: PoissonNode
    path: tuple[tuple[BinomialNode, bool], ...] = ()


@dataclass(frozen=True)
class Total:
    """Streams that are known to sum to `count`, which in a stage differs by draw. No two totals share a stream."""

    streams: tuple[Stream, ...]
    count: Any


@dataclass(frozen=True)
class Stage:
    """The counts that lead to one `observed` count, and that no earlier stage draws, with the new streams of each.

    It has no `members` if the observation cannot be absorbed by new streams.
    """

    observed: str
    members: Mapping[str, tuple[Stream, ...]]


@dataclass(frozen=True)
class Streams:
    """`members` gives each node that is a sum of streams. `absorbed` names the observations that `totals` stand for.

    Where there are `stages`, they take the place of all three.
    """

    members: Mapping[str, tuple[Stream, ...]]
    totals: tuple[Total, ...]
    absorbed: frozenset[str]
    stages: tuple[Stage, ...] = ()


def streams_or_stages(network: Network, evidence: Evidence, nodes: Collection[str]) -> Streams:
    """Whichever absorbs more of the observed counts."""
    streams = find_streams(network, evidence, nodes)
    observed = [name for name in network.order if name in evidence.values and name in network.whole_numbers]
    if streams.absorbed.issuperset(observed):
        return streams
    stages, drawn = [], set[str]()
    for name in observed:
        new = network.with_ancestors([name]).intersection(nodes) - drawn
        members = _trace(network, new, drawn & network.whole_numbers)
        members = {member: parts for member, parts in members.items() if member in new}
        can_absorb = members.get(name) and members.keys() >= new & network.whole_numbers
        stages.append(Stage(name, members if can_absorb else {}))
        drawn |= new
    if sum(bool(stage.members) for stage in stages) > len(streams.absorbed):
        return Streams({}, (), frozenset(), tuple(stages))
    return streams


def find_streams(network: Network, evidence: Evidence, nodes: Collection[str]) -> Streams:
    """The streams among `nodes`, or none if that would absorb no observation."""
    nothing = Streams({}, (), frozenset())
    if not any(name in network.whole_numbers for name in evidence.values):
        return nothing
    members = _trace(network, nodes)
    totals, absorbed = _totals(members, evidence)
    in_order = tuple(totals[name] for name in members if name in totals)
    return Streams(members, in_order, frozenset(absorbed)) if absorbed else nothing


def _totals(members: Mapping[str, tuple[Stream, ...]], evidence: Evidence) -> tuple[dict[str, Total], list[str]]:
    """Totals that share no stream, by node, and the observations that they stand for."""
    totals: dict[str, Total] = {}
    absorbed = []
    # Smallest first, so that a part that was observed can be taken out of an observed whole.
    for name in sorted((name for name in members if name in evidence.values), key=lambda name: len(members[name])):
        streams = set(members[name])
        touched = {other: total for other, total in totals.items() if not streams.isdisjoint(total.streams)}
        taken = {stream for total in touched.values() for stream in total.streams}
        if not taken <= streams:  # it cuts across an earlier total
            continue
        rest = tuple(stream for stream in members[name] if stream not in taken)
        count = int(evidence.values[name]) - sum(total.count for total in touched.values())  # type: ignore[arg-type]
        if count < 0 or (count and not rest):
            raise evidence.error([*touched, name], "The evidence is impossible: {} do not add up.")
        absorbed.append(name)
        if rest:
            totals[name] = Total(rest, count)
    return totals, absorbed


def _trace(network: Network, nodes: Collection[str], drawn: Collection[str] = ()) -> dict[str, tuple[Stream, ...]]:
    """The streams that each node adds up, for those nodes that are such sums. Counts `drawn` earlier have none."""
    members: dict[str, tuple[Stream, ...]] = dict.fromkeys(drawn, ())
    after_counts: set[str] = set()  # the nodes that cannot be had before some count is drawn
    splits = 0
    for node in (network.nodes[name] for name in network.order if name in nodes):
        if isinstance(node, PoissonNode) and after_counts.isdisjoint(node.parents):
            members[node.id] = (Stream(node),)
        elif isinstance(node, FormulaNode):
            found = _as_streams(node.formula, members)
            if found is not None and (found or drawn):
                members[node.id] = found
        elif isinstance(node, BinomialNode) and after_counts.isdisjoint(node.p.names):
            found = _as_streams(node.n, members)
            splits += len(found or ())
            if found is not None and (found or drawn) and splits <= _MOST_STREAMS:
                members = _split(members, node, found)
        if isinstance(node, PoissonNode | BinomialNode) or not after_counts.isdisjoint(node.parents):
            after_counts.add(node.id)
    return members


def _split(
    members: Mapping[str, tuple[Stream, ...]], node: BinomialNode, trials: tuple[Stream, ...]
) -> dict[str, tuple[Stream, ...]]:
    """The members once this binomial has divided each stream of its `trials` into the part taken and the part left."""
    halves = {
        stream: [Stream(stream.source, (*stream.path, (node, taken))) for taken in (True, False)] for stream in trials
    }
    divided = {
        name: tuple(half for stream in streams for half in halves.get(stream, [stream]))
        for name, streams in members.items()
    }
    return divided | {node.id: tuple(halves[stream][0] for stream in trials)}


def _as_streams(expression: Expression, members: Mapping[str, tuple[Stream, ...]]) -> tuple[Stream, ...] | None:
    """The streams that an expression adds up, if it counts each once."""
    times: dict[Stream, int] = {}

    def add(term: Expression, sign: int) -> bool:
        if term.op in ("+", "-"):
            return add(term.args[0], sign) and add(term.args[1], sign if term.op == "+" else -sign)
        if term.op == "node" and term.value in members:
            for stream in members[term.value]:
                times[stream] = times.get(stream, 0) + sign
            return True
        return term.op == "number" and term.value == 0

    if not add(expression, 1) or not set(times.values()) <= {0, 1}:
        return None
    return tuple(stream for stream, count in times.items() if count)
