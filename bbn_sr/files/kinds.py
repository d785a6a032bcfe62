"""The one list of the kinds of input file. `bbn_sr.tools.check.detection` tells which kind a file is."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """A kind of input file. `command` takes such a file as its argument.

    Any of `keys` marks a YAML file as one, and so does any of `lesser_keys` where nothing else tells its kind.
    """

    name: str
    command: str | None = None
    keys: tuple[str, ...] = ()
    lesser_keys: tuple[str, ...] = ()


# A YAML file with the keys of several kinds is of the first.
KINDS = (
    Kind("case", keys=("evidence",)),
    Kind("tables", keys=("entries",)),
    Kind(
        "network",
        keys=("nodes", "extends", "templates"),
        lesser_keys=("include", "scales", "lists", "assumptions", "outputs", "challenges"),
    ),
    Kind("evidence", "assess", keys=("observations", "tests", "anomalies", "assessors"), lesser_keys=("size",)),
    Kind("answers", "fit", keys=("answers",)),
    Kind("reference data", "update", keys=("sources",)),
    Kind("ORCAS", "orcas", keys=("defects",)),
    Kind("system", "system", keys=("programs", "channels")),
    Kind("portfolio", "calibrate"),
    Kind("failure data", "growth"),
    Kind("questions"),
    Kind("weights"),
    Kind("experience"),
    Kind("cases"),
)
COMMAND_OF_KIND: Mapping[str, str] = {kind.name: kind.command for kind in KINDS if kind.command}
