"""A chain of counts with its numbers: the steps that `propagation` works through.

The discrete nodes reach the counts through the quantities, which have a distribution for each combination of their
parents' states. Discrete nodes that depend on one another make one variable, whose values are the cells of their joint
posterior. A variable is summed out at the first step that has all its users behind it.

Steps are values. So a step that two assessments share, with all that leads to it, is worked out once.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.counts.structure import Chain, Cut, Flow, Form, Merge, Origin, Rest, form_of_node
from bbn_sr.engine.discrete.marginals import Joint
from bbn_sr.engine.model.evidence import root_distribution
from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import BinomialNode, FormulaNode, Node, QuantityNode
from bbn_sr.engine.partition import Partition
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution

Cells = Mapping[int, int]  # by variable, the cell that it is in
_MOST_CELLS = 2_000


@dataclass(frozen=True)
class Parameter:
    """`offset` + `scale` times the quantity `name`, which has a distribution for each cell of its `variables`."""

    name: str
    variables: tuple[int, ...]
    shape: tuple[int, ...]
    distributions: tuple[Distribution, ...]
    offset: float = 0.0
    scale: float = 1.0

    @cached_property
    def _hash(self) -> int:
        return hash((self.name, self.distributions, self.offset, self.scale))

    def __hash__(self) -> int:
        """Each later step hashes it again as a part of its own key, so the hash is kept."""
        return self._hash

    def at(self, cells: Cells) -> Distribution:
        row = 0
        for variable, size in zip(self.variables, self.shape, strict=True):
            row = row * size + cells[variable]
        return self.distributions[row]


@dataclass(frozen=True, kw_only=True)
class Step:
    """One count. `names` are the nodes that equal it, `seen` its observed value, and `log_likelihood` outside data.

    It is worked out for each cell of its `variables`, and those in `closes` are then summed out with the probabilities
    given there. `reach` is the sum of the counts observed further on, for which it must keep room.
    """

    names: tuple[str, ...] = ()
    inputs: tuple["Step", ...] = ()
    parameters: tuple[Parameter, ...] = ()
    seen: int | None = None
    log_likelihood: Callable[[Array], Array] | None = None
    variables: tuple[tuple[int, int], ...] = ()  # each with its number of cells
    closes: tuple[tuple[int, tuple[float, ...]], ...] = ()
    reach: int = 0

    @cached_property
    def scope(self) -> tuple[int, ...]:
        """The variables that are still open after this step."""
        return tuple(variable for variable, _ in self.variables if variable not in dict(self.closes))

    @cached_property
    def cases(self) -> list[tuple[Cells, float]]:
        """Each combination of the variables' cells, with the probability of those that close here."""
        combinations = product(*(range(size) for _, size in self.variables))
        every = [dict(zip(dict(self.variables), cells, strict=True)) for cells in combinations]
        return [(cells, math.prod(chances[cells[variable]] for variable, chances in self.closes)) for cells in every]

    def key(self, cells: Cells) -> tuple[int, ...]:
        return tuple(cells[variable] for variable in self.scope)

    def walk(self) -> list["Step"]:
        """This step and all that lead to it, each before its inputs."""
        return [self, *(step for item in self.inputs for step in item.walk())]

    @property
    def has_evidence(self) -> bool:
        return self.seen is not None or self.log_likelihood is not None


@dataclass(frozen=True, kw_only=True)
class Source(Step):
    """A Poisson count, whose mean is its one parameter."""


@dataclass(frozen=True, kw_only=True)
class Sum(Step):
    """The sum of its two inputs."""


@dataclass(frozen=True, kw_only=True)
class Removal(Step):
    """What is left of one or two inputs, when each item of each is removed with the probability of its parameter.

    Each item removed comes back with the probability `returned`. Of the total removed, `samples` has the observed
    binomials as (count, probability); the total itself is one with probability 1. `parts_seen` is by input.
    `offshoots` has the names and probability of each unobserved binomial of the total, and `returned_names` those of
    the number that comes back, or else `stayed_names` those of the number that does not.
    """

    returned: float = 0.0
    samples: tuple[tuple[int, float], ...] = ()
    parts_seen: tuple[int | None, ...] = ()
    offshoots: tuple[tuple[tuple[str, ...], float], ...] = ()
    returned_names: tuple[str, ...] = ()
    stayed_names: tuple[str, ...] = ()
    total_names: tuple[str, ...] = ()
    removed_names: tuple[tuple[str, ...], ...] = ()
    kept_names: tuple[tuple[str, ...], ...] = ()

    @cached_property
    def detail_names(self) -> tuple[str, ...]:
        """The nodes within the step: its probabilities, what it removes, and what it keeps of each input."""
        by_side = (name for names in (*self.removed_names, *self.kept_names) for name in names)
        return (*(parameter.name for parameter in self.parameters), *self.total_names, *by_side)

    @property
    def total_is_known(self) -> bool:
        return any(chance == 1 for _, chance in self.samples)

    @property
    def is_counted(self) -> bool:
        """Whether anything was observed of what is removed."""
        return bool(self.samples) or any(count is not None for count in self.parts_seen)

    @property
    def has_evidence(self) -> bool:
        return self.is_counted or super().has_evidence


class Steps:
    """`end` is the last step of the chain. `cells` has, for each variable, its cells' indexes in its joint table."""

    def __init__(self, chain: Chain, partition: Partition, joints: Sequence[Joint], fixed: Mapping[str, float]) -> None:
        self._chain, self._partition, self._joints, self._fixed = chain, partition, joints, fixed
        self._network, self._evidence = partition.network, partition.evidence
        self._variable_of = {name: index for index, joint in enumerate(joints) for name in joint.names}
        self.cells = [np.flatnonzero(joint.probabilities) for joint in joints]
        if self._seen(frozenset()):
            raise NotExact("a count was observed where there is nothing to count")
        end = self._step(chain.end, 0)
        used = Counter(item.name for step in end.walk() for item in step.parameters if item.name)
        if shared := [name for name, times in used.items() if times > 1]:
            raise NotExact(f"{listing(shared, 'and', 3)} is uncertain and enters more than one count")
        self.end = self._closed(end, self._uses(end))

    def _seen(self, form: Form) -> int | None:
        values = {self._evidence.values.get(name) for name in self._chain.names.get(form, ())} - {None}
        if len(values) > 1:
            raise self._evidence.error(self._chain.names[form], "The evidence is impossible: {} do not add up.")
        return next((int(value) for value in values if isinstance(value, int | float)), None)

    def _step(self, flow: Flow, reach: int) -> Step:
        names, seen, likelihood = (
            self._chain.names.get(flow.form, ()),
            self._seen(flow.form),
            self._partition.likelihood,
        )
        reach = max(reach, seen or 0)
        if isinstance(flow, Origin):
            step = self._sources(flow.node, flow.node.mean, reach)
        elif isinstance(flow, Merge):
            step = Sum(inputs=tuple(self._step(part, reach) for part in flow.parts))
        else:
            assert isinstance(flow, Rest)
            step = self._removal(flow, reach)
        log = likelihood.log if likelihood and likelihood.node in names else None
        return replace(step, names=names, seen=seen, log_likelihood=log, reach=reach)

    def _sources(self, node: Node, mean: Expression, reach: int) -> Step:
        """A Poisson count whose mean is a sum is the sum of Poisson counts."""
        terms = [self._parameter(name, 0.0, scale) for name, scale in self._linear(node, mean).items() if scale]
        step: Step | None = None
        for term in terms or [self._parameter("", 0.0, 0.0)]:
            if term.scale < 0 or any(item.bounds[0] < 0 for item in term.distributions):
                raise NotExact(f"a part of the mean of {node.id} can be negative")
            source = Source(parameters=(term,), reach=reach)
            step = source if step is None else Sum(inputs=(step, source), reach=reach)
        assert step is not None
        return step

    def _removal(self, rest: Rest, reach: int) -> Removal:
        names = self._chain.names
        samples = [(self._seen(form_of_node(node.id)) or 0, self._fixed_chance(node)) for node in rest.samples]
        if (total := self._seen(rest.removed)) is not None:
            samples.append((total, 1.0))
        parts = tuple(self._seen(cut.removed) if len(rest.cuts) > 1 else None for cut in rest.cuts)
        counted = max([sum(filter(None, parts)), *(round(count / chance) for count, chance in samples if chance)])
        returned, offshoots = 0.0, []
        by_fate: dict[bool, tuple[str, ...]] = {}  # the names of those that come back (True), or of the others
        if rest.returned:
            node, comes_back = rest.returned
            returned = self._fixed_chance(node) if comes_back else 1 - self._fixed_chance(node)
            by_fate[comes_back] = names[form_of_node(node.id)]
        for node in rest.offshoots:
            with suppress(NotExact):  # it changes nothing in the chain, and can be drawn
                offshoots.append((names[form_of_node(node.id)], self._fixed_chance(node)))
        return Removal(
            inputs=tuple(self._step(cut.whole, reach + counted) for cut in rest.cuts),
            parameters=tuple(map(self._chance_of_removal, rest.cuts)),
            returned=returned,
            samples=tuple(samples),
            parts_seen=parts,
            offshoots=tuple(offshoots),
            returned_names=by_fate.get(True, ()),
            stayed_names=by_fate.get(False, ()),
            total_names=names.get(rest.removed, ()),
            removed_names=tuple(names.get(cut.removed, ()) for cut in rest.cuts),
            kept_names=tuple(() if rest.returned else names.get(cut.kept, ()) for cut in rest.cuts),
        )

    def _chance_of_removal(self, cut: Cut) -> Parameter:
        chance = self._chance(cut.node)
        return replace(chance, offset=1 - chance.offset, scale=-chance.scale) if cut.keeps else chance

    def _fixed_chance(self, node: BinomialNode) -> float:
        if (chance := self._chance(node)).name:
            raise NotExact(f"the p of {node.id}, which samples what was removed from the chain, is uncertain")
        return chance.offset

    def _chance(self, node: BinomialNode) -> Parameter:
        terms = self._linear(node, node.p)
        offset = terms.pop("", 0.0)
        terms = {name: scale for name, scale in terms.items() if scale}
        if len(terms) > 1:
            raise NotExact(f"the p of {node.id} has more than one uncertain quantity")
        name, scale = next(iter(terms.items()), ("", 0.0))
        chance = self._parameter(name, offset, scale)
        if not all(0 <= offset + scale * end <= 1 for item in chance.distributions for end in item.bounds):
            raise NotExact(f"the p of {node.id} can lie outside 0 to 1")
        return chance

    def _linear(self, user: Node, term: Expression) -> dict[str, float]:
        """An expression as a multiple of each uncertain quantity, with the constant part under the name ""."""
        if term.op == "number" or (term.op == "node" and term.value in self._fixed):
            return {"": float(term.evaluate(self._fixed))}
        if term.op == "node":
            if isinstance(node := self._network.nodes[term.value], FormulaNode):
                return self._linear(user, node.formula)
            if not isinstance(node, QuantityNode):
                raise NotExact(f"{user.id} has the count {node.id} in its mean or its p")
            return {node.id: 1.0}
        args = [self._linear(user, arg) for arg in term.args]
        found = _combined(term.op, args)
        if found is None or not all(map(math.isfinite, found.values())):
            uncertain = listing(dict.fromkeys(name for arg in args for name in arg if name), "and")
            raise NotExact(f"{user.id} is not linear in what is uncertain: {uncertain or 'it has no finite value'}")
        return found

    def _parameter(self, name: str, offset: float, scale: float) -> Parameter:
        if not name:
            return Parameter("", (), (), (Constant(1.0),), offset, scale)
        return replace(self.quantity(name), offset=offset, scale=scale)

    def quantity(self, name: str) -> Parameter:
        """A quantity's distributions, by the cells of the variables that hold its parents."""
        node, known = self._network.nodes[name], self._partition.discrete.known
        assert isinstance(node, QuantityNode)
        if not node.parents:
            if any(self._network.states(child) for child in self._network.children[name]):
                raise NotExact(f"{name} is uncertain, and both has a band and enters a count")
            return Parameter(name, (), (), (root_distribution(node, self._evidence),))
        if drawn := [parent for parent in node.parents if parent not in known and parent not in self._variable_of]:
            raise NotExact(f"{name} is given {drawn[0]}, a band of an uncertain number")
        variables = tuple(sorted({self._variable_of[parent] for parent in node.parents if parent not in known}))
        shape = tuple(len(self.cells[variable]) for variable in variables)
        self._check_cells(math.prod(shape))
        rows = np.zeros(shape, int)
        for parent in node.parents:
            rows *= len(self._network.states(parent))
            if parent in known:
                rows += known[parent]
                continue
            joint = self._joints[variable := self._variable_of[parent]]
            states = np.unravel_index(self.cells[variable], joint.probabilities.shape)[joint.names.index(parent)]
            rows += states.reshape([-1 if other == variable else 1 for other in variables])
        return Parameter(name, variables, shape, tuple(node.distributions[row] for row in rows.ravel().tolist()))

    def _check_cells(self, cells: int) -> None:
        if cells > _MOST_CELLS:
            raise NotExact(f"the discrete nodes behind the counts are so linked that they make {cells:,} cases")

    def _uses(self, step: Step) -> Counter[int]:
        """How many parameters use each variable, in this step and all that lead to it."""
        parameters = (parameter for item in step.walk() for parameter in item.parameters)
        return Counter(variable for parameter in parameters for variable in parameter.variables)

    def _closed(self, step: Step, uses: Counter[int]) -> Step:
        """The step with its variables, and with those closed that nothing else `uses`."""
        inputs = tuple(self._closed(item, uses) for item in step.inputs)
        direct = {variable for item in step.parameters for variable in item.variables}
        variables = sorted(direct.union(*(item.scope for item in inputs)))
        self._check_cells(math.prod(len(self.cells[variable]) for variable in variables))
        behind = self._uses(step)
        closes = [
            (variable, tuple(self._joints[variable].probabilities.ravel()[self.cells[variable]].tolist()))
            for variable in variables
            if behind[variable] == uses[variable]
        ]
        sized = tuple((variable, len(self.cells[variable])) for variable in variables)
        return replace(step, inputs=inputs, variables=sized, closes=tuple(closes))


def _combined(op: str, args: Sequence[Mapping[str, float]]) -> dict[str, float] | None:
    """An operation on linear forms, as `Steps._linear` gives them. None if the result is not linear."""
    is_number = [arg.keys() == {""} for arg in args]
    if all(is_number):
        numbers = tuple(Expression("number", value=arg[""]) for arg in args)
        return {"": float(Expression(op, numbers).evaluate({}))}
    if op in ("+", "-"):
        sign = 1 if op == "+" else -1
        return {name: args[0].get(name, 0) + sign * args[1].get(name, 0) for name in {**args[0], **args[1]}}
    if op == "*" and any(is_number):
        number, other = args if is_number[0] else args[::-1]
        return {name: scale * number[""] for name, scale in other.items()}
    if op == "/" and is_number[1] and args[1][""]:
        return {name: scale / args[1][""] for name, scale in args[0].items()}
    return None
