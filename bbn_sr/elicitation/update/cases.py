"""Discrete tables from a table of cases: the conjugate update of each row's Dirichlet."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean

import numpy as np

from bbn_sr.core.errors import InputError, Problems, listing
from bbn_sr.core.results import HIDDEN, Record
from bbn_sr.elicitation.update.reference import Reference, source_key
from bbn_sr.elicitation.update.updating import EntryUpdate, Skipped, Update, digests_in
from bbn_sr.engine.model.entries import Entry, question_id
from bbn_sr.engine.model.network import DiscreteNode, Network
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Beta, Constant, Distribution

BLANK = -1
_MOST_NAMED = 5


@dataclass(frozen=True)
class Cases:
    """A table of cases. `states` has, by node, each row's state as an index, or BLANK. `counts` repeats the rows."""

    id: str
    states: Mapping[str, Array]
    counts: Array
    places: tuple[str, ...] = ()
    notice: str = ""

    @cached_property
    def digest(self) -> str:
        """The same for the same cases, whatever their order, their grouping and the format of the file."""
        names, used = sorted(self.states), self.counts > 0
        table = np.stack([self.states[name][used] for name in names], axis=1).astype("<i4", order="C")
        rows, which = np.unique(table.view(f"V{4 * len(names)}").ravel(), return_inverse=True)
        totals = np.bincount(which, self.counts[used]).astype("<i8")
        return hashlib.sha256("\n".join(names).encode() + rows.tobytes() + totals.tobytes()).hexdigest()[:16]


@dataclass(frozen=True)
class NodeCases(Record):
    """How many `cases` record a node and all its parents, and how many of its `rows` they reach."""

    cases: int
    rows: int
    rows_reached: int


@dataclass(frozen=True, kw_only=True)
class CaseUpdate(Update):
    """The entries that a table of `cases` changed. An entry's `observed` is the number of cases that fell in it.

    `nodes` says what each node used. `not_learned` gives the reason for each discrete node that used nothing.

    Not in the JSON: `network_used` is the network before the update, and `entries` holds those that changed.
    """

    view = "elicitation.update.cases_view"

    cases: int
    prior_weight: float | None
    nodes: Mapping[str, NodeCases]
    not_learned: Mapping[str, str]
    entries: Mapping[str, Entry] = field(metadata=HIDDEN, repr=False, compare=False)


def count_cases(node: DiscreteNode, cases: Cases) -> Array:
    """The cases in each cell of a node's table. One that leaves the node or a parent blank is in none."""
    shape = [size + 1 for size in node.table.shape]  # with the blanks first
    if math.prod(shape) > 4 * len(cases.counts):
        cells = _cells(node, cases)
        return np.bincount(cells + 1, cases.counts, node.table.size + 1)[1:].reshape(node.table.shape)
    cells = np.zeros(len(cases.counts), np.int32)
    for name, size in zip((*node.parents, node.id), shape, strict=True):
        cells *= size
        cells += cases.states[name]
        cells += 1
    return np.bincount(cells, cases.counts, math.prod(shape)).reshape(shape)[(slice(1, None),) * len(shape)]


def _cells(node: DiscreteNode, cases: Cases) -> Array:
    """Each row's position in the flattened table, or BLANK."""
    columns = np.array([cases.states[name] for name in (*node.parents, node.id)])
    return np.where((columns >= 0).all(axis=0), np.ravel_multi_index(columns, node.table.shape, "clip"), BLANK)


def learn(network: Network, cases: Cases, prior_weight: float | None, *, only_check: bool = False) -> CaseUpdate:
    """With `only_check`, a row that lacks a weight is no fault."""
    learner = _Learner(network, cases, prior_weight)
    nodes, not_learned = {}, {}
    for node in (node for node in network.nodes.values() if isinstance(node, DiscreteNode)):
        if why := _why_not(node, cases):
            not_learned[node.id] = why
        elif not (counts := count_cases(node, cases)).any():
            not_learned[node.id] = "no case records it together with all its parents"
        else:
            reached = counts.sum(axis=-1) > 0
            nodes[node.id] = NodeCases(int(counts.sum()), reached.size, int(reached.sum()))
            learner.add(node, counts)
    learner.problems.check()
    if not only_check:
        learner.check_weights()
    total = int(cases.counts.sum())
    warnings = [*network.notices, *filter(None, [cases.notice]), *learner.warnings()]
    if short := [name for name, used in nodes.items() if used.cases < total]:
        warnings.append(
            f"Cases with blanks do not count for {listing(short, 'and', 8)}. That biases those tables if a value's "
            "being blank depends on the values."
        )
    if not_learned:
        reasons = listing((f"{name} ({why})" for name, why in not_learned.items()), "and", 8)
        warnings.append(f"These tables are not learned, and stay as they were: {reasons}.")
    return CaseUpdate(
        model=network.name,
        sources=(cases.id,),
        questions=learner.changes,
        skipped=tuple(learner.skipped),
        reports=(),
        network_used=network,
        reference_used=Reference((), ()),
        cases=total,
        prior_weight=prior_weight,
        nodes=nodes,
        not_learned=not_learned,
        entries=learner.entries,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _why_not(node: DiscreteNode, cases: Cases) -> str:
    if type(node) is not DiscreteNode:
        return "its table is generated"
    if node.id not in cases.states:
        return "hidden: no case records it"
    hidden = [parent for parent in node.parents if parent not in cases.states]
    return f"no case records its parent {hidden[0]}" if hidden else ""


def _marginal(weight: float, others: float) -> Distribution:
    """Of one entry of a Dirichlet."""
    return Beta(weight, others) if weight and others else Constant(float(weight > 0))


class _Learner:
    """The work of adding counts to the rows."""

    def __init__(self, network: Network, cases: Cases, prior_weight: float | None) -> None:
        self.network, self.cases, self.prior_weight = network, cases, prior_weight
        self.entries: dict[str, Entry] = {}
        self.changes: dict[str, EntryUpdate] = {}
        self.skipped: list[Skipped] = []
        self.problems = Problems()
        self._weightless: list[str] = []
        self._reweighed: list[str] = []

    def add(self, node: DiscreteNode, counts: Array) -> None:
        if (impossible := (counts > 0) & (node.table == 0)).any():
            self._refuse(node, np.flatnonzero(impossible))
            return
        for index in map(tuple, np.argwhere(counts.sum(axis=-1) > 0).tolist()):
            if np.count_nonzero(node.table[index]) > 1:  # else the row is certain, and stays so
                self._add_row(node, index, counts[index])

    def _refuse(self, node: DiscreteNode, cells: Array) -> None:
        rows = np.flatnonzero(np.isin(_cells(node, self.cases), cells) & (self.cases.counts > 0))
        for row in rows[:_MOST_NAMED].tolist():
            outcome, *given = (
                f"{name} = {self.network.states(name)[self.cases.states[name][row]]}"
                for name in (node.id, *node.parents)
            )
            condition = f" given {listing(given, 'and')}" if given else ""
            more = f" {len(rows):,} rows have such an error in {node.id}." if len(rows) > _MOST_NAMED else ""
            self.problems.add(
                self.cases.places[row],
                f"The network gives probability 0 to {outcome}{condition}. Correct the case, or the table.{more}",
            )

    def _add_row(self, node: DiscreteNode, index: tuple[int, ...], counts: Array) -> None:
        given = (self.network.states(parent)[state] for parent, state in zip(node.parents, index, strict=True))
        row, cases = question_id(node.id, *given), self.cases
        questions = [question_id(row, state) for state in node.states]
        old = [self.network.entries.get(question) or Entry(Constant(0)) for question in questions]
        names = {source_key(name) for entry in old for name in entry.sources}
        if source_key(cases.id) in names or any(cases.digest in digests_in(entry).values() for entry in old):
            self.skipped += [Skipped(question, cases.id, "counted") for question in questions]
            return
        if (weight := self.prior_weight or self._weight(node, index)) <= 0:
            self._weightless.append(row)
            return
        if self.prior_weight and names:
            self._reweighed.append(row)
        before = weight * node.table[index]
        after = before + counts
        for state, (question, entry) in enumerate(zip(questions, old, strict=True)):
            # The others are summed, since a difference from the total would lose a small one.
            prior, posterior = (_marginal(float(a[state]), float(np.delete(a, state).sum())) for a in (before, after))
            notices = dict.fromkeys(
                part.strip() for text in (entry.notice, cases.notice) for part in text.split("\n\n")
            )
            about = {**entry.about, "updates": digests_in(entry) | {cases.id: cases.digest}}
            self.entries[question] = Entry(
                posterior, (*entry.sources, cases.id), "\n\n".join(filter(None, notices)), about
            )
            observed = {cases.id: int(counts[state])}
            self.changes[question] = EntryUpdate(prior.summary(), posterior.summary(), posterior, observed)

    def _weight(self, node: DiscreteNode, index: tuple[int, ...]) -> float:
        """The number of cases that the row's uncertain entries are worth, or 0."""
        entries = (node.uncertain.get((*index, state)) for state in range(len(node.states)))
        moments = [entry.moments for entry in entries if entry and entry.sd > 0]
        return fmean(mean * (1 - mean) / variance - 1 for mean, variance in moments) if moments else 0.0

    def check_weights(self) -> None:
        if self._weightless:
            raise InputError(
                f"Plain numbers do not say how many cases they are worth, as in {listing(self._weightless, 'and', 3)}. "
                "Give --prior-weight: at 10, a row counts as much as ten cases.",
                "prior_weight",
                "prior_weight",
            )

    def warnings(self) -> list[str]:
        found = []
        if self._reweighed:
            found.append(
                f"{listing(self._reweighed, 'and', 3)} held data already. --prior-weight replaces the weight that "
                f"those data gave with {self.prior_weight:g}. Leave it out to keep their weight."
            )
        if self.skipped:
            found.append(f"{len(self.skipped):,} entries hold {self.cases.id} already, and are left as they were.")
        return found
