"""What a result rests on: first whether the goal holds and what decides that, then every case, the worst first."""

from dataclasses import dataclass

from bbn_sr.assessment.stress.challenges import (
    COUNTS,
    CREDIT,
    LEAVE_OUT,
    RATINGS,
    SERVICE,
    TESTS,
    TOGETHER,
    Stress,
    severity,
)
from bbn_sr.assessment.stress.charts import stress_chart
from bbn_sr.core.errors import listing
from bbn_sr.project.assumptions import ASSUMPTIONS, show_assumed
from bbn_sr.project.exclusion import gone_in_words, met_only_without_them
from bbn_sr.project.outcome import PlannedOutcome
from bbn_sr.project.remarks import assumptions_of
from bbn_sr.project.views.plans import WHY_TWO_PLANS, needed_cell, other_plan, plan_headlines, wanted
from bbn_sr.project.views.tables import evidence_table
from bbn_sr.report.document import Cell, Confidence, Document, Headline, Table, show
from bbn_sr.report.precision import method_sentence

NOT_CHALLENGED = (
    "The challenges are figures to probe with, and no estimates. None challenges the experts' tables, links between "
    "the qualities or the chances of detection, or how like real demands the tests are. Each can matter as much as any "
    "challenge."
)
_MOST_NAMED = 3
_LEFT_OUT = {RATINGS: "the ratings", COUNTS: "all the counts", TESTS: "the tests"}
_LEFT_OUT |= {LEAVE_OUT: "the filters that leave rows out of the log", SERVICE: "the records of service"}
_LEFT_OUT |= {CREDIT: "the earlier demands for which credit is claimed"}
_KINDER_CHOICES = {LEAVE_OUT: "rows left out of the log", CREDIT: "credit for earlier demands"}
_YARDSTICKS = {
    "tests_alone": ("Tests alone", "Show the goal at the confidence wanted, with no model."),
    "any_fault_sizes": (
        "Any fault sizes",
        "N / (e \u00d7 goal), for N residual defects before tests (Bishop and Bloomfield 1996). So many bring the mean "
        "PFD to the goal whatever the sizes, if each failure is repaired perfectly. It has no confidence level.",
    ),
}


@dataclass(frozen=True)
class StressCase:
    """One row of the study. `words` can follow "if" for an assumption, and "without" for evidence."""

    name: str
    words: str
    is_assumption: bool
    outcome: PlannedOutcome

    @property
    def clause(self) -> str:
        if self.name == TOGETHER:
            return f"with {self.words}"
        return f"{'if' if self.is_assumption else 'without'} {self.words}"

    @property
    def label(self) -> str:
        return self.clause[0].upper() + self.clause[1:]


def ranked_cases(result: Stress) -> list[StressCase]:
    network, cases = result.assessment.subject.network, []
    for name, outcome in result.assumptions.items():
        if name == TOGETHER:
            words = f"{len(result.together)} challenges together"
        else:
            words = ASSUMPTIONS[name].words(result.challenges[name].value)
        cases.append(StressCase(name, words, True, outcome))
    for name, outcome in result.without.items():
        words = _LEFT_OUT.get(name) or f"the count of {network.full_title(name)}"
        cases.append(StressCase(name, words, False, outcome))
    return sorted(cases, key=lambda case: severity(case.outcome), reverse=True)


def describe(result: Stress) -> Document:
    cases, project = ranked_cases(result), result.assessment.subject
    tables = [_cases_table(result, cases), _left_out_table(result), _yardstick_table(result), _reasons_table(result)]
    headlines = [Headline("Mean PFD", result.base.mean_pfd, "as assessed")]
    return Document(
        title=f"What the result of {result.project} rests on",
        conclusion=_conclusion(result, cases),
        tables=[table for table in tables if table.rows],
        charts=stress_chart(result.base, [(case.label, case.is_assumption, case.outcome) for case in cases]),
        inputs=[evidence_table(result.assessment)],
        assumptions=assumptions_of(project.network, project.evidence.values, result.assumed),
        headlines=headlines + (plan_headlines(result.base.plan) if result.base.plan else []),
    )


def findings(result: Stress, cases: list[StressCase]) -> list[str]:
    """Whether the goal holds, what decides that, and then what else stands out."""
    sentences = [_verdict(result, cases), *what_stands_out(result, cases)]
    if result.not_done:
        sentences.append(f"There is no result for {listing(result.not_done, 'or')}, so these figures leave that open.")
    return sentences


def what_stands_out(result: Stress, cases: list[StressCase]) -> list[str]:
    decisive = next((case for case in cases if case.name == result.decides), None)
    harshest = next((case for case in cases if case.is_assumption and case.name != TOGETHER), None)
    sentences = [_what_decides(result, decisive)]
    if decisive and harshest and harshest is not decisive and not _is_met(harshest.outcome):
        sentences.append(
            f"Of the assumptions, one weighs most: {harshest.clause} ({harshest.name}), {_comes_to(harshest.outcome)}."
        )
    if together := result.assumptions.get(TOGETHER):
        each = (f"{ASSUMPTIONS[name].words(result.challenges[name].value)} ({name})" for name in result.together)
        sentences.append(f"If {listing(each, 'and')}, all together, {_comes_to(together)}.")
    return sentences


def _is_met(outcome: PlannedOutcome) -> bool:
    return bool(outcome.plan and outcome.plan.tests_needed == 0)


def _what_decides(result: Stress, decisive: StressCase | None) -> str:
    is_met = _is_met(result.base)
    if decisive is None and result.not_done:
        return "Of the cases that have a result, none alone makes it notably worse."
    if decisive is None and is_met:
        return "The goal hangs on no single assumption or piece of evidence that was tried."
    if decisive is None:
        return "No single assumption or piece of evidence that was tried makes the result notably worse."
    comes_to, tests = _comes_to(decisive.outcome), result.assessment.tests
    if decisive.is_assumption:
        opening = "Of the challenges, one weighs most" if is_met else "One assumption weighs most"
        return f"{opening}: {decisive.clause} ({decisive.name}), {comes_to}."
    if decisive.name == TESTS and tests and tests.failures:
        return (
            f"The tests decide the case: {tests.failures:,} of {tests.demands:,} failed. Without them, {comes_to}. "
            "The software that failed needs mending, and then tests of its own."
        )
    if decisive.name in _LEFT_OUT:
        return f"{decisive.words.capitalize()} decide the case: without them, {comes_to}."
    check = result.assessment.counts[decisive.name]
    return (
        f"One count decides the case: {decisive.name} is {check.observed:,}, where about "
        f"{show(check.expected.mean)} were expected. Without it, {comes_to}. Check its records."
    )


def _conclusion(result: Stress, cases: list[StressCase]) -> list[str]:
    sentences = findings(result, cases)
    if (plan := result.base.plan) and (own := other_plan(plan)) and own.tests_needed != plan.tests_needed:
        plans = f"{show(needed_cell(plan))} as assessed, and {show(needed_cell(own))} with independent fault sizes"
        said = "" if result.decides == "fault_sizes" else f"Further tests needed: {plans}. "
        sentences.append(said + WHY_TWO_PLANS)
    return [*sentences, f"{NOT_CHALLENGED} {method_sentence(result.method)}"]


def needs_calibration(result: Stress) -> bool:
    """Whether the goal is met, and would not be without the model's calibration."""
    plan, plain = result.base.plan, result.uncalibrated and result.uncalibrated.plan
    return bool(plan and plain and plan.tests_needed == 0 and plain.tests_needed != 0)


def _needs(result: Stress, case: str) -> bool:
    """Whether the goal is met, and would not be in this case of `without`."""
    plan, other = result.base.plan, result.without.get(case)
    return bool(plan and other and other.plan and plan.tests_needed == 0 and other.plan.tests_needed != 0)


def met_only(result: Stress) -> str:
    """Such as "only with the calibration", where the goal is met and would not be without that. Else nothing."""
    conditions = ["the calibration"] if needs_calibration(result) else []
    conditions += [words for case, words in _KINDER_CHOICES.items() if _needs(result, case)]
    is_shown = bool(conditions) or result.whole_panel  # tables of earlier releases cannot show the "only"
    if result.exclusion and met_only_without_them(result.base.plan, result.exclusion):
        conditions.append(gone_in_words(result.exclusion.experts, result.exclusion.withdrawn))
    if not conditions:
        return ""
    return f"{'only with' if is_shown else 'with'} {' and '.join(conditions)}"


def _verdict(result: Stress, cases: list[StressCase]) -> str:
    base = result.base
    if not (plan := base.plan):
        worst = max(case.outcome.mean_pfd for case in [StressCase("", "", True, base), *cases])
        return (
            f"The mean PFD is {show(base.mean_pfd)} as assessed, and up to {show(worst)} in the {len(cases)} cases "
            "tried. Give a goal to see whether it holds."
        )
    goal = f"The goal, a PFD of at most {show(plan.goal)} with {wanted(plan)} confidence,"
    if plan.tests_needed != 0:
        return f"{goal} is not met: {_comes_to(base)}."
    met = f"is met {met_only(result) or 'as assessed'}"
    failing = [case.clause for case in cases if case.outcome.plan and case.outcome.plan.tests_needed != 0]
    tried = len(cases) + len(result.not_done)
    if failing:
        named = listing(failing, "or", most=_MOST_NAMED)
        return f"{goal} {met}, but does not hold in {len(failing)} of the {tried} cases tried: not {named}."
    if result.not_done:
        return f"{goal} {met}, but is shown to hold in only {len(cases)} of the {tried} cases tried."
    return f"{goal} {met}, and holds in all {len(cases)} cases tried."


def _comes_to(outcome: PlannedOutcome) -> str:
    if not (plan := outcome.plan):
        return f"the mean PFD is {show(outcome.mean_pfd)}"
    now = f"the confidence is {show(Confidence(plan.confidence_now))}"
    if plan.tests_needed is None:
        return f"{now}, and no number of tests is enough"
    return f"{now}, and {plan.tests_needed:,} further tests are needed" if plan.tests_needed else now


def _cases_table(result: Stress, cases: list[StressCase]) -> Table:
    outcomes = [("As assessed", result.base), *((case.label, case.outcome) for case in cases)]
    drawn = any(outcome.residual_defects.mc_error for _, outcome in outcomes)
    rows: list[list[Cell]] = []
    for label, outcome in outcomes:
        row: list[Cell] = [label, outcome.residual_defects.mean, outcome.mean_pfd]
        row += [Confidence(outcome.plan.confidence_now), needed_cell(outcome.plan)] if outcome.plan else []
        if drawn:
            row.append(outcome.residual_defects.mc_error or None)
        rows.append(row)
    columns = ["Case", "Residual defects", "Mean PFD"]
    if result.base.plan:
        columns += ["Confidence now", "Tests needed"]
    if drawn:
        columns.append("MC error of the defects")
    note = "Each case changes the project as assessed in that one way. The effects do not add up."
    return Table("The cases, the worst first", columns, rows, note)


def _left_out_table(result: Stress) -> Table:
    rows = [[name, f"Does not apply: {reason}."] for name, reason in result.not_applicable.items()]
    return Table("Not tried", ["Case", "Why"], rows + [[name, why] for name, why in result.not_done.items()])


def _yardstick_table(result: Stress) -> Table:
    rows: list[list[Cell]] = [
        [_YARDSTICKS[name][0], n, _YARDSTICKS[name][1]] for name, n in (result.yardsticks or {}).items()
    ]
    note = "Totals of tests, not further ones. They need no fault size, and so show how much the plan owes to it."
    if (tests := result.assessment.tests) and tests.failures:
        note += " Each is a fresh run without a failure: the tests so far had one, and do not count towards them."
    return Table("Yardsticks", ["Yardstick", "Clean tests", "What they do"], rows, note)


def _reasons_table(result: Stress) -> Table:
    rows = [
        [name, show_assumed(ASSUMPTIONS[name].published), show_assumed(own.value), own.reason]
        for name, own in result.challenges.items()
    ]
    return Table("The challenges", ["Assumption", "Published", "Challenge", "Reason"], rows, detail=True)
