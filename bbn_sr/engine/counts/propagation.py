"""Carrying the distribution of a count forwards through the steps, and the evidence back.

Forwards, each step gives F[v](n): the probability that its count is n, together with all evidence up to it, given the
cells v of the discrete variables that are still open. With the step's cases c, each of which has its own distribution,

    F[v](n) = evidence(n) x the sum, over the cases that agree with v, of P(the cells that close here) case_c(n).

At the last step no variable is open, so F is the posterior, up to its sum, which is the probability of the evidence.

Back, a step is given the posterior of its count and open variables. Divided by F, that is the gain: what all later
evidence says of each n. From the gain come the posteriors of the step's cases, its quantities and its inputs.

Tails are trimmed going forwards, before the later evidence is known. So the pass back checks that the posterior does
not lean on what was trimmed. If it does, all is done again with far longer tails.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from bbn_sr.core.progress import report_progress
from bbn_sr.core.sized_cache import SizedCache
from bbn_sr.engine.counts import NotExact, quantities
from bbn_sr.engine.counts.kernels import (
    Thinning,
    added,
    convolve,
    correlate,
    length_of_share,
    length_within,
    poisson_mixture,
    resized,
)
from bbn_sr.engine.counts.removal import CountedRemoval, PlainRemoval, Removed
from bbn_sr.engine.counts.steps import Cells, Parameter, Removal, Source, Step
from bbn_sr.engine.counts.tables import TooLarge
from bbn_sr.engine.counts.work import Budget
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution
from bbn_sr.numerics.quadrature import rule


@dataclass(frozen=True)
class _Attempt:
    """The share of a count's second moment that may be trimmed, and whether large tables may go through an FFT."""

    tolerance: float
    fft: bool


_ATTEMPTS = (_Attempt(1e-7, True), _Attempt(1e-12, True), *(_Attempt(10.0**-n, False) for n in (14, 28, 56, 112)))
_AT_EDGE = 5e-6  # the share of the posterior's second moment that the last twentieth of a trimmed count may hold
_MARGIN = 8  # values kept beyond a trimmed tail
_MOST_GAIN = 1e8  # by which evidence may lift a tail that an FFT has given, whose noise is 1e-16
_LEAST_MASS = 1e-200  # evidence that is less probable than this at one step has lost its digits
_NEGLIGIBLE = 1e-12  # a case with less posterior probability is not followed back
_SLIGHT = 1e-7  # in a case with less than this, a probability of removal keeps its prior
MOST_COUNT = 60_000
_CACHE_BYTES = 120_000_000

Key = tuple[int, ...]  # the cells of a step's open variables
_Case = PlainRemoval | CountedRemoval


class TooImprobable(Exception):
    """Even the longest tails do not reach the evidence."""


class _TooShort(Exception):
    """The posterior leans on a tail that was trimmed."""


@dataclass(frozen=True)
class _Message:
    """What a step gives forwards. F[v] is `rows[v]` times exp(`log_scale`), and the largest row sums to 1.

    `cases` has each case's own distribution, and `factor` is evidence(n) on the scale of the rows. A removal keeps its
    `removals`, one for each case, for the pass back.
    """

    rows: Mapping[Key, Array]
    log_scale: float
    factor: Array
    trimmed: bool
    inputs: tuple["_Message", ...]
    cases: list[Array]
    removals: list[_Case]

    @property
    def totals_are_cut(self) -> bool:
        return any(isinstance(item, CountedRemoval) and item.pairing.is_cut for item in self.removals)

    @property
    def size(self) -> int:
        """About how many bytes it holds. A removal keeps as much again for the pass back."""
        return 20_000 + 2 * sum(array.nbytes for array in (*self.rows.values(), *self.cases))


_messages: SizedCache[tuple[Step, _Attempt], _Message] = SizedCache(_CACHE_BYTES)


@dataclass
class Propagated:
    """The posterior: `counts` by node, `parts` by quantity, and the probabilities of the `cells` by variable.

    The nodes in `lost` could not be had, or not to enough digits. Nothing else depends on them.
    """

    log_evidence: float
    counts: dict[str, Array] = field(default_factory=dict)
    parts: dict[str, list[quantities.Part]] = field(default_factory=lambda: defaultdict(list))
    cells: dict[int, Array] = field(default_factory=dict)
    lost: set[str] = field(default_factory=set)
    attempt: int = 0  # the first whose tails were long enough


def propagate(end: Step, wanted: Collection[str], budget: Budget, share: float | None = None) -> Propagated:
    """The posterior of every variable, and of the `wanted` counts and quantities among the steps.

    If it will be only a `share` of a mixture, its probabilities of removal are worked out less finely.
    """
    return _forwards_and_back(end, wanted, budget, share)[1]


def last_count(end: Step, budget: Budget, checked: bool) -> tuple[float, Array]:
    """The log of the probability of the evidence, and the posterior of the last count. They need no pass back.

    Unless that pass has `checked` the trimmed tails, surprising evidence can make them wrong.
    """
    message = _forwards_and_back(end, (), budget)[0] if checked else next(_passes_forwards(end, budget))[1]
    return message.log_scale, message.rows[()]


def cells_weighted_by_count(end: Step, attempt: int) -> tuple[float, dict[int, Array]]:
    """The last count's mean, and for each variable the posterior of each cell times that mean within the cell.

    It takes one more pass back, from the posterior times the count, on the tails of the `attempt` that `propagate`
    ended with. Those hold the second moment, so they need no further check.
    """
    message = _forward(end, _ATTEMPTS[attempt])
    weighted = message.rows[()] * np.arange(len(message.rows[()]))
    back = _Backward(Propagated(message.log_scale), (), checks=False)
    back.visit(end, message, {(): weighted}, informed=True)
    return float(weighted.sum()), back.found.cells


def forget_steps() -> None:
    """Drop the steps that earlier questions have worked out."""
    _messages.clear()


def _forwards_and_back(
    end: Step, wanted: Collection[str], budget: Budget, share: float | None = None
) -> tuple[_Message, Propagated]:
    passes = _passes_forwards(end, budget)
    while True:
        attempt, message = next(passes)
        back = _Backward(Propagated(message.log_scale, attempt=attempt), wanted, share=share)
        try:
            back.visit(end, message, {(): message.rows[()]}, informed=False)
        except _TooShort:
            continue
        return message, back.found


def _passes_forwards(end: Step, budget: Budget) -> Iterator[tuple[int, _Message]]:
    """Each attempt's index and last message, with ever longer tails. After the longest it raises `TooImprobable`."""
    for index, attempt in enumerate(_ATTEMPTS):
        if index:  # the caller has paid for the first
            budget.spend([end], attempt.fft)
        try:
            yield index, _forward(end, attempt)
        except _TooShort:
            continue
    raise TooImprobable


def _forward(step: Step, attempt: _Attempt) -> _Message:
    """Steps are values, so a step that two questions share, with all that leads to it, is worked out once."""
    message = _messages.get((step, attempt))
    if message is None:
        message = _new_message(step, attempt)
        _messages.put((step, attempt), message, message.size)
    return message


def _new_message(step: Step, attempt: _Attempt) -> _Message:
    inputs = tuple(_forward(item, attempt) for item in step.inputs)
    cases, removals = _cases(step, inputs, attempt)
    factor, log_scale = _evidence(step, len(cases[0]))
    rows: dict[Key, Array] = {}
    for (cells, weight), case in zip(step.cases, cases, strict=True):
        key = step.key(cells)
        rows[key] = rows.get(key, 0) + weight * case * factor
    mass = max(row.sum() for row in rows.values())
    if not mass > _LEAST_MASS:
        raise _TooShort
    length = min(_length_needed(step, rows.values(), attempt), len(factor))
    # A source's distribution has no end, so it was trimmed when it was made.
    trimmed = any(row[length:].any() for row in rows.values()) or (isinstance(step, Source) and step.seen is None)
    log_scale += math.log(mass) + sum(item.log_scale for item in inputs)
    rows = {key: row[:length] / mass for key, row in rows.items()}
    return _Message(rows, log_scale, factor[:length] / mass, trimmed, inputs, cases, removals)


def _cases(step: Step, inputs: Sequence[_Message], attempt: _Attempt) -> tuple[list[Array], list[_Case]]:
    """The distribution of the step's count in each case, all of one length. For a removal, also how each was made."""
    if isinstance(step, Source):
        return _source(step, attempt.tolerance), []
    if not isinstance(step, Removal):
        return [convolve(*_wholes(step, inputs, cells)) for cells, _ in step.cases], []
    removals: list[_Case] = []
    for cells, _ in step.cases:
        report_progress("Steps of the chain of counts", len(removals), len(step.cases))
        thinnings = [_thinning(parameter, cells) for parameter in step.parameters]
        wholes = _wholes(step, inputs, cells)
        if step.is_counted:
            removals.append(CountedRemoval(step, thinnings, wholes, attempt.tolerance, attempt.fft))
        else:
            removals.append(PlainRemoval(step, thinnings, wholes))
    length = max(len(removal.left) for removal in removals)
    return [resized(removal.left, length) for removal in removals], removals


def _wholes(step: Step, inputs: Sequence[_Message], cells: Cells) -> list[Array]:
    """The distribution of each input in one case."""
    return [message.rows[item.key(cells)] for item, message in zip(step.inputs, inputs, strict=True)]


def _thinning(parameter: Parameter, cells: Cells) -> Thinning:
    return Thinning(parameter.at(cells), parameter.offset, parameter.scale)


def _source(step: Step, tolerance: float) -> list[Array]:
    (mean,) = step.parameters
    length = max(_source_length(item, mean.scale, tolerance) for item in mean.distributions) + step.reach + _MARGIN
    if length > MOST_COUNT:
        name = f"the count that {mean.name} gives" if mean.name else "a count"
        raise NotExact(f"{name} would have to be followed beyond the limit of {MOST_COUNT:,}")
    return [poisson_mixture(mean.at(cells), mean.scale, length) for cells, _ in step.cases]


@lru_cache(maxsize=1024)
def _source_length(distribution: Distribution, scale: float, tolerance: float) -> int:
    """The length that holds all but `tolerance` of a Poisson count's second moment. Trials double until it fits."""
    if not scale * distribution.mean:
        return 1
    far = scale * _far_out(distribution, tolerance)
    if far > 2 * MOST_COUNT:  # a heavy tail, which need not be followed to see that it is too long
        return math.ceil(min(far, 1e18))
    trial = 2 ** math.ceil(math.log2(min(max(scale * (distribution.mean + 16 * distribution.sd), far), 1e9) + 32))
    while trial < 4 * MOST_COUNT:
        length = length_within(poisson_mixture(distribution, scale, trial), tolerance)
        if scale * distribution.mean / 2 < length < 0.7 * trial:  # else the mass lies further out
            return length
        trial *= 2
    return trial


@lru_cache(maxsize=1024)
def _far_out(distribution: Distribution, tolerance: float) -> float:
    """A value beyond which a quantity has at least `tolerance` of its second moment, but not much more."""
    points = rule(distribution, min(distribution.mean, 1e100) * np.geomspace(1, 1e8, 200))
    values = points.x.ravel()
    return float(values[length_of_share(points.weights.ravel() * np.square(values), tolerance) - 1])


def _evidence(step: Step, length: int) -> tuple[Array, float]:
    """The likelihood of each value of a step's count, and the log of what it was divided by."""
    counts = np.arange(length, dtype=float)
    log = np.zeros(length) if step.log_likelihood is None else step.log_likelihood(counts)
    if step.seen is not None:
        log = np.where(counts == step.seen, log, -np.inf)
    peak = max(float(log.max()), -1e300)
    return np.exp(log - peak), peak


def _length_needed(step: Step, rows: Iterable[Array], attempt: _Attempt) -> int:
    """Where the rows may be cut off. There must be room for the counts that are observed further on."""
    length = max(length_within(row, attempt.tolerance) for row in rows)
    if attempt == _ATTEMPTS[-1]:  # the last attempt keeps a whole tail beyond those counts
        length += step.reach
    if step.seen is None:
        length = max(length, step.reach)
    return length + _MARGIN


def _check_edge(posterior: Array, share: float = 1.0) -> None:
    """Raise `_TooShort` if too much lies at the end. `share` is the part of the whole posterior that this one is."""
    moments = posterior * np.square(np.arange(1.0, len(posterior) + 1))
    if share * moments[-max(len(moments) // 20, 1) :].sum() > _AT_EDGE * moments.sum():
        raise _TooShort


@dataclass(frozen=True)
class _Gain:
    """What the pass back brings to one case: the gain of each of its `values`, and its posterior probability `mass`.

    Where no evidence lies further on, the gain is the same for all values. `flat` is then that number.
    """

    values: Array
    mass: float
    flat: float | None


class _Backward:
    """The pass back. It gathers the posterior in `found`. With `checks`, it raises `_TooShort` where a tail is."""

    def __init__(
        self, found: Propagated, wanted: Collection[str], checks: bool = True, share: float | None = None
    ) -> None:
        self.found, self._wanted, self._checks, self._share = found, wanted, checks, share

    def _wants(self, names: Iterable[str]) -> bool:
        return any(name in self._wanted for name in names)

    def _add(self, names: Iterable[str], posterior: Array) -> None:
        """Add one case's part to the posterior of the count that has these names."""
        for name in names:
            if name in self._wanted:
                self.found.counts[name] = added(self.found.counts.get(name, np.zeros(1)), posterior)

    def visit(self, step: Step, message: _Message, posterior: Mapping[Key, Array], informed: bool) -> None:
        """`posterior` is that of the step's count and open variables. It is `informed` by evidence further on."""
        marginal = np.sum(list(posterior.values()), axis=0)
        self._add(step.names, marginal)
        informed = informed or step.has_evidence
        if self._checks and message.trimmed and informed:
            _check_edge(marginal)
        of_inputs = [{key: np.zeros(len(row)) for key, row in item.rows.items()} for item in message.inputs]
        total_removed = np.zeros(1)
        for index, gain in self._gains(step, message, posterior, informed).items():
            cells, _ = step.cases[index]
            wholes: list[Array] = []
            if isinstance(step, Source):
                self._source(
                    step.parameters[0], cells, gain.values * message.cases[index][: len(gain.values)], informed
                )
            elif isinstance(step, Removal):
                removed = self._removal(step, message.removals[index], cells, gain)
                wholes = removed.wholes
                if step.is_counted and removed.total is not None:
                    total_removed = added(total_removed, removed.total)
            else:
                wholes = _terms_of_sum(_wholes(step, message.inputs, cells), gain)
            for item, sums, whole in zip(step.inputs, of_inputs, wholes, strict=True):
                sums[item.key(cells)] += whole
        if self._checks and message.totals_are_cut:
            _check_edge(total_removed)
        for item, item_message, sums in zip(step.inputs, message.inputs, of_inputs, strict=True):
            self.visit(item, item_message, sums, informed)

    def _gains(self, step: Step, message: _Message, posterior: Mapping[Key, Array], informed: bool) -> dict[int, _Gain]:
        """The gain of each case that matters, by its index. Their masses give the variables that close."""
        self.found.cells |= {variable: np.zeros(len(chances)) for variable, chances in step.closes}
        ratios = {
            key: np.divide(posterior[key], row, out=np.zeros(len(row)), where=row > 1e-290) * message.factor
            for key, row in message.rows.items()
        }
        gains = {}
        for index, ((cells, weight), case) in enumerate(zip(step.cases, message.cases, strict=True)):
            values = ratios[step.key(cells)] * weight
            mass = float(values @ case[: len(values)])
            for variable, _ in step.closes:
                self.found.cells[variable][cells[variable]] += mass
            if mass >= _NEGLIGIBLE:
                gains[index] = _Gain(values, mass, None if informed else mass / case.sum())
        return gains

    def _source(self, mean: Parameter, cells: Cells, posterior: Array, informed: bool) -> None:
        if mean.name not in self._wanted:
            return
        prior = mean.at(cells)
        if informed:
            self.found.parts[mean.name].append(quantities.given_count(prior, mean.scale, posterior))
        else:
            self.found.parts[mean.name].append(quantities.unchanged(prior, posterior.sum()))

    def _removal(self, step: Removal, case: _Case, cells: Cells, gain: _Gain) -> Removed:
        """The posterior of one case of a removal, whose parts that are wanted go into `found`."""
        went_through_fft = isinstance(case, CountedRemoval) and case.fft
        if self._checks and went_through_fft and gain.values.max() * case.left.sum() > _MOST_GAIN:
            raise _TooShort
        offshoots = list(step.offshoots)
        if gain.flat is not None:  # then what comes back is a binomial of the total, like any other
            offshoots += [(step.returned_names, step.returned), (step.stayed_names, 1 - step.returned)]
        offshoots = [(names, chance) for names, chance in offshoots if self._wants(names)]
        details = bool(offshoots) or self._wants(step.detail_names)
        try:
            removed = case.back(gain.values, gain.flat, details)
        except TooLarge:  # only the details need such tables, and they can be drawn
            self.found.lost.update(step.detail_names, *(names for names, _ in offshoots))
            details, removed = False, case.back(gain.values, gain.flat, False)
        for posterior in removed.trimmed if self._checks else ():
            _check_edge(posterior, gain.mass)
        if gain.flat is None and self._wants(step.returned_names + step.stayed_names):
            self._returns(step, case.by_returns(gain.values, removed), gain.mass)
        if details and removed.total is not None:
            self._add(step.total_names, removed.total)
            for names, chance in offshoots:
                self._add(names, Thinning(Constant(1 - chance), 0.0, 1.0).kept(removed.total))
            self._sides(step, removed, cells, gain.mass)
        return removed

    def _sides(self, step: Removal, removed: Removed, cells: Cells, mass: float) -> None:
        """Add what is removed and kept of each input, and its probability of removal."""
        for side, parameter in enumerate(step.parameters):
            if len(step.inputs) > 1:  # else these are the total and the step's own count
                self._add(step.removed_names[side], removed.removed[side])
                self._add(step.kept_names[side], removed.kept[side])
            if parameter.name not in self._wanted:
                continue
            if removed.tables and mass > _SLIGHT:
                table = removed.tables[side]
                bins = quantities.bins_for(None if self._share is None else self._share * mass)
                part = quantities.given_table(_thinning(parameter, cells), table.removed, table.kept, table.cells, bins)
            else:
                part = quantities.unchanged(parameter.at(cells), mass)
            self.found.parts[parameter.name].append(part)

    def _returns(self, step: Removal, table: Array | None, mass: float) -> None:
        """`table` is one case's posterior by the numbers removed and returned. Its sum shows any lost digits."""
        if table is None or abs(table.sum() - mass) > 1e-5 * mass + 1e-8:
            self.found.lost.update(step.returned_names + step.stayed_names)
            return
        removed, returned = np.indices(table.shape)
        self._add(step.returned_names, table.sum(axis=0))
        self._add(step.stayed_names, np.bincount(np.maximum(removed - returned, 0).ravel(), table.ravel()))


def _terms_of_sum(wholes: list[Array], gain: _Gain) -> list[Array]:
    """The posterior of each term of a sum. For the first it is W1(n) x the sum over k of W2(k) gain(n + k)."""
    first, second = wholes
    if gain.flat is not None:
        return [whole * (gain.mass / whole.sum()) for whole in wholes]
    return [first * correlate(gain.values, second, len(first)), second * correlate(gain.values, first, len(second))]
