"""Agreed ratings that overrule what assessors gave. They can make a result kinder, so it is given without them too."""

from bbn_sr.core.errors import listing
from bbn_sr.project.parts.tree import all_parts, each_part
from bbn_sr.project.project import Project
from bbn_sr.project.records.assessors import with_ratings


def overruling(project: Project) -> list[str]:
    """The agreed items that an assessor rated otherwise, and the agreed qualities that void assessors' ratings."""
    if not project.assessors:
        return []
    nodes, items = project.network.nodes, []
    for item, agreed in project.observations.items():
        for ratings in project.assessors.values():
            voids = item not in ratings and any(item in nodes[rated].parents for rated in ratings)
            if ratings.get(item, agreed) != agreed or (voids and nodes[item].role == "quality"):
                items.append(item)
                break
    return items


def as_the_assessors_rated(project: Project) -> Project | None:
    """The program with no assessor overruled, in any part. None where nobody is."""
    return each_part(project, _own_ratings) if any(map(overruling, all_parts(project))) else None


def _own_ratings(project: Project) -> Project | None:
    items = overruling(project)
    if not items:
        return None
    others = {item: value for item, value in project.observations.items() if item not in items}
    return with_ratings(project, project.assessors, others)


def overruled_in_words(parts: list[Project]) -> str:
    items = dict.fromkeys(item for part in parts for item in overruling(part))
    return f"Agreed ratings overrule the assessors on {listing(items, 'and', most=3)}."
