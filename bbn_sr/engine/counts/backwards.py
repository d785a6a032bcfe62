"""The pass back: the posterior of every count, quantity and variable of the chain.

A step is given the posterior of its count and open variables. Divided by what `forwards` gave, that is the gain: what
all later evidence says of each value. From the gain come the posteriors of the step's cases, its quantities and its
inputs.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from bbn_sr.engine.counts import quantities
from bbn_sr.engine.counts.forwards import Key, Message, RemovalCase, TooShort, thinning_of, wholes_of
from bbn_sr.engine.counts.kernels import (
    Thinning,
    added,
    correlate,
)
from bbn_sr.engine.counts.removal import CountedRemoval, Removed
from bbn_sr.engine.counts.steps import Cells, Parameter, Removal, Source, Step
from bbn_sr.engine.counts.tables import TooLarge
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant

_AT_EDGE = 5e-6  # the share of the posterior's second moment that the last twentieth of a trimmed count may hold
_MOST_GAIN = 1e8  # by which evidence may lift a tail that an FFT has given, whose noise is 1e-16
_NEGLIGIBLE = 1e-12  # a case with less posterior probability is not followed back
_SLIGHT = 1e-7  # in a case with less than this, a probability of removal keeps its prior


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


def _check_edge(posterior: Array, share: float = 1.0) -> None:
    """Raise `TooShort` if too much lies at the end. `share` is the part of the whole posterior that this one is."""
    moments = posterior * np.square(np.arange(1.0, len(posterior) + 1))
    if share * moments[-max(len(moments) // 20, 1) :].sum() > _AT_EDGE * moments.sum():
        raise TooShort


@dataclass(frozen=True)
class _Gain:
    """What the pass back brings to one case: the gain of each of its `values`, and its posterior probability `mass`.

    Where no evidence lies further on, the gain is the same for all values. `flat` is then that number.
    """

    values: Array
    mass: float
    flat: float | None


class Backward:
    """The pass back. It gathers the posterior in `found`. With `checks`, it raises `TooShort` where a tail is."""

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

    def visit(self, step: Step, message: Message, posterior: Mapping[Key, Array], informed: bool) -> None:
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
                wholes = _terms_of_sum(wholes_of(step, message.inputs, cells), gain)
            for item, sums, whole in zip(step.inputs, of_inputs, wholes, strict=True):
                sums[item.key(cells)] += whole
        if self._checks and message.totals_are_cut:
            _check_edge(total_removed)
        for item, item_message, sums in zip(step.inputs, message.inputs, of_inputs, strict=True):
            self.visit(item, item_message, sums, informed)

    def _gains(self, step: Step, message: Message, posterior: Mapping[Key, Array], informed: bool) -> dict[int, _Gain]:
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

    def _removal(self, step: Removal, case: RemovalCase, cells: Cells, gain: _Gain) -> Removed:
        """The posterior of one case of a removal, whose parts that are wanted go into `found`."""
        went_through_fft = isinstance(case, CountedRemoval) and case.fft
        if self._checks and went_through_fft and gain.values.max() * case.left.sum() > _MOST_GAIN:
            raise TooShort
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
                part = quantities.given_table(
                    thinning_of(parameter, cells), table.removed, table.kept, table.cells, bins
                )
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
