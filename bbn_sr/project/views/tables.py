"""The tables that every result of a project's network has."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol

from bbn_sr.core.results import Probabilities, Quantity, plain
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.engine.model.network import Network
from bbn_sr.networks.criteria import criteria_of
from bbn_sr.project.assumptions import INDEPENDENT
from bbn_sr.project.count_checks import CountCheck
from bbn_sr.project.evidence.fields import as_cell
from bbn_sr.project.evidence.parts import is_part_item, part_field
from bbn_sr.project.evidence.records_form import RECORD_ITEMS
from bbn_sr.project.evidence.settings import ITEMS, setting_items
from bbn_sr.project.project import TRIED_NOTE, Project
from bbn_sr.project.records.assessors import disputed_items
from bbn_sr.report.document import Cell, Percent, Table
from bbn_sr.report.precision import quantity_table

FLOW_ROLES = {"introduced": "Introduced", "found": "Found", "remaining": "Left"}
_OTHER_BUILD = {f"tests.{key}": (f"Tests of another build / {key.title()}", "") for key in ("demands", "failures")}


class HasProject(Protocol):
    @property
    def subject(self) -> Project: ...


class ProjectResult(HasProject, Protocol):
    @property
    def nodes(self) -> Mapping[str, Quantity | Probabilities]: ...
    @property
    def counts(self) -> Mapping[str, CountCheck]: ...
    @property
    def method(self) -> str: ...
    @property
    def draws_made(self) -> int: ...


def phases(network: Network) -> dict[str, dict[str, str]]:
    """For each group that has a flow of defects, its nodes by role."""
    found: dict[str, dict[str, str]] = {}
    for node in network.nodes.values():
        if node.role in FLOW_ROLES and (groups := network.groups_of(node.id)):
            found.setdefault(groups[-1], {})[node.role] = node.id
    return found


def _of_new_work(result: HasProject) -> str:
    return " of the new work" if result.subject.builds_on else ""


def phase_table(result: ProjectResult) -> Table:
    network = result.subject.network
    rows = []
    for group, by_role in phases(network).items():
        flow = [result.nodes.get(by_role.get(role, "")) for role in FLOW_ROLES]
        means: list[Cell] = [item.mean if isinstance(item, Quantity) else None for item in flow]
        left = flow[-1]
        interval: list[Cell] = [left.p05, left.p95] if isinstance(left, Quantity) else [None, None]
        rows.append([network.full_title(group), *means, *interval])
    return Table(
        f"Defects by phase{_of_new_work(result)} (means)",
        ["Phase", *FLOW_ROLES.values(), "Left, 5%", "Left, 95%"],
        rows,
    )


def quality_table(result: ProjectResult) -> Table:
    network, seen = result.subject.network, {*result.subject.evidence.values, *disputed_items(result.subject)}
    qualities = network.with_role("quality")
    states = list(dict.fromkeys(state for node in qualities for state in network.states(node.id)))
    rows = []
    for node in qualities:
        if isinstance(posterior := result.nodes.get(node.id), Probabilities):
            ratings = [name for name in network.children[node.id] if network.nodes[name].role == "rating"]
            basis = "given" if node.id in seen else f"{sum(name in seen for name in ratings)} of {len(ratings)}"
            shares = [posterior.probabilities.get(state) for state in states]
            cells: list[Cell] = [None if share is None else Percent(share) for share in shares]
            rows.append([network.full_title(node.id).removesuffix(" / Quality"), *cells, basis])
    return Table(f"Qualities{_of_new_work(result)}", ["Activity", *states, "Rated"], rows)


def count_table(result: ProjectResult) -> Table:
    rows: list[list[Cell]] = [
        [
            result.subject.network.full_title(name),
            check.observed,
            *(check.expected.mean, check.expected.p05, check.expected.p95),
            *(Percent(max(tail, 1e-9)) for tail in (check.p_at_most, check.p_at_least)),  # 0 only means never drawn
            "conflict" if check.conflict else "",
        ]
        for name, check in result.counts.items()
    ]
    columns = ["Count", "Seen", "Expected", "5%", "95%", "So few", "So many", ""]
    note = "Expected from the size and ratings alone. So few, so many: the chance of at most, or at least, that count."
    return Table("How expected the counts were", columns, rows, note)


def number_table(result: ProjectResult) -> Table:
    numbers = {name: node for name, node in result.nodes.items() if isinstance(node, Quantity)}
    table = quantity_table("All numeric nodes", "Node", numbers, result.method, result.draws_made, detail=True)
    size = result.subject.network.outputs.get("fault_size")
    if size in numbers and result.subject.assumed.get("fault_sizes") == INDEPENDENT:
        note = f"{size} is the prior from which each defect's size is drawn. The tests do not update it."
        return replace(table, note=f"{table.note} {note}".strip())
    return table


def without_notes(project: Project) -> list[str]:
    nodes = project.network.nodes
    rated = [
        name
        for name in (*project.evidence.values, *disputed_items(project))
        if nodes[name].role in ("rating", "quality")
    ]
    notes = (project.notes.get(name, "").strip() for name in rated)
    bare = sum(not note or note.startswith(TRIED_NOTE) for note in notes)
    return [f"Ratings without a note on where they come from: {bare:,} of {len(rated):,}."] if rated else []


def criteria_tables(result: HasProject) -> list[Table]:
    """The criteria of what was rated, beside the ratings.

    Each source has a table, and heads its column: so it stands on every printed page.
    """
    network, seen = result.subject.network, {**result.subject.evidence.values, **_by_assessor(result.subject)}
    rated = {name: item for name, item in criteria_of(network).items() if name in seen}
    tables = []
    for source in dict.fromkeys(item.source for item in rated.values()):
        names = [name for name in network.nodes if name in rated and rated[name].source == source]
        rows = [[network.full_title(name), show_value(seen[name]), rated[name].text] for name in names]
        tables.append(Table("Criteria for the ratings given", ["Item", "Value", source or "Criteria"], rows))
    return tables


def _by_assessor(project: Project) -> dict[str, str]:
    """Each item that assessors rated, with their ratings in words."""
    agreed = project.observations
    words: dict[str, list[str]] = {}
    for name, ratings in project.assessors.items():
        for item, rating in ratings.items():
            first = [f"Agreed: {show_value(agreed[item])}"] if item in agreed else []
            words.setdefault(item, first).append(f"{name}: {show_value(rating)}")
    return {item: "; ".join(parts) for item, parts in words.items()}


def evidence_table(result: HasProject) -> Table:
    project = result.subject
    network, notes = project.network, project.notes
    values: dict[str, Cell] = {
        name: value if isinstance(value, int) else show_value(value) for name, value in project.evidence.values.items()
    }
    values |= _by_assessor(project)
    titles = {name: network.full_title(name) for name in network.nodes if name in values or name in notes}
    if project.tests:
        titles |= {"tests.demands": "Tests / Demands", "tests.failures": "Tests / Failures"}
        values |= {"tests.demands": str(project.tests.demands), "tests.failures": str(project.tests.failures)}
    for name, value in setting_items(project).items():
        if name != "assessors":  # their ratings stand with the items
            titles[name] = (part_field(name) if is_part_item(name) else (ITEMS | RECORD_ITEMS | _OTHER_BUILD)[name])[0]
            values[name] = f"{value:.15g}" if isinstance(value, int | float) else as_cell(plain(value))
    titles |= {name: name for name in notes if name not in titles}
    columns = ["Item", "Value", *["Note"] * bool(notes)]
    rows = [[title, values.get(name), notes.get(name)][: len(columns)] for name, title in titles.items()]
    return Table(
        "Evidence", columns, rows, " ".join(["What has no value here was not observed.", *without_notes(project)])
    )
