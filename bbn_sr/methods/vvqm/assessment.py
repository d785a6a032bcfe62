"""From V&V evidence to a and b, the failure rate, and its region (Kang et al. 2009, section 3)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx
import numpy as np

from bbn_sr.core.errors import InputError, Problems, located
from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.core.results import HIDDEN, OPTIONAL, Probabilities, Quantity, Record, Result
from bbn_sr.engine.discrete.factors import DiscretePart
from bbn_sr.engine.discrete.parents import parent_posteriors
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.evidence import root_distribution
from bbn_sr.engine.model.network import DiscreteNode, FormulaNode, Network, QuantityNode
from bbn_sr.engine.posterior import Posterior, Settings
from bbn_sr.methods.vvqm import goal_curve as curve
from bbn_sr.methods.vvqm.failure_rate import RateDistribution
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution
from bbn_sr.project.assessment import Assessment, Attributes, assess_project, node_rows
from bbn_sr.project.count_checks import CountCheck, check_counts
from bbn_sr.project.exclusion import WholePanel, exclusion_of, with_whole_panel
from bbn_sr.project.pfd.failure_models import residual_node
from bbn_sr.project.project import Project
from bbn_sr.project.records.remarks import ASSESSORS, KNOWN, refuse_records
from bbn_sr.project.remarks import project_warnings

INPUTS = ("test_time", "goal", "period", "border")
_WEAK_ERROR = 0.01
_MOST_COUNTS = 1_000  # beyond so many values of a, neighbours are merged
_NOTABLE_CHANCE = 0.01
_RANGE = (1e-30, 1e30)  # keeps every product of the inputs finite


@dataclass(frozen=True)
class Goal(Record):
    """`failure_rate` is 2 `unavailability` / `period`. Adjacent reaches up to `border` times that.

    With a at its mean, the rate equals the goal at `b_low` and `b_high`. They are None if no b takes it so high.
    """

    unavailability: float
    period: float
    border: float
    failure_rate: float
    b_low: float | None
    b_high: float | None


@dataclass(frozen=True, kw_only=True)
class VvqmAssessment(Result):
    """The faults `a` when testing starts, their detection rate `b`, and the `failure_rate` per hour when it ends.

    `region` is that of the mean failure rate; `regions` has the probability of each. `share_found` is the mean share of
    the faults that testing finds. `method` says how a was solved; b is integrated over by either. `a_from` names the
    project that gave a.
    """

    view = "methods.vvqm.view"

    project: str
    file: str
    model: str
    method: str
    a: Quantity
    b: Quantity
    failure_rate: Quantity
    region: str
    regions: Probabilities
    share_found: float
    test_time: float
    goal: Goal
    a_from: str | None = field(default=None, metadata=OPTIONAL)
    attributes: Attributes
    counts: Mapping[str, CountCheck]
    nodes: Mapping[str, Quantity | Probabilities] = field(repr=False)
    subject: Project = field(metadata=HIDDEN, repr=False, compare=False)
    source_assessment: Assessment | None = field(metadata=HIDDEN, repr=False, compare=False)
    rate_distribution: RateDistribution = field(metadata=HIDDEN, repr=False, compare=False)
    draws_made: int = field(metadata=HIDDEN, repr=False)
    draws_worth: float = field(metadata=HIDDEN, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return node_rows({"a": self.a, "b": self.b, "failure_rate": self.failure_rate, **self.nodes})


def gives_failure_rate(network: Network) -> bool:
    return "failure_rate" in network.outputs and "fault_size" not in network.outputs


def check_model(project: Project) -> None:
    """Refuse a network whose own failure rate, which other commands use, is not that of the goal curve."""
    network = project.network
    if "detection_rate" not in network.outputs:
        raise InputError(
            f"The network {network.name} has no detection_rate among its outputs, so it gives no b. Use evidence for "
            "the model vvqm. To take a from this project, name it with --a-from.",
            project.file,
        )
    names = [residual_node(project), project.output("detection_rate"), project.output("test_time")]
    node = network.nodes[project.output("failure_rate")]
    if not isinstance(b := network.nodes[names[1]], QuantityNode) or b.support != "positive":
        raise InputError(f"The detection rate, {b.id}, must be a quantity with support positive.", b.place)
    if network.with_ancestors([names[0], *project.evidence.values.keys() - {b.id}]) & {b.id}:
        raise InputError(f"Neither a nor any evidence may depend on the detection rate, {b.id}.", b.place)
    point, computed = (7.0, 0.003, 500.0), math.nan
    if isinstance(node, FormulaNode) and set(node.parents) == set(names):
        computed = node.formula.evaluate(dict(zip(names, point, strict=True)))
    if not math.isclose(computed, curve.failure_rate(*point)):
        formula = "{0} * {1} ** 2 * {2} * exp(-{1} * {2})".format(*names)
        raise InputError(f"The failure rate, {node.id}, must be {formula}.", node.place)


def check_input(role: str, value: float) -> float:
    low, high = _RANGE
    if role == "border" and not 1 <= value <= high:
        raise InputError(f"border cannot be {value:g}. It is a multiple of the goal, so it must be 1 or more.")
    if role == "goal" and not low <= value < 1:
        raise InputError(f"goal cannot be {value:g}. It is an unavailability, between 0 and 1, such as 1e-4.")
    if not low <= value <= high:
        raise InputError(f"{role} cannot be {value:g}. It must be a number of hours above 0.")
    return value


def _inputs(project: Project) -> list[float]:
    problems, values = Problems(), []
    for role in INPUTS:
        node = project.network.nodes[project.output(role)]
        with problems.at(project.evidence.places.get(node.id) or project.file, node.id):
            if not isinstance(node, QuantityNode) or node.parents:
                raise InputError(f"The {role}, {node.id}, must be a quantity without parents.", node.place)
            known = node.distributions or node.id in project.evidence.values
            if not known or not isinstance(given := root_distribution(node, project.evidence), Constant):
                flag = role.replace("_", "-")
                unit = f" ({node.unit})" if node.unit else ""
                raise InputError(f"{node.id} must be given as one number{unit}, in the evidence or with --{flag}.")
            values.append(check_input(role, given.value))
    problems.check()
    return values


def _without_evidence_on_a(project: Project) -> Project:
    network = project.network
    of_a, of_b = (network.with_ancestors([project.output(role)]) for role in ("residual_defects", "detection_rate"))
    unused = [name for name in project.evidence.values if network.with_ancestors([name]) & (of_a - of_b)]
    return replace(project, evidence=project.evidence.without(unused))


def _b_stands_alone(project: Project, others: list[str]) -> bool:
    """Whether only discrete nodes are linked with b, so that its distribution is exact, and a has no part in it."""
    network, b = project.network, project.output("detection_rate")
    graph = network.graph.subgraph(network.with_ancestors([b, *others, *project.evidence.values]))
    linked = nx.node_connected_component(graph.to_undirected(as_view=True), b) - {b}
    return all(isinstance(network.nodes[name], DiscreteNode) for name in linked)


def _distributions_of_b(project: Project) -> list[Distribution]:
    node = project.network.nodes[project.output("detection_rate")]
    assert isinstance(node, QuantityNode)
    given = not node.parents or node.id in project.evidence.values
    found = [root_distribution(node, project.evidence)] if given else list(node.distributions)
    if not all(item.ppf(1 - 2**-53) < _RANGE[1] for item in found):
        raise InputError(f"{node.id} reaches above {_RANGE[1]:g}. It is a rate per hour.", node.place)
    return found


def _merged(a: Array, cells: Array) -> tuple[Array, Array]:
    """At most about _MOST_COUNTS values of a, in even steps of its logarithm, with the same mean."""
    if len(a) <= _MOST_COUNTS:
        return a, cells
    steps = np.floor(np.log1p(a) / np.log1p(a[-1]) * _MOST_COUNTS)
    starts, shares = np.flatnonzero(np.diff(steps, prepend=-1)), cells.sum(axis=0)
    return np.add.reduceat(a * shares, starts) / np.add.reduceat(shares, starts), np.add.reduceat(cells, starts, axis=1)


@dataclass(frozen=True)
class _Estimate:
    posterior: Posterior
    distribution: RateDistribution
    a: Quantity
    b: Quantity
    rate: Quantity
    method: str
    effective_draws: float


def _faults(project: Project, posterior: Posterior, source: Assessment | None) -> tuple[Quantity, Array, Array]:
    """The summary of a, its possible values in rising order, and their probabilities."""
    a_node = residual_node(project)
    if source:
        a = Quantity(**{key: value for key, value in vars(source.residual_defects).items() if key != "p_zero"})
        counts, chances = source.pfd_distribution.defects, source.pfd_distribution.probabilities
    else:
        a = posterior.quantity(a_node)
        counts, chances = posterior.sample.frequencies(a_node)
    if counts[0] < 0:
        raise InputError(f"The residual defects, {a_node}, came to {counts[0]:g}.", project.network.nodes[a_node].place)
    return a, counts, chances


def _drawn_cells(posterior: Posterior, a_node: str, counts: Array, rows: Array, choices: int) -> Array:
    """The weight of the draws at each distribution of b (axis 0) and each of the `counts` of a (axis 1)."""
    sample, cells = posterior.sample, np.zeros((choices, len(counts)))
    columns = np.minimum(np.searchsorted(counts, sample.values[a_node]), len(counts) - 1)
    np.add.at(cells, (rows, columns), 1.0 if sample.weights is None else sample.weights)
    return cells


def _method_and_worth(posterior: Posterior, source: Assessment | None) -> tuple[str, float]:
    """The method and the effective draws of the weaker of the two solutions."""
    parts: list[Posterior | Assessment] = [posterior, source] if source else [posterior]
    method = EXACT if all(part.method == EXACT for part in parts) else MONTE_CARLO
    return method, min(part.effective_draws for part in parts)


def _estimate(project: Project, settings: Settings, source: Assessment | None, time: float) -> _Estimate:
    network, a_node, b_node = project.network, residual_node(project), project.output("detection_rate")
    of_b = _distributions_of_b(project)
    alone = _b_stands_alone(project, [] if source else [a_node])
    parents = () if alone or len(of_b) == 1 else network.nodes[b_node].parents
    wanted = network.with_ancestors([b_node]) if source else set(network.nodes)
    wanted -= {b_node, *network.below([b_node])}
    evidence = project.evidence.without([b_node] if alone else [])
    posterior = infer(network, evidence, settings, wanted=wanted, keep=[*parents, *([] if source else [a_node])])
    sample = posterior.sample
    a, counts, chances = _faults(project, posterior, source)

    rows: Array = np.zeros(1, int)  # for each draw, which distribution of b it chose
    for name in parents:
        rows = rows * len(network.states(name)) + sample.values[name].astype(int)
    cells: Array
    if not parents:
        exact = parent_posteriors(DiscretePart(network, evidence), b_node)[0] if len(of_b) > 1 else np.ones(1)
        cells = np.outer(exact, chances)
    elif source:
        cells = np.outer(np.bincount(rows, sample.weights, len(of_b)), chances)
    else:
        cells = _drawn_cells(posterior, a_node, counts, rows, len(of_b))
    values, cells = _merged(np.asarray(counts, float), cells / cells.sum())
    distribution = RateDistribution(values, of_b, cells, time)

    errors, b_error = [], 0.0
    if source or not parents:
        errors.append(a.mc_error * float(cells.sum(axis=1) @ distribution.per_fault))
    if parents:
        errors.append(sample.mean((a.mean if source else sample.values[a_node]) * distribution.per_fault[rows])[1])
        b_error = sample.mean(np.array([item.mean for item in of_b])[rows])[1]
    method, worth = _method_and_worth(posterior, source)
    rate = distribution.summary(math.hypot(*errors))
    return _Estimate(posterior, distribution, a, distribution.summary_of_b(b_error), rate, method, worth)


def run_vvqm(project: Project, settings: Settings, source: Assessment | None = None) -> VvqmAssessment:
    """With a `source`, a is that assessment's residual defects, and independent of b."""
    refuse_records(project, "vvqm", ASSESSORS, *KNOWN)

    def solve() -> WholePanel:
        whole_source = assess_project(with_whole_panel(source.subject), settings) if source else None
        other = _run(with_whole_panel(project), settings, whole_source)
        return WholePanel(residual_defects=other.a, failure_rate=other.failure_rate, region=other.region)

    networks = [project.network, source.subject.network] if source else [project.network]
    return replace(_run(project, settings, source), exclusion=exclusion_of(networks, solve))


def _run(project: Project, settings: Settings, source: Assessment | None) -> VvqmAssessment:
    check_model(project)
    time, unavailability, period, border = _inputs(project)
    project = _without_evidence_on_a(project) if source else project
    with located(project.file):
        found = _estimate(project, settings, source, time)
    distribution, network, target = found.distribution, project.network, curve.goal_rate(unavailability, period)
    nodes = {
        **found.posterior.nodes,
        project.output("detection_rate"): found.b,
        project.output("failure_rate"): found.rate,
    }
    chances = distribution.regions(target, border)
    # An upper bound: with b integrated over, the error is less than if the regions had been drawn.
    error = math.sqrt(max(p * (1 - p) for p in chances.values()) / max(found.effective_draws, 1))
    rising = distribution.p_rising > (1 - distribution.p_zero) / 2 and distribution.p_zero < 1
    low, high = (None if math.isnan(root) else float(root) for root in curve.roots(found.a.mean, target, time))
    counts, count_warnings, _ = check_counts(project, settings)
    ratings = [node.id for node in network.with_role("rating") if nodes.keys() >= set(node.parents)]
    result = VvqmAssessment(
        project=project.name,
        file=project.file,
        model=network.name,
        method=found.method,
        a=found.a,
        b=found.b,
        failure_rate=found.rate,
        region=curve.region_of(found.rate.mean / target, rising, border),
        regions=Probabilities(chances, 0.0 if found.method == EXACT else error),
        share_found=distribution.share_found,
        test_time=time,
        goal=Goal(unavailability, period, border, target, low, high),
        a_from=source.project if source else None,
        attributes=Attributes(sum(name in project.evidence.values for name in ratings), len(ratings)),
        counts=counts,
        nodes={name: nodes[name] for name in network.nodes if name in nodes},
        subject=project,
        source_assessment=source,
        rate_distribution=distribution,
        draws_made=max(found.posterior.draws, source.draws_made if source else 0),
        draws_worth=found.effective_draws,
    )
    warnings = [
        *project_warnings(project, found.posterior.warnings),
        *count_warnings,
        *(source.warnings if source else ()),
        *(source.cautions_of_choices if source else ()),
    ]
    return replace(result, warnings=tuple(filter(None, dict.fromkeys([*warnings, *_warnings(result)]))))


def _warnings(result: VvqmAssessment) -> list[str]:
    rate, p_rising, warnings = result.failure_rate, result.rate_distribution.p_rising, []
    if result.region == curve.FALSE_PASS:
        warnings.append(
            "This is a false pass. The rate is low only because testing has found few of the faults, and it is still "
            "rising. Do not use it: test for longer, or better."
        )
    elif p_rising > _NOTABLE_CHANCE:
        warnings.append(
            f"There is a {p_rising:.0%} chance that testing ends while the failure rate is still rising (b t < 1). "
            "The rate then understates the faults that are left, and a low one would be a false pass."
        )
    if result.region == curve.FAR_ABOVE:
        warnings.append("In the region Far Above, Kang et al. (2009) do not apply the growth model to a PRA.")
    if result.subject.tests:
        warnings.append("tests.demands and tests.failures are not used here. The failure rate rests on the test time.")
    if rate.mean == 0:
        none = "there is no fault" if result.method == EXACT else "no draw had a fault"
        warnings.append(f"The failure rate is shown as 0, because {none} or it is too small to compute.")
    elif rate.mc_error > _WEAK_ERROR * rate.mean:
        warnings.append(
            f"A weak estimate: the mean failure rate has a Monte Carlo error of {rate.mc_error / rate.mean:.1%} after "
            f"{result.draws_made:,} draws. More draws would narrow it."
        )
    if (
        0 < result.rate_distribution.above(rate.mean) < 0.1 * (1 - result.rate_distribution.p_zero)
        and rate.sd
        and p_rising < 0.5
    ):
        warnings.append(
            "The mean failure rate comes mostly from the unlikely cases of a low b, so it rests on the lower tail of "
            "b's distribution. The median is far lower, and is no basis for a PRA."
        )
    edges = (result.goal.failure_rate, result.goal.failure_rate * result.goal.border)
    if any(abs(rate.mean - edge) < 3 * rate.mc_error for edge in edges):
        warnings.append("The mean failure rate is within Monte Carlo error of the edge of its region.")
    return warnings
