"""How expected a project's counts of defects were."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.distributions import Array
from bbn_sr.engine.posterior import Settings
from bbn_sr.errors import listing
from bbn_sr.reliability.project import Project
from bbn_sr.results import Quantity, Record

_DRAWS = 20_000
_CONFLICT = 0.01  # a tail probability below this is a conflict


@dataclass(frozen=True)
class CountCheck(Record):
    """A count beside what the model expected from the size and ratings alone, with the chance of each tail."""

    observed: int
    expected: Quantity
    p_at_most: float
    p_at_least: float

    @property
    def conflict(self) -> bool:
        return min(self.p_at_most, self.p_at_least) < _CONFLICT


def check_counts(project: Project, seed: int) -> tuple[dict[str, CountCheck], list[str]]:
    """A check of each observed count, and the warnings that they call for."""
    counts = project.counts
    if not counts:
        return {}, []
    before = project.evidence.without(counts)
    sample = infer(project.network, before, Settings(_DRAWS, seed, "numpy"), wanted=(), keep=counts).sample

    def check(draws: Array, seen: int) -> CountCheck:
        mean, error = sample.mean(draws)
        levels = np.quantile(draws, [0.05, 0.5, 0.95], weights=sample.weights, method="inverted_cdf").tolist()
        expected = Quantity(mean, sample.mean((draws - mean) ** 2)[0] ** 0.5, *levels, mc_error=error)  # type: ignore[misc]
        return CountCheck(seen, expected, sample.mean(draws <= seen)[0], sample.mean(draws >= seen)[0])

    checks = {name: check(sample.values[name], seen) for name, seen in counts.items()}
    conflicts = {name: item for name, item in checks.items() if item.conflict}
    found = [node.id for node in project.network.with_role("found") if node.id in counts]
    if len(found) > 1:  # counts that are each a little odd can be very odd together
        total = check(np.sum([sample.values[name] for name in found], axis=0), sum(counts[name] for name in found))
        conflicts |= {"The total of the defects found": total} if total.conflict else {}
    return checks, [*_conflict_warnings(conflicts), *_zero_warning(project, found), *_source_warning(project)]


def _conflict_warnings(conflicts: Mapping[str, CountCheck]) -> list[str]:
    warnings = []
    for name, item in conflicts.items():
        few = item.p_at_most < item.p_at_least
        tail = item.p_at_most if few else item.p_at_least
        chance = f"{tail:.2%}" if tail >= 0.0005 else "under 0.05%"
        warnings.append(
            f"{name} is {item.observed:,}, which conflicts with the model: it expected about {item.expected.mean:,.3g} "
            f"(90%: {item.expected.p05:,.0f} to {item.expected.p95:,.0f}), and the chance of so "
            f"{'few' if few else 'many'} is {chance}."
        )
    if any(item.p_at_most < _CONFLICT for item in conflicts.values()):
        warnings.append(
            "The model reads few defects found as few defects made, which lowers the PFD. If reviews were shallow or "
            "reports are missing, that is unsafe: check the records, and assess without the counts too."
        )
    if any(item.p_at_least < _CONFLICT for item in conflicts.values()):
        warnings.append("Many defects found may mean that the size is too low, or that the reports hold duplicates.")
    return warnings


def _zero_warning(project: Project, found: list[str]) -> list[str]:
    zeros = [name for name in found if project.counts[name] == 0]
    if not zeros:
        return []
    return [
        f"No defect was found in {listing(zeros, 'and')}. Finding nothing does not show that there is nothing. "
        "If no records were kept, leave the count blank instead of writing 0."
    ]


def _source_warning(project: Project) -> list[str]:
    def words(name: str) -> str:
        return "-" + "-".join(re.findall(r"[^\W_]+", name.casefold())) + "-"

    names = [words(project.name), words(PurePath(project.file).stem)]
    sources = sorted({source for entry in project.network.entries.values() for source in entry.sources})
    return [
        f'The tables already include the anomaly reports of the source "{source}". If this is that project, its '
        "defects found are counted twice, and the result is too certain."
        for source in sources
        if any(words(source) in name for name in names)
    ]
