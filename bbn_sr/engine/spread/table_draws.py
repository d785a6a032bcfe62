"""Draws of the tables whose entries are distributions.

Arrays here have the draws on their last axis, so that sums over a few states run along whole rows of memory.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from scipy import special

from bbn_sr.core.sized_cache import cached_arrays
from bbn_sr.engine.discrete.elimination import Factor
from bbn_sr.engine.discrete.factors import Link
from bbn_sr.engine.model.entries import question_id
from bbn_sr.engine.model.gates import link_table
from bbn_sr.engine.model.network import DiscreteNode, Network, RankedNode
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Distribution, Normal, Truncated

_CACHE_BYTES = 30_000_000


class UncertainTable:
    """The rows of a node's table that agree with the `known` states. `distributions` are their uncertain entries."""

    def __init__(self, node: DiscreteNode, known: Mapping[str, int]) -> None:
        self.node, self.cells = node, node.cells
        self._rows = tuple(known.get(parent, slice(None)) for parent in node.parents)
        self._state = known.get(node.id)
        self._scope = tuple(name for name in (*node.parents, node.id) if name not in known)
        self.distributions: list[Distribution]
        if isinstance(node, RankedNode):
            self._parameters = [*node.weights, node.variance]
            self._cells = [index for index, item in enumerate(self._parameters) if item.sd > 0]
            self.distributions = [self._parameters[index] for index in self._cells]
            return
        self._indexes = sorted(node.uncertain)
        for axis, parent in enumerate(node.parents):
            if parent in known:
                self._indexes = [index for index in self._indexes if index[axis] == known[parent]]
        self.distributions = [node.uncertain[index] for index in self._indexes]
        self._means = node.table[self._rows]
        self._fixed: Array | None = None
        if 0 < len(self.distributions) < self._means.size:
            self._place_entries()

    def _place_entries(self) -> None:
        """Find the plain numbers as they were written. The node's table holds them scaled with their rows."""
        written = np.full(self.node.table.shape, np.nan)
        written[tuple(zip(*self._indexes, strict=True))] = [item.mean for item in self.distributions]
        written = written[self._rows]
        drawn = ~np.isnan(written)
        after = np.where(drawn, self._means, 0).sum(axis=-1, keepdims=True)
        scale = np.divide(np.nansum(written, axis=-1, keepdims=True), after, out=np.ones_like(after), where=after > 0)
        self._fixed, self._cells = (self._means * scale).ravel(), np.flatnonzero(drawn).tolist()

    def question(self, network: Network, position: int) -> str:
        """The id of one of the `distributions`."""
        node = self.node
        if isinstance(node, RankedNode):
            names = [*(("weight", parent) for parent in node.parents), ("variance",)]
            return question_id(node.id, *names[self._cells[position]])
        pairs = zip((*node.parents, node.id), self._indexes[position], strict=True)
        return question_id(node.id, *(network.states(name)[state] for name, state in pairs))

    def factor(self, entries: Array) -> Factor:
        """The table for each draw of the entries, with its rows normalised. A row that is all 0 gives NaN."""
        table = self._ranked(entries) if isinstance(self.node, RankedNode) else self._plain(entries)
        total = table.sum(axis=-2)
        share = table / total[..., None, :] if self._state is None else table[..., self._state, :] / total
        return Factor(self._scope, np.log(share).transpose(-1, *range(share.ndim - 1)))

    def _plain(self, entries: Array) -> Array:
        if self._fixed is not None:
            table = np.repeat(self._fixed[:, None], entries.shape[1], axis=1)
            table[self._cells] = entries
            entries = table
        return entries.reshape(*self._means.shape, -1)

    def _ranked(self, entries: Array) -> Array:
        from bbn_sr.engine.model.ranked import ranked_table

        assert isinstance(self.node, RankedNode)
        values = np.repeat([[item.mean] for item in self._parameters], entries.shape[1], axis=1).astype(float)
        values[self._cells] = np.maximum(entries, 1e-300)  # a draw can underflow to a weight of 0
        tables = ranked_table(self.node.table.shape, self.node.function, values[:-1].T, values[-1])
        return np.moveaxis(tables, 0, -1)[self._rows]


class UncertainLink:
    """One link of a noisy-OR node, with the same uses as an `UncertainTable`."""

    def __init__(self, link: Link, certain: Mapping[str, int]) -> None:
        self._link, self._certain, gate = link, certain, link.gate
        self.cells = link.table.size
        seen = certain.get(gate.parents[link.index])
        own = [name for name, (parent, state) in gate.causes.items() if parent == link.index and seen in (None, state)]
        self._questions = [name for name in [*[gate.leak_id] * (not link.index), *own] if name in gate.drawn]
        self.distributions = [gate.drawn[name] for name in self._questions]

    def question(self, network: Network, position: int) -> str:
        return self._questions[position]

    def factor(self, entries: Array) -> Factor:
        gate, index, scope = self._link.gate, self._link.index, self._link.scope
        effect, leak = (np.repeat(rows[None], entries.shape[1], axis=0) for rows in (gate.effects[index], gate.leak))
        for name, values in zip(self._questions, entries, strict=True):
            row = effect[:, gate.causes[name][1]] if name in gate.causes else leak
            row[:, 0], row[:, 1] = values, 1 - values
        table = link_table(effect, None if index else leak)[:, *(self._certain.get(n, slice(None)) for n in scope)]
        return Factor(tuple(name for name in scope if name not in self._certain), np.log(table))


def drawn_entries(entries: tuple[Distribution, ...], seeds: tuple[int, ...], draws: int, chunk: int) -> Iterable[Array]:
    """Arrays of entries by draws, with up to `chunk` draws in each."""
    if draws <= chunk:
        return [_drawn_at_once(entries, seeds, draws)]
    sampler, rng = EntrySampler(entries), np.random.Generator(np.random.SFC64(seeds))
    return (sampler.draw(rng, min(chunk, draws - done)) for done in range(0, draws, chunk))


@cached_arrays(_CACHE_BYTES)
def _drawn_at_once(entries: tuple[Distribution, ...], seeds: tuple[int, ...], draws: int) -> Array:
    """A change of evidence leaves the draws of the tables as they were."""
    drawn = EntrySampler(entries).draw(np.random.Generator(np.random.SFC64(seeds)), draws)
    drawn.flags.writeable = False
    return drawn


class EntrySampler:
    """Draws many entries at once. Truncated normals go together, because a network can have thousands of them."""

    def __init__(self, distributions: Sequence[Distribution]) -> None:
        normals, self._others = [], {}
        for row, item in enumerate(distributions):
            if isinstance(item, Truncated) and isinstance(item.base, Normal):
                normals.append((item.base.mu, item.base.sigma, item.low, item.high))
            else:
                self._others[row] = item
        self._count = len(distributions)
        self._normal_rows = [row for row in range(self._count) if row not in self._others]
        self._normals = np.array(normals, float).reshape(-1, 4).T

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """An array of entries by draws."""
        entries = np.empty((self._count, size))
        for row, item in self._others.items():
            entries[row] = item.sample(rng, size)
        if self._normal_rows:
            entries[self._normal_rows] = self._truncated_normals(rng, size)
        return entries

    def _truncated_normals(self, rng: np.random.Generator, size: int) -> Array:
        mu, sigma, low, high = self._normals
        x = rng.standard_normal((len(mu), size))
        x *= sigma[:, None]
        x += mu[:, None]
        # Draws that fall inside are right already, and far cheaper than the quantile function.
        outside = np.flatnonzero((x < low[:, None]) | (x > high[:, None]))
        rows = outside // size
        below, above = special.ndtr((low - mu) / sigma), special.ndtr((high - mu) / sigma)
        z = special.ndtri(below[rows] + rng.random(len(rows)) * (above - below)[rows])
        x.ravel()[outside] = np.clip(mu[rows] + sigma[rows] * z, low[rows], high[rows])
        return x
