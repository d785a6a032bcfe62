"""What experts did not answer: answers withdrawn, answers left blank in a later round, and silence."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from bbn_sr.core.errors import listing, quote
from bbn_sr.elicitation.answers.panel import WITHDRAWN, Answer, NoAnswer, Panel, natural

_MOST_NAMED = 20


def about_absences(panel: Panel, blanks: Sequence[NoAnswer]) -> Iterator[str]:
    """Warnings for the facilitator. `blanks` are the rows that name an expert and a question, and give no number."""
    first_round: dict[tuple[str, str], int] = {}
    for answer in sorted(panel.answers, key=lambda answer: -answer.round):
        first_round[answer.expert, answer.question] = answer.round
    stands = {(a.expert, a.question): a.round for answers in panel.standing.values() for a in answers}
    idle = [
        item for item in panel.withdrawals if first_round.get((item.expert, item.question), item.round) >= item.round
    ]
    gone = [item for item in panel.withdrawals if item not in idle and (item.expert, item.question) not in stands]
    emptied = [item for item in blanks if stands.get((item.expert, item.question), item.round) < item.round]
    if gone:
        yield f"Withdrawn, and not counted: {_by_expert(gone)}."
    if idle:
        yield f"There is no earlier answer to withdraw: {_by_expert(idle)}. Name the files of the earlier rounds too."
    if emptied:
        yield (
            f"Left blank in a later round, so the earlier answer still counts: {_by_expert(emptied)}. To withdraw an "
            f"answer, write {WITHDRAWN} in place of its numbers."
        )
    yield from _about_silence(panel, emptied)


def _about_silence(panel: Panel, emptied: Sequence[NoAnswer]) -> Iterator[str]:
    rows: list[Answer | NoAnswer] = [*panel.answers, *panel.withdrawals, *emptied]
    last = max(row.round for row in rows)
    heard = {row.expert for row in rows if row.round == last}
    silent = [quote(expert) for expert in panel.experts if expert not in heard]
    if silent:
        yield f"Nothing came from {listing(silent, 'and', _MOST_NAMED)} in round {last}. Their earlier answers stand."
    if panel.absent:
        absent = listing(map(quote, panel.absent), "or", _MOST_NAMED)
        yield f"No question was answered by {absent}, so the panel is without them."


def _by_expert(items: Iterable[NoAnswer]) -> str:
    questions: dict[str, dict[str, None]] = defaultdict(dict)
    for item in items:
        questions[item.expert][item.question] = None
    experts = sorted(questions, key=natural)
    parts = [f"{quote(expert)} on {listing(sorted(questions[expert]), 'and', most=3)}" for expert in experts]
    more = f"; and {len(parts) - _MOST_NAMED:,} more experts" if len(parts) > _MOST_NAMED else ""
    return "; ".join(parts[:_MOST_NAMED]) + more
