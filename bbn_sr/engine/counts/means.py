"""The mean of the last count of a chain that has no evidence, in each cell of each variable.

Every step is then linear in the means of its inputs, so no distribution is needed:

    a source: its scale x E[the quantity];    a sum: m1 + m2;    a removal: the sum of (1 - E[p] (1 - returned)) m.

Each array here has one axis, with a place for every cell of every variable. It holds a mean given that cell.
"""

import numpy as np

from bbn_sr.engine.counts.steps import Cells, Removal, Source, Step
from bbn_sr.numerics.arrays import Array


def weighted_cells(end: Step) -> tuple[float, dict[int, Array]]:
    """The last count's mean, and for each variable the probability of each cell times that mean within the cell."""
    chances = {variable: np.array(of_cells) for step in end.walk() for variable, of_cells in step.closes}
    # The last place is for no cell at all. `weights[v]` has the axes: v's cell, and the place.
    size, start = sum(map(len, chances.values())) + 1, 0
    places, weights = {}, {}
    for variable, of_cells in chances.items():
        places[variable] = slice(start, start + len(of_cells))
        weights[variable] = np.repeat(of_cells[:, None], size, axis=1)
        weights[variable][:, places[variable]] = np.eye(len(of_cells))
        start += len(of_cells)

    def means_of(step: Step) -> dict[tuple[int, ...], Array]:
        """By the cells of the variables that are still open."""
        inputs = [means_of(item) for item in step.inputs]
        means: dict[tuple[int, ...], Array] = {}
        for cells, _ in step.cases:
            flowing_in = [of_input[item.key(cells)] for item, of_input in zip(step.inputs, inputs, strict=True)]
            mean = np.full(size, 1.0) * _mean_in_case(step, cells, flowing_in)
            for variable, _ in step.closes:
                mean *= weights[variable][cells[variable]]
            means[step.key(cells)] = means.get(step.key(cells), 0) + mean
        return means

    last = means_of(end)[()]
    return float(last[-1]), {variable: chances[variable] * last[place] for variable, place in places.items()}


def _mean_in_case(step: Step, cells: Cells, flowing_in: list[Array]) -> Array | float:
    values = [item.offset + item.scale * item.at(cells).mean for item in step.parameters]
    if isinstance(step, Source):
        return values[0]
    if isinstance(step, Removal):
        return sum((1 - p * (1 - step.returned)) * mean for p, mean in zip(values, flowing_in, strict=True))
    return sum(flowing_in)
