"""Finding the unknowns that a chain of counts shares, from the network's structure and never from names.

There are two kinds. A *selector* is a discrete node without parents which links discrete nodes that would otherwise be
independent, such as which assessor is right. A *number* is an uncertain quantity without parents which the chain cannot
carry, such as a size, or a factor on all densities.
"""

from collections.abc import Collection
from dataclasses import replace

from bbn_sr.core.errors import listing
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.discrete.factors import Component
from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import BandNode, BinomialNode, DiscreteNode, FormulaNode, Network, PoissonNode
from bbn_sr.engine.partition import Partition
from bbn_sr.numerics.linked_sets import LinkedSets

_SMOOTH = {"number", "node", "+", "-", "*", "/", "**", "exp", "log", "sqrt"}  # a quadrature needs a smooth integrand
_MOST_TERMS = 2_000  # of a mean or a p, once its formulas are written out


def find_selector(partition: Partition) -> str | None:
    """The selector that splits the discrete nodes behind the counts into the most independent groups, if any."""
    network, best, most_groups = partition.network, None, 1
    for component in partition.discrete.components:
        behind_counts = partition.joint.intersection(component.tables)
        if len(behind_counts) < 2:
            continue
        for name in component.tables:
            node = network.nodes.get(name)
            if isinstance(node, DiscreteNode) and not node.parents and len(network.children[name]) > 1:
                groups = _groups_without(name, component, behind_counts)
                if groups > most_groups:
                    best, most_groups = name, groups
    return best


def _groups_without(name: str, component: Component, nodes: Collection[str]) -> int:
    """Into how many independent groups the `nodes` fall, once the state of `name` is known."""
    groups = LinkedSets()
    for factor in component.factors:
        groups.link(other for other in factor.scope if other != name)
    return len({groups.leader(node) for node in nodes if node != name})


def find_numbers(partition: Partition) -> list[str]:
    """The shared numbers. Several must enter the counts only as their product, which is then the one unknown."""
    network = partition.network
    roots = [name for name in partition.order if name in partition.roots and name in partition.random]
    if not roots:
        return []
    terms = _means_and_chances(partition)
    users = {name: [term for term in terms if name in term.names] for name in roots}
    numbers = [name for name in roots if len(users[name]) > 1 or (users[name] and cuts_of(network, name))]
    for term in terms:
        # Of uncertain quantities that multiply one another, the chain can carry one. It keeps the last.
        uncertain = [name for name in term.names if name in partition.random and name not in numbers]
        factors = sorted((name for name in uncertain if term.is_proportional_to(name)), key=lambda n: n not in roots)
        numbers += [name for name in factors[:-1] if name in roots]
    _check_numbers(partition, numbers, terms)
    return numbers


def _check_numbers(partition: Partition, numbers: list[str], terms: list[Expression]) -> None:
    for name in numbers:
        if partition.roots[name].bounds[0] < 0:
            raise NotExact(f"{name} is uncertain, enters more than one count, and can be negative")
    for term in terms:
        if set(numbers).isdisjoint(term.names):
            continue
        if len(numbers) > 1 and not all(map(term.is_proportional_to, numbers)):
            raise NotExact(f"{listing(numbers, 'and', 3)} are uncertain and shared, and not only as their product")
        if not _is_smooth(term, numbers[0]):
            raise NotExact(f"{numbers[0]} is uncertain and shared, and a count does not follow it smoothly")


def cuts_of(network: Network, name: str) -> list[float]:
    """The values of a number at which any of its bands changes."""
    children = (network.nodes[child] for child in network.children[name])
    return sorted({cut for child in children if isinstance(child, BandNode) for cut in child.cuts})


def _means_and_chances(partition: Partition) -> list[Expression]:
    """The mean of each Poisson count and the p of each binomial, with the formulas that they name written out."""
    nodes, terms = partition.network.nodes, []
    size = 0

    def written_out(term: Expression) -> Expression:
        nonlocal size
        size += 1
        if size > _MOST_TERMS:
            raise NotExact("the formula of a mean or a p is too long")
        node = nodes[term.value] if term.op == "node" else None
        if isinstance(node, FormulaNode):
            return written_out(node.formula)
        return replace(term, args=tuple(map(written_out, term.args))) if term.args else term

    for node in map(nodes.__getitem__, partition.order):
        if isinstance(node, PoissonNode | BinomialNode):
            size = 0
            terms.append(written_out(node.mean if isinstance(node, PoissonNode) else node.p))
    return terms


def _is_smooth(term: Expression, name: str) -> bool:
    if name not in term.names:
        return True
    return term.op in _SMOOTH and all(_is_smooth(arg, name) for arg in term.args)
