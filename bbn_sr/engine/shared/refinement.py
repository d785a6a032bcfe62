"""Choosing the values of the shared numbers: Gauss rules with ever more points, until the result is stable.

A *case* has one state of the selector and one band of each number, so that its discrete nodes are solved once. Its
share of the posterior is the integral, over u = ln t, of the prior times the probability Z(u) of the evidence.

Each round gives one case a rule with more points, for which the chain is carried forwards only. The round's *change* is
the most by which it moves any of these, each as a share of its total over all cases:

- the probability of the evidence;
- the first two moments of t, and of the last count;
- that count's distribution function, at any value.

The work ends when no case's last change is over `STABLE`. A change is about the error of the rule before, so the last
rule is better still: in the reference cases, means are right to 1e-4.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from bbn_sr.core.progress import report_progress
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.counts.forwards import MOST_COUNT
from bbn_sr.engine.counts.kernels import added
from bbn_sr.engine.counts.propagation import TooImprobable, last_count
from bbn_sr.engine.counts.solution import ChainProblem
from bbn_sr.engine.counts.steps import Source, Step
from bbn_sr.engine.counts.work import Budget, length_of_source
from bbn_sr.engine.shared.lattice import Lattice, spline
from bbn_sr.numerics.arrays import Array

STABLE = 2e-3
_POINTS = (1, 2, 3, 5, 7, 9, 12, 16, 22, 30, 40)
_UNLIKELY = 1e-3  # a case with no more prior probability than this may get by with one point
_SLIGHT = 5e-6  # a node that should hold less of the posterior, and of t's second moment, is not solved
_MOST_RISE = 3.0  # of a guide above the highest ln Z so far. It would else leap to long chains on a guess
_FORECAST_POINTS, _FORECAST_TIMES = 7, 1.5  # all rounds cost about so many times a rule with these points
_FIRST_POINTS = 3  # of the second round
_PROGRESS = "Values of the shared unknowns"


@dataclass(frozen=True)
class Rule:
    """Values `nodes` of u, with their prior `log_weights` and the `log_evidence` ln Z(u) at each.

    `explored` has ln Z at every value that was solved on the way to it.
    """

    nodes: Array
    log_weights: Array
    log_evidence: Array
    explored: Mapping[float, float] = field(default_factory=dict)

    @property
    def log_masses(self) -> Array:
        return self.log_weights + self.log_evidence

    def error_for(self, other: "Rule", lattice: Lattice) -> float:
        """About how far off this rule is for `other`, which has the same nodes and another likelihood.

        A spline through the ratio of the two likelihoods is summed by the nodes, and over the whole lattice. The error
        is the share by which the two sums differ, or the two means of t.
        """
        ratios = other.log_evidence - self.log_evidence
        if not np.isfinite(ratios).all():
            return 1.0
        ratio = spline(dict(zip(self.nodes.tolist(), ratios, strict=True)))
        with np.errstate(divide="ignore"):
            on_lattice = np.log(lattice.masses) + spline(self.explored)(lattice.logs)
        errors = []
        for power in (0, 1):
            sums = [
                special.logsumexp(log + ratio(u) + power * u) - special.logsumexp(log + power * u)
                for log, u in ((self.log_masses, self.nodes), (on_lattice, lattice.logs))
            ]
            errors.append(abs(sums[0] - sums[1]))
        return float(min(max(errors), 1.0))


@dataclass(frozen=True)
class Case:
    """A chain, in the selector's `state` and with its numbers on a `lattice`. It has none if there are no numbers.

    `log_prior` is the log of its probability together with the evidence on the discrete nodes, apart from the
    lattice's.
    """

    problem: ChainProblem
    state: str | None
    lattice: Lattice | None
    log_prior: float

    def values_at(self, node: float) -> dict[str, float]:
        return self.lattice.values_at(node) if self.lattice else {}


@dataclass(frozen=True)
class _Sums:
    """What one rule makes of a case: its `log_mass`, and given the case, four `moments` and the last `count`."""

    log_mass: float
    moments: Array
    count: Array


class _Refining:
    """One case on its way through the rounds. With `checked`, the pass back checks the trimmed tails at each value."""

    def __init__(self, case: Case, first_round: int, budget: Budget, checked: bool) -> None:
        assert case.lattice is not None
        self.case, self._lattice, self._budget, self._checked = case, case.lattice, budget, checked
        self._round = first_round
        self._explored: dict[float, float] = {}
        self.rule = Rule(np.zeros(0), np.zeros(0), np.zeros(0))
        self.sums: list[_Sums] = []  # of each round

    def ends_at(self, nodes: Array) -> list[Step]:
        return [self.case.problem.end_at(self.case.values_at(node)) for node in nodes.tolist()]

    def next_nodes(self, points: int) -> tuple[Array, Array]:
        guide = spline(self._explored, most_rise=_MOST_RISE)
        nodes, log_weights = self._lattice.gauss(points, guide)
        expected = log_weights + guide(nodes)
        matters = np.maximum(special.softmax(expected), special.softmax(expected + 2 * nodes)) > _SLIGHT
        return nodes[matters], log_weights[matters]

    def refine(self) -> None:
        if self._round == len(_POINTS):
            raise NotExact(f"the result is not stable with {_POINTS[-1]} values of what the counts share")
        nodes, log_weights = self.next_nodes(_POINTS[self._round])
        self._round += 1
        ends = self.ends_at(nodes)
        self._budget.spend(ends)
        log_evidence, counts = np.full(len(nodes), -np.inf), [np.zeros(1)] * len(nodes)
        for index, end in enumerate(ends):
            report_progress(_PROGRESS, index, len(ends))
            try:
                log_evidence[index], counts[index] = last_count(end, self._budget, self._checked)
            except TooImprobable:
                continue
            self._explored[float(nodes[index])] = log_evidence[index]
        if log_evidence.max() == -np.inf:  # then nothing says where the likelihood lies
            raise TooImprobable
        self.rule = Rule(nodes, log_weights, log_evidence, dict(self._explored))
        shares, count = special.softmax(self.rule.log_masses), np.zeros(1)
        for share, distribution in zip(shares, counts, strict=True):
            count = added(count, share * distribution)
        values = np.arange(len(count), dtype=float)
        moments = [shares @ np.exp(nodes), shares @ np.exp(2 * nodes), count @ values, count @ np.square(values)]
        log_mass = self.case.log_prior + float(special.logsumexp(self.rule.log_masses))
        self.sums.append(_Sums(log_mass, np.array(moments), count))

    def change(self, log_total: float, moments: Array) -> float:
        """What the last round changed, against the totals of all cases. The first round changed all that it gave."""
        now = self.sums[-1]
        before = self.sums[-2] if len(self.sums) > 1 else replace(now, log_mass=-math.inf)
        share, share_before = (math.exp(min(sums.log_mass - log_total, 50)) for sums in (now, before))
        of_moments = np.abs(share * now.moments - share_before * before.moments) / np.maximum(moments, 1e-300)
        of_levels = np.abs(np.cumsum(added(share * now.count, -share_before * before.count)))
        return float(max(of_moments.max(), of_levels.max()))  # the last level is the probability of the evidence


def stable_rules(cases: Sequence[Case], budget: Budget, checked: bool) -> list[Rule]:
    """A rule for each case. Raises `NotExact` if that would take more than the `budget`."""
    priors = special.softmax([case.log_prior + math.log(case.lattice.masses.sum()) for case in cases if case.lattice])
    is_likely = (priors > _UNLIKELY).tolist()
    refining = [_Refining(case, int(chosen), budget, checked) for case, chosen in zip(cases, is_likely, strict=True)]
    likely = [item for item, chosen in zip(refining, is_likely, strict=True) if chosen]
    # Observed counts may rule the long chains out, so the whole work is forecast only once they have had their say.
    _forecast(refining, likely, budget, _FIRST_POINTS if cases[0].problem.has_counts else _FORECAST_POINTS)
    for item in (*refining, *likely):  # twice, however little the first nodes found: the likelihood may peak between
        item.refine()
    if cases[0].problem.has_counts:
        _forecast(refining, likely, budget, _FORECAST_POINTS)
    while True:
        log_masses = [item.sums[-1].log_mass for item in refining]
        moments = special.softmax(log_masses) @ np.array([item.sums[-1].moments for item in refining])
        changes = [item.change(float(special.logsumexp(log_masses)), moments) for item in refining]
        if max(changes) <= STABLE:
            return [item.rule for item in refining]
        refining[int(np.argmax(changes))].refine()


def _forecast(refining: Sequence[_Refining], likely: Sequence[_Refining], budget: Budget, points: int) -> None:
    """Give up now, and not halfway, if rules with so many `points` for the `likely` cases are too much work."""
    ends = [end for item in refining for end in item.ends_at(item.next_nodes(points if item in likely else 1)[0])]
    budget.check(ends, times=_FORECAST_TIMES)
    if any(isinstance(step, Source) and length_of_source(step) > MOST_COUNT for end in ends for step in end.walk()):
        raise NotExact(f"what the counts share may be so large that they go beyond the limit of {MOST_COUNT:,}")
