"""Running blocks of draws and adding them up.

Each block has its own stream of random numbers, and blocks are added in order, so the threads change nothing.
"""

import math
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from bbn_sr.core.progress import report_progress
from bbn_sr.engine.partition import Likelihood
from bbn_sr.engine.sampling.blocks import Block, BlockPlan
from bbn_sr.engine.sampling.conditioning import fill
from bbn_sr.engine.sampling.streams import Streams
from bbn_sr.engine.sampling.summaries import GROUPS, Draws, Tally, Weighting
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.threads import threads

_BLOCK_DRAWS = 25_000
_BLOCK_VALUES = 4_000_000  # a network with many nodes gets smaller blocks
_BLOCKS_AT_ONCE = 16


@dataclass
class Totals:
    """What is kept of some blocks. Weights are relative to exp(`log_scale`)."""

    log_scale: float
    weight: float
    origin_squares: float  # the sum, over first draws, of the squared weight of their copies
    log_unseen: float  # the greatest weight that one further draw could plausibly have had
    group_weights: Array
    numbers: dict[str, Tally] = field(default_factory=dict)
    states: dict[str | int, Array] = field(default_factory=dict)  # weights by state, of bands and of joint tables

    @classmethod
    def merged(cls, parts: Sequence["Totals"]) -> "Totals":
        log_scale = max(part.log_scale for part in parts)
        scales = np.exp([part.log_scale - log_scale for part in parts])
        pairs = list(zip(parts, scales, strict=True))
        return cls(
            log_scale,
            sum(part.weight * scale for part, scale in pairs),
            sum(part.origin_squares * scale**2 for part, scale in pairs),
            max(part.log_unseen for part in parts),
            np.concatenate([part.group_weights * scale for part, scale in pairs]),
            {name: Tally.merged([part.numbers[name] for part in parts], scales) for name in parts[0].numbers},
            {key: np.sum([part.states[key] * scale for part, scale in pairs], axis=0) for key in parts[0].states},
        )

    @property
    def effective_draws(self) -> float:
        """How many independent draws these are worth, at worst: (sum of w)^2 / (sum of w^2), with w summed by origin.

        Even weights say nothing of a value that was never drawn. So this is also held to ten times the number of
        draws that one such value could outweigh.
        """
        outweighed = math.exp(min(math.log(self.weight) + self.log_scale - self.log_unseen, 100))
        return float(min(self.weight**2 / self.origin_squares, 10 * outweighed))


@dataclass(frozen=True)
class _Kept:
    values: dict[str, Array]
    log_weight: Array | None
    groups: Array | None


class Run:
    """The blocks drawn so far. `totals` is None for as long as the evidence has ruled out every draw."""

    def __init__(
        self,
        plan: BlockPlan,
        streams: Streams,
        seed: int,
        summarised: Collection[str],
        keep: Collection[str],
        likelihood: Likelihood | None,
    ) -> None:
        self._plan, self._streams, self._seed = plan, streams, seed
        self._summarised, self._keep, self._likelihood = summarised, keep, likelihood
        self.block_draws = max(min(_BLOCK_DRAWS, _BLOCK_VALUES // max(len(plan.order), 1)), 500)
        self.draws = 0
        self.totals: Totals | None = None
        self._kept: list[_Kept] = []
        self._blocks = 0

    def extend(self, draws: int) -> None:
        whole, rest = divmod(draws, self.block_draws)
        sizes = [self.block_draws] * whole
        if rest:
            sizes.append(rest)
        jobs = list(enumerate(sizes, start=self._blocks))
        self.draws += draws
        self._blocks += len(jobs)
        with ThreadPoolExecutor(threads()) as pool:
            for start in range(0, len(jobs), _BLOCKS_AT_ONCE):
                report_progress("Blocks of draws", start, len(jobs))
                done = list(filter(None, pool.map(self._block, jobs[start : start + _BLOCKS_AT_ONCE])))
                self._kept += [kept for _, kept in done]
                if done:
                    self.totals = Totals.merged([*filter(None, [self.totals]), *(totals for totals, _ in done)])

    def _block(self, job: tuple[int, int]) -> tuple[Totals, _Kept] | None:
        index, size = job
        block = Block(self._plan, size, np.random.default_rng([self._seed, index]))
        fill(block, self._streams)
        log_unseen = -math.inf
        if self._likelihood:
            x = np.broadcast_to(block.values[self._likelihood.node], size)
            x = np.where(block.log_weight > -np.inf, x, 0)
            if np.ndim(block.values[self._likelihood.node]):
                beyond = self._likelihood.log(np.array([0, 1, 2 * x.max() + 1]))
                log_unseen = np.logaddexp.reduce(block.log_weight) - math.log(size) + beyond.max()
            block.log_weight += self._likelihood.log(x)
        log_scale = float(block.log_weight.max())
        if log_scale == -math.inf:
            return None
        weights = np.exp(block.log_weight - log_scale) if self._plan.weighted else None
        groups = block.origin % GROUPS
        by_origin = np.bincount(block.origin, weights)
        by_group = np.bincount(groups, weights, GROUPS)
        totals = Totals(log_scale, by_origin.sum(), np.square(by_origin).sum(), log_unseen, by_group)
        weighting = None if weights is None else Weighting(weights, groups)
        for name in self._summarised:
            x = np.broadcast_to(block.values[name], size)
            if states := block.network.states(name):
                totals.states[name] = np.bincount(x, weights, len(states))
            else:
                totals.numbers[name] = Tally.of(x, name in block.network.whole_numbers, weighting)
        values = {name: np.broadcast_to(block.values[name], size) for name in self._keep}
        if not self._plan.weighted:
            return totals, _Kept(values, None, None)
        for number, joint in enumerate(self._plan.joints):
            totals.states[number] = np.bincount(block.cells[number], weights, joint.probabilities.size)
        kept = _Kept(values, block.log_weight, (groups + index * GROUPS).astype(np.int32))
        return totals, kept if values else _Kept({}, None, None)

    def sample(self) -> Draws:
        values = {name: np.concatenate([kept.values[name] for kept in self._kept]) for name in self._keep}
        logs = [kept.log_weight for kept in self._kept if kept.log_weight is not None]
        if not logs:
            return Draws(values)
        weights = np.concatenate(logs)
        weights -= weights.max()
        np.exp(weights, out=weights)
        weights /= weights.sum()
        return Draws(values, weights, np.concatenate([k.groups for k in self._kept if k.groups is not None]))
