"""The charts of a fit: curves question by question, who disagrees, and what the rounds changed."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bbn_sr.elicitation.answers.questions import unit_of
from bbn_sr.elicitation.fit.panel_fit import FittedTables
from bbn_sr.elicitation.fit.pooled_charts import Pooled
from bbn_sr.report import style
from bbn_sr.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_CURVES = 200
_MOST_BARS = 24
# Blue and black are the fit's and the pool's, so Okabe and Ito's run out at six. The last four are darker than those.
_COLOURS: tuple[str, ...] = (style.VERMILION, style.GREEN, style.ORANGE, style.PURPLE, style.SKY, style.GREY)
_COLOURS += ("#332288", "#882255", "#666600", "#004D40")
_CAPTION = (
    "Cumulative probability. Thin lines are the experts' curves, cut to the support, and marks are the numbers that "
    "they gave; an estimate stands on its step of the pool. The pool is their weighted mixture."
)


def _labelled(result: FittedTables, caption: str) -> str:
    return f"{caption} {result.panel_used.notice}".strip()


def question_chart(result: FittedTables, question: str, name: str = "question") -> Chart:
    """Each expert's curve under the pool and the fit."""

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        _draw_question(axes, result, question)
        axes.set_ylabel("Cumulative probability")
        style.legend(axes, 5)

    return Chart(name, f"Answers, pool and fit: {question}", _labelled(result, _CAPTION), draw, (style.WIDTH, 3.8))


def questions_chart(result: FittedTables, questions: Sequence[str], name: str, title: str) -> Chart:
    columns = min(len(questions), 2)
    rows = math.ceil(len(questions) / columns)

    def draw(figure: "Figure") -> None:
        handles: dict[str, Any] = {}
        for index, question in enumerate(questions):
            axes = figure.add_subplot(rows, columns, index + 1)
            _draw_question(axes, result, question)
            family = result.questions[question].family
            node, slash, states = question.partition("/")
            below = f"{style.label(slash + states, 24, 1)}   (fit: {family})".strip()
            axes.set_title(f"{style.label(node, 40, 3)}\n{below}", fontsize=style.SMALL)
            if index % columns == 0:
                axes.set_ylabel("Cumulative probability")
            handles |= {text: handle for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)}
        fit = next(handles.pop(text) for text in list(handles) if text.startswith("Fit: "))
        handles = {text: handle for text, handle in handles.items() if not text.startswith("Fit: ")} | {"Fit": fit}
        figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=min(6, len(handles)))

    return Chart(name, title, _labelled(result, _CAPTION), draw, (style.WIDTH, 0.7 + 2.45 * rows))


def _draw_question(axes: "Axes", result: FittedTables, question: str) -> None:
    fit, topic = result.questions[question], result.panel_used.topics[question]
    pool = Pooled(result, question, result)
    x, used = pool.grid(_MOST_CURVES), set(fit.experts)
    position = {expert: index for index, expert in enumerate(result.experts)}
    named = len(position) <= len(_COLOURS)  # more experts than this are drawn alike
    drawn = [each for each in zip(pool.answers, pool.curves, pool.heights(), strict=True) if each[0].expert in used]
    for count, (answer, curve, heights) in enumerate(drawn[:_MOST_CURVES]):
        index = position[answer.expert]
        colour, marker = (_COLOURS[index], "os^DvPX<>*"[index]) if named else (style.GREY, ".")
        if answer.width:
            axes.plot(x, curve.cdf(x), color=colour, linestyle="-", linewidth=0.8)
        text = style.label(answer.expert, 16, 1) if named else "Experts" if count == 0 else None
        axes.plot(answer.values, heights, color=colour, linestyle="", marker=marker, markersize=4, label=text, zorder=4)
    axes.plot(x, pool.cdf(x), color=style.INK, linestyle="--", linewidth=1.6, label="Pool")
    axes.plot(x, fit.distribution.cdf(x), color=style.MAIN, linestyle="-", linewidth=2.2, label=f"Fit: {fit.family}")
    if topic.log:
        axes.set_xscale("log")
        axes.locator_params(axis="x", numticks=5)
    network = result.network_used
    unit = unit_of(network, network.questions[question]) if network and topic.in_model else ""
    unit = unit or ("probability" if topic.support == "probability" else "answer, in the question's unit")
    axes.set_xlabel(style.label(unit[0].upper() + unit[1:], 50))
    axes.set_ylim(-0.03, 1.03)


def disagreement_chart(result: FittedTables) -> Chart:
    distances = {name: expert.distance for name, expert in result.experts.items() if expert.distance is not None}
    names = sorted(distances, key=lambda name: -distances[name])[:_MOST_BARS]

    def draw(figure: "Figure") -> None:
        xlabel = "Mean distance from the panel's average (panel standard deviations)"
        colours = [style.WORSE, *[style.MAIN] * (len(names) - 1)]
        style.ranked_bars(figure.subplots(), names, [distances[name] for name in names], xlabel, colours=colours)

    caption = "In a panel with no outlier, everyone is near 0.8. Standing apart is not being wrong."
    return Chart("disagreement", "Who disagrees most", _labelled(result, caption), draw, style.bars_size(len(names)))


def rounds_chart(result: FittedTables) -> Chart:
    later = [item for item in result.rounds if item.spread_before is not None][-_MOST_BARS // 2 :]

    def draw(figure: "Figure") -> None:
        labels = [f"{when} round {item.round}" for item in later for when in ("Before", "After")]
        values = [spread or 0.0 for item in later for spread in (item.spread_before, item.spread_after)]
        colours = [style.BEFORE, style.AFTER] * len(later)
        style.ranked_bars(figure.subplots(), labels, values, "Mean spread of the experts (no unit)", colours=colours)

    caption = "Over the questions that each round took up again. A shorter bar means closer agreement."
    return Chart("rounds", "How the rounds moved", _labelled(result, caption), draw, style.bars_size(2 * len(later)))
