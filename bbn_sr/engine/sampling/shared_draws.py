"""Many variants of one network, sampled together so that their differences are not Monte Carlo noise.

A mean that has a closed form is exact. For the rest, each variant gives a share of the draws, and every draw then
counts for every variant by how probable it is there (the balance heuristic of Veach and Guibas 1995). Like variants get
like weights, so the error of a difference shrinks with the difference, and no weight is unbounded.

With p_v the joint density of a draw and the evidence under variant v, and Z_u the probability of the evidence under u,

    the weight of x for v = its weight in its own run x p_v(x) / (the sum over the variants u of p_u(x) / Z_u).

Errors come from a jackknife over 128 groups of draws.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import DEFAULT_DRAWS, MONTE_CARLO
from bbn_sr.core.results import Quantity
from bbn_sr.engine.comparison import Compare, Compared, Measure, Variant, error_of
from bbn_sr.engine.inference import infer
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import RELIABLE_DRAWS, Posterior, Settings
from bbn_sr.engine.sampling.densities import Densities
from bbn_sr.engine.sampling.estimates import NoDrawFits
from bbn_sr.engine.sampling.linear_means import ClosedForm
from bbn_sr.engine.sampling.multiplier import find_multiplier
from bbn_sr.engine.sampling.sections import States
from bbn_sr.engine.sampling.summaries import GROUPS
from bbn_sr.numerics.arrays import Array

_ROUND_VALUES = 8_000_000  # draws times variants, held at once
_MOST_DRAWS = 1_000_000
_MEASURE_DRAWS = 40_000  # beside an exact mean of the count, these do more than millions of plain draws
# Left to itself, it draws until each difference has this standard error: a share of itself, or of the base's mean.
_OF_CHANGE, _OF_MEAN = 0.0125, 0.0005
_SLACK, _USELESS = 0.02, 0.1  # shares of the base's mean


def share_draws(variants: Sequence[Variant], compare: Compare, settings: Settings) -> Compared:
    count = len(variants)
    study = _Study(variants, compare, replace(settings, method=MONTE_CARLO))
    alone = study.base_alone() if study.weighted else None
    only_measure = study.nodes == list(study.exact) == [compare.count]
    wanted = settings.draws or (_MEASURE_DRAWS if only_measure else DEFAULT_DRAWS)
    while study.draws < wanted:
        draws = min(wanted - study.draws, DEFAULT_DRAWS, _ROUND_VALUES // count)
        study.draw(math.ceil(draws / count / GROUPS) * GROUPS)
        may_go_on = settings.draws is None and wanted <= study.draws < _MOST_DRAWS
        if may_go_on and not _is_precise(study.result().means[compare.count][study.possible]):
            wanted = study.draws + DEFAULT_DRAWS
    result = study.result()
    if alone and not _agrees(result.means[compare.count][0], alone.quantity(compare.count)):
        raise _too_unlikely(study.draws)
    return result


def _agrees(replicates: Array, alone: Quantity) -> bool:
    """Each variant's run is short. Under surprising evidence that biases them all, by more than their errors show."""
    mean, error = float(replicates[0]), float(error_of(replicates))
    allowed = 4 * math.hypot(error, alone.mc_error) + _SLACK * abs(alone.mean)
    return error <= _USELESS * abs(mean) and abs(mean - alone.mean) <= allowed


def _too_unlikely(draws: int) -> InputError:
    return InputError(
        f"Too few of {draws:,} draws fit the counts and tests for any cases to be compared. Use more draws, or leave "
        "that evidence out. bbn-sr assess shows how expected it was."
    )


def _is_precise(means: Array) -> bool:
    changes = means - means[0]
    return bool(np.all(error_of(changes) <= np.maximum(_OF_CHANGE * abs(changes[:, 0]), _OF_MEAN * abs(means[0, 0]))))


class _Study:
    """The draws so far. `sums` has weighted sums by variant, column and group; the first column sums the weights."""

    def __init__(self, variants: Sequence[Variant], compare: Compare, settings: Settings) -> None:
        self.settings, self.count, self.given = settings, compare.count, len(variants)
        self.nodes, self.multiple = compare.all_nodes, compare.multiple
        base = variants[0]
        partition = Partition(base.network, base.evidence, self.nodes, (), base.likelihood)
        every = [States(item.network, item.evidence, partition.relevant) for item in variants]
        if every[0].log_evidence == -math.inf:
            infer(base.network, base.evidence, settings, wanted=())  # which names the evidence at fault
        self.possible = [index for index, states in enumerate(every) if states.log_evidence > -math.inf]
        self.variants, states = [variants[i] for i in self.possible], [every[i] for i in self.possible]
        self.log_discrete = np.array([item.log_evidence for item in states])
        self.weighted = partition.weighted
        self.multiplier = find_multiplier(states, self.multiple, self.count, partition.observed)
        self.multiples = self.multiplier.integrated(states) if self.multiplier else None
        closed = ClosedForm()
        means = [{} if self.weighted else closed.means(item, self.nodes) for item in states]
        self.exact = {n: np.array([m[n] for m in means]) for n in self.nodes if all(n in m for m in means)}
        self.densities = Densities(states)
        self.measures: list[Measure] = list(dict.fromkeys(item.measure for item in self.variants if item.measure))
        self.measure_of = [self.measures.index(item.measure) for item in self.variants if item.measure]
        self.slopes: Array | None = None
        self.log_scales: Array | None = None
        self.sums: Array = np.zeros(())
        self.draws = self.rounds = 0

    def _infer(self, index: int, settings: Settings, keep: Collection[str]) -> Posterior:
        item = self.variants[index]
        return infer(item.network, item.evidence, settings, wanted=(), keep=keep, likelihood=item.likelihood)

    def base_alone(self) -> Posterior:
        """The base in a run of its own, which also refuses impossible evidence."""
        posterior = self._infer(0, self.settings, [self.count])
        if posterior.effective_draws < RELIABLE_DRAWS:
            raise _too_unlikely(posterior.draws)
        return posterior

    def _run(self, index: int, draws: int) -> Posterior | None:
        seed = int(np.random.SeedSequence([self.settings.seed, self.rounds, index]).generate_state(1, np.uint64)[0])
        keep = {*self.nodes, *self.densities.needs, *(self.multiplier.node.parents if self.multiplier else ())}
        try:
            return self._infer(index, replace(self.settings, draws=draws, seed=seed), keep)
        except NoDrawFits:  # the others' draws are still weighed for this variant
            return None

    def draw(self, each: int) -> None:
        """Add this many draws from each variant."""
        runs = {index: run for index in range(len(self.variants)) if (run := self._run(index, each))}
        self.rounds += 1
        self.draws += each * len(self.variants)
        if not runs:
            return
        samples = [run.sample for run in runs.values()]
        sizes = [len(sample.values[self.count]) for sample in samples]
        shares = [np.full(n, 1 / n) if s.weights is None else s.weights for s, n in zip(samples, sizes, strict=True)]
        groups = [np.arange(n) if s.groups is None else s.groups for s, n in zip(samples, sizes, strict=True)]
        share, group = np.concatenate(shares), np.concatenate(groups) % GROUPS
        order = np.flatnonzero(share > 0)
        order = order[np.argsort(group[order].astype(np.uint8), kind="stable")]
        draws = {name: np.concatenate([s.values[name] for s in samples])[order] for name in samples[0].values}
        weights = self._weights(draws, share[order], {index: run.log_evidence for index, run in runs.items()})
        columns = self._columns(draws)
        ends = np.searchsorted(group[order], np.arange(GROUPS + 1))
        parts = [weights[:, a:b] @ columns[:, a:b].T for a, b in pairwise(ends)]
        self.sums = self.sums + np.stack(parts, axis=-1)

    def _weights(self, draws: Mapping[str, Array], shares: Array, log_evidence: Mapping[int, float]) -> Array:
        """The module's formula, with the axes variant and draw. Each variant's row is divided by its `log_scales`."""
        log = self.densities.log(draws, len(shares))
        distinct = {item.likelihood for item in self.variants if item.likelihood}
        if len(distinct) > 1:
            logs = {likelihood: likelihood.log(draws[likelihood.node]) for likelihood in distinct}
            log += np.array([logs[item.likelihood] for item in self.variants if item.likelihood])
        # A run's draws stand for its own posterior, so each run enters the mixture divided by its evidence.
        drawn = list(log_evidence)
        mixed = log[drawn] - (np.array(list(log_evidence.values())) - self.log_discrete[drawn])[:, None]
        peak = np.maximum(mixed.max(axis=0), -1e300)
        total = np.exp(mixed - peak, out=mixed).sum(axis=0)
        log -= peak + np.log(np.maximum(total, 1)) - np.log(shares)
        if self.log_scales is None:
            peaks = log.max(axis=1)
            self.log_scales = np.where(np.isfinite(peaks), peaks, peaks.max())
        log -= self.log_scales[:, None]
        return np.exp(log, out=log)

    def _columns(self, draws: Mapping[str, Array]) -> Array:
        """What is summed, by column and draw: 1, the nodes, their squares, the multiplier, and the measures."""
        counts = draws[self.count]
        if self.measures and counts.min() < 0:
            place = self.variants[0].network.nodes[self.count].place
            raise InputError(f"The count {self.count} came to {counts.min():g} in some draws.", place)
        measured = [measure(counts) for measure in self.measures]
        if self.slopes is None:
            spread = counts.var()
            at_one = (measure(np.ones(1))[0] for measure in self.measures)
            self.slopes = np.array(
                [np.cov(counts, values)[0, 1] / spread for values in measured] if spread else [*at_one]
            )
        values = [draws[name] for name in self.nodes]
        multipliers = [self.multiplier.at(draws)] if self.multiplier else []
        return np.array([np.ones(len(counts)), *values, *np.square(values), *multipliers, *measured])

    def _replicates(self) -> Array:
        """The sums over all groups, and then without each in turn. Axes: variant, column, replicate."""
        if not self.sums.ndim or not np.count_nonzero(self.sums[0, 0]) > 1:
            raise _too_unlikely(self.draws)
        total = self.sums.sum(axis=-1, keepdims=True)
        return np.concatenate([total, total - self.sums], axis=-1)

    def result(self) -> Compared:
        sums = self._replicates()
        columns = iter(np.moveaxis(sums[:, 1:] / np.maximum(sums[:, :1], 1e-300), 1, 0))
        sampled = {name: next(columns) for name in self.nodes}
        sds = {name: np.sqrt(np.maximum(next(columns) - mean**2, 0))[:, 0] for name, mean in sampled.items()}
        means = sampled | {name: np.repeat(mean[:, None], GROUPS + 1, 1) for name, mean in self.exact.items()}
        if self.multiplier:
            drawn = next(columns)[self.multiplier.first_alike]
            multiples = drawn if self.multiples is None else self.multiples[:, None]
            means[self.multiplier.node.id] = means[self.count] * multiples
        measured = None
        if self.slopes is not None and self.measures:
            measured = np.array(list(columns))[self.measure_of, np.arange(len(self.variants))]
            # A measure is nearly linear in the count, so an exact mean of that takes out most of its error.
            measured += self.slopes[self.measure_of, None] * (means[self.count] - sampled[self.count])
        log_evidence = np.repeat(self.log_discrete[:, None], GROUPS + 1, 1)
        if self.weighted and self.log_scales is not None:
            with np.errstate(divide="ignore"):
                log_evidence += np.log(np.maximum(sums[:, 0], 0)) + self.log_scales[:, None]
        found = Compared(means, sds, measured, log_evidence, MONTE_CARLO, frozenset(self.exact), self.draws)
        return found.among(self.possible, self.given)
