"""What each expert is told after a round: their answers against the anonymous panel, and what their numbers imply."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from bbn_sr.core.errors import InputError, listing
from bbn_sr.elicitation.answers.panel import Answer, Panel
from bbn_sr.elicitation.answers.questions import row_of
from bbn_sr.elicitation.answers.ranking import unrated_projects
from bbn_sr.elicitation.fit.disagreement import SETTLED
from bbn_sr.elicitation.fit.fitting import Method, QuestionFit, fit_questions
from bbn_sr.elicitation.fit.panel_fit import FittedTables, table_entries
from bbn_sr.engine.comparison import Variant
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.model.tables import with_entries
from bbn_sr.engine.posterior import Settings
from bbn_sr.engine.slopes import means_of
from bbn_sr.project.table_order import inversions

_SUM_TOLERANCE = 0.05


@dataclass(frozen=True)
class Position:
    """One expert's answer to a question, if any, beside the `others`' medians or estimates, which are sorted.

    `mean` is that of the expert's own curve. `gap` is from the others' median, in standard deviations of the pool.
    """

    question: str
    answer: Answer | None
    others: tuple[float, ...]
    mean: float | None
    gap: float | None


@dataclass(frozen=True)
class Feedback:
    """All that is particular to one expert's page. It names nobody else.

    `defects` has, by unrated project, the expected residual defects with the expert's answers, and with the pool's.
    `oddities` are sentences on answers that do not fit together.
    """

    expert: str
    positions: Sequence[Position]
    defects: Mapping[str, tuple[float, float]]
    oddities: Sequence[str]


@dataclass(frozen=True)
class Reason:
    """Another expert's reason, and their median or estimate if it stands. It may still hold names."""

    question: str
    centre: float | None
    round: int
    text: str


def reasons_for(panel: Panel, expert: str) -> list[Reason]:
    """The others' latest shared reasons, in an order that owes nothing to who they are. A test's are held back."""
    latest = {(n.expert, n.question): n for n in sorted(panel.notes, key=lambda note: note.round) if n.shared}
    found = []
    for (author, question), note in latest.items():
        topic = panel.topics.get(question)
        if author != expert and author in panel.experts and not (topic and topic.true_value is not None):
            centre = next((a.centre for a in panel.standing.get(question, ()) if a.expert == author), None)
            found.append(Reason(question, centre, note.round, note.text))
    position = {question: index for index, question in enumerate(panel.topics)}
    return sorted(found, key=lambda item: (position.get(item.question, -1), item.question, item.centre or 0, item.text))


def feedback_for(result: FittedTables) -> tuple[list[Feedback], list[str]]:
    """Each expert's feedback, and warnings for the facilitator. Calibration questions get none: they are a test."""
    panel, warnings = result.panel_used, list(_anonymity(result))
    questions = [name for name in result.questions if panel.topics[name].true_value is None]
    given = {expert: dict[str, list[Answer]]() for expert in panel.experts}
    for name in questions:
        for answer in panel.standing[name]:
            given[answer.expert][name] = [answer]
    method = Method("conjugate", result.expert_shape)
    fits = {expert: fit_questions(answers, panel.topics, method) for expert, answers in given.items()}
    try:
        defects = _defects(result, fits)
    except InputError as error:
        defects = {}
        warnings.append(f"The feedback cannot say what the answers imply for a project. {error.problems[0].message}")
    return [
        Feedback(
            expert,
            [_position(result, name, expert, fits[expert].get(name)) for name in questions],
            defects.get(expert, {}),
            [*_oddities(result.network_used, {name: answer for name, (answer,) in answers.items()})],
        )
        for expert, answers in given.items()
    ], warnings


def _anonymity(result: FittedTables) -> Iterator[str]:
    standing = result.panel_used.standing
    if len(result.experts) == 1:
        yield "There is only one expert, so the feedback has no panel to compare with."
    elif len(result.experts) == 2:
        yield "With two experts the feedback cannot be anonymous: each can tell that the other answer is the other's."
    elif pairs := [name for name, answers in standing.items() if len(answers) <= 2]:
        yield (
            f"No more than two experts answered {listing(pairs, 'and', most=3)}. There the feedback is not anonymous "
            "to anyone who knows who they were."
        )


def _position(result: FittedTables, question: str, expert: str, fit: QuestionFit | None) -> Position:
    answers, sd = result.panel_used.standing[question], result.questions[question].pool_sd
    given = next((answer for answer in answers if answer.expert == expert), None)
    others = tuple(sorted(answer.centre for answer in answers if answer is not given))
    if result.panel_used.topics[question].support == "probability" and not any(answer.width for answer in answers):
        mean = result.questions[question].pool_mean  # or 0.18 would stand far apart in a panel that says 0.21
        sd = max(sd, SETTLED * math.sqrt(mean * (1 - mean)))
    gap = None
    if given and others:
        gap = (given.centre - median(others)) / sd if 0 < sd < math.inf else 0.0
    return Position(question, given, others, fit.pool_mean if fit else None, gap)


def _defects(
    result: FittedTables, fits: Mapping[str, Mapping[str, QuestionFit]]
) -> dict[str, dict[str, tuple[float, float]]]:
    """Where an expert gave no answer, the pool's stands in."""
    network, panel = result.network_used, result.panel_used
    if (
        not network
        or "residual_defects" not in network.outputs
        or not (entries := table_entries(result.questions, panel))
    ):
        return {}
    pooled, residual = with_entries(network, entries), network.outputs["residual_defects"]
    networks = {}
    for expert, expert_fits in fits.items():
        if own_entries := table_entries(expert_fits, panel):
            try:
                networks[expert] = with_entries(pooled, own_entries)
            except InputError:  # such as a row of zeros, which is among the oddities
                continue
    found: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    for project in unrated_projects(pooled):
        variants = [Variant(item, project.evidence) for item in (pooled, *networks.values())]
        pool, *means = means_of(variants, residual, Settings(engine="numpy")).means[residual][:, 0].tolist()
        for expert, mean in zip(networks, means, strict=True):
            found[expert][project.name] = mean, pool
    return found


def _oddities(network: Network | None, answers: Mapping[str, Answer]) -> Iterator[str]:
    if network is None:
        return
    rows: dict[str, list[str]] = defaultdict(list)
    for name in filter(network.questions.__contains__, answers):
        question = network.questions[name]
        if question.kind in ("entry", "band"):
            rows[row_of(question)].append(name)
    centres = {name: answer.centre for name, answer in answers.items()}
    for item in inversions(network, centres):
        better, worse = (item.lower, item.higher) if item.is_better_lower else (item.higher, item.lower)
        effect = "bring in more" if item.is_better_lower else "find fewer"
        yield (
            f"You give {centres[better]:g} for {better}, and {centres[worse]:g} for {worse}. "
            f"So better work would {effect} defects. Do you mean that?"
        )
    for row, names in rows.items():
        excess = round(sum(answers[name].centre for name in names) - 1, 9)
        is_whole = len(names) == len(network.states(network.questions[names[0]].node))
        if excess > _SUM_TOLERANCE or (is_whole and excess < -_SUM_TOLERANCE):
            yield f"Your probabilities for {row} sum to {1 + excess:.3g}, and should sum to 1."
