"""What a regulator reads first in a study: the verdict, who would be left out, why, and what that changes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import TYPE_CHECKING

from bbn_sr.core.errors import listing
from bbn_sr.core.limits import EXACT
from bbn_sr.elicitation.answers.questions import wording
from bbn_sr.elicitation.sensitivity.cases import EXCLUDED, DroppedAnswer
from bbn_sr.elicitation.sensitivity.outliers import ALL
from bbn_sr.elicitation.sensitivity.study import WHOLE_PANEL, Refit, Sensitivity
from bbn_sr.project.plan import Plan
from bbn_sr.project.views.outcomes import in_words
from bbn_sr.project.views.plans import needed_cell, other_plan, wanted
from bbn_sr.report import style
from bbn_sr.report.document import Cell, Chart, Confidence, Headline, Table, show

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ON_SCREEN = 12
_MOST_NAMED = 4
_MOST_CHARTED = 20


def names(experts: Sequence[str]) -> str:
    return listing(experts, "and", most=len(experts))


def base_title(result: Sensitivity) -> str:
    """Weights, or the tables of other questions, can leave experts out of the base too."""
    return "As assessed" if result.exclusion else "With every answer"


def _met(case: Refit) -> str:
    return "met" if case.met else "not met"


def _confidence(case: Refit) -> str:
    assert case.plan
    return show(Confidence(case.plan.confidence_now))


def _comes_to(case: Refit) -> str:
    """Such as "not met: the confidence is 94.3%, and 900 further tests are needed"."""
    assert case.plan
    text = f"{_met(case)}: the confidence is {_confidence(case)}"
    if case.plan.tests_needed is None:
        return f"{text}, and no number of tests is enough"
    return f"{text}, and {case.plan.tests_needed:,} further tests are needed" if case.plan.tests_needed else text


def verdict_sentence(result: Sensitivity, cases: Mapping[str, Refit]) -> str:
    """`cases` are all but the base, by their titles."""
    verdict, plan = result.stability, result.base.plan
    assert verdict and plan
    changed = [title for title, case in cases.items() if case.met != verdict.met]
    if WHOLE_PANEL in verdict.changes_in:
        opening = f"The verdict does not hold in every case: it changes {WHOLE_PANEL}."
    elif changed:
        which = "; ".join(title[0].lower() + title[1:] for title in changed[:_MOST_NAMED])
        which += "; and others" if len(changed) > _MOST_NAMED else ""
        opening = f"The verdict does not hold in every case: it changes in {len(changed)} of {len(cases)} ({which})."
    elif verdict.no_result_in:
        opening = f"The verdict is not shown to hold in every case: there is no result {listing(verdict.no_result_in)}."
    elif cases:
        opening = f"The verdict holds in all {len(cases)} cases."
    else:
        opening = "The verdict could not be tried in any other case."
    goal = f"the goal, a PFD of at most {show(plan.goal)} with {wanted(plan)} confidence,"
    return f"{opening} {base_title(result)}, {goal} is {_comes_to(result.base)}."


def exclusion_decides(result: Sensitivity) -> bool:
    return result.excluded is not None and result.excluded.met != result.base.met


def excluded_sentences(result: Sensitivity) -> Iterator[str]:
    if not result.under_study:
        return
    reason = result.under_study.exclusion_reason
    why = f'The reason given is "{reason.rstrip(".")}".' if reason else "No reason was given."
    who, case = names(result.studied_experts), result.excluded
    subject = f"The exclusion under study is of {who}, from a panel of {len(result.outliers)}. {why}"
    if case is None:
        yield subject
        yield f"There is no result without {who}: see the warnings."
        return
    means = f"Without {who} the means are: {in_words(case)}."
    if exclusion_decides(result):
        yield (
            f"The exclusion decides the verdict. Without {who} the goal is {_comes_to(case)}. With them it is "
            f"{_met(result.base)}, at {_confidence(result.base)}. {subject}"
        )
        yield means
        return
    yield subject
    if case.plan:
        means += f" The goal is then {_comes_to(case)}, against {_confidence(result.base)} with them."
        means += " That is the same verdict."
    yield means


def tipping_sentences(result: Sensitivity) -> Iterator[str]:
    search, count = result.tipping_search, len(result.outliers)
    if search is None:
        return
    if not search.most:
        yield f"A third of a panel of {count} is less than one expert, so no group was tried."
    elif result.tipping and result.tipping_case:
        which = "The smallest group" if search.exhaustive else "The smallest group that a search found"
        text = f"{which} without whom the verdict changes is {names(result.tipping)}"
        text += (
            "." if result.tipping == result.studied_experts else f". The goal is then {_comes_to(result.tipping_case)}."
        )
        yield text + ("" if search.exhaustive else " Not every group was tried, so a smaller one may exist.")
    elif not search.exhaustive:
        yield (
            f"A search of {search.groups_tried:,} groups of up to {search.most} of the {count} experts found none "
            "without whom the verdict changes. Not every group was tried."
        )
    else:
        yield f"No group of up to {search.most} of the {count} experts is seen to change the verdict by being left out."
    if result.method != EXACT:
        yield "Each confidence is drawn, so a verdict that is close may change with the seed."


def independent_sentences(plan: Plan | None, cases: Mapping[str, Refit]) -> Iterator[str]:
    other = other_plan(plan) if plan else None
    if not other:
        return
    text = (
        f"If each defect has a fault size of its own, the confidence before any answer is dropped is "
        f"{show(Confidence(other.confidence_now))}, and the further tests needed are {show(needed_cell(other))}."
    )
    plans = [(title, case.plan.independent_sizes) for title, case in cases.items() if case.plan]
    for title, own in [(title, own) for title, own in plans if own][:_MOST_NAMED]:
        text += f" {title}, they are {show(Confidence(own.confidence_now))} and {show(needed_cell(own))}."
    yield f"{text} To study every case so, assume fault_sizes=independent."


def verdict_headlines(result: Sensitivity) -> list[Headline]:
    cases = {base_title(result): result.base} | {f"Without {names(group)}": c for group, c in result.groups.items()}
    found = []
    for title, case in cases.items():
        if case.plan:
            note = f"confidence in the goal: {_met(case)}"
            if other := other_plan(case.plan):
                note += f"; {show(Confidence(other.confidence_now))} with independent fault sizes"
            found.append(Headline(title, Confidence(case.plan.confidence_now), note))
    return found


def verdict_table(result: Sensitivity, cases: Mapping[str, Refit], repeats: Mapping[str, str]) -> Table:
    """`repeats` has the title of each case that is not shown, with that of the case which it repeats."""
    rows: list[list[Cell]] = []
    for title, case in {base_title(result): result.base, **cases}.items():
        if case.plan:
            verdict = _met(case) if case.met == result.base.met else f"{_met(case)} (changes)"
            rows.append([title, case.left_out, Confidence(case.plan.confidence_now), needed_cell(case.plan), verdict])
    note = f"The goal is met at a confidence of {wanted(result.base.plan)} or more." if result.base.plan else ""
    for first in dict.fromkeys(repeats.values()):
        same = listing((f'"{title}"' for title, other in repeats.items() if other == first), "and")
        note += f' "{first}" also stands for {same}: the same answers are dropped.'
    return Table(
        "The verdict in each case", ["Case", "Answers dropped", "Confidence", "Tests needed", "Goal"], rows, note
    )


def dropped_tables(result: Sensitivity) -> list[Table]:
    """Every other outlier study drops a part of what the study of all does."""
    titles = {
        EXCLUDED: f"The answers of {names(result.studied_experts)}",
        ALL: "The answers that the outlier studies drop",
    }
    dropped = {study: [item for item in result.dropped_answers if item.study == study] for study in titles}
    of_excluded, of_outliers = (_dropped(result, title, dropped[study]) for study, title in titles.items())
    if {item.answer for item in dropped[ALL]} != {item.answer for item in dropped[EXCLUDED]}:
        return [of_excluded, of_outliers]
    note = f"The outlier studies drop the same answers. {of_excluded.note}"
    return [replace(of_excluded, note=note), replace(of_outliers, rows=[])]


def _dropped(result: Sensitivity, title: str, dropped: Sequence[DroppedAnswer]) -> Table:
    gone = {(item.question, item.expert) for item in dropped}
    rows: list[list[Cell]] = []
    for item in dropped:
        kept = [a.centre for a in result.standing[item.question] if (item.question, a.expert) not in gone]
        reasons = [item.shared_reason, f"Private note: {item.note}" if item.note else ""]
        given = ", ".join(f"{value:g}" for value in item.answer.values)
        reason = " ".join(filter(None, reasons)) or "none given"
        rows.append([item.question, item.expert, given, median(kept) if kept else None, reason])
    note = (
        "An answer is an estimate, or percentiles from the lowest up (usually 5%, 50% and 95%). Those kept are summed "
        "up by the median of their own medians or estimates."
    )
    if any(item.note for item in dropped):
        note += " A private note is not for the other experts."
    columns = ["Question", "Expert", "Answer", "Those kept", "The expert's reason"]
    return Table(title, columns, rows, note, detail=len(rows) > _MOST_ON_SCREEN)


def questions_table(result: Sensitivity) -> Table:
    """For a reader who does not know the ids. Those of the ratings are too many, and plain enough."""
    network = result.subject.network
    asked = [network.questions[name] for name in dict.fromkeys(item.question for item in result.dropped_answers)]
    rows: list[list[Cell]] = [[item.id, wording(network, item)] for item in asked if item.kind == "quantity"]
    return Table("What those questions ask", ["Question", "In words"], rows, detail=True)


def verdict_chart(result: Sensitivity, cases: Mapping[str, Refit]) -> list[Chart]:
    base = result.base.plan
    if base is None or not cases:
        return []
    others = [(title, case.plan.confidence_now) for title, case in cases.items() if case.plan]
    others.sort(key=lambda pair: -abs(pair[1] - base.confidence_now))
    points = [(base_title(result), base.confidence_now), *others[:_MOST_CHARTED]]
    caption = f"The goal is met on or to the right of the line at {wanted(base)}. The greatest change comes first."
    draw = partial(_draw, points, base.confidence)
    return [Chart("verdict", "The confidence in the goal, case by case", caption, draw, style.bars_size(len(points)))]


def _draw(points: Sequence[tuple[str, float]], level: float, figure: "Figure") -> None:
    axes = figure.subplots()
    axes.axvline(100 * level, color=style.GREY, linestyle="--", linewidth=1)
    for row, (_, confidence) in enumerate(points):
        is_met = confidence >= level
        axes.plot(100 * confidence, row, "o" if is_met else "s", color=style.BETTER if is_met else style.WORSE)
        axes.annotate(
            show(Confidence(confidence)),
            (100 * confidence, row),
            (6 if is_met else -6, 0),
            textcoords="offset points",
            ha="left" if is_met else "right",
            va="center",
            fontsize=style.SMALL,
        )
    style.rows(axes, [title for title, _ in points])
    axes.margins(x=0.15)
    axes.set_xlabel("confidence in the goal (%)")
