"""A protection function's channels and gates, and its PFD against the overlap."""

from typing import TYPE_CHECKING

from bbn_sr.assessment.system.function import ProtectionFunction
from bbn_sr.assessment.system.model import Gate, System
from bbn_sr.report import style
from bbn_sr.report.document import show

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEAST_SPAN = 10  # the factor that the axis of the PFD covers at least
_OVERLAPS = (0.001, 0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6, 0.8)
_MOST_ROWS = 80
_SWATCH = 0.13  # the width of a program's square, in columns


def _rows(gate: Gate, system: System) -> int:
    """A channel has a row each time that the logic names it; in a large logic, only one."""
    rows = sum(1 for _ in gate.channels())
    return rows if rows <= _MOST_ROWS else len(system.used_channels)


def _height(part: Gate | str) -> int:
    return 1 + max(map(_height, part.members)) if isinstance(part, Gate) else 0


def logic_size(system: System) -> tuple[float, float]:
    rows = _rows(system.fails, system)
    return style.WIDTH, 0.9 + rows * (0.36 if rows <= 20 else 0.2)


def logic(system: System, figure: "Figure") -> None:
    """Failures flow from the channels on the left, through the gates, to the function on the right."""
    axes = figure.subplots()
    rows, height = _rows(system.fails, system), _height(system.fails)
    repeats = rows > len(system.used_channels)
    placed: list[str] = []

    def draw(part: Gate | str) -> tuple[float, float]:
        if isinstance(part, str):
            if repeats or part not in placed:
                _channel(axes, system, part, len(placed))
                placed.append(part)
            return 0, len(placed) - 1 if repeats else placed.index(part)
        ends = [draw(member) for member in part.members]
        x, y = 3 * _height(part) / (height + 1), (min(end[1] for end in ends) + max(end[1] for end in ends)) / 2
        for end_x, end_y in ends:
            _link(axes, [end_x, x, x], [end_y, end_y, y])
        count = len(part.members)
        words = f"{part.at_least} of {count}\nfail" if 1 < part.at_least < count else "all\nfail"
        _box(axes, x, y, "any\nfails" if part.at_least == 1 else words, style.FAINT)
        return x, y

    x, y = draw(system.fails)
    _link(axes, [x, 3], [y, y])
    _box(axes, 3, y, "Function\nfails", "white")
    for index, name in enumerate(system.programs):
        axes.plot([], [], style.MARKERS[index], color=style.COLOURS[index], label=style.label(name, 28, 1))
    axes.set(xlim=(-1 - _SWATCH * max(map(len, system.channels.values())), 3.4), ylim=(rows - 0.3, -0.7))
    axes.set_axis_off()
    style.legend(axes, 3)


def _channel(axes: "Axes", system: System, name: str, row: int) -> None:
    programs = system.channels[name]
    for place, program in enumerate(programs):
        index = system.programs.index(program)
        x = _SWATCH * (place + 1 - len(programs))
        axes.plot(x, row, style.MARKERS[index], color=style.COLOURS[index], markersize=9, zorder=3)
    axes.text(-_SWATCH * len(programs), row, style.label(name, 20, 1), ha="right", va="center", in_layout=False)


def _link(axes: "Axes", xs: list[float], ys: list[float]) -> None:
    axes.plot(xs, ys, color=style.GREY, linewidth=1, linestyle="-", zorder=1)


def _box(axes: "Axes", x: float, y: float, text: str, colour: str) -> None:
    box = {"boxstyle": "round,pad=0.35", "facecolor": colour, "edgecolor": style.GREY}
    axes.text(x, y, text, ha="center", va="center", fontsize=style.SMALL, bbox=box, zorder=4)


def overlap_curve(result: ProtectionFunction, figure: "Figure") -> None:
    assert result.overlap is not None
    axes, given = figure.subplots(), result.overlap
    means = dict(zip(_OVERLAPS, result.means_at(list(_OVERLAPS)), strict=True))
    means |= {0: given.at_0.mean, 1: given.at_1.mean, given.value: result.pfd.mean}
    axes.plot(*zip(*sorted(means.items()), strict=True), color=style.MAIN, label="Mean PFD")
    label = f"As given: {show(result.pfd.mean)} at {given.value:g}"
    axes.plot(given.value, result.pfd.mean, "o", color=style.INK, label=label, zorder=4)
    axes.axhline(result.fully_dependent.mean, color=style.GREY, linestyle=":", label="Fully dependent")
    if result.goal:
        style.goal_line(axes, result.goal, vertical=False)
    axes.set(xlabel="Overlap of the programs", ylabel="Mean PFD of the function", yscale="log", xlim=(-0.02, 1.02))
    low, high = axes.get_ylim()
    if high < _LEAST_SPAN * low:  # an axis fitted to a change of 0.2% would show it as a steep slope
        room = (_LEAST_SPAN * low / high) ** 0.5
        axes.set_ylim(low / room, high * room)
    style.legend(axes)
