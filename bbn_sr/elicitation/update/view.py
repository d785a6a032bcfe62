"""What reference data did to the tables."""

from collections import Counter
from statistics import median

from bbn_sr.core.errors import listing
from bbn_sr.elicitation.update.charts import update_charts
from bbn_sr.elicitation.update.updating import EntryUpdate, Update
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.report.document import Cell, Difference, Document, Headline, Percent, Table, show

_BEFORE_AND_AFTER = ("Mean before", "Mean after", "Change", "SD before", "SD after", "SD change")
_ROLES = {"density": "defect densities", "detection": "detection probabilities"}
_REASONS = {
    "counted": "It holds this source already",
    "constant": "It is a constant",
    "no conjugate": "No Gamma or Beta has its variance",
}
_ASSUMPTIONS = (
    "Each source is worth one observation, however many projects or function points lie behind it.",
    "A density is Gamma, and a source's defects per function point are one Poisson observation of it.",
    "A detection probability is Beta, and a handbook's removal efficiency is one Bernoulli observation of it, in every "
    "phase. It is taken at one complexity, and carried to the others by equations 7 to 9 of Lee et al. (2018).",
    "A project's reports, over its mean detection probability, are the defects introduced in that phase. They are "
    "shared among the qualities in the ratio of the mean densities (equations 10 to 15).",
    "Handbooks come first. Every project is then read against the same tables.",
    "The sources are independent of one another, and of what the experts knew.",
)


def describe(result: Update) -> Document:
    by_role = {role: _with_role(result, role) for role in _ROLES}
    tables = [
        _changes("Defect densities", by_role["density"], detail=False),
        _detection_summary(result, by_role["detection"]),
        _changes("Detection probabilities", by_role["detection"], detail=True),
        _reports(result),
        _skipped(result),
        _distributions(result),
    ]
    return Document(
        title=f"Update of the tables of {result.model}",
        conclusion=_conclusion(result, by_role),
        tables=[table for table in tables if table.rows],
        charts=update_charts(result),
        inputs=[_data(result)],
        assumptions=_ASSUMPTIONS,
        headlines=[
            Headline("Entries updated", len(result.questions)),
            *(
                Headline(f"SD of {_ROLES[role]}", Difference(_typical(items, "sd")), "median change")
                for role, items in by_role.items()
                if items
            ),
        ],
    )


def _with_role(result: Update, role: str) -> dict[str, EntryUpdate]:
    network = result.network_used
    return {
        name: item
        for name, item in result.questions.items()
        if network.nodes[network.questions[name].node].role == role
    }


def _change(item: EntryUpdate, moment: str) -> Difference:
    return Difference(getattr(item.after, moment) / getattr(item.before, moment) - 1)


def _typical(items: dict[str, EntryUpdate], moment: str) -> float:
    return median(_change(item, moment) for item in items.values())


def _moved(change: float) -> str:
    return f"{'fell' if change < 0 else 'rose'} {show(Percent(abs(change)))}"


def _conclusion(result: Update, by_role: dict[str, dict[str, EntryUpdate]]) -> list[str]:
    used = [name for name in result.sources if any(name in item.observed for item in result.questions.values())]
    sentences = [f"Entries updated with {listing(used, 'and')}: {len(result.questions)}."]
    sentences += [
        f"Among the {len(items)} {_ROLES[role]}, the median entry's mean {_moved(_typical(items, 'mean'))} and its "
        f"standard deviation {_moved(_typical(items, 'sd'))}."
        for role, items in by_role.items()
        if items
    ]
    if by_role["detection"] and _typical(by_role["detection"], "sd") > 0:
        sentences.append("The paper's equation 8 raises a variance with its mean, at all complexities but one.")
    name, item = max(result.questions.items(), key=lambda pair: abs(_change(pair[1], "mean")))
    sentences.append(f"The largest change is in {name}, from {show(item.before.mean)} to {show(item.after.mean)}.")
    written = f"The tables are in {result.output}. Use them with --tables."
    return [*sentences, written if result.output else "No tables file was written. Name one with -o."]


def _cells(item: EntryUpdate) -> list[Cell]:
    before, after = item.before, item.after
    return [before.mean, after.mean, _change(item, "mean"), before.sd, after.sd, _change(item, "sd")]


def _changes(title: str, items: dict[str, EntryUpdate], detail: bool) -> Table:
    rows = [[name, *_cells(item)] for name, item in items.items()]
    return Table(title, ["Question", *_BEFORE_AND_AFTER], rows, detail=detail)


def _detection_summary(result: Update, items: dict[str, EntryUpdate]) -> Table:
    by_node: dict[str, list[str]] = {}
    for name in items:
        by_node.setdefault(result.network_used.questions[name].node, []).append(name)
    largest = [max(names, key=lambda name: abs(_change(items[name], "mean"))) for names in by_node.values()]
    rows = [[name, *_cells(items[name])] for name in largest]
    note = "The report, the workbook and the JSON have every entry."
    return Table("Largest change of detection in each phase", ["Question", *_BEFORE_AND_AFTER], rows, note)


def _reports(result: Update) -> Table:
    rows: list[list[Cell]] = [
        [item.source, item.phase, item.reports, item.detection, item.defects, item.size, item.density]
        for item in result.reports
    ]
    columns = ["Source", "Phase", "Reports", "Detection", "Defects", "Size", "Density"]
    note = "Defects are the reports over the project's mean detection probability. Density is defects over size."
    return Table("From anomaly reports to densities", columns, rows, note)


def _skipped(result: Update) -> Table:
    """By node, so that it fits a screen."""
    questions = result.network_used.questions
    counts = Counter((item.source, questions[item.question].node, item.reason) for item in result.skipped)
    rows: list[list[Cell]] = [[source, node, count, _REASONS[why]] for (source, node, why), count in counts.items()]
    return Table("Skipped", ["Source", "Node", "Entries", "Why"], rows)


def _distributions(result: Update) -> Table:
    rows: list[list[Cell]] = []
    for name, item in result.questions.items():
        observed = "; ".join(f"{source} {show(value)}" for source, value in item.observed.items())
        notes = [f"matched from a {item.matched_from}"] if item.matched_from else []
        if item.direct:
            notes.append("updated directly")
        before = str(result.network_used.entries[name].distribution)
        rows.append([name, before, str(item.distribution), observed, "; ".join(notes)])
    return Table("Distributions", ["Question", "Before", "After", "Observed", "Note"], rows, detail=True)


def _data(result: Update) -> Table:
    rows: list[list[Cell]] = []
    for book in result.reference_used.handbooks:
        for key in ("defect_potential", "origins", "removal_efficiency"):
            rows += [[book.id, f"{key}.{name}", show_value(value)] for name, value in getattr(book, key).items()]
        rows += [[book.id, "complexity", book.complexity]] if book.removal_efficiency else []
    for project in result.reference_used.projects:
        rows += [[project.id, f"reports.{phase}", str(count)] for phase, count in project.reports.items()]
        rows += [[project.id, f"observations.{name}", show_value(v)] for name, v in project.evidence.values.items()]
    return Table("Reference data", ["Source", "Item", "Value"], rows, " ".join(result.reference_used.notices))
