"""Finished projects, with the count of each that is to be predicted."""

from dataclasses import dataclass, field

from bbn_sr.engine.model.network import Network
from bbn_sr.project.project import Project

MOST_PROJECTS = 5_000


@dataclass(frozen=True)
class Portfolio:
    """Every one of the `projects` has a size and the `predicted` count. `left_out` names those that lacked either.

    The `network` is the model's, with a node for each column that is a sum of counts.
    """

    file: str
    network: Network = field(repr=False)
    predicted: str
    projects: tuple[Project, ...] = field(repr=False)
    left_out: tuple[str, ...] = ()
    notice: str = ""
    warnings: tuple[str, ...] = ()
