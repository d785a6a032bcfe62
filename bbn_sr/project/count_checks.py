"""How expected a project's counts of defects were."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.limits import DEFAULT_SEED, MONTE_CARLO
from bbn_sr.core.results import Quantity, Record
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.inference import carry_exactly, infer
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import Settings
from bbn_sr.engine.sampling.summaries import Draws
from bbn_sr.numerics.arrays import Array
from bbn_sr.project.assumed_network import LINKS_FACTOR, RECORDED
from bbn_sr.project.density_factor import factor_of
from bbn_sr.project.project import Project

_DRAWS = 20_000
_ABSURD = 50  # times the 95th percentile
_CONFLICT = 0.01  # a tail probability below this is a conflict


@dataclass(frozen=True)
class CountCheck(Record):
    """An `observed` count beside what the model `expected` from the size and ratings alone, with the chance of each
    tail.
    """

    observed: int
    expected: Quantity
    p_at_most: float
    p_at_least: float

    @property
    def conflict(self) -> bool:
        return min(self.p_at_most, self.p_at_least) < _CONFLICT


class CountChecks(NamedTuple):
    """A check of each observed count, and the `warnings` that they call for. `total` is that of all defects found."""

    checks: dict[str, CountCheck]
    warnings: list[str]
    total: CountCheck | None


def check_counts(project: Project, settings: Settings) -> CountChecks:
    counts = project.counts
    if not counts:
        return CountChecks({}, [], None)
    found = [node.id for node in project.network.with_role("found") if node.id in counts]
    exact = _expected_exactly(project, settings)
    checks = {name: _check(Draws.exact(name, exact[name]), [name], counts[name]) for name in counts if name in exact}
    total = checks.get(found[0]) if found else None
    if len(checks) < len(counts) or len(found) > 1:
        # The total is always drawn. Beside an exact result its seed is fixed, so that nothing there follows the seed.
        seed = settings.seed if settings.method == MONTE_CARLO else DEFAULT_SEED
        drawn = Settings(_DRAWS, seed, "numpy", MONTE_CARLO)
        sample = infer(project.network, project.evidence.without(counts), drawn, wanted=(), keep=counts).sample
        checks = {name: checks.get(name) or _check(sample, [name], seen) for name, seen in counts.items()}
        total = _check(sample, found, sum(counts[name] for name in found)) if found else None
    conflicts = {name: item for name, item in checks.items() if item.conflict}
    if len(found) > 1 and total and total.conflict:  # counts that are each a little odd can be very odd together
        conflicts["The total of the defects found"] = total
    warnings = [*_conflict_warnings(conflicts), *_zero_warning(project, found), *_source_warning(project)]
    return CountChecks(checks, warnings, total)


def refuse_absurd(project: Project, checks: Mapping[str, CountCheck]) -> None:
    """For counts that no method could solve: raise an error if one is far beyond all that the model expected."""
    for name, check in checks.items():
        if check.observed > _ABSURD * (check.expected.p95 + 1):
            item = name.removesuffix(RECORDED)
            raise InputError(
                f"{item} is {check.observed:,}, where the model expected about {check.expected.mean:,.3g}. That is too "
                "improbable to give a result. Check the count, and the size.",
                project.evidence.places.get(item) or project.file,
                item,
            )


def _expected_exactly(project: Project, settings: Settings) -> Mapping[str, Array]:
    """The distribution of each observed count before any was seen, for those that can be had exactly."""
    network = project.network
    # Before the counts, the wide factor of links or of a calibration makes chains that take longer than the result.
    if settings.method == MONTE_CARLO or LINKS_FACTOR in network.nodes or factor_of(network):
        return {}
    residual = [name for name in network.outputs.values() if name in network.whole_numbers][:1]
    partition = Partition(network, project.evidence.without(project.counts), project.counts, residual)
    try:
        return carry_exactly(partition, Settings(engine="numpy", method=settings.method)).counts
    except NotExact:
        return {}


def _check(sample: Draws, names: Sequence[str], seen: int) -> CountCheck:
    """Of the sum of these nodes."""
    values = np.sum([sample.values[name] for name in names], axis=0)
    mean, error = sample.mean(values)
    p05, p50, p95 = np.quantile(values, [0.05, 0.5, 0.95], weights=sample.weights, method="inverted_cdf").tolist()
    expected = Quantity(mean, sample.mean((values - mean) ** 2)[0] ** 0.5, p05, p50, p95, error)
    # A tail that holds every value is exactly 1, whatever rounding makes of the sum.
    at_most, at_least = (
        1.0 if tail.all() else min(sample.mean(tail)[0], 1.0) for tail in (values <= seen, values >= seen)
    )
    return CountCheck(seen, expected, at_most, at_least)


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
