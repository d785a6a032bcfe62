"""The discrete nodes under evidence, in a form over which functions of their states can be summed.

The numbers of a network see its discrete nodes only through the quantities, each of which has a distribution for every
combination of its parents' states. Means in closed form and densities of draws are both such sums.
"""

import math
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from bbn_sr.core.sized_cache import SizedCache
from bbn_sr.engine.discrete.elimination import Elimination, Factor
from bbn_sr.engine.discrete.factors import Component, DiscretePart, band_levels
from bbn_sr.engine.discrete.ordering import elimination_order
from bbn_sr.engine.model.evidence import Evidence, root_distribution
from bbn_sr.engine.model.network import BandNode, Network, QuantityNode
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution
from bbn_sr.numerics.linked_sets import LinkedSets

_JOINT_CELLS = 729  # a larger joint table is left as its factors


@dataclass(frozen=True)
class StateTable:
    """`values` has an axis for each name in `scope`, then one for the draws, which may have length 1."""

    scope: tuple[str, ...]
    values: Array


def sum_out(tables: Sequence[StateTable]) -> Array:
    """The sum over all states of the product of the tables, for each draw."""
    sizes = {name: size for table in tables for name, size in zip(table.scope, table.values.shape, strict=False)}
    for name in elimination_order([table.scope for table in tables], sizes).names:
        bucket = sorted((table for table in tables if name in table.scope), key=lambda table: table.values.size)
        rest = [table for table in tables if name not in table.scope]
        head = reduce(_product, bucket[:-1], StateTable((), np.ones(1)))
        tables = [*rest, _product(head, bucket[-1], without=name)]
    return reduce(np.multiply, (table.values for table in tables), np.ones(1))


def _product(first: StateTable, second: StateTable, without: str = "") -> StateTable:
    axes = {name: index for index, name in enumerate(dict.fromkeys(first.scope + second.scope))}
    scope = tuple(name for name in axes if name != without)
    a, b, out = ([*(axes[name] for name in names), ...] for names in (first.scope, second.scope, scope))
    return StateTable(scope, np.einsum(first.values, a, second.values, b, out))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Choice:
    """A quantity's distributions, one for each combination of the states in `scope`, which are not certain."""

    node: QuantityNode
    scope: tuple[str, ...]
    shape: tuple[int, ...]
    distributions: tuple[Distribution, ...]

    @property
    def fixed(self) -> float | None:
        """The value, if there can be only one."""
        first = self.distributions[0]
        return first.value if isinstance(first, Constant) and len(set(self.distributions)) == 1 else None

    def table(self, values: Iterable[Array | float]) -> StateTable:
        """From a number, or a number for each draw, for each of the distributions."""
        return StateTable(self.scope, np.array(list(values), float).reshape(*self.shape, -1))


@dataclass(frozen=True)
class Section:
    """Quantities that depend on one another through the discrete nodes, and the posterior of those nodes."""

    tables: tuple[StateTable, ...]
    choices: tuple[Choice, ...]

    @cached_property
    def key(self) -> Hashable:
        """The same in two variants of a project only where the section is."""
        tables = tuple((table.scope, table.values.tobytes()) for table in self.tables)
        return tables, tuple((choice.node.id, choice.scope, choice.distributions) for choice in self.choices)


class States:
    """The quantities `among` some nodes, in independent `sections`.

    `log_evidence` is the log of the probability of the evidence on discrete nodes. It is -inf if that is impossible.
    `drawn_bands` are the parents whose states are known only once their number has been drawn.
    Variants of one network may share what they have `solved`, since each differs from the rest in few components.
    """

    def __init__(
        self,
        network: Network,
        evidence: Evidence,
        among: Collection[str],
        solved: SizedCache[Hashable, Elimination] | None = None,
    ) -> None:
        self.network, self.evidence, self._solved = network, evidence, solved
        self.part = DiscretePart(network, evidence)
        quantities = (node for node in network.nodes.values() if isinstance(node, QuantityNode) and node.id in among)
        self.choices = {node.id: self._choice(node) for node in quantities}
        parents = {name for choice in self.choices.values() for name in choice.scope}
        self.drawn_bands = parents - {name for component in self.part.components for name in component.tables}
        self.log_evidence = 0.0
        self._tables = [table for component in self.part.components for table in self._posterior(component, parents)]

    def _choice(self, node: QuantityNode) -> Choice:
        parents, distributions = (node.parents, node.distributions) if node.parents else self._root(node)
        shape = [len(self.network.states(parent)) for parent in parents]
        known = self.part.known
        rows = np.arange(len(distributions)).reshape(shape)[tuple(known.get(name, slice(None)) for name in parents)]
        scope = tuple(name for name in parents if name not in known)
        return Choice(node, scope, rows.shape, tuple(distributions[row] for row in rows.ravel().tolist()))

    def _root(self, node: QuantityNode) -> tuple[tuple[str, ...], Sequence[Distribution]]:
        """The exact step chooses a root's band first, so the band serves as its parent."""
        whole = root_distribution(node, self.evidence)
        for band in map(self.network.nodes.__getitem__, self.part.bands):
            if isinstance(band, BandNode) and band.parents == (node.id,) and not isinstance(whole, Constant):
                ends = [-math.inf, *band.cuts, math.inf]
                reached = np.diff(band_levels(band, whole)) > 2e-9
                return (band.id,), [whole.truncated(*ends[i : i + 2]) if r else whole for i, r in enumerate(reached)]
        return (), [whole]

    def _eliminated(self, factors: Sequence[Factor], last: tuple[str, ...]) -> Elimination:
        if self._solved is None:
            return Elimination(factors, last)
        key = last, tuple((factor.scope, factor.log.tobytes()) for factor in factors)
        if (found := self._solved.get(key)) is None:
            found = Elimination(factors, last)
            self._solved.put(key, found, found.cells + sum(factor.log.size for factor in factors))
        return found

    def _posterior(self, component: Component, parents: Collection[str]) -> list[StateTable]:
        names = tuple(name for name in component.tables if name in parents)
        small = math.prod(len(self.network.states(name)) for name in names) <= _JOINT_CELLS
        solved = self._eliminated(component.factors, names if small else ())
        self.log_evidence += float(solved.log_total[0])
        if not names or self.log_evidence == -math.inf:
            return []
        if small:
            return [StateTable(names, solved.joint(names)[0][..., None])]
        logs: dict[tuple[str, ...], Array] = {}
        for factor in component.factors:
            logs[factor.scope] = logs.get(factor.scope, 0) + factor.log[0]
        tables = [StateTable(scope, np.exp(log - log.max())[..., None]) for scope, log in logs.items()]
        return [*tables[1:], StateTable(tables[0].scope, tables[0].values / sum_out(tables))]

    @cached_property
    def sections(self) -> list[Section]:
        sets = LinkedSets()
        for table in self._tables:
            sets.link(table.scope)
        for name, choice in self.choices.items():
            sets.link([name, *choice.scope])
        return [
            Section(
                tuple(table for table in self._tables if table.scope[0] in names),
                tuple(choice for name, choice in self.choices.items() if name in names),
            )
            for names in sorted(sets.sets(), key=min)
        ]
