"""How far a stored number s may lie from the one c that is computed again. They agree if

|s - c| <= max(relative * max(|s|, |c|), absolute)
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Tolerance:
    """A row of the table: where it `applies`, its two bounds, and what `else_allowed` widens the absolute one."""

    applies: str
    relative: float
    absolute: float
    else_allowed: str = ""

    def holds(self, stored: float, computed: float, *allowances: float) -> bool:
        return math.isclose(stored, computed, rel_tol=self.relative, abs_tol=max([self.absolute, *allowances]))


DRAWN_ERRORS = 6  # so many of the figure's own Monte Carlo errors
DRAWN_COUNT = 1  # a percentile of a count moves in whole steps
DRAWN_PROBABILITY = 0.01  # for a figure that is larger than this

SAME_SETUP = Tolerance("The same versions, system and kind of processor", 1e-6, 1e-15)
OTHER_SETUP = Tolerance("Any other", 1e-3, 1e-9)
DRAWN = Tolerance(
    "Any other, for a figure that was drawn",
    0.1,
    1e-9,
    f"{DRAWN_ERRORS} Monte Carlo errors; {DRAWN_COUNT} in a count; {DRAWN_PROBABILITY} in a figure above that",
)
OUTLINED = Tolerance("Any other, for the end of an interval of reliability growth", 0.01, 1e-9)
PRINTED = Tolerance("Any other, for a figure in a sentence or a report", 1e-3, 1e-9, "1 in its last digit")
TOLERANCES = (SAME_SETUP, OTHER_SETUP, DRAWN, OUTLINED, PRINTED)
