"""A protection function, for people: its PFD, what that rests on, and which events carry it."""

import math
from functools import partial

from bbn_sr.assessment.system import charts
from bbn_sr.assessment.system.fault_tree_writer import RUN_WITH_UNCERTAINTY
from bbn_sr.assessment.system.function import ProtectionFunction
from bbn_sr.core.errors import listing
from bbn_sr.core.limits import CHANNELS, EXACT
from bbn_sr.project.assessment import Assessment
from bbn_sr.project.remarks import assumptions_of
from bbn_sr.report.document import Cell, Chart, Confidence, Document, Headline, Percent, Table, show
from bbn_sr.report.precision import quantity_table

_MOST_EVENTS = 12
_ASSUMPTIONS = (
    "This is the software's part. Hardware, sensors and actuators belong in the PRA's own tree.",
    "A channel fails if any program that it runs fails. A program without groups fails in all its channels at once.",
    "The betas and the overlap are the analyst's judgement. Their own uncertainty is not in the interval.",
    "What is not known of one program's PFD is independent of what is not known of another's, even where both were "
    "assessed with the same tables.",
    "Fully dependent means every beta and the overlap at 1, and all programs at the same percentile. It is no upper "
    "bound: where one channel is enough to fail the function, dependence lowers the PFD.",
)


def describe(result: ProtectionFunction) -> Document:
    assessed = {name: item.source for name, item in result.sources.items() if isinstance(item.source, Assessment)}
    users: dict[str, list[str]] = {}
    for name, item in assessed.items():
        for text in assumptions_of(item.subject.network, item.subject.evidence.values, item.assumed):
            users.setdefault(text, []).append(name)
    return Document(
        title=result.title,
        conclusion=_conclusion(result),
        tables=[*_results(result), *_contributions(result)],
        charts=_charts(result),
        inputs=_inputs(result),
        assumptions=[*_ASSUMPTIONS, *(f"{listing(names, 'and')}: {text}" for text, names in users.items())],
        headlines=_headlines(result),
    )


def _differs(result: ProtectionFunction) -> bool:
    return not math.isclose(result.fully_dependent.mean, result.pfd.mean, rel_tol=1e-6)


def _headlines(result: ProtectionFunction) -> list[Headline]:
    pfd = result.pfd
    figures = [Headline("Mean PFD", pfd.mean, f"90%: {show(pfd.p05)} to {show(pfd.p95)}" if pfd.sd else "fixed PFDs")]
    if _differs(result):
        figures.append(Headline("If fully dependent", result.fully_dependent.mean, "every beta and the overlap at 1"))
    if result.confidence_now is not None and pfd.sd:
        note = f"that PFD \u2264 {show(result.goal)}"
        figures.append(Headline("Confidence now", Confidence(result.confidence_now), note))
    return figures


def _conclusion(result: ProtectionFunction) -> list[str]:
    pfd = result.pfd
    first = f"The function's probability of failure on demand (PFD) is {show(pfd.mean)}"
    if pfd.sd:
        first += f" on average, with a 90% interval from {show(pfd.p05)} to {show(pfd.p95)}."
    else:
        first += ". It has no interval, since the programs' PFDs leave it no uncertainty."
    if _differs(result):
        first += f" With channels and programs fully dependent, it is {show(result.fully_dependent.mean)}."
    sentences = [first]
    if overlap := result.overlap:
        sentences.append(
            f"That rests on an overlap of {overlap.value:g} between the programs, which is a judgement. The mean is "
            f"{show(overlap.at_0.mean)} if they fail independently, and {show(overlap.at_1.mean)} at an overlap of 1."
        )
    if betas := [f"{group.beta:g}" for group in result.design.groups if group.beta < 1]:
        sentences.append(
            f"It takes credit for a beta of {listing(dict.fromkeys(betas), 'and', 4)}, which is a judgement."
        )
    if (confidence := result.confidence_now) is not None:
        goal = show(result.goal)
        sentences.append(
            f"The confidence that the PFD is at most {goal} is {show(Confidence(confidence))}."
            if pfd.sd
            else f"If those PFDs are right, the goal of {goal} is {'met' if confidence else 'not met'}."
        )
    sentences.append(f"The function fails if these channels do: {result.design.fails}.")
    if result.output:
        point = f" Its point value is {show(result.pfd_of_means)}. {RUN_WITH_UNCERTAINTY}" if pfd.sd else ""
        sentences.append(f"Wrote {result.output}.{point}")
    return sentences


def _results(result: ProtectionFunction) -> list[Table]:
    named = {"As given": result.pfd}
    if result.overlap:
        named |= {"Overlap 0": result.overlap.at_0, "Overlap 1": result.overlap.at_1}
    named["Fully dependent"] = result.fully_dependent
    program_pfds = {name: program.pfd for name, program in result.programs.items()}
    draws = max(
        item.source.draws_made if isinstance(item.source, Assessment) else 0 for item in result.sources.values()
    )
    return [
        quantity_table("PFD of the function", "", named, EXACT, max(result.cases, draws)),
        quantity_table("PFD of each program", "Program", program_pfds, EXACT, draws),
    ]


def _contributions(result: ProtectionFunction) -> list[Table]:
    rows: list[list[Cell]] = [
        [item.event, Percent(item.share), result.pfd.mean * (1 - item.share)] for item in result.contributions
    ]
    columns = ("Failure of", "Share", "Mean PFD without it")
    note = (
        "The share by which the mean PFD would fall if the event could not occur (Fussell-Vesely). Events that fail "
        "the function only together each get the whole of their share, so the sum may pass 100%."
    )
    if len(rows) <= _MOST_EVENTS:
        return [Table("What each event contributes", columns, rows, note)] if rows else []
    largest = Table(
        f"The {_MOST_EVENTS} of {len(rows)} events that contribute most", columns, rows[:_MOST_EVENTS], note
    )
    return [largest, Table("What each event contributes", columns, rows, detail=True)]


def _charts(result: ProtectionFunction) -> list[Chart]:
    caption = "Each channel with the programs that it runs, and the gates through which their failures combine."
    draw = partial(charts.logic, result.design)
    found = [Chart("logic", "Channels and vote", caption, draw, charts.logic_size(result.design))]
    if result.overlap and result.overlap.at_0.mean > 0:
        caption = "The mean PFD, from programs that fail independently (0) to programs that share all they can (1)."
        found.append(Chart("overlap", "PFD against the overlap", caption, partial(charts.overlap_curve, result)))
    return found


def _inputs(result: ProtectionFunction) -> list[Table]:
    design = result.design
    programs: list[list[Cell]] = [
        [name, item.evidence or f"given: {result.sources[name].source}", listing(item.channels, "and", CHANNELS)]
        for name, item in result.programs.items()
    ]
    shared: list[list[Cell]] = [
        [
            f"Beta of {group.program} in {listing(group.channels, 'and', CHANNELS)}",
            group.beta,
            group.reason or ("None given" if group in design.groups else "The default"),
        ]
        for group in design.all_groups
    ]
    shared += [["Overlap", design.overlap, design.overlap_reason or "None given"]] if result.overlap else []
    return [
        Table("Programs", ("Program", "PFD from", "Channels"), programs),
        Table("Common causes", ("Judgement", "Value", "Reason"), shared),
    ]
