"""A dossier's stored results beside those that its inputs give now."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from bbn_sr.core.limits import MONTE_CARLO
from bbn_sr.core.results import Record, Result

NO_SIGNATURE = (
    "The hashes catch a slip, and are no signature: whoever can alter a file can alter its hash too. Nor does this "
    "show that the evidence is true."
)
SAME_VERSIONS, OTHER_VERSIONS, DRAWN_ERRORS, DRAWN = 1e-6, 1e-3, 6, 0.1
_ZERO = 1e-15
_DRAWN_KEYS = ("spread", "uncertainty", "system")


@dataclass(frozen=True)
class Mismatch(Record):
    """What differs in a `file`. For a result, `item` is its path in the JSON, and its two values follow."""

    file: str
    what: str
    item: str | None = None
    stored: Any = None
    computed: Any = None


@dataclass(frozen=True, kw_only=True)
class Reproduction(Result):
    """Whether a dossier was `reproduced`, and the `differences` if not.

    So many `files` were held to their hashes, and so many `numbers` computed again. `other_versions` has each program
    whose version is not that of the dossier, as the stored one and the present one.
    """

    view = "tools.dossier.reproduce_view"

    title: str
    reproduced: bool
    differences: tuple[Mismatch, ...]
    files: int
    numbers: int
    other_versions: Mapping[str, tuple[str, str]]
    note: str = NO_SIGNATURE

    def _rows(self) -> list[dict[str, Any]]:
        return [item.to_dict() for item in self.differences]


class ResultsCheck:
    """Walks two results together. Other libraries may draw other numbers, and another release may use other words."""

    def __init__(self, file: str, other_libraries: bool, other_release: bool) -> None:
        self._file, self._loose, self._reworded = file, other_libraries or other_release, other_release
        self.numbers = 0

    def mismatches(self, stored: Any, computed: Any, path: str = "", slack: float | None = None) -> Iterator[Mismatch]:
        """`slack` is the absolute difference that sampling may explain, or None where nothing was drawn."""
        if isinstance(stored, dict) and isinstance(computed, dict):
            error = computed.get("mc_error") or computed.get("change_mc_error")
            if self._loose and (error or computed.get("method") == MONTE_CARLO):
                slack = DRAWN_ERRORS * error if isinstance(error, float) else slack or 0.0
            for key in stored if self._reworded else {**stored, **computed}:
                own = f"{path}.{key}".removeprefix(".")
                if key not in stored or key not in computed:
                    yield Mismatch(self._file, "is in only one of the two results", own)
                elif not (self._loose and (key in ("causes", "effective_draws", "agrees") or key.endswith("mc_error"))):
                    drawn = slack or 0.0 if self._loose and key in _DRAWN_KEYS else slack
                    yield from self.mismatches(stored[key], computed[key], own, drawn)
        elif isinstance(stored, list) and isinstance(computed, list):
            if self._loose and all(isinstance(item, str) for item in computed):
                return  # sentences, which hold rounded numbers
            if len(stored) != len(computed):
                yield Mismatch(self._file, "has another number of items", path, len(stored), len(computed))
                return
            if self._loose and all(isinstance(item, dict) and "item" in item for item in (*stored, *computed)):
                stored, computed = (sorted(own, key=lambda item: str(item["item"])) for own in (stored, computed))
            for index, pair in enumerate(zip(stored, computed, strict=True)):
                yield from self.mismatches(*pair, f"{path}[{index}]", slack)
        elif not self._agree(stored, computed, slack):
            shown = (value if isinstance(value, str | int | float | None) else "..." for value in (stored, computed))
            yield Mismatch(self._file, "differs", path, *(_fit_for_json(value) for value in shown))

    def _agree(self, stored: Any, computed: Any, slack: float | None) -> bool:
        if not all(isinstance(value, int | float) and not isinstance(value, bool) for value in (stored, computed)):
            return stored == computed or (self._loose and isinstance(computed, str) and " " in computed)
        self.numbers += 1
        if not abs(stored) < 1e308:
            return False
        if slack is not None:  # a count's percentile can move by 1, and a probability by 0.01
            whole = 1 if float(computed).is_integer() and float(stored).is_integer() else 0
            return math.isclose(
                stored, computed, rel_tol=DRAWN, abs_tol=max(slack, whole, 0.01 * (computed > 0.01), 1e-9)
            )
        tolerance = OTHER_VERSIONS if self._loose else SAME_VERSIONS
        return math.isclose(stored, computed, rel_tol=tolerance, abs_tol=1e-9 if self._loose else _ZERO)


def _fit_for_json(value: Any) -> Any:
    return (
        str(value)[:80]
        if isinstance(value, str) or (isinstance(value, int | float) and not abs(value) < 1e308)
        else value
    )
