"""What a comparison of many variants of one network takes and gives, by either method."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.partition import Likelihood
from bbn_sr.numerics.arrays import Array

Measure = Callable[[Array], Array]


@dataclass(frozen=True)
class Variant:
    """A network with its evidence. `measure` is a function of the count that is compared, whose mean is wanted too."""

    network: Network
    evidence: Evidence
    likelihood: Likelihood | None = None
    measure: Measure | None = None


@dataclass(frozen=True)
class Compare:
    """The nodes to compare: one `count`, perhaps a `multiple` of it by other quantities, and further `nodes`."""

    count: str
    multiple: str | None = None
    nodes: tuple[str, ...] = ()

    @property
    def all_nodes(self) -> list[str]:
        return list(dict.fromkeys([self.count, *filter(None, [self.multiple]), *self.nodes]))


@dataclass(frozen=True)
class Compared:
    """The nodes' `means` and `sds`, and the mean of what was `measured`, with a row for each variant.

    A row of means holds replicates: the value from all draws, then the value without each group of draws (the
    jackknife). An exact row has the one value twice. `log_evidence` is up to a common constant. Where it is -inf, the
    variant is impossible and its means are 0. The means of the nodes in `exact` have no Monte Carlo error.
    """

    means: Mapping[str, Array]
    sds: Mapping[str, Array]
    measured: Array | None
    log_evidence: Array
    method: str
    exact: frozenset[str]
    draws: int = 0

    def among(self, possible: Sequence[int], variants: int) -> "Compared":
        """These rows as those of the `possible` ones among more variants."""

        def spaced(rows: Array, otherwise: float = 0.0) -> Array:
            every = np.full((variants, *rows.shape[1:]), otherwise)
            every[possible] = rows
            return every

        return replace(
            self,
            means={name: spaced(rows) for name, rows in self.means.items()},
            sds={name: spaced(rows) for name, rows in self.sds.items()},
            measured=None if self.measured is None else spaced(self.measured),
            log_evidence=spaced(self.log_evidence, -np.inf),
        )


def error_of(replicates: Array) -> Array:
    """The Monte Carlo standard error of a mean, from its replicates on the last axis."""
    return (replicates[..., 1:] - replicates[..., :1]).std(axis=-1) * math.sqrt(replicates.shape[-1] - 2)
