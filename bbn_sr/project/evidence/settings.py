"""What evidence says beside its observations: its record, its goal, what it assumes, and its limit of claims."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic import Field

from bbn_sr.core.errors import InputError, Problems, listing, quote
from bbn_sr.core.validation import Number, Schema, Text
from bbn_sr.core.values import check_probability, clean_text, fold, is_missing, parse_number
from bbn_sr.engine.model.evidence import Observation, flatten
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.model.schema import ClaimLimitSchema
from bbn_sr.project.assumptions import ASSUMPTIONS, parse_assumption
from bbn_sr.project.event_name import DEFAULT_EVENT, check_event_name
from bbn_sr.project.evidence.parts import part_items
from bbn_sr.project.project import Project

RECORD = {"revision": "Revision", "prepared_by": "Prepared by", "reviewed_by": "Reviewed by"}
KEYS = (*RECORD, "goal", "confidence", "assume", "claim_limit", "event")
TEXT_ITEMS = (*RECORD, "claim_limit.source", "event")
# The items of a form, each with its title and its hint.
ITEMS = {
    "revision": (RECORD["revision"], "Of this evidence, such as B."),
    "prepared_by": (RECORD["prepared_by"], ""),
    "reviewed_by": (RECORD["reviewed_by"], ""),
    "goal": ("Goal for the PFD", "Such as 1e-4. With one, the result has a test plan."),
    "confidence": ("Confidence wanted in the goal", "If blank, 0.95."),
    "claim_limit.pfd": ("Lowest PFD that may be claimed", "If blank, the model's."),
    "claim_limit.source": ("Where that limit comes from", ""),
    "event": ("Name of the PRA event", f"If blank, {DEFAULT_EVENT}."),
    **{
        f"assume.{name}": (f"Assumption: {name}", f"If blank, as published: {assumption.published}. {assumption.hint}")
        for name, assumption in ASSUMPTIONS.items()
    },
}
AssumeLike = str | Iterable[str] | Mapping[str, Any] | None


class SettingsSchema(Schema):
    revision: Text | None = None
    prepared_by: Text | None = None
    reviewed_by: Text | None = None
    goal: Number | None = Field(None, description="The PFD to be shown.")
    confidence: Number | None = Field(None, description="The confidence wanted in the goal. By default 0.95.")
    assume: dict[str, Any] | None = Field(None, description=f"In place of the published: {listing(ASSUMPTIONS)}.")
    claim_limit: ClaimLimitSchema | None = Field(None, description="In place of the model's.")
    event: Text | None = Field(None, description="The name of the basic event that export and case write.")


def split_settings(items: Sequence[Observation], network: Network) -> tuple[list[Observation], list[Observation]]:
    """The observations, and the settings. A name that the network has is a node, as `goal` is in some."""
    keys = set(KEYS)
    if any(_head(item.name) in keys for item in items):
        keys -= {_head(name) for name in network.nodes}
    settings = [leaf for item in items if _head(item.name) in keys for leaf in flatten(item)]
    return [item for item in items if _head(item.name) not in keys], settings


def _head(name: str) -> str:
    return fold(name).partition(".")[0].replace(" ", "_")


def read_settings(items: Iterable[Observation], network: Network, problems: Problems) -> dict[str, Any]:
    """The fields of a Project that these items give."""
    found: dict[str, Any] = {}
    places: dict[str, str] = {}
    for item in (item for item in items if _is_given(item)):
        with problems.at(item.place, item.name):
            name, value = _setting(item, network)
            if name in found:
                raise InputError(f"{name} is given twice; the first is at {places[name]}. Keep one.")
            found[name], places[name] = value, item.place
    limit = {key: found[name] for key in ("pfd", "source") if (name := f"claim_limit.{key}") in found}
    if len(limit) == 1:
        (given,) = (name for name in places if name.startswith("claim_limit."))
        problems.add(places[given], "A claim limit needs both claim_limit.pfd and claim_limit.source.", given)
    return {
        "record": {name: found[name] for name in RECORD if name in found},
        "goal": found.get("goal"),
        "confidence": found.get("confidence"),
        "assumed": {name: found[f"assume.{name}"] for name in ASSUMPTIONS if f"assume.{name}" in found},
        "claim_limit": limit or None,
        "event": found.get("event"),
    }


def _is_given(item: Observation) -> bool:
    if _head(item.name) in ("prepared_by", "reviewed_by") and item.value in ("NA", "N.A."):
        return True  # someone's initials
    return not (is_missing(item.value) or item.value == {})


def _setting(item: Observation, network: Network) -> tuple[str, Any]:
    head, rest = _head(item.name), item.name.partition(".")[2].strip()
    name = f"{head}.{fold(rest)}" if rest else head
    if head == "assume":
        if not rest:
            raise InputError(f"assume takes names with values, such as {{records: 0.8}}, not {quote(item.value)}.")
        name, value = parse_assumption(rest, item.value, network, item.mark)
        return f"assume.{name}", value
    if name not in ITEMS or isinstance(item.value, list):
        takes = "{pfd: 1e-3, source: Our licence}" if head == "claim_limit" else "one value"
        raise InputError(f"{head} takes {takes}, not {quote(rest or item.value)}.")
    if name == "event":
        return name, check_event_name(clean_text(item.value))
    if name in TEXT_ITEMS:
        return name, clean_text(item.value)
    try:
        number = parse_number(item.value, item.mark)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return name, check_probability(number, name)


def read_assume(given: AssumeLike, network: Network) -> dict[str, str | float]:
    """The option `assume`: NAME=VALUE, a list of such, or a mapping."""
    problems, assumed = Problems(), {}
    words = [given] if isinstance(given, str) else given or ()
    pairs = given.items() if isinstance(given, Mapping) else (str(word).partition("=")[::2] for word in words)
    for name, text in pairs:
        with problems.at("--assume", "assume"):
            if text == "":
                raise InputError(f"{quote(name)} has no value. Write NAME=VALUE, for one of {listing(ASSUMPTIONS)}.")
            key, value = parse_assumption(str(name).strip(), text, network)
            if key in assumed:
                raise InputError(f"{key} is given twice. Keep one.")
            assumed[key] = value
    problems.check()
    return assumed


def assume_words(given: AssumeLike) -> list[str]:
    """The option as the command line takes it."""
    if isinstance(given, Mapping):
        return [f"{name}={value}" for name, value in given.items()]
    return [given] if isinstance(given, str) else [str(word) for word in given or ()]


def setting_items(project: Project) -> dict[str, Any]:
    """A project's settings and records as items of evidence. With `project.observations`, they read back to it."""
    items: dict[str, Any] = {**project.record, "goal": project.goal, "confidence": project.confidence}
    items |= {f"claim_limit.{key}": value for key, value in (project.claim_limit or {}).items()}
    items |= {f"assume.{name}": value for name, value in project.assumed.items()}
    items["event"] = project.event
    items |= {**project.stated, **part_items(project)}
    return {name: value for name, value in items.items() if value is not None}
