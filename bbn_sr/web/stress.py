"""What the result rests on, as the page's tab shows it."""

from typing import Any

from bbn_sr.assessment.stress.api import stress as stress_study
from bbn_sr.assessment.stress.view import ranked_cases
from bbn_sr.report.describe import describe
from bbn_sr.web.requests import Bench, Work, typed_evidence
from bbn_sr.web.results import document

_LONGEST = 3  # times the median bar


def stress(bench: Bench, work: Work) -> dict[str, Any]:
    found = stress_study(typed_evidence(work), **bench.arguments(work))
    outcomes = [found.base, *(case.outcome for case in ranked_cases(found))]
    sizes = [outcome.plan.tests_needed if outcome.plan else outcome.mean_pfd for outcome in outcomes]
    # One case can need a hundred times the others' tests, and would squash their bars.
    finite = sorted(filter(None, sizes)) or [1]
    most = min(finite[-1], _LONGEST * finite[len(finite) // 2])
    bars = [2 if size is None else size / most for size in sizes]
    legend = f"Each bar is the case's {'tests needed' if found.base.plan else 'mean PFD'}."
    if max(bars) > 1:
        legend += " A red one with a point is longer than there is room for."
    return document(describe(found)) | {"bars": bars, "legend": legend}
