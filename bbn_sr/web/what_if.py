"""Marking values that were only tried, so that no download passes them off as evidence.

The marks are a notice and notes, which every format of evidence holds and every command shows.
"""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from bbn_sr.core.errors import listing

_NOTICE = "This is a what-if, and not the project as it is. Tried, and not accepted as evidence:"
_NOTE = "Tried, not evidence. The evidence has:"
_NOTHING = "no value"


def marked_notice(notice: str | None, tried: Mapping[str, Any]) -> str | None:
    return f"{notice or ''} {_NOTICE} {listing(tried, 'and')}.".strip() if tried else notice


def marked_notes(notes: Mapping[str, str], tried: Mapping[str, Any]) -> dict[str, str]:
    """`tried` gives, by item, the value that the evidence had. The mark is the first line of the item's note."""
    marks = {item: f"{_NOTE} {_in_words(before)}\n{notes.get(item, '')}".strip() for item, before in tried.items()}
    return {**notes, **marks}


def unmarked(notice: str, notes: Mapping[str, str]) -> tuple[str, dict[str, str], dict[str, Any]]:
    """The user's own notice and notes, and what was tried, from evidence that may have been marked."""
    own, tried = dict(notes), {}
    for item, note in notes.items():
        if found := re.match(rf"{re.escape(_NOTE)} (.+)\n?", note):
            tried[item], own[item] = _from_words(found[1].strip()), note[found.end() :]
    notice = notice.partition(_NOTICE)[0].strip() if tried else notice
    return notice, {item: note for item, note in own.items() if note}, tried


def _in_words(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value or _NOTHING


def _from_words(text: str) -> Any:
    if text.startswith("{"):
        with suppress(ValueError):
            return json.loads(text)
    return "" if text == _NOTHING else text
