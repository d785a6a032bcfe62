"""A project's result, as the numbers and words that the page shows. Nothing here draws with Matplotlib."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from bbn_sr.assessment.assess.api import assess
from bbn_sr.core.errors import Problems
from bbn_sr.core.limits import EXACT
from bbn_sr.core.results import Probabilities, Quantity, Result, cautions_in
from bbn_sr.core.values import is_missing
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.methods.vvqm.api import vvqm
from bbn_sr.methods.vvqm.assessment import gives_failure_rate
from bbn_sr.networks.loading import load_model
from bbn_sr.networks.query.api import query
from bbn_sr.project.assessment import Assessment
from bbn_sr.project.event_name import DEFAULT_EVENT
from bbn_sr.project.views.plans import plan_sentences
from bbn_sr.project.views.tables import phases
from bbn_sr.report.describe import describe
from bbn_sr.report.document import METHOD_NAMES, Document, Percent, Table, show
from bbn_sr.web.records import logged_counts, record_tables
from bbn_sr.web.requests import Bench, Work, typed_evidence, with_short_names
from bbn_sr.web.wording import all_in_page_words, in_page_words

_EVENT = {"id": "event", "title": "Name of the PRA event", "example": DEFAULT_EVENT, "wide": True}
# By the command that serves a model: the options that its form has, named as the API names them.
OPTIONS: dict[str, list[dict[str, Any]]] = {
    "assess": [
        {"id": "goal", "title": "Goal for the PFD", "example": "such as 1e-4"},
        {"id": "confidence", "title": "Confidence wanted", "example": "95%"},
        _EVENT,
    ],
    "vvqm": [
        _EVENT,
        {"id": "mission_time", "title": "Its mission time", "unit": "hours", "example": "half the period"},
    ],
    "query": [],
}
_MOST_BARS = 60
_MOST_ROWS = 400


def kind_of(network: Network) -> str:
    """The command that serves this network, by the outputs that it offers."""
    if {"residual_defects", "fault_size"} <= network.outputs.keys():
        return "assess"
    return "vvqm" if gives_failure_rate(network) else "query"


def compute(bench: Bench, work: Work, evidence: InputFile | None = None) -> Result:
    """The result of the model's own command."""
    evidence, arguments = evidence or typed_evidence(work), bench.arguments(work)
    model = load_model(bench.sources(work)[0], complete=False)
    if (kind := kind_of(model.network)) == "query":
        found = query(model.files[0], evidence=evidence, tables=arguments["tables"], **vars(bench.settings))
        return with_short_names(found, model.files[0])
    if kind == "vvqm":
        return vvqm(evidence, **arguments)
    problems = Problems()
    if not is_missing(work.options.get("confidence")) and is_missing(work.options.get("goal")):
        problems.add("", "A confidence needs a goal: give the PFD to be shown, such as 1e-4.", "goal")
        evidence = typed_evidence(work.model_copy(update={"options": work.options | {"confidence": ""}}))
    with problems.at():  # so that the faults of the evidence come with that of the goal
        assessment = assess(evidence, **arguments)
    problems.check()
    return assessment


def result(bench: Bench, work: Work) -> dict[str, Any]:
    found = compute(bench, work)
    shown: dict[str, Any] = {**document(describe(found)), "warnings": all_in_page_words(found.warnings)}
    shown["cautions"] = all_in_page_words(cautions_in(found))
    shown["method"] = method = getattr(found, "method", EXACT)
    shown["method_text"] = f"Method: {METHOD_NAMES[method]}"
    shown["nodes"] = {name: _node(node) for name, node in getattr(found, "nodes", {}).items()}
    shown["counts"] = {
        name: {"expected": quantity(check.expected), "conflict": check.conflict}
        for name, check in getattr(found, "counts", {}).items()
    }
    if attributes := getattr(found, "attributes", None):
        shown["rated"] = f"{attributes.rated:,} of {attributes.total:,} attributes rated"
    # So that a comparison can tell a change from noise, and from a change of goal.
    errors = {item.mean: item.mc_error for item in vars(found).values() if isinstance(item, Quantity)}
    plan = getattr(found, "plan", None)
    for headline in shown["headlines"]:
        if headline["value"] in errors:
            headline["error"] = errors[headline["value"]]
        elif plan:
            headline["basis"] = f"{plan.goal}" if headline["percent"] else f"{plan.goal} {plan.confidence}"
            headline["error"] = _share_error(plan.confidence_now, found) if headline["percent"] else plan.mc_error
    return shown | (_assessment(found) if isinstance(found, Assessment) else {})


def _share_error(share: float, found: Any) -> float:
    """At most that of a count of draws, since the fault size is integrated and not drawn."""
    if found.method == EXACT:
        return 0.0
    return math.sqrt(max(share * (1 - share), 0) / max(found.effective_draws, 1))


def document(described: Document) -> dict[str, Any]:
    return {
        "headlines": [
            {
                "title": item.title,
                "text": show(item.value),
                "value": None if isinstance(item.value, str) else item.value,
                "percent": isinstance(item.value, Percent),
                "note": item.note,
            }
            for item in described.headlines
        ],
        "conclusion": all_in_page_words(described.conclusion),
        "tables": tables(table for table in described.tables if not table.detail),
    }


def tables(given: Iterable[Table]) -> list[dict[str, Any]]:
    return [
        {
            "title": table.title,
            "columns": table.columns,
            "numeric": [table.is_numeric(column) for column in range(len(table.columns))],
            "rows": [[show(cell) for cell in row] for row in table.rows[:_MOST_ROWS]],
            "note": in_page_words(table.note)
            + f" The report has all {len(table.rows):,} rows." * (len(table.rows) > _MOST_ROWS),
        }
        for table in given
    ]


def _node(node: Quantity | Probabilities) -> dict[str, Any]:
    if isinstance(node, Probabilities):
        shares = list(node.probabilities.values())
        return {"shares": shares, "texts": [show(Percent(share)) for share in shares]}
    return quantity(node)


def quantity(value: Quantity) -> dict[str, Any]:
    """The page formats no result itself, so that it shows the command line's digits."""
    numbers = {key: getattr(value, key) for key in ("mean", "p05", "p50", "p95", "mc_error")}
    return numbers | {"text": {key: show(number) for key, number in numbers.items()}}


def _assessment(found: Assessment) -> dict[str, Any]:
    network = found.subject.network
    return {
        "pfd": quantity(found.pfd) | {"curve": _pfd_curve(found)},
        "residual_defects": quantity(found.residual_defects) | {"bars": _bars(found)},
        "p_zero": show(Percent(found.residual_defects.p_zero)),
        "records": {key: tables(some) for key, some in record_tables(found).items()} | {"counts": logged_counts(found)},
        "plan": found.plan,
        "plans": plan_sentences(found.plan) if found.plan else [],
        "phases": [{"title": network.full_title(group), **roles} for group, roles in phases(network).items()],
    }


def _pfd_curve(found: Assessment) -> list[list[float]]:
    """The confidence that the PFD is at most each power of ten, over whole decades so that the axis seldom moves."""
    pfd = found.pfd_distribution
    if not found.pfd.mean:
        return []
    ends = pfd.ppf(pfd.p_zero + (1 - pfd.p_zero) * np.array([0.01, 0.995]))
    shown = np.log10([value for value in (*ends, found.pfd.mean, *([found.plan.goal] if found.plan else [])) if value])
    exponents = np.linspace(math.floor(shown.min() - 0.1), min(math.ceil(shown.max() + 0.1), 0), 121)
    return np.column_stack([exponents, pfd.cdf(10**exponents)]).round(4).tolist()


def _bars(found: Assessment) -> dict[str, Any]:
    """`heights` are probabilities per count, so that bars of different widths can share a chart."""
    counts, probabilities = found.pfd_distribution.defects, found.pfd_distribution.probabilities
    first, last = counts[np.searchsorted(np.cumsum(probabilities), [0.0005, 0.995])]
    first, last = 0 if first < last / 4 else first, max(last, 5)
    step = math.ceil((last - first + 1) / _MOST_BARS)
    heights = np.histogram(counts, np.arange(first, last + step + 1, step) - 0.5, weights=probabilities)[0]
    return {"first": first, "step": step, "heights": heights / step}
