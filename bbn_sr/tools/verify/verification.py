"""Published figures beside what the product computes for them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bbn_sr.core.results import Record, Result

PUBLISHED, DERIVED, HAND_CALCULATION = KINDS = ("published", "derived", "hand_calculation")


@dataclass(frozen=True)
class Check(Record):
    """One reference figure. `tolerance` is the greatest absolute difference that counts as `passed`.

    `kind` says where the figure in `published` comes from: the paper prints it; we derived it from figures that the
    paper prints; or it is a hand calculation with the paper's formula, for inputs of our own.
    """

    source: str
    case: str
    figure: str
    published: float
    computed: float
    tolerance: float
    note: str = ""
    kind: str = PUBLISHED

    @property
    def passed(self) -> bool:
        return bool(abs(self.computed - self.published) <= self.tolerance)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"passed": self.passed}


@dataclass(frozen=True, kw_only=True)
class Verification(Result):
    """`counts` has the number of checks of each kind. `method` is that of the five-phase model's figures."""

    view = "tools.verify.view"

    passed: bool
    method: str
    counts: Mapping[str, int]
    checks: tuple[Check, ...]

    def _rows(self) -> list[dict[str, Any]]:
        return [check.to_dict() for check in self.checks]
