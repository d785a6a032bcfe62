"""A factor that all of a project's defect densities share: that of a calibration, or that of the assumption `links`."""

from bbn_sr.engine.model.network import Network, PoissonNode, QuantityNode
from bbn_sr.networks.learned_on import FACTOR
from bbn_sr.numerics.distributions import Distribution


def factor_of(network: Network) -> Distribution | None:
    """The factor on the defect densities, if the network is calibrated."""
    node = network.nodes.get(FACTOR)
    if network.extras.get("calibration") and isinstance(node, QuantityNode) and not node.parents:
        return next(iter(node.distributions), None)
    return None


def introduced_counts(network: Network) -> tuple[str, ...]:
    """The Poisson counts that follow from a density; in a network without that role, from anything but a count."""
    densities = {node.id for node in network.with_role("density")}
    counts = []
    for node in network.nodes.values():
        if isinstance(node, PoissonNode):
            ancestors = network.with_ancestors(node.parents)
            if ancestors.isdisjoint(network.whole_numbers) and (ancestors & densities or not densities):
                counts.append(node.id)
    return tuple(counts)
