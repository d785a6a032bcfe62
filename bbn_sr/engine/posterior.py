"""What inference gives, by either method, and the settings that it takes."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from numbers import Integral
from typing import Any

import numpy as np

from bbn_sr.core.errors import Problems, listing, quote, suggest
from bbn_sr.core.limits import DEFAULT_SEED, DRAWS, ENGINES, EXACT, METHODS
from bbn_sr.core.results import Probabilities, Quantity
from bbn_sr.engine.discrete.elimination import Factor
from bbn_sr.engine.discrete.marginals import ExactPosterior, solve
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.sampling.summaries import Draws
from bbn_sr.numerics.arrays import Array

RELIABLE_DRAWS = 100  # with fewer effective draws than this, even the Monte Carlo errors mean nothing


@dataclass(frozen=True)
class Settings:
    """How a network is solved: the `engine` is for its discrete nodes, and the `method` for its counts.

    `draws` and `seed` govern whatever is drawn. With `draws` None, as many are made as the precision needs.
    """

    draws: int | None = None
    seed: int = DEFAULT_SEED
    engine: str = ENGINES[0]
    method: str = METHODS[0]

    def __post_init__(self) -> None:
        problems = Problems()
        if self.draws is not None and not (_is_integer(self.draws) and 1 <= self.draws <= DRAWS):
            problems.add("draws", f"{quote(self.draws)} must be a whole number from 1 to the limit of {DRAWS:,}.")
        if not (_is_integer(self.seed) and self.seed >= 0):
            problems.add("seed", f"{quote(self.seed)} must be a whole number, 0 or more.")
        for name, noun, known in (("engine", "an engine", ENGINES), ("method", "a method", METHODS)):
            if (value := getattr(self, name)) not in known:
                problems.add(name, f"{quote(value)} is not {noun}. Use {listing(known)}.{suggest(value, known)}")
        problems.check()
        if self.engine == "pgmpy" and find_spec("pgmpy") is None:  # it cannot be installed on every Python
            object.__setattr__(self, "engine", "numpy")  # the two agree, and the provenance says which ran


def _is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


@dataclass(frozen=True)
class Posterior:
    """A summary of each node that was asked for, and the log of the probability of the evidence.

    `method` says how the counts were solved, and `draws` is 0 where nothing was drawn. `sample` has the joint values of
    the nodes that were kept. An exact posterior also has the distribution of each of its `counts` and, if they
    share uncertain numbers, the `quadrature` over those, which only `engine.shared` reads. Where its chain ends in the
    count that was kept, `weighted_by_count` works out the discrete nodes' probabilities, each times that count's mean
    in the state, and scaled to sum to 1. It gives nothing if the count is always 0.
    """

    nodes: Mapping[str, Quantity | Probabilities]
    log_evidence: float
    warnings: tuple[str, ...] = ()
    method: str = EXACT
    draws: int = 0
    effective_draws: float = DRAWS  # an exact result is better than the most draws that can be asked for
    weighted: bool = False
    sample: Draws = field(default_factory=lambda: Draws({}))
    counts: Mapping[str, Array] = field(default_factory=dict)
    quadrature: Any = None
    weighted_by_count: Callable[[], Mapping[str, Array]] | None = None

    def quantity(self, name: str) -> Quantity:
        node = self.nodes[name]
        assert isinstance(node, Quantity)
        return node

    def probabilities(self, name: str) -> Mapping[str, float]:
        node = self.nodes[name]
        assert isinstance(node, Probabilities)
        return node.probabilities


def probabilities_of(network: Network, name: str, weights: Array, draws: float = math.inf) -> Probabilities:
    """A node's probabilities from the weights of its states, which so many effective `draws` gave."""
    plain = weights.tolist()  # for a few numbers, that is quicker than NumPy
    total = sum(plain)
    shares = [weight / total for weight in plain]
    error = math.sqrt(max(p * (1 - p) for p in shares) / max(draws, 1)) if draws < math.inf else 0.0
    return Probabilities(dict(zip(network.states(name), shares, strict=True)), error)


def marginals_after(partition: Partition, discrete: ExactPosterior, after: Mapping[int, Array]) -> dict[str, Array]:
    """The discrete nodes' posteriors, once evidence on the random nodes has moved some joint tables to `after`.

    What that did to a joint table is a likelihood on its nodes, which reaches the other nodes exactly.
    """
    if all(len(component.tables) <= 1 for component in partition.discrete.components):  # then it reaches no others
        moved = {discrete.joints[index].names[0]: weights / weights.sum() for index, weights in after.items()}
        if partition.asked & partition.exact <= {*moved, *discrete.marginals}:
            return discrete.marginals | moved
    extra = []
    for index, weights in after.items():
        joint = discrete.joints[index]
        weights = weights.reshape(joint.probabilities.shape)
        with np.errstate(divide="ignore", invalid="ignore"):
            log = np.where(weights > 0, np.log(weights) - np.log(joint.probabilities), -np.inf)
        extra.append(Factor(joint.names, log[None]))
    return solve(partition.discrete, wanted=partition.asked, extra=extra).marginals
