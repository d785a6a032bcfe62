"""Fault size from operating experience: the population's PFD, divided by the typical software's residual defects."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.core.results import HIDDEN, Quantity, Record, Result
from bbn_sr.elicitation.fault_size.population import Hyperpriors, Population, fit_population
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Histogram

MEDIAN_LIMITS, SIGMA_LIMITS = (1e-15, 1.0), (0.01, 6.0)
_DECISIVE_FACTOR = 2.0
_BINS_PER_DECADE, _FEWEST_BINS = 20, 100
_LEFT_OUT = 1e-6  # the share of the lower tail, and of the mean in the upper tail, beyond the histogram


@dataclass(frozen=True)
class System(Record):
    name: str
    demands: int
    failures: int


@dataclass(frozen=True)
class Experience:
    """`notice`, such as "These data are synthetic", goes with every result."""

    systems: Sequence[System]
    notice: str = ""


@dataclass(frozen=True)
class SystemEstimate(System):
    """`mean` is the system's posterior mean PFD, which borrows strength from the others."""

    mean: float


@dataclass(frozen=True)
class MeanAndSd(Record):
    """The mean and standard deviation of a posterior."""

    mean: float
    sd: float


@dataclass(frozen=True)
class PriorVariant(Record):
    """The result again, with one end of a hyperprior moved."""

    change: str
    hyperpriors: Hyperpriors
    fault_size: Quantity


@dataclass(frozen=True, eq=False)
class DefectCounts:
    """The distribution of the typical software's residual defects, from `draws` effective draws: infinite if exact."""

    counts: Array
    probabilities: Array
    draws: float = math.inf


@dataclass(frozen=True, eq=False)
class FaultSizes:
    """The distribution of P / N, for the population's PFD P and residual defects N of at least 1."""

    population: Population
    defects: DefectCounts

    @cached_property
    def _given_any(self) -> tuple[Array, Array, float]:
        """The counts from 1, their probabilities given that there is a defect, and the probability that there is."""
        some = (self.defects.counts >= 1) & (self.defects.probabilities > 0)
        if not some.any():
            raise InputError("The typical software is not seen to have any residual defect, so no fault size follows.")
        share = float(self.defects.probabilities[some].sum())
        return self.defects.counts[some].astype(float), self.defects.probabilities[some] / share, share

    @cached_property
    def curve(self) -> tuple[Array, Array]:
        """Logarithms of the fault size, and the distribution function at them."""
        counts, probabilities, _ = self._given_any
        own_logs, own_below = self.population.curve
        logs = np.linspace(own_logs[0] - math.log(counts.max()), own_logs[-1], 2 * len(own_logs))
        below = np.zeros(len(logs))
        for count, probability in zip(counts, probabilities, strict=True):
            below += probability * np.interp(logs + math.log(count), own_logs, own_below)
        return logs, below

    def summary(self) -> Quantity:
        counts, probabilities, share = self._given_any
        first, second = float(probabilities @ (1 / counts)), float(probabilities @ counts**-2.0)
        mean = self.population.moment(1) * first
        sd = math.sqrt(max(self.population.moment(2) * second - mean**2, 0.0))
        logs, below = self.curve
        p05, p50, p95 = np.exp(np.interp([0.05, 0.5, 0.95], below, logs)).tolist()
        error = self.population.moment(1) * math.sqrt(max(second - first**2, 0.0) / (share * self.defects.draws))
        return Quantity(mean, sd, p05, p50, p95, error)

    def overstatement(self) -> float:
        """The mean PFD that the typical software gets from this fault size, over the population's, for small PFDs.

        Its count of defects is divided out here, and `assess` multiplies an independent one in: E[N] E[1 / N].
        """
        counts, probabilities, share = self._given_any
        return share * float(probabilities @ counts) * float(probabilities @ (1 / counts))

    def histogram(self) -> Histogram:
        """The distribution as a table entry. A lognormal would not do: doubt about sigma makes the tails heavier."""
        logs, below = self.curve
        mean_below = np.cumsum(np.diff(below, prepend=0.0) * np.exp(logs))
        low, high = np.interp(_LEFT_OUT, below, logs), np.interp(1 - _LEFT_OUT, mean_below / mean_below[-1], logs)
        bins = max(math.ceil((high - low) / math.log(10) * _BINS_PER_DECADE), _FEWEST_BINS)
        edges = sorted({float(f"{edge:.4g}") for edge in np.exp(np.linspace(low, high, bins + 1))})
        weights = np.diff(np.interp(np.log(edges), logs, below)).clip(0)
        return Histogram(tuple(edges), tuple(float(f"{weight:.4g}") for weight in weights))


@dataclass(frozen=True, kw_only=True)
class FaultSize(Result):
    """The result of `fault_size`: the size of one residual defect, from operating experience.

    `population` is the PFD of a system like those observed; `fault_size` is that of one residual defect.

    `mu` and `sigma` are the posteriors of the population's parameters. `sensitivity` moves the hyperpriors.
    `overstatement` is the typical software's mean PFD with this fault size, as a multiple of the population's. `method`
    says how that software's `typical_defects` were solved, which are the only source of a Monte Carlo error.

    Not in the JSON: `distribution` is the fault size as a table entry, and `curves` has the distribution functions of
    "population" and "fault_size", for the chart.
    """

    view = "elicitation.fault_size.view"

    method: str
    population: Quantity
    fault_size: Quantity
    mu: MeanAndSd
    sigma: MeanAndSd
    hyperpriors: Hyperpriors
    sensitivity: Sequence[PriorVariant]
    systems: Sequence[SystemEstimate]
    typical_defects: MeanAndSd
    overstatement: float
    notice: str = ""
    output: str | None = None
    distribution: Histogram = field(metadata=HIDDEN, repr=False)
    curves: Mapping[str, tuple[Array, Array]] = field(metadata=HIDDEN, repr=False, compare=False)

    @property
    def round_trip(self) -> str:
        """What `overstatement` means, for the result and for the tables that are made from it."""
        side = (
            "errs on the safe side, because the count of defects is divided out and an independent one multiplied in"
            if self.overstatement >= 1
            else "errs on the unsafe side here, because the typical software so often has no defect at all"
        )
        return (
            f"With this fault size, the typical software gets about {self.overstatement:.2g} times the mean PFD of the "
            f"systems observed. The method {side}."
        )

    def _rows(self) -> list[dict[str, Any]]:
        return [{"quantity": name} | getattr(self, name).to_dict() for name in ("population", "fault_size")]


def estimate_fault_size(experience: Experience, hyperpriors: Hyperpriors, defects: DefectCounts) -> FaultSize:
    records = [(system.demands, system.failures) for system in experience.systems]
    population = fit_population(records, hyperpriors)
    sizes = FaultSizes(population, defects)
    summary = sizes.summary()
    variants = []
    for change, other in _variants(hyperpriors).items():
        refit = _reaches(population, hyperpriors, other)
        again = FaultSizes(fit_population(records, other), defects).summary() if refit else summary
        variants.append(PriorVariant(change, other, again))
    means = {record: population.system_mean(*record) for record in set(records)}
    warnings = [experience.notice, _prior_warning(records, summary, variants), *_edge_warnings(population, hyperpriors)]
    return FaultSize(
        method=EXACT if defects.draws == math.inf else MONTE_CARLO,
        population=FaultSizes(population, DefectCounts(np.ones(1), np.ones(1))).summary(),
        fault_size=summary,
        mu=_spread(population.mu, population.weights),
        sigma=_spread(population.sigma, population.weights),
        hyperpriors=hyperpriors,
        sensitivity=variants,
        systems=[
            SystemEstimate(s.name, s.demands, s.failures, means[s.demands, s.failures]) for s in experience.systems
        ],
        typical_defects=_spread(defects.counts, defects.probabilities),
        overstatement=sizes.overstatement(),
        notice=experience.notice,
        distribution=sizes.histogram(),
        curves={"population": population.curve, "fault_size": sizes.curve},
        warnings=tuple(filter(None, warnings)),
    )


def mean_fault_size(experience: Experience, hyperpriors: Hyperpriors, defects: DefectCounts) -> float:
    """That of `estimate_fault_size`, without the rest."""
    records = [(system.demands, system.failures) for system in experience.systems]
    return FaultSizes(fit_population(records, hyperpriors), defects).summary().mean


def _spread(values: Array, weights: Array) -> MeanAndSd:
    mean = float(weights @ values)
    return MeanAndSd(mean, math.sqrt(weights @ (values - mean) ** 2))


def _variants(base: Hyperpriors) -> dict[str, Hyperpriors]:
    """Other hyperpriors that an analyst could as well have chosen."""
    (least, most), (narrowest, widest) = base.median, base.sigma
    lower, higher = float(f"{least / 100:.3g}"), float(f"{min(least * 100, math.sqrt(least * most)):.3g}")
    fewer, more = round(max(widest - 1, (narrowest + widest) / 2), 6), round(widest + 1, 6)
    greater = float(f"{min(most * 100, 1.0):.3g}")
    variants = {
        f"median from {lower:g}": replace(base, median=(lower, most)),
        f"median from {higher:g}": replace(base, median=(higher, most)),
        f"median up to {greater:g}": replace(base, median=(least, greater)),
        f"sigma up to {fewer:g}": replace(base, sigma=(narrowest, fewer)),
        f"sigma up to {more:g}": replace(base, sigma=(narrowest, more)),
    }
    return {
        change: other
        for change, other in variants.items()
        if other != base and other.median[0] < other.median[1] and other.sigma[0] < other.sigma[1]
    }


def _reaches(population: Population, base: Hyperpriors, other: Hyperpriors) -> bool:
    """Whether the posterior comes near a limit that differs. If it does not, fitting again would change nothing."""
    near = np.zeros(len(population.weights), bool)
    for values, usual, moved in (
        (population.mu, np.log(base.median), np.log(other.median)),
        (population.sigma, base.sigma, other.sigma),
    ):
        near |= (usual[0] != moved[0]) & (values < max(usual[0], moved[0]) + 0.1)
        near |= (usual[1] != moved[1]) & (values > min(usual[1], moved[1]) - 0.1)
    return bool(population.weights[near].sum() > 1e-9)


def _prior_warning(records: Sequence[tuple[int, int]], base: Quantity, variants: Sequence[PriorVariant]) -> str:
    means = [base.mean, *(variant.fault_size.mean for variant in variants)]
    span = f"Other reasonable hyperpriors put the mean fault size anywhere from {min(means):.1e} to {max(means):.1e}."
    failures = sum(failed for _, failed in records)
    if not failures:
        return (
            f"The experience has no failure, so it only bounds the PFD from above: the prior decides the result. {span}"
        )
    ratios = [getattr(v.fault_size, name) / getattr(base, name) for v in variants for name in ("mean", "p50")]
    if max(max(ratio, 1 / ratio) for ratio in [1.0, *ratios]) > _DECISIVE_FACTOR:
        few = "failures" if failures < len(records) else "systems"
        return f"With so few {few}, the prior decides much of the result. {span}"
    return ""


def _edge_warnings(population: Population, hyperpriors: Hyperpriors) -> list[str]:
    """Where the posterior is pressed against a limit, the data ask for values that the prior forbids."""
    (least, most), (narrowest, widest) = hyperpriors.median, hyperpriors.sigma
    mu = (population.mu - math.log(least)) / math.log(most / least)
    sigma = (population.sigma - narrowest) / (widest - narrowest)
    pressed = {
        f"the lower limit of the median, {least:g}. Lower it with --median": mu < 0.05,
        f"the upper limit of the median, {most:g}. Raise it with --median": mu > 0.95,
        f"the upper limit of sigma, {widest:g}. Raise it with --sigma": sigma > 0.95,
    }
    return [
        f"The prior and the data conflict: the posterior is pressed against {limit}."
        for limit, near in pressed.items()
        if population.weights[near].sum() > 0.3
    ]
