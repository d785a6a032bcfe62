"""How much work a chain of counts takes, and how much it may.

Work is estimated before it is done, from the means and variances of the counts alone. So the choice of a method never
follows the clock, and the same input gets the same method on every machine.
"""

import math
from collections.abc import Iterable

from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.counts.convolution import IN_PIECES_FROM
from bbn_sr.engine.counts.kernels import Thinning
from bbn_sr.engine.counts.pairing import rows_about
from bbn_sr.engine.counts.steps import Removal, Source, Step

_OVERRUN = 3
_PER_CELL = {1: 50, 2: 200}  # what a cell of a table costs, in multiplications, by the number of inputs
_IN_PIECES = 3 * IN_PIECES_FROM  # what one count costs in a long removal, which is three convolutions


class Budget:
    """The multiplications that one question may take. Work that has begun may go on to three times the `most`."""

    def __init__(self, most: float) -> None:
        self._most, self._left = most, _OVERRUN * most

    def times(self, factor: float) -> "Budget":
        return Budget(factor * self._most)

    def check(self, ends: Iterable[Step], times: float = 1, fft: bool = True) -> float:
        """The work of these chains. Raises `NotExact` if so many `times` that is too much."""
        work = sum(estimate_work(end, fft) for end in ends)
        if work * times > min(self._most, self._left):
            raise NotExact("the counts are so large that it would take too long")
        return work

    def spend(self, ends: Iterable[Step], fft: bool = True) -> None:
        self._left -= self.check(ends, fft=fft)


def estimate_work(end: Step, fft: bool = True) -> float:
    """About how many multiplications one pass forwards and back needs."""
    work = 0.0

    def length_of(step: Step) -> float:
        """About how long the step's distribution is. Its work is added to `work`."""
        nonlocal work
        lengths = [length_of(item) for item in step.inputs]
        if isinstance(step, Source):
            return length_of_source(step)
        if not isinstance(step, Removal):
            work += len(step.cases) * min(math.prod(lengths), IN_PIECES_FROM * sum(lengths))
            return math.hypot(*lengths)
        work += len(step.cases) * _work_of_removal(step, lengths, fft)
        return 0.8 * math.hypot(*lengths)

    return length_of(end) + work


def length_of_source(step: Step) -> float:
    """About how far a Poisson count must be followed."""
    (mean,) = step.parameters
    far = max(item.mean + 4 * min(item.sd, 2 * item.mean) for item in mean.distributions)
    return min(2.5 * mean.scale * far + step.reach, 1e15)


def _work_of_removal(step: Removal, lengths: list[float], fft: bool) -> float:
    """Of one case."""
    if not step.is_counted:
        length = sum(lengths)
        return length * (_IN_PIECES if length > _IN_PIECES and _is_convolution(step, max(lengths)) else length)
    total = step.inputs[0].reach - step.reach + 10
    rows = rows_about(step, total)
    per_cell: float = _PER_CELL[len(lengths)]
    if not step.total_is_known:  # all rows go together, and each has its own returns
        per_cell += rows / 2 + 20 * (step.returned * total + 10 * math.sqrt(step.returned * total))
    direct = 0 if fft or len(lengths) == 1 else math.prod(lengths) / 2
    return rows * (sum(lengths) * per_cell + direct)


def _is_convolution(step: Removal, length: float) -> bool:
    """Other removals go row by row, whose work grows with the square of the length."""
    thinnings = (Thinning(item, p.offset, p.scale) for p in step.parameters for item in p.distributions)
    return not step.returned and all(thinning.is_convolution(math.ceil(length)) for thinning in thinnings)
