"""ORCAS: the probabilities of failure modes, from classified defects and test effort (Chen et al. 2022)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from bbn_sr.core.errors import listing, quote
from bbn_sr.core.results import HIDDEN, OPTIONAL, Quantity, Record, Result
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
from bbn_sr.methods.headlines import FilteredLog, holding
from bbn_sr.methods.orcas.class_rates import ClassRate, Defect, class_rate
from bbn_sr.methods.orcas.triggers import TRIGGERS, paper_trigger, trigger_scores
from bbn_sr.numerics.arrays import Array

CLASSES = ("algorithm", "assignment", "checking", "function", "interface", "timing", "relationship")
MODES = {
    "A": "missing when needed",
    "B": "provided when not needed",
    "C": "too early, too late or out of order",
    "D": "wrong duration or value",
}
# The defect reports behind the paper's Figure 3, by mode. It prints only shares: these are the whole numbers that give
# them and sum to its 402 reports. It has no row for the class "relationship".
PAPER_COUNTS = {
    "algorithm": (32, 14, 35, 19),
    "assignment": (19, 44, 3, 0),
    "checking": (31, 21, 22, 12),
    "function": (21, 12, 13, 8),
    "interface": (26, 40, 6, 3),
    "timing": (4, 1, 11, 5),
}
DEMAND_UNITS = ("test", "demand")
_JEFFREYS = 0.5
_BOUND_LEVEL = 0.95
_TESTS_NOTE = (
    "ORCAS counts every test, unit tests too, so its result is not a PFD shown by testing. "
    f"For that, use bbn-sr demands. {WHICH_TESTS_COUNT}"
)


@dataclass(frozen=True, kw_only=True)
class OrcasCase:
    """The input of ORCAS: classified defects, test effort and coverage.

    `requirements` and `triggers` score each item from 0 to 1, or None where it was not assessed.
    """

    project: str
    effort: float
    unit: str
    modes: Sequence[str]
    defects: Sequence[Defect]
    growth: str | None = None
    mode_counts: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    requirements: Mapping[str, float | None] = field(default_factory=dict)
    triggers: Mapping[str, float | None] = field(default_factory=dict)
    structure: float | None = None
    notice: str = ""
    rows_left_out: int = 0

    @property
    def counts(self) -> dict[str, tuple[int, ...]]:
        return PAPER_COUNTS | dict(self.mode_counts)

    def shares(self, kind: str) -> dict[str, float]:
        """P(mode | class). The paper's rows are rounded as it prints them, so that its results come out."""
        counts = self.counts[kind]
        digits = 17 if kind in self.mode_counts else 3
        return {mode: round(count / sum(counts), digits) for mode, count in zip(MODES, counts, strict=True)}


@dataclass(frozen=True)
class Coverage(Record):
    """Shares from 0 to 1, or None where nothing was given. `mean` is that of `requirements` and `triggers`.

    `triggers` is the share of the paper's 15, whatever the case lists.
    """

    requirements: float | None
    triggers: float | None
    mean: float | None
    structure: float | None
    gaps: Mapping[str, Sequence[str]]


@dataclass(frozen=True, kw_only=True)
class FailureModes(Result):
    """Probabilities per `unit` of effort. `modes` and `total` are point estimates for the modes that apply.

    `all_modes` is the total with no mode dropped. `upper_bound` is its 95% bound from the count of defects alone.
    `uncertainty` has a quantity for each mode and for "total"; `contributions` splits each mode by class.

    Not in the JSON: `case_used` is the input.
    """

    view = "methods.orcas.view"

    project: str
    effort: float
    unit: str
    modes: Mapping[str, float]
    total: float
    all_modes: float
    upper_bound: float
    uncertainty: Mapping[str, Quantity]
    classes: Mapping[str, ClassRate]
    contributions: Mapping[str, Mapping[str, float]]
    coverage: Coverage
    which_tests_count: str = _TESTS_NOTE
    log: FilteredLog | None = field(default=None, metadata=OPTIONAL)
    case_used: OrcasCase = field(metadata=HIDDEN, repr=False, compare=False)

    def _rows(self) -> list[dict[str, Any]]:
        points = {**self.modes, "total": self.total}
        return [{"mode": name, "point": point} | self.uncertainty[name].to_dict() for name, point in points.items()]


def failure_modes(case: OrcasCase, draws: int, seed: int) -> FailureModes:
    """Equation 1 of the paper. A mode that does not apply is dropped, and the others are not scaled up."""
    classes = {
        kind: class_rate([defect for defect in case.defects if defect.kind == kind], case.effort, case.growth)
        for kind in case.counts
    }
    contributions = {
        kind: {mode: item.rate * case.shares(kind)[mode] for mode in case.modes}
        for kind, item in classes.items()
        if item.defects
    }
    modes = {mode: math.fsum(row[mode] for row in contributions.values()) for mode in case.modes}
    found = sum(item.defects for item in classes.values())
    bound = float(special.gammaincinv(found + 1, _BOUND_LEVEL)) / case.effort
    coverage, points = _coverage(case), modes | {"total": math.fsum(modes.values())}
    drawn = _uncertainty(case, classes, draws, seed)
    warnings = [case.notice, *_rate_warnings(case, classes), *_coverage_warnings(case, coverage)]
    return FailureModes(
        project=case.project,
        effort=case.effort,
        unit=case.unit,
        modes=modes,
        total=points["total"],
        all_modes=math.fsum(item.rate for item in classes.values()),
        upper_bound=min(bound, 1.0) if case.unit in DEMAND_UNITS else bound,
        uncertainty={name: holding(point, drawn[name]) for name, point in points.items()},
        classes=classes,
        contributions=contributions,
        coverage=coverage,
        warnings=tuple(filter(None, warnings)),
        case_used=case,
    )


def _uncertainty(case: OrcasCase, classes: Mapping[str, ClassRate], draws: int, seed: int) -> dict[str, Quantity]:
    """Gamma rates times Dirichlet shares. Jeffreys priors keep a class or a mode that was not seen possible."""
    rng = np.random.default_rng(seed)
    columns = [list(MODES).index(mode) for mode in case.modes]
    by_mode = np.zeros((draws, len(columns)))
    for part in np.array_split(by_mode, math.ceil(draws / 100_000)):
        for kind, item in classes.items():
            # The classes share one prior, so that their sum has the Jeffreys posterior of a Poisson rate.
            rates = item.sample(rng, len(part), case.effort, _JEFFREYS / len(classes))
            part += rates[:, None] * rng.dirichlet(np.add(case.counts[kind], _JEFFREYS), len(part))[:, columns]
    samples = dict(zip(case.modes, by_mode.T, strict=True)) | {"total": by_mode.sum(axis=1)}
    return {name: _summary(np.minimum(x, 1) if case.unit in DEMAND_UNITS else x) for name, x in samples.items()}


def _summary(sample: Array) -> Quantity:
    p05, p50, p95 = np.quantile(sample, [0.05, 0.5, 0.95]).tolist()
    sd = float(sample.std())
    return Quantity(float(sample.mean()), sd, p05, p50, p95, sd / math.sqrt(len(sample)))


def _coverage(case: OrcasCase) -> Coverage:
    scored: dict[str, Mapping[str, float | None]] = {"requirements": case.requirements}
    scored["triggers"] = trigger_scores(case.triggers) if case.triggers else {}
    requirements, triggers = (
        math.fsum(score or 0 for score in scores.values()) / len(scores) if scores else None
        for scores in scored.values()
    )
    mean = None if requirements is None or triggers is None else (requirements + triggers) / 2
    gaps = {kind: tuple(name for name, score in scores.items() if score != 1) for kind, scores in scored.items()}
    return Coverage(requirements, triggers, mean, case.structure, gaps)


def _rate_warnings(case: OrcasCase, classes: Mapping[str, ClassRate]) -> Iterator[str]:
    found = sum(item.defects for item in classes.values())
    if not found:
        yield (
            "No defect was found, so the point estimates are 0. That does not show that there is none: quote the upper "
            "bound, and assess the life cycle too."
        )
    if found > 0.1 * case.effort:
        yield f"With over 0.1 defects per {case.unit}, the figures are rates, too large to read as probabilities."
    for kind, item in classes.items():
        if item.growth and not item.growth.used:
            yield f"The rate of {kind} defects is defects over effort, not {case.growth}'s. {item.growth.reason}"


def _coverage_warnings(case: OrcasCase, coverage: Coverage) -> Iterator[str]:
    shares = {"requirements": coverage.requirements, "triggers": coverage.triggers}
    if missing := [kind for kind, share in shares.items() if share is None]:
        yield f"The coverage of {listing(missing, 'and')} is not given, so nothing shows how complete the testing was."
    if case.structure is None:
        yield "The structural coverage is not given, so nothing shows how much of the code the tests ran."
    if any(coverage.gaps.values()) or (case.structure is not None and case.structure < 1):
        yield "The testing is incomplete. Defects in what was not tested are in no figure here, nor in the bound."
    if blank := [name for name, score in (*case.requirements.items(), *case.triggers.items()) if score is None]:
        yield f"Without a score, {listing(blank, 'and')} counted as not tested."
    matches = {name: paper_trigger(name) for name in case.triggers}
    if others := [quote(name) for name, match in matches.items() if match is None]:
        yield (
            f"These are not among the paper's {len(TRIGGERS)} triggers, and add nothing to the coverage: "
            f'{listing(others, "and", 40)}. Name a level and a trigger, such as "component simple path"; bbn-sr '
            "template orcas lists them."
        )
    if case.triggers and (absent := [name for name in TRIGGERS if name not in matches.values()]):
        yield f"The paper's triggers that are not listed count as not tested: {listing(absent, 'and', len(TRIGGERS))}."
