"""Which demands count for which parts.

A file's demands count for all that it holds, times the credit claimed for it, and credits multiply down a chain. Tests
of another build have a credit of 0.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from bbn_sr.project.parts.tree import Path
from bbn_sr.project.project import Project, Tests


@dataclass(frozen=True)
class Experience:
    """Some `demands` of the file at a `path`, with their `credit` in the whole. They may be of an `other_build`."""

    path: Path
    demands: Tests
    credit: float
    other_build: bool = False

    @property
    def has_two_readings(self) -> bool:
        """A failure is never good news, so demands with failures are read in full too, whatever their credit."""
        return self.demands.failures > 0 and self.credit < 1

    def counted(self, in_full: bool) -> Tests:
        """In full, or else as the credited share of those that did not fail."""
        if in_full or self.credit == 1:
            return self.demands
        clean = self.demands.demands - self.demands.failures
        return Tests(math.floor(self.credit * clean * (1 + 1e-12)), 0)


def experiences(project: Project, path: Path = (), credit: float = 1.0) -> Iterator[Experience]:
    """Those of every file of the program."""
    if project.demands:
        yield Experience(path, project.demands, credit)
    if project.other_build:
        yield Experience(path, project.other_build, 0.0, other_build=True)
    for index, earlier in enumerate(project.builds_on):
        yield from experiences(earlier.project, (*path, index), credit * earlier.credit)


def without_credit(project: Project) -> Project | None:
    """The program if no earlier part's demands have any credit. None where none has."""
    if not any(item.path and item.credit for item in experiences(project)):
        return None
    return replace(project, builds_on=tuple(replace(earlier, credit=0.0) for earlier in project.builds_on))
