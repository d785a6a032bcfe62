"""Advice as short ranked lists, each item with the evidence that would try it out."""

from collections.abc import Mapping
from typing import Any

from bbn_sr.assessment.advise.api import advise
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.project.outcome import Outcome
from bbn_sr.report.document import Percent, show
from bbn_sr.report.precision import method_sentence
from bbn_sr.web.requests import Bench, Work, typed_evidence

_MOST = 8
_DRAWS = 20_000  # of whatever is drawn: a fifth of the usual, since the advice follows the form


def advice(bench: Bench, work: Work) -> dict[str, Any]:
    arguments = bench.arguments(work)
    arguments["draws"] = bench.settings.draws or _DRAWS
    found = advise(typed_evidence(work), **arguments)
    network = found.subject.network
    # Some ratings of a failure-rate model leave the defects as they are.
    output, unit = ("failure_rate", "per hour") if found.failure_rate else ("residual_defects", "defects")

    def ranked(items: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return sorted(items, key=lambda item: -item["size"])[:_MOST]

    def item(node: str, detail: str, outcome: Outcome, values: Mapping[str, str]) -> dict[str, Any]:
        after, pfd = getattr(outcome, output), outcome.pfd
        noise = " The change is within Monte Carlo error." * (abs(after.change) < 2 * after.change_mc_error)
        return {
            "title": network.full_title(node).removesuffix(" / Quality"),
            "detail": detail + (f" Mean PFD {show(pfd.mean)}." if pfd else "") + noise,
            "size": abs(after.change),
            "text": f"{'+' if after.change > 0 else chr(0x2212)}{show(abs(after.change))} {unit}",
            "values": values,
        }

    lifts = []
    for lift in found.lifts:
        by_state: dict[str, list[str]] = {}
        for name, state in lift.ratings.items():
            by_state.setdefault(state, []).append(network.nodes[name].title or name)
        raised = " ".join(f"Raise to {state}: {'; '.join(titles)}." for state, titles in by_state.items())
        detail = f"{lift.now} to at least {lift.to}, {show(Percent(lift.probability))} likely. {raised}"
        lifts.append(item(lift.node, detail, lift, lift.ratings))
    changes = [
        item(one.node, f"{show_value(one.now) if one.now else 'Not known'} to {one.to}.", one, {one.node: one.to})
        for one in found.changes
    ]
    unrated = [
        {"title": network.full_title(one.node), "node": one.node, "size": one.spread[output]}
        | {"text": f"\u00b1{show(one.spread[output])} {unit}"}
        for one in found.rate_next
    ]
    lists = [
        ("Lift an activity", "The fewest ratings that raise its quality.", lifts),
        ("Improve one thing", "Each with all other evidence as it is.", changes),
        ("Rate next", "How far its rating could move the mean, as a standard deviation.", unrated),
    ]
    basis = method_sentence(found.method)
    if found.draws_made:
        sampled = "The defects are exact. The other figures come" if found.exact else "These figures come"
        basis += f" {sampled} from {found.draws_made:,} draws."
    return {
        "method": found.method,
        "note": found.note,
        "basis": f"{basis} The advice report, under Download, lists everything.",
        "warnings": found.warnings,
        "lists": [{"title": title, "note": note, "items": ranked(items)} for title, note, items in lists if items],
    }
