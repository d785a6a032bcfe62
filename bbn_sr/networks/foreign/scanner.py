"""A cursor over the text of a BIF or NET file, which knows its line."""

import re
from collections.abc import Iterator

from bbn_sr.core.errors import InputError, quote
from bbn_sr.files.reading.files import InputFile

MOST_ITEMS = 500_000  # of any one list; reading millions, only to refuse them, would take half a minute


class Scanner:
    """A cursor in the text of another program's file.

    `gap` matches the spaces and comments between words.
    """

    def __init__(self, file: InputFile, kind: str, gap: re.Pattern[str]) -> None:
        self.name, self.kind, self.gap = file.name, kind, gap
        self.text = file.text()
        self.position = self._counted = 0
        self._line = 1
        self._advance(0)
        if self.done:
            raise InputError("The file holds no nodes." if self.text.strip() else "The file is empty.", file.name)

    def _advance(self, position: int) -> None:
        gap = self.gap.match(self.text, position)
        self.position = gap.end() if gap else position

    @property
    def done(self) -> bool:
        return self.position == len(self.text)

    @property
    def place(self) -> str:
        self._line += self.text.count("\n", self._counted, self.position)
        self._counted = self.position
        return f"{self.name}, line {self._line}"

    def items_until(self, end: str) -> Iterator[None]:
        """Stops at each item of a list, and passes the sign at its end."""
        for _ in range(MOST_ITEMS):
            if self.take(end):
                return
            yield
        raise InputError(f"A list here is over the limit of {MOST_ITEMS:,} items.", self.place)

    def take(self, sign: str) -> bool:
        if found := self.text.startswith(sign, self.position):
            self._advance(self.position + len(sign))
        return found

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.error(f'"{sign}"')

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.position):
            self._advance(found.end())
        return found

    def need(self, pattern: re.Pattern[str], wanted: str) -> re.Match[str]:
        if found := self.match(pattern):
            return found
        raise self.error(wanted)

    def error(self, wanted: str) -> InputError:
        rest = self.text[self.position :]
        if "}" not in rest and (self.position or not rest) and len(rest.split("\n", 1)[0]) == len(rest.rstrip()):
            return InputError(f"The file ends where {wanted} should follow. It may be cut short.", self.place)
        found = quote(rest[:40].partition("\n")[0].strip())
        return InputError(f"This is not valid {self.kind}: {found} stands where {wanted} should.", self.place)
