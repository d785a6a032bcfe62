"""What changed in a project's records: its log and the log's map, its size, its assessors and its known defects."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from bbn_sr.engine.model.evidence import Value
from bbn_sr.project.project import Project
from bbn_sr.project.records.assessors import RATED_ROLES, with_ratings
from bbn_sr.project.records.facts import Service

# An item, its two values, and the old project with that change alone or else why there is none.
Found = Iterator[tuple[str, Any, Any, Project | str]]
_IN_THE_COUNTS = "Any effect is in the counts."


def differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[tuple[str, Any, Any]]:
    return ((name, old.get(name), new.get(name)) for name in {**new, **old} if old.get(name) != new.get(name))


def changed_to(mapping: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    return {key: own for key, own in {**mapping, name: value}.items() if own is not None}


def own_values(project: Project) -> dict[str, Value]:
    """The evidence without the ratings that come from assessors, whose changes are listed by assessor."""
    nodes, seen = project.network.nodes, project.evidence.values
    return {name: seen[name] for name in seen if name not in project.derived or nodes[name].role not in RATED_ROLES}


def with_value(project: Project, name: str, value: Value | None) -> Project:
    """The project with one value of its evidence changed. Without an agreed rating, the assessors' own count again."""
    if project.assessors and name in project.network.nodes and project.network.nodes[name].role in RATED_ROLES:
        return with_ratings(project, project.assessors, changed_to(project.observations, name, value))
    return replace(project, evidence=replace(project.evidence, values=changed_to(project.evidence.values, name, value)))


def record_changes(old: Project, new: Project) -> Found:
    if old.unfixed_defects != new.unfixed_defects:
        alone = replace(old, unfixed_defects=new.unfixed_defects)
        yield "unfixed_defects", old.unfixed_defects or None, new.unfixed_defects or None, alone
    before, after = old.service or Service(), new.service or Service()
    for name, was, now in differing(vars(before), vars(after)):
        service = replace(before, **{name: now})
        if service.failures > service.demands:
            service = replace(before, demands=after.demands, failures=after.failures)
        yield f"service.{name}", old.service and was, new.service and now, replace(old, service=service)
    yield from _assessor_changes(old, new)
    for name, was, now in differing(_in_words(old), _in_words(new)):
        yield name, was, now, "Any effect is in the size." if name.startswith("size") else _IN_THE_COUNTS


def _assessor_changes(old: Project, new: Project) -> Found:
    def with_own(name: str, ratings: Mapping[str, Value] | None) -> Project | str:
        if not old.network.nodes.keys() >= set(ratings or ()):
            return "The old model lacks it."
        return with_ratings(old, changed_to(old.assessors, name, ratings or None), old.observations)

    for name, was, now in differing(old.assessors, new.assessors):
        if was and now:
            for item, before, after in differing(was, now):
                yield f"assessors.{name}.{item}", before, after, with_own(name, changed_to(was, item, after))
        else:
            counts = (ratings and f"ratings: {len(ratings):,}" for ratings in (was, now))
            yield f"assessors.{name}", next(counts), next(counts), with_own(name, now)


def _in_words(project: Project) -> dict[str, Any]:
    """The size, the map and the log. The order in which words are listed is no change."""
    items: dict[str, Any] = {}
    for name, value in project.stated.items():
        if name.startswith("anomalies") and isinstance(value, Mapping):
            items |= {f"{name}.{key}": _words(words) for key, words in value.items()}
        elif name.startswith(("size", "anomalies")):
            items[name] = " to ".join(map(str, value)) if isinstance(value, list) else value
    if log := project.anomalies:
        items |= {"anomalies.rows": log.rows, "anomalies.left_out": log.left_out, "anomalies.sha256": log.sha256[:12]}
    return items


def _words(words: list[str]) -> str:
    return ", ".join(word or '""' for word in sorted(words, key=str.casefold)) or "(no word)"
