"""Marking values that were only tried, so that no download passes them off as evidence, and keeping unfinished ones.

The marks are a notice and notes, which every format of evidence holds and every command shows.
"""

import json
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from bbn_sr.core.errors import listing
from bbn_sr.project.project import TRIED_NOTE

_NOTICE = "This is a what-if, and not the project as it is. Tried, and not accepted as evidence:"
_UNFINISHED = "Unfinished, so not read:"
_NOTHING = "no value"


def marked_notice(notice: str | None, tried: Mapping[str, Any]) -> str | None:
    return f"{notice or ''} {_NOTICE} {listing(tried, 'and')}.".strip() if tried else notice


def marked_notes(notes: Mapping[str, str], tried: Mapping[str, Any]) -> dict[str, str]:
    """`tried` gives, by item, the value that the evidence had. The mark is the first line of the item's note."""
    marks = {item: f"{TRIED_NOTE} {_in_words(before)}\n{notes.get(item, '')}".strip() for item, before in tried.items()}
    return {**notes, **marks}


def unmarked(notice: str, notes: Mapping[str, str]) -> tuple[str, dict[str, str], dict[str, Any]]:
    """The user's own notice and notes, and what was tried, from evidence that may have been marked."""
    rest, tried = _split(notes, TRIED_NOTE)
    return notice.partition(_NOTICE)[0].strip() if tried else notice, rest, tried


def unfinished(values: Mapping[str, Any]) -> dict[str, Any]:
    """The ranges of which a part is still blank. No evidence file can hold one as a value."""

    def has_blank(value: Any) -> bool:
        return any(map(has_blank, value.values())) if isinstance(value, dict) else value == ""

    return {item: value for item, value in values.items() if isinstance(value, dict) and has_blank(value)}


def with_unfinished(notes: Mapping[str, str], values: Mapping[str, Any]) -> dict[str, str]:
    """Each such value becomes the first line of its item's note."""
    marks = {item: f"{_UNFINISHED} {_in_words(value)}\n{notes.get(item, '')}".strip() for item, value in values.items()}
    return {**notes, **marks}


def without_unfinished(notes: Mapping[str, str], given: Collection[str]) -> tuple[dict[str, str], dict[str, Any]]:
    """The notes and those values apart again. Where an item was `given` a value since, the line stays a note."""
    marked = {item: note for item, note in notes.items() if item not in given}
    rest, values = _split(marked, _UNFINISHED)
    return {**{item: note for item, note in notes.items() if item in given}, **rest}, values


def _split(notes: Mapping[str, str], mark: str) -> tuple[dict[str, str], dict[str, Any]]:
    rest, values = dict(notes), {}
    for item, note in notes.items():
        if found := re.match(rf"{re.escape(mark)} (.+)\n?", note):
            values[item], rest[item] = _from_words(found[1].strip()), note[found.end() :]
    return {item: note for item, note in rest.items() if note}, values


def _in_words(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value or _NOTHING


def _from_words(text: str) -> Any:
    if text.startswith("{"):
        with suppress(ValueError):
            return json.loads(text)
    return "" if text == _NOTHING else text
