"""The picture of a network. It is drawn in inches, with the vertical axis pointing down."""

from collections.abc import Collection
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from bbn_sr.core.errors import listing
from bbn_sr.engine.model.network import Network
from bbn_sr.networks.outline import Box, Outline, outline
from bbn_sr.numerics.graph_layout import Layout, lay_out
from bbn_sr.report import style
from bbn_sr.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FONT = 7.5  # points
_LINE = 0.125  # inches from one line of text to the next
_PAD = 0.07
_LEAST_GAP = 0.28
_PAGE_HEIGHT = 7.0
_FILLS = {"states": "#DCEBF5", "number": "#FCEFD2"}
_EDGES = {"states": style.BLUE, "number": "#A87400", "earlier": style.GREY}
_DASHES = (0, (3, 2))


def network_chart(network: Network, observed: Collection[str] = ()) -> Chart:
    """`observed` has the ids of the nodes that have evidence."""
    plan = outline(network, observed)
    words = ["An arrow points from a node to one that depends on it."]
    if plan.repeats:
        words.append(f"The part that {listing(plan.repeats, 'and')} have in common is drawn once.")
    if any(box.folded for box in plan.boxes.values()):
        words.append("A stack stands for many nodes that have the same parents.")
    return Chart("network", "The network", " ".join([*words, *plan.notes]), partial(_draw, plan), (style.WIDTH, 6.0))


def _draw(plan: Outline, figure: "Figure") -> None:
    crowded = len(plan.boxes) > 24
    texts = {name: style.label(box.text, 14 if crowded else 20, 4) for name, box in plan.boxes.items()}
    notes = {name: style.label(f"({box.note})", 24, 3) for name, box in plan.boxes.items() if box.note}
    texts |= {name: f"{texts[name]}\n{note}" for name, note in notes.items()}
    widths = {name: _text_width(text) + 2 * _PAD for name, text in texts.items()}
    heights = {name: (text.count("\n") + 1) * _LINE + 2 * _PAD for name, text in texts.items()}
    layout = lay_out(widths, plan.links, style.WIDTH - 0.1)
    bands = _bands(plan, layout, heights)
    width, height = layout.width + 0.1, bands[-1][1] + 0.5
    scale = style.WIDTH / width
    figure.set_layout_engine("none")
    figure.set_size_inches(style.WIDTH, height * scale)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.05, width - 0.05), ylim=(height, 0))
    axes.set_axis_off()
    _draw_links(axes, plan, layout, bands, widths, heights)
    for name, box in plan.boxes.items():
        centre = layout.x[name], sum(bands[layout.row[name]]) / 2
        _draw_box(axes, box, centre, widths[name], heights[name])
        axes.text(*centre, texts[name], ha="center", va="center", fontsize=_FONT * scale, zorder=4)
    if plan.repeats:
        _draw_repeats(axes, plan, layout.width, scale)
    _draw_key(figure, plan)


def _bands(plan: Outline, layout: Layout, heights: dict[str, float]) -> list[tuple[float, float]]:
    """The top and bottom of each row. Links that run far sideways get more room, as far as the page has it."""
    levels = range(max(layout.row.values()) + 1)
    tallest = [max(height for name, height in heights.items() if layout.row[name] == level) for level in levels]
    runs = [0.0 for _ in levels]
    for link in plan.links:
        path = [layout.x[link[0]], *layout.passes[link], layout.x[link[1]]]
        for level, (start, end) in enumerate(pairwise(path), start=layout.row[link[0]]):
            runs[level] += abs(end - start)
    wanted = [min(0.55, 0.05 * run) for run in runs]
    spare = max(0.0, _PAGE_HEIGHT - sum(tallest) - _LEAST_GAP * len(levels))
    bands, top = [], 0.75 if plan.repeats else 0.08
    for height, extra in zip(tallest, wanted, strict=True):
        bands.append((top, top + height))
        top += height + _LEAST_GAP + extra * min(1, spare / (sum(wanted) or 1))
    return bands


def _text_width(text: str) -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(size=_FONT)
    return max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in text.split("\n")) / 72


def _look(box: Box) -> dict[str, Any]:
    return {
        "facecolor": "white" if box.shared else _FILLS[box.kind],
        "edgecolor": style.INK if box.observed else _EDGES[box.kind],
        "linewidth": 1.9 if box.observed else 0.8,
        "linestyle": ":" if box.kind == "earlier" else "-",
    }


def _draw_box(axes: "Axes", box: Box, centre: tuple[float, float], width: float, height: float) -> None:
    from matplotlib.patches import FancyBboxPatch

    shape = f"round,pad=0,rounding_size={0.1 if box.kind == 'states' else 0.01}"
    for shift in (0.06, 0.03, 0) if box.folded else (0,):
        corner = centre[0] - width / 2 + shift, centre[1] - height / 2 + shift
        look = _look(box) | ({"linewidth": 0.6} if shift else {})
        axes.add_patch(FancyBboxPatch(corner, width, height, shape, zorder=3, **look))


def _draw_links(
    axes: "Axes",
    plan: Outline,
    layout: Layout,
    bands: list[tuple[float, float]],
    widths: dict[str, float],
    heights: dict[str, float],
) -> None:
    from matplotlib.patches import PathPatch, Polygon
    from matplotlib.path import Path

    curves: dict[tuple[Any, ...], bool] = {}  # a shared trunk is drawn once, or its dashes would fill in
    for child in plan.boxes:
        arriving = [link for link in plan.links if link[1] == child]
        arriving.sort(key=lambda link: [layout.x[link[0]], *layout.passes[link]][-1])
        spacing = min(0.16, (widths[child] - 0.15) / max(len(arriving), 1))
        for index, link in enumerate(arriving):
            parent, first = link[0], layout.row[link[0]]
            port = layout.x[child] + spacing * (index - (len(arriving) - 1) / 2)
            tip = (sum(bands[layout.row[child]]) - heights[child]) / 2
            points = [(layout.x[parent], sum(bands[first]) / 2), (layout.x[parent], bands[first][1])]
            points += [(x, y) for x, band in zip(layout.passes[link], bands[first + 1 :], strict=False) for y in band]
            points += [(port, bands[layout.row[child]][0] - 0.07), (port, tip - 0.06)]
            for step in pairwise(points):
                curves[step] = curves.get(step, True) and link[2]
            head = [(port, tip), (port - 0.028, tip - 0.07), (port + 0.028, tip - 0.07)]
            axes.add_patch(Polygon(head, facecolor=style.GREY, linewidth=0))
    for dashed in (False, True):
        vertices = [
            point
            for ((x0, y0), (x1, y1)), is_dashed in curves.items()
            if is_dashed == dashed
            for point in ((x0, y0), (x0, 0.35 * y0 + 0.65 * y1), (x1, 0.65 * y0 + 0.35 * y1), (x1, y1))
        ]
        if vertices:
            path = Path(vertices, [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4] * (len(vertices) // 4))
            line = _DASHES if dashed else "-"
            axes.add_patch(PathPatch(path, fill=False, edgecolor=style.GREY, linewidth=0.8, linestyle=line))


def _draw_repeats(axes: "Axes", plan: Outline, width: float, scale: float) -> None:
    """The groups in a strip above the part that they have in common."""
    from matplotlib.patches import Polygon

    titles = plan.repeats if len(plan.repeats) <= 7 else [*plan.repeats[:5], "\u2026", plan.repeats[-1]]
    step, point = (width - 0.1) / len(titles), 0.1 if plan.chained else 0
    for index, title in enumerate(titles):
        left, right = index * step, (index + 1) * step - 0.04
        corners = [(left, 0.04), (right, 0.04), (right + point, 0.22), (right, 0.4), (left, 0.4), (left + point, 0.22)]
        axes.add_patch(Polygon(corners, facecolor=style.BLUE, linewidth=0))
        text = style.label(title, int((step - 0.15) * scale * 15))
        centre = (left + right + point) / 2 + point / 3
        axes.text(centre, 0.22, text, ha="center", va="center", color="white", fontsize=_FONT)
    heading = "Each has its own copy of the shaded nodes below."
    heading += " The white ones are outside it." * any(box.shared for box in plan.boxes.values())
    axes.text(width / 2, 0.56, heading, ha="center", va="center", color=style.GREY, fontsize=_FONT)


def _draw_key(figure: "Figure", plan: Outline) -> None:
    from matplotlib.patches import Patch

    boxes = plan.boxes.values()
    names = {"states": "Node with states", "number": "Node that is a number"}
    key = [Patch(label=name, **_look(Box("", k))) for k, name in names.items() if any(b.kind == k for b in boxes)]
    if any(box.observed for box in boxes):
        name = "Has evidence" + ", on one or more" * any(box.observed and len(box.members) > 1 for box in boxes)
        key.append(Patch(label=name, facecolor="white", edgecolor=style.INK, linewidth=1.9))
    figure.legend(handles=key, loc="lower center", ncols=3)
