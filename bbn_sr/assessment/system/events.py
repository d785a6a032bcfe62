"""The function's PFD for given PFDs of its programs, and what each event adds to it.

A set of programs can fail together only if each of them has a greater PFD than any outside it. So in one case the sets
are nested: the two worst programs, the three worst, and so on. The largest set that fails is a *state*, and within a
state the groups and the single channels fail independently.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from bbn_sr.assessment.system.decisions import too_dense
from bbn_sr.assessment.system.diagram import Diagram
from bbn_sr.assessment.system.model import Gate, Group, System
from bbn_sr.numerics.arrays import Array

_MOST_NODES = 60_000  # over all states
_CELLS = 2_000_000  # of one array, which sets how many cases are solved at once


class Events:
    """A system's events, ready to be solved. `pfds` always has a row for each program and a column for each case."""

    def __init__(self, system: System) -> None:
        self.programs = system.programs
        self.events: list[Group] = []  # the groups, and the failures in one channel alone
        self.is_alone: list[bool] = []
        self._variables: list[list[int]] = []  # for each variable of the diagram, the events that make it true
        causes: dict[str, list[int]] = {}
        groups, placed = system.group_events, dict[int, int]()
        for channel in dict.fromkeys(_in_order(system.fails, system)):
            holding = [number for number, group in enumerate(groups) if channel in group.channels]
            placed |= {number: self._add([groups[number]], False) for number in holding if number not in placed}
            causes[channel] = [placed[number] for number in holding]
            if alone := system.alone_events(channel):
                causes[channel].append(self._add(alone, True))
        self._diagram = Diagram(system.fails, causes)
        self._program = np.array([system.programs.index(event.program) for event in self.events])
        self._beta = np.array([[event.beta] for event in self.events])
        self.work = (self._diagram.size + len(self.events)) * len(self.programs)  # for one case
        if self.work > _MOST_NODES:
            raise too_dense()

    def _add(self, events: list[Group], alone: bool) -> int:
        self._variables.append(list(range(len(self.events), len(self.events) + len(events))))
        self.events += events
        self.is_alone += [alone] * len(events)
        return len(self._variables) - 1

    def pfd(self, pfds: Array, overlap: float) -> Array:
        """The function's PFD in each case."""
        total = np.zeros(pfds.shape[1])
        for part in self._parts(pfds):
            for chance, _, unshared in _states(pfds[:, part], overlap):
                total[part] += chance * self._diagram.values(self._chances(unshared)[1])[-1]
        return np.minimum(total, 1)

    def falls(self, pfds: Array, weights: Array, overlap: float) -> tuple[Array, dict[tuple[str, ...], float]]:
        """How far the weighted sum of the PFD falls without each of `events`, and without each set of programs."""
        of_events, of_sets = np.zeros(len(self.events)), defaultdict[int, float](float)
        for part in self._parts(pfds):
            weight = weights[part]
            chance_below, pfd_below = np.zeros_like(weight), np.zeros_like(weight)
            for chance, failed, unshared in _states(pfds[:, part], overlap):
                events, variables = self._chances(unshared)
                values = self._diagram.values(variables)
                slopes = self._diagram.slopes(variables, values) * (weight * chance)
                for slope, members in zip(slopes, self._variables, strict=True):
                    for event in members:
                        only = events[event] * np.prod(1 - events[[other for other in members if other != event]], 0)
                        of_events[event] += slope @ np.where(failed[self._program[event]], 0, only)
                if failed.any():  # without this set, the smaller ones decide
                    fall = weight * chance * (values[-1] - pfd_below / np.maximum(chance_below, 1e-300))
                    for key, value in enumerate(np.bincount(2 ** np.arange(len(failed)) @ failed, fall)):
                        of_sets[key] += value
                chance_below += chance
                pfd_below += chance * values[-1]
        numbered = list(enumerate(self.programs))
        return of_events, {tuple(n for bit, n in numbered if key >> bit & 1): v for key, v in of_sets.items() if v > 0}

    def _parts(self, pfds: Array) -> list[slice]:
        step = _CELLS * len(self.programs) // self.work
        return [slice(start, start + step) for start in range(0, pfds.shape[1], step)]

    def _chances(self, unshared: Array) -> tuple[Array, Array]:
        """The chance of each event and of each variable. Every event of a program that has failed counts as certain."""
        events = unshared[self._program]
        events = np.where(events > 1, 1, events * self._beta)
        variables = events[[members[0] for members in self._variables]]
        for variable, members in zip(variables, self._variables, strict=True):
            for event in members[1:]:
                variable += events[event] * (1 - variable)
        return events, variables


def _states(pfds: Array, overlap: float) -> Iterator[tuple[Array, Array, Array]]:
    """For each state, smallest first: its chance, which programs have failed, and each program's own PFD, q.

    The sets' probabilities telescope: the k worst programs, and no more, fail with overlap (p_k - p_k+1). The q of a
    program that has failed is infinite.
    """
    count, cases = pfds.shape
    if count == 1 or not overlap:
        yield np.ones(cases), np.zeros(pfds.shape, bool), pfds
        return
    rank = np.zeros(pfds.shape, np.int8)  # 0 for the worst; quicker than sorting so many short columns
    for first, second in zip(*np.triu_indices(count, 1), strict=True):
        rank[second] += (worse := pfds[first] >= pfds[second])
        rank[first] += ~worse
    ranked = [overlap * (pfds * (rank == place)).sum(axis=0) for place in range(1, count)] + [np.zeros(cases)]
    shared = np.minimum(overlap * pfds, ranked[0])
    unshared = (pfds - shared) / np.maximum(1 - shared, 1e-300)
    yield 1 - ranked[0], np.zeros(pfds.shape, bool), unshared
    for size in range(2, count + 1):
        failed = rank < size
        yield ranked[size - 2] - ranked[size - 1], failed, np.where(failed, np.inf, unshared)


def _in_order(gate: Gate, system: System) -> Iterator[str]:
    """The channels in an order that keeps the diagram small: gate by gate, and those of the same groups together."""
    widest = sorted(system.group_events, key=lambda group: -len(group.channels))
    for member in gate.members:
        if isinstance(member, Gate):
            yield from _in_order(member, system)
    channels = (member for member in gate.members if isinstance(member, str))
    yield from sorted(channels, key=lambda channel: [channel not in group.channels for group in widest])
