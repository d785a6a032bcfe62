"""Carrying the distribution of a count forwards through the steps, and the evidence back.

Tails are trimmed going forwards, before the later evidence is known. So the pass back checks that the posterior does
not lean on what was trimmed. If it does, all is done again with far longer tails.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from bbn_sr.engine.counts import NotExact, quantities
from bbn_sr.engine.counts.kernels import Thinning, convolve, correlate, length_within, poisson_mixture, resized
from bbn_sr.engine.counts.removal import CountedRemoval, PlainRemoval
from bbn_sr.engine.counts.steps import Cells, Parameter, Removal, Source, Step
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution
from bbn_sr.numerics.threads import one_thread

# The share of a count's second moment that may be trimmed, at each attempt.
_TOLERANCES = (1e-7, 1e-14, 1e-28, 1e-56, 1e-112)
_AT_EDGE = 5e-6  # the share of the posterior's second moment that the last twentieth of a trimmed count may hold
_MARGIN = 8
_MOST_GAIN = 1e8  # by which evidence may lift a tail that an FFT has given
_LEAST_MASS = 1e-200
_NEGLIGIBLE = 1e-12
MOST_COUNT = 60_000

Key = tuple[int, ...]


class TooImprobable(Exception):
    """Even the longest tails do not reach the evidence."""


class _TooShort(Exception):
    """The posterior leans on a tail that was trimmed."""


@dataclass(frozen=True)
class _Message:
    """A step's count, with the evidence so far: `rows` by the cells of its open variables, times exp(`log_scale`).

    `cases` has each case's own distribution, and `factor` takes their weighted sum to the rows.
    """

    rows: Mapping[Key, Array]
    log_scale: float
    factor: Array
    trimmed: bool
    inputs: tuple["_Message", ...]
    cases: list[Array]
    removals: list[PlainRemoval | CountedRemoval]


@dataclass
class Propagated:
    """The posterior: `counts` by node, `parts` by quantity, and the probabilities of the `cells` by variable.

    The counts in `lost` could not be had to enough digits. Nothing else depends on them.
    """

    log_evidence: float
    counts: dict[str, Array] = field(default_factory=dict)
    parts: dict[str, list[quantities.Part]] = field(default_factory=lambda: defaultdict(list))
    cells: dict[int, Array] = field(default_factory=dict)
    lost: set[str] = field(default_factory=set)


def propagate(end: Step, wanted: Collection[str]) -> Propagated:
    """The posterior of every variable, and of the `wanted` counts and quantities among the steps."""
    for tolerance in _TOLERANCES:
        try:
            with one_thread():
                message = _forward(end, tolerance)
                back = _Backward(Propagated(message.log_scale), wanted)
                back.visit(end, message, {(): message.rows[()]}, informed=False)
            return back.found
        except _TooShort:
            continue
    raise TooImprobable


def _thinning(parameter: Parameter, cells: Cells) -> Thinning:
    return Thinning(parameter.at(cells), parameter.offset, parameter.scale)


@lru_cache(maxsize=1024)
def _source_length(distribution: Distribution, scale: float, tolerance: float) -> int:
    if not scale * distribution.mean:
        return 1
    length = 2 ** math.ceil(math.log2(min(scale * (distribution.mean + 16 * distribution.sd), 1e9) + 32))
    while length < 4 * MOST_COUNT:
        found = length_within(poisson_mixture(distribution, scale, length), tolerance)
        if scale * distribution.mean / 2 < found < 0.7 * length:  # else the mass lies further out
            return found
        length *= 2
    return length


def _source(step: Step, tolerance: float) -> list[Array]:
    (mean,) = step.parameters
    length = max(_source_length(item, mean.scale, tolerance) for item in mean.distributions) + step.reach + _MARGIN
    if length > MOST_COUNT:
        name = f"the count that {mean.name} gives" if mean.name else "a count"
        raise NotExact(f"{name} would have to be followed beyond the limit of {MOST_COUNT:,}")
    return [poisson_mixture(mean.at(cells), mean.scale, length) for cells, _ in step.cases]


@lru_cache(maxsize=128)
def _forward(step: Step, tolerance: float) -> _Message:
    inputs = tuple(_forward(item, tolerance) for item in step.inputs)
    given = [[m.rows[item.key(cells)] for item, m in zip(step.inputs, inputs, strict=True)] for cells, _ in step.cases]
    removals: list[PlainRemoval | CountedRemoval] = []
    if isinstance(step, Source):
        cases = _source(step, tolerance)
    elif isinstance(step, Removal):
        for (cells, _), wholes in zip(step.cases, given, strict=True):
            own = [_thinning(item, cells) for item in step.parameters]
            if step.is_counted:
                removals.append(CountedRemoval(step, own, wholes, tolerance, fft=tolerance == _TOLERANCES[0]))
            else:
                removals.append(PlainRemoval(step, own, wholes))
        cases = [resized(item.left, max(len(other.left) for other in removals)) for item in removals]
    else:
        cases = [convolve(*wholes) for wholes in given]

    factor, log_scale = _evidence(step, len(cases[0]))
    rows: dict[Key, Array] = {}
    for (cells, weight), case in zip(step.cases, cases, strict=True):
        rows[step.key(cells)] = rows.get(step.key(cells), 0) + weight * case * factor
    if not (mass := max(row.sum() for row in rows.values())) > _LEAST_MASS:
        raise _TooShort
    length = max(length_within(row, tolerance) for row in rows.values())
    if tolerance == _TOLERANCES[-1]:  # the last attempt keeps a whole tail beyond what was observed
        length += step.reach
    length = min(max(length, step.reach if step.seen is None else 0) + _MARGIN, len(factor))
    trimmed = any(row[length:].any() for row in rows.values()) or (isinstance(step, Source) and step.seen is None)
    log_scale += math.log(mass) + sum(item.log_scale for item in inputs)
    rows = {key: row[:length] / mass for key, row in rows.items()}
    return _Message(rows, log_scale, factor[:length] / mass, trimmed, inputs, cases, removals)


def _evidence(step: Step, length: int) -> tuple[Array, float]:
    """The likelihood of each value of a step's count, and the log of what it was divided by."""
    counts = np.arange(length, dtype=float)
    log = np.zeros(length) if step.log_likelihood is None else step.log_likelihood(counts)
    if step.seen is not None:
        log = np.where(counts == step.seen, log, -np.inf)
    peak = max(float(log.max()), -1e300)
    return np.exp(log - peak), peak


def _check_edge(posterior: Array, share: float = 1.0) -> None:
    """`share` is the part of the whole posterior that this one is."""
    moments = posterior * np.square(np.arange(1.0, len(posterior) + 1))
    if share * moments[-max(len(moments) // 20, 1) :].sum() > _AT_EDGE * moments.sum():
        raise _TooShort


class _Backward:
    """The pass back. It gathers the posterior in `found`."""

    def __init__(self, found: Propagated, wanted: Collection[str]) -> None:
        self.found, self._wanted = found, wanted

    def _wants(self, names: Iterable[str]) -> bool:
        return any(name in self._wanted for name in names)

    def _add(self, names: Iterable[str], posterior: Array) -> None:
        for name in filter(self._wanted.__contains__, names):
            so_far = self.found.counts.get(name, np.zeros(1))
            length = max(len(so_far), len(posterior))
            self.found.counts[name] = resized(so_far, length) + resized(posterior, length)

    def visit(self, step: Step, message: _Message, posterior: Mapping[Key, Array], informed: bool) -> None:
        """`posterior` is that of the step's count and open variables. It is `informed` by evidence further on."""
        total = np.sum(list(posterior.values()), axis=0)
        self._add(step.names, total)
        informed = informed or step.has_evidence
        if message.trimmed and informed:
            _check_edge(total)
        self.found.cells |= {variable: np.zeros(len(chances)) for variable, chances in step.closes}
        before = [{key: np.zeros(len(row)) for key, row in item.rows.items()} for item in message.inputs]
        totals = np.zeros(1)
        for index, (cells, weight) in enumerate(step.cases):
            row, case = message.rows[key := step.key(cells)], message.cases[index]
            gain = np.divide(posterior[key], row, out=np.zeros(len(row)), where=row > 1e-290) * message.factor * weight
            mass = float(gain @ case[: len(gain)])
            for variable, _ in step.closes:
                self.found.cells[variable][cells[variable]] += mass
            if mass < _NEGLIGIBLE:
                continue
            flat = None if informed else mass / case.sum()
            wholes = [m.rows[item.key(cells)] for item, m in zip(step.inputs, message.inputs, strict=True)]
            if isinstance(step, Removal):
                found, removed = self._removal(step, message.removals[index], cells, gain, flat, mass)
                totals = totals if removed is None else removed + resized(totals, len(removed))
            elif isinstance(step, Source):
                found = []
                self._source(step.parameters[0], cells, gain * case[: len(gain)], informed)
            elif flat is None:
                found = [own * correlate(gain, other, len(own)) for own, other in (wholes, wholes[::-1])]
            else:
                found = [own * (mass / own.sum()) for own in wholes]
            for item, sums, own in zip(step.inputs, before, found, strict=True):
                sums[item.key(cells)] += own
        if any(isinstance(item, CountedRemoval) and item.totals_cut for item in message.removals):
            _check_edge(totals)
        for item, own_message, sums in zip(step.inputs, message.inputs, before, strict=True):
            self.visit(item, own_message, sums, informed)

    def _source(self, mean: Parameter, cells: Cells, posterior: Array, informed: bool) -> None:
        if mean.name in self._wanted:
            prior = mean.at(cells)
            self.found.parts[mean.name].append(
                quantities.given_count(prior, mean.scale, posterior)
                if informed
                else quantities.unchanged(prior, posterior.sum())
            )

    def _removal(
        self,
        step: Removal,
        case: PlainRemoval | CountedRemoval,
        cells: Cells,
        gain: Array,
        flat: float | None,
        mass: float,
    ) -> tuple[list[Array], Array | None]:
        """The posterior of the inputs in one case, and that of the total removed if it was worked out."""
        if isinstance(case, CountedRemoval) and case.fft and gain.max() * case.left.sum() > _MOST_GAIN:
            raise _TooShort
        chances = [item.name for item in step.parameters]
        offshoots, returns = list(step.offshoots), step.returned_names + step.stayed_names
        if flat is not None:  # then what comes back is a binomial like any other
            offshoots += [(step.returned_names, step.returned), (step.stayed_names, 1 - step.returned)]
        offshoots = [(names, chance) for names, chance in offshoots if self._wants(names)]
        named = (step.total_names, chances, *step.removed_names, *step.kept_names)
        details = bool(offshoots) or any(map(self._wants, named))
        found = case.back(gain, flat, details)
        for posterior in found.trimmed:
            _check_edge(posterior, mass)
        if flat is None and self._wants(returns):
            self._returns(step, case.by_returns(gain, found), mass)
        if details and found.total is not None:
            self._add(step.total_names, found.total)
            for names, chance in offshoots:
                self._add(names, Thinning(Constant(1 - chance), 0.0, 1.0).kept(found.total))
            for side, parameter in enumerate(step.parameters):
                if len(step.inputs) > 1:  # else these are the total and the step's own count
                    self._add(step.removed_names[side], found.removed[side])
                    self._add(step.kept_names[side], found.kept[side])
                if parameter.name in self._wanted:
                    self.found.parts[parameter.name].append(
                        quantities.given_table(_thinning(parameter, cells), *found.tables[side])
                        if found.tables and mass > 1e-7
                        else quantities.unchanged(parameter.at(cells), mass)
                    )
        return found.wholes, found.total if isinstance(case, CountedRemoval) else None

    def _returns(self, step: Removal, table: Array | None, mass: float) -> None:
        """`table` is one case's posterior by the numbers removed and returned."""
        if table is None or abs(table.sum() - mass) > 1e-5 * mass + 1e-8:
            self.found.lost.update(step.returned_names + step.stayed_names)
            return
        removed, returned = np.indices(table.shape)
        self._add(step.returned_names, table.sum(axis=0))
        self._add(step.stayed_names, np.bincount(np.maximum(removed - returned, 0).ravel(), table.ravel()))


def estimate_work(end: Step) -> float:
    """About how many multiplications `propagate` needs, from the means and variances of the counts alone."""
    work = 0.0

    def size(step: Step) -> float:
        nonlocal work
        sizes = [size(item) for item in step.inputs]
        if isinstance(step, Source):
            (mean,) = step.parameters
            return max(mean.scale * (item.mean + 4 * min(item.sd, 2 * item.mean)) for item in mean.distributions) * 2.5
        if not isinstance(step, Removal):
            work += len(step.cases) * math.prod(sizes)
            return math.hypot(*sizes)
        if step.is_counted:
            rows = step.inputs[0].reach - step.reach + 10
            work += len(step.cases) * rows * (sum(sizes) + rows) * _PER_CELL[len(sizes) - 1]
        else:
            work += len(step.cases) * sum(sizes) ** 2
        return 0.8 * math.hypot(*sizes)

    return size(end) + work


_PER_CELL = (50, 200)
