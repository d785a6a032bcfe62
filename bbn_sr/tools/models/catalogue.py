"""What `models` and `check` say about files."""

from dataclasses import dataclass
from typing import Any

from bbn_sr.core.results import Record, Result


@dataclass(frozen=True)
class ShippedModel(Record):
    """A network of the library, as `models` lists it."""

    name: str
    title: str
    description: str
    nodes: int
    file: str


@dataclass(frozen=True)
class ShippedExample(Record):
    """An example file of the library, with the `command` that takes it."""

    name: str
    command: str
    description: str
    file: str


@dataclass(frozen=True, kw_only=True)
class Library(Result):
    """The shipped `models` and `examples`. Their files are in `folder`."""

    view = "tools.models.view"

    models: tuple[ShippedModel, ...]
    examples: tuple[ShippedExample, ...]
    folder: str

    def _rows(self) -> list[dict[str, Any]]:
        return [model.to_dict() for model in self.models]


@dataclass(frozen=True, kw_only=True)
class CheckedFile(Result):
    """A file that is valid. `kind` says what it is, and `summary` what it holds."""

    view = "tools.check.view"

    file: str
    kind: str
    summary: str

    def _rows(self) -> list[dict[str, Any]]:
        return [{"file": self.file, "kind": self.kind, "summary": self.summary}]
