"""The smallest group of experts without whom the verdict changes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb

from bbn_sr.core.progress import report_progress

MOST_TRIED_IN_FULL = 10  # experts: up to three of ten make 175 groups
EXHAUSTIVE, SEARCH = "exhaustive", "search"
_CANDIDATES = 8  # tried at each step of a search
_WORK = "groups of experts"

Group = tuple[str, ...]


@dataclass(frozen=True)
class Tipping:
    """The `group`, or None if none was found. `how` is EXHAUSTIVE or SEARCH.

    So many groups of up to `most` experts were `tried`, and those that `failed` had no result.
    """

    group: Group | None
    how: str
    most: int
    tried: int
    failed: tuple[Group, ...]


def find_tipping(
    experts: Sequence[str], confidence_without: Callable[[Group], float | None], now: float, wanted: float
) -> Tipping:
    """Among groups of up to a third of the panel. Of several of one size, the one that moves the confidence most.

    The confidence is `now` with everyone, and the goal is met where it is at least `wanted`.
    """
    trials, most = _Trials(experts, confidence_without, now, wanted), len(experts) // 3
    is_small = len(experts) <= MOST_TRIED_IN_FULL
    group = _try_all(trials, most) if is_small else _search(trials, most)
    failed = tuple(tried for tried, confidence in trials.found.items() if confidence is None)
    return Tipping(group, EXHAUSTIVE if is_small else SEARCH, most, len(trials.found), failed)


class _Trials:
    """The confidence that was `found` without each group, each worked out once."""

    def __init__(
        self, experts: Sequence[str], confidence_without: Callable[[Group], float | None], now: float, wanted: float
    ) -> None:
        self.experts, self._without, self._now, self._wanted = experts, confidence_without, now, wanted
        self.found: dict[Group, float | None] = {}

    def in_order(self, names: Sequence[str]) -> Group:
        return tuple(expert for expert in self.experts if expert in names)

    def _confidence(self, group: Group) -> float | None:
        if group not in self.found:
            self.found[group] = self._without(group)
        return self.found[group]

    def push(self, group: Group) -> float:
        """How far leaving them out moves the confidence towards the other verdict."""
        confidence = self._confidence(group)
        if confidence is None:
            return -float("inf")
        return self._now - confidence if self._now >= self._wanted else confidence - self._now

    def tips(self, group: Group) -> bool:
        confidence = self._confidence(group)
        return confidence is not None and (confidence >= self._wanted) != (self._now >= self._wanted)


def _try_all(trials: _Trials, most: int) -> Group | None:
    total = sum(comb(len(trials.experts), size) for size in range(1, most + 1))
    for size in range(1, most + 1):
        tipping = []
        for group in combinations(trials.experts, size):
            report_progress(_WORK, len(trials.found), total)
            if trials.tips(group):
                tipping.append(group)
        if tipping:
            return max(tipping, key=trials.push)
    return None


def _search(trials: _Trials, most: int) -> Group | None:
    """Add whoever pushes most, of those who push most alone, until the verdict changes. Then drop any not needed."""
    ranked = sorted(trials.experts, key=lambda expert: -trials.push((expert,)))
    group: Group = ()
    for size in range(most):
        report_progress(_WORK, size, most)
        candidates = [expert for expert in ranked if expert not in group][:_CANDIDATES]
        group = max((trials.in_order([*group, expert]) for expert in candidates), key=trials.push)
        if trials.tips(group):
            return _without_idle(trials, group, ranked)
    return None


def _without_idle(trials: _Trials, group: Group, ranked: Sequence[str]) -> Group:
    for expert in reversed(ranked):
        rest = tuple(other for other in group if other != expert)
        if rest and rest != group and trials.tips(rest):
            group = rest
    return group
