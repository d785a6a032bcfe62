"""Putting table entries into a network."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import product

import numpy as np

from bbn_sr.core.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.core.limits import ENTRIES
from bbn_sr.core.values import fold
from bbn_sr.engine.model.entries import Entry, confine, question_id
from bbn_sr.engine.model.network import BandNode, DiscreteNode, GateNode, Network, Node, QuantityNode, RankedNode
from bbn_sr.numerics.distributions import SUPPORTS, Constant, Distribution, Histogram

_SUM_TOLERANCE = 0.0015  # lets 0.333 three times pass
_NOTABLE_SUM = 0.15
_MOST_HINTS = 20


def known_entries(network: Network, entries: Mapping[str, Entry], *, lenient: bool = False) -> dict[str, Entry]:
    """The entries under the network's own spelling of each question. `lenient` drops those that it lacks."""
    questions = network.questions
    if all(name in questions for name in entries):
        return dict(entries)
    folded = {fold(name): name for name in questions}
    problems, known, hints = Problems(), {}, _MOST_HINTS
    for name, entry in entries.items():
        question = name if name in questions else folded.get(fold(name))
        if question in known:
            problems.add(entry.place, f"{quote(name)} is given twice. Keep one.")
        elif question is not None:
            known[question] = entry
        elif not lenient:
            hints -= 1
            hint = suggest(name, questions) if hints > 0 and len(questions) < 20_000 else ""
            problems.add(entry.place, f"{quote(name)} is not a question of the network {network.name}.{hint}")
    problems.check()
    return known


def with_entries(network: Network, entries: Mapping[str, Entry]) -> Network:
    """The network with these entries in place of its own. Only the nodes that they touch are worked out again."""
    entries = known_entries(network, entries)
    filler = _Filler(network, {**network.entries, **entries})
    touched = {network.questions[name].node for name in entries}
    touched |= {
        parent for name in touched if isinstance(band := network.nodes[name], BandNode) for parent in band.parents
    }
    nodes, doubts = dict(network.nodes), {name: text for name, text in network.doubts.items() if name not in touched}
    for node in network.nodes.values():
        if node.id in touched:
            with filler.problems.at(node.place):
                nodes[node.id] = filler.filled(node)
    filler.problems.check()
    filled = replace(network, nodes=nodes, entries=filler.entries, doubts=doubts | filler.doubts)
    filled.__dict__["questions"] = network.questions  # the structure is the same
    return filled


def with_rows_for(network: Network, questions: Collection[str]) -> Network:
    """The network with a plain table for each gate from another program whose rows these questions name."""
    gates = {node.id: node for node in network.nodes.values() if isinstance(node, GateNode) and node.cells <= ENTRIES}
    rows = {}
    for name, gate in gates.items():
        if network.entries.keys().isdisjoint(gate.strengths):
            states = (map(re.escape, map(fold, network.states(other))) for other in (*gate.parents, name))
            row = re.compile("/".join([re.escape(fold(name)), *(f"({'|'.join(own)})" for own in states)]))
            if any(row.fullmatch(fold(question)) for question in questions):
                rows[name] = gate.as_table()
    return replace(network, nodes={**network.nodes, **rows}) if rows else network


@lru_cache(maxsize=8)  # one call asks several times, and a network never changes
def check_complete(network: Network) -> None:
    """Refuse a network whose tables have gaps."""
    problems = Problems()
    for name, missing in open_questions(network).items():
        problems.add(network.nodes[name].place, f"The tables have no entry for {listing(missing, most=4)}.")
    problems.check()


def open_questions(network: Network) -> dict[str, list[str]]:
    """For each node whose table has gaps, the questions without an entry."""
    found = {}
    for node in filter(_has_gaps, network.nodes.values()):
        asked = (name for name, question in network.questions.items() if question.node == node.id)
        found[node.id] = [name for name in asked if name not in network.entries]
        if isinstance(node, GateNode):
            found[node.id] = [name for name, mean in node.strengths.items() if math.isnan(mean)]
    return found


def _has_gaps(node: Node) -> bool:
    if isinstance(node, QuantityNode):
        return any(isinstance(item, Constant) and math.isnan(item.value) for item in node.distributions)
    if isinstance(node, GateNode):
        return any(map(math.isnan, node.strengths.values()))
    return isinstance(node, DiscreteNode) and bool(np.isnan(node.table).any())


def _is_moved(mean: float, total: float) -> bool:
    """Beside 0.0001, an entry of 0.99 would be scaled to 0.9999: a hundredth of the risk that it states."""
    return abs(mean / total - mean) > _NOTABLE_SUM * min(mean, 1 - mean)


class _Filler:
    """The work of putting entries into a network's nodes."""

    def __init__(self, network: Network, entries: Mapping[str, Entry]) -> None:
        self.network = network
        self.entries = entries
        self.problems = Problems()
        self.doubts: dict[str, str] = {}

    def filled(self, node: Node) -> Node:
        if isinstance(node, RankedNode):
            return self.ranked(node)
        if isinstance(node, GateNode):
            return self.gate(node)
        if isinstance(node, DiscreteNode):
            return self.discrete(node)
        return self.quantity(node) if isinstance(node, QuantityNode) else node

    def get(self, question: str, bounds: tuple[float, float], otherwise: Distribution) -> Distribution:
        if (entry := self.entries.get(question)) is None:
            return otherwise
        try:
            distribution = confine(entry.distribution, *bounds)
            if not math.isfinite(distribution.mean):
                raise InputError(f"{distribution} has no finite mean.")
        except InputError as error:
            self.problems.add(entry.place, f"{question}: {error}")
            return Constant(math.nan)
        return distribution

    def rows(self, node: Node) -> Iterable[tuple[str, ...]]:
        return product(*map(self.network.states, node.parents))

    def quantity(self, node: QuantityNode) -> QuantityNode:
        if node.parents:
            rows = zip(self.rows(node), node.distributions, strict=True)
            found = (self.get(question_id(node.id, *row), node.bounds, old) for row, old in rows)
            return replace(node, distributions=tuple(found))
        if node.id in self.entries:
            return replace(node, distributions=(self.get(node.id, node.bounds, Constant(math.nan)),))
        for child in self.network.children[node.id]:
            if isinstance(band := self.network.nodes[child], BandNode) and band.span:
                questions = [question_id(band.id, state) for state in band.states]
                if missing := [question for question in questions if question not in self.entries]:
                    if missing != questions:
                        self.doubts[node.id] = (
                            f"The tables give {node.id} no prior: they lack {listing(missing, 'and')}."
                        )
                    continue
                weights = tuple(self.get(question, (0, 1), Constant(0)).mean for question in questions)
                if not self.problems:
                    prior = Histogram((band.span[0], *band.cuts, band.span[1]), weights)
                    return replace(node, distributions=(confine(prior, *node.bounds),))
        return node

    def discrete(self, node: DiscreteNode) -> DiscreteNode:
        table, uncertain = np.array(node.table), dict(node.uncertain)
        for index, row in zip(np.ndindex(table.shape[:-1]), self.rows(node), strict=True):
            questions = [question_id(node.id, *row, state) for state in node.states]
            if self.entries.keys().isdisjoint(questions):
                continue
            means = table[index].tolist()
            for state, question in enumerate(questions):
                if question in self.entries:
                    distribution = self.get(question, (0.0, 1.0), Constant(0))
                    means[state] = distribution.mean
                    uncertain[*index, state] = distribution
                    if isinstance(distribution, Constant):
                        del uncertain[*index, state]
            total = sum(means)
            self.check_sum(node, question_id(node.id, *row), means, [*map(self.entries.get, questions)])
            table[index] = [mean / total for mean in means] if total > 0 else means
        return replace(node, table=table, uncertain=uncertain)

    def check_sum(self, node: Node, row: str, means: list[float], entries: list[Entry | None]) -> None:
        """Typed numbers must sum to 1. Entries that were estimated one by one never quite do, and are scaled.

        A network from another program has its own numbers without entries.
        """
        typed = [not entry or (isinstance(entry.distribution, Constant) and not entry.about) for entry in entries]
        total, estimated = sum(means), [mean for mean, is_typed in zip(means, typed, strict=True) if not is_typed]
        if total == 0 or (all(typed) and abs(total - 1) > _SUM_TOLERANCE):
            place = next(filter(None, entries)).place
            self.problems.add(place, f"The row {row} sums to {total:.6g}. It must sum to 1.")
        elif abs(total - 1) > _NOTABLE_SUM or (any(typed) and any(_is_moved(mean, total) for mean in estimated)):
            self.doubts[node.id] = f"The entries of {row} sum to {total:.4g} on average, and were scaled to sum to 1."

    def gate(self, node: GateNode) -> GateNode:
        leak, effects, drawn = node.leak.copy(), [effect.copy() for effect in node.effects], {}
        for question in filter(self.entries.__contains__, node.strengths):
            distribution = self.get(question, (0.0, 1.0), Constant(0))
            cause = node.causes.get(question)
            row = effects[cause[0]][cause[1]] if cause else leak
            row[:] = distribution.mean, 1 - distribution.mean
            if not isinstance(distribution, Constant):
                drawn[question] = distribution
        return replace(node, leak=leak, effects=tuple(effects), drawn=drawn)

    def ranked(self, node: RankedNode) -> RankedNode:
        from bbn_sr.engine.model.ranked import ranked_table

        positive = SUPPORTS["positive"]
        pairs = zip(node.parents, node.weights, strict=True)
        weights = tuple(self.get(question_id(node.id, "weight", parent), positive, old) for parent, old in pairs)
        variance = self.get(question_id(node.id, "variance"), positive, node.variance)
        means = [weight.mean for weight in weights]
        if math.isnan(sum(means) + variance.mean):
            return replace(node, weights=weights, variance=variance)
        table = ranked_table(node.table.shape, node.function, np.array([means]), np.array([variance.mean]))[0]
        return replace(node, weights=weights, variance=variance, table=table)
