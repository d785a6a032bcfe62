"""Table entries: a number or a distribution for each question, with where it came from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from bbn_sr.core.errors import InputError, listing, quote, suggest
from bbn_sr.core.values import fold, parse_number
from bbn_sr.numerics.distributions import FAMILIES, Constant, Distribution, Histogram, Truncated

_SYNONYMS = {
    "normal": {"mean": "mu", "sd": "sigma"},
    "beta": {"alpha": "a", "beta": "b"},
    "uniform": {"min": "low", "max": "high"},
    "triangular": {"min": "low", "max": "high"},
}
_PARAMETERS = {name: [item.name for item in fields(kind)] for name, kind in FAMILIES.items()}
_LEAST_MASS = 0.25
ENTRY_KEYS = ("truncate", "sources", "notice", "about")


@dataclass(frozen=True)
class Origin:
    """Where entries came from: usually a tables file, with what it says of itself."""

    name: str
    title: str = ""
    source: str = ""


@dataclass(frozen=True)
class Entry:
    """One entry of a table: the number or distribution that answers one question.

    `sources` are the ids of the data already counted in it. `about` records how it was made.

    A `notice`, such as "These numbers are synthetic", becomes a warning of every result that uses the entry.
    """

    distribution: Distribution
    sources: tuple[str, ...] = ()
    notice: str = ""
    about: Mapping[str, Any] = field(default_factory=dict)
    place: str = field(default="", compare=False)
    origin: Origin | None = field(default=None, compare=False)


def question_id(*parts: str) -> str:
    """A node id, its parents' states, then its own state if it has any."""
    return "/".join(parts)


def is_distribution(data: Any) -> bool:
    return isinstance(data, Mapping) and any(
        isinstance(value, Mapping) and fold(key) in FAMILIES and not any(isinstance(v, Mapping) for v in value.values())
        for key, value in data.items()
    )


def parse_distribution(data: Any, other_keys: tuple[str, ...] = ("truncate",)) -> Distribution:
    """From a number, or from {family: {parameter: number}} with an optional truncate: {low, high}."""
    if not isinstance(data, Mapping):
        return Constant(parse_number(data))
    keys = [key for key in data if key not in other_keys]
    if miswritten := [key for key in keys if len(keys) > 1 and fold(key) in other_keys]:
        raise InputError(f"Write {quote(miswritten[0])} in lower case.")
    families = [key if key in FAMILIES else fold(key) for key in keys]
    for name in families:
        if name not in FAMILIES:
            hint = suggest(name, [*FAMILIES, *other_keys])
            raise InputError(f"{quote(name)} is not a distribution. Use {listing(FAMILIES)}.{hint}")
    if len(keys) != 1:
        raise InputError("Give one distribution, such as {beta: {a: 2, b: 5}}.")
    distribution = _with_parameters(families[0], data[keys[0]])
    if (cut := data.get("truncate")) is None:
        return distribution
    if not isinstance(cut, Mapping) or not set(cut) <= {"low", "high"}:
        raise InputError("truncate takes low, high or both, such as {low: 0, high: 1}.")
    low = parse_number(cut["low"]) if "low" in cut else -math.inf
    return distribution.truncated(low, parse_number(cut["high"]) if "high" in cut else math.inf)


def _with_parameters(family: str, given: Any) -> Distribution:
    names = _PARAMETERS[family]
    if isinstance(given, Mapping) and set(given) != set(names):
        renamed = {_SYNONYMS.get(family, {}).get(fold(key), fold(key)): value for key, value in given.items()}
        given = renamed if len(renamed) == len(given) else given
    if not isinstance(given, Mapping) or set(given) != set(names):
        found = listing(given, "and") if isinstance(given, Mapping) and given else quote(given)
        raise InputError(f"A {family} takes {{{', '.join(f'{name}: ...' for name in names)}}}, not {found}.")
    if family != "histogram":
        return FAMILIES[family](**{name: parse_number(given[name]) for name in names})
    if not all(isinstance(value, list | tuple) for value in given.values()):
        raise InputError("A histogram's edges and weights are lists of numbers.")
    return Histogram(**{name: tuple(map(parse_number, given[name])) for name in names})


def parse_entry(data: Any, place: str, notice: str = "", origin: Origin | None = None) -> Entry:
    """`notice` is the file's, which an entry's own replaces."""
    distribution = parse_distribution(data, ENTRY_KEYS)
    if not isinstance(data, Mapping):
        return Entry(distribution, notice=notice, place=place, origin=origin)
    sources, about, notice = data.get("sources") or [], data.get("about") or {}, data.get("notice") or notice
    if not isinstance(sources, list) or not all(isinstance(source, str) for source in sources):
        raise InputError("sources must be a list of ids, such as [handbook].")
    if not isinstance(about, Mapping) or not isinstance(notice, str):
        raise InputError("about must hold keys with values, and notice must be text.")
    return Entry(distribution, tuple(sources), notice, about, place, origin)


def entry_to_data(entry: Entry, notice: str = "") -> Any:
    """The inverse of `parse_entry`."""
    extras = {"sources": list(entry.sources), "notice": entry.notice != notice and entry.notice, "about": entry.about}
    extras = {key: value for key, value in extras.items() if value}
    if isinstance(entry.distribution, Constant) and not extras:
        return float(entry.distribution.value)
    return entry.distribution.to_dict() | extras


def confine(distribution: Distribution, low: float, high: float) -> Distribution:
    """Truncate to what a node can take. Cutting off most of a distribution would hide a slip, such as 85 for 0.85."""
    own_low, own_high = distribution.bounds
    if low <= own_low and own_high <= high:
        return distribution
    wanted = f"at least {low:,g}" if math.isinf(high) else f"between {low:,g} and {high:,g}"
    if isinstance(distribution, Constant):
        percent = f" For {distribution}%, write the percent sign." if high == 1 and 1 < own_low <= 100 else ""
        raise InputError(f"{distribution} is out of range. It must be {wanted}.{percent}")
    if math.isfinite(own_low) and math.isfinite(own_high) and not isinstance(distribution, Truncated):
        raise InputError(f"{distribution} reaches out of range. It must be {wanted}.")
    try:
        confined = distribution.truncated(low, high)
    except InputError:
        confined = distribution
    kept = distribution.mass if isinstance(distribution, Truncated) else 1.0
    if confined is distribution or not isinstance(confined, Truncated) or confined.mass < _LEAST_MASS * kept:
        raise InputError(f"{distribution} lies mostly out of range. It must be {wanted}.")
    return confined
