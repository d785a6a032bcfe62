"""Which nodes of a network are fixed, exact, drawn or weighted. That is decided here and nowhere else."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from bbn_sr.core.errors import Problems
from bbn_sr.engine.discrete.factors import DiscretePart
from bbn_sr.engine.model.evidence import Evidence, Value, root_distribution
from bbn_sr.engine.model.network import DiscreteNode, Network, QuantityNode
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution


@dataclass(frozen=True)
class Likelihood:
    """Outside data that depend on one count node. `log` gives their log-likelihood at each of its values."""

    node: str
    log: Callable[[Array], Array]
    title: str = "the other data"


class Partition:
    """The nodes that bear on a question: those `asked` for, the observed ones, and their ancestors.

    | Set | Its nodes | Solved by |
    |---|---|---|
    | `fixed` | Quantities without parents whose value is known | Nothing |
    | `plain` | Those, and quantities without any link | Their own distribution |
    | `exact` | Discrete nodes, and the bands that follow from one root | `discrete` |
    | `random` | All the rest: counts, quantities, formulas | `counts` where they make a chain, else `sampling` |
    | `observed` | The random nodes with evidence, which conditions the chain or weights the draws | |

    `joint` has the exact nodes that the random ones depend on, and those whose values are to be kept.
    """

    def __init__(
        self,
        network: Network,
        evidence: Evidence,
        wanted: Collection[str] | None = None,
        keep: Collection[str] = (),
        likelihood: Likelihood | None = None,
    ) -> None:
        self.network, self.evidence, self.keep, self.likelihood = network, evidence, tuple(keep), likelihood
        self.asked = set(network.nodes if wanted is None else wanted) | set(keep)
        named = [*self.asked, *evidence.values]
        if likelihood:
            named.append(likelihood.node)
        relevant = network.with_ancestors(named)
        self.roots = root_distributions(network, evidence, relevant)
        self.discrete = DiscretePart(network, evidence)
        # A number is drawn within its band, so the band is needed even where nobody asked for it.
        self.relevant = relevant | self._bands_of(relevant)
        self.fixed = {name: prior.value for name, prior in self.roots.items() if isinstance(prior, Constant)}
        alone = {name for name in self.roots if not (network.children[name] or name in keep)}
        self.plain = alone | self.fixed.keys()
        self.exact = {name for name in self.relevant if self._is_discrete(name)}
        self.random = self.relevant - self.plain - self.exact
        parents = {parent for name in self.random for parent in network.nodes[name].parents}
        used = {*keep, *parents, *self._bands_of(self.random)}
        self.joint = used & self.exact
        self.order = [name for name in network.order if name in self.random or name in used]
        seen = self.random.intersection(evidence.values).difference(self.roots)
        self.observed = tuple(name for name in self.order if name in seen)

    def given(self, values: Mapping[str, Value]) -> "Partition":
        """The same question with further evidence."""
        return Partition(self.network, self.evidence.with_values(values), self.asked, self.keep, self.likelihood)

    def _bands_of(self, numbers: Collection[str]) -> set[str]:
        return {band for band in self.discrete.bands if self.network.nodes[band].parents[0] in numbers}

    def _is_discrete(self, name: str) -> bool:
        return isinstance(self.network.nodes[name], DiscreteNode) or name in self.discrete.bands

    @property
    def weighted(self) -> bool:
        """Whether any evidence bears on the random nodes themselves."""
        return bool(self.observed or self.likelihood)


def root_distributions(network: Network, evidence: Evidence, among: Collection[str]) -> dict[str, Distribution]:
    """The distribution of each quantity without parents. Reports all that are missing together."""
    problems, roots = Problems(), {}
    for node in network.nodes.values():
        if isinstance(node, QuantityNode) and not node.parents and node.id in among:
            with problems.at():
                roots[node.id] = root_distribution(node, evidence)
    problems.check()
    return roots
