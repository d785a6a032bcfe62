"""States that stand for intervals of a number. Their meanings say so: "0 to 10", "10 to 20"."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.core.values import DecimalMark, is_number, parse_number
from bbn_sr.engine.model.network import StateNode


def _edges(words: Sequence[str]) -> list[float]:
    """Nothing, unless they are numbers that never fall."""
    try:
        edges = list(map(float, words))
    except ValueError:
        return []
    return edges if all(low <= high for low, high in pairwise(edges)) else []


def interval_meanings(edges: Sequence[str]) -> list[str]:
    return [f"{low:.15g} to {high:.15g}" for low, high in pairwise(_edges(edges))]


def edges_of(node: StateNode) -> list[float]:
    """The ends of the states' intervals, if each starts where the one before it ends. Else nothing."""
    if len(node.meanings) < len(node.states):
        return []
    lows, _, highs = zip(*(node.meanings[state].partition(" to ") for state in node.states), strict=True)
    return _edges([*lows, highs[-1]]) if lows[1:] == highs[:-1] else []


def state_holding(node: StateNode, value: Any, mark: DecimalMark) -> str | None:
    """The state in whose interval a number lies. No file says to which of two intervals their common end belongs."""
    if not (edges := edges_of(node)) or isinstance(value, list | dict) or not is_number(value):
        return None
    number, spans = parse_number(value, mark), dict(zip(node.states, pairwise(edges), strict=True))
    holding = [state for state, (low, high) in spans.items() if low <= number <= high and math.isfinite(number)]
    holding = [state for state in holding if spans[state] == (number, number)] or holding
    if len(holding) > 1:
        states = listing(f"{state} ({node.meanings[state]})" for state in holding)
        raise InputError(f"{quote(value)} lies on a border between the states of {node.id}. Name one: {states}.")
    return holding[0] if holding else None
