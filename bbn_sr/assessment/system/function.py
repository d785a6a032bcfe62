"""A protection function's PFD, from its design and the PFDs of its programs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from bbn_sr.assessment.system.averaging import Cases, Outcomes
from bbn_sr.assessment.system.events import Events
from bbn_sr.assessment.system.model import Program, System
from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.results import HIDDEN, OPTIONAL, Quantity, Record, Result
from bbn_sr.numerics.distributions import Constant
from bbn_sr.project.assessment import Assessment
from bbn_sr.project.assumptions import Assumed
from bbn_sr.project.cautions import ClaimLimit

_WEAK = 0.0025  # a relative error of which four are over 1%


@dataclass(frozen=True)
class Contribution(Record):
    """An event, of the `kind` overlap, group or alone. Without it the mean PFD would fall by `share` of itself.

    That is the Fussell-Vesely importance. Shares need not sum to 1.
    """

    event: str
    kind: str
    programs: tuple[str, ...]
    channels: tuple[str, ...]
    share: float


@dataclass(frozen=True)
class Overlap(Record):
    """The overlap that was given, and the function's PFD at both ends of its range."""

    value: float
    at_0: Quantity
    at_1: Quantity


@dataclass(frozen=True)
class ProgramResult(Record):
    """A program's own PFD. `evidence`, `method`, `assumed` and `claim_limit` are those of its assessment, or None for a
    given PFD.
    """

    pfd: Quantity
    channels: tuple[str, ...]
    evidence: str | None = None
    method: str | None = None
    assumed: Assumed | None = None
    claim_limit: ClaimLimit | None = None


@dataclass(frozen=True, kw_only=True)
class ProtectionFunction(Result):
    """The probability that a function's software fails on demand, over all its channels.

    `fully_dependent` is the PFD with every beta and the overlap at 1, and all programs at the same percentile.
    `pfd_of_means` is the logic solved for the programs' means alone, as a fault tree tool's point value is.
    `confidence_now` is the probability that the PFD meets the `goal`. `cautions` must go wherever the PFD goes.
    Where a program's model is calibrated, `uncalibrated` is the PFD without that. Where a program's mean is
    under its claim limit, `pfd_at_limits` is the mean PFD with the program at that limit.
    Reports also read the `design`, its `sources`, and the number of `cases` that were drawn with the `seed`.
    """

    view = "assessment.system.view"

    title: str
    pfd: Quantity
    fully_dependent: Quantity
    overlap: Overlap | None = field(default=None, metadata=OPTIONAL)
    goal: float | None = field(default=None, metadata=OPTIONAL)
    confidence_now: float | None = field(default=None, metadata=OPTIONAL)
    pfd_of_means: float
    programs: Mapping[str, ProgramResult]
    contributions: tuple[Contribution, ...]
    unused_channels: tuple[str, ...]
    uncalibrated: Quantity | None = field(default=None, metadata=OPTIONAL)
    pfd_at_limits: float | None = field(default=None, metadata=OPTIONAL)
    cautions: tuple[str, ...]
    output: str | None = None
    design: System = field(metadata=HIDDEN, repr=False, compare=False)
    sources: Mapping[str, Program] = field(metadata=HIDDEN, repr=False, compare=False)
    cases: int = field(metadata=HIDDEN, repr=False)
    seed: int = field(metadata=HIDDEN, repr=False)

    def means_at(self, overlaps: list[float]) -> list[float]:
        """The mean PFD at other overlaps, to the precision of a chart."""
        events, cases = Events(self.design), Cases(list(self.sources.values()), self.seed)
        return [cases.average(partial(events.pfd, overlap=value), events.work, 0.01).mean for value in overlaps]

    def _rows(self) -> list[dict[str, Any]]:
        return [item.to_dict() for item in self.contributions]


def solve_system(
    system: System, programs: Mapping[str, Program], seed: int, goal: float | None = None
) -> ProtectionFunction:
    """Solve the logic for each value of the programs' PFDs, then average. `programs` are in the system's order."""
    events, cases = Events(system), Cases(list(programs.values()), seed)
    if missed := [name for row, name in enumerate(programs) if cases.misses_mean(row)]:
        message = f"The mean PFD of {listing(missed, 'and')} lies too far out in its tail to be averaged over."
        raise InputError(f"{message} Give a number, or a distribution that is less skewed.")
    overlaps = {system.overlap, *([0.0, 1.0] if len(programs) > 1 else [])}
    at = {value: cases.average(partial(events.pfd, overlap=value), events.work) for value in overlaps}
    outcomes = at[system.overlap]
    dependent = cases.in_step(partial(Events(system.fully_dependent()).pfd, overlap=1.0))
    assessed = {name: item.source for name, item in programs.items() if isinstance(item.source, Assessment)}
    summaries = {value: _summary(found, programs) for value, found in at.items()}
    warnings = [f"{name}: {warning}" for name, item in assessed.items() for warning in item.warnings]
    pfd_at_limits, of_limits = _pfd_at_limits(system, programs, seed)
    return ProtectionFunction(
        title=system.title,
        pfd=summaries[system.overlap],
        fully_dependent=_summary(dependent, programs),
        overlap=Overlap(system.overlap, summaries[0], summaries[1]) if len(programs) > 1 else None,
        goal=goal,
        confidence_now=None if goal is None else outcomes.confidence(goal),
        pfd_of_means=float(events.pfd(cases.means, system.overlap)[0]),
        programs={name: _program_result(item, system.channels_of(name)) for name, item in programs.items()},
        contributions=_contributions(system, events, cases, outcomes),
        unused_channels=tuple(name for name in system.channels if name not in system.used_channels),
        pfd_at_limits=pfd_at_limits,
        cautions=(*_cautions(assessed, outcomes.mean), *of_limits),
        warnings=(*warnings, *_precision_warnings(at)),
        design=system,
        sources=dict(programs),
        cases=len(outcomes.values) * cases.are_drawn,
        seed=seed,
    )


def _summary(outcomes: Outcomes, programs: Mapping[str, Program]) -> Quantity:
    """Programs that were assessed by Monte Carlo add their own errors, taken as proportional."""
    errors = (outcomes.mean * item.pfd.mc_error / item.pfd.mean for item in programs.values() if item.pfd.mean)
    return replace(outcomes.summary(), mc_error=math.hypot(outcomes.error, *errors))


def _program_result(program: Program, channels: tuple[str, ...]) -> ProgramResult:
    if isinstance(found := program.source, Assessment):
        return ProgramResult(found.pfd, channels, found.file, found.method, found.assumed, found.claim_limit)
    return ProgramResult(program.pfd, channels)


def _cautions(assessed: Mapping[str, Assessment], mean: float) -> Iterator[str]:
    """The programs' own, and the limit of claims where only the vote takes the mean under it."""
    passed: dict[ClaimLimit, list[str]] = {}
    for name, item in assessed.items():
        yield from (f"{name}: {text}" for text in item.cautions)
        if (limit := item.claim_limit) and not limit.beyond and mean < limit.pfd:
            passed.setdefault(limit, []).append(name)
    for limit, names in passed.items():
        figure = np.format_float_scientific(limit.pfd, trim="-", exp_digits=1)
        yield (
            f"The function's mean PFD is under the claim limit of {figure} that holds for {listing(names, 'and')} "
            f"({limit.source.rstrip('.')}). To claim less needs a case for the diversity of its channels."
        )


def _pfd_at_limits(system: System, programs: Mapping[str, Program], seed: int) -> tuple[float | None, list[str]]:
    """A function must not be built on a PFD that may not be claimed for its program."""
    limits = {
        name: limit.pfd
        for name, item in programs.items()
        if isinstance(item.source, Assessment) and (limit := item.source.claim_limit) and limit.beyond
    }
    if not limits:
        return None, []
    held = [Program(Constant(limits[name])) if name in limits else item for name, item in programs.items()]
    mean = outcomes_of(system, held, seed).mean
    figure = np.format_float_scientific(mean, 2, unique=False, exp_digits=1)
    return mean, [f"With {listing(limits, 'and')} at the claim limit, the function's mean PFD is {figure}."]


def outcomes_of(system: System, programs: Sequence[Program], seed: int) -> Outcomes:
    """The function's PFD as it is designed, and nothing else."""
    events = Events(system)
    return Cases(programs, seed).average(partial(events.pfd, overlap=system.overlap), events.work)


def _contributions(system: System, events: Events, cases: Cases, outcomes: Outcomes) -> tuple[Contribution, ...]:
    """Fussell-Vesely importance, largest first."""
    if not (mean := outcomes.mean):
        return ()
    of_events, of_sets = events.falls(*cases.first(len(outcomes.values)), system.overlap)
    found = []
    for names, fall in of_sets.items():
        channels = tuple(channel for channel, running in system.channels.items() if set(running) & set(names))
        found.append(Contribution(f"{listing(names, 'and')} together", "overlap", names, channels, _share(fall, mean)))
    for event, alone, fall in zip(events.events, events.is_alone, of_events, strict=True):
        words = f"{event.program} in {listing(event.channels, 'and', most=8)}{' alone' * alone}"
        kind = "alone" if alone else "group"
        found.append(Contribution(words, kind, (event.program,), event.channels, _share(fall, mean)))
    return tuple(sorted(found, key=lambda item: -float(f"{item.share:.9g}")))  # equals keep their order


def _share(fall: float, mean: float) -> float:
    share = max(float(fall) / mean, 0.0)
    return 1.0 if share > 1 - 1e-12 else share  # the rest would be only rounding


def _precision_warnings(at: Mapping[float, Outcomes]) -> Iterator[str]:
    for overlap, found in sorted(at.items()):
        if found.error > _WEAK * found.mean:
            yield (
                f"A weak estimate: at an overlap of {overlap:g}, the mean PFD has a Monte Carlo error of "
                f"{found.error / found.mean:.1%}. Try another --seed to see how far it moves."
            )
