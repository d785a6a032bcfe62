"""A project, as the network that describes it and all that is known about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bbn_sr.core.errors import InputError
from bbn_sr.core.results import Record
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.network import Network

# How the workbench starts the note of a value that is a what-if. Such a note is no source.
TRIED_NOTE = "Tried, not evidence. The evidence has:"


@dataclass(frozen=True)
class Tests(Record):
    """Independent demands from the operational profile, run on the final software."""

    __test__ = False  # whatever pytest makes of the name

    demands: int
    failures: int


@dataclass(frozen=True)
class Project:
    name: str
    file: str
    network: Network = field(repr=False)
    evidence: Evidence = field(repr=False)
    tests: Tests | None = None
    notice: str = ""
    notes: Mapping[str, str] = field(default_factory=dict, repr=False)  # the assessor's, by item
    warnings: tuple[str, ...] = ()  # what was doubtful in reading its files
    record: Mapping[str, str] = field(default_factory=dict)  # its revision, and who prepared and reviewed it
    goal: float | None = None
    confidence: float | None = None
    assumed: Mapping[str, str | float] = field(default_factory=dict)
    claim_limit: Mapping[str, Any] | None = None  # `pfd` and `source`, in place of the network's
    event: str | None = None  # the name of its basic event in the PRA

    def output(self, role: str) -> str:
        """The id of the node that the network offers under `outputs`."""
        if role not in self.network.outputs:
            raise InputError(f"The network {self.network.name} has no {role} among its outputs, and this needs one.")
        return self.network.outputs[role]

    @property
    def counts(self) -> dict[str, int]:
        """The counts that were observed, in the network's order."""
        seen, whole = self.evidence.values, self.network.whole_numbers
        values = {name: seen[name] for name in self.network.nodes if name in seen and name in whole}
        return {name: int(value) for name, value in values.items() if isinstance(value, int | float)}
