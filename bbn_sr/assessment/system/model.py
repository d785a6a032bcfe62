"""What a system is: its programs, channels, common-cause groups and logic, and the events that they imply."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from bbn_sr.core.errors import listing
from bbn_sr.core.results import Quantity
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution
from bbn_sr.project.assessment import Assessment

ROUNDING = 1e-9  # betas such as 0.7, 0.2 and 0.1 sum to 1 only within this


@dataclass(frozen=True)
class Gate:
    """A part of the logic. It fails when `at_least` so many of its `members` do: channels by name, or other gates."""

    at_least: int
    members: tuple["Gate | str", ...]

    def channels(self) -> Iterator[str]:
        """The channels under it, from left to right, as often as each is named."""
        for member in self.members:
            yield from member.channels() if isinstance(member, Gate) else [member]

    def __str__(self) -> str:
        words = [f"({member})" if isinstance(member, Gate) else member for member in self.members]
        if self.at_least in (1, len(words)):
            return listing(words, "or" if self.at_least == 1 else "and")
        return f"at least {self.at_least} of {listing(words, 'and')}"


@dataclass(frozen=True)
class Group:
    """Channels in which a program fails at once. `beta` is the share of its own failures that do so."""

    program: str
    channels: tuple[str, ...]
    beta: float
    reason: str = ""


@dataclass(frozen=True)
class Program:
    """A program's PFD, from its `source`: an assessment, or a number or distribution that the analyst gave."""

    source: Assessment | Distribution

    @cached_property
    def pfd(self) -> Quantity:
        return self.source.pfd if isinstance(self.source, Assessment) else self.source.summary()

    @property
    def is_fixed(self) -> bool:
        return isinstance(self.source, Constant)

    def ppf(self, levels: Array) -> Array:
        """The PFD at these levels of its distribution."""
        if isinstance(self.source, Distribution):
            return self.source.ppf(levels)
        # What rounding leaves between the distribution's total and 1 must not be read as a PFD of 1.
        distribution = self.source.pfd_distribution
        return distribution.ppf(levels * distribution.cdf(1.0))


@dataclass(frozen=True)
class System:
    """The design of a protection function. `channels` gives the programs that each runs; any of them can fail it.

    `groups` are those that were stated. `overlap` says how far diverse programs fail together, from 0 to 1.
    """

    title: str
    programs: tuple[str, ...]
    channels: Mapping[str, tuple[str, ...]]
    groups: tuple[Group, ...]
    overlap: float
    fails: Gate
    overlap_reason: str = ""

    def channels_of(self, program: str) -> tuple[str, ...]:
        return tuple(channel for channel, programs in self.channels.items() if program in programs)

    @cached_property
    def used_channels(self) -> tuple[str, ...]:
        """Those that the logic names, in its order."""
        return tuple(dict.fromkeys(self.fails.channels()))

    @cached_property
    def all_groups(self) -> tuple[Group, ...]:
        """The stated groups, and for each program without any, one of all its channels with a beta of 1."""
        bare = [name for name in self.programs if all(group.program != name for group in self.groups)]
        return (*self.groups, *(Group(name, self.channels_of(name), 1.0) for name in bare if self.channels_of(name)))

    @cached_property
    def group_events(self) -> tuple[Group, ...]:
        """The groups that can occur, and that reach a channel of the logic."""
        used = set(self.used_channels)
        return tuple(group for group in self.all_groups if group.beta and used.intersection(group.channels))

    def alone_events(self, channel: str) -> list[Group]:
        """The failures of a channel's programs in it alone, each as a group of one with what the betas leave."""
        groups = [group for group in self.all_groups if channel in group.channels]
        left = {name: 1 - math.fsum(g.beta for g in groups if g.program == name) for name in self.channels[channel]}
        return [Group(name, (channel,), share) for name, share in left.items() if share > ROUNDING]

    def fully_dependent(self) -> "System":
        return replace(self, groups=(), overlap=1.0)
