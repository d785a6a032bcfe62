"""A failure rate from V&V evidence: the region first, then a and b."""

from dataclasses import replace

from bbn_sr.methods.vvqm import goal_curve as curve
from bbn_sr.methods.vvqm.assessment import VvqmAssessment
from bbn_sr.methods.vvqm.charts import vvqm_charts
from bbn_sr.project.remarks import assumptions_of
from bbn_sr.project.views.tables import count_table, evidence_table, number_table, phase_table, quality_table
from bbn_sr.report.document import Cell, Document, Headline, Percent, Table, show
from bbn_sr.report.precision import method_sentence, quantity_table

_VERDICTS = {
    curve.BELOW: "It meets the goal",
    curve.ADJACENT: "It misses the goal, but lies within the border",
    curve.FAR_ABOVE: "It misses the goal by more than the border, and the model should not be applied",
    curve.FALSE_PASS: "It does not count as meeting the goal, because the rate is still rising",
}
_ASSUMPTIONS = (
    "Failures in testing follow the delayed S-shaped model, m(t) = a (1 - (1 + b t) exp(-b t)). The failure rate is "
    "its slope at the end of testing. No failure data were fitted.",
    "An hour of testing is like an hour of operation, and each fault that is found is repaired at once, without error.",
    "The goal rate is 2 U / period, for an unavailability U. This is our reading of Kang et al. (2009).",
    "The region is that of the mean failure rate. The border between Adjacent and Far Above is a judgement.",
)


def describe(result: VvqmAssessment) -> Document:
    source, rate = result.source_assessment, result.failure_rate
    tables = [_headline(result), _regions(result), phase_table(source or result), quality_table(result)]
    tables += [count_table(source or result), number_table(result)]
    inputs = [_settings(result), evidence_table(result)]
    assumed = assumptions_of(result.subject.network, result.subject.evidence.values)
    if source:
        inputs.append(replace(evidence_table(source), title="Evidence for a"))
        assumed += (f"a is the residual defects of {source.project} in {source.model}, independent of b.",)
    return Document(
        title=f"Failure rate of {result.project}",
        conclusion=_conclusion(result),
        tables=[table for table in tables if table.rows],
        charts=vvqm_charts(result),
        inputs=inputs,
        assumptions=(*_ASSUMPTIONS, *assumed),
        headlines=[
            Headline("Region", result.region, "of the mean failure rate"),
            Headline("Mean failure rate", rate.mean, f"per hour; goal {show(result.goal.failure_rate)}"),
            Headline("Faults a", result.a.mean, f"90%: {show(result.a.p05)} to {show(result.a.p95)}"),
            Headline("Detection rate b", result.b.mean, "per hour"),
        ],
    )


def _conclusion(result: VvqmAssessment) -> list[str]:
    goal, chances = result.goal, result.regions.probabilities
    sentences = [
        f"After {show(result.test_time)} hours of testing the mean failure rate is {show(result.failure_rate.mean)} "
        f"per hour, {show(result.failure_rate.mean / goal.failure_rate)} times the goal of {show(goal.failure_rate)}. "
        f"{_VERDICTS[result.region]}.",
        f"The region is {result.region}. The probability that the true rate lies there is "
        f"{show(Percent(chances[result.region]))}.",
        f"Testing starts with about {show(result.a.mean)} faults, and is expected to find "
        f"{show(Percent(min(result.share_found, 0.9999)))} of them.",
    ]
    if goal.b_low is not None and goal.b_high is not None:
        low = "is a false pass" if goal.b_low * result.test_time < 1 else "meets it too"
        sentences.append(
            f"With so many faults the goal needs b of at least {show(goal.b_high)} per hour; the mean of b is "
            f"{show(result.b.mean)}. A b under {show(goal.b_low)} per hour {low}."
        )
        if result.b.mean > goal.b_high and result.region != curve.BELOW:
            sentences.append("That is not enough, because b is uncertain, and its low values decide the mean rate.")
    origin = (
        f"; a from {result.source_assessment.project} ({result.source_assessment.model})"
        if result.source_assessment
        else ""
    )
    rated = f"{result.attributes.rated} of {result.attributes.total} checklist items rated"
    return [*sentences, f"Model {result.model}; {rated}{origin}. {method_sentence(result.method)}"]


def _headline(result: VvqmAssessment) -> Table:
    named = {"Failure rate (per hour)": result.failure_rate, "a (faults)": result.a, "b (per hour)": result.b}
    table = quantity_table("Result", "", named, result.method, result.draws_made)
    return replace(table, note=f"{table.note} b is integrated over.".strip())


def _regions(result: VvqmAssessment) -> Table:
    goal, border = show(result.goal.failure_rate), show(result.goal.failure_rate * result.goal.border)
    meanings = {
        curve.BELOW: f"at most {goal} per hour",
        curve.ADJACENT: f"from {goal} to {border}",
        curve.FAR_ABOVE: f"above {border}",
        curve.FALSE_PASS: f"at most {border}, but still rising",
    }
    rows: list[list[Cell]] = [[name, meanings[name], Percent(p)] for name, p in result.regions.probabilities.items()]
    note = f"The border is a judgement: {show(result.goal.border)} times the goal. Set it with --border."
    return Table("Regions", ["Region", "Failure rate", "Probability"], rows, note)


def _settings(result: VvqmAssessment) -> Table:
    rows: list[list[Cell]] = [
        ["Test time (hours)", result.test_time],
        ["Unavailability goal", result.goal.unavailability],
        ["Period between surveillance tests (hours)", result.goal.period],
        ["Goal rate (per hour)", result.goal.failure_rate],
        ["Border (times the goal)", result.goal.border],
    ]
    return Table("Goal and test time", ["Item", "Value"], rows)
