"""The outlier rule of Lee et al. (2018, IV), and the groups of questions to which it is applied."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import special

from bbn_sr.elicitation.answers.panel import Answer, natural
from bbn_sr.engine.model.network import Network, QuantityNode

LEAST_KEPT = 3
ALL, ATTRIBUTES = "all", "attributes"


def outliers(answers: Sequence[Answer], drop: int) -> list[Answer]:
    """The answers whose median or estimate is furthest from the average of all; on a tie, the narrower."""
    centres = [answer.centre for answer in answers]
    average, size = math.fsum(centres) / len(centres), max(map(abs, centres)) or 1.0

    def rank(answer: Answer) -> tuple[object, ...]:
        # Rounded, so that a tie in the figures as they were written is one here. What is still tied goes by its value,
        # the lower first: neither the order of the rows nor the experts' names may change a result.
        distance, width = round(abs(answer.centre - average) / size, 9), round(_width(answer) / size, 9)
        return -distance, width, answer.values, answer.levels, natural(answer.expert)

    return sorted(answers, key=rank)[: max(min(drop, len(answers) - LEAST_KEPT), 0)]


def _width(answer: Answer) -> float:
    """In standard deviations of a normal, since quartiles lie closer than the 5th and 95th percentiles."""
    return answer.width / float(np.ptp(special.ndtri(answer.levels))) if answer.width else 0.0


def question_groups(network: Network, questions: Iterable[str]) -> dict[str, list[str]]:
    """The ratings' questions, then those of each kind of quantity, which is named by the last part of its id."""
    groups: dict[str, list[str]] = {ATTRIBUTES: []}
    for question in questions:
        if group := group_of(network, network.questions[question].node):
            groups.setdefault(group, []).append(question)
    order = list(dict.fromkeys([ATTRIBUTES, *(group_of(network, name) for name in network.nodes)]))
    return {name: groups[name] for name in sorted(groups, key=order.index) if groups[name]}


def group_of(network: Network, name: str) -> str | None:
    node = network.nodes[name]
    if not isinstance(node, QuantityNode):
        return ATTRIBUTES if node.role == "rating" else None
    kind = name.rpartition(".")[2]
    return f"{kind}_quantity" if kind in (ALL, ATTRIBUTES) else kind
