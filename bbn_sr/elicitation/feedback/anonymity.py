"""Text for one expert, with the other experts' names taken out."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import lru_cache

_NOBODY = "[an expert]"
# Parts of names that are common words, and point to nobody.
_COMMON = {"and", "at", "de", "dr", "expert", "for", "in", "mr", "mrs", "ms", "of", "prof", "the", "van", "von"}
_KOREAN_NAME = re.compile("[가-힣]{3}")  # a family name of one syllable, then the given name
_UNSPACED = re.compile("[\u3040-\u30ff\u3400-\u9fff가-힣]")  # scripts in which other words attach to a name


def without_names(text: str, names: Collection[str]) -> str:
    """Text without these names or any word of them, in any letter case, with or without accents.

    A lone letter or a number is a word too, and gives nobody away.
    """
    pattern = _pattern(tuple(names))
    if pattern is None:
        return text
    text = unicodedata.normalize("NFC", text)
    pieces, end = [], 0
    for match in pattern.finditer(_plain(text)):
        pieces += [text[end : match.start()], _NOBODY]
        end = match.end()
    return "".join([*pieces, text[end:]])


def _plain(text: str) -> str:
    """In lower case and without accents, letter for letter, so that positions in it are those of the text."""
    if text.isascii():
        return text.lower()
    return "".join(
        char if _UNSPACED.match(char) else unicodedata.normalize("NFKD", char)[0].lower()[0] for char in text
    )


def _spellings(name: str) -> Iterator[str]:
    name = unicodedata.normalize("NFC", name)
    for form in (name, name.upper()):  # which may have other letters, as SS for ß
        yield _plain(form)
        yield from (word for word in re.findall(r"[^\W_]+", _plain(form)) if word not in _COMMON)
    yield from (word[1:] for word in name.split() if _KOREAN_NAME.fullmatch(word))


@lru_cache(maxsize=4)
def _pattern(names: tuple[str, ...]) -> re.Pattern[str] | None:
    words = {word for name in names for word in _spellings(name) if len(word) > 1 and not word.isdigit()}
    if not words:
        return None
    one = "|".join(re.escape(word) for word in sorted(words, key=lambda word: (-len(word), word)))
    return re.compile(rf"(?<![a-z0-9])(?:{one})(?![a-z0-9])(?:[ _-]+(?:{one})(?![a-z0-9]))*")
