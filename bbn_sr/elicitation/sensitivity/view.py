"""The sensitivity studies, as a facilitator reads them: whether one expert drives the result."""

import math

from bbn_sr.core.errors import listing
from bbn_sr.core.limits import EXACT
from bbn_sr.elicitation.answers.questions import asked
from bbn_sr.elicitation.sensitivity import verdict_view
from bbn_sr.elicitation.sensitivity.outliers import ALL, ATTRIBUTES, LEAST_KEPT, group_of
from bbn_sr.elicitation.sensitivity.study import Refit, Sensitivity
from bbn_sr.project.remarks import assumptions_of
from bbn_sr.project.views.changes_chart import changes_chart
from bbn_sr.project.views.outcomes import (
    TITLES,
    change_cell,
    change_text,
    full_table,
    headlines,
    in_words,
    outcome_cells,
    outcome_columns,
    precision,
)
from bbn_sr.project.views.tables import evidence_table
from bbn_sr.report.document import Cell, Document, Headline, Percent, Table

_FEW_QUESTIONS = 3
_STANDS_OUT = 2  # times the influence of the next expert


def _studies_done(result: Sensitivity) -> dict[str, Refit]:
    return {_title(result, name): case for name, case in result.studies.items() if name not in result.not_done}


def _by_influence(result: Sensitivity) -> dict[str, Refit]:
    return dict(sorted(result.experts.items(), key=lambda item: -abs(item[1].outputs[result.ranked_by].change or 0)))


def _every_case(result: Sensitivity) -> dict[str, tuple[Refit, frozenset[tuple[str, str]]]]:
    """Each case but the base, by its title, with the question and the expert of each answer that it drops."""
    groups = result.groups | {(name,): case for name, case in _by_influence(result).items()}
    given = [(question, answer.expert) for question, answers in result.standing.items() for answer in answers]
    cases = {
        f"Without {verdict_view.names(names)}": (case, frozenset(pair for pair in given if pair[1] in names))
        for names, case in groups.items()
    }
    for study, case in result.studies.items():
        if study not in result.not_done:
            title = _title(result, study)
            dropped = frozenset((item.question, item.expert) for item in result.dropped_answers if item.study == study)
            cases[f"Without outliers, {title[0].lower()}{title[1:]}"] = (case, dropped)
    return cases


def _repeats(result: Sensitivity) -> dict[str, str]:
    """The title of each case that is an earlier one over again, with that one's.

    To drop the same answers is not enough: Cooke's weights change when an expert goes, and not when outliers do.
    """
    cases, first_to_drop, repeats = _every_case(result), dict[frozenset, str](), {}
    for title, (case, dropped) in cases.items():
        first = first_to_drop.setdefault(dropped, title)
        if dropped and first != title and _is_same_result(case, cases[first][0]):
            repeats[title] = first
    return repeats


def _is_same_result(case: Refit, other: Refit) -> bool:
    pairs = ((value.mean, other.outputs[name].mean) for name, value in case.outputs.items())
    return case.met == other.met and all(math.isclose(one, two, rel_tol=1e-6) for one, two in pairs)


def cases_by_title(result: Sensitivity) -> dict[str, Refit]:
    """Every case but the base, each once."""
    repeats = _repeats(result)
    return {title: case for title, (case, _) in _every_case(result).items() if title not in repeats}


def describe(result: Sensitivity) -> Document:
    output, studies, experts = result.ranked_by, _studies_done(result), _by_influence(result)
    without = {f"Without {name}": case for name, case in experts.items()}
    groups = {f"Without {verdict_view.names(names)}": case for names, case in result.groups.items()}
    every = cases_by_title(result)
    of_excluded, of_outliers = verdict_view.dropped_tables(result)
    tables = [verdict_view.verdict_table(result, every, _repeats(result)), of_excluded, _studies(result, studies)]
    tables += [_experts(result, experts), of_outliers, verdict_view.questions_table(result)]
    tables.append(_in_full(result, studies | without | groups))
    by_phase = dict(studies)
    if _all_repeats_another(result):
        del by_phase[_title(result, ALL)]
    tables += [_phases(result, title, case) for title, case in by_phase.items()]
    figures = [
        *verdict_view.verdict_headlines(result),
        *headlines(result.base, verdict_view.base_title(result).lower()),
    ]
    if name := result.most_influential:
        note = f"{TITLES[output]} {change_text(experts[name].outputs[output])} without this expert"
        figures.append(Headline("Most influential", name, note))
    return Document(
        title=f"Sensitivity of {result.project} to the experts",
        conclusion=list(filter(None, _conclusion(result, experts, every))),
        tables=[table for table in tables if table.rows],
        charts=[
            *verdict_view.verdict_chart(result, every),
            *changes_chart(
                "experts",
                "Each expert's influence",
                "The change when one expert is left out, the greatest first.",
                output,
                [(label, case.outputs[output]) for label, case in without.items()],
            ),
            *changes_chart(
                "outliers",
                "The outlier studies",
                "The change when the outlying answers to a group of questions are dropped.",
                output,
                [(label, case.outputs[output]) for label, case in studies.items()],
            ),
        ],
        inputs=[_method(result), evidence_table(result)],
        assumptions=(
            "An outlier is an answer far from the others. That does not make it wrong.",
            "Questions that nobody answered keep the model's tables in every case.",
            *assumptions_of(result.subject.network, result.subject.evidence.values, result.assumed),
        ),
        headlines=figures,
    )


def _all_repeats_another(result: Sensitivity) -> bool:
    """Each other study drops a part of what "all" does, so one that drops as many drops the same."""
    counts = {name: case.left_out for name, case in result.studies.items() if name not in result.not_done}
    return counts.pop(ALL, None) in counts.values()


def _title(result: Sensitivity, study: str) -> str:
    if study in (ALL, ATTRIBUTES):
        return "All together" if study == ALL else "Attributes"
    network = result.subject.network
    titles = {node.title for node in network.nodes.values() if group_of(network, node.id) == study}
    return (titles.pop() if len(titles) == 1 else "") or study


def _conclusion(result: Sensitivity, experts: dict[str, Refit], every: dict[str, Refit]) -> list[str]:
    updated = ", updated with the reference data" if result.was_updated else ""
    sentences = [verdict_view.verdict_sentence(result, every)] if result.stability else []
    sentences.append(f"{verdict_view.base_title(result)}{updated}, the means are: {in_words(result.base)}.")
    of_exclusion = list(verdict_view.excluded_sentences(result))
    if verdict_view.exclusion_decides(result):
        sentences.insert(0, of_exclusion.pop(0))
    sentences += [*of_exclusion, *verdict_view.tipping_sentences(result), _extent(result)]
    if name := result.most_influential:
        sizes = [abs(case.outputs[result.ranked_by].change or 0) for case in experts.values()]
        sentence = f"{name} has the most influence. Without that expert: {in_words(experts[name])}."
        if len(sizes) > 2 and sizes[0] > _STANDS_OUT * sizes[1]:
            sentence += " No other expert has half that influence."
        sentences.append(sentence)
    elif experts:
        sentences.append("Leaving out any one expert is not seen to change that.")
    if ALL in result.not_done:
        sentences.append(f"The study of all outliers was not done: {result.not_done[ALL]}")
    else:
        sentences.append(f"Without {_what_was_dropped(result)}: {in_words(result.studies[ALL])}.")
    sentences += verdict_view.independent_sentences(result.base.plan, every)
    cases = [*result.studies.values(), *experts.values()]
    return [*sentences, precision(cases, result.method, result.exact, result.draws_made)]


def _extent(result: Sensitivity) -> str:
    questions, total = list(result.standing), len(asked(result.subject.network))
    named = f" ({listing(questions, 'and')})" if len(questions) <= _FEW_QUESTIONS else ""
    text = f"The answers are to {len(questions):,} question{'s' * (len(questions) != 1)}{named}"
    if unanswered := sum(question.id not in result.standing for question in asked(result.subject.network)):
        return f"{text}. Of the model's {total:,}, {unanswered:,} keep their tables in every case, and are not studied."
    return f"{text}."


def _what_was_dropped(result: Sensitivity) -> str:
    fewest, most = result.dropped.fewest, result.dropped.most
    if fewest == most:
        return f"the most outlying {'answer' if most == 1 else f'{most} answers'} to each question"
    count = result.studies[ALL].left_out
    return f"{count:,} outlying answer{'s' * (count > 1)}, from {fewest} to {most} for each question"


def _cells(case: Refit) -> list[Cell]:
    cells = outcome_cells(case)
    return [*cells[:2], case.residual_defects.sd, *cells[2:]]


def _columns(result: Sensitivity) -> list[str]:
    columns = outcome_columns(result.base)
    return [*columns[:2], "SD", *columns[2:]]


def _studies(result: Sensitivity, studies: dict[str, Refit]) -> Table:
    rows: list[list[Cell]] = [
        [title, case.left_out, *_cells(case)] for title, case in {"None": result.base, **studies}.items()
    ]
    by_reason: dict[str, list[str]] = {}
    for name, reason in result.not_done.items():
        rows.append([_title(result, name), None, "Not done", *[None] * (len(_columns(result)) - 1)])
        by_reason.setdefault(reason, []).append(_title(result, name))
    note = "SD is that of the residual defects."
    if studies:
        note = (
            f"Each question loses up to {result.dropped.most} of its answers, those furthest from the average, and "
            f"keeps at least {LEAST_KEPT}. {note}"
        )
    for reason, titles in by_reason.items():
        which = "" if len(titles) == len(rows) - 1 else f" ({listing(titles, 'and')})"
        note += f" Not done{which}: {reason}"
    return Table("Outlier studies", ["Outliers dropped from", "Answers", *_columns(result)], rows, note)


def _experts(result: Sensitivity, experts: dict[str, Refit]) -> Table:
    rows = [[name, case.left_out, result.outliers[name], *_cells(case)] for name, case in experts.items()]
    note = "The greatest influence first. Outliers: how many of the expert's answers the outlier studies drop."
    return Table("Leaving out each expert", ["Without", "Answers", "Outliers", *_columns(result)], rows, note)


def _in_full(result: Sensitivity, cases: dict[str, Refit]) -> Table:
    title = "Changes in full" if result.method == EXACT else "Changes and their errors"
    return full_table(title, ["Case"], [([label], case) for label, case in cases.items()], result.method)


def _phases(result: Sensitivity, study: str, case: Refit) -> Table:
    """One outlier study phase by phase, as Lee et al. (2018, IV) give it."""
    network = result.subject.network
    rows: list[list[Cell]] = [
        [network.full_title(name), before.mean, before.sd, after.mean, after.sd, change_cell(after)]
        for name, before in result.base.nodes.items()
        if (after := case.nodes[name])
    ]
    columns = ["Node", "Mean", "SD", "Mean without", "SD without", "Change in mean"]
    note = "After the project's evidence: with every answer, and without this study's outliers."
    return Table(f"By phase: {study}", columns, rows, note, True)


def _method(result: Sensitivity) -> Table:
    method = result.fit_method
    rows: list[list[Cell]] = [
        ["Model", result.model],
        ["Family", method.family],
        ["Each expert's curve", method.expert_shape],
        ["Updated with reference data", "yes" if result.was_updated else "no"],
    ]
    rows += [[f"Weight of {name}", Percent(weight)] for name, weight in (method.weights or {}).items()]
    return Table("Method", ["Item", "Value"], rows)
