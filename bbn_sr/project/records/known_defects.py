"""Defects that are known: those found and left unfixed, and those found in service.

With R defects that the phases leave unseen and u unfixed ones, the software has N = R + u. Tests bear on N. To have
found k more in service says that R is at least k, and nothing else: how hard anyone looked is unknown.
"""

from dataclasses import replace

from bbn_sr.engine.model.additions import with_sum
from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import PoissonNode
from bbn_sr.project.parts.tree import all_parts, each_part
from bbn_sr.project.project import Project
from bbn_sr.project.records.facts import SERVICE, UNFIXED_NODE, Service, Tally

_ALL_RESIDUAL = "known.residual_defects"
KNOWN_NODES = (UNFIXED_NODE, _ALL_RESIDUAL)


def with_unfixed(project: Project) -> Project:
    """The project whose output of residual defects is N. Doing this twice changes nothing.

    u enters as a count that is observed, which every way of solving can add. Its own distribution then has no effect.
    """
    network, unfixed = project.network, project.unfixed_defects
    if not unfixed or UNFIXED_NODE in network.nodes:
        return project
    count = PoissonNode(id=UNFIXED_NODE, title="Unfixed defects", mean=Expression("number", value=float(unfixed)))
    network = replace(network, nodes={**network.nodes, UNFIXED_NODE: count})
    network = with_sum(network, _ALL_RESIDUAL, [project.output("residual_defects"), UNFIXED_NODE])
    network = replace(network, outputs={**network.outputs, "residual_defects": _ALL_RESIDUAL})
    return replace(project, network=network, evidence=project.evidence.with_values({UNFIXED_NODE: float(unfixed)}))


def least_defects(project: Project) -> int:
    """The least value of the project's output of residual defects that service allows. 0 if none was found there."""
    found = project.service.defects_found if project.service else 0
    if found and UNFIXED_NODE in project.network.nodes:
        return found + project.unfixed_defects
    return found


def with_tally(project: Project, tally: Tally) -> Project:
    """The project with another tally of its own log."""
    log = project.anomalies
    assert log is not None
    counts = {log.nodes[phase]: float(rows) for phase, rows in tally.counted.items() if phase in log.nodes}
    service = project.service
    if SERVICE in tally.counted and SERVICE not in log.nodes:
        service = replace(service or Service(), defects_found=tally.counted[SERVICE])
    return replace(
        project,
        evidence=project.evidence.with_values(counts),
        unfixed_defects=project.unfixed_defects + tally.unfixed - log.unfixed,
        service=service,
        anomalies=replace(log, counted=tally.counted, unfixed=tally.unfixed),
    )


def with_all_rows(project: Project) -> Project | None:
    """The project if no row of its log, or of any part's, is left out. None where that changes no count."""
    return each_part(project, _with_own_rows) if any(map(_with_own_rows, all_parts(project))) else None


def _with_own_rows(project: Project) -> Project | None:
    log = project.anomalies
    if log is None or log.with_all_rows == Tally(log.counted, log.unfixed):
        return None
    return with_tally(project, log.with_all_rows)
