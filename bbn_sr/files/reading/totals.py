"""Rows that are totals of other rows, found by their arithmetic and by their labels.

A row of data can equal a sum by chance, and small counts often do. So a match is weighed: it is sure with a label, or
where chance would hardly give it; it is doubtful where chance might; and it is nothing where chance is likely to.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, product

_NAMES = (
    r"(grand[ _-]?|sub[ _-]?|sous-)?tota(l|ls|le|li|al|ux|les)|sums?"
    r"|summe|zwischensumme|(ins)?gesamt(summe)?|somme|suma"
    r"|summa|soma|razem|celkem|yhteensä|toplam|итого|всего|[\u03c3\u2211]|[합소총누]\s?계|총합|계|[合小総总總][計计]|計"
)
TOTAL = re.compile(rf"\b({_NAMES})\b", re.IGNORECASE)
HINT = re.compile(r"\b(all|overall|combined|together|altogether|전체)\b|[합소총]계|[合小総总總][計计]", re.IGNORECASE)
_STEPS = [factor * 10**power for power in range(15, -1, -1) for factor in (5, 1)]  # in millionths
Values = Sequence[float | None]
Cells = Sequence[tuple[float, int]]  # a row's numbers, each with its column


@dataclass(frozen=True)
class Total:
    """The row at `index`, which is the sum of the rows `parts`. With no parts, only its label suggests a total."""

    index: int
    parts: Sequence[int]
    sure: bool


@dataclass(frozen=True, eq=False)
class _Match:
    """A row that equals the sum of the rows `parts`, and so may be their total."""

    index: int
    parts: Sequence[int]
    columns: int
    whole: bool  # of all the other rows
    odds: float  # against one row matching so by chance
    largest: float


def find_totals(rows: Sequence[Values], labels: Sequence[str], odd: Sequence[bool]) -> list[Total]:
    """`rows` hold the numbers that add up, and `labels` each row's words. An `odd` row lacks what the others have."""
    totals, hints = ({label for label in set(labels) if pattern.search(label)} for pattern in (TOTAL, HINT))
    called = [label in totals for label in labels]
    marked = [is_odd or label in totals or label in hints for is_odd, label in zip(odd, labels, strict=True)]
    found: dict[int, Total] = {}
    left = [index for index, row in enumerate(rows) if any(value is not None for value in row)]
    for _ in range(3):  # a grand total shows once the subtotals are set aside
        new = _weighed(list(_matches(rows, left, called)), left, called, marked, has_subtotals=bool(found))
        sure = {index: total for index, total in new.items() if total.sure}
        if not sure:
            found |= new
            break
        found |= sure  # the doubtful are judged again without these
        left = [index for index in left if index not in sure]
    found |= {index: Total(index, (), False) for index in left if called[index] and index not in found}
    return sorted(found.values(), key=lambda total: total.index)


def _weighed(
    matches: Sequence[_Match],
    left: Sequence[int],
    called: Sequence[bool],
    marked: Sequence[bool],
    *,
    has_subtotals: bool,
) -> dict[int, Total]:
    """The matches that are surely totals or may be, by row. A row is `called` a total, or `marked` by a lesser sign."""
    tiling = _tiling(matches, left, marked)
    totals: dict[int, Total] = {}
    for match in matches:
        if match in tiling:
            sure = True
        elif len(match.parts) == 1 and not match.whole:  # a repeated row, unless the table has subtotals
            sure = has_subtotals
        elif marked[match.index]:
            sure = called[match.index] or match.whole or match.odds >= 10
        else:
            sure = _is_sure(match, left)
        if sure or (match.index not in totals and (marked[match.index] or _is_doubtful(match, len(left)))):
            totals[match.index] = Total(match.index, match.parts, sure)
    return totals


def _is_sure(match: _Match, left: Sequence[int]) -> bool:
    if match.whole and match.index == left[-1] and len(match.parts) >= 4 and match.largest >= 20:
        return True
    if match.whole:
        tries = 1 if match.index in (left[0], left[-1]) else len(left)
        return match.odds >= (100 if len(match.parts) >= 3 and match.columns > 1 else 1000) * tries
    return match.columns > 1 and match.odds >= 2000 * len(left)


def _is_doubtful(match: _Match, rows: int) -> bool:
    if match.whole:
        return match.columns > 1 or (len(match.parts) >= 3 and match.largest >= 20)
    return match.odds >= (2 if match.columns > 1 else 50) * rows


def _tiling(matches: Sequence[_Match], left: Sequence[int], marked: Sequence[bool]) -> set[_Match]:
    """Subtotals that, with their parts and perhaps a grand total, make up the table: all below them, or all above."""
    for below, start in product((True, False), (0, 1)):
        order = left[::-1] if below else left
        ends = {m.index: m for m in matches if not m.whole and (m.parts[0] < m.index) == below}
        chain, position = [], start
        while position < len(order) and order[position] in ends:
            chain.append(ends[order[position]])
            position += len(chain[-1].parts) + 1
        is_unlikely = math.prod(m.odds for m in chain) >= 500 or all(marked[m.index] for m in chain)
        if position >= len(order) - 1 + start and len(chain) > 1 and is_unlikely:
            return set(chain)
    return set()


class _RunningSums:
    """Each column's sums over the rows `left`. A position counts those rows, and `sums[column][n]` adds the first n."""

    def __init__(self, rows: Sequence[Values], left: Sequence[int]) -> None:
        self.sums = [[0.0, *accumulate(rows[i][column] or 0.0 for i in left)] for column in range(len(rows[0]))]
        self._positions: dict[int, tuple[dict[int, int], dict[int, int]]] = {}

    def is_sum_of_the_rest(self, cells: Cells) -> bool:
        return all(math.isclose(self.sums[column][-1], 2 * value) for value, column in cells)

    def runs(self, at: int, cells: Cells) -> Iterator[tuple[int, int]]:
        """The start and end of the longest run just above the position, and just below it, that sums to its cells."""
        largest, lead = max(cells)
        first, last = self._positions_in(lead)
        above = (first.get(_key(self.sums[lead][at] - largest), at), at)
        below = (at + 1, last.get(_key(self.sums[lead][at + 1] + largest), at + 1))
        for start, end in (above, below):
            if start < end and all(math.isclose(self.sums[c][end] - self.sums[c][start], value) for value, c in cells):
                yield start, end

    def _positions_in(self, column: int) -> tuple[dict[int, int], dict[int, int]]:
        """Where the running sum first has each value, and where last."""
        if column not in self._positions:
            pairs = [(_key(value), at) for at, value in enumerate(self.sums[column])]
            self._positions[column] = dict(reversed(pairs)), dict(pairs)
        return self._positions[column]


def _matches(rows: Sequence[Values], left: Sequence[int], called: Sequence[bool]) -> Iterator[_Match]:
    """Each row that is the sum of all the others, or of a run of rows just above or just below it."""
    if len(left) < 2:
        return
    sums = _RunningSums(rows, left)
    budget = 20 * len(left) + 10_000  # of rows to weigh: regular data, such as 1, 2, 3, match long runs everywhere
    for at, index in enumerate(left):
        cells = [(value, column) for column, value in enumerate(rows[index]) if value is not None]
        largest, lead = max(cells)
        if largest <= 0:
            continue
        whole = sums.is_sum_of_the_rest(cells)
        choices = []
        if whole:
            choices.append([*left[:at], *left[at + 1 :]])
        elif called[index]:
            choices += [list(left[start:end]) for start, end in sums.runs(at, cells)]
        elif budget > 0:
            for start, end in sums.runs(at, cells):
                budget -= end - start
                if budget > 0:
                    choices.append(list(left[start:end]))
        for parts in choices:
            if called[index] or sum(bool(rows[part][lead]) for part in parts) > 1:
                yield _Match(index, parts, len(cells), whole, _odds(rows, cells, parts, whole), largest)


def _odds(rows: Sequence[Values], cells: Cells, parts: Sequence[int], whole: bool) -> float:
    """Against a chance match: the product, over the columns, of how many values the cell could have had instead."""
    share = 1 if whole else len(parts)  # a run may end anywhere, so its sums lie one row's size apart
    return math.prod(max(1, value / _unit([rows[part][column] for part in parts]) / share) for value, column in cells)


def _key(value: float) -> int:
    return round(value * 1e6)


def _unit(values: Values) -> float:
    """The step that the values keep to: round numbers match by chance far more often."""
    common = math.gcd(*(round(value * 1e6) for value in values if value))
    return next(step for step in _STEPS if common % step == 0) / 1e6
