"""Draws of the Poisson means of observed counts.

The probability of a count is then an average of Poisson probabilities. That holds in the tails too, where no drawn
count would ever hit the value.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bbn_sr.engine.discrete.marginals import solve
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import Settings
from bbn_sr.engine.sampling.blocks import Block, BlockPlan
from bbn_sr.engine.sampling.conditioning import absorb, shares_of
from bbn_sr.engine.sampling.streams import Total, find_streams
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution

_BLOCK_DRAWS = 25_000


@dataclass(frozen=True)
class Intensities:
    """Weighted draws of the `factor`, and of the Poisson means of the `target` count and of the `others` together.

    The weights add up to the probability of the counts that were given. Draws of one `origin` are not independent.
    """

    factor: Array
    target: Array
    others: Array
    log_weight: Array
    origin: Array

    @property
    def log_evidence(self) -> float:
        return float(special.logsumexp(self.log_weight))

    @property
    def weights(self) -> Array:
        weights = np.exp(self.log_weight - self.log_weight.max())
        return weights / weights.sum()

    @property
    def effective_draws(self) -> float:
        if self.log_weight.max() == -math.inf:
            return 0.0
        return float(1 / np.square(np.bincount(self.origin, self.weights)).sum())

    def weighted(self, log_weight: Array) -> "Intensities":
        return replace(self, log_weight=self.log_weight + log_weight)


class ObservedCounts:
    """The counts in some evidence, as Poisson counts that share no item. One of them is the `target`.

    Where a part of the target is observed too, that part is among the `others`, and adds `known` to the target. The
    root quantity `factor` must multiply every mean.
    """

    def __init__(self, network: Network, evidence: Evidence, target: str, factor: str, settings: Settings) -> None:
        self._factor, self._seed = factor, settings.seed
        self._evidence = evidence.with_values({factor: 1.0})
        self._partition = partition = Partition(network, self._evidence, wanted=())
        streams = find_streams(network, self._evidence, partition.random)
        counts = [name for name in partition.observed if name in network.whole_numbers]
        for name in counts:
            if name not in streams.members:
                raise evidence.error([name], "{} cannot be scored: it is no sum of Poisson counts or of their parts.")
            if not all(stream.source.mean.is_proportional_to(factor) for stream in streams.members[name]):
                raise evidence.error([name], f"{{}} cannot be scored: {factor} would not multiply all that it counts.")
            if name not in streams.absorbed:
                raise evidence.error([name], "{} shares only some of its parts with another count. Leave one out.")
        in_target = set(streams.members[target])
        rest = {stream for name in counts if name != target for stream in streams.members[name]}
        if in_target <= rest:
            message = "{} cannot be predicted, because other counts of the row include it. Predict another count."
            raise evidence.error([target], message)
        self.target = next(total for total in streams.totals if set(total.streams) == in_target - rest)
        self.others = tuple(total for total in streams.totals if total is not self.target)
        self.known = int(evidence.values[target]) - self.target.count  # type: ignore[arg-type]
        self._measured = [name for name in partition.observed if name not in counts]
        self._joints = solve(partition.discrete, settings.engine, wanted=(), joint=partition.joint).joints

    def draw(self, factor: float | Distribution, given: Sequence[Total], draws: int) -> Intensities:
        """Draws under this value or prior of the factor, given these counts and all evidence that is not a count."""
        partition = self._partition
        weighted = bool(given or self._measured)
        plan = BlockPlan(partition.discrete, self._joints, partition.order, partition.fixed, self._measured, weighted)
        blocks = []
        for start in range(0, draws, _BLOCK_DRAWS):
            block = Block(plan, min(_BLOCK_DRAWS, draws - start), np.random.default_rng([self._seed, start]))
            is_drawn = isinstance(factor, Distribution)
            block.values[self._factor] = factor.sample(block.rng, block.size) if is_drawn else factor  # type: ignore[union-attr]
            block.draw(self._measured)
            for total in given:
                block.resample_if_uneven()
                absorb(block, total)
            target, others = _mean(block, [self.target]), _mean(block, self.others)
            factors = np.broadcast_to(block.values[self._factor], block.size)
            blocks.append((factors, target, others, block.log_weight - math.log(draws), block.origin + start))
        return Intensities(*map(np.concatenate, zip(*blocks, strict=True)))


def _mean(block: Block, totals: Sequence[Total]) -> Array:
    streams = [stream for total in totals for stream in total.streams]
    sources = dict.fromkeys(stream.source for stream in streams)
    chances = (name for stream in streams for split, _ in stream.path for name in split.p.names)
    block.draw({*chances, *(name for source in sources for name in source.parents)})
    means = {source: block.mean(source) for source in sources}
    return sum((means[s.source] * share for s, share in shares_of(block, streams).items()), np.zeros(block.size))
