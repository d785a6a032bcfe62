"""A whole panel's answers as table entries, with what a reviewer should know about them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.core.results import HIDDEN, OPTIONAL, Result
from bbn_sr.elicitation.answers.panel import Answer, Panel
from bbn_sr.elicitation.answers.questions import asked, row_of, takes_percentiles
from bbn_sr.elicitation.fit.disagreement import (
    Change,
    Round,
    Standing,
    Unsettled,
    rounds,
    standings,
    with_whole_panel_falls,
)
from bbn_sr.elicitation.fit.exclusion import MarkedEntries, left_out_by, whole_panel_fits, with_marks, with_withdrawals
from bbn_sr.elicitation.fit.fitting import Method, QuestionFit, fit_questions
from bbn_sr.elicitation.fit.weights import Weighting
from bbn_sr.engine.model.entries import Entry
from bbn_sr.engine.model.excluded import LEAST_HEARD, LeftOut, with_withheld
from bbn_sr.engine.model.network import GateNode, Network
from bbn_sr.engine.model.tables import with_entries
from bbn_sr.project.exclusion import beside, entries_of, stated
from bbn_sr.project.table_order import order_warnings

MOST_MOVED = 0.1
_ROW_SUM_TOLERANCE = 0.05
_POOR_FIT = 0.5  # log-likelihood, for each number elicited, short of the best family's


@dataclass(frozen=True, kw_only=True)
class FittedTables(Result):
    """The result of `fit`: a distribution for each question that a panel answered.

    `unanswered` counts the questions of the model's questionnaire that keep the model's values. `another_round` has the
    questions that were asked again and are still unsettled, widest first. `feedback` has the files written for each
    expert.

    Not in the JSON: `panel_used` and `network_used` are what was fitted, `tables` the entries to be written,
    `shown_questions` those that the user asked to see in full, and `output_file` where the tables were written.
    """

    view = "elicitation.fit.view"

    model: str | None
    family: str
    expert_shape: str
    weights: str
    excluded: tuple[str, ...]
    unanswered: int
    experts: Mapping[str, Standing]
    rounds: tuple[Round, ...]
    changes: tuple[Change, ...]
    questions: Mapping[str, QuestionFit]
    another_round: tuple[Unsettled, ...] = ()
    feedback: Mapping[str, tuple[str, ...]] | None = field(default=None, metadata=OPTIONAL)
    panel_used: Panel = field(metadata=HIDDEN, repr=False, compare=False)
    network_used: Network | None = field(metadata=HIDDEN, repr=False, compare=False)
    tables: MarkedEntries = field(metadata=HIDDEN, repr=False, compare=False)
    shown_questions: tuple[str, ...] = field(default=(), metadata=HIDDEN, repr=False, compare=False)
    output_file: str | None = field(default=None, metadata=HIDDEN, repr=False, compare=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"question": question, "family": fit.family, "mean": fit.mean, "sd": fit.sd}
            | {"pool_mean": fit.pool_mean, "pool_sd": fit.pool_sd, "experts": len(fit.experts), "reason": fit.reason}
            for question, fit in self.questions.items()
        ]


def table_entries(fits: Mapping[str, QuestionFit], panel: Panel) -> dict[str, Entry]:
    """The fits that belong in the model's tables. They have no sources: a refit holds no reference data."""
    return {
        question: Entry(
            fit.distribution,
            notice=panel.notice,
            about={"experts": list(fit.experts), "estimator": fit.estimator},
            place=panel.standing[question][0].place,
        )
        for question, fit in fits.items()
        if panel.topics[question].in_tables
    }


def fit_panel(
    panel: Panel,
    network: Network | None,
    method: Method | None = None,
    weighting: Weighting | None = None,
    exclude: Sequence[str] = (),
    reason: str | None = None,
) -> FittedTables:
    """Fit every question. Entries that the network could not take are refused here, and not by a later command."""
    method, weighting = method or Method(), weighting or Weighting()
    named = set(panel.named(exclude, "exclude"))
    excluded = tuple(expert for expert in panel.experts if expert in named)
    whole_panel, panel = panel, panel.without(excluded)
    chosen = left_out_by(whole_panel, list(excluded), weighting, reason)
    left_out = with_withdrawals(chosen, whole_panel)
    weights, weight_warnings = weighting.of(panel)
    fits = fit_questions(panel.standing, panel.topics, replace(method, weights=weights))
    if not fits:
        raise InputError("No expert with a weight above 0 answered any question.", "weights", "weights")
    warnings = [*filter(None, [panel.notice]), *panel.warnings, *weight_warnings, *_about_fits(fits, panel, method)]
    if not any(panel.topics[question].in_model for question in whole_panel.before_withdrawals.standing):
        network = None
    tables, unanswered = MarkedEntries(table_entries(fits, panel), {}), 0
    exclusion = None
    if left_out:
        tables, failure = _with_whole_panel(tables.entries, left_out, whole_panel, method, weighting)
        exclusion = stated([left_out], None, failure)
        warnings += _about_exclusion(chosen, excluded)
    if network:
        laid = with_withheld(with_entries(network, tables.entries), (), tables.withheld)
        missing = [question.id for question in asked(network) if question.id not in tables.entries]
        unanswered = len(missing)
        warnings += _about_model(tables.entries, missing, panel, network)
        warnings += [doubt for doubt in laid.doubts.values() if doubt not in network.doubts.values()][:10]
        warnings += order_warnings(laid)
        if left_out and not failure:
            exclusion = beside([left_out], lambda: entries_of(laid))
    summaries, changes, unsettled = rounds(panel)
    if excluded:
        summaries = with_whole_panel_falls(summaries, whole_panel)
    warnings += _about_changes(changes, panel)
    return FittedTables(
        model=network.name if network else None,
        family=method.family,
        expert_shape=method.expert_shape,
        weights=weighting.rule,
        excluded=excluded,
        unanswered=unanswered,
        experts=standings(panel, weights),
        rounds=tuple(summaries),
        changes=tuple(changes),
        another_round=tuple(unsettled),
        questions=fits,
        warnings=tuple(warnings),
        panel_used=panel,
        network_used=network,
        tables=tables,
        exclusion=exclusion,
    )


def _with_whole_panel(
    entries: Mapping[str, Entry], left_out: LeftOut, panel: Panel, method: Method, weighting: Weighting
) -> tuple[MarkedEntries, str]:
    """The entries with the whole `panel`'s beside them; and, if that cannot be fitted, a sentence that says why."""
    try:
        whole = table_entries(whole_panel_fits(panel, method, weighting), panel.before_withdrawals)
    except InputError as error:
        return with_marks(entries, left_out, None), f"The whole panel cannot be fitted: {error.problems[0].message}"
    return with_marks(entries, left_out, whole), ""


def _about_exclusion(left_out: LeftOut | None, excluded: Sequence[str]) -> Iterator[str]:
    silenced = [quote(expert) for expert in (left_out.experts if left_out else ()) if expert not in excluded]
    if silenced:
        yield (
            f"The weight of {listing(silenced, 'and')} is under {LEAST_HEARD:g} of the mean weight, which counts as an "
            "exclusion. The whole panel, which every result gives too, has equal weights."
        )


def _about_changes(changes: Sequence[Change], panel: Panel) -> Iterator[str]:
    tested = [*dict.fromkeys(item.question for item in changes if panel.topics[item.question].true_value is not None)]
    if tested:
        yield (
            f"Answers to the calibration questions {_cases(tested)} were changed in a later round. Scores rest on the "
            "latest, and mean little if the experts could learn the true values in between."
        )


def _cases(names: Sequence[str]) -> str:
    return listing(names, "and", most=3)


def skew_warning(fits: Mapping[str, QuestionFit], expert_shape: str) -> str | None:
    """Says how many answers their curves misrepresent, if any."""
    moves = [(abs(moved), question, expert) for question, fit in fits.items() for expert, moved in fit.moved.items()]
    if not (far := [move for move in moves if move[0] > MOST_MOVED]):
        return None
    most, question, expert = max(far)
    advice = (
        "The paper's normal curves distort skewed answers. For probabilities and positive quantities, "
        "--expert-shape conjugate keeps the medians."
        if expert_shape == "normal"
        else "Their support is real, or no Gamma or Beta has such percentiles, so they keep the paper's normal curves."
    )
    return (
        f"The median of {len(far):,} of {len(moves):,} percentile answers was moved by over {MOST_MOVED:.0%}; most, "
        f"by {most:,.0%}, that of {quote(expert)} to {question}. {advice}"
    )


def _about_fits(fits: Mapping[str, QuestionFit], panel: Panel, method: Method) -> Iterator[str]:
    if skewed := skew_warning(fits, method.expert_shape):
        yield skewed
    yield from _about_families(fits, panel)
    yield from _about_answers(fits, panel)


def _about_families(fits: Mapping[str, QuestionFit], panel: Panel) -> Iterator[str]:
    doubtful = [question for question, fit in fits.items() if fit.against_advice]
    poor = [question for question, fit in fits.items() if _shortfall(fit, panel.standing[question]) > _POOR_FIT]
    unlike = [q for q, fit in fits.items() if fit.sd and not fit.pool_sd / 2 <= fit.sd <= 2 * fit.pool_sd]
    matched = [question for question, fit in fits.items() if fit.estimator == "moments"]
    constant = [question for question, fit in fits.items() if fit.estimator == "constant"]
    if doubtful:
        first = f"{doubtful[0]}: {fits[doubtful[0]].reason}"
        yield f"The family that was asked for does not suit {_cases(doubtful)}. {first}"
    if poor:
        yield f"The family taken follows the pool's shape poorly for {_cases(poor)}. Look at the chart, with --show."
    if unlike:
        yield f"The fit's standard deviation is over twice the pool's, or under half of it, for {_cases(unlike)}."
    if matched:
        yield f"Moments, not likelihood, fitted {_cases(matched)}. {matched[0]}: {fits[matched[0]].reason}"
    if constant:
        yield f"The answers give a constant, with no uncertainty, for {_cases(constant)}."


def _about_answers(fits: Mapping[str, QuestionFit], panel: Panel) -> Iterator[str]:
    mixed = [question for question in fits if len({not a.levels for a in panel.standing[question]}) > 1]
    many = [question for question in fits if any(len(a.levels) > 3 for a in panel.standing[question])]
    dropped = [question for question in panel.standing if question not in fits]
    if mixed:
        yield f"Estimates and percentiles are mixed in {_cases(mixed)}. Each estimate is pooled as a certain value."
    if many:
        yield (
            f"Answers to {_cases(many)} have more than three percentiles. Each curve is made from the outermost two "
            "and the median; the others count only in scores."
        )
    if dropped:
        yield f"Only experts of weight 0 answered {_cases(dropped)}, so there is no fit."


def _shortfall(fit: QuestionFit, answers: Sequence[Answer]) -> float:
    chosen = [c.loglik for c in fit.candidates if c.family == fit.family and fit.estimator == "likelihood"]
    used = set(fit.experts)
    return (
        (fit.candidates[0].loglik - chosen[0]) / sum(len(a.values) for a in answers if a.expert in used)
        if chosen
        else 0.0
    )


def _about_model(entries: Mapping[str, Entry], missing: Sequence[str], panel: Panel, network: Network) -> Iterator[str]:
    questions = network.questions
    bare = [q for q in entries if takes_percentiles(questions[q]) and not any(a.levels for a in panel.standing[q])]
    gaps = [question for question in missing if _lacks_value(network, question)]
    sources = sorted({source for q in entries if q in network.entries for source in network.entries[q].sources})
    if bare:
        yield (
            f"Only estimates were given for {_cases(bare)}, where percentiles are asked. The fit holds the experts' "
            "disagreement, but not each one's uncertainty."
        )
    yield from _about_rows(entries, panel, network)
    if gaps:
        yield f"Neither the answers nor the model give a value for {_cases(gaps)}."
    if sources:
        yield (
            f"The entries that these replace held reference data ({listing(sources, 'and')}). The new ones hold none "
            "until they are updated."
        )


def _about_rows(entries: Mapping[str, Entry], panel: Panel, network: Network) -> Iterator[str]:
    """On the probabilities of a node's states, which must sum to 1."""
    questions = network.questions
    rows: dict[str, list[str]] = defaultdict(list)
    for question in entries:
        if questions[question].kind in ("entry", "band"):
            rows[row_of(questions[question])].append(question)
    sizes = {row: len(network.states(questions[given[0]].node)) for row, given in rows.items()}
    partial = [row for row, given in rows.items() if len(given) < sizes[row] and questions[given[0]].kind == "entry"]
    sums = [text for row, given in rows.items() for text in _odd_sums(row, given, sizes[row], panel)]
    if partial:
        yield f"Only some states were answered in {_cases(partial)}. Each row is scaled to 1 with the model's others."
    if sums:
        yield f"An expert's probabilities should sum to 1 over a node's states, but they sum to {_cases(sums)}."


def _lacks_value(network: Network, question: str) -> bool:
    """A network from another program has numbers and no entries; a band's prior is optional."""
    node = network.nodes[network.questions[question].node]
    if question in network.entries or network.questions[question].kind == "band":
        return False
    if isinstance(node, GateNode):
        return bool(np.isnan(node.strengths[question]))
    return not hasattr(node, "table") or bool(np.isnan(node.table).any())


def _odd_sums(row: str, questions: Sequence[str], size: int, panel: Panel) -> Iterator[str]:
    given: dict[str, list[float]] = defaultdict(list)
    for question in questions:
        for answer in panel.standing[question]:
            given[answer.expert].append(answer.centre)
    for expert, values in given.items():
        excess = round(sum(values) - 1, 9)
        if excess > _ROW_SUM_TOLERANCE or (len(values) == size and excess < -_ROW_SUM_TOLERANCE):
            yield f"{sum(values):.3g} for {quote(expert)} in {row}"
