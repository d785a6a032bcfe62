"""The charts of an assessment."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from bbn_sr.core.limits import DEFAULT_SEED
from bbn_sr.core.results import Probabilities, Quantity
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.network import QuantityNode
from bbn_sr.engine.posterior import Settings
from bbn_sr.networks.picture_charts import network_chart
from bbn_sr.project.assessment import Assessment
from bbn_sr.project.views.plans import WHY_TWO_PLANS, other_plan
from bbn_sr.report import style
from bbn_sr.report.document import Chart, Confidence, Percent, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Flow = tuple[str, Mapping[str, Quantity]]  # a phase's title, and its defects by role
_FLOW = {"introduced": ("Introduced", style.ORANGE), "found": ("Found", style.GREEN), "remaining": ("Left", style.SKY)}
_MOST_BARS = 80
_QUALITIES_A_CHART = 20


def assessment_charts(result: Assessment, phases: Mapping[str, Mapping[str, str]]) -> list[Chart]:
    """`phases` has each phase's nodes by role. A chart that the network or the result has nothing for is left out."""
    network, evidence = result.subject.network, result.subject.evidence
    charts = [_pfd_chart(result)] if result.pfd.mean > 0 else []
    charts += [_tests_chart(result)] if result.plan else []
    charts.append(_residual_chart(result))
    flows = [(network.full_title(group), _quantities(result, nodes)) for group, nodes in phases.items()]
    charts += [_flow_chart(flows)] if any(flow for _, flow in flows) else []
    return [*charts, *_quality_charts(result), network_chart(network, evidence.values)]


def _quantities(result: Assessment, nodes: Mapping[str, str]) -> dict[str, Quantity]:
    return {role: value for role, name in nodes.items() if isinstance(value := result.nodes[name], Quantity)}


def _pfd_chart(result: Assessment) -> Chart:
    caption = "Above, where the PFD is likely to lie. Below, the confidence that it is at most each value."
    if p_zero := result.residual_defects.p_zero:
        caption += (
            f" With probability {show(Percent(p_zero))} no defect is left and the PFD is 0, which a log axis cannot "
            "show: the upper curve leaves that out, and the lower one starts from it."
        )
    return Chart("pfd", "Probability of failure on demand", caption, partial(_draw_pfd, result), (style.WIDTH, 4.0))


def _draw_pfd(result: Assessment, figure: "Figure") -> None:
    pfd, plan = result.pfd_distribution, result.plan
    ends = pfd.ppf(pfd.p_zero + (1 - pfd.p_zero) * np.array([0.002, 0.999]))
    shown = np.log10([value for value in (*ends, result.pfd.mean, *([plan.goal] if plan else [])) if value > 0])
    exponents = np.linspace(shown.min() - 0.3, min(shown.max() + 0.3, 0), 161)
    x, levels = 10**exponents, pfd.cdf(10**exponents)
    middles, density = np.sqrt(x[:-1] * x[1:]), np.diff(levels) / np.diff(exponents)
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(2, 3))
    upper.fill_between(middles, density, color=style.MAIN, alpha=style.BAND_ALPHA, linewidth=0)
    upper.plot(middles, density, color=style.MAIN)
    upper.set(ylabel="Probability\nper decade", ylim=(0, None))
    lower.plot(x, levels, color=style.MAIN)
    lower.set(xscale="log", xlim=(x[0], x[-1]), ylim=(0, 1.04), xlabel="PFD (failures per demand, log scale)")
    lower.set_ylabel("Confidence that the\nPFD is at most this")
    style.percent_axis(lower)
    marks = (("Median", result.pfd.p50, "o"), ("Mean", result.pfd.mean, "D"), ("95th percentile", result.pfd.p95, "s"))
    for name, value, marker in marks:
        if value > 0:
            look: dict[str, Any] = {"marker": marker, "color": style.INK, "linestyle": "none", "zorder": 4}
            lower.plot(value, pfd.cdf(value), label=f"{name} {show(value)}", **look)
    if plan:
        text = f"Goal {style.tick(plan.goal)}: {show(Confidence(plan.confidence_now))} confidence"
        style.goal_line(upper, plan.goal, text)
        lower.axvline(plan.goal, color=style.GOAL, linestyle="--", linewidth=1.3)
    style.legend(lower)


def _tests_chart(result: Assessment) -> Chart:
    caption = (
        "The confidence that the PFD meets the goal, if none of the further tests fails. The grey curve is the "
        "classical confidence from the tests alone, which takes no credit for how the software was built."
    )
    if result.plan and other_plan(result.plan):
        caption += f" The dashed curve has independent fault sizes. {WHY_TWO_PLANS}"
    return Chart("tests", "Confidence against further tests", caption, partial(_draw_tests, result), (style.WIDTH, 3.1))


def _draw_tests(result: Assessment, figure: "Figure") -> None:
    plan = result.plan
    assert plan is not None
    done, failures = (result.tests.demands, result.tests.failures) if result.tests else (0, 0)
    own = other_plan(plan)
    longest = max(float(item.tests_needed or 0) for item in (plan, own or plan))
    most = max(1.4 * longest, -1.15 * math.log1p(-plan.confidence) / plan.goal, 5)
    tests = most * np.linspace(0, 1, 100) ** 2  # the curve is steepest at its start
    axes = figure.subplots()
    curves = [(plan, result.pfd_distribution, "This assessment", style.MAIN, "-")]
    curves += [(own, result.own_sizes_distribution, "Independent fault sizes", style.PURPLE, "--")] * bool(own)  # type: ignore[list-item]
    for item, pfd, name, colour, line in curves:
        name += f": {show(item.tests_needed)} tests" if item.tests_needed else ""
        axes.plot(
            tests, [pfd.confidence(plan.goal, n) for n in tests], color=colour, linestyle=line, label=name, zorder=3
        )
        if needed := float(item.tests_needed or 0):
            axes.plot([needed] * 2, [0, plan.confidence], color=colour, linestyle=":", linewidth=1)
            axes.plot(needed, plan.confidence, marker="o", linestyle="none", color=colour, zorder=4)
    passed = done - failures + tests
    alone = np.where(passed > 0, special.betainc(failures + 1, np.maximum(passed, 1e-9), plan.goal), 0)
    axes.plot(tests, alone, color=style.GREY, linestyle="-.", linewidth=1.2, label="From tests alone")
    style.goal_line(axes, plan.confidence, f"{100 * plan.confidence:.10g}% wanted", vertical=False)
    axes.set(xlim=(0, most), ylim=(0, 1.04), xlabel="Further tests without a failure (demands)")
    axes.set_ylabel(f"Confidence in PFD \u2264 {style.tick(plan.goal)}")
    style.percent_axis(axes)
    style.legend(axes)


def _residual_chart(result: Assessment) -> Chart:
    counts, probabilities = result.pfd_distribution.defects, result.pfd_distribution.probabilities
    first, last = counts[np.searchsorted(np.cumsum(probabilities), [0.0005, 0.995])]
    first, last = 0 if first < last / 4 else first, max(last, 5)
    step = math.ceil((last - first + 1) / _MOST_BARS)
    edges = np.arange(first, last + step + 1, step) - 0.5
    heights = np.histogram(counts, edges, weights=probabilities)[0]
    caption = "The probability of each number of defects left in the software."
    caption += f" Each bar covers {step:,} numbers." if step > 1 else ""
    if (beyond := float(probabilities[counts > edges[-1]].sum())) > 0:
        caption += f" More than {int(edges[-1]):,}, which is off the chart, has probability {show(Percent(beyond))}."
    draw = partial(_draw_residual, result.residual_defects, edges, heights)
    return Chart("residual_defects", "Residual defects", caption, draw, (style.WIDTH, 2.9))


def _draw_residual(defects: Quantity, edges: Any, heights: Any, figure: "Figure") -> None:
    axes = figure.subplots()
    interval = f"90% interval, {show(defects.p05)} to {show(defects.p95)}"
    axes.axvspan(defects.p05 - 0.5, defects.p95 + 0.5, color=style.SKY, alpha=0.16, linewidth=0, label=interval)
    axes.bar((edges[:-1] + edges[1:]) / 2, heights, width=0.82 * np.diff(edges), color=style.MAIN)
    axes.axvline(defects.mean, color=style.INK, linestyle="--", linewidth=1.2, label=f"Mean {show(defects.mean)}")
    axes.set(xlim=(edges[0], max(edges[-1], 1.03 * defects.mean)), xlabel="Residual defects (count)")
    axes.set_ylabel("Probability")
    axes.locator_params(axis="x", integer=True)
    axes.grid(axis="x", visible=False)
    style.percent_axis(axes)
    style.legend(axes)


def _is_chain(flows: Sequence[Flow]) -> bool:
    """Whether each phase leaves what it took over, plus what it introduced, less what it found."""
    if not all(flow.keys() == _FLOW.keys() for _, flow in flows):
        return False
    left = [0.0, *(flow["remaining"].mean for _, flow in flows)]
    return all(
        math.isclose(before + flow["introduced"].mean, after + flow["found"].mean, rel_tol=0.01, abs_tol=1e-9)
        for (before, after), (_, flow) in zip(pairwise(left), flows, strict=True)
    )


def _flow_chart(flows: Sequence[Flow]) -> Chart:
    chain = _is_chain(flows)
    caption = "Mean numbers of defects."
    caption += " Each phase starts from what the one before left, adds defects, and finds some." if chain else ""
    caption += " The line on what is left is its 90% interval."
    size = (style.WIDTH, 1.0 + 0.56 * len(flows))
    return Chart("flow", "Defects through the phases", caption, partial(_draw_flow, flows, chain), size)


def _draw_flow(flows: Sequence[Flow], chain: bool, figure: "Figure") -> None:
    axes = figure.subplots()
    for index, (_, flow) in enumerate(flows):
        for offset, (role, (name, colour)) in zip((-0.27, 0, 0.27), _FLOW.items(), strict=True):
            if role not in flow:
                continue
            value, y, start = flow[role], index + offset, 0.0
            if chain and role == "found":
                start = flow["remaining"].mean
            elif chain and role == "introduced" and index:
                start = flows[index - 1][1]["remaining"].mean
            label = "" if name in axes.get_legend_handles_labels()[1] else name
            axes.barh(y, value.mean, 0.24, left=start, color=colour, label=label)
            sign = {"introduced": "+", "found": "\u2212"}.get(role, "") if value.mean else ""
            end, text = start + value.mean, sign + show(value.mean)
            if role == "remaining":
                axes.plot([value.p05, value.p95], [y, y], color=style.INK, linestyle="-", linewidth=0.9, marker="|")
                end, text = max(end, value.p95), f"{text} left"
            _note(axes, text, end, y)
    style.rows(axes, [title for title, _ in flows], width=20)
    axes.set(xlim=(0, None), ylim=(len(flows) - 0.5, -0.5), xlabel="Defects (count)")
    for index in range(1, len(flows)):
        axes.axhline(index - 0.5, color=style.LIGHT, linestyle="-", linewidth=0.6)
    style.legend(axes)


def _note(axes: "Axes", text: str, x: float, y: float) -> None:
    note = axes.annotate(text, (x, y), (4, 0), textcoords="offset points", va="center", fontsize=style.SMALL)
    note.set(gid=style.KEEP_INSIDE, in_layout=False)


def _quality_charts(result: Assessment) -> list[Chart]:
    qualities = result.subject.network.with_role("quality")
    names = [node.id for node in qualities if isinstance(result.nodes[node.id], Probabilities)]
    caption = "The probability of each state of each quality: from the tables alone, and given this project's evidence."
    charts = []
    for number, start in enumerate(range(0, len(names), _QUALITIES_A_CHART), start=1):
        part = names[start : start + _QUALITIES_A_CHART]
        name, more = ("qualities", "") if number == 1 else (f"qualities_{number}", " (continued)")
        draw, size = partial(_draw_qualities, result, part), (style.WIDTH, 1.2 + 0.3 * len(part))
        charts.append(Chart(name, f"Qualities before and after the evidence{more}", caption, draw, size))
    return charts


def qualities_before(result: Assessment, names: Sequence[str]) -> Mapping[str, Quantity | Probabilities]:
    """The posterior given only the inputs, such as the size, without which the network has none."""
    network, evidence = result.subject.network, result.subject.evidence
    inputs = {node.id for node in network.nodes.values() if isinstance(node, QuantityNode) and not node.parents}
    settings = Settings(20_000, DEFAULT_SEED, "numpy")
    return infer(network, evidence.without(evidence.values.keys() - inputs), settings, wanted=names).nodes


def _draw_qualities(result: Assessment, names: Sequence[str], figure: "Figure") -> None:
    network = result.subject.network
    states = list(dict.fromkeys(state for name in names for state in network.states(name)))
    panels = figure.subplots(1, 2, sharey=True)
    sides = (("Before", qualities_before(result, names)), ("After", result.nodes))
    for axes, (title, nodes) in zip(panels, sides, strict=True):
        left = np.zeros(len(names))
        for state, colour in zip(states, style.state_colours(states), strict=True):
            shares = np.array([getattr(nodes[name], "probabilities", {}).get(state, 0.0) for name in names])
            look = {"color": colour, "edgecolor": "white", "linewidth": 0.5, "label": style.label(state, 20, 1)}
            axes.barh(range(len(names)), shares, 0.72, left=left, **look)
            ink = "white" if colour in (style.BLUE, style.VERMILION, style.GREEN, style.INK) else style.INK
            for row in np.flatnonzero(shares >= 0.15):
                text = ">99%" if 0.995 <= shares[row] < 1 else f"{shares[row]:.0%}"
                axes.text(left[row] + shares[row] / 2, row, text, ha="center", va="center", color=ink, fontsize=7)
            left += shares
        axes.set(title=title, xlim=(0, 1), xticks=[0, 0.5, 1], xlabel="Probability")
        style.percent_axis(axes, "x")
        style.rows(axes, [network.full_title(name).removesuffix(" / Quality") for name in names], width=30)
    style.legend(panels[0], columns=5)
