"""What `template` returns."""

from dataclasses import dataclass, field
from typing import Any

from bbn_sr.results import HIDDEN, Result


@dataclass(frozen=True, kw_only=True)
class Form(Result):
    """A blank form that was written. `kind` is "evidence", "answers" or "orcas".

    Not in the JSON: `next_command` is the command that takes the form once it is filled in.
    """

    view = "template"

    kind: str
    output: str
    model: str
    next_command: str = field(metadata=HIDDEN, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [{"output": self.output, "kind": self.kind, "model": self.model}]
