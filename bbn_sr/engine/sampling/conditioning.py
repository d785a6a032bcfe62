"""Weighted draws given observed counts: sequential importance sampling with proposals that look at each count.

An observed total k is Poisson, with the mean m + the sum of e x over its intensities x, which are quantities not yet
drawn. Their exposures e, and the rest m, follow from what has been drawn. Drawing x from its prior would seldom suit k.
So the last x is drawn from its conjugate posterior, and the others from priors that are tilted towards k. Each draw is
weighted by prior x likelihood / proposal, so the proposals change only the Monte Carlo error.

Every array has one axis, the draws. A value that is the same in all of them may be one number.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np
from scipy import special

from bbn_sr.engine.model.network import BinomialNode, FormulaNode, PoissonNode, QuantityNode
from bbn_sr.engine.sampling.blocks import Block, log_poisson
from bbn_sr.engine.sampling.streams import Stage, Stream, Streams, Total
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution, Gamma


def fill(block: Block, streams: Streams) -> None:
    """Draw every node of the block's plan."""
    for stage in streams.stages:
        block.resample_if_uneven()
        _draw_stage(block, stage)
    for total in streams.totals:
        block.resample_if_uneven()
        absorb(block, total)
    if streams.members:
        _draw_streams(block, streams)
    for name in block.plan.order:
        if name in block.plan.observed and name not in block.values:
            block.resample_if_uneven()
            block.draw([name])
    for name in block.plan.order:
        block.draw_one(name)


@dataclass(frozen=True)
class _Intensity:
    """A quantity not yet drawn, which adds `exposure` times itself to a total's mean, and its nearest Gamma."""

    node: QuantityNode
    exposure: Any
    shape: Any
    rate: Any

    @property
    def odds(self) -> Any:
        """With the quantity integrated out, its count is negative binomial with this parameter."""
        return self.exposure / (self.rate + self.exposure)


def absorb(block: Block, total: Total) -> None:
    """Weight the draws by the probability of an observed total, drawing its intensities so as to suit it."""
    sources = list(dict.fromkeys(stream.source for stream in total.streams))
    chosen = {source: _intensity_of(block, source) for source in sources}
    needed = [name for stream in total.streams for split, _ in stream.path for name in split.p.names]
    for source, node in chosen.items():
        needed += [name for name in source.parents if not node or name != node.id] + list(node.parents if node else ())
    block.draw(needed)
    shares = shares_of(block, total.streams)
    known: Any = 0.0
    free: list[_Intensity] = []
    for source, node in chosen.items():
        share = sum(shares[stream] for stream in total.streams if stream.source is source)
        if node is None or node.id in block.values or list(chosen.values()).count(node) > 1:
            block.draw(source.parents)
            known = known + block.mean(source) * share
            continue
        block.values[node.id] = 1.0
        exposure = block.mean(source) * share
        del block.values[node.id]
        gammas = np.array([(gamma.shape, gamma.rate) for gamma in map(_nearest_gamma, block.distributions(node))])
        free.append(_Intensity(node, exposure, gammas[block.rows(node), 0], gammas[block.rows(node), 1]))
    if not free:
        block.log_weight += log_poisson(total.count, known)
        return
    while len(free) > 1:
        tilt = _tilt(total.count, known, free)
        first = free.pop(0)
        known = known + first.exposure * _draw_tilted(block, first, tilt)
    _draw_to_fit(block, free[0], known, total.count)


def _intensity_of(block: Block, source: PoissonNode) -> QuantityNode | None:
    """A positive, uncertain quantity that is a factor of the source's mean, and is still free to be drawn."""
    for node in (block.network.nodes[name] for name in reversed(source.parents)):
        open_to_us = node.id not in block.values and node.id not in block.plan.observed and not block.has_band(node.id)
        if open_to_us and isinstance(node, QuantityNode) and source.mean.is_proportional_to(node.id):
            priors = block.distributions(node)
            if all(prior.bounds[0] >= 0 and prior.sd > 0 and not isinstance(prior, Constant) for prior in priors):
                return node
    return None


def _nearest_gamma(prior: Distribution) -> Gamma:
    if isinstance(prior, Gamma):
        return prior
    # Wider than the prior, so that the weights that correct for the difference stay moderate.
    return Gamma.from_moments(prior.mean, min(1.5 * prior.sd**2, 4 * prior.mean**2))


def shares_of(block: Block, streams: Sequence[Stream]) -> dict[Stream, Any]:
    """The share of its source that each stream has."""

    @cache
    def step(split: BinomialNode, taken: bool) -> Any:
        return block.chance(split) if taken else 1 - block.chance(split)

    return {stream: math.prod(step(*pair) for pair in stream.path) for stream in streams}


def _tilt(count: Any, known: Any, free: Sequence[_Intensity]) -> Any:
    """The exponential tilt under which the total is expected to be `count`.

    Tilting by t multiplies the probability of each count n by t^n. The mean is then
    known t + the sum of shape odds t / (1 - odds t), over the intensities. Any tilt gives right answers, and this one
    gives even weights. Newton's steps fall to it from an upper bound.
    """
    if not np.any(count):
        return 0.0
    pairs = [(item.shape, item.odds) for item in free]
    tilt = count / np.maximum(known, 1e-100)
    for shape, odds in pairs:
        tilt = np.minimum(tilt, count / (np.maximum(odds, 1e-100) * (np.maximum(shape, 1e-3) + count)))
    for _ in range(4):
        excess = known * tilt - count + sum(shape * odds * tilt / (1 - odds * tilt) for shape, odds in pairs)
        slope = known + sum(shape * odds / (1 - odds * tilt) ** 2 for shape, odds in pairs)
        tilt = tilt - np.maximum(excess, 0) / np.maximum(slope, 1e-100)
    return tilt


def _draw_tilted(block: Block, item: _Intensity, tilt: Any) -> Array:
    """Draw an intensity from its tilted Gamma, and weight by the prior's density over that one's."""
    rate = item.rate + item.exposure * (1 - tilt)
    value = block.rng.standard_gamma(item.shape, block.size) / rate
    block.log_weight += item.shape * np.log(item.rate / rate) + (rate - item.rate) * value
    return _settle(block, item, value)


def _draw_to_fit(block: Block, item: _Intensity, known: Any, count: Any) -> None:
    """Propose how much of the count the other streams gave. The rest is this intensity's: a conjugate step."""
    tilt = _tilt(count, known, [item])
    others = block.rng.poisson(known * tilt, block.size)
    rest = np.maximum(count - others, 0)
    # The weight is Poisson(others; known) / Poisson(others; known x tilt), times the negative binomial of the rest.
    log = known * (tilt - 1) - special.xlogy(others, tilt)
    log += special.gammaln(item.shape + rest) - special.gammaln(item.shape) - special.gammaln(rest + 1)
    log += special.xlogy(rest, item.odds) - item.shape * np.log1p(item.exposure / item.rate)
    block.log_weight += np.where(others <= count, log, -np.inf)
    _settle(block, item, block.rng.standard_gamma(item.shape + rest) / (item.rate + item.exposure))


def _settle(block: Block, item: _Intensity, value: Array) -> Array:
    """Keep a value that was weighted as if its prior were the nearest Gamma, and correct for that."""
    if not all(isinstance(prior, Gamma) for prior in block.distributions(item.node)):
        value = np.maximum(value, 1e-300)
        assumed = item.shape * np.log(item.rate * value) - np.log(value) - item.rate * value
        block.log_weight += block.log_density(item.node, value) - assumed + special.gammaln(item.shape)
        value = np.minimum(value, item.node.bounds[1])
    block.values[item.node.id] = value
    return value


def _draw_streams(block: Block, streams: Streams) -> None:
    """Give every member its value, once the totals have been absorbed."""
    counts = _counts_of_streams(block, streams.members, streams.totals)
    for name, member in streams.members.items():
        seen = block.evidence.values.get(name)
        if seen is not None or not isinstance(block.network.nodes[name], FormulaNode):
            count = sum((counts[stream] for stream in member), np.zeros(block.size))
            if seen is not None and name not in streams.absorbed:  # it cuts across the totals
                block.log_weight[count != seen] = -np.inf
            block.values[name] = count if seen is None else seen


def _draw_stage(block: Block, stage: Stage) -> None:
    """The items of earlier stages go their way first. The new streams must then make up the rest of the observation."""
    if not stage.members:
        block.draw([stage.observed])
        return
    earlier: dict[str, Any] = {}  # of each count, the part that is items of earlier stages
    for node in (block.network.nodes[name] for name in block.plan.order if name in stage.members):
        if isinstance(node, BinomialNode):
            block.draw(node.p.names)
            trials = np.maximum(node.n.evaluate(block.values | earlier), 0)  # a draw that is ruled out may be negative
            earlier[node.id] = block.rng.binomial(trials.astype(np.int64), block.chance(node), block.size)
        elif isinstance(node, FormulaNode):
            earlier[node.id] = node.formula.evaluate(block.values | earlier)
        else:
            earlier[node.id] = 0
    seen = block.evidence.values[stage.observed]
    rest = np.broadcast_to(seen - earlier[stage.observed], block.size).astype(np.int64)
    block.log_weight[rest < 0] = -np.inf
    total = Total(stage.members[stage.observed], np.maximum(rest, 0))
    absorb(block, total)
    counts = _counts_of_streams(block, stage.members, [total])
    for name, member in stage.members.items():
        block.values[name] = sum((counts[stream] for stream in member), np.zeros(block.size)) + earlier[name]
    block.values[stage.observed] = seen


def _counts_of_streams(
    block: Block, members: Mapping[str, tuple[Stream, ...]], totals: Sequence[Total]
) -> dict[Stream, Any]:
    """An observed total is shared among its streams in proportion to their means. The other streams are Poisson."""
    every = list(dict.fromkeys(stream for member in members.values() for stream in member))
    chances = {name for stream in every for split, _ in stream.path for name in split.p.names}
    block.draw(chances | {name for stream in every for name in stream.source.parents})
    mean_of = cache(block.mean)
    means = {stream: mean_of(stream.source) * share for stream, share in shares_of(block, every).items()}
    counts: dict[Stream, Any] = {}
    for total in totals:
        left = np.full(block.size, total.count)
        running = list(accumulate(means[stream] for stream in total.streams))
        for index in range(len(total.streams) - 1, 0, -1):
            stream = total.streams[index]
            counts[stream] = block.rng.binomial(left, means[stream] / np.maximum(running[index], 1e-300))
            left = left - counts[stream]
        counts[total.streams[0]] = left
    for stream in every:
        if stream not in counts:
            counts[stream] = block.rng.poisson(means[stream], block.size)
    return counts
