"""The Matplotlib side of `images`: figures that keep the style whenever they are drawn, and their files."""

import io
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from html import escape
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager, ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from bbn_sr.report import style
from bbn_sr.report.document import Chart

# Matplotlib's settings and font cache belong to the process, so one chart is drawn at a time.
_LOCK = threading.RLock()
# For the scripts that Matplotlib's own font lacks, where the computer has them.
_FALLBACK_FONTS = ("Malgun Gothic", "Microsoft YaHei", "Yu Gothic", "Apple SD Gothic Neo", "Noto Sans CJK JP")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_APPEARANCE = (
    "axes boxplot date errorbar figure font grid hatch hist image legend lines markers patch path savefig scatter svg "
    "text xaxis xtick yaxis ytick"
)


@cache
def _settings() -> dict[Any, Any]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    lines = [style.series(index) for index in range(len(style.COLOURS) * len(style.LINE_STYLES))]
    # Starting from the defaults keeps a user's own theme out of a report.
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key.split(".")[0] in _APPEARANCE.split()}
    return defaults | {
        "font.family": ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)],
        "font.size": 9,
        "text.parse_math": False,
        "text.color": style.INK,
        "axes.prop_cycle": cycler(**{key: [line[key] for line in lines] for key in lines[0]}),
        "axes.edgecolor": style.GREY,
        "axes.labelcolor": style.INK,
        "axes.titlesize": 9,
        "axes.titleweight": "bold",
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "grid.color": style.FAINT,
        "lines.linewidth": 1.7,
        "lines.markersize": 5,
        "legend.frameon": False,
        "legend.fontsize": style.SMALL,
        **{f"{axis}tick.color": style.GREY for axis in "xy"},
        **{f"{axis}tick.labelcolor": style.INK for axis in "xy"},
        **{f"{axis}tick.labelsize": style.SMALL for axis in "xy"},
        "svg.fonttype": "none",  # text stays text: it can be searched, and the browser has fonts for every script
        "svg.hashsalt": "bbn-sr",
    }


@contextmanager
def _styled() -> Iterator[None]:
    """The style, for the length of the block only."""
    with _LOCK, mpl.rc_context(_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


class StyledFigure(Figure):
    """Matplotlib makes ticks as late as when it draws, so the style must hold then too."""

    def draw(self, renderer: Any) -> None:
        with _styled():
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **kwargs: Any) -> Any:
        with _styled():
            return super().get_tightbbox(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        return _png(self, 110)


class _PlainLogFormatter(ticker.LogFormatter):
    """Labels the ticks that Matplotlib would, without mathtext."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return style.tick(x) if super().__call__(x, pos) else ""


def render(chart: Chart) -> Figure:
    with _styled():
        figure = StyledFigure(figsize=chart.size, layout="constrained")
        FigureCanvasAgg(figure)
        chart.draw(figure)
        for axes in figure.axes:
            for part in (axes, *axes.child_axes):
                _plain_ticks(part.xaxis)
                _plain_ticks(part.yaxis)
        _make_room(figure)
    return figure


def _make_room(figure: Figure) -> None:
    """How much of an axis a text takes is known only once the labels around the axes have had their share."""
    marked = {axes: [text for text in axes.texts if text.get_gid() == style.KEEP_INSIDE] for axes in figure.axes}
    if not any(marked.values()) or not (engine := figure.get_layout_engine()):
        return
    engine.execute(figure)
    for axes, texts in marked.items():
        for text in texts:
            text.set_annotation_clip(False)  # type: ignore[attr-defined]
        for _ in range(6 if texts else 0):
            boxes = [axes.bbox, *(text.get_window_extent().padded(4) for text in texts)]
            ends = [(min(box.x0 for box in boxes), 0), (max(box.x1 for box in boxes), 0)]
            axes.set_xlim(*axes.transData.inverted().transform(ends)[:, 0])


def _plain_ticks(axis: Any) -> None:
    major = axis.get_major_formatter()
    if isinstance(major, ticker.LogFormatterMathtext | ticker.LogitFormatter) or type(major) is ticker.ScalarFormatter:
        # In full on each tick: a factor of 1e-5 in the corner of a chart is easily missed.
        axis.set_major_formatter(lambda value, _: style.tick(value))
    if isinstance(axis.get_minor_formatter(), ticker.LogFormatterMathtext):
        axis.set_minor_formatter(_PlainLogFormatter(labelOnlyBase=False))
    elif isinstance(axis.get_minor_formatter(), ticker.LogitFormatter):
        axis.set_minor_formatter(ticker.NullFormatter())


def to_png(chart: Chart, dpi: int) -> bytes:
    return _png(render(chart), dpi)


def _png(figure: Figure, dpi: int) -> bytes:
    buffer = io.BytesIO()
    with _styled():
        figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


def to_svg(chart: Chart, prefix: str) -> str:
    buffer = io.StringIO()
    with _styled():
        canvas = FigureCanvasSVG(render(chart))  # `savefig` would draw it twice
        canvas.print_svg(buffer, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = buffer.getvalue()
    svg = _own_ids(svg[svg.index("<svg") :], "chart-" + re.sub(r"[^A-Za-z0-9-]", "-", prefix))
    # Matplotlib's style sheet selects `*`, which inside a page would reach every other drawing.
    svg = re.sub(r"<defs>\s*<style.*?</style>\s*</defs>", "", svg, count=1, flags=re.DOTALL)
    extra = f'role="img" aria-label="{escape(chart.title)}" stroke-linejoin="round"'
    return _NOT_XML.sub("", f"<svg {extra}{svg.removeprefix('<svg')}")


def _own_ids(svg: str, prefix: str) -> str:
    """Drop the ids that nothing refers to and number the others, so that many charts can share a page."""
    reference = re.compile(r'(url\(#|href="#)([^)"]+)')
    tags = re.compile(r"<[^>]+>")  # users' text lies between tags, and stays as it is
    used = dict.fromkeys(name for tag in tags.findall(svg) for _, name in reference.findall(tag))
    names = {name: f"{prefix}_{index}" for index, name in enumerate(used)}

    def rewrite(tag: re.Match[str]) -> str:
        text = re.sub(r' id="([^"]*)"', lambda own: f' id="{names[own[1]]}"' if own[1] in names else "", tag[0])
        text = reference.sub(lambda link: link[1] + names[link[2]], text)
        # Verdana is as wide as the font that the chart was laid out in, and is on Windows and macOS.
        return re.sub(r"'DejaVu Sans'[^;\"]*", "'DejaVu Sans', Verdana, sans-serif", text)

    return tags.sub(rewrite, svg)
