"""A chart as a Matplotlib figure, an SVG or a PNG. Matplotlib is slow to import, so that waits for the first call."""

from typing import TYPE_CHECKING

from bbn_sr.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def render(chart: Chart) -> "Figure":
    """The chart as a figure that belongs to no window, and that a notebook displays."""
    from bbn_sr.report import canvas

    return canvas.render(chart)


def to_svg(chart: Chart, prefix: str = "") -> str:
    """An <svg> element, the same each time. Its ids start with `prefix`, by default the chart's name."""
    from bbn_sr.report import canvas

    return canvas.to_svg(chart, prefix or chart.name)


def to_png(chart: Chart, dpi: int = 130) -> bytes:
    """A PNG file, the same each time."""
    from bbn_sr.report import canvas

    return canvas.to_png(chart, dpi)
