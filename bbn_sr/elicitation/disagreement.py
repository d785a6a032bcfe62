"""Who stands apart from the panel, and how answers moved between rounds."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bbn_sr.elicitation.answers import Answer, Panel, Topic
from bbn_sr.results import Record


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
    """An answer that a later round replaced with another."""

    expert: str
    question: str
    round: int
    before: tuple[float, ...]
    after: tuple[float, ...]


@dataclass(frozen=True)
class Round(Record):
    """The spreads are means over this round's questions that two experts or more had answered before."""

    round: int
    answers: int
    changed: int
    spread_before: float | None
    spread_after: float | None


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
    distances: dict[str, dict[bool, list[float]]] = {expert: defaultdict(list) for expert in panel.experts}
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


def rounds(panel: Panel) -> tuple[list[Round], list[Change]]:
    by_round: dict[int, dict[str, list[Answer]]] = defaultdict(lambda: defaultdict(list))
    for answer in panel.answers:
        by_round[answer.round][answer.question].append(answer)
    question_at = {question: index for index, question in enumerate(panel.topics)}
    expert_at = {expert: index for index, expert in enumerate(panel.experts)}
    standing: dict[str, dict[str, Answer]] = defaultdict(dict)
    summaries, changes = [], list[Change]()
    for number, questions in sorted(by_round.items()):
        before, after, changed = [], [], []
        for question, answers in questions.items():
            earlier = standing[question]
            standing[question] = earlier | {answer.expert: answer for answer in answers}
            changed += [
                Change(answer.expert, question, number, earlier[answer.expert].values, answer.values)
                for answer in answers
                if answer.expert in earlier and earlier[answer.expert].values != answer.values
            ]
            if len(earlier) > 1:
                before.append(spread([*earlier.values()], panel.topics[question]))
                after.append(spread([*standing[question].values()], panel.topics[question]))
        spreads = (_mean(before), _mean(after)) if before else (None, None)
        summaries.append(Round(number, sum(map(len, questions.values())), len(changed), *spreads))
        changes += sorted(changed, key=lambda change: (question_at[change.question], expert_at[change.expert]))
    return summaries, changes
