"""Cooke's scores as people read them."""

from bbn_sr.elicitation.score.charts import bins_chart, scores_chart
from bbn_sr.elicitation.score.scoring import Score, Scores
from bbn_sr.report.document import Cell, Document, Percent, Table, show

_COLUMNS = ("Calibration", "Information", "Weight", "Answered", "True values by bin")
_CALIBRATED = 0.05


def _cells(score: Score) -> list[Cell]:
    return [score.calibration, score.information, Percent(score.weight), score.answered, " ".join(map(str, score.bins))]


def describe(result: Scores) -> Document:
    experts = sorted(result.experts.items(), key=lambda pair: -pair[1].weight)
    makers = result.decision_makers
    best = max(makers, key=lambda name: makers[name].calibration * makers[name].information)
    calibrated = sum(score.calibration >= _CALIBRATED for _, score in experts)
    kept = sum(weight > 0 for weight in result.optimised_weights.values())
    levels = [f"{100 * level:g}%" for level in result.levels]
    conclusion = [
        f"{experts[0][0]} has the greatest weight, {show(Percent(experts[0][1].weight))}. Calibration reaches "
        f"{_CALIBRATED} for {calibrated} of {len(experts)} experts, on {result.calibration_questions} calibration "
        f"question{'s' * (result.calibration_questions > 1)}.",
        f'The decision maker "{best}" scores best: calibration {show(makers[best].calibration)} and information '
        f"{show(makers[best].information)}. The optimised cutoff is {show(result.optimised_cutoff)}, which keeps "
        f"{kept} of the experts.",
    ]
    tables = [
        Table(
            "Experts",
            ("Expert", *_COLUMNS, "Optimised weight"),
            [[name, *_cells(score), Percent(result.optimised_weights[name])] for name, score in experts],
            f"The bins lie below, between and above the percentiles {', '.join(levels)}.",
        ),
        Table(
            "Decision makers",
            ("Weights", *_COLUMNS),
            [[name, *_cells(score)] for name, score in makers.items()],
            "Each pools the experts, and is scored as one more expert. Its weight is what it would get among them.",
        ),
        Table(
            "The decision makers' percentiles",
            ("Question", "True value", "Weights", *levels),
            [
                [question, combined.true_value, name, *(values or [None] * len(levels))]
                for question, combined in result.questions.items()
                for name, values in combined.decision_makers.items()
            ],
            detail=True,
        ),
    ]
    options: list[list[Cell]] = [["Cutoff", result.cutoff], ["Overshoot", result.overshoot], ["Power", result.power]]
    assumptions = [
        "The calibration questions are like the questions that matter, and the experts did not know their true values.",
        f"Every calibration score counts {result.effective_questions} questions: the least that an expert answered.",
        "A true value that equals a percentile counts in the bin below it.",
        "Information is relative to a uniform, or log-uniform, distribution over a range that all the experts share.",
        "The decision makers are scored on the questions that gave the weights, which flatters all but the equal one.",
    ]
    return Document(
        title="Scores by Cooke's classical model",
        conclusion=conclusion,
        tables=tables,
        charts=[scores_chart(result), bins_chart(result)],
        inputs=[Table("Options", ("Option", "Value"), options)],
        assumptions=assumptions,
    )
