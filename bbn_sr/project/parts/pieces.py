"""One part under each blame that it can be given: the pieces of which `attribution` makes its mixture."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from bbn_sr.numerics.arrays import Array
from bbn_sr.project.parts.attribution import Blame
from bbn_sr.project.pfd.failure_models import failure_model_of
from bbn_sr.project.pfd.shared_size import FailureModel, PfdDistribution, at_counts, weighed
from bbn_sr.project.project import Project, Tests

NO_BLAME = (0, 0)


@dataclass(frozen=True, eq=False)
class Piece:
    """A part's `pfd` given its blame, and the log of the chance of that blame."""

    log_chance: float
    pfd: PfdDistribution

    @cached_property
    def moments(self) -> Array:
        """The means of 1, the PFD and its square."""
        mean, sd = self.pfd.mean_and_sd()
        return np.array([1, mean, mean**2 + sd**2])


@dataclass(frozen=True, eq=False)
class _Reweighted(PfdDistribution):
    """A PFD whose cells were weighed by more than its model knows of."""

    weighed_cells: Array

    @cached_property
    def cells(self) -> Array:
        return self.weighed_cells


class Blamed:
    """The maker of a part's pieces. Its `project` has the demands that are its own whatever the attribution."""

    def __init__(self, project: Project) -> None:
        self.project, self.model = project, failure_model_of(project)
        self._models = {NO_BLAME: self.model}

    @property
    def is_quick(self) -> bool:
        """Where tests see all of one hazard, a piece needs no model of its own: its cells are just weighed again."""
        return type(self.model) is FailureModel

    def pieces(self, defects: Array, probabilities: Array, blames: Iterable[Blame]) -> dict[Blame, Piece]:
        """The `probabilities` of the `defects` are those before any blame."""
        blames = set(blames)
        if blames == {NO_BLAME}:
            return {NO_BLAME: Piece(0.0, self.model.given(defects, probabilities))}
        if not self.is_quick:
            return {blame: self._by_own_model(defects, probabilities, blame) for blame in blames}
        before = self._with_far_tail.given(defects, probabilities)
        by_count = before.model.cells(defects.max())
        return {blame: _by_cells(before, by_count, blame) for blame in blames}

    @cached_property
    def _with_far_tail(self) -> FailureModel:
        model = FailureModel(self.model.fault_size, self.project.demands)
        model.needs_far_tail = True
        return model

    def _by_own_model(self, defects: Array, probabilities: Array, blame: Blame) -> Piece:
        if blame not in self._models:
            tests = Tests(self.model.demands + sum(blame), self.model.failures + blame[0])
            self._models[blame] = failure_model_of(replace(self.project, tests=tests))
        model, before = self._models[blame], self.model.log_likelihood(defects)
        log_ratio = model.log_likelihood(defects) - np.where(before > -np.inf, before, 0)
        log_chance, after = weighed(probabilities, log_ratio + self.model.log_constant - model.log_constant)
        return Piece(log_chance, model.given(defects, after))


def _by_cells(before: PfdDistribution, by_count: Array, blame: Blame) -> Piece:
    """`by_count` has the probability of each cell on the grid of counts. Axes: count, cell."""
    (failed, passed), model = blame, before.model
    log_cells = special.xlogy(failed, model.pfd) - passed * np.exp(model.middles)
    log_at_zero = -math.inf if failed else 0.0
    log_chance, masses = weighed(np.append(before.p_zero, before.cells), np.append(log_at_zero, log_cells))
    if log_chance == -math.inf:
        return Piece(log_chance, before)
    # Each cell's gain is its probability after over that before. It is capped where there is none to gain.
    gains = np.exp(np.minimum(np.append(log_at_zero, log_cells) - log_chance, 690))
    after = before.probabilities * at_counts(before.defects, by_count @ gains[1:], gains[0])
    return Piece(log_chance, _Reweighted(model, before.defects, after / after.sum(), masses[1:]))
