"""Each updated entry before and after, as its mean and 90% interval."""

from functools import partial
from typing import TYPE_CHECKING

from bbn_sr.elicitation.update.updating import EntryUpdate, Update
from bbn_sr.engine.model.network import BandNode, Network
from bbn_sr.report import style
from bbn_sr.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 22
_TITLES = {"density": "Defect densities", "detection": "Detection probabilities"}


def update_charts(result: Update) -> list[Chart]:
    network, charts = result.network_used, []
    for role, title in _TITLES.items():
        names = [name for name in result.questions if network.nodes[network.questions[name].node].role == role]
        caption = "The dot is the mean, and the line the 90% interval."
        if len(names) > _MOST_ROWS and result.reference_used.handbooks:
            complexity = result.reference_used.handbooks[0].complexity
            if chosen := [name for name in names if complexity in _given(network, name, bands=True).values()]:
                names, caption = chosen, f"{caption} The entries shown are those at {complexity} complexity."
        if len(names) > _MOST_ROWS:
            names = _most_changed(result, names)
            caption += f" Of those, the {len(names)} whose means changed most."
        if not names:
            continue
        bands = len({state for name in names for state in _given(network, name, bands=True).values()}) > 1
        rows = [(_label(network, name, bands), result.questions[name]) for name in names]
        unit = network.nodes[network.questions[names[0]].node].unit
        axis = (
            "Probability of finding a defect of the same phase" if role == "detection" else unit.capitalize() or title
        )
        caption = " ".join([caption, *result.reference_used.notices])
        size = (style.WIDTH, 1.2 + 0.3 * len(rows))
        charts.append(Chart(role, f"{title} before and after", caption, partial(_intervals, rows, axis), size))
    return charts


def _most_changed(result: Update, names: list[str]) -> list[str]:
    change = {name: abs(result.questions[name].after.mean / result.questions[name].before.mean - 1) for name in names}
    kept = set(sorted(names, key=change.__getitem__)[-_MOST_ROWS:])
    return [name for name in names if name in kept]


def _given(network: Network, name: str, bands: bool) -> dict[str, str]:
    """The states of the parents that are bands, or of the others."""
    question = network.questions[name]
    pairs = zip(network.nodes[question.node].parents, question.given, strict=True)
    return {parent: state for parent, state in pairs if isinstance(network.nodes[parent], BandNode) == bands}


def _label(network: Network, name: str, with_bands: bool) -> str:
    phase = network.groups_of(network.questions[name].node)
    given = _given(network, name, False) | (_given(network, name, True) if with_bands else {})
    parts = []
    for parent, state in given.items():
        inner = [group for group in network.groups_of(parent) if group not in phase]
        parts.append(f"{network.groups[inner[-1]] if inner else network.nodes[parent].title or parent} {state}")
    return f"{network.groups[phase[-1]]}: {', '.join(parts)}" if phase else ", ".join(parts)


def _intervals(rows: list[tuple[str, EntryUpdate]], axis: str, figure: "Figure") -> None:
    axes = figure.subplots()
    for when, shift, colour, marker in (("before", -0.17, style.BEFORE, "s"), ("after", 0.17, style.AFTER, "o")):
        values = [getattr(item, when) for _, item in rows]
        heights = [index + shift for index in range(len(rows))]
        axes.hlines(
            heights, [value.p05 for value in values], [value.p95 for value in values], color=colour, linewidth=1.8
        )
        means = [value.mean for value in values]
        axes.plot(means, heights, marker=marker, linestyle="", color=colour, markersize=4.5, label=when.capitalize())
    style.rows(axes, [label for label, _ in rows], width=50)
    axes.set_xlim(left=0)
    axes.set_xlabel(style.label(axis, 60))
    style.legend(axes)
