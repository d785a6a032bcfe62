"""Many variants of one project, assessed together so that their differences are not Monte Carlo noise.

A mean that has a closed form is exact. For the rest, each variant gives a share of the draws, and every draw then
counts for every variant by how probable it is there (the balance heuristic of Veach and Guibas 1995). Like variants get
like weights, so the error of a difference shrinks with the difference, and no weight is unbounded.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.distributions import Array
from bbn_sr.engine.model.network import DiscreteNode, QuantityNode
from bbn_sr.engine.model.tables import check_complete
from bbn_sr.engine.partition import Likelihood, root_distributions
from bbn_sr.engine.posterior import RELIABLE_DRAWS, Posterior, Settings
from bbn_sr.engine.sampling.densities import Densities
from bbn_sr.engine.sampling.linear_means import ClosedForm
from bbn_sr.engine.sampling.multiplier import find_multiplier
from bbn_sr.engine.sampling.posterior import NoDrawFits
from bbn_sr.engine.sampling.sections import States
from bbn_sr.engine.sampling.summaries import GROUPS
from bbn_sr.errors import InputError, located
from bbn_sr.limits import DEFAULT_DRAWS
from bbn_sr.reliability.assessment import fault_size_of, residual_node
from bbn_sr.reliability.caveats import project_warnings
from bbn_sr.reliability.counts import check_counts
from bbn_sr.reliability.pfd import FailureModel, failure_model
from bbn_sr.reliability.project import Project
from bbn_sr.results import OPTIONAL, Quantity, Record

OUTPUTS = ("residual_defects", "pfd", "failure_rate")
_ROUND_VALUES = 8_000_000  # draws times variants, held at once
_MOST_DRAWS = 1_000_000
_PFD_DRAWS = 40_000  # beside an exact mean of the defects, these do more than millions of plain draws
# Left to itself, it draws until each difference has this standard error: a share of itself, or of the base's mean.
_OF_CHANGE, _OF_MEAN = 0.0125, 0.0005
_WEAK, _USELESS = 0.01, 0.1  # relative errors of the base's mean


@dataclass(frozen=True, kw_only=True)
class Estimate(Record):
    """A mean, and its `change` from the project as it is. Each has a Monte Carlo standard error, 0 if it is exact."""

    mean: float
    mc_error: float
    change: float | None = field(default=None, metadata=OPTIONAL)
    change_mc_error: float | None = field(default=None, metadata=OPTIONAL)
    sd: float | None = field(default=None, metadata=OPTIONAL)


def estimate(replicates: Array, base: Array | None = None, sd: float | None = None) -> Estimate:
    """`replicates` has the value from all draws, then its value without each group of draws (the jackknife)."""
    change = None if base is None else replicates - base
    return Estimate(
        mean=float(replicates[0]),
        mc_error=float(_error(replicates)),
        change=None if change is None else float(change[0]),
        change_mc_error=None if change is None else float(_error(change)),
        sd=sd,
    )


@dataclass(frozen=True, kw_only=True)
class Outcome(Record):
    """What a project comes to. A network without a fault size gives no `pfd`, and few give a `failure_rate`."""

    residual_defects: Estimate
    pfd: Estimate | None = field(default=None, metadata=OPTIONAL)
    failure_rate: Estimate | None = field(default=None, metadata=OPTIONAL)

    @property
    def outputs(self) -> dict[str, Estimate]:
        return {name: value for name in OUTPUTS if (value := getattr(self, name))}

    def flat(self) -> dict[str, float]:
        """As the columns of a table."""
        return {f"{name}_{key}": x for name, value in self.outputs.items() for key, x in value.to_dict().items()}


def _error(replicates: Array) -> Array:
    return (replicates[..., 1:] - replicates[..., :1]).std(axis=-1) * math.sqrt(GROUPS - 1)


@dataclass(frozen=True)
class Variants:
    """Each array has a row for each variant, of replicates as `estimate` takes them.

    `outputs` has the means of `residual_defects`, and of `pfd` and `failure_rate` where the network gives them.
    `nodes` is by node id. The standard deviations have no replicates.
    `log_evidence` is that of each variant's evidence, up to a common constant; where
    it is -inf the variant is impossible, and its means are 0.
    """

    outputs: Mapping[str, Array]
    nodes: Mapping[str, Array]
    sds: Mapping[str, Array]
    output_sds: Mapping[str, Array]
    log_evidence: Array
    exact: bool
    draws: int
    warnings: tuple[str, ...]


def compare(projects: Sequence[Project], settings: Settings, nodes: Collection[str] = ()) -> Variants:
    """The first project is the base. The others may differ from it in their tables and in evidence on states."""
    count = len(projects)
    with located(projects[0].file):
        study = _Study(projects, settings, nodes)
        alone = study.base_alone() if study.weighted else None
        only_pfd = study.nodes == list(study.exact) == [study.residual]
        wanted = settings.draws or (_PFD_DRAWS if only_pfd else DEFAULT_DRAWS)
        while study.draws < wanted:
            draws = min(wanted - study.draws, DEFAULT_DRAWS, _ROUND_VALUES // count)
            study.draw(math.ceil(draws / count / GROUPS) * GROUPS)
            may_go_on = settings.draws is None and wanted <= study.draws < _MOST_DRAWS
            if may_go_on and not _is_precise(study.means()[0]["residual_defects"]):
                wanted = study.draws + DEFAULT_DRAWS
        result = study.result()
        if alone and not _agrees(result.outputs["residual_defects"][0], alone.quantity(study.residual)):
            raise _too_unlikely(study.draws)
        return result


def _agrees(replicates: Array, alone: Quantity) -> bool:
    """Each variant's run is short. Under surprising evidence that biases them all, by more than their errors show."""
    mean, error = float(replicates[0]), float(_error(replicates))
    allowed = 4 * math.hypot(error, alone.mc_error) + 2 * _WEAK * abs(alone.mean)
    return error <= _USELESS * abs(mean) and abs(mean - alone.mean) <= allowed


def _too_unlikely(draws: int) -> InputError:
    return InputError(
        f"Too few of {draws:,} draws fit the counts and tests for any cases to be compared. Use more draws, or leave "
        "that evidence out. bbn-sr assess shows how expected it was."
    )


def _is_precise(means: Array) -> bool:
    changes = means - means[0]
    return bool(np.all(_error(changes) <= np.maximum(_OF_CHANGE * abs(changes[:, 0]), _OF_MEAN * abs(means[0, 0]))))


class _Study:
    """`sums` holds, by variant, column and group of draws, the weighted sums. Its first column is the weights' own."""

    def __init__(self, projects: Sequence[Project], settings: Settings, nodes: Collection[str]) -> None:
        self.base, self.settings, self.count = projects[0], settings, len(projects)
        network, evidence = self.base.network, self.base.evidence
        has_pfd = "fault_size" in network.outputs
        self.residual = residual_node(self.base) if has_pfd else self.base.output("residual_defects")
        self.outputs = {role: network.outputs[role] for role in OUTPUTS if role != "pfd" and role in network.outputs}
        for role, name in self.outputs.items():
            if network.states(name):
                raise InputError(
                    f"The output {role}, {name}, must be a number, and have no states.", network.nodes[name].place
                )
        if self.base.tests and not has_pfd:
            raise InputError(f"The network {network.name} has no fault size, so test results cannot be used with it.")
        self.nodes = list(dict.fromkeys([*self.outputs.values(), *nodes]))
        observed = [name for name in evidence.values if network.nodes[name].parents]
        among = network.with_ancestors([*self.nodes, *observed])
        check_complete(network)
        self.roots = root_distributions(network, evidence, among)
        every = [States(project.network, project.evidence, among) for project in projects]
        if every[0].log_evidence == -math.inf:
            infer(network, evidence, settings, wanted=())  # which names the evidence at fault
        self.possible = [index for index, states in enumerate(every) if states.log_evidence > -math.inf]
        self.projects, states = [projects[i] for i in self.possible], [every[i] for i in self.possible]
        self.log_discrete = np.array([item.log_evidence for item in states])
        numbers = [
            n for n in observed if not isinstance(network.nodes[n], DiscreteNode) and n not in states[0].part.bands
        ]
        self.weighted = bool(self.base.tests or numbers)
        rate = self.outputs.get("failure_rate")
        self.multiplier = find_multiplier(states, rate, self.residual, numbers) if rate else None
        self.multiples = self.multiplier.integrated(states) if self.multiplier else None
        closed = ClosedForm()
        means = [{} if self.weighted else closed.means(item, self.nodes) for item in states]
        self.exact = {n: np.array([m[n] for m in means]) for n in self.nodes if all(n in m for m in means)}
        self.densities = Densities(states)
        sizes = [fault_size_of(project) for project in self.projects] if has_pfd else []
        self.models: list[FailureModel] = [failure_model(size, self.base.tests) for size in dict.fromkeys(sizes)]
        self.model_of = [list(dict.fromkeys(sizes)).index(size) for size in sizes]
        self.slopes: Array | None = None
        self.log_scales: Array | None = None
        self.sums: Array = np.zeros(())
        self.draws = self.rounds = 0

    def _infer(self, index: int, settings: Settings, keep: Collection[str]) -> Posterior:
        project, tests = self.projects[index], None
        if project.tests:
            tests = Likelihood(self.residual, self.models[self.model_of[index]].log_likelihood, "the test results")
        return infer(project.network, project.evidence, settings, wanted=(), keep=keep, likelihood=tests)

    def base_alone(self) -> Posterior:
        """The base as `assess` works it out, which also refuses impossible evidence as that does."""
        posterior = self._infer(0, self.settings, [self.residual])
        if posterior.effective_draws < RELIABLE_DRAWS:
            raise _too_unlikely(posterior.draws)
        return posterior

    def _run(self, index: int, draws: int) -> Posterior | None:
        seed = int(np.random.SeedSequence([self.settings.seed, self.rounds, index]).generate_state(1, np.uint64)[0])
        keep = {*self.nodes, *self.densities.needs, *(self.multiplier.node.parents if self.multiplier else ())}
        try:
            return self._infer(index, Settings(draws, seed, self.settings.engine), keep)
        except NoDrawFits:  # the others' draws are still weighed for this variant
            return None

    def draw(self, each: int) -> None:
        """Add this many draws from each variant."""
        runs = {index: run for index in range(len(self.projects)) if (run := self._run(index, each))}
        self.rounds += 1
        self.draws += each * len(self.projects)
        if not runs:
            return
        samples = [run.sample for run in runs.values()]
        sizes = [len(sample.values[self.residual]) for sample in samples]
        shares = [np.full(n, 1 / n) if s.weights is None else s.weights for s, n in zip(samples, sizes, strict=True)]
        groups = [np.arange(n) if s.groups is None else s.groups for s, n in zip(samples, sizes, strict=True)]
        share, group = np.concatenate(shares), np.concatenate(groups) % GROUPS
        order = np.flatnonzero(share > 0)
        order = order[np.argsort(group[order].astype(np.uint8), kind="stable")]
        draws = {name: np.concatenate([s.values[name] for s in samples])[order] for name in samples[0].values}
        weights = self._weights(draws, share[order], {index: run.log_evidence for index, run in runs.items()})
        columns = self._columns(draws)
        ends = np.searchsorted(group[order], np.arange(GROUPS + 1))
        parts = [weights[:, a:b] @ columns[:, a:b].T for a, b in pairwise(ends)]
        self.sums = self.sums + np.stack(parts, axis=-1)

    def _weights(self, draws: Mapping[str, Array], shares: Array, log_evidence: Mapping[int, float]) -> Array:
        log = self.densities.log(draws, len(shares))
        if self.base.tests and len(self.models) > 1:
            log += np.array([model.log_likelihood(draws[self.residual]) for model in self.models])[self.model_of]
        # A run's draws stand for its own posterior, so each run enters the mixture divided by its evidence.
        drawn = list(log_evidence)
        mixed = log[drawn] - (np.array(list(log_evidence.values())) - self.log_discrete[drawn])[:, None]
        peak = np.maximum(mixed.max(axis=0), -1e300)
        total = np.exp(mixed - peak, out=mixed).sum(axis=0)
        log -= peak + np.log(np.maximum(total, 1)) - np.log(shares)
        if self.log_scales is None:
            self.log_scales = np.where(np.isfinite(peaks := log.max(axis=1)), peaks, peaks.max())
        log -= self.log_scales[:, None]
        return np.exp(log, out=log)

    def _columns(self, draws: Mapping[str, Array]) -> Array:
        defects = draws[self.residual]
        if self.models and defects.min() < 0:
            place = self.base.network.nodes[self.residual].place
            raise InputError(f"The residual defects, {self.residual}, came to {defects.min():g} in some draws.", place)
        pfds = [model.mean_pfd(defects) for model in self.models]
        if self.slopes is None:
            spread = defects.var()
            at_one = (model.mean_pfd(np.ones(1))[0] for model in self.models)
            self.slopes = np.array([np.cov(defects, pfd)[0, 1] / spread for pfd in pfds] if spread else [*at_one])
        values = [draws[name] for name in self.nodes]
        multipliers = [self.multiplier.at(draws)] if self.multiplier else []
        return np.array([np.ones(len(defects)), *values, *np.square(values), *multipliers, *pfds])

    def _replicates(self) -> Array:
        if not self.sums.ndim or not np.count_nonzero(self.sums[0, 0]) > 1:
            raise _too_unlikely(self.draws)
        total = self.sums.sum(axis=-1, keepdims=True)
        return np.concatenate([total, total - self.sums], axis=-1)

    def means(self) -> tuple[dict[str, Array], dict[str, Array], dict[str, Array]]:
        """The outputs' means, the nodes' means and the nodes' standard deviations, of the possible variants."""
        sums = self._replicates()
        columns = iter(np.moveaxis(sums[:, 1:] / np.maximum(sums[:, :1], 1e-300), 1, 0))
        sampled = {name: next(columns) for name in self.nodes}
        sds = {name: np.sqrt(np.maximum(next(columns) - mean**2, 0))[:, 0] for name, mean in sampled.items()}
        nodes = sampled | {name: np.repeat(mean[:, None], GROUPS + 1, 1) for name, mean in self.exact.items()}
        outputs = {role: nodes[name] for role, name in self.outputs.items()}
        if self.multiplier:
            drawn = next(columns)[self.multiplier.first_alike]
            outputs["failure_rate"] = nodes[self.residual] * (
                drawn if self.multiples is None else self.multiples[:, None]
            )
        if self.slopes is not None and self.models:
            pfd = np.array(list(columns))[self.model_of, np.arange(len(self.projects))]
            # The PFD is nearly linear in the defects, so an exact mean of those takes out most of its error.
            missed = nodes[self.residual] - sampled[self.residual]
            outputs["pfd"] = np.clip(pfd + self.slopes[self.model_of, None] * missed, 0, 1)
        return outputs, nodes, sds

    def result(self) -> Variants:
        log_evidence = np.repeat(self.log_discrete[:, None], GROUPS + 1, 1)
        if self.weighted and self.log_scales is not None:
            with np.errstate(divide="ignore"):
                log_evidence += np.log(np.maximum(self._replicates()[:, 0], 0)) + self.log_scales[:, None]
        outputs, nodes, sds = ({name: self._all(x, 0) for name, x in part.items()} for part in self.means())
        warnings = self._warnings({role: means[0] for role, means in outputs.items()})
        exact = self.residual in self.exact
        output_sds = {role: sds[name] for role, name in self.outputs.items()}
        return Variants(outputs, nodes, sds, output_sds, self._all(log_evidence, -np.inf), exact, self.draws, warnings)

    def _all(self, rows: Array, otherwise: float) -> Array:
        every = np.full((self.count, *rows.shape[1:]), otherwise, float)
        every[self.possible] = rows
        return every

    def _warnings(self, outputs: Mapping[str, Array]) -> tuple[str, ...]:
        project = self.base
        limited = [n for n in self.roots if isinstance(q := project.network.nodes[n], QuantityNode) and q.warn_above]
        inputs = project.evidence.without(project.evidence.values.keys() - self.roots.keys())
        warnings = [*infer(project.network, inputs, Settings(2_000, engine="numpy"), wanted=limited).warnings]
        warnings += check_counts(project, self.settings.seed)[1]
        if self.residual not in self.exact and not outputs["residual_defects"][0]:
            warnings.append(f"None of {self.draws:,} draws had a residual defect, so no difference can be seen.")
        for role, what in (("residual_defects", "residual defects"), ("failure_rate", "failure rate")):
            if role in outputs and (error := _error(outputs[role])) > _WEAK * (mean := abs(outputs[role][0])) > 0:
                warnings.append(
                    f"A weak estimate: the mean of the {what} has a Monte Carlo error of {error / mean:.1%} "
                    f"after {self.draws:,} draws. More draws would narrow it."
                )
        return project_warnings(project, warnings)
