"""The exact posterior of a network whose counts make a chain, once a few shared unknowns are given.

For any node X, with the cases c and the nodes u of their rules,

    P(X | evidence) is in proportion to the sum of P(c, the evidence on discrete nodes) w(u) Z(c, u) P(X | c, u,
    evidence).

A network without shared unknowns has one case with one node.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
from scipy import special

from bbn_sr.core.errors import listing
from bbn_sr.core.progress import report_progress
from bbn_sr.core.results import Quantity
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.counts.backwards import Propagated
from bbn_sr.engine.counts.propagation import TooImprobable
from bbn_sr.engine.counts.solution import Carried, ChainProblem, as_posterior, too_improbable
from bbn_sr.engine.counts.steps import Step
from bbn_sr.engine.counts.work import Budget
from bbn_sr.engine.discrete.factors import Impossible, likelihood_weights
from bbn_sr.engine.discrete.marginals import ExactPosterior
from bbn_sr.engine.model.evidence import Value
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import Posterior
from bbn_sr.engine.shared import lattice
from bbn_sr.engine.shared.lattice import Lattice, pieces_of, spline
from bbn_sr.engine.shared.refinement import STABLE, Case, Rule, stable_rules
from bbn_sr.engine.shared.unknowns import cuts_of, find_numbers, find_selector
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.numerics.threads import one_thread

_TAILS = (1e-5, 1e-12)  # the share of a number's second moment that is dropped, at each attempt
_AT_EDGE = 1e-3  # the posterior probability that may lie next to that tail
_MOST_CASES = 200
_MORE_WORK = 2  # than one chain may take. A mixture's chains are shorter, and need less memory
_ONE_NODE = Rule(np.zeros(1), np.zeros(1), np.zeros(1))

Solver = Callable[[Partition], ExactPosterior]


@dataclass(frozen=True)
class Quadrature:
    """The `rules` on which a posterior was solved, and what they were made for. A similar question can use them too."""

    priors: Mapping[str, Distribution]
    tail: float
    cases: Sequence[tuple[str | None, Mapping[str, float]]]  # each one's state, and the middles of its bands
    rules: Sequence[Rule]


@dataclass(frozen=True)
class _Solved:
    """One case. `rule` has the evidence as the pass back confirmed it, and `found` the posterior at each node."""

    case: Case
    rule: Rule
    found: Sequence[Propagated]

    @property
    def log_mass(self) -> float:
        return self.case.log_prior + float(np.logaddexp.reduce(self.rule.log_masses))

    def at_values(self) -> Iterator[tuple[Step, int, float]]:
        """For each node that the evidence allows: its last step, the attempt that solved it, and its share."""
        shares = special.softmax(self.rule.log_masses).tolist()
        for node, found, share in zip(self.rule.nodes.tolist(), self.found, shares, strict=True):
            if share:
                yield self.case.problem.end_at(self.case.values_at(node)), found.attempt, share


def carry(partition: Partition, solve: Solver, budget: Budget, like: Posterior | None = None) -> Posterior:
    """The discrete nodes, and those random ones that the chain gives. Raises `NotExact` if it does not give enough.

    `solve` gives the posterior of the discrete nodes. `like` is that of a similar question, whose values of the shared
    numbers are tried first. That saves most of the work, and keeps the quadrature's error out of their difference.
    """
    try:
        with one_thread():
            return _carry(partition, solve, budget, like.quadrature if like else None)
    except TooImprobable:
        raise too_improbable(partition) from None


def _carry(partition: Partition, solve: Solver, budget: Budget, earlier: Quadrature | None) -> Posterior:
    priors = {name: partition.roots[name] for name in find_numbers(partition)}
    if not priors:
        cases = _cases(partition, solve, {}, 0)
        budget.check(case.problem.end_at({}) for case in cases)  # before any is begun
        return _mixed(partition, [_solved(case, _ONE_NODE, budget) for case in cases], {})
    budget = budget.times(_MORE_WORK)
    if earlier and earlier.priors != priors:
        earlier = None
    for tail in _TAILS[_TAILS.index(earlier.tail) if earlier else 0 :]:
        cases = _cases(partition, solve, priors, tail)
        keys = [(case.state, case.lattice.middles) for case in cases if case.lattice]
        solved = None
        if earlier and (earlier.tail, earlier.cases) == (tail, keys):
            solved = _on_earlier_rules(cases, earlier.rules, budget)
        solved = solved or _on_stable_rules(cases, budget)
        numbers = _posteriors_of_numbers(solved, list(priors))
        if numbers is not None:
            quadrature = Quadrature(priors, tail, keys, [item.rule for item in solved])
            return replace(_mixed(partition, solved, numbers), quadrature=quadrature)
    raise NotExact(f"the evidence puts {listing(priors, 'or')} too far out in its tail")


def _cases(partition: Partition, solve: Solver, priors: Mapping[str, Distribution], tail: float) -> list[Case]:
    """Every state of the selector with every band of each number, unless the discrete evidence rules it out."""
    network, selector = partition.network, find_selector(partition)
    if not priors and not selector:
        discrete = solve(partition)
        return [Case(ChainProblem(partition, discrete), None, None, discrete.log_evidence)]
    pieces = [pieces_of(prior, cuts_of(network, name), tail) for name, prior in priors.items()]
    states = _states_of(partition, selector)
    if len(states) * math.prod(map(len, pieces)) > _MOST_CASES:
        raise NotExact(f"the unknowns that the counts share make over {_MOST_CASES} cases")
    lattices = [Lattice(dict(zip(priors, bands, strict=True))) if priors else None for bands in product(*pieces)]
    cases = []
    for (state, log_weight), numbers in product(states.items(), lattices):
        values: dict[str, Value] = dict(numbers.middles) if numbers else {}
        if selector and state:
            values[selector] = state
        given = partition.given(values)
        try:
            discrete = solve(given)
        except Impossible:
            continue
        problem, log_prior = ChainProblem(given, discrete), log_weight + discrete.log_evidence
        # Observed counts narrow a wide prior down by themselves.
        parts = numbers.body_and_tail() if numbers and not problem.has_counts else [numbers]
        cases += [Case(problem, state, part, log_prior) for part in parts]
    if not cases:
        solve(partition)  # which names the evidence at fault, unless a band that was left out allows it
        raise NotExact(f"the evidence puts {listing(priors, 'or')} too far out in its tail")
    return cases


def _states_of(partition: Partition, selector: str | None) -> dict[str | None, float]:
    """Each state of the selector, with the log of any likelihood weight that the evidence gives it."""
    if selector is None:
        return {None: 0.0}
    states = partition.network.states(selector)
    weights = np.ones(len(states))
    if selector in partition.evidence.values:
        weights = likelihood_weights(partition.network.nodes[selector], partition.evidence)
    return {state: math.log(weight) for state, weight in zip(states, weights, strict=True) if weight}


def _solved(case: Case, rule: Rule, budget: Budget, paid: bool = False) -> _Solved:
    """Forwards and back at each node. The work is taken from the budget, unless refinement has `paid` for it."""
    ends = [case.problem.end_at(case.values_at(node)) for node in rule.nodes.tolist()]
    if not paid:
        budget.spend(ends)
    is_mixed = case.lattice or case.state
    shares = special.softmax(rule.log_masses).tolist() if is_mixed else [None]
    found = []
    for index, end in enumerate(ends):
        if len(ends) > 1:
            report_progress("Posteriors at those values", index, len(ends))
        try:
            found.append(case.problem.propagate(end, budget, shares[index]))
        except TooImprobable:
            found.append(Propagated(-math.inf))
    return _Solved(case, replace(rule, log_evidence=np.array([item.log_evidence for item in found])), found)


def _on_earlier_rules(cases: Sequence[Case], rules: Sequence[Rule], budget: Budget) -> list[_Solved] | None:
    """None if the likelihood differs too much from that for which the rules were made."""
    if not all(rule.explored for rule in rules):  # they were borrowed themselves
        return None
    solved = [_solved(case, replace(rule, explored={}), budget) for case, rule in zip(cases, rules, strict=True)]
    pairs = zip(rules, solved, strict=True)
    errors = [rule.error_for(item.rule, item.case.lattice) for rule, item in pairs if item.case.lattice]
    # A case that had little weight was given few points, which will not do if it has gained much.
    shares = _shares(solved)
    shares_before = special.softmax(
        [replace(item, rule=rule).log_mass for item, rule in zip(solved, rules, strict=True)]
    )
    has_gained = (shares > 10 * shares_before) & (shares > STABLE)
    return solved if shares @ errors <= STABLE / 4 and not has_gained.any() else None


def _on_stable_rules(cases: Sequence[Case], budget: Budget) -> list[_Solved]:
    """Refinement goes forwards only. If the pass back then finds that longer tails were needed, it is done again."""
    for checked in (False, True):
        rules = stable_rules(cases, budget, checked)
        solved = [_solved(case, rule, budget, paid=True) for case, rule in zip(cases, rules, strict=True)]
        log_total = special.logsumexp([item.log_mass for item in solved])
        moved = 0.0
        for item, rule in zip(solved, rules, strict=True):
            shift = item.case.log_prior - log_total
            moved += np.abs(np.exp(item.rule.log_masses + shift) - np.exp(rule.log_masses + shift)).sum()
        if moved <= STABLE:
            break
    return solved


def _shares(solved: Sequence[_Solved]) -> Array:
    log_masses = [item.log_mass for item in solved]
    if max(log_masses) == -math.inf:
        raise TooImprobable
    return np.asarray(special.softmax(log_masses))


def _posteriors_of_numbers(solved: Sequence[_Solved], names: Sequence[str]) -> dict[str, Quantity] | None:
    """From the fine lattices, with a spline for the likelihood. None if it leans on a dropped tail.

    The spline is checked: its mean of their product must be that of the rules. Else they are left out, to be drawn.
    """
    values: dict[str, list[Array]] = {name: [] for name in names}
    masses: dict[str, list[Array]] = {name: [] for name in names}
    at_edge = by_splines = by_rules = 0.0
    for item, share in zip(solved, _shares(solved), strict=True):
        if not share or item.case.lattice is None:
            continue
        known = {**item.rule.explored, **dict(zip(item.rule.nodes.tolist(), item.rule.log_evidence, strict=True))}
        guide = spline({node: log for node, log in known.items() if log > -math.inf})
        by_splines += share * item.case.lattice.mean(guide)
        by_rules += share * float(special.softmax(item.rule.log_masses) @ np.exp(item.rule.nodes))
        for name, piece in item.case.lattice.pieces.items():
            posterior = share * item.case.lattice.posterior(name, guide)
            values[name].append(piece.values)
            masses[name].append(posterior)
            at_edge += posterior[piece.values >= piece.edge].sum()
    if at_edge > _AT_EDGE:
        return None
    if not math.isclose(by_splines, by_rules, rel_tol=2 * STABLE):
        return {}
    return {name: lattice.summary(np.concatenate(values[name]), np.concatenate(masses[name])) for name in names}


def _mixed(partition: Partition, solved: Sequence[_Solved], numbers: Mapping[str, Quantity]) -> Posterior:
    weighted = [(item, float(share)) for item, share in zip(solved, _shares(solved), strict=True) if share]
    carried = [item.case.problem.carried(item.found, special.softmax(item.rule.log_masses)) for item, _ in weighted]
    whole = Carried.mixed(carried, [share for _, share in weighted])
    posterior = as_posterior(partition, whole, float(np.logaddexp.reduce([item.log_mass for item in solved])))
    warnings = dict.fromkeys(text for item in solved for text in item.case.problem.discrete.warnings)
    posterior = replace(posterior, nodes={**posterior.nodes, **numbers}, warnings=tuple(warnings))
    if not (partition.keep and all(item.case.problem.ends_in(partition.keep[0]) for item in solved)):
        return posterior
    # Only what is small is kept for later, and not the posteriors at each value.
    kept = [(item.case.problem, list(item.at_values()), share) for item, share in weighted]
    return replace(posterior, weighted_by_count=partial(_weighted_by_count, kept))


def _weighted_by_count(cases: Sequence[tuple[ChainProblem, list[tuple[Step, int, float]], float]]) -> dict[str, Array]:
    """As `Posterior.weighted_by_count` says."""
    carried, means = [], []
    with one_thread():
        for problem, at_values, share in cases:
            mean, marginals = problem.weighted_marginals(at_values)
            if marginals:
                carried.append(Carried({}, {}, marginals))
                means.append(share * mean)
    return dict(Carried.mixed(carried, [mean / sum(means) for mean in means]).marginals) if carried else {}
