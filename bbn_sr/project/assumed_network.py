"""A project under other assumptions, as another network with other evidence. The engine needs to know none of them.

They find their nodes by role, so they work on any life cycle. The three that concern fault sizes and tests leave the
network alone: `failure_model_of` reads them.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from bbn_sr.core.errors import InputError
from bbn_sr.engine.model.additions import with_factor
from bbn_sr.engine.model.evidence import Value, root_distribution
from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import BinomialNode, DiscreteNode, FormulaNode, Network, Node, QuantityNode
from bbn_sr.engine.model.scaled import scaled
from bbn_sr.numerics.distributions import Constant, Gamma
from bbn_sr.project.assumptions import changed
from bbn_sr.project.density_factor import factor_of, introduced_counts
from bbn_sr.project.parts.tree import all_parts, handed_down, with_held_size
from bbn_sr.project.pfd.failure_models import fault_size_of
from bbn_sr.project.project import Project
from bbn_sr.project.ratings import best_first
from bbn_sr.project.records.assessors import accounts_of, mixture_of
from bbn_sr.project.records.known_defects import with_unfixed

RECORDED = ".recorded"  # ends the id of the node that takes over the evidence on a count
LINKS_FACTOR = "links.factor"
_LEAST_LINKS = 1e-4  # a narrower Gamma would lose its digits, and moves no result
_LARGEST_SIZE = 1e12  # where the network states no limit


class DoesNotApply(Exception):
    """An assumption has nothing to work on. The message is a clause that says why."""


def as_assumed(project: Project) -> Project:
    """The project that is solved in place of this one. It still assumes only what concerns fault sizes and tests."""
    if project.builds_on and not project.holds_its_parts:
        held = [replace(earlier, project=as_assumed(earlier.project)) for earlier in handed_down(project).builds_on]
        project = with_held_size(replace(project, builds_on=tuple(held)))
    if accounts := accounts_of(project):
        return mixture_of({name: as_assumed(account) for name, account in accounts.items()})
    assumed = changed(project.assumed)
    project = replace(project, assumed={name: value for name, value in assumed.items() if name not in _CHANGES})
    for name, change in _CHANGES.items():
        if name in assumed:
            try:
                project = change(project, assumed[name])
            except DoesNotApply:
                continue
    return with_unfixed(project)


def not_applicable(project: Project, has_goal: bool) -> dict[str, str]:
    """Of what the project assumes, each assumption that has nothing to work on, with the reason."""
    alone = [replace(part, builds_on=(), assumed=project.assumed) for part in all_parts(project)]
    if members := alone if project.builds_on else accounts_of(project).values():
        first, *others = (not_applicable(member, has_goal) for member in members)
        return {name: why for name, why in first.items() if all(name in other for other in others)}
    reasons, has_pfd = {}, "fault_size" in project.network.outputs
    for name, value in changed(project.assumed).items():
        if name in _CHANGES:
            try:
                _CHANGES[name](project, value)
            except DoesNotApply as reason:
                reasons[name] = str(reason)
            except InputError:  # it applies, and is refused where the project is solved
                continue
        elif not has_pfd:
            reasons[name] = "the network has no fault size"
        elif name == "fault_sizes" and not fault_size_of(project).sd:
            reasons[name] = "the fault size is one known number"
        elif name == "test_coverage" and not (project.demands or project.other_build or has_goal):
            reasons[name] = "there are no tests, and no goal to plan them for"
    return reasons


def _with_evidence(project: Project, values: Mapping[str, Value]) -> Project:
    return replace(project, evidence=project.evidence.with_values(values))


def _with_nodes(project: Project, nodes: Mapping[str, Node]) -> Project:
    return replace(project, network=replace(project.network, nodes={**project.network.nodes, **nodes}))


def _node(name: str) -> Expression:
    return Expression("node", value=name)


def share_of(found: Node, suffix: str, chance: float, role: str = "") -> BinomialNode:
    """A binomial of a count, whose id is the count's with the `suffix`."""
    p = Expression("number", value=float(chance))
    return BinomialNode(id=found.id + suffix, parents=(found.id,), n=_node(found.id), p=p, role=role, place=found.place)


def _records(project: Project, share: float) -> Project:
    found = [node for node in project.network.with_role("found") if node.id in project.counts]
    if not found:
        raise DoesNotApply("the evidence has no count of defects found")
    evidence = project.evidence.without(node.id for node in found)
    evidence = evidence.with_values({node.id + RECORDED: project.evidence.values[node.id] for node in found})
    recorded = [share_of(node, RECORDED, share, "found") for node in found]
    return _with_nodes(replace(project, evidence=evidence), {node.id: node for node in recorded})


def _repairs(project: Project, chance: float) -> Project:
    found = [node.id for node in project.network.with_role("found") if node.id in project.network.whole_numbers]
    if not found:
        raise DoesNotApply("no count of the network has the role found")
    for name, left in [(name, _left_after(project, name)) for name in found]:
        nodes, network = dict(project.network.nodes), project.network
        repaired, before = share_of(nodes[name], ".repaired_badly", chance), f"{name}.left_before_repairs"
        # What is found may be worked out from what is left. It must then go on using the number before the repairs.
        for other in network.with_ancestors([name]).intersection(network.children[left]):
            nodes[other] = _renamed(nodes[other], left, before)
        own, total = nodes[left], Expression("+", (_node(before), _node(repaired.id)))
        nodes |= {repaired.id: repaired, before: replace(own, id=before, role="")}
        nodes[left] = FormulaNode(id=left, parents=total.names, formula=total, role=own.role, place=own.place)
        project = _with_nodes(project, nodes)
    return project


def _left_after(project: Project, found: str) -> str:
    """The node that holds what is left when these defects have been found."""
    network = project.network
    left = {node.id for node in network.with_role("remaining")} | {project.output("residual_defects")}
    beside = [name for name in left if network.groups_of(name) == network.groups_of(found)]
    if len(beside) == 1:
        return beside[0]
    parents = network.nodes[found].parents
    if later := left & network.below([found]):
        return min(later, key=network.order.index)
    if earlier := left.intersection(parents):  # what is found is what there was, less what is left
        return max(earlier, key=network.order.index)
    if later := left & network.below(parents):
        return min(later, key=network.order.index)  # what is found only adds up some binomials
    raise DoesNotApply(f"no node with the role remaining follows {found}")


def _renamed(node: Node, old: str, new: str) -> Node:
    def rename(term: Expression) -> Expression:
        return _node(new) if term == _node(old) else replace(term, args=tuple(map(rename, term.args)))

    terms: dict[str, Any] = {key: rename(term) for key, term in vars(node).items() if isinstance(term, Expression)}
    return replace(node, parents=tuple(new if name == old else name for name in node.parents), **terms)


def _size_factor(project: Project, factor: float) -> Project:
    sizes = [node for node in project.network.with_role("size") if isinstance(node, QuantityNode) and not node.parents]
    if not sizes:
        raise DoesNotApply("no input of the network has the role size")
    larger = {}
    for node in sizes:
        size, limit = root_distribution(node, project.evidence), min(node.bounds[1], _LARGEST_SIZE)
        if float(size.ppf(0.99)) * factor > limit:
            raise InputError(
                f"A size_factor of {factor:g} takes {node.id} from {size} to over the limit of {limit:,g}. "
                "Use a smaller one.",
                project.file,
                "size_factor",
            )
        larger[node.id] = scaled(size, factor)
    return _with_evidence(project, {name: x.value if isinstance(x, Constant) else x for name, x in larger.items()})


def _links(project: Project, spread: float) -> Project:
    """A Gamma factor on every density, with the mean 1 and the coefficient of variation `spread`."""
    if factor_of(project.network):
        raise DoesNotApply("the calibration's factor links the phases already")
    counts = introduced_counts(project.network)
    if not counts:
        raise DoesNotApply("no Poisson count of the network follows from a density")
    shape = max(spread, _LEAST_LINKS) ** -2
    linked = replace(project, network=with_factor(project.network, LINKS_FACTOR, counts))
    return _with_evidence(linked, {LINKS_FACTOR: Gamma(shape, shape)})


def _with_role(network: Network, *roles: str) -> list[DiscreteNode]:
    return [node for node in network.nodes.values() if isinstance(node, DiscreteNode) and node.role in roles]


def lower_rating(project: Project, node: DiscreteNode, value: Value, steps: int) -> Value:
    """A state, or weights, so many states lower."""
    order = best_first(project, node)
    weights: dict[str, float] = {}
    for state, weight in value.items() if isinstance(value, Mapping) else [(str(value), 1.0)]:
        lower = order[min(order.index(state) + steps, len(order) - 1)]
        weights[lower] = weights.get(lower, 0) + weight
    possible = [state for state, weight in weights.items() if weight]
    return weights if len(possible) > 1 else possible[0]


def _ratings_lower(project: Project, steps: int) -> Project:
    seen = project.evidence.values
    lowered: dict[str, Value] = {}
    for node in (node for node in _with_role(project.network, "rating", "quality") if node.id in seen):
        lowered[node.id] = lower_rating(project, node, seen[node.id], steps)
    if all(value == seen[name] for name, value in lowered.items()):
        raise DoesNotApply("every rating is the lowest already" if lowered else "nothing is rated")
    return _with_evidence(project, lowered)


def _unrated(project: Project, state: str) -> Project:
    seen, states = project.evidence.values, {}
    blank = [node for node in _with_role(project.network, "rating") if node.id not in seen and not node.refuse_evidence]
    if not blank:
        raise DoesNotApply("no attribute is left blank")
    for node in blank:
        if node.parents and all(isinstance(seen.get(parent), str) for parent in node.parents):
            continue
        if state in node.states:
            states[node.id] = state
        elif state in ("High", "Low"):
            states[node.id] = best_first(project, node)[0 if state == "High" else -1]
    if not states:
        raise DoesNotApply(f"the blank attributes belong to qualities that are given directly, or cannot be {state}")
    return _with_evidence(project, states)


# Blanks are filled after the ratings are lowered, so that they get the very state that was asked for.
_CHANGES: dict[str, Callable[[Project, Any], Project]] = {
    "size_factor": _size_factor,
    "ratings_lower": _ratings_lower,
    "unrated": _unrated,
    "links": _links,
    "repairs": _repairs,
    "records": _records,
}
