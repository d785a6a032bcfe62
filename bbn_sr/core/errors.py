"""The one error that bad input raises, and the means to say where it is."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

_MOST_SHOWN = 100
_MOST_GATHERED = 2_000  # a file with more is the wrong file, and reading on only takes time


@dataclass(frozen=True)
class Problem:
    """One fault in the input. `item` names the field at fault, so that a form can show the message beside it."""

    place: str
    message: str
    item: str = ""

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(ValueError):
    """The input cannot be used. `problems` holds every fault that was found, each with its place."""

    def __init__(self, problems: str | Iterable[Problem], place: str = "", item: str = "") -> None:
        self.problems = (Problem(place, problems, item),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            at_least = "at least " * (len(self.problems) > _MOST_GATHERED)
            lines.append(f"... and {at_least}{len(self.problems) - _MOST_SHOWN:,} more.")
        return "\n".join(lines)


class Problems:
    """Gathers faults, so that the user sees all of a file's errors together."""

    def __init__(self) -> None:
        self._found: dict[Problem, None] = {}

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, place: str, message: str, item: str = "") -> None:
        self._gather([Problem(place, message, item)])

    def _gather(self, problems: Iterable[Problem]) -> None:
        self._found.update(dict.fromkeys(problems))
        if len(self._found) > _MOST_GATHERED:
            self.check()

    @contextmanager
    def at(self, place: str = "", item: str = "") -> Iterator[None]:
        """Record an InputError from the block and go on. Problems that have no place or item get these."""
        try:
            yield
        except InputError as error:
            self._gather(
                replace(found, place=found.place or place, item=found.item or item) for found in error.problems
            )

    def check(self) -> None:
        if self._found:
            raise InputError(self._found) from None


@contextmanager
def located(place: str, item: str = "") -> Iterator[None]:
    """Give a place to errors from code that does not know which file it is working on."""
    try:
        yield
    except InputError as error:
        placed = (replace(found, place=found.place or place, item=found.item or item) for found in error.problems)
        raise type(error)(dict.fromkeys(placed)) from None  # callers tell its kinds apart


class PlacedDict(dict[str, Any]):
    """A mapping that remembers where in a file it, and each of its keys, was written."""

    def __init__(self, place: str = "") -> None:
        super().__init__()
        self.place = place
        self.places: dict[str, str] = {}


def place_of(data: Any, *keys: Any, default: str = "") -> str:
    """The most exact known place of `data[keys[0]][keys[1]]...`."""
    place = getattr(data, "place", "") or default
    for key in keys:
        if isinstance(data, dict) and key in data:
            place = getattr(data, "places", {}).get(key, place)
        elif isinstance(data, list) and isinstance(key, int) and key < len(data):
            place = getattr(data[key], "place", place)
        else:
            continue
        data = data[key]
    return place


def quote(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "a mapping"
    text = "" if value is None else str(value)
    return f'"{text}"' if len(text) <= 100 else f'"{text[:97]}..."'


def listing(words: Iterable[object], last: str = "or", most: int = 12) -> str:
    """Join words as prose does: "High, Medium or Low"."""
    texts = [str(word) for word in words]
    if len(texts) > most:
        texts = [*texts[:most], f"{len(texts) - most:,} more"]
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def suggest(word: object, options: Iterable[str]) -> str:
    """A sentence that offers the nearest option, with a leading space, or nothing."""
    by_folded = {option.casefold(): option for option in options}
    close = get_close_matches(str(word)[:200].casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[close[0]]}"?' if close else ""
