"""What a table of cases did to the discrete tables."""

from typing import TYPE_CHECKING

from bbn_sr.elicitation.update.cases import CaseUpdate
from bbn_sr.report import style
from bbn_sr.report.document import Cell, Chart, Document, Headline, Table, show

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LARGEST = 12
_ASSUMPTIONS = (
    "Each row of a table is a Dirichlet with that row's means, and the rows are independent of one another.",
    "The cases are independent of one another and of what went into the tables, and the network's structure is right.",
    "Whether a value is blank does not depend on the values.",
)


def describe(result: CaseUpdate) -> Document:
    moved = sorted(
        result.questions, key=lambda q: -abs(result.questions[q].after.mean - result.questions[q].before.mean)
    )
    first, weight = result.questions[moved[0]], result.prior_weight
    worth = (
        f"as much as {weight:g} case{'s' * (weight != 1)}" if weight else "as many cases as its uncertain entries imply"
    )
    written = f"The tables are in {result.output}. Use them with --tables."
    used: list[list[Cell]] = [[name, n.cases, n.rows_reached, n.rows] for name, n in result.nodes.items()]
    note = (
        "A case counts for a node if it records that node and all its parents. A row that none reaches stays as it was."
    )
    tables = [
        Table("Cases used", ["Node", "Cases", "Rows reached", "Rows"], used, note),
        Table("Not learned", ["Node", "Why"], [list(pair) for pair in result.not_learned.items()]),
        _entries(result, "Largest changes", moved[:_LARGEST] if len(moved) > _LARGEST else [], detail=False),
        _entries(result, "Entries", list(result.questions), detail=len(moved) > _LARGEST),
    ]
    return Document(
        title=f"Update of the tables of {result.model}",
        conclusion=[
            f"Cases in {result.sources[0]}: {result.cases:,}. Entries updated: {len(moved):,}.",
            f"Before them, each row was worth {worth}.",
            f"The largest change is in {moved[0]}, from {show(first.before.mean)} to {show(first.after.mean)}.",
            written if result.output else "No tables file was written. Name one with -o.",
        ],
        tables=[table for table in tables if table.rows],
        charts=[_chart(result, moved[:_LARGEST])],
        assumptions=_ASSUMPTIONS,
        headlines=[Headline("Cases", result.cases), Headline("Entries updated", len(moved))],
    )


def _entries(result: CaseUpdate, title: str, names: list[str], detail: bool) -> Table:
    rows: list[list[Cell]] = []
    for name in names:
        item = result.questions[name]
        rows.append([name, *item.observed.values(), item.before.mean, item.after.mean, item.before.sd, item.after.sd])
    return Table(
        title, ["Question", "Cases", "Mean before", "Mean after", "SD before", "SD after"], rows, detail=detail
    )


def _chart(result: CaseUpdate, names: list[str]) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for stage, colour, shift in (("before", style.BEFORE, -0.15), ("after", style.MAIN, 0.15)):
            items = [getattr(result.questions[name], stage) for name in names]
            places = [index + shift for index in range(len(names))]
            axes.hlines(places, [item.p05 for item in items], [item.p95 for item in items], color=colour)
            axes.plot([item.mean for item in items], places, "o", color=colour, label=stage.capitalize())
        style.rows(axes, names)
        axes.set_xlim(0, 1)
        axes.set_xlabel("Probability")
        style.legend(axes)

    caption = "The entries that moved most, each with its mean and its 90% interval."
    return Chart("cases", "Entries before and after the cases", caption, draw, style.bars_size(len(names) + 1))
