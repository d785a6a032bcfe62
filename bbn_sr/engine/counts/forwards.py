"""The pass forwards: the distribution of each step's count, with the evidence so far.

Forwards, each step gives F[v](n): the probability that its count is n, together with all evidence up to it, given the
cells v of the discrete variables that are still open. With the step's cases c, each of which has its own distribution,

    F[v](n) = evidence(n) x the sum, over the cases that agree with v, of P(the cells that close here) case_c(n).

At the last step no variable is open, so F is the posterior, up to its sum, which is the probability of the evidence.

Each count drops a tail that holds a small share of its second moment. `backwards` checks that this did no harm.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bbn_sr.core.progress import report_progress
from bbn_sr.core.sized_cache import SizedCache
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.counts.convolution import convolve
from bbn_sr.engine.counts.kernels import (
    Thinning,
    length_of_share,
    length_within,
    poisson_mixture,
    resized,
)
from bbn_sr.engine.counts.removal import CountedRemoval, PlainRemoval
from bbn_sr.engine.counts.steps import Cells, Parameter, Removal, Source, Step
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.numerics.quadrature import rule


@dataclass(frozen=True)
class Attempt:
    """The share of a count's second moment that may be trimmed, and whether large tables may go through an FFT."""

    tolerance: float
    fft: bool


ATTEMPTS = (Attempt(1e-7, True), Attempt(1e-12, True), *(Attempt(10.0**-n, False) for n in (14, 28, 56, 112)))
_MARGIN = 8  # values kept beyond a trimmed tail
_LEAST_MASS = 1e-200  # evidence that is less probable than this at one step has lost its digits
MOST_COUNT = 400_000
_CACHE_BYTES = 120_000_000

Key = tuple[int, ...]  # the cells of a step's open variables
RemovalCase = PlainRemoval | CountedRemoval


class TooShort(Exception):
    """The posterior leans on a tail that was trimmed."""


@dataclass(frozen=True)
class Message:
    """What a step gives forwards. F[v] is `rows[v]` times exp(`log_scale`), and the largest row sums to 1.

    `cases` has each case's own distribution, and `factor` is evidence(n) on the scale of the rows. A removal keeps its
    `removals`, one for each case, for the pass back.
    """

    rows: Mapping[Key, Array]
    log_scale: float
    factor: Array
    trimmed: bool
    inputs: tuple["Message", ...]
    cases: list[Array]
    removals: list[RemovalCase]

    @property
    def totals_are_cut(self) -> bool:
        return any(isinstance(item, CountedRemoval) and item.pairing.is_cut for item in self.removals)

    @property
    def size(self) -> int:
        """About how many bytes it holds. A removal keeps twice as much again for the pass back."""
        return 20_000 + 3 * sum(array.nbytes for array in (*self.rows.values(), *self.cases))


_messages: SizedCache[tuple[Step, Attempt], Message] = SizedCache(_CACHE_BYTES)


def forget_steps() -> None:
    """Drop the steps that earlier questions have worked out."""
    _messages.clear()


def forward(step: Step, attempt: Attempt) -> Message:
    """Steps are values, so a step that two questions share, with all that leads to it, is worked out once."""
    message = _messages.get((step, attempt))
    if message is None:
        message = _new_message(step, attempt)
        _messages.put((step, attempt), message, message.size)
    return message


def _new_message(step: Step, attempt: Attempt) -> Message:
    inputs = tuple(forward(item, attempt) for item in step.inputs)
    cases, removals = _cases(step, inputs, attempt)
    factor, log_scale = _evidence(step, len(cases[0]))
    rows: dict[Key, Array] = {}
    for (cells, weight), case in zip(step.cases, cases, strict=True):
        key = step.key(cells)
        rows[key] = rows.get(key, 0) + weight * case * factor
    mass = max(row.sum() for row in rows.values())
    if not mass > _LEAST_MASS:
        raise TooShort
    length = min(_length_needed(step, rows.values(), attempt), len(factor))
    # A source's distribution has no end, so it was trimmed when it was made.
    trimmed = any(row[length:].any() for row in rows.values()) or (isinstance(step, Source) and step.seen is None)
    log_scale += math.log(mass) + sum(item.log_scale for item in inputs)
    rows = {key: row[:length] / mass for key, row in rows.items()}
    return Message(rows, log_scale, factor[:length] / mass, trimmed, inputs, cases, removals)


def _cases(step: Step, inputs: Sequence[Message], attempt: Attempt) -> tuple[list[Array], list[RemovalCase]]:
    """The distribution of the step's count in each case, all of one length. For a removal, also how each was made."""
    if isinstance(step, Source):
        return _source(step, attempt.tolerance), []
    if not isinstance(step, Removal):
        return [convolve(*wholes_of(step, inputs, cells)) for cells, _ in step.cases], []
    removals: list[RemovalCase] = []
    for cells, _ in step.cases:
        report_progress("Steps of the chain of counts", len(removals), len(step.cases))
        thinnings = [thinning_of(parameter, cells) for parameter in step.parameters]
        wholes = wholes_of(step, inputs, cells)
        if step.is_counted:
            removals.append(CountedRemoval(step, thinnings, wholes, attempt.tolerance, attempt.fft))
        else:
            removals.append(PlainRemoval(step, thinnings, wholes))
    length = max(len(removal.left) for removal in removals)
    return [resized(removal.left, length) for removal in removals], removals


def wholes_of(step: Step, inputs: Sequence[Message], cells: Cells) -> list[Array]:
    """The distribution of each input in one case."""
    return [message.rows[item.key(cells)] for item, message in zip(step.inputs, inputs, strict=True)]


def thinning_of(parameter: Parameter, cells: Cells) -> Thinning:
    return Thinning(parameter.at(cells), parameter.offset, parameter.scale)


def _source(step: Step, tolerance: float) -> list[Array]:
    (mean,) = step.parameters
    length = max(_source_length(item, mean.scale, tolerance) for item in mean.distributions) + step.reach + _MARGIN
    if length > MOST_COUNT:
        name = f"the count that {mean.name} gives" if mean.name else "a count"
        raise NotExact(f"{name} would have to be followed beyond the limit of {MOST_COUNT:,}")
    return [poisson_mixture(mean.at(cells), mean.scale, length) for cells, _ in step.cases]


@lru_cache(maxsize=1024)
def _source_length(distribution: Distribution, scale: float, tolerance: float) -> int:
    """The length that holds all but `tolerance` of a Poisson count's second moment. Trials double until it fits."""
    if not scale * distribution.mean:
        return 1
    far = scale * _far_out(distribution, tolerance)
    if far > 2 * MOST_COUNT:  # a heavy tail, which need not be followed to see that it is too long
        return math.ceil(min(far, 1e18))
    trial = 2 ** math.ceil(math.log2(min(max(scale * (distribution.mean + 16 * distribution.sd), far), 1e9) + 32))
    while trial < 4 * MOST_COUNT:
        length = length_within(poisson_mixture(distribution, scale, trial), tolerance)
        if scale * distribution.mean / 2 < length < 0.7 * trial:  # else the mass lies further out
            return length
        trial *= 2
    return trial


@lru_cache(maxsize=1024)
def _far_out(distribution: Distribution, tolerance: float) -> float:
    """A value beyond which a quantity has at least `tolerance` of its second moment, but not much more."""
    points = rule(distribution, min(distribution.mean, 1e100) * np.geomspace(1, 1e8, 200))
    values = points.x.ravel()
    return float(values[length_of_share(points.weights.ravel() * np.square(values), tolerance) - 1])


def _evidence(step: Step, length: int) -> tuple[Array, float]:
    """The likelihood of each value of a step's count, and the log of what it was divided by."""
    counts = np.arange(length, dtype=float)
    log = np.zeros(length) if step.log_likelihood is None else step.log_likelihood(counts)
    if step.seen is not None:
        log = np.where(counts == step.seen, log, -np.inf)
    peak = max(float(log.max()), -1e300)
    return np.exp(log - peak), peak


def _length_needed(step: Step, rows: Iterable[Array], attempt: Attempt) -> int:
    """Where the rows may be cut off. There must be room for the counts that are observed further on."""
    length = max(length_within(row, attempt.tolerance) for row in rows)
    if attempt == ATTEMPTS[-1]:  # the last attempt keeps a whole tail beyond those counts
        length += step.reach
    if step.seen is None:
        length = max(length, step.reach)
    return length + _MARGIN
