"""A dossier's claim in words: the verdict, its large figures, and the kinder choices that it needs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from bbn_sr.assessment.diff.retests import signs_of_change
from bbn_sr.core.errors import listing
from bbn_sr.core.values import fold
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.engine.model.excluded import LeftOut, left_out_in, left_out_of
from bbn_sr.files.provenance import replaced_in_words
from bbn_sr.project.assumptions import changed, in_words
from bbn_sr.project.density_factor import factor_of
from bbn_sr.project.exclusion import gone_in_words, networks_of, who_and_why
from bbn_sr.project.parts.tree import all_parts
from bbn_sr.project.project import Project
from bbn_sr.project.records.facts import Anomalies
from bbn_sr.project.records.overruled import overruled_in_words
from bbn_sr.project.views.plans import needed_cell, other_plan
from bbn_sr.report.document import Condition, Headline, show, show_against
from bbn_sr.tools.dossier import choices
from bbn_sr.tools.dossier.claim import ALL_CHOICES, FUNCTION, PROGRAM, Goal, Standing, Standings, all_met
from bbn_sr.tools.dossier.dossier import Dossier


@dataclass(frozen=True)
class _Words:
    """A choice's `name` as a condition, and what follows "met only with". `what` was chosen, and is `undone`."""

    name: str
    only_with: str
    what: str
    undone: str


def subject_of(result: Dossier, which: str) -> str:
    return result.assess.project if which == PROGRAM else "the protection function"


def confidence_of(standing: Standing, goal: Goal) -> str:
    return show_against(standing.confidence_now or 0.0, goal.confidence or 0.0)


def is_held_up(goal: Goal) -> bool:
    return show(goal.claimable_pfd) != show(goal.mean_pfd)


def verdict(result: Dossier) -> str:
    """Its first sentence says whether the claim is met, and why."""
    claim = result.claim
    doubt = ""
    if result.second_opinion.agrees is False:
        doubt = "Do not rely on these figures: a second calculation does not confirm them. "
    if claim.met is None:
        return f"{doubt}No goal was given, so this dossier makes no claim that one is met."
    goals = {which: goal for which, goal in claim.goals.items() if goal.met is not None}
    deciding = {which: goal for which, goal in goals.items() if goal.met == claim.met}
    clauses = [
        f"{confidence_of(goal, goal)} that the PFD of {subject_of(result, which)} is at most {show(goal.goal)}"
        for which, goal in deciding.items()
    ]
    wanted = 100 * (next(iter(goals.values())).confidence or 0)
    grounds = f"the confidence is {', and '.join(clauses)}, where {wanted:.10g}% is wanted."
    if claim.met:
        limit = result.assess.claim_limit
        if limit and any(goal.goal and goal.goal < limit.pfd for goal in goals.values()):
            grounds += f" But no less than the claim limit of {show(limit.pfd)} may be claimed."
        return f"{doubt}The claim is {_how_met(result)}: {grounds}"
    alone = "".join(
        f" It is not enough that {subject_of(result, which)} meets its own goal of {show(goal.goal)}."
        for which, goal in goals.items()
        if goal.met
    )
    return f"{doubt}The claim is not met: {grounds}{alone}"


def _how_met(result: Dossier) -> str:
    claim = result.claim
    named = {name: _words(result, name).only_with for name in claim.without_choice if name != ALL_CHOICES}
    needed = [name for name in named if claim.needs(name)]
    how = "met as assessed"
    if needed:
        is_shown = any(claim.without_choice[name] for name in needed)  # without a result, the "only" is not known
        how = f"met {'only with' if is_shown else 'with'} {listing((named[name] for name in needed), 'and')}"
    elif ALL_CHOICES in claim.without_choice and claim.needs(ALL_CHOICES):
        how = f"met only with at least one of {listing(named.values(), 'and')}"
    failures = sum(tests.failures for part in result.software for tests in (part.demands, part.other_build) if tests)
    if failures:
        how += f", for software that failed {'a demand' if failures == 1 else f'{failures:,} demands'}"
    return how


def key_figures(result: Dossier, has_conditions: bool) -> list[Headline]:
    """The only PFD that is shown large is the one that may be claimed, and the function's where there is one."""
    goals, plan = result.claim.goals, result.assess.plan
    whole = goals.get(FUNCTION) or goals[PROGRAM]
    note = "set by the claim limit" if is_held_up(whole) else "the mean"
    if any(map(result.claim.needs, result.claim.without_choice)):
        note += "; the claim needs what the verdict names, and is subject to the conditions"
    elif has_conditions:
        note += "; subject to the conditions"
    if FUNCTION in goals:
        note = f"for the function: {note}. For the program alone, {show(goals[PROGRAM].claimable_pfd)}"
        note += ", likewise" if has_conditions else ""
    figures = [Headline("PFD that may be claimed", whole.claimable_pfd, note)]
    if plan and plan.tests_needed != 0:
        note = "without a failure, for the program's goal"
        if other := other_plan(plan):
            note += f"; {show(needed_cell(other))} if each defect has a fault size of its own"
        figures.append(Headline("Further tests needed", needed_cell(plan), note))
    return figures


def choice_conditions(result: Dossier) -> Iterator[Condition]:
    """Each kinder choice, with the result without it, and then what else is assumed."""
    for name, standings in result.claim.without_choice.items():
        words = _words(result, name)
        then = comes_to(result, standings) if standings else "no result can be given, so the goal is not shown to hold"
        yield Condition(words.name, f"{words.what} {words.undone}, {then}.".lstrip())
    cautious = {
        name: x for name, x in result.assess.assumed.items() if choices.ASSUME + name not in result.claim.without_choice
    }
    if cautious:
        said = f"It is assumed that {in_words(cautious)}. That is no kinder than the published model."
        yield Condition("Cautious assumptions", said)


def comes_to(result: Dossier, standings: Standings) -> str:
    """Such as "the mean PFD is 2.10e-5 and the confidence 94.3%: not met"."""
    clauses = []
    for which, standing in standings.items():
        clause = f"the {which}'s mean PFD" if len(standings) > 1 else "the mean PFD"
        clause += f" is {show(standing.mean_pfd)}"
        if standing.met is not None:
            clause += f" and the confidence {confidence_of(standing, result.claim.goals[which])}"
        clauses.append(clause)
    met = all_met(standings.values())
    return ", and ".join(clauses) + {None: "", True: ": met", False: ": not met"}[met]


def _experts(result: Dossier) -> _Words:
    parts = result.software
    networks = (network for part in parts for network in networks_of(part))
    groups = list(dict.fromkeys(group for network in networks for group in left_out_in(network)))
    everyone = LeftOut.together(groups)
    title = "Experts left out" if everyone.experts else "Answers withdrawn"
    only_with = gone_in_words(everyone.experts, everyone.withdrawn)
    what = " ".join([*map(who_and_why, groups), *_reach_of_the_panel(parts)])
    return _Words(title, only_with, what, "With the whole panel")


def _words(result: Dossier, name: str) -> _Words:
    parts = result.software
    if name.startswith(choices.ASSUME):
        return _assumption(name.removeprefix(choices.ASSUME), parts)
    if name == choices.EXPERTS:
        return _experts(result)
    if name == choices.LEAVE_OUT:
        return _Words("Rows left out", "rows left out of the log", _rows(parts), "With every row that has a phase")
    if name == choices.AGREED:
        return _Words("Assessors overruled", "the agreed ratings", overruled_in_words(parts), "By their own ratings")
    if name == choices.CREDIT:
        return _Words("Credit", "credit for earlier software's demands", _credits(parts), "Without any credit")
    if name == choices.CALIBRATION:
        return _Words("Calibration", "the calibration", _calibration(result), "Uncalibrated")
    if name == choices.TABLES:
        what = replaced_in_words(result.stress.tables_replaced)
        return _Words("Own tables", "tables other than the model's", what, "With the model's own")
    if name == choices.OWN_VALUES:
        values = {key: part.evidence.values[key] for part in parts for key in choices.own_values(part)}
        what = f"The evidence sets {listing((f'{key} to {show_value(x)}' for key, x in values.items()), 'and')}."
        return _Words("Own values", f"its own {listing(values, 'and')}", what, "With the tables' values")
    if name == choices.OLD_TESTS:
        assert result.diff is not None
        old, new = (item.subject for item in result.diff.assessments)
        assert old.tests is not None
        what = (
            f"Were the previous revision's {old.tests.demands:,} tests run again? The software's "
            f"{listing(signs_of_change(old, new), 'and')} changed."
        )
        return _Words("Old tests", "tests that may not have been run again", what, "Without them")
    return _Words("All kinder choices", "", "", "With none of them")


def _reach_of_the_panel(parts: list[Project]) -> Iterator[str]:
    """Leaving experts out of one question is not leaving them out of the whole model."""
    entries = [item for part in parts for network in networks_of(part) for item in network.entries.items()]
    fitted = {name for name, entry in entries if left_out_of(entry)}
    if fitted:
        questions = {name for part in parts for network in networks_of(part) for name in network.questions}
        yield f"These tables answer {len(fitted):,} of the model's {len(questions):,} questions."


def _reason(text: str) -> str:
    return f'The reason given is "{" ".join(text.split()).rstrip(".")}".'


def _assumption(name: str, parts: list[Project]) -> _Words:
    by_value: dict[str | float, list[str]] = {}
    for part in parts:
        if name in changed(part.assumed):
            by_value.setdefault(part.assumed[name], []).append(part.name)
    sentences = [
        f"It is assumed{f' for {listing(names)}' if parts[0].name not in names else ''} that {in_words({name: value})}."
        for value, names in by_value.items()
    ]
    notes = (part.notes.get(fold(choices.ASSUME + name), "").strip() for part in parts if name in changed(part.assumed))
    reasons = [_reason(note) for note in dict.fromkeys(notes) if note]
    sentences += reasons or ["The evidence records no reason for it."]
    only_with = f"the assumption that {in_words({name: next(iter(by_value))})}"
    return _Words("Kind assumption", only_with, " ".join(sentences), "As published")


def _rows(parts: list[Project]) -> str:
    def reasons(rows: Mapping[str, int]) -> str:
        return listing((f"{why} ({count:,})" for why, count in rows.items()), "and", most=6)

    logs = [part.anomalies for part in parts if part.anomalies and part.anomalies.left_out]
    return " ".join(
        f"Of the {log.rows:,} rows of {log.file}, {log.left_out:,} are not counted: {reasons(log.left_out_for)}."
        f"{_greatest_loss(log)}"
        for log in logs
    )


def _greatest_loss(log: Anomalies) -> str:
    """The phase that lost the largest share of its rows, which the total can hide. Of equals, the one with most."""
    rows = log.with_all_rows.counted
    lost = {phase: count - log.counted[phase] for phase, count in rows.items() if count > log.counted[phase]}
    if not lost:
        return ""
    phase = max(lost, key=lambda name: (lost[name] / rows[name], lost[name]))
    return f" The largest share is lost from {phase}: {lost[phase]:,} of {rows[phase]:,}."


def _credits(parts: list[Project]) -> str:
    sentences = []
    for earlier in (earlier for part in parts for earlier in part.builds_on if earlier.credit):
        demands = sum(held.demands.demands for held in all_parts(earlier.project) if held.demands)
        why = _reason(earlier.reason) if earlier.reason else "No reason is given."
        sentences.append(
            f"A credit of {earlier.credit:.10g} is claimed for the {demands:,} demands of {earlier.project.name}. {why}"
        )
        sentences += filter(None, map(_not_given, all_parts(earlier.project)))
    return " ".join(dict.fromkeys(sentences))


def _not_given(part: Project) -> str:
    """What a reviewer would ask of credited demands. Those in service have no build, profile or oracle."""
    if not part.demands:
        return ""
    missing = [] if part.software.get("version") else ["version"]
    if part.tests:
        missing += [f"test {key}" for key in ("build", "profile", "oracle") if not part.tests_record.get(key)]
    return f"For {part.name}, no {listing(missing, 'or')} is given." if missing else ""


def _calibration(result: Dossier) -> str:
    sentences = []
    for network in (part.network for part in result.software):
        if factor := factor_of(network):
            record = network.extras["calibration"]
            sentences.append(
                f"The defect densities have a mean factor of {factor.mean:.3g}, learned from "
                f"{len(record['projects']):,} projects in {record['portfolio']}."
            )
            if record.get("sha256") not in result.attachments.values():
                sentences.append("That portfolio is not in the ZIP.")
            if factor.mean < 1:
                sentences.append("A factor under 1 may come from weaker testing or thinner records.")
    return " ".join(dict.fromkeys(sentences))
