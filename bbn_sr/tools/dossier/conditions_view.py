"""All that stands under a dossier's verdict, by name: failures, kinder choices, the cases in which it fails, limits."""

from collections.abc import Iterator, Mapping

from bbn_sr.assessment.stress.challenges import TESTS, TOGETHER
from bbn_sr.assessment.stress.view import ranked_cases
from bbn_sr.core.errors import listing
from bbn_sr.elicitation.sensitivity.view import cases_by_title
from bbn_sr.networks.learned_on import FACTOR
from bbn_sr.project.plan import Plan
from bbn_sr.report.document import Condition, show, show_against
from bbn_sr.tools.dossier.choices import ASSUME
from bbn_sr.tools.dossier.claim import FUNCTION, PROGRAM, assessed_programs
from bbn_sr.tools.dossier.claim_view import choice_conditions, confidence_of, is_held_up
from bbn_sr.tools.dossier.dossier import Dossier
from bbn_sr.tools.dossier.lines_of_evidence import disagreements, lines_of

_SHIPPED = "networks/"  # only a shipped file is stored under this name
_ALL = 100  # the most cases that are named


def conditions(result: Dossier) -> list[Condition]:
    return [
        *_notices(result),
        *_failures(result),
        *_service(result),
        *choice_conditions(result),
        *_own_model(result),
        *_function(result),
        *_failing_cases(result),
        *_limits_of_the_claim(result),
        *_other_doubts(result),
    ]


def _notices(result: Dossier) -> Iterator[Condition]:
    """Such as that the evidence is invented, or is a what-if."""
    for notice in result.notices:
        yield Condition("Notice", notice)


def _failures(result: Dossier) -> Iterator[Condition]:
    failed, known = [], []
    for part in result.software:
        whose = f" of {part.name}" if len(result.software) > 1 else ""
        runs = {"tests": part.tests, "tests of another build": part.other_build, "demands in service": part.service}
        for kind, run in runs.items():
            if run and run.failures:
                failed.append(f"{run.failures:,} of the {run.demands:,} {kind}{whose}")
        if part.unfixed_defects:
            known.append(f"{part.unfixed_defects:,} left unfixed{whose}")
        if part.service and part.service.defects_found:
            known.append(f"{part.service.defects_found:,} found in service{whose}")
    if failed:
        mending = "The software that failed needs mending, and then tests of its own."
        yield Condition("Failed tests", f"{listing(failed, 'and', _ALL)} failed. {mending}")
    if known:
        yield Condition("Known defects", f"The figures include {listing(known, 'and', _ALL)}.")


def _service(result: Dossier) -> Iterator[Condition]:
    """They are in the figures, and not among the tests that the first page counts."""
    service = result.assess.service
    if service and service.demands:
        yield Condition("Service", f"The figures count {service.demands:,} demands in service as so many tests.")


def _own_model(result: Dossier) -> Iterator[Condition]:
    """Entries that a model of the authors' own holds. There is nothing to undo them to, so they are only named."""
    laid_over = result.stress.tables_replaced
    names = {
        name: None
        for part in result.software
        for name, entry in part.network.entries.items()
        if name != FACTOR and name not in laid_over and not (entry.origin and entry.origin.name.startswith(_SHIPPED))
    }
    if names:
        text = f"The authors' own model gives the entries for {listing(names, 'and', 3)}."
        yield Condition("Own model", f"{text} They are not published ones, and no result without them is given.")


def _function(result: Dossier) -> Iterator[Condition]:
    function = result.system
    if function is None:
        return
    said = ["It is the software's part alone, without hardware, sensors or actuators."]
    if not result.system_has_project:
        said.append(f"None of its programs has the evidence of {result.assess.project}.")
    assessed = assessed_programs(function)
    given = [f"{name} ({show(item.pfd.mean)})" for name, item in function.programs.items() if name not in assessed]
    if given:
        said.append(f"The PFD of {listing(given, 'and')} is given, and not assessed.")
    judged = [f"a beta of {group.beta:g}" for group in function.design.groups if group.beta < 1]
    if function.overlap and function.overlap.value < 1:
        judged.append(f"an overlap of {function.overlap.value:g}")
    if judged:
        said.append(
            f"It takes credit for {listing(dict.fromkeys(judged), 'and', 5)}, by judgement. With channels and programs "
            f"fully dependent, its mean PFD is {show(function.fully_dependent.mean)}."
        )
    apart = function.overlap.at_0.mean if function.overlap else 0.0
    if apart > function.pfd.mean and show(apart) != show(function.pfd.mean):  # as where any one program fails it
        said.append(f"If its programs fail independently, its mean PFD is higher: {show(apart)}.")
    yield Condition("The function", " ".join(said))


def _failing(plans: Mapping[str, Plan | None]) -> list[str]:
    """The cases whose plan is not met, each with its confidence, the lowest first."""
    failing = {words: plan for words, plan in plans.items() if plan and plan.tests_needed != 0}
    in_order = sorted(failing.items(), key=lambda item: round(item[1].confidence_now, 6))
    return [f"{words} ({show_against(plan.confidence_now, plan.confidence)})" for words, plan in in_order]


def _kept(result: Dossier) -> str:
    """The cases start from the result as assessed, so they are kinder than they look."""
    chosen = result.claim.without_choice
    if not chosen:
        return ""
    text = " Each keeps the kinder choices above, but for any that it changes."
    if any(name.startswith(ASSUME) for name in chosen):
        text += " A challenge to an assumed value replaces that value."
    return text


def _failing_cases(result: Dossier) -> Iterator[Condition]:
    """Only for a goal that is met as assessed. A case without a result is never counted as passed."""
    goals, cases = result.claim.goals, ranked_cases(result.stress)
    clauses = {TESTS: "without the tests"} | {case.name: case.clause for case in cases}
    if TOGETHER in clauses:
        names = listing(result.stress.together, "and").replace("_", " ")
        clauses[TOGETHER] = f"with the challenges to {names} together"
    goal = "The program's goal" if FUNCTION in goals else "The goal"
    if goals[PROGRAM].met:
        if failing := _failing({clauses[case.name]: case.outcome.plan for case in cases}):
            tried = len(cases) + len(result.stress.not_done)
            text = f"{goal} fails in {len(failing)} of the {tried} cases tried, with this confidence: "
            yield Condition("Cases in which it fails", f"{text}{'; '.join(failing)}.{_kept(result)}")
        assessors = (result.assess.assessors or {}).items()
        if failing := _failing({name: outcome.plan for name, outcome in assessors}):
            yield Condition("Assessors", f"{goal} fails on the ratings of {listing(failing, 'and', _ALL)}.")
        yield from _of_the_experts(result, goal)
    if result.stress.not_done:
        yield Condition("Cases left open", f"There is no result for {listing(result.stress.not_done, 'or', _ALL)}.")
    of_function = result.claim.function_cases or {}
    failing = [
        f"{clauses[name]} ({confidence_of(standing, goals[FUNCTION]) if standing else 'no result'})"
        for name, standing in of_function.items()
        if not (standing and standing.met)
    ]
    if failing:
        text = f"Its goal fails in {len(failing)} of the {len(of_function)} cases tried, with this confidence: "
        yield Condition("Cases in which the function fails", f"{text}{'; '.join(failing)}.{_kept(result)}")


def _of_the_experts(result: Dossier, goal: str) -> Iterator[Condition]:
    study = result.sensitivity
    if study is None:
        return
    cases = cases_by_title(study)
    failing = _failing({title[0].lower() + title[1:]: case.plan for title, case in cases.items()})
    if failing and not study.base.met:  # it is met only with the exclusion, which has a condition of its own
        text = f"{goal} also fails in {len(failing)} of {len(cases)} cases that drop answers from the whole panel."
        yield Condition("Experts' answers", text)
    elif failing:
        yield Condition("Experts' answers", f"{goal} fails {'; '.join(failing)}.")


def _limits_of_the_claim(result: Dossier) -> Iterator[Condition]:
    goals, main = result.claim.goals, result.assess
    under = []
    for which, goal in goals.items():
        whose = f"the {which}'s" if len(goals) > 1 else "the"
        if is_held_up(goal):
            under.append(f"{whose} calculated mean of {show(goal.mean_pfd)}")
        if goal.goal and main.claim_limit and goal.goal < main.claim_limit.pfd:
            under.append(f"{whose} goal of {show(goal.goal)}")
        if goal.met and goal.goal and goal.mean_pfd > goal.goal:
            text = f"{whose.capitalize()} mean PFD of {show(goal.mean_pfd)}, which a PRA uses, is above the goal."
            yield Condition("Mean above the goal", text)
    limit, usual = main.claim_limit, main.subject.network.extras.get("claim_limit")
    if under and limit:
        text = f"No program may claim less than {show(limit.pfd)} ({limit.source.rstrip('.')})."
        yield Condition("Claim limit", f"{text} So {listing(under, 'and')} may not be claimed.")
    if limit and usual and limit.pfd < usual["pfd"]:
        text = f"The evidence lowers it from the model's {show(usual['pfd'])} to {show(limit.pfd)}"
        yield Condition("Own claim limit", f"{text}." if under else f"{text} ({limit.source.rstrip('.')}).")


def _other_doubts(result: Dossier) -> Iterator[Condition]:
    if others := [item.line.method for item in disagreements(lines_of(result))]:
        yield Condition("Other evidence", f"The model's result disagrees with {listing(dict.fromkeys(others), 'and')}.")
    if result.second_opinion.agrees is None:
        yield Condition("Not confirmed", f"There is no second calculation: {result.second_opinion.note}.")
