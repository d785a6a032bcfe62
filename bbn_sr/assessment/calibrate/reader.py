"""A portfolio: a table with a row for each finished project, and items of evidence as its columns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from bbn_sr.assessment.calibrate.portfolio import MOST_PROJECTS, Portfolio
from bbn_sr.core.errors import InputError, Problems, listing, located, quote, suggest
from bbn_sr.core.values import clean_text, fold, is_missing
from bbn_sr.engine.model.additions import with_sum
from bbn_sr.engine.model.evidence import Evidence, Observation, show_value
from bbn_sr.engine.model.network import Network, QuantityNode
from bbn_sr.files.reading.files import FileLike, InputFile, read_input
from bbn_sr.files.reading.tabular import InputTable, Row, read_table
from bbn_sr.networks.loading import Model
from bbn_sr.project.evidence.items import evidence_cell
from bbn_sr.project.evidence.observations import find_node, node_finder
from bbn_sr.project.evidence.reader import load_project, observe_items
from bbn_sr.project.parts.tree import refuse_parts
from bbn_sr.project.project import Project
from bbn_sr.project.records.remarks import ASSESSORS, count_warnings, refuse_records

_LARGEST_COUNT = 10**7
_TESTS = ("tests.demands", "tests.failures")


@dataclass(frozen=True)
class LoadedPortfolio:
    """A portfolio, and the evidence files that its rows name."""

    portfolio: Portfolio
    files: tuple[InputFile, ...]


def load_portfolio(
    file: InputFile, model: Model, tables: Sequence[FileLike] = (), predict: str | None = None
) -> LoadedPortfolio:
    """`predict` names a count or a sum of counts. By default it is the last such column that is filled in."""
    items = _Items(model.network)
    table, columns = _table(file, items)
    with located("predict", "predict"):
        predicted = None if predict is None else items.count(predict)
    network, problems = items.network, table.faults
    rows: list[tuple[Row, Project]] = []
    files: list[InputFile] = []
    places: dict[str, str] = {}
    notices = [clean_text(table.about.get("notice"))]
    for row in table.rows:
        name = ""
        with problems.at(row.place):
            notices.append(row.text("notice"))
            name = _name(row, places)
        with problems.at(row.place):
            project = Project(name, file.name, network, _observed(row, columns, network))
            if not is_missing(other := row.text("evidence")):
                loaded = load_project(read_input(other, beside=file), model.files[0], tables, complete=False)
                refuse_parts(loaded.project, "A portfolio has a row for each new program. Leave this one out.")
                project = _with_file(project, loaded.project, row.place)
                files += [item for item in loaded.files if item not in loaded.model.files]
            _check_counts(project)
            rows.append((row, project))
    problems.check()
    if not rows:
        raise InputError("There is no project. Give each a row, with its size and its counts.", table.place)
    predicted = predicted or _last_count(columns.values(), [project for _, project in rows], table.place)
    kept, lacking = _complete(rows, predicted, items.parts.get(predicted, ()), table.place)
    warnings = [f"{place}: {quote(name)} is left out, because it has no {what}." for place, name, what in lacking]
    warnings += (text for project in kept for text in (project.notice, *project.warnings) if text)
    if tested := [project.name for project in kept if project.tests]:
        warnings.append(f"The tests of {listing(tested, 'and', 5)} are not used: only counts of defects are.")
    notice = " ".join(dict.fromkeys(filter(None, notices)))
    left_out = tuple(name for _, name, _ in lacking)
    portfolio = Portfolio(file.name, network, predicted, tuple(kept), left_out, notice, tuple(dict.fromkeys(warnings)))
    return LoadedPortfolio(portfolio, tuple(files))


class _Items:
    """The items of evidence that columns name. Each sum of counts becomes a node of `network`, with its `parts`."""

    def __init__(self, network: Network) -> None:
        self.network, self.parts = network, dict[str, tuple[str, ...]]()
        self._finder, self._counts = node_finder(network), network.whole_numbers

    def item(self, column: str) -> str:
        """Nothing for a column that names no node. An item may run on into a state or a parameter."""
        if node := find_node(self._finder, column):
            return node
        if "+" in column and any(find_node(self._finder, part) for part in _terms(column)):
            return self.count(column)
        words = column.split(".")
        return column if any(find_node(self._finder, ".".join(words[:-end])) for end in (1, 2)) else ""

    def count(self, text: object) -> str:
        parts = []
        for term in _terms(fold(text)):
            if (node := find_node(self._finder, term)) not in self._counts:
                example = [name for name in self.network.nodes if name in self._counts and self.network.nodes[name].ask]
                hint = suggest(term, self._counts) or f" Use one such as {listing(example[-1:])}." * bool(example)
                raise InputError(f"{quote(term)} is not a count of the network {self.network.name}.{hint}")
            if node in parts:
                raise InputError(f"{node} is in the sum twice. Keep one.")
            if why := self.network.nodes[node].refuse_evidence:
                raise InputError(f"The network {self.network.name} takes no evidence on {node}. {why}")
            parts.append(node)
        parts.sort(key=list(self.network.nodes).index)
        if (name := " + ".join(parts)) not in self.network.nodes:
            self.network, self.parts[name] = with_sum(self.network, name, parts), tuple(parts)
        return name


def _terms(column: str) -> list[str]:
    return [term.strip("_") for term in column.split("+")]


def _table(file: InputFile, items: _Items) -> tuple[InputTable, dict[str, str]]:
    """The table, and the item of each column that has one."""
    sizes = [fold(node.id) for node in items.network.with_role("size")]
    headers = [("project", sizes[0]), ("project", "evidence")] if sizes else [("project",)]
    # Which columns hold numbers is known only from the header. The copy has a ledger of its own.
    first = read_table(replace(file), *headers)
    if len(first.rows) > MOST_PROJECTS:
        raise InputError(f"{len(first.rows):,} projects are over the limit of {MOST_PROJECTS:,}.", first.place)
    columns: dict[str, str] = {}
    for column in first.columns:
        with located(f"{first.place}, column {quote(column)}"):
            if (item := items.item(column)) in columns.values():
                raise InputError(f"Another column holds {item} too. Keep one.")
        if item:
            columns[column] = item
    nodes = items.network.nodes
    numbers = [column for column, item in columns.items() if item not in nodes or not items.network.states(item)]
    table = read_table(file, *headers, numbers=numbers)
    table.check_titles(lambda row: row.cells.get("project") and any(map(row.has_numbers, numbers)))
    if tests := [column for column in _TESTS if column in table.columns]:
        table.pass_over(*tests)
        table.warn(table.place, f"the tests in {listing(tests, 'and')} are not used: only counts of defects are.")
    unread = [column for column in table.columns if column not in columns and "." in column and column not in tests]
    for column in unread[:10]:
        if hint := suggest(column, nodes):
            table.pass_over(column)
            table.warn(table.place, f"the column {quote(column)} names no node, and is not read.{hint}")
    return table, columns


def _name(row: Row, places: dict[str, str]) -> str:
    if not (name := row.text("project")):
        raise InputError("project is blank. Name the project, or remove the row if it is a total.")
    if row.is_total("project"):
        raise InputError(f"{quote(name)} looks like a total, and not a project. Remove the row.")
    if row.is_average("project"):
        raise InputError(f"{quote(name)} looks like an average, and not a project. Remove the row, or rename it.")
    if (first := places.setdefault(fold(name), row.place)) is not row.place:
        where = first.rpartition(", ")[2]
        raise InputError(f"The project {quote(name)} is on {where} too. Keep one row, or give each its own name.")
    return name


def _observed(row: Row, columns: Mapping[str, str], network: Network) -> Evidence:
    cells = {item: Row(row.place, {"value": row.raw(column)}, row.mark) for column, item in columns.items()}
    given = {item: cell for item, cell in cells.items() if cell.cells["value"] not in (None, "")}
    return observe_items(network, [Observation(k, evidence_cell(v), row.place, row.mark) for k, v in given.items()])


def _with_file(project: Project, other: Project, place: str) -> Project:
    refuse_records(other, "calibrate", ASSESSORS)
    ours, theirs = project.evidence, other.evidence
    for name, value in ours.values.items():
        if theirs.values.get(name, value) != value:
            both = f"{show_value(value)} here, and {show_value(theirs.values[name])} in {other.file}"
            raise InputError(f"{name} is {both}. Correct one, or leave this cell blank.", place)
    evidence = Evidence({**theirs.values, **ours.values}, {**theirs.places, **ours.places})
    warnings = (*other.warnings, *count_warnings(other))
    return replace(project, evidence=evidence, tests=other.tests, notice=other.notice, warnings=warnings)


def _check_counts(project: Project) -> None:
    for name, value in project.evidence.values.items():
        if name in project.network.whole_numbers and isinstance(value, float) and value > _LARGEST_COUNT:
            raise project.evidence.error([name], f"{{}} is over the limit of {_LARGEST_COUNT:,}.")


def _last_count(items: Iterable[str], projects: Sequence[Project], place: str) -> str:
    network = projects[0].network
    seen = {name for project in projects for name in project.evidence.values} & network.whole_numbers
    if counts := [name for name in items if name in seen] or [name for name in network.nodes if name in seen]:
        return counts[-1]
    asked = [node.id for node in network.nodes.values() if node.ask and node.id in network.whole_numbers]
    advice = f" Name a column for a count, or for a sum such as {quote(' + '.join(asked[-2:]))}." * bool(asked)
    raise InputError(f"No project has a count of the network {network.name} to predict.{advice}", place)


def _complete(
    rows: Sequence[tuple[Row, Project]], predicted: str, parts: Sequence[str], place: str
) -> tuple[list[Project], list[tuple[str, str, str]]]:
    """The projects that can be scored; and for each other one its place, its name and what it lacks."""
    network = rows[0][1].network
    inputs = (network.nodes[name] for name in network.nodes if name in network.with_ancestors([predicted]))
    needed = [n.id for n in inputs if isinstance(n, QuantityNode) and (n.role == "size" or not n.distributions)]
    kept, lacking, problems = [], [], Problems()
    for row, project in rows:
        with problems.at(row.place):
            evidence = _parts_added(project.evidence, predicted, parts)
            if missing := [name for name in (*needed, predicted) if name not in evidence.values]:
                lacking.append((row.place, project.name, listing(missing, "and no")))
            else:
                kept.append(replace(project, evidence=evidence))
    problems.check()
    if not kept:
        raise InputError(f"No project has {listing([*needed, predicted], 'and')}, so none can be scored.", place)
    return kept, lacking


def _parts_added(evidence: Evidence, total: str, parts: Sequence[str]) -> Evidence:
    """Where all the parts of the predicted sum are given, they would give it away. The sum takes their place."""
    if not parts or any(part not in evidence.values for part in parts):
        return evidence
    value = sum(evidence.values[part] for part in parts)  # type: ignore[misc]
    if evidence.values.get(total, value) != value:
        raise evidence.error([*parts, total], "{} do not add up.")
    places = {total: evidence.places[parts[-1]], **evidence.places}
    return Evidence({**evidence.without(parts).values, total: value}, places)
