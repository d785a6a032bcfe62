"""Several assessments side by side."""

from collections import Counter

from bbn_sr.assessment.assess.comparison_charts import comparison_charts
from bbn_sr.core.errors import listing
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
from bbn_sr.project.assessment import Comparison
from bbn_sr.project.remarks import assumptions_of
from bbn_sr.project.views.plans import WHY_TWO_PLANS, needed_cell, wanted
from bbn_sr.report.document import METHOD_NAMES, Cell, Confidence, Document, Percent, Table, show
from bbn_sr.report.precision import method_sentence


def labels(result: Comparison) -> list[str]:
    """Each project's name, with its file where two share one."""
    uses = Counter(item.project for item in result.assessments)
    return [item.project + f" ({item.file})" * (uses[item.project] > 1) for item in result.assessments]


def describe(result: Comparison) -> Document:
    errors = [[problem.place, problem.message] for problem in result.problems]
    return Document(
        title="Comparison of projects",
        conclusion=_conclusion(result),
        tables=[_table(result)],
        charts=comparison_charts(result.assessments, labels(result)),
        inputs=[Table("Files left out", ["Place", "Error"], errors)] if errors else [],
        assumptions=_assumptions(result),
    )


def _goals(result: Comparison) -> set[tuple[float, float]]:
    return {(item.plan.goal, item.plan.confidence) for item in result.assessments if item.plan}


def _table(result: Comparison) -> Table:
    goals = _goals(result)
    columns = ["Project", "Mean PFD", "PFD, 95%", "Residual defects", "Defects, 95%", "None left", "Rated"]
    if len(goals) > 1:
        columns += ["Goal", "Wanted"]
    if goals:
        columns += ["Confidence now", "Tests needed", "Independent sizes"]
    rows = []
    for label, item in zip(labels(result), result.assessments, strict=True):
        row: list[Cell] = [label, item.pfd.mean, item.pfd.p95, item.residual_defects.mean, item.residual_defects.p95]
        row += [Percent(item.residual_defects.p_zero), f"{item.attributes.rated} of {item.attributes.total}"]
        if plan := item.plan:
            if len(goals) > 1:
                row += [plan.goal, Percent(plan.confidence)]
            independent = needed_cell(plan.independent_sizes) if plan.independent_sizes else None
            row += [Confidence(plan.confidence_now), needed_cell(plan), independent]
        rows.append(row + [None] * (len(columns) - len(row)))
    return Table("Projects", columns, rows, WHICH_TESTS_COUNT if goals else "")


def _conclusion(result: Comparison) -> list[str]:
    items = result.assessments
    conclusion = ["No project could be assessed."]
    if items:
        best, worst = (pick(items, key=lambda item: item.pfd.mean) for pick in (min, max))
        conclusion = [
            f"Projects assessed: {len(items)}. The mean PFD runs from {show(best.pfd.mean)} ({best.project}) to "
            f"{show(worst.pfd.mean)} ({worst.project})."
        ]
    if plan := next((item.plan for item in items if item.plan), None):
        goal, level = ("its goal", "what is wanted") if len(_goals(result)) > 1 else (show(plan.goal), wanted(plan))
        conclusion.append(
            f"Confidence now is the confidence that the PFD is at most {goal}. Tests needed are the further tests "
            f"without a failure that bring it to {level}; the last column has them with independent fault sizes. "
            + WHY_TWO_PLANS
        )
    named = zip(labels(result), items, strict=True)
    conclusion += [f"{label}: {caution}" for label, item in named for caution in item.cautions]
    if doubtful := [label for label, item in zip(labels(result), items, strict=True) if not item.is_reliable]:
        conclusion.append(f"Do not rely on the figures of {listing(doubtful, 'and')}: too few draws stand behind them.")
    conclusion += _methods(result)
    if result.problems:
        conclusion.append("Some files had errors, and are left out.")
    return conclusion


def _methods(result: Comparison) -> list[str]:
    users: dict[str, list[str]] = {}
    for label, item in zip(labels(result), result.assessments, strict=True):
        users.setdefault(item.method, []).append(label)
    if len(users) < 2:
        return [method_sentence(method) for method in users]
    return [f"Method for {listing(some, 'and')}: {METHOD_NAMES[method]}." for method, some in users.items()]


def _assumptions(result: Comparison) -> list[str]:
    """What holds for only some of the projects names them."""
    holders: dict[str, list[str]] = {}
    for label, item in zip(labels(result), result.assessments, strict=True):
        for text in assumptions_of(item.subject.network, item.subject.evidence.values, item.assumed):
            holders.setdefault(text, []).append(label)
    count = len(result.assessments)
    return [text if len(some) == count else f"For {listing(some, 'and', 4)}: {text}" for text, some in holders.items()]
