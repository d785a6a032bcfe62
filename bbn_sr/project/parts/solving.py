"""Solving a program of several parts. Each part is an ordinary assessment, with the demands that count for it."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from bbn_sr.core.errors import InputError, located
from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.core.progress import report_progress
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.inference import CannotBeExact, carry_exactly, infer
from bbn_sr.engine.partition import Likelihood, Partition
from bbn_sr.engine.posterior import Posterior, Settings
from bbn_sr.numerics.arrays import Array
from bbn_sr.project.parts.attribution import Link, Step, steps_of, too_many
from bbn_sr.project.parts.credit import Experience, experiences
from bbn_sr.project.parts.pieces import Blamed
from bbn_sr.project.parts.tree import Path, walk
from bbn_sr.project.parts.whole import Whole
from bbn_sr.project.pfd.failure_models import residual_node, tests_likelihood
from bbn_sr.project.project import Project, Tests

GROUPS = 16  # of draws, for the jackknife
_MOST_TRIED_TOGETHER = 4  # sets of demands with two readings. Of more, one is changed at a time
_MOST_SLOW_PIECES = 120
_AT_THE_END = 1e-4  # more probability than this at a part's largest number of defects shows that it was cut off


@dataclass(frozen=True, eq=False)
class Part:
    """A part's own work as a `project`, with the demands that do not link it to others, and its `posterior`."""

    project: Project
    posterior: Posterior

    @cached_property
    def blamed(self) -> Blamed:
        return Blamed(self.project)

    @cached_property
    def frequencies(self) -> tuple[Array, Array]:
        node = residual_node(self.project)
        defects, probabilities = self.posterior.sample.frequencies(node)
        if defects[0] < 0:
            message = f"The residual defects, {node}, came to {defects[0]:g} in some draws."
            raise InputError(message, self.project.network.nodes[node].place)
        return defects, probabilities

    def without_group(self, group: int) -> tuple[Array, Array]:
        """The `frequencies` if one group of the draws is left out."""
        sample, (defects, _) = self.posterior.sample, self.frequencies
        if sample.is_exact:
            return self.frequencies
        drawn = sample.values[residual_node(self.project)]
        groups = np.random.default_rng(0).permutation(len(drawn)) if sample.groups is None else sample.groups
        weights = (groups % GROUPS != group) * (1.0 if sample.weights is None else sample.weights)
        totals = np.bincount(np.minimum(np.searchsorted(defects, drawn), len(defects) - 1), weights, len(defects))
        return (defects, totals / totals.sum()) if totals.any() else self.frequencies


@dataclass(frozen=True, eq=False)
class Program:
    """A program under one reading of its demands: those `in_full`, and the credited share of the others.

    `paths` and `parts` have the new work first. `counted` has all the demands that each part ran, as they were counted.
    """

    paths: Sequence[Path]
    parts: Sequence[Part]
    steps: Sequence[Sequence[Step]]
    counted: Sequence[Tests]
    in_full: frozenset[Experience]

    def _whole(self, frequencies: Sequence[tuple[Array, Array]]) -> Whole:
        pieces = [
            part.blamed.pieces(*own, (step.blame for step in steps))
            for part, own, steps in zip(self.parts, frequencies, self.steps, strict=True)
        ]
        return Whole(pieces, self.steps)

    @cached_property
    def whole(self) -> Whole:
        whole = self._whole([part.frequencies for part in self.parts])
        for index in filter(whole.is_linked, range(len(self.parts))):
            before, after = self.parts[index].frequencies[1], whole.defects_of(index)[1]
            if after[-1] > _AT_THE_END and before[-1] < _AT_THE_END**2:
                message = "The failures need far more defects than this evidence allows. Check the fault size."
                raise InputError(message, self.parts[index].project.file)
        return whole

    @cached_property
    def replicates(self) -> list[Whole]:
        """The whole from all draws, then without each group of them. An exact one is there twice."""
        if all(part.posterior.sample.is_exact for part in self.parts):
            return [self.whole, self.whole]
        others = [self._whole([part.without_group(group) for part in self.parts]) for group in range(GROUPS)]
        return [self.whole, *others]

    @property
    def method(self) -> str:
        return EXACT if all(part.posterior.method == EXACT for part in self.parts) else MONTE_CARLO

    @property
    def log_evidence(self) -> float:
        """Up to a constant that depends on the demands alone."""
        return sum(part.posterior.log_evidence for part in self.parts) + self.whole.attribution.log_chance


@dataclass
class Solver:
    """It solves programs as `as_assumed` gives them, and keeps the parts that they share.

    The new work's posterior has the `wanted` nodes. With `only_exact`, nothing is drawn.
    """

    settings: Settings
    wanted: Collection[str] = ()
    only_exact: bool = False
    _parts: dict[tuple[int, Tests], tuple[Project, Part]] = field(default_factory=dict)
    _like: dict[int, Posterior] = field(default_factory=dict)

    def solve(self, project: Project) -> Program:
        """Of the ways to read demands with failures and less than full credit, the one with the highest mean PFD."""
        open_to_doubt = [item for item in experiences(project) if item.has_two_readings]
        found: dict[frozenset[Experience], Program] = {}

        def mean_pfd(in_full: frozenset[Experience]) -> float:
            if in_full not in found:
                found[in_full] = self.read_as(project, in_full)
            return found[in_full].whole.pfd.mean_and_sd()[0]

        most = len(open_to_doubt) if len(open_to_doubt) <= _MOST_TRIED_TOGETHER else 1
        changes = [frozenset(some) for size in range(most + 1) for some in combinations(open_to_doubt, size)]
        best: frozenset[Experience] = frozenset()
        while (better := max((best ^ change for change in changes), key=mean_pfd)) != best:
            best = better
        return found[best]

    def read_as(self, project: Project, in_full: frozenset[Experience]) -> Program:
        paths, files = zip(*walk(project), strict=True)
        own, counted, links = _shared_out(paths, {item: item.counted(item in in_full) for item in experiences(project)})
        with located(project.file):
            steps = steps_of(links, len(paths))
            parts = [self._part(index, file, own[index], len(paths)) for index, file in enumerate(files)]
            slow = [{step.blame for step in steps[i]} for i, part in enumerate(parts) if not part.blamed.is_quick]
            if sum(map(len, slow)) > _MOST_SLOW_PIECES:
                raise too_many(sum(link.failures for link in links))
            program = Program(paths, parts, steps, counted, in_full)
            program.whole  # noqa: B018 (its faults get their place here)
        return program

    def _part(self, index: int, file: Project, demands: Tests, total: int) -> Part:
        if (id(file), demands) not in self._parts:
            report_progress("Parts", index, total)
            service = file.service and replace(file.service, demands=0, failures=0)
            tests = demands if demands.demands else None
            alone = replace(file, tests=tests, service=service, other_build=None, builds_on=())
            with located(file.file):
                part = Part(alone, self._infer(index, alone, tests_likelihood(alone)))
            self._parts[id(file), demands] = file, part  # the file is kept, so that no other takes its id
        return self._parts[id(file), demands][1]

    def _infer(self, index: int, project: Project, likelihood: Likelihood | None) -> Posterior:
        # Each part has draws of its own. Earlier parts show no discrete node, so the quicker engine serves them.
        settings = replace(self.settings, seed=self.settings.seed + index, engine="numpy") if index else self.settings
        wanted, keep, like = () if index else self.wanted, [residual_node(project)], self._like.get(index)
        network, evidence = project.network, project.evidence
        if self.only_exact:
            try:
                return carry_exactly(Partition(network, evidence, wanted, keep, likelihood), settings)
            except NotExact as reason:
                raise CannotBeExact.because(reason) from None
        found = infer(network, evidence, settings, wanted=wanted, keep=keep, likelihood=likelihood, like=like)
        self._like.setdefault(index, found)
        return found

    def new_work(self, program: Program) -> Posterior:
        """The posterior of the new work's nodes given everything, with the method and the draws of the whole."""
        first = program.parts[0]
        posterior = first.posterior
        if self.wanted and program.whole.is_linked(0):
            with located(first.project.file):
                posterior = self._infer(0, first.project, _with_failures_of_whole(program))
        every = [posterior, *(part.posterior for part in program.parts)]
        return replace(
            posterior,
            method=program.method,
            draws=max(item.draws for item in every),
            effective_draws=min(item.effective_draws for item in every),
            weighted=any(item.weighted for item in every),
        )


def _shared_out(
    paths: Sequence[Path], demands: Mapping[Experience, Tests]
) -> tuple[list[Tests], list[Tests], list[Link]]:
    """For each part the demands that do not link it to others, and all that it ran; and the failures that do link."""
    own, counted = np.zeros((2, len(paths), 2), object)  # axes: part, then demands and failures
    linking: dict[range, int] = {}
    for experience, tests in demands.items():
        held = [index for index, path in enumerate(paths) if path[: len(experience.path)] == experience.path]
        counted[held] += (tests.demands, tests.failures)
        if tests.failures and len(held) > 1:
            own[held] += (tests.demands - tests.failures, 0)
            parts = range(held[0], held[-1] + 1)
            linking[parts] = linking.get(parts, 0) + tests.failures
        else:
            own[held] += (tests.demands, tests.failures)
    links = [Link(failures, parts) for parts, failures in linking.items()]
    return [Tests(*row) for row in own], [Tests(*row) for row in counted], links


def _with_failures_of_whole(program: Program) -> Likelihood:
    """What all demands say of the new work's defects. The linking ones say what they did to their probabilities."""
    first = program.parts[0]
    (defects, before), own = first.frequencies, tests_likelihood(first.project)
    gains = program.whole.defects_of(0)[1] / before

    def log(counts: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(np.interp(counts, defects, gains / gains.max())) + (own.log(counts) if own else 0)

    return Likelihood(residual_node(first.project), log, "the test results")


def moments_of(defects: Array, probabilities: Array) -> tuple[float, float]:
    """The mean and the sd of a count."""
    mean = float(defects @ probabilities)
    return mean, math.sqrt(float((defects - mean) ** 2 @ probabilities))
