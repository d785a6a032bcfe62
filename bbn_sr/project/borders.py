"""A size near the border of a band, such as the complexity, where the tables change at a step."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.outcome import outcome_of
from bbn_sr.project.parts.tree import all_parts, handed_down, mean_size, size_bands, walk, with_part
from bbn_sr.project.project import Project

_NEAR = 0.25  # of the border's value: two counts of one program's size often differ by as much
_MOST_SOLVED = 2  # borders of earlier parts, since each takes a solution of the whole


def border_warnings(project: Project, settings: Settings) -> Iterator[str]:
    """For each border near the size of the project or of a part: what changes there, and the result just across it."""
    project = handed_down(project)
    borders = [(path, part, *found) for path, part in walk(project) for found in _across_borders(part)]
    for index, (path, part, words, across) in enumerate(borders):
        result = "the result may differ"
        if index < _MOST_SOLVED or not path:
            result = _result(with_part(project, path, across), settings)
        whose = f"{part.name}: " if path else ""
        yield f"{whose}{words}, just across it, {result}. If the size may lie on either side, give it as a range."


def _across_borders(project: Project) -> Iterator[tuple[str, Project]]:
    """The start of each warning, and the project on the other side. Its size is that of all that it holds."""
    network, factor = project.network, _size_factor(project)  # the model meets the size after this factor
    for band in size_bands(network):
        sized = band.parents[0]
        own = project.evidence.values.get(sized)
        if not isinstance(own, int | float) or not network.children[band.id]:
            continue
        held = sum(mean_size(part, sized) * _size_factor(part) for part in all_parts(project)[1:])
        size = own * factor + held
        as_assumed = " with the size factor" if factor != 1 else ""
        as_assumed += " with the earlier software" if held else ""
        here = int(band.state_of(size))
        for border in (here - 1, here):  # the cuts below and above this band
            if 0 <= border < len(band.cuts) and abs(size - band.cuts[border]) <= _NEAR * abs(band.cuts[border]):
                across = _just_across(band.cuts[border], band.closed[border], upward=border == here)
                if across <= held:  # no size of its own work would take it there
                    continue
                there = band.states[int(band.state_of(across))]
                evidence = project.evidence.without([band.id]).with_values({sized: across - held})
                words = (
                    f"{sized} is {size:,g}{as_assumed}, near the border at {band.cuts[border]:,g} where the model's "
                    f"{band.id} steps from {band.states[here]} to {there}. At {across:,g}"
                )
                yield words, replace(project, evidence=evidence, assumed={**project.assumed, "size_factor": 1})


def _size_factor(project: Project) -> float:
    return float(project.assumed.get("size_factor", 1))


def _just_across(cut: float, closed: bool, *, upward: bool) -> float:
    """The nearest round size in the next band. A size equal to a `closed` cut is in the band below."""
    if upward != closed:
        return cut
    step = min(1.0, 10.0 ** math.floor(math.log10(abs(cut) or 1) - 2))
    return cut + step if upward else cut - step


def _result(project: Project, settings: Settings) -> str:
    try:
        outcome = outcome_of(project, replace(settings, engine="numpy"))
    except InputError:  # such as counts that are too improbable there
        return "this evidence gives no result"
    defects = np.format_float_positional(outcome.residual_defects.mean, 3, fractional=False, trim="-")
    pfd = np.format_float_scientific(outcome.mean_pfd, 2, trim="-", exp_digits=1)
    text = f"the result is {defects} residual defects and a mean PFD of {pfd}"
    if outcome.plan:
        text += f", with a confidence of {min(outcome.plan.confidence_now, 0.999):.1%} in the goal"
    return text
