"""Observed sums of counts. BUGS cannot observe a formula, so one count of a sum is written as what the rest leave."""

from collections import defaultdict
from dataclasses import dataclass

import networkx as nx

from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import BinomialNode, FormulaNode, Network, PoissonNode

_MOST_STEPS = 100_000


@dataclass(frozen=True)
class Remainder:
    """A count that must equal `constant` plus each of the `terms` times its coefficient."""

    constant: float
    terms: dict[str, float]


def remainders(network: Network, evidence: Evidence) -> dict[str, Remainder]:
    """The counts that the observed ones settle. An observed count is one with no terms."""
    seen = {
        name: value
        for name, value in evidence.values.items()
        if name in network.whole_numbers and isinstance(value, int | float)
    }
    found = {name: Remainder(value, {}) for name, value in seen.items() if _is_count(network, name)}
    graph = network.graph.copy()
    for name in (name for name in network.order if name in seen and name not in found):
        constant, terms = _linear(network, name, seen, found)
        if not terms:
            continue
        count = _free_count(network, terms, found, graph)
        if count is None:
            raise evidence.error(
                [name],
                "BUGS cannot observe {}: a formula can be observed there only if it adds or subtracts a count that "
                "no other evidence settles. Observe the counts that it is made of, or leave it out.",
            )
        sign = terms.pop(count)
        found[count] = Remainder(sign * (seen[name] - constant), {other: -sign * terms[other] for other in terms})
        graph.add_edges_from((other, count) for other in terms)
    return found


def _free_count(
    network: Network, terms: dict[str, float], settled: dict[str, Remainder], graph: nx.DiGraph
) -> str | None:
    """The last count of a sum that can be what the other terms leave, without making a circle in the graph."""
    for count in reversed([name for name in network.order if name in terms]):
        is_free = _is_count(network, count) and count not in settled and abs(terms[count]) == 1
        if is_free and nx.descendants(graph, count).isdisjoint(terms.keys() - {count}):
            return count
    return None


def _is_count(network: Network, name: str) -> bool:
    return isinstance(network.nodes[name], PoissonNode | BinomialNode)


def _linear(
    network: Network, name: str, seen: dict[str, float], settled: dict[str, Remainder]
) -> tuple[float, dict[str, float]]:
    """A formula as a constant and the coefficients of nodes. One that is no sum stands for itself."""
    constant, terms = 0.0, defaultdict[str, float](float)
    waiting = [(name, 1.0)]
    for _ in range(_MOST_STEPS):
        if not waiting:
            return constant, {other: factor for other, factor in terms.items() if factor}
        other, factor = waiting.pop()
        node = network.nodes[other]
        if other in seen and other != name:
            constant += factor * seen[other]
        elif other in settled:
            constant += factor * settled[other].constant
            waiting += [(term, factor * times) for term, times in settled[other].terms.items()]
        elif isinstance(node, FormulaNode) and (parts := _parts(node.formula, factor)) is not None:
            constant += sum(times * part.value for part, times in parts if part.op == "number")
            waiting += [(part.value, times) for part, times in parts if part.op == "node"]
        else:
            terms[other] += factor
    return 0.0, {name: 1.0}


def _parts(expression: Expression, factor: float) -> list[tuple[Expression, float]] | None:
    if not expression.args:
        return [(expression, factor)]
    if expression.op in ("+", "-"):
        left = _parts(expression.args[0], factor)
        right = _parts(expression.args[1], factor if expression.op == "+" else -factor)
        return None if left is None or right is None else left + right
    if expression.op == "*":
        for scale, rest in (expression.args, expression.args[::-1]):
            if scale.op == "number":
                return _parts(rest, factor * scale.value)
    return None
