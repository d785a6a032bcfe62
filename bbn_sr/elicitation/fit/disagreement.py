"""Who stands apart from the panel, and how answers moved between rounds."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from bbn_sr.core.results import OPTIONAL, Record
from bbn_sr.elicitation.answers.panel import Answer, Panel, Topic

SETTLED = 0.2  # the spread up to which a panel is taken to agree


@dataclass(frozen=True)
class Standing(Record):
    """Where one expert stands in the panel.

    `distance` is the expert's mean distance from the panel's average, in the panel's standard deviations.

    `furthest` counts the questions on which nobody is as far from it. Both need three answers to a question.
    """

    weight: float
    answers: int
    distance: float | None
    furthest: int


@dataclass(frozen=True)
class Change(Record):
    """An answer that a later round replaced with another, or withdrew: then `after` is empty."""

    expert: str
    question: str
    round: int
    before: tuple[float, ...]
    after: tuple[float, ...]


@dataclass(frozen=True)
class Round(Record):
    """One round. The spreads are means over its questions that two experts or more had answered before.

    Both are of the same experts: those whose answer to the question stood both before the round and after it.

    `fall` is the share of the spread that the round took away. It is negative if the experts moved apart.
    Where experts are excluded, `whole_panel_fall` is the same with them.
    """

    round: int
    answers: int
    changed: int
    spread_before: float | None
    spread_after: float | None
    fall: float | None = None
    whole_panel_fall: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Unsettled(Record):
    """A question that was asked again, and on which the panel is still apart.

    The spreads are from before and after the last round that asked it, in which so many experts `changed` their answer.
    """

    question: str
    spread_before: float
    spread_after: float
    changed: int
    reason: str


def _mean(values: Sequence[float]) -> float:
    return math.fsum(values) / len(values)


def _deviations(centres: Sequence[float]) -> tuple[list[float], float]:
    """Each one's distance from their mean, and their standard deviation."""
    mean = _mean(centres)
    gaps = [abs(centre - mean) for centre in centres]
    return gaps, math.sqrt(_mean([gap * gap for gap in gaps])) if min(centres) < max(centres) else 0.0


def spread(answers: Sequence[Answer], topic: Topic) -> float:
    """The sd of the medians or estimates over their mean size; for probabilities, over the greatest sd possible."""
    centres = [answer.centre for answer in answers]
    size = _mean([abs(centre) for centre in centres])
    scale = math.sqrt(max(size * (1 - size), 0)) if topic.support == "probability" else size
    return _deviations(centres)[1] / scale if scale else 0.0


def standings(panel: Panel, weights: Mapping[str, float]) -> dict[str, Standing]:
    """Percentiles and estimates count half each, or a thousand table entries would drown a dozen densities."""
    distances: dict[str, dict[bool, list[float]]] = {expert: defaultdict(list) for expert in panel.answering}
    answered, furthest = Counter[str](), Counter[str]()
    for question, answers in panel.standing.items():
        answered.update(answer.expert for answer in answers)
        if len(answers) < 3:  # two are equally far from their average
            continue
        log = panel.topics[question].log
        gaps, sd = _deviations([math.log(answer.centre) if log else answer.centre for answer in answers])
        for answer, gap in zip(answers, gaps, strict=True):
            distances[answer.expert][bool(answer.levels)].append(gap / sd if sd else 0.0)
        second, first = sorted(gaps)[-2:]
        if first > second * (1 + 1e-9):
            furthest[answers[gaps.index(first)].expert] += 1
    return {
        expert: Standing(
            weights[expert],
            answered[expert],
            _mean([_mean(values) for values in kinds.values()]) if kinds else None,
            furthest[expert],
        )
        for expert, kinds in distances.items()
    }


def _is_same(earlier: Answer, later: Answer) -> bool:
    """A spreadsheet program keeps only 15 digits of an answer that was filled in beforehand."""
    return earlier.levels == later.levels and all(map(math.isclose, earlier.values, later.values))


def _why_unsettled(answers: Sequence[Answer], now: float) -> str:
    ranges = [answer.values for answer in answers if answer.width]
    if ranges and max(values[0] for values in ranges) > min(values[-1] for values in ranges):
        return "Two experts' ranges do not overlap."
    return f"The spread is over {SETTLED:g}." if now > SETTLED else ""


def _after(
    earlier: Mapping[str, Answer], answers: Sequence[Answer], withdrawing: Collection[str], number: int
) -> tuple[dict[str, Answer], list[Change]]:
    """The answers to a question that stand after a round, by expert, and what the round changed."""
    changes = [
        Change(answer.expert, answer.question, number, earlier[answer.expert].values, answer.values)
        for answer in answers
        if answer.expert in earlier and not _is_same(earlier[answer.expert], answer)
    ]
    changes += [Change(a.expert, a.question, number, a.values, ()) for a in earlier.values() if a.expert in withdrawing]
    kept = {expert: answer for expert, answer in earlier.items() if expert not in withdrawing}
    return kept | {answer.expert: answer for answer in answers}, changes


def _spreads_of_the_same(
    earlier: Mapping[str, Answer], now: Mapping[str, Answer], topic: Topic
) -> tuple[float, float] | None:
    """Before and after, among the experts in both, if there are two. One who leaves or joins has changed no mind."""
    same = [expert for expert in earlier if expert in now]
    if len(same) < 2:
        return None
    return spread([earlier[expert] for expert in same], topic), spread([now[expert] for expert in same], topic)


def _unsettled(
    question: str, earlier: Mapping[str, Answer], now: Mapping[str, Answer], topic: Topic, changed: int
) -> Unsettled:
    """Every answer that stands counts here, since a newcomer too can give cause for another round."""
    stayed = [answer for expert, answer in earlier.items() if expert in now]
    before, after = spread(stayed or [*earlier.values()], topic), spread([*now.values()], topic)
    return Unsettled(question, before, after, changed, _why_unsettled([*now.values()], after))


def with_whole_panel_falls(summaries: Sequence[Round], whole_panel: Panel) -> list[Round]:
    falls = {item.round: item.fall for item in rounds(whole_panel)[0]}
    return [replace(item, whole_panel_fall=falls[item.round]) for item in summaries]


def rounds(panel: Panel) -> tuple[list[Round], list[Change], list[Unsettled]]:
    """What each round did, the answers that were replaced, and the questions that deserve another, widest first."""
    by_round: dict[int, dict[str, list[Answer]]] = defaultdict(lambda: defaultdict(list))
    for answer in panel.answers:
        by_round[answer.round][answer.question].append(answer)
    withdrawn = {(item.round, item.question): set[str]() for item in panel.withdrawals}
    for item in panel.withdrawals:
        withdrawn[item.round, item.question].add(item.expert)
        by_round[item.round].setdefault(item.question, [])
    question_at = {question: index for index, question in enumerate(panel.topics)}
    expert_at = {expert: index for index, expert in enumerate(panel.experts)}
    standing: dict[str, dict[str, Answer]] = defaultdict(dict)
    summaries, changes, again = [], list[Change](), dict[str, Unsettled]()
    for number, questions in sorted(by_round.items()):
        before, after, changed = [], [], []
        for question, answers in questions.items():
            earlier = standing[question]
            standing[question], revised = _after(earlier, answers, withdrawn.get((number, question), ()), number)
            changed += revised
            # A form carries the calibration answers along, and they would water down what the round did.
            if len(earlier) > 1 and standing[question] and (revised or panel.topics[question].true_value is None):
                topic, now = panel.topics[question], standing[question]
                again[question] = _unsettled(question, earlier, now, topic, len(revised))
                if both := _spreads_of_the_same(earlier, now, topic):
                    before.append(both[0])
                    after.append(both[1])
        fall = 1 - _mean(after) / _mean(before) if any(before) else None
        spreads = (_mean(before), _mean(after), fall) if before else (None, None, None)
        summaries.append(Round(number, sum(map(len, questions.values())), len(changed), *spreads))
        changes += sorted(changed, key=lambda change: (question_at[change.question], expert_at[change.expert]))
    # A calibration question is there to test the experts, and not to bring them together.
    open_still = [item for name, item in again.items() if item.reason and name in panel.standing]
    unsettled = [item for item in open_still if panel.topics[item.question].true_value is None]
    return summaries, changes, sorted(unsettled, key=lambda item: (-item.spread_after, question_at[item.question]))
