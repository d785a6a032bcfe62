"""Writes docs/results.md, the JSON keys of every result, from the result classes and their docstrings."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import Field, fields, is_dataclass
from pathlib import Path
from typing import Any, get_args

import bbn_sr
from bbn_sr.core.results import HIDDEN, OPTIONAL, Result
from bbn_sr.elicitation.update.cases import CaseUpdate
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.project.exclusion import WholePanel

PAGE = Path(__file__).resolve().parent.parent / "docs" / "results.md"
OPENING = """\
# The keys of every result

These are the keys of `--json`, and the fields of each class in Python. One marked † is left out where it does not
apply. A link leads to the object that the key holds: alone, in a list or by name. Infinite and undefined numbers are
null. `scripts/write_result_keys.py` writes this page from the classes.
"""
# What each command returns, in the order of the page.
RESULTS: dict[type, str] = {
    Result: "every command",
    bbn_sr.Assessment: "`assess`",
    bbn_sr.Comparison: "`assess_many`",
    bbn_sr.Stress: "`stress`",
    bbn_sr.Advice: "`advise`",
    bbn_sr.Calibration: "`calibrate`",
    bbn_sr.BasicEvent: "`export`",
    bbn_sr.ModeEvents: "`export` of an ORCAS case",
    bbn_sr.ProtectionFunction: "`system`",
    bbn_sr.Revisions: "`diff`",
    bbn_sr.Dossier: "`case`",
    bbn_sr.Reproduction: "`reproduce`",
    bbn_sr.FittedTables: "`fit`",
    bbn_sr.Update: "`update`",
    CaseUpdate: "`update --cases`",
    bbn_sr.FaultSize: "`fault-size`",
    bbn_sr.Scores: "`score`",
    bbn_sr.Sensitivity: "`sensitivity`",
    bbn_sr.DemandTesting: "`demands`",
    bbn_sr.Growth: "`growth`",
    bbn_sr.BayesianGrowth: "`growth --bayes`",
    bbn_sr.FailureModes: "`orcas`",
    bbn_sr.VvqmAssessment: "`vvqm`",
    bbn_sr.Query: "`query`",
    bbn_sr.Conversion: "`convert`",
    bbn_sr.Form: "`template`",
    bbn_sr.CheckedFile: "`check`",
    bbn_sr.Library: "`models`",
    bbn_sr.Verification: "`verify`",
}
# A docstring turns to the HIDDEN fields with one of these, and stays with them to the end of its paragraph.
_ON_HIDDEN = re.compile(r"(Not in (the|its) JSON|Reports also read).*")
# A result's first sentence says what its command does, which the command's page says too, unless it explains a key.
_INTRODUCTION = re.compile(r"^(The result of `\w+`[^.]*|[^.`]*)\.( |$)")


def json_fields(kind: type) -> list[Field[Any]]:
    """The fields that are in the JSON, less those that every result has."""
    common = () if kind is Result or not issubclass(kind, Result) else [item.name for item in fields(Result)]
    return [item for item in fields(kind) if item.metadata != HIDDEN and item.name not in common]


def _classes_in(annotation: Any) -> Iterator[type]:
    if isinstance(annotation, type) and is_dataclass(annotation) and annotation is not Distribution:
        yield annotation
    for argument in get_args(annotation):
        yield from _classes_in(argument)


def held_by(item: Field[Any]) -> list[type]:
    """The classes of the objects that a field can hold."""
    return list(_classes_in(item.type))


def meaning(kind: type) -> str:
    """What the class's docstring says of its JSON."""
    text = inspect.cleandoc(kind.__doc__ or "")
    if text.startswith(f"{kind.__name__}("):  # the signature, which a dataclass without a docstring gets
        return ""
    paragraphs = [_ON_HIDDEN.sub("", " ".join(paragraph.split())) for paragraph in text.split("\n\n")]
    text = " ".join(paragraphs)
    if kind in RESULTS:
        text = _INTRODUCTION.sub("", text)
    return " ".join(re.sub(r"\bNone\b", "null", text).split())


def is_plain(kind: type) -> bool:
    """Whether an object needs no section: its docstring explains no key, and it holds no other object."""
    items = json_fields(kind)
    explained = any(f"`{item.name}`" in meaning(kind) for item in items)
    return kind not in RESULTS and not explained and not any(held_by(item) for item in items)


def headings() -> dict[type, str]:
    """Each result, followed by the objects that first occur in it. A name that is taken gains the result's."""
    found: dict[type, str] = {}

    def add_objects(kind: type, result: type) -> None:
        for item in json_fields(kind):
            for held in held_by(item):
                if held not in found and held not in RESULTS and not is_plain(held):
                    taken = held.__name__ in found.values()
                    found[held] = f"{result.__name__}.{held.__name__}" if taken else held.__name__
                    add_objects(held, result)

    for result in RESULTS:
        found[result] = result.__name__
        add_objects(result, result)
        if result is Result:  # `whole_panel` is no field, since its class lies on a higher floor
            found[WholePanel] = WholePanel.__name__
    return found


def _link(text: str, heading: str) -> str:
    return f"[{text}](#{heading.lower().replace('.', '')})"


def _key(item: Field[Any], names: dict[type, str]) -> str:
    text = f"`{item.name}`" + ("†" if item.metadata == OPTIONAL else "")
    held = held_by(item)
    if not held:
        return text
    if is_plain(held[0]):
        inner = ", ".join(_key(inner_item, names) for inner_item in json_fields(held[0]))
        return f"{text} {{{inner}}}"
    others = [_link(names[other], names[other]) for other in held[1:]]
    return " or ".join([_link(text, names[held[0]]), *others])


def _section(kind: type, names: dict[type, str]) -> str:
    """The docstring, with each key marked and linked where it is first named, and then the other keys."""
    text, items, others = meaning(kind), json_fields(kind), []
    base = kind.__bases__[0]
    if base in names and base is not Result:
        others.append(f"those of {_link(names[base], names[base])}")
        items = [item for item in items if item not in json_fields(base)]
    named = {f"`{item.name}`": _key(item, names) for item in items if f"`{item.name}`" in text}
    others += [_key(item, names) for item in items if f"`{item.name}`" not in text]
    listed = f"{'Also' if named else 'Keys'}: {', '.join(others)}." if others else ""
    text = re.sub(r"`\w+`", lambda word: named.pop(word[0], word[0]), text)
    if kind in RESULTS:
        heading, text = f"## {names[kind]}", f"From {RESULTS[kind]}. {text}"
    else:
        heading = f"### {names[kind]}"
    paragraphs = [textwrap.fill(part, 120, break_long_words=False, break_on_hyphens=False) for part in (text, listed)]
    return "\n\n".join(filter(None, [heading, *paragraphs]))


def page_text() -> str:
    names = headings()
    return "\n\n".join([OPENING.rstrip(), *(_section(kind, names) for kind in names)]) + "\n"


if __name__ == "__main__":
    PAGE.write_bytes(page_text().encode())
