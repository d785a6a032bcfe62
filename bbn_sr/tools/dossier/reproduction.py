"""A dossier's stored results beside those that its inputs give now.

The two JSON trees are walked together. A stored number s and a computed one c agree if

    |s - c| <= max(relative * max(|s|, |c|), absolute)

with the `Tolerance` that applies to them. Which one that is depends on whether the versions are those of the dossier,
and on whether the number was drawn: other libraries draw other numbers from the same seed.
"""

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


@dataclass(frozen=True)
class Tolerance:
    """How far two numbers may differ: by a share of the larger, or by an amount, whichever allows more."""

    relative: float
    absolute: float


SAME_VERSIONS = Tolerance(1e-6, 1e-15)
OTHER_VERSIONS = Tolerance(1e-3, 1e-9)
DRAWN = Tolerance(0.1, 1e-9)  # with other versions; and three more allowances:
DRAWN_ERRORS = 6  # so many of the figure's own Monte Carlo errors
DRAWN_COUNT = 1  # a percentile of a count moves in whole steps
DRAWN_PROBABILITY = 0.01  # for a figure that is larger than this

_ALWAYS_DRAWN = ("spread", "uncertainty", "system")  # parts that are drawn, whatever the method
_ABOUT_DRAWS = ("causes", "effective_draws", "agrees")  # these change with the draws, and are no figures of the claim
# Another release may solve by another method, and try further cases. The figures that these rest on are compared.
_OF_THE_METHOD = ("method", "exact", "decides", "not_done")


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
    """Walks two results together, and counts the `numbers` that it compares.

    Its methods pass down the `path` in the JSON, and the `noise`: the absolute difference that drawing again may
    explain there, or None where nothing was drawn.
    """

    def __init__(self, file: str, other_libraries: bool, other_release: bool) -> None:
        self._file = file
        self._other_versions = other_libraries or other_release
        self._other_release = other_release
        self.numbers = 0

    def mismatches(self, stored: Any, computed: Any, path: str = "", noise: float | None = None) -> Iterator[Mismatch]:
        if isinstance(stored, dict) and isinstance(computed, dict):
            yield from self._in_mappings(stored, computed, path, self._noise_in(stored, computed, noise))
        elif isinstance(stored, list) and isinstance(computed, list):
            yield from self._in_lists(stored, computed, path, noise)
        elif not self._agree(stored, computed, noise):
            yield Mismatch(self._file, "differs", path, _fit_for_json(stored), _fit_for_json(computed))

    def _noise_in(self, stored: dict[str, Any], computed: dict[str, Any], around: float | None) -> float | None:
        """The noise within a mapping: from the error that it states, or else that `around` it.

        What an earlier release drew may be exact in this one. It is then held to `DRAWN`, whatever error it states.
        """
        if not self._other_versions:
            return None  # the same seed then gives the same draws
        error = computed.get("mc_error") or computed.get("change_mc_error")
        if isinstance(error, float) and error > 0:
            return DRAWN_ERRORS * error
        if self._other_release and _was_drawn(stored):
            return around or 0.0
        if error or computed.get("method") == MONTE_CARLO:
            return around or 0.0
        return around

    def _in_mappings(
        self, stored: dict[str, Any], computed: dict[str, Any], path: str, noise: float | None
    ) -> Iterator[Mismatch]:
        keys = stored if self._other_release else stored | computed  # a later release may add keys
        for key in keys:
            item = f"{path}.{key}".removeprefix(".")
            if self._other_release and key in _OF_THE_METHOD:
                continue
            if key not in stored or key not in computed:
                yield Mismatch(self._file, "is in only one of the two results", item)
            elif self._other_versions and (key in _ABOUT_DRAWS or key.endswith("mc_error")):
                continue
            elif self._other_versions and key in _ALWAYS_DRAWN:
                yield from self.mismatches(stored[key], computed[key], item, noise or 0.0)
            else:
                yield from self.mismatches(stored[key], computed[key], item, noise)

    def _in_lists(self, stored: list[Any], computed: list[Any], path: str, noise: float | None) -> Iterator[Mismatch]:
        if self._other_versions and all(isinstance(item, str) for item in computed):
            return  # sentences, which hold rounded numbers
        if len(stored) != len(computed):
            yield Mismatch(self._file, "has another number of items", path, len(stored), len(computed))
            return
        if self._other_versions and all(isinstance(row, dict) and "item" in row for row in (*stored, *computed)):
            # Rows that are ranked by their effect may change places.
            stored, computed = (sorted(rows, key=lambda row: str(row["item"])) for rows in (stored, computed))
        for index, (was, now) in enumerate(zip(stored, computed, strict=True)):
            yield from self.mismatches(was, now, f"{path}[{index}]", noise)

    def _agree(self, stored: Any, computed: Any, noise: float | None) -> bool:
        if not (_is_number(stored) and _is_number(computed)):
            is_sentence = isinstance(computed, str) and " " in computed
            return stored == computed or (self._other_versions and is_sentence)
        self.numbers += 1
        if not abs(stored) < 1e308:
            return False
        tolerance = self._tolerance(stored, computed, noise)
        return math.isclose(stored, computed, rel_tol=tolerance.relative, abs_tol=tolerance.absolute)

    def _tolerance(self, stored: float, computed: float, noise: float | None) -> Tolerance:
        if not self._other_versions:
            return SAME_VERSIONS
        if noise is None:
            return OTHER_VERSIONS
        allowances = [DRAWN.absolute, noise]
        if float(stored).is_integer() and float(computed).is_integer():
            allowances.append(DRAWN_COUNT)
        if computed > DRAWN_PROBABILITY:
            allowances.append(DRAWN_PROBABILITY)
        return Tolerance(DRAWN.relative, max(allowances))


def _was_drawn(stored: dict[str, Any]) -> bool:
    return stored.get("method") == MONTE_CARLO or bool(stored.get("mc_error") or stored.get("change_mc_error"))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _fit_for_json(value: Any) -> Any:
    """A stranger's value, short and finite."""
    if isinstance(value, dict | list):
        return "..."
    if isinstance(value, str) or (_is_number(value) and not abs(value) < 1e308):
        return str(value)[:80]
    return value
