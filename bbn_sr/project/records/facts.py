"""The parts of a project that come from its own records, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bbn_sr.core.results import HIDDEN, Record
from bbn_sr.engine.model.evidence import Value

SERVICE = "service"  # in a log's map, the time after release
UNFIXED_NODE = "known.unfixed_defects"
Ratings = Mapping[str, Mapping[str, Value]]  # by assessor, then by node


@dataclass(frozen=True)
class Service(Record):
    """The released software's real `demands`, the `failures` among them, and the defects found in it since release."""

    demands: int = 0
    failures: int = 0
    defects_found: int = 0


@dataclass(frozen=True)
class Size(Record):
    """A `count` of some `unit`, with the least and the most of them that make a function point, by their `source`."""

    count: float
    unit: str
    per_function_point: tuple[float, float]
    source: str

    @property
    def function_points(self) -> tuple[float, float]:
        least, most = self.per_function_point
        return self.count / most, self.count / least


@dataclass(frozen=True)
class Tally:
    """Rows of a log: those `counted` in each listed phase and in service, and the `unfixed` among the phases' rows."""

    counted: Mapping[str, int]
    unfixed: int


@dataclass(frozen=True, kw_only=True)
class Anomalies(Record):
    """The account of an anomaly log. Its `rows` are those `left_out`, and those `counted` in a phase or in service.

    `unfixed` of the phases' rows are still in the software. `introduced_and_found` has the counted rows by the phase
    that introduced the defect, then by the one that found it; `introduced_elsewhere` the same for words that name no
    listed phase.

    Reports also read each phase's `words` with their rows, and the rows `left_out_for` each reason. `nodes` has each
    phase's count in the network, and `with_all_rows` is the tally if nothing is left out. That cannot
    hold the rows `without_phase`.
    """

    file: str
    sha256: str
    rows: int
    left_out: int
    counted: Mapping[str, int]
    unfixed: int
    introduced_and_found: Mapping[str, Mapping[str, int]]
    introduced_elsewhere: Mapping[str, Mapping[str, int]]
    words: Mapping[str, Mapping[str, int]] = field(metadata=HIDDEN, repr=False)
    left_out_for: Mapping[str, int] = field(metadata=HIDDEN, repr=False)
    nodes: Mapping[str, str] = field(metadata=HIDDEN, repr=False)
    without_phase: int = field(metadata=HIDDEN, repr=False)
    with_all_rows: Tally = field(metadata=HIDDEN, repr=False)
