"""Variable elimination by pgmpy."""

import warnings
from collections.abc import Sequence

import numpy as np

from bbn_sr.engine.discrete.factors import Component
from bbn_sr.numerics.arrays import Array

with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)  # about parts of pgmpy that we do not use
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.inference import VariableElimination
    from pgmpy.models import DiscreteBayesianNetwork


class PgmpyModel:
    """A component as a pgmpy network.

    pgmpy underflows, and gives wrong numbers, from about 500 observations. So likelihoods on the same nodes are first
    multiplied in logs and scaled to a peak of 1 (by `log_scale` in all); each product becomes one observed child.
    """

    def __init__(self, component: Component) -> None:
        # pgmpy keeps nodes in sets. Names would make their order, and so the last digits, follow Python's hash seed.
        self._labels = {name: index for index, name in enumerate(component.tables)}
        self._model = DiscreteBayesianNetwork()
        self._observed: dict[int, int] = {}
        self.log_scale = 0.0
        cpds = [
            self._cpd(self._labels[name], table.scope[:-1], np.exp(table.log[0]))
            for name, table in component.tables.items()
        ]
        products: dict[tuple[str, ...], Array] = {}
        for _, factor in component.likelihoods:
            products[factor.scope] = products.get(factor.scope, 0) + factor.log[0]
        for index, (scope, log) in enumerate(products.items(), start=len(self._labels)):
            self.log_scale += log.max()
            likelihood = np.exp(log - log.max())
            cpds.append(self._cpd(index, scope, np.stack([likelihood, 1 - likelihood], axis=-1)))
            self._observed[index] = 0
        self._model.add_cpds(*cpds)
        self._inference = VariableElimination(self._model)

    def _cpd(self, label: int, parents: Sequence[str], table: Array) -> TabularCPD:
        labels = [self._labels[parent] for parent in parents]
        self._model.add_node(label)
        self._model.add_edges_from([(parent, label) for parent in labels])
        states = table.shape[-1]
        return TabularCPD(label, states, table.reshape(-1, states).T, labels or None, table.shape[:-1] or None)

    def joint(self, names: Sequence[str]) -> Array:
        labels = [self._labels[name] for name in names]
        factor = self._inference.query(labels, evidence=self._observed, show_progress=False)
        return np.asarray(factor.values).transpose([factor.variables.index(label) for label in labels])
