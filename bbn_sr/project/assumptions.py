"""The assumptions that can be changed: their names, the values that they take, and what each means in words."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from bbn_sr.core.errors import InputError, listing, quote, suggest
from bbn_sr.core.results import Record
from bbn_sr.core.values import DecimalMark, clean_text, fold, parse_number
from bbn_sr.engine.model.network import Network

Assumed = Mapping[str, str | float]
SHARED, INDEPENDENT, UNKNOWN = "shared", "independent", "unknown"


@dataclass(frozen=True)
class Assumption:
    """An assumption: its value in the papers' model, its `meaning`, and `words` that make a clause of another value.

    A number must be `allowed`, as `wanted` says. `harsher` is 1 if higher numbers are the more cautious, else -1.
    """

    published: str | float
    meaning: str
    words: Callable[[Any], str]
    wanted: str
    allowed: Callable[[float], bool] | None = None
    harsher: int = 1

    @property
    def hint(self) -> str:
        return f"{self.meaning} Give {self.wanted}."

    def is_as_harsh(self, value: str | float, other: str | float) -> bool:
        if isinstance(value, str) or isinstance(other, str):
            return value == other
        return self.harsher * (value - other) >= 0


@dataclass(frozen=True)
class Challenge(Record):
    """A `value` to try in place of the published one, and why. Some are also tried all `together`."""

    value: str | float
    reason: str
    together: bool


_SHARE = "a probability above 0 and at most 1", lambda x: 0 < x <= 1
_FACTOR = "a number above 0", lambda x: 0 < x < math.inf
ASSUMPTIONS = {
    "fault_sizes": Assumption(
        SHARED,
        "Whether the residual defects share one fault size, or each has its own.",
        lambda _: "each defect has a fault size of its own",
        "shared or independent",
    ),
    "test_coverage": Assumption(
        1,
        "The chance that testing can reveal a defect.",
        lambda x: f"tests can reveal only {100 * x:.10g}% of the defects",
        *_SHARE,
        harsher=-1,
    ),
    "records": Assumption(
        1,
        "The chance that a defect found was recorded.",
        lambda x: f"only {100 * x:.10g}% of the defects found were recorded",
        *_SHARE,
        harsher=-1,
    ),
    "repairs": Assumption(
        0,
        "The chance that repairing a defect leaves a new one.",
        lambda x: f"{100 * x:.10g}% of repairs leave a new defect",
        "a probability of 0 or more, under 1",
        lambda x: 0 <= x < 1,
    ),
    "links": Assumption(
        0,
        "How far the phases' densities move together: the coefficient of variation of a factor that they share.",
        lambda x: f"the phases are linked by a factor that varies by {100 * x:.10g}%",
        "a number from 0 to 2",
        lambda x: 0 <= x <= 2,
    ),
    "fault_size_factor": Assumption(
        1, "What the fault size is multiplied by.", lambda x: f"the fault size is {x:g} times the one given", *_FACTOR
    ),
    "size_factor": Assumption(
        1, "What the size is multiplied by.", lambda x: f"the size is {x:g} times the one given", *_FACTOR
    ),
    "ratings_lower": Assumption(
        0,
        "By how many states every rating is lowered.",
        lambda x: f"every rating is {('one state', 'two states')[x - 1]} lower",
        "0, 1 or 2",
        lambda x: x in (0, 1, 2),
    ),
    "unrated": Assumption(
        UNKNOWN,
        "The rating of every attribute left blank.",
        lambda state: f"every attribute left blank is {state}",
        "unknown, or a rating",
    ),
}


def parse_assumption(
    name: str, value: Any, network: Network, mark: DecimalMark = "unstated"
) -> tuple[str, str | float]:
    """An assumption's name and value as people write them, checked."""
    key = fold(name).replace("-", "_").replace(" ", "_")
    if key not in ASSUMPTIONS:
        raise InputError(f"{quote(name)} is not an assumption. Use {listing(ASSUMPTIONS)}.{suggest(key, ASSUMPTIONS)}")
    assumption = ASSUMPTIONS[key]
    if assumption.allowed is None:
        states = (state for node in network.with_role("rating") for state in network.states(node.id))
        # Low and High also stand for the two ends of a scale that has other names.
        words = [SHARED, INDEPENDENT] if key == "fault_sizes" else [UNKNOWN, *dict.fromkeys([*states, "High", "Low"])]
        text = "" if isinstance(value, list | dict) else fold(clean_text(value))
        if found := [word for word in words if fold(word) == text]:
            return key, found[0]
        raise InputError(f"{key} cannot be {quote(value)}. Use {listing(words)}.{suggest(text, words)}")
    try:
        number = parse_number(value, mark)
    except InputError as error:
        raise InputError(f"{key}: {error} It must be {assumption.wanted}.") from None
    if not assumption.allowed(number):
        raise InputError(f"{key} cannot be {quote(value)}. It must be {assumption.wanted}.")
    return key, int(number) if key == "ratings_lower" else number


def changed(assumed: Assumed) -> dict[str, str | float]:
    """Those that differ from the published model, in their usual order."""
    return {
        name: assumed[name] for name, own in ASSUMPTIONS.items() if assumed.get(name, own.published) != own.published
    }


def in_words(assumed: Assumed) -> str:
    """Such as "7% of repairs leave a new defect (repairs=0.07)"."""
    clauses = (f"{ASSUMPTIONS[name].words(value)} ({name}={show_assumed(value)})" for name, value in assumed.items())
    return listing(clauses, "and")


def show_assumed(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"
