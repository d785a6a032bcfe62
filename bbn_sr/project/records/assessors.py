"""Several assessors' ratings. Each assessor is equally likely to be right about the whole project."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from bbn_sr.engine.alternatives import with_alternatives
from bbn_sr.engine.model.evidence import Value
from bbn_sr.engine.model.network import Network
from bbn_sr.project.project import Project
from bbn_sr.project.records.facts import Ratings

RIGHT_ASSESSOR = "assessor.who_is_right"  # the node whose states are their names
RATED_ROLES = ("rating", "quality")


def reconcile(network: Network, agreed: Mapping[str, Value], own: Ratings) -> tuple[dict[str, Value], Ratings]:
    """With blanks filled in: the ratings that all assessors share, and each one's ratings of the other items.

    What is `agreed` stands for all. If no other item is rated twice, they shared out the work of one assessment.
    """
    own = {name: {item: x for item, x in ratings.items() if item not in agreed} for name, ratings in own.items()}
    times = Counter(item for ratings in own.values() for item in ratings)
    if max(times.values(), default=0) < 2:
        return {item: value for ratings in own.values() for item, value in ratings.items()}, {}
    return _shared_and_disputed(_filled_in(network, agreed, own))


def _filled_in(network: Network, agreed: Mapping[str, Value], own: Ratings) -> Ratings:
    items = dict.fromkeys(item for ratings in own.values() for item in ratings)
    filling = {item: _as_weights(ratings[item] for ratings in own.values() if item in ratings) for item in items}
    accounts = {}
    for name, ratings in own.items():
        # A quality that is given makes its ratings count for nothing, so it must not replace this assessor's own.
        rated = {parent for item in (*ratings, *agreed) for parent in _qualities_of(network, item)}
        accounts[name] = {item: value for item, value in filling.items() if item not in rated} | dict(ratings)
    return accounts


def _shared_and_disputed(accounts: Ratings) -> tuple[dict[str, Value], Ratings]:
    first, *others = accounts.values()
    shared = {item: value for item, value in first.items() if all(other.get(item) == value for other in others)}
    disputed = {name: {item: x for item, x in found.items() if item not in shared} for name, found in accounts.items()}
    return shared, disputed if any(disputed.values()) else {}


def _qualities_of(network: Network, item: str) -> tuple[str, ...]:
    node = network.nodes[item]
    return node.parents if node.role == "rating" else ()


def _as_weights(ratings: Iterable[Value]) -> Value:
    """A weight of 1 for each rating. A doubt shares its 1 among its states."""
    total: dict[str, float] = {}
    for rating in ratings:
        weights = rating if isinstance(rating, Mapping) else {str(rating): 1.0}
        for state, weight in weights.items():
            if weight:
                total[state] = total.get(state, 0) + weight / sum(weights.values())
    return total if len(total) > 1 else next(iter(total))


def accounts_of(project: Project) -> dict[str, Project]:
    """The project as each assessor sees it. Empty where they do not differ. The evidence overrides them all."""
    seen = project.evidence
    return {
        name: replace(project, evidence=replace(seen, values={**ratings, **seen.values}), disputed={})
        for name, ratings in project.disputed.items()
    }


def mixture_of(accounts: Mapping[str, Project]) -> Project:
    """One project from those of `accounts_of`, which differ in their ratings alone."""
    first = next(iter(accounts.values()))
    ratings = {
        name: {item: value for item, value in account.evidence.values.items() if first.network.states(item)}
        for name, account in accounts.items()
    }
    network, evidence = with_alternatives(
        first.network, first.evidence.without(next(iter(ratings.values()))), RIGHT_ASSESSOR, ratings
    )
    return replace(first, network=network, evidence=evidence)


def disputed_items(project: Project) -> list[str]:
    """The items on which the assessors' accounts differ, in the network's order."""
    items = {item for ratings in project.disputed.values() for item in ratings}
    return [name for name in project.network.nodes if name in items and name not in project.evidence.values]


def with_ratings(project: Project, own: Ratings, observations: Mapping[str, Value]) -> Project:
    """The project with these ratings of its assessors, and these values given directly, in place of its own."""
    nodes = project.network.nodes
    shared, disputed = reconcile(project.network, observations, own)
    others = {name: project.evidence.values[name] for name in project.derived if name in project.evidence.values}
    others = {name: value for name, value in others.items() if nodes[name].role not in RATED_ROLES}
    evidence = replace(project.evidence, values={**others, **observations, **shared})
    derived = frozenset({*others, *shared}).difference(observations)
    return replace(project, evidence=evidence, assessors=own, disputed=disputed, derived=derived)


def pooled_ratings(project: Project) -> dict[str, Value]:
    """Each disputed item with all the ratings that were given for it, as weights. This is for showing, not solving."""
    own = project.assessors.values()
    return {item: _as_weights(ratings[item] for ratings in own if item in ratings) for item in disputed_items(project)}
