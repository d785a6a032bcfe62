"""The exact posterior of the discrete nodes, by either engine."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import FACTOR_CELLS
from bbn_sr.engine.discrete.elimination import Elimination, Factor, order_for
from bbn_sr.engine.discrete.factors import Component, DiscretePart
from bbn_sr.engine.discrete.ordering import Order, TooDense
from bbn_sr.numerics.arrays import Array

# pgmpy multiplies without rescaling. Above this probability of the evidence, what underflows there cannot matter.
_PGMPY_LEAST_LOG = math.log(1e-250)
# It chooses its own order, which can be far worse than ours, and goes through the whole network for each node.
_PGMPY_CELLS = 10**6
_PGMPY_PAIRS = 50_000
_PIECES_CELLS = 10 * FACTOR_CELLS
_PIECES_NODES = 100_000


@dataclass(frozen=True)
class Joint:
    """The joint posterior of some nodes, with an axis for each."""

    names: tuple[str, ...]
    probabilities: Array


@dataclass(frozen=True)
class ExactPosterior:
    """The posterior of the discrete nodes: their `marginals`, and `joints` that are independent of one another."""

    marginals: dict[str, Array]
    joints: list[Joint]
    log_evidence: float
    warnings: tuple[str, ...] = ()


def solve(
    part: DiscretePart,
    engine: str = "numpy",
    *,
    wanted: Collection[str] | None = None,
    joint: Collection[str] = (),
    extra: Sequence[Factor] = (),
) -> ExactPosterior:
    """The marginals of the `wanted` nodes (by default all), and the joint of those in `joint` that are not known.

    `extra` factors are further likelihoods, each within one component.
    """
    if engine == "pgmpy" and len(part.components) > 1:
        solve(part, wanted=())  # impossible evidence is refused before pgmpy's slow import
    network = part.network
    marginals = {name: np.eye(1, len(network.states(name)), state)[0] for name, state in part.known.items()}
    joints: list[Joint] = []
    warnings: list[str] = []
    log_evidence = 0.0
    for component in part.components:
        together = _needed_together(part, component, joint)
        more = [("", factor) for factor in extra if factor.scope[0] in component.tables]
        names = [name for name in component.tables if name in (network.nodes if wanted is None else wanted)]
        whole = Component(component.tables, [*component.likelihoods, *more])
        for index, piece in enumerate(_pieces(part, whole, names, together)):
            # This runs for pgmpy too, which checks neither the size of its factors nor that the evidence is possible.
            solved = Elimination(piece.component.factors, order=piece.order)
            log_total = float(solved.log_total[0])
            part.check_possible(component, log_total)
            if index == 0 and whole.likelihoods:
                log_evidence += log_total
            found = None
            if engine == "pgmpy" and (piece.names or piece.together) and len(piece.component.factors) > 1:
                found = _by_pgmpy(piece, log_total, warnings)
            piece_marginals, piece_joint = found or _by_numpy(piece, solved)
            marginals |= piece_marginals
            if piece_joint is not None:
                joints.append(Joint(piece.together, piece_joint))
    return ExactPosterior(marginals, joints, log_evidence, tuple(dict.fromkeys(warnings)))


def _needed_together(part: DiscretePart, component: Component, joint: Collection[str]) -> tuple[str, ...]:
    together = tuple(name for name in component.tables if name in joint)
    if math.prod(len(part.network.states(name)) for name in together) > FACTOR_CELLS:
        raise InputError(
            f"The network is too dense: {len(together)} dependent discrete nodes must be drawn together, and their "
            f"joint table is over the limit of {FACTOR_CELLS:,} cells."
        )
    return together


@dataclass(frozen=True)
class _Piece:
    """One elimination, which gives the marginals of `names` and the joint of `together`."""

    component: Component
    names: Sequence[str]
    together: tuple[str, ...]
    order: Order


def _piece(component: Component, names: Sequence[str], together: tuple[str, ...] = ()) -> _Piece:
    needed = component.needed_for([*names, *together])
    return _Piece(needed, names, together, order_for(needed.factors, together))


def _pieces(part: DiscretePart, component: Component, names: list[str], together: tuple[str, ...]) -> list[_Piece]:
    """One piece if that can be solved. Else one for each lowest node, since unobserved children need not meet."""
    try:
        return [_piece(component, names, together)]
    except TooDense:
        pieces, left = [_piece(component, [], together)], set(names)
        cells = nodes = 0
        for name in reversed(part.network.order):
            if name in left:
                above = [other for other in component.needed_for([name]).tables if other in left]
                pieces.append(piece := _piece(component, above))
                left.difference_update(above)
                cells, nodes = cells + piece.order.cells, nodes + len(piece.order.names)
                if cells > _PIECES_CELLS or nodes > _PIECES_NODES:
                    raise
        return pieces


_Found = tuple[dict[str, Array], Array | None]


def _by_numpy(piece: _Piece, solved: Elimination) -> _Found:
    marginals = solved.marginals() if piece.names else {}
    joint = solved.joint(piece.together)[0] if piece.together else None
    return {name: marginals[name][0] for name in piece.names}, joint


def _by_pgmpy(piece: _Piece, log_total: float, warnings: list[str]) -> _Found | None:
    """Nothing, with a warning, where pgmpy would be wrong or would not finish."""
    nodes, queries = len(piece.component.tables), len(piece.names) + 1
    if piece.order.cells > _PGMPY_CELLS or nodes * queries > _PGMPY_PAIRS:
        warnings.append("The network is too large for pgmpy to solve in good time, so the NumPy engine was used.")
        return None
    from bbn_sr.engine.discrete.pgmpy_engine import PgmpyModel

    model = PgmpyModel(piece.component)
    if log_total - model.log_scale < _PGMPY_LEAST_LOG:
        warnings.append("The evidence is so improbable that pgmpy would underflow, so the NumPy engine was used.")
        return None
    marginals = {name: model.joint([name]) for name in piece.names}
    if len(piece.together) == 1 and piece.together[0] in marginals:
        return marginals, marginals[piece.together[0]]
    return marginals, model.joint(piece.together) if piece.together else None
