"""One expert's feedback page. Nothing that names another expert reaches it: no warning, file name, note or weight."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import median
from typing import TYPE_CHECKING

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.elicitation.answers.columns import column_of
from bbn_sr.elicitation.answers.panel import Answer
from bbn_sr.elicitation.answers.questions import unit_of
from bbn_sr.elicitation.feedback.summary import Feedback, Position, Reason
from bbn_sr.elicitation.fit.panel_fit import FittedTables
from bbn_sr.elicitation.fit.pooled_charts import Pooled
from bbn_sr.report import style
from bbn_sr.report.document import Cell, Chart, Document, Table, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_APART = 1.0  # standard deviations of the pool
_MOST_APART, _MOST_CHARTS, _MOST_ROWS, _MOST_ODDITIES = 5, 8, 30, 20
_CAPTION = (
    "A dot is a median or an estimate, and a line runs between the outer percentiles that were given. The others are "
    "sorted anew for each question, so a row is nobody in particular. The pool's line runs from 5% to 95%."
)


def feedback_document(
    result: FittedTables, feedback: Feedback, form: str, wording: Mapping[str, str], reasons: Sequence[Reason] = ()
) -> Document:
    """`form` is the name of the expert's next form, and `wording` gives a question's words."""
    answered = [item for item in feedback.positions if item.answer]
    # Percentiles come first: estimates have no width of their own, so any difference among them looks large.
    ranked = sorted(answered, key=lambda item: (not (item.answer and item.answer.width), -abs(item.gap or 0)))
    apart = [item for item in ranked if abs(item.gap or 0) >= _APART]
    furthest = apart[:_MOST_APART] or [item for item in ranked if item.gap][:1]
    drawn = list({item.question: item for item in (*furthest, *ranked)}.values())[:_MOST_CHARTS]
    tables = [
        *([_furthest(furthest, wording)] if furthest else []),
        *_reasons(reasons),
        *_implied(feedback),
        _every_answer(result, feedback.positions),
    ]
    return Document(
        title=f"Feedback for {feedback.expert} after round {result.rounds[-1].round}",
        conclusion=list(_conclusion(result, feedback, len(answered), apart, form)),
        tables=tables,
        charts=[_chart(result, drawn)] if drawn else [],
        assumptions=[
            "The pool mixes every expert's answer, yours included"
            + (", with equal weights." if result.weights == "equal" else ", by weights that are not shown here."),
            "Your percentiles are read as a normal curve, which can move the mean of a skewed answer."
            if result.expert_shape == "normal"
            else "Your percentiles are read as the Gamma or Beta with your median and width, where there is one.",
        ],
    )


def _conclusion(
    result: FittedTables, feedback: Feedback, answered: int, apart: Sequence[Position], form: str
) -> Iterator[str]:
    count = len(result.experts)
    yield (
        f"This page sets your answers to {answered:,} of {len(feedback.positions):,} questions beside those of "
        + (f"a panel of {count:,}, in which nobody else is named." if count > 1 else "no other expert.")
    )
    if apart:
        above = sum((item.gap or 0) > 0 for item in apart)
        yield (
            f"You stand apart on {len(apart):,}: above the others on {above:,}, and below on {len(apart) - above:,}. "
            f"Look first at {listing((item.question for item in apart[:3]), 'and')}."
        )
    elif any(item.gap is not None for item in feedback.positions):
        yield "You stand apart on none: each of your answers is near the others' median."
    for project, (alone, pool) in list(feedback.defects.items())[:1]:
        yield (
            f"By your numbers, an unrated project of {project} would be left with {show(alone)} defects on average. By "
            f"the pool's, it would be left with {show(pool)}."
        )
    if feedback.oddities:
        yield 'Some of your answers do not fit together. They are under "Answers to check".'
    yield (
        f"Standing apart is not being wrong. Your answers are filled in on {form}. Change those that you now judge "
        "otherwise. Give your reasons in its column shared_reason, above all where you keep an answer that stands "
        "apart: the others will read them, without your name. The column note is for the facilitator alone."
    )


def _given(answer: Answer | None) -> str:
    if answer is None:
        return "none"
    pairs = zip(answer.levels, answer.values, strict=False)
    return ", ".join(f"{column_of(level)}\u00a0{value:g}" for level, value in pairs) or f"{answer.centre:g}"


def _furthest(positions: Sequence[Position], wording: Mapping[str, str]) -> Table:
    rows: list[list[Cell]] = [
        [item.question, wording[item.question], item.answer.centre, median(item.others), item.gap]
        for item in positions
        if item.answer
    ]
    note = "The gap is your median or estimate less the others' median, in standard deviations of the pool."
    note += " Where estimates of a probability lie very close together, a wider unit is used."
    return Table("Where you stand furthest apart", ("Question", "In words", "Yours", "Others", "Gap"), rows, note)


def _reasons(reasons: Sequence[Reason]) -> Iterator[Table]:
    if reasons:
        yield Table(
            "The other experts' reasons",
            ("Question", "Their answer", "Round", "Reason"),
            [[item.question or "in general", item.centre, str(item.round), item.text] for item in reasons],
            "Their answer is the median or estimate that stands. The rows are sorted anew for each question.",
        )


def _implied(feedback: Feedback) -> Iterator[Table]:
    if feedback.defects:
        yield Table(
            "What your numbers imply: the expected residual defects",
            ("Unrated project", "By your answers", "By the pool"),
            [[project, *pair] for project, pair in feedback.defects.items()],
            "The pool stands in where you gave no answer, and the model's own tables where nobody did.",
        )
    if count := len(feedback.oddities):
        note = f"These are the first {_MOST_ODDITIES} of {count:,}." if count > _MOST_ODDITIES else ""
        yield Table("Answers to check", ("What does not fit",), [[t] for t in feedback.oddities[:_MOST_ODDITIES]], note)


def _every_answer(result: FittedTables, positions: Sequence[Position]) -> Table:
    rows: list[list[Cell]] = []
    for item in positions:
        fit = result.questions[item.question]
        others = (item.others[0], median(item.others), item.others[-1]) if item.others else (None,) * 3
        rows.append([item.question, _given(item.answer), item.mean, fit.pool_mean, fit.pool_sd, *others])
    columns = (
        "Question",
        "Your answer",
        "Your mean",
        "Pool mean",
        "Pool SD",
        "Others: lowest",
        "Others: median",
        "Others: highest",
    )
    note = "Your mean is the one that your percentiles imply. The others' figures are of their medians or estimates."
    return Table("Every answer", columns, rows, note)


def _chart(result: FittedTables, positions: Sequence[Position]) -> Chart:
    columns = min(len(positions), 2)
    rows = -(-len(positions) // columns)

    def draw(figure: "Figure") -> None:
        for index, item in enumerate(positions, start=1):
            _draw(figure.add_subplot(rows, columns, index), result, item)

    title = "Your answers against the panel, furthest apart first"
    return Chart("panel", title, _CAPTION, draw, (style.WIDTH, 0.2 + 2.0 * rows))


def _draw(axes: "Axes", result: FittedTables, position: Position) -> None:
    name, given = position.question, position.answer
    assert given
    pool = Pooled(result, name, result)
    others = sorted((a.centre, a.values[0], a.values[-1]) for a in pool.answers if a is not given)
    if len(others) > _MOST_ROWS:
        others = [others[index] for index in np.linspace(0, len(others) - 1, _MOST_ROWS).round().astype(int)]
    x = pool.grid(_MOST_ROWS)
    pooled = x[np.minimum(np.searchsorted(pool.cdf(x), np.array([0.5, 0.05, 0.95]) - 1e-9), len(x) - 1)]
    if any(answer.width for answer in pool.answers):
        pooled = np.interp([0.5, 0.05, 0.95], pool.cdf(x), x)
    groups = [
        ([0.0], [(given.centre, given.values[0], given.values[-1])], style.VERMILION, 2.4),
        (np.linspace(1, 3, len(others)) if others[1:] else [2.0] * len(others), others, style.GREY, 1.2),
        ([4.0], [pooled], style.MAIN, 2.4),
    ]
    for heights, triples, colour, width in groups:
        centres, lows, highs = np.reshape(triples, (-1, 3)).T
        axes.hlines(heights, lows, highs, color=colour, linewidth=width)
        axes.plot(centres, heights, color=colour, linestyle="", marker="o", markersize=1.5 + 2 * width)
    style.rows(axes, ["You", "", "Others", "", "Pool"])
    if pool.topic.log:
        axes.set_xscale("log")
    axes.locator_params(axis="x", **{"numticks" if pool.topic.log else "nbins": 5})  # type: ignore[arg-type]
    network = result.network_used
    unit = unit_of(network, network.questions[name]) if network and pool.topic.in_model else ""
    axes.set_xlabel(style.label(unit or ("probability" if pool.topic.support == "probability" else "answer"), 50))
    axes.set_title(style.label(name, 40, 3), fontsize=style.SMALL)
