"""The discrete part of a network under evidence, as factors that either exact engine can solve."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.engine.discrete.elimination import Factor
from bbn_sr.engine.model.evidence import Evidence, root_distribution
from bbn_sr.engine.model.gates import link_table
from bbn_sr.engine.model.network import BandNode, DiscreteNode, GateNode, Network, QuantityNode, StateNode
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution
from bbn_sr.numerics.linked_sets import LinkedSets


class Impossible(InputError):
    """The evidence on the discrete nodes has probability 0."""


@dataclass(eq=False)
class Component:
    """Unobserved nodes that depend on one another, and on no other unobserved node.

    `tables` has each one's table, itself last in the scope. `likelihoods` has the evidence, by the node observed.
    """

    tables: dict[str, Factor] = field(default_factory=dict)
    likelihoods: list[tuple[str, Factor]] = field(default_factory=list)

    @property
    def factors(self) -> list[Factor]:
        return [*self.tables.values(), *(factor for _, factor in self.likelihoods)]

    def needed_for(self, names: Iterable[str]) -> "Component":
        """Without the nodes that are above neither these nor the evidence: their tables sum to 1."""
        needed = {*names, *(name for _, factor in self.likelihoods for name in factor.scope)}
        waiting = list(needed) if len(needed) < len(self.tables) else []
        while waiting:
            new = set(self.tables[waiting.pop()].scope) - needed
            needed |= new
            waiting += new
        return Component({name: table for name, table in self.tables.items() if name in needed}, self.likelihoods)


@dataclass(frozen=True)
class Link:
    """One link of a gate's chain: its state if it had no causes after the one at `index`. The last is the gate."""

    gate: GateNode
    index: int

    @property
    def name(self) -> str:
        # No id holds such spaces, and a message may show the name.
        last = self.index == len(self.gate.parents) - 1
        return self.gate.id if last else f"{self.gate.id}\u00a0(cause\u00a0{self.index + 1})"

    @property
    def scope(self) -> tuple[str, ...]:
        before = [Link(self.gate, self.index - 1).name] if self.index else []
        return (*before, self.gate.parents[self.index], self.name)

    @property
    def table(self) -> Array:
        return link_table(self.gate.effects[self.index][None], None if self.index else self.gate.leak[None])[0]


def exact_bands(network: Network, evidence: Evidence) -> dict[str, Distribution]:
    """The bands whose probabilities follow from a root quantity, each with that quantity's distribution."""
    found = {}
    for band in network.nodes.values():
        if isinstance(band, BandNode) and isinstance(number := network.nodes[band.parents[0]], QuantityNode):
            if number.parents:
                continue
            distribution = root_distribution(number, evidence)
            siblings = [name for name in network.children[number.id] if network.states(name)]
            if isinstance(distribution, Constant) or len(siblings) == 1:
                found[band.id] = distribution
    return found


def band_levels(band: BandNode, distribution: Distribution) -> Array:
    """The cumulative probability at each end of each band."""
    if isinstance(distribution, Constant):
        return (np.arange(len(band.states) + 1) > band.state_of(distribution.value)) * 1.0
    return np.array([0, *distribution.cdf(band.cuts), 1])


class DiscretePart:
    """The discrete nodes of a network under evidence, split into independent components.

    `known` holds the state of each node that is certain, and `components` the rest. These also hold the `links` of the
    gates, which are no nodes of the network. `certain` is `known` with the links that are certain too.

    `tables` may give some nodes a batch of tables in place of their own.
    """

    def __init__(self, network: Network, evidence: Evidence, tables: Mapping[str, Array] | None = None) -> None:
        self.network, self.evidence = network, evidence
        self.bands = exact_bands(network, evidence)
        gates = [node for node in network.nodes.values() if isinstance(node, GateNode)]
        links = (Link(gate, index) for gate in gates for index in range(len(gate.parents)))
        self.links = {link.name: link for link in links}
        batches = {name: table[None] for name, table in self._tables()} | dict(tables or {})
        self.known = self._known_states(batches)
        self.certain = self.known | self._quiet_links(gates)
        with np.errstate(divide="ignore"):
            factors = {name: self._sliced(name, table) for name, table in batches.items()}
            likelihoods = [(name, factors.pop(name)) for name in batches if name in self.certain]
            doubted = [name for name in batches if isinstance(evidence.values.get(name), Mapping)]
            likelihoods += [(name, self._weights(name)) for name in doubted]
        self.components = components_of(factors, likelihoods)

    def _known_states(self, tables: Mapping[str, Array]) -> dict[str, int]:
        """Of the nodes that were observed, and of the bands that hold all of their number's probability."""
        known = {
            name: self.network.states(name).index(state)
            for name, state in self.evidence.values.items()
            if name in tables and isinstance(state, str)
        }
        for name in self.bands.keys() - known.keys():
            if tables[name].max() == 1:
                known[name] = int(tables[name].argmax())
        return known

    def _quiet_links(self, gates: Iterable[GateNode]) -> dict[str, int]:
        """A gate in its last state shows that no cause has acted, which leaves the causes independent."""
        quiet = {gate.id for gate in gates if self.known.get(gate.id) == len(gate.states) - 1}
        return {name: self.known[link.gate.id] for name, link in self.links.items() if link.gate.id in quiet}

    def _tables(self) -> Iterable[tuple[str, Array]]:
        for node in self.network.nodes.values():
            if isinstance(node, BandNode) and node.id in self.bands:
                yield node.id, np.diff(band_levels(node, self.bands[node.id]))
            elif isinstance(node, DiscreteNode):
                for parent in node.parents:
                    if isinstance(self.network.nodes[parent], BandNode) and parent not in self.bands:
                        raise InputError(
                            f"{node.id} is given the band {parent}, whose probabilities are not known exactly. A "
                            "discrete node's band must be the only band of a quantity that has no parents.",
                            node.place,
                        )
                if not isinstance(node, GateNode):
                    yield node.id, node.table
        for name, link in self.links.items():
            yield name, link.table

    def node_of(self, name: str) -> str:
        """The node that a factor belongs to."""
        return self.links[name].gate.id if name in self.links else name

    def _sliced(self, name: str, table: Array) -> Factor:
        if name in self.links:
            scope = self.links[name].scope
        else:
            scope = (name,) if name in self.bands else (*self.network.nodes[name].parents, name)
        if self.certain.keys().isdisjoint(scope):
            return Factor(scope, np.log(table))
        index = tuple(self.certain.get(other, slice(None)) for other in scope)
        return Factor(tuple(other for other in scope if other not in self.certain), np.log(table[:, *index]))

    def _weights(self, name: str) -> Factor:
        weights = likelihood_weights(self.network.nodes[name], self.evidence)
        return (
            Factor((), np.log(weights[[self.known[name]]]))
            if name in self.known
            else Factor((name,), np.log([weights]))
        )

    def check_possible(self, component: Component, log_total: float) -> None:
        if log_total > -math.inf:
            return
        # Those that rule a state out, and whatever was observed just above them.
        blamed = [name for name, factor in component.likelihoods if np.isneginf(factor.log).any()]
        blamed = list(dict.fromkeys(map(self.node_of, blamed or [name for name, _ in component.likelihoods])))
        above = self.network.with_ancestors([*blamed, *map(self.node_of, component.tables)])
        names = [name for name in self.evidence.values if name in above and name not in blamed] + blamed
        error = self.evidence.error(names, "The evidence is impossible: the network gives probability 0 to {}.")
        raise Impossible(error.problems)


def likelihood_weights(node: object, evidence: Evidence) -> Array:
    """The evidence on a node with states, as a weight for each."""
    assert isinstance(node, StateNode)
    value = evidence.values[node.id]
    weights = value if isinstance(value, Mapping) else {value: 1.0}
    return np.array([weights.get(state, 0.0) for state in node.states], float)


def components_of(tables: Mapping[str, Factor], likelihoods: list[tuple[str, Factor]]) -> list[Component]:
    sets = LinkedSets()
    for factor in (*tables.values(), *(factor for _, factor in likelihoods)):
        if len(factor.scope) > 1:
            sets.link(factor.scope)
    components: dict[str | None, Component] = {}
    for name, factor in tables.items():
        components.setdefault(sets.leader(name), Component()).tables[name] = factor
    for name, factor in likelihoods:  # those that involve no unobserved node go together
        root = sets.leader(factor.scope[0]) if factor.scope else None
        components.setdefault(root, Component()).likelihoods.append((name, factor))
    return list(components.values())
