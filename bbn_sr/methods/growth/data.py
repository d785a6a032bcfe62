"""Failures seen in testing: the time of each, or the count in each interval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bbn_sr.numerics.arrays import Array


@dataclass(frozen=True)
class FailureTimes:
    """The time of each failure from the start of testing, in order. Testing went on until `end`."""

    times: tuple[float, ...]
    end: float

    @property
    def failures(self) -> int:
        return len(self.times)

    @property
    def cumulative(self) -> Array:
        """The failures seen by each of `times`."""
        return np.arange(1, self.failures + 1)

    def until(self, end: float) -> "FailureTimes":
        """The data as they stood at an earlier time."""
        return FailureTimes(tuple(time for time in self.times if time <= end), end)

    def counted(self, ends: Sequence[float]) -> "FailureCounts":
        """The failures in the intervals that have these ends."""
        so_far = np.searchsorted(self.times, np.multiply(ends, 1 + 1e-12), side="right")
        return FailureCounts(tuple(ends), tuple(np.diff(so_far, prepend=0).tolist()))


@dataclass(frozen=True)
class FailureCounts:
    """The failures in each interval. `times` are the intervals' ends, and the first starts at 0.

    `effort` is the covariate, such as the test cases run in each interval; `covariate` is its name.
    """

    times: tuple[float, ...]
    counts: tuple[int, ...]
    effort: tuple[float, ...] | None = None
    covariate: str | None = None

    @property
    def end(self) -> float:
        return self.times[-1]

    @property
    def failures(self) -> int:
        return sum(self.counts)

    @property
    def cumulative(self) -> Array:
        """The failures seen by each of `times`."""
        return np.cumsum(self.counts)

    @property
    def edges(self) -> Array:
        """The intervals' bounds as shares of the whole test time: from 0 to 1."""
        return np.array([0.0, *self.times]) / self.end

    def until(self, end: float) -> "FailureCounts":
        """The intervals that were complete at an earlier time. There must be one."""
        kept = sum(time <= end for time in self.times)
        effort = self.effort and self.effort[:kept]
        return replace(self, times=self.times[:kept], counts=self.counts[:kept], effort=effort)


FailureData = FailureTimes | FailureCounts
