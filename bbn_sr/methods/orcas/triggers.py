"""The 15 defect triggers by which Chen et al. (2022, Table 3) score the completeness of testing."""

import re
from collections.abc import Mapping

_BY_LEVEL = {
    "component": ("simple path", "coverage", "variation", "sequence"),
    "subsystem": ("simple path", "complex path", "coverage", "variation", "sequence", "interaction"),
    "system": ("startup/restart", "recovery/exception", "normal mode", "configuration", "workload/stress"),
}
TRIGGERS = tuple(f"{level} {trigger}" for level, triggers in _BY_LEVEL.items() for trigger in triggers)
# Words that the paper's figure, its text or the classification's own manual add to the same names.
_FILLERS = {"test", "tests", "testing", "unit", "function", "software", "level", "volume", "and", "or"}
_SAME = {"restart": "startup", "exception": "recovery", "stress": "workload", "sequencing": "sequence"}


def _words(name: str) -> frozenset[str]:
    text = re.sub(r"\b(sub|start)[-_ ](?=system|up)", r"\1", name.casefold())
    return frozenset(_SAME.get(word, word) for word in re.findall(r"[^\W_]+", text) if word not in _FILLERS)


def paper_trigger(name: str) -> str | None:
    """The trigger that a name stands for, if any. The level may be left out where only one level has the trigger."""
    words = _words(name)
    found = [trigger for trigger in TRIGGERS if words in (_words(trigger), _words(trigger.partition(" ")[2]))]
    return found[0] if len(found) == 1 else None


def trigger_scores(given: Mapping[str, float | None]) -> dict[str, float]:
    """The score of each of the 15. One that is not listed has 0, and one under several names the lowest of them."""
    matched = [(paper_trigger(name), score or 0.0) for name, score in given.items()]
    return {name: min((score for match, score in matched if match == name), default=0.0) for name in TRIGGERS}
