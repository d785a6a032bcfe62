"""What the function of every command that solves a network does: read the files, and record how it was called."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import DEFAULT_CONFIDENCE
from bbn_sr.core.results import Provenance
from bbn_sr.core.values import check_probability
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import network_provenance
from bbn_sr.files.reading.files import FileLike, InputFile
from bbn_sr.networks.loading import several
from bbn_sr.project.assumptions import show_assumed
from bbn_sr.project.evidence.reader import EvidenceLike, load_project
from bbn_sr.project.evidence.settings import AssumeLike
from bbn_sr.project.project import Project


class Run:
    """One call of a command: its `settings`, `model` and `tables`, and the `files` that it has read so far."""

    def __init__(
        self, settings: Settings, model: FileLike | None = None, tables: FileLike | Iterable[FileLike] | None = None
    ) -> None:
        self.settings, self.model, self.tables = settings, model, several(tables)
        self.files: list[InputFile] = []
        self._of_project: dict[str, Any] = {}

    def load(self, evidence: EvidenceLike, **how: Any) -> Project:
        """A project, with the run's model and tables. `how` is passed on to `load_project`, and may replace them."""
        how = {"model": self.model, "tables": self.tables} | how
        loaded = load_project(evidence, **how)
        self.files += loaded.files
        self._of_project = {"assume": [f"{name}={show_assumed(value)}" for name, value in loaded.assume.items()]}
        return loaded.project

    def load_with_options(
        self,
        evidence: EvidenceLike,
        assume: AssumeLike,
        goal: float | None = None,
        confidence: float | None = None,
        **how: Any,
    ) -> Project:
        """The same for a command that honours assumptions. These three options override what the evidence says."""
        check_goal(goal, confidence)
        project = with_goal(self.load(evidence, assume=assume or (), **how), goal, confidence)
        given = {"goal": goal and project.goal, "confidence": (goal or confidence) and project.confidence}
        self._of_project = given | self._of_project
        return project

    @property
    def paths(self) -> list[Path]:
        """Those of the files read, which no output may replace."""
        return [file.path for file in self.files if file.path]

    @property
    def options(self) -> dict[str, Any]:
        """The shared options, as they were given."""
        return {"model": self.model, "tables": self.tables, **self._of_project, **vars(self.settings)}

    def record(self, words: Iterable[Any], method: str | None, draws_made: int, /, **own: Any) -> Provenance:
        """The result's provenance. `words` are the command and its arguments, and `own` its own options."""
        options = {name: _as_typed(value) for name, value in (own | self.options).items()}
        return network_provenance(map(_as_typed, words), options, self.files, self.settings, method, draws_made)


def _as_typed(value: Any) -> Any:
    return "EVIDENCE" if isinstance(value, Mapping) else value  # a mapping has no file to name


def check_goal(goal: float | None, confidence: float | None) -> None:
    for name, value in (("goal", goal), ("confidence", confidence)):
        if value is not None:
            check_probability(value, name)


def with_goal(project: Project, goal: float | None, confidence: float | None) -> Project:
    """The project with these options in place of what its evidence says."""
    goal = project.goal if goal is None else check_probability(goal, "goal")
    confidence = project.confidence if confidence is None else check_probability(confidence, "confidence")
    if goal is None and confidence is not None:
        raise InputError("A confidence needs a goal: give the PFD to be shown, such as --goal 1e-4.", item="goal")
    return replace(project, goal=goal, confidence=None if goal is None else confidence or DEFAULT_CONFIDENCE)
