"""The exact posterior of the rows of a node's table."""

import numpy as np

from bbn_sr.core.errors import InputError, listing
from bbn_sr.engine.discrete.factors import DiscretePart
from bbn_sr.engine.discrete.marginals import solve
from bbn_sr.numerics.arrays import Array


def parent_posteriors(part: DiscretePart, *names: str, engine: str = "numpy") -> list[Array]:
    """For each node, the probability of each combination of its parents' states, the last varying fastest.

    Only evidence on discrete nodes counts.
    """
    network = part.network
    parents = list(dict.fromkeys(parent for name in names for parent in network.nodes[name].parents))
    exact = solve(part, engine, wanted=(), joint=parents)
    factors = [(np.array(1.0), ()), *((joint.probabilities, joint.names) for joint in exact.joints)]
    factors += [(exact.marginals[parent], (parent,)) for parent in parents if parent in part.known]
    if missing := set(parents).difference(*(scope for _, scope in factors)):
        raise InputError(
            f"The probabilities of {listing(sorted(missing), 'and')} are needed, and are not known exactly."
        )
    operands = [item for table, scope in factors for item in (table, [parents.index(name) for name in scope])]
    return [np.einsum(*operands, [parents.index(p) for p in network.nodes[name].parents]).ravel() for name in names]
