"""`query`."""

from collections.abc import Iterable
from dataclasses import replace

from bbn_sr.core.errors import InputError, Problems
from bbn_sr.core.limits import DEFAULT_ENGINE, DEFAULT_METHOD, DEFAULT_SEED
from bbn_sr.engine.model.evidence import no_such_node
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import FileLike
from bbn_sr.networks.loading import several
from bbn_sr.networks.query.posteriors import Query, query_network
from bbn_sr.project.api import Run
from bbn_sr.project.cautions import choices_beside
from bbn_sr.project.evidence.observations import Observe, find_node, load_case, node_finder
from bbn_sr.project.evidence.reader import EvidenceLike
from bbn_sr.project.exclusion import WholePanel, exclusion_of, figures_of, with_whole_panel
from bbn_sr.project.project import Project
from bbn_sr.project.records.remarks import ASSESSORS, KNOWN, refuse_records
from bbn_sr.project.remarks import project_warnings


def query(
    network: FileLike,
    *,
    observe: Observe = None,
    node: str | Iterable[str] | None = None,
    evidence: EvidenceLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = DEFAULT_ENGINE,
    method: str = DEFAULT_METHOD,
    explain: bool = False,
    influence: str | None = None,
) -> Query:
    """The posterior of a network's nodes, the probability of the evidence, and the spread from uncertain tables.

    `network` is a YAML, BIF, Hugin NET, GeNIe XDSL or XMLBIF file, or a shipped model. `observe` maps node ids to a
    state, likelihood weights by state, or a number; or it lists "NODE=VALUE". It replaces what an `evidence` file says
    of the same nodes. `node` names the nodes or groups wanted, by default all. Left at None, `draws` is 100,000 for
    quantities and counts, and 10,000 for the tables. `method` is that of `assess`.

    `explain` adds the most probable combination of the wanted nodes' states. `influence` names a node, and ranks the
    others by how much observing them would tell about it.

    >>> result = query("sdlc", observe={"design.vv.hazard_analysis": "Low"}, node="design.vv.quality", engine="numpy")
    >>> list(result.nodes["design.vv.quality"].probabilities)
    ['High', 'Medium', 'Low']
    """
    run = Run(Settings(draws, seed, engine, method), tables=tables)
    case = load_case(network, run.tables, evidence, observe)
    run.files += case.files
    project, names = case.project, [str(name) for name in several(node)]
    if project.tests:
        message = "query takes no test results. Use assess, whose --json and --xlsx have every node's posterior."
        raise InputError(message, project.file, "tests.demands")
    refuse_records(project, "query", ASSESSORS, *KNOWN)
    wanted, target = _wanted(project.network, names), None if influence is None else _target(project.network, influence)
    result = query_network(project.network, project.evidence, run.settings, wanted, explain=explain, influence=target)
    options = {"evidence": evidence, "observe": case.words, "node": names, "explain": explain, "influence": influence}
    record = run.record(["query", network], result.method, result.draws_made, **options)
    warnings = project_warnings(project, [*case.warnings, *choices_beside(project, run.settings), *result.warnings])
    exclusion = exclusion_of([project.network], lambda: _whole_panel(project, run.settings, wanted))
    return replace(result, warnings=warnings, provenance=record, exclusion=exclusion, evidence_notes=project.notes)


def _whole_panel(project: Project, settings: Settings, wanted: list[str]) -> WholePanel:
    """The nodes that were asked for, and the project's outcome if the evidence is enough for one."""
    whole = with_whole_panel(project)
    nodes = query_network(whole.network, whole.evidence, settings, wanted).nodes
    try:
        return replace(figures_of(whole, settings), nodes=nodes)
    except InputError:
        return WholePanel(nodes=nodes)


def _target(network: Network, name: object) -> str:
    if found := find_node(node_finder(network), str(name)):
        return found
    raise InputError(no_such_node(network, str(name)), "influence", "influence")


def _wanted(network: Network, names: list[str]) -> list[str]:
    finder, problems, wanted = node_finder(network), Problems(), []
    for name in names:
        if found := find_node(finder, name):
            wanted.append(found)
        elif name in network.groups:
            wanted += [member for member in network.nodes if name in network.groups_of(member)]
        else:
            problems.add("node", no_such_node(network, name, others=network.groups))
    problems.check()
    return wanted if names else list(network.nodes)
