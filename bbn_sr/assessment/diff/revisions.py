"""What changed between two revisions of a project's evidence, and what each change does to the result."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from bbn_sr.assessment.diff.parts import build_changes, part_changes
from bbn_sr.assessment.diff.records import Found, changed_to, differing, own_values, record_changes, with_value
from bbn_sr.assessment.diff.retests import retest_question
from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.core.results import HIDDEN, Record, Result, plain
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.model.tables import with_entries
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.assessment import Assessment, assess_project
from bbn_sr.project.outcome import PlannedOutcome, check_reliable, outcome_of
from bbn_sr.project.parts.tree import all_parts
from bbn_sr.project.project import Earlier, Project

NOTES, TABLES, MODEL = "notes.", "tables", "model"
NEW_WORK = "the new work"
_MOST_TABLES = 12  # nodes whose entries are each tried alone; more changed tables are tried only together
_ROUNDING = 1e-6


@dataclass(frozen=True, kw_only=True)
class ChangedItem(Record):
    """An `item` with its `old` and `new` values, each None where it is blank.

    `outcome` is that of the old revision with this change alone, and `effect` the share by which that moves the mean
    PFD. Both are None for a change that cannot move it, or cannot be made alone: `why_not` then says which.
    """

    item: str
    old: Any
    new: Any
    effect: float | None = None
    outcome: PlannedOutcome | None = None
    why_not: str = ""


@dataclass(frozen=True, kw_only=True)
class Revisions(Result):
    """The `old` and the `new` outcome, and the `changes` between them, the greatest effect first.

    Reports also read the two whole `assessments`.
    """

    view = "assessment.diff.view"

    project: str
    old_file: str
    new_file: str
    method: str
    old: PlannedOutcome
    new: PlannedOutcome
    changes: tuple[ChangedItem, ...]
    cautions: tuple[str, ...]
    assessments: tuple[Assessment, Assessment] = field(metadata=HIDDEN, repr=False, compare=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [{"item": item.item, "old": item.old, "new": item.new, "effect": item.effect} for item in self.changes]


def compare_revisions(old: Project, new: Project, settings: Settings) -> Revisions:
    before, after = (assess_project(project, settings) for project in (old, new))
    for assessment in (before, after):
        check_reliable(assessment.effective_draws, assessment.file)
    changes, tried = [], dict[int, tuple[Project, PlannedOutcome | None]]()
    for item, was, now, alone in _all_changes(old, new):
        change = ChangedItem(item=item, old=plain(was), new=plain(now))
        if isinstance(alone, str):
            changes.append(replace(change, why_not=alone))
            continue
        if id(alone) not in tried:
            tried[id(alone)] = alone, _outcome(alone, settings)
        if outcome := tried[id(alone)][1]:
            effect = outcome.mean_pfd / before.pfd.mean - 1 if before.pfd.mean else math.nan
            changes.append(replace(change, effect=effect * (abs(effect) > _ROUNDING), outcome=outcome))
        else:
            changes.append(replace(change, why_not="It cannot be made without the others."))
    question = retest_question(old, new, settings)
    return Revisions(
        project=new.name,
        old_file=old.file,
        new_file=new.file,
        method=EXACT if before.method == after.method == EXACT else MONTE_CARLO,
        old=before.outcome,
        new=after.outcome,
        changes=tuple(sorted(changes, key=lambda change: _size(change, before.outcome), reverse=True)),
        cautions=(*filter(None, [question]), *_of_each(before.cautions, after.cautions)),
        exclusion=after.exclusion or before.exclusion,
        warnings=_of_each(before.warnings, after.warnings),
        assessments=(before, after),
    )


def _all_changes(old: Project, new: Project) -> Found:
    """Where the new revision builds on the old, its own items describe other work, and replace none of the old."""
    found = [*_evidence_changes(old, new), *record_changes(old, new), *_model_changes(old, new)]
    if not any(_is_same_software(old, part) for part in all_parts(new)[1:]):
        yield from found
        return
    yield NEW_WORK, None, f"{new.name}, built on {old.name}", new
    yield from ((item, was, now, f"See {NEW_WORK}. The old still counts.") for item, was, now, _ in found)


def _is_same_software(one: Project, other: Project) -> bool:
    def known(project: Project) -> tuple[Any, ...]:
        return project.name, project.evidence.values, project.stated_tests, project.unfixed_defects

    return known(one) == known(other)


def _of_each(old: tuple[str, ...], new: tuple[str, ...]) -> tuple[str, ...]:
    own = (text if text in old else f"New revision: {text}" for text in new)
    return (*own, *(f"Old revision: {text}" for text in old if text not in new))


def _outcome(project: Project, settings: Settings) -> PlannedOutcome | None:
    with suppress(InputError):
        if project.evidence.values.keys() <= project.network.nodes.keys():
            return outcome_of(project, replace(settings, engine="numpy"))
    return None


def _size(change: ChangedItem, base: PlannedOutcome) -> tuple[bool, float, float]:
    """Halving counts as much as doubling. A change that leaves the mean alone may still move the plan."""
    if change.outcome is None or change.effect is None:
        return False, 0, 0
    needed = [
        math.inf if own and own.tests_needed is None else own.tests_needed or 0 if own else 0
        for own in (change.outcome.plan, base.plan)
    ]
    return (
        True,
        abs(math.log(max(1 + change.effect, 1e-300))),
        0 if needed[0] == needed[1] else abs(needed[0] - needed[1]),
    )


def _evidence_changes(old: Project, new: Project) -> Found:
    for name, was, now in differing(own_values(old), own_values(new)):
        fits = name in old.network.nodes and old.network.states(name) == (
            (new.network.nodes.get(name) and new.network.states(name)) or ()
        )
        yield name, was, now, with_value(old, name, now) if fits or now is None else "The old model lacks it."
    before, after = old.stated_tests, new.stated_tests
    tests = old.with_tests(after)
    for name, was, now in differing(*(vars(item) if item else {} for item in (before, after))):
        own = before and after and replace(before, **{name: now})
        yield f"tests.{name}", was, now, old.with_tests(own) if own and own.failures <= own.demands else tests
    yield from build_changes(old, new)
    yield from part_changes(old, new, _changes_in_part)
    for name, was, now in differing(old.assumed, new.assumed):
        yield f"assume.{name}", was, now, replace(old, assumed=changed_to(old.assumed, name, now))
    for name, was, now in differing(*({"goal": item.goal, "confidence": item.confidence} for item in (old, new))):
        yield name, was, now, replace(old, **{name: now})
    for name, was, now in differing(_in_words(old), _in_words(new)):
        yield name, was, now, "It moves no number."


def _changes_in_part(old: Earlier, new: Earlier) -> Found:
    """The changes to a model that the part shares with the whole are listed once, for the whole."""
    yield from _evidence_changes(old.project, new.project)
    yield from record_changes(old.project, new.project)
    if not (old.shares_model and new.shares_model):
        yield from _model_changes(old.project, new.project)


def _in_words(project: Project) -> dict[str, Any]:
    """A project that states no name is called after its file, and that is no change."""
    stem = project.file.replace("\\", "/").rpartition("/")[2].rpartition(".")[0]
    items = {"project": None if project.name == stem else project.name, "notice": project.notice or None}
    items["event"] = project.event
    limit = project.claim_limit or project.network.extras.get("claim_limit") or {}
    items |= {f"claim_limit.{key}": limit.get(key) for key in ("pfd", "source")}
    return {**items, **project.record, **{NOTES + name: note for name, note in project.notes.items()}}


def _structure(network: Network) -> dict[str, Any]:
    kept = ("parents", "states", "mean", "n", "p", "formula", "cuts", "closed", "function", "role")
    return {name: [getattr(node, key, None) for key in kept] for name, node in network.nodes.items()} | {
        "": network.outputs
    }


def _model_changes(old: Project, new: Project) -> Found:
    if old.network is new.network:
        return
    whole = replace(old, network=new.network)
    entries = list(
        differing(*({name: own.distribution for name, own in item.network.entries.items()} for item in (old, new)))
    )
    if _structure(old.network) != _structure(new.network):
        yield MODEL, old.network.name, new.network.name + " (changed)" * (old.network.name == new.network.name), whole
        yield from ((name, was, now, f"See {MODEL}.") for name, was, now in entries)
        return
    if old.network.name != new.network.name:
        yield MODEL, old.network.name, new.network.name, "It has the same structure."
    by_node: dict[str, list[tuple[str, Any, Any]]] = {}
    for change in entries:
        by_node.setdefault(old.network.questions[change[0]].node, []).append(change)
    if len(by_node) > _MOST_TABLES:
        yield TABLES, None, f"{len(entries):,} entries changed", whole
    for changes in by_node.values():
        # The entries of one discrete table sum to 1 only together.
        together = len(changes) > 1 and old.network.questions[changes[0][0]].kind != "quantity"
        for group in [changes] if together else [[change] for change in changes]:
            alone: Project | str = f"See {TABLES}." if len(by_node) > _MOST_TABLES else "It cannot be made alone."
            if len(by_node) <= _MOST_TABLES and all(now is not None for _, _, now in group):
                with suppress(InputError):
                    own = {name: new.network.entries[name] for name, _, _ in group}
                    alone = replace(old, network=with_entries(old.network, own))
            yield from ((name, was, now, alone) for name, was, now in group)
