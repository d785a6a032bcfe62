"""Experts' answers, and what is known about the questions that they answer."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from bbn_sr.core.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.core.values import fold

LEVELS = (0.05, 0.5, 0.95)
WITHDRAWN = "withdrawn"


@lru_cache(maxsize=64)
def middle_of(levels: tuple[float, ...]) -> int:
    """The index of the level nearest to the median."""
    return min(range(len(levels)), key=lambda index: abs(levels[index] - 0.5), default=0)


def natural(name: str) -> tuple[list[str], str]:
    """A key that sorts E2 before E10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())], name


@dataclass(frozen=True, slots=True)
class Answer:
    """One expert's answer to one question, in one round.

    `values` are the percentiles at `levels`. With no levels, the one value is a point estimate.
    """

    expert: str
    question: str
    values: tuple[float, ...]
    levels: tuple[float, ...] = LEVELS
    round: int = 1
    place: str = field(default="", compare=False)

    @property
    def centre(self) -> float:
        """The median, or the estimate."""
        return self.values[middle_of(self.levels)]

    @property
    def width(self) -> float:
        """The distance between the outermost percentiles: 0 for an estimate."""
        return self.values[-1] - self.values[0]


@dataclass(frozen=True, slots=True)
class Topic:
    """What a question is about. A `log` question is pooled and scored in logarithms."""

    support: str
    in_model: bool = False
    log: bool = False
    true_value: float | None = None
    wording: str = ""

    @property
    def in_tables(self) -> bool:
        """Whether its fit belongs in a tables file, which calibration and free-standing questions do not."""
        return self.in_model and self.true_value is None


@dataclass(frozen=True)
class ExpertNote:
    """What an expert wrote beside an answer, or in place of one. With no `question`, it is about all their answers.

    It is for the facilitator alone, unless it is `shared`: then it goes to the other experts, without a name.
    """

    expert: str
    question: str
    round: int
    text: str
    shared: bool = False


@dataclass(frozen=True, slots=True)
class NoAnswer:
    """A row that gives no number: it withdraws an earlier answer, or was left blank."""

    expert: str
    question: str
    round: int
    place: str = field(default="", compare=False)


@dataclass(frozen=True)
class Panel:
    """The answers of every round. `topics` has the questions in the order in which they are shown.

    `notice` labels whatever is made from the answers. `warnings` are the reader's. The `absent` are named in the
    files, and answered nothing.
    """

    answers: tuple[Answer, ...]
    topics: Mapping[str, Topic]
    notice: str = ""
    warnings: tuple[str, ...] = ()
    notes: tuple["ExpertNote", ...] = ()
    withdrawals: tuple[NoAnswer, ...] = ()
    absent: tuple[str, ...] = ()

    @cached_property
    def experts(self) -> tuple[str, ...]:
        return tuple(sorted({answer.expert for answer in self.answers}, key=natural))

    @cached_property
    def standing(self) -> Mapping[str, tuple[Answer, ...]]:
        """Each expert's latest answer, unless withdrawn, by question. The order owes nothing to that of the rows."""
        position = {expert: index for index, expert in enumerate(self.experts)}
        latest: dict[str, dict[str, Answer]] = {question: {} for question in self.topics}
        for answer in sorted(self.answers, key=lambda answer: (answer.round, position[answer.expert])):
            latest[answer.question][answer.expert] = answer
        for item in self.withdrawals:
            earlier = latest[item.question].get(item.expert)
            if earlier and earlier.round < item.round:
                del latest[item.question][item.expert]
        return {
            question: tuple(given[expert] for expert in sorted(given, key=position.__getitem__))
            for question, given in latest.items()
            if given
        }

    @cached_property
    def answering(self) -> tuple[str, ...]:
        """The experts of whom an answer stands. One who withdrew every answer has left the panel."""
        heard = {answer.expert for answers in self.standing.values() for answer in answers}
        return tuple(expert for expert in self.experts if expert in heard)

    @cached_property
    def before_withdrawals(self) -> "Panel":
        """The panel with each expert's last answer standing, even if it was withdrawn."""
        return replace(self, withdrawals=()) if self.withdrawals else self

    @cached_property
    def withdrawn(self) -> Mapping[str, int]:
        """How many answers each expert withdrew and did not give again, for those who did."""
        counts = Counter(answer.expert for answers in self.before_withdrawals.standing.values() for answer in answers)
        counts.subtract(answer.expert for answers in self.standing.values() for answer in answers)
        return {expert: counts[expert] for expert in self.experts if counts[expert]}

    @cached_property
    def _latest_notes(self) -> Mapping[tuple[str, str, bool], str]:
        in_order = sorted(self.notes, key=lambda note: note.round)
        return {(note.expert, note.question, note.shared): note.text for note in in_order}

    def reasons_for(self, answer: Answer) -> tuple[str, str]:
        """Its author's latest shared reason and private note: on that question, or else on all."""
        notes, expert = self._latest_notes, answer.expert
        shared, private = (
            notes.get((expert, answer.question, is_shared)) or notes.get((expert, "", is_shared), "")
            for is_shared in (True, False)
        )
        return shared, private

    def named(self, names: Iterable[str], place: str) -> list[str]:
        """Experts' names as the answers spell them."""
        known = {fold(expert): expert for expert in self.experts} | {expert: expert for expert in self.experts}
        problems, found = Problems(), []
        for name in names:
            if expert := known.get(name) or known.get(fold(name)):
                found.append(expert)
            else:
                hint = f"The experts are {listing(self.experts, 'and')}.{suggest(name, self.experts)}"
                problems.add(place, f"{quote(name)} gave no answers. {hint}", place)
        problems.check()
        return found

    def without(self, experts: Iterable[str]) -> "Panel":
        """The panel as if these experts had never answered."""
        excluded = set(self.named(experts, "exclude"))
        if not excluded:
            return self
        if len(excluded) == len(self.experts):
            raise InputError("That leaves no expert. Keep at least one.", "exclude", "exclude")
        return replace(
            self,
            answers=tuple(answer for answer in self.answers if answer.expert not in excluded),
            withdrawals=tuple(item for item in self.withdrawals if item.expert not in excluded),
        )
