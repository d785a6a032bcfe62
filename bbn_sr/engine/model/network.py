"""A network that is ready for inference: its nodes with their numbers, and its graph."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from bbn_sr.core.errors import InputError, listing, quote, suggest
from bbn_sr.core.limits import ENTRIES, FACTOR_CELLS, NODES
from bbn_sr.core.values import fold
from bbn_sr.engine.model.arrangement import Arrangement, arrange
from bbn_sr.engine.model.entries import Entry, question_id
from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.gates import full_table
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import SUPPORTS, Distribution

ROLES = ("size", "quality", "rating", "density", "detection", "introduced", "found", "remaining")


@dataclass(frozen=True, kw_only=True, eq=False)
class Node:
    """One variable of a network: the base of every kind of node.

    `role` is one of ROLES, and tells the commands what the node is. `ask` puts the node on evidence forms.
    """

    id: str
    parents: tuple[str, ...] = ()
    title: str = ""
    description: str = ""
    role: str = ""
    unit: str = ""
    ask: bool = False
    refuse_evidence: str = ""
    place: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class StateNode(Node):
    """A node that is in one of some named `states`. `meanings` explains them to whoever fills in a form."""

    states: tuple[str, ...]
    meanings: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class DiscreteNode(StateNode):
    """A node whose state has a table of probabilities, given its parents' states.

    `table` has an axis for each parent, then one for the states. It holds the entries' means, rows normalised.

    `uncertain` holds the entries that are distributions, by their index in `table`.
    """

    table: Array
    uncertain: Mapping[tuple[int, ...], Distribution] = field(default_factory=dict)

    @property
    def cells(self) -> int:
        """The size of the full table."""
        return int(self.table.size)


@dataclass(frozen=True, kw_only=True, eq=False)
class GateNode(DiscreteNode):
    """A noisy-OR node or, with more than two states, a noisy-MAX node. It is solved without its full `table`.

    `leak` is the distribution of its state without any cause. `effects` has, for each parent, that under each of the
    parent's states alone. Both hold means.

    A noisy-OR node's numbers are questions. `causes` has each strength's parent and state, as indexes, by question id.
    `drawn` holds those of the strengths and the leak that are distributions.
    """

    table: Array = field(init=False, repr=False)
    leak: Array
    effects: tuple[Array, ...]
    causes: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    drawn: Mapping[str, Distribution] = field(default_factory=dict)

    @property
    def cells(self) -> int:
        return math.prod(map(len, self.effects), start=len(self.states))

    @property
    def leak_id(self) -> str:
        return question_id(self.id, "leak")

    @property
    def strengths(self) -> dict[str, float]:
        """The mean of each question of a noisy-OR node. One that has no entry yet is NaN."""
        found = {name: float(self.effects[parent][state, 0]) for name, (parent, state) in self.causes.items()}
        return {self.leak_id: float(self.leak[0]), **found} if found else {}

    def __getattr__(self, name: str) -> Array:
        """The `table` is made only for those who ask."""
        if name != "table":
            raise AttributeError(name)
        if self.cells > FACTOR_CELLS:
            raise InputError(f"The full table of {self.id} would be over the limit of {FACTOR_CELLS:,} cells.")
        return self.__dict__.setdefault("table", full_table(self.leak, self.effects))  # type: ignore[no-any-return]

    def as_table(self) -> DiscreteNode:
        """The same node with a plain table, at the means."""
        return DiscreteNode(**{item.name: getattr(self, item.name) for item in fields(DiscreteNode)})


@dataclass(frozen=True, kw_only=True, eq=False)
class RankedNode(DiscreteNode):
    """A discrete node whose table was generated. `weights` has one for each parent."""

    function: str
    weights: tuple[Distribution, ...]
    variance: Distribution


@dataclass(frozen=True, kw_only=True, eq=False)
class BandNode(StateNode):
    """A node whose state says in which range a number lies.

    States cut from the number that is its one parent, from the lowest band up.

    A number equal to `cuts[i]` falls in the band below the cut if `closed[i]`, else in the one above. `span` closes the
    outer bands, for a prior made from their probabilities.
    """

    cuts: tuple[float, ...]
    closed: tuple[bool, ...]
    span: tuple[float, float] | None = None

    def state_of(self, number: Array | float) -> Array:
        band = np.zeros(np.shape(number), np.intp)
        for cut, closed in zip(self.cuts, self.closed, strict=True):
            band += np.greater(number, cut) if closed else np.greater_equal(number, cut)
        return band


@dataclass(frozen=True, kw_only=True, eq=False)
class QuantityNode(Node):
    """A distribution for each combination of the parents' states, the last parent varying fastest.

    With no `distributions` it is an input, which the evidence must give. Beyond `warn_above`, results carry a warning.
    """

    distributions: tuple[Distribution, ...]
    support: str = "real"
    maximum: float | None = None
    warn_above: float | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = SUPPORTS[self.support]
        return low, high if self.maximum is None else min(high, self.maximum)


@dataclass(frozen=True, kw_only=True, eq=False)
class PoissonNode(Node):
    """A Poisson count, whose `mean` is a formula."""

    mean: Expression


@dataclass(frozen=True, kw_only=True, eq=False)
class BinomialNode(Node):
    """A count of those among `n` items that are each picked with probability `p`. Both are formulas."""

    n: Expression
    p: Expression


@dataclass(frozen=True, kw_only=True, eq=False)
class FormulaNode(Node):
    """A number that follows from other nodes by a `formula`."""

    formula: Expression


@dataclass(frozen=True)
class Question:
    """One number that the tables can hold.

    `kind` is "entry" (of a discrete table), "quantity", "band" (a band's prior probability), "weight" or "variance" (of
    a ranked node), or "leak" or "cause" (of a noisy-OR node). `given` has the parents' states in order; `state` is the
    node's own, or the parent that is weighted.
    """

    id: str
    node: str
    kind: str
    support: str
    given: tuple[str, ...] = ()
    state: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Network:
    """A Bayesian network that is ready for inference: its nodes with their numbers, and its graph.

    `nodes` keeps the order in which they were written. `groups` gives the title of each prefix of their dotted ids.

    `outputs` names nodes for the commands that look for them. `entries` holds what the tables gave, by question id.
    """

    name: str
    nodes: Mapping[str, Node]
    title: str = ""
    description: str = ""
    assumptions: tuple[str, ...] = ()
    groups: Mapping[str, str] = field(default_factory=dict)
    outputs: Mapping[str, str] = field(default_factory=dict)
    entries: Mapping[str, Entry] = field(default_factory=dict)
    notice: str = ""
    extras: Mapping[str, Any] = field(default_factory=dict)  # keys of the file that the engine only carries
    doubts: Mapping[str, str] = field(default_factory=dict)  # by node: what looked odd in its entries
    first_entries: Mapping[str, Entry] = field(default_factory=dict)  # the model's own, before any replaced them
    withheld: Mapping[str, Entry] = field(default_factory=dict)  # the whole panel's, that only excluded experts gave

    def __post_init__(self) -> None:
        if len(self.nodes) > NODES:
            raise InputError(f"The network has {len(self.nodes):,} nodes, over the limit of {NODES:,}.")
        if len(self.order) < len(self.nodes):
            import networkx as nx

            cycle = [parent for parent, _ in nx.find_cycle(self.graph)]
            path = " -> ".join([*cycle[:20], *["..."] * (len(cycle) > 20), cycle[0]])
            raise InputError(f"The network has a cycle: {path}. Remove one of these links.", self.nodes[cycle[0]].place)

    @cached_property
    def graph(self) -> Any:
        """As networkx has it. That is slow to import, and `assess` does without it."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from((parent, node.id) for node in self.nodes.values() for parent in node.parents)
        return graph

    @cached_property
    def _arrangement(self) -> Arrangement:
        return arrange(tuple((name, node.parents) for name, node in self.nodes.items()))

    @property
    def children(self) -> Mapping[str, Sequence[str]]:
        """Of each node, as they were written."""
        return self._arrangement.children

    @property
    def links(self) -> list[tuple[str, str]]:
        """Each parent with each of its children."""
        return [(parent, child) for parent, children in self.children.items() for child in children]

    @property
    def order(self) -> tuple[str, ...]:
        """Parents before children, and otherwise as written."""
        return self._arrangement.order

    @cached_property
    def whole_numbers(self) -> frozenset[str]:
        """The counts, and the formulas that can only give whole numbers."""
        whole: set[str] = set()
        for node in map(self.nodes.__getitem__, self.order):
            is_formula = isinstance(node, FormulaNode) and node.formula.is_whole(whole)
            if is_formula or isinstance(node, PoissonNode | BinomialNode):
                whole.add(node.id)
        return frozenset(whole)

    def with_ancestors(self, names: Collection[str]) -> set[str]:
        found, waiting = set(names), list(names)
        while waiting:
            new = set(self.nodes[waiting.pop()].parents) - found
            found |= new
            waiting += new
        return found

    def below(self, names: Collection[str]) -> set[str]:
        """The descendants of these nodes."""
        found, waiting = set[str](), list(names)
        while waiting:
            new = set(self.children[waiting.pop()]) - found
            found |= new
            waiting += new
        return found

    def above(self, names: Collection[str]) -> "Network":
        """Without what lies below these nodes. That changes nothing for them, so it need not have its inputs."""
        if len(kept := self.with_ancestors(names)) == len(self.nodes):
            return self
        return replace(self, nodes={name: node for name, node in self.nodes.items() if name in kept})

    def states(self, name: str) -> tuple[str, ...]:
        node = self.nodes[name]
        return node.states if isinstance(node, StateNode) else ()

    def with_role(self, role: str) -> list[Node]:
        return [node for node in self.nodes.values() if node.role == role]

    def groups_of(self, name: str) -> list[str]:
        """The groups that hold a node, outermost first."""
        prefixes = (name[:index] for index, char in enumerate(name) if char == ".")
        return [prefix for prefix in prefixes if prefix in self.groups]

    def full_title(self, name: str) -> str:
        """A node's or group's title after those of the groups that hold it."""
        groups = self.groups_of(name)
        bare = name.removeprefix(f"{groups[-1]}.") if groups else name
        own = self.nodes[name].title or bare if name in self.nodes else self.groups[name]
        return " / ".join([*(self.groups[group] for group in groups), own])

    def display_name(self, name: str) -> str:
        """A node's title, if it says more than the id. In a group a title means little alone, and is not given."""
        title = self.nodes[name].title
        return "" if not title or fold(title) == fold(name) or self.groups_of(name) else title

    @cached_property
    def by_display_name(self) -> Mapping[str, tuple[str, ...]]:
        """The nodes that have each display name, which is folded."""
        found: dict[str, tuple[str, ...]] = {}
        for name in self.nodes:
            if title := fold(self.display_name(name)):
                found[title] = (*found.get(title, ()), name)
        return found

    @cached_property
    def notices(self) -> tuple[str, ...]:
        """What every result must say about the numbers in use."""
        doubts = list(self.doubts.values())
        if len(doubts) > 3:
            doubts[3:] = [f"The tables of {listing(list(self.doubts)[3:], 'and', most=5)} are in doubt too."]
        texts = dict.fromkeys(entry.notice for entry in self.entries.values())
        notices = [self.notice, *(part.strip() for text in texts for part in text.split("\n\n")), *doubts]
        return tuple(filter(None, dict.fromkeys([*notices, *self._unknown_roles()])))

    def _unknown_roles(self) -> Iterator[str]:
        """Such a network is still solved rightly, but the commands pass over those nodes."""
        users: dict[str, list[Node]] = {}
        for node in self.nodes.values():
            if node.role and node.role not in ROLES:
                users.setdefault(node.role, []).append(node)
        for role, nodes in users.items():
            yield (
                f"{nodes[0].place}: {quote(role)} is not a role, so no command takes "
                f"{listing((node.id for node in nodes), 'or', most=3)} for one. Use {listing(ROLES)}."
                f"{suggest(role, ROLES)}"
            )

    @cached_property
    def questions(self) -> Mapping[str, Question]:
        tables = [node for node in self.nodes.values() if type(node) is DiscreteNode]
        if (entries := sum(node.table.size for node in tables)) > ENTRIES:
            largest = max(tables, key=lambda node: node.table.size)
            raise InputError(
                f"The tables have {entries:,} entries, over the limit of {ENTRIES:,} for tables that are written out. "
                f"Give {largest.id} fewer parents, or make it a ranked node.",
                largest.place,
            )
        questions: dict[str, Question] = {}
        for node in self.nodes.values():
            for question in self._questions(node):
                if questions.setdefault(question.id, question) is not question:
                    message = f'Two entries would both be called {question.id}. Rename the states that have a "/".'
                    raise InputError(message, node.place)
        return questions

    def _questions(self, node: Node) -> Iterator[Question]:
        if isinstance(node, RankedNode):
            for parent in node.parents if len(node.parents) > 1 else ():  # a lone parent's weight means nothing
                yield Question(question_id(node.id, "weight", parent), node.id, "weight", "positive", state=parent)
            yield Question(question_id(node.id, "variance"), node.id, "variance", "positive")
        elif isinstance(node, GateNode):
            for name in node.strengths:
                yield Question(name, node.id, "cause" if name in node.causes else "leak", "probability")
        elif isinstance(node, BandNode) and node.span:
            for state in node.states:
                yield Question(question_id(node.id, state), node.id, "band", "probability", state=state)
        elif isinstance(node, DiscreteNode):
            for *given, state in product(*map(self.states, node.parents), node.states):
                yield Question(question_id(node.id, *given, state), node.id, "entry", "probability", (*given,), state)
        elif isinstance(node, QuantityNode):
            for states in product(*map(self.states, node.parents)):
                yield Question(question_id(node.id, *states), node.id, "quantity", node.support, states)
