"""Failures that may lie in any of several parts.

Such a failure links the parts. But put each failed demand down to the first part, in order, that fails it. Then a part
has failed the a demands put down to it, and passed the b put down to later parts; of the others nothing is known. Given
the attribution, the parts are independent again, and each is an ordinary assessment with a + b more demands, of which a
failed. So the whole is a mixture over attributions, with the weights

    the number of ways to choose the demands  x  the product over parts of E[PFD^a (1 - PFD)^b].

Every term is positive, so no digits are lost. The mixture is summed part by part. What is carried from one part to the
next is how many failures of each file are still open.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.numerics.arrays import Array

Blame = tuple[int, int]  # a and b
Open = tuple[int, ...]  # for each link, its failures that no part so far has been given
MOST_FAILURES, _MOST_STEPS = 300, 30_000
_NEGLIGIBLE = 1e-12  # a step with less probability is left out


@dataclass(frozen=True)
class Link:
    """So many `failures`, each in at least one of the `parts`, which are indexes."""

    failures: int
    parts: range


@dataclass(frozen=True)
class Step:
    """One way to give a part its `blame`, with the failures that are open `before` and `after` it."""

    before: Open
    after: Open
    blame: Blame
    log_ways: float


def steps_of(links: Sequence[Link], parts: int) -> list[list[Step]]:
    """For each part, its steps. Without links, each has one, with no blame."""
    failures = tuple(link.failures for link in links)
    found: list[list[Step]] = []
    states, room = [failures], _MOST_STEPS if sum(failures) <= MOST_FAILURES else 0
    for part in range(parts):
        found.append([])
        for step in (step for before in states for step in _steps_from(before, links, part)):
            found[-1].append(step)
            room -= 1
            if room < 0:
                raise too_many(sum(failures))
        states = list(dict.fromkeys(step.after for step in found[-1]))
    return found


def too_many(failures: int) -> InputError:
    return InputError(
        f"There are too many ways to share {failures:,} failures among the parts. With so many, the demands alone give "
        "the PFD: use bbn-sr demands."
    )


def _steps_from(before: Open, links: Sequence[Link], part: int) -> Iterator[Step]:
    choices = []
    for link, still_open in zip(links, before, strict=True):
        if part not in link.parts:
            choices.append(range(1))
        else:  # the last part takes all that are left
            choices.append(range(still_open if part == link.parts[-1] else 0, still_open + 1))
    for taken in product(*choices):
        after = tuple(still_open - failed for still_open, failed in zip(before, taken, strict=True))
        passed = sum(left for link, left in zip(links, after, strict=True) if part in link.parts)
        ways = math.prod(map(math.comb, before, taken))
        yield Step(before, after, (sum(taken), passed), math.log(ways))


class Attribution:
    """The posterior over attributions, given each part's ln E[PFD^a (1 - PFD)^b] by its blame.

    `log_chance` is that of all the failures. `blames` has, for each part, the probability of each blame.
    """

    def __init__(self, steps: Sequence[Sequence[Step]], log_chances: Sequence[Mapping[Blame, float]]) -> None:
        # Forwards: each step's share of the weight of all the ways to reach the state after it.
        reached = {steps[0][0].before: 0.0}
        shares: list[list[tuple[Step, float]]] = []
        for own, chances in zip(steps, log_chances, strict=True):
            logs = [reached[step.before] + step.log_ways + chances[step.blame] for step in own]
            reached = dict.fromkeys((step.after for step in own), -math.inf)
            for step, log in zip(own, logs, strict=True):
                reached[step.after] = float(np.logaddexp(reached[step.after], log))
            possible = [(step, log) for step, log in zip(own, logs, strict=True) if log > -math.inf]
            shares.append([(step, math.exp(log - reached[step.after])) for step, log in possible])
        ((last, self.log_chance),) = reached.items()
        # Backwards: each step's probability.
        self._shares: list[list[tuple[Step, float]]] = []
        self.blames: list[dict[Blame, float]] = []
        later = {last: 1.0}
        for weighted in reversed(shares):
            kept = [(step, share) for step, share in weighted if later.get(step.after, 0) * share > _NEGLIGIBLE]
            earlier: dict[Open, float] = {}
            blames: dict[Blame, float] = {}
            for step, share in kept:
                earlier[step.before] = earlier.get(step.before, 0) + later[step.after] * share
                blames[step.blame] = blames.get(step.blame, 0) + later[step.after] * share
            self._shares.insert(0, kept)
            self.blames.insert(0, blames)
            later = earlier

    def mean_product(
        self, value_of: Callable[[int, Blame], Array], times: Callable[[Array, Array], Array] = np.multiply
    ) -> Array:
        """The mean over attributions of the product of the parts' values. `times` must be linear in each factor."""
        products: dict[Open, Array] = {}
        for part, shares in enumerate(self._shares):
            values = {blame: value_of(part, blame) for blame in self.blames[part]}
            following: dict[Open, Array] = {}
            for step, share in shares:
                if part and step.before not in products:  # every way to it was negligible
                    continue
                value = times(products[step.before], values[step.blame]) if part else values[step.blame]
                following[step.after] = following.get(step.after, 0) + share * value
            products = following
        (mean,) = products.values()
        return mean
