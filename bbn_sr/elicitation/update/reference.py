"""Reference data, and the nodes of a life cycle that they bear on."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bbn_sr.core.errors import InputError
from bbn_sr.core.values import fold
from bbn_sr.engine.model.evidence import Evidence, root_distribution
from bbn_sr.engine.model.network import BandNode, FormulaNode, Network, PoissonNode, QuantityNode
from bbn_sr.numerics.distributions import Constant


@dataclass(frozen=True, kw_only=True)
class Source:
    """One body of reference data.

    `digest` is of the data alone, so that a source is known again under another id.
    """

    id: str
    digest: str = ""
    notice: str = ""
    place: str = ""


@dataclass(frozen=True, kw_only=True)
class Handbook(Source):
    """Industry figures by quality. `origins` has each phase's share of the defect potential."""

    defect_potential: Mapping[str, float]
    origins: Mapping[str, float]
    removal_efficiency: Mapping[str, float]
    complexity: str = "Medium"


@dataclass(frozen=True, kw_only=True)
class AnomalyReports(Source):
    """One project's number of reports in each phase. `name` is what its evidence calls it."""

    reports: Mapping[str, int]
    evidence: Evidence
    name: str = ""


@dataclass(frozen=True)
class Reference:
    """All the reference data of one file: handbooks, and other projects' anomaly reports."""

    handbooks: tuple[Handbook, ...] = ()
    projects: tuple[AnomalyReports, ...] = ()

    @property
    def sources(self) -> tuple[Source, ...]:
        return *self.handbooks, *self.projects

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(part for source in self.sources for part in source.notice.split("\n\n") if part))


def source_key(name: str) -> str:
    """The form in which ids are compared: "IDiPS RPS" is "idips-rps"."""
    return re.sub(r"[\W_]+", "", fold(name))


@dataclass(frozen=True)
class Phase:
    """The nodes of one group that have the roles density, detection, introduced and found."""

    id: str
    density: str = ""
    detection: str = ""
    introduced: str = ""
    found: str = ""


def phases_of(network: Network) -> dict[str, Phase]:
    groups: dict[str, dict[str, str]] = {}
    for node in network.nodes.values():
        if node.role not in ("density", "detection", "introduced", "found"):
            continue
        group = next(reversed(network.groups_of(node.id)), network.name)
        first = groups.setdefault(group, {}).setdefault(node.role, node.id)
        if support := {"density": "positive", "detection": "probability"}.get(node.role):
            if not isinstance(node, QuantityNode) or node.support != support or not node.parents:
                message = f"{node.id} has the role {node.role}, so it must be a quantity with support {support}"
                raise InputError(f"{message} that is given a quality.", node.place)
            if first != node.id:
                raise InputError(f"{first} and {node.id} both have the role {node.role}. A phase has one.", node.place)
    phases = {name: Phase(name, **roles) for name, roles in groups.items() if roles.keys() & {"density", "detection"}}
    if not phases:
        raise InputError(
            f"The network {network.name} has nothing to update. Give each phase's defects per unit of size the role "
            "density, and the probability of finding its own defects the role detection, as sdlc does."
        )
    return phases


def quality_parent(network: Network, phase: Phase, name: str) -> str:
    """The parent by whose state a handbook's figure is chosen: for detection, the V&V and not the development."""
    node = network.nodes[name]
    qualities = [parent for parent in node.parents if network.nodes[parent].role == "quality"]
    if len(qualities) > 1 and name == phase.detection and phase.density:
        qualities = [parent for parent in qualities if parent not in network.nodes[phase.density].parents]
    if len(qualities) != 1:
        raise InputError(f"Handbook data need {name} to have one parent of its own with the role quality.", node.place)
    return qualities[0]


def complexity_parent(network: Network, name: str) -> str | None:
    node = network.nodes[name]
    others = [parent for parent in node.parents if network.nodes[parent].role != "quality"]
    if len(others) > 1:
        others = [parent for parent in others if isinstance(network.nodes[parent], BandNode)]
        if len(others) != 1:
            raise InputError(f"It is not clear which parent of {name} is the complexity. Make it a band.", node.place)
    return others[0] if others else None


def size_in(network: Network, phase: Phase, evidence: Evidence) -> float:
    """What the phase's density is multiplied by: in sdlc, the function points."""
    if not (phase.density and phase.detection and phase.introduced):
        raise InputError(f"Reports on {phase.id} need nodes with the roles density, introduced and detection in it.")

    def expected(name: str, density: float) -> Any:
        node = network.nodes[name]
        if name == phase.density:
            return density
        if isinstance(node, PoissonNode | FormulaNode):
            expression = node.mean if isinstance(node, PoissonNode) else node.formula
            return expression.evaluate({parent: expected(parent, density) for parent in expression.names})
        if isinstance(node, QuantityNode) and not node.parents:
            given = root_distribution(node, evidence) if node.distributions or name in evidence.values else None
            if isinstance(given, Constant):
                return given.value
        raise InputError(f"Anomaly reports need {name} as one number. Give it in the project's evidence.")

    # Densities so large that a formula's rounding does not show.
    size, again = (float(expected(phase.introduced, density)) / density for density in (2.0**30, 2.0**31))
    if not (0 < size < math.inf and math.isclose(size, again, rel_tol=1e-6)):
        raise InputError(f"Anomaly reports need the mean of {phase.introduced} to be a size times {phase.density}.")
    return size
