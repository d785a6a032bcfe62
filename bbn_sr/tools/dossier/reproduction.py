"""A dossier's stored results beside those that its inputs give now.

The two JSON trees are walked together. Which `Tolerance` holds for a number depends on whether the setup is the one
that made the dossier, and on whether the number was drawn: another setup may draw other numbers from the same seed.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.core.results import Record, Result
from bbn_sr.engine.posterior import RELIABLE_DRAWS
from bbn_sr.tools.dossier import tolerances
from bbn_sr.tools.dossier.printed import reads_the_same

NO_SIGNATURE = (
    "The hashes catch a slip, and are no signature: whoever can alter a file can alter its hash too. Nor does this "
    "show that the evidence is true."
)
NOW_EXACT = "was drawn, and this release solves it exactly"

_ALWAYS_DRAWN = ("spread", "uncertainty")  # whatever the method
_ABOUT_DRAWS = ("causes", "effective_draws")  # these change with the draws, and are no figures of the claim
_RANKED_BY = ("item", "event")  # rows with such a name are ranked by their effect, and may change places
# A later release adds keys. But a part or a case that is missing here was taken out, unless it is one of the new cases.
_PARTS = (
    "assess",
    "second_opinion",
    "stress",
    "diff",
    "fit",
    "update",
    "sensitivity",
    "growth",
    "orcas",
    "vvqm",
    "system",
)
_CASES = ("stress.assumptions", "stress.without", "sensitivity.experts", "sensitivity.studies")
_NEW_CASES = ("links",)
_FAR_OUT = 30  # tests times the goal: ten times what tests alone need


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
    whose version is not that of the dossier, as the stored one and the present one; `other_machine` says that the
    system or the processor is another. `drawn_anew` numbers came from other draws, and agree only within their errors.
    `words_checked` says whether the reports and the sentences were compared in full.

    `corrections` has what an earlier release gave and this one gives otherwise, each with the reason. They are no
    differences. `verdict` is the one that this release gives.
    """

    view = "tools.dossier.reproduce_view"

    title: str
    reproduced: bool
    differences: tuple[Mismatch, ...]
    corrections: tuple[Mismatch, ...] = ()
    verdict: str | None = None
    files: int
    numbers: int
    drawn_anew: int = 0
    words_checked: bool = False
    other_versions: Mapping[str, tuple[str, str]]
    other_machine: bool = False
    note: str = NO_SIGNATURE

    def _rows(self) -> list[dict[str, Any]]:
        return [item.to_dict() for item in self.differences]


@dataclass(frozen=True)
class Drawn:
    """Says of a part of a result that it was drawn. Drawing again may move a figure there by the `allowance`."""

    allowance: float = 0.0
    is_now_exact: bool = False


class ResultsCheck:
    """Walks two results together, and yields what differs.

    On the way it counts the `numbers`, and those `drawn_anew`. It keeps the `corrections` of a later release, and the
    sentences that are `reworded`, which are differences only if no figure was drawn anew.
    """

    def __init__(self, file: str, other_setup: bool, other_release: bool) -> None:
        self.file = file
        self.other_setup = other_setup or other_release
        self.other_release = other_release
        self.numbers = self.drawn_anew = 0
        self.corrections: list[Mismatch] = []
        self.reworded: list[Mismatch] = []
        self._were_open: set[str] = set()  # the cases for which the earlier release had no result

    def mismatches(self, stored: Any, computed: Any, path: str = "", drawn: Drawn | None = None) -> Iterator[Mismatch]:
        if isinstance(stored, dict) and isinstance(computed, dict):
            yield from self._in_mappings(stored, computed, path, self._drawn_in(stored, computed, path, drawn))
        elif self.other_setup and _is_prose(stored) and _is_prose(computed):
            self._hold_words(stored, computed, path)
        elif isinstance(stored, list) and isinstance(computed, list):
            yield from self._in_lists(stored, computed, path, drawn)
        elif _is_number(stored) and _is_number(computed):
            yield from self._in_numbers(stored, computed, path, drawn)
        elif stored != computed:
            yield self._found("differs", path, stored, computed)

    def _found(self, what: str, path: str, stored: Any = None, computed: Any = None) -> Mismatch:
        return Mismatch(self.file, what, path, _fit_for_json(stored), _fit_for_json(computed))

    def _drawn_in(
        self, stored: dict[str, Any], computed: dict[str, Any], path: str, around: Drawn | None
    ) -> Drawn | None:
        """By the error or the method that a mapping states, or else as `around` it."""
        if not self.other_setup:
            return None  # the same seed then gives the same draws
        error = computed.get("mc_error") or computed.get("change_mc_error")
        if isinstance(error, float) and error > 0:
            return Drawn(tolerances.DRAWN_ERRORS * error)
        if computed.get("method") == MONTE_CARLO or (path == "system" and _has_errors(computed)):
            return Drawn(around.allowance if around else 0.0)
        if self.other_release and (_was_drawn(stored) or (path == "system" and _has_errors(stored))):
            return Drawn(_allowance_of_node(stored, computed) if ".nodes." in path else 0.0, is_now_exact=True)
        return None if stored.get("method") == computed.get("method") == EXACT else around

    def _in_mappings(
        self, stored: dict[str, Any], computed: dict[str, Any], path: str, drawn: Drawn | None
    ) -> Iterator[Mismatch]:
        if path == "stress" and isinstance(stored.get("not_done"), dict):
            self._were_open = set(stored["not_done"])
        for key in stored | computed:
            item = f"{path}.{key}".removeprefix(".")
            if key not in stored or key not in computed:
                yield from self._in_one_only(key, path, is_new=key not in stored)
            elif self.other_release and (why := _why_changed(key, stored, computed)):
                self.corrections.append(self._found(why, item, stored[key], computed[key]))
            elif self.other_setup and (key in _ABOUT_DRAWS or key.endswith("mc_error")):
                if _is_number(stored[key]) and _is_number(computed[key]) and computed[key] and _is_finite(stored[key]):
                    self.drawn_anew += not tolerances.OTHER_SETUP.holds(stored[key], computed[key])
            elif self.other_setup and key in _ALWAYS_DRAWN:
                yield from self.mismatches(stored[key], computed[key], item, Drawn(drawn.allowance if drawn else 0.0))
            else:
                yield from self.mismatches(stored[key], computed[key], item, drawn)

    def _in_one_only(self, key: str, path: str, is_new: bool) -> Iterator[Mismatch]:
        item = f"{path}.{key}".removeprefix(".")
        if self.other_release and path == "stress.not_done" and not is_new:
            return  # if it has a result now, that is named below
        if self.other_release and is_new:
            if path in _CASES and key in self._were_open:
                self.corrections.append(self._found("had no result, and has one in this release", item))
            if key in (*_NEW_CASES, *self._were_open) or not (path in _CASES or item in _PARTS):
                return
        yield self._found("is in only one of the two results", item)

    def _hold_words(self, stored: str | list[str], computed: str | list[str], path: str) -> None:
        was, now = ("\n".join(text) if isinstance(text, list) else text for text in (stored, computed))
        if not reads_the_same(was, now):
            self.reworded.append(self._found("is worded otherwise", path, was, now))

    def _in_lists(self, stored: list[Any], computed: list[Any], path: str, drawn: Drawn | None) -> Iterator[Mismatch]:
        if len(stored) != len(computed):
            yield self._found("has another number of items", path, len(stored), len(computed))
            return
        for name in _RANKED_BY if self.other_setup else ():
            if all(isinstance(row, dict) and name in row for row in (*stored, *computed)):
                stored, computed = _sorted_by(name, stored), _sorted_by(name, computed)
        for index, (was, now) in enumerate(zip(stored, computed, strict=True)):
            yield from self.mismatches(was, now, f"{path}[{index}]", drawn)

    def _in_numbers(self, stored: float, computed: float, path: str, drawn: Drawn | None) -> Iterator[Mismatch]:
        self.numbers += 1
        tolerance = tolerances.OTHER_SETUP if self.other_setup else tolerances.SAME_SETUP
        if self.other_setup and path.startswith("growth.") and ".intervals." in path:
            tolerance = tolerances.OUTLINED  # it is the extreme among points whose places can follow rounding errors
        if _is_finite(stored) and tolerance.holds(stored, computed):
            return
        if not (_is_finite(stored) and drawn and _within_its_error(stored, computed, drawn)):
            yield self._found("differs", path, stored, computed)
        elif drawn.is_now_exact:
            self.corrections.append(self._found(NOW_EXACT, path, stored, computed))
        else:
            self.drawn_anew += 1


def _allowance_of_node(stored: dict[str, Any], computed: dict[str, Any]) -> float:
    """By the stored error, as far as the fewest draws that a dossier may rest on can have given it.

    No claim rests on a node's posterior. The main figures get no such allowance, since a stored error can be altered.
    """
    error, sd = stored.get("mc_error"), computed.get("sd", 0.5)  # a state's is at most 0.5
    if not (isinstance(error, float) and _is_finite(error)):
        return 0.0
    return float(tolerances.DRAWN_ERRORS * min(error, sd / RELIABLE_DRAWS**0.5))


def _within_its_error(stored: float, computed: float, drawn: Drawn) -> bool:
    allowances = [drawn.allowance]
    if float(stored).is_integer() and float(computed).is_integer():
        allowances.append(tolerances.DRAWN_COUNT)
    if computed > tolerances.DRAWN_PROBABILITY:
        allowances.append(tolerances.DRAWN_PROBABILITY)
    return tolerances.DRAWN.holds(stored, computed, *allowances)


def _why_changed(key: str, stored: dict[str, Any], computed: dict[str, Any]) -> str:
    """The reason for which a later release may give another value under this key. Empty if there is none."""
    was, now = stored[key], computed[key]
    if was == now:
        return ""
    if (key, was, now) in (("method", MONTE_CARLO, EXACT), ("exact", False, True)):
        return NOW_EXACT
    if (key, was, now) == ("method", EXACT, MONTE_CARLO) and "assumptions" in computed:
        return "covers a case that this release adds, and has to draw"
    if key == "tests_needed" and now is None and _was_drawn(stored) and _is_number(was):
        # So far out the confidence is nearly level, and a small error in it decides whether any number is enough.
        return NOW_EXACT if _is_finite(was) and was * computed.get("goal", 0) > _FAR_OUT else ""
    if key == "second_opinion" and _is_another_check(was, now):
        return "is by another method in this release"
    return _why_another_decides(stored, computed) if key == "decides" else ""


def _why_another_decides(stored: dict[str, Any], computed: dict[str, Any]) -> str:
    plan, now = computed.get("base", {}).get("plan"), computed["decides"]
    if now in _NEW_CASES or _was_open(now, stored):
        return "is a case for which the earlier release had no result"
    if plan and plan["tests_needed"] is None:
        return "is ranked by the confidence or the PFD in this release, since there is no plan"
    return "was ranked by figures that were drawn" if stored.get("method") == MONTE_CARLO else ""


def _is_another_check(was: Any, now: dict[str, Any]) -> bool:
    """Whether two second opinions are by different methods, and still come to the same."""
    try:
        means = [(was["outcome"][name]["mean"], now["outcome"][name]["mean"]) for name in ("residual_defects", "pfd")]
        is_near = all(tolerances.DRAWN.holds(*pair) for pair in means)
        return bool(was["outcome"]["method"] != now["outcome"]["method"] and was["agrees"] == now["agrees"] and is_near)
    except (LookupError, TypeError, OverflowError):
        return False


def _was_open(case: str | None, study: dict[str, Any]) -> bool:
    not_done = study.get("not_done")
    return isinstance(not_done, dict) and case in not_done


def _sorted_by(name: str, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return sorted(rows, key=lambda row: str(row[name]))


def _was_drawn(result: dict[str, Any]) -> bool:
    return result.get("method") == MONTE_CARLO or bool(result.get("mc_error") or result.get("change_mc_error"))


def _has_errors(function: dict[str, Any]) -> bool:
    """Whether a protection function was drawn. It states no method, so its PFDs tell."""
    overlap = function.get("overlap")
    pfds = [function.get("pfd"), overlap.get("at_0") if isinstance(overlap, dict) else None]
    return any(isinstance(pfd, dict) and _was_drawn(pfd) for pfd in pfds)


def _is_prose(value: Any) -> bool:
    """A sentence or a list of them, which hold rounded numbers. A name, such as an expert's, is none."""
    if isinstance(value, list):
        return all(isinstance(item, str) and _is_prose(item) for item in value)
    return isinstance(value, str) and (value.count(" ") > 2 or not value)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _is_finite(value: float) -> bool:
    return abs(value) < 1e308


def _fit_for_json(value: Any) -> Any:
    """A stranger's value, short and finite."""
    if isinstance(value, dict | list):
        return "..."
    if isinstance(value, str) or (_is_number(value) and not _is_finite(value)):
        return str(value)[:80]
    return value
