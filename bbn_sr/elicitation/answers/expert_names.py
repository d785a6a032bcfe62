"""Names of experts that may be one person's, or nobody's."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from bbn_sr.core.errors import listing, quote
from bbn_sr.core.values import AVERAGES, fold

# What people add to the name of a file that they save again.
_VERSION = re.compile(
    r"(?<=.)(?:[\W_]*(?:round|rnd|version|revised|revision|final|copy|updated?|사본|수정|최종)[\W_]*\d*"
    r"|[\W_]+(?:r|v|rev)[\W_]*\d+|[\W_]*\d+(?:차|nd|rd|st|th)|_?\(\d+\))"
)

_MOST_WARNINGS = 25


def doubts_about_names(experts: Iterable[str], from_files: Collection[str]) -> list[str]:
    """Warnings on a panel's names. Those in `from_files`, which are folded, are the names of files or sheets."""
    names = sorted(set(experts))
    warnings = [
        f"{listing(map(quote, group), 'and')} are counted as {len(group)} experts, but may be one person. If so, give "
        'them the same name in the column "expert", and the later answers a higher round.'
        for group in _alike(names, from_files)
    ]
    warnings += [
        f"{quote(name)} is counted as an expert. If its rows summarise the others', remove them."
        for name in names
        if fold(name) in AVERAGES
    ]
    return warnings[:_MOST_WARNINGS]


def _alike(names: Collection[str], from_files: Collection[str]) -> Iterator[list[str]]:
    words = {name: _words(_VERSION.sub("", fold(name)[:200])) for name in names}
    known = set(words.values())
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, parts in words.items():
        # A file may be called after another with anything added: "Kim" and "Kim after the meeting".
        starts = (parts[:length] for length in range(1, len(parts))) if fold(name) in from_files else ()
        groups[next((start for start in starts if start in known), parts) or (name,)].append(name)
    return (group for group in groups.values() if len(group) > 1)


def _words(name: str) -> tuple[str, ...]:
    """Runs of letters and numbers, so that punctuation and leading zeros make no difference."""
    return tuple(word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", name))
