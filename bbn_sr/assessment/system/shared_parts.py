"""Programs of one system that hold the same earlier software, and so are not diverse."""

from collections.abc import Iterator, Mapping
from typing import Any

from bbn_sr.core.errors import listing
from bbn_sr.project.parts.tree import walk
from bbn_sr.project.project import Project


def shared_part_cautions(programs: Mapping[str, Project], digests: Mapping[str, str]) -> Iterator[str]:
    """`digests` has the SHA-256 of each file by its name, so that a copy is known for the same part."""
    users: dict[Any, dict[str, Project]] = {}
    earlier = set()
    for name, program in programs.items():
        for path, part in walk(program):
            # Evidence that is written in place has no file, and is known by what it says.
            identity = digests.get(part.file) or repr((part.evidence.values, part.demands, part.software))
            users.setdefault(identity, {})[name] = part
            if path:
                earlier.add(identity)
    for identity, holders in users.items():
        if identity in earlier and len(holders) > 1:
            shared = next(iter(holders.values())).name
            yield (
                f"The programs {listing(holders, 'and')} are not diverse: they share {shared}, whose defects can fail "
                "them together. The mean counts that only through the overlap, and may be far too low. Take that part "
                "out of their evidence, and give it as a program of its own in each of their channels."
            )
