"""What the result rests on, as the page's tab shows it."""

from typing import Any

from bbn_sr.assessment.stress.api import stress as stress_study
from bbn_sr.assessment.stress.view import ranked_cases
from bbn_sr.report.describe import describe
from bbn_sr.web.requests import Bench, Work, typed_evidence
from bbn_sr.web.results import document


def stress(bench: Bench, work: Work) -> dict[str, Any]:
    found = stress_study(typed_evidence(work), **bench.arguments(work))
    outcomes = [found.base, *(case.outcome for case in ranked_cases(found))]
    sizes = [outcome.plan.tests_needed if outcome.plan else outcome.mean_pfd for outcome in outcomes]
    most = max(filter(None, sizes), default=1)
    return document(describe(found)) | {"bars": [1 if size is None else size / most for size in sizes]}
