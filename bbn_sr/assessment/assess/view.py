"""An assessment, as an analyst reads it: the PFD first, then how the phases led to it."""

from bbn_sr.assessment.assess.charts import assessment_charts
from bbn_sr.assessment.assess.records_view import known_sentences, record_charts, record_tables
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.networks.spread_view import causes_table, interval_table
from bbn_sr.project.assessment import Assessment
from bbn_sr.project.remarks import assumptions_of
from bbn_sr.project.views.parts import parts_chart, parts_sentences, parts_table
from bbn_sr.project.views.plans import plan_headlines, plan_sentences
from bbn_sr.project.views.tables import (
    count_table,
    criteria_tables,
    evidence_table,
    number_table,
    phase_table,
    phases,
    quality_table,
)
from bbn_sr.report.document import (
    Document,
    Headline,
    Percent,
    Table,
    show,
)
from bbn_sr.report.precision import method_sentence, quantity_table


def describe(result: Assessment) -> Document:
    network = result.subject.network
    tables = [
        _headline(result),
        *parts_table(result.parts),
        *record_tables(result),
        phase_table(result),
        quality_table(result),
        *_spread(result),
    ]
    tables += [count_table(result), number_table(result)]
    return Document(
        title=f"Assessment of {result.project}",
        conclusion=_conclusion(result),
        tables=[table for table in tables if table.rows],
        charts=[*parts_chart(result.parts), *assessment_charts(result, phases(network)), *record_charts(result)],
        inputs=[evidence_table(result), *criteria_tables(result)],
        assumptions=assumptions_of(network, result.subject.evidence.values, result.assumed),
        headlines=_key_figures(result),
    )


def _key_figures(result: Assessment) -> list[Headline]:
    figures = [
        Headline(title, value.mean, f"90%: {show(value.p05)} to {show(value.p95)}")
        for title, value in (("Mean PFD", result.pfd), ("Mean residual defects", result.residual_defects))
    ]
    return figures + (plan_headlines(result.plan) if result.plan else [])


def _conclusion(result: Assessment) -> list[str]:
    sentences = result_sentences(result)
    if result.plan:
        sentences += plan_sentences(result.plan)
    return [*sentences, *which_tests_count(result), _basis(result)]


def which_tests_count(result: Assessment) -> list[str]:
    """Only where tests are to be run. Where some are counted already, a warning says it."""
    return [result.plan.which_tests_count] if result.plan and result.plan.tests_needed and not result.tests else []


def result_sentences(result: Assessment) -> list[str]:
    pfd, defects = result.pfd, result.residual_defects
    sentences = [
        f"The mean probability of failure on demand (PFD) is {show(pfd.mean)}, with a 90% interval from "
        f"{show(pfd.p05)} to {show(pfd.p95)}.",
        f"About {show(defects.mean)} residual defects are expected (90% interval {show(defects.p05)} to "
        f"{show(defects.p95)}). The chance that there is none is {show(Percent(defects.p_zero))}.",
    ]
    sentences += [*known_sentences(result), *parts_sentences(result.parts, result.subject)]
    if not result.is_reliable:
        sentences.insert(0, "Do not rely on these figures: too few draws stand behind them. See the warnings.")
    return sentences


def _observed(result: Assessment) -> list[str]:
    project = result.subject
    seen = project.evidence.values
    parts = [
        f"{node.title or node.id}: {'converted' if project.size else show_value(seen[node.id])}".lower()
        for node in project.network.with_role("size")
        if node.id in seen
    ]
    parts.append(f"{result.attributes.rated} of {result.attributes.total} attributes rated")
    if stated := sum(node.id in seen for node in project.network.with_role("quality")):
        parts.append(f"qualities given directly: {stated}")
    if result.counts:
        parts.append(f"counts of defects: {len(result.counts)}")
    return parts


def evidence_in_brief(result: Assessment) -> str:
    """What there is besides the tests."""
    text = f"{'the new work has ' if result.parts else ''}{'; '.join(_observed(result))}."
    return text[0].upper() + text[1:]


def _basis(result: Assessment) -> str:
    parts = _observed(result)
    if result.tests:
        parts.append(f"{result.tests.demands:,} tests, of which {result.tests.failures:,} failed")
    if version := result.subject.software.get("version"):
        parts.append(f"software version {version}")
    whose = "the new work has " if result.parts else ""
    return f"Model {result.model}; {whose}{'; '.join(parts)}. {method_sentence(result.method)}"


def _headline(result: Assessment) -> Table:
    named = {"PFD": result.pfd, "Residual defects": result.residual_defects}
    return quantity_table("Result", "", named, result.method, result.draws_made, worth=result.effective_draws)


def _spread(result: Assessment) -> list[Table]:
    def activity(name: str) -> str:
        return result.subject.network.full_title(name).removesuffix(" / Quality")

    if result.spread is None:
        return []
    return [
        interval_table(result.spread, "Spread of the qualities (90% intervals)", "Activity", activity),
        causes_table(result.spread, "Activity", activity, detail=True),
    ]
