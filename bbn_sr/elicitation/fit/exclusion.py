"""A fit without some experts, with the whole panel's entries beside its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.core.values import clean_text
from bbn_sr.elicitation.answers.panel import Panel
from bbn_sr.elicitation.fit.fitting import Method, QuestionFit, fit_questions
from bbn_sr.elicitation.fit.weights import Weighting
from bbn_sr.engine.model.entries import Entry
from bbn_sr.engine.model.excluded import LeftOut, marked

_LONGEST_REASON = 1000  # each entry repeats it


@dataclass(frozen=True)
class MarkedEntries:
    """A fit's `entries`, and the whole panel's that are `withheld` because only those left out answered them."""

    entries: Mapping[str, Entry]
    withheld: Mapping[str, Entry]


def left_out_by(panel: Panel, excluded: list[str], weighting: Weighting, reason: object = None) -> LeftOut | None:
    """Those who were `excluded` by name, and those whom the user's own weights silence."""
    if not isinstance(reason, str | None):
        raise InputError(f"The reason must be text, not {quote(reason)}.", "reason", "reason")
    text = " ".join(clean_text(reason).split())
    if len(text) > _LONGEST_REASON:
        message = f"The reason has {len(text):,} characters, over the limit of {_LONGEST_REASON:,}. Cite a document."
        raise InputError(message, "reason", "reason")
    names = {*excluded, *weighting.silenced([expert for expert in panel.answering if expert not in excluded])}
    if text and not names:
        raise InputError(
            "This says why experts are left out, and none is. Name them with --exclude.", "reason", "reason"
        )
    return LeftOut(tuple(expert for expert in panel.experts if expert in names), text) if names else None


def with_withdrawals(left_out: LeftOut | None, panel: Panel) -> LeftOut | None:
    """The record with the panel's withdrawn answers too. Whoever withdrew every answer is left out, for that reason."""
    if not panel.withdrawn:
        return left_out
    chosen, reason = (left_out.experts, left_out.reason) if left_out else ((), "")
    departed = [expert for expert in panel.experts if expert not in panel.answering and expert not in chosen]
    if departed:
        theirs = f"{listing(departed, 'and', most=len(departed))} withdrew every answer"
        others = f"for {listing(chosen, 'and', most=len(panel.experts))}: {reason.rstrip('.') or 'none recorded'}"
        reason = f"{others}; {theirs}" if chosen else theirs
    experts = tuple(expert for expert in panel.experts if expert in chosen or expert in departed)
    return LeftOut(experts, reason, tuple(panel.withdrawn.items()))


def whole_panel_fits(panel: Panel, method: Method, weighting: Weighting) -> dict[str, QuestionFit]:
    """The fits with every expert heard, and nothing withdrawn. Weights that lack or silence one give way to equal."""
    panel, given = panel.before_withdrawals, weighting.given
    if given is not None and (not given.keys() >= set(panel.experts) or weighting.silenced(panel.experts)):
        weighting = Weighting()
    answers = {question: given for question, given in panel.standing.items() if panel.topics[question].in_tables}
    return fit_questions(answers, panel.topics, replace(method, weights=weighting.of(panel)[0]))


def with_marks(entries: Mapping[str, Entry], left_out: LeftOut, whole: Mapping[str, Entry] | None) -> MarkedEntries:
    """`whole` has the whole panel's entries, if it can be fitted."""
    return MarkedEntries(
        {name: marked(entry, left_out, whole.get(name) if whole else None) for name, entry in entries.items()},
        {name: marked(entry, left_out, entry) for name, entry in (whole or {}).items() if name not in entries},
    )
