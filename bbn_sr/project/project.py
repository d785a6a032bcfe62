"""A project, as the network that describes it and all that is known about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bbn_sr.core.errors import InputError
from bbn_sr.core.results import Record
from bbn_sr.core.values import fold
from bbn_sr.engine.model.evidence import Evidence, Value
from bbn_sr.engine.model.network import Network
from bbn_sr.project.records.facts import UNFIXED_NODE, Anomalies, Ratings, Service, Size

# How the workbench starts the note of a value that is a what-if. Such a note is no source.
TRIED_NOTE = "Tried, not evidence. The evidence has:"


@dataclass(frozen=True)
class Tests(Record):
    """Independent demands from the operational profile, run on the final software."""

    __test__ = False  # whatever pytest makes of the name

    demands: int
    failures: int


def is_other_build(software: Mapping[str, str], tests_record: Mapping[str, str]) -> bool:
    """Whether the version and the tested build are both given, and differ."""
    return (
        "version" in software and "build" in tests_record and fold(software["version"]) != fold(tests_record["build"])
    )


@dataclass(frozen=True)
class Earlier:
    """Earlier software that runs in a project. Its demands count times the `credit`, for the `reason` given.

    It `shares_model` if it has the model of the file that builds on it. `stated` has its keys as they were given.
    """

    project: "Project"
    credit: float = 0.0
    reason: str = ""
    shares_model: bool = False
    stated: Mapping[str, Any] = field(default_factory=dict, repr=False)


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
    # What its records say. `evidence` holds what follows from them too: `derived` has the ids of those values.
    unfixed_defects: int = 0
    service: Service | None = None
    size: Size | None = None
    anomalies: Anomalies | None = field(default=None, repr=False)
    assessors: Ratings = field(default_factory=dict, repr=False)  # each one's own ratings
    disputed: Ratings = field(default_factory=dict, repr=False)  # where they differ, with blanks filled in
    derived: frozenset[str] = field(default=frozenset(), repr=False)
    stated: Mapping[str, Any] = field(default_factory=dict, repr=False)  # the records' items, as they were given
    # Which software it is. `tests` are only ever of this version: those of another build are in `other_build`.
    software: Mapping[str, str] = field(default_factory=dict)  # its version, checksum and scope
    tests_record: Mapping[str, str] = field(default_factory=dict)  # the tests' build, profile and oracle
    other_build: Tests | None = None
    builds_on: tuple[Earlier, ...] = ()
    imposed: Mapping[str, str | float] = field(default_factory=dict)  # assumptions that reach every part
    holds_its_parts: bool = field(default=False, repr=False)  # `as_assumed` has dealt with them

    @property
    def demands(self) -> Tests | None:
        """The tests and the demands in service together. The PFD's likelihood does not tell them apart."""
        if not (self.service and self.service.demands):
            return self.tests
        tests = self.tests or Tests(0, 0)
        return Tests(tests.demands + self.service.demands, tests.failures + self.service.failures)

    @property
    def stated_tests(self) -> Tests | None:
        """Of whichever build they are."""
        return self.tests or self.other_build

    def with_tests(self, tests: Tests | None) -> "Project":
        """The project whose evidence states these tests, which count only if they are of this version."""
        if is_other_build(self.software, self.tests_record):
            return replace(self, tests=None, other_build=tests)
        return replace(self, tests=tests, other_build=None)

    @property
    def observations(self) -> dict[str, Value]:
        """The values of the evidence that were given directly, and do not follow from a log, a size or assessors."""
        return {name: value for name, value in self.evidence.values.items() if name not in self.derived}

    def output(self, role: str) -> str:
        """The id of the node that the network offers under `outputs`."""
        if role not in self.network.outputs:
            raise InputError(f"The network {self.network.name} has no {role} among its outputs, and this needs one.")
        return self.network.outputs[role]

    @property
    def counts(self) -> dict[str, int]:
        """The counts that were observed, in the network's order."""
        seen, whole = self.evidence.values, self.network.whole_numbers - {UNFIXED_NODE}
        values = {name: seen[name] for name in self.network.nodes if name in seen and name in whole}
        return {name: int(value) for name, value in values.items() if isinstance(value, int | float)}
