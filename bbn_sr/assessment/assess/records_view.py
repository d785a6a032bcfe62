"""What an assessment shows of a project's own records: the account of its log, and its assessors."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from bbn_sr.core.errors import listing
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.project.assessment import Assessment
from bbn_sr.project.project import Project
from bbn_sr.project.records.facts import SERVICE, Anomalies
from bbn_sr.project.views.plans import needed_cell
from bbn_sr.report import style
from bbn_sr.report.document import Cell, Chart, Confidence, Difference, Percent, Table, show

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AGENDA = 8  # disagreements on the screen
_OTHER_WORDS = 8  # in the chart


def known_sentences(result: Assessment) -> list[str]:
    sentences = []
    if result.unfixed_defects:
        sentences.append(f"Of those defects, {result.unfixed_defects:,} are known and unfixed.")
    if result.service and result.service.defects_found:
        sentences.append(
            f"Defects found in service: {result.service.defects_found:,}. The released software had at least so many "
            "beside any unfixed ones, and nothing is taken off for their repair."
        )
    if result.assessors and result.subject.disputed:
        means = [outcome.mean_pfd for outcome in result.assessors.values()]
        sentences.append(
            f"This is the mixture of {len(means)} assessors' results. Their own mean PFDs run from {show(min(means))} "
            f"to {show(max(means))}."
        )
    if result.disagreements:
        first = listing((f"{item.item} ({show(Percent(item.effect))})" for item in result.disagreements[:3]), "and")
        sentences.append(f"Items on which they differ: {len(result.disagreements):,}. The PFD moves most with {first}.")
    if log := result.anomalies:
        counted = listing((f"{rows:,} in {phase}" for phase, rows in log.counted.items()), "and")
        sentences.append(f"The log's {log.rows:,} rows: {counted}; {log.left_out:,} left out.")
    return sentences


def record_tables(result: Assessment) -> list[Table]:
    tables = []
    if log := result.anomalies:
        tables += [_account_table(log, result.subject), _origin_table(log, result.subject)]
    if result.subject.disputed:
        tables += [_assessor_table(result), *_agenda_tables(result)]
    return tables


def _phase_title(phase: str, project: Project) -> str:
    return project.network.groups.get(phase) or ("In service" if phase == SERVICE else phase)


def _account_table(log: Anomalies, project: Project) -> Table:
    def in_words(counts: dict[str, int]) -> str:
        return listing((f"{word or '(blank)'} ({rows:,})" for word, rows in counts.items()), "and", most=6)

    rows: list[list[Cell]] = [
        [_phase_title(phase, project), count, in_words(dict(log.words[phase]))] for phase, count in log.counted.items()
    ]
    rows += [["Left out", log.left_out, in_words(dict(log.left_out_for))], ["All rows", log.rows, ""]]
    notes = [f"Unfixed among the phases' rows: {log.unfixed:,}."] if "anomalies.unfixed" in project.stated else []
    unlisted = [phase for phase, node in log.nodes.items() if node not in project.evidence.values]
    if unlisted:
        notes.append(f"Not listed, and so unknown and not 0: {listing(unlisted, 'and')}.")
    return Table(f"The rows of {log.file}", ["Counted in", "Rows", "Words"], rows, " ".join(notes))


def _origins(log: Anomalies, project: Project) -> list[tuple[str, list[int]]]:
    """Each phase that made defects, and then each word that is no listed phase, with its rows by the phase found."""
    known = [(_phase_title(phase, project), list(found.values())) for phase, found in log.introduced_and_found.items()]
    others = [
        (f'"{word}"' if word else "(blank)", list(found.values())) for word, found in log.introduced_elsewhere.items()
    ]
    return [*(item for item in known if any(item[1])), *sorted(others, key=_mean_phase)]


def _mean_phase(origin: tuple[str, list[int]]) -> float:
    """Sorts words by how early their defects are found, which is the likely order of their phases."""
    return float(np.average(range(len(origin[1])), weights=origin[1]))


def _origin_table(log: Anomalies, project: Project) -> Table:
    columns = ["Made in", *(_phase_title(phase, project) for phase in log.counted)]
    rows: list[list[Cell]] = [[title, *counts] for title, counts in _origins(log, project)]
    return Table("Where defects were made, and where found", columns, rows, _origin_note(log), detail=True)


def _origin_note(log: Anomalies) -> str:
    others = " Words in quotes, and blanks, are under no listed phase." if log.introduced_elsewhere else ""
    return f"Counted rows of the log. Where a defect was made is no evidence, and changes no result.{others}"


def record_charts(result: Assessment) -> list[Chart]:
    log = result.anomalies
    origins = _origins(log, result.subject) if log else []
    if not (log and origins):
        return []
    most = len(log.counted) + _OTHER_WORDS
    if origins[most:]:
        origins.sort(key=lambda origin: -sum(origin[1]))
        origins[most - 1 :] = [("Other words", np.sum([counts for _, counts in origins[most - 1 :]], axis=0).tolist())]
    found = [_phase_title(phase, result.subject) for phase in log.counted]
    size = (style.WIDTH, 1.2 + 0.38 * len(origins))
    title = "Where defects were made, and where found"
    return [Chart("anomalies", title, _origin_note(log), partial(_draw_origins, origins, found), size)]


def _draw_origins(origins: list[tuple[str, list[int]]], found: list[str], figure: "Figure") -> None:
    counts = np.array([row for _, row in origins])  # axes: made, found
    shade = np.sqrt(counts / max(counts.max(), 1))  # or one large cell would leave the others white
    axes = figure.subplots()
    axes.pcolormesh(shade, cmap="Blues", vmin=0, vmax=1.1, edgecolors="white", linewidth=2)
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if shade[row, column] > 0.65 else style.INK if count else style.GREY
        axes.text(column + 0.5, row + 0.5, f"{count:,}", ha="center", va="center", color=colour)
    axes.set_xticks(np.arange(len(found)) + 0.5, [style.label(title, 15) for title in found])
    axes.set_yticks(np.arange(len(origins)) + 0.5, [style.label(title, 26) for title, _ in origins])
    axes.set(xlabel="Found in", ylabel="Made in", ylim=(len(origins), 0))
    axes.grid(False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _assessor_table(result: Assessment) -> Table:
    rows: list[list[Cell]] = []
    for name, outcome in (result.assessors or {}).items():
        row: list[Cell] = [name, len(result.subject.assessors[name]), outcome.residual_defects.mean, outcome.mean_pfd]
        if outcome.plan:
            row += [Confidence(outcome.plan.confidence_now), needed_cell(outcome.plan)]
        rows.append([*row, Percent((result.assessor_weights or {})[name])])
    columns = ["Assessor", "Rated", "Residual defects", "Mean PFD"]
    if result.plan:
        columns += ["Confidence now", "Tests needed"]
    note = (
        "An assessor's blanks take the others' ratings. Each starts with the same weight, and only counts and tests "
        "change it: it is no mark for the assessor."
    )
    return Table("Each assessor's own result", [*columns, "Weight"], rows, note)


def _agenda_tables(result: Assessment) -> list[Table]:
    rows: list[list[Cell]] = []
    for found in result.disagreements or ():
        by_rating: dict[str, list[str]] = {}
        for name, rating in found.ratings.items():
            by_rating.setdefault(show_value(rating), []).append(name)
        ratings = "; ".join(f"{rating}: {', '.join(names)}" for rating, names in by_rating.items())
        ends = min(found.effects.values()), max(found.effects.values())
        rows.append([found.item, ratings, *map(Difference, ends)])
    columns = ["Item", "Ratings", "PFD at best", "At worst"]
    note = "How the mean PFD moves if all adopt one of the ratings, for that item alone. To settle one, give the agreed"
    note += " rating under observations, or value."
    if rows[_AGENDA:]:
        note += f" The other {len(rows) - _AGENDA:,} are under Further disagreements."
    return [
        Table("The disagreements that matter most", columns, rows[:_AGENDA], note),
        Table("Further disagreements", columns, rows[_AGENDA:], detail=True),
    ]
