"""What the numbers of an answer must satisfy, whichever kind of file they came from."""

import math
from itertools import pairwise

from bbn_sr.core.errors import InputError, Problems, quote
from bbn_sr.core.limits import ANSWERS
from bbn_sr.elicitation.answers.columns import column_of
from bbn_sr.elicitation.answers.panel import Answer, Topic
from bbn_sr.numerics.distributions import SUPPORTS

# Within these, no variance overflows.
LEAST, MOST = 1e-50, 1e50
_MOST_LOG_SD = 15


def check_count(count: int, place: str, what: str = "answers") -> None:
    if count > ANSWERS:
        raise InputError(f"There are more {what} than the limit of {ANSWERS:,}.", place)


def range_fault(name: str, value: float, question: str, topic: Topic) -> str | None:
    """Why a question cannot have this number."""
    low, high = SUPPORTS[topic.support]
    if low <= value <= high and (abs(value) >= LEAST or (value == 0 and not topic.log)) and abs(value) <= MOST:
        return None
    start = f"{name} is {value:g}, but {quote(question)}"
    if topic.log and value <= 0:
        return f"{start} is on a log scale, and takes only numbers above 0."
    if low <= value <= high:
        return f"{name} is {value:g}. Apart from 0, numbers must be between {LEAST:g} and {MOST:g} in size."
    if topic.support == "positive":
        return f"{start} cannot be negative. Use 0 or more."
    percent = f" For {value:g}%, write {value:g}% or {value / 100:g}." if 1 < value <= 100 else ""
    return f"{start} is a probability, between 0 and 1.{percent}"


def check_answer(answer: Answer, topic: Topic, problems: Problems) -> None:
    values, levels = answer.values, answer.levels
    faults = [index for index, value in enumerate(values) if range_fault("", value, "", topic)]
    for index in faults:
        name = column_of(levels[index]) if levels else "estimate"
        problems.add(answer.place, range_fault(name, values[index], answer.question, topic) or "")
    if not levels:
        return
    if any(low > high for low, high in pairwise(values)):
        shown = ", ".join(f"{column_of(level)} = {value:g}" for level, value in zip(levels, values, strict=True))
        problems.add(answer.place, f"The percentiles are out of order: {shown}. Each must be at least the one before.")
    elif topic.log and not faults:
        from scipy.special import ndtri

        if math.log(values[-1] / values[0]) > _MOST_LOG_SD * (ndtri(levels[-1]) - ndtri(levels[0])):
            message = f"{values[0]:g} to {values[-1]:g} is too wide to fit: the sd of its logarithm is over the limit"
            problems.add(answer.place, f"{message} of {_MOST_LOG_SD}.")
