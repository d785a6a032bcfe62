"""A test plan in words and cells, always with the plan for independent fault sizes beside it."""

from bbn_sr.project.plan import IndependentPlan, Plan
from bbn_sr.report.document import Cell, Confidence, Headline, show

WHY_TWO_PLANS = (
    "The plans differ because defects that share one size are all small or all large, which tests soon tell; with a "
    "size each, one large defect can hide among small ones."
)


def wanted(plan: Plan) -> str:
    return f"{100 * plan.confidence:.10g}%"


def needed_cell(plan: Plan | IndependentPlan) -> Cell:
    return "no number" if plan.tests_needed is None else plan.tests_needed


def other_plan(plan: Plan) -> IndependentPlan | None:
    """None where the plan itself has independent sizes, or one known size."""
    own = plan.independent_sizes
    return (
        None
        if own is None or (own.confidence_now, own.tests_needed) == (plan.confidence_now, plan.tests_needed)
        else own
    )


def plan_sentences(plan: Plan) -> list[str]:
    now = f"The confidence that the PFD is at most {show(plan.goal)} is {show(Confidence(plan.confidence_now))}"
    sentences = [now + _what_it_takes(plan, wanted(plan))]
    if own := other_plan(plan):
        now = f"With independent fault sizes it is {show(Confidence(own.confidence_now))}"
        if own.tests_needed == plan.tests_needed:
            sentences.append(f"{now}, and the plan is the same.")
        else:
            sentences.append(f"{now}{_what_it_takes(own, wanted(plan))} {WHY_TWO_PLANS}")
    return sentences


def _what_it_takes(plan: Plan | IndependentPlan, level: str) -> str:
    if plan.tests_needed is None:
        return f". No number of tests brings it to {level}."
    if plan.tests_needed:
        return f". {plan.tests_needed:,} further tests without a failure bring it to {level}."
    return f", which meets the {level} wanted with no further test."


def plan_headlines(plan: Plan) -> list[Headline]:
    notes = [f"that PFD \u2264 {show(plan.goal)}", f"for {wanted(plan)} confidence"]
    if own := other_plan(plan):
        beside = (show(Confidence(own.confidence_now)), show(needed_cell(own)))
        notes = [f"{note}; {value} with independent fault sizes" for note, value in zip(notes, beside, strict=True)]
    return [
        Headline("Confidence now", Confidence(plan.confidence_now), notes[0]),
        Headline("Further tests needed", needed_cell(plan), notes[1]),
    ]
