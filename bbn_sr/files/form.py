"""What `template` returns."""

from dataclasses import dataclass, field
from typing import Any

from bbn_sr.core.results import HIDDEN, OPTIONAL, Record, Result


@dataclass(frozen=True)
class Share(Record):
    """A question, with its share of the variance of the expected residual defects."""

    question: str
    share: float


@dataclass(frozen=True, kw_only=True)
class Form(Result):
    """A blank form that was written. `kind` is "evidence", "answers", "orcas" or "portfolio".

    A short questionnaire has its `questions`, largest share first; the sum of their shares, `covered`; and the projects
    that they were `ranked_for`. `listed` has the questions that came from the user's own list.

    Not in the JSON: `next_command` is the command that takes the form once it is filled in. A form that was made from
    a `log` has its columns and words, with our guesses.
    """

    view = "tools.template.view"

    kind: str
    output: str
    model: str
    questions: tuple[Share, ...] | None = field(default=None, metadata=OPTIONAL)
    covered: float | None = field(default=None, metadata=OPTIONAL)
    ranked_for: str | None = field(default=None, metadata=OPTIONAL)
    listed: tuple[str, ...] | None = field(default=None, metadata=OPTIONAL)
    log: Any = field(default=None, metadata=HIDDEN, repr=False)
    next_command: str = field(metadata=HIDDEN, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        if self.questions:
            return [item.to_dict() for item in self.questions]
        return [{"output": self.output, "kind": self.kind, "model": self.model}]
