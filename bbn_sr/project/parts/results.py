"""What a result for several parts must say: where the risk lies, which demands counted, and what credit was claimed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.engine.comparison import error_of
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.count_checks import check_counts
from bbn_sr.project.outcome import PlannedOutcome, Solved, SolvedWhole, outcome_of, outcome_of_replicates
from bbn_sr.project.parts.credit import Experience, experiences, without_credit
from bbn_sr.project.parts.tree import Path, mean_size, walk
from bbn_sr.project.project import Project, Tests


@dataclass(frozen=True, kw_only=True)
class PartOutcome(PlannedOutcome):
    """One part's own work, given all the evidence. Its `plan` is for its own PFD, were it all that could fail.

    `held_by` names the part that builds on it, and `mean_size` is its own. `share` is its mean PFD over the sum of all
    the parts'. `credit` is that of its own demands in the whole, and `reason` any that was given. `tests_counted`
    has all the demands that count for it, with the failures that may be its own.
    """

    project: str
    file: str
    held_by: str | None
    mean_size: float
    share: float
    share_mc_error: float
    credit: float
    reason: str | None
    tests_counted: Tests


def part_outcomes(project: Project, solved: Solved) -> tuple[PartOutcome, ...] | None:
    """The new work first, and each part before those that it holds. None for a program that builds on nothing."""
    if not (project.builds_on and isinstance(solved, SolvedWhole)):
        return None
    program, files = solved.program, dict(walk(project))
    each = [[whole.pfd_of(index) for whole in program.replicates] for index in range(len(files))]
    means = np.array([[pfd.mean_and_sd()[0] for pfd in replicates] for replicates in each])  # axes: part, replicate
    shares = means / np.maximum(means.sum(axis=0), 1e-300)
    credits: dict[Path, float] = {(): 1.0}
    found = []
    for index, (path, file) in enumerate(files.items()):
        holder = files[path[:-1]] if path else None
        earlier = holder.builds_on[path[-1]] if holder else None
        if earlier:
            credits[path] = credits[path[:-1]] * earlier.credit
        part = PartOutcome(
            **vars(outcome_of_replicates(each[index], project, program.parts[index].posterior)),
            project=file.name,
            file=file.file,
            held_by=holder.name if holder else None,
            mean_size=mean_size(file),
            share=float(shares[index, 0]),
            share_mc_error=float(error_of(shares[index])),
            credit=credits[path],
            reason=earlier.reason if earlier and earlier.reason else None,
            tests_counted=program.counted[index],
        )
        found.append(part)
    return tuple(found)


def solving_warnings(solved: Solved, settings: Settings) -> Iterator[str]:
    """What came up in solving the earlier parts, such as counts that conflict with the model."""
    if not isinstance(solved, SolvedWhole):
        return
    for part in solved.program.parts[1:]:
        checked_by = replace(settings, engine="numpy", method=EXACT if part.posterior.method == EXACT else MONTE_CARLO)
        found = [*part.posterior.warnings, *check_counts(part.project, checked_by).warnings]
        yield from (f"{part.project.name}: {text}" for text in found if text not in part.project.network.notices)


def uncredited(project: Project, settings: Settings) -> tuple[PlannedOutcome | None, list[str]]:
    """Where credit is claimed for an earlier part's demands: the outcome without any, and the sentences on it."""
    plain = without_credit(project)
    if plain is None:
        return None, []
    files = dict(walk(project))
    sentences = [_claim(item, files) for item in experiences(project) if item.path and item.credit]
    try:
        outcome = outcome_of(plain, replace(settings, engine="numpy"))
    except InputError:
        return None, [*sentences, "Without that credit this evidence gives no result, so the two cannot be compared."]
    return outcome, [*sentences[:-1], f"{sentences[-1]} Without any such credit, {outcome.in_words()}."]


def _claim(item: Experience, files: dict[Path, Project]) -> str:
    chain = [files[item.path[:depth]].builds_on[index] for depth, index in enumerate(item.path)]
    credit = " x ".join(f"{earlier.credit:.10g}" for earlier in chain)
    reasons = " ".join(f'The reason given is "{earlier.reason.rstrip(".")}".' for earlier in chain if earlier.reason)
    worth = "" if item.demands.failures else f", which count as {item.counted(False).demands:,} tests of it alone"
    return (
        f"A credit of {credit} is claimed for the {item.demands.demands:,} demands of {files[item.path].name}{worth}. "
        f"{reasons or 'No reason is given.'}"
    )


def reading_sentences(project: Project, outcome: PlannedOutcome) -> Iterator[str]:
    """For demands with failures and less than full credit, which of their two readings stands."""
    files = dict(walk(project))
    for item in (item for item in experiences(project) if item.has_two_readings):
        demands, share = item.demands, item.counted(False).demands
        what = "tests of another build" if item.other_build else "demands"
        head = f"Of the {demands.demands:,} {what} of {files[item.path].name}, {demands.failures:,} failed."
        otherwise = f"counting only the credited {share:,} that passed" if share else "leaving them out"
        if item in outcome.read_in_full:
            yield f"{head} They are counted in full, which gives a higher mean PFD than {otherwise}."
        else:
            stands = f"Only the credited {share:,} that passed are counted" if share else "They are left out"
            yield f"{head} {stands}: counted in full they would lower the mean PFD, and a failure is never good news."
