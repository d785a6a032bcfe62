"""Posterior probabilities as bars, with their spread over draws of the tables."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from bbn_sr.core.results import Probabilities
from bbn_sr.core.values import fold
from bbn_sr.engine.model.intervals import edges_of
from bbn_sr.engine.model.network import Network, StateNode
from bbn_sr.engine.spread.intervals import Spread
from bbn_sr.networks.query.posteriors import Query
from bbn_sr.report import style
from bbn_sr.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BARS = 36
_MOST_RANKED = 20


def influence_charts(result: Query) -> list[Chart]:
    telling = [item for item in result.influence or () if item.bits > 0]
    if not (shown := telling[:_MOST_RANKED]) or result.influence_on is None:
        return []
    network, target = result.network_used, _name(result.network_used, result.influence_on)
    caption = f"How much observing each node would tell about {target}, on average over what might be seen."
    if len(shown) < len(telling):
        caption += f" These are the first {len(shown)} of the {len(telling):,} that would tell anything."

    def draw(figure: "Figure") -> None:
        labels = [_name(network, item.node) for item in shown]
        style.ranked_bars(figure.subplots(), labels, [item.bits for item in shown], "Mutual information (bits)")

    return [Chart("influence", "What to observe next", caption, draw, style.bars_size(len(shown)))]


def _name(network: Network, name: str) -> str:
    """The display name, where no other node has it."""
    if network.by_display_name.get(fold(title := network.display_name(name))) == (name,):
        return style.label(title, 40, 1)
    return name if len(name) <= 40 else f"\u2026{name[-39:]}"  # dotted ids differ at their ends


def posterior_charts(result: Query) -> list[Chart]:
    open_nodes = {
        name: node
        for name, node in result.nodes.items()
        if isinstance(node, Probabilities) and not isinstance(result.evidence.observations.get(name), str)
    }
    shown, bars = {}, 0
    for name, node in open_nodes.items():
        if bars + len(node.probabilities) > _MOST_BARS:
            break
        shown[name], bars = node, bars + len(node.probabilities)
    if not shown:
        return []
    caption = "The probability of each state of the nodes that are not observed."
    if result.spread and not result.spread.nodes.keys().isdisjoint(shown):
        caption += " A line spans the middle 90% of what the uncertain tables allow."
    if len(shown) < len(open_nodes):
        caption += f" These are the first {len(shown)} of {len(open_nodes):,} nodes; --node chooses others."
    size = (style.WIDTH, 0.9 + 0.19 * bars)
    return [
        Chart(
            "posteriors",
            "Posterior probabilities",
            caption,
            partial(_draw, result.network_used, shown, result.spread),
            size,
        )
    ]


def _draw(network: Network, nodes: Mapping[str, Probabilities], spread: Spread | None, figure: "Figure") -> None:
    axes = figure.subplots()
    labels: list[str] = []
    for index, (name, node) in enumerate(nodes.items()):
        rows = range(len(labels), len(labels) + len(node.probabilities))
        if index % 2:
            axes.axhspan(rows[0] - 0.5, rows[-1] + 0.5, color=style.FAINT, linewidth=0, zorder=0)
        axes.barh(rows, list(node.probabilities.values()), height=0.66, color=style.SKY)
        if spread and name in spread.nodes:
            ends = [(item.p05, item.p95) for item in spread.nodes[name].states.values()]
            axes.hlines(rows, *zip(*ends, strict=True), color=style.INK, linewidth=1.3, zorder=3)
        definition = network.nodes[name]
        words = definition.meanings if isinstance(definition, StateNode) and edges_of(definition) else {}
        labels += [f"{_name(network, name)} = {style.label(words.get(s, s), 20, 1)}" for s in node.probabilities]
    style.rows(axes, labels, 64)
    axes.set_xlim(0, 1)
    axes.set_xlabel("Probability")
