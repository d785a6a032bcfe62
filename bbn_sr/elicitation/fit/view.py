"""A fit as people read it: which family and why, who disagrees, and what moved."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from bbn_sr.core.errors import listing
from bbn_sr.elicitation.answers.panel import WITHDRAWN
from bbn_sr.elicitation.fit import charts
from bbn_sr.elicitation.fit.disagreement import spread
from bbn_sr.elicitation.fit.panel_fit import MOST_MOVED, FittedTables
from bbn_sr.report.document import Cell, Chart, Document, Percent, Table, show

_MOST_IN_TERMINAL = 30
_LEAST_FALL = 0.0005
_FEW = 3  # with no more questions than this, each gets its ranking and chart unasked
_WEIGHTS = {
    "equal": "equal weights",
    "given": "the weights given",
    "cooke": "Cooke's global weights",
    "optimised": "Cooke's global weights at the optimised cutoff",
}
_RANKING = ("Family", "AIC", "BIC", "Mean", "Verdict")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def describe(result: FittedTables) -> Document:
    spreads = {q: spread(result.panel_used.standing[q], result.panel_used.topics[q]) for q in result.questions}
    disputed = sorted(spreads, key=lambda question: -spreads[question])
    shown = result.shown_questions or (tuple(result.questions) if len(result.questions) <= _FEW else ())
    many = len(result.questions) > _MOST_IN_TERMINAL
    tables = [_experts(result)]
    if many:
        note = "--xlsx, --report and --json give every question, and --show QUESTION says why its family was chosen."
        tables.append(_fits(result, disputed[:10], spreads, "Where the experts differ most", note))
    tables += [
        _fits(result, list(result.questions), spreads, "Fits", detail=many),
        *(Table(f"Families for {q}", _RANKING, list(_ranking(result, q)), result.questions[q].reason) for q in shown),
        *_whole_panel(result),
        *_rounds(result),
        *_notes(result),
        Table(
            "Ranking of the families",
            ("Question", *_RANKING),
            [[question, *row] for question in result.questions for row in _ranking(result, question)],
            detail=True,
        ),
        *_moved(result),
    ]
    return Document(
        title="Fit to the answers" + (f" for {result.model}" if result.model else ""),
        conclusion=list(_conclusion(result)),
        tables=tables,
        charts=list(_charts(result, shown, disputed)),
        inputs=[_options(result)],
        assumptions=list(_assumptions(result)),
    )


def _whole_panel(result: FittedTables) -> list[Table]:
    means = result.whole_panel.questions if result.whole_panel else {}
    rows: list[list[Cell]] = [
        [question, result.questions[question].mean if question in result.questions else "no fit", mean]
        for question, mean in means.items()
    ]
    columns, many = ("Question", "Mean", "Mean with the whole panel"), len(rows) > _MOST_IN_TERMINAL
    return [Table("What leaving them out changes", columns, rows, "The greatest change first.", many)] if rows else []


def _notes(result: FittedTables) -> list[Table]:
    private = "For the facilitator. They change no number, and reach no other expert's feedback."
    shared = "They change no number. The feedback carries them to the other experts, without names."
    tables = []
    for is_shared, title, column, note in (
        (False, "The experts' notes", "Note", private),
        (True, "The experts' shared reasons", "Reason", shared),
    ):
        notes = [item for item in result.panel_used.notes if item.shared == is_shared]
        rows: list[list[Cell]] = [[item.expert, item.round, item.question, item.text] for item in notes]
        if rows:
            tables.append(Table(title, ("Expert", "Round", "Question", column), rows, note))
    return tables


def _conclusion(result: FittedTables) -> Iterator[str]:
    families = Counter(fit.family for fit in result.questions.values())
    taken = listing((f"{family} for {count:,}" for family, count in families.most_common()), "and")
    yield (
        f"{_count(len(result.questions), 'question')} fitted to the answers of "
        f"{_count(len(result.experts), 'expert')}, with {_WEIGHTS[result.weights]}: {taken}."
    )
    if result.model:
        yield (
            f"Unanswered, and so left at the model's values: {_count(result.unanswered, 'question')} of {result.model}."
            if result.unanswered
            else f"Every question of {result.model} was answered."
        )
    distances = {name: expert.distance for name, expert in result.experts.items() if expert.distance}
    if len(distances) > 1:
        first, second = sorted(distances, key=lambda name: -distances[name])[:2]
        yield (
            f"{first} disagrees most: on average {show(distances[first])} standard deviations from the panel, against "
            f"{show(distances[second])} for {second}, the next."
            + (" bbn-sr sensitivity shows whether that changes an assessment." if result.model else "")
        )
    if len(result.rounds) > 1:
        yield f"{len(result.rounds)} rounds brought {_count(len(result.changes), 'changed answer')}. The latest stand."
    yield from _worth(result)
    if result.feedback:
        folder = Path(next(iter(result.feedback.values()))[0]).parent
        yield f"Each expert's feedback and next form are in {folder}. Send each expert only their own two files."
    if result.output_file:
        yield f"The tables are in {result.output_file}."


def _worth(result: FittedTables) -> Iterator[str]:
    """Whether the last round was worth it."""
    last = result.rounds[-1]
    if last.spread_before is None:
        if len(result.rounds) == 1 and last.round > 1:
            yield f"To see what round {last.round} changed, name the files of the earlier rounds too."
        return
    spreads = f"the mean spread went from {show(last.spread_before)} to {show(last.spread_after)}"
    text = f"In round {last.round} the disagreement {_fall_in_words(last.fall)}: {spreads}."
    if any(change.round == last.round and not change.after for change in result.changes):
        text += " Answers that were withdrawn count in neither figure."
    if last.whole_panel_fall is not None:
        text += f" With {listing(result.excluded, 'and')} too, it {_fall_in_words(last.whole_panel_fall)}."
    yield text + (" Agreeing is not the same as being right." if abs(last.fall or 0) >= _LEAST_FALL else "")
    if not (names := [item.question for item in result.another_round]):
        yield "Of the questions that were asked again, none needs another round."
    else:
        yield f"Another round is deserved by {_count(len(names), 'question')}: {listing(names, 'and', most=3)}."


def _fall_in_words(fall: float | None) -> str:
    if fall is None or abs(fall) < _LEAST_FALL:
        return "did not fall"
    return f"{'fell' if fall > 0 else 'rose'} by {show(Percent(abs(fall)))}"


def _experts(result: FittedTables) -> Table:
    ordered = sorted(result.experts.items(), key=lambda pair: -(pair[1].distance or 0))
    return Table(
        "Experts",
        ("Expert", "Weight", "Answers", "Distance", "Times furthest"),
        [[name, Percent(e.weight), e.answers, e.distance, e.furthest] for name, e in ordered],
        "Distance is from the panel's average, in the panel's standard deviations, over questions with three answers "
        "or more.",
    )


def _fits(
    result: FittedTables,
    questions: Sequence[str],
    spreads: dict[str, float],
    title: str,
    note: str = "",
    detail: bool = False,
) -> Table:
    rows: list[list[Cell]] = []
    for question in questions:
        fit = result.questions[question]
        row: list[Cell] = [question, fit.family, fit.mean, fit.sd, fit.pool_mean, fit.pool_sd, spreads[question]]
        rows.append([*row, len(fit.experts), *([str(fit.distribution), fit.reason] if detail else [])])
    columns = ("Question", "Family", "Mean", "SD", "Pool mean", "Pool SD", "Spread", "Experts")
    meaning = "Spread is the sd of medians or estimates over their mean m, or for probabilities over sqrt(m (1 - m))."
    return Table(
        title, (*columns, *(["Distribution", "Why"] if detail else [])), rows, f"{meaning} {note}".strip(), detail
    )


def _ranking(result: FittedTables, question: str) -> Iterator[list[Cell]]:
    fit = result.questions[question]
    for candidate in fit.candidates:
        chosen = candidate.family == fit.family and fit.estimator == "likelihood"
        verdict = f"set aside: {candidate.set_aside}" if candidate.set_aside else "admissible"
        yield [candidate.family, candidate.aic, candidate.bic, candidate.mean, "chosen" if chosen else verdict]
    for family, reason in fit.not_fitted.items():
        yield [family, None, None, None, f"not fitted: {reason}"]


def _numbers(values: Sequence[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def _rounds(result: FittedTables) -> Iterator[Table]:
    if len(result.rounds) > 1:
        columns = ["Round", "Answers", "Changed", "Spread before", "Spread after", "Fall"]
        rows: list[list[Cell]] = [
            [str(r.round), r.answers, r.changed, r.spread_before, r.spread_after, r.fall and Percent(r.fall)]
            for r in result.rounds
        ]
        if result.excluded:
            columns.append("Fall, with those excluded")
            for row, item in zip(rows, result.rounds, strict=True):
                row.append(item.whole_panel_fall and Percent(item.whole_panel_fall))
        note = "The spreads are means over the questions that the round took up again, among the same experts."
        yield Table("Rounds", columns, rows, note)
    if result.another_round:
        yield Table(
            "Questions that deserve another round",
            ("Question", "Spread before", "Spread after", "Changed", "Why"),
            [[q.question, q.spread_before, q.spread_after, q.changed, q.reason] for q in result.another_round],
            "Where nobody changed an answer, asking again will not help: let the experts exchange reasons first.",
            detail=len(result.another_round) > _MOST_IN_TERMINAL,
        )
    if result.changes:
        yield Table(
            "Changed answers",
            ("Question", "Expert", "Round", "Before", "After"),
            [
                [c.question, c.expert, str(c.round), _numbers(c.before), _numbers(c.after) or WITHDRAWN]
                for c in result.changes
            ],
            detail=len(result.changes) > _MOST_IN_TERMINAL,
        )


def _moved(result: FittedTables) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [question, answer.expert, _numbers(answer.values), Percent(fit.moved[answer.expert])]
        for question, fit in result.questions.items()
        for answer in result.panel_used.standing[question]
        if answer.expert in fit.moved
    ]
    if rows:
        rows.sort(key=lambda row: -abs(float(row[3] or 0)))
        skewed = any(abs(moved) > MOST_MOVED for fit in result.questions.values() for moved in fit.moved.values())
        yield Table(
            "How far the curves moved the medians",
            ("Question", "Expert", "Percentiles", "Median moved"),
            rows,
            "As a share of the median given; for a probability, of its distance from 0 or 1, whichever is nearer.",
            detail=len(rows) > _MOST_IN_TERMINAL or not skewed,
        )


def _charts(result: FittedTables, shown: Sequence[str], disputed: Sequence[str]) -> Iterator[Chart]:
    if any(expert.distance for expert in result.experts.values()):
        yield charts.disagreement_chart(result)
    for number, question in enumerate(shown, start=1):
        yield charts.question_chart(result, question, f"question-{number}")
    for name, wanted, most in (("percentiles", True, 6), ("estimates", False, 4)):
        questions = [q for q in disputed if bool(result.questions[q].moved) == wanted and q not in shown][:most]
        if questions:
            yield charts.questions_chart(result, questions, name, f"The {name} on which the experts differ most")
    if any(item.spread_before is not None for item in result.rounds):
        yield charts.rounds_chart(result)


def _options(result: FittedTables) -> Table:
    rows = [
        ["Model", result.model or "none: the questions are free-standing"],
        ["Family", result.family],
        ["Expert shape", result.expert_shape],
        ["Weights", result.weights],
        ["Experts left out", listing(result.experts_excluded, "and", most=1000) or "none"],
    ]
    return Table("Options", ("Option", "Value"), rows)


def _assumptions(result: FittedTables) -> Iterator[str]:
    yield (
        "Each expert's percentiles become a normal whose mean is their average, as in Lee et al. (2018)."
        if result.expert_shape == "normal"
        else "Each expert's percentiles become the Gamma or Beta with the same median and the same width."
    )
    yield "The experts' curves are mixed by weight, and what lies outside the support is cut off. Nothing is sampled."
    yield "The spread of point estimates is taken as the variability among projects, and not as error."
    yield "AIC and BIC take n as the count of numbers elicited. With few experts they separate the families weakly."
    yield (
        "A family is set aside if over 1% of it lies outside the support, if its mean is over 10% from the pool's, or "
        "if its variance is infinite. The chosen one is truncated to the support."
    )
    yield "The entries of a row are fitted one by one. An assessment scales their means to sum to 1."
