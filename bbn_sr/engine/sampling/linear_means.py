"""Means without sampling, for nodes that are multilinear in the quantities.

Given the discrete states the quantities are independent, a Poisson count has the mean of its argument, and a binomial
one that of n times p. So the mean passes through sums, and through products whose factors share no random node. The
structure of the network says whether that is all there is.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import BinomialNode, FormulaNode, Network, PoissonNode
from bbn_sr.engine.sampling.sections import Section, States, sum_out

_MOST_TERMS = 200
_ONE = (1.0, 0.0)


@dataclass(frozen=True)
class _Term:
    """`scale` times the product of a + b x, over the quantities x that have a pair (a, b) in `lines`."""

    scale: float
    lines: Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class _Form:
    """The mean given the states, as a sum of `terms`, of a number that depends on the `random` nodes."""

    terms: tuple[_Term, ...]
    random: frozenset[str] = frozenset()
    whole: bool = False

    @property
    def value(self) -> float:
        """The number itself, where nothing in it is random."""
        return sum(term.scale for term in self.terms)


def _number(value: float) -> _Form | None:
    return _Form((_Term(value, {}),), whole=value.is_integer()) if math.isfinite(value) else None


def _sum(first: _Form, second: _Form, sign: float) -> _Form | None:
    terms = list(first.terms)
    for term in second.terms:
        _add(terms, _Term(sign * term.scale, term.lines))
    return _Form(tuple(terms), first.random | second.random, first.whole and second.whole)


def _add(terms: list[_Term], new: _Term) -> None:
    """Write t - t x as t (1 - x). Otherwise each thinning of a count would double the terms."""
    for index, old in enumerate(terms):
        differing = [name for name in {**old.lines, **new.lines} if old.lines.get(name) != new.lines.get(name)]
        if not differing:
            terms[index] = _Term(old.scale + new.scale, old.lines)
            return
        if len(differing) == 1:
            (a, b), (c, d) = (term.lines.get(differing[0], _ONE) for term in (old, new))
            line = (old.scale * a + new.scale * c, old.scale * b + new.scale * d)
            terms[index] = _Term(1.0, {**old.lines, differing[0]: line})
            return
    terms.append(new)


def _product(first: _Form, second: _Form) -> _Form | None:
    if first.random & second.random or len(first.terms) * len(second.terms) > _MOST_TERMS:
        return None
    terms = (_Term(a.scale * b.scale, {**a.lines, **b.lines}) for a in first.terms for b in second.terms)
    return _Form(tuple(terms), first.random | second.random, first.whole and second.whole)


def _form(expression: Expression, forms: Mapping[str, _Form | None]) -> _Form | None:
    op = expression.op
    if not expression.args:
        return forms.get(expression.value) if op == "node" else _number(expression.value)
    args = [form for arg in expression.args if (form := _form(arg, forms))]
    if len(args) < len(expression.args):
        return None
    if not any(arg.random for arg in args):
        numbers = tuple(Expression("number", value=arg.value) for arg in args)
        return _number(float(Expression(op, numbers).evaluate({})))
    if op in ("+", "-") and sum(len(arg.terms) for arg in args) <= _MOST_TERMS:
        return _sum(args[0], args[1], 1 if op == "+" else -1)
    if op == "*":
        return _product(*args)
    if op == "/" and not args[1].random and args[1].value and (inverse := _number(1 / args[1].value)):
        return _product(args[0], inverse)
    return args[0] if op in ("round", "floor", "ceil") and args[0].whole else None


def _forms(network: Network, fixed: Mapping[str, float | None]) -> dict[str, _Form | None]:
    forms: dict[str, _Form | None] = {}
    for node in map(network.nodes.__getitem__, network.order):
        if node.id in fixed:
            value = fixed[node.id]
            itself = _Form((_Term(1.0, {node.id: (0.0, 1.0)}),), frozenset([node.id]))
            forms[node.id] = itself if value is None else _number(float(value))
        elif isinstance(node, FormulaNode):
            forms[node.id] = _form(node.formula, forms)
        elif isinstance(node, PoissonNode | BinomialNode):
            mean = _form(node.mean if isinstance(node, PoissonNode) else Expression("*", (node.n, node.p)), forms)
            forms[node.id] = mean and _Form(mean.terms, mean.random | {node.id}, whole=True)
    return forms


class ClosedForm:
    """Means in variants of one network, given the evidence on discrete nodes and roots. What they share is reused."""

    def __init__(self) -> None:
        self._forms: dict[Hashable, dict[str, _Form | None]] = {}
        self._numbers: dict[Hashable, int] = {}
        self._parts: dict[Hashable, float] = {}

    def means(self, states: States, names: Iterable[str]) -> dict[str, float]:
        """Of those nodes that have a closed form."""
        if states.drawn_bands:
            return {}
        fixed = {name: choice.fixed for name, choice in states.choices.items()}
        if (key := tuple(fixed.items())) not in self._forms:
            self._forms[key] = _forms(states.network, fixed)
        sections = {self._numbers.setdefault(item.key, len(self._numbers)): item for item in states.sections}
        return {
            name: sum(term.scale * math.prod(self._part(*item, term) for item in sections.items()) for term in terms)
            for name in names
            if (form := self._forms[key].get(name)) and (terms := form.terms)
        }

    def _part(self, number: int, section: Section, term: _Term) -> float:
        """The mean of the term's factors that lie in one section."""
        lines = tuple(term.lines.get(choice.node.id) for choice in section.choices)
        if (number, lines) not in self._parts:
            tables = [
                choice.table(line[0] + line[1] * item.mean for item in choice.distributions)
                for choice, line in zip(section.choices, lines, strict=True)
                if line
            ]
            self._parts[number, lines] = float(sum_out([*section.tables, *tables])[0]) if tables else 1.0
        return self._parts[number, lines]
