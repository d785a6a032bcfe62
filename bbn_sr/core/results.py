"""What every result has in common: it is frozen, and turns into JSON-ready dicts and data frames."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

if TYPE_CHECKING:
    import pandas as pd

# Field metadata. A HIDDEN field serves reports and is no part of the JSON; an OPTIONAL one is left out when None.
HIDDEN = {"json": "never"}
OPTIONAL = {"json": "if set"}
# How a result looks at the prompt. It lies above this package, so it is loaded when a result is first shown.
_NOTEBOOK = "bbn_sr.report.notebook"


class FrozenDict(dict[Any, Any]):
    """A read-only dict that, unlike a mapping proxy, can be pickled."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("results are read-only; use to_dict() for a copy to change")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


@dataclass(frozen=True)
class Record:
    """A frozen value whose fields are its JSON keys."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if type(value) in (dict, list):
                object.__setattr__(self, name, FrozenDict(value) if isinstance(value, dict) else tuple(value))

    def to_dict(self) -> dict[str, Any]:
        """The same as `--json` prints. Infinite and undefined numbers become None."""
        return _plain_fields(self)


def _plain_fields(record: Any) -> dict[str, Any]:
    pairs = ((item.name, getattr(record, item.name), item.metadata) for item in fields(record))
    return {
        name: plain(value) for name, value, meta in pairs if meta != HIDDEN and not (meta == OPTIONAL and value is None)
    }


def plain(value: Any) -> Any:
    """`value` as the dicts, lists, numbers and text of JSON."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if is_dataclass(value):
        return _plain_fields(value)
    return plain(value.tolist()) if hasattr(value, "tolist") else value


@dataclass(frozen=True)
class Quantity(Record):
    """An uncertain number. `mc_error` is the Monte Carlo standard error of the mean: 0 where nothing was sampled."""

    mean: float
    sd: float
    p05: float
    p50: float
    p95: float
    mc_error: float = 0.0


@dataclass(frozen=True)
class Probabilities(Record):
    """The probability of each state of a node. `mc_error` is the largest of their Monte Carlo standard errors."""

    probabilities: Mapping[str, float]
    mc_error: float = 0.0


@dataclass(frozen=True)
class Provenance(Record):
    """What it takes to get a result again. `inputs` maps each file that was read to its SHA-256.

    `draws` are those made, or else those asked for, or else 0.

    Not in its JSON: `unread` names what those files hold and the readers did not use, which a Result adds to its
    warnings. `paths` are the files read, which no output may replace, and `tables_replaced` gives, by question, the
    file whose entry replaced the model's own.
    """

    command: str
    versions: Mapping[str, str]
    inputs: Mapping[str, str]
    seed: int | None = None
    draws: int | None = None
    engine: str | None = None
    paths: tuple[Path, ...] = field(default=(), metadata=HIDDEN, repr=False, compare=False)
    tables_replaced: Mapping[str, str] = field(default_factory=dict, metadata=HIDDEN, repr=False, compare=False)
    unread: tuple[str, ...] = field(default=(), metadata=HIDDEN, repr=False, compare=False)
    method: str | None = field(default=None, metadata=HIDDEN, repr=False, compare=False)
    nothing_drawn: bool = field(default=False, metadata=HIDDEN, repr=False, compare=False)


@dataclass(frozen=True)
class Exclusion:
    """The `experts` who were left out of a result's tables, the `reason` given, and the figures of the `whole_panel`.

    Those are None where they are not known. `sentence` says all of it, and `brief` is the note under a headline.
    `withdrawn` pairs each expert who withdrew answers with their number. With only those, there are no `experts`.
    """

    experts: tuple[str, ...]
    reason: str
    whole_panel: Any
    sentence: str
    brief: str
    withdrawn: tuple[tuple[str, int], ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """Everyone of whom any answer is left out."""
        return tuple(dict.fromkeys([*self.experts, *dict(self.withdrawn)]))


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    """What a command returns. Its `warnings` name conflicts, extrapolation, weak estimates and invented numbers.

    With `--tables`, `tables_replaced` gives the file of each entry that was replaced. If the tables leave experts out,
    `experts_excluded` and `exclusion_reason` say who and why, and `whole_panel` has the result with everyone.
    `answers_withdrawn` counts the answers that each expert withdrew, which the whole panel still has.
    """

    view: ClassVar[str]  # the module whose `describe` puts it in words, by its path below bbn_sr

    warnings: tuple[str, ...] = ()
    provenance: Provenance | None = None
    exclusion: Exclusion | None = field(default=None, metadata=HIDDEN, repr=False, compare=False)

    def __init_subclass__(cls) -> None:
        # A dataclass without a repr of its own gets one that lists every field, which runs to pages.
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        return import_module(_NOTEBOOK).text_of(self)

    def _repr_html_(self) -> str:
        return import_module(_NOTEBOOK).html_of(self)

    @property
    def tables_replaced(self) -> Mapping[str, str]:
        """For each question whose entry `tables` replaced, the file that gave it. Left out of the JSON if empty."""
        return self.provenance.tables_replaced if self.provenance else {}

    @property
    def experts_excluded(self) -> tuple[str, ...]:
        """The experts who were left out of the tables. In the JSON only where some answer is left out."""
        return self.exclusion.experts if self.exclusion else ()

    @property
    def exclusion_reason(self) -> str | None:
        """The reason that was given for leaving them out."""
        return (self.exclusion.reason or None) if self.exclusion else None

    @property
    def answers_withdrawn(self) -> Mapping[str, int]:
        """How many answers each expert withdrew. Left out of the JSON if empty."""
        return FrozenDict(self.exclusion.withdrawn if self.exclusion else ())

    @property
    def whole_panel(self) -> Any:
        """The main figures with nobody left out. None if nobody was, or if the tables did not record them."""
        return self.exclusion.whole_panel if self.exclusion else None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.provenance and (unread := [text for text in self.provenance.unread if text not in self.warnings]):
            object.__setattr__(self, "warnings", (*unread, *self.warnings))

    def to_dict(self) -> dict[str, Any]:
        """The same as `--json` prints. Infinite and undefined numbers become None."""
        data = super().to_dict()
        if self.tables_replaced:
            data["tables_replaced"] = dict(self.tables_replaced)
        if self.exclusion:
            data["experts_excluded"] = list(self.exclusion.experts)
            data["exclusion_reason"] = self.exclusion_reason
            if self.answers_withdrawn:
                data["answers_withdrawn"] = dict(self.answers_withdrawn)
            data["whole_panel"] = plain(self.exclusion.whole_panel)
        for key in ("warnings", "provenance"):
            data[key] = data.pop(key)
        return data

    def to_frame(self) -> "pd.DataFrame":
        """The result's main table."""
        import pandas as pd

        frame = pd.DataFrame(self._rows())
        return frame.set_index(frame.columns[0]) if len(frame.columns) else frame

    def _rows(self) -> list[dict[str, Any]]:
        """The rows of `to_frame`. The first key is the index."""
        raise NotImplementedError


def cautions_in(result: Result) -> tuple[str, ...]:
    """What must go wherever the result's figures go: its `cautions`, if it has any, and who was left out."""
    cautions = tuple(getattr(result, "cautions", ()))
    if result.exclusion and not any(result.exclusion.sentence in text for text in cautions):
        return (result.exclusion.sentence, *cautions)
    return cautions
