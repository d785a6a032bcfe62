"""The four models of Park and Jang (2013), and their posterior over g and s by quadrature.

In interval k the failures are Poisson with mean r(k-1) (1 - e^(-h(k))), and r(k) = r(k-1) e^(-h(k)) faults remain.
The models differ in how the hazard h(k) depends on g, s and the effort. It is kept as a logarithm, for it overflows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from bbn_sr.methods.growth.data import FailureCounts
from bbn_sr.methods.growth.priors import InitialFaults
from bbn_sr.methods.growth.quadrature import Nodes, integrate
from bbn_sr.numerics.arrays import Array

FORMULAS = {
    "no_covariate": "e^g",
    "ray": "e^(g + s x), with x the interval's effort",
    "model1": "e^(g + s X), with X the effort so far",
    "model2": "(e^g)^exp(s x), with x the interval's effort",
}
COEFFICIENT_SD = 10.0  # of the normal priors on g and s
_CELLS = 30_000  # of one working array, so that it stays in the cache
_HUGE = 200.0  # a logarithm that is as good as infinite, and whose sums still do not overflow


@dataclass(frozen=True)
class Intervals:
    """`log_lengths` are relative to the mean length of the data's intervals; `total_effort` is the running total."""

    log_lengths: Array
    effort: Array
    total_effort: Array


class HazardModel:
    """One model on one set of data."""

    def __init__(self, name: str, data: FailureCounts) -> None:
        self.name = name
        self.counts = np.array(data.counts, float)
        effort = np.array(data.effort or np.zeros(len(self.counts)))
        self.past = Intervals(np.log(np.diff(data.edges) * len(effort)), effort, np.cumsum(effort))
        self._later = data.failures - np.cumsum(self.counts)
        self._occupied = np.flatnonzero(self.counts)
        self.log_factorials = float(special.gammaln(self.counts + 1).sum())

    def future(self, intervals: int, effort: float) -> Intervals:
        """Further intervals of the mean length, which share `effort` evenly."""
        each = np.full(intervals, effort / intervals)
        return Intervals(np.zeros(intervals), each, self.past.total_effort[-1] + np.cumsum(each))

    def _covariate(self, intervals: Intervals) -> Array:
        return intervals.total_effort if self.name == "model1" else intervals.effort

    def log_hazards(self, g: Array, s: Array, intervals: Intervals) -> Array:
        """A row of intervals for each g and s. `no_covariate` has s = 0."""
        effect = s[:, None] * self._covariate(intervals)
        logs = g[:, None] * np.exp(np.minimum(effect, _HUGE)) if self.name == "model2" else g[:, None] + effect
        return np.minimum(logs + intervals.log_lengths, _HUGE)

    def hazards(self, g: Array, s: Array, intervals: Intervals) -> Array:
        return np.exp(np.maximum(self.log_hazards(g, s, intervals), -_HUGE))

    def total_hazard(self, g: Array, s: Array, intervals: Intervals) -> Array:
        parts = _slices(len(g), len(intervals.effort))
        return np.concatenate([self.hazards(g[part], s[part], intervals).sum(axis=1) for part in parts])

    def fit(self, g: Array, s: Array) -> tuple[Array, Array]:
        """The log-probability that each failure's fault is found just when it was, and the total hazard."""
        fit, total = np.empty(len(g)), np.empty(len(g))
        for part in _slices(len(g), len(self.counts)):
            logs = self.log_hazards(g[part], s[part], self.past)
            hazards = np.exp(np.maximum(logs, -_HUGE))
            found = np.log(-np.expm1(-hazards[:, self._occupied])) + np.minimum(logs[:, self._occupied] + _HUGE, 0)
            fit[part], total[part] = found @ self.counts[self._occupied] - hazards @ self._later, hazards.sum(axis=1)
        return fit, total

    def posterior(self, priors: Sequence[InitialFaults]) -> tuple[Array, Array, Array]:
        """Nodes g and s, and the logarithm of the posterior mass at each under each prior, not normalised.

        r0 is integrated out; then g for each s; then s. The nodes resolve the mean of the remaining faults as well as
        the mass, since a thin tail can carry that mean.
        """
        reach = COEFFICIENT_SD * math.sqrt(100 + 20 * self.counts.sum())  # no likelihood outweighs the prior here
        peak = np.full(2 * len(priors), -np.inf)

        def over_g(s: Array, tolerance: float, share: float) -> Nodes:
            def log_f(rows: Array, g: Array) -> Array:
                return self._log_density(g, s[rows], priors)

            nodes = integrate(log_f, self._g_edges(s, reach), tolerance=tolerance, share=share, reference=peak)
            np.maximum(peak, nodes.log_totals.max(axis=0), out=peak)
            return nodes

        if self.name == "no_covariate":
            nodes = over_g(np.zeros(1), 1e-7, 0.004)
            return nodes.x, np.zeros(len(nodes.x)), nodes.log_terms[:, : len(priors)]
        inner: dict[float, tuple[Array, Array]] = {}

        def marginal(_: Array, s: Array) -> Array:
            unique, back = np.unique(s, return_inverse=True)
            nodes = over_g(unique, 1e-4, 0.15)
            cuts = np.flatnonzero(np.diff(nodes.rows)) + 1
            pieces = zip(np.split(nodes.x, cuts), np.split(nodes.log_terms[:, : len(priors)], cuts), strict=True)
            inner.update(zip(unique.tolist(), pieces, strict=True))
            return nodes.log_totals[back]

        outer = integrate(marginal, self._s_edges(reach), tolerance=1e-4, share=0.1, reference=-np.inf)
        known = np.array(sorted(inner))  # a node's place may differ in its last digit from where it was evaluated
        rows = [inner[s] for s in known[np.abs(known - outer.x[:, None]).argmin(axis=1)].tolist()]
        sizes = [len(g) for g, _ in rows]
        masses = np.concatenate([terms for _, terms in rows]) + np.repeat(outer.log_weights, sizes)[:, None]
        return np.concatenate([g for g, _ in rows]), np.repeat(outer.x, sizes), masses

    def _log_density(self, g: Array, s: Array, priors: Sequence[InitialFaults]) -> Array:
        fit, total = self.fit(g, s)
        base, found = fit - (g**2 + s**2) / (2 * COEFFICIENT_SD**2), -np.expm1(-total)
        channels = np.empty((len(g), 2 * len(priors)))
        for index, prior in enumerate(priors):
            integral, log_r0 = prior.log_integral(found)
            channels[:, index] = base + integral
            channels[:, len(priors) + index] = base + integral + log_r0 - np.minimum(total, 50)
        return channels

    def _g_edges(self, s: Array, reach: float) -> Array:
        # Faults are found at a middling pace near the centre; the prior's own scale matters where few are found.
        centre = np.zeros(len(s))
        if self.name != "model2":
            centre = -special.logsumexp(s[:, None] * self._covariate(self.past) + self.past.log_lengths, axis=1)
        near = np.clip(centre[:, None] + np.array([-9.0, -0.7, 5.0]), -reach, reach)
        return np.sort(np.hstack([near, np.tile([-reach, -41.0, 41.0, reach], (len(s), 1))]), axis=1)

    def _s_edges(self, reach: float) -> Array:
        least = min(1 / max(self._covariate(self.past).max(), 1e-30), COEFFICIENT_SD)
        steps = np.geomspace(least, reach, math.ceil(math.log(reach / least) / math.log(6)) + 1)
        return np.concatenate([-steps[::-1], steps])[None]


def _slices(rows: int, columns: int) -> list[slice]:
    step = max(_CELLS // columns, 1)
    return [slice(start, start + step) for start in range(0, rows, step)]
