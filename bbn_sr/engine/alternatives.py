"""Alternative accounts of some discrete nodes, of which just one is right, as a network with a node that selects it."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bbn_sr.engine.discrete.factors import DiscretePart, likelihood_weights
from bbn_sr.engine.discrete.marginals import solve
from bbn_sr.engine.model.evidence import Evidence, Value
from bbn_sr.engine.model.network import DiscreteNode, Network, Node

_HOLDS = ("holds", "fails")


def with_alternatives(
    network: Network, evidence: Evidence, name: str, accounts: Mapping[str, Mapping[str, Value]]
) -> tuple[Network, Evidence]:
    """The network with a discrete node `name`, whose state is the one of the `accounts` that is right.

    An account gives states, or likelihood weights, in place of the `evidence` on those nodes. Given all evidence on
    discrete nodes, the accounts are equally likely. Counts and tests then weigh them. So a result is the mixture of
    each account's own result, and the node's posterior has their weights.

    A node on which they differ loses its evidence, and gets an observed child that has each account's weights for it.
    How probable the tables find an account is divided out, so call this again whenever the tables change.
    """
    each = [evidence.with_values(account) for account in accounts.values()]
    named = dict.fromkeys(node for account in accounts.values() for node in account)
    disputed = [node for node in named if any(item.values.get(node) != each[0].values.get(node) for item in each)]
    log_evidence = np.array([solve(DiscretePart(network, item), wanted=()).log_evidence for item in each])
    nodes: dict[str, Node] = {}
    for node in disputed:
        weights = np.array([_weights(network, item, node) for item in each])  # axes: account, state
        peaks = weights.max(axis=1)
        log_evidence -= np.log(peaks)
        chances = weights / peaks[:, None]
        table = np.stack([chances, 1 - chances], axis=-1)
        nodes[f"{name}.{node}"] = DiscreteNode(id=f"{name}.{node}", parents=(name, node), states=_HOLDS, table=table)
    observed: dict[str, Value] = dict.fromkeys(nodes, _HOLDS[0])
    prior = np.exp(log_evidence.min() - log_evidence)
    selector = DiscreteNode(id=name, states=tuple(accounts), table=prior / math.fsum(prior))
    network = replace(network, nodes={**network.nodes, name: selector, **nodes})
    return network, each[0].without(disputed).with_values(observed)


def _weights(network: Network, evidence: Evidence, name: str) -> np.ndarray:
    if name not in evidence.values:
        return np.ones(len(network.states(name)))
    return likelihood_weights(network.nodes[name], evidence)
