"""The PFD of a whole program, from those of its parts.

Each part has a fault size of its own, and the whole fails a demand if any part does. So 1 - PFD is the product of the
parts' 1 - PFD, and their hazards add, as their defects do. Given the attribution of any failures that link them, the
parts are independent, and each of these is the mean of a product:

| Wanted | What each part gives |
|---|---|
| The mean and the sd of the PFD | Its first two moments |
| The distribution of the defects | Its own, to be convolved |
| The confidence, and the percentiles | The transform of its hazard on a lattice |

Further clean tests weigh each part by its own chance of passing them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.numerics.arrays import Array
from bbn_sr.project.parts.attribution import Attribution, Blame, Step
from bbn_sr.project.parts.pieces import Piece
from bbn_sr.project.pfd.lattice import STEPS, WITHIN_REACH, cells_from_lattices
from bbn_sr.project.pfd.shared_size import FailureModel, PfdDistribution

_CELL = 0.01  # in ln(hazard). The cells serve percentiles and charts; the mean and the confidence need none
_LONGEST_DIRECT = 10**5  # multiplications, beyond which a convolution is quicker by FFT
_MOST_SUMS = 10_000
_KEPT = 32


class Whole:
    """The `pieces` of each part by its blame, and the `steps` by which they make the whole."""

    def __init__(self, pieces: Sequence[Mapping[Blame, Piece]], steps: Sequence[Sequence[Step]]) -> None:
        self.pieces, self.steps = pieces, steps
        chances = [{blame: piece.log_chance for blame, piece in own.items()} for own in pieces]
        self.attribution = Attribution(steps, chances)
        # The plans of the whole and of its linked parts try the same numbers of tests at first.
        self.after_passing = lru_cache(maxsize=_KEPT)(self._after_passing)
        if self.attribution.log_chance == -math.inf:
            raise InputError("Some demands failed, but the evidence leaves no defect in any part that they ran.")

    def is_linked(self, part: int) -> bool:
        return list(self.pieces[part]) != [(0, 0)]

    def any_piece(self, part: int) -> PfdDistribution:
        """For what all of a part's pieces share: its fault size, its coverage, and the numbers of its defects."""
        return next(iter(self.pieces[part].values())).pfd

    def defects_of(self, part: int) -> tuple[Array, Array]:
        """The numbers of defects that a part can have, and their probabilities."""
        blames = self.attribution.blames[part]
        by_blame = [chance * self.pieces[part][blame].pfd.probabilities for blame, chance in blames.items()]
        return self.any_piece(part).defects, np.sum(by_blame, axis=0)

    def _after_passing(self, reach: float, further: float) -> tuple[Attribution, list[dict[Blame, Array]]]:
        """The attribution after `further` clean tests, and the transform of each piece that then matters."""
        # Further tests can make any blame probable. Without them, only those that are so already matter.
        blames = self.pieces if further else self.attribution.blames
        passed = [
            {blame: self.pieces[part][blame].pfd.after_passing(reach, further) for blame in own}
            for part, own in enumerate(blames)
        ]
        attribution = self.attribution
        if further:
            chances = [
                {blame: piece.log_chance + own[blame][0] for blame, piece in pieces.items()}
                for pieces, own in zip(self.pieces, passed, strict=True)
            ]
            attribution = Attribution(self.steps, chances)
        kept = zip(passed, attribution.blames, strict=True)
        return attribution, [{blame: own[blame][1] for blame in probable} for own, probable in kept]

    def pfd_of(self, part: int) -> PfdDistribution:
        """That of one part's own work, given all the evidence."""
        if not self.is_linked(part):
            return self.any_piece(part)
        return WholePfd(_Cells(self, [part]), *self.defects_of(part), self, (part,))

    @cached_property
    def pfd(self) -> "WholePfd":
        def by_count(part: int, blame: Blame) -> Array:
            pfd = self.pieces[part][blame].pfd
            return np.bincount(pfd.defects.astype(np.intp), pfd.probabilities)

        parts = tuple(range(len(self.pieces)))
        probabilities = self.attribution.mean_product(by_count, _convolved)
        defects = np.flatnonzero(probabilities)
        shares = probabilities[defects] / probabilities.sum()
        return WholePfd(_Cells(self, parts), defects.astype(float), shares, self, parts)


def _convolved(first: Array, second: Array) -> Array:
    if len(first) * len(second) <= _LONGEST_DIRECT:
        return np.convolve(first, second)
    length = len(first) + len(second) - 1
    size = 2 ** length.bit_length()
    found = np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size))[:length]
    found[found < 1e-15] = 0  # the FFT's own noise
    found[0] = first[0] * second[0]
    return found


def _either_fails(first: Array, second: Array) -> Array:
    """The means of 1, z and z^2, where z = x + y - x y, from the same means of the independent x and y."""
    (x0, x1, x2), (y0, y1, y2) = first, second
    mean = x1 * y0 + x0 * y1 - x1 * y1
    square = x2 * y0 + x0 * y2 + 2 * x1 * y1 - 2 * x2 * y1 - 2 * x1 * y2 + x2 * y2
    return np.array([x0 * y0, mean, square])


class _Cells(FailureModel):
    """Of a model, only what a distribution and a plan read: the cells, and whether tests can reveal every defect."""

    def __init__(self, whole: Whole, parts: Sequence[int]) -> None:
        models = [whole.any_piece(part).model for part in parts]
        self.coverage = min(model.coverage for model in models)
        self.edges = np.arange(min(model.edges[0] for model in models) - 2 * _CELL, models[0].edges[-1], _CELL)


@dataclass(frozen=True, eq=False)
class WholePfd(PfdDistribution):
    """The PFD of some `parts` of a `whole` together. Further tests are of the whole."""

    whole: Whole
    parts: tuple[int, ...]

    @cached_property
    def cells(self) -> Array:
        return cells_from_lattices(self.model.edges, self.p_zero, lambda reach: self.after_passing(reach, 0)[1])

    def mean_and_sd(self) -> tuple[float, float]:
        def moments(part: int, blame: Blame) -> Array:
            return self.whole.pieces[part][blame].moments if part in self.parts else np.array([1.0, 0, 0])

        _, mean, square = self.whole.attribution.mean_product(moments, _either_fails)
        return float(mean), math.sqrt(max(square - mean**2, 0))

    def after_passing(self, reach: float, further: float) -> tuple[float, Array]:
        whole = self.whole
        attribution, transforms = whole.after_passing(reach, further)
        if attribution.log_chance == -math.inf:
            return -math.inf, np.zeros(len(WITHIN_REACH))
        transform = attribution.mean_product(
            lambda part, blame: transforms[part][blame] if part in self.parts else np.ones(len(WITHIN_REACH))
        )
        return attribution.log_chance - whole.attribution.log_chance, transform

    def confidence(self, goal: float, clean_tests: float = 0) -> float:
        _, transform = self.after_passing(self._reach(-math.log1p(-goal)), clean_tests)
        return float(np.clip((WITHIN_REACH @ transform).real, 0, 1))

    def _reach(self, goal: float) -> float:
        """The goal's hazard, moved clear of any single hazard that has a probability of its own.

        Fault sizes that are known numbers give such hazards, and round numbers put one right on the goal. The lattice
        would spread it to both sides. The move is at most one step of the lattice for each such part, and one more.
        """
        sizes = [self.whole.any_piece(part).model.fault_size for part in self.parts]
        known = [-math.log1p(-size.mean) for size in sizes if not size.sd and size.mean < 1]
        margin, sums = (len(known) + 1) * goal / STEPS, np.zeros(1)
        for hazard in set(known):
            if len(sums) * (goal + 2 * margin) / hazard > _MOST_SUMS:  # none of so many has much probability
                return goal
            sums = np.add.outer(sums, np.arange(0, goal + 2 * margin, hazard)).ravel()
        within = sums <= goal * (1 + 1e-12)
        below, above = sums[within].max(), sums[~within].min(initial=math.inf)
        if above - below < 2 * margin:
            return float(below + above) / 2
        return float(np.clip(goal, below + margin, above - margin))
