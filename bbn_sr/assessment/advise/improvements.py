"""Activities to improve. From its result in each state of a quality, that of any ratings follows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bbn_sr.engine.discrete.factors import likelihood_weights
from bbn_sr.engine.model.evidence import Evidence, Value
from bbn_sr.engine.model.network import DiscreteNode
from bbn_sr.numerics.arrays import Array
from bbn_sr.project.assumed_network import lower_rating
from bbn_sr.project.project import Project
from bbn_sr.project.ratings import named_best_first
from bbn_sr.project.variants import Variants

_ROLES = ("quality", "rating")


@dataclass(frozen=True)
class Activity:
    """A discrete node, and the ratings that tell of it and of nothing else."""

    node: DiscreteNode
    ratings: tuple[DiscreteNode, ...]

    def variants(self, project: Project) -> list[Project]:
        rest = project.evidence.without(rating.id for rating in self.ratings)
        return [replace(project, evidence=rest.with_values({self.node.id: state})) for state in self.node.states]


def find_activities(project: Project) -> list[Activity]:
    network = project.network
    ratings: dict[str, list[DiscreteNode]] = {}
    for node in network.nodes.values():
        if isinstance(node, DiscreteNode) and node.role in _ROLES and not node.refuse_evidence:
            parents = [network.nodes[name] for name in node.parents]
            alone = len(parents) == 1 and isinstance(parents[0], DiscreteNode) and not network.children[node.id]
            if node.role == "rating" and alone:
                ratings.setdefault(parents[0].id, []).append(node)
            else:
                ratings.setdefault(node.id, [])
    nodes = (node for node in network.nodes.values() if isinstance(node, DiscreteNode))
    return [Activity(node, tuple(ratings[node.id])) for node in nodes if node.id in ratings]


class Response:
    """How the project answers to the evidence on one activity. `rows` are the activity's among the `variants`.

    `evidence` and all changes are as the user writes them. Where the `assumed` project has its ratings so many `steps`
    lower, a change is lowered too.
    """

    def __init__(
        self, activity: Activity, evidence: Evidence, assumed: Project, steps: int, variants: Variants, rows: slice
    ) -> None:
        self.node, self.ratings, self.evidence = activity.node, activity.ratings, evidence
        self._assumed, self._steps = assumed, steps
        self._log_evidence = variants.log_evidence[rows]
        self._means = {name: means[rows] for name, means in variants.outputs.items()}
        self._nodes = {node.id: node for node in (self.node, *self.ratings)}
        self.logs_now = {name: self._log_of(name, assumed.evidence.values.get(name)) for name in self._nodes}
        now = self._mix(self._shares({}))
        # The activity's own account of the project as it is agrees with the base's, up to Monte Carlo error.
        self._offsets = {name: variants.outputs[name][0] - mean for name, mean in now.items()}

    def log_likelihood(self, name: str, state: str | None) -> Array:
        """Of a change to the activity or one of its ratings, for each of the activity's states."""
        node = self._nodes[name]
        if state is not None and self._steps and node.role in _ROLES:
            return self._log_of(name, lower_rating(self._assumed, node, state, self._steps))
        return self._log_of(name, state)

    def _log_of(self, name: str, value: Value | None) -> Array:
        if value is None:
            return np.zeros(len(self.node.states))
        weights = likelihood_weights(self._nodes[name], Evidence({name: value}))
        with np.errstate(divide="ignore"):
            return np.log(weights if name == self.node.id else self._nodes[name].table @ weights)

    def log_posterior(self, changes: Mapping[str, str | None]) -> Array:
        """States by replicates, up to a constant. A change to None takes the evidence away."""
        return self._log_evidence + self.log_of_ratings(changes)[:, None]

    def log_of_ratings(self, changes: Mapping[str, str | None]) -> Array:
        """The log-likelihood of all the activity's own evidence, for each of its states."""
        logs = self.logs_now | {name: self.log_likelihood(name, state) for name, state in changes.items()}
        return np.sum(list(logs.values()), axis=0)

    def _shares(self, changes: Mapping[str, str]) -> Array:
        log = self.log_posterior(changes)
        weights = np.exp(log - np.maximum(log.max(axis=0), -1e300))
        return weights / np.maximum(weights.sum(axis=0), 1)

    def _mix(self, shares: Array) -> dict[str, Array]:
        return {name: means[0] + (shares * (means - means[0])).sum(axis=0) for name, means in self._means.items()}

    def posterior(self, changes: Mapping[str, str]) -> Array:
        """The probability of each state of the activity. All are 0 if the changes make the evidence impossible."""
        return self._shares(changes)[:, 0]

    def means(self, changes: Mapping[str, str]) -> dict[str, Array]:
        """The replicates of each output."""
        return {name: mean + self._offsets[name] for name, mean in self._mix(self._shares(changes)).items()}

    def best_first(self, node: DiscreteNode) -> Sequence[str]:
        """States are written in order, from either end. Where their names do not say which, their effect does."""
        forwards = named_best_first(node.states)
        if forwards is None and node is self.node:
            possible = self._log_evidence[:, 0] > -np.inf
            ends = [means[possible, 0][[0, -1]] for means in self._means.values() if possible.any()]
            forwards = next((first < last for first, last in ends if not np.isclose(first, last, 1e-9, 0)), True)
        elif forwards is None:
            order = self.best_first(self.node)
            best, worst = self.node.states.index(order[0]), self.node.states.index(order[-1])
            forwards = (node.table[best] - node.table[worst]) @ np.arange(len(node.states)) <= 0
        return node.states if forwards else node.states[::-1]

    def better_states(self, node: DiscreteNode) -> Sequence[str]:
        """Those above the worst that the evidence on the node allows, nearest first."""
        order, now = self.best_first(node), self.evidence.values.get(node.id)
        allowed = [s for s in order if now is None or s == now or (isinstance(now, Mapping) and now.get(s, 0) > 0)]
        return order[: order.index(allowed[-1])][::-1]
