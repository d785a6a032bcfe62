"""Names that fall into sets as they are linked (union-find).

networkx has this too, but importing it would take a sixth of the time of a whole `assess`.
"""

from collections.abc import Iterable


class LinkedSets:
    """Sets of names. Each name is alone in its set until it is linked with another."""

    def __init__(self) -> None:
        self._leaders: dict[str, str] = {}
        self._members: dict[str, set[str]] = {}  # by leader

    def leader(self, name: str) -> str:
        """The member that stands for the set of this name."""
        if name not in self._leaders:
            self._leaders[name], self._members[name] = name, {name}
        return self._leaders[name]

    def link(self, names: Iterable[str]) -> None:
        """Merge the sets of these names. The largest takes in the others, so that no name is moved often."""
        leaders = sorted(dict.fromkeys(map(self.leader, names)), key=lambda leader: -len(self._members[leader]))
        for other in leaders[1:]:
            moved = self._members.pop(other)
            self._members[leaders[0]] |= moved
            self._leaders.update(dict.fromkeys(moved, leaders[0]))

    def sets(self) -> list[set[str]]:
        return list(self._members.values())
