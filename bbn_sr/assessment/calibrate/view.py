"""A model's scores on finished projects, as people read them."""

from bbn_sr.assessment.calibrate.calibration import FOLDS, Calibration, PredictionScores, ScoredProject
from bbn_sr.assessment.calibrate.charts import coverage_chart, intervals_chart
from bbn_sr.assessment.calibrate.learning import MEAN_RANGE, SHAPE_RANGE
from bbn_sr.assessment.calibrate.prediction import Prediction
from bbn_sr.report.document import QUANTITY_COLUMNS, Cell, Document, Headline, Percent, Table, quantity_cells, show

_WORST = 5
_ENOUGH_TO_TELL = 20  # with fewer projects, even a factor of 1.5 often passes unseen
_FAULTS = {
    "high": "it predicts more defects than were recorded",
    "low": "it predicts fewer defects than were recorded, which is the unsafe side",
    None: "its intervals are too narrow, though it leans to neither side",
}


def describe(result: Calibration) -> Document:
    stages = {"Before": result.before} | ({"After, on unseen projects": result.after} if result.after else {})
    scores: list[list[Cell]] = [
        [name, *map(Percent, (item.coverage_50, item.coverage_90, item.below, item.above)), item.log_score]
        for name, item in stages.items()
    ]
    columns = ("Model", "In the 50% interval", "In the 90%", "Below it", "Above it", "Log score")
    tables = [Table("Scores", columns, scores, f"The count is {result.predicted}. A higher log score is better.")]
    headlines = [Headline("90% intervals hold", Percent(result.before.coverage_90), "before calibration")]
    if result.after and result.factor and result.factor_mean and result.factor_shape:
        learned = {"For a new project": result.factor, "Its mean": result.factor_mean, "Its shape": result.factor_shape}
        rows: list[list[Cell]] = [[name, *quantity_cells(item)] for name, item in learned.items()]
        note = "Across projects the factor is a Gamma. The smaller its shape, the more they differ."
        tables.append(Table("Factor on every defect density", ("Factor", *QUANTITY_COLUMNS), rows, note))
        headlines.append(Headline("After calibration", Percent(result.after.coverage_90), "on unseen projects"))
        headlines.append(Headline("Mean factor", result.factor.mean, "on every defect density"))
    return Document(
        title=f"The model {result.model} on {_projects(result.projects)} of {result.file}",
        conclusion=[_verdict(result), *_learned(result)],
        tables=[*tables, *_project_tables(result)],
        charts=[intervals_chart(result), coverage_chart(result)],
        assumptions=_assumptions(result),
        headlines=headlines,
    )


def _projects(number: int) -> str:
    return f"{number:,} project{'s' * (number != 1)}"


def _share(fraction: float) -> str:
    return f"{fraction:.0%}"


def _held(scores: PredictionScores) -> str:
    return (
        f"90% intervals hold {_share(scores.coverage_90)} of the counts; {_share(scores.below)} lie below and "
        f"{_share(scores.above)} above"
    )


def _verdict(result: Calibration) -> str:
    before = result.before
    if not before.fits:
        verdict = f"The model does not fit this organisation: {_FAULTS[before.errs]}. Its {_held(before)}."
        if before.errs and before.coverage_90 >= 0.9:
            half = "lower" if before.errs == "high" else "upper"
            verdict += f" But the counts keep to the {half} part of those intervals, more than chance explains."
        return verdict
    if result.projects < _ENOUGH_TO_TELL:
        return f"No misfit shows, but that says little with only {_projects(result.projects)}. The {_held(before)}."
    return f"The model fits this organisation as far as these projects show, with no lean. Its {_held(before)}."


def _learned(result: Calibration) -> list[str]:
    after, factor = result.after, result.factor
    if not after or not factor:
        return []
    gain = after.log_score - result.before.log_score
    sentences = [
        f"Calibration multiplies a new project's defect densities by {show(factor.mean)} on average (90% between "
        f"{show(factor.p05)} and {show(factor.p95)}). On projects that the fit did not see, the {_held(after)}. The "
        f"log score goes from {show(result.before.log_score)} to {show(after.log_score)}."
    ]
    if gain <= 0:
        sentences.append("That is no better, so these projects give no reason to use the calibrated model.")
    if not after.fits:
        sentences.append(f"One factor is not enough. The calibrated model still misses: {_FAULTS[after.errs]}.")
    if factor.mean < 1:
        sentences.append(
            "A factor under 1 may mean fewer defects, or weaker testing, or thinner records. The last two would make "
            "a calibrated result unsafe, so each is given with the uncalibrated one beside it."
        )
    if result.output:
        sentences.append(f"Wrote {result.output}. Give it to any command as --model.")
    return sentences


def _project_tables(result: Calibration) -> list[Table]:
    def cells(item: Prediction | None) -> list[Cell]:
        return [int(item.p05), int(item.p50), int(item.p95)] if item else []

    def tail(row: ScoredProject) -> float:
        last = row.after or row.before
        return max(min(last.p_at_most, 1 - last.p_below), 0)

    def table(title: str, rows: list[ScoredProject], detail: bool) -> Table:
        stages = ("Before", "After") if result.after else ("Before",)
        columns = [f"{stage}: {what}" for stage in stages for what in ("5%", "median", "95%")]
        body: list[list[Cell]] = [
            [row.project, row.observed, *cells(row.before), *cells(row.after), Percent(max(tail(row), 1e-12))]
            for row in rows
        ]
        note = (
            f"The tail is the chance of a count as far out on that side, {stages[-1].lower()} calibration. A count at "
            "an end of its interval is only partly inside it, so coverage need not be a whole number of projects."
        )
        return Table(title, ("Project", "Count", *columns, "Tail"), body, note, detail)

    worst = sorted(result.rows, key=tail)[:_WORST]
    return [table("Projects that fit worst", worst, False), table("All projects", list(result.rows), True)]


def _assumptions(result: Calibration) -> list[str]:
    scoring = [
        "The projects are independent, their records are complete, and a defect and a function point mean in them "
        "what they mean in the model.",
        "Each count is predicted from the rest of its project's row. One that ties with an end of an interval counts "
        "in proportion.",
        "Counts of defects test the model's defects. They say nothing of the fault size, and so do not test the PFD.",
    ]
    learning = [
        "All that differs from the tables is put down to the defect densities, and nothing to their detection.",
        f"The priors are log-uniform: {MEAN_RANGE[0]:g} to {MEAN_RANGE[1]:g} for the factor's mean, and "
        f"{SHAPE_RANGE[0]:g} to {SHAPE_RANGE[1]:g} for its shape.",
        f"The projects are dealt in turn into {FOLDS} folds, and each fold is predicted from the others.",
    ]
    return scoring + learning * bool(result.after)
