"""Small networks made in code, and their posteriors by plain enumeration."""

from itertools import product

import numpy as np

from bbn_sr.engine.model.network import DiscreteNode, Network


def discrete(name, states, parents, table, **more):
    return DiscreteNode(id=name, states=tuple(states), parents=tuple(parents), table=np.array(table, float), **more)


def network_of(*nodes, name="example", **more):
    return Network(name=name, nodes={node.id: node for node in nodes}, **more)


def random_network(rng, size=7, zeros=0.15):
    """Nodes of one to four states, declared in no particular order, with some entries exactly 0."""
    nodes = []
    for index in range(size):
        parents = [nodes[i] for i in rng.permutation(index)[: rng.integers(0, 4)]]
        width = rng.choice([1, 2, 3, 4], p=[0.05, 0.5, 0.35, 0.1])
        table = rng.random([*(len(parent.states) for parent in parents), width]) + 0.01
        table[(rng.random(table.shape) < zeros) & (table < table.max(axis=-1, keepdims=True))] = 0
        table /= table.sum(axis=-1, keepdims=True)
        nodes.append(discrete(f"n{index}", [f"s{i}" for i in range(width)], [p.id for p in parents], table))
    return network_of(*(nodes[i] for i in rng.permutation(size)))


def enumerate_posteriors(network, weights, tables=None):
    """The probability of the evidence and every posterior. `weights` has a likelihood for each state of some nodes."""
    totals = {name: np.zeros(len(node.states)) for name, node in network.nodes.items()}
    tables = {name: node.table for name, node in network.nodes.items()} | (tables or {})
    for states in product(*(range(len(node.states)) for node in network.nodes.values())):
        state, p = dict(zip(network.nodes, states, strict=True)), 1.0
        for name, node in network.nodes.items():
            p *= tables[name][(*(state[parent] for parent in node.parents), state[name])]
            p *= weights[name][state[name]] if name in weights else 1
        for name in totals:
            totals[name][state[name]] += p
    evidence = next(iter(totals.values())).sum()
    return evidence, {name: total / evidence for name, total in totals.items()} if evidence else {}
