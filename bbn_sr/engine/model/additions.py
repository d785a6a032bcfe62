"""Networks with one more node: a sum of counts, or a factor that several Poisson means share."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import reduce

from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import FormulaNode, Network, Node, PoissonNode, QuantityNode


def with_sum(network: Network, name: str, parts: Sequence[str]) -> Network:
    """The network with a node `name` that adds up the `parts`."""
    formula = reduce(lambda a, b: Expression("+", (a, b)), (Expression("node", value=part) for part in parts))
    return replace(network, nodes={**network.nodes, name: FormulaNode(id=name, formula=formula, parents=formula.names)})


def with_factor(network: Network, name: str, counts: Collection[str]) -> Network:
    """The network with a quantity `name`, which the evidence must give, in the mean of each of the Poisson `counts`."""
    nodes: dict[str, Node] = {name: QuantityNode(id=name, distributions=(), support="positive"), **network.nodes}
    for count in counts:
        node = nodes[count]
        assert isinstance(node, PoissonNode)
        mean = Expression("*", (Expression("node", value=name), node.mean))
        nodes[count] = replace(node, mean=mean, parents=mean.names)
    return replace(network, nodes=nodes)
