"""Two revisions: the two results, then each change, the greatest effect first."""

import math
from typing import Any

from bbn_sr.assessment.diff.revisions import ChangedItem, Revisions
from bbn_sr.engine.model.entries import is_distribution, parse_distribution
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.project.outcome import Estimate, PlannedOutcome
from bbn_sr.project.plan import Plan
from bbn_sr.project.remarks import assumptions_of
from bbn_sr.project.views.changes_chart import changes_chart
from bbn_sr.project.views.plans import WHY_TWO_PLANS, needed_cell, other_plan
from bbn_sr.report.document import Cell, Confidence, Difference, Document, Headline, Table, show
from bbn_sr.report.precision import method_sentence

_SHOWN = 15
NOT_ADDING_UP = "Each effect is that of one change alone, made to the old revision. The effects need not add up."


def describe(result: Revisions) -> Document:
    old, new = (
        f"revision {own}" if (own := item.subject.record.get("revision")) else item.file for item in result.assessments
    )
    if old == new:
        old, new = "the old revision", "the new"
    conclusion = [
        f"From {old} to {new}, the mean PFD goes from {show(result.old.mean_pfd)} to {show(result.new.mean_pfd)}, "
        f"and the mean residual defects from {show(result.old.residual_defects.mean)} to "
        f"{show(result.new.residual_defects.mean)}."
    ]
    bars = [(item.item, bar) for item in result.changes if (bar := _estimate(item, result.old)) and bar.change]
    if not result.changes:
        conclusion.append("No item changed.")
    else:
        count = f"Items that changed: {len(result.changes):,}."
        first = result.changes[0]
        most = (
            f" The greatest effect is that of {first.item}: {show(_effect(first, result.old))}." if first.effect else ""
        )
        conclusion.append(f"{count}{most} {NOT_ADDING_UP}")
    project = result.assessments[1].subject
    return Document(
        title=f"What changed in {result.project}",
        conclusion=[*conclusion, method_sentence(result.method)],
        tables=[results_table("The two results", {"Old": result.old, "New": result.new}), *_changes_tables(result)],
        charts=changes_chart("changes", "The effect of each change alone", NOT_ADDING_UP, "pfd", bars),
        assumptions=assumptions_of(project.network, project.evidence.values, result.assessments[1].assumed),
        headlines=[
            Headline("Mean PFD, old", result.old.mean_pfd, old),
            Headline("Mean PFD, new", result.new.mean_pfd, new),
        ],
    )


def results_table(title: str, outcomes: dict[str, PlannedOutcome], *, explain: bool = True) -> Table:
    """Outcomes side by side, with their errors if any has one."""
    own = list(outcomes.values())
    rows: list[list[Cell]] = []
    for name, label in (("residual_defects", "Mean residual defects"), ("pfd", "Mean PFD")):
        rows.append([label, *(item.outputs[name].mean for item in own)])
        if any(errors := [item.outputs[name].mc_error or None for item in own]):
            rows.append(["Its Monte Carlo error", *errors])
    plans = [item.plan for item in own]
    others = [other_plan(plan) if plan else None for plan in plans]
    differ = any(a and b and a.tests_needed != b.tests_needed for a, b in zip(plans, others, strict=True))
    note = WHY_TWO_PLANS if explain and all(others) and differ else ""
    return Table(title, ["", *outcomes], rows + _plan_rows(plans), note)


def _plan_rows(plans: list[Plan | None]) -> list[list[Cell]]:
    if not any(plans):
        return []
    rows: list[list[Cell]] = [
        ["Goal", *(plan.goal if plan else None for plan in plans)],
        ["Confidence now", *(Confidence(plan.confidence_now) if plan else None for plan in plans)],
        ["Further tests needed", *(needed_cell(plan) if plan else None for plan in plans)],
    ]
    others = [other_plan(plan) if plan else None for plan in plans]
    if all(others):
        rows.append(["The same, with independent fault sizes", *(needed_cell(plan) for plan in others if plan)])
    return rows


def _estimate(change: ChangedItem, base: PlannedOutcome) -> Estimate | None:
    if change.outcome is None or change.outcome.pfd is None or base.pfd is None:
        return None
    error = math.hypot(change.outcome.pfd.mc_error, base.pfd.mc_error)
    return Estimate(
        mean=change.outcome.mean_pfd, mc_error=error, change=(change.effect or 0) * base.mean_pfd, change_mc_error=error
    )


def _effect(change: ChangedItem, base: PlannedOutcome) -> Cell:
    if (own := _estimate(change, base)) is None:
        return change.why_not
    return "within error" if abs(own.change or 0) < 2 * own.mc_error else Difference(change.effect or 0)


def _value(value: Any) -> str:
    if is_distribution(value):
        return str(parse_distribution(value))
    return "(blank)" if value is None else show_value(value)


def _changes_tables(result: Revisions) -> list[Table]:
    planned = result.old.plan is not None
    rows: list[list[Cell]] = []
    for change in result.changes:
        plan = change.outcome.plan if change.outcome else None
        row: list[Cell] = [change.item, _value(change.old), _value(change.new), _effect(change, result.old)]
        rows.append(row + [needed_cell(plan) if plan else None] * planned)
    columns = ["Item", "Old", "New", "Effect on the mean PFD", *["Tests needed then"] * planned]
    more = f"The other {len(rows) - _SHOWN:,} are under Further changes." * (len(rows) > _SHOWN)
    tables = [
        Table("Changes", columns, rows[:_SHOWN], more),
        Table("Further changes", columns, rows[_SHOWN:], detail=True),
    ]
    return [table for table in tables if table.rows]
