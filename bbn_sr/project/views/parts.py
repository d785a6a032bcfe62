"""Where the risk lies in software that builds on earlier software."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from bbn_sr.core.errors import listing
from bbn_sr.project.parts.credit import experiences
from bbn_sr.project.parts.results import PartOutcome
from bbn_sr.project.parts.tree import walk
from bbn_sr.project.project import Project
from bbn_sr.report import style
from bbn_sr.report.document import Cell, Chart, Percent, Table, show

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Parts = Sequence[PartOutcome] | None
_TITLE = "What each part contributes"
_MOST_NAMED = 3


def _label(part: PartOutcome) -> str:
    return part.project if part.held_by else f"New work: {part.project}"


def parts_sentences(parts: Parts, project: Project) -> list[str]:
    """That the figures are of the whole, which part weighs most, and which demands earn nothing."""
    if not parts:
        return []
    new, *earlier = parts
    heaviest = max(earlier, key=lambda part: part.share)
    sentences = [
        "These figures are for the whole program: the new work with "
        f"{listing((part.project for part in earlier), 'and', most=_MOST_NAMED)}. The new work accounts for "
        f"{show(Percent(new.share))} of the mean PFD, and {heaviest.project} for {show(Percent(heaviest.share))}."
    ]
    files = dict(walk(project))
    unclaimed = [
        f"the {item.demands.demands:,} of {files[item.path].name}"
        for item in experiences(project)
        if item.path and not (item.credit or item.demands.failures or item.other_build)
    ]
    if unclaimed:
        named = listing(unclaimed, "and", most=_MOST_NAMED)
        sentences.append(f"Earlier demands count for nothing where no credit is claimed for them: {named}.")
    return sentences


def parts_table(parts: Parts) -> list[Table]:
    if not parts:
        return []
    rows: list[list[Cell]] = [
        [
            _label(part),
            int(part.mean_size) if part.mean_size.is_integer() else part.mean_size,
            part.residual_defects.mean,
            part.mean_pfd,
            Percent(part.share),
            f"{part.credit:.10g}" if part.held_by else None,
            part.tests_counted.demands,
            part.tests_counted.failures,
        ]
        for part in parts
    ]
    columns = ["Part", "Size", "Defects", "Mean PFD", "Share", "Credit", "Demands counted", "Failed"]
    note = (
        "Each row is a part's own work, given all the evidence. The demands counted are its own times their credit, "
        "and those of the files that hold it. A failure of such a file may lie in any of its parts."
    )
    return [Table(_TITLE, columns, rows, note)]


def parts_chart(parts: Parts) -> list[Chart]:
    if not parts or not any(part.mean_pfd for part in parts):
        return []
    caption = "The mean PFD of each part's own work, with its share. The whole fails if any part does."
    return [Chart("parts", _TITLE, caption, partial(_draw, parts), style.bars_size(len(parts)))]


def _draw(parts: Sequence[PartOutcome], figure: "Figure") -> None:
    ranked = sorted(parts, key=lambda part: -part.mean_pfd)
    style.ranked_bars(
        figure.subplots(),
        [_label(part) for part in ranked],
        [part.mean_pfd for part in ranked],
        "Mean PFD (failures per demand)",
        colours=[style.MAIN if part.held_by else style.ORANGE for part in ranked],
        texts=[f"{show(part.mean_pfd)} ({show(Percent(part.share))})" for part in ranked],
    )
